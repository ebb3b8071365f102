//! The times of a table's rows, where the whole column settles what one cell leaves open.

mod spelling;

use self::spelling::Order;
pub(super) use self::spelling::{FIRST_REAL_DATE, Moment, spell};
use super::table::{Table, names};
use super::units::{self, TIME};
use crate::network::Times;
use crate::{Error, Result, Warning};

/// `columns` hold a date and a time, or a number of seconds, hours or a spreadsheet's days.
pub(super) fn of_rows(table: &Table<'_>, columns: &[usize], warnings: &mut Vec<Warning>) -> Result<Vec<Moment>> {
    let text =
        |row: &csv::StringRecord| columns.iter().filter_map(|&column| row.get(column)).collect::<Vec<_>>().join(" ");
    let texts = || table.rows.iter().map(|(_, row)| text(row));
    // Taken as Unix time, 2024030118 would be in 2034.
    let is_date_in_digits = |text: String| {
        text.len() >= 10
            && (text.starts_with("19") || text.starts_with("20"))
            && spelling::parse(&text, Order::Year).is_some()
    };
    match texts().next().as_deref().and_then(number) {
        Some(first) if !texts().all(is_date_in_digits) => counted(table, columns[0], first, text),
        _ => spelled(table, text, warnings),
    }
}

/// With a row for each date, 01/02 and 01/03 may be a day apart or a month, and nothing tells which.
pub(super) fn check_order_of_days(table: &Table<'_>, column: usize) -> Result<()> {
    let days = |order| -> Option<Vec<i64>> {
        table.rows.iter().map(|(_, row)| Some(spelling::parse(row.get(column)?, order)?.local / 86_400)).collect()
    };
    match (days(Order::Day), days(Order::Month)) {
        (Some(one), Some(other)) if one != other && one.windows(2).all(|pair| pair[0] != pair[1]) => {
            Err(table.header_fault("its dates could have the day or the month first. Write them as 2025-03-01".into()))
        }
        _ => Ok(()),
    }
}

fn number(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|number| (0.0..1e13).contains(number))
}

fn counted(
    table: &Table<'_>,
    column: usize,
    first: f64,
    text: impl Fn(&csv::StringRecord) -> String,
) -> Result<Vec<Moment>> {
    let stated = table.unit(column, |unit| TIME.unit(unit), |unit| units::unknown_unit(unit, &[TIME]));
    let stated = if names(&table.headings[column], &["hour", "hours"]) { Ok(3600.0) } else { stated };
    let has_fractions = || table.rows.iter().any(|(_, row)| number(&text(row)).is_some_and(|days| days.fract() > 0.0));
    let (size, origin) = match (stated, first) {
        (Ok(size), _) => (size, 0.0),
        (_, 1e9..3e9) => (1.0, 0.0),
        (_, 1e12..3e12) => (1e-3, 0.0),
        // A spreadsheet's days since the end of 1899.
        (_, 30_000.0..70_000.0) if has_fractions() => (86_400.0, 25_569.0),
        (Err(error), _) => return Err(error),
    };
    table.map_rows(|row| {
        let seconds = number(&text(row)).map(|number| (number - origin) * size).filter(|seconds| seconds.abs() < 1e12);
        seconds
            .map(|seconds| Moment { local: seconds.round() as i64, offset: 0 })
            .ok_or_else(|| format!("\"{}\" is not a time", text(row)))
    })
}

fn spelled(
    table: &Table<'_>,
    text: impl Fn(&csv::StringRecord) -> String,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Moment>> {
    let read = |order| {
        table.map_rows(|row| {
            spelling::parse(&text(row), order).ok_or_else(|| format!("\"{}\" is not a date and time", text(row)))
        })
    };
    // Read the wrong way round, each new day is a month or a year later.
    let travel = |moments: &[Moment]| moments.windows(2).map(|pair| (pair[1].local - pair[0].local).abs()).sum::<i64>();
    let mut choose = |first: &str, moments| {
        let message = format!("dates are read with the {first} first, which puts them closest together");
        warnings.retain(|warning| warning.code != "date_order");
        warnings.push(Warning::new("date_order", message));
        moments
    };
    let usual = match (read(Order::Day), read(Order::Month)) {
        (Ok(day), Ok(month)) if travel(&day) < travel(&month) => Ok(choose("day", day)),
        (Ok(day), Ok(month)) if travel(&month) < travel(&day) => Ok(choose("month", month)),
        (Ok(moments), _) | (_, Ok(moments)) => Ok(moments),
        (Err(Error::Input(day)), Err(Error::Input(month))) if month.len() < day.len() => Err(Error::Input(month)),
        (Err(error), _) => Err(error),
    };
    let is_closer = |year: &Vec<Moment>| usual.as_ref().ok().is_none_or(|usual| travel(year) < travel(usual));
    let mut moments = read(Order::Year).ok().filter(is_closer).map_or(usual, |year| Ok(choose("year", year)))?;
    let is_dated = |moment: &Moment| moment.local >= FIRST_REAL_DATE;
    if let Some(at) = moments.iter().position(|moment| is_dated(moment) != is_dated(&moments[0])) {
        return Err(table.row_fault(at, "some rows have a date and some have none".into()));
    }
    if moments.iter().all(|moment| (0..=Times::DAY as i64).contains(&moment.local)) {
        // With no dates, a clock that goes back has passed midnight.
        for index in 1..moments.len() {
            let behind = moments[index - 1].local - moments[index].local;
            moments[index].local += (behind + 86_399).max(0) / 86_400 * 86_400;
        }
    }
    Ok(moments)
}
