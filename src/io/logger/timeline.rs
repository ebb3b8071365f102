//! Lays the channels side by side, whatever their clocks. A new interval starts whenever any of them has a reading.

use super::series::{Series, Span, VACUUM};
use super::{Interval, LogChannel, LogGaps, LogSettings, seconds_in};
use crate::timestamp::{FIRST_REAL_DATE, spell};
use leat_core::wording::{clock, percent};
use leat_core::{Code, Error, Result, Warning};

/// The share of the logged time that may lie outside the common period without a warning.
const UNSHARED: f64 = 0.05;

/// The intervals of the period that the channels share: at least one, with no time between them.
/// The flow's series comes first.
pub(super) fn join(
    series: &[Series],
    settings: &LogSettings,
    specific_weight: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Interval>> {
    let [upstream, downstream] = LogChannel::PRESSURES.map(|channel| settings.stated(channel, specific_weight));
    check_stated(upstream, downstream)?;
    let holds = settings.gaps == Some(LogGaps::Hold);
    let (mut now, end) = common_period(series, holds, warnings)?;
    warnings.extend(time_zone_warning(series));

    let (upstream, downstream) = (upstream.unwrap_or(f64::NAN), downstream.unwrap_or(f64::NAN));
    let (mut intervals, mut positions) = (Vec::new(), vec![0; series.len()]);
    while now < end {
        let (mut interval, mut next) = (Interval { start: now, seconds: 0, flow: f64::NAN, upstream, downstream }, end);
        for (series, at) in series.iter().zip(&mut positions) {
            while series.spans[*at].end <= now && *at + 1 < series.spans.len() {
                *at += 1;
            }
            let span = series.spans[*at];
            let changes = [span.start.universal(), span.end];
            next = changes.into_iter().filter(|&change| change > now).fold(next, i64::min);
            *interval.value_mut(series.channel) = if now < changes[0] {
                f64::NAN
            } else if holds && intervals.is_empty() {
                last_value(&series.spans[..=*at])
            } else if now < span.end {
                span.value
            } else {
                f64::NAN
            };
            if series.channel == LogChannel::Flow {
                interval.start += span.start.offset;
            }
        }
        intervals.push(Interval { seconds: (next - now).unsigned_abs(), ..interval });
        now = next;
    }
    Ok(intervals)
}

fn last_value(spans: &[Span]) -> f64 {
    spans.iter().map(|span| span.value).rfind(|value| value.is_finite()).unwrap_or(f64::NAN)
}

fn check_stated(upstream: Option<f64>, downstream: Option<f64>) -> Result<()> {
    /// In metres. No pipe holds more, so its unit must be wrong.
    const HIGHEST: f64 = 4000.0;
    for (channel, pressure) in LogChannel::PRESSURES.into_iter().zip([upstream, downstream]) {
        if pressure.is_some_and(|pressure| !(VACUUM..=HIGHEST).contains(&pressure)) {
            return Err(Error::input(format!("`log.{}` must be between a vacuum and 4,000 m", channel.key())));
        }
    }
    match upstream.zip(downstream) {
        Some((upstream, downstream)) if upstream <= downstream => {
            Err(Error::input("the stated upstream pressure must be above the downstream one"))
        }
        _ => Ok(()),
    }
}

/// The start and end in universal time. If readings are held, a pressure's last holds for as long as the flow is logged.
fn common_period(series: &[Series], holds: bool, warnings: &mut Vec<Warning>) -> Result<(i64, i64)> {
    let own_period = |series: &Series| (series.spans[0].start.universal(), series.spans[series.spans.len() - 1].end);
    let (flow_start, flow_end) = own_period(&series[0]);
    // Beside the flow, a pressure's empty cells are gaps, even in the first and last rows.
    let apart = || series.iter().filter(|series| !series.is_beside_flow);
    let start = apart().map(|series| own_period(series).0).fold(flow_start, i64::max);
    let end = apart().filter(|_| !holds).map(|series| own_period(series).1).fold(flow_end, i64::min);
    let periods = || {
        let period = |series: &Series| {
            let [first, last] = [0, series.spans.len() - 1].map(|at| spell(series.spans[at].start.local));
            format!("the {} from {first} to {last}", series.channel.name())
        };
        series.iter().map(period).collect::<Vec<_>>().join(", ")
    };
    let is_dated = |series: &Series| series.spans[0].start.local >= FIRST_REAL_DATE;
    if start >= end || series.iter().any(|one| is_dated(one) != is_dated(&series[0])) {
        return Err(Error::input(format!(
            "the channels have no time in common. The log has {}. Check the dates, or state the pressures in \
             `log.upstream` and `log.downstream`",
            periods()
        )));
    }
    let share = (end - start) as f64 / (flow_end - flow_start) as f64;
    if share < 1.0 - UNSHARED {
        let message = format!(
            "only {} of the flow's record has both pressures, and the rest is left out. The log has {}. To use all of \
             it, state the pressures in `log.upstream` and `log.downstream`",
            percent(share),
            periods()
        );
        warnings.push(Warning::new(Code::LogOverlap, message));
    }
    Ok((start, end))
}

fn time_zone_warning(series: &[Series]) -> Option<Warning> {
    let has_zone = |series: &&Series| series.spans.iter().any(|span| span.start.offset != 0);
    let (zoned, plain) = (series.iter().find(has_zone)?, series.iter().find(|series| !has_zone(series))?);
    let message = format!(
        "the times of the {} have an offset from UTC and those of the {} have none, so the latter are taken as UTC",
        zoned.channel.name(),
        plain.channel.name()
    );
    Some(Warning::new(Code::LogOverlap, message))
}

/// Says for how long the flow or the head is the wrong way round.
pub(super) fn reversal_warnings(intervals: &[Interval]) -> Vec<Warning> {
    let warning = |code, [what, remedy]: [&str; 2], test: fn(&&Interval) -> bool| {
        let seconds = seconds_in(intervals.iter().filter(test));
        let share = seconds as f64 / seconds_in(intervals) as f64;
        let mut message = format!(
            "for {} h, {} of the log, {what}. That is counted as giving no energy",
            clock(seconds),
            percent(share)
        );
        if share > 0.5 {
            message += remedy;
        }
        (seconds > 0).then(|| Warning::new(code, message))
    };
    let negative = ["the flow is negative", ". If the meter is fitted backwards, change the sign of its values"];
    let rising = ["there is more pressure downstream than upstream", ". Check that the two gauges are not swapped"];
    let flow = warning(Code::ReverseFlow, negative, |interval| interval.flow < 0.0);
    let head =
        warning(Code::ReverseHead, rising, |interval| interval.flow > 0.0 && interval.downstream > interval.upstream);
    flow.into_iter().chain(head).collect()
}
