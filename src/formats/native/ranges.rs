//! Checks that a setting is within its range.

use std::ops::RangeInclusive;

use super::values::{Gauge, Power};
use crate::network::Network;
use crate::physics::Water;
use crate::wording::rounded;

pub(super) const MONEY: RangeInclusive<f64> = 0.0..=1e15;
pub(super) const HEAD: RangeInclusive<f64> = 0.0..=1e4;

/// Checks a setting that is given.
pub(super) fn within<T: Into<f64> + Copy>(
    key: &str,
    value: Option<T>,
    range: RangeInclusive<f64>,
) -> Result<Option<T>, String> {
    match value.map(Into::into) {
        Some(number) if !range.contains(&number) => {
            let hint = if *range.end() == 1.0 && number > 1.0 {
                format!(". For per cent, write \"{number} %\"")
            } else {
                String::new()
            };
            Err(format!("{key} is {}, and must be from {} to {}{hint}", rounded(number), range.start(), range.end()))
        }
        _ => Ok(value),
    }
}

/// Replaces each target with its setting, if that is given and within its range.
macro_rules! take {
    ($settings:expr; $($key:ident: $range:expr => $target:expr;)*) => {$(
        if let Some(value) = $crate::formats::native::ranges::within(stringify!($key), $settings.$key, $range)? {
            $target = f64::from(value).into();
        }
    )*};
}
pub(super) use take;

pub(super) fn metres(key: &str, gauge: Option<Gauge>, network: &Network) -> Result<Option<f64>, String> {
    if let Some(Gauge(crate::formats::units::Pressure::Pascals(number @ 1e-9..1000.0))) = gauge {
        return Err(format!("{key} of {number} would be pascals. Write \"{number} m\" or \"{number} bar\""));
    }
    within(key, gauge.map(|gauge| gauge.0.metres(Water::new(&network.fluid).specific_weight())), HEAD)
}

/// A number alone is watts, where kilowatts are usually meant.
pub(super) fn likely_watts(key: &str, power: Option<Power>) -> Result<(), String> {
    match power {
        Some(Power(number @ 1e-9..100.0)) => {
            Err(format!("{key} is only {number} W. For kilowatts, write \"{number} kW\""))
        }
        _ => Ok(()),
    }
}
