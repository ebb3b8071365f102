//! Which report times are kept, where all would take too much room.

use leat_core::network::Times;
use leat_core::wording::clock;

/// Keeps the first report time, and then one in every so many.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Thinning {
    /// The report step, in seconds.
    step: u64,
    stride: u64,
    /// The room that calls for it.
    bytes: usize,
}

impl Thinning {
    /// Keeps as many of a run's report times as fit in `bytes`, and at least one.
    pub fn to_fit(times: &Times, bytes_per_time: usize, bytes: usize) -> Self {
        let last = times.duration / times.report_step;
        let first = Some(times.report_start.div_ceil(times.report_step)).filter(|&first| first <= last);
        let room = (bytes / bytes_per_time.max(1)).max(1) as u64;
        let all = Self { step: times.report_step, stride: 1, bytes };
        all.further((last - first.unwrap_or(0) + 1).div_ceil(room) as usize, bytes)
    }

    /// Keeps at most one in `factor` of its times. The interval divides a day or is whole days if it can be, so that
    /// the times are round and each day has the same ones.
    pub(super) fn further(self, factor: usize, bytes: usize) -> Self {
        if factor <= 1 {
            return self;
        }
        let factor = factor as u64;
        let is_round = |factor: &u64| {
            let interval = self.interval() * factor;
            Times::DAY.is_multiple_of(interval) || interval.is_multiple_of(Times::DAY)
        };
        Self { stride: self.stride * (factor..2 * factor).find(is_round).unwrap_or(factor), bytes, ..self }
    }

    /// How many of the times of `finer` there are to each of its own.
    pub(super) fn ratio_to(self, finer: Self) -> usize {
        (self.stride / finer.stride) as usize
    }

    fn interval(self) -> u64 {
        self.step * self.stride
    }

    /// Whether it keeps a report time. The first has the number zero.
    pub fn keeps(self, report: u64) -> bool {
        report.is_multiple_of(self.stride)
    }

    /// What the reader is told, if any time is left out.
    pub(super) fn note(self) -> Option<String> {
        (self.stride > 1).then(|| {
            format!(
                "To stay within {} MB, the map has a result every {} h, of those reported every {} h. \
                 The lowest and highest values are of the whole run.",
                self.bytes / 1_000_000,
                clock(self.interval()),
                clock(self.step)
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn week() -> Times {
        let mut times = Times::default();
        (times.duration, times.report_step) = (7 * Times::DAY, 300);
        times
    }

    #[test]
    fn a_run_that_fits_is_kept_whole() {
        let thinning = Thinning::to_fit(&week(), 1000, 2_017_000);
        assert!(thinning.keeps(1) && thinning.note().is_none());
    }

    #[test]
    fn the_times_that_are_kept_fit_and_divide_a_day() {
        // 2,017 times in room for 450 need one in five, but 25 minutes do not divide a day.
        let thinning = Thinning::to_fit(&week(), 20_000, 9_000_000);
        assert_eq!((0..2017).filter(|&report| thinning.keeps(report)).count(), 7 * 48 + 1);
        assert!(thinning.note().unwrap().starts_with("To stay within 9 MB, the map has a result every 0:30 h"));
    }
}
