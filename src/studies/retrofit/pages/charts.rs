//! The map and charts of a study's report.

use crate::retrofit::{Place, Retrofit, RunRecord, SizedSite};
use leat_core::network::{Component, Network, NodeId, NodeKind};
use leat_core::wording::Quantity;
use leat_report::chart::{Axis, Chart, Series};
use leat_report::map::Map;
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// Sites beyond this many get no charts of their own.
const MOST_SITES: usize = 25;

impl Retrofit {
    fn network_and_run(&self) -> Option<(&Network, &RunRecord)> {
        Some((self.network()?, &self.analysis.network.as_ref()?.run))
    }

    pub(super) fn add_map(&self, page: &mut Page) {
        let Some((network, run)) = self.network_and_run() else { return };
        let sites = self.analysis.sites.iter().take(MOST_SITES);
        let marks: Vec<_> =
            sites.filter_map(|site| Some((ends(network, run, site)?[0], site.site.id.as_str()))).collect();
        let pressures: Vec<f64> = run.nodes.iter().map(|node| node.lowest_pressure).collect();
        page.map(Map::of_pressures(network, &pressures, &marks), "The sites, and each junction's lowest pressure.");
    }

    pub(super) fn add_cash_flow(&self, page: &mut Page) {
        if self.analysis.chosen().next().is_none() {
            return;
        }
        let (cash, rate) = (&self.analysis.total.cash_flow, self.assumptions.finance.discount_rate);
        let discounted = cash.0.iter().zip(0..).scan(0.0, |total, (amount, year)| {
            *total += amount / (1.0 + rate).powi(year);
            Some(*total)
        });
        let years = || (0..).map(f64::from);
        let series = [
            Series::line("cash", years().zip(cash.cumulative())),
            Series::line("discounted", years().zip(discounted.clone())),
        ];
        page.heading("Cash flow");
        page.figure(
            Chart::plot("year", self.currency(), &series),
            "Cumulative cash of the chosen sites. The discounted line ends at the NPV.",
        );
        let rows = (0..).zip(&cash.0).zip(cash.cumulative().zip(discounted));
        let rows = rows
            .map(|((year, &net), (total, discounted)): ((u32, _), _)| row![year.to_string(), net, total, discounted]);
        let amounts = ["net cash", "cumulative", "discounted"].map(|name| Column::number(name, 0));
        page.table(Table::new([Column::text("year")].into_iter().chain(amounts), rows));
    }

    pub(super) fn add_tornado(&self, page: &mut Page) {
        let cases = self.analysis.sensitivity.iter();
        let rows: Vec<_> = cases
            .map(|case| (format!("{} by {}", case.assumption, case.change), [case.npv_lowered, case.npv_raised]))
            .collect();
        let axis = format!("NPV, {}", self.currency());
        page.figure(
            Chart::tornado(&axis, self.sensitivity_subject().1, &rows),
            "Each assumption moved alone, with the machines as sized.",
        );
    }

    pub(super) fn add_site_charts(&self, page: &mut Page) {
        for site in self.analysis.sites.iter().take(MOST_SITES) {
            let Some(plant) = &site.plant else { continue };
            page.heading(format!("Site {}", site.site.id));
            let running = site
                .duty
                .samples
                .iter()
                .map(|sample| plant.machine.operate(sample.flow, sample.head))
                .filter(|point| point.output > 0.0);
            let mut series = vec![
                Series::dots("at the site", site.duty.samples.iter().map(|sample| (sample.flow, sample.head))),
                Series::dots("through the machine", running.map(|point| (point.flow, point.head))),
            ];
            let curve = plant.machine.curve().map(|curve| curve.points.into_iter().map(|[flow, head]| (flow, head)));
            series.extend(curve.map(|points| Series::line("least head, all units", points)));
            let caption = format!(
                "The duty at {}, and what its machine ({}) takes. Valves take the rest.",
                site.site.id,
                plant.machine.name()
            );
            page.figure(
                Chart::plot_from_origin(Axis::of("flow", Quantity::Flow), Axis::of("head", Quantity::Length), &series),
                caption,
            );
            if let Some((network, run)) = self.network_and_run() {
                page.figure(
                    grade_line(network, run, site),
                    format!(
                        "The mean grade line as it is today, along the main route from the source to {}.",
                        site.site.id
                    ),
                );
            }
        }
    }
}

/// The nodes before and after a site.
fn ends(network: &Network, run: &RunRecord, site: &SizedSite) -> Option<[NodeId; 2]> {
    match site.site.place {
        Place::Link(link) => Some(run.links[link.index()].along_flow(&network[link])),
        Place::Inlet(tank) => Some([tank; 2]),
        Place::Logged => None,
    }
}

/// Follows the largest mean inflow upstream from the site until it reaches a reservoir or a tank that only gives.
fn grade_line(network: &Network, run: &RunRecord, site: &SizedSite) -> Option<Chart> {
    let mut feeds: Vec<Option<(f64, usize, NodeId)>> = vec![None; network.nodes.len()];
    for (index, (link, record)) in network.links.iter().zip(&run.links).enumerate() {
        let net = record.mean_flows[0] - record.mean_flows[1];
        let [upper, lower] = record.along_flow(link);
        if net.abs() > feeds[lower.index()].map_or(1e-9, |(flow, ..)| flow) {
            feeds[lower.index()] = Some((net.abs(), index, upper));
        }
    }
    let [mut node, after] = ends(network, run, site)?;
    // Metres upstream of the site, ground and head.
    let mut route = vec![[0.0, network[after].elevation, run.mean_head(network, after)]];
    let mut distance = 0.0;
    loop {
        let (ground, head) = (network[node].elevation, run.mean_head(network, node));
        route.push([distance, ground, head]);
        if run.nodes[node.index()].mean_throttled_head > 0.0 {
            route.push([distance, ground, head + run.nodes[node.index()].mean_throttled_head]);
        }
        // Taking each feed as it is used ends any route that goes round in a circle.
        let Some((_, link, upper)) =
            feeds[node.index()].take().filter(|_| !matches!(network[node].kind, NodeKind::Boundary { .. }))
        else {
            break;
        };
        distance += if let Component::Conduit(pipe) = &network.links[link].component { pipe.length } else { 0.0 };
        node = upper;
    }
    let profile = |column: usize| route.iter().rev().map(move |point| (distance - point[0], point[column]));
    Some(Chart::plot(
        Axis::of("distance from the source", Quantity::Distance),
        Axis::of("level", Quantity::Length),
        &[Series::line("grade line", profile(2)), Series::line("ground", profile(1))],
    ))
    .filter(|_| distance > 0.0)
}
