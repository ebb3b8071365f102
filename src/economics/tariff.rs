//! What a kilowatt-hour earns.

use crate::network::Times;
use crate::wording::{clock, rounded};

/// Prices are for each kWh.
#[derive(Debug, Clone)]
pub(crate) struct Tariff {
    /// Paid on all that is generated, by the plant's capacity. In rising order.
    pub bands: Vec<Band>,
    /// Paid on what is not used at the site.
    pub export_price: f64,
    /// Saved on what is.
    pub import_price: f64,
    /// What multiplies the export and import prices. Empty, or covering the day.
    pub time_of_use: Vec<Period>,
}

/// Capacities are in watts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Band {
    pub above: f64,
    pub up_to: f64,
    pub price: f64,
}

/// Seconds from midnight. It may run past midnight.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Period {
    pub from: u64,
    pub to: u64,
    pub factor: f64,
}

impl Period {
    fn length(&self) -> u64 {
        (self.to + Times::DAY - self.from % Times::DAY - 1) % Times::DAY + 1
    }

    /// How much of the time from an earlier midnight until `time` it covers, give or take a constant.
    fn covered_until(&self, time: u64) -> u64 {
        let since_start = time + Times::DAY - self.from % Times::DAY;
        since_start / Times::DAY * self.length() + (since_start % Times::DAY).min(self.length())
    }
}

impl Tariff {
    /// Nothing is paid above the last band.
    pub fn generation_price(&self, capacity: f64) -> f64 {
        self.bands.iter().find(|band| capacity <= band.up_to * (1.0 + 1e-9)).map_or(0.0, |band| band.price)
    }

    /// The mean time-of-use factor over `seconds` from a time of day; over the whole day for none.
    pub fn mean_factor(&self, start: u64, seconds: u64) -> f64 {
        if self.time_of_use.is_empty() {
            return 1.0;
        }
        let seconds = if seconds == 0 { Times::DAY } else { seconds };
        let covered = |period: &Period| (period.covered_until(start + seconds) - period.covered_until(start)) as f64;
        self.time_of_use.iter().map(|period| period.factor * covered(period)).sum::<f64>() / seconds as f64
    }

    /// The highest time-of-use factor, if there is a lower one too.
    pub fn peak_factor(&self) -> Option<f64> {
        let factors = || self.time_of_use.iter().map(|period| period.factor);
        factors().reduce(f64::max).filter(|&peak| factors().any(|factor| factor < peak))
    }

    /// What an hour earns at this output, before time of use and the generation price. Both are in kW.
    pub fn hourly_value(&self, output: f64, site_load: f64) -> f64 {
        let used = output.min(site_load);
        used * self.import_price + (output - used) * self.export_price
    }

    pub fn check_bands(bands: &[Band]) -> Result<(), String> {
        let kilowatts = |watts: f64| format!("{} kW", rounded(watts / 1e3));
        bands.iter().try_fold(0.0, |reached, band| match () {
            _ if band.above > reached => {
                Err(format!("the tariff has a gap from {} to {}", kilowatts(reached), kilowatts(band.above)))
            }
            _ if band.above < reached || band.up_to <= band.above => Err(format!(
                "the tariff's bands overlap or are out of order at {}",
                kilowatts(band.above.min(band.up_to))
            )),
            _ => Ok(band.up_to),
        })?;
        Ok(())
    }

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
}

#[cfg(test)]
mod tests {
    use super::*;

    fn period(from: u64, to: u64, factor: f64) -> Period {
        Period { from: from * 3600, to: to * 3600, factor }
    }

    #[test]
    fn prices_follow_capacity_time_and_use() {
        let tariff = Tariff {
            bands: vec![
                Band { above: 0.0, up_to: 15e3, price: 0.207 },
                Band { above: 15e3, up_to: 100e3, price: 0.198 },
            ],
            export_price: 0.25,
            import_price: 0.5,
            time_of_use: vec![period(7, 23, 2.0), period(23, 7, 0.5)],
        };
        assert_eq!([15e3, 18e3, 101e3].map(|capacity| tariff.generation_price(capacity)), [0.207, 0.198, 0.0]);
        assert_eq!(
            [(0, 3600), (22 * 3600, 7200), (0, 0)].map(|(start, seconds)| tariff.mean_factor(start, seconds)),
            [0.5, 1.25, 1.5]
        );
        assert_eq!(tariff.hourly_value(10.0, 4.0), 3.5);
    }

    #[test]
    fn gaps_and_overlaps_are_named() {
        assert_eq!(Tariff::check_periods(&[period(0, 24, 1.0)]), Ok(()));
        assert_eq!(
            Tariff::check_periods(&[period(7, 22, 1.0), period(23, 7, 1.0)]),
            Err("the tariff has a gap from 22:00 to 23:00".into())
        );
        assert_eq!(
            Tariff::check_periods(&[period(6, 23, 1.0), period(23, 7, 1.0)]),
            Err("the tariff has two prices from 6:00 to 7:00".into())
        );
        let bands = [Band { above: 0.0, up_to: 15e3, price: 0.2 }, Band { above: 20e3, up_to: 50e3, price: 0.1 }];
        assert_eq!(Tariff::check_bands(&bands), Err("the tariff has a gap from 15 kW to 20 kW".into()));
    }
}
