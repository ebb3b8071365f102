//! The files that are open. They are held in memory, and no job can read any other.

use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use axum::body::Bytes;

use crate::files::Entry;
use crate::jobs::lock;
use leat_core::wording::file_name;
use leat_core::{Error, Result};
use leat_io::{Files, Reader, extension};

const MEGABYTE: usize = 1_000_000;
/// The most that one file may hold.
pub(crate) const MOST_FILE_BYTES: usize = 500 * MEGABYTE;
/// The most that all the open files may hold together.
const MOST_BYTES: usize = 2000 * MEGABYTE;
/// Naming a `.shp` file names these parts of it too.
const SHAPEFILE_PARTS: [&str; 4] = ["dbf", "shx", "prj", "cpg"];

#[derive(Default)]
pub(crate) struct Workspace {
    files: Mutex<OpenFiles>,
    added: AtomicU64,
}

/// The files that were open at one moment, in the order of their opening.
#[derive(Clone, Default)]
pub(crate) struct OpenFiles(Vec<Arc<OpenFile>>);

pub(crate) struct OpenFile {
    pub name: String,
    /// Tells it from an earlier file of the same name.
    pub version: u64,
    pub bytes: Bytes,
    /// Whether leat made it, so that the user has no copy.
    pub is_made: bool,
    /// What it was found to be, and the versions of the files that it was then read with.
    pub finding: Mutex<Option<(Vec<u64>, Entry)>>,
}

pub(crate) fn too_large(name: &str) -> Error {
    let message = format!("is larger than the app's limit of {} MB. The command has none", MOST_FILE_BYTES / MEGABYTE);
    Error::at(name, message)
}

impl Workspace {
    pub fn files(&self) -> OpenFiles {
        lock(&self.files).clone()
    }

    /// Adds a file, in place of any other of its name.
    pub fn add(&self, name: &str, bytes: impl Into<Bytes>) -> Result<()> {
        self.insert(name, bytes.into(), false)
    }

    /// Adds an example, or a network that a study made.
    pub fn add_made(&self, name: &str, bytes: impl Into<Bytes>) -> Result<()> {
        self.insert(name, bytes.into(), true)
    }

    fn insert(&self, name: &str, bytes: Bytes, is_made: bool) -> Result<()> {
        if name.is_empty() || name.contains(['/', '\\']) || name.contains(char::is_control) {
            return Err(Error::input(format!("{name:?} is not the name of a file")));
        }
        if bytes.len() > MOST_FILE_BYTES {
            return Err(too_large(name));
        }
        let mut files = lock(&self.files);
        let others: usize = files.iter().filter(|file| file.name != name).map(|file| file.bytes.len()).sum();
        if others + bytes.len() > MOST_BYTES {
            let most = MOST_BYTES / MEGABYTE;
            return Err(Error::at(name, format!("would bring the open files above {most} MB. Close some first")));
        }
        let version = self.added.fetch_add(1, Ordering::Relaxed);
        files.0.retain(|file| file.name != name);
        files.0.push(Arc::new(OpenFile { name: name.into(), version, bytes, is_made, finding: Mutex::default() }));
        Ok(())
    }

    pub fn add_from_disk(&self, path: &Path) -> Result<()> {
        let mut paths = vec![path.to_owned()];
        if extension(path) == "shp" {
            let spellings = |part: &str| [path.with_extension(part), path.with_extension(part.to_uppercase())];
            paths.extend(SHAPEFILE_PARTS.iter().filter_map(|part| spellings(part).into_iter().find(|it| it.is_file())));
        }
        for path in paths {
            let mut bytes = Vec::new();
            std::fs::File::open(&path)
                .and_then(|file| file.take(MOST_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
                .map_err(|error| Error::at(path.display(), format!("cannot be read: {error}")))?;
            let name = file_name(&path.to_string_lossy());
            if self.files().get(&name).is_some_and(|other| other.bytes != bytes) {
                return Err(Error::at(path.display(), "has the name of another file. Rename one of them"));
            }
            self.add(&name, bytes)?;
        }
        Ok(())
    }

    pub fn remove(&self, name: &str) {
        lock(&self.files).0.retain(|file| file.name != name);
    }
}

impl OpenFiles {
    pub fn iter(&self) -> impl Iterator<Item = &OpenFile> {
        self.0.iter().map(Arc::as_ref)
    }

    pub fn get(&self, name: &str) -> Option<&OpenFile> {
        self.iter().find(|file| file.name == name)
    }
}

impl Files for OpenFiles {
    /// A browser does not tell which folder a file came from, so only the last part of a path counts.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        let path = path.to_string_lossy();
        match path.rsplit(['/', '\\']).next().and_then(|name| self.get(name)) {
            Some(file) => Ok(Box::new(Cursor::new(&file.bytes[..]))),
            None => Err(io::Error::new(io::ErrorKind::NotFound, "it is not among the open files. Drop it on the page")),
        }
    }
}
