//! The kinds of number that people read, and the unit that each has in SI and in US customary units.

use serde::Serialize;

const FOOT: f64 = 0.3048;
const INCH: f64 = FOOT / 12.0;
const US_GALLON: f64 = 231.0 * INCH * INCH * INCH;
const POUND: f64 = 0.453_592_37;
const PSI: f64 = POUND * 9.806_65 / (INCH * INCH);
const DAY: f64 = 86_400.0;

/// The units in which tables, charts, maps and warnings are shown to people.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum UnitSystem {
    /// Metres, litres a second and cubic metres.
    #[default]
    Si,
    /// Feet, psi, gallons a minute and thousands of gallons.
    Us,
}

/// What a number measures. The number itself is always in SI base units: m, m², m³, m³/s or Pa.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// A length, an elevation, a level or a head: m or ft.
    Length,
    /// km or mi.
    Distance,
    /// A bore or a thickness: mm or in.
    Diameter,
    /// A pressure that is held in metres of water: m or psi.
    Pressure,
    /// A pressure or a stress that is held in pascals: MPa or psi.
    Stress,
    /// m² or ft².
    Area,
    /// cm² or in².
    SmallArea,
    /// m³ or thousands of gallons.
    Volume,
    /// Litres or gallons.
    SmallVolume,
    /// L/s or gpm.
    Flow,
    /// m³/s or ft³/s.
    LargeFlow,
    /// m³ or thousands of gallons a day.
    DailyFlow,
    /// m/s or ft/s.
    Velocity,
    /// Head loss for each length of pipe: m/km or ft/kft.
    Gradient,
    /// A price for each metre: per m or per ft.
    PerLength,
    /// A rotor's moment of inertia: kg m² or lb ft².
    Inertia,
}

/// A unit, and how many of it make one SI base unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    pub symbol: &'static str,
    pub factor: f64,
}

/// A system of units, with what it needs to turn metres of water into psi.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units {
    pub system: UnitSystem,
    /// In N/m³.
    pub specific_weight: f64,
}

impl Units {
    /// Of the conventional metre of water.
    pub const STANDARD_WEIGHT: f64 = 9806.65;
    pub const SI: Self = Self::of(UnitSystem::Si);

    pub const fn of(system: UnitSystem) -> Self {
        Self { system, specific_weight: Self::STANDARD_WEIGHT }
    }

    pub fn unit(self, quantity: Quantity) -> Unit {
        let [si, us] = match quantity {
            Quantity::Length => [("m", 1.0), ("ft", 1.0 / FOOT)],
            Quantity::Distance => [("km", 1e-3), ("mi", 1.0 / (5280.0 * FOOT))],
            Quantity::Diameter => [("mm", 1e3), ("in", 1.0 / INCH)],
            Quantity::Pressure => [("m", 1.0), ("psi", self.specific_weight / PSI)],
            Quantity::Stress => [("MPa", 1e-6), ("psi", 1.0 / PSI)],
            Quantity::Area => [("m²", 1.0), ("ft²", 1.0 / (FOOT * FOOT))],
            Quantity::SmallArea => [("cm²", 1e4), ("in²", 1.0 / (INCH * INCH))],
            Quantity::Volume => [("m³", 1.0), ("kgal", 1e-3 / US_GALLON)],
            Quantity::SmallVolume => [("litres", 1e3), ("gal", 1.0 / US_GALLON)],
            Quantity::Flow => [("L/s", 1e3), ("gpm", 60.0 / US_GALLON)],
            Quantity::LargeFlow => [("m³/s", 1.0), ("ft³/s", 1.0 / (FOOT * FOOT * FOOT))],
            Quantity::DailyFlow => [("m³ a day", DAY), ("kgal a day", 1e-3 * DAY / US_GALLON)],
            Quantity::Velocity => [("m/s", 1.0), ("ft/s", 1.0 / FOOT)],
            Quantity::Gradient => [("m/km", 1e3), ("ft/kft", 1e3)],
            Quantity::PerLength => [("per m", 1.0), ("per ft", FOOT)],
            Quantity::Inertia => [("kg·m²", 1.0), ("lb·ft²", 1.0 / (POUND * FOOT * FOOT))],
        };
        let (symbol, factor) = if self.system == UnitSystem::Us { us } else { si };
        Unit { symbol, factor }
    }

    /// The decimals that show a quantity as finely as `si_decimals` do in its SI unit.
    pub fn decimals(self, quantity: Quantity, si_decimals: usize) -> usize {
        let ratio = self.unit(quantity).factor / Self::SI.unit(quantity).factor;
        (si_decimals as f64 - ratio.log10()).round().max(0.0) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The factors are those of NIST Special Publication 811, appendix B.
    #[test]
    fn us_units_have_their_published_sizes() {
        for (quantity, symbol, size) in [
            (Quantity::Length, "ft", 0.3048),
            (Quantity::Distance, "mi", 1609.344),
            (Quantity::Diameter, "in", 0.0254),
            (Quantity::Pressure, "psi", 6894.757 / 9806.65),
            (Quantity::Stress, "psi", 6894.757),
            (Quantity::Area, "ft²", 0.092_903_04),
            (Quantity::SmallArea, "in²", 6.4516e-4),
            (Quantity::Volume, "kgal", 3.785_412),
            (Quantity::SmallVolume, "gal", 3.785_412e-3),
            (Quantity::Flow, "gpm", 6.309_020e-5),
            (Quantity::LargeFlow, "ft³/s", 2.831_685e-2),
            (Quantity::DailyFlow, "kgal a day", 4.381_264e-5),
            (Quantity::Velocity, "ft/s", 0.3048),
            (Quantity::Gradient, "ft/kft", 1e-3),
            (Quantity::PerLength, "per ft", 1.0 / 0.3048),
            (Quantity::Inertia, "lb·ft²", 4.214_011e-2),
        ] {
            let unit = Units::of(UnitSystem::Us).unit(quantity);
            assert!(unit.symbol == symbol && (unit.factor * size - 1.0).abs() < 1e-6, "{quantity:?}");
        }
    }
}
