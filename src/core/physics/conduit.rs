//! A full, round pipe: wall friction and the minor losses of its fittings.

use super::{FOOT, HAZEN_WILLIAMS_EXPONENT, Resistance, Water};
use crate::network::{Conduit, Constants, Friction};

/// The friction formulas have a pole at 3.7 bores of roughness, far outside their range.
const MAX_RELATIVE_ROUGHNESS: f64 = 3.0;

impl Conduit {
    /// A quick test that ordinary pipes meet, and that no pipe with an impassable resistance does.
    pub(crate) fn is_surely_passable(&self, water: &Water) -> bool {
        let has_usual_wall = match self.friction {
            Friction::Roughness(_) => water.viscosity <= 1e-4,
            Friction::Factor(factor) => factor <= 1.0,
            Friction::HazenWilliams(c) => c >= 1.0,
            Friction::Manning(n) => n <= 0.1,
        };
        has_usual_wall && self.diameter >= 0.01 && self.length <= 1e4 && self.minor_loss <= 1e6
    }

    #[doc(hidden)]
    pub fn resistance(&self, water: &Water) -> Resistance {
        let Self { length, diameter, .. } = *self;
        let area = self.area();
        let per_friction_factor = length / (diameter * 2.0 * water.gravity * area * area);
        let mut resistance =
            Resistance { quadratic: water.minor_resistance(self.minor_loss, diameter), ..Resistance::default() };
        match self.friction {
            Friction::Factor(factor) => resistance.quadratic += factor * per_friction_factor,
            Friction::Roughness(height) => {
                resistance.darcy = per_friction_factor;
                resistance.reynolds_per_flow = diameter / (area * water.viscosity);
                resistance.relative_roughness = (height / diameter).min(MAX_RELATIVE_ROUGHNESS);
            }
            Friction::HazenWilliams(c) => {
                // h = 4.727·L·Q^1.852 / (C^1.852·D^4.871) in feet, which is 10.667 in metres.
                let powers = HAZEN_WILLIAMS_EXPONENT * (c * FOOT.powi(3)).ln() + 4.871 * (diameter / FOOT).ln();
                resistance.hazen_williams = 4.727 * length * (-powers).exp();
            }
            Friction::Manning(n) => {
                // h = L·(n·Q/A)² / R^(4/3), with the hydraulic radius R = D/4.
                let per_radius = match water.constants {
                    Constants::Exact => (diameter / 4.0).powf(-4.0 / 3.0),
                    Constants::Epanet => (diameter / FOOT / 4.0).powf(-1.333) / (1.49 * FOOT).powi(2),
                };
                resistance.quadratic += length * (n / area).powi(2) * per_radius;
            }
        }
        resistance
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::Law;
    use super::super::testing::{assert_near, assert_slopes, water};
    use super::*;
    use crate::network::DarcyFormula;

    /// 1 km of 200 mm pipe, in which this flow moves at 1 m/s.
    const FLOW: f64 = PI / 100.0;

    fn pipe(friction: Friction) -> Conduit {
        Conduit::new(1000.0, 0.2, friction)
    }

    fn head(conduit: &Conduit, flow: f64) -> f64 {
        conduit.resistance(&water()).loss(flow, &water()).head
    }

    #[test]
    fn a_fixed_factor_and_fittings_lose_velocity_heads() {
        let conduit = pipe(Friction::Factor(0.02)).with_minor_loss(3.0);
        assert_near(head(&conduit, -FLOW), -(100.0 + 3.0) / 19.62, 1e-12);
    }

    #[test]
    fn laminar_flow_follows_hagen_poiseuille() {
        let flow = 1e-4;
        let expected = 128.0 * 1e-6 * 1000.0 * flow / (PI * 9.81 * 0.2f64.powi(4));
        assert_near(head(&pipe(Friction::Roughness(1e-4)), flow), expected, 1e-12);
    }

    #[test]
    fn turbulent_flow_uses_the_colebrook_factor() {
        // Re = 100,000 and ε/D = 0.0001 give f = 0.018514.
        assert_near(head(&pipe(Friction::Roughness(2e-5)), FLOW / 2.0), 0.018_514 * 5000.0 * 0.25 / 19.62, 2e-5);
    }

    #[test]
    fn hazen_williams_matches_its_metric_form() {
        let expected = 10.667 * 1000.0 * (FLOW / 120.0).powf(1.852) / 0.2f64.powf(4.871);
        assert_near(head(&pipe(Friction::HazenWilliams(120.0)), FLOW), expected, 5e-5);
    }

    #[test]
    fn manning_matches_its_velocity_form() {
        let gradient = head(&pipe(Friction::Manning(0.012)), FLOW) / 1000.0;
        assert_near(0.05f64.powf(2.0 / 3.0) * gradient.sqrt() / 0.012, 1.0, 1e-12);
    }

    #[test]
    fn the_worst_pipe_that_is_surely_passable_is_not_impassable() {
        let water = Water { viscosity: 1e-4, ..water() };
        for friction in
            [Friction::Roughness(0.01), Friction::Factor(1.0), Friction::HazenWilliams(1.0), Friction::Manning(0.1)]
        {
            let narrow = Conduit::new(1e4, 0.01, friction).with_minor_loss(1e6);
            assert!(narrow.is_surely_passable(&water) && !narrow.resistance(&water).is_impassable());
            let placeholder = Conduit::new(0.1, 1e-7, friction);
            assert!(!placeholder.is_surely_passable(&water) && placeholder.resistance(&water).is_impassable());
        }
    }

    #[test]
    fn slopes_match_finite_differences_in_every_regime() {
        let frictions = [
            Friction::Roughness(1e-4),
            Friction::Factor(0.02),
            Friction::HazenWilliams(120.0),
            Friction::Manning(0.012),
        ];
        for darcy_formula in [DarcyFormula::Colebrook, DarcyFormula::SwameeJain, DarcyFormula::Chen] {
            let water = Water { darcy_formula, ..water() };
            for friction in frictions {
                let law = pipe(friction).with_minor_loss(2.0).resistance(&water);
                assert_slopes(&law, &water, &[1e-5, 4e-4, -5.5e-4, 1e-3, -0.03, 2.0]);
            }
        }
    }
}
