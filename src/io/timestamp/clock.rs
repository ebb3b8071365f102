//! Times of day as people write them: `18:30`, `6:30 PM`, `18h30`, `18.30`, `1830`, `18`.

use crate::numeral::Numeral;
use crate::units::parse_seconds;
use leat_core::network::Times;

/// A fraction of a second is dropped. `words` may say which half of the day it is.
pub(super) fn seconds_of_day(clock: &[&str], words: &[&str]) -> Option<i64> {
    let part = |at: usize| clock.get(at).map_or(Some(0), |digits| digits.parse::<i64>().ok());
    let (hours @ 0..50_000, minutes @ 0..60, seconds @ 0..=60) = (part(0)?, part(1)?, part(2)?) else { return None };
    let half_day = (0..words.len()).find_map(|at| match words[at..] {
        ["am", ..] | ["a", "m", ..] | ["a"] => Some(0),
        ["pm", ..] | ["p", "m", ..] | ["p"] => Some(12),
        _ => None,
    });
    let hours = half_day.map_or(Some(hours), |start| (hours <= 12).then_some(hours % 12 + start))?;
    (clock.len() <= 4).then_some(3600 * hours + 60 * minutes + seconds)
}

/// The seconds after midnight, if all of `text` is a time from 0:00 to 24:00.
pub(crate) fn time_of_day(text: &str) -> Option<u64> {
    const WORDS: [&str; 14] =
        ["am", "pm", "a", "p", "m", "h", "hr", "hrs", "hs", "hours", "horas", "uhr", "o", "clock"];
    let text = deunicode::deunicode(text.trim()).to_lowercase();
    match text.as_str() {
        "midnight" | "medianoche" | "minuit" | "meia-noite" | "mitternacht" | "mezzanotte" => return Some(0),
        "noon" | "midday" | "mediodia" | "midi" | "meio-dia" | "mittag" | "mezzogiorno" => return Some(12 * 3600),
        _ => {}
    }
    let runs = |is_in: fn(char) -> bool| text.split(move |letter| !is_in(letter)).filter(|run| !run.is_empty());
    let words: Vec<&str> = runs(|letter| letter.is_ascii_alphabetic()).collect();
    let groups: Vec<&str> = runs(|letter| letter.is_ascii_digit()).collect();
    let is_clock = text.starts_with(|first: char| first.is_ascii_digit())
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || ":., '".contains(letter))
        && words.iter().all(|word| WORDS.contains(word))
        && words != ["m"];
    let clock = match groups[..] {
        [together] if matches!(together.len(), 3 | 4) => {
            <[&str; 2]>::from(together.split_at(together.len() - 2)).to_vec()
        }
        // `7.25 h` and `7.50 h` are decimal hours, as they are in a duration. `7.30 h` is half past seven.
        [_, "25" | "50"] if text.contains(['.', ',']) && matches!(words[..], ["h" | "hr" | "hours"]) => return None,
        [hours, ref rest @ ..] if hours.len() <= 2 && rest.len() <= 2 && rest.iter().all(|part| part.len() == 2) => {
            groups
        }
        _ => return None,
    };
    u64::try_from(seconds_of_day(&clock, &words)?).ok().filter(|&seconds| is_clock && seconds <= Times::DAY)
}

/// A time of day in a setting's text. What is no clock time may be decimal hours, or a duration from midnight.
pub(crate) fn parse_time_of_day(text: &str) -> Result<u64, String> {
    let in_hours = || number(text.trim()).and_then(decimal_hours);
    time_of_day(text)
        .or_else(in_hours)
        .map_or_else(|| parse_seconds(text), Ok)
        .map_err(|_| format!("\"{text}\" is not a time of day such as 18:30"))
}

fn number(text: &str) -> Option<f64> {
    Numeral::parse(text).map(Numeral::as_decimal)
}

fn decimal_hours(hours: f64) -> Option<u64> {
    (0.0..=24.0).contains(&hours).then(|| (3600.0 * hours).round() as u64)
}

