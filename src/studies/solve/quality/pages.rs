//! Water quality for people: its extremes and mass balance, its map and its series.

use super::QualityRecord;
use super::record::{Balance, QualityAt, QualitySummary};
use crate::solve::figures::{TANKS_TO_A_CHART, Trace};
use leat_core::network::{Analysis, Network, NodeId};
use leat_core::no_other_variant;
use leat_core::wording::{clock, list};
use leat_report::chart::{Chart, Series};
use leat_report::map::{Concern, Map, Scale};
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// How an analysis is spoken of.
struct Terms {
    heading: String,
    lowest: &'static str,
    highest: &'static str,
    concern: Concern,
}

/// The decimals that show a number of this size to four digits.
fn decimals(size: f64) -> usize {
    if size > 0.0 { (3.0 - size.log10().floor()).clamp(0.0, 9.0) as usize } else { 0 }
}

fn mass_table(Balance { unit, masses, .. }: &Balance) -> Table {
    let entries = [
        ("at the start", masses.initial),
        ("supplied", masses.supplied),
        ("by reaction", masses.formed),
        ("withdrawn", -masses.withdrawn),
        ("at the end", masses.stored),
    ];
    let size = entries.iter().map(|(_, mass)| mass.abs()).fold(0.0, f64::max);
    let (unit, factor) = match unit.as_str() {
        "mg" if size >= 1e6 => ("kg", 1e-6),
        "ug" | "µg" if size >= 1e6 => ("g", 1e-6),
        unit => (unit, 1.0),
    };
    let columns = [Column::text(""), Column::number(unit, decimals(factor * size))];
    Table::new(columns, entries.map(|(name, mass)| row![name, factor * mass]))
}

impl QualityRecord {
    #[deny(clippy::wildcard_enum_match_arm)]
    fn terms(&self, network: &Network) -> Terms {
        let (lowest, highest) = ("lowest", "highest");
        match self.transport.analysis() {
            Analysis::Age => {
                Terms { heading: "Water age".into(), lowest: "newest", highest: "oldest", concern: Concern::High }
            }
            Analysis::Trace(node) => Terms {
                heading: format!("Water from {}", network[node].id),
                lowest,
                highest,
                concern: Concern::Neither,
            },
            Analysis::Chemical => {
                // What decays is a disinfectant, and what grows is a by-product.
                let concern = match self.transport.mass_balance().formed {
                    0.0 => Concern::Neither,
                    ..0.0 => Concern::Low,
                    _ => Concern::High,
                };
                Terms { heading: network.quality.chemical.clone(), lowest, highest, concern }
            }
            _ => no_other_variant(),
        }
    }

    fn span_in_words(&self) -> String {
        format!("from {} to {}", clock(self.from_time), clock(self.transport.time()))
    }

    pub(in crate::solve) fn add_tables(&self, page: &mut Page, network: &Network) {
        let (QualitySummary { unit, lowest, highest, mass_balance, .. }, terms) =
            (self.summary(network), self.terms(network));
        let tanks: Vec<NodeId> =
            network.nodes().map(|(node, _)| node).filter(|&node| network[node].as_tank().is_some()).collect();
        let [lowest_in_tank, highest_in_tank] = self.extremes(network, &tanks);
        let mut extremes = [
            (terms.lowest, "at a customer", lowest),
            (terms.highest, "at a customer", highest),
            (terms.lowest, "in a tank", lowest_in_tank.filter(|_| terms.concern != Concern::High)),
            (terms.highest, "in a tank", highest_in_tank.filter(|_| terms.concern != Concern::Low)),
        ];
        if terms.concern == Concern::High {
            extremes.swap(0, 1);
        }
        let size = extremes.iter().filter_map(|(.., extreme)| Some(extreme.as_ref()?.value)).fold(0.0, f64::max);
        let rows = extremes.into_iter().filter_map(|(which, place, extreme)| {
            let QualityAt { value, node, time_s } = extreme?;
            Some(row![format!("{which} {place}"), value, node, clock(time_s)])
        });
        let columns =
            [Column::text(""), Column::number(unit, decimals(size)), Column::text("node"), Column::number("time", 0)];
        page.section(format!("{}, {}", terms.heading, self.span_in_words()), Table::new(columns, rows));

        if self.transport.analysis() == Analysis::Chemical {
            page.section("Mass balance", mass_table(&mass_balance));
        }
        page.text(format!("Mass is conserved to {:.0e} of the whole.", mass_balance.error.abs().max(f64::EPSILON)));
    }

    pub(in crate::solve) fn add_figures(&self, page: &mut Page, network: &Network) {
        let (Some(history), terms) = (&self.history, self.terms(network)) else { return };
        let unit = network.quality.result_unit();
        let value = |node: NodeId| match terms.concern {
            Concern::Low => self.nodes[node.index()].lowest.0,
            Concern::High => self.nodes[node.index()].highest.0,
            Concern::Neither => self.mean_at(node),
        };
        let by_value = |a: &&NodeId, b: &&NodeId| value(**a).total_cmp(&value(**b));
        let (which, marked) = match (terms.concern, self.transport.analysis()) {
            (Concern::Low, _) => ("lowest", self.customers.iter().min_by(by_value).copied()),
            (Concern::High, _) => ("highest", self.customers.iter().max_by(by_value).copied()),
            (Concern::Neither, Analysis::Trace(node)) => ("mean", Some(node)),
            (Concern::Neither, _) => ("mean", None),
        };
        let values: Vec<f64> = network.nodes().map(|(node, _)| value(node)).collect();
        let marks: Vec<_> = marked.into_iter().map(|node| (node, network[node].id.as_str())).collect();
        let named = if terms.concern == Concern::Neither {
            String::new()
        } else {
            format!(" The customer with the {which} is named.")
        };
        page.heading(format!("{} on the map and over time", terms.heading));
        page.map(
            Map::of_values(network, &values, Scale::Plain { unit: unit.into(), concern: terms.concern }, &marks),
            format!("Each junction's {which} value {}.{named}", self.span_in_words()),
        );

        let axis = format!("{}, {unit}", terms.heading);
        let line = |name: &str, trace: &Trace| Series::line(name, trace.points());
        let series: Vec<Series> = [terms.lowest, "mean", terms.highest]
            .iter()
            .zip(&history.customers)
            .map(|(name, trace)| line(name, trace))
            .collect();
        page.figure(
            Chart::plot_from_origin("hours", &axis, &series),
            "At the customers. The mean counts each junction alike.",
        );
        for tanks in history.tanks.chunks(TANKS_TO_A_CHART) {
            let ids: Vec<&str> = tanks.iter().map(|(node, _)| network[*node].id.as_str()).collect();
            let series: Vec<Series> = ids.iter().zip(tanks).map(|(id, (_, trace))| line(id, trace)).collect();
            page.figure(
                Chart::plot_from_origin("hours", &axis, &series),
                format!("In {} {}.", if ids.len() == 1 { "tank" } else { "tanks" }, list(&ids)),
            );
        }
    }
}
