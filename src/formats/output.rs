//! Writes a file whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Lets `fill` write a new file beside `path`, and puts that in its place only if all goes well.
pub(crate) fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        // Renaming would replace a device or a pipe, and a link instead of its target.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            let mut out = BufWriter::new(std::fs::File::options().write(true).open(&path)?);
            return fill(&mut out).and_then(|()| out.flush());
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Made as any new file is, so that it gets the usual permissions.
        let mut file =
            tempfile::Builder::new().prefix(".leat").make_in(folder, |path| std::fs::File::create_new(path))?;
        let mut out = BufWriter::with_capacity(1 << 16, file.as_file_mut());
        fill(&mut out)?;
        out.into_inner()?;
        file.persist(&path).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(|error: io::Error| {
        let cause = if error.kind() == io::ErrorKind::NotFound {
            "its folder does not exist".into()
        } else {
            error.kind().to_string()
        };
        Error::at(path.display(), format!("cannot be written: {cause}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.csv");
        std::fs::write(&path, "old").unwrap();
        let halfway = |out: &mut dyn Write| out.write_all(&[b'x'; 1 << 17]).and(Err(io::ErrorKind::StorageFull.into()));
        assert!(write_whole(&path, halfway).is_err());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
