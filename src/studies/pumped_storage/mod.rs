//! Pumped storage between a river and a walled reservoir, after Devincenzi, Harvey, Stuber and Tharun (2020).
//!
//! An exhaustive search sizes the reservoir for every combination of parts at every site. A weighted decision matrix
//! chooses between the best designs of the sites, and a simulation of one cycle verifies the choice.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::Context;
//! use leat::studies::pumped_storage::PumpedStorageSettings;
//!
//! let context = Context::default();
//! let study = PumpedStorageSettings::load("networks/pumped-storage.json", &context)?.run(&context)?;
//! assert!((study.round_trip_efficiency() - 0.8028).abs() < 1e-4);
//! # Ok::<(), leat::Error>(())
//! ```

mod constraints;
mod decision;
mod design;
mod hazards;
mod inputs;
mod pages;
mod search;
mod settings;
mod shape;
mod shortlist;

use decision::Score;
use design::PumpedDesign;
use hazards::HazardBounds;
use inputs::{Operation, PumpedInputs};
use search::SiteSearch;
pub use settings::PumpedStorageSettings;
use shape::Shape;

use super::storage::YEAR;
use super::storage::cycle::{Cycle, Machine};
use super::storage::simulation::CycleSimulation;
use crate::economics::Project;
use leat_core::network::Friction;
use leat_core::physics::{JOULES_PER_KWH, Water};
use leat_core::wording::{Text, rounded, text};
use leat_core::{Code, Error, Result, Warning};
use leat_io::Context;

/// The result of a pumped-storage study. Its accessors describe the chosen design, and money is in the study's
/// currency.
#[derive(Debug, Clone)]
pub struct PumpedStorage {
    settings: PumpedStorageSettings,
    inputs: PumpedInputs,
    /// The best design of the site that scores highest.
    chosen: PumpedDesign,
    simulation: CycleSimulation,
    bounds: HazardBounds,
    lcos: Option<f64>,
    /// Each site, with its score if it has a design.
    sites: Vec<(SiteSearch, Option<Score>)>,
    cost_scale: f64,
    ranking: Vec<PumpedDesign>,
    pareto_front: Vec<PumpedDesign>,
    warnings: Vec<Warning>,
}

impl PumpedStorage {
    /// The settings with their defaults filled in. Running them gives this result again.
    pub fn settings_used(&self) -> &PumpedStorageSettings {
        &self.settings
    }

    /// The id of the chosen site.
    pub fn site(&self) -> &str {
        &self.chosen.layout.site.id
    }

    /// The energy delivered over the energy used for pumping, from 0 to 1.
    pub fn round_trip_efficiency(&self) -> f64 {
        self.chosen.efficiency()
    }

    /// The usable volume of the upper reservoir.
    pub fn volume_m3(&self) -> f64 {
        self.chosen.sizing.cycle.volume
    }

    /// The plan area of the upper reservoir.
    pub fn area_m2(&self) -> f64 {
        self.chosen.sizing.reservoir.area
    }

    /// The capital cost, if the parts have prices.
    pub fn capital_cost(&self) -> Option<f64> {
        self.inputs.catalogue.is_priced.then(|| self.chosen.cost())
    }

    /// The levelised cost of storage (LCOS) for each kWh delivered, if the settings give an `operation`.
    pub fn lcos_per_kwh(&self) -> Option<f64> {
        self.lcos
    }
}

