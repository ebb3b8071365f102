//! A logarithm and an exponential with no branch, table or call, so that loops over them
//! compile to vector instructions. Both are good to about 1e-11.
//!
//! `S` is the instruction set that the caller is compiled for.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use pulp::Simd;

const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: u64 = 1023;
/// 2⁵²: a whole number added to this lands in the low bits of the sum.
const WHOLE: f64 = (1u64 << MANTISSA_BITS) as f64;

/// a·b + c, in one instruction on every processor that has vectors here.
#[inline(always)]
fn fused<S: Simd>(a: f64, b: f64, c: f64) -> f64 {
    if S::F64_LANES > 1 { a.mul_add(b, c) } else { a * b + c }
}

/// For positive, normal `x`.
#[inline(always)]
pub(super) fn ln<S: Simd>(x: f64) -> f64 {
    // x = 2ᵏ·m with m from √½ to √2, and ln m = 2·artanh((m − 1)/(m + 1)).
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let k = f64::from_bits(shifted >> MANTISSA_BITS | WHOLE.to_bits()) - (WHOLE + EXPONENT_BIAS as f64);
    let m = f64::from_bits((shifted & ((1 << MANTISSA_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    let high = fused::<S>(s2 * s2, fused::<S>(s2, 2.0 / 11.0, 2.0 / 9.0), fused::<S>(s2, 2.0 / 7.0, 2.0 / 5.0));
    fused::<S>(s, fused::<S>(s2 * s2, high, fused::<S>(s2, 2.0 / 3.0, 2.0)), k * LN_2)
}

/// For `x` within ±700.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: f64) -> f64 {
    // eˣ = 2ᵏ·eʳ with k whole and |r| at most ln 2 / 2, where a short Taylor series serves.
    const SHIFT: f64 = 1.5 * WHOLE + EXPONENT_BIAS as f64;
    let rounded = fused::<S>(x, LOG2_E, SHIFT);
    let r = fused::<S>(rounded - SHIFT, -LN_2, x);
    let r2 = r * r;
    let low = fused::<S>(r2, fused::<S>(r, 1.0 / 6.0, 1.0 / 2.0), 1.0 + r);
    let middle = fused::<S>(r2, fused::<S>(r, 1.0 / 5040.0, 1.0 / 720.0), fused::<S>(r, 1.0 / 120.0, 1.0 / 24.0));
    let high = fused::<S>(r, 1.0 / 362_880.0, 1.0 / 40_320.0);
    fused::<S>(r2 * r2, fused::<S>(r2 * r2, high, middle), low) * f64::from_bits(rounded.to_bits() << MANTISSA_BITS)
}

/// `base` to the power of `exponent`, for a base that is not negative. The result stays within e to the ±700.
#[inline(always)]
pub(super) fn power<S: Simd>(base: f64, exponent: f64) -> f64 {
    exp::<S>(smaller(larger(exponent * ln::<S>(base + f64::MIN_POSITIVE), -700.0), 700.0))
}

/// The larger of two numbers, in one instruction: `f64::max` spends more on its rule for NaN.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use pulp::Scalar;

    use super::*;

    #[test]
    fn both_agree_with_the_standard_library() {
        for step in -20_000..20_000 {
            let x = f64::from(step) * 0.0137;
            assert!((exp::<Scalar>(x) / x.exp() - 1.0).abs() < 2e-11, "exp({x})");
            assert!((ln::<Scalar>(x.exp()) - x).abs() < 3e-11, "ln(exp({x}))");
        }
    }
}
