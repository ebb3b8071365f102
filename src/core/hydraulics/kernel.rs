//! Head loss in many passive links at once: one pass over flat arrays for each kind of term,
//! with the widest vector instructions that the processor has.
//!
//! Each logarithm and exponential has a loop of its own. The processor overlaps the rounds of a short loop, but in a long
//! one it waits for each result in turn.

use std::f64::consts::{LN_10, LOG10_E};
use std::ops::Range;

use pulp::Simd;

use super::fast_math::{exp, larger, ln};
use crate::network::DarcyFormula;
use crate::physics::friction::{LAMINAR_LIMIT, TURBULENT_LIMIT};
use crate::physics::{HAZEN_WILLIAMS_EXPONENT, Resistance};

/// Keeps logarithms away from zero.
const TINY: f64 = 1e-200;

/// A list of resistances, a column for each coefficient, with the flow and loss in each.
/// A column stays empty until some link needs it.
#[derive(Debug, Clone)]
pub(super) struct LossTable {
    pub flow: Vec<f64>,
    pub loss: Vec<f64>,
    pub slope: Vec<f64>,
    hazen_williams: Vec<f64>,
    linear: Vec<f64>,
    quadratic: Vec<f64>,
    darcy: Vec<f64>,
    reynolds_per_flow: Vec<f64>,
    relative_roughness: Vec<f64>,
    formula: DarcyFormula,
    instructions: pulp::Arch,
}

impl LossTable {
    pub fn new(rows: usize, formula: DarcyFormula) -> Self {
        Self {
            flow: vec![0.0; rows],
            loss: vec![0.0; rows],
            slope: vec![0.0; rows],
            hazen_williams: Vec::new(),
            linear: Vec::new(),
            quadratic: Vec::new(),
            darcy: Vec::new(),
            reynolds_per_flow: Vec::new(),
            relative_roughness: Vec::new(),
            formula,
            instructions: pulp::Arch::new(),
        }
    }

    pub fn set(&mut self, row: usize, resistance: &Resistance) {
        let rows = self.flow.len();
        let put = |column: &mut Vec<f64>, value: f64, is_needed: bool| {
            if is_needed && column.is_empty() {
                *column = vec![0.0; rows];
            }
            if let Some(slot) = column.get_mut(row) {
                *slot = value;
            }
        };
        put(&mut self.hazen_williams, resistance.hazen_williams, resistance.hazen_williams != 0.0);
        let is_polynomial = resistance.linear != 0.0 || resistance.quadratic != 0.0;
        put(&mut self.linear, resistance.linear, is_polynomial);
        put(&mut self.quadratic, resistance.quadratic, is_polynomial);
        let is_darcy = resistance.darcy != 0.0;
        put(&mut self.darcy, resistance.darcy, is_darcy);
        put(&mut self.reynolds_per_flow, resistance.reynolds_per_flow, is_darcy);
        put(&mut self.relative_roughness, resistance.relative_roughness, is_darcy);
    }

    /// Fills `loss` and `slope` from `flow`.
    pub fn evaluate(&mut self) {
        self.instructions.dispatch(Evaluation(self));
    }

    #[inline(always)]
    fn set_hazen_williams<S: Simd>(&mut self) {
        if self.hazen_williams.is_empty() {
            self.loss.fill(0.0);
            self.slope.fill(0.0);
            return;
        }
        for (logarithm, flow) in self.slope.iter_mut().zip(&self.flow) {
            *logarithm = (HAZEN_WILLIAMS_EXPONENT - 1.0) * ln::<S>(flow.abs() + TINY);
        }
        let outputs = self.loss.iter_mut().zip(&mut self.slope);
        for ((loss, slope), (&flow, &resistance)) in outputs.zip(self.flow.iter().zip(&self.hazen_williams)) {
            let secant = resistance * exp::<S>(*slope);
            *loss = secant * flow;
            *slope = secant * HAZEN_WILLIAMS_EXPONENT;
        }
    }

    #[inline(always)]
    fn add_polynomial(&mut self) {
        let outputs = self.loss.iter_mut().zip(&mut self.slope);
        let inputs = self.flow.iter().zip(self.linear.iter().zip(&self.quadratic));
        for ((loss, slope), (&flow, (&linear, &quadratic))) in outputs.zip(inputs) {
            let secant = quadratic * flow.abs();
            *loss += (linear + secant) * flow;
            *slope += linear + 2.0 * secant;
        }
    }

