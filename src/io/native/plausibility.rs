//! Questions the values of a JSON file that are valid but probably mistyped, such as hours given as bare seconds.
//!
//! These are warnings, since a file that once opened must still open.

use serde::Serialize;
use serde_json::Value;

use crate::numeral::{self, Mark, Numeral};
use crate::units::{self, DAY};
use leat_core::network::{Condition, Network, Observed, Trigger};
use leat_core::wording::{clock, percent, rounded};
use leat_core::{Code, Warning};

/// The greatest clock time that can be typed as digits alone, 2400.
const LATEST_IN_DIGITS: u64 = 2400;

/// The first of these times of day that was probably typed as hours, like 7, or as digits, like 730.
fn mistyped_clock(times: &[u64]) -> Option<u64> {
    let mut after_midnight = times.iter().copied().filter(|&seconds| seconds > 0);
    // 600 alone may be ten past midnight, but not in a period that ends at 1800.
    let are_all_early =
        times.len() > 1 && times.iter().all(|&seconds| seconds <= LATEST_IN_DIGITS && seconds % 100 == 0);
    after_midnight.find(|&seconds| are_all_early || (seconds <= LATEST_IN_DIGITS && seconds % 60 != 0))
}

fn clock_warning(subject: &str, seconds: u64) -> Warning {
    let meant = if seconds < 100 { format!("{seconds}:00") } else { format!("{}:{:02}", seconds / 100, seconds % 100) };
    let message = format!(
        "{subject} has the time {}, since a bare number is seconds after midnight. If {meant} is meant, write \"{meant}\"",
        clock(seconds)
    );
    Warning::new(Code::SuspectTime, message)
}

fn span_warning(subject: &str, seconds: f64) -> Warning {
    let number = rounded(seconds);
    let message = format!(
        "{subject} is {number} s, since a bare number is seconds. Give its unit, as in \"{number} h\" or \"{number} min\""
    );
    Warning::new(Code::SuspectTime, message)
}

/// Whether the seconds from the start of a run are more likely hours: under an hour, and no round number of minutes.
fn is_likely_hours(seconds: f64) -> bool {
    seconds > 0.0 && seconds < 3600.0 && seconds % 300.0 != 0.0
}

/// The spans in a network's `times`, as it is written, that have no unit and are too short to be seconds.
pub(super) fn of_times(times: &Value) -> Vec<Warning> {
    let bare = |value: &Value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    let question = |(key, value): (&String, &Value)| {
        let seconds = bare(value).filter(|&seconds| seconds > 0.0)?;
        let is_suspect = match key.as_str() {
            "duration" => is_likely_hours(seconds) || seconds == 365.0 * 24.0,
            "pattern_step" => seconds <= 60.0,
            "hydraulic_step" | "report_step" | "pattern_start" | "report_start" => seconds < 60.0,
            "rule_step" => seconds < 10.0,
            _ => false,
        };
        is_suspect.then(|| span_warning(&format!("times.{key}"), seconds))
    };
    times.as_object().into_iter().flatten().filter_map(question).collect()
}

/// The times of a network's clock, controls and rules that look like hours typed as seconds.
pub(super) fn of_operation(network: &Network) -> Vec<Warning> {
    let is_hours = |seconds: f64| is_likely_hours(seconds) && seconds % 60.0 != 0.0 && seconds <= 7.0 * 24.0;
    let start = mistyped_clock(&[network.times.start_clock]);
    let mut warnings: Vec<Warning> = start.map(|time| clock_warning("times.start_clock", time)).into_iter().collect();
    for (index, control) in network.controls.iter().enumerate() {
        let warning = match control.trigger {
            Trigger::ClockTime(time) => {
                mistyped_clock(&[time]).map(|time| clock_warning(&format!("controls[{index}]"), time))
            }
            Trigger::Time(time) if is_hours(time as f64) => {
                Some(span_warning(&format!("controls[{index}].at_time"), time as f64))
            }
            _ => None,
        };
        warnings.extend(warning.map(|warning| warning.naming([network[control.action.link].id.as_str()])));
    }
    for rule in &network.rules {
        let (mut clock_times, mut spans) = (Vec::new(), Vec::new());
        for condition in rule.conditions.iter().flatten() {
            match *condition {
                Condition::Number(Observed::ClockTime, test) => clock_times.push(test.value as u64),
                Condition::Number(Observed::Time | Observed::FillTime(_) | Observed::DrainTime(_), test) => {
                    spans.push(test.value);
                }
                _ => {}
            }
        }
        let of_clock = mistyped_clock(&clock_times).map(|time| clock_warning(&format!("rule {}", rule.id), time));
        let span = spans.into_iter().find(|&seconds| is_hours(seconds));
        let of_span = span.map(|seconds| span_warning(&format!("a time in rule {}", rule.id), seconds));
        warnings.extend(of_clock.or(of_span).map(|warning| warning.naming([rule.id.as_str()])));
    }
    // A schedule that is wrong throughout needs only a few examples.
    warnings.truncate(10);
    warnings
}

/// The doubtful settings of any study. A key has one meaning in every format, so they are judged by their keys.
pub fn of_settings(settings: &impl Serialize) -> Vec<Warning> {
    let mut warnings = Vec::new();
    visit("", &serde_json::json!(settings), &mut warnings);
    warnings
}

