//! One value of a table.

use crate::numeral::Numeral;

/// A value, with the type that its file gives it. CSV has no types, so all of its values are text.
///
/// Each value keeps a spelling. Messages quote it, and an id of twenty digits loses none of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cell<'a> {
    Empty,
    Text(&'a str),
    /// Spelled as JSON and Rust spell numbers, so its point always starts the decimals.
    Number(&'a str),
    Boolean(bool),
    /// A date, a time of day or both, spelled as in ISO 8601: `2026-03-01 18:15:00`.
    DateTime(&'a str),
}

impl<'a> Cell<'a> {
    pub fn spelling(self) -> &'a str {
        match self {
            Self::Empty => "",
            Self::Boolean(true) => "true",
            Self::Boolean(false) => "false",
            Self::Text(spelling) | Self::Number(spelling) | Self::DateTime(spelling) => spelling,
        }
    }

    /// What it can mean as a number. A typed number has one meaning, and is no evidence of the decimal mark in text.
    pub fn numeral(self) -> Option<Numeral> {
        match self {
            Self::Text(text) => Numeral::parse(text),
            Self::Number(digits) => {
                let number: f64 = fast_float2::parse(digits).ok()?;
                number.is_finite().then_some(Numeral::Certain(number, None))
            }
            Self::Empty | Self::Boolean(_) | Self::DateTime(_) => None,
        }
    }

    /// A part of its spelling, such as the digits before a unit, as a value of the same type.
    pub fn part(self, spelling: &str) -> Cell<'_> {
        match self {
            Self::Number(_) => Cell::Number(spelling),
            _ => Cell::Text(spelling),
        }
    }
}
