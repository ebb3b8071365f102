//! How a scheme's LCOS moves with one assumption at a time.

use super::inputs::{BuildingInputs, Piston, Scheme};
use super::plant::StoragePlant;
use crate::economics::{Finance, Project};

/// The shares by which each assumption is changed.
pub(crate) const CHANGES: [f64; 7] = [-0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6];

#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct LcosSensitivity {
    pub assumption: &'static str,
    /// At each of [`CHANGES`]; none where the scheme would not work.
    pub levelised_cost_per_kwh: [Option<f64>; CHANGES.len()],
}

pub(super) fn sensitivities(inputs: &BuildingInputs, scheme: Scheme, plant: &StoragePlant) -> Vec<LcosSensitivity> {
    let vary = |assumption, cost: &dyn Fn(f64) -> Option<f64>| LcosSensitivity {
        assumption,
        levelised_cost_per_kwh: CHANGES.map(|change| cost(1.0 + change)),
    };
    let resized = |scheme| StoragePlant::new(inputs, scheme, plant.height).ok().map(|plant| plant.lcos);
    let mut found = vec![
        vary("capital cost", &|factor| {
            inputs.finance.levelised_cost(&Project { capital: factor * plant.project.capital, ..plant.project.clone() })
        }),
        vary("electricity price", &|factor| {
            let inputs = BuildingInputs { electricity_price: factor * inputs.electricity_price, ..inputs.clone() };
            StoragePlant::new(&inputs, scheme, plant.height).ok().map(|plant| plant.lcos)
        }),
        vary("discount rate", &|factor| {
            Finance { discount_rate: factor * inputs.finance.discount_rate, ..inputs.finance }
                .levelised_cost(&plant.project)
        }),
    ];
    match scheme {
        // A tank's price is taken to follow its volume.
        Scheme::RoofTank { volume, price_each } => found.push(vary("tank volume", &|factor| {
            resized(Scheme::RoofTank { volume: factor * volume, price_each: factor * price_each })
        })),
        Scheme::Piston { piston, columns } => {
            found.push(vary("piston height", &|factor| {
                resized(Scheme::Piston { piston: Piston { height: factor * piston.height, ..piston }, columns })
            }));
            // A column's wall, and so its price, follows its diameter.
            found.push(vary("piston diameter", &|factor| {
                let (diameter, column_price_per_length) =
                    (factor * piston.diameter, factor * piston.column_price_per_length);
                resized(Scheme::Piston { piston: Piston { diameter, column_price_per_length, ..piston }, columns })
            }));
        }
    }
    found
}
