//! Questions prices and exchange rates that look like slips.

use super::Assumptions;
use super::turbines::estimate_currency;
use crate::economics::rough_rate;
use leat_core::wording::rounded;
use leat_core::{Code, Warning};

/// No tariff pays more than this for a kWh, in EUR.
const HIGHEST_PRICE: f64 = 1.2;
/// An exchange rate within this factor of the rough one is not questioned.
const USUAL_SWING: f64 = 1.22;
/// Nor is one within this factor, unless its inverse fits.
const WIDEST_SWING: f64 = 5.0;

pub(super) fn warnings(assumptions: &Assumptions) -> Vec<Warning> {
    let (tariff, money) = (&assumptions.tariff, &assumptions.money);
    let code = &money.currency.code;
    let mut warnings = Vec::new();
    // A given rate may itself be the slip, so it is used only for a currency that has no rough one.
    if let Some(euro) = rough_rate(code, "EUR").or(money.rough_factor(&estimate_currency())) {
        let bands = tariff.bands.iter().map(|band| ("a price in tariff_bands", band.price));
        let prices = [("export_price", tariff.export_price), ("import_price", tariff.import_price)];
        for (key, price) in prices.into_iter().chain(bands).filter(|&(_, price)| price > HIGHEST_PRICE * euro) {
            let message = format!(
                "{key} is {} {code} for each kWh, which is far above any usual price. If that is in cents, write {}; if it is for each MWh, write {}",
                rounded(price),
                rounded(price / 100.0),
                rounded(price / 1000.0)
            );
            warnings.push(Warning::new(Code::SuspectPrice, message));
        }
    }
    for (other, &rate) in &money.exchange_rates {
        let Some(usual) = rough_rate(code, other) else { continue };
        let is_within = |rate: f64, swing: f64| (usual / swing..=usual * swing).contains(&rate);
        let looks_inverted =
            !is_within(rate, USUAL_SWING) && (usual * rate).ln().abs() < 0.5 * (rate / usual).ln().abs();
        if looks_inverted || !is_within(rate, WIDEST_SWING) {
            let hint = if looks_inverted {
                format!(" If it is inverted, write {}.", rounded(1.0 / rate))
            } else {
                String::new()
            };
            let message = format!(
                "the exchange rate says that 1 {other} is {} {code}, where about {} is usual.{hint} Every cost in {other} depends on it",
                rounded(rate),
                rounded(usual)
            );
            warnings.push(Warning::new(Code::SuspectExchangeRate, message));
        }
    }
    warnings
}
