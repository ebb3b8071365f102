//! The steady-state solver: the global gradient algorithm on a reduced network.
//!
//! `reduction` shrinks the network to core nodes joined by edges, which are chains of pipes and devices.
//! `newton` states the equations and corrects all flows and heads together, with a `line_search`.
//! Between its steps, the `status_search` gives each device and tank the status that agrees with those
//! flows and heads. `solution` expands the result to the whole network.

mod active_set;
mod backflow;
mod build;
mod census;
mod chains;
mod connectivity;
mod coupling;
mod csr;
mod demands;
mod device;
pub(crate) mod fast_math;
mod fixed_grade;
mod isolated;
mod kernel;
mod line_search;
mod linear;
mod newton;
mod outflows;
mod prediction;
mod reduction;
mod solution;
mod state;
mod status_search;
mod statuses;
mod topology;
mod trees;
pub(crate) mod vector_ops;
mod warm_start;

use crate::network::{LinkId, Network, NodeId};
use crate::physics::{Behaviour, OutflowKind, OutflowLaw, Passage, Water};
use active_set::ActiveSet;
use coupling::Couplings;
use demands::NodalDemands;
use device::Device;
use fixed_grade::FixedGrades;
pub(crate) use fixed_grade::TankLimits;
use isolated::IsolatedSubnetworks;
pub use linear::LinearSystem;
use outflows::Outflows;
use prediction::Predictor;
pub(crate) use solution::{Convergence, FailureCause, FlowTotals, IsolatedSubnetwork, SolveFailure};
pub use state::HEAD_TOLERANCE;
use state::{EdgeState, NodeState};
use status_search::{StatusSearch, Switching};
use topology::{Location, ReducedNetwork};
pub(crate) use warm_start::SavedSolution;

/// Amounts too small to act on, in metres and m³/s.
#[derive(Debug, Clone, Copy)]
struct Tolerance {
    head: f64,
    flow: f64,
}

/// What must be computed again before the next Newton step.
#[derive(Debug, Clone, Copy)]
struct Stale {
    resistances: bool,
    demands: bool,
    statuses: bool,
    accumulated_demands: bool,
}

impl Stale {
    const ALL: Self = Self { resistances: true, demands: true, statuses: true, accumulated_demands: true };
    const NONE: Self = Self { resistances: false, demands: false, statuses: false, accumulated_demands: false };
}

/// A network that is ready to be solved repeatedly, each time with a warm start from its last solution.
#[derive(Debug, Clone)]
pub(crate) struct Solver {
    // The problem.
    water: Water,
    reduced: ReducedNetwork,
    devices: Vec<Device>,
    fixed_grades: FixedGrades,
    demands: NodalDemands,
    outflows: Outflows,
    active_set: ActiveSet,

    // The iteration.
    nodes: NodeState,
    edges: EdgeState,
    couplings: Couplings,
    system: LinearSystem,
    isolated: IsolatedSubnetworks,
    search: StatusSearch,
    predictor: Predictor,
    stale: Stale,
    /// How many times the network has been analysed before.
    analysis: u64,
    /// An edit does not fit the reduction, so the next solve analyses the network again.
    needs_analysis: bool,
    /// There is no earlier solution to start from.
    needs_cold_start: bool,

    // The last solution.
    /// The head at each node, and then a spare entry for the chains.
    node_heads: Vec<f64>,
    convergence: Convergence,
    totals: FlowTotals,
}

impl Solver {
    pub fn water(&self) -> &Water {
        &self.water
    }

    /// Each node's required demand in m³/s, to be changed.
    pub fn demands_mut(&mut self) -> &mut [f64] {
        self.stale.demands = true;
        &mut self.demands.required
    }

    /// Draws one more demand at a junction, in place of any earlier extra demand.
    pub fn set_extra_demand(&mut self, node: NodeId, flow: f64) {
        if self.demands.extra.is_none_or(|(last, _)| last != node.index()) {
            self.predictor.forget_demands();
        }
        self.stale.demands = true;
        self.demands.extra = Some((node.index(), flow));
    }

    /// Sets the head of a reservoir's or a tank's surface.
    pub fn set_level(&mut self, node: NodeId, head: f64) {
        if let Some(index) = self.fixed_grades.index_of(node) {
            self.fixed_grades.list[index].level = head;
        }
    }

    /// Sets whether a tank can fill and drain. With `storage` above zero its level is solved for
    /// too: it takes that flow for each metre that it rises.
    pub fn set_tank(&mut self, node: NodeId, limits: TankLimits, storage: f64) {
        if let Some(index) = self.fixed_grades.index_of(node) {
            let tank = &mut self.fixed_grades.list[index];
            self.stale.statuses |= tank.limits != limits || (tank.storage > 0.0) != (storage > 0.0);
            (tank.limits, tank.storage) = (limits, storage);
        }
    }

