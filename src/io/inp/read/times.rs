//! [TIMES], and times wherever else they appear.

use super::{Reader, Row};
use leat_core::Code;
use leat_core::network::Times;
use leat_core::wording::clock;

impl<'a> Reader<'a> {
    pub(super) fn read_times(&mut self) {
        self.each("TIMES", "", Self::time_option);
        let times = &mut self.network.times;
        if times.report_step == 0 {
            times.report_step = times.pattern_step;
        }
    }

    fn time_option(&mut self, row: &Row<'a>) {
        let field: fn(&mut Times, u64) = match () {
            _ if row.is(0, "DURA") => |times, seconds| times.duration = seconds,
            _ if row.is(0, "HYDR") => |times, seconds| times.hydraulic_step = or_an_hour(seconds),
            _ if row.is(0, "RULE") => |times, seconds| times.rule_step = Some(seconds).filter(|&seconds| seconds > 0),
            _ if row.is(0, "PATT") && row.is(1, "TIME") => |times, seconds| times.pattern_step = or_an_hour(seconds),
            _ if row.is(0, "PATT") && row.is(1, "STAR") => |times, seconds| times.pattern_start = seconds,
            _ if row.is(0, "REPO") && row.is(1, "TIME") => |times, seconds| times.report_step = seconds,
            _ if row.is(0, "REPO") && row.is(1, "STAR") => |times, seconds| times.report_start = seconds,
            _ if row.is(0, "STAR") => |times, seconds| times.start_clock = seconds % Times::DAY,
            _ if row.is(0, "QUAL") || row.is(0, "STAT") || row.is(0, "MINI") => return self.carry("TIMES", row),
            _ => {
                let known = "DURATION, HYDRAULIC TIMESTEP, PATTERN TIMESTEP, PATTERN START, REPORT TIMESTEP, \
                             REPORT START, RULE TIMESTEP and START CLOCKTIME";
                return self.refuse(row, &format!("is not a time option. These are: {known}"));
            }
        };
        let is_value =
            |field: &&str| field.chars().next().is_none_or(|first| first.is_ascii_digit() || "+-.,:".contains(first));
        let index = row.fields.iter().rposition(is_value).unwrap_or(row.fields.len());
        if row.fields[..index].iter().any(is_value) {
            self.warn(row, Code::IgnoredValue, "has several values. The last is used, as in EPANET");
        }
        let seconds = match self.numbers.parse(row.field(index)) {
            Some(hours) if hours < 0.0 => {
                self.warn(row, Code::SuspectTime, "has a negative time, which is read as zero");
                0
            }
            _ => (self.hours(row, index) * 3600.0).round() as u64,
        };
        if seconds == 0 && row.is(1, "TIME") && !row.is(0, "RULE") {
            let step = if row.is(0, "REPO") { "the pattern step" } else { "one hour" };
            self.doubt(row.field(0), Code::ZeroStep, format!("a time step of zero is read as {step}"));
        }
        field(&mut self.network.times, seconds);
    }

    /// The time in a field, as hours or `h:mm:ss`, with any unit or AM or PM after it.
    pub(super) fn hours(&mut self, row: &Row<'a>, index: usize) -> f64 {
        let text = row.field(index);
        let (digits, attached) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        let unit = if attached.is_empty() && !row.is(index + 1, "DISABLED") { row.field(index + 1) } else { attached };
        // EPANET passes over an empty part and any after the seconds, so that ":30" is thirty hours.
        let parts = digits.split(':').filter(|part| !part.is_empty()).take(3);
        let parts: Option<Vec<f64>> = parts.map(|part| self.numbers.parse(part)).collect();
        let hours =
            parts.filter(|parts| !parts.is_empty() && parts.iter().all(|&part| part >= 0.0)).and_then(|parts| {
                let number = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, per_hour)| part / per_hour).sum::<f64>();
                let is = |keyword| super::rows::is(unit, keyword);
                match () {
                    _ if unit.is_empty() || is("H") => Some(number),
                    _ if (is("AM") || is("PM")) && number < 13.0 => {
                        Some(number % 12.0 + if is("PM") { 12.0 } else { 0.0 })
                    }
                    _ if parts.len() > 1 => None,
                    _ if is("SEC") => Some(number / 3600.0),
                    _ if is("MIN") => Some(number / 60.0),
                    _ if is("DAY") => Some(number * 24.0),
                    _ => None,
                }
            });
        if let Some(hours) = hours.filter(|_| digits.split(':').count() > 3 || digits.split(':').any(str::is_empty)) {
            let message = format!(
                "has the time \"{text}\", which is read as {}, as in EPANET",
                clock((hours * 3600.0).round() as u64)
            );
            self.warn(row, Code::SuspectTime, &message);
        }
        hours.unwrap_or_else(|| {
            if row.fields.get(index) == Some(&"") {
                return self.assume(row, "time", 0.0);
            }
            self.refuse_field(row, index, "time", "a time such as 6, 6:30, 90 MIN or 6:30 PM");
            1.0
        })
    }

    /// The time of a control or a rule. EPANET drops any part of a second there, and that
    /// decides on which side of a step the time falls.
    pub(super) fn moment(&mut self, row: &Row<'a>, index: usize) -> u64 {
        (self.hours(row, index) * 3600.0) as u64
    }
}

fn or_an_hour(seconds: u64) -> u64 {
    if seconds == 0 { 3600 } else { seconds }
}
