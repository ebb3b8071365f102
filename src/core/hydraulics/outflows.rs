//! Pressure-dependent outflows (emitters, leaks and pressure-driven demands) as unknowns of the Newton iteration.
//!
//! An outflow q is treated as a link from its junction to the atmosphere. Its law is inverted to give the pressure
//! p(q) that the flow needs, and linearised at the present flow. At pressure p and for a head correction ΔH,
//!
//! ```text
//! q_new = q̂ + g·ΔH,        q̂ = q + g·(p − p(q)),        g = 1 / p′(q)
//! ```
//!
//! The new flow is then clamped to its bounds. An outflow that the pressure keeps at a bound has g = 0.

use super::Tolerance;
use super::active_set::ActiveSet;
use super::isolated::{BALANCE_TOLERANCE, IsolatedSubnetworks, Supply};
use super::state::NodeState;
use crate::network::{Network, NodeId};
use crate::physics::{OutflowKind, OutflowLaw, Water};

/// An outflow this far from its law counts as on it, however steep the law is there.
const NEGLIGIBLE_FLOW: f64 = 1e-10;
/// Pressures of less than this, in metres, are rounding error.
const AT_REST: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) struct Outflow {
    pub node: u32,
    pub core_node: u32,
    elevation: f64,
    /// For a demand, its law's coefficient for 1 m³/s.
    unit_coefficient: f64,
    /// The head at which it reaches its maximum flow.
    full_head: f64,
    pub law: OutflowLaw,
    pub flow: f64,
    /// The flow that it would have at the present head, to first order.
    pub predicted: f64,
    /// The derivative of that flow with respect to the head, in m²/s.
    pub conductance: f64,
    /// The last change in its flow.
    pub correction: f64,
}

impl Outflow {
    fn new(node: u32, elevation: f64, law: OutflowLaw) -> Self {
        let (unit_coefficient, full_head) = (law.coefficient, elevation + law.pressure_for(law.max_flow));
        Self {
            node,
            core_node: 0,
            elevation,
            unit_coefficient,
            full_head,
            law,
            flow: 0.0,
            predicted: 0.0,
            conductance: 0.0,
            correction: 0.0,
        }
    }

    pub fn is_demand(&self) -> bool {
        self.law.kind == OutflowKind::Demand
    }

    /// Changes a demand, keeping the share of it that is met.
    pub fn set_demand(&mut self, demand: f64) {
        let share = if self.law.max_flow > 0.0 { self.flow / self.law.max_flow } else { 1.0 };
        (self.law.max_flow, self.law.coefficient) = (demand.max(0.0), demand.max(0.0) * self.unit_coefficient);
        self.flow = share * self.law.max_flow;
    }

    /// Takes it out of the iteration at this flow.
    pub fn fix(&mut self, flow: f64) {
        (self.flow, self.predicted, self.conductance) = (flow, flow, 0.0);
    }

    /// The first guess, before any head is known: its flow at a nominal pressure.
    pub fn start(&mut self) {
        const NOMINAL_PRESSURE: f64 = 30.0;
        self.fix(if self.is_demand() { self.law.max_flow } else { self.law.flow_at(NOMINAL_PRESSURE) });
    }

