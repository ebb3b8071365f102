//! Sums and maxima over flat arrays, in forms that compile to vector instructions.

/// The numbers in the widest vector.
pub(crate) const LANES: usize = 8;
pub(crate) type Lanes = [f64; LANES];

/// Does `work` with the widest vector instructions that the processor has. The compiler makes a copy of it for each
/// instruction set, provided that it and all that it calls are `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
pub(super) fn max_norm(values: &[f64]) -> f64 {
    greatest(values.iter().map(|value| value.abs()))
}

/// The greatest value, and at least zero. Positive numbers are in the order of their bits, and a
/// maximum of integers is one that the compiler may take in any order.
#[inline(always)]
pub(super) fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    f64::from_bits(values.fold(0, |most, value| most.max(value.to_bits() as i64)) as u64)
}

/// Σ term(a, b) over two arrays of one length. It is summed in lanes, so that each addition need not wait for the last.
#[inline(always)]
fn sum_of_pairs(first: &[f64], second: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((chunks, rest), (other_chunks, other_rest)) = (first.as_chunks::<LANES>(), second.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (chunk, other) in chunks.iter().zip(other_chunks) {
        for lane in 0..LANES {
            lanes[lane] += term(chunk[lane], other[lane]);
        }
    }
    rest.iter().zip(other_rest).map(|(&a, &b)| term(a, b)).chain(lanes).sum()
}

pub(super) fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    vectorised(
        #[inline(always)]
        || sum_of_pairs(values, values, |value, _| term(value)),
    )
}

pub(super) fn sum(values: &[f64]) -> f64 {
    sum_of(values, |value| value)
}

pub(super) fn dot(first: &[f64], second: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || sum_of_pairs(first, second, |a, b| a * b),
    )
}

/// Adds `factor` times each of `terms` to the total in its place.
pub(crate) fn add_scaled(totals: &mut [f64], factor: f64, terms: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for (total, term) in totals.iter_mut().zip(terms) {
                *total += factor * term;
            }
        },
    );
}
