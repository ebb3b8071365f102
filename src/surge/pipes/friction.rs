//! The steady solver's friction laws in single precision, with no branch or call, for several reaches side by side.
//!
//! Each gives the *secant resistance* S = h/Q of a reach. It is within 0.01 % of the plain law for Hazen-Williams and
//! Manning. Darcy's friction factor is a polynomial through values of the plain law, and is within 0.2 %.

use std::f64::consts::PI;

use leat_core::physics::friction::{LAMINAR_LIMIT, TURBULENT_LIMIT};
use leat_core::physics::{HAZEN_WILLIAMS_EXPONENT, Law, Resistance, Water};

/// The friction factor is fitted up to this Reynolds number, and is constant above it.
const HIGHEST_REYNOLDS: f64 = 3e7;
const TURBULENT_TERMS: usize = 9;
/// The plain law is itself a cubic between laminar and turbulent flow.
const TRANSITIONAL_TERMS: usize = 4;

/// The coefficients of `N` reaches. Each array holds one coefficient of them all.
#[derive(Debug, Clone)]
pub(crate) struct Friction<const N: usize> {
    quadratic: [f32; N],
    hazen_williams: [f32; N],
    laminar: [f32; N],
    reynolds_per_flow: [f32; N],
    /// Polynomials for h/Q², in Re and in log Re, each scaled to run from −1 to 1.
    transitional: [[f32; N]; TRANSITIONAL_TERMS],
    turbulent: [[f32; N]; TURBULENT_TERMS],
}

#[inline(always)]
fn polynomial<const TERMS: usize>(terms: [f32; TERMS], x: f32) -> f32 {
    let mut sum = terms[TERMS - 1];
    for term in (0..TERMS - 1).rev() {
        sum = sum * x + terms[term];
    }
    sum
}

/// Estrin's scheme. Its terms wait less for each other than Horner's, and that wait sets the speed of a step.
#[inline(always)]
fn quartic([a, b, c, d, e]: [f32; 5], x: f32) -> f32 {
    let square = x * x;
    (a + b * x) + square * ((c + d * x) + e * square)
}

/// For positive, normal `x`, to within 3e-5.
#[inline(always)]
fn log2(x: f32) -> f32 {
    // x = 2ᵏ·m, with m from √½ to √2.
    let least = std::f32::consts::FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits().wrapping_sub(least);
    let t = f32::from_bits((shifted & 0x007f_ffff).wrapping_add(least)) - 1.0;
    (shifted as i32 >> 23) as f32
        + t * quartic([1.442_640_5, -0.720_629_2, 0.485_737_83, -0.389_675_23, 0.250_287_86], t)
}

