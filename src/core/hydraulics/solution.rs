//! The solution, or the reason that there is none, in terms of the network's own nodes and links.

use super::Solver;
use super::device::{Device, DeviceStatus};
use super::fixed_grade::TankStatus;
use super::isolated::{BALANCE_TOLERANCE, Supply};
use super::topology::Location;
use super::vector_ops::sum;
use crate::network::{LinkId, NodeId, Status};
use crate::physics::{Behaviour, OutflowKind};

/// How well the last solution meets its equations, and the work that it took.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Convergence {
    /// The largest difference between the head across a link and its loss, in metres.
    pub head_residual: f64,
    /// The largest imbalance of the flows at a node, in m³/s.
    pub flow_residual: f64,
    pub iterations: u32,
}

/// Flows at the junctions in m³/s, summed over the network.
#[derive(Debug, Clone, Copy, Default)]
pub struct FlowTotals {
    pub consumed: f64,
    pub unmet: f64,
    pub injected: f64,
    pub emitted: f64,
    pub leaked: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum FailureCause {
    /// No set of statuses agrees with the heads and flows that it causes.
    StatusCycling,
    /// Newton's method did not converge.
    Diverged,
    /// This flow is forced into (or, if negative, out of) a part that cannot balance it.
    ForcedFlow(f64),
}

#[derive(Debug, Clone)]
pub(crate) struct SolveFailure {
    pub cause: FailureCause,
    pub links: Vec<LinkId>,
    pub nodes: Vec<NodeId>,
}

impl SolveFailure {
    pub(super) fn new(cause: FailureCause, mut links: Vec<LinkId>, mut nodes: Vec<NodeId>) -> Self {
        links.sort_unstable();
        links.dedup();
        nodes.sort_unstable();
        nodes.dedup();
        Self { cause, links, nodes }
    }
}

/// A part of the network whose heads nothing determines.
#[derive(Clone, Copy)]
pub(crate) struct IsolatedSubnetwork<'a> {
    solver: &'a Solver,
    subnetwork: usize,
}

impl IsolatedSubnetwork<'_> {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.solver.isolated.nodes_of(self.subnetwork).map(NodeId::at)
    }

    /// The demand that goes unserved; negative for an injection that has nowhere to go.
    pub fn unmet(&self) -> f64 {
        let subnetwork = &self.solver.isolated.balances[self.subnetwork];
        match subnetwork.supply {
            Supply::Dry | Supply::Deficit(_) if subnetwork.capacity > 0.0 => {
                self.nodes().map(|node| self.solver.unmet(node)).sum()
            }
            Supply::Surplus(share) => (share - 1.0) * subnetwork.injected,
            supply => subnetwork.fixed_demand - supply.served(subnetwork.fixed_demand),
        }
    }

    pub fn is_dry(&self) -> bool {
        self.solver.isolated.balances[self.subnetwork].supply == Supply::Dry
    }
}

impl Solver {
    /// Fills in the heads of the nodes that the reduction took out, and the totals.
    pub(super) fn expand(&mut self) {
        self.reduced.expand_heads(&self.nodes.heads, &mut self.node_heads);

        let mut totals =
            FlowTotals { consumed: self.demands.wanted, injected: self.demands.injected, ..FlowTotals::default() };
        for (index, subnetwork) in
            self.isolated.balances.iter().enumerate().filter(|(_, subnetwork)| !subnetwork.supply.has_heads())
        {
            self.isolated.nodes_of(index).for_each(|node| self.node_heads[node] = f64::NAN);
            let unmet = subnetwork.fixed_demand - subnetwork.supply.served(subnetwork.fixed_demand);
            totals.consumed -= unmet;
            totals.unmet += unmet;
            totals.injected -= subnetwork.injected + subnetwork.supply.served(-subnetwork.injected);
        }
        if !self.outflows.rows().is_empty() {
            let total = |column: &[f64], kind| sum(&column[self.outflows.rows_of(kind)]);
            let delivered = total(&self.outflows.flows, OutflowKind::Demand);
            totals.consumed += delivered;
            totals.unmet += total(&self.outflows.max_flows, OutflowKind::Demand) - delivered;
            totals.emitted = total(&self.outflows.flows, OutflowKind::Emitter);
            totals.leaked = total(&self.outflows.flows, OutflowKind::Leak);
        }
        self.totals = totals;
        for (fixed_grade, &node) in self.fixed_grades.list.iter().zip(&self.fixed_grades.network_nodes) {
            if fixed_grade.status != TankStatus::Unthrottled {
                self.node_heads[node as usize] = fixed_grade.level;
            }
        }
    }

