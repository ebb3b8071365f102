//! Brent's searches along one variable, for laws that cannot be inverted in closed form.

use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::brent::{BrentOpt, BrentRoot};

const MAX_ITERATIONS: u64 = 200;

struct Function<'a>(&'a dyn Fn(f64) -> f64);

impl CostFunction for Function<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, Error> {
        Ok(self.0(*x))
    }
}

/// Where `function` passes through zero, unless it has one sign at both ends.
pub fn root([low, high]: [f64; 2], function: impl Fn(f64) -> f64) -> Option<f64> {
    let search = Executor::new(Function(&function), BrentRoot::new(low, high, 1e-14 * (high - low)));
    search.configure(|state| state.max_iters(MAX_ITERATIONS)).run().ok()?.state.param
}

/// Where a unimodal function is greatest, which may be at an end.
pub fn peak([low, high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    let negated = |x| -function(x);
    let search = Executor::new(Function(&negated), BrentOpt::new(low, high).set_tolerance(1e-8, 1e-10 * (high - low)));
    let found = search.configure(|state| state.max_iters(MAX_ITERATIONS)).run().ok();
    let candidates = found.and_then(|found| found.state.best_param).into_iter().chain([high]);
    candidates.fold(low, |best, x| if function(x) > function(best) { x } else { best })
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_near;
    use super::*;

    #[test]
    fn roots_and_peaks_match_closed_forms() {
        assert_near(root([0.0, 2.0], |x| x * x - 2.0).unwrap(), 2f64.sqrt(), 1e-12);
        assert_eq!(root([0.0, 1.0], |x| x * x - 2.0), None);
        assert_near(peak([0.0, 1.0], |x| x * (1.0 - x).powi(2)), 1.0 / 3.0, 1e-6);
        assert_eq!(peak([0.0, 1.0], |x| x), 1.0);
    }
}
