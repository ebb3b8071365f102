//! Everything that has no length to a wave: valves, machines, protection, and pipes too short for the time step.
//!
//! Each is a `branch` between two nodes, or a store of water or `gas` at a node. A `cluster` of them is solved jointly.
//! To add a kind of machine, give it a file with an [`Element`].

pub(crate) mod branch;
pub(crate) mod cluster;
pub(crate) mod column;
pub(crate) mod gas;
pub(crate) mod outlet;
pub(crate) mod pump;
pub(crate) mod runner;

use leat_core::physics::{Law, LinkLaw, Loss, Water};

/// One time step, in seconds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    /// The time at which it ends.
    pub time: f64,
    pub length: f64,
}

impl Step {
    /// How much of it lies after `time`.
    pub fn length_after(self, time: f64) -> f64 {
        (self.time - time).clamp(0.0, self.length)
    }
}

/// The law of a branch, apart from its valve.
pub(crate) trait Element: Send {
    /// The loss at the end of the present step. It never falls as the flow rises.
    fn loss(&self, flow: f64) -> Loss;

    /// Moves on to the next step. `flow` is the flow at its start.
    fn begin_step(&mut self, _step: Step, _flow: f64) {}

    fn is_shut(&self) -> bool {
        false
    }

    /// The speed of its rotor, if that can change, relative to the steady speed.
    fn speed(&self) -> Option<f64> {
        None
    }
}

/// A link that keeps its steady law, such as a GPV.
pub(crate) struct SteadyLaw {
    pub law: LinkLaw,
    pub water: Water,
}

impl Element for SteadyLaw {
    fn loss(&self, flow: f64) -> Loss {
        self.law.loss(flow, &self.water)
    }
}
