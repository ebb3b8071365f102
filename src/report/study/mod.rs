//! A retrofit study for people: the recommendation, and then what it rests on.

pub(super) mod assumptions;
pub(crate) mod data;
mod figures;
mod network;

use std::io::{self, Write};

use super::Outcome;
use super::page::Page;
use super::table::Table;
use crate::Warning;
use crate::economics::Appraisal;
use crate::network::Network;
use crate::recovery::turbines::Unit;
use crate::recovery::{Choice, Findings, SiteStudy, Study};
use crate::studies::equity::EquityReport;
use crate::wording::fixed;
use crate::wording::{count, list, litres_per_second, rounded};

/// What a study's outputs are made from.
#[derive(Clone, Copy)]
pub(crate) struct StudyReport<'a> {
    pub title: &'a str,
    pub network: Option<&'a Network>,
    pub study: &'a Study,
    pub findings: &'a Findings,
    /// For a network with taps.
    pub equity: Option<EquityReport<'a>>,
    pub warnings: &'a [Warning],
}

fn per_cent(share: Option<f64>) -> String {
    fixed(share.map(|share| 100.0 * share), 1)
}

impl StudyReport<'_> {
    fn page(&self, is_whole: bool) -> Page {
        let title = format!("Turbine retrofit: {}", self.title);
        let mut page = self.network.map_or_else(|| Page::new(&title), |network| Page::of_fluid(&title, &network.fluid));
        page.heading("Recommendation");
        page.text(self.recommendation());
        for doubt in self.findings.network.iter().flat_map(|found| &found.proof).flat_map(|proof| &proof.warnings) {
            page.text(format!("But {doubt}."));
        }
        if is_whole {
            self.add_map(&mut page);
        }
        page.section("Sites", self.energy_table());
        page.section(&format!("Money, in {}", self.study.money.currency), self.money_table());
        page.section(
            "Machines to ask for",
            Table::of_pairs(self.findings.chosen().filter_map(|site| Some((&site.site.id, order(site)?)))),
        );
        if is_whole {
            self.add_cash(&mut page);
        }
        let swings = self.findings.sensitivity.iter();
        let swings = swings.map(|swing| {
            vec![
                format!("{} by {}", swing.assumption, swing.change),
                fixed(swing.npv_lowered, 0),
                fixed(swing.npv_raised, 0),
            ]
        });
        page.section("Sensitivity of the NPV", Table::untyped(&["", "lowered", "raised"], swings));
        if is_whole {
            self.add_tornado(&mut page);
            self.add_site_figures(&mut page);
        }
        if let Some(found) = &self.findings.network {
            network::add(&mut page, found, self.study, if is_whole { 20 } else { 3 });
        }
        if let Some(equity) = self.equity {
            page.heading("A fair share at every tap");
            page.text(equity.verdict());
            equity.add_to(&mut page, is_whole);
            page.section(
                "Assumptions of the taps, changed under \"village\" in the network",
                Table::of_pairs(equity.assumptions()),
            );
        }
        if is_whole {
            page.warnings(self.warnings);
        }
        page.section("Assumptions, each changed with --set KEY=VALUE", Table::of_pairs(self.assumptions()));
        page
    }
}

impl Outcome for StudyReport<'_> {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_document(out)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_sites_csv(out)
    }

    fn warnings(&self) -> &[Warning] {
        self.warnings
    }
}

