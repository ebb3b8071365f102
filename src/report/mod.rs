//! Results for people and programs: terminal tables, JSON, CSV and the HTML report.

pub(crate) mod atlas;
pub(crate) mod chart;
pub(crate) mod csv;
pub(crate) mod design;
pub(crate) mod equity;
pub(crate) mod history;
mod html;
mod import;
pub(crate) mod map;
pub(crate) mod page;
pub(crate) mod results;
pub(crate) mod solution;
pub(crate) mod store;
pub(crate) mod study;
pub(crate) mod table;
pub(crate) mod terminal;

use std::io::{self, Write};

use serde::Serialize;

use crate::Warning;

/// The version of every JSON result. It changes only if a field does.
const RESULTS_VERSION: u32 = 1;

/// What a study found, in each form that a command offers.
pub(crate) trait Outcome {
    /// The short form for a terminal, or the whole report with its charts.
    fn page(&self, is_whole: bool) -> page::Page;
    fn write_json(&self, out: &mut dyn Write) -> io::Result<()>;
    /// Its main table.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()>;
    fn warnings(&self) -> &[Warning];
}

/// Writes one JSON document: its kind, the fields of `body`, and the warnings.
pub(crate) fn write_json(
    out: &mut dyn Write,
    format: &str,
    body: &impl Serialize,
    warnings: &[Warning],
) -> io::Result<()> {
    write_envelope(out, format, body, warnings)
}

/// [`write_json`] for anything that is serialised as a warning is.
fn write_envelope(
    out: &mut dyn Write,
    format: &str,
    body: &impl Serialize,
    warnings: &[impl Serialize],
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Envelope<'a, T, W> {
        format: &'a str,
        version: u32,
        #[serde(flatten)]
        body: &'a T,
        warnings: &'a [W],
    }
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer(&mut out, &Envelope { format, version: RESULTS_VERSION, body, warnings })?;
    writeln!(out)?;
    out.flush()
}
