//! A water meter's record: a time, and a flow, the volume used from then on, or the dial's reading.

use super::gaps::{Gaps, quantile, standing_time, tally};
use super::headings::{is_date, is_flow, is_time};
use super::rows::{NO_VALUE, clock_columns, keep_timed_rows, number_in};
use crate::table::{Table, TableFile, names};
use crate::timestamp::{self, FIRST_REAL_DATE, Moment};
use crate::units::{self, FLOW, VOLUME};
use leat_core::network::Times;
use leat_core::wording::{clock, rounded};
use leat_core::{Code, Error, Result, Warning};

const DAY: i64 = Times::DAY as i64;
const MOST_YEARS: i64 = 20;
/// A column that rises this often and never falls is a running total.
const RISES_OF_A_DIAL: usize = 10;
/// A flow of this many times the ninth decile is more likely a typing error than real use.
const SPIKE: f64 = 20.0;

/// The water that was used in one interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WaterUsage {
    /// The start, in seconds by the local clock from the start of a Monday.
    pub start: u64,
    pub seconds: u64,
    /// The volume used, in m³.
    pub volume: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Channel {
    Flow,
    Volume,
    Dial,
}

/// A row's place in the table, its time and its value in SI. NaN stands for no value.
type Row = (usize, Moment, f64);

fn is_dial(heading: &str) -> bool {
    let words = [
        "reading",
        "register",
        "index",
        "cumulative",
        "totaliser",
        "totalizer",
        "lectura",
        "leitura",
        "lettura",
        "zahlerstand",
    ];
    names(heading, &words) && is_value(heading)
}

fn is_use(heading: &str) -> bool {
    let words = [
        "use",
        "used",
        "usage",
        "consumption",
        "volume",
        "demand",
        "total",
        "consumo",
        "consommation",
        "volumen",
        "verbrauch",
    ];
    (names(heading, &words) || is_flow(heading)) && is_value(heading)
}

fn is_value(heading: &str) -> bool {
    !is_date(heading) && !is_time(heading) && !names(heading, &["quality", "status", "flag", "type", "cost", "charge"])
}

/// What the building used in each interval, and what is amiss in the record.
pub fn read(file: &TableFile) -> Result<(Vec<WaterUsage>, Vec<Warning>)> {
    let needs = "a time and a flow, a use or a reading, as in \"time, use (m3)\"";
    let mut table = file.table(needs, |cells| {
        cells.iter().any(|cell| is_dial(cell) || is_use(cell))
            && cells.iter().any(|cell| is_time(cell) || is_date(cell))
    })?;
    let clock = clock_columns(&table)?;
    keep_timed_rows(&mut table, &clock);
    let (column, channel, size) = channel(&table)?;
    let dimension = if channel == Channel::Flow { FLOW } else { VOLUME };
    let own_size = |unit: &str| Some(dimension.unit(unit)? / size);
    let values = table.map_rows(|row| match number_in(&table, row, column, own_size)? {
        // A dial passes through every positive number.
        Some(number) if NO_VALUE.contains(&number) && (channel != Channel::Dial || number < 0.0) => Ok(f64::NAN),
        Some(number) if number < 0.0 => Err(format!("\"{}\" is negative: {number}", table.headings[column])),
        number => Ok(size * number.unwrap_or(f64::NAN)),
    })?;
    let mut warnings = Vec::new();
    timestamp::check_order_of_days(&table, clock[0])?;
    let times = timestamp::of_rows(&table, &clock, &mut warnings)?;
    let mut rows: Vec<Row> =
        times.into_iter().zip(values).enumerate().map(|(at, (time, value))| (at, time, value)).collect();
    sort(&mut rows, &mut warnings);
    let uses = match channel {
        Channel::Dial => between_readings(&table, rows)?,
        _ if never_falls(&rows) => {
            let heading = &table.headings[column];
            return Err(table.header_fault(format!(
                "\"{heading}\" never falls, so it looks like a meter's dial. If it is, head it as in \"reading (m3)\""
            )));
        }
        _ => from_each_row(&rows, channel, &mut warnings),
    };
    let uses = from_monday(&uses, &mut warnings).map_err(|message| Error::at(table.name, message))?;
    warnings.extend(spike_warning(&uses));
    Ok((uses, table.warnings_with(warnings)))
}

/// The column to read, what it holds, and the size of its unit. A dial's readings are preferred: they have no gaps.
fn channel(table: &Table<'_>) -> Result<(usize, Channel, f64)> {
    let (column, volume) = match table.column("reading", is_dial)? {
        Some(column) => (column, Channel::Dial),
        None => (table.column("use", is_use)?.unwrap_or_default(), Channel::Volume),
    };
    let kind =
        |unit: &str| FLOW.unit(unit).map(|size| (Channel::Flow, size)).or(VOLUME.unit(unit).map(|size| (volume, size)));
    let (channel, size) = table.unit(column, kind, |unit| units::unknown_unit(unit, &[VOLUME, FLOW]))?;
    Ok((column, channel, size))
}

