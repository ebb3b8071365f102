//! The drawings that a crew builds from: a plan coloured by pipe size, and long profiles. Both fit the width of A4.

mod plan;
mod profile;

use std::fmt::Write;

use serde::Serialize;

use crate::html::escape;
use leat_core::wording::{Text, Units};
pub use plan::{Plan, PlanPipe, PlanPoint};
pub use profile::{Profile, Station};

const WIDTH: f64 = 760.0;
/// Neighbours in the list differ in lightness too, so that they can be told apart in grey.
const COLOURS: [&str; 12] = [
    "#e69f00", "#00694f", "#e36fb0", "#332288", "#8bb000", "#b2182b", "#00a9b7", "#6b3d0f", "#a678e6", "#0b4f8a",
    "#f0602a", "#5c7a5a",
];

/// A size of pipe in the key of a drawing.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct SizeKey {
    /// Its place among the scheme's sizes, from the narrowest. That gives its letter and its colour in every drawing.
    pub rank: usize,
    pub name: String,
    /// Its class, if that is known.
    pub note: Text,
}

impl SizeKey {
    /// A, B and so on to Z, and then A2.
    pub fn letter(&self) -> String {
        let (letter, round) = (char::from(b'A' + (self.rank % 26) as u8), self.rank / 26);
        if round == 0 { letter.into() } else { format!("{letter}{}", round + 1) }
    }

    fn colour(&self) -> &'static str {
        COLOURS[self.rank % COLOURS.len()]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Symbol {
    Source,
    Tank,
    BreakPressureTank,
    AirValve,
    Washout,
    Valve,
    Tap,
}

impl Symbol {
    fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Tank => "tank",
            Self::BreakPressureTank => "break-pressure tank",
            Self::AirValve => "air valve",
            Self::Washout => "washout",
            Self::Valve => "valve",
            Self::Tap => "tap",
        }
    }

    /// In black and white, about a point.
    fn draw(self, [x, y]: [f64; 2]) -> String {
        let (path, is_filled) = match self {
            Self::Source => ("m0 -7l7 7l-7 7l-7 -7z", true),
            Self::Tank => ("m-6 -6h12v12h-12z", true),
            Self::BreakPressureTank => ("m-5 -5h10v10h-10z", false),
            Self::AirValve => ("v-4h-4.5l4.5 -8l4.5 8h-4.5", false),
            Self::Washout => ("v4h-4.5l4.5 8l4.5 -8h-4.5", true),
            Self::Valve => ("l-4.5 -3.5v7l9 -7v7z", false),
            Self::Tap => ("m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0 -5 0", false),
        };
        format!("<path class=\"symbol{}\" d=\"M{x:.1} {y:.1}{path}\"/>", if is_filled { " filled" } else { "" })
    }
}

/// The key to the sizes and the symbols that a drawing has, after some other entries.
fn key<'a>(
    others: &str,
    sizes: impl Iterator<Item = &'a SizeKey>,
    symbols: impl Iterator<Item = Symbol>,
    units: Units,
) -> String {
    let (mut sizes, mut symbols): (Vec<_>, Vec<_>) = (sizes.collect(), symbols.collect());
    sizes.sort_by_key(|size| size.rank);
    sizes.dedup_by_key(|size| size.rank);
    symbols.sort_unstable();
    symbols.dedup();
    let mut key = String::from("<p class=\"key\">");
    for size in sizes {
        let (colour, letter, words) =
            (size.colour(), size.letter(), escape(&(size.name.clone() + &size.note.in_units(units))));
        _ = write!(key, "<span><b class=\"size\" style=\"background:{colour}\">{letter}</b> {words}</span> ");
    }
    key += "</p><p class=\"key\">";
    key += others;
    for symbol in symbols {
        let shift = match symbol {
            Symbol::AirValve => 6.0,
            Symbol::Washout => -6.0,
            _ => 0.0,
        };
        _ = write!(
            key,
            "<span><svg viewBox=\"-8 -8 16 16\">{}</svg> {}</span> ",
            symbol.draw([0.0, shift]),
            symbol.name()
        );
    }
    key + "</p>"
}

/// The greatest of 1, 2, 5, 10 and so on that is at most `most`.
fn round_step(most: f64) -> f64 {
    let power = 10f64.powf(most.log10().floor());
    [5.0, 2.0].into_iter().find(|factor| factor * power <= most).unwrap_or(1.0) * power
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], value| [least.min(value), most.max(value)])
}
