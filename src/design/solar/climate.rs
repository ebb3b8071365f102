//! A site's sunlight: from twelve monthly figures, or from a record of its weather.

use std::f64::consts::TAU;

use super::sun::{Course, DAY, Sky, YEAR_DAYS, hourly_diffuse_share, monthly_diffuse_share, sundial_lead};
use crate::physics::JOULES_PER_KWH;
use crate::wording::rounded;

pub(crate) struct CalendarMonth {
    pub name: &'static str,
    pub days: usize,
    /// Klein's day, whose sun above the air is the month's mean. 1 January is day 0.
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

/// The kelvins by which the air is warmer in sunlight than over the whole day.
pub(crate) const DAYTIME_WARMING: f64 = 3.0;
/// No month anywhere is clearer than this.
const CLEAREST: f64 = 0.85;
const STEPS_IN_DAYLIGHT: usize = 48;
/// The sine of the sun's height below which a beam cannot be told from light on the level.
const LOW_SUN: f64 = 0.065;

/// One month's means. The light, the clearness or both are given.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MonthlyFigures {
    /// J/m² a day on the level.
    pub light: Option<f64>,
    /// That light as a share of the light above the air.
    pub clearness: Option<f64>,
    pub air_temperature: f64,
}

/// The skies of a month, whose seconds add up to the daylight of one mean day.
pub(super) type Month = Vec<Sky>;

/// What a design is sized on.
#[derive(Debug, Clone)]
pub(crate) struct Climate {
    /// Degrees north.
    pub latitude: f64,
    /// Whether it is a record's own hours, and not mean days.
    pub is_measured: bool,
    pub(super) months: Vec<Month>,
}

impl Climate {
    /// Each month is one mean day. Its beam is steady and its diffuse light follows the sun's height,
    /// so that a day's sum on a tilted plane is that of Liu and Jordan's formula.
    pub fn of_months(latitude: f64, figures: &[MonthlyFigures]) -> Result<Self, String> {
        let months = MONTHS.iter().zip(figures).map(|(month, figures)| mean_day(latitude, month, figures));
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

fn mean_day(latitude: f64, month: &CalendarMonth, figures: &MonthlyFigures) -> Result<Month, String> {
    let course = Course::new(latitude, month.mean_day);
    let seconds = 2.0 * course.half_day() / STEPS_IN_DAYLIGHT as f64;
    if seconds == 0.0 {
        return Ok(Month::new());
    }
    let suns = (0..STEPS_IN_DAYLIGHT).map(|step| course.direction((step as f64 + 0.5) * seconds - course.half_day()));
    let above_air = suns.clone().map(|sun| course.irradiance * sun[2] * seconds).sum::<f64>();
    let passed = figures.light.map(|light| light / above_air).or(figures.clearness).unwrap_or_default();
    if passed > CLEAREST {
        return Err(format!(
            "{} would have {:.0} % of the {} kWh/m² a day that arrives above the air at latitude {latitude}. \
             Check the unit, and that a southern latitude is negative",
            month.name,
            100.0 * passed,
            rounded(above_air / JOULES_PER_KWH),
        ));
    }
    let diffuse_share = monthly_diffuse_share(figures.clearness.unwrap_or(passed));
    let facing_sun = passed * course.irradiance;
    let sky = |sun: [f64; 3]| Sky {
        seconds,
        sun,
        beam: facing_sun * (1.0 - diffuse_share),
        diffuse: facing_sun * sun[2] * diffuse_share,
        global: facing_sun * sun[2],
        air_temperature: figures.air_temperature + DAYTIME_WARMING,
    };
    Ok(suns.map(sky).collect())
}

/// One row of a weather record. Irradiances are in W/m².
#[derive(Debug, Clone, Copy)]
pub(crate) struct Observation {
    pub global: f64,
    /// On a plane that faces the sun.
    pub beam: Option<f64>,
    pub diffuse: Option<f64>,
    pub air_temperature: f64,
}

impl Observation {
    /// The seconds after midnight, by the record's clock, around which its light is centred.
    pub fn middle_of_light(record: &[Self], start: f64, step: f64) -> f64 {
        /// Brighter light counts for no more, or cloudy afternoons would move the middle.
        const DAYLIGHT: f64 = 150.0;
        let (sine, cosine) = record.iter().enumerate().fold((0.0, 0.0), |(sine, cosine), (row, observation)| {
            let angle = TAU * (start + row as f64 * step) / DAY;
            let weight = observation.global.min(DAYLIGHT);
            (sine + weight * angle.sin(), cosine + weight * angle.cos())
        });
        f64::atan2(sine, cosine).rem_euclid(TAU) / TAU * DAY
    }

    fn sky(&self, course: &Course, after_noon: f64, seconds: f64) -> Sky {
        let Self { global, air_temperature, .. } = *self;
        let sun = course.direction(after_noon);
        let diffuse = match (self.diffuse, self.beam) {
            (Some(diffuse), _) => diffuse,
            (None, Some(beam)) => (global - beam * sun[2].max(0.0)).max(0.0),
            (None, None) if sun[2] < LOW_SUN => global,
            (None, None) => global * hourly_diffuse_share(global / (course.irradiance * sun[2])),
        };
        let beam = self.beam.unwrap_or(((global - diffuse) / sun[2].max(LOW_SUN)).clamp(0.0, course.irradiance));
        Sky { seconds, sun, beam, diffuse, global, air_temperature }
    }
}

/// One or more whole years of weather.
#[derive(Debug, Clone)]
pub(crate) struct Weather {
    /// Where it comes from, for a report.
    pub source: String,
    pub latitude: f64,
    /// The daylight of each day from 1 January.
    pub(super) days: Vec<Vec<Sky>>,
}

impl Weather {
    /// `record` is whole years at even steps. Its first row is `start` seconds into a year by local mean solar time.
    /// What runs past the last year's end comes round to the first's beginning.
    pub fn new(source: String, latitude: f64, record: &[Observation], start: f64, step: f64) -> Self {
        let mut days = vec![Vec::new(); (record.len() as f64 * step / DAY).round() as usize];
        let is_lit = |(_, observation): &(usize, &Observation)| observation.global > 0.0;
        for (row, observation) in record.iter().enumerate().filter(is_lit) {
            let time = start + row as f64 * step;
            let day = (time / DAY).floor().rem_euclid(days.len() as f64) as usize;
            let after_noon = time.rem_euclid(DAY) - DAY / 2.0 + sundial_lead(day % YEAR_DAYS);
            days[day].push(observation.sky(&Course::new(latitude, day % YEAR_DAYS), after_noon, step));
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
