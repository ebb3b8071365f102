//! A machine at a site, with its generator: what it makes and what it earns.

use super::cost::Cost;
use super::{Machine, Pat, Unit};
use crate::economics::{Funding, Project};
use crate::retrofit::{Assumptions, Duty, HOURS_A_YEAR, SiteTerms};
use leat_core::Result;
use leat_core::physics::search;

#[derive(Debug, Clone)]
pub(crate) struct Plant {
    pub machine: Machine,
    /// From shaft to wire.
    pub electrical_efficiency: f64,
    /// Its highest output, in watts.
    pub capacity: f64,
    pub cost: Cost,
    pub project: Project,
    pub(super) terms: SiteTerms,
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
        let (mut outputs, mut peak_flow) = (Vec::with_capacity(duty.samples.len()), 0.0);
        for sample in &duty.samples {
            let operation = machine.operate(sample.flow, sample.head);
            outputs.push(operation.output);
            peak_flow = operation.flow.max(peak_flow);
        }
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
        let rating = machine.unit.rating().unwrap_or_else(|| duty.peaks());
        let cost = Cost::of(&machine, rating, [peak_flow, capacity / 1000.0], terms, assumptions)?;
        let mut plant =
            Self { machine, electrical_efficiency, capacity, cost, project: Project::default(), terms: terms.clone() };
        plant.project = plant.project_at(cost.capital, assumptions);
        plant.project = plant.earning(duty, outputs.into_iter(), Some(capacity), assumptions);
        Ok(plant)
    }

    /// The same project if its capital were another. Whatever is a share of the capital moves with it.
    pub fn project_at(&self, capital: f64, assumptions: &Assumptions) -> Project {
        let costs = &assumptions.costs;
        let equipment =
            if self.cost.capital > 0.0 { self.cost.equipment * capital / self.cost.capital } else { capital };
        Project {
            capital,
            upkeep: self.terms.quotes.upkeep.unwrap_or(costs.upkeep_share * capital) + self.terms.leakage_cost,
            replacements: costs.replacements.iter().map(|&(year, share)| (year, share * equipment)).collect(),
            funding: Funding::new(capital, self.terms.grant + costs.grant_share * capital, costs.loan),
            ..self.project
        }
    }

    pub fn npv_at(&self, capital: f64, assumptions: &Assumptions) -> f64 {
        assumptions.finance.npv(&self.project_at(capital, assumptions))
    }

    /// The capital at which the NPV is zero. `None` if it pays at any capital, as it may with a full grant.
    pub fn break_even_capital(&self, assumptions: &Assumptions) -> Option<f64> {
        let npv = |capital| self.npv_at(capital, assumptions);
        if npv(0.0) <= 0.0 {
            return Some(0.0);
        }
        let mut too_much = (0..20).map(|doublings| npv(0.0) * f64::from(1 << doublings));
        search::root([0.0, too_much.find(|&capital| npv(capital) < 0.0)?], npv)
    }

    /// The same plant on another duty, with its efficiency multiplied by `gain`.
    /// It may exceed its capacity, but not the site's cap.
    pub fn project_on(&self, duty: &Duty, gain: f64, assumptions: &Assumptions) -> Project {
        let outputs = duty.samples.iter().map(|sample| gain * self.machine.operate(sample.flow, sample.head).output);
        self.earning(duty, outputs, self.terms.capacity_cap, assumptions)
    }

    fn earning(
        &self,
        duty: &Duty,
        outputs: impl Iterator<Item = f64>,
        cap: Option<f64>,
        assumptions: &Assumptions,
    ) -> Project {
        let (tariff, load) = (&assumptions.tariff, self.terms.load / 1000.0);
        // The last is the energy weighted by its time of use.
        let (mut energy_kwh, mut revenue, mut weighted_kwh) = (0.0, 0.0, 0.0);
        for (sample, output) in duty.samples.iter().zip(outputs) {
            let watts = duty.specific_weight * output * self.electrical_efficiency;
            let kilowatts = cap.map_or(watts, |cap| watts.min(cap)) / 1000.0;
            let hours = sample.hours * assumptions.availability;
            energy_kwh += kilowatts * hours;
            weighted_kwh += kilowatts * hours * sample.price_factor;
            revenue += tariff.hourly_value(kilowatts, load * sample.load_factor) * sample.price_factor * hours;
        }
        if tariff.is_net_metered && energy_kwh > 0.0 {
            // The whole year is netted as one hour is otherwise.
            let yearly_use = load * tariff.mean_load_factor() * HOURS_A_YEAR;
            revenue = tariff.hourly_value(energy_kwh, yearly_use) * weighted_kwh / energy_kwh;
        }
        revenue += energy_kwh * tariff.generation_price(self.capacity);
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
