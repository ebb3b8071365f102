//! Checks states of the retrofitted network against its equations, independently of the solver.

use serde::Serialize;

use leat_core::hydraulics::HEAD_TOLERANCE;
use leat_core::simulation::{Observer, State};
use leat_core::wording::{Quantity, Text, text};
use leat_core::{Code, Warning};

/// The bounds that [`State::residuals`] states for a converged solution, in metres and m³/s. The head has a margin
/// for the difference between the solver's fast kernels and the plain laws.
const MOST_HEAD: f64 = 1.01 * HEAD_TOLERANCE;
const MOST_FLOW: f64 = 1e-7;

/// The largest residuals of two states of a run: the first, and the one at the time of peak flow.
///
/// A check costs about as much as a solve, so checking every state would slow a long run.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct ResidualCheck {
    #[serde(skip)]
    peak_time: u64,
    head_residual_m: f64,
    flow_residual_m3s: f64,
}

impl Observer for ResidualCheck {
    fn interval(&mut self, state: State<'_>, seconds: u64) {
        if self.is_due(state.time(), seconds) {
            let residuals = state.residuals();
            self.record(residuals.head_m, residuals.flow_m3s);
        }
    }
}

impl ResidualCheck {
    /// `peak_time` is in seconds from the start. It need not be the start of a step.
    pub fn new(peak_time: u64) -> Self {
        Self { peak_time, head_residual_m: 0.0, flow_residual_m3s: 0.0 }
    }

    fn is_due(&self, start: u64, seconds: u64) -> bool {
        start == 0 || (start..start + seconds).contains(&self.peak_time)
    }

    fn record(&mut self, head: f64, flow: f64) {
        for (largest, residual) in [(&mut self.head_residual_m, head), (&mut self.flow_residual_m3s, flow)] {
            // `f64::max` would drop a NaN.
            if residual > *largest || residual.is_nan() {
                *largest = residual;
            }
        }
    }

    /// The two residuals in words.
    pub fn describe(&self) -> Text {
        in_words(self.head_residual_m, self.flow_residual_m3s)
    }

    pub fn warning(&self) -> Option<Warning> {
        if self.head_residual_m <= MOST_HEAD && self.flow_residual_m3s <= MOST_FLOW {
            return None;
        }
        let message = text!(
            "the retrofitted network's solution has residuals of {}, and the solver's tolerances are {}, so the simulated figures may be wrong",
            self.describe(),
            in_words(HEAD_TOLERANCE, MOST_FLOW)
        );
        Some(Warning::new(Code::LargeResidual, message))
    }
}

fn in_words(head: f64, flow: f64) -> Text {
    text!("{} in head and {} in flow", Quantity::Length.of(head).decimals(6), Quantity::Flow.of(flow).decimals(6))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_first_step_and_that_of_the_peak_are_checked() {
        let check = ResidualCheck::new(250);
        assert_eq!(
            [0, 100, 150, 200, 250, 300].map(|start| check.is_due(start, 100)),
            [true, false, false, true, true, false]
        );
        assert!(ResidualCheck::new(0).is_due(0, 0));
    }

    #[test]
    fn either_residual_over_its_tolerance_gets_a_warning() {
        for (head, flow, is_warned) in
            [(1e-4, 1e-7, false), (2e-4, 0.0, true), (0.0, 2e-7, true), (f64::NAN, 0.0, true)]
        {
            let mut check = ResidualCheck::new(0);
            check.record(head, flow);
            check.record(1e-9, 1e-12);
            assert_eq!(check.warning().is_some(), is_warned, "{head} {flow}");
        }
    }
}
