//! The pages of a study of a building's wastewater.

mod assumptions;
mod data;
mod figures;

use super::{AnnualTotals, MapCell, Release, TankPlacement, Wastewater};
use crate::storage::pages::{Pairs, storage_outcome};
use leat_core::wording::{Quantity, fixed, percent, rounded, text};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// The rows of the break-even line that a table shows.
const MOST_ROWS: usize = 8;

storage_outcome!(Wastewater, "leat-wastewater-results");

impl Wastewater {
    fn page(&self, is_whole: bool) -> Page {
        let mut page = Page::new(&self.inputs.title);
        page.section("A year", Table::of_pairs(self.main_figures()));
        page.section("The valve's two rules", self.release_table());
        if is_whole {
            self.add_operation(&mut page);
        }
        self.simulation.add_to(&mut page, is_whole);
        if is_whole {
            self.add_floors(&mut page);
            self.add_sensitivity(&mut page);
        }
        self.add_break_even(&mut page);
        if is_whole {
            self.add_map(&mut page);
            page.warnings(&self.warnings);
        }
        page.section("Assumptions", Table::of_pairs(self.assumptions()));
        page
    }

    fn main_figures(&self) -> Pairs {
        let (TankPlacement { floor, plant, year, npv }, currency) = (&self.chosen, &self.inputs.currency);
        let money = |amount: f64| format!("{} {currency}", fixed(amount, 0));
        let volume = |cubic_metres| Quantity::Volume.of(cubic_metres).decimals(0);
        let best = if *floor == self.best_floor {
            "the best".into()
        } else {
            format!("floor {} is the best", self.best_floor)
        };
        let [above, whole] = [self.pumping_above, self.pumping_in_all].map(|pumping| {
            format!("{} % of the {} kWh", fixed(100.0 * pumping.offset, 1), fixed(pumping.kwh_per_year, 0))
        });
        let lcoe = self
            .lcoe_per_kwh()
            .map_or(String::new(), |cost| format!("; a kWh costs {} {currency} (LCOE)", rounded(cost)));
        let (fall, nozzle) =
            (Quantity::Length.of(plant.outfall.floor), Quantity::Diameter.of(plant.outfall.nozzle_bore()));
        let [energy, hours, starts] = [year.energy_kwh, year.running_hours, year.starts].map(|figure| fixed(figure, 0));
        let overflow_share = percent((1e4 * year.overflow / year.collected).round() / 1e4);
        vec![
            ("tank", text!("under floor {} ({}), {} above the turbine", floor.to_string(), best, fall)),
            ("nozzle", text!("{}, passing {} under a full tank", nozzle, Quantity::Flow.of(plant.flows[1]))),
            ("energy", text!("{} kWh, in {} h and {} starts", energy, hours, starts)),
            (
                "pumping offset",
                format!("{above} for floors {floor} to {}; {whole} for all", self.inputs.building.floors).into(),
            ),
            ("water", text!("{} collected", volume(year.collected))),
            ("overflow", text!("{}, {}", volume(year.overflow), overflow_share)),
            ("revenue", text!("{}, for a capital of {}", money(year.revenue), money(self.capital_cost()))),
            ("NPV", text!("{}: it {}{}", money(*npv), if *npv < 0.0 { "does not pay" } else { "pays" }, lcoe)),
        ]
    }

    fn release_table(&self) -> Table {
        let money = |name| Column::number(format!("{name}\n{}", self.inputs.currency), 0);
        let columns = [
            Column::text("release"),
            Column::number("energy\nkWh", 0),
            Column::measure("overflow\n", Quantity::Volume, 0),
            Column::number("starts", 0),
            money("revenue"),
            money("NPV"),
        ];
        let row = |(release, year, npv): &(Release, AnnualTotals, f64)| {
            row![data::release_name(*release), year.energy_kwh, year.overflow, year.starts, year.revenue, *npv]
        };
        Table::new(columns, self.releases.iter().map(row))
    }

    fn add_break_even(&self, page: &mut Page) {
        let paying = self.map.iter().filter(|cell| cell.npv >= 0.0).count();
        let [all, paying] = [self.map.len(), paying].map(|count| fixed(count as f64, 0));
        page.heading(format!("Of {all} other buildings, {paying} would pay"));
        let mut line = self.break_even.clone();
        line.dedup_by_key(|cell| cell.units_per_floor);
        if line.is_empty() {
            return;
        }
        let columns = [
            Column::text("floors"),
            Column::number("least units\na floor", 0),
            Column::number("tank floor", 0),
            Column::measure("tank\n", Quantity::Volume, 1),
            Column::number("turbine\nW", 0),
            Column::number("energy\nkWh", 0),
        ];
        let row = |cell: &MapCell| {
            let [floors, units, tank_floor] = [cell.floors, cell.units_per_floor, cell.tank_floor].map(f64::from);
            row![floors, units, tank_floor, cell.tank_volume_m3, cell.turbine_power_w, cell.energy_kwh_per_year]
        };
        page.table(Table::new(columns, line.iter().step_by(line.len().div_ceil(MOST_ROWS)).map(row)));
    }
}
