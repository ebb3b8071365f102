//! The flow and head at a site over a year.

use std::collections::BTreeMap;

use super::cavitation::Outlet;
use super::seasons::Season;
use crate::economics::Tariff;
use leat_core::network::Times;
use leat_io::logger::Reading;

pub(crate) const HOURS_A_YEAR: f64 = 8760.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    /// In m³/s.
    pub flow: f64,
    /// The head that a machine may take, in metres.
    pub head: f64,
    /// The hours of a year for which it holds.
    pub hours: f64,
    /// The time-of-use multiplier of the price of energy.
    pub price_factor: f64,
    /// What multiplies the site's own load.
    pub load_factor: f64,
    /// How often it comes round in a year.
    pub times_a_year: f64,
    /// Whether the site had no flow or no head just before it.
    pub follows_stop: bool,
}

/// A site's operating points over a year. Those with no flow or no head are left out.
#[derive(Debug, Clone, Default)]
pub(crate) struct Duty {
    pub samples: Vec<Sample>,
    /// The hydraulic energy that is lost at the site in a year, before any margin.
    pub available_kwh: f64,
    /// ρg, in N/m³.
    pub specific_weight: f64,
    /// `None` where the pressure after the site is not known.
    pub outlet: Option<Outlet>,
    /// Whether the samples follow each other in time, and whether the site has stopped after the last.
    pub is_in_order: bool,
    pub ends_stopped: bool,
}

impl Duty {
    /// Scales readings to a year, and leaves `residual` metres of each head alone.
    pub fn new(readings: &[Reading], residual: f64, tariff: &Tariff, specific_weight: f64) -> Self {
        let span = readings.iter().map(|reading| reading.seconds.max(1)).sum();
        let mut duty = DutyBuilder::new(span, residual, tariff, specific_weight);
        for &reading in readings {
            duty.add(reading);
        }
        duty.finish()
    }

    pub fn with_flows_times(&self, factor: f64) -> Self {
        let samples = self.samples.iter().map(|sample| Sample { flow: sample.flow * factor, ..*sample }).collect();
        Self { samples, available_kwh: self.available_kwh * factor, ..*self }
    }

    /// One duty after another, each for its share of the year.
    pub fn of_seasons<'a>(seasons: impl Iterator<Item = (f64, &'a Self)>) -> Self {
        let mut year = Self { is_in_order: true, ..Self::default() };
        for (share, season) in seasons {
            let scaled = |sample: &Sample| Sample {
                hours: share * sample.hours,
                times_a_year: share * sample.times_a_year,
                ..*sample
            };
            year.samples.extend(season.samples.iter().map(scaled));
            year.available_kwh += share * season.available_kwh;
            year.specific_weight = season.specific_weight;
            year.outlet = year.outlet.into_iter().chain(season.outlet).min_by(|a, b| a.pressure.total_cmp(&b.pressure));
            year.is_in_order &= season.is_in_order;
            year.ends_stopped = season.ends_stopped;
        }
        year
    }

    /// The same heads in every season, with the flows multiplied by its factor.
    pub fn through_seasons(self, seasons: &[Season]) -> Self {
        let scaled: Vec<Self> = seasons.iter().map(|season| self.with_flows_times(season.factor)).collect();
        let flowing = seasons.iter().zip(&scaled).filter(|(season, _)| season.factor > 0.0);
        if seasons.is_empty() { self } else { Self::of_seasons(flowing.map(|(season, duty)| (season.share, duty))) }
    }

    /// The mean flow over the whole year, in m³/s.
    pub fn mean_flow(&self) -> f64 {
        self.samples.iter().fold(0.0, |sum, sample| sum + sample.flow * sample.hours) / HOURS_A_YEAR
    }

    /// The flow-weighted mean head, in metres.
    pub fn mean_head(&self) -> f64 {
        let energy = self.samples.iter().fold(0.0, |sum, sample| sum + sample.flow * sample.head * sample.hours);
        energy / (self.mean_flow() * HOURS_A_YEAR).max(f64::MIN_POSITIVE)
    }

    /// The largest flow and the largest head.
    pub fn peaks(&self) -> [f64; 2] {
        self.samples.iter().fold([0.0; 2], |[flow, head], sample| [sample.flow.max(flow), sample.head.max(head)])
    }

    /// The same duty with samples whose relative difference is within `width` merged, for a quick search.
    pub fn condensed(&self, width: f64) -> Self {
        Self { samples: merged(&self.samples, width), is_in_order: false, ..*self }
    }
}

