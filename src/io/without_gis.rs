//! Stands in for `gis::document` in a build without the feature `gis`.

use std::path::Path;

use leat_core::{Error, Result, Warning};

use crate::{Context, Document};

const NOT_BUILT: &str = "GIS layers need leat's Cargo feature `gis`, which this build lacks";

pub(crate) fn load(path: &Path, _context: &Context<'_>) -> Result<Document> {
    Err(Error::at(path.display(), NOT_BUILT))
}

pub(crate) fn read(name: &str, _text: &str, _context: &Context<'_>) -> Result<Document> {
    Err(Error::at(name, NOT_BUILT))
}

/// Nothing is projected, so the name is kept as it is written.
pub(crate) fn crs_name(written: &str) -> Result<String, String> {
    Ok(written.into())
}

pub(crate) fn save(_document: &Document, path: &Path) -> Result<Vec<Warning>> {
    Err(Error::at(path.display(), NOT_BUILT))
}
