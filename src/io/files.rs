//! Where input files come from: the disk, or whatever the caller supplies.

use std::collections::HashMap;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Component, Path, PathBuf};

/// An open file.
pub trait Reader: Read + Seek + Send {}

impl<T: Read + Seek + Send> Reader for T {}

/// Supplies the files that a study names.
pub trait Files: Sync {
    /// Opens a file, by the path that the settings give.
    ///
    /// # Errors
    /// If there is no such file, or it may not be read.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>>;
}

/// The file system.
pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        Ok(Box::new(std::fs::File::open(path)?))
    }
}

/// Files that are held in memory, such as uploads.
#[derive(Debug, Clone, Default)]
pub struct MemoryFiles(HashMap<PathBuf, Vec<u8>>);

impl MemoryFiles {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, in place of any other at its path.
    #[must_use]
    pub fn with(mut self, path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Self {
        self.0.insert(without_dots(path.as_ref()), contents.into());
        self
    }
}

/// `./a.csv` and `a.csv` are one file.
fn without_dots(path: &Path) -> PathBuf {
    path.components().filter(|&part| part != Component::CurDir).collect()
}

impl Files for MemoryFiles {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        match self.0.get(&without_dots(path)) {
            Some(contents) => Ok(Box::new(Cursor::new(contents.as_slice()))),
            None => Err(io::Error::new(io::ErrorKind::NotFound, "it is not among the files that were supplied")),
        }
    }
}

/// A path that `file` gives relative to itself, as one relative to where `file` was named from.
pub fn beside(file: &Path, path: &str) -> String {
    file.parent().unwrap_or(Path::new("")).join(path).display().to_string()
}
