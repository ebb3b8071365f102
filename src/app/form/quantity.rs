//! The units that a form offers. A field always sends its unit, so that no number is taken in one that the user did not
//! see.

use serde::Serialize;

use leat_io::number::tidy;
use leat_io::units::{self, Dimension, Pressure};

/// Each SI unit with its US counterpart. The first is the usual one.
type Pairs = &'static [[&'static str; 2]];

const LENGTHS: Pairs = &[["m", "ft"], ["mm", "in"], ["km", "mi"]];
const FLOWS: Pairs = &[
    ["L/s", "gpm"],
    ["m3/d", "gal/d"],
    ["L/d", "gal/d"],
    ["m3/h", "gpm"],
    ["L/min", "gpm"],
    ["m3/s", "cfs"],
    ["ML/d", "MGD"],
];

/// By the name that a schema gives each. A dimension is listed where a number in SI only needs scaling.
const QUANTITIES: &[(&str, Option<Dimension>, Pairs)] = &[
    ("Length", Some(units::LENGTH), LENGTHS),
    ("Area", Some(units::AREA), &[["m2", "ft2"], ["ha", "acre"], ["cm2", "in2"]]),
    ("Volume", Some(units::VOLUME), &[["m3", "gal"], ["L", "gal"], ["ML", "MG"]]),
    ("Flow", Some(units::FLOW), FLOWS),
    ("Power", Some(units::POWER), &[["kW", "kW"], ["W", "W"], ["MW", "MW"]]),
    ("Energy", Some(units::ENERGY), &[["kWh", "kWh"], ["MWh", "MWh"], ["Wh", "Wh"]]),
    ("Velocity", Some(units::VELOCITY), &[["m/s", "ft/s"]]),
    ("Acceleration", Some(units::ACCELERATION), &[["m/s2", "ft/s2"]]),
    ("Density", Some(units::DENSITY), &[["kg/m3", "kg/m3"]]),
    ("Viscosity", Some(units::VISCOSITY), &[["cSt", "cSt"], ["m2/s", "ft2/s"]]),
    ("Share", Some(units::SHARE), &[["%", "%"]]),
    ("Gradient", Some(units::GRADIENT), &[["m/km", "ft/kft"]]),
    ("Seconds", Some(units::TIME), &[["s", "s"], ["min", "min"]]),
    ("Time", Some(units::TIME), &[["h", "h"], ["min", "min"], ["s", "s"], ["d", "d"]]),
    ("Absolute", Some(units::PRESSURE), &[["MPa", "psi"], ["bar", "psi"], ["kPa", "psi"]]),
    ("Gauge", Some(units::PRESSURE), &[["m", "psi"], ["bar", "psi"], ["kPa", "ft"]]),
    ("Temperature", None, &[["°C", "°F"]]),
];

/// A key with one of these words is usually given in this unit.
const USUAL_UNITS: [(&str, &str); 7] = [
    ("diameter", "mm"),
    ("bore", "mm"),
    ("roughness", "mm"),
    ("nozzle", "mm"),
    ("orifices", "mm"),
    ("customer_demand", "L/d"),
    ("rating", "bar"),
];

#[derive(Serialize)]
pub(super) struct Quantity {
    /// The SI ones first.
    units: Vec<&'static str>,
    /// The one that an empty field has in each system.
    si: &'static str,
    us: &'static str,
    #[serde(skip)]
    dimension: Option<Dimension>,
}

impl Quantity {
    /// The quantity that a schema calls `name`. Its key and its description tell which unit is usual.
    pub fn named(name: &str, key: &str, description: &str) -> Option<Self> {
        let &(_, dimension, pairs) = QUANTITIES.iter().find(|(known, ..)| *known == name)?;
        let words: Vec<&str> = description.split([' ', '"', ',']).map(|word| word.trim_end_matches('.')).collect();
        let quoted = words.windows(2).filter(|pair| pair[0].parse::<f64>().is_ok()).map(|pair| pair[1]);
        let by_key = USUAL_UNITS.iter().filter(|(word, _)| key.contains(word)).map(|&(_, unit)| unit);
        let [si, us] =
            *by_key.chain(quoted).find_map(|unit| pairs.iter().find(|pair| pair[0] == unit)).unwrap_or(&pairs[0]);
        let mut units = Vec::new();
        for unit in [0, 1].into_iter().flat_map(|system| pairs.iter().map(move |pair| pair[system])) {
            if !units.contains(&unit) {
                units.push(unit);
            }
        }
        Some(Self { units, si, us, dimension })
    }

    /// A number in SI, in the unit that it was most likely typed in: the first in which it is short.
    pub fn spell(&self, number: f64) -> String {
        let Some(dimension) = self.dimension.filter(|_| number != 0.0) else { return format!("{number} {}", self.si) };
        let offered = [self.si].into_iter().chain(self.units.iter().copied());
        let spellings: Vec<(f64, &str)> =
            offered.filter_map(|unit| Some((tidy(number / dimension.unit(unit)?), unit))).collect();
        let is_handy = |(value, _): &&(f64, &str)| (0.1..10_000.0).contains(&value.abs());
        let is_short = |(value, _): &&(f64, &str)| {
            format!("{value:.3e}").parse::<f64>().is_ok_and(|short| (short / value - 1.0).abs() < 1e-10)
        };
        let (value, unit) = match spellings.iter().filter(is_handy).find(is_short) {
            Some(&(value, unit)) => (format!("{value:.3e}").parse().unwrap_or(value), unit),
            None => *spellings.iter().find(is_short).unwrap_or(&spellings[0]),
        };
        format!("{value} {unit}")
    }

    /// Settings hold a pressure as text, in pascals unless it was given in metres.
    pub fn respell(&self, text: &str) -> Option<String> {
        let Ok(Pressure::Pascals(pascals)) = Pressure::parse(text) else { return None };
        text.ends_with(" Pa").then(|| self.spell(pascals))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(name: &str, key: &str, number: f64) -> String {
        Quantity::named(name, key, "").unwrap().spell(tidy(number))
    }

    #[test]
    fn a_value_is_shown_as_it_was_typed() {
        assert_eq!(spelled("Flow", "demand", 24.0 / 86_400.0), "24 m3/d");
        assert_eq!(spelled("Energy", "energy", 120.0 * 3.6e9), "120 MWh");
        assert_eq!(spelled("Length", "diameter", 0.15), "150 mm");
        assert_eq!(spelled("Length", "height", 100.0 * 0.3048), "30.48 m");
        assert_eq!(spelled("Length", "length", 67.082_039_32), "67.08203932 m");
        assert_eq!(spelled("Share", "spread", 0.1), "10 %");
        assert_eq!(Quantity::named("Gauge", "", "").unwrap().respell("40000 Pa").unwrap(), "0.4 bar");
    }

    #[test]
    fn every_unit_on_offer_is_one_that_leat_reads() {
        for (name, dimension, pairs) in QUANTITIES {
            for unit in pairs.as_flattened() {
                let is_read = match (*name, dimension) {
                    ("Gauge", _) => Pressure::parse(&format!("1 {unit}")).is_ok(),
                    (_, Some(dimension)) => dimension.unit(unit).is_some(),
                    _ => format!("1 {unit}").parse::<leat_io::native::values::Temperature>().is_ok(),
                };
                assert!(is_read, "{unit} of {name}");
            }
        }
    }
}
