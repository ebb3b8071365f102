//! Nodal demands, from what each junction asks for to what is drawn at each core node.

use super::fast_math::larger;
use super::isolated::IsolatedSubnetworks;
use super::outflows::Outflows;
use super::topology::ReducedNetwork;
use super::vector_ops::sum_of;

/// Demands in m³/s. A negative demand is an injection.
#[derive(Debug, Clone)]
pub(super) struct NodalDemands {
    /// The demand that each of the network's nodes asks for.
    pub required: Vec<f64>,
    /// One more demand, such as a fire's, which is drawn at any pressure: its node and its flow.
    pub extra: Option<(usize, f64)>,
    /// The part of those which is not a pressure-dependent outflow.
    pub fixed: Vec<f64>,
    /// The sums of the fixed demands that are positive, and of the injections.
    pub wanted: f64,
    pub injected: f64,
    /// The fixed demand that is served at each node and in every tree beyond it, and then a spare zero for the chains.
    accumulated: Vec<f64>,
    /// The accumulated demand of each core node and of the chains that end there.
    pub at_core_nodes: Vec<f64>,
}

impl NodalDemands {
    pub fn new(nodes: usize, core_nodes: usize) -> Self {
        Self {
            required: vec![0.0; nodes],
            extra: None,
            fixed: vec![0.0; nodes],
            wanted: 0.0,
            injected: 0.0,
            accumulated: vec![0.0; nodes + 1],
            at_core_nodes: vec![0.0; core_nodes],
        }
    }

    /// Splits the required demands into fixed demands and pressure-dependent outflows.
    pub fn split(&mut self, outflows: &mut Outflows) {
        self.fixed.copy_from_slice(&self.required);
        outflows.take_demands(&mut self.fixed);
        if let Some((node, flow)) = self.extra {
            self.fixed[node] += flow;
        }
        self.wanted = sum_of(&self.fixed, |demand| larger(demand, 0.0));
        self.injected = sum_of(&self.fixed, |demand| larger(-demand, 0.0));
    }

    /// Cuts the fixed demands of each isolated subnetwork to what it can serve, and moves all of them to the core.
    /// The edges' `flows` move with the demands along the chains.
    pub fn accumulate(&mut self, reduced: &mut ReducedNetwork, isolated: &IsolatedSubnetworks, flows: &mut [f64]) {
        self.accumulated[..self.fixed.len()].copy_from_slice(&self.fixed);
        for (index, balance) in isolated.balances.iter().enumerate().filter(|(_, balance)| balance.has_fixed_flows()) {
            isolated
                .nodes_of(index)
                .for_each(|node| self.accumulated[node] = balance.supply.served(self.accumulated[node]));
        }
        reduced.accumulate_demands(&mut self.accumulated, &mut self.at_core_nodes, flows);
    }
}
