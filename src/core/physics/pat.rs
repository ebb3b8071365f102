//! The curves of a pump run as a turbine (PAT), from Derakhshan and Nourbakhsh (2008).
//!
//! Each is a polynomial in the flow x, with its constant term first. All are relative to the best-efficiency point.

pub const HEAD: [f64; 3] = [0.5314, -0.5468, 1.0283];
pub const POWER: [f64; 4] = [0.0452, -0.8865, 2.1472, -0.3092];
/// The x at which it makes no power.
pub const NO_LOAD_FLOW: f64 = 0.378;

pub fn polynomial(terms: &[f64], x: f64) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| sum * x + term)
}
