//! The speed of a pressure wave in a full, thin-walled pipe that is anchored throughout (Korteweg's formula).
//!
//! With the water's bulk modulus K and density ρ, the wall's modulus E and Poisson's ratio ν, the bore D and the
//! wall's thickness e:
//!
//! ```text
//! a = √( (K/ρ) / (1 + (1 − ν²)·K·D / (E·e)) )
//! ```

use super::Water;
use crate::network::PipeMaterial;

/// Of water at 20 °C, in Pa.
const BULK_MODULUS: f64 = 2.19e9;

struct Elasticity {
    /// The short-term modulus, in Pa. A plastic's long-term modulus is far lower, and does not apply to a surge.
    modulus: f64,
    poisson_ratio: f64,
    /// D/e of a usual water main.
    usual_slenderness: f64,
}

impl PipeMaterial {
    fn elasticity(self) -> Elasticity {
        let (gigapascals, poisson_ratio, usual_slenderness) = match self {
            Self::Steel => (200.0, 0.30, 80.0),
            Self::DuctileIron => (160.0, 0.28, 43.0),
            Self::CastIron => (100.0, 0.25, 20.0),
            Self::Copper => (120.0, 0.34, 13.6),
            Self::AsbestosCement => (24.0, 0.30, 10.0),
            Self::Concrete => (39.0, 0.20, 12.0),
            Self::Grp => (17.0, 0.30, 50.0),
            Self::Pvc => (3.0, 0.40, 19.0),
            Self::Polyethylene => (1.3, 0.45, 9.0),
        };
        Elasticity { modulus: 1e9 * gigapascals, poisson_ratio, usual_slenderness }
    }

    /// In m/s, for a bore and a wall in metres. With no `thickness`, the wall is a usual one for the material.
    #[doc(hidden)]
    pub fn wave_speed(self, diameter: f64, thickness: Option<f64>, water: &Water) -> f64 {
        let Elasticity { modulus, poisson_ratio, usual_slenderness } = self.elasticity();
        let slenderness = thickness.map_or(usual_slenderness, |thickness| diameter / thickness);
        let stretch = (1.0 - poisson_ratio * poisson_ratio) * BULK_MODULUS * slenderness / modulus;
        (BULK_MODULUS / water.density / (1.0 + stretch)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, water};
    use super::*;

    /// Bergant and Simpson (1999) measured 1,319 m/s in copper of 22.1 mm bore and 1.6 mm wall.
    #[test]
    fn copper_has_the_speed_that_was_measured() {
        assert_near(PipeMaterial::Copper.wave_speed(0.0221, Some(0.0016), &water()), 1319.0, 0.02);
    }

    #[test]
    fn a_rigid_wall_gives_the_speed_of_sound_and_a_soft_one_its_own() {
        assert_near(PipeMaterial::Steel.wave_speed(0.01, Some(100.0), &water()), 1480.0, 1e-3);
        // Where the water is stiff beside the wall, a = √(E·e / (ρ·D·(1 − ν²))).
        let thin = PipeMaterial::Polyethylene.wave_speed(1.0, Some(0.001), &water());
        assert_near(thin, (1.3e9 * 0.001 / (1000.0 * 0.7975f64)).sqrt(), 1e-3);
    }
}
