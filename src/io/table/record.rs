//! One row of a table: its place in the file, its cells and its geometry.
//!
//! A layer may have millions of cells, so a cell is stored as its type and the span of its spelling. The spelling of a
//! cell that comes from JSON stays in the text of the file, unless it has escapes.

use std::ops::Index;

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Cell, Shape};
use crate::text::offset_in;

#[derive(Debug, Clone, Copy, Default)]
enum Kind {
    #[default]
    Empty,
    Text,
    Number,
    True,
    False,
    DateTime,
}

/// No file that is read is too long for these offsets.
#[derive(Debug, Clone, Copy, Default)]
struct StoredCell {
    kind: Kind,
    /// Whether its span is in the record's JSON object, and not in the record's own text.
    is_borrowed: bool,
    start: u32,
    end: u32,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Record<'a> {
    /// Its line, row or feature in the file, from 1.
    pub number: usize,
    pub shape: Shape,
    cells: Vec<StoredCell>,
    key: StoredCell,
    /// The JSON object whose members are its cells.
    object: Option<&'a RawValue>,
    /// The spellings that are not borrowed, end to end.
    text: String,
}

impl<'a> Record<'a> {
    /// A record with a copy of these cells, and no geometry.
    pub fn new<'c>(number: usize, cells: impl IntoIterator<Item = Cell<'c>>) -> Self {
        let mut record = Self { number, ..Self::default() };
        record.cells = cells.into_iter().map(|cell| record.store(cell)).collect();
        record
    }

    /// A record of `width` empty cells.
    pub fn blank(number: usize, width: usize) -> Self {
        Self { number, cells: vec![StoredCell::default(); width], ..Self::default() }
    }

    /// A record of `width` empty cells, which [`Self::set_json`] fills with the members of `object`.
    pub fn of_json(number: usize, width: usize, object: Option<&'a RawValue>, key: Option<&RawValue>) -> Self {
        let mut record = Self { object, ..Self::blank(number, width) };
        record.key = key.map(|key| record.store_json(key)).unwrap_or_default();
        record
    }

    pub fn set(&mut self, column: usize, cell: Cell<'_>) {
        let stored = self.store(cell);
        self.put(column, stored);
    }

    pub fn set_json(&mut self, column: usize, value: &RawValue) {
        let stored = self.store_json(value);
        self.put(column, stored);
    }

    fn put(&mut self, column: usize, cell: StoredCell) {
        if self.cells.len() <= column {
            self.cells.resize(column + 1, StoredCell::default());
        }
        self.cells[column] = cell;
    }

    fn store(&mut self, cell: Cell<'_>) -> StoredCell {
        let (kind, spelling) = match cell {
            Cell::Empty | Cell::Text("") => return StoredCell::default(),
            Cell::Boolean(true) => (Kind::True, ""),
            Cell::Boolean(false) => (Kind::False, ""),
            Cell::Text(text) => (Kind::Text, text),
            Cell::Number(digits) => (Kind::Number, digits),
            Cell::DateTime(time) => (Kind::DateTime, time),
        };
        let object = self.object.map_or("", RawValue::get);
        let offset = offset_in(object, spelling);
        let is_borrowed = offset.saturating_add(spelling.len()) <= object.len();
        let start = if is_borrowed { offset } else { self.text.len() };
        if !is_borrowed {
            self.text.push_str(spelling);
        }
        StoredCell { kind, is_borrowed, start: start as u32, end: (start + spelling.len()) as u32 }
    }

    /// A list or an object is kept as its text.
    fn store_json(&mut self, value: &RawValue) -> StoredCell {
        let json = value.get();
        match json.as_bytes().first() {
            None | Some(b'n') => self.store(Cell::Empty),
            Some(&first @ (b't' | b'f')) => self.store(Cell::Boolean(first == b't')),
            Some(b'-' | b'0'..=b'9') => self.store(Cell::Number(json)),
            Some(b'"') if json.contains('\\') => {
                self.store(Cell::Text(serde_json::from_str::<String>(json).unwrap_or_default().trim()))
            }
            Some(b'"') => self.store(Cell::Text(json[1..json.len() - 1].trim())),
            Some(_) => self.store(Cell::Text(json)),
        }
    }

    fn load(&self, cell: StoredCell) -> Cell<'_> {
        let text = self.object.filter(|_| cell.is_borrowed).map_or(self.text.as_str(), RawValue::get);
        let spelling = &text[cell.start as usize..cell.end as usize];
        match cell.kind {
            Kind::Empty => Cell::Empty,
            Kind::Text => Cell::Text(spelling),
            Kind::Number => Cell::Number(spelling),
            Kind::True => Cell::Boolean(true),
            Kind::False => Cell::Boolean(false),
            Kind::DateTime => Cell::DateTime(spelling),
        }
    }

    /// The cell in a column. A record may be shorter than the header, and is empty past its end.
    pub fn cell(&self, column: usize) -> Cell<'_> {
        self.cells.get(column).map_or(Cell::Empty, |&cell| self.load(cell))
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> + Clone {
        self.cells.iter().map(|&cell| self.load(cell))
    }

    /// The id that its file gives it outside the columns, as GeoJSON may.
    pub fn key(&self) -> Cell<'_> {
        self.load(self.key)
    }

    /// The spelling of a cell, unless the record ends before that column.
    pub fn get(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(|&cell| self.load(cell).spelling())
    }

    /// The spelling of each cell.
    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells().map(Cell::spelling)
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The JSON object that it was read from, if it was.
    pub fn json_source(&self) -> Option<&'a RawValue> {
        self.object
    }

    /// Its cells as a JSON object on one line, if it has any. An object that it was read from keeps its spelling.
    pub fn to_json(&self, headings: &[String]) -> Option<Box<RawValue>> {
        match self.object {
            // JSON has no line break inside a string, so this changes no value.
            Some(object) if object.get().contains('\n') => {
                RawValue::from_string(object.get().lines().map(str::trim).collect()).ok()
            }
            Some(object) => Some(object.to_owned()),
            None if self.cells().all(|cell| cell == Cell::Empty) => None,
            None => {
                let mut json = Vec::with_capacity(32 * headings.len());
                let members = headings.iter().zip(self.cells()).filter(|(heading, _)| !heading.is_empty());
                serde_json::Serializer::new(&mut json).collect_map(members).ok()?;
                RawValue::from_string(String::from_utf8(json).ok()?).ok()
            }
        }
    }
}

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Empty => serializer.serialize_none(),
            Self::Boolean(truth) => serializer.serialize_bool(truth),
            Self::Number(digits) => serde_json::from_str::<&RawValue>(digits).ok().serialize(serializer),
            Self::Text(text) | Self::DateTime(text) => serializer.serialize_str(text),
        }
    }
}

