//! Checks that a setting is within its range.

use std::ops::RangeInclusive;

use super::values::{Gauge, Power, Time};
use crate::currency;
use leat_core::network::Network;
use leat_core::physics::Water;
use leat_core::wording::{percent, rounded};

pub const MONEY: RangeInclusive<f64> = 0.0..=1e15;
pub const PRICE: RangeInclusive<f64> = -1e6..=1e6;
pub const EFFICIENCY: RangeInclusive<f64> = 0.01..=1.0;
pub const RATE: RangeInclusive<f64> = -0.5..=1.0;
pub const HEAD: RangeInclusive<f64> = 0.0..=1e4;

/// Checks a setting that is given.
pub fn within<T: Into<f64> + Copy>(
    key: &str,
    value: Option<T>,
    range: RangeInclusive<f64>,
) -> Result<Option<T>, String> {
    match value.map(Into::into) {
        Some(number) if !range.contains(&number) => {
            let hint = match number {
                _ if *range.end() != 1.0 => String::new(),
                1.0.. => format!(". For per cent, write \"{number} %\""),
                _ if range.contains(&(100.0 * number)) => format!(". Is \"{}\" meant?", percent(100.0 * number)),
                _ => String::new(),
            };
            Err(format!("{key} is {}, and must be from {} to {}{hint}", rounded(number), range.start(), range.end()))
        }
        _ => Ok(value),
    }
}

/// The number of a setting that must be given.
pub fn checked(key: &str, value: impl Into<f64>, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = value.into();
    within(key, Some(number), range).map(|_| number)
}

/// The number of a setting, or its default.
pub fn checked_or(
    key: &str,
    value: Option<impl Into<f64>>,
    default: f64,
    range: RangeInclusive<f64>,
) -> Result<f64, String> {
    value.map_or(Ok(default), |value| checked(key, value, range))
}

/// Reads an object, and puts its key before any message.
pub fn inside<T>(key: &str, read: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    read().map_err(|message| format!("{key}: {message}"))
}

/// Reads each entry of a list that may not be empty.
pub fn each<'a, E, T>(
    key: &str,
    entries: &'a [E],
    mut read: impl FnMut(&'a E) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    if entries.is_empty() {
        return Err(format!("{key} is empty"));
    }
    entries.iter().enumerate().map(|(index, entry)| inside(&format!("{key}[{index}]"), || read(entry))).collect()
}

/// Replaces each target with its setting, if that is given and within its range.
#[macro_export]
macro_rules! take {
    ($settings:expr; $($key:ident: $range:expr => $target:expr;)*) => {$(
        if let Some(value) = $crate::native::ranges::within(stringify!($key), $settings.$key, $range)? {
            $target = f64::from(value).into();
        }
    )*};
}
pub use take;

pub fn metres(key: &str, gauge: Option<Gauge>, network: &Network) -> Result<Option<f64>, String> {
    if let Some(Gauge(crate::units::Pressure::Pascals(number @ 1e-9..1000.0))) = gauge {
        return Err(format!("{key} of {number} would be pascals. Write \"{number} m\" or \"{number} bar\""));
    }
    within(key, gauge.map(|gauge| gauge.0.metres(Water::new(&network.fluid).specific_weight())), HEAD)
}

/// The hours in a part of the day. A number alone is seconds, where hours are usually meant.
pub fn hours(key: &str, time: Option<Time>, range: RangeInclusive<f64>) -> Result<Option<f64>, String> {
    match time {
        Some(Time(seconds @ 1..=24)) => Err(format!("{key} is only {seconds} s. For hours, write \"{seconds} h\"")),
        _ => within(&format!("{key} in hours"), time.map(|time| time.0 as f64 / 3600.0), range),
    }
}

/// A number alone is watts, where kilowatts are usually meant.
pub(crate) fn likely_watts(key: &str, power: Option<Power>) -> Result<(), String> {
    match power {
        Some(Power(number @ 1e-9..100.0)) => {
            Err(format!("{key} is only {number} W. For kilowatts, write \"{number} kW\""))
        }
        _ => Ok(()),
    }
}

pub fn currency_code(written: &str) -> Result<String, String> {
    let code = currency::code(written);
    if !currency::is_code(&code) {
        return Err(format!("currency is \"{code}\", and must be a code of three letters such as \"GBP\""));
    }
    Ok(code)
}
