//! The main figures of a run, beside those of the run before the changes.

use serde::Serialize;

use super::units_of;
use crate::solve::Solution;
use leat_core::simulation::{MachineEnergy, PressureAt};
use leat_core::wording::{Quantity, UnitSystem, fixed};

/// One figure, in the reader's units.
#[derive(Debug, Serialize)]
pub struct Figure {
    label: &'static str,
    unit: &'static str,
    value: String,
    /// That of the run before the changes, if it differs.
    before: Option<String>,
    /// For an extreme, the position of its node and its time in seconds.
    place: Option<(usize, u64)>,
}

struct Reading<'a> {
    label: &'static str,
    /// A quantity, or a unit that is the same in any system.
    unit: Result<Quantity, &'static str>,
    /// `None` where there is nothing to tell.
    value: Option<f64>,
    at: Option<&'a PressureAt>,
}

impl Solution {
    fn readings(&self) -> [Reading<'_>; 9] {
        let summary = &self.summary;
        let (flows, energy) = (&summary.mean_flows_m3s, &summary.energy);
        let is_instant = self.simulation.model.network().times.duration == 0;
        let pressure = |label, at| {
            let at = Option::as_ref(at);
            Reading { label, unit: Ok(Quantity::Pressure), value: at.map(|at: &PressureAt| at.pressure_m), at }
        };
        let water = |label, flow: f64| {
            let (quantity, seconds) =
                if is_instant { (Quantity::Flow, 1) } else { (Quantity::Volume, summary.duration_s) };
            Reading { label, unit: Ok(quantity), value: (flow.abs() > 1e-9).then_some(flow * seconds as f64), at: None }
        };
        let total =
            |label, unit, sum: f64| Reading { label, unit: Err(unit), value: (sum != 0.0).then_some(sum), at: None };
        let kilowatt_hours = |machines: &[MachineEnergy]| machines.iter().map(|machine| machine.energy_kwh).sum();
        let cost = energy.pumps.iter().filter_map(|pump| pump.cost).sum::<f64>() + energy.demand_charge;
        [
            pressure("Lowest pressure", &summary.lowest_pressure),
            pressure("Highest pressure", &summary.highest_pressure),
            water("Unmet demand", flows.unmet),
            water("Consumed", flows.consumed),
            // Pumping may seem to fall only because the tanks end lower.
            water("Into storage", flows.stored),
            water("Leaks and emitters", flows.leaked + flows.emitted),
            total("Pumping", "kWh", kilowatt_hours(&energy.pumps)),
            total("Cost of pumping", "", if is_instant { 0.0 } else { cost }),
            total("Turbines", "kWh", kilowatt_hours(&energy.turbines)),
        ]
    }

    /// Its main figures. It has none if it stopped early, since they would be of only a part of the run.
    pub fn figures(&self, baseline: Option<&Self>, system: UnitSystem) -> Vec<Figure> {
        let network = self.simulation.model.network();
        let units = units_of(network, system);
        let earlier = baseline.filter(|baseline| baseline.failure.is_none()).map(Self::readings);
        let figure = |(position, reading): (usize, Reading<'_>)| {
            let before = earlier.as_ref().map(|earlier| earlier[position].value);
            reading.value.or(before.flatten())?;
            let (unit, factor) = match reading.unit {
                Ok(quantity) => (units.unit(quantity).symbol, units.unit(quantity).factor),
                Err(unit) => (unit, 1.0),
            };
            let is_pressure = reading.unit == Ok(Quantity::Pressure);
            let decimals = if reading.unit == Ok(Quantity::Volume) || unit == "kWh" { 1 } else { 2 };
            let show =
                |value: Option<f64>| fixed(value.or((!is_pressure).then_some(0.0)).map(|it| it * factor), decimals);
            let value = show(reading.value);
            Some(Figure {
                label: reading.label,
                before: before.map(show).filter(|before| *before != value),
                place: reading.at.and_then(|at| Some((network.node(&at.node)?.index(), at.time_s))),
                unit,
                value,
            })
        };
        self.readings().into_iter().enumerate().filter(|_| self.failure.is_none()).filter_map(figure).collect()
    }
}
