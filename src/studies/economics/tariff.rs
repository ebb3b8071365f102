//! What a kilowatt-hour earns.

use leat_core::network::Times;
use leat_io::tariff::{Band, Period};

/// Prices are for each kWh.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tariff {
    /// Paid on all that is generated, by the plant's capacity. In rising order.
    pub bands: Vec<Band>,
    /// Paid on what is not used at the site.
    pub export_price: f64,
    /// Saved on what is.
    pub import_price: f64,
    /// What multiplies the export and import prices. Empty, or covering the day.
    pub time_of_use: Vec<Period>,
    /// What multiplies the site's load in each equal part of the day. Empty for a steady load.
    pub load_profile: Vec<f64>,
    /// Whether exports are set against the site's own use over the year.
    pub is_net_metered: bool,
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

    /// The parts of a stretch of time in which the load is steady: each start, length and factor. Times are in seconds.
    pub fn load_steps(&self, start: u64, seconds: u64) -> impl Iterator<Item = (u64, u64, f64)> {
        let (mut now, end, parts) = (start, start + seconds, self.load_profile.len() as u64);
        std::iter::from_fn(move || {
            let (next, factor) = match Times::DAY.checked_div(parts) {
                Some(part) => (end.min((now / part + 1) * part), self.load_profile[(now / part % parts) as usize]),
                None => (end, 1.0),
            };
            let begin = std::mem::replace(&mut now, next);
            (begin < end).then_some((begin % Times::DAY, next - begin, factor))
        })
    }

    pub fn mean_load_factor(&self) -> f64 {
        let steps = self.load_steps(0, Times::DAY);
        steps.map(|(_, seconds, factor)| factor * seconds as f64).sum::<f64>() / Times::DAY as f64
    }

    /// What an hour earns at this output, before time of use and the generation price. Both are in kW.
    pub fn hourly_value(&self, output: f64, site_load: f64) -> f64 {
        let used = output.min(site_load);
        used * self.import_price + (output - used) * self.export_price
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
            ..Tariff::default()
        };
        assert_eq!([15e3, 18e3, 101e3].map(|capacity| tariff.generation_price(capacity)), [0.207, 0.198, 0.0]);
        assert_eq!(
            [(0, 3600), (22 * 3600, 7200), (0, 0)].map(|(start, seconds)| tariff.mean_factor(start, seconds)),
            [0.5, 1.25, 1.5]
        );
        assert_eq!(tariff.hourly_value(10.0, 4.0), 3.5);
    }
}
