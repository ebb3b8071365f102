//! A head-loss law as polynomials in single precision, which vector instructions evaluate without a logarithm.
//!
//! The secant r = h / Q is fitted in three ranges. In laminar flow it is linear in Q, and in transitional flow a quartic
//! in Q; both are exact. In turbulent flow the friction factor is a smooth function of Q^(−1/4), so r is taken as a
//! quartic in Q^(1/4), which is good to about a thousandth.

use std::f64::consts::PI;

use leat_core::physics::friction::{LAMINAR_LIMIT, TURBULENT_LIMIT};
use leat_core::physics::{Law, Resistance, Water};

const TERMS: usize = 5;
/// Where transitional flow starts, as a share of the flow at which it ends.
const LAMINAR_SHARE: f64 = LAMINAR_LIMIT / TURBULENT_LIMIT;
/// The middle of that range. A polynomial about it keeps its digits.
const MIDDLE: f64 = (1.0 + LAMINAR_SHARE) / 2.0;

/// Each polynomial is in x, the flow as a share of that at which it becomes turbulent.
#[derive(Debug, Clone, Copy)]
pub(super) struct FittedLaw {
    per_flow: f32,
    laminar: [f32; 2],
    /// In x − [`MIDDLE`].
    transitional: [f32; TERMS],
    /// In x^(1/4).
    turbulent: [f32; TERMS],
}

/// The coefficients, from the constant up, of the polynomial through these points, by divided differences.
fn through<const N: usize>(points: [(f64, f64); N]) -> [f32; N] {
    let mut differences = points.map(|(_, y)| y);
    for order in 1..N {
        for at in (order..N).rev() {
            differences[at] = (differences[at] - differences[at - 1]) / (points[at].0 - points[at - order].0);
        }
    }
    let mut coefficients = [0.0; N];
    for (&(x, _), difference) in points.iter().zip(differences).rev() {
        for power in (1..N).rev() {
            coefficients[power] = coefficients[power - 1] - x * coefficients[power];
        }
        coefficients[0] = difference - x * coefficients[0];
    }
    coefficients.map(|coefficient| coefficient as f32)
}

fn chebyshev_nodes<const N: usize>(low: f64, high: f64) -> [f64; N] {
    std::array::from_fn(|at| low + (high - low) * (1.0 + (PI * (at as f64 + 0.5) / N as f64).cos()) / 2.0)
}

/// A polynomial's value and derivative.
#[inline(always)]
fn horner([c0, c1, c2, c3, c4]: [f32; TERMS], x: f32) -> (f32, f32) {
    let cubic = c4 * x + c3;
    let square = cubic * x + c2;
    let linear = square * x + c1;
    (linear * x + c0, ((c4 * x + cubic) * x + square) * x + linear)
}

impl FittedLaw {
    /// Fits a law for the flows from zero to `greatest_flow`.
    pub fn new(law: &Resistance, greatest_flow: f64, water: &Water) -> Self {
        /// A law with no laminar range loses next to nothing below this share of its greatest flow.
        const SLIGHT: f64 = 1e-3;
        let onset = if law.darcy == 0.0 { SLIGHT * greatest_flow } else { TURBULENT_LIMIT / law.reynolds_per_flow };
        let secant = |x: f64| law.loss(x * onset, water).head / (x * onset);
        let least_inverse_root = (greatest_flow / onset).max(2.0).powf(-0.25);
        Self {
            per_flow: (1.0 / onset) as f32,
            laminar: through(chebyshev_nodes(0.0, LAMINAR_SHARE).map(|x| (x, secant(x)))),
            transitional: through(chebyshev_nodes(LAMINAR_SHARE, 1.0).map(|x| (x - MIDDLE, secant(x)))),
            turbulent: through(chebyshev_nodes(least_inverse_root, 1.0).map(|u| (1.0 / u, secant(u.powi(-4))))),
        }
    }

    /// The head loss and its slope, at a flow that is not negative.
    #[inline(always)]
    pub fn loss(self, flow: f32) -> (f32, f32) {
        let x = flow * self.per_flow;
        let root = x.sqrt().sqrt();
        let (turbulent, by_root) = horner(self.turbulent, root);
        let (transitional, by_x) = horner(self.transitional, x - MIDDLE as f32);
        let is_laminar = x < LAMINAR_SHARE as f32;
        let slow = if is_laminar { self.laminar[0] + self.laminar[1] * x } else { transitional };
        let slow_trend = x * if is_laminar { self.laminar[1] } else { by_x };
        let secant = if x < 1.0 { slow } else { turbulent };
        let trend = if x < 1.0 { slow_trend } else { 0.25 * root * by_root };
        (secant * flow, secant + trend)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use leat_core::network::{Conduit, Fluid, Friction};

    #[test]
    fn the_fit_follows_each_friction_law_through_every_regime() {
        let water = Water::new(&Fluid::default());
        for friction in [Friction::Roughness(1.5e-6), Friction::Roughness(1.5e-4), Friction::HazenWilliams(120.0)] {
            let law = Conduit::new(100.0, 0.03, friction).with_minor_loss(2.0).resistance(&water);
            let fitted = FittedLaw::new(&law, 0.01, &water);
            for flow in (0..60).map(|step| 0.01 * 0.9f64.powi(step)) {
                let (exact, (head, slope)) = (law.loss(flow, &water), fitted.loss(flow as f32));
                assert!((f64::from(head) / exact.head - 1.0).abs() < 2e-3, "{friction:?} at {flow}");
                assert!((f64::from(slope) / exact.slope - 1.0).abs() < 1e-2, "{friction:?} at {flow}");
            }
        }
    }
}
