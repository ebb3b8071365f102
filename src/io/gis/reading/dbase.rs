//! Reads the dBase table of a Shapefile.
//!
//! The crate `dbase` refuses a whole table for one bad date, rounds long ids, and passes over deleted records, which
//! would pair each later row with the wrong shape. Here every value keeps its spelling.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::Encoding;

use super::{Cell, Record};

const DESCRIPTOR: usize = 32;

pub(super) struct Dbase<'b> {
    fields: Vec<Field<'b>>,
    record_length: usize,
    records: &'b [u8],
    language_driver: u8,
}

struct Field<'b> {
    name: &'b [u8],
    kind: u8,
    span: Range<usize>,
}

fn until_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())]
}

fn decode<'b>(bytes: &'b [u8], encoding: &'static Encoding) -> Cow<'b, str> {
    encoding.decode_without_bom_handling(until_nul(bytes).trim_ascii()).0
}

impl<'b> Dbase<'b> {
    /// `None` if it is damaged or cut short.
    pub fn parse(bytes: &'b [u8]) -> Option<Self> {
        let number =
            |span| Some(bytes.get::<Range<usize>>(span)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte)));
        let (count, header_length, record_length) = (number(4..8)?, number(8..10)?, number(10..12)?);
        // A record starts with its mark of deletion.
        let (mut fields, mut end) = (Vec::new(), 1);
        let descriptors = bytes.get(DESCRIPTOR..header_length)?.chunks_exact(DESCRIPTOR);
        for descriptor in descriptors.take_while(|descriptor| descriptor[0] != b'\r') {
            let span = end..end + usize::from(descriptor[16]);
            end = span.end;
            fields.push(Field { name: &descriptor[..11], kind: descriptor[11], span });
        }
        let records = bytes[header_length..].get(..count.checked_mul(record_length)?)?;
        (end <= record_length).then(|| Self { fields, record_length, records, language_driver: bytes[29] })
    }

    pub fn len(&self) -> usize {
        self.records.len() / self.record_length
    }

    /// The Windows code page that its header names. Windows-1252 is left out, since programs name it by default.
    pub fn code_page(&self) -> Option<&'static str> {
        Some(match self.language_driver {
            0x13 | 0x7b => "932",
            0x4d | 0x7a => "936",
            0x4e | 0x79 => "949",
            0x4f | 0x78 => "950",
            0x50 | 0x7c => "874",
            0x26 | 0x65 => "866",
            0xc8 => "1250",
            0xc9 => "1251",
            0xca => "1254",
            0xcb => "1253",
            0xcc => "1257",
            _ => return None,
        })
    }

    /// The first names and texts that are not ASCII, a line each, by which to tell the encoding.
    pub fn sample(&self) -> Vec<u8> {
        const ENOUGH: usize = 5000;
        let texts =
            self.records.chunks_exact(self.record_length).filter(|record| !record.is_ascii()).flat_map(|record| {
                self.fields.iter().filter(|field| field.kind == b'C').map(|field| &record[field.span.clone()])
            });
        let texts = self.fields.iter().map(|field| field.name).chain(texts).map(|text| until_nul(text).trim_ascii());
        texts.filter(|text| !text.is_ascii()).take(ENOUGH).collect::<Vec<_>>().join(&b'\n')
    }

    pub fn headings(&self, encoding: &'static Encoding) -> Vec<String> {
        self.fields.iter().map(|field| decode(field.name, encoding).into()).collect()
    }

    /// The record at a position, unless it is deleted.
    pub fn record(&self, row: usize, encoding: &'static Encoding) -> Option<Record<'static>> {
        let bytes = &self.records[row * self.record_length..][..self.record_length];
        let mut record = Record::blank(row + 1, self.fields.len());
        for (column, field) in self.fields.iter().enumerate() {
            let bytes = &bytes[field.span.clone()];
            let text = match (field.kind, <[u8; 4]>::try_from(bytes), <[u8; 8]>::try_from(bytes)) {
                (b'I', Ok(integer), _) => i32::from_le_bytes(integer).to_string().into(),
                (b'B' | b'O', _, Ok(double)) => f64::from_le_bytes(double).to_string().into(),
                _ => decode(bytes, encoding),
            };
            match field.kind {
                b'C' => record.set(column, Cell::Text(&text)),
                b'N' | b'F' | b'I' | b'B' | b'O' => record.set(column, number(&text)),
                b'L' if text.starts_with(['T', 't', 'Y', 'y', '1']) => record.set(column, Cell::Boolean(true)),
                b'L' if text.starts_with(['F', 'f', 'N', 'n', '0']) => record.set(column, Cell::Boolean(false)),
                b'D' if text.len() == 8 && text.parse::<u32>().is_ok_and(|date| date > 0) => {
                    record.set(column, Cell::DateTime(&[&text[..4], &text[4..6], &text[6..]].join("-")));
                }
                // Memos and pictures are in another file.
                _ => {}
            }
        }
        (bytes[0] != b'*').then_some(record)
    }
}

/// Without the zeros that pad it. Stars stand for no value, and what is not a plain number is left as text.
fn number(text: &str) -> Cell<'_> {
    let is_padded = text.contains('.') && !text.contains(['e', 'E']);
    let digits = if is_padded { text.trim_end_matches('0').trim_end_matches('.') } else { text };
    match serde_json::from_str::<f64>(digits) {
        Ok(_) => Cell::Number(digits),
        Err(_) if text.bytes().all(|byte| byte == b'*') => Cell::Empty,
        Err(_) => Cell::Text(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_lose_their_padding_and_none_of_their_digits() {
        let cells = ["100.000000", "0.0100", "12345678901234567890", "1.50e+02", "****", "2,5"].map(number);
        let numbers = ["100", "0.01", "12345678901234567890", "1.50e+02"].map(Cell::Number);
        assert_eq!(cells[..], [&numbers[..], &[Cell::Empty, Cell::Text("2,5")]].concat());
    }
}
