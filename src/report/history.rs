//! The map and the charts of a run's report.

use super::chart::{self, Series};
use super::map;
use super::page::Page;
use crate::network::{Network, NodeId};
use crate::simulation::{Model, Observer, State};

/// More lines than this cannot be told apart on one chart.
const TANKS_TO_A_CHART: usize = 4;
const MOST_TANKS: usize = 40;

/// The consumption and the tanks' levels at each report time.
pub(crate) struct History {
    /// Hours, and L/s consumed and unmet.
    flows: Vec<[f64; 3]>,
    levels: Vec<(NodeId, Vec<f64>)>,
}

impl History {
    pub fn new(network: &Network) -> Self {
        let tanks = network.nodes().filter(|&(node, _)| network[node].as_tank().is_some()).take(MOST_TANKS);
        Self { flows: Vec::new(), levels: tanks.map(|(node, _)| (node, Vec::new())).collect() }
    }

    pub fn add_figures(&self, page: &mut Page, model: &Model) {
        let network = model.network();
        page.heading("Map");
        let pressures = &model.pressures().lowest_at;
        let junctions = network.nodes().filter(|(node, _)| pressures[node.index()].is_finite());
        let lowest = junctions.min_by(|a, b| pressures[a.0.index()].total_cmp(&pressures[b.0.index()]));
        let caption = "Each junction's lowest pressure. The lowest of all is named.";
        page.map(map::draw(network, pressures, lowest.as_slice()), caption);
        if self.flows.len() < 2 {
            return;
        }
        page.heading("Over time");
        let flow = |name, column: usize| Series::line(name, self.flows.iter().map(|row| (row[0], row[column])));
        page.figure(chart::plot("hours", "L/s", &[flow("consumed", 1), flow("unmet", 2)]), "Demand.");
        for tanks in self.levels.chunks(TANKS_TO_A_CHART) {
            let line = |(node, levels): &(NodeId, Vec<f64>)| {
                Series::line(
                    network[*node].id.as_str(),
                    self.flows.iter().map(|row| row[0]).zip(levels.iter().copied()),
                )
            };
            let ids: Vec<&str> = tanks.iter().map(|(node, _)| network[*node].id.as_str()).collect();
            let series: Vec<Series> = tanks.iter().map(line).collect();
            page.figure(
                chart::plot("hours", "level, m", &series),
                format!("The level in {}.", crate::wording::list(&ids)),
            );
        }
    }
}

impl Observer for History {
    fn report(&mut self, state: State<'_>) {
        self.flows.push([state.time() as f64 / 3600.0, state.totals().consumed * 1e3, state.totals().unmet * 1e3]);
        self.levels.iter_mut().for_each(|(node, levels)| levels.push(state.pressure(*node).unwrap_or(f64::NAN)));
    }
}
