//! Published correlations for the price of a machine.

use super::{RunnerKind, Unit};
use crate::economics::Currency;
use leat_core::physics::FOOT;

/// A pump and its generator are 26 % of the installed cost (Novara, 2019).
pub(super) const WORKS_FOR_A_PUMP: f64 = 0.74 / 0.26;
/// An estimate: as much again as the turbine and generator.
const WORKS_FOR_A_TURBINE: f64 = 1.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CostModel {
    Novara,
    Ogayar,
    Aggidis,
    Ornl,
}

impl CostModel {
    /// The correlation for the price of this kind of machine alone.
    pub(super) fn for_machine(unit: &Unit) -> Self {
        if matches!(unit, Unit::Runner(_) | Unit::Pico(_)) { Self::Ogayar } else { Self::Novara }
    }

    /// Its source, and what its price covers.
    pub fn scope(self) -> &'static str {
        match self {
            Self::Novara => "Novara 2019 (pump and generator)",
            Self::Ogayar => "Ogayar and Vidal 2009 (electro-mechanical)",
            Self::Aggidis => "Aggidis 2010 (electro-mechanical, 25 to 900 kW)",
            Self::Ornl => "ORNL conduit model (whole project)",
        }
    }

    pub fn currency(self) -> Currency {
        let (code, year) = match self {
            Self::Novara => ("EUR", 2019),
            Self::Ogayar => ("EUR", 2009),
            Self::Aggidis => ("GBP", 2008),
            Self::Ornl => ("USD", 2014),
        };
        Currency { code: code.into(), year }
    }

    pub(super) fn civil_factor(self) -> f64 {
        match self {
            Self::Novara => WORKS_FOR_A_PUMP,
            Self::Ogayar | Self::Aggidis => WORKS_FOR_A_TURBINE,
            Self::Ornl => 0.0,
        }
    }

    /// Of one unit, in the model's own currency.
    pub(super) fn price(self, unit: &Unit, [flow, head]: [f64; 2], kilowatts: f64) -> f64 {
        match self {
            Self::Novara => 11_913.91 * flow * head.sqrt() + 1_289.92,
            Self::Ogayar => {
                // Kinds that it does not cover take the formula of their nearest relative.
                const PELTON: (f64, f64, f64) = (17_693.0, -0.3645, -0.2817);
                let (scale, by_power, by_head) = match unit {
                    Unit::Pico(_) => PELTON,
                    Unit::Runner(runner) if runner.kind.discharges_to_air() => PELTON,
                    Unit::Runner(runner) if runner.kind != RunnerKind::Francis => (33_236.0, -0.5834, -0.1139),
                    _ => (25_698.0, -0.5601, -0.1272),
                };
                scale * kilowatts.powf(1.0 + by_power) * head.powf(by_head)
            }
            Self::Aggidis => 12_000.0 * (kilowatts / head.powf(0.2)).powf(0.56),
            Self::Ornl => 9_297_820.0 * (kilowatts / 1000.0).powf(0.81) * (head / FOOT).powf(-0.1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_conduit_model_gives_its_published_figure() {
        let unit = Unit::Constant { efficiency: 0.8, flow: 0.25, head: 50.0 };
        assert!((CostModel::Ornl.price(&unit, [0.25, 50.0], 100.0) - 864_740.0).abs() < 1.0);
    }
}
