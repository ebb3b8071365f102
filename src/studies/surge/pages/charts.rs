//! The maps of a surge's envelope, and the charts of its series.

use leat_core::network::{Network, NodeId};
use leat_core::wording::Quantity;
use leat_report::chart::{Axis, Chart, Series};
use leat_report::map::Map;
use leat_report::page::Page;
use leat_surge::NodeEnvelope;

use crate::surge::{Extreme, SurgeRun};

/// More lines in one chart could not be told apart.
const MOST_LINES: usize = 6;
/// More charts than this of one kind would bury the rest of the report. The CSV and the JSON have every series.
const MOST_CHARTS: usize = 4;

impl SurgeRun {
    pub(super) fn add_maps(&self, page: &mut Page, network: &Network) {
        let map = |extreme: &Extreme, name: &'static str, head: fn(&NodeEnvelope) -> f64| {
            let pressures: Vec<f64> = network
                .nodes
                .iter()
                .zip(&self.transient.nodes)
                .map(|(node, envelope)| head(envelope) - node.elevation)
                .collect();
            let at_links = self.setup.event.operations.keys().map(|&link| (network[link].from, network[link].id()));
            let at_nodes = self.setup.event.devices.iter().map(|&(node, _)| (node, network[node].id()));
            let worst = nearest_node(network, extreme).map(|node| (node, name));
            Map::of_pressures(
                network,
                &pressures,
                &worst.into_iter().chain(at_links).chain(at_nodes).collect::<Vec<_>>(),
            )
        };
        let highest = map(&self.assessment.highest, "highest", |envelope| envelope.max_head);
        let has_map = highest.is_some();
        page.map(highest, "The highest pressure at each junction.");
        if has_map {
            page.map(
                map(&self.assessment.lowest, "lowest", |envelope| envelope.min_head),
                "The lowest pressure at each junction.",
            );
        }
    }

    /// The pressure through time at each recorded node, with its id and then `suffix` as its name.
    pub fn pressure_series(&self, network: &Network, suffix: &str) -> Vec<Series> {
        let line = |(&node, heads): (&NodeId, &Vec<f64>)| {
            let pressures = heads.iter().map(|head| head - network[node].elevation);
            Series::line(format!("{}{suffix}", network[node].id()), self.times().zip(pressures))
        };
        self.setup.event.record.iter().zip(&self.transient.heads).map(line).collect()
    }

    pub(super) fn add_series(&self, page: &mut Page, network: &Network) {
        let mut add = |y: Axis, what: &str, ids: Vec<&str>, lines: Vec<Series>| {
            for (ids, lines) in ids.chunks(MOST_LINES).zip(lines.chunks(MOST_LINES)).take(MOST_CHARTS) {
                page.figure(
                    Chart::plot("time, s", y.clone(), lines),
                    format!("{what} {}.", leat_core::wording::list(ids)),
                );
            }
        };
        let nodes = self.setup.event.record.iter().map(|&node| network[node].id()).collect();
        add(Axis::of("pressure", Quantity::Pressure), "The pressure at", nodes, self.pressure_series(network, ""));
        let of_links = |values: fn(&leat_surge::LinkSeries) -> &[f64]| -> (Vec<&str>, Vec<Series>) {
            let kept = self.transient.links.iter().filter(|series| !values(series).is_empty());
            kept.map(|series| (network[series.link].id(), values(series).iter().copied()))
                .map(|(id, values)| (id, Series::line(id, self.times().zip(values))))
                .unzip()
        };
        let (links, flows) = of_links(|series| &series.flows);
        add(Axis::of("flow", Quantity::Flow), "The flow through", links, flows);
        let (machines, speeds) = of_links(|series| &series.speeds);
        add("speed, relative".into(), "The speed of", machines, speeds);
    }
}

fn nearest_node(network: &Network, extreme: &Extreme) -> Option<NodeId> {
    if let Some(node) = &extreme.node {
        return network.node(node);
    }
    let link = &network[network.link(extreme.pipe.as_ref()?)?];
    Some(link.ends()[usize::from(2.0 * extreme.distance_m? > link.component.as_conduit()?.length)])
}