/// For `x` within ±120, to a relative 4e-6.
#[inline(always)]
fn exp2(x: f32) -> f32 {
    // Adding this leaves the nearest whole number in the low bits.
    const SHIFT: f32 = 12_582_912.0;
    let rounded = x + SHIFT;
    let fraction = quartic([1.0, 0.693_121, 0.240_223_5, 0.055_921_976, 0.009_666_368], x - (rounded - SHIFT));
    f32::from_bits(fraction.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// The larger of two numbers, in one instruction: `f32::max` spends more on its rule for NaN.
#[inline(always)]
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The coefficients of the polynomial that meets `function` at the Chebyshev points of −1 to 1.
fn interpolate<const TERMS: usize>(function: impl Fn(f64) -> f64) -> [f64; TERMS] {
    let points: [f64; TERMS] = std::array::from_fn(|index| (PI * (index as f64 + 0.5) / TERMS as f64).cos());
    let mut terms = points.map(function);
    // Newton's divided differences, which are then multiplied out.
    for order in 1..TERMS {
        for index in (order..TERMS).rev() {
            terms[index] = (terms[index] - terms[index - 1]) / (points[index] - points[index - order]);
        }
    }
    for order in (0..TERMS - 1).rev() {
        for index in order..TERMS - 1 {
            terms[index] -= points[order] * terms[index + 1];
        }
    }
    terms
}

impl<const N: usize> Friction<N> {
    pub const NONE: Self = Self {
        quadratic: [0.0; N],
        hazen_williams: [0.0; N],
        laminar: [0.0; N],
        reynolds_per_flow: [0.0; N],
        transitional: [[0.0; N]; TRANSITIONAL_TERMS],
        turbulent: [[0.0; N]; TURBULENT_TERMS],
    };

    /// Gives one reach a `share` of a pipe's resistance.
    pub fn set(&mut self, lane: usize, pipe: &Resistance, share: f64, water: &Water) {
        self.quadratic[lane] = (share * pipe.quadratic) as f32;
        self.hazen_williams[lane] = (share * pipe.hazen_williams) as f32;
        if pipe.darcy == 0.0 {
            return;
        }
        self.laminar[lane] = (share * 64.0 * pipe.darcy / pipe.reynolds_per_flow) as f32;
        self.reynolds_per_flow[lane] = pipe.reynolds_per_flow as f32;
        let wall = Resistance { quadratic: 0.0, ..*pipe };
        let per_flow_squared = |reynolds: f64| {
            let flow = reynolds / pipe.reynolds_per_flow;
            share * wall.loss(flow, water).head / (flow * flow)
        };
        let transitional = interpolate::<TRANSITIONAL_TERMS>(|x| {
            per_flow_squared(LAMINAR_LIMIT + (TURBULENT_LIMIT - LAMINAR_LIMIT) * (x + 1.0) / 2.0)
        });
        let turbulent = interpolate::<TURBULENT_TERMS>(|x| {
            per_flow_squared(TURBULENT_LIMIT * (HIGHEST_REYNOLDS / TURBULENT_LIMIT).powf((x + 1.0) / 2.0))
        });
        let terms = self.transitional.iter_mut().zip(transitional).chain(self.turbulent.iter_mut().zip(turbulent));
        for (lanes, term) in terms {
            lanes[lane] = term as f32;
        }
    }

    /// The secant resistance at a flow, in s/m². `DARCY` says whether the reach has a Darcy-Weisbach roughness.
    #[inline(always)]
    pub fn secant<const DARCY: bool>(&self, lane: usize, flow: f32) -> f32 {
        let flow = flow.abs();
        let wall = if DARCY { self.darcy_weisbach(lane, flow) } else { self.hazen_williams(lane, flow) };
        wall + self.quadratic[lane] * flow
    }

    #[inline(always)]
    fn hazen_williams(&self, lane: usize, flow: f32) -> f32 {
        const TINY: f32 = 1e-15;
        self.hazen_williams[lane] * exp2((HAZEN_WILLIAMS_EXPONENT - 1.0) as f32 * log2(flow + TINY))
    }

    /// Works out all three regimes and then picks one, so that nothing branches.
    #[inline(always)]
    fn darcy_weisbach(&self, lane: usize, flow: f32) -> f32 {
        let [laminar_limit, turbulent_limit] = [LAMINAR_LIMIT as f32, TURBULENT_LIMIT as f32];
        let reynolds = self.reynolds_per_flow[lane] * flow;
        let between = (reynolds - laminar_limit) * (2.0 / (turbulent_limit - laminar_limit)) - 1.0;
        let octaves = log2(larger(reynolds * (1.0 / turbulent_limit), 1.0));
        let beyond = smaller(octaves * (2.0 / log2((HIGHEST_REYNOLDS / TURBULENT_LIMIT) as f32)) - 1.0, 1.0);
        let transitional = polynomial(Self::column(&self.transitional, lane), between);
        let turbulent = polynomial(Self::column(&self.turbulent, lane), beyond);
        let secant = flow * if reynolds < turbulent_limit { transitional } else { turbulent };
        let laminar = self.laminar[lane];
        if reynolds <= laminar_limit { laminar } else { secant }
    }

    #[inline(always)]
    fn column<const TERMS: usize>(terms: &[[f32; N]; TERMS], lane: usize) -> [f32; TERMS] {
        let mut column = [0.0; TERMS];
        for term in 0..TERMS {
            column[term] = terms[term][lane];
        }
        column
    }
}

#[cfg(test)]
mod tests {
    use leat_core::network::{self, Conduit, DarcyFormula, Fluid};

    use super::*;

    #[test]
    fn every_law_matches_the_steady_solvers() {
        let roughnesses = [0.0, 1e-6, 1e-5, 1e-4, 2e-3].map(|height| (network::Friction::Roughness(height), 2e-3));
        let others = [network::Friction::HazenWilliams(110.0), network::Friction::Manning(0.011)];
        for darcy_formula in [DarcyFormula::Colebrook, DarcyFormula::SwameeJain, DarcyFormula::Chen] {
            let water = Water { darcy_formula, ..Water::new(&Fluid::default()) };
            for (wall, tolerance) in roughnesses.into_iter().chain(others.map(|wall| (wall, 1e-4))) {
                let pipe = Conduit::new(300.0, 0.15, wall).with_minor_loss(1.5).resistance(&water);
                let mut friction = Friction::<1>::NONE;
                friction.set(0, &pipe, 0.25, &water);
                for flow in (0..180).map(|step| (-1.1f64).powi(step) * 1e-7) {
                    let secant = match pipe.darcy {
                        0.0 => friction.secant::<false>(0, flow as f32),
                        _ => friction.secant::<true>(0, flow as f32),
                    };
                    let ratio = 4.0 * f64::from(secant) * flow / pipe.loss(flow, &water).head;
                    assert!((ratio - 1.0).abs() < tolerance, "{wall:?} at {flow}: {ratio}");
                }
            }
        }
    }
}
