//! Rounds the solver's results for JSON and CSV.

/// Digits beyond these are far below the solver's tolerance, and would only make files longer.
pub fn metres(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

pub fn flow(value: f64) -> f64 {
    (value * 1e12).round() / 1e12 + 0.0
}
