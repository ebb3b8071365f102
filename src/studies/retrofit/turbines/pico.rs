//! A small Pelton wheel and alternator with a fixed nozzle and a fixed load.

use std::f64::consts::FRAC_PI_4;

use super::Operation;
use leat_core::network::STANDARD_GRAVITY;
use leat_core::physics::{Jet, Pelton};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PicoSet {
    wheel: Pelton,
    /// At the flow and head that it is built for.
    pub jet: Jet,
    /// In ohms.
    pub load: f64,
}

fn jet_velocity(head: f64) -> f64 {
    (2.0 * STANDARD_GRAVITY * head.max(0.0)).sqrt()
}

impl PicoSet {
    /// The nozzle passes `flow` under `head` if the wheel can take so wide a jet, and the load is the best for that.
    pub fn new(wheel: Pelton, flow: f64, head: f64, specific_weight: f64) -> Self {
        let velocity = jet_velocity(head);
        let area = (flow / velocity).min(FRAC_PI_4 * wheel.widest_nozzle().powi(2));
        let jet = Jet { area, velocity, density: specific_weight / STANDARD_GRAVITY };
        Self { wheel, jet, load: wheel.best_load(jet) }
    }

    /// The head that drives a flow through its nozzle.
    pub fn head_at(&self, flow: f64) -> f64 {
        (flow / self.jet.area).powi(2) / (2.0 * STANDARD_GRAVITY)
    }

    /// A valve takes the head that the flow does not need, and a bypass the flow that the head cannot drive.
    pub fn operate(&self, flow: f64, head: f64) -> Operation {
        let jet = Jet { velocity: jet_velocity(head).min(flow / self.jet.area), ..self.jet };
        let output = self.wheel.spin(jet, self.load).load_power / (jet.density * STANDARD_GRAVITY);
        Operation::new(jet.flow(), self.head_at(jet.flow()), output)
    }
}
