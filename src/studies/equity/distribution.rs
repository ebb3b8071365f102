//! The distribution of a value over many draws, in memory that does not grow with them.

/// The bins that span a pilot sample. One more at each end holds what falls outside it.
const BINS: usize = 256;

#[derive(Debug, Clone)]
pub(crate) struct Distribution {
    count: u64,
    sum: f64,
    least: f32,
    most: f32,
    /// The values that fail to reach this limit are counted exactly.
    limit: f32,
    failures: u64,
    /// Where the second bin starts, and the number of bins in one unit of the value.
    start: f32,
    density: f32,
    /// Empty in a pilot sample.
    bins: Vec<u32>,
}

impl Distribution {
    /// An empty pilot sample, which finds the range that the bins are to span.
    pub(super) fn pilot(limit: f64) -> Self {
        let (least, most, limit) = (f32::INFINITY, f32::NEG_INFINITY, limit as f32);
        Self { count: 0, sum: 0.0, least, most, limit, failures: 0, start: 0.0, density: 0.0, bins: Vec::new() }
    }

    /// An empty distribution whose bins span this one's values.
    pub(super) fn binned(&self) -> Self {
        let (start, span) = if self.least <= self.most { (self.least, self.most - self.least) } else { (0.0, 0.0) };
        // The greatest value must fall inside the last of these bins.
        let density = BINS as f32 / (span * 1.0001).max(1e-6 * start.abs()).max(1e-12);
        Self { start, density, bins: vec![0; BINS + 2], ..Self::pilot(self.limit.into()) }
    }

    /// A value that is NaN makes the mean NaN, fails the limit, and is left out of the quantiles.
    pub(super) fn extend(&mut self, values: &[f32]) {
        let (mut sum, mut least, mut most, mut passes) = (0.0, self.least, self.most, 0);
        for &value in values {
            sum += f64::from(value);
            least = if value < least { value } else { least };
            most = if value > most { value } else { most };
            passes += u64::from(value >= self.limit);
            let bin = (((value - self.start) * self.density + 1.0) as u32 as usize).min(BINS + 1);
            if let Some(count) = self.bins.get_mut(bin) {
                *count += u32::from(!value.is_nan());
            }
        }
        (self.sum, self.least, self.most) = (self.sum + sum, least, most);
        self.count += values.len() as u64;
        self.failures += values.len() as u64 - passes;
    }

    /// Adds the values of another that has the same bins.
    pub(super) fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.failures += other.failures;
        (self.least, self.most) = (self.least.min(other.least), self.most.max(other.most));
        for (ours, theirs) in self.bins.iter_mut().zip(&other.bins) {
            *ours += theirs;
        }
    }

    pub(super) fn count(&self) -> f64 {
        self.count as f64
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count()
    }

    /// The share of the values that fail to reach the limit.
    pub fn chance_of_failure(&self) -> f64 {
        self.failures as f64 / self.count()
    }

    /// The value that this share of the values fall below, interpolated within its bin.
    pub fn quantile(&self, share: f64) -> f64 {
        let (least, most) = (f64::from(self.least), f64::from(self.most));
        if least > most {
            return f64::NAN;
        }
        let edge = |bin: usize| match bin {
            0 => least,
            _ if bin > BINS + 1 => most,
            _ => (f64::from(self.start) + (bin - 1) as f64 / f64::from(self.density)).clamp(least, most),
        };
        let mut rank = share * self.bins.iter().copied().map(f64::from).sum::<f64>();
        for (bin, count) in self.bins.iter().copied().map(f64::from).enumerate() {
            if rank < count {
                return edge(bin) + (edge(bin + 1) - edge(bin)) * rank / count;
            }
            rank -= count;
        }
        most
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_even_spread_has_its_quantiles_even_outside_the_pilots_range() {
        let mut pilot = Distribution::pilot(2.5);
        pilot.extend(&[1.0, 9.0]);
        let (mut first, mut second) = (pilot.binned(), pilot.binned());
        let values: Vec<f32> = (0..10_000).map(|step| step as f32 / 1e3).collect();
        first.extend(&values[..3000]);
        second.extend(&values[3000..]);
        first.merge(&second);
        for share in [0.0, 0.02, 0.1, 0.5, 0.97, 1.0] {
            assert!((first.quantile(share) - 10.0 * share).abs() < 2e-3, "{share}");
        }
        assert_eq!(first.chance_of_failure(), 0.25);
        assert!((first.mean() - 4.9995).abs() < 1e-6);
    }
}
