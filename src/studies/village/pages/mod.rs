//! The tables, drawings and charts of a village design.

mod data;
mod drawings;
mod lines;
mod scheme;

use std::collections::BTreeMap;
use std::io::{self, Write};

use self::drawings::Drawings;
use super::{BillItem, VillageDesign};
use crate::equity::EquityReport;
use crate::solar::SolarPages;
use leat_core::Warning;
use leat_core::wording::Quantity::{Length, Pressure};
use leat_core::wording::{Text, clock, count, fixed, percent, rounded, text};
use leat_report::chart::{Chart, Series};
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
        let each = self.cost_per_person().map(|cost| format!(" That is {} for each person.", fixed(cost, 2)));
        page.text(format!("It costs {total}{currency}, of which {pipe} is the pipe laid.{}", each.unwrap_or_default()));
        page.text(self.equity().verdict());
        self.dry_verdict().into_iter().for_each(|verdict| page.text(verdict));
        if is_whole {
            page.warnings(&self.warnings);
        }
        self.add_water_balance(&mut page, is_whole);
        page.section("Bill of materials", self.bill_table());
        if let Some(drawings) = is_whole.then(|| Drawings::of(self)).flatten() {
            drawings.add_to(&mut page);
        }
        page.section("Valves and tanks", self.valve_table());
        page.section("Tiers", self.tier_table());
        if is_whole || self.criteria.tiers.is_none() {
            page.section("Pipes", self.pipe_table());
        }
        self.equity().add_to(&mut page, is_whole);
        if self.criteria.catalogue.is_some() {
            page.section("The cost of each house", self.house_cost_table());
        }
        if let Some(solar) = self.solar() {
            solar.add_installation(&mut page);
            if is_whole {
                solar.add_months(&mut page);
            }
            solar.add_supply(&mut page, is_whole);
        }
        if is_whole {
            self.add_cost_curve(&mut page);
        }
        page.section("Assumptions, each beside the key that changes it", Table::of_pairs(self.assumptions()));
        page
    }

    /// Which house is dry most often, and what a limit on that costs.
    fn dry_verdict(&self) -> Option<String> {
        let equity = &self.supply.equity;
        let driest = equity.shares.iter().max_by(|a, b| a.after.chance_dry().total_cmp(&b.after.chance_dry()))?;
        let mut verdict = match 100.0 * driest.after.chance_dry() {
            ..0.05 => "No open tap is dry for as much as 0.1 % of the time.".into(),
            often => format!("The driest house, {}, gets nothing at {often:.1} % of its openings.", equity.id(driest)),
        };
        if let Some((limit, without)) = self.criteria.equity.max_dry.zip(self.cost_without_dry_limit) {
            let price = fixed((self.total_cost() - without).max(0.0), 2);
            verdict += &format!(" The limit of {} on that adds {price} to the cost.", percent(limit));
        }
        self.criteria.equity.is_random().then_some(verdict)
    }

    fn bill_table(&self) -> Table {
        let columns = [
            Column::text("item"),
            Column::measure("length\n", Length, 1),
            Column::number("number", 0),
            Column::number("price", 2),
            Column::number(format!("cost\n{}", self.currency().unwrap_or_default()), 2),
            Column::text(""),
        ];
        let row = |item: &BillItem| {
            let name = item.name.clone();
            match (item.pieces.zip(item.piece_length_m), item.laid_m) {
                (Some((pieces, length)), Some(laid)) => {
                    let kind = if length > 13.0 { "rolls" } else { "lengths" };
                    let name = text!("{}, in {} of {}", name, kind, Length.of(length));
                    let note = text!("{} is laid", Length.of(laid).decimals(0));
                    row![name, item.quantity, pieces as f64, item.unit_price * length, item.cost, note]
                }
                _ if item.unit == "m" => row![name, item.quantity, "", "", item.cost, ""],
                _ => {
                    let note = if item.price_is_estimated { "estimated" } else { "" };
                    row![name, "", item.quantity, item.unit_price, item.cost, note]
                }
            }
        };
        let total = row!["total", "", "", "", self.total_cost(), ""];
        Table::new(columns, self.supply.bill.items.iter().map(row).chain([total]))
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
        let figures = [
            Column::measure("length\n", Length, 1),
            Column::number("cost", 2),
            Column::measure("static\n", Pressure, 0),
            Column::measure("rating\n", Pressure, 0),
        ];
        let rows = self.pipe_rows().map(|pipe| {
            row![pipe.id, pipe.from, pipe.to, pipe.size, pipe.length_m, pipe.cost, pipe.max_static_m, pipe.rating_m]
        });
        Table::new(names.into_iter().chain(figures), rows)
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
        if self.solar().is_some() || (self.balance.is_some() && self.criteria.population.is_none()) {
            rows.push(("supply_time", text!("{} h a day", clock(self.criteria.supply_time as u64))));
        }
        rows.extend(self.solar().into_iter().flat_map(|solar| solar.assumptions()));
        rows
    }

    fn pipe_assumptions(&self) -> Vec<(&'static str, Text)> {
        let criteria = &self.criteria;
        let Some(catalogue) = &criteria.catalogue else {
            return vec![("catalogue", "none, so the pipes stay as they are".into())];
        };
        let ratings = match catalogue.sizes.iter().filter(|size| size.rating.is_some()).count() {
            0 => "with no pressure classes, so none is checked".into(),
            all if all == catalogue.sizes.len() => "rated at static head".into(),
            some => format!("of which {some} have a class that is checked at static head"),
        };
        let pricing = text!("{}, {}", count(catalogue.sizes.len(), "size"), ratings);
        let mut rows = vec![("catalogue", pricing)];
        if criteria.equity.is_random() {
            let share = percent(criteria.equity.service_quality);
            let quality = text!("{} of the time, each tap has more than too little", share);
            rows.push(("service_quality", quality));
        }
        rows.extend(self.scheme_assumptions());
        rows.push(match criteria.tiers {
            Some(tiers) => ("tiers", text!("{} and the transmission line, one size each", tiers.to_string())),
            None => ("stock_length", text!("sizes change after whole lengths of {}", Length.of(criteria.stock_length))),
        });
        rows
    }
}
