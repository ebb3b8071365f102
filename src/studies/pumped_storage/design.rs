//! One combination of parts at one site: its size, its cost, and what rules it out.

use std::sync::Arc;

use super::constraints::{Constraint, Violations};
use super::inputs::{Bend, MachineOffer, Pipe, PumpedInputs, Site, Wall};
use super::shape::Shape;
use crate::storage::cycle::{Cycle, Duty, SHORTEST_STROKE, Waterway};
use leat_core::network::Conduit;
use leat_core::physics::Water;

/// The least depth of usable water, in metres.
pub(super) const LEAST_DEPTH: f64 = 0.05;

/// The pipes of a site, with their bends.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub site: Arc<Site>,
    pub pipe: Arc<Pipe>,
    /// One for each angle of the site.
    pub bends: Vec<Arc<Bend>>,
    pub waterway: Waterway,
    bends_cost: f64,
}

impl Layout {
    /// Every way to lay the pipes at a site.
    pub(super) fn all(inputs: &PumpedInputs, site: &Arc<Site>) -> Vec<Self> {
        let parts = &inputs.catalogue;
        let bend_sets = site.bends.iter().fold(vec![Vec::new()], |sets: Vec<Vec<Arc<Bend>>>, &(angle, _)| {
            sets.iter()
                .flat_map(|set| parts.bends_of(angle).map(move |bend| [set, std::slice::from_ref(bend)].concat()))
                .collect()
        });
        let mut layouts = Vec::new();
        for pipe in &parts.pipes {
            for bends in &bend_sets {
                layouts.extend(parts.pipe_counts.iter().map(|&count| Self::new(site, pipe, bends.clone(), count)));
            }
        }
        layouts
    }

    fn new(site: &Arc<Site>, pipe: &Arc<Pipe>, bends: Vec<Arc<Bend>>, count: u32) -> Self {
        let total = |of: &dyn Fn(&Bend) -> f64| {
            bends.iter().zip(&site.bends).fold(0.0, |sum, (bend, &(_, number))| sum + f64::from(number) * of(bend))
        };
        let conduit = Conduit::new(site.pipe_length, pipe.diameter, pipe.friction)
            .with_minor_loss(site.minor_loss + total(&|bend| bend.loss_coefficient));
        let bends_cost = f64::from(count) * total(&|bend| bend.price + bend.price_per_bore * pipe.diameter);
        Self { site: site.clone(), pipe: pipe.clone(), bends, waterway: Waterway { pipe: conduit, count }, bends_cost }
    }
}

/// A machine on offer, at work in a layout.
#[derive(Debug, Clone, Copy)]
pub(super) struct InstalledMachine<'a> {
    pub offer: &'a MachineOffer,
    pub duty: Duty,
}

impl<'a> InstalledMachine<'a> {
    pub fn new(offer: &'a MachineOffer, waterway: &Waterway, water: &Water) -> Self {
        Self { offer, duty: waterway.duty(offer.machine, water) }
    }
}

/// The upper reservoir that a design needs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reservoir {
    pub area: f64,
    pub shape: Shape,
    pub wall_length: f64,
}

/// A combination that works and meets the limits.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ReservoirSizing {
    pub cycle: Cycle,
    pub reservoir: Reservoir,
    /// In the order of [`COST_ITEMS`].
    pub costs: [f64; 6],
}

pub(crate) const COST_ITEMS: [&str; 6] = ["pump", "turbine", "pipes", "bends", "wall", "site"];

impl ReservoirSizing {
    pub fn cost(&self) -> f64 {
        self.costs.iter().sum()
    }

    /// Finds the water that delivers the study's energy. What lies below the crown of the pipe cannot be drawn.
    pub(super) fn new(
        inputs: &PumpedInputs,
        water: &Water,
        layout: &Layout,
        wall: Wall,
        [pump, turbine]: [InstalledMachine<'_>; 2],
    ) -> Result<Self, Violations> {
        let (site, limits) = (&layout.site, &inputs.limits);
        let (lowest, level_range) =
            (site.elevation + layout.pipe.diameter, wall.height - inputs.freeboard - layout.pipe.diameter);
        if level_range < LEAST_DEPTH {
            let needed = inputs.freeboard + layout.pipe.diameter + LEAST_DEPTH;
            return Err(Violations::only(Constraint::NoDepth, needed, wall.height));
        }
        // The turbine must still have some head as the last water leaves.
        if turbine.duty.loss() >= lowest {
            return Err(Violations::only(Constraint::Friction, turbine.duty.loss(), lowest));
        }
        let (head, specific_weight) = (lowest + level_range / 2.0, water.specific_weight());
        let volume = inputs.energy / (turbine.duty.efficiency * specific_weight * (head - turbine.duty.loss()));
        let cycle = Cycle { volume, head, level_range, pump: pump.duty, turbine: turbine.duty, specific_weight };
        let area = volume / level_range;

        let mut violations = Violations::default();
        violations.check(Constraint::Wall, wall.height, limits.wall_height);
        violations.check(Constraint::Area, area, site.shapes.iter().fold(0.0, |most, shape| shape.1.max(most)));
        violations.check(Constraint::FillTime, cycle.fill_time(), limits.fill_time);
        violations.check(Constraint::DrainTime, cycle.drain_time(), limits.drain_time);
        violations.check(Constraint::Surge, SHORTEST_STROKE, cycle.fill_time().min(cycle.drain_time()));
        violations.check(Constraint::PumpRating, cycle.highest_head(), pump.offer.max_head);
        violations.check(Constraint::TurbineRating, lowest + level_range, turbine.offer.max_head);
        violations.check(Constraint::PipeRating, cycle.highest_head(), layout.pipe.max_head);
        let fit = if violations.is_empty() { Shape::shortest(&site.shapes, area) } else { None };
        let (shape, wall_length) = fit.ok_or(violations)?;

        let costs = [
            pump.offer.price,
            turbine.offer.price,
            f64::from(layout.waterway.count) * site.pipe_length * layout.pipe.price_per_length,
            layout.bends_cost,
            wall_length * wall.price_per_length,
            site.cost + site.cost_per_area * area,
        ];
        Ok(Self { cycle, reservoir: Reservoir { area, shape, wall_length }, costs })
    }
}

/// The parts of a combination, and their sizing.
#[derive(Debug, Clone)]
pub(crate) struct PumpedDesign {
    pub layout: Layout,
    pub wall: Wall,
    pub pump: Arc<MachineOffer>,
    pub turbine: Arc<MachineOffer>,
    pub sizing: ReservoirSizing,
}

impl PumpedDesign {
    pub fn efficiency(&self) -> f64 {
        self.sizing.cycle.efficiency()
    }

    pub fn cost(&self) -> f64 {
        self.sizing.cost()
    }
}
