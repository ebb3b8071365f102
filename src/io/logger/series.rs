//! One channel on its own clock: its values, those that cannot be believed, and how long each stands.

use std::collections::BTreeSet;

use super::columns::Source;
use super::gaps::{quantile, standing_time, tally};
use super::layout::LogTable;
use super::rows::{NO_VALUE, number_in};
use super::{LogChannel, LogGaps};
use crate::timestamp::{self, FIRST_REAL_DATE, Moment};
use leat_core::network::Times;
use leat_core::wording::{Quantity, clock, count, percent, text};
use leat_core::{Code, Error, Result, Warning};

const DAY: i64 = Times::DAY as i64;
/// No water is at less than this many metres.
pub(super) const VACUUM: f64 = -11.0;
/// A value of this many times the channel's ninth decile is far out.
const SPIKE: f64 = 8.0;

/// A time, and a value in SI. NaN stands for a value that is marked as missing.
type Point = (Moment, f64);

/// A time for which a channel has one value, or none.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub start: Moment,
    /// In universal time.
    pub end: i64,
    pub value: f64,
}

pub(super) struct Series {
    pub channel: LogChannel,
    /// Whether it comes only from tables that have the flow.
    pub is_beside_flow: bool,
    /// In order of time, with no time twice. There is at least one.
    points: Vec<Point>,
    /// From the first point on, with no time between them.
    pub spans: Vec<Span>,
}

