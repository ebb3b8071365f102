//! The bands and periods of a tariff, as files state them.

use leat_core::network::Times;
use leat_core::wording::{clock, rounded};

/// Capacities are in watts.
#[derive(Debug, Clone, Copy)]
pub struct Band {
    pub above: f64,
    pub up_to: f64,
    pub price: f64,
}

/// Seconds from midnight. It may run past midnight.
#[derive(Debug, Clone, Copy)]
pub struct Period {
    pub from: u64,
    pub to: u64,
    pub factor: f64,
}

impl Period {
    fn length(&self) -> u64 {
        (self.to + Times::DAY - self.from % Times::DAY - 1) % Times::DAY + 1
    }

    /// How much of the time from an earlier midnight until `time` it covers, give or take a constant.
    pub fn covered_until(&self, time: u64) -> u64 {
        let since_start = time + Times::DAY - self.from % Times::DAY;
        since_start / Times::DAY * self.length() + (since_start % Times::DAY).min(self.length())
    }
}

/// Refuses bands that overlap or leave a gap.
pub fn check_bands(bands: &[Band]) -> Result<(), String> {
    let kilowatts = |watts: f64| format!("{} kW", rounded(watts / 1e3));
    bands.iter().try_fold(0.0, |reached, band| match () {
        _ if band.above > reached => {
            Err(format!("the tariff has a gap from {} to {}", kilowatts(reached), kilowatts(band.above)))
        }
        _ if band.above < reached || band.up_to <= band.above => {
            Err(format!("the tariff's bands overlap or are out of order at {}", kilowatts(band.above.min(band.up_to))))
        }
        _ => Ok(band.up_to),
    })?;
    Ok(())
}

/// Refuses periods that do not cover the day exactly once.
pub fn check_periods(periods: &[Period]) -> Result<(), String> {
    let mut periods: Vec<Period> =
        periods.iter().map(|period| Period { from: period.from % Times::DAY, ..*period }).collect();
    periods.sort_by_key(|period| period.from);
    for (index, period) in periods.iter().enumerate() {
        let next = periods.get(index + 1).map_or(periods[0].from + Times::DAY, |next| next.from);
        let end = period.from + period.length();
        let [first, second] = [end.min(next), end.max(next)].map(|time| clock(time % Times::DAY));
        match end.cmp(&next) {
            std::cmp::Ordering::Less => return Err(format!("the tariff has a gap from {first} to {second}")),
            std::cmp::Ordering::Greater => {
                return Err(format!("the tariff has two prices from {first} to {second}"));
            }
            std::cmp::Ordering::Equal => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn period(from: u64, to: u64, factor: f64) -> Period {
        Period { from: from * 3600, to: to * 3600, factor }
    }

    #[test]
    fn gaps_and_overlaps_are_named() {
        assert_eq!(check_periods(&[period(0, 24, 1.0)]), Ok(()));
        assert_eq!(
            check_periods(&[period(7, 22, 1.0), period(23, 7, 1.0)]),
            Err("the tariff has a gap from 22:00 to 23:00".into())
        );
        assert_eq!(
            check_periods(&[period(6, 23, 1.0), period(23, 7, 1.0)]),
            Err("the tariff has two prices from 6:00 to 7:00".into())
        );
        let bands = [Band { above: 0.0, up_to: 15e3, price: 0.2 }, Band { above: 20e3, up_to: 50e3, price: 0.1 }];
        assert_eq!(check_bands(&bands), Err("the tariff has a gap from 15 kW to 20 kW".into()));
    }
}
