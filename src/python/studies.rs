//! Turns keyword arguments into a request for a study, and runs it.

use std::io;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;

use crate::failure;
use crate::job;
use crate::network::{Network, in_encoding, parse_json};
use crate::outcome::Outcome;
use leat_io::MemoryFiles;
use leat_io::files::{Disk, Files, Reader};
use leat_studies::registry::{self, Request};

/// Runs a study by its name. `files` are the data frames among its inputs, each as the text of a file with a name.
#[pyfunction]
#[expect(clippy::too_many_arguments)]
pub(crate) fn run_study(
    py: Python<'_>,
    name: String,
    network: Option<&Network>,
    inputs: Vec<PathBuf>,
    file: Option<PathBuf>,
    changes: &str,
    files: Vec<(String, String)>,
    encoding: Option<String>,
) -> failure::Result<Outcome> {
    let (study, document) = (registry::find(&name)?, network.map(Network::document));
    let request = Request { document, inputs, file, changes: parse_json(changes)? };
    let files = OverDisk(files.into_iter().fold(MemoryFiles::new(), |files, (name, text)| files.with(name, text)));
    job::run(py, move |context| {
        (study.run)(&request, &in_encoding(context.with_files(&files), encoding.as_deref())?).map(Outcome::of)
    })
}

/// Files in memory, and behind them the disk.
struct OverDisk(MemoryFiles);

impl Files for OverDisk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        self.0.open(path).or_else(|_| Disk.open(path))
    }
}
