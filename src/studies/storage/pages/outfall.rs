//! A charge and a discharge through a nozzle, as calculated and as simulated.

use serde_json::{Value, json};

use super::{hours, kwh};
use crate::storage::outfall::{OutfallSimulation, Stroke};
use leat_core::wording::{Quantity, fixed};
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

impl OutfallSimulation {
    pub(crate) fn to_json(&self) -> Value {
        let strokes = |strokes: [Stroke; 2]| {
            let [charge, discharge] = strokes
                .map(|one| json!({"time_s": one.seconds, "volume_m3": one.volume, "energy_kwh": kwh(one.energy)}));
            json!({"charge": charge, "discharge": discharge})
        };
        json!({"laws": strokes(self.calculated), "solver": strokes(self.simulated), "difference": self.difference})
    }

    pub(crate) fn add_to(&self, page: &mut Page, is_whole: bool) {
        let row = |(name, [charge, discharge]): (&str, [Stroke; 2])| {
            let (input, output) = (kwh(charge.energy), kwh(discharge.energy));
            row![name, hours(charge.seconds), input, hours(discharge.seconds), discharge.volume, output]
        };
        let columns = [
            Column::text(""),
            Column::number("charge\nh", 3),
            Column::number("input\nkWh", 3),
            Column::number("discharge\nh", 3),
            Column::measure("released\n", Quantity::Volume, 3),
            Column::number("output\nkWh", 3),
        ];
        let difference = fixed((1e4 * self.difference).ceil() / 100.0, 2);
        page.section(
            format!("Run as a network, a charge and a discharge agree within {difference} %"),
            Table::new(columns, [("laws", self.calculated), ("solver", self.simulated)].map(row)),
        );
        if is_whole {
            let stored = Series::line("stored", self.samples.iter().map(|sample| (hours(sample.time), sample.volume)));
            page.figure(
                Chart::plot_from_origin("hour", Axis::of("stored", Quantity::Volume), &[stored]),
                "The solver's charge and discharge.",
            );
        }
    }
}
