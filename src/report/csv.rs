//! The writer of every CSV table.
//!
//! Cells are separated by commas, but a spreadsheet may split at semicolons, tabs or bars, as its locale says.
//! Text is written so that none of these readings finds a formula in it.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::Value;

/// The characters at which some spreadsheet starts a new cell or row.
const SEPARATORS: [char; 6] = [',', ';', '\t', '|', '\r', '\n'];

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Empty,
    Text(&'a str),
    Number(f64),
    Integer(i128),
    Flag(bool),
}

impl From<Option<f64>> for Cell<'_> {
    fn from(value: Option<f64>) -> Self {
        value.map_or(Self::Empty, Self::Number)
    }
}

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Empty => serializer.serialize_none(),
            Self::Text(text) => serializer.serialize_str(&escaped(text)),
            Self::Number(number) => serializer.serialize_f64(number),
            Self::Integer(integer) => match i64::try_from(integer) {
                Ok(integer) => serializer.serialize_i64(integer),
                Err(_) => serializer.serialize_i128(integer),
            },
            Self::Flag(flag) => serializer.serialize_bool(flag),
        }
    }
}

fn is_formula(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err()
}

/// A text cell as it stands in the file. A leading `'` makes a spreadsheet take a formula as text.
fn escaped(text: &str) -> Cow<'_, str> {
    let guard = if is_formula(text) { "'" } else { "" };
    if !text.contains(|letter| letter == '"' || SEPARATORS.contains(&letter)) {
        return if guard.is_empty() { text.into() } else { format!("{guard}{text}").into() };
    }
    // A spreadsheet that splits at another separator meets the quotes in the middle of a cell, and ignores them.
    // So what follows such a separator needs a guard of its own.
    let mut guarded = String::from(guard);
    let mut starts_a_cell = false;
    for part in text.split_inclusive(&SEPARATORS[1..]) {
        if starts_a_cell && is_formula(part.trim_end_matches(SEPARATORS).trim_start_matches(['"', ' '])) {
            guarded.push('\'');
        }
        guarded.push_str(part);
        starts_a_cell = true;
    }
    format!("\"{}\"", guarded.replace('"', "\"\"")).into()
}

pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W) -> Self {
        // Cells quote themselves, since the library would quote only for the comma.
        Self(csv::WriterBuilder::new().has_headers(false).quote_style(csv::QuoteStyle::Never).from_writer(out))
    }

    pub fn write_headings<'a>(&mut self, headings: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        self.write_row(&headings.into_iter().map(Cell::Text).collect::<Vec<_>>())
    }

    pub fn write_row(&mut self, cells: &[Cell<'_>]) -> io::Result<()> {
        // The kind of a failure is kept, so that a closed pipe is still known as one.
        self.0.serialize(cells).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => cause.kind().into(),
            _ => error.into(),
        })
    }

    /// Writes the fields of a tuple or a struct, and of any that are nested in it.
    fn write_fields(&mut self, row: &Value) -> io::Result<()> {
        let mut cells = Vec::new();
        flatten(row, &mut cells);
        self.write_row(&cells)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn flatten<'a>(value: &'a Value, cells: &mut Vec<Cell<'a>>) {
    match value {
        Value::Null => cells.push(Cell::Empty),
        Value::Bool(flag) => cells.push(Cell::Flag(*flag)),
        Value::Number(number) => cells.push(number.as_i128().map_or(number.as_f64().into(), Cell::Integer)),
        Value::String(text) => cells.push(Cell::Text(text)),
        Value::Array(values) => values.iter().for_each(|value| flatten(value, cells)),
        Value::Object(fields) => fields.values().for_each(|value| flatten(value, cells)),
    }
}

/// Writes rows under `headings`, which are separated by commas.
pub fn write_table(
    out: &mut dyn Write,
    headings: &str,
    rows: impl IntoIterator<Item = impl Serialize>,
) -> io::Result<()> {
    let mut writer = CsvWriter::new(out);
    writer.write_headings(headings.split(','))?;
    for row in rows {
        writer.write_fields(&serde_json::to_value(row)?)?;
    }
    writer.finish()
}

/// Writes records that all have the same fields, whose names are the headings.
pub fn write_records(out: &mut dyn Write, records: impl IntoIterator<Item = impl Serialize>) -> io::Result<()> {
    let mut writer = CsvWriter::new(out);
    for (index, record) in records.into_iter().enumerate() {
        let record = serde_json::to_value(record)?;
        if let (0, Value::Object(fields)) = (index, &record) {
            writer.write_headings(fields.keys().map(String::as_str))?;
        }
        writer.write_fields(&record)?;
    }
    writer.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_quoted_for_every_separator_and_guarded_where_a_formula_could_start() {
        for (text, cell) in [
            ("Mill 7", "Mill 7"),
            ("-12", "-12"),
            ("=1+1", "'=1+1"),
            ("6\" main", "\"6\"\" main\""),
            ("a,-b", "\"a,-b\""),
            ("a;b", "\"a;b\""),
            ("a|b", "\"a|b\""),
            ("a\tb", "\"a\tb\""),
            ("a;-5;b", "\"a;-5;b\""),
            ("a;=1+1;b", "\"a;'=1+1;b\""),
            ("@a|+b\n=c", "\"'@a|'+b\n'=c\""),
        ] {
            assert_eq!(escaped(text), cell);
        }
    }

    #[test]
    fn nested_fields_become_cells() {
        let mut out = Vec::new();
        write_table(&mut out, "a,b,c,d,e", [("x;y", (2.0, None::<f64>), -3, true)]).unwrap();
        assert_eq!(out, b"a,b,c,d,e\n\"x;y\",2.0,,-3,true\n");
    }
}