    /// Linearises its law at `head`, and returns whether its flow already obeys that law.
    /// Without a `tolerance` that is not asked, and the answer is no.
    #[inline]
    pub fn linearise(&mut self, head: f64, tolerance: Option<Tolerance>) -> bool {
        let (law, excess) = (&self.law, head - self.elevation - self.law.onset);
        if (self.flow == law.max_flow && (head >= self.full_head || law.max_flow == 0.0))
            || (self.flow == law.min_flow && excess <= 0.0)
        {
            self.fix(self.flow);
            return true;
        }
        if law.exponent > 1.0 && law.max_flow == f64::INFINITY {
            // Flow is the convex function here, so Newton's method is safest on the head.
            self.fix(self.lawful_flow(head));
            self.conductance =
                if excess == 0.0 { self.conductance_at_rest() } else { self.law.exponent * self.flow / excess };
            return true;
        }
        let is_near = |outflow: &Self| (outflow.lawful_flow(head) - outflow.flow).abs() <= NEGLIGIBLE_FLOW;
        let needed = law.pressure_for(self.flow) - law.onset;
        if needed.abs() < AT_REST {
            // The tangent at zero flow is vertical; the chord to the lawful flow is not.
            self.predicted = self.lawful_flow(head);
            self.conductance = if excess == 0.0 { self.conductance_at_rest() } else { self.predicted / excess };
            return excess.abs() < AT_REST || is_near(self);
        }
        self.conductance = law.exponent * self.flow / needed;
        self.predicted = self.flow + self.conductance * (excess - needed);
        tolerance.is_some_and(|tolerance| {
            ((excess - needed).abs() <= tolerance.head && (self.predicted - self.flow).abs() <= tolerance.flow)
                || is_near(self)
        })
    }

    /// The conductance at zero pressure. An emitter that allows backflow may be all that sets the heads
    /// around it, so it takes the slope of a short chord.
    fn conductance_at_rest(&self) -> f64 {
        const CHORD: f64 = 1e-3;
        if self.law.allows_backflow() { self.law.flow_at(CHORD) / CHORD } else { 0.0 }
    }

    pub fn lawful_flow(&self, head: f64) -> f64 {
        self.law.flow_at(head - self.elevation)
    }

    /// Linearises its law about the head `target`, for a step from `head`.
    pub fn linearise_about(&mut self, head: f64, target: f64) {
        /// A chord of this half-width, in metres, has a slope even where the law meets a bound.
        const REACH: f64 = 1e-3;
        self.flow = self.lawful_flow(target);
        self.conductance = (self.lawful_flow(target + REACH) - self.lawful_flow(target - REACH)) / (2.0 * REACH);
        self.predicted = self.flow + self.conductance * (head - target);
    }

    /// Moves its flow with the head at its core node. Returns whether it stayed within its bounds.
    pub fn advance(&mut self, head_correction: f64) -> bool {
        let unbounded = self.predicted + self.conductance * head_correction;
        let flow = unbounded.max(self.law.min_flow).min(self.law.max_flow);
        (self.correction, self.flow) = (flow - self.flow, flow);
        flow == unbounded
    }
}

/// Every pressure-dependent outflow that is an unknown, in the order of the network's nodes.
#[derive(Debug, Clone)]
pub(super) struct Outflows {
    pub list: Vec<Outflow>,
    /// Whether the network has emitters, and lets them draw water in.
    pub has_backflow_emitters: bool,
}

impl Outflows {
    /// The caller fills in their core nodes, once those are numbered.
    pub fn new(network: &Network, active_set: &ActiveSet, water: &Water) -> Self {
        let list: Vec<_> = OutflowLaw::of_network(network, water, |node| active_set.contains(node))
            .into_iter()
            .map(|(node, law)| Outflow::new(node.index() as u32, network[node].elevation, law))
            .collect();
        let has_backflow_emitters =
            network.options.emitter_backflow && list.iter().any(|outflow| outflow.law.kind == OutflowKind::Emitter);
        Self { list, has_backflow_emitters }
    }

    pub fn at(&self, node: NodeId) -> impl Iterator<Item = &Outflow> {
        let first = self.list.partition_point(|outflow| (outflow.node as usize) < node.index());
        self.list[first..].iter().take_while(move |outflow| outflow.node as usize == node.index())
    }

    pub fn emitter_mut(&mut self, node: usize) -> Option<&mut Outflow> {
        let first = self.list.partition_point(|outflow| (outflow.node as usize) < node);
        let mut own = self.list[first..].iter_mut().take_while(|outflow| outflow.node as usize == node);
        own.find(|outflow| outflow.law.kind == OutflowKind::Emitter)
    }

