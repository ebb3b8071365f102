//! Pumped storage between a river and a walled reservoir, after Devincenzi, Harvey, Stuber and Tharun (2020).

mod bounds;
mod decision;
mod design;
mod fault;
mod search;
mod shape;
mod shortlist;
pub(crate) mod study;

pub(crate) use bounds::{Bounds, CRACK_DISCHARGE_COEFFICIENT};
pub(crate) use decision::Score;
pub(crate) use design::{COST_ITEMS, Design, Sizing};
pub(crate) use fault::Fault;
pub(crate) use search::SiteSearch;
pub(crate) use shape::Shape;
use study::{Operation, Study};

use super::cycle::{Cycle, Machine};
use super::trial::Trial;
use crate::economics::Project;
use crate::network::{Friction, Times};
use crate::physics::{JOULES_PER_KWH, Water};
use crate::wording::rounded;
use crate::{Error, Result, Warning};

pub(crate) const YEAR: f64 = 365.0 * Times::DAY as f64;

pub(crate) struct Findings {
    /// The best design of the site that scores highest.
    pub chosen: Design,
    pub trial: Trial,
    pub bounds: Bounds,
    /// For each kWh delivered, where the study says how the scheme is run.
    pub levelised_cost: Option<f64>,
    /// Each site, with its score if it has a design.
    pub sites: Vec<(SiteSearch, Option<Score>)>,
    pub cost_scale: f64,
    pub ranking: Vec<Design>,
    pub front: Vec<Design>,
    pub warnings: Vec<Warning>,
}

pub(crate) fn find(study: &Study) -> Result<Findings> {
    let search::Search { sites, ranking, front } = search::search(study);
    let dearest = sites.iter().flat_map(|site| &site.best).map(Design::cost).fold(0.0, f64::max);
    let cost_scale = study.cost_scale.map_or(dearest, |scale| scale.max(dearest));
    let score =
        |design: &Design| study.weights.score(design.efficiency(), design.cost(), cost_scale, design.layout.site.risk);
    // Of equals, the first is taken.
    let winner = sites.iter().flat_map(|site| &site.best).min_by(|a, b| score(b).total.total_cmp(&score(a).total));
    let Some(chosen) = winner.cloned() else { return Err(impossible(&sites)) };

    let (cycle, water) = (&chosen.sizing.cycle, Water::new(&study.fluid));
    let mut warnings: Vec<Warning> = sites.iter().filter_map(site_warning).collect();
    warnings.extend(cycle.velocity_warning(&water));
    warnings.extend(smoothness_warning(&chosen, &water));
    if study.cost_scale.is_some_and(|scale| scale < dearest) {
        let message = format!("cost_scale is raised to {dearest:.0}, the cost of the dearest site's design");
        warnings.push(Warning::new("cost_scale_raised", message));
    }
    let levelised_cost = study.operation.and_then(|operation| levelised_cost(&chosen, operation, &mut warnings));
    let scores: Vec<_> = sites.iter().map(|site| site.best.as_ref().ok().map(score)).collect();
    Ok(Findings {
        trial: Trial::run(cycle, &chosen.layout.waterway, &study.fluid)?,
        bounds: Bounds::new(&chosen, &study.hazards, &water),
        sites: sites.into_iter().zip(scores).collect(),
        chosen,
        levelised_cost,
        cost_scale,
        ranking,
        front,
        warnings,
    })
}

fn impossible(sites: &[SiteSearch]) -> Error {
    let lines = sites.iter().flat_map(|search| {
        search.best.as_ref().err().into_iter().flatten().map(|reason| format!("at {}, {reason}", search.site.id))
    });
    Error::infeasible(lines.collect::<Vec<_>>().join("\n"), sites.iter().map(|search| &search.site.id))
}

fn site_warning(search: &SiteSearch) -> Option<Warning> {
    let reasons = search.best.as_ref().err()?.join("; ");
    Some(Warning::new("site_unusable", format!("at {}, {reasons}", search.site.id)).naming([&search.site.id]))
}

/// A stated friction factor may be less than any real pipe has.
fn smoothness_warning(design: &Design, water: &Water) -> Option<Warning> {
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
        Warning::new("smoother_than_possible", message).naming([&design.layout.pipe.id])
    })
}

fn levelised_cost(design: &Design, operation: Operation, warnings: &mut Vec<Warning>) -> Option<f64> {
    let cycle = &design.sizing.cycle;
    let cycles = operation.cycles_per_year.min(YEAR / (cycle.fill_time() + cycle.drain_time()));
    if cycles < operation.cycles_per_year {
        let message =
            format!("a year has time for only {} cycles, so the levelised cost counts that many", rounded(cycles));
        warnings.push(Warning::new("fewer_cycles", message));
    }
    let pumping = cycles * cycle.input() / JOULES_PER_KWH * operation.electricity_price;
    operation.finance.levelised_cost(&Project {
        capital: design.cost(),
        energy_kwh: cycles * cycle.output() / JOULES_PER_KWH,
        upkeep: operation.upkeep * design.cost() + pumping,
        ..Project::default()
    })
}
