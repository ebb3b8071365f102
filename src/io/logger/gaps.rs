//! The times that a log says nothing of: finding them, counting them and reporting them.

use super::{Interval, LogChannel, LogGaps, seconds_in};
use crate::timestamp;
use leat_core::network::Times;
use leat_core::wording::{clock, count};
use leat_core::{Code, Warning};

/// A step of more than this many usual ones has a gap.
const GAP: f64 = 1.75;
/// The usual step is judged from this many on each side, since a logger's rate can change.
const NEIGHBOURS: usize = 5;

pub(super) fn quantile<T: Copy + PartialOrd>(values: impl Iterator<Item = T>, share: f64) -> Option<T> {
    let mut values: Vec<T> = values.collect();
    let at = (share * values.len().checked_sub(1)? as f64) as usize;
    Some(*values.select_nth_unstable_by(at, |a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal)).1)
}

pub(super) fn tally(warnings: &mut Vec<Warning>, code: Code, number: usize, text: &str) {
    warnings.extend((number > 0).then(|| Warning::new(code, format!("{} {text}", count(number, "row")))));
}

/// The seconds for which a row stands, and those until the next row. They differ if that is far later than usual.
/// `steps` are the times between the rows, and there is at least one.
pub(super) fn standing_time(steps: &[i64], row: usize) -> (i64, i64) {
    let before = &steps[row.saturating_sub(NEIGHBOURS)..row];
    // Nearly every row of a long log is settled here.
    if let Some(&step) = steps.get(row).filter(|&step| !before.is_empty() && before.iter().all(|other| other >= step)) {
        return (step, step);
    }
    let after = steps.iter().skip(row + 1).take(NEIGHBOURS);
    let usual = quantile(before.iter(), 0.5).max(quantile(after, 0.5)).copied().unwrap_or(steps[0]);
    let step = steps.get(row).copied().unwrap_or(usual);
    (if step as f64 > GAP * usual as f64 { usual } else { step }, step)
}

/// The start and length of each gap.
#[derive(Default)]
pub(super) struct Gaps(Vec<(i64, i64)>);

impl Gaps {
    pub fn add(&mut self, start: i64, seconds: i64) {
        match self.0.last_mut() {
            _ if seconds == 0 => {}
            Some((last_start, length)) if *last_start + *length == start => *length += seconds,
            _ => self.0.push((start, seconds)),
        }
    }

    fn seconds(&self) -> u64 {
        self.0.iter().map(|gap| gap.1.unsigned_abs()).sum()
    }

    /// `logged` is the length of the rest of the log, and `treatment` says what is done with the gaps.
    pub fn warning(&self, logged: u64, treatment: &str) -> Option<Warning> {
        let &(start, longest) = self.0.iter().rev().max_by_key(|(_, length)| *length)?;
        let missing = self.seconds();
        let message = format!(
            "{} of {} h in all, {:.1} % of the log, {treatment}; the longest is {} h from {}",
            count(self.0.len(), "gap"),
            clock(missing),
            100.0 * missing as f64 / (missing + logged) as f64,
            clock(longest.unsigned_abs()),
            timestamp::spell(start)
        );
        Some(Warning::new(Code::LogGaps, message))
    }
}

fn is_gap(interval: &Interval) -> bool {
    interval.flow.is_nan() || (interval.flow != 0.0 && (interval.upstream + interval.downstream).is_nan())
}

/// Fills the gaps or takes them out, as the rule says. Returns the seconds that were taken out.
pub(super) fn close(intervals: &mut Vec<Interval>, rule: Option<LogGaps>, warnings: &mut Vec<Warning>) -> u64 {
    let (whole, mut gaps) = (seconds_in(&*intervals), Gaps::default());
    for interval in intervals.iter().filter(|interval| is_gap(interval)) {
        gaps.add(interval.start, interval.seconds as i64);
    }
    let treatment = match rule {
        Some(LogGaps::Hold) => {
            hold(intervals);
            "filled with the reading before"
        }
        Some(LogGaps::Zero) => {
            intervals.iter_mut().filter(|interval| is_gap(interval)).for_each(|interval| interval.flow = 0.0);
            "counted as no flow"
        }
        Some(LogGaps::Skip) | None => "left out of the year's mean",
    };
    intervals.retain(|interval| !is_gap(interval));
    let mut warning = gaps.warning(whole - gaps.seconds(), treatment);
    if let Some(warning) =
        warning.as_mut().filter(|_| rule.is_none() && gaps.0.len() > 1 && 10 * gaps.seconds() > whole)
    {
        if whole >= 2 * Times::DAY && misses_hours_of_the_day(intervals) {
            warning.append(". They fall at the same hours of each day, so the mean may be far out");
        }
        warning.append(". Set `log.gaps` to hold if only changes are logged, or to zero if no water flowed");
    }
    warnings.extend(warning);
    whole - seconds_in(&*intervals)
}

/// Gives each missing value the one before it.
fn hold(intervals: &mut [Interval]) {
    for channel in LogChannel::ALL {
        let mut last = f64::NAN;
        for value in intervals.iter_mut().map(|interval| interval.value_mut(channel)) {
            if value.is_nan() {
                *value = last;
            }
            last = *value;
        }
    }
}

/// Whether some hour of the day is logged less than half as often as another.
fn misses_hours_of_the_day(intervals: &[Interval]) -> bool {
    const HOUR: i64 = 3600;
    let mut seconds = [0; 24];
    for interval in intervals {
        // Whole days add the same to every hour.
        let (days, rest) = ((interval.seconds / Times::DAY) as i64, (interval.seconds % Times::DAY) as i64);
        seconds.iter_mut().for_each(|total| *total += days * HOUR);
        let (mut now, end) = (interval.start, interval.start + rest);
        while now < end {
            let next = end.min((now.div_euclid(HOUR) + 1) * HOUR);
            seconds[now.div_euclid(HOUR).rem_euclid(24) as usize] += next - now;
            now = next;
        }
    }
    seconds.iter().min().map(|least| 2 * least) < seconds.iter().max().copied()
}
