//! The pages of a study of storage in a building.

mod assumptions;
mod data;
mod figures;

use super::inputs::AlternativeKind;
use super::plant::COST_ITEMS;
use super::sensitivity::CHANGES;
use super::{BuildingStorage, SchemeResult, StoragePlant};
use crate::storage::pages::{Pairs, cycle, storage_outcome};
use leat_core::wording::{Quantity, Text, fixed, rounded, text};
use leat_report::page::Page;
use leat_report::table::{Cell, Column, Table, row};

storage_outcome!(BuildingStorage, "leat-building-storage-results");

impl BuildingStorage {
    fn page(&self, is_whole: bool) -> Page {
        let (name, height, currency) = (self.scheme(), Quantity::Length.of(self.inputs.height), &self.inputs.currency);
        let mut page = Page::new(&self.inputs.title);
        if let Some(description) = &self.inputs.description {
            page.text(description);
        }
        page.section(text!("The cheapest scheme at {}: {}", height, &name), Table::of_pairs(self.main_figures()));
        if is_whole {
            page.warnings(&self.warnings);
        }
        page.section(text!("Each scheme at {}", height), self.scheme_table());
        if is_whole {
            page.section(format!("Capital, {currency}"), self.capital_table());
            self.add_sweeps(&mut page);
        }
        page.section("Break-even", self.break_even_table());
        if is_whole {
            self.add_alternatives(&mut page);
        }
        page.section(format!("{currency}/kWh from {name}, as one assumption changes"), self.sensitivity_table());
        if is_whole {
            self.add_sensitivities(&mut page);
        }
        cycle::add_losses(&mut page, &self.plant.cycle, is_whole);
        cycle::add_simulation(&mut page, &self.plant.cycle, &self.simulation, is_whole);
        page.section("Assumptions", Table::of_pairs(self.assumptions()));
        page
    }

    /// The schemes that work at the building's height.
    fn working(&self) -> impl Iterator<Item = (&SchemeResult, &StoragePlant)> {
        self.schemes.iter().filter_map(|result| Some((result, result.plant.as_ref().ok()?)))
    }

    fn main_figures(&self) -> Pairs {
        let (plant, currency) = (&self.plant, &self.inputs.currency);
        let diameter = Quantity::Length.of(plant.waterway.pipe.diameter);
        let mut pairs = cycle::summary(&plant.cycle);
        pairs.push(("penstock", text!("{}, at {}", diameter, Quantity::Velocity.of(plant.cycle.turbine.velocity))));
        pairs.push(("levelised cost", text!("{} {} for each kWh delivered (LCOS)", rounded(plant.lcos), currency)));
        for (alternative, &lcoe) in self.inputs.alternatives.iter().zip(&plant.alternative_lcoes) {
            let verdict = if lcoe < plant.lcos { "cheaper" } else { "no cheaper" };
            let words = text!("{} {} for the same service, which is {}", rounded(lcoe), currency, verdict);
            pairs.push((alternative.name(), words));
        }
        pairs
    }

    fn scheme_table(&self) -> Table {
        let currency = &self.inputs.currency;
        let per_kwh = |name: &str, decimals| Column::number(format!("{name}\n{currency}/kWh"), decimals);
        let mut columns = vec![
            Column::text("scheme"),
            Column::number("power\nkW", 1),
            Column::number("cycle\nkWh", 1),
            Column::number("round trip\n%", 1),
            Column::number(format!("capital\n{currency}"), 0),
            per_kwh("storage", 0),
            per_kwh("levelised", 3),
        ];
        columns.extend(self.inputs.alternatives.iter().map(|alternative| per_kwh(alternative.name(), 3)));
        let rows = self.working().map(|(result, plant)| {
            let mut cells = row![
                result.scheme.name(),
                plant.cycle.turbine_power() / 1e3,
                plant.kwh_per_cycle(),
                100.0 * plant.cycle.efficiency(),
                plant.project.capital,
                plant.storage_cost(),
                plant.lcos,
            ];
            cells.extend(plant.alternative_lcoes.iter().copied().map(Cell::from));
            cells
        });
        Table::new(columns, rows)
    }

    fn capital_table(&self) -> Table {
        let items = COST_ITEMS.map(|item| Column::number(item.replace('_', " "), 0));
        let rows = self
            .working()
            .map(|(result, plant)| [row![result.scheme.name()], plant.costs.map(Cell::from).into()].concat());
        Table::new([Column::text("scheme")].into_iter().chain(items), rows)
    }

    fn break_even_table(&self) -> Table {
        let length = |metres| Quantity::Length.of(metres);
        let mut rows = Vec::new();
        for (index, alternative) in self.inputs.alternatives.iter().enumerate() {
            let unit = if matches!(alternative.kind, AlternativeKind::Battery { .. }) { "kWh" } else { "kW" };
            for result in &self.schemes {
                let even = &result.break_even[index];
                let spans =
                    even.spans.iter().map(|&[low, high]| text!("{} to {}", length(low).without_unit(), length(high)));
                let heights = if even.spans.is_empty() { "none".into() } else { Text::join(spans, " and ") };
                let price = even
                    .price
                    .map_or("-".into(), |price| format!("{} {}/{unit}", fixed(price, 0), self.inputs.currency));
                rows.push(row![result.scheme.name(), alternative.name(), heights, price]);
            }
        }
        let heights = &self.inputs.heights;
        let [low, high] = [heights[0], heights[heights.len() - 1]].map(|end| length(end).decimals(0));
        let columns = [
            Column::text("scheme"),
            Column::text("against"),
            Column::text(text!("heights from {} to {}\nat which it is cheaper", low.without_unit(), high)),
            Column::text(text!("the alternative's price\nabove which it wins at {}", length(self.inputs.height))),
        ];
        Table::new(columns, rows)
    }

    fn sensitivity_table(&self) -> Table {
        let changes = CHANGES.map(|change| {
            Column::number(if change == 0.0 { "as given".into() } else { format!("{:+.0} %", 100.0 * change) }, 3)
        });
        let cases = self.schemes[self.chosen].sensitivities.iter();
        let rows =
            cases.map(|case| [row![case.assumption], case.levelised_cost_per_kwh.map(Cell::from).into()].concat());
        Table::new([Column::text("assumption")].into_iter().chain(changes), rows)
    }
}
