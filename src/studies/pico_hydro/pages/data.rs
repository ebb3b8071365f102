//! The JSON and CSV of a pico hydro study.

use serde_json::{Value, json};

use crate::pico_hydro::{PicoDesign, PicoHydro};
use crate::storage::pages::{kwh, object};
use leat_core::wording::{Text, rounded};

impl PicoHydro {
    pub(super) fn document(&self) -> Value {
        json!({
            "round_trip_efficiency": self.round_trip_efficiency(),
            "input_kwh": kwh(self.charge.energy),
            "output_kwh": kwh(self.inputs.energy),
            "design": self.row(self.inputs.head, Ok(&self.design), &self.reference_volumes),
            "power_empty_w": self.power_empty,
            "power_full_w": self.power_full,
            "losses_w": object(self.design.point.losses()),
            "check": self.simulation.to_json(),
            "by_head": self.records().collect::<Value>(),
            "air": self.vessels,
        })
    }

    pub(super) fn records(&self) -> impl Iterator<Item = Value> {
        self.by_head.iter().map(|case| self.row(case.head, case.design.as_ref(), &case.reference_volumes))
    }

    fn row(&self, head: f64, design: Result<&PicoDesign, &Text>, reference_volumes: &[f64]) -> Value {
        let (reason, design) = (design.err(), design.ok());
        let point = design.map(|design| design.point);
        let mut row = json!({
            "head_m": head,
            "net_head_m": point.map(|point| point.net_head),
            "nozzle_m": point.map(|point| point.jet.diameter()),
            "load_ohm": design.map(|design| design.rig.load),
            "flow_m3s": point.map(|point| point.jet.flow()),
            "speed_rpm": point.map(|point| point.rpm()),
            "current_a": point.map(|point| point.spin.current),
            "voltage_v": point.map(|point| point.voltage()),
            "power_w": point.map(|point| point.power()),
            "efficiency": point.map(|point| point.efficiency()),
            "volume_m3": design.map(|design| design.discharge.volume),
            "area_m2": design.map(PicoDesign::area),
            "drain_time_s": design.map(|design| design.discharge.seconds),
        });
        for (efficiency, &volume) in self.inputs.efficiencies.iter().zip(reference_volumes) {
            row[format!("volume_m3_at_{}_percent", rounded(100.0 * efficiency))] = volume.into();
        }
        row["impossible"] = reason.map(Text::to_string).into();
        row
    }
}
