//! The Darcy friction factor above laminar flow.

use std::f64::consts::LN_10;

use crate::network::DarcyFormula;

/// The flow is laminar up to this Reynolds number, with f = 64/Re.
pub const LAMINAR_LIMIT: f64 = 2000.0;
/// The flow is turbulent from this Reynolds number.
pub const TURBULENT_LIMIT: f64 = 4000.0;

/// A friction factor f, and Re·df/dRe.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Factor {
    pub value: f64,
    pub trend: f64,
}

/// The factor at a Reynolds number of at least [`LAMINAR_LIMIT`].
pub(crate) fn factor(formula: DarcyFormula, reynolds: f64, relative_roughness: f64) -> Factor {
    if reynolds >= TURBULENT_LIMIT {
        turbulent(formula, reynolds, relative_roughness)
    } else {
        transitional(reynolds, turbulent(formula, TURBULENT_LIMIT, relative_roughness))
    }
}

/// The cubic in Re that meets the laminar and the turbulent factor in value and slope.
fn transitional(reynolds: f64, turbulent: Factor) -> Factor {
    let span = TURBULENT_LIMIT - LAMINAR_LIMIT;
    let t = (reynolds - LAMINAR_LIMIT) / span;
    let start = 64.0 / LAMINAR_LIMIT;
    let start_slope = -start * span / LAMINAR_LIMIT;
    let end_slope = turbulent.trend * span / TURBULENT_LIMIT;
    let rise = turbulent.value - start;
    let square = 3.0 * rise - 2.0 * start_slope - end_slope;
    let cube = start_slope + end_slope - 2.0 * rise;
    Factor {
        value: start + t * (start_slope + t * (square + t * cube)),
        trend: (start_slope + t * (2.0 * square + 3.0 * t * cube)) * reynolds / span,
    }
}

/// Each formula has the form 1/√f = −2·log₁₀(y).
fn turbulent(formula: DarcyFormula, reynolds: f64, roughness: f64) -> Factor {
    let (y, y_trend) = match formula {
        DarcyFormula::SwameeJain => {
            let viscous = 5.74 / reynolds.powf(0.9);
            (roughness / 3.7 + viscous, -0.9 * viscous)
        }
        DarcyFormula::Chen => {
            let viscous = 5.8506 / reynolds.powf(0.8981);
            let inner = roughness.powf(1.1098) / 2.8257 + viscous;
            let scale = 5.0452 / reynolds;
            (roughness / 3.7065 - scale * inner.log10(), scale * (inner.log10() + 0.8981 * viscous / (inner * LN_10)))
        }
        DarcyFormula::Colebrook => {
            // Substitution gains about a digit each time.
            let viscous = 2.51 / reynolds;
            let y = (0..30).fold(1e-4, |y: f64, _| roughness / 3.7 - 2.0 * viscous * y.log10());
            (y, 2.0 * viscous * y.log10() / (1.0 + 2.0 * viscous / (y * LN_10)))
        }
    };
    let value = 0.25 / y.log10().powi(2);
    Factor { value, trend: -2.0 * value * y_trend / (y * y.ln()) }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_near;
    use super::*;

    const FORMULAS: [DarcyFormula; 3] = [DarcyFormula::Colebrook, DarcyFormula::SwameeJain, DarcyFormula::Chen];

    #[test]
    fn colebrook_satisfies_its_equation() {
        for (reynolds, roughness) in [(4e3, 0.0), (1e5, 1e-4), (1e8, 0.05)] {
            let f = factor(DarcyFormula::Colebrook, reynolds, roughness).value;
            assert_near(1.0 / f.sqrt(), -2.0 * (roughness / 3.7 + 2.51 / (reynolds * f.sqrt())).log10(), 1e-12);
        }
    }

    /// The worked examples in the documentation of the Python library `fluids`.
    #[test]
    fn formulas_give_published_values() {
        for (formula, expected) in FORMULAS.into_iter().zip([0.018_513_866, 0.018_452_424, 0.018_552_818]) {
            assert_near(factor(formula, 1e5, 1e-4).value, expected, 1e-5);
        }
    }

    #[test]
    fn the_transition_meets_both_regimes_in_value_and_slope() {
        for formula in FORMULAS {
            let start = factor(formula, LAMINAR_LIMIT, 1e-3);
            assert_near(start.value, 0.032, 1e-12);
            assert_near(start.trend, -0.032, 1e-12);
            let [below, above] = [-1e-6, 1e-6].map(|offset| factor(formula, TURBULENT_LIMIT + offset, 1e-3));
            assert_near(below.value, above.value, 1e-8);
            assert_near(below.trend, above.trend, 1e-6);
        }
    }
}
