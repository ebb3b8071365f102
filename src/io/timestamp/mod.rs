//! The times of a table's rows, where the whole column settles what one cell leaves open.

mod clock;
mod spelling;

pub(super) use self::clock::{parse_time_of_day, time_of_day};
use self::spelling::Order;
pub(super) use self::spelling::{FIRST_REAL_DATE, Moment, is_dated, spell};
use super::numeral::Numeral;
use super::table::{Record, Table, names, split_brackets};
use super::units::{self, TIME};
use leat_core::network::Times;
use leat_core::{Code, Error, Result, Warning, wording};

/// `columns` hold a date and a time, or a number of seconds, hours or a spreadsheet's days.
pub(super) fn of_rows(table: &Table<'_>, columns: &[usize], warnings: &mut Vec<Warning>) -> Result<Vec<Moment>> {
    let text = |row: &Record<'_>| columns.iter().filter_map(|&column| row.get(column)).collect::<Vec<_>>().join(" ");
    let texts = || table.rows.iter().map(text);
    // Taken as Unix time, 2024030118 would be in 2034.
    let is_date_in_digits = |text: String| {
        text.len() >= 10
            && (text.starts_with("19") || text.starts_with("20"))
            && spelling::parse(&text, Order::Year).is_some()
    };
    let first_count = texts().next().as_deref().and_then(number).filter(|_| !texts().all(is_date_in_digits));
    match (first_count, columns) {
        (Some(first), &[column]) => counted(table, column, first, text)
            .or_else(|fault| with_bare_clock(table, None, column, warnings).unwrap_or(Err(fault))),
        (_, &[date, time]) => with_bare_clock(table, Some(date), time, warnings)
            .unwrap_or_else(|| spelled(table, |_, row| text(row), warnings)),
        _ => spelled(table, |_, row| text(row), warnings),
    }
}

/// The times of a table whose clock has no colons, as 7, 7.30 and 0730 have not. `None` if that is not so.
fn with_bare_clock(
    table: &Table<'_>,
    date: Option<usize>,
    time: usize,
    warnings: &mut Vec<Warning>,
) -> Option<Result<Vec<Moment>>> {
    let heading = &table.headings[time];
    let cells = || table.rows.iter().map(|row| row.get(time).unwrap_or_default());
    let times = clock::of_column(cells()).filter(|_| !names(heading, &["elapsed"]))?;
    // Beside a date, whole hours leave nothing to guess.
    let is_guess = |&(cell, &seconds): &(&str, &u64)| {
        seconds > 0 && (date.is_none() || number(cell) != Some(seconds as f64 / 3600.0))
    };
    let guesses = || cells().zip(&times).filter(is_guess);
    if let Some((cell, &seconds)) = guesses().find(|&(_, seconds)| seconds % 3600 != 0).or_else(|| guesses().next()) {
        let message = format!("\"{heading}\" is read as the time of day, so \"{cell}\" is {}", wording::clock(seconds));
        warnings.push(Warning::new(Code::ClockTime, message));
    }
    let text = |at: usize, row: &Record<'_>| {
        format!("{} {}", date.and_then(|date| row.get(date)).unwrap_or_default(), wording::clock(times[at]))
    };
    Some(spelled(table, text, warnings))
}

/// With a row for each date, 01/02 and 01/03 may be a day apart or a month, and nothing tells which.
pub(super) fn check_order_of_days(table: &Table<'_>, column: usize) -> Result<()> {
    let days = |order| -> Option<Vec<i64>> {
        table.rows.iter().map(|row| Some(spelling::parse(row.get(column)?, order)?.local / 86_400)).collect()
    };
    match (days(Order::Day), days(Order::Month)) {
        (Some(one), Some(other)) if one != other && one.windows(2).all(|pair| pair[0] != pair[1]) => {
            Err(table.header_fault("its dates could have the day or the month first. Write them as 2025-03-01".into()))
        }
        _ => Ok(()),
    }
}

fn number(text: &str) -> Option<f64> {
    Numeral::parse(text).map(Numeral::as_decimal).filter(|number| (0.0..1e13).contains(number))
}

fn counted(table: &Table<'_>, column: usize, first: f64, text: impl Fn(&Record<'_>) -> String) -> Result<Vec<Moment>> {
    let stated = table.unit(column, |unit| TIME.unit(unit), |unit| units::unknown_unit(unit, &[TIME]));
    let heading = &table.headings[column];
    let stated = if names(heading, &["hour", "hours"]) { Ok(3600.0) } else { stated };
    // A heading such as "Hour" or "Fecha y hora" may name the time of day or the date, and not a unit.
    let cells = table.rows.iter().map(|row| row.get(column).unwrap_or_default());
    let may_be_no_unit = matches!(stated, Ok(3600.0)) && split_brackets(heading).1.is_none();
    let stated = match may_be_no_unit && (first >= 30_000.0 || clock::is_clock_column(cells)) {
        true => Err(table.header_fault(format!("\"{heading}\" holds no hours from a start. Write dates and times"))),
        false => stated,
    };
    let has_fractions = || table.rows.iter().any(|row| number(&text(row)).is_some_and(|days| days.fract() > 0.0));
    let (size, origin) = match (stated, first) {
        (Ok(size), _) => (size, 0.0),
        (_, 1e9..3e9) => (1.0, 0.0),
        (_, 1e12..3e12) => (1e-3, 0.0),
        // A spreadsheet's days since the end of 1899.
        (_, 30_000.0..70_000.0) if has_fractions() || names(heading, &["date", "fecha", "datum", "data"]) => {
            (86_400.0, 25_569.0)
        }
        (Err(error), _) => return Err(error),
    };
    table.map_rows(|row| {
        // 3,600 among seconds is an hour, so the column's decimal mark counts here too.
        let count = table.number(column, row.cell(column)).unwrap_or_else(|_| number(&text(row)));
        let seconds = count
            .filter(|&count| count >= 0.0)
            .map(|number| (number - origin) * size)
            .filter(|seconds| seconds.abs() < 1e12);
        seconds
            .map(|seconds| Moment { local: seconds.round() as i64, offset: 0 })
            .ok_or_else(|| format!("\"{}\" is not a time", text(row)))
    })
}

/// `text` is given each row with its position.
fn spelled(
    table: &Table<'_>,
    text: impl Fn(usize, &Record<'_>) -> String,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Moment>> {
    let spellings: Vec<_> = table.rows.iter().enumerate().map(|(at, row)| spelling::read(&text(at, row))).collect();
    let read = |order| {
        let mut positions = 0..;
        table.map_rows(|row| {
            let at = positions.next().unwrap_or_default();
            let moment = spellings[at].as_ref().and_then(|spelling| spelling.moment(order));
            moment.ok_or_else(|| format!("\"{}\" is not a date and time", text(at, row).trim()))
        })
    };
    // Read the wrong way round, each new day is a month or a year later.
    let travel = |moments: &[Moment]| moments.windows(2).map(|pair| (pair[1].local - pair[0].local).abs()).sum::<i64>();
    let mut choose = |first: &str, moments| {
        let message = format!("dates are read with the {first} first, which puts them closest together");
        warnings.retain(|warning| !warning.is(Code::DateOrder));
        warnings.push(Warning::new(Code::DateOrder, message));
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
