//! The water that an installation gives: month by month, and day by day through a record of the weather.

use super::climate::{Month, Weather};
use super::pump::Running;
use super::sizing::{Installation, Solar};
use super::sun::{Sky, YEAR_DAYS};
use crate::Warning;
use crate::wording::{count, rounded};

/// The larger arrays that are tried beside the design, as multiples of it.
const ENLARGEMENTS: [f64; 4] = [1.1, 1.25, 1.5, 2.0];

#[derive(Debug, Clone)]
pub(crate) struct Supply {
    pub households: Option<u32>,
    /// The mean days that the design was sized on.
    pub months: Vec<MeanDay>,
    pub worst_month: usize,
    /// With the design's panels, where there is a record of the weather.
    pub year: Option<Year>,
    /// The same with more panels, which can stand in for storage.
    pub enlarged: Vec<Year>,
    /// Those of the site and the equipment too.
    pub warnings: Vec<Warning>,
}

/// Light is in J/m².
#[derive(Debug, Clone, Copy)]
pub(crate) struct MeanDay {
    pub level_light: f64,
    pub tilted_light: f64,
    /// Weighted by the light on the panels. None where there is no light.
    pub cell_temperature: Option<f64>,
    /// The joules that all the panels can give.
    pub energy: f64,
    pub volume: f64,
}

/// A run through the record, taken as a cycle whose end meets its beginning. Counts are of the whole record.
#[derive(Debug, Clone)]
pub(crate) struct Year {
    pub panels: u32,
    pub days: Vec<Day>,
    pub days_short: usize,
    /// The most days short in a row, and the first of them.
    pub longest_run: Option<(usize, usize)>,
    /// The least m³ that carries the surplus of good days over every bad one. None where the whole record falls short.
    pub storage: Option<f64>,
    pub peak_flow: f64,
}