    /// Moves each pressure-driven demand out of `demands` and into its outflow. Injections stay.
    pub fn take_demands(&mut self, demands: &mut [f64]) {
        for outflow in self.list.iter_mut().filter(|outflow| outflow.is_demand()) {
            let demand = &mut demands[outflow.node as usize];
            outflow.set_demand(*demand);
            *demand = demand.min(0.0);
        }
    }

    /// Applies a Newton step. Returns whether every outflow stayed within its bounds.
    pub fn advance(&mut self, head_corrections: &[f64]) -> bool {
        let mut all_within = true;
        for outflow in &mut self.list {
            all_within &= outflow.advance(head_corrections[outflow.core_node as usize]);
        }
        all_within
    }

    /// Linearises every outflow at the present heads. Returns whether all obey their laws.
    pub fn linearise(&mut self, nodes: &NodeState, isolated: &mut IsolatedSubnetworks, tolerance: Tolerance) -> bool {
        let mut all_fit = true;
        isolated.balances.iter_mut().for_each(|balance| balance.has_slack = false);
        for outflow in &mut self.list {
            let node = outflow.core_node as usize;
            let subnetwork = if isolated.balances.is_empty() { None } else { isolated.containing(outflow.core_node) };
            match subnetwork.map(|subnetwork| isolated.balances[subnetwork].supply) {
                Some(Supply::Dry) => outflow.fix(0.0),
                // A valve holds this head, whatever the rest of the subnetwork gets.
                Some(_) if nodes.regulators[node].is_some() => outflow.fix(outflow.lawful_flow(nodes.heads[node])),
                Some(Supply::Deficit(_)) => outflow.fix(0.0),
                Some(Supply::Matched | Supply::Surplus(_)) => outflow.fix(outflow.law.max_flow),
                Some(Supply::PressureDriven) | None => {
                    all_fit &= outflow.linearise(nodes.heads[node], all_fit.then_some(tolerance));
                }
            }
            if let Some(subnetwork) = subnetwork {
                isolated.balances[subnetwork].has_slack |= outflow.conductance * nodes.free_head_mask[node] > 0.0;
            }
        }
        for (subnetwork, balance) in isolated.balances.iter().enumerate() {
            if balance.supply.has_heads() && !balance.has_slack {
                all_fit &= self.linearise_at_balance(nodes, isolated, subnetwork);
            }
        }
        all_fit
    }

    /// If every outflow of an isolated subnetwork is at a bound, its Jacobian is singular. This finds by bisection
    /// the uniform change in head that balances the subnetwork, and linearises the outflows there.
    /// Returns whether they already give those flows at the present heads.
    fn linearise_at_balance(&mut self, nodes: &NodeState, isolated: &IsolatedSubnetworks, subnetwork: usize) -> bool {
        let is_inside = |outflow: &Outflow| isolated.containing(outflow.core_node) == Some(subnetwork);
        let head = |outflow: &Outflow, change: f64| {
            nodes.heads[outflow.core_node as usize] + change * nodes.free_head_mask[outflow.core_node as usize]
        };
        let (mut low, mut high) = (-1e15, 1e15);
        for _ in 0..80 {
            let change = f64::midpoint(low, high);
            let inside = self.list.iter().filter(|outflow| is_inside(outflow));
            let taken: f64 = inside.map(|outflow| outflow.lawful_flow(head(outflow, change))).sum();
            if taken < isolated.balances[subnetwork].spare() {
                low = change;
            } else {
                high = change;
            }
        }
        let mut all_fit = true;
        for outflow in self.list.iter_mut().filter(|outflow| is_inside(outflow)) {
            outflow.linearise_about(head(outflow, 0.0), head(outflow, high));
            all_fit &= (outflow.flow - outflow.lawful_flow(head(outflow, 0.0))).abs() <= BALANCE_TOLERANCE;
        }
        all_fit
    }
}