    /// Refuses a converged state that is no solution: one with a NaN, or with water forced into nowhere.
    pub(super) fn check_solution(&self) -> Result<(), SolveFailure> {
        if !(sum(&self.edges.residuals) + sum(&self.nodes.net_inflows)).is_finite() {
            return Err(self.divergence());
        }
        let Some(subnetwork) = self
            .isolated
            .balances
            .iter()
            .position(|subnetwork| subnetwork.imbalance().abs() > 10.0 * BALANCE_TOLERANCE)
        else {
            return Ok(());
        };
        let links = (self.devices.iter())
            .filter(|device| device.status == DeviceStatus::Active)
            .filter(|device| device.ends.iter().any(|end| self.isolated.containing(end.core_node) == Some(subnetwork)))
            .map(|device| LinkId::at(device.link as usize));
        let nodes = self.isolated.nodes_of(subnetwork).map(NodeId::at);
        Err(SolveFailure::new(
            FailureCause::ForcedFlow(self.isolated.balances[subnetwork].imbalance()),
            links.collect(),
            nodes.collect(),
        ))
    }

    /// Names the links whose laws are furthest from being met. Of a chain, that is the link that loses most.
    pub(super) fn divergence(&self) -> SolveFailure {
        /// An edge is named only if its residual is at least this share of the largest.
        const COMPARABLE: f64 = 0.1;
        let size = |edge: usize| self.edges.residuals[edge].abs();
        let mut worst: Vec<usize> = (0..self.reduced.edges.len()).collect();
        worst.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        worst.truncate(3);
        let largest = worst.first().map_or(0.0, |&edge| size(edge));
        worst.retain(|&edge| size(edge).total_cmp(&(COMPARABLE * largest)).is_ge() || size(edge).is_nan());

        let chains = self.reduced.chains.count();
        let rows: Vec<usize> = worst
            .iter()
            .filter(|&&edge| edge < chains)
            .map(|&chain| self.reduced.chains.row_of_largest_loss(chain))
            .collect();
        let is_among_worst = |location: &Location| match *location {
            Location::Chain { row, .. } => rows.contains(&(row as usize)),
            Location::Device(index) => worst.contains(&(chains + index as usize)),
            Location::Tree { .. } | Location::Closed => false,
        };
        let links = self
            .reduced
            .locations
            .iter()
            .enumerate()
            .filter(|(_, location)| is_among_worst(location))
            .map(|(at, _)| LinkId::at(at));
        let core_nodes = worst.iter().flat_map(|&edge| self.reduced.edges[edge].ends);
        let nodes = core_nodes.map(|core_node| NodeId::at(self.reduced.core_nodes[core_node as usize] as usize));
        SolveFailure::new(FailureCause::Diverged, links.collect(), nodes.collect())
    }

    pub fn convergence(&self) -> Convergence {
        self.convergence
    }

    pub fn totals(&self) -> FlowTotals {
        self.totals
    }

    /// The head at every node; NaN where nothing determines it.
    #[inline]
    pub fn node_heads(&self) -> &[f64] {
        &self.node_heads[..self.node_heads.len() - 1]
    }

