//! The spread of energy and NPV when every uncertain assumption moves at once, by a seeded Monte Carlo method.
//!
//! Each assumption has a triangular distribution, whose limits are estimates. A draw holds at every site together,
//! since the same models and the same prices stand behind them all.

use serde::Serialize;

use super::sensitivity::DemandResponse;
use super::turbines::{Plant, Unit};
use super::{Assumptions, SizedSite};

const DRAWS: usize = 1000;
/// The least, the likeliest and the greatest factor on the efficiency, for a machine that is known only by a
/// correlation, and for one whose efficiency is given. Small pumps have often fallen far short as turbines.
pub(super) const CORRELATED_EFFICIENCY: [f64; 3] = [0.8, 1.0, 1.1];
pub(super) const GIVEN_EFFICIENCY: [f64; 3] = [0.93, 1.0, 1.02];
/// The same for the time in service. One built project planned on as little as 80 %.
pub(super) const AVAILABILITY: [f64; 3] = [0.85, 1.0, 1.0];
pub(super) const PRICE: [f64; 3] = [0.8, 1.0, 1.2];

/// The values that are exceeded with a probability of 90, 50 and 10 %. P90 is the cautious one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Exceedance {
    /// Nine draws in ten give more.
    pub p90: f64,
    /// The median.
    pub p50: f64,
    /// One draw in ten gives more.
    pub p10: f64,
}

/// How far a site's results, or the total's, may lie from their estimates.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Uncertainty {
    /// The electricity generated in a year, in kWh.
    pub energy_kwh_per_year: Exceedance,
    /// The net present value.
    pub npv: Exceedance,
    /// The share of the draws whose NPV is positive.
    pub chance_of_paying: f64,
}

/// One uniform number from 0 to 1 for each assumption.
struct Draw {
    demand: f64,
    efficiency: f64,
    availability: f64,
    price: f64,
    capital: f64,
}

/// The inverse of the cumulative triangular distribution.
fn triangular([least, likeliest, most]: [f64; 3], probability: f64) -> f64 {
    let width = most - least;
    if probability * width < likeliest - least {
        least + (probability * width * (likeliest - least)).sqrt()
    } else {
        most - ((1.0 - probability) * width * (most - likeliest)).sqrt()
    }
}

impl Draw {
    /// A plant's energy and NPV.
    fn outcome(&self, plant: &Plant, response: Option<&DemandResponse>, assumptions: &Assumptions) -> [f64; 2] {
        let is_correlated = matches!(plant.machine.unit, Unit::Pat(_) | Unit::Runner(_) | Unit::Pico(_));
        let efficiency = if is_correlated { CORRELATED_EFFICIENCY } else { GIVEN_EFFICIENCY };
        let gain = triangular(efficiency, self.efficiency) * triangular(AVAILABILITY, self.availability);
        // A cost is as likely to be double as half, so its logarithm is drawn.
        let [low, high] = plant.cost.range;
        let capital = triangular([low, plant.cost.capital, high].map(f64::ln_1p), self.capital).exp_m1();

        let mut project = plant.project_at(capital, assumptions);
        let shift = triangular([-1.0, 0.0, 1.0], self.demand);
        if let Some(other) = response.map(|response| &response[usize::from(shift > 0.0)]) {
            project.energy_kwh += shift.abs() * (other.energy_kwh - project.energy_kwh);
            project.revenue += shift.abs() * (other.revenue - project.revenue);
        }
        project.revenue *= gain * triangular(PRICE, self.price);
        [gain * project.energy_kwh, assumptions.finance.npv(&project)]
    }
}

impl Uncertainty {
    /// Of the sum of some sites, each with its response to the demand if that is known. `None` if none has a plant.
    pub(super) fn of(sites: &[(&SizedSite, Option<&DemandResponse>)], assumptions: &Assumptions) -> Option<Self> {
        let plants: Vec<_> =
            sites.iter().filter_map(|(site, response)| Some((site.plant.as_ref()?, *response))).collect();
        plants.first()?;
        let mut random = fastrand::Rng::with_seed(assumptions.seed);
        let (mut energies, mut npvs) = (vec![0.0; DRAWS], vec![0.0; DRAWS]);
        for (energy, npv) in energies.iter_mut().zip(&mut npvs) {
            let [demand, efficiency, availability, price, capital] = std::array::from_fn(|_| random.f64());
            let draw = Draw { demand, efficiency, availability, price, capital };
            for &(plant, response) in &plants {
                let outcome = draw.outcome(plant, response, assumptions);
                *energy += outcome[0];
                *npv += outcome[1];
            }
        }
        let chance_of_paying = npvs.iter().filter(|&&npv| npv > 0.0).count() as f64 / DRAWS as f64;
        Some(Self { energy_kwh_per_year: Exceedance::of(energies), npv: Exceedance::of(npvs), chance_of_paying })
    }
}

impl Exceedance {
    fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        let [p90, p50, p10] = [1, 5, 9].map(|tenths| values[tenths * values.len() / 10]);
        Self { p90, p50, p10 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangle_has_its_closed_form_quantiles() {
        // An eighth of the area of a symmetric triangle lies in each outer quarter of its base.
        let quantiles = [0.0, 0.125, 0.5, 0.875, 1.0].map(|probability| triangular([0.0, 2.0, 4.0], probability));
        assert_eq!(quantiles, [0.0, 1.0, 2.0, 3.0, 4.0]);
        assert_eq!(triangular([3.0; 3], 0.3), 3.0);
    }
}
