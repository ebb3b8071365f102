//! The properties of water at a temperature.

use super::FOOT;
use crate::network::{Constants, DarcyFormula, Fluid};

/// Everything that a law needs besides its own component.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Water {
    pub density: f64,
    /// Kinematic, in m²/s.
    pub viscosity: f64,
    pub gravity: f64,
    pub darcy_formula: DarcyFormula,
    pub constants: Constants,
}

impl Water {
    pub fn new(fluid: &Fluid) -> Self {
        let density = fluid.density.unwrap_or_else(|| density(fluid.temperature));
        Self {
            density,
            viscosity: fluid.viscosity.unwrap_or_else(|| dynamic_viscosity(fluid.temperature) / density),
            gravity: fluid.gravity,
            darcy_formula: fluid.darcy_formula,
            constants: fluid.constants,
        }
    }

    /// ρg: the pascals in a metre of head, and the watts in a metre at 1 m³/s.
    pub fn specific_weight(&self) -> f64 {
        self.density * self.gravity
    }

    /// The gauge pressure, in metres, at which it boils at sea level.
    pub fn vapour_pressure_head(&self, celsius: f64) -> f64 {
        (vapour_pressure(celsius) / self.specific_weight() - self.atmospheric_head()).min(0.0)
    }

    /// The pressure of the standard atmosphere, in metres.
    pub fn atmospheric_head(&self) -> f64 {
        101_325.0 / self.specific_weight()
    }

    /// The r in h = r·Q² for `coefficient` velocity heads in a bore of `diameter`.
    pub fn minor_resistance(&self, coefficient: f64, diameter: f64) -> f64 {
        let per_velocity_head = match self.constants {
            Constants::Exact => 8.0 / (std::f64::consts::PI.powi(2) * self.gravity),
            Constants::Epanet => 0.02517 / FOOT,
        };
        per_velocity_head * coefficient / diameter.powi(4)
    }
}

/// Kell (1975), at atmospheric pressure, from 0 to 100 °C.
fn density(celsius: f64) -> f64 {
    let terms = [999.839_52, 16.945_176, -7.987_040_1e-3, -46.170_461e-6, 105.563_02e-9, -280.542_53e-12];
    terms.iter().rev().fold(0.0, |sum, term| sum * celsius + term) / (1.0 + 16.879_85e-3 * celsius)
}

/// Kestin, Sokolov and Wakeham (1978), relative to 1.0016 mPa·s at 20 °C.
fn dynamic_viscosity(celsius: f64) -> f64 {
    let below = 20.0 - celsius;
    let series = 1.2378 + below * (-1.303e-3 + below * (3.06e-6 + below * 2.55e-8));
    1.0016e-3 * 10f64.powf(below / (celsius + 96.0) * series)
}

/// Buck (1996), in pascals.
fn vapour_pressure(celsius: f64) -> f64 {
    611.21 * ((18.678 - celsius / 234.5) * celsius / (257.14 + celsius)).exp()
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_near;
    use super::*;

    #[test]
    fn properties_match_the_iapws_tables() {
        for (celsius, rho, mu) in
            [(4.0, 999.97, 1.5673), (10.0, 999.70, 1.3059), (40.0, 992.22, 0.6527), (80.0, 971.79, 0.3540)]
        {
            let water = Water::new(&Fluid { temperature: celsius, ..Fluid::default() });
            assert_near(water.density, rho, 2e-5);
            assert_near(water.viscosity * water.density, mu * 1e-3, 3e-3);
        }
    }

    #[test]
    fn vapour_pressure_matches_the_steam_tables() {
        for (celsius, pascals) in [(5.0, 872.6), (20.0, 2339.3), (50.0, 12_352.0), (90.0, 70_182.0)] {
            assert_near(vapour_pressure(celsius), pascals, 1e-3);
        }
    }

    #[test]
    fn stated_properties_win() {
        let water = Water::new(&Fluid { density: Some(1025.0), viscosity: Some(2e-6), ..Fluid::default() });
        assert_eq!((water.density, water.viscosity), (1025.0, 2e-6));
    }
}
