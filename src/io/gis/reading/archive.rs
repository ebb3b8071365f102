//! Unpacks the layers in a zip archive, of which a KMZ is one.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::result::ZipError;

use super::{other_formats, shapefile};
use crate::{MemoryFiles, extension};
use leat_core::{Code, Error, Result, Warning};

/// The extensions of the members that hold layers.
const LAYERS: [&str; 13] =
    ["shp", "gpkg", "kml", "kmz", "gpx", "geojson", "json", "csv", "tsv", "xlsx", "xls", "ods", "zip"];
/// The members that may hold layers which cannot be read.
const OTHER_LAYERS: [&str; 8] = ["gdbtable", "mdb", "dwg", "dxf", "tab", "mif", "gml", "fgb"];
/// The most archives that may lie one within another.
const MAX_DEPTH: usize = 3;

pub(super) struct Unpacked {
    /// The members that are needed, under the archive's path as if it were a folder.
    pub files: MemoryFiles,
    pub layers: Vec<PathBuf>,
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// `room` is how many bytes may still be unpacked, and `depth` counts the archives that this one is in.
pub(super) fn unpack(
    path: &Path,
    bytes: &[u8],
    room: &mut u64,
    depth: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Unpacked> {
    let refuse = |cause: &str| Error::at(path.display(), cause);
    let unreadable = |error: ZipError| match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => refuse("needs a password. Unpack it first"),
        ZipError::InvalidArchive(_) | ZipError::Io(_) => {
            refuse("is a zip archive that is damaged or cut short. Copy or download it again")
        }
        _ => refuse("is packed by a method that cannot be read. Unpack it first"),
    };
    if depth == MAX_DEPTH {
        return Err(refuse("lies too deep among archives. Unpack it first"));
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut wanted, mut unread) = (Vec::new(), None);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(unreadable)?;
        let name = member.name().map_err(unreadable)?.replace('\\', "/");
        // macOS adds a hidden twin of each file.
        let is_hidden = name.split('/').any(|part| part == "__MACOSX" || part.starts_with("._"));
        let name = path.join(name.trim_start_matches('/'));
        let kind = if is_hidden || !member.is_file() { String::new() } else { extension(&name) };
        if LAYERS.contains(&kind.as_str()) || shapefile::PARTS.contains(&kind.as_str()) {
            let too_large = || refuse("unpacks to more than 1 GiB, the most that can be read");
            *room = room.checked_sub(member.size()).ok_or_else(too_large)?;
            wanted.push((index, name, member.size()));
        } else if OTHER_LAYERS.contains(&kind.as_str()) {
            unread = unread.or_else(|| other_formats::refusal(&name, &[]));
        }
    }
    let is_layer = |name: &Path| LAYERS.contains(&extension(name).as_str());
    if !wanted.iter().any(|(_, name, _)| is_layer(name)) {
        return Err(
            unread.unwrap_or_else(|| refuse("is an archive with no GIS layer in it. Unpack it to see what it holds"))
        );
    }
    warnings.extend(unread.map(|refusal| Warning::new(Code::IgnoredLayer, refusal.to_string())));
    let (mut files, mut layers) = (MemoryFiles::new(), Vec::new());
    for (index, name, size) in wanted {
        // A member that is longer than it says is damaged, and is not unpacked further.
        let (mut member, mut contents) = (archive.by_index(index).map_err(unreadable)?.take(size + 1), Vec::new());
        if member.read_to_end(&mut contents).ok() != Some(size as usize) {
            return Err(Error::at(name.display(), "is damaged in its archive. Copy or download that again"));
        }
        files = files.with(&name, contents);
        layers.extend(is_layer(&name).then_some(name));
    }
    Ok(Unpacked { files, layers })
}
