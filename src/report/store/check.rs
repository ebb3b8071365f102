//! A charge and a discharge through a nozzle, by the laws and by the solver.

use serde_json::{Value, json};

use crate::report::chart::{Chart, Series};
use crate::report::page::Page;
use crate::report::store::cycle::{hours, kwh};
use crate::report::table::Table;
use crate::storage::outfall::{Check, Stroke};
use crate::wording::fixed;

impl Check {
    pub(super) fn to_json(&self) -> Value {
        let strokes = |strokes: [Stroke; 2]| {
            let [charge, discharge] = strokes
                .map(|one| json!({"time_s": one.seconds, "volume_m3": one.volume, "energy_kwh": kwh(one.energy)}));
            json!({"charge": charge, "discharge": discharge})
        };
        json!({"laws": strokes(self.by_laws), "solver": strokes(self.by_solver), "difference": self.difference})
    }

    pub(super) fn add_to(&self, page: &mut Page, is_whole: bool) {
        let row = |(name, [charge, discharge]): (&str, [Stroke; 2])| {
            let figures = [
                hours(charge.seconds),
                kwh(charge.energy),
                hours(discharge.seconds),
                discharge.volume,
                kwh(discharge.energy),
            ];
            [name.into()].into_iter().chain(figures.map(|figure| fixed(figure, 3))).collect()
        };
        let headings = ["", "charge\nh", "input\nkWh", "discharge\nh", "released\nm³", "output\nkWh"];
        page.section(
            &format!(
                "Run as a network, a charge and a discharge agree within {} %",
                fixed((1e4 * self.difference).ceil() / 100.0, 2)
            ),
            Table::untyped(&headings, [("laws", self.by_laws), ("solver", self.by_solver)].map(row)),
        );
        if is_whole {
            let stored = Series::line("stored", self.samples.iter().map(|sample| (hours(sample.time), sample.volume)));
            page.figure(Chart::plot_from_origin("hour", "stored, m³", &[stored]), "The solver's charge and discharge.");
        }
    }
}
