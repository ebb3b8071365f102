//! The part of a retrofit's form that says how a log is read, with its columns as lists.

use serde_json::Value;

use super::Section;
use super::field::Kind;
use leat_core::Result;
use leat_io::Context;
use leat_io::logger::{self, LogSettings};
use leat_studies::registry::Request;

const PRESSURES: &[&str] = &["bar", "m", "kPa", "MPa", "psi", "ft"];

/// The key, the label and the likely units of each column.
const COLUMNS: [(&str, &str, &[&str]); 4] = [
    ("time", "Time", &["s", "min", "h", "d"]),
    ("flow", "Flow", &["L/s", "m3/h", "m3/s", "m3/d", "L/min", "ML/d", "gpm", "MGD", "cfs"]),
    ("upstream", "Upstream pressure", PRESSURES),
    ("downstream", "Downstream pressure", PRESSURES),
];

const OTHER_KEYS: [(&str, &str, &str); 3] = [
    ("log.upstream", "Constant upstream", "In place of a logged pressure before the valve."),
    ("log.downstream", "Constant downstream", "In place of a logged pressure after it."),
    ("log.gaps", "Gaps", "By default they are left out of the mean."),
];

/// Takes the settings of a log out of `root`. They have no sections unless the request is of a log.
pub(super) fn sections(
    root: &mut Kind,
    values: &Value,
    request: &Request,
    context: &Context<'_>,
) -> Result<Vec<Section>> {
    let Some(log) = root.take("log").filter(|_| !request.inputs.is_empty()) else { return Ok(Vec::new()) };
    let mut root = Kind::Group { fields: vec![log.field] };
    let files: Result<Vec<_>> = request.inputs.iter().map(|path| context.read_tables(path, &mut Vec::new())).collect();
    let settings: LogSettings = serde_json::from_value(values["log"].clone()).unwrap_or_default();
    let listing = logger::list_columns(&files?, &settings);

    let columns = COLUMNS.iter().filter_map(|&(key, label, units)| {
        let mut placed = root.take(&format!("log.columns.{key}"))?.worded(label, "");
        placed.field.kind = Kind::Column {
            names: if key == "time" { listing.all.clone() } else { listing.values.clone() },
            guess: listing.guesses.iter().find(|(guessed, _)| *guessed == key).map(|(_, name)| name.clone()),
            units: units.into(),
        };
        Some(placed)
    });
    let columns = Section { title: "Columns of the log", is_folded: false, fields: columns.collect() };
    let others = OTHER_KEYS.iter().filter_map(|&(key, label, help)| Some(root.take(key)?.worded(label, help)));
    Ok(vec![columns, Section { title: "Pressures not logged, and gaps", is_folded: true, fields: others.collect() }])
}
