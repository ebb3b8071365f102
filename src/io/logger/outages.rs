//! Tells a supply that was off from an instrument that was dead. Both read zero.
//!
//! The first is a true part of the year, and the second is a gap. To mistake one for the other on a supply of eight
//! hours a day changes the yield threefold. The flow decides, since water cannot flow with no pressure behind it.

use super::gaps::quantile;
use super::{Interval, LogChannel, LogGaps, LogSettings, seconds_in};
use crate::timestamp::spell;
use leat_core::network::Times;
use leat_core::wording::{clock, count, percent};
use leat_core::{Code, Warning};

/// A flow below this share of the ninth decile is a meter's noise.
const NOISE: f64 = 0.01;

/// When water flows in a log.
struct Flowing {
    least_flow: f64,
    /// Of the time for which the flow is known.
    share: f64,
}

impl Flowing {
    fn of(intervals: &[Interval]) -> Self {
        let high = quantile(intervals.iter().map(|interval| interval.flow).filter(|&flow| flow > 0.0), 0.9);
        let flowing = Self { least_flow: NOISE * high.unwrap_or(0.0), share: 0.0 };
        Self { share: flowing.share_of(intervals), ..flowing }
    }

    fn at(&self, interval: &Interval) -> bool {
        interval.flow.abs() > self.least_flow
    }

    fn share_of(&self, intervals: &[Interval]) -> f64 {
        let known = seconds_in(intervals.iter().filter(|interval| interval.flow.is_finite()));
        seconds_in(intervals.iter().filter(|interval| self.at(interval))) as f64 / known.max(1) as f64
    }

    /// Whether the supply was off. Its two ends may have some flow, where the loggers' clocks differ.
    fn is_off(&self, stretch: &[Interval]) -> bool {
        self.share_of(stretch) <= self.share / 2.0
    }
}

/// The stretches in which every interval passes a test.
fn stretches(intervals: &mut [Interval], test: impl Fn(&Interval) -> bool + Copy) -> Vec<&mut [Interval]> {
    intervals.chunk_by_mut(move |one, next| test(one) == test(next)).filter(|stretch| test(&stretch[0])).collect()
}

/// Blanks what dead instruments wrote. Afterwards an interval is a gap if, and only if, its flow is NaN or it has a
/// flow and lacks a pressure.
pub(super) fn judge(intervals: &mut [Interval], settings: &LogSettings, warnings: &mut Vec<Warning>) {
    let flowing = Flowing::of(intervals);
    let stated = [settings.upstream, settings.downstream];
    for (channel, _) in LogChannel::PRESSURES.into_iter().zip(stated).filter(|(_, stated)| stated.is_none()) {
        warnings.extend(blank_dead_gauge(intervals, channel, &flowing));
    }
    if settings.upstream.is_none() {
        judge_zeros(intervals, settings, warnings);
    }
    warnings.extend(stopped_flow_warning(intervals));
    if settings.gaps == Some(LogGaps::Hold) {
        return;
    }
    // A pressure is not needed while the supply is off. In any other stretch without one, the hours with no flow must
    // be left out with the rest, or they would count for too much.
    for stretch in stretches(intervals, |interval| (interval.upstream + interval.downstream).is_nan()) {
        let is_off = flowing.is_off(stretch);
        for interval in stretch.iter_mut().filter(|interval| interval.flow.is_finite()) {
            interval.flow = if is_off && !flowing.at(interval) { 0.0 } else { f64::NAN };
        }
    }
}

/// Blanks a pressure of exactly zero while water flows, on a gauge that is otherwise under pressure.
fn blank_dead_gauge(intervals: &mut [Interval], channel: LogChannel, flowing: &Flowing) -> Option<Warning> {
    /// A gauge at a free outlet reads zero rightly, and less than this many metres at other times.
    const FREE_OUTLET: f64 = 2.0;
    let pressures = || intervals.iter().filter(|interval| flowing.at(interval)).map(|interval| interval.value(channel));
    let positive = || pressures().filter(|&pressure| pressure > 0.0);
    if 5 * positive().count() <= pressures().count() || quantile(positive(), 0.5) <= Some(FREE_OUTLET) {
        return None;
    }
    let mut dead = stretches(intervals, |interval| interval.value(channel) == 0.0);
    dead.retain(|stretch| !flowing.is_off(stretch));
    let (first, seconds) = (dead.first()?[0].start, dead.iter().map(|stretch| seconds_in(&**stretch)).sum());
    dead.into_iter().flatten().for_each(|interval| *interval.value_mut(channel) = f64::NAN);
    let message = format!(
        "the {} is exactly zero while water flows, for {} h in all and first at {}. The gauge is taken as dead then",
        channel.name(),
        clock(seconds),
        spell(first)
    );
    Some(Warning::new(Code::FalseValues, message))
}