/// One mean sample for each cell of a grid over ln(flow) and ln(head), whose cells are `width` wide.
/// Samples with very different loads at the site stay apart.
fn merged(samples: &[Sample], width: f64) -> Vec<Sample> {
    let mut cells: BTreeMap<[i32; 3], Sample> = BTreeMap::new();
    for sample in samples {
        let cell = [sample.flow.ln() / width, sample.head.ln() / width, 4.0 * sample.load_factor]
            .map(|place| place.floor() as i32);
        let mean = cells.entry(cell).or_insert(Sample { hours: 0.0, ..*sample });
        mean.hours += sample.hours;
        let share = sample.hours / mean.hours;
        mean.flow += share * (sample.flow - mean.flow);
        mean.head += share * (sample.head - mean.head);
        mean.price_factor += share * (sample.price_factor - mean.price_factor);
        mean.load_factor += share * (sample.load_factor - mean.load_factor);
    }
    cells.into_values().collect()
}

/// Makes a duty from one reading after another.
pub(super) struct DutyBuilder<'a> {
    duty: Duty,
    /// The seconds that all the readings stand for.
    span: u64,
    residual: f64,
    tariff: &'a Tariff,
    /// The relative difference within which samples are merged, once there are too many.
    resolution: f64,
}

impl<'a> DutyBuilder<'a> {
    /// More than two years of hourly steps.
    const MAX_SAMPLES: usize = 20_000;

    pub fn new(span: u64, residual: f64, tariff: &'a Tariff, specific_weight: f64) -> Self {
        Self {
            duty: Duty { specific_weight, is_in_order: true, ..Duty::default() },
            span,
            residual,
            tariff,
            resolution: 1e-5,
        }
    }

    pub fn add(&mut self, Reading { time_of_day, seconds, flow, head, .. }: Reading) {
        let hours = HOURS_A_YEAR * seconds.max(1) as f64 / self.span as f64;
        if flow > 0.0 && head > 0.0 {
            self.duty.available_kwh += self.duty.specific_weight * flow * head * hours / 1000.0;
        }
        // Less than this is the solver's own error.
        let is_usable = flow > 1e-7 && head - self.residual > 1e-3;
        let mut follows_stop = std::mem::replace(&mut self.duty.ends_stopped, !is_usable);
        // A single instant stands for every time of day.
        let length = if seconds == 0 { Times::DAY } else { seconds };
        for (start, part, load_factor) in self.tariff.load_steps(time_of_day, length).filter(|_| is_usable) {
            self.duty.samples.push(Sample {
                flow,
                head: head - self.residual,
                hours: hours * part as f64 / length as f64,
                price_factor: self.tariff.mean_factor(start, part),
                load_factor,
                times_a_year: 3600.0 * hours / length as f64,
                follows_stop: std::mem::take(&mut follows_stop),
            });
        }
    }

    /// If there are too many samples, merges the nearest until half of the room is free.
    pub fn limit_samples(&mut self) {
        let samples = &mut self.duty.samples;
        if samples.len() > Self::MAX_SAMPLES {
            self.duty.is_in_order = false;
            *samples = merged(samples, self.resolution);
            while samples.len() > Self::MAX_SAMPLES / 2 {
                self.resolution *= 2.0;
                *samples = merged(samples, self.resolution);
            }
        }
    }

    pub fn finish(self) -> Duty {
        Duty { is_in_order: self.duty.is_in_order && self.span > 1, ..self.duty }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_few_samples_and_its_energy() {
        // Flow and head are uniform over 10 to 30 L/s and 20 to 60 m, and independent.
        const SIDE: u32 = 300;
        let tariff = Tariff::default();
        let mut builder = DutyBuilder::new((SIDE * SIDE).into(), 0.0, &tariff, 9810.0);
        for step in 0..SIDE * SIDE {
            let [x, y] = [step / SIDE, step % SIDE].map(|index| (f64::from(index) + 0.5) / f64::from(SIDE));
            builder.add(Reading { time_of_day: 0, seconds: 1, flow: 0.01 + 0.02 * x, head: 20.0 + 40.0 * y });
            builder.limit_samples();
        }
        let duty = builder.finish();
        assert!(duty.samples.len() <= DutyBuilder::MAX_SAMPLES);
        assert!((duty.mean_flow() - 0.02).abs() < 1e-12 && (duty.mean_head() - 40.0).abs() < 1e-5);
        assert!((duty.available_kwh - 9.81 * 0.02 * 40.0 * HOURS_A_YEAR).abs() < 1e-6);
    }
}