impl Year {
    /// The mean J/m² a year on the panels.
    pub fn tilted_light(&self) -> f64 {
        self.days.iter().map(|day| day.tilted_light).sum::<f64>() / (self.days.len() / YEAR_DAYS) as f64
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Day {
    pub tilted_light: f64,
    pub volume: f64,
    /// How far the storage is drawn down at the day's end.
    pub drawn: f64,
}

fn sum(skies: &[Sky], rate: impl Fn(&Sky) -> f64) -> f64 {
    skies.iter().fold(0.0, |sum, sky| sum + rate(sky) * sky.seconds)
}

impl Solar {
    /// What an installation from [`Self::size`] gives.
    pub fn supply(&self, installation: &Installation, households: Option<u32>) -> Supply {
        let Installation { duty, ref pump, panels, .. } = *installation;
        let running = pump.on(duty, self.specific_weight).expect("the pump was chosen for this duty");
        let months = self.climate.months.iter().enumerate();
        let months =
            months.map(|(month, skies)| self.mean_day(skies, panels, self.daily_volume(&running, panels, month)));
        let run = |panels| self.weather.as_ref().map(|weather| self.run(weather, &running, panels, duty.daily_volume));
        let strings = f64::from(panels) / f64::from(self.panels_in_series);
        let mut larger = ENLARGEMENTS.map(|factor| (factor * strings).ceil() as u32 * self.panels_in_series).to_vec();
        larger.dedup();
        let mut supply = Supply {
            households,
            months: months.collect(),
            worst_month: self.worst_month(&running, panels).0,
            year: run(panels),
            enlarged: larger.into_iter().filter_map(run).collect(),
            warnings: self.warnings.clone(),
        };
        supply.warnings.extend(supply.doubts(installation));
        supply
    }

    fn mean_day(&self, skies: &Month, panels: u32, volume: f64) -> MeanDay {
        let tilted_light = sum(skies, |sky| self.array.irradiance(sky));
        let weighted_temperature = sum(skies, |sky| {
            let irradiance = self.array.irradiance(sky);
            irradiance * self.array.panel.cell_temperature(irradiance, sky.air_temperature)
        });
        MeanDay {
            level_light: sum(skies, |sky| sky.global),
            tilted_light,
            cell_temperature: (tilted_light > 0.0).then(|| weighted_temperature / tilted_light),
            energy: f64::from(panels) * self.array.energy(skies),
            volume,
        }
    }

    fn run(&self, weather: &Weather, running: &Running<'_>, panels: u32, need: f64) -> Year {
        let flow = |sky: &Sky| running.flow(f64::from(panels) * self.array.output(sky));
        let volumes: Vec<f64> = weather.days.iter().map(|skies| sum(skies, flow)).collect();
        let drawn = drawdown(&volumes, need);
        let is_enough = volumes.iter().sum::<f64>() >= need * volumes.len() as f64;
        let day = |((skies, &volume), &drawn): ((&Vec<Sky>, &f64), &f64)| Day {
            tilted_light: sum(skies, |sky| self.array.irradiance(sky)),
            volume,
            drawn,
        };
        Year {
            panels,
            days: weather.days.iter().zip(&volumes).zip(&drawn).map(day).collect(),
            days_short: volumes.iter().filter(|&&volume| volume < need).count(),
            longest_run: longest_run(&volumes, need),
            storage: is_enough.then(|| drawn.iter().copied().fold(0.0, f64::max)),
            peak_flow: weather.days.iter().flatten().map(flow).fold(0.0, f64::max),
        }
    }
}

impl Supply {
    fn doubts(&self, installation: &Installation) -> Vec<Warning> {
        let (pump, need) = (&installation.pump, installation.duty.daily_volume);
        let mut warnings = Vec::new();
        if installation.throttled_head() > 0.0 {
            let message = format!(
                "{} works at {} m or more, so a valve must burn {} m at the design flow",
                pump.name,
                rounded(pump.min_head),
                rounded(installation.throttled_head())
            );
            warnings.push(Warning::new("pump_throttled", message).naming([&pump.name]));
        }
        let lean_months = self.months.iter().filter(|day| day.volume < need).count();
        if lean_months > 0 {
            let message = format!("the panels are too few for the mean day of {}", count(lean_months, "month"));
            warnings.push(Warning::new("too_few_panels", message));
        }
        if self.year.as_ref().is_some_and(|year| year.storage.is_none()) {
            let message = "over the whole weather file less is pumped than is needed, so no storage is enough";
            warnings.push(Warning::new("supply_short", message));
        }
        warnings
    }
}

/// The sequent-peak method. The record is gone through twice, so that a dry spell may span its end.
fn drawdown(volumes: &[f64], need: f64) -> Vec<f64> {
    let drawn = volumes.iter().chain(volumes).scan(0.0, |drawn: &mut f64, volume| {
        *drawn = (*drawn + need - volume).max(0.0);
        Some(*drawn)
    });
    drawn.skip(volumes.len()).collect()
}

fn longest_run(volumes: &[f64], need: f64) -> Option<(usize, usize)> {
    let (mut run, mut longest) = (0, None);
    for (day, &volume) in volumes.iter().chain(volumes).enumerate() {
        run = if volume < need { volumes.len().min(run + 1) } else { 0 };
        if run > longest.map_or(0, |(length, _)| length) {
            longest = Some((run, day + 1 - run));
        }
    }
    longest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dry_spell_may_span_the_end_of_the_record() {
        let volumes = [7.0, 30.0, 4.0, 30.0, 9.0, 6.0];
        assert_eq!(longest_run(&volumes, 10.0), Some((3, 4)));
        assert_eq!(drawdown(&volumes, 10.0), [8.0, 0.0, 6.0, 0.0, 1.0, 5.0]);
        assert_eq!([1.0, 99.0].map(|need| longest_run(&volumes, need)), [None, Some((6, 0))]);
    }

    #[test]
    fn storage_not_refilled_between_two_spells_must_cover_both() {
        assert_eq!(drawdown(&[2.0, 11.0, 2.0, 40.0], 10.0), [8.0, 7.0, 15.0, 0.0]);
    }
}
