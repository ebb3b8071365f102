//! A retrofit study for people: the recommendation, and then what it rests on.

mod assumptions;
mod charts;
mod data;
mod headlines;
mod log;
mod money;
mod network;
mod recommendation;
mod service;
mod tender;
mod trip;

use super::{Retrofit, RetrofitSite};
use leat_core::wording::{Quantity, list};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

impl Retrofit {
    /// The summary, or the whole report with its map, charts and warnings.
    pub(super) fn page(&self, is_whole: bool) -> Page {
        let title = format!("Turbine retrofit: {}", self.title);
        let mut page =
            self.network().map_or_else(|| Page::new(&title), |network| Page::of_fluid(&title, &network.fluid));
        let other_warnings = self.add_recommendation(&mut page);
        page.section("Sites", self.energy_table());
        self.add_money(&mut page);
        if is_whole {
            self.add_map(&mut page);
        }
        self.add_specifications(&mut page, if is_whole { 25 } else { 3 });
        self.add_trips(&mut page, is_whole);
        if is_whole {
            self.add_cash_flow(&mut page);
        }
        page.section(format!("Sensitivity of the NPV of {}", self.sensitivity_subject().0), self.sensitivity_table());
        if is_whole {
            self.add_tornado(&mut page);
            self.add_site_charts(&mut page);
        }
        if let Some(log) = &self.log {
            log.add_to(&mut page, is_whole);
        }
        if let Some(found) = &self.analysis.network {
            network::add(&mut page, found, &self.assumptions, is_whole);
        }
        if let Some(equity) = self.equity() {
            page.heading("A fair share at every tap");
            page.text(equity.verdict());
            equity.add_to(&mut page, is_whole);
            page.section(
                "Assumptions of the taps, changed under \"village\" in the network",
                Table::of_pairs(equity.assumptions()),
            );
        }
        if is_whole {
            page.section(
                "Other warnings",
                Table::new([], other_warnings.iter().map(|warning| row![warning.text_with_times()])),
            );
        }
        let span_key = if self.network().is_some() { "duration" } else { "log" };
        page.section(
            "Assumptions, each beside the key that changes it",
            Table::of_pairs(self.assumption_rows(span_key)),
        );
        page
    }

    /// The name of the total's row, unless it would only repeat the one site.
    fn total_name(&self) -> Option<&'static str> {
        let chosen = self.total.sites.len();
        (chosen > 0 && self.sites.len() > 1).then_some(if chosen == self.sites.len() { "total" } else { "total of *" })
    }

    fn site_name(&self, site: &RetrofitSite) -> String {
        let is_marked = site.in_total && self.total.sites.len() < self.sites.len();
        format!("{}{}", site.id, if is_marked { " *" } else { "" })
    }

    fn energy_table(&self) -> Table {
        let columns = [
            Column::text(""),
            Column::text("\nnow"),
            Column::measure("flow\n", Quantity::Flow, 1),
            Column::measure("head\n", Quantity::Length, 2),
            Column::number("available\nkWh/year", 0),
            Column::number("energy\nkWh/year", 0),
            Column::number("power\nkW", 1),
            Column::text("\nmachine"),
        ];
        let rows = self.sites.iter().map(|site| {
            row![
                self.site_name(site),
                site.kind,
                site.mean_flow_m3s,
                site.usable_head_m,
                site.available_kwh_per_year,
                site.appraisal.energy_kwh_per_year,
                site.capacity_kw,
                &site.machine,
            ]
        });
        let total = self.total_name().map(|name| {
            let capacity: f64 = self.sites.iter().filter(|site| site.in_total).map(|site| site.capacity_kw).sum();
            row![
                name,
                "",
                "",
                "",
                self.total.available_kwh_per_year,
                self.total.appraisal.energy_kwh_per_year,
                capacity,
                ""
            ]
        });
        Table::new(columns, rows.chain(total))
    }

    /// The sites whose sensitivity is shown, and their NPV.
    fn sensitivity_subject(&self) -> (String, f64) {
        match self.sites.first() {
            Some(best) if self.total.sites.is_empty() => (best.id.clone(), best.appraisal.npv),
            _ => (list(&self.total.sites), self.total.appraisal.npv),
        }
    }

    fn sensitivity_table(&self) -> Table {
        let cases = self.analysis.sensitivity.iter();
        let rows = cases
            .map(|case| row![format!("{} by {}", case.assumption, case.change), case.npv_lowered, case.npv_raised]);
        Table::new([Column::text(""), Column::number("lowered", 0), Column::number("raised", 0)], rows)
    }
}