    #[inline(always)]
    fn add_darcy_weisbach<S: Simd, F: Turbulence>(&mut self) {
        const BATCH: usize = 128;
        if self.darcy.is_empty() {
            return;
        }
        let mut scratch = [[0.0; BATCH]; 3];
        for start in (0..self.darcy.len()).step_by(BATCH) {
            let rows = start..self.darcy.len().min(start + BATCH);
            let [reynolds, ln_y, ln_y_trend] = &mut scratch;
            let (reynolds, ln_y, ln_y_trend) =
                (&mut reynolds[..rows.len()], &mut ln_y[..rows.len()], &mut ln_y_trend[..rows.len()]);
            let pipes = self.flow[rows.clone()].iter().zip(&self.reynolds_per_flow[rows.clone()]);
            for (reynolds, (flow, per_flow)) in reynolds.iter_mut().zip(pipes) {
                *reynolds = larger(per_flow * flow.abs(), TURBULENT_LIMIT);
            }
            F::ln_y::<S>(reynolds, &self.relative_roughness[rows.clone()], ln_y, ln_y_trend);
            self.add_regimes(rows, ln_y, ln_y_trend);
        }
    }

    /// Works out all three regimes for every pipe, then picks one, so that nothing branches.
    #[inline(always)]
    fn add_regimes(&mut self, rows: Range<usize>, ln_y: &[f64], ln_y_trend: &[f64]) {
        const SPAN: f64 = TURBULENT_LIMIT - LAMINAR_LIMIT;
        const START: f64 = 64.0 / LAMINAR_LIMIT;
        const START_SLOPE: f64 = -START * SPAN / LAMINAR_LIMIT;
        let outputs = self.loss[rows.clone()].iter_mut().zip(&mut self.slope[rows.clone()]);
        let pipes = self.darcy[rows.clone()].iter().zip(&self.reynolds_per_flow[rows.clone()]);
        let inputs = self.flow[rows].iter().zip(pipes).zip(ln_y.iter().zip(ln_y_trend));
        for ((loss, slope), ((&flow, (&darcy, &per_flow)), (ln_y, ln_y_trend))) in outputs.zip(inputs) {
            let reynolds = per_flow * flow.abs();
            let inverse = 1.0 / ln_y;
            let f = 0.25 * LN_10 * LN_10 * inverse * inverse;
            let trend = -2.0 * f * ln_y_trend * inverse;

            let t = (reynolds - LAMINAR_LIMIT) * (1.0 / SPAN);
            let end_slope = trend * (SPAN / TURBULENT_LIMIT);
            let square = 3.0 * (f - START) - 2.0 * START_SLOPE - end_slope;
            let cube = START_SLOPE + end_slope - 2.0 * (f - START);
            let between = START + t * (START_SLOPE + t * (square + t * cube));
            let between_trend = (START_SLOPE + t * (2.0 * square + 3.0 * t * cube)) * reynolds * (1.0 / SPAN);
            let (f, trend) = if reynolds < TURBULENT_LIMIT { (between, between_trend) } else { (f, trend) };

            let laminar = 64.0 * darcy / (per_flow + TINY);
            let scale = darcy * flow.abs();
            let is_laminar = reynolds <= LAMINAR_LIMIT;
            *loss += flow * if is_laminar { laminar } else { scale * f };
            *slope += if is_laminar { laminar } else { scale * (2.0 * f + trend) };
        }
    }
}

struct Evaluation<'a>(&'a mut LossTable);

impl pulp::WithSimd for Evaluation<'_> {
    type Output = ();

    /// Everything is inlined here, so the compiler makes a copy for each instruction set.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let table = self.0;
        table.set_hazen_williams::<S>();
        table.add_polynomial();
        match table.formula {
            DarcyFormula::Colebrook => table.add_darcy_weisbach::<S, Colebrook>(),
            DarcyFormula::SwameeJain => table.add_darcy_weisbach::<S, SwameeJain>(),
            DarcyFormula::Chen => table.add_darcy_weisbach::<S, Chen>(),
        }
    }
}

/// A friction formula of the form 1/√f = −2·log₁₀(y).
trait Turbulence {
    /// Fills in ln y, and Re times its derivative by Re. All the slices have one length.
    fn ln_y<S: Simd>(reynolds: &[f64], relative_roughness: &[f64], ln_y: &mut [f64], trend: &mut [f64]);
}

/// Fills `results` with `factor` times each base to the power of `exponent`.
#[inline(always)]
fn powers<S: Simd>(results: &mut [f64], factor: f64, bases: &[f64], exponent: f64) {
    for (result, base) in results.iter_mut().zip(bases) {
        *result = exponent * ln::<S>(base + TINY);
    }
    for result in results {
        *result = factor * exp::<S>(*result);
    }
}

