//! The pipes that can be bought.

use leat_core::network::{Conduit, Friction};
use leat_core::no_other_variant;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct PipeCatalogue {
    /// By rising bore, and never empty. Two sizes may share a bore.
    pub sizes: Vec<PipeSize>,
    /// As the price list writes it, if it does: `EUR`, `$`.
    pub currency: Option<String>,
}

impl PipeCatalogue {
    /// `None` if some size has no rating, and so no limit.
    pub fn best_rating(&self) -> Option<f64> {
        self.sizes.iter().try_fold(0.0, |best: f64, size| Some(best.max(size.rating?)))
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct PipeSize {
    /// No other size in its catalogue has it.
    pub name: String,
    pub bore: f64,
    /// For each metre.
    pub price: f64,
    /// The greatest pressure that it may hold, in metres of water.
    pub rating: Option<f64>,
    /// The wall's roughness height.
    pub roughness: Option<f64>,
    pub hazen_williams: Option<f64>,
    /// For one tee or coupling.
    pub fitting_price: Option<f64>,
}

impl PipeSize {
    /// Its friction in place of a pipe that has `usual`. The law stays, since an EPANET model has only one.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn friction(&self, usual: Friction) -> Friction {
        match usual {
            Friction::Roughness(height) => Friction::Roughness(self.roughness.unwrap_or(height)),
            Friction::HazenWilliams(c) => Friction::HazenWilliams(self.hazen_williams.unwrap_or(c)),
            Friction::Factor(_) | Friction::Manning(_) => usual,
            _ => no_other_variant(),
        }
    }

    /// This size along the route of another pipe.
    pub fn in_place_of(&self, pipe: &Conduit) -> Conduit {
        Conduit { diameter: self.bore, friction: self.friction(pipe.friction), ..pipe.clone() }
    }

    pub fn withstands(&self, pressure: f64) -> bool {
        self.rating.is_none_or(|rating| pressure <= rating)
    }
}
