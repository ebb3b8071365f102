//! Fills a table from CSV, with any of the usual separators.

use super::header::MAX_PREAMBLE;
use super::{Cell, Numbering, Record, Table};
use crate::text::Lines;
use leat_core::{Error, Result};

fn parser(separator: u8) -> csv::ReaderBuilder {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All);
    builder
}

impl<'a> Table<'a> {
    /// Finds the separator and the row that together give a header that `is_header` accepts.
    /// `needs` says what such a header has.
    pub fn read(name: &'a str, text: &str, needs: &str, is_header: impl Fn(&[String]) -> bool) -> Result<Self> {
        let lines = Lines::new(text);
        for separator in *b"\t;,|" {
            let records =
                parser(separator).from_reader(text.as_bytes()).into_records().flatten().filter_map(|fields| {
                    // The position is where the reader stood, before any empty lines.
                    let start = fields.position()?.byte() as usize;
                    let line = lines.at(text.len() - text.get(start..)?.trim_start_matches(['\r', '\n']).len());
                    Some(Record::new(line, fields.iter().map(Cell::Text)))
                });
            if let Some(table) = Self::under_header(name, Numbering::Lines, records, &is_header) {
                return Ok(Self { separator: Some(separator), ..table });
            }
        }
        let is_long = text.lines().nth(MAX_PREAMBLE).is_some();
        let reach = if is_long { format!(" in its first {MAX_PREAMBLE} rows") } else { String::new() };
        Err(Error::at(name, format!("has no header row that names {needs}{reach}")))
    }

    /// A table with no header and a row for each line, so that a stray quote cannot join lines.
    pub fn of_lines(name: &'a str, text: &str, separator: u8) -> Self {
        let parser = parser(separator);
        let record = |(number, line): (usize, &str)| {
            let fields = parser.from_reader(line.as_bytes()).into_records().flatten().next().unwrap_or_default();
            Record::new(number, fields.iter().map(Cell::Text))
        };
        let rows = (1..).zip(text.lines()).map(record).collect();
        Self { separator: Some(separator), ..Self::new(name, Numbering::Lines, Vec::new(), rows) }
    }
}
