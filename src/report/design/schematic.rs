//! Places for the nodes of a survey that has lengths but no coordinates.

use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::EdgeRef;

use crate::network::{Component, Network};

/// Each node stands as far to the right as the pipes from its source are long, with a row for each dead end.
pub(super) fn arrange(network: &Network) -> Network {
    let mut graph = UnGraph::<(), f64>::default();
    network.nodes.iter().for_each(|_| _ = graph.add_node(()));
    for link in &network.links {
        let length = if let Component::Conduit(pipe) = &link.component { pipe.length } else { 0.0 };
        graph.add_edge(NodeIndex::new(link.from.index()), NodeIndex::new(link.to.index()), length);
    }
    let mut places = vec![None::<[f64; 2]>; network.nodes.len()];
    let (mut rows, mut last) = (0.0, None);
    let sources = network.nodes().filter(|&(node, _)| network[node].as_junction().is_none());
    // Each entry is a node, and the one that it was reached from with the length between them.
    let mut stack: Vec<_> = sources.map(|(node, _)| (NodeIndex::new(node.index()), None::<(NodeIndex, f64)>)).collect();
    stack.reverse();
    while let Some((node, way)) = stack.pop() {
        if places[node.index()].is_some() {
            continue;
        }
        rows += f64::from(way.is_none_or(|(parent, _)| last != Some(parent)));
        let distance = way.and_then(|(parent, length)| Some(places[parent.index()]?[0] + length));
        (places[node.index()], last) = (Some([distance.unwrap_or(0.0), rows]), Some(node));
        stack.extend(graph.edges(node).map(|edge| (edge.target(), Some((node, *edge.weight())))));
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
