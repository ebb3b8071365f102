//! What a plant costs to build, by published correlations.

use super::{Machine, Pat, RunnerKind, Unit};
use crate::economics::Currency;
use crate::retrofit::Assumptions;
use leat_core::Result;
use leat_core::physics::FOOT;

/// An estimate, in EUR of 2026.
pub(crate) const INVERTER_EUR_PER_KW: f64 = 250.0;
/// A pump and its generator are 26 % of the installed cost (Novara, 2019).
const WORKS_FOR_A_PUMP: f64 = 0.74 / 0.26;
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

    fn civil_factor(self) -> f64 {
        match self {
            Self::Novara => WORKS_FOR_A_PUMP,
            Self::Ogayar | Self::Aggidis => WORKS_FOR_A_TURBINE,
            Self::Ornl => 0.0,
        }
    }

    /// Of one unit, in the model's own currency.
    fn price(self, unit: &Unit, [flow, head]: [f64; 2], kilowatts: f64) -> f64 {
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

/// In the study's money.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cost {
    pub equipment: f64,
    pub capital: f64,
    /// The correlation used, with what brought its price to the study's money.
    pub model: Option<(CostModel, f64)>,
    pub civil_factor: f64,
}

impl Cost {
    pub fn stated(capital: f64) -> Self {
        Self { equipment: capital, capital, model: None, civil_factor: 0.0 }
    }

    /// `rating` is one unit's flow and head, and `kilowatts` the whole plant's capacity.
    pub fn estimate(machine: &Machine, rating: [f64; 2], kilowatts: f64, assumptions: &Assumptions) -> Result<Self> {
        let (count, money, terms) = (f64::from(machine.count), &assumptions.money, &assumptions.costs);
        let (price, model, usual_factor) = match &machine.unit {
            Unit::Stock(stock) => {
                (stock.price * money.factor(&stock.currency, "the catalogue")?, None, WORKS_FOR_A_PUMP)
            }
            unit => {
                let model = terms.model.unwrap_or(if matches!(unit, Unit::Runner(_) | Unit::Pico(_)) {
                    CostModel::Ogayar
                } else {
                    CostModel::Novara
                });
                let factor = money.factor(&model.currency(), model.scope())?;
                (model.price(unit, rating, kilowatts / count) * factor, Some((model, factor)), model.civil_factor())
            }
        };
        let inverter = match (&machine.unit, terms.inverter_cost) {
            (Unit::Pat(Pat { has_inverter: true, .. }), Some(cost)) => kilowatts * cost,
            (Unit::Pat(Pat { has_inverter: true, .. }), None) => {
                kilowatts
                    * INVERTER_EUR_PER_KW
                    * money.factor(&Currency { code: "EUR".into(), year: 2026 }, "the inverter's estimate")?
            }
            _ => 0.0,
        };
        let (equipment, civil_factor) = (count * price + inverter, terms.civil_factor.unwrap_or(usual_factor));
        let capital = equipment + civil_factor * count * price + terms.civil_cost + terms.grid_cost;
        Ok(Self { equipment, capital, model, civil_factor })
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
