//! The checked inputs of a pumped-storage study, in SI units: its targets, its sites and its catalogue of parts.

use std::sync::Arc;

use super::shape::Shape;
use crate::economics::Finance;
use crate::storage::cycle::Machine;
use leat_core::network::{Fluid, Friction};
use leat_core::wording::Text;

const MAX_COMBINATIONS: f64 = 1e8;
/// Layouts are held in memory, and each costs a friction factor for every machine.
const MAX_LAYOUTS: f64 = 2e5;

#[derive(Debug, Clone)]
pub(crate) struct PumpedInputs {
    pub title: String,
    pub description: Option<String>,
    /// What one discharge must deliver, in joules.
    pub energy: f64,
    pub fluid: Fluid,
    pub limits: Limits,
    /// From the full water level to the top of the wall.
    pub freeboard: f64,
    pub sites: Vec<Arc<Site>>,
    pub catalogue: Catalogue,
    pub currency: String,
    pub weights: Weights,
    /// The cost that scores nothing in the decision matrix; without one, that of the dearest site.
    pub cost_scale: Option<f64>,
    /// How many of the best designs are kept.
    pub ranking_length: usize,
    pub hazards: Hazards,
    pub operation: Option<Operation>,
}

/// Times are in seconds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub fill_time: f64,
    pub drain_time: f64,
    pub wall_height: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Site {
    pub id: String,
    /// Of the reservoir's floor, above the lower water level.
    pub elevation: f64,
    pub pipe_length: f64,
    /// Each angle in degrees, and how many bends of it a pipe has.
    pub bends: Vec<(f64, u32)>,
    /// Velocity heads lost in a pipe besides those of its bends.
    pub minor_loss: f64,
    /// The reservoir's possible shapes, each with the greatest area at which it fits.
    pub shapes: Vec<(Shape, f64)>,
    pub cost: f64,
    pub cost_per_area: f64,
    /// The chance that the project is stopped, from 0 to 1.
    pub risk: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Catalogue {
    /// Without prices every one below is zero, and designs are ranked by efficiency.
    pub is_priced: bool,
    pub pumps: Vec<Arc<MachineOffer>>,
    pub turbines: Vec<Arc<MachineOffer>>,
    pub pipes: Vec<Arc<Pipe>>,
    pub bends: Vec<Arc<Bend>>,
    pub walls: Vec<Wall>,
    pub pipe_counts: Vec<u32>,
}

#[derive(Debug, Clone)]
pub(crate) struct MachineOffer {
    pub id: String,
    pub machine: Machine,
    pub max_head: f64,
    pub price: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Pipe {
    /// Its id, or else its diameter.
    pub name: Text,
    pub diameter: f64,
    pub friction: Friction,
    pub max_head: f64,
    pub price_per_length: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Bend {
    pub id: String,
    pub angle: f64,
    pub loss_coefficient: f64,
    pub price: f64,
    /// Added for each metre of the pipe's bore.
    pub price_per_bore: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Wall {
    pub height: f64,
    pub price_per_length: f64,
}

/// Of the decision matrix. They add up to one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weights {
    pub efficiency: f64,
    pub cost: f64,
    pub risk: f64,
}

/// The worst cases that bound leakage and the pipe's growth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hazards {
    pub crack_width: f64,
    /// The default is the pipe's diameter.
    pub crack_length: Option<f64>,
    /// The coefficient of thermal expansion, per kelvin.
    pub expansion: f64,
    pub temperature_swing: f64,
}

/// How the scheme is run, for its levelised cost of storage (LCOS).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Operation {
    pub finance: Finance,
    pub cycles_per_year: f64,
    /// The price of a kWh for pumping.
    pub electricity_price: f64,
    /// The annual upkeep, as a share of the capital cost.
    pub upkeep: f64,
}

impl Catalogue {
    pub fn bends_of(&self, angle: f64) -> impl Iterator<Item = &Arc<Bend>> {
        self.bends.iter().filter(move |bend| bend.angle == angle)
    }
}

impl PumpedInputs {
    /// The number of layouts at all sites. It is a float, which cannot overflow.
    fn layout_count(&self) -> f64 {
        let parts = &self.catalogue;
        let bend_sets = |site: &Arc<Site>| {
            site.bends.iter().map(|&(angle, _)| parts.bends_of(angle).count() as f64).product::<f64>()
        };
        parts.pipes.len() as f64 * parts.pipe_counts.len() as f64 * self.sites.iter().map(bend_sets).sum::<f64>()
    }

    pub fn combination_count(&self) -> f64 {
        let parts = &self.catalogue;
        self.layout_count() * parts.walls.len() as f64 * parts.pumps.len() as f64 * parts.turbines.len() as f64
    }

    /// Refuses a search that would not end in good time.
    pub fn check_size(&self) -> Result<(), String> {
        let (layouts, combinations) = (self.layout_count(), self.combination_count());
        for (size, limit, what) in
            [(combinations, MAX_COMBINATIONS, "parts"), (layouts, MAX_LAYOUTS, "site, pipe, bends and pipe_count")]
        {
            if size > limit {
                return Err(format!(
                    "the study has {size} combinations of {what}, and the limit is {limit}. \
                     Offer fewer parts, or flows in wider steps"
                ));
            }
        }
        Ok(())
    }
}
