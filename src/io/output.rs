//! Writes a file whole or not at all.

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use leat_core::{Error, Result};

/// The temporary files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file and calls `end_process`. No file is begun or finished in between.
pub fn abandon_all(end_process: impl FnOnce()) {
    let paths = unfinished();
    for path in paths.iter() {
        _ = std::fs::remove_file(path);
    }
    end_process();
}

/// Checks that [`write_whole`] could write to `path`, and changes nothing.
pub fn check_writable(path: &Path) -> Result<()> {
    let check = || match Destination::of(path)? {
        Destination::Stream => Ok(()),
        Destination::File { path, .. } => Draft::beside(&path).map(drop),
    };
    check().map_err(|error| failure(path, &error))
}

/// Lets `fill` write a new file beside `path`, and puts that in its place only if all goes well.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let write_to = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let write = || match Destination::of(path)? {
        Destination::Stream => write_to(&File::options().write(true).open(path)?),
        Destination::File { path, replaced } => {
            let (file, draft) = Draft::beside(&path)?;
            if let Some(replaced) = replaced {
                copy_access_rights(&replaced, &file)?;
            }
            write_to(&file)?;
            drop(file);
            draft.rename_to(&path)
        }
    };
    write().map_err(|error| failure(path, &error))
}

/// The folder in which a file written to `path` will lie. A device or a pipe has none.
pub fn folder_of(path: &Path) -> Option<PathBuf> {
    match Destination::of(path).ok()? {
        Destination::Stream => None,
        Destination::File { path, .. } => path.parent().map(Path::to_owned),
    }
}

/// The absolute path of the file that `path` leads to through any symbolic links. The file need not exist.
pub fn resolve(path: &Path) -> PathBuf {
    /// As many as Linux follows.
    const MAX_LINKS: usize = 40;
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    if let Ok(existing) = path.canonicalize() {
        return existing;
    }
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { break };
        path.pop();
        path.push(target);
    }
    match (path.parent().map(Path::canonicalize), path.file_name()) {
        (Some(Ok(folder)), Some(name)) => folder.join(name),
        _ => path,
    }
}

enum Destination {
    /// A device or a pipe. It is written directly, since renaming would replace it.
    Stream,
    /// A regular file at a resolved path, with the metadata of the file that is there now.
    File { path: PathBuf, replaced: Option<Metadata> },
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        let ends_as_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let replaced = match path.metadata() {
            _ if ends_as_a_folder => return Err(ErrorKind::IsADirectory.into()),
            Ok(metadata) if metadata.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(metadata) if !metadata.is_file() => return Ok(Self::Stream),
            Ok(metadata) if metadata.permissions().readonly() => {
                return Err(io::Error::other("it is read-only. Choose another name, or make it writable"));
            }
            // Renaming asks only for the right to change the folder, so the right to change the file is tested here.
            Ok(metadata) => File::options().write(true).open(path).map(|_| Some(metadata))?,
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        Ok(Self::File { path: resolve(path), replaced })
    }
}

/// A temporary file, which is removed unless it is renamed.
struct Draft(PathBuf);

impl Draft {
    fn beside(path: &Path) -> io::Result<(File, Self)> {
        let mut paths = unfinished();
        // It is created as any new file is, so that it gets the usual permissions.
        let temporary = tempfile::Builder::new()
            .prefix(".leat")
            .make_in(path.parent().unwrap_or(Path::new(".")), |path| File::create_new(path))?;
        let (file, path) = temporary.keep()?;
        paths.push(path.clone());
        Ok((file, Self(path)))
    }

    fn rename_to(self, path: &Path) -> io::Result<()> {
        let mut paths = unfinished();
        std::fs::rename(&self.0, path)?;
        paths.retain(|other| *other != self.0);
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut paths = unfinished();
        if let Some(index) = paths.iter().position(|other| *other == self.0) {
            _ = std::fs::remove_file(paths.swap_remove(index));
        }
    }
}

fn copy_access_rights(from: &Metadata, to: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Any member may keep the group, but only the superuser may keep another's ownership.
        _ = fchown(to, None, Some(from.gid()));
        _ = fchown(to, Some(from.uid()), None);
    }
    // A file system without permissions may refuse to set them, and gives every file the same.
    if to.metadata()?.permissions() == from.permissions() { Ok(()) } else { to.set_permissions(from.permissions()) }
}

fn failure(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => "its folder does not exist".into(),
        ErrorKind::IsADirectory => "it is a folder. Give the name of a file".into(),
        _ => error.to_string(),
    };
    Error::at(path.display(), format!("cannot be written: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.csv");
        std::fs::write(&path, "old").unwrap();
        let halfway = |out: &mut dyn Write| out.write_all(&[b'x'; 1 << 17]).and(Err(ErrorKind::StorageFull.into()));
        assert!(write_whole(&path, halfway).is_err());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
