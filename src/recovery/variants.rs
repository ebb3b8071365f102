//! The study again under other assumptions: sensitivities and named scenarios.

use rayon::prelude::*;
use serde::Serialize;

use super::proof::Breaches;
use super::{Baseline, Scenario, Site, SiteStudy, Study};
use crate::economics::{Appraisal, Project, Swing};
use crate::network::{Component, Network, Stepping};
use crate::{Error, Result, Warning};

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
    pub breaches: Breaches,
    pub warnings: Vec<Warning>,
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
}

/// A scenario only adds to its network's nodes and links, so the sites' places still hold.
pub(super) fn outcomes(sites: &[Site], stepping: Stepping, study: &Study) -> Result<Vec<Outcome>> {
    let named = |scenario: &Scenario| {
        outcome(scenario, sites, stepping, study).map_err(|error| match error {
            Error::NoSolution(failure) => Error::NoSolution(crate::NoSolution {
                message: format!("in the scenario \"{}\", {}", scenario.name, failure.message),
                ..failure
            }),
            other => other,
        })
    };
    // Collected first, so that which error is reported does not depend on the threads.
    study.scenarios.par_iter().map(named).collect::<Vec<_>>().into_iter().collect()
}

fn outcome(
    Scenario { name, network, pipes, warnings }: &Scenario,
    sites: &[Site],
    stepping: Stepping,
    study: &Study,
) -> Result<Outcome> {
    let network = &mut network.clone();
    network.set_stepping(stepping);
    let Baseline { survey, duties } = Baseline::of(network, sites, study)?;
    let studied = super::choice::size_all(Some(network), sites.iter().cloned().zip(duties).collect(), study)?;
    let pipes = pipes.iter().filter_map(|id| {
        let link = network.link(id)?;
        let Component::Conduit(pipe) = &network[link].component else { return None };
        let peak_flow_m3s = survey.links[link.index()].peak_flow;
        Some(PipeFlow { id: id.clone(), peak_flow_m3s, peak_velocity_ms: peak_flow_m3s / pipe.area() })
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
        breaches: Breaches::of(network, &survey, study),
        warnings: [warnings.clone(), survey.warnings].concat(),
    })
}
