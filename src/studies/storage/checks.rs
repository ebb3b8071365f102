//! The checks that storage studies share.

use std::ops::RangeInclusive;

use crate::economics::Finance;
use crate::storage::cycle::SHORTEST_STROKE;
use leat_core::network::Fluid;
use leat_core::wording::rounded;
use leat_io::native::ranges::{RATE, checked, checked_or, inside, within};
use leat_io::native::settings::Water;
use leat_io::native::values::{Length, Share, Time};

/// Of a pipe, in metres.
pub(crate) const BORE: RangeInclusive<f64> = 0.005..=20.0;
/// In velocity heads.
pub(crate) const MINOR_LOSS: RangeInclusive<f64> = 0.0..=1e4;

/// The seconds to fill or drain a store. A number alone is seconds, where hours are usually meant.
pub(crate) fn stroke_time(key: &str, Time(seconds): Time) -> Result<f64, String> {
    match seconds as f64 {
        short if short < SHORTEST_STROKE => Err(format!("{key} is only {short} s. For hours, write \"{short} h\"")),
        seconds => Ok(seconds),
    }
}

/// The friction formulas hold up to a twentieth of the bore.
pub(crate) fn roughness(Length(height): Length, bore: f64) -> Result<f64, String> {
    if height > 0.05 * bore {
        let (height, bore) = (rounded(height), rounded(bore));
        return Err(format!("a roughness of {height} m is too much for a bore of {bore} m. Is \"{height} mm\" meant?"));
    }
    checked("roughness", height, 0.0..=1.0)
}

pub(crate) fn fluid(water: Option<&Water>) -> Result<Fluid, String> {
    let fluid = water.cloned().map_or_else(Fluid::default, Water::read);
    inside("water", || {
        checked("temperature", fluid.temperature, 0.0..=100.0)?;
        checked("gravity", fluid.gravity, 1.0..=30.0)?;
        within("density", fluid.density, 500.0..=5000.0)?;
        within("the kinematic viscosity in cSt", fluid.viscosity.map(|viscosity| 1e6 * viscosity), 0.1..=100.0)?;
        Ok(fluid)
    })
}

/// Prices and costs stay as they are, so the discount rate is a real one.
pub(crate) fn finance(years: Option<u32>, discount_rate: Option<Share>) -> Result<Finance, String> {
    Ok(Finance {
        years: within("years", years, 1.0..=100.0)?.unwrap_or(50),
        discount_rate: checked_or("discount_rate", discount_rate, 0.06, RATE)?,
        price_escalation: 0.0,
        cost_escalation: 0.0,
    })
}
