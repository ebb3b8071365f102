//! The files of a result. One is first prepared, so that the page can show what had to be changed to fit its format.

use std::io::{self, Cursor, Write};
use std::path::Path;

use axum::Json;
use axum::extract::{self, State};
use axum::response::Response;
use serde::Deserialize;
use serde_json::{Value, json};
use zip::write::{SimpleFileOptions, ZipWriter};

use super::order::Order;
use super::result::Display;
use crate::Session;
use crate::failure::Reply;
use crate::files::attachment;
use crate::jobs::{Ticket, lock};
use leat_core::{Error, Result, UnitSystem, Warning};
use leat_report::page::Page;
use leat_studies::registry::{Export, Study};

fn exports(study: &dyn Study, system: UnitSystem) -> Vec<Export<'_>> {
    let outcome = study.outcome();
    let report = Export::written("Report", "report", &["html"], move |out| {
        out.write_all(outcome.report().to_html(system).as_bytes())
    });
    let common = [
        Export::written("Every table of the report", "tables", &["zip"], move |out| {
            write_tables(out, &outcome.report(), system)
        }),
        Export::written("All results", "results", &["json"], |out| outcome.write_json(out)),
    ];
    let settings = Some(study.settings_file()).filter(|settings| !settings.is_null()).map(|settings| {
        Export::written("Settings file", "settings", &["json"], move |out| writeln!(out, "{settings:#}"))
    });
    [report].into_iter().chain(study.exports()).chain(common).chain(settings).collect()
}

/// An archive with a CSV file for each table, numbered and named after its heading.
fn write_tables(out: &mut dyn Write, page: &Page, system: UnitSystem) -> io::Result<()> {
    const MOST_WORDS: usize = 8;
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (number, (heading, table)) in (1..).zip(page.tables()) {
        let words = heading.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        let name = words.take(MOST_WORDS).collect::<Vec<_>>().join("-").to_lowercase();
        archive.start_file(format!("{number:02}-{name}.csv"), SimpleFileOptions::default())?;
        table.write_csv(&mut archive, system)?;
    }
    out.write_all(archive.finish()?.get_ref())
}

/// As `town-report.html`.
fn file_name(order: &Order, export: &Export<'_>, extension: &str) -> String {
    let stem = order.files().next().and_then(|name| Path::new(name).file_stem()?.to_str());
    format!("{}-{}.{extension}", stem.unwrap_or(&order.study), export.name)
}

pub(super) fn list(order: &Order, study: &dyn Study) -> Vec<Value> {
    let entry = |export: &Export<'_>| {
        let names: Vec<String> =
            export.extensions.iter().map(|extension| file_name(order, export, extension)).collect();
        json!({"label": export.label, "names": names, "is_network": export.is_network()})
    };
    exports(study, UnitSystem::Si).iter().map(entry).collect()
}

#[derive(Deserialize)]
pub(super) struct Wanted {
    name: String,
    /// Whether it joins the open files, to be studied further, and is not downloaded.
    #[serde(default)]
    is_opened: bool,
    #[serde(flatten)]
    display: Display,
}

/// The job gives the warnings from writing the file.
pub(super) async fn prepare(
    State(session): State<Session>,
    extract::Path(number): extract::Path<u64>,
    Json(Wanted { name, is_opened, display }): Json<Wanted>,
) -> Json<Ticket> {
    session.clone().start_job(move |_| {
        let run = session.runs.get(number)?;
        let finished = lock(&run.finished);
        let exports = exports(&*finished.study, display.system());
        let makes_it =
            |export: &&Export<'_>| export.extensions.iter().any(|ending| file_name(&run.order, export, ending) == name);
        let export = exports.iter().find(makes_it).ok_or_else(|| Error::at(&name, "is not a file of this result"))?;
        let (bytes, warnings) = saved_in_memory(&name, display.system(), &export.save)?;
        if is_opened {
            session.workspace.add_made(&name, bytes)?;
        } else {
            lock(&run.prepared).insert(name, bytes.into());
        }
        Ok(warnings)
    })
}

/// The library saves by path, so the file passes through a folder that only this user can read. Messages leave that out.
fn saved_in_memory(
    name: &str,
    system: UnitSystem,
    save: impl FnOnce(&Path) -> Result<Vec<Warning>>,
) -> Result<(Vec<u8>, Vec<String>)> {
    let unwritable = |error: io::Error| Error::at(name, format!("cannot be written: {error}"));
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.prefix("leat").tempdir().map_err(unwritable)?;
    let path = folder.path().join(Path::new(name).file_name().unwrap_or_default());
    let by_name = |text: String| text.replace(&*path.to_string_lossy(), name);
    let warnings = save(&path).map_err(|error| Error::input(by_name(error.to_string())))?;
    let warnings = warnings.iter().map(|warning| by_name(warning.in_units(system))).collect();
    Ok((std::fs::read(&path).map_err(unwritable)?, warnings))
}

pub(super) async fn fetch(
    State(session): State<Session>,
    extract::Path((number, name)): extract::Path<(u64, String)>,
) -> Reply<Response> {
    let bytes = lock(&session.runs.get(number)?.prepared).get(&name).cloned();
    Ok(attachment(bytes.ok_or_else(|| Error::at(name, "has not been prepared"))?))
}