impl PumpedStorageSettings {
    /// Searches for the best design, and verifies it by simulation.
    ///
    /// # Errors
    /// [`Error::Input`] if a setting is out of range, [`Error::Infeasible`] if no combination meets the limits, and
    /// [`Error::Cancelled`] if the context cancels the search.
    pub fn run(&self, context: &Context<'_>) -> Result<PumpedStorage> {
        let (inputs, mut warnings) = self.inputs(context)?;
        let search::SearchResult { sites, ranking, pareto_front } = search::search(&inputs, context.monitor)?;
        let dearest = sites.iter().flat_map(|site| &site.best).map(PumpedDesign::cost).fold(0.0, f64::max);
        let cost_scale = inputs.cost_scale.map_or(dearest, |scale| scale.max(dearest));
        let score = |design: &PumpedDesign| {
            inputs.weights.score(design.efficiency(), design.cost(), cost_scale, design.layout.site.risk)
        };
        // If scores are equal, the first site is taken.
        let winner = sites.iter().flat_map(|site| &site.best).min_by(|a, b| score(b).total.total_cmp(&score(a).total));
        let Some(chosen) = winner.cloned() else { return Err(infeasible(&sites)) };

        let (cycle, water) = (&chosen.sizing.cycle, Water::new(&inputs.fluid));
        warnings.extend(sites.iter().filter_map(site_warning));
        warnings.extend(cycle.velocity_warning(&water));
        warnings.extend(smoothness_warning(&chosen, &water));
        if inputs.cost_scale.is_some_and(|scale| scale < dearest) {
            let message = format!("cost_scale is raised to {dearest:.0}, the cost of the dearest site's design");
            warnings.push(Warning::new(Code::CostScaleRaised, message));
        }
        let lcos = inputs.operation.and_then(|operation| lcos(&chosen, operation, &mut warnings));
        let scores: Vec<_> = sites.iter().map(|site| site.best.as_ref().ok().map(score)).collect();
        Ok(PumpedStorage {
            settings: self.with_defaults(&inputs),
            simulation: CycleSimulation::run(cycle, &chosen.layout.waterway, &inputs.fluid)?,
            bounds: HazardBounds::new(&chosen, &inputs.hazards, &water),
            sites: sites.into_iter().zip(scores).collect(),
            inputs,
            chosen,
            lcos,
            cost_scale,
            ranking,
            pareto_front,
            warnings,
        })
    }
}

fn infeasible(sites: &[SiteSearch]) -> Error {
    let lines = sites.iter().flat_map(|search| {
        search.best.as_ref().err().into_iter().flatten().map(|reason| text!("at {}, {}", &search.site.id, reason))
    });
    Error::infeasible(Text::join(lines, "\n").to_string(), sites.iter().map(|search| &search.site.id))
}

fn site_warning(search: &SiteSearch) -> Option<Warning> {
    let reasons = Text::join(search.best.as_ref().err()?, "; ");
    Some(Warning::new(Code::SiteUnusable, text!("at {}, {}", &search.site.id, reasons)).naming([&search.site.id]))
}

/// A stated friction factor may be less than any real pipe has.
fn smoothness_warning(design: &PumpedDesign, water: &Water) -> Option<Warning> {
    let Friction::Factor(stated) = design.layout.pipe.friction else { return None };
    let (cycle, mut smooth) = (design.sizing.cycle, design.layout.waterway.clone());
    smooth.pipe.friction = Friction::Roughness(0.0);
    let duty = |machine: Machine| smooth.duty(machine, water);
    let at_best = Cycle { pump: duty(design.pump.machine), turbine: duty(design.turbine.machine), ..cycle };
    let least = stated
        * f64::min(at_best.pump.friction / cycle.pump.friction, at_best.turbine.friction / cycle.turbine.friction);
    (stated < least).then(|| {
        let message = format!(
            "a friction factor of {} is below the {} of a perfectly smooth pipe, with which the round trip \
             would be {} %. Give the pipe's roughness instead",
            rounded(stated),
            rounded(least),
            rounded(100.0 * at_best.efficiency().max(0.0))
        );
        Warning::new(Code::SmootherThanPossible, message).naming([design.layout.pipe.name.to_string()])
    })
}

/// The discounted capital, upkeep and pumping costs, over the discounted energy delivered.
fn lcos(design: &PumpedDesign, operation: Operation, warnings: &mut Vec<Warning>) -> Option<f64> {
    let cycle = &design.sizing.cycle;
    let cycles = operation.cycles_per_year.min(YEAR / (cycle.fill_time() + cycle.drain_time()));
    if cycles < operation.cycles_per_year {
        let message =
            format!("a year has time for only {} cycles, so the levelised cost counts that many", rounded(cycles));
        warnings.push(Warning::new(Code::FewerCycles, message));
    }
    let pumping = cycles * cycle.input() / JOULES_PER_KWH * operation.electricity_price;
    operation.finance.levelised_cost(&Project {
        capital: design.cost(),
        energy_kwh: cycles * cycle.output() / JOULES_PER_KWH,
        upkeep: operation.upkeep * design.cost() + pumping,
        ..Project::default()
    })
}
