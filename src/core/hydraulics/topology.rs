//! The reduced network on which Newton's method works, and the place of each of the network's links in it.

use super::chains::Chains;
use super::trees::Trees;

/// A chain or a device, between two core nodes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub ends: [u32; 2],
    /// The position in the linear system of its conductance from start to end.
    pub conductance_index: u32,
}

/// Where the reduction put a link.
#[derive(Debug, Clone, Copy)]
pub(super) enum Location {
    Tree {
        row: u32,
        is_reversed: bool,
    },
    Chain {
        row: u32,
        is_reversed: bool,
    },
    Device(u32),
    /// The link is closed and nothing can open it, so it is left out.
    Closed,
}

/// The result of the [reduction](super::reduction), with the core nodes in elimination order.
#[derive(Debug, Clone)]
pub(super) struct ReducedNetwork {
    pub trees: Trees,
    pub chains: Chains,
    /// The chains, followed by the devices.
    pub edges: Vec<Edge>,
    /// One for each of the network's links.
    pub locations: Vec<Location>,
    /// The network's index of each core node.
    pub core_nodes: Vec<u32>,
    /// For each of the network's nodes, the core node at which its demand is drawn.
    pub parent_core_nodes: Vec<u32>,
}

impl ReducedNetwork {
    /// The edge that a device is.
    pub fn device_edge(&self, device: usize) -> usize {
        self.chains.count() + device
    }

    /// Moves the demands of the trees and chains to the core. `demands` has one entry for each of the network's nodes,
    /// and is left with each node's accumulated demand.
    pub fn accumulate_demands(&mut self, demands: &mut [f64], at_core_nodes: &mut [f64], flows: &mut [f64]) {
        self.trees.accumulate_demands(demands);
        self.chains.accumulate_demands(demands, flows);
        at_core_nodes.iter_mut().zip(&self.core_nodes).for_each(|(demand, &node)| *demand = demands[node as usize]);
        for (edge, demand) in self.edges.iter().zip(self.chains.total_demands()) {
            at_core_nodes[edge.ends[1] as usize] += demand;
        }
    }

    /// Fills in the head of every node of the network from those of the core nodes.
    pub fn expand_heads(&self, core_heads: &[f64], heads: &mut [f64]) {
        for (&node, &head) in self.core_nodes.iter().zip(core_heads) {
            heads[node as usize] = head;
        }
        self.chains.propagate_heads(heads);
        self.trees.propagate_heads(heads);
    }
}