    #[inline]
    pub fn flow(&self, link: LinkId) -> f64 {
        let (flow, is_reversed) = match self.reduced.locations[link.index()] {
            Location::Tree { row, is_reversed } => (self.reduced.trees.table.flow[row as usize], is_reversed),
            Location::Chain { row, is_reversed } => (self.reduced.chains.table.flow[row as usize], is_reversed),
            Location::Device(index) => (self.edges.flows[self.reduced.device_edge(index as usize)], false),
            Location::Closed => (0.0, false),
        };
        if is_reversed { 0.0 - flow } else { flow }
    }

    /// `Active` only for a link that throttles to hold a pressure or a flow.
    #[inline]
    pub fn status(&self, link: LinkId) -> Status {
        match (self.reduced.locations[link.index()], self.device_of(link).map(|device| device.status)) {
            (Location::Closed, _) | (_, Some(DeviceStatus::Closed)) => Status::Closed,
            (_, Some(DeviceStatus::Active)) => Status::Active,
            _ => Status::Open,
        }
    }

    /// The head that an open link meets at one end, where a tank's own valve stands between it and the water.
    pub fn head_behind_valve(&self, link: LinkId, end: usize) -> Option<f64> {
        let device = self.device_of(link).filter(|device| device.status != DeviceStatus::Closed)?;
        let fixed_grade = self
            .fixed_grades
            .at_end(&device.ends[end])
            .filter(|fixed_grade| fixed_grade.status != TankStatus::Unthrottled)?;
        let has_head = self.isolated.supply_at(fixed_grade.core_node).is_none_or(Supply::has_heads);
        Some(self.fixed_grades.surface_heads(device)[end].unwrap_or(if has_head {
            self.nodes.heads[fixed_grade.core_node as usize]
        } else {
            f64::NAN
        }))
    }

    /// Whether a node is a tank that throttles its inlets or its outlets, with a determined head behind the throttle.
    pub fn is_throttled(&self, node: NodeId) -> bool {
        self.fixed_grades.get(node).is_some_and(|fixed_grade| {
            fixed_grade.status != TankStatus::Unthrottled
                && self.isolated.supply_at(fixed_grade.core_node).is_none_or(Supply::has_heads)
        })
    }

    /// Whether an open link meets the water level of the throttled tank at one of its ends, and not the throttle.
    pub fn bypasses_throttle(&self, link: LinkId, end: usize) -> bool {
        self.device_of(link).is_some_and(|device| self.fixed_grades.surface_heads(device)[end].is_some())
    }

    /// The demand that a junction asks for, in m³/s.
    pub fn required_demand(&self, node: NodeId) -> f64 {
        self.demands.required[node.index()]
    }

    /// Whether a junction has an emitter that may draw water in at present.
    pub fn allows_backflow(&self, node: NodeId) -> bool {
        self.outflows.rows_at(node).any(|row| self.outflows.get(row).law.allows_backflow())
    }

    /// What a link was last told to do, unless it is plain pipework.
    pub fn behaviour(&self, link: LinkId) -> Option<&Behaviour> {
        self.device_of(link).map(|device| &device.behaviour)
    }

    #[inline]
    pub(super) fn device_of(&self, link: LinkId) -> Option<&Device> {
        match self.reduced.locations[link.index()] {
            Location::Device(index) => Some(&self.devices[index as usize]),
            _ => None,
        }
    }

    fn served_fixed_demand(&self, node: NodeId) -> f64 {
        let demand = self.demands.fixed[node.index()];
        self.isolated
            .supply_at(self.reduced.parent_core_nodes[node.index()])
            .map_or(demand, |supply| supply.served(demand))
    }

    /// All that leaves the network at a node; negative at a source that gives water.
    pub fn outflow(&self, node: NodeId) -> f64 {
        match self.fixed_grades.get(node) {
            Some(fixed_grade) if fixed_grade.status == TankStatus::Unthrottled => {
                self.nodes.net_inflows[fixed_grade.core_node as usize]
            }
            Some(_) => 0.0,
            None => self
                .outflows
                .rows_at(node)
                .fold(self.served_fixed_demand(node), |sum, row| sum + self.outflows.flows[row]),
        }
    }

