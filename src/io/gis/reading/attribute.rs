//! How the cells of a layer are read as attributes.

use crate::numeral::{self, Mark, Numeral};
use crate::table::{Cell, Record};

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

impl Record<'_> {
    pub fn attribute(&self, column: usize) -> Cell<'_> {
        self.cell(column).as_attribute()
    }
}

impl<'a> Cell<'a> {
    /// A word for an unknown value is empty, and a whole number has no decimals, so that 12 and 12.0 are one id.
    pub fn as_attribute(self) -> Self {
        match self {
            Self::Text(text) if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text)) => Self::Empty,
            Self::Number(digits) => Self::Number(digits.strip_suffix(".0").unwrap_or(digits)),
            other => other,
        }
    }

    /// What its number can mean and whatever follows that, from such as `410.`, `DN 110`, `63 mm` and `1 1/2"`.
    pub fn numeral_and_unit(self) -> Option<(Numeral, &'a str)> {
        let Self::Text(text) = self else { return Some((self.numeral()?, "")) };
        let certain = |number: f64| number.is_finite().then_some(Numeral::Certain(number, None));
        let marks = ["DN", "dn", "DE", "Ø", "ø", "∅", "Φ", "φ"];
        let (digits, unit) =
            numeral::split_off_unit(marks.iter().find_map(|mark| text.strip_prefix(mark)).unwrap_or(text));
        Some((Numeral::parse(digits).or_else(|| certain(numeral::mixed_fraction(digits)?))?, unit))
    }

    /// Its number and its unit. Where no decimal mark is known, a lone mark is taken as one.
    pub fn quantity(self, decimal_mark: Option<Mark>) -> Option<(f64, &'a str)> {
        let (number, unit) = self.numeral_and_unit()?;
        Some((decimal_mark.map_or(number.as_decimal(), |mark| number.value(mark)), unit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_fitters_write_them() {
        let read = |text: &str| Cell::Text(text).quantity(None).map(|(size, unit)| format!("{size}{unit}"));
        let written = ["410.", "DN 110", "Ø63 mm", "1 1/2\"", "¾", "1-1/4 in", "2,5"].map(|text| read(text).unwrap());
        assert_eq!(written, ["410", "110", "63mm", "1.5\"", "0.75", "1.25in", "2.5"]);
        assert_eq!(["1,200.5", "1 200,5"].map(|text| read(text).unwrap()), ["1200.5"; 2]);
        assert_eq!(["90/110", "PVC", "1,20.5"].map(read), [None, None, None]);
    }
}
