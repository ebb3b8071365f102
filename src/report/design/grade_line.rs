//! The ground and the hydraulic grade line along the way from a source to one node.

use petgraph::algo::astar;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::network::{Component, Network, NodeId, NodeKind, Status};
use crate::report::chart::{Axis, Chart, Series};
use crate::wording::Quantity;

/// Metres by which the head may rise along a still pipe, from rounding alone.
const LEVEL: f64 = 1e-6;

/// `heads` has one for each node. A `least_pressure` is drawn above the ground.
/// `None` if no reservoir or tank feeds `end`.
pub(super) fn draw(network: &Network, heads: &[f64], end: NodeId, least_pressure: Option<f64>) -> Option<Chart> {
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

/// The shortest way that water takes to `end`: each node with its distance from the source.
fn route(network: &Network, heads: &[f64], end: NodeId) -> Option<Vec<(f64, NodeId)>> {
    let mut upstream = DiGraph::<(), f64>::new();
    network.nodes.iter().for_each(|_| _ = upstream.add_node(()));
    for link in network.links.iter().filter(|link| link.status != Status::Closed) {
        let [from, to] = link.ends().map(|node| NodeIndex::new(node.index()));
        let length = if let Component::Conduit(pipe) = &link.component { pipe.length } else { 0.0 };
        let adds_head = matches!(link.component, Component::Pump(_) | Component::FlowController(_));
        let fall = heads[from.index()] - heads[to.index()];
        if adds_head || fall >= -LEVEL {
            upstream.add_edge(to, from, length);
        }
        if !adds_head && fall <= LEVEL {
            upstream.add_edge(from, to, length);
        }
    }
    let is_source =
        |node: NodeIndex| matches!(network.nodes[node.index()].kind, NodeKind::Boundary { .. } | NodeKind::Tank(_));
    let (_, mut nodes) = astar(&upstream, NodeIndex::new(end.index()), is_source, |edge| *edge.weight(), |_| 0.0)?;
    nodes.reverse();
    let mut route = vec![(0.0, NodeId::at(nodes[0].index()))];
    for (step, pair) in nodes.windows(2).enumerate() {
        let length = upstream.edges_connecting(pair[1], pair[0]).map(|edge| *edge.weight()).reduce(f64::min)?;
        route.push((route[step].0 + length, NodeId::at(pair[1].index())));
    }
    Some(route)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Conduit, Friction, Node};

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
