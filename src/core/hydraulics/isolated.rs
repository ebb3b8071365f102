//! The water balance of isolated subnetworks.
//!
//! No fixed-grade node feeds an isolated subnetwork, so it has only the water that active valves and injections give
//! it. If that is less than its demands, each demand gets the same share. Unless pressure-dependent outflows take up
//! the difference, its heads are undetermined. The status rules then see them as far below all real heads, or far
//! above if it has a surplus, which tells each valve at its boundary whether to open.

use super::connectivity::Connectivity;
use super::device::Device;
use super::outflows::Outflows;
use super::state::NodeState;
use super::topology::ReducedNetwork;

/// How far an undetermined head stands from real ones, in metres.
pub(super) const UNDETERMINED_HEAD_OFFSET: f64 = 1e8;
/// Flows that differ by less than this balance.
pub(super) const BALANCE_TOLERANCE: f64 = 1e-8;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) enum Supply {
    /// Nothing comes in.
    #[default]
    Dry,
    /// Fixed demands take all that comes in, and get this share of what they want.
    Deficit(f64),
    /// Pressure-dependent outflows take the rest, and so set the heads.
    PressureDriven,
    /// Exactly what every outflow wants comes in.
    Matched,
    /// More comes in than can leave; injections are cut to this share.
    Surplus(f64),
}

impl Supply {
    pub fn has_heads(self) -> bool {
        self == Self::PressureDriven
    }

    /// What to add to a head before a valve compares it with another.
    pub fn shift(self) -> f64 {
        match self {
            Self::Dry => -3.0 * UNDETERMINED_HEAD_OFFSET,
            Self::Deficit(share) => (share - 2.0) * UNDETERMINED_HEAD_OFFSET,
            Self::PressureDriven => 0.0,
            Self::Matched => -UNDETERMINED_HEAD_OFFSET / 2.0,
            Self::Surplus(_) => UNDETERMINED_HEAD_OFFSET,
        }
    }

    /// The part of a fixed demand, or of an injection, that takes place.
    pub fn served(self, demand: f64) -> f64 {
        match self {
            Self::Dry => 0.0,
            Self::Deficit(share) if demand > 0.0 => share * demand,
            Self::Surplus(share) if demand < 0.0 => share * demand,
            _ => demand,
        }
    }
}

/// The flows of one isolated subnetwork, in m³/s.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct WaterBalance {
    pub supply: Supply,
    /// The sum of its fixed demands.
    pub fixed_demand: f64,
    pub injected: f64,
    /// The most that its pressure-dependent outflows can take.
    pub capacity: f64,
    /// What those at heads that a valve holds take instead.
    regulated_outflow: f64,
    /// The flow in across its boundary, before and after the flow out is subtracted.
    gross_inflow: f64,
    net_inflow: f64,
    /// Whether any of its outflows responds to the head in this iteration.
    pub has_slack: bool,
}

impl WaterBalance {
    pub fn has_fixed_flows(&self) -> bool {
        self.fixed_demand + self.injected > 0.0
    }

    fn classify(&self) -> Supply {
        let available = self.net_inflow + self.injected - self.regulated_outflow;
        let most = self.fixed_demand + self.capacity;
        match () {
            _ if self.gross_inflow + self.injected <= BALANCE_TOLERANCE => Supply::Dry,
            _ if (available - most).abs() <= BALANCE_TOLERANCE => Supply::Matched,
            _ if available <= 0.0 => Supply::Deficit(0.0),
            _ if available <= self.fixed_demand + BALANCE_TOLERANCE => {
                Supply::Deficit((available / self.fixed_demand).min(1.0))
            }
            _ if available < most => Supply::PressureDriven,
            _ if most + self.regulated_outflow <= self.net_inflow => Supply::Surplus(0.0),
            _ => Supply::Surplus((most + self.regulated_outflow - self.net_inflow) / self.injected),
        }
    }

    /// What is left for its pressure-dependent outflows.
    pub fn spare(&self) -> f64 {
        self.net_inflow + self.injected - self.fixed_demand
    }

    /// The flow that is forced in (or, if negative, out) with nowhere to go.
    pub fn imbalance(&self) -> f64 {
        match self.supply {
            Supply::Dry | Supply::Deficit(0.0) => (self.net_inflow + self.injected).min(0.0),
            Supply::Surplus(0.0) => self.net_inflow - self.fixed_demand - self.capacity,
            _ => 0.0,
        }
    }
}

/// What has happened to the supply of any subnetwork.
#[derive(Default)]
pub(super) struct SupplyChange {
    pub has_changed: bool,
    /// Whether the served demands have changed with it.
    pub changes_demands: bool,
    pub has_dried: bool,
}

/// The isolated subnetworks under the present statuses.
#[derive(Debug, Clone)]
pub(super) struct IsolatedSubnetworks {
    pub connectivity: Connectivity,
    /// One for each subnetwork.
    pub balances: Vec<WaterBalance>,
}

impl IsolatedSubnetworks {
    pub fn new(connectivity: Connectivity) -> Self {
        Self { connectivity, balances: Vec::new() }
    }

    /// The subnetwork that a core node is in, if any.
    #[inline]
    pub fn containing(&self, core_node: u32) -> Option<usize> {
        if self.balances.is_empty() { None } else { self.connectivity.subnetwork_of(core_node) }
    }

    pub fn supply_at(&self, core_node: u32) -> Option<Supply> {
        self.containing(core_node).map(|subnetwork| self.balances[subnetwork].supply)
    }

