//! The active set of pressure-driven demands: those that have to be unknowns.
//!
//! A demand whose pressure is high enough is met in full, so the reduction can treat it as fixed. The active set
//! therefore starts empty. When a solution leaves a demand below its required pressure, that demand and any others
//! near their limits join the set, and the network is analysed again. No demand leaves the set.

use crate::network::Network;
use crate::physics::pressure_limits;

/// A demand within this many metres of its required pressure joins the set along with one that is below it.
/// The margin trebles each time, so that few analyses are needed.
const MARGIN: f64 = 2.0;

#[derive(Debug, Clone, Default)]
pub(super) struct ActiveSet {
    /// One entry for each node, or none while the set is empty.
    is_active: Vec<bool>,
    /// The other nodes with pressure-driven demands, each with the head at which it gets its full demand.
    inactive: Vec<(u32, f64)>,
    margin: f64,
}

impl ActiveSet {
    pub fn new(network: &Network) -> Self {
        let nodes = network.nodes.iter().zip(0..);
        let limited =
            nodes.filter_map(|(node, index)| Some((index, node.elevation + pressure_limits(network, node)?.required)));
        Self { is_active: Vec::new(), inactive: limited.collect(), margin: MARGIN }
    }

    pub fn contains(&self, node: usize) -> bool {
        self.is_active.get(node) == Some(&true)
    }

    /// A larger set, if a demand outside this one lacks pressure. `heads` is `None` after a failed solve, which may
    /// itself come of a demand that was held fixed; every demand then counts as lacking pressure.
    pub fn enlarged(&self, network: &Network, heads: Option<&[f64]>, demands: &[f64]) -> Option<Self> {
        let is_within = |&(node, required): &(u32, f64), margin: f64| {
            heads.map(|heads| heads[node as usize]).is_none_or(|head| head < required + margin || head.is_nan())
        };
        if !self.inactive.iter().any(|entry| is_within(entry, 0.0) && demands[entry.0 as usize] > 0.0) {
            return None;
        }
        let mut next = Self { margin: 3.0 * self.margin, ..self.clone() };
        next.is_active.resize(network.nodes.len(), false);
        next.inactive.retain(|entry| {
            let node = entry.0 as usize;
            let has_demand = network.nodes[node].as_junction().is_some_and(|junction| !junction.demands.is_empty());
            next.is_active[node] = has_demand && is_within(entry, self.margin);
            !next.is_active[node]
        });
        Some(next)
    }
}
