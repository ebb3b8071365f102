//! Unpacks the layers in a zip archive, of which a KMZ is one.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::text::MAX_BYTES;
use crate::{MemoryFiles, extension};
use leat_core::{Error, Result};

/// The extensions of the members that hold layers.
const LAYERS: [&str; 3] = ["kml", "gpx", "geojson"];

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The members that are needed, under the archive's path as if it were a folder, and the paths of the layers among them.
pub(super) fn unpack(path: &Path, bytes: &[u8]) -> Result<(MemoryFiles, Vec<PathBuf>)> {
    let refuse = |cause: &str| Error::at(path.display(), cause);
    let unreadable = |error: ZipError| match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => refuse("needs a password. Unpack it first"),
        ZipError::InvalidArchive(_) | ZipError::Io(_) => {
            refuse("is a zip archive that is damaged or cut short. Copy or download it again")
        }
        _ => refuse("is packed by a method that cannot be read. Unpack it first"),
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut wanted, mut unpacked_size) = (Vec::new(), 0_u64);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(unreadable)?;
        let name = member.name().map_err(unreadable)?.replace('\\', "/");
        // macOS adds a hidden twin of each file.
        let is_hidden = name.split('/').any(|part| part == "__MACOSX" || part.starts_with("._"));
        let name = path.join(name.trim_start_matches('/'));
        if !is_hidden && member.is_file() && LAYERS.contains(&extension(&name).as_str()) {
            unpacked_size = unpacked_size.saturating_add(member.size());
            wanted.push((index, name, member.size()));
        }
    }
    if unpacked_size > MAX_BYTES {
        return Err(refuse("unpacks to more than 1 GiB, the most that can be read"));
    }
    if wanted.is_empty() {
        return Err(refuse("is a zip archive with no GIS layer in it"));
    }
    let (mut files, mut layers) = (MemoryFiles::new(), Vec::new());
    for (index, name, size) in wanted {
        // A member that is longer than it says is damaged, and is not unpacked further.
        let (mut member, mut contents) = (archive.by_index(index).map_err(unreadable)?.take(size + 1), Vec::new());
        if member.read_to_end(&mut contents).ok() != Some(size as usize) {
            return Err(Error::at(name.display(), "is damaged in its archive. Copy or download that again"));
        }
        files = files.with(&name, contents);
        layers.push(name);
    }
    Ok((files, layers))
}
