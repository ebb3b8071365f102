//! A logarithm and an exponential with no branch, table or call, so that loops over them
//! compile to vector instructions. They use only operations that IEEE 754 rounds exactly, so
//! every processor gives the same bits. Both are good to about 1e-11.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: u64 = 1023;
/// 2⁵²: a whole number added to this lands in the low bits of the sum.
const WHOLE: f64 = (1u64 << MANTISSA_BITS) as f64;

/// For positive, normal `x`.
#[inline(always)]
pub(super) fn ln(x: f64) -> f64 {
    // x = 2ᵏ·m with m from √½ to √2, and ln m = 2·artanh((m − 1)/(m + 1)).
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let k = f64::from_bits(shifted >> MANTISSA_BITS | WHOLE.to_bits()) - (WHOLE + EXPONENT_BIAS as f64);
    let m = f64::from_bits((shifted & ((1 << MANTISSA_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    let s4 = s2 * s2;
    let series =
        (2.0 + s2 * (2.0 / 3.0)) + s4 * ((2.0 / 5.0 + s2 * (2.0 / 7.0)) + s4 * (2.0 / 9.0 + s2 * (2.0 / 11.0)));
    k * LN_2 + s * series
}

/// For `x` within ±700.
#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    // eˣ = 2ᵏ·eʳ with k whole and |r| at most ln 2 / 2, where a short Taylor series serves.
    let rounded = x * LOG2_E + (1.5 * WHOLE + EXPONENT_BIAS as f64);
    let r = x - (rounded - (1.5 * WHOLE + EXPONENT_BIAS as f64)) * LN_2;
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (1.0 + r) + r2 * (1.0 / 2.0 + r * (1.0 / 6.0));
    let middle = (1.0 / 24.0 + r * (1.0 / 120.0)) + r2 * (1.0 / 720.0 + r * (1.0 / 5040.0));
    let high = 1.0 / 40_320.0 + r * (1.0 / 362_880.0);
    (low + r4 * (middle + r4 * high)) * f64::from_bits(rounded.to_bits() << MANTISSA_BITS)
}

/// The larger of two numbers, in one instruction: `f64::max` spends more on its rule for NaN.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_the_standard_library() {
        for step in -20_000..20_000 {
            let x = f64::from(step) * 0.0137;
            assert!((exp(x) / x.exp() - 1.0).abs() < 2e-11, "exp({x})");
            assert!((ln(x.exp()) - x).abs() < 3e-11, "ln(exp({x}))");
        }
    }
}
