//! The charts of a study of storage in a building.

use super::BuildingReport;
use crate::report::chart::{Chart, Series};
use crate::report::page::Page;
use crate::storage::building::study::RivalKind;
use crate::storage::building::{CHANGES, Plant, SchemeFindings, Sensitivity};
use crate::wording::rounded;

const HEIGHT: &str = "height of the building, m";

fn by_height(name: impl Into<crate::wording::Text>, found: &SchemeFindings, value: impl Fn(&Plant) -> f64) -> Series {
    let points = found.sweep.iter().map(|plant| (plant.height, value(plant)));
    if found.sweep.len() == 1 { Series::dots(name, points) } else { Series::line(name, points) }
}

impl BuildingReport {
    fn each_scheme(&self, value: fn(&Plant) -> f64) -> Vec<Series> {
        self.findings.schemes.iter().map(|found| by_height(found.scheme.name(), found, value)).collect()
    }

    fn levelised_axis(&self) -> String {
        format!("levelised cost, {}/kWh", self.study.currency)
    }

    pub(super) fn add_sweeps(&self, page: &mut Page) {
        page.heading("By height");
        let mut add = |axis: &str, series: &[Series], caption| page.figure(Chart::plot(HEIGHT, axis, series), caption);
        let costs = self.each_scheme(|plant| plant.levelised_cost);
        add(&self.levelised_axis(), &costs, "The cost of a kWh delivered. A step is a change of penstock.");
        let powers = self.each_scheme(|plant| plant.cycle.turbine_power() / 1e3);
        add("power, kW", &powers, "The turbine's power. Columns take turns, so their lines coincide.");
        add("energy, kWh", &self.each_scheme(Plant::kwh_per_cycle), "The energy of one discharge.");
        let mut storage = self.each_scheme(Plant::storage_cost);
        for rival in &self.study.rivals {
            if let RivalKind::Battery { price_per_kwh, .. } = rival.kind {
                storage.push(by_height(rival.name(), self.chosen().0, |_| price_per_kwh));
            }
        }
        add(
            &format!("storage cost, {}/kWh", self.study.currency),
            &storage,
            "The capital for each kWh of one discharge.",
        );
    }

    pub(super) fn add_rivals(&self, page: &mut Page) {
        for found in self.findings.schemes.iter().filter(|_| !self.study.rivals.is_empty()) {
            let name = found.scheme.name();
            let rivals = self
                .study
                .rivals
                .iter()
                .map(|rival| by_height(rival.name(), found, |plant| plant.cost_of(rival, &self.study)));
            let series: Vec<_> =
                [by_height(&name, found, |plant| plant.levelised_cost)].into_iter().chain(rivals).collect();
            let caption = format!("{name}, beside rivals of the same power and energy.");
            page.figure(Chart::plot(HEIGHT, &self.levelised_axis(), &series), caption);
        }
    }

    pub(super) fn add_sensitivities(&self, page: &mut Page) {
        for (found, plant) in self.working() {
            let line = |varied: &Sensitivity| {
                let change = |(change, cost): (f64, Option<f64>)| {
                    Some((100.0 * change, 100.0 * (cost? / plant.levelised_cost - 1.0)))
                };
                Series::line(
                    varied.assumption,
                    CHANGES.into_iter().zip(varied.levelised_cost_per_kwh).filter_map(change),
                )
            };
            let series: Vec<_> = found.sensitivities.iter().map(line).collect();
            page.figure(
                Chart::plot("change in the assumption, %", "change in levelised cost, %", &series),
                format!("{}, at {} m.", found.scheme.name(), rounded(plant.height)),
            );
        }
    }
}
