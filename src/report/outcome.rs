//! What the results of all studies have in common.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::page::Page;
use leat_core::Warning;

/// The version of every JSON result. It changes only if a field does.
const RESULTS_VERSION: u32 = 1;

/// The result of a study, in each form that a front can show.
pub trait Outcome {
    /// The main figures, short enough for a terminal.
    fn summary(&self) -> Page;

    /// The whole report, with its warnings, charts and maps.
    fn report(&self) -> Page;

    /// What a reader of the result should know.
    fn warnings(&self) -> &[Warning];

    /// Writes every result as one JSON document, in SI units.
    ///
    /// # Errors
    /// If `out` cannot be written.
    fn write_json(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Writes the main table as CSV, in SI units.
    ///
    /// # Errors
    /// If `out` cannot be written.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()>;
}

/// Serialises a result: its kind, the fields of `body`, and the warnings.
pub fn serialize_result<S: Serializer>(
    serializer: S,
    format: &str,
    body: &impl Serialize,
    warnings: &[impl Serialize],
) -> Result<S::Ok, S::Error> {
    Envelope { format, version: RESULTS_VERSION, body, warnings }.serialize(serializer)
}

#[derive(Serialize)]
struct Envelope<'a, T, W> {
    format: &'a str,
    version: u32,
    #[serde(flatten)]
    body: &'a T,
    warnings: &'a [W],
}

/// Writes a value as one line of JSON.
pub fn write_json_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer(&mut out, value)?;
    writeln!(out)?;
    out.flush()
}

/// Writes what [`serialize_result`] serialises.
pub fn write_json(
    out: &mut dyn Write,
    format: &str,
    body: &impl Serialize,
    warnings: &[impl Serialize],
) -> io::Result<()> {
    write_json_line(out, &Envelope { format, version: RESULTS_VERSION, body, warnings })
}