impl StudyReport<'_> {
    fn recommendation(&self) -> String {
        let Findings { total, choice, sites, .. } = self.findings;
        let (money, ids) =
            (&self.study.money.currency.code, self.findings.chosen().map(|site| &site.site.id).collect::<Vec<_>>());
        let (ids, amount) = (list(&ids), |amount: f64| format!("{} {money}", fixed(amount, 0)));
        let opening = match choice {
            _ if sites.is_empty() => return "No valve, turbine or full tank throttles any head in this run.".into(),
            Choice::WithinBudget if ids.is_empty() => return "No site that pays fits the budget.".into(),
            _ if ids.is_empty() => {
                return format!("Of {} studied, none pays on these assumptions.", count(sites.len(), "site"));
            }
            Choice::Named => format!("Turbines at the sites named, {ids}, would"),
            Choice::Paying => format!("Build the sites that pay: {ids}. They would"),
            Choice::WithinBudget => {
                format!("Within {}, build {ids}. They would", amount(self.study.budget.unwrap_or(0.0)))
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
            fixed(total.energy_kwh_per_year * self.study.co2_kg_per_kwh / 1000.0, 1),
            amount(total.npv),
            count(self.study.finance.years as usize, "year"),
        )
    }

    fn total_name(&self) -> Option<String> {
        let chosen = self.findings.chosen().count();
        (chosen > 0 && self.findings.sites.len() > 1)
            .then(|| if chosen == self.findings.sites.len() { "total".into() } else { "total of *".into() })
    }

    fn site_name(&self, site: &SiteStudy) -> String {
        let is_marked = site.is_chosen && self.findings.sites.iter().any(|other| !other.is_chosen);
        format!("{}{}", site.site.id, if is_marked { " *" } else { "" })
    }

    fn energy_table(&self) -> Table {
        let kilowatts = |site: &SiteStudy| site.plant.as_ref().map_or(0.0, |plant| plant.capacity / 1000.0);
        let rows = self.findings.sites.iter().map(|site| {
            vec![
                self.site_name(site),
                site.site.kind.into(),
                fixed(site.duty.mean_flow() * 1000.0, 1),
                fixed(site.duty.mean_head(), 2),
                fixed(site.duty.available_kwh, 0),
                fixed(site.appraisal.energy_kwh_per_year, 0),
                fixed(kilowatts(site), 1),
                site.plant.as_ref().map_or("none".into(), |plant| plant.machine.name()),
            ]
        });
        let total = self.total_name().map(|name| {
            let (available, power) = self
                .findings
                .chosen()
                .fold((0.0, 0.0), |sums, site| (sums.0 + site.duty.available_kwh, sums.1 + kilowatts(site)));
            let energy = self.findings.total.energy_kwh_per_year;
            [name]
                .into_iter()
                .chain(vec![String::new(); 3])
                .chain([fixed(available, 0), fixed(energy, 0), fixed(power, 1), String::new()])
                .collect()
        });
        let headings =
            ["", "\nnow", "flow\nL/s", "head\nm", "available\nkWh/year", "energy\nkWh/year", "power\nkW", "\nmachine"];
        Table::untyped(&headings, rows.chain(total))
    }

    fn money_table(&self) -> Table {
        let row = |name: String, appraisal: &Appraisal| {
            vec![
                name,
                fixed(appraisal.capital_cost, 0),
                fixed(appraisal.revenue_per_year, 0),
                fixed(appraisal.upkeep_per_year, 0),
                fixed(appraisal.payback_years, 1),
                per_cent(appraisal.irr),
                fixed(appraisal.levelised_cost_per_kwh, 3),
                fixed(appraisal.npv, 0),
                if appraisal.npv > 0.0 { "pays" } else { "does not pay" }.into(),
            ]
        };
        let sites = self.findings.sites.iter().filter(|site| site.plant.is_some());
        let rows = sites
            .map(|site| row(self.site_name(site), &site.appraisal))
            .chain(self.total_name().map(|name| row(name, &self.findings.total)));
        Table::untyped(
            &[
                "",
                "\ncapital",
                "revenue\na year",
                "upkeep\na year",
                "payback\nyears",
                "IRR\n%",
                "cost\na kWh",
                "\nNPV",
                "",
            ],
            rows,
        )
    }
}

/// What to tell a supplier.
fn order(site: &SiteStudy) -> Option<String> {
    let machine = &site.plant.as_ref()?.machine;
    let point = |flow: f64, head: f64| format!("{} at {} m", litres_per_second(flow), rounded(head));
    let (name, each) = (machine.name(), if machine.count > 1 { "each " } else { "" });
    match &machine.unit {
        Unit::Pat(pat) => {
            let pumps = pat.as_pump().map(|pump| format!("{} by {}", point(pump.flow_m3s, pump.head_m), pump.method));
            Some(format!(
                "{name}, {each}best at {} as a turbine. As a pump that is {}.",
                point(pat.flow, pat.head),
                pumps.join(", or ")
            ))
        }
        Unit::Runner(runner) => Some(format!("{name} turbine for {}.", point(runner.flow, runner.head))),
        Unit::Pico(set) => Some(format!(
            "{name}, {each}with a nozzle of {} mm and a load of {} Ω, for {}.",
            rounded(1e3 * set.jet.diameter()),
            rounded(set.load),
            point(set.jet.flow(), set.head_at(set.jet.flow()))
        )),
        Unit::Stock(_) => Some(format!("{name}, from the catalogue.")),
        Unit::Constant { .. } | Unit::Modelled(_) => None,
    }
}
