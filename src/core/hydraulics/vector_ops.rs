//! Sums and maxima over flat arrays, in forms that compile to vector instructions.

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

/// Summed in lanes, so that each addition need not wait for the last.
pub(super) fn dot(first: &[f64], second: &[f64]) -> f64 {
    const LANES: usize = 8;
    let ((chunks, rest), (other_chunks, other_rest)) = (first.as_chunks::<LANES>(), second.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (chunk, other) in chunks.iter().zip(other_chunks) {
        (0..LANES).for_each(|lane| lanes[lane] += chunk[lane] * other[lane]);
    }
    rest.iter().zip(other_rest).map(|(a, b)| a * b).chain(lanes).sum()
}