/// The spelling of a cell, which is empty past the record's end.
impl Index<usize> for Record<'_> {
    type Output = str;

    fn index(&self, column: usize) -> &str {
        self.cell(column).spelling()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_members_keep_their_types_and_only_escaped_text_is_copied() {
        let text = r#"{"a": 12345678901234567890123, "b": " PVC ", "c": "caf\u00e9", "d": true, "e": null, "f": [1]}"#;
        let mut record = Record::of_json(1, 0, Some(serde_json::from_str(text).unwrap()), None);
        let members: std::collections::BTreeMap<&str, &RawValue> = serde_json::from_str(text).unwrap();
        for (column, value) in members.values().enumerate() {
            record.set_json(column, value);
        }
        let expected = [
            Cell::Number("12345678901234567890123"),
            Cell::Text("PVC"),
            Cell::Text("café"),
            Cell::Boolean(true),
            Cell::Empty,
            Cell::Text("[1]"),
        ];
        assert_eq!(record.cells().collect::<Vec<_>>(), expected);
        assert_eq!(record.text, "café");
        assert_eq!(record.to_json(&[]).unwrap().get(), text);
    }

    #[test]
    fn typed_cells_become_json_of_their_types() {
        let cells = [Cell::Text("7"), Cell::Number("7.5"), Cell::Boolean(false), Cell::DateTime("2026-03-01")];
        let json = Record::new(1, cells).to_json(&["a", "b", "c", "d"].map(String::from)).unwrap();
        assert_eq!(json.get(), r#"{"a":"7","b":7.5,"c":false,"d":"2026-03-01"}"#);
    }
}
