//! The losses of valves. Holding a pressure or a flow is the solver's work, not a law's.

use super::{Law, Loss, Resistance, Water};
use crate::network::{Curve, Valve};

/// The metres lost at 1 m³/s in a link with no loss of its own. Without it, the flows in two
/// such links side by side would be undetermined.
pub(super) const WIDE_OPEN: f64 = 1e-5;

impl Resistance {
    pub(super) fn negligible() -> Self {
        Self { linear: WIDE_OPEN, ..Self::default() }
    }
}

impl Valve {
    /// The valve losing `coefficient` velocity heads.
    pub(super) fn resistance(&self, coefficient: f64, water: &Water) -> Resistance {
        match coefficient {
            0.0 => Resistance::negligible(),
            _ => Resistance { quadratic: water.minor_resistance(coefficient, self.diameter), ..Resistance::default() },
        }
    }

    /// A PCV's loss coefficient: the wide-open one over the square of its relative flow coefficient.
    pub(super) fn coefficient_at(&self, opening: f64) -> f64 {
        let relative = match &self.curve {
            _ if opening >= 1.0 => 1.0,
            Some(curve) => {
                let shut = (curve.first()[0] > 0.0).then_some([0.0, 0.0]);
                let open = (curve.last()[0] < 1.0).then_some([1.0, 1.0]);
                Curve::new(shut.into_iter().chain(curve.points.iter().copied()).chain(open).collect()).clamped(opening)
            }
            None => opening,
        };
        self.minor_loss / relative.clamp(1e-6, 1.0).powi(2)
    }
}

/// A PBV: a set drop from start to end whichever way the water moves, or the loss of the open
/// valve where that is larger in size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Breaker {
    pub drop: f64,
    pub open: Resistance,
}

/// The width of a jump in a law, as a share of the flow at which it comes.
const RAMP: f64 = 0.02;

impl Law for Breaker {
    fn loss(&self, flow: f64, water: &Water) -> Loss {
        let open = self.open.loss(flow, water);
        let forced = Loss { head: self.drop, slope: 0.0 } + Loss::linear(WIDE_OPEN, flow);
        if open.head >= -self.drop {
            return if open.head > forced.head { open } else { forced };
        }
        // Against the flow the loss would jump from the drop to the open valve's. A ramp joins them.
        let turn = (self.drop / self.open.quadratic).sqrt();
        let ramp = Loss { head: self.drop, slope: 0.0 } + Loss::linear(2.0 * self.drop / (RAMP * turn), flow + turn);
        if ramp.head > open.head { ramp } else { open }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, assert_slopes, water};
    use super::*;
    use crate::network::ValveKind;

    /// 2 m/s in a bore of 100 mm.
    const FLOW: f64 = std::f64::consts::PI / 200.0;

    #[test]
    fn a_throttle_loses_velocity_heads() {
        let law = Valve::throttle(0.1, 10.0).resistance(10.0, &water());
        assert_near(law.loss(FLOW, &water()).head, 40.0 / 19.62, 1e-12);
        assert_slopes(&law, &water(), &[FLOW, -FLOW]);
    }

    #[test]
    fn a_positional_valve_follows_its_curve_to_both_ends() {
        let mut valve = Valve::new(ValveKind::Positional, 0.1, 0.5).with_minor_loss(2.0);
        assert_near(valve.coefficient_at(0.5), 8.0, 1e-12);
        valve.curve = Some(Curve::new(vec![[0.5, 0.2]]));
        assert_near(valve.coefficient_at(0.25), 200.0, 1e-12);
        assert_near(valve.coefficient_at(0.75), 2.0 / 0.36, 1e-12);
    }

    #[test]
    fn a_breaker_forces_its_drop_until_the_open_loss_is_more() {
        let law = Breaker { drop: 1.0, open: Valve::throttle(0.1, 0.0).resistance(10.0, &water()) };
        assert_near(law.loss(FLOW / 4.0, &water()).head, 1.0, 1e-6);
        assert_near(law.loss(-FLOW / 4.0, &water()).head, 1.0, 1e-6);
        assert_near(law.loss(FLOW, &water()).head, 40.0 / 19.62, 1e-12);
        assert_slopes(&law, &water(), &[FLOW]);
    }
}
