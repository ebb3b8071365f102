//! Solar geometry, the decomposition of GHI into beam and diffuse, and transposition to the plane of the array.

use std::f64::consts::TAU;

use leat_core::network::Times;
use leat_io::weather::YEAR_DAYS;

pub(super) const DAY: f64 = Times::DAY as f64;
/// In W/m².
const SOLAR_CONSTANT: f64 = 1367.0;

/// A unit vector: east, north and up.
pub(super) type Direction = [f64; 3];

/// The sun's path across the sky on one day.
#[derive(Debug, Clone, Copy)]
pub(super) struct SunPath {
    latitude: f64,
    declination: f64,
    /// Extraterrestrial normal irradiance, in W/m².
    pub extraterrestrial: f64,
}

impl SunPath {
    /// At a latitude in degrees, with 1 January as day 0. The declination is Cooper's.
    pub fn new(latitude: f64, day: usize) -> Self {
        let turn = |days: usize| TAU * days as f64 / YEAR_DAYS as f64;
        Self {
            latitude: latitude.to_radians(),
            declination: 23.45f64.to_radians() * turn(285 + day).sin(),
            extraterrestrial: SOLAR_CONSTANT * (1.0 + 0.033 * turn(day + 1).cos()),
        }
    }

    /// The seconds from solar noon to sunset.
    pub fn half_day(&self) -> f64 {
        (-self.latitude.tan() * self.declination.tan()).clamp(-1.0, 1.0).acos() / TAU * DAY
    }

    /// The direction of the sun at a time in seconds after solar noon.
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

/// The seconds by which apparent solar time is ahead of mean solar time, by Spencer's series.
pub(super) fn equation_of_time(day: usize) -> f64 {
    let angle = TAU * day as f64 / YEAR_DAYS as f64;
    let radians = 0.000_007_5 + 0.001_868 * angle.cos()
        - 0.032_077 * angle.sin()
        - 0.014_615 * (2.0 * angle).cos()
        - 0.040_849 * (2.0 * angle).sin();
    radians * DAY / TAU
}

/// The sky during one time step.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sky {
    /// The length of the step.
    pub seconds: f64,
    pub sun: Direction,
    /// Direct normal irradiance, in W/m².
    pub dni: f64,
    /// Diffuse horizontal irradiance, in W/m².
    pub dhi: f64,
    /// Global horizontal irradiance, in W/m².
    pub ghi: f64,
    /// In °C.
    pub air_temperature: f64,
}

impl Sky {
    /// Plane-of-array (POA) irradiance in W/m², by the isotropic sky model. With angle of incidence θ and tilt β:
    ///
    /// POA = DNI·cos θ + DHI·(1 + cos β)/2 + GHI·albedo·(1 − cos β)/2
    pub fn poa_irradiance(&self, normal: Direction, albedo: f64) -> f64 {
        let incidence: f64 = normal.iter().zip(self.sun).map(|(a, b)| a * b).sum();
        let sky_view_factor = (1.0 + normal[2]) / 2.0;
        self.dni * incidence.max(0.0) + self.dhi * sky_view_factor + self.ghi * albedo * (1.0 - sky_view_factor)
    }
}

/// The diffuse fraction of a month's GHI at its clearness index, by Liu and Jordan.
pub(super) fn monthly_diffuse_fraction(clearness: f64) -> f64 {
    (1.39 + clearness * (-4.03 + clearness * (5.53 - 3.11 * clearness))).clamp(0.0, 1.0)
}

/// The diffuse fraction of an hour's GHI at its clearness index, by Erbs, Klein and Duffie.
pub(super) fn hourly_diffuse_fraction(clearness: f64) -> f64 {
    match clearness {
        ..=0.22 => 1.0 - 0.09 * clearness,
        0.8.. => 0.165,
        k => 0.9511 + k * (-0.1604 + k * (4.388 + k * (-16.638 + 12.336 * k))),
    }
}
