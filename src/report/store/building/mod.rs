//! The outcome of a study of storage in a building.

mod assumptions;
mod data;
mod figures;

use std::io::{self, Write};

use super::cycle::{self, Pairs};
use crate::Warning;
use crate::report::Outcome;
use crate::report::csv::write_records;
use crate::report::page::Page;
use crate::report::table::Table;
use crate::storage::building::study::{Rival, RivalKind, Study};
use crate::storage::building::{BreakEven, CHANGES, COST_ITEMS, Findings, Plant, SchemeFindings};
use crate::wording::fixed;
use crate::wording::{list, rounded};

pub(crate) struct BuildingReport {
    pub title: String,
    pub description: Option<String>,
    pub study: Study,
    pub findings: Findings,
}

impl BuildingReport {
    fn page(&self, is_whole: bool) -> Page {
        let ((best, plant), height) = (self.chosen(), rounded(self.study.height));
        let name = best.scheme.name();
        let mut page = Page::new(&self.title);
        self.description.iter().for_each(|description| page.text(description));
        page.section(&format!("The cheapest scheme at {height} m: {name}"), Table::of_pairs(self.summary()));
        if is_whole {
            page.warnings(self.warnings());
        }
        page.section(&format!("Each scheme at {height} m"), self.schemes());
        if is_whole {
            page.section(&format!("Capital, {}", self.study.currency), self.capital());
            self.add_sweeps(&mut page);
        }
        page.section("Break-even", self.break_even());
        if is_whole {
            self.add_rivals(&mut page);
        }
        let heading = format!("{}/kWh from {name}, as one assumption changes", self.study.currency);
        page.section(&heading, sensitivities(best));
        if is_whole {
            self.add_sensitivities(&mut page);
        }
        cycle::add_losses(&mut page, &plant.cycle, is_whole);
        cycle::add_trial(&mut page, &plant.cycle, &self.findings.trial, is_whole);
        page.section("Assumptions", Table::of_pairs(self.assumptions()));
        page
    }
}

impl Outcome for BuildingReport {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        crate::report::write_json(out, "leat-building-storage-results", &self.document(), self.warnings())
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_records(out, self.findings.schemes.iter().flat_map(|found| self.sweep(found)))
    }

    fn warnings(&self) -> &[Warning] {
        &self.findings.warnings
    }
}

impl BuildingReport {
    fn chosen(&self) -> (&SchemeFindings, &Plant) {
        let (index, plant) = &self.findings.chosen;
        (&self.findings.schemes[*index], plant)
    }

    /// The schemes that work at the study's height.
    fn working(&self) -> impl Iterator<Item = (&SchemeFindings, &Plant)> {
        self.findings.schemes.iter().filter_map(|found| Some((found, found.plant.as_ref().ok()?)))
    }

    fn summary(&self) -> Pairs {
        let ((_, plant), currency) = (self.chosen(), &self.study.currency);
        let mut pairs = cycle::summary(&plant.cycle);
        let [bore, velocity] = [plant.waterway.pipe.diameter, plant.cycle.turbine.velocity].map(rounded);
        pairs.push(("penstock", format!("{bore} m, at {velocity} m/s")));
        pairs.push(("levelised cost", format!("{} {currency} for each kWh delivered", rounded(plant.levelised_cost))));
        pairs.extend(self.study.rivals.iter().map(|rival| {
            let cost = plant.cost_of(rival, &self.study);
            let verdict = if cost < plant.levelised_cost { "cheaper" } else { "no cheaper" };
            (rival.name(), format!("{} {currency} for the same service, which is {verdict}", rounded(cost)))
        }));
        pairs
    }

    fn schemes(&self) -> Table {
        let row = |(found, plant): (&SchemeFindings, &Plant)| {
            let own = [
                found.scheme.name(),
                fixed(plant.cycle.turbine_power() / 1e3, 1),
                fixed(plant.kwh_per_cycle(), 1),
                fixed(100.0 * plant.cycle.efficiency(), 1),
                fixed(plant.project.capital, 0),
                fixed(plant.storage_cost(), 0),
                fixed(plant.levelised_cost, 3),
            ];
            own.into_iter()
                .chain(self.study.rivals.iter().map(|rival| fixed(plant.cost_of(rival, &self.study), 3)))
                .collect()
        };
        let currency = &self.study.currency;
        let plain = ["scheme", "power\nkW", "cycle\nkWh", "round trip\n%"].map(String::from);
        let per_kwh = ["storage", "levelised"].into_iter().chain(self.study.rivals.iter().map(Rival::name));
        let money =
            [format!("capital\n{currency}")].into_iter().chain(per_kwh.map(|name| format!("{name}\n{currency}/kWh")));
        untyped(plain.into_iter().chain(money).collect(), self.working().map(row).collect())
    }

    fn capital(&self) -> Table {
        let headings = ["scheme"].into_iter().chain(COST_ITEMS).map(|item| item.replace('_', " "));
        let row = |(found, plant): (&SchemeFindings, &Plant)| {
            [found.scheme.name()].into_iter().chain(plant.costs.map(|cost| fixed(cost, 0))).collect()
        };
        untyped(headings.collect(), self.working().map(row).collect())
    }

    fn break_even(&self) -> Table {
        let row = |found: &SchemeFindings, rival: &Rival, even: &BreakEven| {
            let spans: Vec<_> = even.spans.iter().map(|span| format!("{} m", span.map(rounded).join(" to "))).collect();
            let heights = if spans.is_empty() { "none".into() } else { list(&spans) };
            let unit = if matches!(rival.kind, RivalKind::Battery { .. }) { "kWh" } else { "kW" };
            let price =
                even.price.map_or("-".into(), |price| format!("{} {}/{unit}", fixed(price, 0), self.study.currency));
            vec![found.scheme.name(), rival.name().into(), heights, price]
        };
        let rows = self.study.rivals.iter().enumerate().flat_map(|(index, rival)| {
            self.findings.schemes.iter().map(move |found| row(found, rival, &found.break_even[index]))
        });
        let [low, high] = [self.study.heights.first(), self.study.heights.last()].map(|end| fixed(end.copied(), 0));
        let heights = format!("heights from {low} to {high} m\nat which it is cheaper");
        let price = format!("the rival's price above\nwhich it wins at {} m", rounded(self.study.height));
        Table::untyped(&["scheme", "against", &heights, &price], rows)
    }
}

fn sensitivities(found: &SchemeFindings) -> Table {
    let changes =
        CHANGES.map(|change| if change == 0.0 { "as given".into() } else { format!("{:+.0} %", 100.0 * change) });
    let rows = found.sensitivities.iter().map(|varied| {
        [varied.assumption.into()].into_iter().chain(varied.levelised_cost_per_kwh.map(|cost| fixed(cost, 3))).collect()
    });
    untyped(["assumption".into()].into_iter().chain(changes).collect(), rows.collect())
}

fn untyped(headings: Vec<String>, rows: Vec<Vec<String>>) -> Table {
    Table::untyped(&headings.iter().map(String::as_str).collect::<Vec<_>>(), rows)
}
