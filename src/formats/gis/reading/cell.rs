//! One value of an attribute table.

use std::borrow::Cow;

use serde_json::value::RawValue;

use crate::formats::number::{Numbers, may_group_thousands, mixed_fraction};

/// What people write where they do not know.
const BLANKS: [&str; 19] = [
    "",
    "-",
    "--",
    "?",
    "null",
    "<null>",
    "none",
    "nan",
    "n/a",
    "na",
    "xxx",
    "unk",
    "unknown",
    "desconocido",
    "desconhecido",
    "inconnu",
    "s/d",
    "sin dato",
    "indéterminé",
];

#[derive(Debug, Clone, PartialEq)]
pub(in crate::formats::gis) enum Cell<'a> {
    Missing,
    /// As the file spells it, so that a long id keeps its digits.
    Number(&'a str),
    Text(Cow<'a, str>),
}

impl<'a> Cell<'a> {
    pub fn of(value: &'a RawValue) -> Self {
        let raw = value.get();
        match raw.as_bytes().first() {
            Some(b'-' | b'0'..=b'9') => Self::Number(raw),
            Some(b'"') if raw.contains('\\') => {
                Self::text(serde_json::from_str::<String>(raw).unwrap_or_default().trim().to_owned().into())
            }
            Some(b'"') => Self::text(raw[1..raw.len() - 1].trim().into()),
            _ => Self::text(raw.into()),
        }
    }

    pub fn text(text: Cow<'a, str>) -> Self {
        if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(&text)) { Self::Missing } else { Self::Text(text) }
    }

    /// Its spelling. A whole number has no decimals, so that 12 and 12.0 are one id.
    pub fn spelling(&self) -> &str {
        match self {
            Self::Missing => "",
            Self::Number(raw) => raw.strip_suffix(".0").unwrap_or(raw),
            Self::Text(text) => text,
        }
    }

    /// Its number and whatever follows that, from such as `410.`, `DN 110`, `63 mm` and `1 1/2"`.
    pub fn quantity<'s>(&'s self, numbers: &mut Numbers<'s>) -> Option<(f64, &'s str)> {
        let text = match self {
            Self::Missing => return None,
            Self::Number(raw) => return Some((fast_float2::parse(raw).ok().filter(|n: &f64| n.is_finite())?, "")),
            Self::Text(text) => &**text,
        };
        let marks = ["DN", "dn", "DE", "Ø", "ø", "∅", "Φ", "φ"];
        let text = marks.iter().find_map(|mark| text.strip_prefix(mark)).unwrap_or(text).trim_start();
        if let Some(number) = numbers.parse(text) {
            return Some((number, ""));
        }
        let end = text.find(|letter: char| !letter.is_ascii_digit() && !".,+-/ ½¼¾".contains(letter));
        let (number, unit) = text.split_at(end.unwrap_or(text.len()));
        Some((numbers.parse(number.trim()).or_else(|| mixed_fraction(number))?, unit))
    }

    /// Its number and its unit if `mark` groups its thousands, where it is text that can be read so.
    pub fn grouped_quantity(&self, mark: u8) -> Option<(f64, &str)> {
        let Self::Text(text) = self else { return None };
        let end = text.find(|letter: char| !letter.is_ascii_digit() && !".,-".contains(letter));
        let (number, unit) = text.split_at(end.unwrap_or(text.len()));
        let whole = number.split(if mark == b'.' { ',' } else { '.' }).next()?;
        let digits = may_group_thousands(whole, mark).then(|| number.replace(char::from(mark), ""))?;
        Some((digits.replace(',', ".").parse().ok()?, unit.trim_start()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_fitters_write_them() {
        let read = |text: &str| {
            Cell::Text(text.into()).quantity(&mut Numbers::default()).map(|(size, unit)| format!("{size}{unit}"))
        };
        let written = ["410.", "DN 110", "Ø63 mm", "1 1/2\"", "¾", "1-1/4 in", "2,5"].map(|text| read(text).unwrap());
        assert_eq!(written, ["410", "110", "63mm", "1.5\"", "0.75", "1.25in", "2.5"]);
        assert_eq!(["90/110", "PVC", "1,200.5"].map(read), [None, None, None]);
    }
}
