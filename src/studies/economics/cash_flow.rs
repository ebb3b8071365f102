//! Net cash by year, and the measures taken from it.

use leat_core::physics::search;

/// Year 0 is the day of the investment; every other amount falls at the end of its year.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct CashFlow(pub Vec<f64>);

impl CashFlow {
    pub fn present_value(&self, rate: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |later, cash| cash + later / (1.0 + rate))
    }

    pub fn cumulative(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.iter().scan(0.0, |total, cash| {
            *total += cash;
            Some(*total)
        })
    }

    /// The highest rate at which the present value falls through zero, from −99 % up.
    pub fn internal_rate(&self) -> Option<f64> {
        let rates = (0..=150).map(|step| 0.01 * 1.1f64.powi(step) - 1.0);
        let mut brackets = rates.clone().zip(rates.skip(1));
        let falls = |&(low, high): &(f64, f64)| self.present_value(low) > 0.0 && self.present_value(high) <= 0.0;
        let (low, high) = brackets.by_ref().filter(falls).last()?;
        search::root([low, high], |rate| self.present_value(rate))
    }

    /// The years after which the cumulative cash stays at or above zero.
    pub fn break_even(&self) -> Option<f64> {
        match self.cumulative().enumerate().filter(|&(_, total)| total < 0.0).last() {
            Some((year, owed)) => self.0.get(year + 1).map(|next| year as f64 - owed / next),
            None => Some(0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_return_gives_the_closed_form() {
        let cash = CashFlow(vec![-100.0, 0.0, 121.0]);
        assert!((cash.internal_rate().unwrap() - 0.1).abs() < 1e-10);
        assert!((cash.present_value(0.05) - (121.0 / 1.1025 - 100.0)).abs() < 1e-10);
        assert_eq!(cash.break_even(), Some(1.0 + 100.0 / 121.0));
    }

    #[test]
    fn a_project_that_only_loses_has_no_rate_and_never_breaks_even() {
        let cash = CashFlow(vec![-100.0, -1.0, -1.0]);
        assert_eq!((cash.internal_rate(), cash.break_even()), (None, None));
    }
}
