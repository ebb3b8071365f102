//! The record of one valve from loggers or SCADA: its flow, and the pressure on each side.
//!
//! 1. `layout` finds the tables in the files, and gives each one clock.
//! 2. `columns` chooses the columns of each channel.
//! 3. `series` reads a channel on its own clock, and blanks the values that no working instrument gave.
//! 4. `timeline` lays the channels side by side.
//! 5. `outages` tells a supply that was off from a dead gauge, and `gaps` accounts for what is then still missing.

mod columns;
mod gaps;
mod headings;
mod layout;
mod listing;
pub mod meter;
mod outages;
mod rows;
mod series;
mod settings;
mod timeline;

use chrono::Datelike;

pub use self::listing::{ColumnListing, list_columns};
use self::series::Series;
pub use self::settings::{LogChannel, LogColumns, LogGaps, LogSettings};
use crate::TableFile;
use crate::timestamp::{self, FIRST_REAL_DATE};
use leat_core::{Code, Error, Problem, Result, Warning};

/// The flow through a site and the head that is lost there, over one interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// The start of the interval, in seconds after midnight.
    pub time_of_day: u64,
    /// The length of the interval. It is zero for a single instant.
    pub seconds: u64,
    /// In m³/s.
    pub flow: f64,
    /// In metres.
    pub head: f64,
}

/// A time for which no channel changes. NaN stands for no value.
#[derive(Debug, Clone, Copy)]
pub struct Interval {
    /// In seconds from 1970 by the local clock, or from the log's own zero if it has no dates.
    pub start: i64,
    pub seconds: u64,
    /// In m³/s.
    pub flow: f64,
    /// In metres of water.
    pub upstream: f64,
    pub downstream: f64,
}

impl Interval {
    pub fn value(&self, channel: LogChannel) -> f64 {
        match channel {
            LogChannel::Flow => self.flow,
            LogChannel::Upstream => self.upstream,
            LogChannel::Downstream => self.downstream,
        }
    }

    fn value_mut(&mut self, channel: LogChannel) -> &mut f64 {
        match channel {
            LogChannel::Flow => &mut self.flow,
            LogChannel::Upstream => &mut self.upstream,
            LogChannel::Downstream => &mut self.downstream,
        }
    }

    pub fn end(&self) -> i64 {
        self.start + self.seconds as i64
    }

    /// With no pressure there is no head to use.
    pub fn reading(&self) -> Reading {
        let head = Some(self.upstream - self.downstream).filter(|head| head.is_finite()).unwrap_or(0.0);
        Reading { time_of_day: self.start.rem_euclid(86_400) as u64, seconds: self.seconds, flow: self.flow, head }
    }

    /// The month in which it starts, from 0 for January. `None` if the log has no dates.
    pub fn month(&self) -> Option<usize> {
        let start = chrono::DateTime::from_timestamp(self.start, 0).filter(|_| self.start >= FIRST_REAL_DATE)?;
        Some(start.month0() as usize)
    }
}

fn seconds_in<'i>(intervals: impl IntoIterator<Item = &'i Interval>) -> u64 {
    intervals.into_iter().map(|interval| interval.seconds).sum()
}

/// Where a channel's values came from.
#[derive(Debug, Clone)]
pub struct ChannelOrigin {
    pub channel: LogChannel,
    /// Its columns, each with its file and sheet. There is none for a stated pressure.
    pub columns: Vec<String>,
    pub readings: usize,
    /// The median time between its readings, in seconds.
    pub step: Option<u64>,
}

/// A valve's record, ready to be studied.
#[derive(Debug, Clone)]
pub struct Log {
    /// The name of the file that has the flow.
    pub name: String,
    /// In order of time, without the gaps. There is at least one. Each has a flow, and both pressures if water flows.
    pub intervals: Vec<Interval>,
    /// When it starts and ends, with its gaps, by the clock of the intervals.
    pub period: [i64; 2],
    /// The length of the gaps that are left out.
    pub missing_seconds: u64,
    pub channels: Vec<ChannelOrigin>,
}

impl Log {
    pub fn readings(&self) -> Vec<Reading> {
        self.intervals.iter().map(Interval::reading).collect()
    }

    /// The time that it has values for.
    pub fn seconds(&self) -> u64 {
        seconds_in(&self.intervals)
    }

    /// When it starts and ends, as `2026-03-01 06:15`, or in hours and minutes if it has no dates.
    pub fn period_in_words(&self) -> [String; 2] {
        self.period.map(timestamp::spell)
    }

    /// The highest pressure before the valve while water flows, in metres.
    pub fn highest_upstream_pressure(&self) -> Option<f64> {
        let flowing = self.intervals.iter().filter(|interval| interval.flow > 0.0);
        flowing.map(|interval| interval.upstream).filter(|pressure| pressure.is_finite()).reduce(f64::max)
    }

    /// The lowest pressure after the valve while water flows, in metres.
    pub fn lowest_downstream_pressure(&self) -> Option<f64> {
        let flowing = self.intervals.iter().filter(|interval| interval.flow > 0.0);
        flowing.map(|interval| interval.downstream).filter(|pressure| pressure.is_finite()).reduce(f64::min)
    }
}

/// Reads a valve's record from one or more files, and says what is amiss in it.
pub fn read(files: &[TableFile], settings: &LogSettings, specific_weight: f64) -> Result<(Log, Vec<Warning>)> {
    if files.is_empty() {
        return Err(Error::input("a study of a log needs at least one file"));
    }
    let (tables, mut warnings) = (layout::tables(files, settings)?, Vec::new());
    let sources = columns::choose(&tables, settings, specific_weight)?;
    warnings.extend(columns::unused_files_warning(files, &tables, &sources));
    let series = Series::read_all(&tables, &sources, specific_weight, settings.gaps, &mut warnings)?;

    let name = tables[sources[0].table].file.to_owned();
    let mut intervals = timeline::join(&series, settings, specific_weight, &mut warnings)?;
    let period = [intervals[0].start, intervals[intervals.len() - 1].end()];
    outages::judge(&mut intervals, settings, &mut warnings);
    let missing_seconds = gaps::close(&mut intervals, settings.gaps, &mut warnings);
    if intervals.is_empty() {
        let causes = warnings.into_iter().filter(|warning| warning.is(Code::FalseValues));
        let problems = [Problem::at(name, "has no time with a flow and both pressures")].into_iter();
        return Err(Error::Input(problems.chain(causes.map(|cause| Problem::new(cause.message))).collect()));
    }
    warnings.extend(timeline::reversal_warnings(&intervals));

    let origin = |channel| {
        let series = series.iter().find(|series| series.channel == channel);
        let own = sources.iter().filter(|source| source.channel == channel);
        ChannelOrigin {
            channel,
            columns: own.map(|source| source.describe(&tables)).collect(),
            readings: series.map_or(0, Series::readings),
            step: series.and_then(Series::step),
        }
    };
    Ok((Log { name, intervals, period, missing_seconds, channels: LogChannel::ALL.map(origin).into() }, warnings))
}