struct SwameeJain;

impl Turbulence for SwameeJain {
    #[inline(always)]
    fn ln_y<S: Simd>(reynolds: &[f64], roughness: &[f64], ln_y: &mut [f64], trend: &mut [f64]) {
        powers::<S>(trend, 5.74, reynolds, -0.9);
        for ((ln_y, trend), roughness) in ln_y.iter_mut().zip(trend).zip(roughness) {
            let (viscous, y) = (*trend, roughness * (1.0 / 3.7) + *trend);
            (*ln_y, *trend) = (ln::<S>(y), -0.9 * viscous / y);
        }
    }
}

struct Chen;

impl Turbulence for Chen {
    #[inline(always)]
    fn ln_y<S: Simd>(reynolds: &[f64], roughness: &[f64], ln_y: &mut [f64], trend: &mut [f64]) {
        powers::<S>(trend, 5.8506, reynolds, -0.8981);
        powers::<S>(ln_y, 1.0 / 2.8257, roughness, 1.1098);
        for ((ln_y, trend), (reynolds, roughness)) in ln_y.iter_mut().zip(trend).zip(reynolds.iter().zip(roughness)) {
            let (viscous, inner) = (*trend, *ln_y + *trend);
            let (scale, ln_inner) = (5.0452 * LOG10_E / reynolds, ln::<S>(inner));
            let y = roughness * (1.0 / 3.7065) - scale * ln_inner;
            (*ln_y, *trend) = (ln::<S>(y), scale * (ln_inner + 0.8981 * viscous / inner) / y);
        }
    }
}

struct Colebrook;

impl Turbulence for Colebrook {
    /// Newton's method on u = ln y, where u = ln(rough − viscous·u). Until the end, `trend` holds the viscous term.
    #[inline(always)]
    fn ln_y<S: Simd>(reynolds: &[f64], roughness: &[f64], ln_y: &mut [f64], trend: &mut [f64]) {
        const PER_ROUGHNESS: f64 = 1.0 / 3.7;
        for ((u, viscous), (reynolds, roughness)) in
            ln_y.iter_mut().zip(&mut *trend).zip(reynolds.iter().zip(roughness))
        {
            *viscous = 2.0 * 2.51 * LOG10_E / reynolds;
            *u = ln::<S>(roughness * PER_ROUGHNESS + 8.0 * *viscous);
        }
        for _ in 0..3 {
            for ((u, viscous), roughness) in ln_y.iter_mut().zip(&*trend).zip(roughness) {
                let y = roughness * PER_ROUGHNESS - viscous * *u;
                *u -= (*u - ln::<S>(y)) * y / (y + viscous);
            }
        }
        for ((u, trend), roughness) in ln_y.iter().zip(trend).zip(roughness) {
            let viscous = *trend;
            *trend = viscous * u / (roughness * PER_ROUGHNESS - viscous * u + viscous);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Conduit, Friction};
    use crate::physics::testing::{assert_near, water};
    use crate::physics::{Law, Water};

    #[test]
    fn the_kernel_matches_the_plain_laws_on_every_instruction_set() {
        let frictions = [0.0, 1e-5, 2e-3].map(Friction::Roughness).into_iter().chain([
            Friction::HazenWilliams(110.0),
            Friction::Manning(0.011),
            Friction::Factor(0.02),
        ]);
        let flows = (0..80).map(|step| (-1.3f64).powi(step) * 1e-7).chain([0.0]);
        let cases: Vec<_> = flows.flat_map(|flow| frictions.clone().map(move |friction| (flow, friction))).collect();
        for darcy_formula in [DarcyFormula::Colebrook, DarcyFormula::SwameeJain, DarcyFormula::Chen] {
            let water = Water { darcy_formula, ..water() };
            let law = |friction| Conduit::new(300.0, 0.15, friction).with_minor_loss(1.5).resistance(&water);
            let mut table = LossTable::new(cases.len(), darcy_formula);
            for (row, &(flow, friction)) in cases.iter().enumerate() {
                table.set(row, &law(friction));
                table.flow[row] = flow;
            }
            let mut scalar = LossTable { instructions: pulp::Arch::Scalar, ..table.clone() };
            table.evaluate();
            scalar.evaluate();
            for (row, &(flow, friction)) in cases.iter().enumerate() {
                let expected = law(friction).loss(flow, &water);
                for table in [&table, &scalar] {
                    assert_near(table.loss[row], expected.head, 1e-9);
                    assert_near(1e-100 + table.slope[row], 1e-100 + expected.slope, 1e-8);
                }
            }
        }
    }
}
