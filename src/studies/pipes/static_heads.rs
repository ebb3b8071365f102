//! The head that each node must bear when nothing is drawn: tanks full, and pumps against shut valves.

use std::collections::BinaryHeap;

use super::topology::Topology;
use crate::pipework::{Arc, Ranked};
use leat_core::network::{LinkId, Network, Node, NodeId, NodeKind};
use leat_core::no_other_variant;
use leat_core::physics::{Law, LinkLaw, Regulation, Water};

pub(super) struct StaticHeads {
    /// Minus infinity where no water comes.
    pub heads: Vec<f64>,
    /// The arc by which each node's head comes to it.
    pub feeds: Vec<Option<Arc>>,
}

impl StaticHeads {
    /// `reached` holds heads that the nodes are known to reach, if any are. They stand for what has no
    /// shut-off head: a pump of constant power, a forced flow or an injection.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn new(network: &Network, topology: &Topology, reached: &[f64]) -> Self {
        let water = Water::new(&network.fluid);
        let own_head = |(index, node): (usize, &Node)| {
            let own = match &node.kind {
                NodeKind::Junction(_) => f64::NEG_INFINITY,
                NodeKind::Boundary { head, .. } => *head,
                NodeKind::Tank(tank) => node.elevation + tank.max_level,
                NodeKind::BreakPressureTank { level } => node.elevation + level,
                _ => no_other_variant(),
            };
            reached.get(index).map_or(own, |head| own.max(*head))
        };
        let heads: Vec<f64> = network.nodes.iter().enumerate().map(own_head).collect();
        let mut waiting: BinaryHeap<_> = network.nodes().map(|(node, _)| Ranked(heads[node.index()], node)).collect();
        let mut statics = Self { feeds: vec![None; heads.len()], heads };
        let mut pumps: Vec<(Arc, f64)> = (network.links().zip(&topology.behaviours))
            .filter_map(|((link, _), behaviour)| {
                let law = Some(&behaviour.as_ref()?.law).filter(|law| matches!(law, LinkLaw::Pump(_)))?;
                let arc = Arc { link, near: network[link].from, far: network[link].to };
                law.least_flow().is_none().then(|| (arc, -law.loss(0.0, &water).head))
            })
            .collect();
        loop {
            while let Some(Ranked(head, node)) = waiting.pop() {
                for arc in topology.graph.out_of(node) {
                    waiting.extend(statics.raise(network, arc, head.min(ceiling(network, topology, arc))));
                }
            }
            // Each pump lifts once, so that a loop round it cannot raise the head for ever. The lowest goes first.
            let suction = |pump: usize| statics.heads[pumps[pump].0.near.index()];
            let fed = (0..pumps.len()).filter(|&pump| suction(pump).is_finite());
            let Some(lowest) = fed.min_by(|&a, &b| suction(a).total_cmp(&suction(b))) else { return statics };
            let lifts: Vec<_> = {
                // Pumps side by side must not draw on each other's lift.
                let level = suction(lowest);
                let together = pumps.extract_if(.., |(arc, _)| statics.heads[arc.near.index()] == level);
                together.map(|(arc, lift)| (arc, level + lift)).collect()
            };
            lifts.into_iter().for_each(|(arc, head)| waiting.extend(statics.raise(network, arc, head)));
        }
    }

    fn raise(&mut self, network: &Network, arc: Arc, head: f64) -> Option<Ranked<NodeId>> {
        network[arc.far].as_junction().filter(|_| head > self.heads[arc.far.index()])?;
        (self.heads[arc.far.index()], self.feeds[arc.far.index()]) = (head, Some(arc));
        Some(Ranked(head, arc.far))
    }

    /// The greatest pressure in a pipe: the higher head of its ends, over the lower of them.
    pub fn pressure(&self, network: &Network, link: LinkId) -> f64 {
        let [from, to] = network[link].ends();
        self.heads[from.index()].max(self.heads[to.index()]) - network[from].elevation.min(network[to].elevation)
    }
}

/// The most head that an arc lets through.
pub(super) fn ceiling(network: &Network, topology: &Topology, arc: Arc) -> f64 {
    match topology.behaviours[arc.link.index()].as_ref().and_then(|behaviour| behaviour.regulation) {
        Some(Regulation::MaxOutletPressure(pressure)) => network[arc.far].elevation + pressure,
        _ => f64::INFINITY,
    }
}
