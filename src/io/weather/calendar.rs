//! Puts a weather table's rows in order, and checks that they make whole years without a gap.

use chrono::{DateTime, Datelike, NaiveDate};

use super::YEAR_DAYS;
use super::layout::Stamp;
use crate::table::Table;
use leat_core::network::Times;
use leat_core::wording::{clock, count};
use leat_core::{Code, Result, Warning};

const DAY: i64 = Times::DAY as i64;
const YEAR: i64 = YEAR_DAYS as i64 * DAY;
const MAX_YEARS: usize = 50;

pub(super) struct WholeYears {
    pub rows: Vec<usize>,
    /// The seconds from the start of its year to the middle of the first row's interval, by the file's clock.
    pub start: f64,
    pub step: f64,
}

/// The seconds from the start of the year; none on a leap day, which is left out.
fn place_in_year(time: i64) -> Option<i64> {
    const COMMON_YEAR: i32 = 2001;
    let date = DateTime::from_timestamp(time, 0)?.date_naive();
    let day = NaiveDate::from_ymd_opt(COMMON_YEAR, date.month(), date.day())?.ordinal0();
    Some(i64::from(day) * DAY + time.rem_euclid(DAY))
}

fn usual_step(times: &[i64]) -> Option<i64> {
    let mut steps: Vec<i64> = times.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    steps.sort_unstable();
    steps.get(steps.len() / 2).copied().filter(|step| *step >= 60 && 3600 % step == 0)
}

pub(super) fn whole_years(
    table: &Table<'_>,
    times: Vec<i64>,
    stamp: Stamp,
    warnings: &mut Vec<Warning>,
) -> Result<WholeYears> {
    let step = usual_step(&times)
        .ok_or_else(|| table.header_fault("the rows must be an hour apart, or a whole share of an hour".into()))?;
    let shift = match stamp {
        Stamp::End => -step / 2,
        Stamp::Before(seconds) => seconds.round() as i64,
        // Days that run from 1:00 to 24:00.
        Stamp::Unstated if times[0].rem_euclid(DAY) == step => -step / 2,
        Stamp::Unstated => 0,
    };
    let placed = times.iter().enumerate().filter_map(|(row, time)| Some((row, place_in_year(time + shift)?)));
    let mut rows: Vec<(usize, i64)> = placed.collect();
    let in_a_year = (YEAR / step) as usize;
    // A typical year takes each month from another year.
    let is_one_year = rows.len() < in_a_year + in_a_year / 24;
    rows.sort_by_key(|&(row, place)| if is_one_year { place } else { times[row] });
    if is_one_year {
        // A year from one midnight to the next has that midnight twice.
        rows.dedup_by(|a, b| a.1 == b.1 && (times[a.0] - times[b.0]).abs() >= YEAR);
    }
    if let Some(pair) = rows.windows(2).find(|pair| (pair[1].1 - pair[0].1).rem_euclid(YEAR) != step) {
        let message = match (pair[1].1 - pair[0].1).rem_euclid(YEAR) {
            0 => "repeats the time of another row. The clock must keep to one time zone, with no summer time".into(),
            gap => format!(
                "comes {} h after the row before it in time, where the step is {} h. Fill the gap from a similar day",
                clock(gap as u64),
                clock(step as u64)
            ),
        };
        return Err(table.row_fault(pair[1].0, message));
    }
    let days = |rows: usize| count(rows * YEAR_DAYS / in_a_year, "day");
    if !(1..=MAX_YEARS).contains(&(rows.len() / in_a_year)) {
        let message = format!("the table covers {}, and must cover 1 to {MAX_YEARS} whole years", days(rows.len()));
        return Err(table.header_fault(message));
    }
    let spare = rows.len() % in_a_year;
    if spare > 0 {
        warnings.push(Warning::new(
            Code::WeatherCut,
            format!("{} after its last whole year left out", count(spare, "row")),
        ));
    }
    let start = rows[0].1 as f64;
    Ok(WholeYears { rows: rows[..rows.len() - spare].iter().map(|&(row, _)| row).collect(), start, step: step as f64 })
}
