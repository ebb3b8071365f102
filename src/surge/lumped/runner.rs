//! A turbine that loses its load and runs away. Its speed changes its flow.
//!
//! With the flow q, the head h, the speed n and the torque t as ratios to the steady ones, and the starting time
//! Tm = I·ω²/P, the rotor obeys Tm·dn/dt = t(q, n), and the runner takes h(q, n). [`Runner`] gives both.
//! Neither has been checked against a measured trip.

use leat_core::physics::Loss;
use leat_core::physics::pat::{HEAD, NO_LOAD_FLOW, POWER, polynomial};

use super::{Element, Step};
use crate::TurbineTrip;

/// How a runner's head and torque depend on its flow and speed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Runner {
    /// A pump as turbine, whose curves at one speed are carried to any other by the affinity laws. `flow_ratio` is its
    /// steady flow over that of its best efficiency at the same speed.
    Pump { flow_ratio: f64 },
    /// A turbine with fixed gates, known by its runaway `speed` and `flow` under the steady head. At a given head, its
    /// flow and its torque are straight lines in the speed. `flow` is less than `speed`.
    Turbine { speed: f64, flow: f64 },
}

impl Runner {
    /// The speed and the flow at runaway under the steady head, as ratios to the steady ones.
    pub fn runaway(self) -> [f64; 2] {
        match self {
            Self::Pump { flow_ratio } => {
                let speed = (polynomial(&HEAD, flow_ratio) / polynomial(&HEAD, NO_LOAD_FLOW)).sqrt();
                [speed, speed * NO_LOAD_FLOW / flow_ratio]
            }
            Self::Turbine { speed, flow } => [speed, flow],
        }
    }

    /// h, and its slope in q. Below the flow at which a curve turns, it is level.
    fn head(self, flow: f64, speed: f64) -> Loss {
        match self {
            Self::Pump { flow_ratio } => {
                let [constant, linear, square] = HEAD.map(|term| term / polynomial(&HEAD, flow_ratio));
                let x = (flow_ratio * flow).max(-0.5 * speed * linear / square);
                let head = (square * x + linear * speed) * x + constant * speed * speed;
                Loss { head, slope: flow_ratio * (2.0 * square * x + linear * speed) }
            }
            Self::Turbine { speed: runaway_speed, flow: runaway_flow } => {
                // q = (1 − c)·√h + c·n
                let c = (runaway_flow - 1.0) / (runaway_speed - 1.0);
                let root = (flow - c * speed).max(0.0) / (1.0 - c);
                Loss { head: root * root, slope: 2.0 * root / (1.0 - c) }
            }
        }
    }

    fn torque(self, flow: f64, speed: f64) -> f64 {
        /// The power curve has its least value at the first, and is far outside its data at the second.
        const FITTED: [f64; 2] = [0.217, 3.0];
        match self {
            Self::Pump { flow_ratio } => {
                let x = (flow_ratio * flow / speed).clamp(FITTED[0], FITTED[1]);
                speed * speed * polynomial(&POWER, x) / polynomial(&POWER, flow_ratio)
            }
            Self::Turbine { speed: runaway_speed, .. } => {
                let root = self.head(flow, speed).head.sqrt();
                root * (runaway_speed * root - speed) / (runaway_speed - 1.0)
            }
        }
    }
}

pub(crate) struct TrippedTurbine {
    runner: Runner,
    trip_time: f64,
    starting_time: f64,
    steady_flow: f64,
    steady_head: f64,
    speed: f64,
    /// The torque at the start of the last step.
    previous_torque: Option<f64>,
}

impl TrippedTurbine {
    pub fn new(trip: &TurbineTrip) -> Self {
        Self {
            runner: trip.runner,
            trip_time: trip.time,
            starting_time: trip.rotor.starting_time,
            steady_flow: trip.flow,
            steady_head: trip.head,
            speed: 1.0,
            previous_torque: None,
        }
    }
}

impl Element for TrippedTurbine {
    fn loss(&self, flow: f64) -> Loss {
        let ratio = self.runner.head(flow / self.steady_flow, self.speed);
        Loss { head: self.steady_head * ratio.head, slope: self.steady_head * ratio.slope / self.steady_flow }
    }

    /// The Adams-Bashforth method of the second order.
    fn begin_step(&mut self, step: Step, flow: f64) {
        /// Keeps the ratio of flow to speed finite.
        const LEAST_SPEED: f64 = 1e-3;
        let torque = self.runner.torque(flow / self.steady_flow, self.speed);
        let mean_torque = 1.5 * torque - 0.5 * self.previous_torque.replace(torque).unwrap_or(torque);
        self.speed =
            (self.speed + mean_torque * step.length_after(self.trip_time) / self.starting_time).max(LEAST_SPEED);
    }

    fn speed(&self) -> Option<f64> {
        Some(self.speed)
    }
}
