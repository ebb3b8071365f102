//! A study of storage in a building, for programs.

use serde_json::{Value, json};

use super::BuildingReport;
use crate::report::store::cycle::{losses_json, object, trial_json};
use crate::storage::building::study::{Rival, Scheme};
use crate::storage::building::{CHANGES, COST_ITEMS, Plant, SchemeFindings};

impl BuildingReport {
    pub(super) fn document(&self) -> Value {
        let (best, plant) = self.chosen();
        json!({
            "title": self.title,
            "currency": self.study.currency,
            "round_trip_efficiency": plant.cycle.efficiency(),
            "design": self.row(best.scheme, plant),
            "losses_kwh": losses_json(&plant.cycle),
            "network": trial_json(&self.findings.trial),
            "sensitivity_changes": CHANGES,
            "schemes": self.findings.schemes.iter().map(|found| self.scheme(found)).collect::<Value>(),
            "assumptions": object(self.assumptions()),
        })
    }

    fn scheme(&self, found: &SchemeFindings) -> Value {
        let plant = found.plant.as_ref().ok();
        let break_even = found
            .break_even
            .iter()
            .map(|even| json!({"height_m": even.spans.first().map(|span| span[0]), "cheaper_between_m": even.spans, "rival_price": even.price}));
        json!({
            "name": found.scheme.name(),
            "design": plant.map(|plant| self.row(found.scheme, plant)),
            "reason": found.plant.as_ref().err(),
            "costs": plant.map(|plant| object(COST_ITEMS.into_iter().zip(plant.costs))),
            "break_even": object(self.study.rivals.iter().map(Rival::key).zip(break_even)),
            "sensitivities": found.sensitivities,
            "heights": self.sweep(found).collect::<Value>(),
        })
    }

    pub(super) fn sweep(&self, found: &SchemeFindings) -> impl Iterator<Item = Value> {
        found.sweep.iter().map(|plant| self.row(found.scheme, plant))
    }

    fn row(&self, scheme: Scheme, plant: &Plant) -> Value {
        let mut row = json!({
            "scheme": scheme.name(),
            "columns": scheme.columns(),
            "height_m": plant.height,
            "head_m": plant.cycle.head,
            "volume_m3": plant.cycle.volume,
            "flow_m3s": plant.cycle.turbine.flow,
            "penstock_diameter_m": plant.waterway.pipe.diameter,
            "pump_kw": plant.cycle.pump_power() / 1e3,
            "turbine_kw": plant.cycle.turbine_power() / 1e3,
            "kwh_per_cycle": plant.kwh_per_cycle(),
            "energy_kwh_per_year": plant.project.energy_kwh,
            "round_trip_efficiency": plant.cycle.efficiency(),
            "capital_cost": plant.project.capital,
            "running_cost_per_year": plant.project.upkeep,
            "storage_cost_per_kwh": plant.storage_cost(),
            "levelised_cost_per_kwh": plant.levelised_cost,
        });
        for rival in &self.study.rivals {
            row[format!("{}_levelised_cost_per_kwh", rival.key())] = plant.cost_of(rival, &self.study).into();
        }
        row
    }
}
