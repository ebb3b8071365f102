//! Places for the nodes of a survey that has lengths but no coordinates.

use crate::pipework::{FlowGraph, pipe_length};
use leat_core::network::{Network, NodeId};
use leat_core::physics::Passage;

/// Each node stands as far to the right as the pipes from its source are long, with a row for each dead end.
pub(super) fn arrange(network: &Network) -> Network {
    let as_drawn = FlowGraph::new(network, |_| Passage::Forward.into());
    let mut places = vec![None::<[f64; 2]>; network.nodes.len()];
    let (mut rows, mut last) = (0.0, None);
    let sources = network.nodes().filter(|&(node, _)| network[node].as_junction().is_none());
    // Each entry is a node, and the one that it was reached from with the length between them.
    let mut stack: Vec<_> = sources.map(|(node, _)| (node, None::<(NodeId, f64)>)).collect();
    stack.reverse();
    while let Some((node, reached_from)) = stack.pop() {
        if places[node.index()].is_some() {
            continue;
        }
        rows += f64::from(reached_from.is_none_or(|(parent, _)| last != Some(parent)));
        let distance = reached_from.and_then(|(parent, length)| Some(places[parent.index()]?[0] + length));
        (places[node.index()], last) = (Some([distance.unwrap_or(0.0), rows]), Some(node));
        let ahead = as_drawn.out_of(node).map(|arc| (arc.far, arc.link));
        let behind = as_drawn.towards(node).map(|arc| (arc.near, arc.link));
        stack.extend(ahead.chain(behind).map(|(next, link)| (next, Some((node, pipe_length(network, link))))));
    }
    let row_height = 0.6 * places.iter().flatten().map(|place| place[0]).fold(0.0, f64::max) / rows;
    let mut network = network.clone();
    network.crs = None;
    for (node, place) in network.nodes.iter_mut().zip(places) {
        node.position = place.map(|[distance, row]| [distance, -row * row_height]);
    }
    for link in &mut network.links {
        let ends = link.ends().map(|end| network.nodes[end.index()].position.unwrap_or_default());
        let [near, far] = if ends[0][0] <= ends[1][0] { ends } else { [ends[1], ends[0]] };
        link.vertices = vec![[near[0], far[1]]];
    }
    network
}
