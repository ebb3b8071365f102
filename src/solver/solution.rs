//! The solution, or the reason that there is none, in terms of the network's own nodes and links.

use super::device::Mode;
use super::outlets::Tap;
use super::pockets::{BALANCE, Supply};
use super::source::SourceMode;
use super::{Place, Solver};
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

/// Flows at the junctions, summed over the network.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct FlowTotals {
    pub consumed: f64,
    pub unmet: f64,
    pub injected: f64,
    pub emitted: f64,
    pub leaked: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum FailureCause {
    /// No set of modes agrees with the heads and flows that it causes.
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
    pocket: usize,
}

impl IsolatedSubnetwork<'_> {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.solver.zones.nodes_of(self.pocket).map(NodeId::at)
    }

    /// The demand that goes unserved; negative for an injection that has nowhere to go.
    pub fn unmet(&self) -> f64 {
        let pocket = &self.solver.pockets[self.pocket];
        match pocket.supply {
            Supply::Dry | Supply::Short(_) if pocket.capacity > 0.0 => {
                self.nodes().map(|node| self.solver.unmet(node)).sum()
            }
            Supply::Surplus(share) => (share - 1.0) * pocket.injected,
            supply => pocket.wanted - supply.served(pocket.wanted),
        }
    }

    pub fn is_dry(&self) -> bool {
        self.solver.pockets[self.pocket].supply == Supply::Dry
    }
}

impl Solver {
    /// Fills in the heads of the nodes that the reduction took out, and the totals.
    pub(super) fn expand(&mut self) {
        for (&node, &head) in self.slot_nodes.iter().zip(&self.heads) {
            self.node_heads[node as usize] = head;
        }
        self.chains.spread_heads(&mut self.node_heads);
        self.trees.spread_heads(&mut self.node_heads);

        let (mut wanted, mut net) = ([0.0; 4], [0.0; 4]);
        for demands in self.fixed_demands.chunks(4) {
            for (lane, &demand) in demands.iter().enumerate() {
                wanted[lane] += super::fast_math::larger(demand, 0.0);
                net[lane] += demand;
            }
        }
        let consumed = wanted.iter().sum();
        let mut totals = FlowTotals { consumed, injected: consumed - net.iter().sum::<f64>(), ..FlowTotals::default() };
        for (index, pocket) in self.pockets.iter().enumerate().filter(|(_, pocket)| !pocket.supply.has_heads()) {
            self.zones.nodes_of(index).for_each(|node| self.node_heads[node] = f64::NAN);
            let unmet = pocket.wanted - pocket.supply.served(pocket.wanted);
            totals.consumed -= unmet;
            totals.unmet += unmet;
            totals.injected -= pocket.injected + pocket.supply.served(-pocket.injected);
        }
        for tap in &self.taps {
            match tap.law.kind {
                OutflowKind::Demand => {
                    totals.consumed += tap.flow;
                    totals.unmet += tap.law.max_flow - tap.flow;
                }
                OutflowKind::Emitter => totals.emitted += tap.flow,
                OutflowKind::Leak => totals.leaked += tap.flow,
            }
        }
        self.totals = totals;
        for (source, &node) in self.sources.iter().zip(&self.source_nodes) {
            if source.mode != SourceMode::Level {
                self.node_heads[node as usize] = source.level;
            }
        }
    }

    /// Refuses a converged state that is no solution: one with a NaN, or with water forced into nowhere.
    pub(super) fn check_solution(&self) -> Result<(), SolveFailure> {
        if !self.residuals.iter().chain(&self.excess).fold(true, |all, value| all & value.is_finite()) {
            return Err(self.divergence());
        }
        let Some(pocket) = self.pockets.iter().position(|pocket| pocket.imbalance().abs() > 10.0 * BALANCE) else {
            return Ok(());
        };
        let links = (self.devices.iter())
            .filter(|device| device.mode == Mode::Active)
            .filter(|device| device.ends.iter().any(|end| self.zones.pocket_of(end.slot) == Some(pocket)))
            .map(|device| LinkId::at(device.link as usize));
        let nodes = self.zones.nodes_of(pocket).map(NodeId::at);
        Err(SolveFailure::new(
            FailureCause::ForcedFlow(self.pockets[pocket].imbalance()),
            links.collect(),
            nodes.collect(),
        ))
    }

