//! A solution as a layer for a GIS.

use std::io::{self, Write};

use super::quality::QualityRecord;
use leat_core::network::{Component, LinkId, NodeId};
use leat_core::simulation::{Observer, State};
use leat_io::gis::export::{LayerWriter, Properties};
use leat_report::rounding::{flow, metres};

/// The first reported state, and the extremes over all of them.
#[derive(Default)]
pub(super) struct MappedResults {
    nodes: Vec<Properties>,
    links: Vec<Properties>,
    /// NaN until a node has a pressure.
    pressures: Vec<[f64; 2]>,
    greatest_flows: Vec<f64>,
}

impl Observer for MappedResults {
    fn report(&mut self, state: State<'_>) {
        let network = state.network();
        if self.nodes.is_empty() {
            self.nodes.extend(network.nodes().map(|(node, _)| {
                let [head, pressure] = [state.head(node), state.pressure(node)].map(|value| value.map(metres).into());
                vec![("head_m", head), ("pressure_m", pressure), ("demand_m3s", flow(state.demand(node)).into())]
            }));
            self.links.extend(network.links().map(|(link, _)| {
                let velocity = match &network[link].component {
                    Component::Conduit(pipe) => Some(metres(state.flow(link).abs() / pipe.area())),
                    _ => None,
                };
                vec![
                    ("flow_m3s", flow(state.flow(link)).into()),
                    ("velocity_ms", velocity.into()),
                    ("head_drop_m", state.head_drop(link).map(metres).into()),
                    ("solved_status", state.status(link).name().into()),
                ]
            }));
            (self.pressures, self.greatest_flows) =
                (vec![[f64::NAN; 2]; self.nodes.len()], vec![0.0; self.links.len()]);
        }
        for ((node, _), [least, most]) in network.nodes().zip(&mut self.pressures) {
            let pressure = state.pressure(node).unwrap_or(f64::NAN);
            (*least, *most) = (least.min(pressure), most.max(pressure));
        }
        for ((link, _), greatest) in network.links().zip(&mut self.greatest_flows) {
            *greatest = greatest.max(state.flow(link).abs());
        }
    }
}

impl MappedResults {
    pub fn write(
        &self,
        out: &mut dyn Write,
        writer: &LayerWriter<'_>,
        quality: Option<&QualityRecord>,
    ) -> io::Result<()> {
        let at_node = |node: NodeId| {
            let [least, most] = self.pressures[node.index()].map(|pressure| metres(pressure).into());
            let quality = quality.map(|record| record.node_properties(node)).unwrap_or_default();
            [self.nodes[node.index()].clone(), vec![("min_pressure_m", least), ("max_pressure_m", most)], quality]
                .concat()
        };
        let in_link = |link: LinkId| {
            let greatest = ("max_flow_m3s", flow(self.greatest_flows[link.index()]).into());
            let quality = quality.map(|record| record.link_properties(link)).unwrap_or_default();
            [self.links[link.index()].clone(), vec![greatest], quality].concat()
        };
        writer.write_network(out, at_node, in_link)
    }
}