    /// A junction's pressure-dependent outflow of one kind.
    pub fn outflow_of_kind(&self, node: NodeId, kind: OutflowKind) -> f64 {
        let rows = self.outflows.rows_at(node).filter(|&row| self.outflows.kind(row) == kind);
        rows.fold(0.0, |sum, row| sum + self.outflows.flows[row])
    }

    /// The part of a junction's demand that it does not get.
    pub fn unmet(&self, node: NodeId) -> f64 {
        let delivered = self.outflow_of_kind(node, OutflowKind::Demand);
        (self.demands.required[node.index()] - self.served_fixed_demand(node) - delivered).max(0.0)
    }

    /// The nodes whose emitters draw in more than `least` m³/s.
    pub fn backflows(&self, least: f64) -> impl Iterator<Item = NodeId> {
        let rows = self.outflows.rows_of(OutflowKind::Emitter);
        let flows = self.outflows.flows[rows.clone()].iter().zip(rows);
        flows.filter(move |(flow, _)| **flow < -least).map(|(_, row)| self.outflows.node(row))
    }

    /// The nodes whose pressure-driven demands fall short by more than `least` m³/s, each with its deficit.
    pub fn deficits(&self, least: f64) -> impl Iterator<Item = (NodeId, f64)> {
        let rows = self.outflows.rows_of(OutflowKind::Demand);
        let deficits = rows.map(|row| (row, self.outflows.max_flows[row] - self.outflows.flows[row]));
        deficits.filter(move |&(_, deficit)| deficit > least).map(|(row, deficit)| (self.outflows.node(row), deficit))
    }

    /// The head that a full tank's inlet valve takes, and the flow through it.
    pub fn throttling(&self, node: NodeId) -> Option<[f64; 2]> {
        let index = self.fixed_grades.index_of(node)?;
        let fixed_grade = Some(&self.fixed_grades.list[index])
            .filter(|fixed_grade| fixed_grade.status == TankStatus::ThrottlingInflow)?;
        let flows = self.devices.iter().zip(&self.edges.flows[self.reduced.chains.count()..]);
        let inflows =
            flows.filter_map(|(device, flow)| match device.ends.map(|end| end.fixed_grade == Some(index as u32)) {
                [true, _] => Some((-flow).max(0.0)),
                [_, true] => Some(flow.max(0.0)),
                _ => None,
            });
        let has_head = self.isolated.supply_at(fixed_grade.core_node).is_none_or(Supply::has_heads);
        has_head
            .then(|| [(self.nodes.heads[fixed_grade.core_node as usize] - fixed_grade.level).max(0.0), inflows.sum()])
    }

    /// How far the head in an empty tank's outlets is below its water level, when they would take more than comes in.
    pub fn starvation(&self, node: NodeId) -> Option<f64> {
        let fixed_grade = self.fixed_grades.get(node)?;
        (fixed_grade.status == TankStatus::ThrottlingOutflow)
            .then(|| fixed_grade.level - self.nodes.heads[fixed_grade.core_node as usize])
    }

    /// Whether a node is in a part that gets less water than it wants.
    pub fn is_short(&self, node: NodeId) -> bool {
        let subnetwork = self
            .isolated
            .containing(self.reduced.parent_core_nodes[node.index()])
            .map(|subnetwork| &self.isolated.balances[subnetwork]);
        subnetwork.is_some_and(|subnetwork| {
            matches!(subnetwork.supply, Supply::Dry | Supply::Deficit(_))
                && subnetwork.fixed_demand + subnetwork.capacity > 0.0
        })
    }

    pub fn isolated_subnetworks(&self) -> impl Iterator<Item = IsolatedSubnetwork<'_>> {
        self.isolated.undetermined().map(|subnetwork| IsolatedSubnetwork { solver: self, subnetwork })
    }
}
