//! A table for programs, from JSON objects that all have the same keys.

use std::io::{self, Write};

use serde_json::Value;

use crate::report::csv_failure;
use crate::report::results::inert;

/// The keys are the header. A `null` is an empty cell.
pub(super) fn write_csv(out: &mut dyn Write, rows: impl IntoIterator<Item = Value>) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    for (index, row) in rows.into_iter().enumerate() {
        let cells = || row.as_object().into_iter().flatten();
        if index == 0 {
            writer.write_record(cells().map(|(key, _)| key)).map_err(csv_failure)?;
        }
        let texts = cells().map(|(_, cell)| match cell {
            Value::Null => String::new(),
            Value::String(text) => inert(text).into(),
            other => other.to_string(),
        });
        writer.write_record(texts).map_err(csv_failure)?;
    }
    writer.flush()
}
