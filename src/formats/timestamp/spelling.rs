//! Dates and times as loggers and spreadsheets spell them.

use chrono::NaiveDate;

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Earlier times than this are elapsed time, not dates.
pub(super) const FIRST_REAL_DATE: i64 = 10 * 365 * 86_400;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
}

/// Seconds from 1970 by the local clock, and how far that is ahead of UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Moment {
    pub local: i64,
    pub offset: i64,
}

impl Moment {
    pub fn universal(self) -> i64 {
        self.local - self.offset
    }
}

/// Gives colons to a clock that is written `6.15.00`, `T061500` or `:0615` after a date, or `6` alone.
fn with_colons(text: &str) -> String {
    if let Some((date, clock)) = text.split_once(':')
        && [(date, 8), (clock, 4)].iter().all(|(part, digits)| part.len() == *digits && part.parse::<u32>().is_ok())
    {
        return format!("{date} {}:{}", &clock[..2], &clock[2..]);
    }
    let Some((date, clock)) = text.rsplit_once([' ', 't']).filter(|_| !text.contains(':')) else { return text.into() };
    let has_whole_date = day_number(date, Order::DayFirst).or(day_number(date, Order::MonthFirst)).is_some();
    match clock.trim_end_matches('z') {
        clock if !has_whole_date || !clock.is_ascii() => text.into(),
        clock if clock.contains('.') => format!("{date} {}", clock.replace('.', ":")),
        clock if clock.len() == 6 => format!("{date} {}:{}:{}", &clock[..2], &clock[2..4], &clock[4..]),
        clock => format!("{date} {clock}:00"),
    }
}

/// `order` decides a date such as 03/04/2024. A time with no date is on day zero.
pub(super) fn parse(text: &str, order: Order) -> Option<Moment> {
    let text = with_colons(&text.trim().to_lowercase());
    let clock_start =
        text.find(':').map(|colon| text[..colon].trim_end_matches(|digit: char| digit.is_ascii_digit()).len());
    let (date, clock) = text.split_at(clock_start.unwrap_or(text.len()));
    let day = if date.is_empty() && !clock.is_empty() { 0 } else { day_number(date, order)? };
    let (seconds, offset) = if clock.is_empty() { (0, 0) } else { time_of_day(clock)? };
    // With no date the hours may run on past a day.
    (date.is_empty() || seconds <= 86_400).then_some(Moment { local: day * 86_400 + seconds, offset })
}

fn day_number(date: &str, order: Order) -> Option<i64> {
    let digits: Vec<&str> =
        date.split(|letter: char| !letter.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let numbers: Vec<u32> = digits.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let named_month = (1..).zip(MONTHS).find(|(_, name)| date.contains(name)).map(|(month, _)| month);
    let starts_with_year = digits.first()?.len() == 4;
    let (year, month, day) = match (&numbers[..], named_month) {
        (&[year, day], Some(month)) if starts_with_year => (year, month, day),
        (&[day, year], Some(month)) => (year, month, day),
        (&[compact], None) if digits[0].len() == 8 => (compact / 10_000, compact / 100 % 100, compact % 100),
        (&[year, month, day], None) if starts_with_year => (year, month, day),
        (&[day, month, year], None) if order == Order::DayFirst => (year, month, day),
        (&[month, day, year], None) => (year, month, day),
        _ => return None,
    };
    let year = i32::try_from(if year < 100 { year + 2000 } else { year }).ok()?;
    Some(NaiveDate::from_ymd_opt(year, month, day)?.and_hms_opt(0, 0, 0)?.and_utc().timestamp() / 86_400)
}

/// The seconds from midnight, and those of the zone's offset.
fn time_of_day(clock: &str) -> Option<(i64, i64)> {
    let (digits, rest) =
        clock.split_at(clock.find(|letter| !matches!(letter, '0'..='9' | ':' | '.' | ',')).unwrap_or(clock.len()));
    let parts: Vec<i64> =
        digits.split(['.', ',']).next()?.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (hours, minutes, seconds) = match parts[..] {
        [hours @ 0..50_000, minutes @ 0..60] => (hours, minutes, 0),
        [hours @ 0..50_000, minutes @ 0..60, seconds @ 0..=60] => (hours, minutes, seconds),
        _ => return None,
    };
    let rest = rest.replace([' ', '.', ':', '\u{a0}', '\u{202f}'], "");
    let (hours, zone) = match (rest.strip_prefix("am"), rest.strip_prefix("pm")) {
        (Some(zone), _) if hours <= 12 => (hours % 12, zone),
        (_, Some(zone)) if hours <= 12 => (hours % 12 + 12, zone),
        (None, None) => (hours, rest.as_str()),
        _ => return None,
    };
    let offset = match zone.trim_start_matches(char::is_alphabetic) {
        "" => 0,
        short if short.len() <= 3 => short.parse::<i64>().ok()? * 3600,
        long => long.parse::<i16>().ok().map(i64::from).map(|hhmm| hhmm / 100 * 3600 + hhmm % 100 * 60)?,
    };
    Some((hours * 3600 + minutes * 60 + seconds, offset))
}

/// As `2024-03-01 06:15`, or as hours and minutes for a log that has no dates.
pub(crate) fn spell(local: i64) -> String {
    match chrono::DateTime::from_timestamp(local, 0).filter(|_| local >= FIRST_REAL_DATE) {
        Some(moment) => format!("{} {:02}:{:02}", moment.date_naive(), local % 86_400 / 3600, local % 3600 / 60),
        None => crate::wording::clock(local.unsigned_abs()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2024-03-01 18:15 UTC, by `date +%s`.
    const EVENING: i64 = 1_709_316_900;

    #[test]
    fn the_usual_spellings_give_one_moment() {
        let spellings = [
            "2024-03-01T18:15:00Z",
            "2024/03/01 18:15:00.000",
            "01/03/2024 18:15",
            "1.3.24 18:15",
            "01-Mar-2024 6:15 PM",
            "Friday, March 1, 2024 6:15:00 p.m.",
            "20240301T181500",
            "01.03.2024 18.15.00",
        ];
        for text in spellings {
            assert_eq!(parse(text, Order::DayFirst), Some(Moment { local: EVENING, offset: 0 }), "{text}");
        }
        assert_eq!(parse("3/1/2024 18:15 -05:30", Order::MonthFirst), Some(Moment { local: EVENING, offset: -19_800 }));
        assert_eq!(spell(EVENING), "2024-03-01 18:15");
    }

    #[test]
    fn what_is_no_date_is_refused() {
        for text in ["31/02/2024", "2024-03-01 25:00", "13:00 PM", "soon", "", "12", "1/13/2024"] {
            assert_eq!(parse(text, Order::DayFirst), None, "{text}");
        }
    }
}
