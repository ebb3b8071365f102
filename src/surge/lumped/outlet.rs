//! Outflows to the open air, as the pressure that each needs for a flow.

use std::f64::consts::FRAC_PI_4;

use leat_core::physics::{Loss, OutflowLaw, Water};

use super::Element;

/// An emitter or a leak whose exponent is not that of an orifice.
pub(crate) struct PowerOutlet(pub OutflowLaw);

impl Element for PowerOutlet {
    fn loss(&self, flow: f64) -> Loss {
        // At zero flow the slope is zero or infinite.
        let least = flow.max(1e-12);
        let secant = self.0.pressure_for(least) / least;
        Loss { head: secant * flow, slope: secant / self.0.exponent }
    }
}

/// A spring-loaded relief valve with no inertia. Its flow rises evenly from the set pressure to full lift, and it is an
/// orifice above that.
pub(crate) struct ReliefValve {
    set_pressure: f64,
    full_pressure: f64,
    full_flow: f64,
}

impl ReliefValve {
    /// The pressure at full lift, relative to the set pressure.
    const FULL_LIFT: f64 = 1.1;
    const DISCHARGE_COEFFICIENT: f64 = 0.6;

    pub fn new(set_pressure: f64, diameter: f64, water: &Water) -> Self {
        let full_pressure = Self::FULL_LIFT * set_pressure;
        let jet_area = Self::DISCHARGE_COEFFICIENT * FRAC_PI_4 * diameter * diameter;
        Self { set_pressure, full_pressure, full_flow: jet_area * (2.0 * water.gravity * full_pressure).sqrt() }
    }
}

impl Element for ReliefValve {
    fn loss(&self, flow: f64) -> Loss {
        if flow > self.full_flow {
            return Loss::quadratic(self.full_pressure / (self.full_flow * self.full_flow), flow);
        }
        let spring = Loss::linear((self.full_pressure - self.set_pressure) / self.full_flow, flow);
        Loss { head: self.set_pressure + spring.head, ..spring }
    }
}