    /// The network's nodes in a subnetwork, those of its trees and chains included.
    pub fn nodes_of(&self, subnetwork: usize) -> impl Iterator<Item = usize> + Clone {
        self.connectivity.nodes_of(subnetwork)
    }

    /// The subnetworks whose heads are undetermined.
    pub fn undetermined(&self) -> impl Iterator<Item = usize> {
        (0..self.balances.len()).filter(|&subnetwork| !self.balances[subnetwork].supply.has_heads())
    }

    /// The core nodes whose heads are held as a datum, one in each subnetwork with undetermined heads.
    pub fn datum_nodes(&self) -> impl Iterator<Item = usize> {
        self.undetermined().map(|subnetwork| self.connectivity.datum_node(subnetwork) as usize)
    }

    pub fn is_datum(&self, core_node: u32) -> bool {
        self.containing(core_node).is_some_and(|subnetwork| {
            self.connectivity.datum_node(subnetwork) == core_node && !self.balances[subnetwork].supply.has_heads()
        })
    }

    /// Starts `count` new balances, each as if fully supplied. Returns whether the served demands may have changed.
    pub fn reset(&mut self, count: usize) -> bool {
        let had_fixed_flows = self.balances.iter().any(WaterBalance::has_fixed_flows);
        self.balances.clear();
        self.balances.resize(count, WaterBalance { supply: Supply::PressureDriven, ..WaterBalance::default() });
        had_fixed_flows
    }

    /// Totals what each subnetwork asks for. This is needed after the subnetworks or the demands change.
    pub fn total_demands(&mut self, fixed_demands: &[f64], outflows: &Outflows, nodes: &NodeState) {
        for (index, balance) in self.balances.iter_mut().enumerate() {
            (balance.fixed_demand, balance.injected) = (0.0, 0.0);
            (balance.capacity, balance.regulated_outflow) = (0.0, 0.0);
            for demand in self.connectivity.nodes_of(index).map(|node| fixed_demands[node]) {
                balance.fixed_demand += demand.max(0.0);
                balance.injected -= demand.min(0.0);
            }
        }
        if !self.balances.is_empty() {
            for (row, &node) in outflows.core_nodes.iter().enumerate() {
                let Some(subnetwork) = self.containing(node) else { continue };
                let (balance, node, outflow) = (&mut self.balances[subnetwork], node as usize, outflows.get(row));
                match nodes.regulators[node] {
                    Some(_) => balance.regulated_outflow += outflow.lawful_flow(nodes.heads[node]),
                    None => balance.capacity += outflow.law.max_flow,
                }
            }
        }
    }

    /// Shares out what flows into each subnetwork now.
    pub fn balance(&mut self, reduced: &ReducedNetwork, nodes: &mut NodeState, flows: &[f64]) -> SupplyChange {
        let mut change = SupplyChange::default();
        if self.balances.is_empty() {
            return change;
        }
        self.total_inflows(reduced, flows);
        for (index, balance) in self.balances.iter_mut().enumerate() {
            let supply = balance.classify();
            if supply != balance.supply {
                change.has_changed = true;
                change.changes_demands |= balance.has_fixed_flows();
                change.has_dried |= supply == Supply::Dry;
                balance.supply = supply;
            }
            let datum = self.connectivity.datum_node(index) as usize;
            let is_unregulated = nodes.regulators[datum].is_none();
            nodes.free_head_mask[datum] = f64::from(supply.has_heads() && is_unregulated);
            if !supply.has_heads() && is_unregulated && nodes.heads[datum].abs() > UNDETERMINED_HEAD_OFFSET / 100.0 {
                // An earlier step overshot, and the head that it left would outweigh the offset.
                nodes.heads[datum] = 0.0;
            }
        }
        change
    }

    fn total_inflows(&mut self, reduced: &ReducedNetwork, flows: &[f64]) {
        for balance in &mut self.balances {
            (balance.gross_inflow, balance.net_inflow) = (0.0, 0.0);
        }
        let boundary_chains = self.connectivity.boundary_chains.iter().map(|&chain| chain as usize);
        for edge in boundary_chains.chain(reduced.chains.count()..reduced.edges.len()) {
            let [from, to] = reduced.edges[edge].ends.map(|node| self.containing(node));
            for (subnetwork, inflow) in [(from, -flows[edge]), (to, flows[edge])] {
                if let Some(subnetwork) = subnetwork.filter(|_| from != to) {
                    self.balances[subnetwork].gross_inflow += inflow.max(0.0);
                    self.balances[subnetwork].net_inflow += inflow;
                }
            }
        }
    }

    /// Zeroes the flows inside dry subnetworks, which Newton's method would only halve in each step.
    pub fn stop_dry_flows(&self, reduced: &ReducedNetwork, devices: &[Device], flows: &mut [f64]) {
        if self.balances.iter().all(|balance| balance.supply != Supply::Dry) {
            return;
        }
        for (index, (edge, flow)) in reduced.edges.iter().zip(flows).enumerate() {
            let [from, to] = edge.ends.map(|node| self.containing(node));
            let is_set =
                index.checked_sub(reduced.chains.count()).is_some_and(|at| devices[at].flow_setting().is_some());
            if from == to && !is_set && from.is_some_and(|subnetwork| self.balances[subnetwork].supply == Supply::Dry) {
                *flow = 0.0;
            }
        }
    }
}
