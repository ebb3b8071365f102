//! The energy balance of one charge and one discharge at steady flows, in closed form.
//!
//! With volume V, mean gross head H, head losses h and efficiencies η:
//!
//! ```text
//! input = ρ g V (H + h_pump) / η_pump        output = ρ g V (H − h_turbine) η_turbine
//! ```

use leat_core::network::Conduit;
use leat_core::physics::{Law, Water};
use leat_core::wording::{Quantity, text};
use leat_core::{Code, Warning};

/// A stroke of fewer seconds than this is a surge, which steady flow does not describe.
pub(crate) const SHORTEST_STROKE: f64 = 60.0;
/// Penstocks are seldom built for a higher velocity than this, in m/s.
const HIGH_VELOCITY: f64 = 6.0;

/// A pump or a turbine that holds its flow and its efficiency while the level moves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Machine {
    pub flow: f64,
    pub efficiency: f64,
}

/// Identical pipes in parallel, which share the flow in both directions.
#[derive(Debug, Clone)]
pub(crate) struct Waterway {
    pub pipe: Conduit,
    pub count: u32,
}

/// A machine, and what its flow does in a waterway.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Duty {
    pub flow: f64,
    pub efficiency: f64,
    pub velocity: f64,
    /// The heads lost to the pipe's wall and to its fittings.
    pub friction: f64,
    pub fittings: f64,
}

impl Waterway {
    pub fn duty(&self, Machine { flow, efficiency }: Machine, water: &Water) -> Duty {
        let each = flow / f64::from(self.count);
        let straight = self.pipe.clone().with_minor_loss(0.0);
        Duty {
            flow,
            efficiency,
            velocity: each / self.pipe.area(),
            friction: straight.resistance(water).loss(each, water).head,
            fittings: water.minor_resistance(self.pipe.minor_loss, self.pipe.diameter) * each * each,
        }
    }
}

impl Duty {
    pub fn loss(&self) -> f64 {
        self.friction + self.fittings
    }
}

/// A volume lifted through a head and let down again. Energies are in joules.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cycle {
    pub volume: f64,
    /// The gross head when half the volume has moved, in m.
    pub head: f64,
    /// How much higher the head is when full than when empty.
    pub level_range: f64,
    pub pump: Duty,
    pub turbine: Duty,
    pub specific_weight: f64,
}

impl Cycle {
    fn energy_of(&self, head: f64) -> f64 {
        self.specific_weight * self.volume * head
    }

    pub fn input(&self) -> f64 {
        self.energy_of(self.head + self.pump.loss()) / self.pump.efficiency
    }

    pub fn output(&self) -> f64 {
        self.energy_of(self.head - self.turbine.loss()) * self.turbine.efficiency
    }

    pub fn efficiency(&self) -> f64 {
        self.output() / self.input()
    }

    pub fn fill_time(&self) -> f64 {
        self.volume / self.pump.flow
    }

    pub fn drain_time(&self) -> f64 {
        self.volume / self.turbine.flow
    }

    /// The mean over the charge, in watts.
    pub fn pump_power(&self) -> f64 {
        self.input() / self.fill_time()
    }

    /// The mean over the discharge, in watts.
    pub fn turbine_power(&self) -> f64 {
        self.output() / self.drain_time()
    }

    /// The head at the pump as the store becomes full, which is the most that any part bears in steady flow.
    pub fn highest_head(&self) -> f64 {
        self.head + self.level_range / 2.0 + self.pump.loss()
    }

    /// The energy losses in joules, in the order that the water meets the causes.
    pub fn losses(&self) -> [(&'static str, f64); 6] {
        [
            ("pump", self.input() * (1.0 - self.pump.efficiency)),
            ("friction up", self.energy_of(self.pump.friction)),
            ("fittings up", self.energy_of(self.pump.fittings)),
            ("friction down", self.energy_of(self.turbine.friction)),
            ("fittings down", self.energy_of(self.turbine.fittings)),
            ("turbine", self.output() * (1.0 / self.turbine.efficiency - 1.0)),
        ]
    }

    pub fn velocity_warning(&self, water: &Water) -> Option<Warning> {
        let velocity = self.pump.velocity.max(self.turbine.velocity);
        (velocity > HIGH_VELOCITY).then(|| {
            let message = text!(
                "the water moves at {} in the pipe. Each velocity head at an intake, outlet or valve that \
                 minor_loss leaves out would lose {} more, and water hammer is not checked",
                Quantity::Velocity.of(velocity),
                Quantity::Length.of(velocity * velocity / (2.0 * water.gravity))
            );
            Warning::new(Code::HighVelocity, message)
        })
    }
}
