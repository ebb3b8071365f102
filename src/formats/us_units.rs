//! The US customary unit that stands for each SI unit in a table for people.

use super::units::{INCH, PSI, US_GALLON};
use crate::physics::FOOT;

/// A US unit, and how many of it make one of the SI unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Counterpart {
    pub unit: &'static str,
    pub factor: f64,
}

/// The SI unit as reports spell it, the US unit, and the factor. `L` is left out: it is also a currency.
const COUNTERPARTS: &[(&str, &str, f64)] = &[
    ("m", "ft", 1.0 / FOOT),
    ("mm", "in", 1e-3 / INCH),
    ("km", "mi", 1e3 / (5280.0 * FOOT)),
    ("m²", "ft²", 1.0 / (FOOT * FOOT)),
    ("cm²", "in²", 1e-4 / (INCH * INCH)),
    ("m³", "kgal", 1e-3 / US_GALLON),
    ("litres", "gal", 1e-3 / US_GALLON),
    ("L/s", "gpm", 60e-3 / US_GALLON),
    ("m³/s", "ft³/s", 1.0 / (FOOT * FOOT * FOOT)),
    ("m/s", "ft/s", 1.0 / FOOT),
    ("m/km", "ft/kft", 1.0),
    ("MPa", "psi", 1e6 / PSI),
    ("per m", "per ft", FOOT),
];

impl Counterpart {
    pub fn of(si_unit: &str) -> Option<Self> {
        COUNTERPARTS.iter().find(|(si, ..)| *si == si_unit).map(|&(_, unit, factor)| Self { unit, factor })
    }

    /// For a pressure in metres of a fluid that weighs this many N/m³.
    pub fn of_pressure(specific_weight: f64) -> Self {
        Self { unit: "psi", factor: specific_weight / PSI }
    }
}
