//! A spanning forest of a flow graph, rooted at the sources: the one arc by which each node is taken to be fed.

use std::collections::BinaryHeap;

use petgraph::algo::dijkstra;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::flow_graph::vertex;
use super::{Arc, FlowGraph, Ranked, is_source};
use leat_core::network::{LinkId, Network, NodeId};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SpanningForest {
    /// The arc that feeds each node. A root has none, nor has a node that no water reaches.
    feeds: Vec<Option<Arc>>,
}

impl SpanningForest {
    /// Grows from the sources along the greatest flows, by Prim's algorithm.
    pub fn of_greatest_flows(network: &Network, graph: &FlowGraph, flows: &[f64]) -> Self {
        let onward = |node| graph.out_of(node).map(|arc| Ranked(arc.along(network, flows[arc.link.index()]), arc));
        let mut frontier: BinaryHeap<_> = sources(network).flat_map(onward).collect();
        let mut feeds = vec![None; network.nodes.len()];
        while let Some(Ranked(_, arc)) = frontier.pop() {
            if feeds[arc.far.index()].is_none() {
                feeds[arc.far.index()] = Some(arc);
                frontier.extend(onward(arc.far));
            }
        }
        Self { feeds }
    }

    /// The shortest paths from the `roots`, by Dijkstra's algorithm. Each root has a distance to start from, and
    /// every `length` must be positive. Also returns the forest's arcs in order of distance.
    pub fn of_shortest_paths(
        graph: &FlowGraph,
        roots: &[(NodeId, f64)],
        length: impl Fn(LinkId) -> f64,
    ) -> (Self, Vec<Arc>) {
        let mut feeds = vec![None; graph.0.node_count()];
        // One more node leads to every root, by an edge that is no arc.
        let mut graph = graph.0.map(|_, _| (), |_, &arc| (length(arc.link), Some(arc)));
        let origin = graph.add_node(());
        for &(root, distance) in roots {
            graph.add_edge(origin, vertex(root), (distance, None));
        }
        let distances = dijkstra(&graph, origin, None, |edge| edge.weight().0);
        let mut order: Vec<(f64, NodeIndex)> = distances.iter().map(|(&node, &distance)| (distance, node)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

        let mut arcs = Vec::new();
        for (distance, node) in order {
            let shortest = graph
                .edges_directed(node, petgraph::Incoming)
                .filter(|edge| distances.get(&edge.source()).is_some_and(|near| near + edge.weight().0 == distance))
                .min_by_key(EdgeRef::id);
            if let Some(arc) = shortest.and_then(|edge| edge.weight().1) {
                feeds[arc.far.index()] = Some(arc);
                arcs.push(arc);
            }
        }
        (Self { feeds }, arcs)
    }

    /// Its arcs, each after the one that feeds it.
    pub fn branches(&self, network: &Network, graph: &FlowGraph) -> Vec<Arc> {
        let onward = |node| graph.out_of(node).filter(|arc| self.feeds[arc.far.index()] == Some(*arc));
        let mut branches: Vec<Arc> = sources(network).flat_map(onward).collect();
        let mut next = 0;
        while let Some(arc) = branches.get(next) {
            branches.extend(onward(arc.far));
            next += 1;
        }
        branches
    }

    /// The arcs from a node back to its source.
    pub fn upstream(&self, node: NodeId) -> impl Iterator<Item = Arc> {
        std::iter::successors(self.feeds[node.index()], |arc| self.feeds[arc.near.index()])
    }

    /// Every arc that could feed a node in place of its own.
    pub fn alternatives(&self, network: &Network, graph: &FlowGraph) -> Vec<Arc> {
        let is_fed = |node: NodeId| is_source(network, node) || self.feeds[node.index()].is_some();
        let is_used = |arc: &Arc| {
            [arc.near, arc.far].iter().any(|end| self.feeds[end.index()].is_some_and(|feed| feed.link == arc.link))
        };
        let unused = network.nodes().flat_map(|(node, _)| graph.towards(node)).filter(|arc| !is_used(arc));
        unused.filter(|arc| is_fed(arc.near) && self.upstream(arc.near).all(|up| up.far != arc.far)).collect()
    }

    /// Takes one of the alternatives, and returns the arc that it replaces.
    pub fn feed_by(&mut self, arc: Arc) -> Option<Arc> {
        self.feeds[arc.far.index()].replace(arc)
    }
}

fn sources(network: &Network) -> impl Iterator<Item = NodeId> {
    network.nodes().map(|(node, _)| node).filter(|&node| is_source(network, node))
}
