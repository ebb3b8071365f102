//! The context in which a command runs its job: its files, their encoding, and the progress bar.

use std::io;
use std::path::Path;
use std::str::FromStr;

use super::output;
use super::progress::LazyBar;
use leat_core::Result;
use leat_io::Context;
use leat_io::encoding;
use leat_io::files::{Disk, Files, Reader};

/// What `--encoding` says of the files that are not Unicode. `None` has it detected.
#[derive(Clone, Copy)]
pub(super) struct Encoding(Option<&'static encoding_rs::Encoding>);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Ok(Self(if name.eq_ignore_ascii_case("auto") { None } else { Some(encoding::named(name)?) }))
    }
}

impl Encoding {
    /// Reads from the disk in this encoding.
    pub fn context(self) -> Context<'static> {
        let mut context = Context::default();
        context.encoding = self.0;
        context
    }
}

/// The disk, without the files that the command is to write.
struct Inputs<'a> {
    outputs: &'a [Option<&'a Path>],
}

impl Files for Inputs<'_> {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        output::protect(&[Some(path)], self.outputs).map_err(io::Error::other)?;
        Disk.open(path)
    }
}

/// Checks that the outputs can be written, and runs a job. The job cannot open a file that an output would
/// replace, and it gets a progress bar if it is slow. Print its results after it has ended.
pub(super) fn run_job<T>(
    encoding: Encoding,
    outputs: &[Option<&Path>],
    job: impl FnOnce(&Context<'_>) -> Result<T>,
) -> Result<T> {
    output::protect(&[], outputs)?;
    let inputs = Inputs { outputs };
    let context = encoding.context().with_files(&inputs);
    match LazyBar::on_terminal() {
        Some(bar) => job(&context.with_progress(&|progress| bar.show(progress))),
        None => job(&context),
    }
}
