//! Rounds the solver's results for JSON and CSV.

/// Digits beyond these are far below the solver's tolerance, and would only make files longer.
pub fn metres(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

/// A concentration may be of any size, so this keeps seven digits.
pub fn quality(value: f64) -> f64 {
    let scale = 10f64.powi(6 - value.abs().log10().floor().clamp(-9.0, 6.0) as i32);
    (value * scale).round() / scale + 0.0
}

pub fn flow(value: f64) -> f64 {
    (value * 1e12).round() / 1e12 + 0.0
}
