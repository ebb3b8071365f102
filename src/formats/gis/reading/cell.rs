//! One value of an attribute table.

use std::borrow::Cow;

use serde_json::value::RawValue;

use crate::formats::numeral::{self, Mark, Numeral};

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

    /// What its number can mean and whatever follows that, from such as `410.`, `DN 110`, `63 mm` and `1 1/2"`.
    pub fn numeral(&self) -> Option<(Numeral, &str)> {
        let certain = |number: f64| number.is_finite().then_some(Numeral::Certain(number, None));
        let text = match self {
            Self::Missing => return None,
            // JSON fixes its mark, so it says nothing of how the text in its layer was typed.
            Self::Number(raw) => return Some((certain(fast_float2::parse(raw).ok()?)?, "")),
            Self::Text(text) => &**text,
        };
        let marks = ["DN", "dn", "DE", "Ø", "ø", "∅", "Φ", "φ"];
        let (digits, unit) =
            numeral::split_off_unit(marks.iter().find_map(|mark| text.strip_prefix(mark)).unwrap_or(text));
        Some((Numeral::parse(digits).or_else(|| certain(numeral::mixed_fraction(digits)?))?, unit))
    }

    /// Its number and its unit. Where no decimal mark is known, a lone mark is taken as one.
    pub fn quantity(&self, decimal_mark: Option<Mark>) -> Option<(f64, &str)> {
        let (number, unit) = self.numeral()?;
        Some((decimal_mark.map_or(number.as_decimal(), |mark| number.value(mark)), unit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_fitters_write_them() {
        let read = |text: &str| Cell::Text(text.into()).quantity(None).map(|(size, unit)| format!("{size}{unit}"));
        let written = ["410.", "DN 110", "Ø63 mm", "1 1/2\"", "¾", "1-1/4 in", "2,5"].map(|text| read(text).unwrap());
        assert_eq!(written, ["410", "110", "63mm", "1.5\"", "0.75", "1.25in", "2.5"]);
        assert_eq!(["1,200.5", "1 200,5"].map(|text| read(text).unwrap()), ["1200.5"; 2]);
        assert_eq!(["90/110", "PVC", "1,20.5"].map(read), [None, None, None]);
    }
}
