//! Where the sun is, and how much of its light falls on a tilted plane.

use std::f64::consts::TAU;

use crate::network::Times;

pub(super) const DAY: f64 = Times::DAY as f64;
/// A year has no leap day here, as in a typical-year weather file.
pub(crate) const YEAR_DAYS: usize = 365;
/// W/m².
const SOLAR_CONSTANT: f64 = 1367.0;

/// A unit vector: east, north and up.
pub(super) type Direction = [f64; 3];

/// The sun's course across the sky on one day.
#[derive(Debug, Clone, Copy)]
pub(super) struct Course {
    latitude: f64,
    declination: f64,
    /// W/m² above the air, facing the sun.
    pub irradiance: f64,
}

impl Course {
    /// At a latitude in degrees, with 1 January as day 0. The declination is Cooper's.
    pub fn new(latitude: f64, day: usize) -> Self {
        let turn = |days: usize| TAU * days as f64 / YEAR_DAYS as f64;
        Self {
            latitude: latitude.to_radians(),
            declination: 23.45f64.to_radians() * turn(285 + day).sin(),
            irradiance: SOLAR_CONSTANT * (1.0 + 0.033 * turn(day + 1).cos()),
        }
    }

    /// The seconds from solar noon to sunset.
    pub fn half_day(&self) -> f64 {
        (-self.latitude.tan() * self.declination.tan()).clamp(-1.0, 1.0).acos() / TAU * DAY
    }

    /// At a time in seconds after solar noon.
    pub fn direction(&self, after_noon: f64) -> Direction {
        let (sin_hour, cos_hour) = (TAU * after_noon / DAY).sin_cos();
        let (sin_latitude, cos_latitude) = self.latitude.sin_cos();
        let (sin_declination, cos_declination) = self.declination.sin_cos();
        [
            -cos_declination * sin_hour,
            cos_latitude * sin_declination - sin_latitude * cos_declination * cos_hour,
            sin_latitude * sin_declination + cos_latitude * cos_declination * cos_hour,
        ]
    }
}

/// The seconds by which a sundial is ahead of mean time: Spencer's equation of time.
pub(super) fn sundial_lead(day: usize) -> f64 {
    let angle = TAU * day as f64 / YEAR_DAYS as f64;
    let radians = 0.000_007_5 + 0.001_868 * angle.cos()
        - 0.032_077 * angle.sin()
        - 0.014_615 * (2.0 * angle).cos()
        - 0.040_849 * (2.0 * angle).sin();
    radians * DAY / TAU
}

/// The sky during a short time. Irradiances are in W/m².
#[derive(Debug, Clone, Copy)]
pub(super) struct Sky {
    pub seconds: f64,
    pub sun: Direction,
    /// On a plane that faces the sun.
    pub beam: f64,
    /// On the level, as is `global`.
    pub diffuse: f64,
    pub global: f64,
    /// °C.
    pub air_temperature: f64,
}

impl Sky {
    /// The irradiance on a plane under an evenly bright sky, above ground that reflects `albedo`.
    pub fn on_plane(&self, normal: Direction, albedo: f64) -> f64 {
        let incidence: f64 = normal.iter().zip(self.sun).map(|(a, b)| a * b).sum();
        let sky_in_view = (1.0 + normal[2]) / 2.0;
        self.beam * incidence.max(0.0) + self.diffuse * sky_in_view + self.global * albedo * (1.0 - sky_in_view)
    }
}

/// The diffuse share of a month's light at its clearness, by Liu and Jordan.
pub(super) fn monthly_diffuse_share(clearness: f64) -> f64 {
    (1.39 + clearness * (-4.03 + clearness * (5.53 - 3.11 * clearness))).clamp(0.0, 1.0)
}

/// The diffuse share of an hour's light, by Erbs, Klein and Duffie.
pub(super) fn hourly_diffuse_share(clearness: f64) -> f64 {
    match clearness {
        ..=0.22 => 1.0 - 0.09 * clearness,
        0.8.. => 0.165,
        k => 0.9511 + k * (-0.1604 + k * (4.388 + k * (-16.638 + 12.336 * k))),
    }
}
