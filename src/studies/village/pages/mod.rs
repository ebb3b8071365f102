//! The tables, map and charts of a village design.

mod data;
mod schematic;

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::{BillItem, VillageDesign};
use crate::equity::EquityReport;
use crate::pipework::grade_line;
use crate::solar::SolarPages;
use leat_core::Warning;
use leat_core::wording::Quantity::Length;
use leat_core::wording::{Text, clock, fixed, percent, rounded, text};
use leat_report::chart::{Chart, Series};
use leat_report::map::Map;
use leat_report::outcome::{Outcome, write_json_line};
use leat_report::page::Page;
use leat_report::table::{Cell, Column, Table, row};

impl Outcome for VillageDesign {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, self)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_houses(out)
    }
}

impl VillageDesign {
    fn equity(&self) -> EquityReport<'_> {
        EquityReport { equity: &self.supply.equity, criteria: &self.criteria.equity }
    }

    fn solar(&self) -> Option<SolarPages<'_>> {
        Some(SolarPages {
            site: self.criteria.solar.as_ref()?,
            installation: self.supply.installation.as_ref()?,
            supply: self.supply.pumped.as_ref()?,
        })
    }

    fn page(&self, is_whole: bool) -> Page {
        let mut page = Page::of_fluid(format!("Village supply: {}", self.title), &self.supply.network.fluid);
        let currency = self.currency().map_or(String::new(), |currency| format!(" {currency}"));
        let (total, pipe) = (fixed(self.total_cost(), 2), fixed(self.pipe_cost(), 2));
        page.text(format!("It costs {total}{currency}, of which {pipe} is pipe."));
        page.text(self.equity().verdict());
        if is_whole {
            self.add_map(&mut page);
            self.add_grade_line(&mut page);
        }
        page.section("Bill of materials", self.bill_table());
        page.section("Tiers", self.tier_table());
        if is_whole || self.criteria.tiers.is_none() {
            page.section("Pipes", self.pipe_table());
        }
        self.equity().add_to(&mut page, is_whole);
        if let Some(solar) = self.solar() {
            solar.add_installation(&mut page);
            if is_whole {
                solar.add_months(&mut page);
            }
            solar.add_supply(&mut page, is_whole);
        }
        if is_whole {
            self.add_cost_curve(&mut page);
            page.warnings(&self.warnings);
        }
        page.section("Assumptions, each beside the key that changes it", Table::of_pairs(self.assumptions()));
        page
    }

    fn bill_table(&self) -> Table {
        let columns = [
            Column::text("item"),
            Column::measure("length\n", Length, 1),
            Column::number("number", 0),
            Column::number(format!("cost\n{}", self.currency().unwrap_or_default()), 2),
        ];
        let row = |item: &BillItem| match item.unit {
            "m" => row![item.name.clone(), item.quantity, "", item.cost],
            _ => row![item.name.clone(), "", item.quantity, item.cost],
        };
        Table::new(columns, self.supply.bill.items.iter().map(row).chain([row!["total", "", "", self.total_cost()]]))
    }

    fn tier_table(&self) -> Table {
        let mut lengths = BTreeMap::<_, f64>::new();
        for pipe in self.pipe_rows() {
            if let Some(tier) = pipe.tier {
                *lengths.entry((tier, pipe.size)).or_default() += pipe.length_m;
            }
        }
        let rows = lengths.into_iter().map(|((tier, size), length)| {
            row![if tier == 0 { "transmission".into() } else { format!("tier {tier}") }, size, length]
        });
        Table::new([Column::text(""), Column::text("size"), Column::measure("length\n", Length, 1)], rows)
    }

    fn pipe_table(&self) -> Table {
        let names = ["pipe", "from", "to", "size"].map(Column::text);
        let figures = [Column::measure("length\n", Length, 1), Column::number("cost", 2)];
        let rows = self.pipe_rows().map(|pipe| row![pipe.id, pipe.from, pipe.to, pipe.size, pipe.length_m, pipe.cost]);
        Table::new(names.into_iter().chain(figures), rows)
    }

    fn add_map(&self, page: &mut Page) {
        let (network, equity) = (&self.supply.network, &self.supply.equity);
        let marks: Vec<_> = equity.shares.iter().map(|share| (share.house.node, equity.id(share))).collect();
        match Map::of_pressures(network, &equity.mean_pressures, &marks) {
            None => page.map(
                Map::of_pressures(&schematic::arrange(network), &equity.mean_pressures, &marks),
                "Mean pressures, with the houses ringed. There are no coordinates, so each node stands at its distance along the pipes.",
            ),
            drawn => page.map(drawn, "Mean pressures, with the houses ringed."),
        }
    }

    fn add_grade_line(&self, page: &mut Page) {
        let (network, equity) = (&self.supply.network, &self.supply.equity);
        let Some(worst) = equity.shares.iter().min_by(|a, b| a.burnt.total_cmp(&b.burnt)) else { return };
        let heads: Vec<f64> = network
            .nodes
            .iter()
            .zip(&equity.mean_pressures)
            .map(|(node, pressure)| node.elevation + pressure)
            .collect();
        let caption = format!("The mean grade line to {}, which has the least head to spare.", equity.id(worst));
        page.figure(grade_line::draw(network, &heads, worst.house.node, None), caption);
    }

    fn add_cost_curve(&self, page: &mut Page) {
        if self.cost_curve.is_empty() {
            return;
        }
        let columns = [Column::text("limit on the spread"), Column::number("total cost", 2)];
        let rows = self
            .cost_curve
            .iter()
            .map(|&(limit, cost)| row![rounded(limit), cost.map_or("no design is possible".into(), Cell::from)]);
        page.section("Cost against equity", Table::new(columns, rows));
        let points = self.cost_curve.iter().filter_map(|&(limit, cost)| Some((limit, cost?)));
        let own = [(self.criteria.equity.limit, self.total_cost())];
        let series = [Series::line("least cost found", points), Series::dots("this design", own)];
        page.figure(
            Chart::plot("limit on the spread", "total cost", &series),
            "Each point is a whole design of its own.",
        );
    }

    /// The assumptions, each with the key that changes it.
    fn assumptions(&self) -> Vec<(&'static str, Text)> {
        let mut rows = self.equity().assumptions();
        rows.extend(self.pipe_assumptions());
        if let Some(solar) = self.solar() {
            rows.push(("supply_time", text!("{} h a day", clock(self.criteria.supply_time as u64))));
            rows.extend(solar.assumptions());
        }
        rows
    }

    fn pipe_assumptions(&self) -> Vec<(&'static str, Text)> {
        let criteria = &self.criteria;
        let Some(catalogue) = &criteria.catalogue else {
            return vec![("catalogue", "none, so the pipes stay as they are".into())];
        };
        let sizes = catalogue.sizes.len().to_string();
        let mut pricing = text!("{} sizes, rated at static head; a fitting for each run of pipe", sizes);
        if catalogue.sizes.iter().any(|size| size.fitting_price.is_none()) {
            pricing.push(text!(", at the price of {} where the catalogue gives none", Length.of(1.0)));
        }
        let mut rows = vec![("catalogue", pricing)];
        if criteria.equity.is_random() {
            let share = percent(criteria.equity.service_quality);
            let quality = text!("{} of the time, each tap has more than too little and each pipe has pressure", share);
            rows.push(("service_quality", quality));
        }
        rows.push(match criteria.tiers {
            Some(tiers) => ("tiers", text!("{} and the transmission line, one size each", tiers.to_string())),
            None => ("stock_length", text!("sizes change after whole lengths of {}", Length.of(criteria.stock_length))),
        });
        rows
    }
}