fn sort(rows: &mut Vec<Row>, warnings: &mut Vec<Warning>) {
    let count = rows.len();
    rows.sort_by_key(|&(_, time, value)| (time.universal(), value.is_nan()));
    rows.dedup_by_key(|(_, time, _)| time.universal());
    tally(warnings, Code::RepeatedTimes, count - rows.len(), "left out for repeating an earlier row's time");
}

fn never_falls(rows: &[Row]) -> bool {
    let values: Vec<f64> = rows.iter().map(|row| row.2).filter(|value| value.is_finite()).collect();
    values.is_sorted() && values.windows(2).filter(|pair| pair[1] > pair[0]).count() >= RISES_OF_A_DIAL
}

/// A start by the local clock, a length and a volume.
type Interval = (i64, i64, f64);

fn between_readings(table: &Table<'_>, mut rows: Vec<Row>) -> Result<Vec<Interval>> {
    rows.retain(|row| row.2.is_finite());
    let interval = |pair: &[Row]| {
        let ((_, start, before), (row, end, after)) = (pair[0], pair[1]);
        if after < before {
            let message = format!(
                "the reading falls by {} m³. If the meter was changed, add its last reading to those that follow; \
                 if these are volumes used, head them as in \"use (m3)\"",
                rounded(before - after)
            );
            return Err(table.row_fault(row, message));
        }
        Ok((start.local, end.universal() - start.universal(), after - before))
    };
    rows.windows(2).map(interval).collect()
}

fn from_each_row(rows: &[Row], channel: Channel, warnings: &mut Vec<Warning>) -> Vec<Interval> {
    let steps: Vec<i64> = rows.windows(2).map(|pair| pair[1].1.universal() - pair[0].1.universal()).collect();
    let (mut intervals, mut gaps) = (Vec::new(), Gaps::default());
    for (index, &(_, time, value)) in rows.iter().enumerate().filter(|_| !steps.is_empty()) {
        let (standing, step) = standing_time(&steps, index);
        let seconds = if value.is_finite() { standing } else { 0 };
        gaps.add(time.local + seconds, step - seconds);
        let volume = if channel == Channel::Flow { value * seconds as f64 } else { value };
        intervals.extend((seconds > 0).then_some((time.local, seconds, volume)));
    }
    warnings
        .extend(gaps.warning(intervals.iter().map(|interval| interval.1 as u64).sum(), "left out of the year's mean"));
    intervals
}

fn from_monday(intervals: &[Interval], warnings: &mut Vec<Warning>) -> Result<Vec<WaterUsage>, String> {
    let seconds: i64 = intervals.iter().map(|interval| interval.1).sum();
    if seconds < DAY {
        return Err(format!("has values for only {} h, and at least a day is needed", clock(seconds as u64)));
    }
    if seconds > MOST_YEARS * 366 * DAY {
        return Err(format!("covers more than {MOST_YEARS} years. Check its dates"));
    }
    if intervals.iter().all(|interval| interval.2 == 0.0) {
        return Err("shows no use of water".into());
    }
    let is_dated = intervals[0].0 >= FIRST_REAL_DATE;
    if !is_dated {
        warnings.push(Warning::new(Code::NoDates, "it has no dates, so time zero is taken as the start of a Monday"));
    }
    // 1970 began on a Thursday.
    let lead = if is_dated { 3 * DAY } else { 0 };
    let place = |&(start, seconds, volume): &Interval| WaterUsage {
        start: (start + lead).rem_euclid(7 * DAY) as u64,
        seconds: seconds as u64,
        volume,
    };
    Ok(intervals.iter().map(place).collect())
}

fn spike_warning(uses: &[WaterUsage]) -> Option<Warning> {
    let flows = || uses.iter().map(|one| one.volume / one.seconds as f64).filter(|&flow| flow > 0.0);
    let ratio = flows().fold(0.0, f64::max) / quantile(flows(), 0.9)?;
    (ratio > SPIKE).then(|| {
        let message =
            format!("its highest use is {} times a usual peak, and is counted. Check that row", rounded(ratio));
        Warning::new(Code::SuspectFlow, message)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_may_be_a_spreadsheets_count_of_days() {
        // Day 45719 is Monday 3 March 2025, and a CCF is 2.8317 m³.
        let (uses, _) = read(&TableFile::of_text("meter.csv", "date,use (CCF)\n45719,1\n45720,2")).unwrap();
        assert_eq!(
            uses.iter().map(|day| (day.start, day.seconds)).collect::<Vec<_>>(),
            [(0, 86_400), (86_400, 86_400)]
        );
        assert!((uses[0].volume - 2.8317).abs() < 1e-4);
    }
}
