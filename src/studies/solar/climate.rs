//! A site's solar resource, from twelve monthly means or from a weather record.

use super::sun::{DAY, Sky, SunPath, equation_of_time, hourly_diffuse_fraction, monthly_diffuse_fraction};
use leat_core::physics::JOULES_PER_KWH;
use leat_core::wording::rounded;
use leat_io::weather::{Observation, WeatherRecord, YEAR_DAYS};

pub(crate) struct CalendarMonth {
    pub name: &'static str,
    pub days: usize,
    /// Klein's average day, whose extraterrestrial irradiation is the month's mean. 1 January is day 0.
    mean_day: usize,
}

pub(crate) const MONTHS: [CalendarMonth; 12] = {
    const fn month(name: &'static str, days: usize, mean_day: usize) -> CalendarMonth {
        CalendarMonth { name, days, mean_day }
    }
    [
        month("January", 31, 16),
        month("February", 28, 46),
        month("March", 31, 74),
        month("April", 30, 104),
        month("May", 31, 134),
        month("June", 30, 161),
        month("July", 31, 197),
        month("August", 31, 227),
        month("September", 30, 257),
        month("October", 31, 287),
        month("November", 30, 317),
        month("December", 31, 343),
    ]
};

/// The kelvins by which the air is warmer in daylight than over the whole day.
pub(crate) const DAYTIME_WARMING: f64 = 3.0;
/// No month anywhere has a higher clearness index.
const MAX_CLEARNESS: f64 = 0.85;
const STEPS_IN_DAYLIGHT: usize = 48;
/// The sine of the solar elevation below which the DNI cannot be derived from horizontal irradiances.
const LOW_SUN: f64 = 0.065;

/// One month's means. The GHI, the clearness index or both are given.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MonthlyMeans {
    /// Global horizontal irradiation, in J/m² a day.
    pub ghi: Option<f64>,
    /// The GHI as a share of the extraterrestrial irradiation.
    pub clearness: Option<f64>,
    /// In °C, over day and night.
    pub air_temperature: f64,
}

/// The skies of a month, whose seconds add up to the daylight of one mean day.
pub(super) type Month = Vec<Sky>;

/// The skies that a design is sized on.
#[derive(Debug, Clone)]
pub(crate) struct Climate {
    /// Degrees north.
    pub latitude: f64,
    /// Whether the skies are a weather record's own time steps, and not mean days.
    pub is_measured: bool,
    pub(super) months: Vec<Month>,
}

impl Climate {
    /// Each month is one mean day. Its DNI is constant and its DHI follows the solar elevation,
    /// so that a day's sum on a tilted plane is that of Liu and Jordan's formula.
    pub fn of_months(latitude: f64, means: &[MonthlyMeans]) -> Result<Self, String> {
        let months = MONTHS.iter().zip(means).map(|(month, means)| mean_day(latitude, month, means));
        Ok(Self { latitude, is_measured: false, months: months.collect::<Result<_, _>>()? })
    }

    /// Each month keeps all its hours, so that dull and bright days count as they came.
    pub fn of_weather(weather: &Weather) -> Self {
        let mut months = vec![Month::new(); MONTHS.len()];
        for (day, skies) in weather.days.iter().enumerate() {
            let month = Weather::date(day).0;
            let days = (MONTHS[month].days * weather.years()) as f64;
            months[month].extend(skies.iter().map(|sky| Sky { seconds: sky.seconds / days, ..*sky }));
        }
        Self { latitude: weather.latitude, is_measured: true, months }
    }
}

