//! The value of a spreadsheet's cell as a typed [`Cell`].

use std::fmt::Write;

use calamine::{Data, ExcelDateTime};
use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike};

use crate::table::Cell;

/// A day number below this is a time of day or a duration. As a date it would be early in 1900.
const FIRST_DAY: f64 = 61.0;

/// `spelling` is room for the text of a number or a date.
pub(super) fn cell<'v>(value: &'v Data, spelling: &'v mut String) -> Cell<'v> {
    spelling.clear();
    match value {
        Data::Empty => Cell::Empty,
        Data::Bool(truth) => Cell::Boolean(*truth),
        Data::String(text) => Cell::Text(text.trim()),
        Data::Error(error) => Cell::Text(spell(error, spelling)),
        Data::Int(number) => Cell::Number(spell(number, spelling)),
        Data::Float(number) if number.is_finite() => Cell::Number(spell(number, spelling)),
        Data::Float(_) => Cell::Text("#NUM!"),
        Data::DateTime(time) => match of_day_number(time) {
            Some(time) => Cell::DateTime(spell(time, spelling)),
            None => Cell::Number(spell(time.as_f64(), spelling)),
        },
        Data::DateTimeIso(text) => Cell::DateTime(of_iso_date(text).map_or(text, |time| spell(time, spelling))),
        Data::DurationIso(text) => {
            of_iso_duration(text).map_or(Cell::Text(text), |time| Cell::DateTime(spell(time, spelling)))
        }
    }
}

fn spell(value: impl std::fmt::Display, spelling: &mut String) -> &str {
    _ = write!(spelling, "{value}");
    spelling
}

/// As `18:15:00`. The hours may run on past a day.
fn clock(seconds: f64) -> Option<String> {
    let whole = (0.0..1e12).contains(&seconds).then(|| seconds.round() as u64)?;
    Some(format!("{:02}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60))
}

/// To the nearest second, since a time that was filled down a column drifts. Midnight is left out, so that a date
/// can be joined to a time in another column.
fn date_and_time(time: NaiveDateTime) -> Option<String> {
    let time = time.checked_add_signed(TimeDelta::milliseconds(500))?.with_nanosecond(0)?;
    Some(if time.time() == NaiveTime::MIN { time.date().to_string() } else { time.to_string() })
}

fn of_day_number(time: &ExcelDateTime) -> Option<String> {
    /// The day after 31 December 9999.
    const LAST_DAY: f64 = 2_958_466.0;
    let days = Some(time.as_f64()).filter(|days| (0.0..LAST_DAY).contains(days))?;
    if time.is_duration() || days < FIRST_DAY {
        return clock(86_400.0 * days);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let midnight = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?.and_time(NaiveTime::MIN);
    let seconds = 3600 * i64::from(hour) + 60 * i64::from(minute) + i64::from(second);
    date_and_time(midnight + TimeDelta::milliseconds(1000 * seconds + i64::from(milli)))
}

/// From `2026-03-01T18:14:59.999`. A time of day may come on the spreadsheet's day zero.
fn of_iso_date(text: &str) -> Option<String> {
    let time: NaiveDateTime = text.parse().ok()?;
    match text.starts_with("1899-12-3") {
        true => clock(f64::from(time.num_seconds_from_midnight()) + 1e-9 * f64::from(time.nanosecond())),
        false => date_and_time(time),
    }
}

/// From `PT18H15M00S`.
fn of_iso_duration(text: &str) -> Option<String> {
    let (mut rest, mut seconds) = (text.strip_prefix('P')?, 0.0);
    for (mark, size) in [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((number, after)) = rest.split_once(mark) {
            seconds += size * number.trim_start_matches('T').parse::<f64>().ok()?;
            rest = after;
        }
    }
    clock(seconds).filter(|_| rest.is_empty())
}

#[cfg(test)]
mod tests {
    use calamine::ExcelDateTimeType;

    use super::*;

    #[test]
    fn dates_and_times_are_spelled_to_the_nearest_second() {
        // Day 45719 is 3 March 2025, and the calendar of 1904 starts 1462 days later.
        let day = |number, is_1904| Data::DateTime(ExcelDateTime::new(number, ExcelDateTimeType::DateTime, is_1904));
        for (value, expected) in [
            (day(45_719.0, false), "2025-03-03"),
            (day(45_719.041_666_6, false), "2025-03-03 01:00:00"),
            (day(45_719.999_999_999_9, false), "2025-03-04"),
            (day(45_719.5 - 1462.0, true), "2025-03-03 12:00:00"),
            (day(0.75, false), "18:00:00"),
            (day(1.0, false), "24:00:00"),
            (Data::DateTimeIso("2025-03-03T00:59:59.99".into()), "2025-03-03 01:00:00"),
            (Data::DateTimeIso("2025-03-03".into()), "2025-03-03"),
            (Data::DateTimeIso("1899-12-30T07:30:00".into()), "07:30:00"),
            (Data::DurationIso("PT26H14M59.99S".into()), "26:15:00"),
        ] {
            assert_eq!(cell(&value, &mut String::new()), Cell::DateTime(expected));
        }
    }
}
