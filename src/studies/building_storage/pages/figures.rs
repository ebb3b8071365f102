//! The charts of a study of storage in a building.

use crate::building_storage::inputs::AlternativeKind;
use crate::building_storage::sensitivity::{CHANGES, LcosSensitivity};
use crate::building_storage::{BuildingStorage, SchemeResult, StoragePlant};
use leat_core::wording::{Quantity, Text, text};
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;

fn height_axis() -> Axis {
    Axis::of("height of the building", Quantity::Length)
}

fn by_height(name: impl Into<Text>, result: &SchemeResult, value: impl Fn(&StoragePlant) -> f64) -> Series {
    let points = result.sweep.iter().map(|plant| (plant.height, value(plant)));
    if result.sweep.len() == 1 { Series::dots(name, points) } else { Series::line(name, points) }
}

impl BuildingStorage {
    fn each_scheme(&self, value: fn(&StoragePlant) -> f64) -> Vec<Series> {
        self.schemes.iter().map(|result| by_height(result.scheme.name(), result, value)).collect()
    }

    fn levelised_axis(&self) -> String {
        format!("levelised cost, {}/kWh", self.inputs.currency)
    }

    pub(super) fn add_sweeps(&self, page: &mut Page) {
        page.heading("By height");
        let mut add =
            |axis: &str, series: &[Series], caption| page.figure(Chart::plot(height_axis(), axis, series), caption);
        let costs = self.each_scheme(|plant| plant.lcos);
        add(&self.levelised_axis(), &costs, "The levelised cost of storage (LCOS). A step is a change of penstock.");
        let powers = self.each_scheme(|plant| plant.cycle.turbine_power() / 1e3);
        add("power, kW", &powers, "The turbine's power. Columns take turns, so their lines coincide.");
        add("energy, kWh", &self.each_scheme(StoragePlant::kwh_per_cycle), "The energy of one discharge.");
        let mut storage = self.each_scheme(StoragePlant::storage_cost);
        for alternative in &self.inputs.alternatives {
            if let AlternativeKind::Battery { price_per_kwh, .. } = alternative.kind {
                storage.push(by_height(alternative.name(), &self.schemes[self.chosen], |_| price_per_kwh));
            }
        }
        add(
            &format!("storage cost, {}/kWh", self.inputs.currency),
            &storage,
            "The capital for each kWh of one discharge.",
        );
    }

    pub(super) fn add_alternatives(&self, page: &mut Page) {
        if self.inputs.alternatives.is_empty() {
            return;
        }
        for result in &self.schemes {
            let name = result.scheme.name();
            let mut series = vec![by_height(&name, result, |plant| plant.lcos)];
            for (index, alternative) in self.inputs.alternatives.iter().enumerate() {
                series.push(by_height(alternative.name(), result, |plant| plant.alternative_lcoes[index]));
            }
            let caption = format!("{name}, beside alternatives of the same power and energy.");
            page.figure(Chart::plot(height_axis(), self.levelised_axis(), &series), caption);
        }
    }

    pub(super) fn add_sensitivities(&self, page: &mut Page) {
        for (result, plant) in self.working() {
            let line = |varied: &LcosSensitivity| {
                let change =
                    |(change, cost): (f64, Option<f64>)| Some((100.0 * change, 100.0 * (cost? / plant.lcos - 1.0)));
                Series::line(
                    varied.assumption,
                    CHANGES.into_iter().zip(varied.levelised_cost_per_kwh).filter_map(change),
                )
            };
            let series: Vec<_> = result.sensitivities.iter().map(line).collect();
            page.figure(
                Chart::plot("change in the assumption, %", "change in LCOS, %", &series),
                text!("{}, at {}.", result.scheme.name(), Quantity::Length.of(plant.height)),
            );
        }
    }
}
