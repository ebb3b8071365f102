//! One steady state.
//!
//! The network is reduced to a core of slots (nodes) and edges (chains of pipes, then devices).
//! Newton's method corrects every edge's flow and every slot's head together. Between its steps,
//! devices and tanks take the modes that agree with those heads and flows.

mod backflow;
mod build;
mod device;
mod fast_math;
mod flat;
mod groups;
mod kernel;
mod linear;
mod modes;
mod newton;
mod outlets;
mod passive;
mod pockets;
mod reduction;
mod sensitivity;
mod solution;
mod source;
mod zones;

use crate::network::{LinkId, NodeId};
use crate::physics::{Behaviour, Passage, Water};
use device::{Device, Mode};
use linear::LinearSystem;
use modes::{Search, Switching};
pub(crate) use newton::HEAD_TOLERANCE;
use outlets::Tap;
use passive::{Chains, Trees};
use pockets::Pocket;
use sensitivity::Sensitivity;
pub(crate) use solution::{Convergence, FailureCause, FlowTotals, IsolatedSubnetwork, SolveFailure};
use source::Source;
pub(crate) use source::TankLimits;
use zones::Zones;

/// Amounts too small to act on, in metres and m³/s.
#[derive(Debug, Clone, Copy)]
struct Tolerance {
    head: f64,
    flow: f64,
}

#[derive(Debug, Clone, Copy)]
struct Edge {
    ends: [u32; 2],
    /// Where its weight from start to end goes in the linear system.
    weight_index: u32,
}

/// Where a link went in the reduction.
#[derive(Debug, Clone, Copy)]
enum Place {
    Tree { row: u32, is_reversed: bool },
    Chain { row: u32, is_reversed: bool },
    Device(u32),
    Shut,
}

/// What must be worked out again before the next Newton step.
#[derive(Debug, Clone, Copy)]
struct Stale {
    resistances: bool,
    demands: bool,
    modes: bool,
    loads: bool,
}

impl Stale {
    const ALL: Self = Self { resistances: true, demands: true, modes: true, loads: true };
}

/// A network ready to be solved again and again, each time from its last solution.
#[derive(Debug, Clone)]
pub(crate) struct Solver {
    water: Water,
    trees: Trees,
    chains: Chains,
    devices: Vec<Device>,
    /// In the order of `source_nodes`, which is that of the network.
    sources: Vec<Source>,
    source_nodes: Vec<u32>,
    taps: Vec<Tap>,
    sensitivity: Sensitivity,
    system: LinearSystem,
    zones: Zones,
    pockets: Vec<Pocket>,
    /// Whether the network has emitters, and lets them draw water in.
    emitter_backflow: bool,
    places: Vec<Place>,
    /// For each row of `chains`.
    usual_flows: Vec<f64>,

    // For each node.
    homes: Vec<u32>,
    demands: Vec<f64>,
    /// The demand that does not depend on pressure.
    fixed_demands: Vec<f64>,
    /// The fixed demand that is served, with that of every tree beyond the node.
    loads: Vec<f64>,
    node_heads: Vec<f64>,

    // For each slot.
    slot_nodes: Vec<u32>,
    slot_loads: Vec<f64>,
    heads: Vec<f64>,
    /// Inflow less outflow.
    excess: Vec<f64>,
    /// 1 where the head is an unknown, 0 where it is held. The unknown there is a flow instead.
    mobility: Vec<f64>,
    /// The device that holds the head.
    holders: Vec<Option<u32>>,

    // For each edge.
    edges: Vec<Edge>,
    flows: Vec<f64>,
    /// The head across it less its loss.
    residuals: Vec<f64>,
    /// One over the slope of its loss; zero where its flow does not follow the heads.
    weights: Vec<f64>,
    usual_slopes: Vec<f64>,
    /// The r of the law h = r·Q² that is most like its own.
    curvatures: Vec<f64>,
    /// The last change in its flow.
    steps: Vec<f64>,

    instructions: pulp::Arch,
    stale: Stale,
    /// An edit does not fit the reduction, so the next solve analyses the network again.
    needs_analysis: bool,
    /// There is no earlier solution to start from.
    is_cold: bool,
    search: Search,
    convergence: Convergence,
    totals: FlowTotals,
}

impl Solver {
    pub fn water(&self) -> &Water {
        &self.water
    }

    /// Each node's demand, to be changed.
    pub fn demands_mut(&mut self) -> &mut [f64] {
        self.stale.demands = true;
        &mut self.demands
    }

    fn source_index(&self, node: NodeId) -> Option<usize> {
        self.source_nodes.binary_search(&(node.index() as u32)).ok()
    }

    /// Sets the head of a reservoir's or a tank's surface.
    pub fn set_level(&mut self, node: NodeId, head: f64) {
        if let Some(index) = self.source_index(node) {
            self.sources[index].level = head;
        }
    }

    /// Sets what a tank can take and give. With `storage` above zero its level is solved for
    /// too: it takes that flow for each metre that it rises.
    pub fn set_tank(&mut self, node: NodeId, limits: TankLimits, storage: f64) {
        if let Some(index) = self.source_index(node) {
            let source = &mut self.sources[index];
            self.stale.modes |= source.limits != limits || (source.storage > 0.0) != (storage > 0.0);
            (source.limits, source.storage) = (limits, storage);
        }
    }

    /// Changes what a link does. Unless the change is a command, the network must already have it.
    pub fn set_behaviour(&mut self, link: usize, behaviour: Behaviour) {
        match (self.places[link], behaviour.as_passive()) {
            (Place::Tree { row, .. }, Some(resistance)) => {
                self.trees.table.set(row as usize, resistance);
                self.stale.loads = true;
            }
            (Place::Chain { row, .. }, Some(resistance)) => {
                self.chains.table.set(row as usize, resistance);
                self.usual_flows[row as usize] = behaviour.usual_flow;
                self.stale.resistances = true;
            }
            (Place::Device(index), _) => {
                let device = &mut self.devices[index as usize];
                let is_same_kind = device.behaviour.passage == behaviour.passage
                    && device.behaviour.regulation.is_some() == behaviour.regulation.is_some();
                device.behaviour = behaviour;
                device.prepare(&self.water);
                if !is_same_kind {
                    let mode = device.starting_mode();
                    self.set_mode(index as usize, mode);
                }
                self.stale.modes = true;
            }
            (Place::Shut, _) if behaviour.passage == Passage::Shut => {}
            _ => self.needs_analysis = true,
        }
    }

    fn solve_as_analysed(&mut self) -> Result<(), SolveFailure> {
        let was_cold = self.is_cold;
        let mut outcome = self.iterate(Switching::Eager);
        self.is_cold = true;
        if outcome.is_err() && !was_cold {
            // The last state may have been a bad place to start from.
            outcome = self.iterate(Switching::Eager);
        }
        if outcome.is_err() {
            // So may a state far from any solution have been a bad guide to the modes.
            outcome = self.iterate(Switching::Patient);
        }
        self.is_cold = outcome.is_err();
        outcome.map(|()| self.expand())
    }

    fn device_of(&self, link: LinkId) -> Option<&Device> {
        match self.places[link.index()] {
            Place::Device(index) => Some(&self.devices[index as usize]),
            _ => None,
        }
    }

    fn set_mode(&mut self, index: usize, mode: Mode) {
        let device = &mut self.devices[index];
        if device.mode == Mode::Closed {
            self.flows[self.chains.count() + index] = device.starting_flow();
        }
        device.mode = mode;
        self.stale.modes = true;
    }
}
