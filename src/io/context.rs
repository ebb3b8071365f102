//! What a study gets from its caller, beside its settings.

use std::io;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use encoding_rs::Encoding;

use super::files::{Disk, Files, Reader};
use super::text::{self, Decoded};
use super::{Detail, Document, encoding};
use leat_core::monitor::{Monitor, Progress};
use leat_core::simulation::{Model, SimulationResults};
use leat_core::{Error, Result, Warning};

/// Where a job's files come from, who hears of its progress, and what can cancel it.
///
/// The default reads from the disk, detects encodings, reports to nobody and is never cancelled.
///
/// ```
/// use std::sync::atomic::AtomicBool;
///
/// let files = leat::MemoryFiles::new().with("town.inp", "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nJ 0\n[PIPES]\nP R J 9 6 99");
/// let cancel = AtomicBool::new(false);
/// let show = |progress: leat::Progress| eprintln!("{}: {} of {}", progress.stage, progress.done, progress.total);
/// let context = leat::Context::default().with_files(&files).with_progress(&show).with_cancel(&cancel);
/// assert!(context.load("town.inp")?.network.link("P").is_some());
/// # Ok::<(), leat::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Context<'a> {
    files: &'a dyn Files,
    #[doc(hidden)]
    pub encoding: Option<&'static Encoding>,
    #[doc(hidden)]
    pub monitor: Monitor<'a>,
}

impl Default for Context<'_> {
    fn default() -> Self {
        Self { files: &Disk, encoding: None, monitor: Monitor::default() }
    }
}

impl<'a> Context<'a> {
    /// Takes every file from `files`, and none from the disk.
    #[must_use]
    pub fn with_files(self, files: &'a dyn Files) -> Self {
        Self { files, ..self }
    }

    /// Calls `report` as the job advances, often and from any thread.
    #[must_use]
    pub fn with_progress(mut self, report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        self.monitor.on_progress = Some(report);
        self
    }

    /// Ends the job with [`Error::Cancelled`] soon after `flag` is set.
    #[must_use]
    pub fn with_cancel(mut self, flag: &'a AtomicBool) -> Self {
        self.monitor.cancel = Some(flag);
        self
    }

    /// Names the encoding of the text files that are not Unicode, such as `windows-1251` or `gbk`.
    ///
    /// # Errors
    /// If no encoding has that name.
    pub fn with_encoding(self, name: &str) -> Result<Self> {
        Ok(Self { encoding: Some(encoding::named(name).map_err(Error::input)?), ..self })
    }

    /// Reads a network from any file that [`load`](crate::load) reads.
    ///
    /// # Errors
    /// Lists every fault in the file, each with its line.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Document> {
        Document::load(path.as_ref(), Detail::Whole, self)
    }

    /// Simulates a model's whole duration as [`Model::simulate`] does, and reports its progress in simulated seconds.
    ///
    /// # Errors
    /// If the job is cancelled, or a time is reached at which no state satisfies the equations.
    pub fn simulate(&self, model: &mut Model) -> Result<SimulationResults> {
        SimulationResults::of(model, self.monitor)
    }

    pub(crate) fn open(&self, path: &Path) -> Result<Box<dyn Reader + 'a>> {
        self.files.open(path).map_err(|error| unreadable(path, error))
    }

    #[doc(hidden)]
    pub fn decode(&self, path: &Path) -> Result<Decoded> {
        text::read(path, self.open(path)?, self.encoding)
    }

    /// The text of a file. A guess at its encoding is added to `warnings`.
    #[doc(hidden)]
    pub fn read_text(&self, path: impl AsRef<Path>, warnings: &mut Vec<Warning>) -> Result<String> {
        let decoded = self.decode(path.as_ref())?;
        warnings.extend(decoded.warning);
        Ok(decoded.text)
    }
}

/// A supplier of files may refuse one with an [`Error`] of its own.
pub(super) fn unreadable(path: &Path, error: io::Error) -> Error {
    error.downcast().unwrap_or_else(|error| Error::at(path.display(), format!("cannot be read: {error}")))
}
