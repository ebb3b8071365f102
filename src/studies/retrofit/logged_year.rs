//! How far a log stands for a year: the months that it covers, and what each of them yields.

use serde::Serialize;

use super::{Assumptions, Duty, SizedSite};
use leat_core::network::Times;
use leat_core::wording::{count, percent};
use leat_core::{Code, Warning};
use leat_io::logger::{Log, Reading};

const DAY: f64 = Times::DAY as f64;
const MONTHS: [(&str, f64); 12] = [
    ("January", 31.0),
    ("February", 28.0),
    ("March", 31.0),
    ("April", 30.0),
    ("May", 31.0),
    ("June", 30.0),
    ("July", 31.0),
    ("August", 31.0),
    ("September", 30.0),
    ("October", 31.0),
    ("November", 30.0),
    ("December", 31.0),
];
/// A month counts as covered if this many of its days are logged.
const LEAST_DAYS: f64 = 7.0;
/// A log that covers this many months has seen every season.
const ENOUGH_MONTHS: usize = 10;
/// The share by which uneven cover of the months may move the energy without a warning.
const TOLERATED_BIAS: f64 = 0.02;

/// A log, and its site's yield in each month.
#[derive(Debug)]
pub(crate) struct LoggedYear {
    pub log: Log,
    /// The months that have readings, from January on. A log with no dates has none.
    pub months: Vec<MonthYield>,
}

/// One month of the calendar, with its readings of every year together. Its energies are for the whole month.
#[derive(Debug, Serialize)]
pub(crate) struct MonthYield {
    /// From 1 for January.
    pub month: usize,
    pub logged_days: f64,
    pub mean_flow_m3s: f64,
    pub available_kwh: f64,
    pub energy_kwh: f64,
}

impl MonthYield {
    fn new(month: usize, readings: &[Reading], sized: &SizedSite, assumptions: &Assumptions) -> Self {
        let terms = &sized.site.terms;
        let duty = Duty::new(readings, terms.residual_head, &assumptions.tariff, sized.duty.specific_weight);
        let energy = sized.project_on(&duty, 1.0, assumptions).energy_kwh;
        let seconds: f64 = readings.iter().map(|reading| reading.seconds as f64).sum();
        let volume: f64 = readings.iter().map(|reading| reading.flow * reading.seconds as f64).sum();
        let share_of_year = MONTHS[month - 1].1 / 365.0;
        Self {
            month,
            logged_days: seconds / DAY,
            mean_flow_m3s: volume / seconds,
            available_kwh: share_of_year * duty.available_kwh,
            energy_kwh: share_of_year * energy,
        }
    }

    pub fn name(&self) -> &'static str {
        MONTHS[self.month - 1].0
    }

    fn days(&self) -> f64 {
        MONTHS[self.month - 1].1
    }
}

/// The first three letters of each month's name.
pub(super) fn month_labels() -> [String; 12] {
    MONTHS.map(|(name, _)| name[..3].into())
}

impl LoggedYear {
    pub fn new(log: Log, site: &SizedSite, assumptions: &Assumptions) -> Self {
        let mut readings: [Vec<Reading>; 12] = Default::default();
        for interval in &log.intervals {
            if let Some(month) = interval.month() {
                readings[month].push(interval.reading());
            }
        }
        let logged = (1..).zip(&readings).filter(|(_, readings)| !readings.is_empty());
        let months = logged.map(|(month, readings)| MonthYield::new(month, readings, site, assumptions)).collect();
        Self { log, months }
    }

    pub fn days(&self) -> f64 {
        self.log.seconds() as f64 / DAY
    }

    /// Warns if the log misses a season, or has so much more of some months than of others that its mean is biased.
    pub fn season_warning(&self) -> Option<Warning> {
        let covered = match self.months.len() {
            0 => (self.days() * 12.0 / 365.0) as usize,
            _ => self.months.iter().filter(|month| month.logged_days >= LEAST_DAYS).count(),
        };
        if covered >= ENOUGH_MONTHS {
            return self.bias_warning();
        }
        let length = match self.days().round() as usize {
            0 => "less than a day".into(),
            days => count(days, "day"),
        };
        let names: Vec<&str> = self.months.iter().map(MonthYield::name).collect();
        let months = match &names[..] {
            [] => String::new(),
            [only] => format!(", in {only},"),
            [others @ .., last] => format!(", in {} and {last},", others.join(", ")),
        };
        let message = format!(
            "the log covers only {length}{months} and is scaled to a year. The flow in another season may differ, so \
             log a whole year or compare it with a year of meter readings"
        );
        Some(Warning::new(Code::OneSeason, message))
    }

    fn bias_warning(&self) -> Option<Warning> {
        let mean_power = |weight: fn(&MonthYield) -> f64| {
            let total: f64 = self.months.iter().map(|month| weight(month) * month.available_kwh / month.days()).sum();
            total / self.months.iter().map(weight).sum::<f64>()
        };
        let bias = mean_power(MonthYield::days) / mean_power(|month| month.logged_days) - 1.0;
        let message = format!(
            "the log has more of some months than of others. With each month given its own share of the year, the \
             available energy would be {} {}. Study whole years to avoid that",
            percent(bias.abs()),
            if bias > 0.0 { "higher" } else { "lower" }
        );
        (bias.abs() > TOLERATED_BIAS).then(|| Warning::new(Code::OneSeason, message))
    }
}
