//! The ground and the hydraulic grade line along the path from a source to one node.

use petgraph::algo::astar;
use petgraph::visit::{EdgeRef, Reversed};

use super::flow_graph::vertex;
use super::{Directions, FlowGraph, is_source, pipe_length};
use leat_core::network::{Component, Network, NodeId, NodeKind, Status};
use leat_core::wording::Quantity;
use leat_report::chart::{Axis, Chart, Series};

/// Metres by which the head may rise along a still pipe, from rounding alone.
const LEVEL: f64 = 1e-6;

/// `heads` has one for each node. A `least_pressure` is drawn above the ground.
/// `None` if no reservoir or tank feeds `end`.
pub(crate) fn draw(network: &Network, heads: &[f64], end: NodeId, least_pressure: Option<f64>) -> Option<Chart> {
    let route = route(network, heads, end).filter(|route| route.len() > 1)?;
    let grade = route.iter().map(|&(distance, node)| (distance, heads[node.index()]));
    // A reservoir's level says nothing of the ground.
    let ground = |height: f64| {
        let on_ground = route.iter().filter(|(_, node)| !matches!(network[*node].kind, NodeKind::Boundary { .. }));
        let points: Vec<_> = on_ground.map(|&(distance, node)| (distance, network[node].elevation + height)).collect();
        if let [(_, level)] = points[..] { vec![(0.0, level), points[0]] } else { points }
    };
    let mut series = vec![Series::line("grade line", grade), Series::line("ground", ground(0.0))];
    series.extend(least_pressure.map(|pressure| Series::line("least head allowed", ground(pressure))));
    let distance = Axis::of(format!("distance from {}", network[route[0].1].id), Quantity::Length);
    Some(Chart::plot(distance, Axis::of("level", Quantity::Length), &series))
}

/// The shortest path that water takes to `end`: each node with its distance from the source.
fn route(network: &Network, heads: &[f64], end: NodeId) -> Option<Vec<(f64, NodeId)>> {
    let downhill = FlowGraph::new(network, |link| {
        let link = &network[link];
        let is_open = link.status != Status::Closed;
        let adds_head = matches!(link.component, Component::Pump(_) | Component::FlowController(_));
        let fall = heads[link.from.index()] - heads[link.to.index()];
        Directions {
            forward: is_open && (adds_head || fall >= -LEVEL),
            backward: is_open && !adds_head && fall <= LEVEL,
        }
    });
    let (_, path) = astar(
        Reversed(&downhill.0),
        vertex(end),
        |node| is_source(network, NodeId::at(node.index())),
        |edge| pipe_length(network, edge.weight().link),
        |_| 0.0,
    )?;
    let nodes: Vec<NodeId> = path.iter().rev().map(|node| NodeId::at(node.index())).collect();
    let mut route = vec![(0.0, nodes[0])];
    for (step, pair) in nodes.windows(2).enumerate() {
        let arcs = downhill.out_of(pair[0]).filter(|arc| arc.far == pair[1]);
        let length = arcs.map(|arc| pipe_length(network, arc.link)).reduce(f64::min)?;
        route.push((route[step].0 + length, pair[1]));
    }
    Some(route)
}

#[cfg(test)]
mod tests {
    use super::*;
    use leat_core::network::{Conduit, Friction, Node};

    #[test]
    fn the_route_runs_downhill_from_a_source() {
        let mut network = Network::new();
        let nodes = [
            Node::reservoir("high", 50.0),
            Node::junction("bend", 0.0, 0.0),
            Node::junction("end", 0.0, 0.0),
            Node::reservoir("low", 10.0),
        ];
        let [high, bend, end, low] = nodes.map(|node| network.add_node(node).unwrap());
        for (id, from, to, length) in [("a", high, bend, 300.0), ("b", end, bend, 200.0), ("c", low, end, 10.0)] {
            network.add_link(id, from, to, Conduit::new(length, 0.1, Friction::HazenWilliams(130.0))).unwrap();
        }
        let route = route(&network, &[50.0, 30.0, 20.0, 10.0], end);
        assert_eq!(route, Some(vec![(0.0, high), (300.0, bend), (500.0, end)]));
    }
}
