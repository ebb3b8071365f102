//! The JSON and CSV of a wastewater study.

use serde_json::{Value, json};

use crate::wastewater::{AnnualTotals, MapCell, Release, TankPlacement, Wastewater};

pub(super) fn release_name(release: Release) -> &'static str {
    match release {
        Release::Level => "level",
        Release::Peak => "peak",
    }
}

fn year_json(year: &AnnualTotals, npv: f64) -> Value {
    json!({
        "energy_kwh_per_year": year.energy_kwh,
        "collected_m3_per_year": year.collected,
        "released_m3_per_year": year.released,
        "overflow_m3_per_year": year.overflow,
        "running_hours_per_year": year.running_hours,
        "starts_per_year": year.starts,
        "revenue_per_year": year.revenue,
        "npv": npv,
    })
}

/// The keys of both objects.
fn joined(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

fn placement_json(TankPlacement { floor, plant, year, npv }: &TankPlacement) -> Value {
    let design = json!({
        "tank_floor": floor,
        "fall_m": plant.outfall.floor,
        "nozzle_m": plant.outfall.nozzle_bore(),
        "flow_m3s": plant.flows[1],
    });
    joined(design, year_json(year, *npv))
}

impl Wastewater {
    pub(super) fn document(&self) -> Value {
        let release = |(release, year, npv): &(Release, AnnualTotals, f64)| {
            joined(json!({"release": release_name(*release)}), year_json(year, *npv))
        };
        let rest = json!({
            "currency": self.inputs.currency,
            "release": release_name(self.inputs.release),
            "best_tank_floor": self.best_floor,
            "pumping_kwh_per_year": self.pumping_above.kwh_per_year,
            "pumping_offset": self.pumping_above.offset,
            "building_pumping_kwh_per_year": self.pumping_in_all.kwh_per_year,
            "building_pumping_offset": self.pumping_in_all.offset,
            "sensitivity": self.sensitivity,
            "releases": self.releases.iter().map(release).collect::<Value>(),
            "check": self.simulation.to_json(),
            "floors": self.floors.iter().map(placement_json).collect::<Value>(),
            "map": {"break_even": self.break_even, "buildings": self.map},
        });
        joined(joined(placement_json(&self.chosen), json!(self.appraisal)), rest)
    }

    pub(super) fn records(&self) -> &[MapCell] {
        &self.map
    }
}
