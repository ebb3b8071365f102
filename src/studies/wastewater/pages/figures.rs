//! The charts of a wastewater study.

use crate::wastewater::{MapCell, OperatingInterval, TankPlacement, Wastewater};
use leat_core::wording::Quantity;
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

const HOUR: f64 = 3600.0;

impl Wastewater {
    pub(super) fn add_operation(&self, page: &mut Page) {
        let week = &self.first_week;
        // The first day starts with an empty tank, so the second is the more usual.
        let second_day = |name, watts: &dyn Fn(&OperatingInterval) -> f64| {
            let within =
                week.iter().filter(|interval| interval.times[1] > 24.0 * HOUR && interval.times[0] < 48.0 * HOUR);
            let ends = |interval: &OperatingInterval| {
                interval.times.map(|time| ((time / HOUR).clamp(24.0, 48.0), watts(interval)))
            };
            Series::line(name, within.flat_map(ends).map(|(hour, watts)| (hour - 24.0, watts)))
        };
        let series = [
            second_day("pumps", &|interval| interval.pump_power),
            second_day("turbine", &|interval| interval.turbine_power),
        ];
        page.figure(
            Chart::plot_from_origin("hour", "power, W", &series),
            "The second day of the year: what the pumps take for the floors above the tank, and what the turbine gives.",
        );
        let volumes = week.iter().map(|interval| (interval.times[0] / (24.0 * HOUR), interval.volumes[0]));
        page.figure(
            Chart::plot_from_origin("day", Axis::of("in the tank", Quantity::Volume), &[Series::line("tank", volumes)]),
            "The first week.",
        );
    }

    pub(super) fn add_floors(&self, page: &mut Page) {
        let place = |placement: &TankPlacement| (f64::from(placement.floor), placement.year.energy_kwh);
        let series =
            [Series::line("each floor", self.floors.iter().map(place)), Series::dots("chosen", [place(&self.chosen)])];
        page.heading("The tank's floor");
        page.figure(
            Chart::plot_from_origin("lowest floor that drains to the tank", "kWh a year", &series),
            "A higher tank has more head and less water.",
        );
        let row = |TankPlacement { floor, plant, year, npv }: &TankPlacement| {
            row![f64::from(*floor), plant.outfall.floor, year.collected, year.overflow, year.energy_kwh, *npv]
        };
        let columns = [
            Column::text("floor"),
            Column::measure("fall\n", Quantity::Length, 1),
            Column::measure("collected\n", Quantity::Volume, 0),
            Column::measure("overflow\n", Quantity::Volume, 0),
            Column::number("energy\nkWh", 0),
            Column::number(format!("NPV\n{}", self.inputs.currency), 0),
        ];
        page.table(Table::new(columns, self.floors.iter().map(row)));
    }

    pub(super) fn add_sensitivity(&self, page: &mut Page) {
        let swings = self.sensitivity.iter();
        let rows: Vec<_> = swings
            .map(|swing| (format!("{} ± {}", swing.assumption, swing.change), [swing.npv_lowered, swing.npv_raised]))
            .collect();
        page.heading("Sensitivity");
        page.figure(
            Chart::tornado(&format!("NPV, {}", self.inputs.currency), self.chosen.npv, &rows),
            "Each assumption moved alone.",
        );
    }

    pub(super) fn add_map(&self, page: &mut Page) {
        let mut draw = |name: &str, value: fn(&MapCell) -> f64, caption: &str| {
            let cells = self.map.iter().map(|cell| (cell.floors.into(), cell.units_per_floor.into(), value(cell)));
            page.figure(Chart::heat_map(["floors", "units a floor", name], &cells.collect::<Vec<_>>()), caption);
        };
        draw(
            &format!("NPV, {}", self.inputs.currency),
            |cell| cell.npv,
            "The break-even map: blue buildings pay, and red ones do not.",
        );
        draw("kWh a year", |cell| cell.energy_kwh_per_year, "The energy of each, with its tank on the best floor.");
    }
}