    /// Names the links whose laws are furthest from being met. Of a chain, that is the link that loses most.
    pub(super) fn divergence(&self) -> SolveFailure {
        /// An edge is named only if its residual is at least this share of the largest.
        const COMPARABLE: f64 = 0.1;
        let size = |edge: usize| self.residuals[edge].abs();
        let mut worst: Vec<usize> = (0..self.edges.len()).collect();
        worst.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        worst.truncate(3);
        let largest = worst.first().map_or(0.0, |&edge| size(edge));
        worst.retain(|&edge| size(edge).total_cmp(&(COMPARABLE * largest)).is_ge() || size(edge).is_nan());

        let chains = self.chains.count();
        let rows: Vec<usize> =
            worst.iter().filter(|&&edge| edge < chains).map(|&chain| self.chains.row_of_largest_loss(chain)).collect();
        let is_among_worst = |place: &Place| match *place {
            Place::Chain { row, .. } => rows.contains(&(row as usize)),
            Place::Device(index) => worst.contains(&(chains + index as usize)),
            Place::Tree { .. } | Place::Shut => false,
        };
        let links =
            self.places.iter().enumerate().filter(|(_, place)| is_among_worst(place)).map(|(at, _)| LinkId::at(at));
        let slots = worst.iter().flat_map(|&edge| self.edges[edge].ends);
        let nodes = slots.map(|slot| NodeId::at(self.slot_nodes[slot as usize] as usize));
        SolveFailure::new(FailureCause::Diverged, links.collect(), nodes.collect())
    }

    pub fn convergence(&self) -> Convergence {
        self.convergence
    }

    pub fn totals(&self) -> FlowTotals {
        self.totals
    }

    /// The head at every node; NaN where nothing determines it.
    pub fn node_heads(&self) -> &[f64] {
        &self.node_heads
    }

    pub fn flow(&self, link: LinkId) -> f64 {
        let (flow, is_reversed) = match self.places[link.index()] {
            Place::Tree { row, is_reversed } => (self.trees.table.flow[row as usize], is_reversed),
            Place::Chain { row, is_reversed } => (self.chains.table.flow[row as usize], is_reversed),
            Place::Device(index) => (self.flows[self.chains.count() + index as usize], false),
            Place::Shut => (0.0, false),
        };
        if is_reversed { 0.0 - flow } else { flow }
    }

    /// `Active` only for a link that throttles to hold a pressure or a flow.
    pub fn status(&self, link: LinkId) -> Status {
        match (self.places[link.index()], self.device_of(link).map(|device| device.mode)) {
            (Place::Shut, _) | (_, Some(Mode::Closed)) => Status::Closed,
            (_, Some(Mode::Active)) => Status::Active,
            _ => Status::Open,
        }
    }

    /// The head that an open link meets at one end, where a tank's own valve stands between it and the water.
    pub fn head_behind_valve(&self, link: LinkId, end: usize) -> Option<f64> {
        let device = self.device_of(link).filter(|device| device.mode != Mode::Closed)?;
        let source =
            Some(&self.sources[device.ends[end].source? as usize]).filter(|source| source.mode != SourceMode::Level)?;
        let has_head = self.supply_at(source.slot).is_none_or(Supply::has_heads);
        Some(self.levels_at(device)[end].unwrap_or(if has_head { self.heads[source.slot as usize] } else { f64::NAN }))
    }

    /// Whether a node is a tank that throttles its inlets or its outlets, with a determined head behind the throttle.
    pub fn is_throttled(&self, node: NodeId) -> bool {
        self.source_index(node).map(|index| &self.sources[index]).is_some_and(|source| {
            source.mode != SourceMode::Level && self.supply_at(source.slot).is_none_or(Supply::has_heads)
        })
    }

    /// Whether an open link meets the water level of the throttled tank at one of its ends, and not the throttle.
    pub fn bypasses_throttle(&self, link: LinkId, end: usize) -> bool {
        self.device_of(link).is_some_and(|device| self.levels_at(device)[end].is_some())
    }

    /// The demand that a junction asks for, in m³/s.
    pub fn required_demand(&self, node: NodeId) -> f64 {
        self.demands[node.index()]
    }

