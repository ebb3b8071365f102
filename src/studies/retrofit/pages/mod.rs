//! A retrofit study for people: the recommendation, and then what it rests on.

mod assumptions;
mod charts;
mod data;
mod log;
mod network;

use super::analysis::RetrofitAnalysis;
use super::selection::SelectionBasis;
use super::turbines::Unit;
use super::{Retrofit, RetrofitSite, SizedSite};
use crate::economics::Appraisal;
use leat_core::wording::{Quantity, Text, count, fixed, list, rounded, text};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

impl Retrofit {
    /// The summary, or the whole report with its map, charts and warnings.
    pub(super) fn page(&self, is_whole: bool) -> Page {
        let title = format!("Turbine retrofit: {}", self.title);
        let mut page =
            self.network().map_or_else(|| Page::new(&title), |network| Page::of_fluid(&title, &network.fluid));
        page.heading("Recommendation");
        page.text(self.recommendation());
        for warning in self.proof().iter().flat_map(|proof| &proof.warnings) {
            page.text(text!("But {}.", warning.text_with_times()));
        }
        if is_whole {
            self.add_map(&mut page);
        }
        page.section("Sites", self.energy_table());
        page.section(format!("Money, in {}", self.assumptions.money.currency), self.money_table());
        let machines = self.analysis.chosen().filter_map(|site| Some((&site.site.id, specification(site)?)));
        page.section("Machines to ask for", Table::of_pairs(machines));
        if is_whole {
            self.add_cash_flow(&mut page);
        }
        page.section("Sensitivity of the NPV", self.sensitivity_table());
        if is_whole {
            self.add_tornado(&mut page);
            self.add_site_charts(&mut page);
        }
        if let Some(log) = &self.log {
            log.add_to(&mut page, is_whole);
        }
        if let Some(found) = &self.analysis.network {
            network::add(&mut page, found, &self.assumptions, if is_whole { 20 } else { 3 });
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
            page.warnings(&self.warnings);
        }
        let span_key = if self.network().is_some() { "duration" } else { "log" };
        page.section(
            "Assumptions, each beside the key that changes it",
            Table::of_pairs(self.assumption_rows(span_key)),
        );
        page
    }

    fn recommendation(&self) -> String {
        let RetrofitAnalysis { total, basis, sites, .. } = &self.analysis;
        let ids = list(&self.total.sites);
        let amount = |amount: f64| format!("{} {}", fixed(amount, 0), self.currency());
        let opening = match basis {
            _ if sites.is_empty() => return "No valve, turbine or full tank throttles any head in this run.".into(),
            SelectionBasis::WithinBudget if ids.is_empty() => return "No site that pays fits the budget.".into(),
            _ if ids.is_empty() => {
                return format!("Of {} studied, none pays on these assumptions.", count(sites.len(), "site"));
            }
            SelectionBasis::Named => format!("Turbines at the sites named, {ids}, would"),
            SelectionBasis::Paying => format!("Build the sites that pay: {ids}. They would"),
            SelectionBasis::WithinBudget => {
                format!("Within {}, build {ids}. They would", amount(self.assumptions.budget.unwrap_or(0.0)))
            }
        };
        let verdict = match (total.npv > 0.0, total.payback_years) {
            (true, Some(years)) => format!("They pay back in {years:.1} years"),
            _ => "They do not pay".into(),
        };
        format!(
            "{opening} make {} kWh a year for a capital cost of {}, and avoid {} t of CO₂ a year. {verdict}, with an NPV of {} over {}.",
            fixed(total.energy_kwh_per_year, 0),
            amount(total.capital_cost),
            fixed(self.total.co2_avoided_kg_per_year / 1000.0, 1),
            amount(total.npv),
            count(self.assumptions.finance.years as usize, "year"),
        )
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

    fn money_table(&self) -> Table {
        let columns = [
            Column::text(""),
            Column::number("\ncapital", 0),
            Column::number("revenue\na year", 0),
            Column::number("upkeep\na year", 0),
            Column::number("payback\nyears", 1),
            Column::number("IRR\n%", 1),
            Column::number("cost\na kWh", 3),
            Column::number("\nNPV", 0),
            Column::text(""),
        ];
        let row_of = |name: &str, appraisal: &Appraisal| {
            row![
                name,
                appraisal.capital_cost,
                appraisal.revenue_per_year,
                appraisal.upkeep_per_year,
                appraisal.payback_years,
                appraisal.irr.map(|irr| 100.0 * irr),
                appraisal.levelised_cost_per_kwh,
                appraisal.npv,
                if appraisal.npv > 0.0 { "pays" } else { "does not pay" },
            ]
        };
        let sites = self.sites.iter().filter(|site| site.has_machine());
        let rows = sites.map(|site| row_of(&self.site_name(site), &site.appraisal));
        Table::new(columns, rows.chain(self.total_name().map(|name| row_of(name, &self.total.appraisal))))
    }

    fn sensitivity_table(&self) -> Table {
        let cases = self.analysis.sensitivity.iter();
        let rows = cases
            .map(|case| row![format!("{} by {}", case.assumption, case.change), case.npv_lowered, case.npv_raised]);
        Table::new([Column::text(""), Column::number("lowered", 0), Column::number("raised", 0)], rows)
    }
}

/// What to tell a supplier.
fn specification(site: &SizedSite) -> Option<Text> {
    let machine = &site.plant.as_ref()?.machine;
    let point = |flow: f64, head: f64| text!("{} at {}", Quantity::Flow.of(flow), Quantity::Length.of(head));
    let (name, each) = (machine.name(), if machine.count > 1 { "each " } else { "" });
    match &machine.unit {
        Unit::Pat(pat) => {
            let pumps = pat.as_pump().map(|pump| text!("{} by {}", point(pump.flow_m3s, pump.head_m), pump.method));
            Some(text!(
                "{}, {}best at {} as a turbine. As a pump that is {}.",
                name,
                each,
                point(pat.flow, pat.head),
                Text::join(pumps, ", or ")
            ))
        }
        Unit::Runner(runner) => Some(text!("{} turbine for {}.", name, point(runner.flow, runner.head))),
        Unit::Pico(set) => Some(text!(
            "{}, {}with a nozzle of {} and a load of {} Ω, for {}.",
            name,
            each,
            Quantity::Diameter.of(set.jet.diameter()),
            rounded(set.load),
            point(set.jet.flow(), set.head_at(set.jet.flow()))
        )),
        Unit::Stock(_) => Some(text!("{}, from the catalogue.", name)),
        Unit::Constant { .. } | Unit::Modelled(_) => None,
    }
}