impl Series {
    /// The series of each channel that has sources, in their order.
    pub fn read_all(
        tables: &[LogTable<'_>],
        sources: &[Source],
        specific_weight: f64,
        gaps: Option<LogGaps>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Self>> {
        let mut parts: Vec<Vec<Point>> = vec![Vec::new(); sources.len()];
        for (position, table) in tables.iter().enumerate() {
            let (own, points): (Vec<&Source>, Vec<&mut Vec<Point>>) =
                sources.iter().zip(&mut parts).filter(|(source, _)| source.table == position).unzip();
            if !own.is_empty() {
                read_table(table, &own, points, specific_weight, warnings)?;
            }
        }
        let (mut all, mut clashes) = (Vec::new(), BTreeSet::new());
        let parts: Vec<_> = sources.iter().zip(parts).collect();
        for parts in parts.chunk_by(|one, next| one.0.channel == next.0.channel) {
            check_overlaps(tables, parts)?;
            let (channel, points) =
                (parts[0].0.channel, parts.iter().flat_map(|(_, points)| points).copied().collect());
            let has_flow = |table| sources.iter().any(|one| one.table == table && one.channel == LogChannel::Flow);
            let is_beside_flow = parts.iter().all(|(source, _)| has_flow(source.table));
            let mut series = Self { channel, is_beside_flow, points, spans: Vec::new() };
            series.merge_repeats(&mut clashes);
            let fault = |what: &str| Err(Error::input(format!("{} has {what}", parts[0].0.describe(tables))));
            if series.readings() == 0 {
                return fault("no numbers");
            }
            if series.points.len() < 2 && (channel == LogChannel::Flow || gaps != Some(LogGaps::Hold)) {
                return fault("fewer than two different times");
            }
            series.blank_far_out(warnings);
            if channel == LogChannel::Flow {
                warnings.extend(series.running_total_warning());
                if gaps != Some(LogGaps::Hold) {
                    series.blank_frozen(warnings);
                }
            }
            series.lay_out(gaps, warnings);
            all.push(series);
        }
        tally(
            warnings,
            Code::RepeatedTimes,
            clashes.len(),
            "left out for giving other values at an earlier row's time",
        );
        Ok(all)
    }

    /// How many values it has that are believed.
    pub fn readings(&self) -> usize {
        self.values().count()
    }

    /// The median time between its points, in seconds.
    pub fn step(&self) -> Option<u64> {
        quantile(self.steps().into_iter(), 0.5).map(i64::unsigned_abs)
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|point| point.1).filter(|value| value.is_finite())
    }

    fn steps(&self) -> Vec<i64> {
        self.points.windows(2).map(|pair| pair[1].0.universal() - pair[0].0.universal()).collect()
    }

    /// Sorts the points, and keeps the first value at each time. `clashes` gets the times that had two values.
    fn merge_repeats(&mut self, clashes: &mut BTreeSet<i64>) {
        self.points.sort_by_key(|(moment, value)| (moment.universal(), value.is_nan()));
        self.points.dedup_by(|(moment, value), (kept_moment, kept)| {
            let is_repeat = moment.universal() == kept_moment.universal();
            clashes.extend((is_repeat && (*value - *kept).abs() > 0.0).then_some(moment.universal()));
            is_repeat
        });
    }

    /// Blanks spikes, and pressures below a vacuum.
    fn blank_far_out(&mut self, warnings: &mut Vec<Warning>) {
        let name = self.channel.name();
        let limit_above =
            |floor: f64| quantile(self.values().filter(|&value| value > floor), 0.9).map(|high| SPIKE * high);
        let mut limit = limit_above(0.0).unwrap_or(f64::INFINITY);
        // An inlet that opens for an hour a day is far above the meter's noise at other times. Its values are many
        // and they differ, where a fault's are few or are all one code.
        let high: Vec<f64> = self.values().filter(|&value| value > limit).collect();
        let different = high.iter().map(|value| value.to_bits()).collect::<BTreeSet<_>>().len();
        if 100 * high.len() >= self.points.len() && different >= 5 {
            let message = format!(
                "the {name} is over {SPIKE} times its usual level in {}. So many are taken as real; check that the unit \
                 does not change",
                count(high.len(), "row")
            );
            warnings.push(Warning::new(Code::SuspectFlow, message));
            limit = quantile(high.into_iter(), 0.5).map_or(limit, |usual| SPIKE * usual);
        }
        let least = if self.channel == LogChannel::Flow { -limit } else { VACUUM.max(-limit) };
        let far_out = self.points.iter_mut().filter(|point| point.1 > limit || point.1 < least);
        let number = far_out.map(|point| point.1 = f64::NAN).count();
        tally(warnings, Code::FalseValues, number, &format!("taken as missing, since the {name} is far out"));
    }

    fn running_total_warning(&self) -> Option<Warning> {
        const RISES: usize = 20;
        let flows: Vec<f64> = self.values().collect();
        let message = "the flow never falls, so it may be a meter's running total and not a flow";
        (flows.is_sorted() && flows.windows(2).filter(|pair| pair[1] > pair[0]).count() >= RISES)
            .then(|| Warning::new(Code::SuspectFlow, message))
    }

    /// Blanks a flow that stays exactly the same for a day or more, on a meter that otherwise follows the demand.
    /// A flow that a valve holds constant never does that, or does so only while it moves to a new setting.
    fn blank_frozen(&mut self, warnings: &mut Vec<Warning>) {
        const LEAST_REPEATS: usize = 6;
        /// A live meter shows at least this many values, each for less than a quarter of a day.
        const LEAST_CHANGES: usize = 8;
        let length = |run: &[Point]| run[run.len() - 1].0.universal() - run[0].0.universal();
        let is_frozen = |run: &[Point]| run[0].1 != 0.0 && run.len() >= LEAST_REPEATS && length(run) >= DAY;
        let runs = || self.points.chunk_by(|one, next| one.1 == next.1).filter(|run| run[0].1.abs() > 0.0);
        let Some(longest) = runs().filter(|run| is_frozen(run)).max_by_key(|run| length(run)) else { return };
        let live: Vec<usize> = runs().filter(|run| length(run) < DAY / 4).map(<[Point]>::len).collect();
        let live_rows: usize = live.iter().sum();
        if live.len() < LEAST_CHANGES || live_rows as u64 * self.step().unwrap_or(0) < Times::DAY / 2 {
            return;
        }
        let frozen_rows: usize = runs().filter(|run| is_frozen(run)).map(|run| run.len() - 1).sum();
        let finding = text!(
            "the flow stays at exactly {} for {} h from {}, though it varies at other times",
            Quantity::Flow.of(longest[0].1),
            clock(length(longest).unsigned_abs()),
            timestamp::spell(longest[0].0.local)
        );
        let share = percent(frozen_rows as f64 / self.points.len() as f64);
        // With so little else to go on, the constant flow is the better guess.
        let verdict = if 20 * live_rows < frozen_rows {
            format!("Such repeats are {share} of the log, and are believed. Check that the meter was not frozen")
        } else {
            for run in self.points.chunk_by_mut(|one, next| one.1 == next.1).filter(|run| is_frozen(run)) {
                run[1..].iter_mut().for_each(|point| point.1 = f64::NAN);
            }
            format!(
                "The meter is taken as frozen, and such repeats, {share} of the log, as missing. If the flow was \
                 steady, set `log.gaps` to hold"
            )
        };
        warnings.push(Warning::new(Code::FrozenMeter, text!("{}. {}", finding, verdict)));
    }

    /// Makes the spans. Each point stands until the next, unless that is far later than usual.
    fn lay_out(&mut self, gaps: Option<LogGaps>, warnings: &mut Vec<Warning>) {
        let steps = self.steps();
        // The positions of the spans that no row stands for.
        let mut silences = Vec::new();
        for (row, &(start, value)) in self.points.iter().enumerate() {
            let (standing, step) = if steps.is_empty() { (1, 1) } else { standing_time(&steps, row) };
            self.spans.push(Span { start, end: start.universal() + standing, value });
            if standing < step {
                silences.push(self.spans.len());
                let end = start.universal() + step;
                self.spans.push(Span {
                    start: Moment { local: start.local + standing, ..start },
                    end,
                    value: f64::NAN,
                });
            }
        }
        if self.channel == LogChannel::Flow && gaps.is_none() {
            self.fill_silences_after_zero(&silences, warnings);
        }
    }

    /// A historian that writes only changes falls silent each time that the flow stops. To skip those times would
    /// count the hours of flow as the whole day.
    fn fill_silences_after_zero(&mut self, silences: &[usize], warnings: &mut Vec<Warning>) {
        const LEAST_TIMES: usize = 2;
        let after_zero: Vec<usize> = silences.iter().copied().filter(|&at| self.spans[at - 1].value == 0.0).collect();
        let length = |at: &usize| (self.spans[*at].end - self.spans[*at].start.universal()).unsigned_abs();
        let seconds: u64 = after_zero.iter().map(length).sum();
        if after_zero.len() < LEAST_TIMES || 2 * seconds < silences.iter().map(length).sum() {
            return;
        }
        after_zero.iter().for_each(|&at| self.spans[at].value = 0.0);
        let message = format!(
            "the log falls silent {} just after a flow of zero, for {} h in all. That is counted as no flow. If the \
             logger was off, set `log.gaps` to skip",
            count(after_zero.len(), "time"),
            clock(seconds)
        );
        warnings.push(Warning::new(Code::IntermittentSupply, message));
    }
}

/// Adds the points of each of a table's `sources` to its part.
fn read_table(
    LogTable { table, clock, .. }: &LogTable<'_>,
    sources: &[&Source],
    parts: Vec<&mut Vec<Point>>,
    specific_weight: f64,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let rows = table.map_rows(|row| {
        let mut values = [None; LogChannel::ALL.len()];
        // An empty cell is no reading: its channel may be logged at a slower rate than the others.
        for (value, source) in values.iter_mut().zip(sources).filter(|(_, source)| !row[source.column].is_empty()) {
            let own_size = |unit: &str| Some(source.channel.unit(unit, specific_weight)? / source.size);
            let number = number_in(table, row, source.column, own_size)?.filter(|number| !NO_VALUE.contains(number));
            *value = Some(source.size * number.unwrap_or(f64::NAN));
        }
        Ok(values)
    })?;
    let mut of_clock = Vec::new();
    let times = timestamp::of_rows(table, clock, &mut of_clock)?;
    for (at, part) in parts.into_iter().enumerate() {
        part.extend(times.iter().zip(&rows).filter_map(|(&time, values)| Some((time, values[at]?))));
    }
    // The parts of one table give the same warnings.
    for warning in table.warnings_with(of_clock) {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    Ok(())
}

/// The parts of a channel may follow each other, or repeat each other. If they differ over the same time, they are
/// of two instruments.
fn check_overlaps(tables: &[LogTable<'_>], parts: &[(&Source, Vec<Point>)]) -> Result<()> {
    if parts.len() < 2 {
        return Ok(());
    }
    let in_order = |(_, points): &(&Source, Vec<Point>)| {
        let believed = points.iter().filter(|point| point.1.is_finite());
        let mut points: Vec<(i64, f64)> = believed.map(|&(moment, value)| (moment.universal(), value)).collect();
        points.sort_by_key(|point| point.0);
        points
    };
    let sorted: Vec<_> = parts.iter().map(in_order).collect();
    for (one, other) in (0..parts.len()).flat_map(|one| (0..parts.len()).map(move |other| (one, other))) {
        let (within, points) = (&sorted[one], &sorted[other]);
        let (Some(first), Some(last), true) = (within.first(), within.last(), one != other) else { continue };
        let inside = &points
            [points.partition_point(|point| point.0 < first.0)..points.partition_point(|point| point.0 <= last.0)];
        let differs = |point: &&(i64, f64)| {
            let next = within.partition_point(|own| own.0 < point.0);
            let (time, value) = within[next];
            // A later export may fill a hole in an earlier one.
            let is_in_hole = || time - within[next - 1].0 > DAY;
            if time == point.0 { (value - point.1).abs() > 1e-3 * value.abs() } else { !is_in_hole() }
        };
        let is_mixed = points.first().is_some_and(|point| (point.0 >= FIRST_REAL_DATE) != (first.0 >= FIRST_REAL_DATE));
        let [one, other] = [one, other].map(|at| parts[at].0);
        let both = || format!("both {} and {}", one.describe(tables), other.describe(tables));
        let (name, key) = (one.channel.name(), one.channel.key());
        if is_mixed {
            return Err(Error::input(format!("{} give the {name}, and only one has dates", both())));
        }
        if inside.iter().filter(differs).count() > 1.max(points.len() / 10) {
            return Err(Error::input(format!(
                "{} could be the {name} at the same times. Choose one in `log.columns.{key}`, as SHEET#NAME or FILE#NAME",
                both()
            )));
        }
    }
    Ok(())
}
