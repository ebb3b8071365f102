//! Dates and times as loggers and spreadsheets spell them.

use chrono::NaiveDate;
use smallvec::SmallVec;

use super::clock::{seconds_of_day, time_of_day};
use crate::text::offset_in;

/// How each month starts in English, Spanish, French, Portuguese, German, Italian and Dutch.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene", "gen"],
    &["feb", "fev"],
    &["mar", "mrz", "mrt"],
    &["apr", "abr", "avr"],
    &["may", "mai", "mag", "mei"],
    &["jun", "juin", "giu"],
    &["jul", "juil", "lug"],
    &["aug", "ago", "aou"],
    &["sep", "set"],
    &["oct", "okt", "out", "ott"],
    &["nov"],
    &["dec", "dic", "dez"],
];

/// Earlier times than this are elapsed time, not dates.
pub(crate) const FIRST_REAL_DATE: i64 = 10 * 365 * 86_400;

/// What comes first in a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Day,
    Month,
    Year,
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

/// A date and time whose day, month and year have not yet been told apart.
#[derive(Debug, Clone, Default)]
pub(super) struct Spelling {
    /// The numbers of the date as they were written. A time with no date has none.
    date: SmallVec<[u32; 3]>,
    named_month: Option<u32>,
    starts_with_year: bool,
    seconds: i64,
    offset: i64,
}

impl Spelling {
    /// `order` decides a date such as 03/04/24. A time with no date is on day zero.
    pub fn moment(&self, order: Order) -> Option<Moment> {
        // With no date the hours may run on past a day.
        let day = if self.date.is_empty() { 0 } else { self.day_number(order).filter(|_| self.seconds <= 86_400)? };
        Some(Moment { local: day * 86_400 + self.seconds, offset: self.offset })
    }

    fn day_number(&self, order: Order) -> Option<i64> {
        let (year, month, day) = match (&self.date[..], self.named_month, order) {
            (&[year, day], Some(month), _) if self.starts_with_year => (year, month, day),
            (&[day, year], Some(month), _) => (year, month, day),
            (&[year, month, day], ..) if self.starts_with_year || order == Order::Year => (year, month, day),
            (&[day, month, year], _, Order::Day) => (year, month, day),
            (&[month, day, year], ..) => (year, month, day),
            _ => return None,
        };
        let year = i32::try_from(if year < 100 { year + 2000 } else { year }).ok()?;
        Some(NaiveDate::from_ymd_opt(year, month, day)?.and_hms_opt(0, 0, 0)?.and_utc().timestamp() / 86_400)
    }
}

pub(super) fn parse(text: &str, order: Order) -> Option<Moment> {
    read(text)?.moment(order)
}

/// Whether a text is a date, with or without a time, in any order of its parts.
pub(crate) fn is_dated(text: &str) -> bool {
    let has_date = |spelling: &Spelling| !spelling.date.is_empty();
    read(text)
        .filter(has_date)
        .is_some_and(|date| [Order::Day, Order::Month].iter().any(|&order| date.moment(order).is_some()))
}

pub(super) fn read(text: &str) -> Option<Spelling> {
    // Digits alone are a time only by the evidence of their column.
    if let Some(seconds) = text.contains(char::is_alphabetic).then(|| time_of_day(text)).flatten() {
        return Some(Spelling { seconds: seconds as i64, ..Spelling::default() });
    }
    let text = deunicode::deunicode(text).to_lowercase();
    let (text, offset) = without_offset(&text)?;
    let words: Vec<&str> = text.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    // A weekday comes before the month, and Tuesday can look like March.
    let month = words.iter().rev().find_map(|word| month_named(word));
    let (date, clock) = date_and_clock(&text, month.is_some())?;
    Some(Spelling {
        date: date.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?,
        named_month: month,
        starts_with_year: date.first().is_some_and(|first| first.len() == 4),
        seconds: seconds_of_day(&clock, &words)?,
        offset,
    })
}

fn month_named(word: &str) -> Option<u32> {
    let is_named = |starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
    (1..).zip(MONTHS).find(|(_, starts)| is_named(starts) && !is_named(&["marte", "mardi"])).map(|(month, _)| month)
}

