//! The water that an installation gives: month by month, and day by day through a weather record.

use super::climate::{Month, Weather};
use super::pump::OperatingPump;
use super::site::SolarSite;
use super::sizing::Installation;
use super::sun::Sky;
use leat_core::monitor::Monitor;
use leat_core::wording::{Quantity, count, text};
use leat_core::{Code, Result, Warning};
use leat_io::weather::YEAR_DAYS;

/// The larger arrays that are tried beside the design, as multiples of it.
const ENLARGEMENTS: [f64; 4] = [1.1, 1.25, 1.5, 2.0];

#[derive(Debug, Clone)]
pub(crate) struct Supply {
    /// The mean days that the design was sized on.
    pub months: Vec<MeanDay>,
    /// The month that gives the least water. January is 0.
    pub worst_month: usize,
    /// The design's run through the weather record, if there is one.
    pub run: Option<WeatherRun>,
    /// The same with more panels, which can stand in for storage.
    pub enlarged: Vec<WeatherRun>,
    /// These include the warnings of the site and the equipment.
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct MeanDay {
    /// Global horizontal irradiation, in J/m².
    pub ghi: f64,
    /// Plane-of-array irradiation, in J/m².
    pub poa: f64,
    /// In °C, weighted by the plane-of-array irradiance. `None` in a polar night.
    pub cell_temperature: Option<f64>,
    /// The energy that the whole array can give, in J.
    pub energy: f64,
    /// The volume that can be pumped, in m³.
    pub volume: f64,
}

/// A run through the weather record, taken as a cycle whose end meets its beginning. Counts are of the whole record.
#[derive(Debug, Clone)]
pub(crate) struct WeatherRun {
    pub panels: u32,
    /// The cost of the installation with this many panels.
    pub cost: f64,
    pub days: Vec<Day>,
    /// The plane-of-array irradiation of a mean year, in J/m².
    pub annual_poa: f64,
    /// The mean daily volume, in m³.
    pub mean_volume: f64,
    /// The least daily volume, in m³.
    pub least_volume: f64,
    /// The number of days that give less than the demand.
    pub days_short: usize,
    pub longest_shortage: Option<Shortage>,
    /// The least storage that covers every deficit, in m³. `None` if the whole record falls short of the demand.
    pub storage: Option<f64>,
    /// Each household's share of `storage`, in m³.
    pub storage_per_household: Option<f64>,
    /// In m³/s.
    pub peak_flow: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Day {
    /// Plane-of-array irradiation, in J/m².
    pub poa: f64,
    /// The volume that can be pumped, in m³.
    pub volume: f64,
    /// How far that is below the demand, in m³.
    pub deficit: f64,
    /// How far the storage is drawn down at the day's end, in m³.
    pub drawdown: f64,
}

/// Consecutive days that each give less than the demand.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Shortage {
    /// The record's first day is 0.
    pub first_day: usize,
    pub days: usize,
}

/// The integral of a rate over time.
fn integrate(skies: &[Sky], rate: impl Fn(&Sky) -> f64) -> f64 {
    skies.iter().fold(0.0, |sum, sky| sum + rate(sky) * sky.seconds)
}

impl SolarSite {
    /// What an installation from [`Self::size`] gives.
    pub fn supply(&self, installation: &Installation, households: Option<u32>, monitor: Monitor<'_>) -> Result<Supply> {
        let Installation { duty, ref pump, panels, .. } = *installation;
        let operating = pump.on(duty, self.specific_weight).expect("the pump was chosen for this duty");
        let months = self.climate.months.iter().enumerate();
        let months =
            months.map(|(month, skies)| self.mean_day(skies, panels, self.daily_volume(&operating, panels, month)));
        let mut supply = Supply {
            months: months.collect(),
            worst_month: self.worst_month(&operating, panels).0,
            run: None,
            enlarged: Vec::new(),
            warnings: self.warnings.clone(),
        };
        if let Some(weather) = &self.weather {
            let strings = f64::from(panels) / f64::from(self.panels_in_series);
            let mut larger =
                ENLARGEMENTS.map(|factor| (factor * strings).ceil() as u32 * self.panels_in_series).to_vec();
            larger.dedup();
            let stage = monitor.stage("running the weather", 1 + larger.len() as u64);
            let run = |panels| {
                let run = self.run(weather, installation, &operating, panels, households);
                stage.advance(1).map(|()| run)
            };
            supply.run = Some(run(panels)?);
            supply.enlarged = larger.into_iter().map(run).collect::<Result<_>>()?;
        }
        supply.add_warnings(installation);
        Ok(supply)
    }

    fn mean_day(&self, skies: &Month, panels: u32, volume: f64) -> MeanDay {
        let poa = integrate(skies, |sky| self.array.poa_irradiance(sky));
        let weighted_temperature = integrate(skies, |sky| {
            let irradiance = self.array.poa_irradiance(sky);
            irradiance * self.array.panel.cell_temperature(irradiance, sky.air_temperature)
        });
        MeanDay {
            ghi: integrate(skies, |sky| sky.ghi),
            poa,
            cell_temperature: (poa > 0.0).then(|| weighted_temperature / poa),
            energy: f64::from(panels) * self.array.energy(skies),
            volume,
        }
    }