    /// Whether a junction has an emitter that may draw water in at present.
    pub fn allows_backflow(&self, node: NodeId) -> bool {
        self.taps_at(node).any(|tap| tap.law.allows_backflow())
    }

    /// What a link was last told to do, unless it is plain pipework.
    pub fn behaviour(&self, link: LinkId) -> Option<&Behaviour> {
        self.device_of(link).map(|device| &device.behaviour)
    }

    fn taps_at(&self, node: NodeId) -> impl Iterator<Item = &Tap> {
        let first = self.taps.partition_point(|tap| (tap.node as usize) < node.index());
        self.taps[first..].iter().take_while(move |tap| tap.node as usize == node.index())
    }

    fn served_fixed_demand(&self, node: NodeId) -> f64 {
        let demand = self.fixed_demands[node.index()];
        self.supply_at(self.homes[node.index()]).map_or(demand, |supply| supply.served(demand))
    }

    /// All that leaves the network at a node; negative at a source that gives water.
    pub fn outflow(&self, node: NodeId) -> f64 {
        match self.source_index(node).map(|index| &self.sources[index]) {
            Some(source) if source.mode == SourceMode::Level => self.excess[source.slot as usize],
            Some(_) => 0.0,
            None => self.taps_at(node).fold(self.served_fixed_demand(node), |sum, tap| sum + tap.flow),
        }
    }

    /// A junction's pressure-dependent outflow of one kind.
    pub fn outflow_of_kind(&self, node: NodeId, kind: OutflowKind) -> f64 {
        self.taps_at(node).filter(|tap| tap.law.kind == kind).fold(0.0, |sum, tap| sum + tap.flow)
    }

    /// The part of a junction's demand that it does not get.
    pub fn unmet(&self, node: NodeId) -> f64 {
        let delivered: f64 = self.taps_at(node).filter(|tap| tap.is_demand()).map(|tap| tap.flow).sum();
        (self.demands[node.index()] - self.served_fixed_demand(node) - delivered).max(0.0)
    }

    /// Each pressure-dependent outflow: its node, its kind, its flow and the most that it can be.
    pub fn pressure_dependent_outflows(&self) -> impl Iterator<Item = (NodeId, OutflowKind, f64, f64)> {
        self.taps.iter().map(|tap| (NodeId::at(tap.node as usize), tap.law.kind, tap.flow, tap.law.max_flow))
    }

    /// The head that a full tank's inlet valve takes, and the flow through it.
    pub fn throttling(&self, node: NodeId) -> Option<[f64; 2]> {
        let index = self.source_index(node)?;
        let source = Some(&self.sources[index]).filter(|source| source.mode == SourceMode::Throttling)?;
        let flows = self.devices.iter().zip(&self.flows[self.chains.count()..]);
        let inflows =
            flows.filter_map(|(device, flow)| match device.ends.map(|end| end.source == Some(index as u32)) {
                [true, _] => Some((-flow).max(0.0)),
                [_, true] => Some(flow.max(0.0)),
                _ => None,
            });
        let has_head = self.supply_at(source.slot).is_none_or(Supply::has_heads);
        has_head.then(|| [(self.heads[source.slot as usize] - source.level).max(0.0), inflows.sum()])
    }

    /// How far the head in an empty tank's outlets is below its water level, when they would take more than comes in.
    pub fn starvation(&self, node: NodeId) -> Option<f64> {
        let source = &self.sources[self.source_index(node)?];
        (source.mode == SourceMode::Starving).then(|| source.level - self.heads[source.slot as usize])
    }

    /// Whether a node is in a part that gets less water than it wants.
    pub fn is_short(&self, node: NodeId) -> bool {
        let pocket = self.zones.pocket_of(self.homes[node.index()]).map(|pocket| &self.pockets[pocket]);
        pocket.is_some_and(|pocket| {
            matches!(pocket.supply, Supply::Dry | Supply::Short(_)) && pocket.wanted + pocket.capacity > 0.0
        })
    }

    pub fn isolated_subnetworks(&self) -> impl Iterator<Item = IsolatedSubnetwork<'_>> {
        let pockets = (0..self.pockets.len()).filter(|&pocket| !self.pockets[pocket].supply.has_heads());
        pockets.map(|pocket| IsolatedSubnetwork { solver: self, pocket })
    }
}
