//! Water, friction, and the law of each component. Pure functions in SI units.

mod behaviour;
mod conduit;
pub mod friction;
mod loss_curve;
mod orifice;
mod outflow;
pub mod pat;
mod pelton;
mod pump;
mod resistance;
pub mod search;
mod station;
mod turbine;
mod valve;
mod water;
mod wave_speed;

pub use behaviour::{Behaviour, LinkLaw, Passage, Regulation};
pub use outflow::{OutflowKind, OutflowLaw, pressure_limits};
pub use pelton::{Jet, Pelton, Spin};
pub use pump::PumpLaw;
pub use resistance::{HAZEN_WILLIAMS_EXPONENT, Resistance};
pub use station::StationOutput;
pub use water::Water;

/// Metres in a foot, in which EPANET's constants are stated.
pub const FOOT: f64 = 0.3048;
pub const JOULES_PER_KWH: f64 = 3.6e6;

/// The head loss h from a link's start to its end in metres, and its slope dh/dQ in s/m².
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Loss {
    pub head: f64,
    pub slope: f64,
}

impl Loss {
    pub fn linear(resistance: f64, flow: f64) -> Self {
        Self { head: resistance * flow, slope: resistance }
    }

    pub fn quadratic(resistance: f64, flow: f64) -> Self {
        Self { head: resistance * flow * flow.abs(), slope: 2.0 * resistance * flow.abs() }
    }

    /// r·|Q|ⁿ with the sign of Q, for n of at least 1.
    pub fn power(resistance: f64, exponent: f64, flow: f64) -> Self {
        let secant = resistance * flow.abs().powf(exponent - 1.0);
        Self { head: secant * flow, slope: exponent * secant }
    }
}

impl std::ops::Add for Loss {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { head: self.head + other.head, slope: self.slope + other.slope }
    }
}

/// Head loss as a function of flow. It never falls as the flow rises, and it is defined at
/// every flow, so that Newton's method may pass through flows that the component would refuse.
pub trait Law {
    fn loss(&self, flow: f64, water: &Water) -> Loss;
}

#[cfg(test)]
pub(crate) mod testing {
    use super::{Law, Water};
    use crate::network::Fluid;

    /// Round numbers, so that closed forms can be worked out by hand.
    pub fn water() -> Water {
        Water::new(&Fluid { density: Some(1000.0), viscosity: Some(1e-6), gravity: 9.81, ..Fluid::default() })
    }

    #[track_caller]
    pub fn assert_near(got: f64, expected: f64, relative: f64) {
        assert!((got - expected).abs() <= relative * expected.abs(), "got {got}, expected {expected}");
    }

    /// Checks the slope against a central difference at each flow.
    #[track_caller]
    pub fn assert_slopes(law: &impl Law, water: &Water, flows: &[f64]) {
        for &flow in flows {
            let step = 1e-5 * flow.abs();
            let rise = law.loss(flow + step, water).head - law.loss(flow - step, water).head;
            assert_near(law.loss(flow, water).slope, rise / (2.0 * step), 1e-5);
        }
    }
}
