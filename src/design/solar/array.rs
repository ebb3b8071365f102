//! The panels: which way they face, how warm they run and what power they give.

use super::climate::{Climate, Month};
use super::sun::{Direction, Sky};

/// A panel's rating is at this many W/m², with its cells at this many °C.
const RATED_AT: (f64, f64) = (1000.0, 25.0);
/// Its nominal operating cell temperature is at this many W/m², in air at this many °C.
const NOMINAL_AT: (f64, f64) = (800.0, 20.0);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Panel {
    /// Rated, in watts.
    pub power: f64,
    pub price: f64,
    /// The share of the power lost for each kelvin that the cells warm.
    pub temperature_coefficient: f64,
    pub nominal_cell_temperature: f64,
    /// The share left after dust, wiring, mismatch and ageing.
    pub derating: f64,
}

impl Panel {
    pub(super) fn cell_temperature(&self, irradiance: f64, air_temperature: f64) -> f64 {
        air_temperature + (self.nominal_cell_temperature - NOMINAL_AT.1) * irradiance / NOMINAL_AT.0
    }

    fn output(&self, irradiance: f64, air_temperature: f64) -> f64 {
        let warming = self.cell_temperature(irradiance, air_temperature) - RATED_AT.1;
        self.power * irradiance / RATED_AT.0 * (1.0 - self.temperature_coefficient * warming).max(0.0) * self.derating
    }
}

/// What is settled about the panels' stand. Angles are in degrees.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mounting {
    pub tilt: Option<f64>,
    /// Clockwise from north.
    pub azimuth: Option<f64>,
    /// The share of the light that the ground reflects.
    pub albedo: f64,
}

/// Panels as they are mounted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Array {
    pub panel: Panel,
    pub tilt: f64,
    pub azimuth: f64,
    pub albedo: f64,
    normal: Direction,
}

impl Array {
    fn new(panel: Panel, tilt: f64, azimuth: f64, albedo: f64) -> Self {
        let ((lean, up), (east, north)) = (tilt.to_radians().sin_cos(), azimuth.to_radians().sin_cos());
        Self { panel, tilt, azimuth, albedo, normal: [lean * east, lean * north, up] }
    }

    /// At the whole degree of tilt that gives the most in the worst month. Near the equator that may face the pole.
    pub fn best(panel: Panel, mounting: Mounting, climate: &Climate) -> Self {
        let [equator, pole] = if climate.latitude < 0.0 { [0.0, 180.0] } else { [180.0, 0.0] };
        let at = |tilt, azimuth| Self::new(panel, tilt, mounting.azimuth.unwrap_or(azimuth), mounting.albedo);
        if let Some(tilt) = mounting.tilt {
            return at(tilt, equator);
        }
        let worst_month =
            |array: &Self| climate.months.iter().map(|month| array.energy(month)).fold(f64::INFINITY, f64::min);
        let level = at(0.0, equator);
        let tilted = (1..=90).flat_map(|tilt| [equator, pole].map(|azimuth| at(tilt.into(), azimuth)));
        let scored = tilted.map(|array| (worst_month(&array), array));
        scored.fold((worst_month(&level), level), |best, next| if next.0 > best.0 { next } else { best }).1
    }

    /// W/m² on the panels.
    pub(super) fn irradiance(&self, sky: &Sky) -> f64 {
        sky.on_plane(self.normal, self.albedo)
    }

    /// The watts from one panel.
    pub(super) fn output(&self, sky: &Sky) -> f64 {
        self.panel.output(self.irradiance(sky), sky.air_temperature)
    }

    /// The joules from one panel in a month's mean day.
    pub(super) fn energy(&self, month: &Month) -> f64 {
        month.iter().map(|sky| self.output(sky) * sky.seconds).sum()
    }
}
