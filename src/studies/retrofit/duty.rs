//! The flow and head at a site over a year.

use std::collections::BTreeMap;

use crate::economics::Tariff;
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
}

/// A site's operating points over a year. Those with no flow or no head are left out.
#[derive(Debug, Clone, Default)]
pub(crate) struct Duty {
    pub samples: Vec<Sample>,
    /// The hydraulic energy that is lost at the site in a year, before any margin.
    pub available_kwh: f64,
    /// ρg, in N/m³.
    pub specific_weight: f64,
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

    /// The same duty with samples that lie within a few per cent of each other merged, for a quick search.
    pub fn condensed(&self) -> Self {
        Self { samples: merged(&self.samples, 0.05), ..*self }
    }
}

/// One mean sample for each cell of a grid over ln(flow) and ln(head), whose cells are `width` wide.
fn merged(samples: &[Sample], width: f64) -> Vec<Sample> {
    let mut cells: BTreeMap<[i32; 2], Sample> = BTreeMap::new();
    for sample in samples {
        let cell = [sample.flow, sample.head].map(|value| (value.ln() / width).floor() as i32);
        let mean = cells.entry(cell).or_insert(Sample { hours: 0.0, ..*sample });
        mean.hours += sample.hours;
        let share = sample.hours / mean.hours;
        mean.flow += share * (sample.flow - mean.flow);
        mean.head += share * (sample.head - mean.head);
        mean.price_factor += share * (sample.price_factor - mean.price_factor);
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
        Self { duty: Duty { specific_weight, ..Duty::default() }, span, residual, tariff, resolution: 1e-5 }
    }

    pub fn add(&mut self, Reading { time_of_day, seconds, flow, head }: Reading) {
        if flow > 0.0 && head > 0.0 {
            let hours = HOURS_A_YEAR * seconds.max(1) as f64 / self.span as f64;
            self.duty.available_kwh += self.duty.specific_weight * flow * head * hours / 1000.0;
            // Less than this is the solver's own error.
            if flow > 1e-7 && head - self.residual > 1e-3 {
                let price_factor = self.tariff.mean_factor(time_of_day, seconds);
                self.duty.samples.push(Sample { flow, head: head - self.residual, hours, price_factor });
            }
        }
    }

    /// If there are too many samples, merges the nearest until half of the room is free.
    pub fn limit_samples(&mut self) {
        let samples = &mut self.duty.samples;
        if samples.len() > Self::MAX_SAMPLES {
            *samples = merged(samples, self.resolution);
            while samples.len() > Self::MAX_SAMPLES / 2 {
                self.resolution *= 2.0;
                *samples = merged(samples, self.resolution);
            }
        }
    }

    pub fn finish(self) -> Duty {
        self.duty
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_few_samples_and_its_energy() {
        // Flow and head are uniform over 10 to 30 L/s and 20 to 60 m, and independent.
        const SIDE: u32 = 300;
        let tariff = Tariff { bands: Vec::new(), export_price: 0.1, import_price: 0.2, time_of_use: Vec::new() };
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
