//! The pipes that can be bought.

use leat_core::network::{Component, Conduit, Friction, Network, unused_name};
use leat_core::no_other_variant;
use leat_core::wording::rounded;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct PipeCatalogue {
    /// By rising bore, and never empty. Two sizes may share a bore.
    pub sizes: Vec<PipeSize>,
    /// As the price list writes it, if it does: `EUR`, `$`.
    pub currency: Option<String>,
}

/// The terms of a design that came with its network, as a JalTantra project's do. All are in SI.
#[derive(Debug, Clone, Default)]
pub struct SizingTerms {
    pub catalogue: Option<PipeCatalogue>,
    pub min_pressure: f64,
    pub pressure_at: Vec<(String, f64)>,
    pub max_loss: Option<f64>,
    pub max_velocity: Option<f64>,
    /// The existing pipes that stay alone, and those that may get a parallel pipe.
    pub keep: Vec<String>,
    pub double: Vec<String>,
}

impl PipeCatalogue {
    /// Sorts the sizes. A name that several have gets its bore added, and then a number.
    pub(crate) fn new(mut sizes: Vec<PipeSize>, currency: Option<String>) -> Self {
        sizes.sort_by(|a, b| a.bore.total_cmp(&b.bore).then(a.price.total_cmp(&b.price)));
        sizes.dedup();
        let written = sizes.clone();
        for (index, PipeSize { name, bore, .. }) in written.iter().enumerate() {
            let is_shared = written.iter().any(|other| other.name == *name && other.bore != *bore);
            let wanted = if is_shared { format!("{name} ({} mm)", rounded(bore * 1e3)) } else { name.clone() };
            sizes[index].name = unused_name(&wanted, |name| sizes[..index].iter().any(|other| other.name == name));
        }
        Self { sizes, currency }
    }

    /// Where some size states only a Hazen-Williams C, or only a roughness height, gives that law to the pipes of a
    /// network that is to be laid anew. A size that states neither is then taken as smooth plastic.
    pub fn lend_friction_law(&self, network: &mut Network) {
        let any = |states: fn(&PipeSize) -> bool| self.sizes.iter().any(states);
        let has_only_c = any(|size| size.hazen_williams.is_some() && size.roughness.is_none());
        let has_only_height = any(|size| size.roughness.is_some() && size.hazen_williams.is_none());
        for link in &mut network.links {
            let Component::Conduit(pipe) = &mut link.component else { continue };
            pipe.friction = match (pipe.friction, has_only_c, has_only_height) {
                (own @ Friction::HazenWilliams(_), _, false) | (own @ Friction::Roughness(_), false, _) => own,
                (_, true, _) => Friction::HazenWilliams(145.0),
                (_, _, true) => Friction::Roughness(1.5e-6),
                (own, ..) => own,
            };
        }
    }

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
    /// The length of one stick or roll.
    pub sold_length: Option<f64>,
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
