//! A pipe that is too short for the time step, as a rigid column: h = L/(gA)·dQ/dt + friction.
//!
//! The layout puts half of its elastic storage at each end.

use leat_core::network::Conduit;
use leat_core::physics::{Loss, Resistance, Water};

use super::{Element, Step};
use crate::pipes::friction::Friction;

pub(crate) struct RigidColumn {
    /// L/(g·A·Δt), in s/m².
    inertia: f64,
    quadratic: f64,
    is_darcy: bool,
    wall: Friction<1>,
    /// The flow at the start of the step, and the wall's secant resistance at that flow.
    previous_flow: f64,
    secant: f64,
}

impl RigidColumn {
    pub fn new(pipe: &Conduit, flow: f64, time_step: f64, water: &Water) -> Self {
        let resistance = pipe.resistance(water);
        let mut column = Self {
            inertia: pipe.length / (water.gravity * pipe.area() * time_step),
            quadratic: resistance.quadratic,
            is_darcy: resistance.darcy != 0.0,
            wall: Friction::NONE,
            previous_flow: f64::NAN,
            secant: 0.0,
        };
        column.wall.set(0, &Resistance { quadratic: 0.0, ..resistance }, 1.0, water);
        column.begin_step(Step { time: 0.0, length: time_step }, flow);
        column
    }
}

impl Element for RigidColumn {
    fn loss(&self, flow: f64) -> Loss {
        Loss::linear(self.inertia, flow - self.previous_flow)
            + Loss::linear(self.secant, flow)
            + Loss::quadratic(self.quadratic, flow)
    }

    fn begin_step(&mut self, _: Step, flow: f64) {
        if flow != self.previous_flow {
            self.previous_flow = flow;
            self.secant = f64::from(match self.is_darcy {
                true => self.wall.secant::<true>(0, flow as f32),
                false => self.wall.secant::<false>(0, flow as f32),
            });
        }
    }
}