/// The text without its zone's offset, and that in seconds.
fn without_offset(text: &str) -> Option<(String, i64)> {
    let is_clock = |letter: char| matches!(letter, '0'..='9' | ':' | '.' | ',');
    let after_clock = text.find(':').map_or("", |colon| text[colon..].trim_start_matches(is_clock));
    let next = after_clock.trim_start_matches(|letter: char| letter != '-' && !letter.is_ascii_digit());
    let is_minus = next.strip_prefix('-').is_some_and(|rest| rest.starts_with(is_clock));
    let Some(sign) = text.find('+').or(is_minus.then(|| text.len() - next.len())) else {
        return Some((text.into(), 0));
    };
    let rest = text[sign + 1..].trim_start_matches(is_clock);
    let digits = text[sign + 1..text.len() - rest.len()].replace(':', "");
    let number: i64 = digits.parse().ok()?;
    let (hours, minutes) = if digits.len() <= 2 { (number, 0) } else { (number / 100, number % 100) };
    // Anything else is the end of a span, as in 06:00-06:15.
    let seconds = (hours <= 14 && matches!(minutes, 0 | 30 | 45)).then(|| 3600 * hours + 60 * minutes)?;
    Some((format!("{} {rest}", &text[..sign]), if text[sign..].starts_with('-') { -seconds } else { seconds }))
}

/// Digits that are run together, two at a time.
fn pairs(digits: &str) -> impl Iterator<Item = &str> {
    (0..digits.len() / 2).map(|pair| &digits[2 * pair..2 * pair + 2])
}

/// The groups of digits of the date, and those of the clock.
fn date_and_clock(text: &str, has_named_month: bool) -> Option<(Vec<&str>, Vec<&str>)> {
    let mut groups: Vec<&str> =
        text.split(|letter: char| !letter.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let first = *groups.first()?;
    if matches!(first.len(), 8 | 10 | 12 | 14) {
        groups.splice(..1, [&first[..4]].into_iter().chain(pairs(&first[4..])));
    }
    let is_followed_by = |group: &str, marks: &[char]| text[offset_in(text, group) + group.len()..].starts_with(marks);
    // A colon may also part a date from its clock, as in 20240301:1815 and 01Mar2024:18:15.
    let is_hour = |&at: &usize| is_followed_by(groups[at], &[':']) && (at == 0 || groups[at].len() <= 2);
    if let Some(start) = (0..groups.len()).find(is_hour).filter(|&start| first.len() < 8 || start > 2) {
        let joins =
            |(part, group): &(usize, &&str)| is_followed_by(group, if *part == 2 { &[':', '.', ','] } else { &[':'] });
        let length = 1 + groups[start..].iter().enumerate().take_while(joins).count();
        let clock = groups.drain(start..groups.len().min(start + length)).collect();
        return Some((groups, clock));
    }
    let date_length = if has_named_month { 2 } else { 3 };
    let clock = match groups.get(date_length..)? {
        [together] if matches!(together.len(), 4 | 6) => pairs(together).collect(),
        [together] if together.len() == 3 => vec![&together[..1], &together[1..]],
        apart => apart.to_vec(),
    };
    groups.truncate(date_length);
    Some((groups, clock))
}

/// As `2024-03-01 06:15`, or as hours and minutes for a log that has no dates.
pub(crate) fn spell(local: i64) -> String {
    match chrono::DateTime::from_timestamp(local, 0).filter(|_| local >= FIRST_REAL_DATE) {
        Some(moment) => format!("{} {:02}:{:02}", moment.date_naive(), local % 86_400 / 3600, local % 3600 / 60),
        None => leat_core::wording::clock(local.unsigned_abs()),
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
            "01/03/2024 18h15",
            "202403011815",
            "20240301_181500",
            "20240301:1815",
            "01MAR2024:18:15:00",
            "2024-03-01-18-15-00",
            "2024-03-01 18:15:00:000",
            "18:15 01-03-2024",
            "Fri Mar 1 18:15:00 UTC 2024",
            "1. März 2024 18:15 Uhr",
            "1 de marzo de 2024 a las 6:15 p. m.",
            "1/3/2024 6:15p",
            "2024/03/01 PM 06:15",
            "2024年3月1日 18:15",
        ];
        for text in spellings {
            assert_eq!(parse(text, Order::Day), Some(Moment { local: EVENING, offset: 0 }), "{text}");
        }
        assert_eq!(parse("3/1/2024 18:15 -05:30", Order::Month), Some(Moment { local: EVENING, offset: -19_800 }));
        let others = ["mar. 2 avr. 2024 6 PM", "2024-04-02 20:00 (UTC+02:00)"].map(|text| parse(text, Order::Day));
        assert_eq!(others.map(|moment| moment.map(Moment::universal)), [Some(EVENING + 32 * 86_400 - 900); 2]);
        assert_eq!(spell(EVENING), "2024-03-01 18:15");
    }

    #[test]
    fn what_is_no_date_is_refused() {
        for text in [
            "31/02/2024",
            "2024-03-01 25:00",
            "13:00 PM",
            "soon",
            "",
            "12",
            "1/13/2024",
            "06:00-06:15",
            "15:00.0",
            "1:+",
        ] {
            assert_eq!(parse(text, Order::Day), None, "{text}");
        }
    }
}