fn visit(key: &str, value: &Value, warnings: &mut Vec<Warning>) {
    if key.ends_with("time_of_use") {
        let ends = value.as_array().into_iter().flatten().flat_map(|period| [&period["from"], &period["to"]]);
        let times: Vec<u64> = ends.filter_map(|time| units::parse_seconds(time.as_str()?).ok()).collect();
        warnings.extend(mistyped_clock(&times).map(|time| clock_warning(key, time)));
    }
    match value {
        Value::Object(entries) => entries.iter().for_each(|(key, value)| visit(key, value, warnings)),
        Value::Array(items) => items.iter().for_each(|item| visit(key, item, warnings)),
        _ => {
            let warning = value.as_f64().and_then(|number| doubtful_share(key, number));
            warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
        }
    }
}

/// Questions a share that is a hundred times too large or too small.
fn doubtful_share(key: &str, share: f64) -> Option<Warning> {
    let likely = match key {
        "discount_rate" => 0.002..0.5,
        "inflation" | "price_escalation" | "cost_escalation" | "upkeep" => 0.001..0.5,
        "temperature_coefficient" => 1e-4..1.0,
        "albedo" | "availability" | "clearness" | "efficiencies" | "low_share" | "pump_start" | "return_share"
        | "share" => 0.01..f64::INFINITY,
        "demand_factor" | "factor" => 0.0..20.0,
        _ if key.ends_with("efficiency") => 0.011..f64::INFINITY,
        _ => return None,
    };
    let meant = match share.abs() {
        size if size == 0.0 || likely.contains(&size) => return None,
        size if size < likely.start => percent(100.0 * share),
        _ => percent(share / 100.0),
    };
    let remedy = if key.ends_with("factor") { rounded(share / 100.0) } else { format!("\"{meant}\"") };
    Some(Warning::new(Code::SuspectShare, format!("{key} is {}. If {meant} is meant, write {remedy}", percent(share))))
}

/// Questions a day's water that is too little or too much for those who share it. `demand` is in m³/s.
pub fn of_daily_demand(demand: f64, households: Option<u32>) -> Option<Warning> {
    let litres = 1e3 * DAY * demand;
    let (each, likely, whose) = match households {
        Some(households) => (litres / f64::from(households), 10.0..=2e4, " for each household"),
        None => (litres, 100.0..=f64::INFINITY, ""),
    };
    let message = format!(
        "demand is {} L a day{whose}. Check its unit, and write it with no point between thousands",
        rounded(each)
    );
    (!likely.contains(&each)).then(|| Warning::new(Code::SuspectDemand, message))
}

/// Questions a quantity such as `"1.200 m"` in a file where no other quantity shows that the point is decimal.
pub fn of_points(name: &str, text: &str) -> Option<Warning> {
    /// A quote is looked for this far on each side of a point.
    const REACH: usize = 24;
    let (bytes, mut suspect) = (text.as_bytes(), None);
    for point in memchr::memchr_iter(b'.', bytes) {
        let whole = bytes[..point].iter().rev().take(REACH).take_while(|byte| byte.is_ascii_digit()).count();
        let start = point - whole;
        if whole == 0 || !bytes[..start].ends_with(b"\"") {
            continue;
        }
        let Some(length) = bytes[start..].iter().take(REACH).position(|&byte| byte == b'"') else { continue };
        let quantity = &text[start..start + length];
        let (digits, unit) = numeral::split_off_unit(quantity);
        match Numeral::parse(digits).filter(|_| units::is_known(unit)) {
            Some(numeral @ Numeral::Ambiguous { .. }) if digits.ends_with('0') => {
                _ = suspect.get_or_insert((quantity, numeral))
            }
            Some(Numeral::Ambiguous { .. } | Numeral::Certain(_, Some(Mark::Point))) => return None,
            _ => {}
        }
    }
    let (quantity, numeral) = suspect?;
    let [decimal, whole] = [Mark::Point, Mark::Comma].map(|mark| numeral.value(mark));
    let message =
        format!("{name}: \"{quantity}\" is read as {decimal}. If {whole} is meant, write no point between thousands");
    Some(Warning::new(Code::DecimalMark, message))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn clock_times_in_hours_or_digits_are_told_from_seconds() {
        assert_eq!([&[0, 7][..], &[730], &[600, 1800]].map(mistyped_clock), [Some(7), Some(730), Some(600)]);
        assert_eq!([&[0][..], &[1800], &[1800, 25_200], &[25_207]].map(mistyped_clock), [None; 4]);
    }

    #[test]
    fn only_spans_with_no_unit_are_questioned() {
        assert_eq!(of_times(&json!({"duration": "168", "hydraulic_step": 15, "pattern_step": 60})).len(), 3);
        assert_eq!(of_times(&json!({"duration": 1800, "hydraulic_step": "15 s", "report_step": 60})), []);
    }

    #[test]
    fn shares_that_are_a_hundred_times_out_are_questioned() {
        let warnings = of_settings(&json!({"inflation": 1, "solar": {"albedo": 0.002}, "discount_rate": 0.06}));
        let messages: Vec<&str> = warnings.iter().map(|warning| warning.message.as_str()).collect();
        assert_eq!(
            messages,
            ["inflation is 100 %. If 1 % is meant, write \"1 %\"", "albedo is 0.2 %. If 20 % is meant, write \"20 %\""]
        );
    }

    #[test]
    fn a_point_is_questioned_unless_the_file_shows_that_it_is_decimal() {
        assert!(of_points("", r#"["1.200 m", 0.5, "1.1"]"#).unwrap().message.contains("If 1200 is meant"));
        assert_eq!(of_points("", r#"["1.200 m", "2.5 bar"]"#), None);
        assert_eq!(of_points("", r#"["95.200 m", "97.125 m"]"#), None);
    }
}