/// 7.3 is 7.30, since a spreadsheet drops the last zero.
fn hours_point_minutes(number: f64) -> Option<u64> {
    let digits = 100.0 * number;
    hours_and_minutes(digits.round()).filter(|_| (digits - digits.round()).abs() < 1e-6)
}

/// 15 is 0015, since a spreadsheet drops the first zeros.
fn hours_and_minutes(digits: f64) -> Option<u64> {
    let is_clock = digits.fract() == 0.0 && (0.0..=2400.0).contains(&digits) && digits % 100.0 < 60.0;
    is_clock.then(|| 3600 * (digits as u64 / 100) + 60 * (digits as u64 % 100))
}

fn fraction_of_a_day(days: f64) -> Option<u64> {
    decimal_hours(24.0 * days)
}

/// How often the step between rows changes. Rounded decimals leave a little unevenness, which does not count.
fn unevenness(steps: impl Iterator<Item = f64>) -> usize {
    let steps: Vec<f64> = steps.collect();
    steps.windows(2).filter(|pair| (pair[0] - pair[1]).abs() > 0.1 * pair[0].abs()).count()
}

fn unevenness_of_clock(times: &[u64]) -> usize {
    unevenness(times.windows(2).map(|pair| ((pair[1] + Times::DAY - pair[0]) % Times::DAY) as f64))
}

/// The times of day in a column of bare numbers, in the notation that spaces them most evenly.
pub(super) fn of_column<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Vec<u64>> {
    let numbers: Vec<f64> = cells.map(number).collect::<Option<_>>()?;
    [fraction_of_a_day, hours_point_minutes, decimal_hours, hours_and_minutes]
        .into_iter()
        .filter_map(|notation| numbers.iter().copied().map(notation).collect::<Option<Vec<u64>>>())
        .min_by_key(|times| unevenness_of_clock(times))
}

/// Whether a column of bare numbers is more likely times of day than hours from a start.
pub(super) fn is_clock_column<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let Some(times) = of_column(cells.clone()) else { return false };
    let hours: Vec<f64> = cells.filter_map(number).collect();
    hours.iter().all(|hours| hours % 100.0 == 0.0)
        || unevenness_of_clock(&times) < unevenness(hours.windows(2).map(|pair| pair[1] - pair[0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_typing_a_time_of_day_is_read() {
        for (minutes, spellings) in [
            (420, &["7", "07", "7.00", "7,00", "0700", "700", "7h", "7 h", "7:00 AM", "7am", "7 Uhr", "0700 hrs"][..]),
            (
                1170,
                &[
                    "19:30",
                    "19h30",
                    "19 h 30",
                    "19.30",
                    "1930",
                    "7:30 p.m.",
                    "7.30pm",
                    "19.5",
                    "19.5 h",
                    "19.30 h",
                    "70200",
                ],
            ),
            (0, &["0", "12 AM", "midnight", "0000"]),
            (720, &["12 PM", "noon"]),
            (1440, &["24:00", "24", "2400", "1 d"]),
            (435, &["7.25 h", "435 min"]),
        ] {
            for text in spellings {
                assert_eq!(parse_time_of_day(text), Ok(60 * minutes), "{text}");
            }
        }
        for text in ["13 PM", "7:60", "-7", "7-9", "7 m", "soon", ""] {
            assert!(parse_time_of_day(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_column_is_read_in_the_notation_that_has_even_steps() {
        for cells in ["7 7.3 8 8.3", "7.00 7.50 8.00 8.50", "700 730 800 830", "0.291667 0.3125 0.333333 0.354167"] {
            assert_eq!(of_column(cells.split(' ')), Some(vec![25_200, 27_000, 28_800, 30_600]), "{cells}");
        }
        assert_eq!(of_column("30 45 100".split(' ')), Some(vec![1800, 2700, 3600]));
        assert_eq!(of_column("30 60 90".split(' ')), None);
    }

    #[test]
    fn hours_from_a_start_are_told_from_a_clock() {
        for (cells, is_clock) in
            [("7 7.3 8", true), ("22 23 0", true), ("0 100 200", true), ("23 24 25", false), ("0 0.5 1", false)]
        {
            assert_eq!(is_clock_column(cells.split(' ')), is_clock, "{cells}");
        }
    }
}
