//! The charts of a wastewater study.

use super::WastewaterReport;
use crate::report::chart::{Chart, Series};
use crate::report::page::Page;
use crate::report::table::Table;
use crate::storage::wastewater::{Cell, Moment, Placing};
use crate::wording::fixed;

const HOUR: f64 = 3600.0;

impl WastewaterReport {
    pub(super) fn add_operation(&self, page: &mut Page) {
        let week = &self.findings.first_week;
        // The first day starts with an empty tank, so the second is the more usual.
        let second_day = |name, watts: &dyn Fn(&Moment) -> f64| {
            let within = week.iter().filter(|moment| moment.times[1] > 24.0 * HOUR && moment.times[0] < 48.0 * HOUR);
            let ends = |moment: &Moment| moment.times.map(|time| ((time / HOUR).clamp(24.0, 48.0), watts(moment)));
            Series::line(name, within.flat_map(ends).map(|(hour, watts)| (hour - 24.0, watts)))
        };
        let per_inflow = self.study.pumping_per_volume() / self.study.return_share;
        let series =
            [second_day("pumps", &|moment| per_inflow * moment.inflow), second_day("turbine", &|moment| moment.power)];
        page.figure(
            Chart::plot_from_origin("hour", "power, W", &series),
            "The second day of the year: what the pumps take for the floors above the tank, and what the turbine gives.",
        );
        let volumes = week.iter().map(|moment| (moment.times[0] / (24.0 * HOUR), moment.volumes[0]));
        page.figure(
            Chart::plot_from_origin("day", "in the tank, m³", &[Series::line("tank", volumes)]),
            "The first week.",
        );
    }

    pub(super) fn add_floors(&self, page: &mut Page) {
        let place = |placing: &Placing| (f64::from(placing.floor), placing.year.energy_kwh);
        let series = [
            Series::line("each floor", self.findings.floors.iter().map(place)),
            Series::dots("chosen", [place(&self.findings.chosen)]),
        ];
        page.heading("The tank's floor");
        page.figure(
            Chart::plot_from_origin("lowest floor that drains to the tank", "kWh a year", &series),
            "A higher tank has more head and less water.",
        );
        let row = |Placing { floor, plant, year, npv }: &Placing| {
            let figures = [year.collected, year.overflow, year.energy_kwh, *npv].map(|figure| fixed(figure, 0));
            [floor.to_string(), fixed(plant.outfall.floor, 1)].into_iter().chain(figures).collect()
        };
        let npv = format!("NPV\n{}", self.study.currency);
        let headings = ["floor", "fall\nm", "collected\nm³", "overflow\nm³", "energy\nkWh", &npv];
        page.table(Table::untyped(&headings, self.findings.floors.iter().map(row)));
    }

    pub(super) fn add_money(&self, page: &mut Page) {
        let swings = self.findings.sensitivity.iter();
        let rows: Vec<_> = swings
            .map(|swing| (format!("{} ± {}", swing.assumption, swing.change), [swing.npv_lowered, swing.npv_raised]))
            .collect();
        page.heading("Sensitivity");
        page.figure(
            Chart::tornado(&format!("NPV, {}", self.study.currency), self.findings.chosen.npv, &rows),
            "Each assumption moved alone.",
        );
    }

    pub(super) fn add_map(&self, page: &mut Page) {
        let mut draw = |name: &str, value: fn(&Cell) -> f64, caption: &str| {
            let cells =
                self.findings.map.iter().map(|cell| (cell.floors.into(), cell.units_per_floor.into(), value(cell)));
            page.figure(Chart::heat_map(["floors", "units a floor", name], &cells.collect::<Vec<_>>()), caption);
        };
        draw(
            &format!("NPV, {}", self.study.currency),
            |cell| cell.npv,
            "The break-even map: blue buildings pay, and red ones do not.",
        );
        draw("kWh a year", |cell| cell.energy_kwh_per_year, "The energy of each, with its tank on the best floor.");
    }
}
