//! A machine at a site, with its generator: what it makes and what it earns.

use super::cost::Cost;
use super::{Machine, Pat, Unit};
use crate::Result;
use crate::economics::Project;
use crate::recovery::{Duty, SiteTerms, Study};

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

/// By its size: straight lines in the logarithm of the power, the first of them extended.
fn generator_efficiency(watts: f64) -> f64 {
    const BY_KILOWATTS: [[f64; 2]; 4] = [[10.0, 0.91], [50.0, 0.94], [100.0, 0.95], [500.0, 0.96]];
    let kilowatts = (watts / 1000.0).clamp(0.1, 500.0);
    let upper = BY_KILOWATTS.iter().position(|point| kilowatts <= point[0]).unwrap_or(3).max(1);
    let ([size, efficiency], [next_size, next_efficiency]) = (BY_KILOWATTS[upper - 1], BY_KILOWATTS[upper]);
    efficiency + (next_efficiency - efficiency) * (kilowatts / size).ln() / (next_size / size).ln()
}

impl Plant {
    /// Builds a machine into a plant whose generator suits this duty.
    pub fn new(machine: Machine, duty: &Duty, terms: &SiteTerms, study: &Study) -> Result<Self> {
        let outputs: Vec<f64> =
            duty.samples.iter().map(|sample| machine.operate(sample.flow, sample.head).output).collect();
        let peak = duty.specific_weight * outputs.iter().copied().fold(0.0, f64::max);
        let generator =
            || study.generator_efficiency.unwrap_or_else(|| generator_efficiency(peak / f64::from(machine.count)));
        let electrical_efficiency = match machine.unit {
            Unit::Pat(Pat { has_inverter: true, .. }) => generator() * study.inverter_efficiency,
            Unit::Pat(_) | Unit::Runner(_) => generator(),
            Unit::Constant { .. } | Unit::Pico(_) | Unit::Stock(_) | Unit::Modelled(_) => 1.0,
        };
        let capacity = (peak * electrical_efficiency).min(terms.capacity_cap);
        let cost = match terms.capital_cost {
            Some(capital) => Cost::stated(capital),
            None => Cost::estimate(
                &machine,
                machine.unit.rating().unwrap_or_else(|| duty.peaks()),
                capacity / 1000.0,
                study,
            )?,
        };
        let project = Project {
            capital: cost.capital,
            upkeep: terms.upkeep_cost.unwrap_or(study.costs.upkeep_share * cost.capital),
            replacements: study
                .costs
                .replacements
                .iter()
                .map(|&(year, share)| (year, share * cost.equipment))
                .collect(),
            ..Project::default()
        };
        let mut plant = Self { machine, electrical_efficiency, capacity, cost, project, site_load: terms.load };
        plant.project = plant.earning(duty, outputs.into_iter(), capacity, study);
        Ok(plant)
    }

    /// The same plant on another duty, with its efficiency multiplied by `gain`.
    /// It may exceed its capacity, but not the site's cap.
    pub fn project_on(&self, duty: &Duty, gain: f64, terms: &SiteTerms, study: &Study) -> Project {
        let outputs = duty.samples.iter().map(|sample| gain * self.machine.operate(sample.flow, sample.head).output);
        self.earning(duty, outputs, terms.capacity_cap, study)
    }

    fn earning(&self, duty: &Duty, outputs: impl Iterator<Item = f64>, cap: f64, study: &Study) -> Project {
        let (mut energy_kwh, mut revenue) = (0.0, 0.0);
        for (sample, output) in duty.samples.iter().zip(outputs) {
            let kilowatts = (duty.specific_weight * output * self.electrical_efficiency).min(cap) / 1000.0;
            let hours = sample.hours * study.availability;
            energy_kwh += kilowatts * hours;
            revenue += study.tariff.hourly_value(kilowatts, self.site_load / 1000.0) * sample.price_factor * hours;
        }
        revenue += energy_kwh * study.tariff.generation_price(self.capacity);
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
