//! From a log's rows to readings: what is missing, what cannot be believed, and how long each stands.

use super::Reading;
use crate::timestamp::{self, Moment};
use leat_core::wording::{clock, count};
use leat_core::{Code, Warning};

/// An interval of more than this many usual ones is a gap.
const GAP: f64 = 1.75;
/// The usual interval is judged from this many on each side, since a logger's rate can change.
const NEIGHBOURS: usize = 5;
/// No water is at less than this many metres.
const VACUUM: f64 = -11.0;
/// A value of this many times the column's ninth decile is a fault of the instrument.
const SPIKE: f64 = 8.0;

/// A time, with the flow and the two pressures in SI. NaN stands for no value.
pub(super) type Row = (Moment, [f64; 3]);

pub(super) fn quantile<T: Copy + PartialOrd>(values: impl Iterator<Item = T>, share: f64) -> Option<T> {
    let mut values: Vec<T> = values.collect();
    let at = (share * values.len().checked_sub(1)? as f64) as usize;
    Some(*values.select_nth_unstable_by(at, |a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal)).1)
}

pub(super) fn tally(warnings: &mut Vec<Warning>, code: Code, number: usize, text: &str) {
    warnings.extend((number > 0).then(|| Warning::new(code, format!("{} {text}", count(number, "row")))));
}

/// Sorts the rows, and makes one of those that share a time: each channel may have a row of its own.
fn merge(rows: &mut Vec<Row>, warnings: &mut Vec<Warning>) {
    rows.sort_by_key(|(moment, _)| moment.universal());
    let mut clashes = 0;
    rows.dedup_by(|(moment, values), (kept_moment, kept)| {
        let is_repeat = moment.universal() == kept_moment.universal();
        if is_repeat {
            clashes += usize::from(values.iter().zip(&*kept).any(|(value, kept)| (value - kept).abs() > 0.0));
            kept.iter_mut().zip(values).filter(|(kept, _)| kept.is_nan()).for_each(|(kept, value)| *kept = *value);
        }
        is_repeat
    });
    tally(warnings, Code::RepeatedTimes, clashes, "left out for giving other values at an earlier row's time");
}

/// Blanks the values that no working instrument gave.
fn screen(rows: &mut [Row], warnings: &mut Vec<Warning>) {
    for (column, name) in ["flow", "upstream pressure", "downstream pressure"].into_iter().enumerate() {
        let positive = || rows.iter().map(|(_, values)| values[column]).filter(|&value| value > 0.0);
        let high = quantile(positive(), 0.9).unwrap_or(f64::INFINITY);
        // A gauge at a free outlet reads zero rightly, and little more at other times.
        let is_under_pressure = 5 * positive().count() > rows.len() && quantile(positive(), 0.5) > Some(2.0);
        let is_false = |value: f64| {
            value.abs() > SPIKE * high || (column > 0 && (value < VACUUM || (value == 0.0 && is_under_pressure)))
        };
        let false_values = rows.iter_mut().map(|(_, values)| &mut values[column]).filter(|value| is_false(**value));
        let number = false_values.map(|value| *value = f64::NAN).count();
        tally(
            warnings,
            Code::FalseValues,
            number,
            &format!("taken as missing, since the {name} is far out or from a dead gauge"),
        );
    }
    let flows: Vec<f64> = rows.iter().map(|(_, values)| values[0]).filter(|flow| flow.is_finite()).collect();
    if flows.is_sorted() && flows.windows(2).filter(|pair| pair[1] > pair[0]).count() >= 20 {
        warnings.push(Warning::new(
            Code::SuspectFlow,
            "the flow never falls, so it may be a meter's running total and not a flow",
        ));
    }
}

pub(super) fn of(mut rows: Vec<Row>, warnings: &mut Vec<Warning>) -> Result<Vec<Reading>, &'static str> {
    merge(&mut rows, warnings);
    screen(&mut rows, warnings);
    let intervals: Vec<i64> = rows.windows(2).map(|pair| pair[1].0.universal() - pair[0].0.universal()).collect();
    if intervals.is_empty() {
        return Err("has fewer than two different times");
    }

    let (mut readings, mut gaps) = (Vec::new(), Gaps::default());
    for (index, &(moment, [flow, upstream, downstream])) in rows.iter().enumerate() {
        let head = upstream - downstream;
        let seconds = gaps.span_of(&intervals, index, moment, (flow + head).is_finite());
        if seconds > 0 {
            let time_of_day = moment.local.rem_euclid(86_400) as u64;
            readings.push(Reading { time_of_day, seconds: seconds as u64, flow, head });
        }
    }
    if readings.is_empty() {
        return Err("has no row with a flow and both pressures");
    }
    let counting = |test: fn(&Reading) -> bool| readings.iter().filter(|reading| test(reading)).count();
    tally(
        warnings,
        Code::ReverseFlow,
        counting(|reading| reading.flow < 0.0),
        "with a negative flow, counted as giving no energy",
    );
    tally(
        warnings,
        Code::ReverseHead,
        counting(|reading| reading.head < 0.0),
        "with more pressure downstream than upstream, counted as giving no energy",
    );
    warnings.extend(gaps.warning(readings.iter().map(|reading| reading.seconds).sum()));
    Ok(readings)
}

/// The start and length of each time that a log says nothing of.
#[derive(Default)]
pub(super) struct Gaps(Vec<(i64, i64)>);

impl Gaps {
    /// The seconds for which a row stands: until the next, unless that is far later than usual. The rest is a gap.
    /// `intervals` are those between the rows, and there is at least one.
    pub fn span_of(&mut self, intervals: &[i64], row: usize, moment: Moment, has_value: bool) -> i64 {
        let before = quantile(intervals[..row].iter().rev().take(NEIGHBOURS).copied(), 0.5);
        let after = quantile(intervals.iter().skip(row + 1).take(NEIGHBOURS).copied(), 0.5);
        let usual = before.max(after).unwrap_or(intervals[0]);
        let interval = intervals.get(row).copied().unwrap_or(usual);
        let seconds = match () {
            _ if !has_value => 0,
            _ if interval as f64 > GAP * usual as f64 => usual,
            _ => interval,
        };
        match self.0.last_mut() {
            _ if seconds == interval => {}
            Some((start, length)) if *start + *length == moment.local + seconds => *length += interval - seconds,
            _ => self.0.push((moment.local + seconds, interval - seconds)),
        }
        seconds
    }

    pub fn warning(&self, logged: u64) -> Option<Warning> {
        let gaps = &self.0;
        let &(start, longest) = gaps.iter().rev().max_by_key(|(_, length)| *length)?;
        let missing = gaps.iter().map(|gap| gap.1 as u64).sum::<u64>();
        let message = format!(
            "{} of {} h in all, {:.1} % of the log, left out of the year's mean; the longest is {} h from {}",
            count(gaps.len(), "gap"),
            clock(missing),
            100.0 * missing as f64 / (missing + logged) as f64,
            clock(longest as u64),
            timestamp::spell(start)
        );
        Some(Warning::new(Code::LogGaps, message))
    }
}
