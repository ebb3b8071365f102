//! One combination of parts at one site: its size, its cost, and what rules it out.

use std::rc::Rc;

use super::fault::{Fault, Faults};
use super::shape::Shape;
use super::study::{Bend, MachineOffer, Pipe, Site, Study, Wall};
use crate::network::Conduit;
use crate::physics::Water;
use crate::storage::cycle::{Cycle, Duty, SHORTEST_STROKE, Waterway};

/// The least depth of usable water, in metres.
pub(super) const LEAST_DEPTH: f64 = 0.05;

/// The pipes of a site, with their bends.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub site: Rc<Site>,
    pub pipe: Rc<Pipe>,
    /// One for each angle of the site.
    pub bends: Vec<Rc<Bend>>,
    pub waterway: Waterway,
    bends_cost: f64,
}

impl Layout {
    /// Every way to lay the pipes at a site.
    pub(super) fn all(study: &Study, site: &Rc<Site>) -> Vec<Self> {
        let parts = &study.catalogue;
        let bend_sets = site.bends.iter().fold(vec![Vec::new()], |sets: Vec<Vec<Rc<Bend>>>, &(angle, _)| {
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

    fn new(site: &Rc<Site>, pipe: &Rc<Pipe>, bends: Vec<Rc<Bend>>, count: u32) -> Self {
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
pub(super) struct Fitted<'a> {
    pub offer: &'a MachineOffer,
    pub duty: Duty,
}

impl<'a> Fitted<'a> {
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
pub(crate) struct Sizing {
    pub cycle: Cycle,
    pub reservoir: Reservoir,
    /// In the order of [`COST_ITEMS`].
    pub costs: [f64; 6],
}

pub(crate) const COST_ITEMS: [&str; 6] = ["pump", "turbine", "pipes", "bends", "wall", "site"];

impl Sizing {
    pub fn cost(&self) -> f64 {
        self.costs.iter().sum()
    }

    /// Finds the water that delivers the study's energy. What lies below the crown of the pipe cannot be drawn.
    pub(super) fn new(
        study: &Study,
        water: &Water,
        layout: &Layout,
        wall: Wall,
        [pump, turbine]: [Fitted<'_>; 2],
    ) -> Result<Self, Faults> {
        let (site, limits) = (&layout.site, &study.limits);
        let (lowest, swing) =
            (site.elevation + layout.pipe.diameter, wall.height - study.freeboard - layout.pipe.diameter);
        if swing < LEAST_DEPTH {
            let needed = study.freeboard + layout.pipe.diameter + LEAST_DEPTH;
            return Err(Faults::only(Fault::NoDepth, needed, wall.height));
        }
        // The turbine must still have some head as the last water leaves.
        if turbine.duty.loss() >= lowest {
            return Err(Faults::only(Fault::Friction, turbine.duty.loss(), lowest));
        }
        let (head, specific_weight) = (lowest + swing / 2.0, water.specific_weight());
        let volume = study.energy / (turbine.duty.efficiency * specific_weight * (head - turbine.duty.loss()));
        let cycle = Cycle { volume, head, swing, pump: pump.duty, turbine: turbine.duty, specific_weight };
        let area = volume / swing;

        let mut faults = Faults::default();
        faults.check(Fault::Wall, wall.height, limits.wall_height);
        faults.check(Fault::Area, area, site.shapes.iter().fold(0.0, |most, shape| shape.1.max(most)));
        faults.check(Fault::FillTime, cycle.fill_time(), limits.fill_time);
        faults.check(Fault::DrainTime, cycle.drain_time(), limits.drain_time);
        faults.check(Fault::Surge, SHORTEST_STROKE, cycle.fill_time().min(cycle.drain_time()));
        faults.check(Fault::PumpRating, cycle.highest_head(), pump.offer.max_head);
        faults.check(Fault::TurbineRating, lowest + swing, turbine.offer.max_head);
        faults.check(Fault::PipeRating, cycle.highest_head(), layout.pipe.max_head);
        let fit = if faults.is_empty() { Shape::shortest(&site.shapes, area) } else { None };
        let (shape, wall_length) = fit.ok_or(faults)?;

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
pub(crate) struct Design {
    pub layout: Layout,
    pub wall: Wall,
    pub pump: Rc<MachineOffer>,
    pub turbine: Rc<MachineOffer>,
    pub sizing: Sizing,
}

impl Design {
    pub fn efficiency(&self) -> f64 {
        self.sizing.cycle.efficiency()
    }

    pub fn cost(&self) -> f64 {
        self.sizing.cost()
    }
}
