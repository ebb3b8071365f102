//! Where water can go, whatever the pipes' sizes.

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::network::{Command, Conduit, LinkId, Network, NodeId, NodeKind, Status};
use crate::physics::{Behaviour, Passage, Water};

/// A link, passed in one direction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Way {
    pub link: LinkId,
    pub near: NodeId,
    pub far: NodeId,
}

impl Way {
    /// Turns a flow along the link into one from `near` to `far`, and back.
    pub fn along(self, network: &Network, flow: f64) -> f64 {
        if network[self.link].from == self.near { flow } else { -flow }
    }
}

/// Every way into a node whose head is not given.
pub(super) struct Ways {
    graph: DiGraph<(), LinkId>,
    /// What each link does when it is open; `None` if it is shut for good.
    pub behaviours: Vec<Option<Behaviour>>,
    /// For each link, whether a control, a rule or a pattern changes it.
    pub is_operated: Vec<bool>,
}

impl Ways {
    pub fn new(network: &Network) -> Self {
        let water = Water::new(&network.fluid);
        let mut is_operated: Vec<bool> = network.links.iter().map(|link| link.component.pattern().is_some()).collect();
        network.controlled_links().for_each(|link| is_operated[link.index()] = true);
        let mut graph = DiGraph::new();
        network.nodes.iter().for_each(|_| _ = graph.add_node(()));
        let mut behaviours = Vec::with_capacity(network.links.len());
        for (index, link) in network.links.iter().enumerate() {
            let mut command = Command::initial(link);
            if is_operated[index] && command.status == Status::Closed {
                command.status = link.component.usual_status();
            }
            let behaviour = Behaviour::new(&link.component, command, &water);
            let directions = match behaviour.passage {
                Passage::Shut => 0,
                Passage::Forward => 1,
                Passage::Both => 2,
            };
            for [near, far] in [[link.from, link.to], [link.to, link.from]].into_iter().take(directions) {
                if !is_source(network, far) {
                    graph.add_edge(NodeIndex::new(near.index()), NodeIndex::new(far.index()), LinkId::at(index));
                }
            }
            behaviours.push((directions > 0).then_some(behaviour));
        }
        Self { graph, behaviours, is_operated }
    }

    pub fn out_of(&self, node: NodeId) -> impl Iterator<Item = Way> {
        self.at(node, Direction::Outgoing)
    }

    pub fn towards(&self, node: NodeId) -> impl Iterator<Item = Way> {
        self.at(node, Direction::Incoming)
    }

    fn at(&self, node: NodeId, direction: Direction) -> impl Iterator<Item = Way> {
        self.graph.edges_directed(NodeIndex::new(node.index()), direction).map(|edge| {
            let [near, far] = [edge.source(), edge.target()].map(|node| NodeId::at(node.index()));
            Way { link: *edge.weight(), near, far }
        })
    }
}

pub(super) fn is_source(network: &Network, node: NodeId) -> bool {
    matches!(network[node].kind, NodeKind::Boundary { .. } | NodeKind::Tank(_))
}

pub(super) fn pipes(network: &Network) -> impl Iterator<Item = (LinkId, &Conduit)> {
    network.links().filter_map(|(link, _)| Some((link, network[link].component.as_conduit()?)))
}

/// An entry of a heap that gives the greatest key first.
pub(super) struct Ranked<T>(pub f64, pub T);

impl<T> Ord for Ranked<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}
