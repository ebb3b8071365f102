//! The classes of value that a map's colours stand for.

use std::fmt::Write;

use serde::Serialize;

use crate::html::escape;
use leat_core::wording::{Quantity, UnitSystem, Units, fixed, rounded};

/// From the class of most concern to that of least.
const WARNING_COLOURS: [&str; 6] = ["#b2182b", "#ef8a62", "#7fcdbb", "#1d91c0", "#253494", "#7a0177"];
/// From the lowest class to the highest, where neither is bad.
const NEUTRAL_COLOURS: [&str; 6] = ["#e3c93a", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154"];
pub(super) const NO_VALUE: &str = "#999";
/// The limits of the classes, as multiples of what is required.
const TIMES_REQUIRED: [f64; 5] = [1.0, 1.25, 2.0, 3.0, 5.0];

/// What a map's colours show.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    /// Pressures, in steps of 20 m or of 30 psi.
    Pressure,
    /// Flows that should be high. If one is `required`, those below it have a class of their own.
    Flow { required: Option<f64> },
    /// Per cents of what is required, in the same classes.
    ShareOfRequired,
    /// Values that are the same in any system of units, in even classes over their range.
    Plain { unit: String, concern: Concern },
}

/// Which values a reader looks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Concern {
    Low,
    High,
    Neither,
}

/// A scale in the reader's units.
pub(super) struct Legend {
    /// The upper end of each class but the last, in the unit that is shown.
    limits: [f64; 5],
    unit: String,
    /// Turns a value into that unit.
    factor: f64,
    concern: Concern,
    /// What is said of a junction with no value. If nothing is, it is not drawn.
    pub missing: Option<&'static str>,
}

impl Scale {
    pub(super) fn legend(&self, values: impl Iterator<Item = f64>, units: Units) -> Legend {
        let (unit, factor, concern) = match self {
            Self::Plain { unit, concern } => (unit.clone(), 1.0, *concern),
            Self::ShareOfRequired => ("%".into(), 1.0, Concern::Low),
            Self::Pressure | Self::Flow { .. } => {
                let unit = units.unit(if let Self::Pressure = self { Quantity::Pressure } else { Quantity::Flow });
                (unit.symbol.into(), unit.factor, Concern::Low)
            }
        };
        let limits = match self {
            Self::Pressure => {
                let step = if units.system == UnitSystem::Us { 30.0 } else { 20.0 };
                [0.0, 1.0, 2.0, 3.0, 4.0].map(|class| class * step)
            }
            Self::Flow { required: Some(flow) } => TIMES_REQUIRED.map(|times| times * flow * factor),
            Self::ShareOfRequired => TIMES_REQUIRED.map(|times| 100.0 * times),
            _ => even_limits(values.map(|value| value * factor).collect()),
        };
        Legend { limits, unit, factor, concern, missing: matches!(self, Self::Pressure).then_some("no head") }
    }
}

/// Round limits that spread over all but the most extreme of the values.
fn even_limits(mut values: Vec<f64>) -> [f64; 5] {
    values.sort_by(f64::total_cmp);
    let at = |share: f64| values.get((share * values.len() as f64) as usize).copied().unwrap_or(0.0);
    let (low, high) = (at(0.03), at(0.95));
    let wanted = Some((high - low).max(0.01 * high.abs()) / 6.0).filter(|&step| step > 1e-9).unwrap_or(1.0);
    let decade = 10f64.powf(wanted.log10().floor());
    let mut steps = [1.0, 2.0, 2.5, 5.0].into_iter().map(|digits| digits * decade);
    let step = steps.find(|&step| step >= 0.85 * wanted).unwrap_or(10.0 * decade);
    [1.0, 2.0, 3.0, 4.0, 5.0].map(|class| ((low / step).floor() + class) * step)
}

impl Legend {
    fn class_colour(&self, class: usize) -> &'static str {
        match self.concern {
            Concern::Low => WARNING_COLOURS[class],
            Concern::High => WARNING_COLOURS[self.limits.len() - class],
            Concern::Neither => NEUTRAL_COLOURS[class],
        }
    }

    pub fn colour(&self, value: f64) -> &'static str {
        self.class_colour(self.limits.partition_point(|&limit| limit <= value * self.factor))
    }

    /// A number that is larger for a value of more concern.
    pub fn concern(&self, value: f64) -> f64 {
        if self.concern == Concern::Low { -value } else { value }
    }

    pub fn describe(&self, value: Option<f64>) -> Option<String> {
        let Some(value) = value else { return self.missing.map(Into::into) };
        let decimals = (2.0 - (self.limits[4] - self.limits[3]).log10().floor()).clamp(0.0, 9.0);
        Some(format!("{} {}", fixed(value * self.factor, decimals as usize), self.unit))
    }

    pub fn key(&self) -> String {
        let limits = self.limits.map(rounded);
        let between = limits.windows(2).map(|pair| format!("{} to {}", pair[0], pair[1]));
        let lowest = format!("below {} {}", limits[0], escape(&self.unit));
        let names = [lowest].into_iter().chain(between).chain([format!("above {}", limits[4])]);
        let classes = names.enumerate().map(|(class, name)| (name, self.class_colour(class)));
        let mut key = String::from("<p class=\"key\">");
        for (name, colour) in classes.chain(self.missing.map(|name| (name.into(), NO_VALUE))) {
            _ = write!(key, "<span><i style=\"color:{colour}\">●</i> {name}</span> ");
        }
        key + "<span>■ reservoir or tank</span></p>"
    }
}
