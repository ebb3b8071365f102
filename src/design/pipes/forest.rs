//! A spanning forest: the one way by which each node is taken to be fed.

use std::collections::BinaryHeap;

use super::ways::{Ranked, Way, Ways, is_source};
use crate::network::{Network, NodeId};

#[derive(Debug, Clone)]
pub(super) struct Forest {
    /// `None` for a source, and for a node that no water reaches.
    feeds: Vec<Option<Way>>,
}

impl Forest {
    /// Grows from the sources along the greatest flows.
    pub fn along(network: &Network, ways: &Ways, flows: &[f64]) -> Self {
        let onward = |node| ways.out_of(node).map(|way| Ranked(way.along(network, flows[way.link.index()]), way));
        let mut frontier: BinaryHeap<_> = sources(network).flat_map(onward).collect();
        let mut feeds = vec![None; network.nodes.len()];
        while let Some(Ranked(_, way)) = frontier.pop() {
            if feeds[way.far.index()].is_none() {
                feeds[way.far.index()] = Some(way);
                frontier.extend(onward(way.far));
            }
        }
        Self { feeds }
    }

    /// Its ways, each after the one that feeds it.
    pub fn branches(&self, network: &Network, ways: &Ways) -> Vec<Way> {
        let onward = |node| ways.out_of(node).filter(|way| self.feeds[way.far.index()] == Some(*way));
        let mut branches: Vec<Way> = sources(network).flat_map(onward).collect();
        let mut next = 0;
        while let Some(way) = branches.get(next) {
            branches.extend(onward(way.far));
            next += 1;
        }
        branches
    }

    /// The ways from a node back to its source.
    pub fn upstream(&self, node: NodeId) -> impl Iterator<Item = Way> {
        std::iter::successors(self.feeds[node.index()], |way| self.feeds[way.near.index()])
    }

    /// Every way that could feed a node in place of its own.
    pub fn alternatives(&self, network: &Network, ways: &Ways) -> Vec<Way> {
        let is_fed = |node: NodeId| is_source(network, node) || self.feeds[node.index()].is_some();
        let is_used = |way: &Way| {
            [way.near, way.far].iter().any(|end| self.feeds[end.index()].is_some_and(|feed| feed.link == way.link))
        };
        let unused = network.nodes().flat_map(|(node, _)| ways.towards(node)).filter(|way| !is_used(way));
        unused.filter(|way| is_fed(way.near) && self.upstream(way.near).all(|up| up.far != way.far)).collect()
    }

    /// Takes one of the alternatives, and returns the way that it replaces.
    pub fn feed_by(&mut self, way: Way) -> Option<Way> {
        self.feeds[way.far.index()].replace(way)
    }
}

fn sources(network: &Network) -> impl Iterator<Item = NodeId> {
    network.nodes().map(|(node, _)| node).filter(|&node| is_source(network, node))
}
