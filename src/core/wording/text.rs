//! Sentences that keep their measurements as numbers, so that they can be shown in any units.

use std::fmt::{self, Write};

use serde::Serialize;

use super::{Quantity, Units, fixed, rounded};

/// Builds a [`Text`]. Each `{}` takes the next argument: a [`Measure`], a `Text` or a string.
#[doc(hidden)]
#[macro_export]
macro_rules! text {
    ($template:literal $(, $argument:expr)* $(,)?) => {{
        // The compiler counts the arguments, and `concat!` stops it from capturing names.
        _ = format_args!(concat!($template) $(, { _ = stringify!($argument); "" })*);
        $crate::wording::Text::fill($template, [$($crate::wording::Text::from($argument)),*])
    }};
}
pub use text;

/// A number in SI base units, and what it measures.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Measure {
    value: f64,
    quantity: Quantity,
    /// In its SI unit. Without them it has four significant digits.
    decimals: Option<usize>,
    shows_unit: bool,
}

impl Quantity {
    pub fn of(self, value: f64) -> Measure {
        Measure { value, quantity: self, decimals: None, shows_unit: true }
    }
}

impl Measure {
    /// Shows it with a fixed number of decimals, and with commas between thousands.
    pub fn decimals(self, decimals: usize) -> Self {
        Self { decimals: Some(decimals), ..self }
    }

    /// Leaves out the unit, as for the first number of `2 to 5 m`.
    pub fn without_unit(self) -> Self {
        Self { shows_unit: false, ..self }
    }

    fn write(self, out: &mut String, units: Units) {
        let unit = units.unit(self.quantity);
        // The solver's flows are no finer than this, and its rounding errors would show as digits.
        let value = if self.quantity == Quantity::Flow { (self.value * 1e9).round() / 1e9 } else { self.value };
        *out += &match self.decimals {
            Some(decimals) => fixed(self.value * unit.factor, units.decimals(self.quantity, decimals)),
            None => rounded(value * unit.factor),
        };
        if self.shows_unit {
            _ = write!(out, " {}", unit.symbol);
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
enum Part {
    Words(String),
    Measure(Measure),
    /// The unit of a quantity, with no number.
    Unit {
        unit_of: Quantity,
    },
}

/// Words and measurements. It is displayed in SI units.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Text(Vec<Part>);

impl Text {
    /// Puts each argument in place of the next `{}`. Use [`text!`].
    pub fn fill(template: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        let (mut text, mut arguments) = (Self::default(), arguments.into_iter());
        for words in template.split("{}") {
            text.push(words);
            text.push(arguments.next().unwrap_or_default());
        }
        text
    }

    pub fn join(items: impl IntoIterator<Item = impl Into<Self>>, separator: &str) -> Self {
        let mut text = Self::default();
        for (index, item) in items.into_iter().enumerate() {
            text.push(if index == 0 { "" } else { separator });
            text.push(item);
        }
        text
    }

    pub fn push(&mut self, more: impl Into<Self>) {
        for part in more.into().0 {
            match (self.0.last_mut(), part) {
                (Some(Part::Words(last)), Part::Words(words)) => *last += &words,
                (_, part) => self.0.push(part),
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn in_units(&self, units: Units) -> String {
        let mut out = String::new();
        for part in &self.0 {
            match part {
                Part::Words(words) => out += words,
                Part::Measure(measure) => measure.write(&mut out, units),
                Part::Unit { unit_of } => out += units.unit(*unit_of).symbol,
            }
        }
        out
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.in_units(Units::SI))
    }
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        Self(if words.is_empty() { Vec::new() } else { vec![Part::Words(words)] })
    }
}

impl From<&str> for Text {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<&String> for Text {
    fn from(words: &String) -> Self {
        words.clone().into()
    }
}

impl From<&Text> for Text {
    fn from(text: &Text) -> Self {
        text.clone()
    }
}

impl From<Measure> for Text {
    fn from(measure: Measure) -> Self {
        Self(vec![Part::Measure(measure)])
    }
}

/// The quantity's unit alone.
impl From<Quantity> for Text {
    fn from(quantity: Quantity) -> Self {
        Self(vec![Part::Unit { unit_of: quantity }])
    }
}

#[cfg(test)]
mod tests {
    use super::super::UnitSystem;
    use super::*;

    #[test]
    fn measurements_are_converted_and_words_are_not() {
        let (lift, pressure) = (Quantity::Length.of(30.48), Quantity::Pressure.of(70.307).decimals(1));
        let text = text!("pump {} lifts {} to {}, in {}", "{} 5 m", lift, pressure, Quantity::Flow);
        assert_eq!(text.to_string(), "pump {} 5 m lifts 30.48 m to 70.3 m, in L/s");
        assert_eq!(text.in_units(Units::of(UnitSystem::Us)), "pump {} 5 m lifts 100 ft to 100.0 psi, in gpm");
    }
}
