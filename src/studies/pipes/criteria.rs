//! The design criteria, with their ids resolved against one network. Pressures are in metres of water.

use leat_core::network::{LinkId, Network, NodeId};

#[derive(Debug, Clone)]
pub(super) struct DesignCriteria {
    pub min_pressure: f64,
    /// In place of `min_pressure` at junctions that draw nothing.
    pub transit_pressure: Option<f64>,
    /// In place of both at these junctions.
    pub pressures_at: Vec<(NodeId, f64)>,
    /// While water is drawn, unlike a pipe's rating, which holds against still water.
    pub max_pressure: Option<f64>,
    pub max_velocity: Option<f64>,
    /// Head lost in each metre.
    pub max_loss: Option<f64>,
    /// Existing pipes that stay as they are, in order.
    pub kept: Vec<LinkId>,
    /// Existing pipes that stay, and may get a new one beside them, in order.
    pub doubled: Vec<LinkId>,
    /// Where a pipe of a tree changes size, the first part is a whole number of these. Zero is any length.
    pub stock_length: f64,
    /// No pipe of a tree changes size along its length.
    pub is_one_size: bool,
    /// Break-pressure tanks are built where they are needed, and not only suggested.
    pub adds_tanks: bool,
    pub seed: u64,
    /// Multiplies the number of designs that a search tries.
    pub effort: f64,
}

impl DesignCriteria {
    pub fn keeps(&self, link: LinkId) -> bool {
        self.kept.binary_search(&link).is_ok()
    }

    pub fn doubles(&self, link: LinkId) -> bool {
        self.doubled.binary_search(&link).is_ok()
    }

    /// Whether a pipe is bought new.
    pub fn replaces(&self, link: LinkId) -> bool {
        !self.keeps(link) && !self.doubles(link)
    }

    /// Minus infinity for a node that is no junction.
    pub fn least_pressure(&self, network: &Network, node: NodeId) -> f64 {
        let Some(junction) = network[node].as_junction() else { return f64::NEG_INFINITY };
        let draws = junction.open_emitter().is_some() || junction.demands.iter().any(|demand| demand.flow > 0.0);
        let own = self.pressures_at.iter().rfind(|(other, _)| *other == node).map(|&(_, pressure)| pressure);
        own.or(self.transit_pressure.filter(|_| !draws)).unwrap_or(self.min_pressure)
    }
}
