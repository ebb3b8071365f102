//! The study again under other assumptions: sensitivities and named scenarios.

use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;

use super::proof::Breaches;
use super::{Baseline, Scenario, ScenarioDefinition, Site, SiteStudy, Study};
use crate::economics::{Appraisal, Project, Swing};
use crate::network::{Component, Network};
use crate::spool::{JsonSpool, SpooledJson};
use crate::{Error, Result, Warning, threads};

/// How the NPV of the chosen plants moves with each assumption, the widest swing first.
/// The plants stay as they were sized.
pub(super) fn sensitivity(
    network: Option<&Network>,
    chosen: &[&SiteStudy],
    study: &Study,
) -> (Vec<Swing>, Option<Warning>) {
    let npv = |duties: &mut dyn Iterator<Item = &super::Duty>, gain: f64| {
        let plants = chosen
            .iter()
            .zip(duties)
            .filter_map(|(site, duty)| Some(site.plant.as_ref()?.project_on(duty, gain, &site.site.terms, study)));
        study.finance.npv(&plants.collect::<Vec<_>>().iter().sum())
    };
    let [npv_lowered, npv_raised] = [0.9, 1.1].map(|gain| npv(&mut chosen.iter().map(|site| &site.duty), gain));
    let mut swings = vec![Swing { assumption: "efficiency", change: "10 %", npv_lowered, npv_raised }];
    swings.extend(study.finance.swings(&super::total_project(chosen.iter().copied())));

    let sites: Vec<Site> = chosen.iter().map(|site| site.site.clone()).collect();
    let with_demand = |factor: f64| -> Result<f64> {
        let Some(mut network) = network.cloned() else {
            return Ok(npv(
                &mut chosen.iter().map(|site| site.duty.with_flows_times(factor)).collect::<Vec<_>>().iter(),
                1.0,
            ));
        };
        network.options.demand_multiplier *= factor;
        Ok(npv(&mut Baseline::of(&network, &sites, study)?.duties.iter(), 1.0))
    };
    let mut warning = None;
    match rayon::join(|| with_demand(0.9), || with_demand(1.1)) {
        (Ok(npv_lowered), Ok(npv_raised)) => {
            swings.push(Swing { assumption: "demand", change: "10 %", npv_lowered, npv_raised })
        }
        (Err(error), _) | (_, Err(error)) => {
            warning = Some(Warning::new("no_sensitivity", format!("the sensitivity to demand is left out: {error}")));
        }
    }
    swings.sort_by(|a, b| (b.npv_raised - b.npv_lowered).abs().total_cmp(&(a.npv_raised - a.npv_lowered).abs()));
    (swings, warning)
}

/// The same sites in another network, with their plants sized anew.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Outcome {
    pub name: String,
    #[serde(flatten)]
    pub appraisal: Appraisal,
    pub sites: Vec<SiteFlow>,
    pub lowest_pressure_m: Option<f64>,
    /// The pipes that the scenario adds or changes.
    pub pipes: Vec<PipeFlow>,
    /// These two can name every node and link, so they are not kept in memory.
    breaches: SpooledJson,
    warnings: SpooledJson,
    #[serde(skip)]
    pub new_warnings: Vec<NewWarning>,
}

/// A scenario's warning that the network as it is does not have, worded for the whole study.
#[derive(Debug, Clone)]
pub(crate) struct NewWarning {
    pub without_ids: Warning,
    pub whole: SpooledJson,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct SiteFlow {
    pub id: String,
    pub mean_flow_m3s: f64,
    pub energy_kwh_per_year: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PipeFlow {
    pub id: String,
    pub peak_flow_m3s: f64,
    pub peak_velocity_ms: f64,
    #[serde(skip)]
    pub is_too_fast: bool,
    #[serde(skip)]
    pub is_too_slow: bool,
}

/// A scenario only adds to its network's nodes and links, so the sites' places still hold.
pub(super) fn outcomes(
    original: &Network,
    old_warnings: &[Warning],
    sites: &[Site],
    study: &Study,
) -> Result<Vec<Outcome>> {
    let spool = JsonSpool::default();
    let study_one = |definition: &Arc<dyn ScenarioDefinition>| {
        let scenario = definition.apply(original).map_err(Error::input)?;
        outcome(&scenario, old_warnings, sites, study, &spool).map_err(|error| match error {
            Error::NoSolution(failure) => Error::NoSolution(crate::NoSolution {
                message: format!("in the scenario \"{}\", {}", scenario.name, failure.message),
                ..failure
            }),
            other => other,
        })
    };
    let mut outcomes = Vec::new();
    // A thread that waits for its sites may begin another scenario, so only batches bound the networks in memory.
    for batch in study.scenarios.chunks(threads::batch_size()) {
        // Collected first, so that which error is reported does not depend on the threads.
        for outcome in batch.par_iter().map(study_one).collect::<Vec<_>>() {
            outcomes.push(outcome?);
        }
    }
    Ok(outcomes)
}

fn outcome(
    Scenario { name, network, pipes, warnings }: &Scenario,
    old_warnings: &[Warning],
    sites: &[Site],
    study: &Study,
    spool: &JsonSpool,
) -> Result<Outcome> {
    let Baseline { survey, duties } = Baseline::of(network, sites, study)?;
    let breaches = Breaches::of(network, &survey, study);
    let warnings = [&warnings[..], &survey.warnings].concat();
    let is_new =
        |warning: &&Warning| !old_warnings.iter().any(|old| old.code == warning.code && old.ids == warning.ids);
    let for_the_study = |warning: &Warning| {
        let mut warning = warning.clone().prefixed(format!("in the scenario \"{name}\", "));
        let whole = spool.keep(&warning)?;
        warning.ids = Vec::new();
        Ok(NewWarning { whole, without_ids: warning })
    };
    let studied = super::choice::size_all(Some(network), sites.iter().cloned().zip(duties).collect(), study)?;
    let pipes = pipes.iter().filter_map(|id| {
        let link = network.link(id)?;
        let Component::Conduit(pipe) = &network[link].component else { return None };
        let peak_flow_m3s = survey.links[link.index()].peak_flow;
        Some(PipeFlow {
            id: id.clone(),
            peak_flow_m3s,
            peak_velocity_ms: peak_flow_m3s / pipe.area(),
            is_too_fast: breaches.too_fast.contains(id),
            is_too_slow: breaches.too_slow.contains(id),
        })
    });
    let flow_of = |site: &SiteStudy| SiteFlow {
        id: site.site.id.clone(),
        mean_flow_m3s: site.duty.mean_flow(),
        energy_kwh_per_year: site.appraisal.energy_kwh_per_year,
    };
    let project: Project = super::total_project(studied.iter());
    Ok(Outcome {
        name: name.clone(),
        appraisal: study.finance.appraise(&project),
        sites: studied.iter().map(flow_of).collect(),
        lowest_pressure_m: survey.summary.lowest_pressure.as_ref().map(|lowest| lowest.pressure_m),
        pipes: pipes.collect(),
        breaches: spool.keep(&breaches)?,
        warnings: spool.keep(&warnings)?,
        new_warnings: warnings.iter().filter(is_new).map(for_the_study).collect::<Result<_>>()?,
    })
}
