//! A table for programs, from JSON objects that all have the same keys.

use std::io::{self, Write};

use serde_json::Value;

use crate::report::results::inert;

/// The keys are the header. A `null` is an empty cell.
pub(super) fn write_csv(out: &mut dyn Write, rows: impl IntoIterator<Item = Value>) -> io::Result<()> {
    let mut rows = rows.into_iter().peekable();
    let keys = rows.peek().and_then(Value::as_object).into_iter().flatten().map(|(key, _)| key.as_str());
    let headings = keys.collect::<Vec<_>>().join(",");
    let text = |(_, cell): (&String, &Value)| match cell {
        Value::Null => String::new(),
        Value::String(text) => inert(text).into(),
        other => other.to_string(),
    };
    let cells = |row: Value| row.as_object().into_iter().flatten().map(text).collect::<Vec<_>>();
    crate::report::write_csv(out, &headings, rows.map(cells))
}