    /// Runs the installation's pump through the record, with `panels` in place of the installation's own.
    fn run(
        &self,
        weather: &Weather,
        installation: &Installation,
        operating: &OperatingPump<'_>,
        panels: u32,
        households: Option<u32>,
    ) -> WeatherRun {
        let demand = installation.duty.daily_volume;
        let flow = |sky: &Sky| operating.flow(f64::from(panels) * self.array.output(sky));
        let volumes: Vec<f64> = weather.days.iter().map(|skies| integrate(skies, flow)).collect();
        let drawdowns = drawdown(&volumes, demand);
        let mut days = Vec::with_capacity(volumes.len());
        for ((skies, &volume), &drawdown) in weather.days.iter().zip(&volumes).zip(&drawdowns) {
            let poa = integrate(skies, |sky| self.array.poa_irradiance(sky));
            days.push(Day { poa, volume, deficit: (demand - volume).max(0.0), drawdown });
        }
        let total: f64 = volumes.iter().sum();
        let storage = (total >= demand * volumes.len() as f64).then(|| drawdowns.iter().copied().fold(0.0, f64::max));
        WeatherRun {
            panels,
            cost: installation.cost() + f64::from(panels - installation.panels) * self.array.panel.price,
            annual_poa: days.iter().map(|day| day.poa).sum::<f64>() / (days.len() / YEAR_DAYS) as f64,
            days,
            mean_volume: total / volumes.len() as f64,
            least_volume: volumes.iter().copied().fold(f64::INFINITY, f64::min),
            days_short: volumes.iter().filter(|&&volume| volume < demand).count(),
            longest_shortage: longest_shortage(&volumes, demand),
            storage,
            storage_per_household: storage.zip(households).map(|(volume, households)| volume / f64::from(households)),
            peak_flow: weather.days.iter().flatten().map(flow).fold(0.0, f64::max),
        }
    }
}

impl WeatherRun {
    /// The length of the longest shortage, in days.
    pub fn longest_shortage_days(&self) -> usize {
        self.longest_shortage.map_or(0, |shortage| shortage.days)
    }
}

impl Supply {
    fn add_warnings(&mut self, installation: &Installation) {
        let (pump, demand) = (&installation.pump, installation.duty.daily_volume);
        if installation.throttled_head() > 0.0 {
            let message = text!(
                "{} works at {} or more, so a valve must burn {} at the design flow",
                &pump.name,
                Quantity::Length.of(pump.min_head),
                Quantity::Length.of(installation.throttled_head())
            );
            self.warnings.push(Warning::new(Code::PumpThrottled, message).naming([&pump.name]));
        }
        let short_months = self.months.iter().filter(|day| day.volume < demand).count();
        if short_months > 0 {
            let message = format!("the panels are too few for the mean day of {}", count(short_months, "month"));
            self.warnings.push(Warning::new(Code::TooFewPanels, message));
        }
        if self.run.as_ref().is_some_and(|run| run.storage.is_none()) {
            let message = "over the whole weather file less is pumped than is needed, so no storage is enough";
            self.warnings.push(Warning::new(Code::SupplyShort, message));
        }
    }
}

/// The sequent-peak method. The record is gone through twice, so that a dry spell may span its end.
fn drawdown(volumes: &[f64], demand: f64) -> Vec<f64> {
    let drawn = volumes.iter().chain(volumes).scan(0.0, |drawn: &mut f64, volume| {
        *drawn = (*drawn + demand - volume).max(0.0);
        Some(*drawn)
    });
    drawn.skip(volumes.len()).collect()
}

fn longest_shortage(volumes: &[f64], demand: f64) -> Option<Shortage> {
    let (mut run, mut longest) = (0, None::<Shortage>);
    for (day, &volume) in volumes.iter().chain(volumes).enumerate() {
        run = if volume < demand { volumes.len().min(run + 1) } else { 0 };
        if run > longest.map_or(0, |shortage| shortage.days) {
            longest = Some(Shortage { first_day: day + 1 - run, days: run });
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
        assert_eq!(longest_shortage(&volumes, 10.0), Some(Shortage { first_day: 4, days: 3 }));
        assert_eq!(drawdown(&volumes, 10.0), [8.0, 0.0, 6.0, 0.0, 1.0, 5.0]);
        assert_eq!(
            [1.0, 99.0].map(|demand| longest_shortage(&volumes, demand)),
            [None, Some(Shortage { first_day: 0, days: 6 })]
        );
    }

    #[test]
    fn storage_not_refilled_between_two_spells_must_cover_both() {
        assert_eq!(drawdown(&[2.0, 11.0, 2.0, 40.0], 10.0), [8.0, 7.0, 15.0, 0.0]);
    }
}
