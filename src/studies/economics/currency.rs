//! Currencies and price years, which are never mixed without a stated rate.

use leat_io::currency::Currency;
use std::collections::BTreeMap;

use super::rough_rate;
use leat_core::{Error, Result};

/// The money that a study is reckoned in.
#[derive(Debug, Clone)]
pub(crate) struct Money {
    pub currency: Currency,
    /// The yearly rise that brings an older price to the price year.
    pub inflation: f64,
    /// What one unit of each other currency is worth.
    pub exchange_rates: BTreeMap<String, f64>,
}

impl Money {
    /// What multiplies a price in `other`. `source` names where that price comes from.
    pub fn factor(&self, other: &Currency, source: &str) -> Result<f64> {
        let (ours, theirs) = (&self.currency.code, &other.code);
        let rate = if ours == theirs { Some(1.0) } else { self.exchange_rates.get(theirs).copied() };
        let rate = rate.ok_or_else(|| {
            Error::input(format!(
                "{source} is in {theirs} and the study is in {ours}. Give the {ours} that one {theirs} is worth \
                 in the setting exchange_rates.{theirs}"
            ))
        })?;
        Ok(rate * self.inflation_since(other.year))
    }

    /// As [`Self::factor`], but a rough exchange rate stands in for one that is not given.
    pub fn rough_factor(&self, other: &Currency) -> Option<f64> {
        let given =
            if self.currency.code == other.code { Some(1.0) } else { self.exchange_rates.get(&other.code).copied() };
        Some(given.or_else(|| rough_rate(&self.currency.code, &other.code))? * self.inflation_since(other.year))
    }

    fn inflation_since(&self, year: i32) -> f64 {
        (1.0 + self.inflation).powi(self.currency.year - year)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_foreign_price_needs_a_rate() {
        let currency = |code: &str, year| Currency { code: code.into(), year };
        let money =
            Money { currency: currency("GBP", 2012), inflation: 0.1, exchange_rates: [("EUR".into(), 0.8)].into() };
        assert!((money.factor(&currency("EUR", 2010), "").unwrap() - 0.968).abs() < 1e-12);
        assert!(
            money.factor(&currency("USD", 2012), "the quote").unwrap_err().to_string().contains("the quote is in USD")
        );
    }
}
