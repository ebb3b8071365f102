//! The flow and head at a site over a year.

use std::collections::BTreeMap;

use crate::economics::Tariff;

pub(crate) const HOURS_A_YEAR: f64 = 8760.0;

/// The flow through a site and the head lost there, for `seconds` from a time of day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reading {
    pub time_of_day: u64,
    /// Zero for a single instant.
    pub seconds: u64,
    pub flow: f64,
    pub head: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub flow: f64,
    /// What a machine may take.
    pub head: f64,
    /// In a year.
    pub hours: f64,
    /// By the time of use.
    pub price_factor: f64,
}

/// Only the samples with both flow and head.
#[derive(Debug, Clone, Default)]
pub(crate) struct Duty {
    pub samples: Vec<Sample>,
    /// The hydraulic energy that is lost at the site in a year, before any margin.
    pub available_kwh: f64,
    /// ρg.
    pub specific_weight: f64,
}

impl Duty {
    /// Scales readings to a year, and leaves `residual` metres of each head alone.
    pub fn new(readings: &[Reading], residual: f64, tariff: &Tariff, specific_weight: f64) -> Self {
        let span: u64 = readings.iter().map(|reading| reading.seconds.max(1)).sum();
        let mut duty = Self { specific_weight, ..Self::default() };
        for &Reading { time_of_day, seconds, flow, head } in
            readings.iter().filter(|reading| reading.flow > 0.0 && reading.head > 0.0)
        {
            let hours = HOURS_A_YEAR * seconds.max(1) as f64 / span as f64;
            duty.available_kwh += specific_weight * flow * head * hours / 1000.0;
            // Less than this is the solver's own error.
            if flow > 1e-7 && head - residual > 1e-3 {
                duty.samples.push(Sample {
                    flow,
                    head: head - residual,
                    hours,
                    price_factor: tariff.mean_factor(time_of_day, seconds),
                });
            }
        }
        duty
    }

    pub fn with_flows_times(&self, factor: f64) -> Self {
        let samples = self.samples.iter().map(|sample| Sample { flow: sample.flow * factor, ..*sample }).collect();
        Self { samples, available_kwh: self.available_kwh * factor, ..*self }
    }

    /// Over the whole year.
    pub fn mean_flow(&self) -> f64 {
        self.samples.iter().fold(0.0, |sum, sample| sum + sample.flow * sample.hours) / HOURS_A_YEAR
    }

    /// Weighted by the flow.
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
        let mut cells: BTreeMap<[i32; 2], Sample> = BTreeMap::new();
        for sample in &self.samples {
            let cell = [sample.flow, sample.head].map(|value| (value.ln() / 0.05).floor() as i32);
            let mean = cells.entry(cell).or_insert(Sample { hours: 0.0, ..*sample });
            mean.hours += sample.hours;
            let share = sample.hours / mean.hours;
            mean.flow += share * (sample.flow - mean.flow);
            mean.head += share * (sample.head - mean.head);
            mean.price_factor += share * (sample.price_factor - mean.price_factor);
        }
        Self { samples: cells.into_values().collect(), ..*self }
    }
}
