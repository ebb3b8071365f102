//! A link whose head loss is read from a table: a GPV, or a turbine on its curve.

use super::valve::WIDE_OPEN;
use super::{Law, Loss, Water};
use crate::network::Curve;

/// The loss in forward flow. It is never negative, wherever the table's lines would lead.
#[derive(Debug, Clone, PartialEq)]
pub struct LossCurve {
    curve: Curve,
    /// The head needed before anything flows.
    threshold: f64,
}

impl LossCurve {
    /// Below its first point the first segment is extended, as EPANET does.
    pub fn extended(curve: &Curve) -> Self {
        Self { curve: curve.clone(), threshold: curve.extended(0.0).0.max(0.0) }
    }

    /// Below its first point the loss falls straight to zero: a stalled runner still passes water.
    pub fn from_origin(curve: &Curve) -> Self {
        Self::extended(&curve.through_origin())
    }

    pub fn threshold(&self) -> f64 {
        self.threshold
    }
}

impl Law for LossCurve {
    fn loss(&self, flow: f64, _: &Water) -> Loss {
        let (head, slope) = self.curve.extended(flow.abs());
        let floor = Loss::linear(WIDE_OPEN, flow.abs());
        let forward = if head >= floor.head { Loss { head, slope: slope.max(WIDE_OPEN) } } else { floor };
        // Mirrored about the threshold, so that the law has no jump at zero flow.
        if flow < 0.0 { Loss { head: 2.0 * self.threshold - forward.head, ..forward } } else { forward }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, assert_slopes, water};
    use super::*;

    fn table() -> Curve {
        Curve::new(vec![[0.03, 14.0], [0.04, 25.0], [0.05, 39.0]])
    }

    #[test]
    fn the_loss_is_interpolated_and_never_negative() {
        let law = LossCurve::extended(&table());
        assert_near(law.loss(0.045, &water()).head, 32.0, 1e-12);
        assert_near(law.loss(-0.025, &water()).head, -8.5, 1e-12);
        assert!((0.0..1e-6).contains(&law.loss(0.005, &water()).head));
        assert_slopes(&law, &water(), &[0.005, 0.025, -0.035, 0.08]);
    }

    #[test]
    fn a_stalled_runner_loses_head_in_proportion() {
        assert_near(LossCurve::from_origin(&table()).loss(0.015, &water()).head, 7.0, 1e-12);
    }
}
