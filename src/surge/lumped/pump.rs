//! A pump whose speed changes. Its curve follows the affinity laws, and its branch has an ideal check valve.
//!
//! After a trip, with its speed n and its flow q as ratios to the steady ones, and the starting time Tm = I·ω²/P:
//!
//! ```text
//! Tm·dn/dt = −(s·n² + (1 − s)·n·q)
//! ```
//!
//! That is the torque of a radial pump whose power rises evenly with its flow, from a share s at shut-off.

use leat_core::network::Curve;
use leat_core::physics::{Law, Loss, PumpLaw, Water};

use super::{Element, Step};
use crate::Rotor;

const SHUT_OFF_POWER: f64 = 0.5;

pub(crate) enum Drive {
    Steady,
    /// A law of the speed, relative to that of the pump's law.
    Speed(Curve),
    Trip {
        time: f64,
        rotor: Rotor,
    },
}

pub(crate) struct Pump {
    /// At the steady speed, or at the curve's own if the pump starts off.
    law: PumpLaw,
    water: Water,
    drive: Drive,
    steady_flow: f64,
    speed: f64,
    has_run: bool,
    /// The flow at which the curve ends, and the loss there.
    last_flow: f64,
    last_loss: Loss,
}

impl Pump {
    pub fn new(law: PumpLaw, is_on: bool, steady_flow: f64, drive: Drive, water: Water) -> Self {
        let last_flow = law.range()[1].max(steady_flow);
        let last_loss = law.loss(last_flow, &water);
        Self { law, water, drive, steady_flow, speed: f64::from(is_on), has_run: is_on, last_flow, last_loss }
    }
}

impl Element for Pump {
    fn loss(&self, flow: f64) -> Loss {
        let Self { speed, last_flow, last_loss, .. } = *self;
        if flow < speed * last_flow {
            let similar = self.law.loss(flow / speed, &self.water);
            return Loss { head: speed * speed * similar.head, slope: speed * similar.slope };
        }
        // A parabola continues the curve, so that a pump at rest is an orifice.
        let resistance = last_loss.slope / (2.0 * last_flow);
        let lift = speed * speed * (last_loss.head - resistance * last_flow * last_flow);
        Loss { head: lift, slope: 0.0 } + Loss::quadratic(resistance, flow)
    }

    fn begin_step(&mut self, step: Step, flow: f64) {
        match &self.drive {
            Drive::Steady => {}
            Drive::Speed(law) => self.speed = law.clamped(step.time),
            Drive::Trip { time, rotor } => {
                // Water that is driven through the pump past the end of its curve no longer brakes it.
                let flow_ratio = flow.min(self.speed * self.last_flow) / self.steady_flow;
                let braking = SHUT_OFF_POWER * self.speed + (1.0 - SHUT_OFF_POWER) * flow_ratio;
                self.speed /= 1.0 + braking * step.length_after(*time) / rotor.starting_time;
            }
        }
        self.has_run |= self.speed > 0.0;
    }

    fn is_shut(&self) -> bool {
        !self.has_run
    }

    fn speed(&self) -> Option<f64> {
        Some(self.speed)
    }
}
