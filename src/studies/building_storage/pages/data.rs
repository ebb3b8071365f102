//! The JSON and CSV of a study of storage in a building.

use serde_json::{Value, json};

use crate::building_storage::inputs::{Alternative, Scheme};
use crate::building_storage::plant::{COST_ITEMS, StoragePlant};
use crate::building_storage::sensitivity::CHANGES;
use crate::building_storage::{BuildingStorage, SchemeResult};
use crate::storage::pages::cycle::{losses_json, simulation_json};
use crate::storage::pages::{object, pairs_json};

impl BuildingStorage {
    pub(super) fn document(&self) -> Value {
        let (best, plant) = (&self.schemes[self.chosen], &self.plant);
        json!({
            "title": self.inputs.title,
            "currency": self.inputs.currency,
            "round_trip_efficiency": plant.cycle.efficiency(),
            "design": self.row(best.scheme, plant),
            "losses_kwh": losses_json(&plant.cycle),
            "network": simulation_json(&self.simulation),
            "sensitivity_changes": CHANGES,
            "schemes": self.schemes.iter().map(|result| self.scheme_json(result)).collect::<Value>(),
            "assumptions": pairs_json(self.assumptions()),
        })
    }

    fn scheme_json(&self, result: &SchemeResult) -> Value {
        let plant = result.plant.as_ref().ok();
        let break_even = result
            .break_even
            .iter()
            .map(|even| json!({"height_m": even.spans.first().map(|span| span[0]), "cheaper_between_m": even.spans, "rival_price": even.price}));
        json!({
            "name": result.scheme.name(),
            "design": plant.map(|plant| self.row(result.scheme, plant)),
            "reason": result.plant.as_ref().err().map(ToString::to_string),
            "costs": plant.map(|plant| object(COST_ITEMS.into_iter().zip(plant.costs))),
            "break_even": object(self.inputs.alternatives.iter().map(Alternative::key).zip(break_even)),
            "sensitivities": result.sensitivities,
            "heights": self.sweep(result).collect::<Value>(),
        })
    }

    pub(super) fn records(&self) -> impl Iterator<Item = Value> {
        self.schemes.iter().flat_map(|result| self.sweep(result))
    }

    fn sweep(&self, result: &SchemeResult) -> impl Iterator<Item = Value> {
        result.sweep.iter().map(|plant| self.row(result.scheme, plant))
    }

    fn row(&self, scheme: Scheme, plant: &StoragePlant) -> Value {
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
            "levelised_cost_per_kwh": plant.lcos,
        });
        for (alternative, &lcoe) in self.inputs.alternatives.iter().zip(&plant.alternative_lcoes) {
            row[format!("{}_levelised_cost_per_kwh", alternative.key())] = lcoe.into();
        }
        row
    }
}