fn mean_day(latitude: f64, month: &CalendarMonth, means: &MonthlyMeans) -> Result<Month, String> {
    let path = SunPath::new(latitude, month.mean_day);
    let seconds = 2.0 * path.half_day() / STEPS_IN_DAYLIGHT as f64;
    if seconds == 0.0 {
        return Ok(Month::new());
    }
    let suns = (0..STEPS_IN_DAYLIGHT).map(|step| path.direction((step as f64 + 0.5) * seconds - path.half_day()));
    let extraterrestrial = suns.clone().map(|sun| path.extraterrestrial * sun[2] * seconds).sum::<f64>();
    let clearness = means.ghi.map(|ghi| ghi / extraterrestrial).or(means.clearness).unwrap_or_default();
    if clearness > MAX_CLEARNESS {
        return Err(format!(
            "{} would have {:.0} % of the {} kWh/m² a day that arrives above the air at latitude {latitude}. \
             Check the unit, and that a southern latitude is negative",
            month.name,
            100.0 * clearness,
            rounded(extraterrestrial / JOULES_PER_KWH),
        ));
    }
    let diffuse_fraction = monthly_diffuse_fraction(means.clearness.unwrap_or(clearness));
    let normal_irradiance = clearness * path.extraterrestrial;
    let sky = |sun: [f64; 3]| Sky {
        seconds,
        sun,
        dni: normal_irradiance * (1.0 - diffuse_fraction),
        dhi: normal_irradiance * sun[2] * diffuse_fraction,
        ghi: normal_irradiance * sun[2],
        air_temperature: means.air_temperature + DAYTIME_WARMING,
    };
    Ok(suns.map(sky).collect())
}

/// Completes an observation: a missing DHI comes from the DNI or by Erbs's correlation, and a missing DNI from the DHI.
fn observed_sky(observation: &Observation, path: &SunPath, after_noon: f64, seconds: f64) -> Sky {
    let Observation { ghi, air_temperature, .. } = *observation;
    let sun = path.direction(after_noon);
    let dhi = match (observation.dhi, observation.dni) {
        (Some(dhi), _) => dhi,
        (None, Some(dni)) => (ghi - dni * sun[2].max(0.0)).max(0.0),
        (None, None) if sun[2] < LOW_SUN => ghi,
        (None, None) => ghi * hourly_diffuse_fraction(ghi / (path.extraterrestrial * sun[2])),
    };
    let dni = observation.dni.unwrap_or(((ghi - dhi) / sun[2].max(LOW_SUN)).clamp(0.0, path.extraterrestrial));
    Sky { seconds, sun, dni, dhi, ghi, air_temperature }
}

/// One or more whole years of weather, day by day.
#[derive(Debug, Clone)]
pub(crate) struct Weather {
    /// Where it comes from, for a report.
    pub source: String,
    pub latitude: f64,
    /// The daylight of each day from 1 January.
    pub(super) days: Vec<Vec<Sky>>,
}

impl Weather {
    /// Observations that run past the end of the last year wrap round to the start of the first.
    pub fn new(record: WeatherRecord) -> Self {
        let WeatherRecord { source, latitude, observations, start, step } = record;
        let mut days = vec![Vec::new(); (observations.len() as f64 * step / DAY).round() as usize];
        for (row, observation) in observations.iter().enumerate().filter(|(_, observation)| observation.ghi > 0.0) {
            let time = start + row as f64 * step;
            let day = (time / DAY).floor().rem_euclid(days.len() as f64) as usize;
            let after_noon = time.rem_euclid(DAY) - DAY / 2.0 + equation_of_time(day % YEAR_DAYS);
            days[day].push(observed_sky(observation, &SunPath::new(latitude, day % YEAR_DAYS), after_noon, step));
        }
        Self { source, latitude, days }
    }

    pub fn years(&self) -> usize {
        self.days.len() / YEAR_DAYS
    }

    /// The month, from 0, and the day in it, from 1, of one of a record's days.
    pub fn date(day: usize) -> (usize, usize) {
        let (mut month, mut left) = (0, day % YEAR_DAYS);
        while left >= MONTHS[month].days {
            left -= MONTHS[month].days;
            month += 1;
        }
        (month, left + 1)
    }
}
