//! The directed graph of the directions in which water can pass a network's links.

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use leat_core::network::{LinkId, Network, NodeId, NodeKind, Tank};
use leat_core::physics::Passage;

/// A link, passed in one direction: from its `near` end to its `far` end.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Arc {
    pub link: LinkId,
    pub near: NodeId,
    pub far: NodeId,
}

impl Arc {
    /// Turns a flow along the link into one from `near` to `far`, and back.
    pub fn along(self, network: &Network, flow: f64) -> f64 {
        if network[self.link].from == self.near { flow } else { -flow }
    }
}

/// Which of a link's two arcs a graph has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Directions {
    pub forward: bool,
    pub backward: bool,
}

impl From<Passage> for Directions {
    fn from(passage: Passage) -> Self {
        Self { forward: passage != Passage::Shut, backward: passage == Passage::Both }
    }
}

/// A graph with the network's nodes, at the same indices, and some of its arcs.
pub(crate) struct FlowGraph(pub(super) DiGraph<(), Arc>);

impl FlowGraph {
    pub fn new(network: &Network, directions: impl Fn(LinkId) -> Directions) -> Self {
        let mut graph = DiGraph::with_capacity(network.nodes.len(), network.links.len());
        for _ in &network.nodes {
            graph.add_node(());
        }
        for (link, _) in network.links() {
            let ([from, to], Directions { forward, backward }) = (network[link].ends(), directions(link));
            for (is_open, near, far) in [(forward, from, to), (backward, to, from)] {
                if is_open {
                    graph.add_edge(vertex(near), vertex(far), Arc { link, near, far });
                }
            }
        }
        Self(graph)
    }

    /// As [`Self::new`], without the arcs that lead into a node which `is_supply`.
    pub fn away_from(
        network: &Network,
        is_supply: impl Fn(NodeId) -> bool,
        directions: impl Fn(LinkId) -> Directions,
    ) -> Self {
        Self::new(network, |link| {
            let ([from, to], Directions { forward, backward }) = (network[link].ends(), directions(link));
            Directions { forward: forward && !is_supply(to), backward: backward && !is_supply(from) }
        })
    }

    pub fn out_of(&self, node: NodeId) -> impl Iterator<Item = Arc> {
        self.arcs_at(node, Direction::Outgoing)
    }

    pub fn towards(&self, node: NodeId) -> impl Iterator<Item = Arc> {
        self.arcs_at(node, Direction::Incoming)
    }

    fn arcs_at(&self, node: NodeId, direction: Direction) -> impl Iterator<Item = Arc> {
        self.0.edges_directed(vertex(node), direction).map(|edge| *EdgeRef::weight(&edge))
    }
}

pub(super) fn vertex(node: NodeId) -> NodeIndex {
    NodeIndex::new(node.index())
}

/// Whether a node is a reservoir or a tank.
pub(crate) fn is_source(network: &Network, node: NodeId) -> bool {
    matches!(network[node].kind, NodeKind::Boundary { .. } | NodeKind::Tank(_))
}

/// The volume between a tank's lowest level and its highest.
pub(crate) fn tank_capacity(tank: &Tank) -> f64 {
    tank.volume_at(tank.max_level) - tank.volume_at(tank.min_level)
}

/// The length of a pipe, or zero for any other link.
pub(crate) fn pipe_length(network: &Network, link: LinkId) -> f64 {
    network[link].component.as_conduit().map_or(0.0, |pipe| pipe.length)
}
