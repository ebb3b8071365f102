//! A machine at a site, with its generator: what it makes and what it earns.

use super::cost::Cost;
use super::{Machine, Pat, Unit};
use crate::economics::Project;
use crate::retrofit::{Assumptions, Duty, SiteTerms};
use leat_core::Result;

#[derive(Debug, Clone)]
pub(crate) struct Plant {
    pub machine: Machine,
    /// From shaft to wire.
    pub electrical_efficiency: f64,
    /// Its highest output, in watts.
    pub capacity: f64,
    pub cost: Cost,
    pub project: Project,
    site_load: f64,
}

/// Interpolates a generator's efficiency in the logarithm of its power, and extrapolates it below 10 kW.
fn generator_efficiency(watts: f64) -> f64 {
    const BY_KILOWATTS: [[f64; 2]; 4] = [[10.0, 0.91], [50.0, 0.94], [100.0, 0.95], [500.0, 0.96]];
    let kilowatts = (watts / 1000.0).clamp(0.1, 500.0);
    let upper = BY_KILOWATTS.iter().position(|point| kilowatts <= point[0]).unwrap_or(3).max(1);
    let ([size, efficiency], [next_size, next_efficiency]) = (BY_KILOWATTS[upper - 1], BY_KILOWATTS[upper]);
    efficiency + (next_efficiency - efficiency) * (kilowatts / size).ln() / (next_size / size).ln()
}

impl Plant {
    /// Builds a machine into a plant whose generator suits this duty.
    pub fn new(machine: Machine, duty: &Duty, terms: &SiteTerms, assumptions: &Assumptions) -> Result<Self> {
        let outputs: Vec<f64> =
            duty.samples.iter().map(|sample| machine.operate(sample.flow, sample.head).output).collect();
        let peak = duty.specific_weight * outputs.iter().copied().fold(0.0, f64::max);
        let generator = || {
            assumptions.generator_efficiency.unwrap_or_else(|| generator_efficiency(peak / f64::from(machine.count)))
        };
        let electrical_efficiency = match machine.unit {
            Unit::Pat(Pat { has_inverter: true, .. }) => generator() * assumptions.inverter_efficiency,
            Unit::Pat(_) | Unit::Runner(_) => generator(),
            Unit::Constant { .. } | Unit::Pico(_) | Unit::Stock(_) | Unit::Modelled(_) => 1.0,
        };
        let capacity = terms.capped(peak * electrical_efficiency);
        let cost = match terms.capital_cost {
            Some(capital) => Cost::stated(capital),
            None => Cost::estimate(
                &machine,
                machine.unit.rating().unwrap_or_else(|| duty.peaks()),
                capacity / 1000.0,
                assumptions,
            )?,
        };
        let project = Project {
            capital: cost.capital,
            upkeep: terms.upkeep_cost.unwrap_or(assumptions.costs.upkeep_share * cost.capital),
            replacements: assumptions
                .costs
                .replacements
                .iter()
                .map(|&(year, share)| (year, share * cost.equipment))
                .collect(),
            ..Project::default()
        };
        let mut plant = Self { machine, electrical_efficiency, capacity, cost, project, site_load: terms.load };
        plant.project = plant.earning(duty, outputs.into_iter(), Some(capacity), assumptions);
        Ok(plant)
    }

    /// The same plant on another duty, with its efficiency multiplied by `gain`.
    /// It may exceed its capacity, but not the site's cap.
    pub fn project_on(&self, duty: &Duty, gain: f64, terms: &SiteTerms, assumptions: &Assumptions) -> Project {
        let outputs = duty.samples.iter().map(|sample| gain * self.machine.operate(sample.flow, sample.head).output);
        self.earning(duty, outputs, terms.capacity_cap, assumptions)
    }

    fn earning(
        &self,
        duty: &Duty,
        outputs: impl Iterator<Item = f64>,
        cap: Option<f64>,
        assumptions: &Assumptions,
    ) -> Project {
        let (mut energy_kwh, mut revenue) = (0.0, 0.0);
        for (sample, output) in duty.samples.iter().zip(outputs) {
            let watts = duty.specific_weight * output * self.electrical_efficiency;
            let kilowatts = cap.map_or(watts, |cap| watts.min(cap)) / 1000.0;
            let hours = sample.hours * assumptions.availability;
            energy_kwh += kilowatts * hours;
            revenue +=
                assumptions.tariff.hourly_value(kilowatts, self.site_load / 1000.0) * sample.price_factor * hours;
        }
        revenue += energy_kwh * assumptions.tariff.generation_price(self.capacity);
        Project { energy_kwh, revenue, ..self.project.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn generators_follow_their_table() {
        for (kilowatts, expected) in
            [(10.0, 0.91), (50.0, 0.94), (100.0, 0.95), (500.0, 0.96), (5000.0, 0.96), (2.0, 0.88)]
        {
            assert!((generator_efficiency(kilowatts * 1e3) - expected).abs() < 1e-12);
        }
    }
}
