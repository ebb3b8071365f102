//! What each open file is, as the page is told.

use std::path::Path;

use serde::Serialize;

use crate::workspace::{OpenFile, OpenFiles};
use leat_core::{Error, Problem, Result};
use leat_io::recognition::{self, FileKind, Finding};
use leat_io::{Context, extension, native};
use leat_studies::registry::{Request, STUDIES, StudyEntry};

/// A larger JSON file holds a network or a layer.
const LARGEST_SETTINGS: usize = 5_000_000;

#[derive(Clone, Serialize)]
pub(crate) struct Entry {
    name: String,
    version: u64,
    bytes: usize,
    is_made: bool,
    kinds: Vec<FileKind>,
    /// The studies whose settings it can be.
    settings_of: Vec<&'static str>,
    summary: String,
    problems: Vec<Problem>,
    warnings: Vec<String>,
}

/// Reads a file, unless it has been read since it or any of its parts was last opened.
pub(super) fn entry(file: &OpenFile, files: &OpenFiles, context: &Context<'_>) -> Result<Entry> {
    let stem = |file: &OpenFile| Path::new(&file.name).with_extension("");
    let family: Vec<u64> = files.iter().filter(|other| stem(other) == stem(file)).map(|other| other.version).collect();
    if let Some((_, entry)) = crate::jobs::lock(&file.finding).as_ref().filter(|(known, _)| *known == family) {
        return Ok(entry.clone());
    }
    let found = match settings_of(file, context) {
        Ok(studies) if studies.is_empty() => {
            recognition::recognise(Path::new(&file.name), context).map(|found| (studies, found))
        }
        other => other.map(|studies| (studies, Finding::default())),
    };
    let (studies, mut finding) = match found {
        Err(Error::Input(problems)) => (Vec::new(), Finding { problems, ..Finding::default() }),
        other => other?,
    };
    if finding.kinds == [FileKind::Part] && extension(Path::new(&file.name)) != "xml" {
        let is_main = |other: &OpenFile| ["shp", "csv", "asc", "tif"].contains(&&*extension(Path::new(&other.name)));
        let is_alone = !files.iter().any(|other| stem(other) == stem(file) && is_main(other));
        finding.problems.extend(is_alone.then(|| Problem::new("its .shp file is not open. Drop that too")));
    }
    let entry = Entry {
        name: file.name.clone(),
        version: file.version,
        bytes: file.bytes.len(),
        is_made: file.is_made,
        kinds: finding.kinds,
        settings_of: studies.iter().map(|study| study.name).collect(),
        summary: finding.summary,
        problems: finding.problems,
        warnings: finding.warnings.iter().map(ToString::to_string).collect(),
    };
    *crate::jobs::lock(&file.finding) = Some((family, entry.clone()));
    Ok(entry)
}

/// The studies that can read a file as their settings. One that states a study's format must be readable by it.
fn settings_of(file: &OpenFile, context: &Context<'_>) -> Result<Vec<&'static StudyEntry>> {
    let path = Path::new(&file.name);
    if extension(path) != "json" || file.bytes.len() > LARGEST_SETTINGS {
        return Ok(Vec::new());
    }
    let request = Request { file: Some(path.into()), ..Request::default() };
    let read_by = |study: &StudyEntry| (study.describe)(&request, context);
    let studies = STUDIES.iter().copied();
    match native::format_of(&file.name, &context.decode(path)?.text).unwrap_or_default() {
        Some(format) => {
            let named = studies.filter(|study| study.formats.contains(&format.as_str()));
            named.map(|study| read_by(study).map(|_| study)).collect()
        }
        None => Ok(studies.filter(|study| read_by(study).is_ok()).collect()),
    }
}
