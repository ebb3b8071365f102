//! Finds which pressure-driven demands need to be unknowns.
//!
//! A demand whose pressure is high enough is as good as fixed, and the reduction can take it out.
//! So all start as fixed. When a solution leaves some short, the network is analysed again with
//! those, and any near their limit, as outlets.

use super::{SolveFailure, Solver};
use crate::network::{LinkId, Network};
use crate::physics::pressure_limits;

/// A demand within this many metres of its required pressure is made an outlet along with one
/// that is below it. The margin trebles each time, so that few analyses are needed.
const MARGIN: f64 = 2.0;

#[derive(Debug, Clone, Default)]
pub(super) struct Sensitivity {
    /// For each node, whether its demand is an outlet. Empty while none is.
    is_sensitive: Vec<bool>,
    /// The other nodes that have limits, each with the head at which it gets all its demand.
    satisfied: Vec<(u32, f64)>,
    margin: f64,
}

impl Sensitivity {
    pub fn new(network: &Network) -> Self {
        let limited = network
            .nodes
            .iter()
            .zip(0..)
            .filter_map(|(node, index)| Some((index, node.elevation + pressure_limits(network, node)?.required)));
        Self { is_sensitive: Vec::new(), satisfied: limited.collect(), margin: MARGIN }
    }

    pub fn contains(&self, node: usize) -> bool {
        self.is_sensitive.get(node) == Some(&true)
    }
}

impl Solver {
    /// Finds the steady state, starting from the last one. `network` is the one that was analysed.
    pub fn solve(&mut self, network: &Network) -> Result<(), SolveFailure> {
        self.convergence.iterations = 0;
        if self.needs_analysis {
            self.analyse_again(network, self.sensitivity.clone(), &[])?;
        }
        loop {
            let outcome = self.solve_as_analysed();
            // A failure leaves no heads to judge by, and may itself come of a demand that was held fixed.
            let is_within = |&(node, needed): &(u32, f64), margin: f64| {
                let head = self.node_heads[node as usize];
                head < needed + margin || head.is_nan() || outcome.is_err()
            };
            let is_short = |entry: &(u32, f64)| is_within(entry, 0.0) && self.demands[entry.0 as usize] > 0.0;
            if !self.sensitivity.satisfied.iter().any(is_short) {
                return outcome;
            }
            let mut next = Sensitivity { margin: 3.0 * self.sensitivity.margin, ..self.sensitivity.clone() };
            next.is_sensitive.resize(network.nodes.len(), false);
            next.satisfied.retain(|entry| {
                let has_demand =
                    network.nodes[entry.0 as usize].as_junction().is_some_and(|junction| !junction.demands.is_empty());
                next.is_sensitive[entry.0 as usize] = has_demand && is_within(entry, self.sensitivity.margin);
                !next.is_sensitive[entry.0 as usize]
            });
            self.analyse_again(network, next, &[])?;
        }
    }

    /// Makes devices of these links, so that they can take commands. The network is analysed again if any was not one.
    pub fn make_devices(&mut self, network: &Network, links: &[LinkId]) -> Result<(), SolveFailure> {
        if links.iter().all(|&link| self.device_of(link).is_some()) {
            return Ok(());
        }
        self.analyse_again(network, self.sensitivity.clone(), links)
    }

    /// Carries the demands, levels and commands over to a new analysis, which has the same sources in the same order.
    /// Every device stays one, and the links in `new_devices` join them.
    fn analyse_again(
        &mut self,
        network: &Network,
        sensitivity: Sensitivity,
        new_devices: &[LinkId],
    ) -> Result<(), SolveFailure> {
        let mut devices = new_devices.to_vec();
        devices.extend(self.devices.iter().map(|device| LinkId::at(device.link as usize)));
        let mut next = Self::analyse(network, sensitivity, &devices).map_err(|_| self.divergence())?;
        (next.demands, next.convergence) = (std::mem::take(&mut self.demands), self.convergence);
        for (source, old) in next.sources.iter_mut().zip(&self.sources) {
            (source.level, source.limits, source.storage) = (old.level, old.limits, old.storage);
        }
        for old in &self.devices {
            next.set_behaviour(old.link as usize, old.behaviour.clone());
        }
        *self = next;
        Ok(())
    }
}
