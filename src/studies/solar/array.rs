//! The photovoltaic array: its orientation, its cell temperature and its power.

use super::climate::{Climate, Month};
use super::sun::{Direction, Sky};
use leat_core::Result;
use leat_core::monitor::Monitor;

/// The irradiance of the standard test conditions, at which a panel is rated, in W/m².
const STC_IRRADIANCE: f64 = 1000.0;
/// The cell temperature of the standard test conditions, in °C.
const STC_TEMPERATURE: f64 = 25.0;
/// The irradiance at which the nominal operating cell temperature (NOCT) is measured, in W/m².
const NOCT_IRRADIANCE: f64 = 800.0;
/// The air temperature at which the NOCT is measured, in °C.
const NOCT_AIR_TEMPERATURE: f64 = 20.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Panel {
    /// The rated power, in W.
    pub power: f64,
    pub price: f64,
    /// The share of the power lost for each kelvin that the cells warm.
    pub temperature_coefficient: f64,
    /// The NOCT, in °C.
    pub nominal_cell_temperature: f64,
    /// The share of the power that is left after soiling, wiring, mismatch and ageing.
    pub derating: f64,
}

impl Panel {
    pub(super) fn cell_temperature(&self, irradiance: f64, air_temperature: f64) -> f64 {
        air_temperature + (self.nominal_cell_temperature - NOCT_AIR_TEMPERATURE) * irradiance / NOCT_IRRADIANCE
    }

    fn output(&self, irradiance: f64, air_temperature: f64) -> f64 {
        let warming = self.cell_temperature(irradiance, air_temperature) - STC_TEMPERATURE;
        self.power * irradiance / STC_IRRADIANCE
            * (1.0 - self.temperature_coefficient * warming).max(0.0)
            * self.derating
    }
}

/// The angles that the user has fixed, in degrees, and the ground under the array.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mounting {
    pub tilt: Option<f64>,
    /// Clockwise from north.
    pub azimuth: Option<f64>,
    /// The share of the light that the ground reflects.
    pub albedo: f64,
}

/// Panels as they are mounted. Angles are in degrees.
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

    /// The array whose whole degree of tilt gives the most energy in the worst month.
    /// Near the equator it may face the pole.
    pub fn best(panel: Panel, mounting: Mounting, climate: &Climate, monitor: Monitor<'_>) -> Result<Self> {
        const VERTICAL: u32 = 90;
        let [equator, pole] = if climate.latitude < 0.0 { [0.0, 180.0] } else { [180.0, 0.0] };
        let at = |tilt, azimuth| Self::new(panel, tilt, mounting.azimuth.unwrap_or(azimuth), mounting.albedo);
        if let Some(tilt) = mounting.tilt {
            return Ok(at(tilt, equator));
        }
        let worst_month =
            |array: &Self| climate.months.iter().map(|month| array.energy(month)).fold(f64::INFINITY, f64::min);
        let stage = monitor.stage("choosing the tilt", VERTICAL.into());
        let mut best = at(0.0, equator);
        let mut best_energy = worst_month(&best);
        for tilt in 1..=VERTICAL {
            for azimuth in [equator, pole] {
                let array = at(tilt.into(), azimuth);
                let energy = worst_month(&array);
                if energy > best_energy {
                    (best, best_energy) = (array, energy);
                }
            }
            stage.advance(1)?;
        }
        Ok(best)
    }

    /// Plane-of-array irradiance, in W/m².
    pub(super) fn poa_irradiance(&self, sky: &Sky) -> f64 {
        sky.poa_irradiance(self.normal, self.albedo)
    }

    /// The power of one panel, in W.
    pub(super) fn output(&self, sky: &Sky) -> f64 {
        self.panel.output(self.poa_irradiance(sky), sky.air_temperature)
    }

    /// The energy of one panel over a month's mean day, in J.
    pub(super) fn energy(&self, month: &Month) -> f64 {
        month.iter().map(|sky| self.output(sky) * sky.seconds).sum()
    }
}