    /// Changes what a link does. Unless the change is a command, the network must already have it.
    pub fn set_behaviour(&mut self, link: usize, behaviour: Behaviour) {
        match (self.reduced.locations[link], behaviour.as_passive()) {
            (Location::Tree { row, .. }, Some(resistance)) => {
                self.reduced.trees.table.set(row as usize, resistance);
                self.stale.accumulated_demands = true;
            }
            (Location::Chain { row, .. }, Some(resistance)) => {
                self.reduced.chains.table.set(row as usize, resistance);
                self.reduced.chains.nominal_flows[row as usize] = behaviour.nominal_flow;
                self.stale.resistances = true;
            }
            (Location::Device(index), _) => {
                let device = &mut self.devices[index as usize];
                let is_same_kind = device.behaviour.passage == behaviour.passage
                    && device.behaviour.regulation.is_some() == behaviour.regulation.is_some();
                device.behaviour = behaviour;
                device.prepare(&self.water);
                self.couplings.set_law(index as usize, &device.behaviour.law);
                if !is_same_kind {
                    let status = device.starting_status();
                    self.set_status(index as usize, status);
                }
                self.stale.statuses = true;
            }
            (Location::Closed, _) if behaviour.passage == Passage::Shut => {}
            _ => self.needs_analysis = true,
        }
    }

    /// Changes a node's emitter, or gives it one. The network must already have the change.
    pub fn set_emitter(&mut self, node: usize, law: OutflowLaw) {
        let is_emitter = |&row: &usize| self.outflows.kind(row) == OutflowKind::Emitter;
        let Some(row) = self.outflows.rows_at(NodeId::at(node)).find(is_emitter) else {
            self.needs_analysis = true;
            return;
        };
        self.outflows.update(row, |emitter| {
            let before = std::mem::replace(&mut emitter.law, law);
            if law.coefficient == 0.0 || before.coefficient == 0.0 {
                emitter.start();
                // The flow that an isolated subnetwork can take has changed.
                self.stale.statuses = true;
            } else {
                emitter.law.min_flow = before.min_flow;
                emitter.flow *= law.coefficient / before.coefficient;
            }
        });
    }

    /// Finds the steady state, with a warm start from the last one. `network` is the one that was analysed.
    pub fn solve(&mut self, network: &Network) -> Result<(), SolveFailure> {
        self.convergence.iterations = 0;
        if self.needs_analysis {
            self.analyse_again(network, self.active_set.clone(), &[])?;
        }
        loop {
            let outcome = self.solve_as_analysed();
            let heads = outcome.is_ok().then_some(self.node_heads());
            match self.active_set.enlarged(network, heads, &self.demands.required) {
                Some(active_set) => self.analyse_again(network, active_set, &[])?,
                None => return outcome,
            }
        }
    }

    /// Makes devices of these links, so that they can take commands. The network is analysed again if any was not one.
    pub fn make_devices(&mut self, network: &Network, links: &[LinkId]) -> Result<(), SolveFailure> {
        if links.iter().all(|&link| self.device_of(link).is_some()) {
            return Ok(());
        }
        self.analyse_again(network, self.active_set.clone(), links)
    }

    fn solve_as_analysed(&mut self) -> Result<(), SolveFailure> {
        let is_warm_start = !self.needs_cold_start;
        let mut outcome = self.iterate(Switching::Eager);
        self.needs_cold_start = true;
        if outcome.is_err() && is_warm_start {
            // The last solution may have been a bad place to start from.
            outcome = self.iterate(Switching::Eager);
        }
        if outcome.is_err() {
            // An iterate far from any solution may have been a bad guide to the statuses.
            outcome = self.iterate(Switching::AfterConvergence);
        }
        self.needs_cold_start = outcome.is_err();
        outcome?;
        self.correct_predictor();
        self.expand();
        Ok(())
    }

    /// Carries the demands, levels and commands over to a new analysis, which has the same fixed-grade nodes.
    /// Every device stays one, and the links in `new_devices` join them.
    fn analyse_again(
        &mut self,
        network: &Network,
        active_set: ActiveSet,
        new_devices: &[LinkId],
    ) -> Result<(), SolveFailure> {
        let mut devices = new_devices.to_vec();
        devices.extend(self.devices.iter().map(|device| LinkId::at(device.link as usize)));
        let mut next = Self::analyse(network, Some(active_set), &devices).map_err(|_| self.divergence())?;
        next.demands.required = std::mem::take(&mut self.demands.required);
        next.demands.extra = self.demands.extra;
        (next.convergence, next.analysis) = (self.convergence, self.analysis + 1);
        for (new, old) in next.fixed_grades.list.iter_mut().zip(&self.fixed_grades.list) {
            (new.level, new.limits, new.storage) = (old.level, old.limits, old.storage);
        }
        for old in &self.devices {
            next.set_behaviour(old.link as usize, old.behaviour.clone());
        }
        *self = next;
        Ok(())
    }
}