/// Whether a stretch of this length is one of a series, as the outages of an intermittent supply are.
/// `lengths` are those of all the stretches, in order of size, and `whole` is that of the log.
fn recurs(length: u64, lengths: &[u64], whole: u64) -> bool {
    let peers = &lengths[lengths.partition_point(|&other| other < length / 4)..];
    match peers.len() {
        3.. => true,
        2 => 5 * peers.iter().sum::<u64>() > whole,
        // A short log has no room for a second.
        _ => length <= Times::DAY && whole < 3 * Times::DAY,
    }
}

/// Where every channel reads zero, either the supply was off or the logger was dead. The first recurs.
fn judge_zeros(intervals: &mut [Interval], settings: &LogSettings, warnings: &mut Vec<Warning>) {
    let whole = seconds_in(&*intervals);
    let is_zero = |interval: &Interval| {
        interval.flow == 0.0
            && interval.upstream == 0.0
            && (settings.downstream.is_some() || interval.downstream == 0.0)
    };
    let zeros = stretches(intervals, is_zero);
    let mut lengths: Vec<u64> = zeros.iter().map(|stretch| seconds_in(&**stretch)).collect();
    lengths.sort_unstable();
    let (off, dead): (Vec<_>, Vec<_>) = zeros.into_iter().partition(|stretch| match settings.gaps {
        None => recurs(seconds_in(&**stretch), &lengths, whole),
        Some(rule) => rule != LogGaps::Skip,
    });
    let finding = |stretches: &[&mut [Interval]]| {
        let seconds: u64 = stretches.iter().map(|stretch| seconds_in(&**stretch)).sum();
        Some(format!(
            "the flow and the pressures are all zero {}, first at {}, for {} h or {} of the log",
            if stretches.len() == 1 { "once".into() } else { count(stretches.len(), "time") },
            spell(stretches.first()?[0].start),
            clock(seconds),
            percent(seconds as f64 / whole as f64)
        ))
    };
    if let Some(finding) = finding(&off).filter(|_| settings.gaps.is_none()) {
        let verdict =
            "The supply is taken as off then, and gives no energy. If the logger was dead, set `log.gaps` to skip";
        warnings.push(Warning::new(Code::IntermittentSupply, format!("{finding}. {verdict}")));
    }
    if let Some(finding) = finding(&dead) {
        let verdict =
            "The logger is taken as dead then. If the supply was off, the yield is too high: set `log.gaps` to zero";
        warnings.push(Warning::new(Code::FalseValues, format!("{finding}. {verdict}")));
    }
    dead.into_iter().flatten().for_each(|interval| interval.flow = f64::NAN);
}

/// A meter that fails may read zero, which nothing tells from a valve that was shut.
fn stopped_flow_warning(intervals: &mut [Interval]) -> Option<Warning> {
    let whole = seconds_in(&*intervals);
    let stops = stretches(intervals, |interval| interval.flow == 0.0 && interval.upstream > 0.0);
    let mut lengths: Vec<u64> = stops.iter().map(|stop| seconds_in(&**stop)).collect();
    lengths.sort_unstable();
    let longest = *lengths.last().filter(|&&length| length > 2 * Times::DAY && !recurs(length, &lengths, whole))?;
    let message = format!(
        "the flow is zero under pressure for {} h from {}, {} of the log, and that is believed. If the meter had \
         failed, empty those cells",
        clock(longest),
        spell(stops.iter().find(|stop| seconds_in(&***stop) == longest)?[0].start),
        percent(longest as f64 / whole as f64)
    );
    Some(Warning::new(Code::SuspectFlow, message))
}
