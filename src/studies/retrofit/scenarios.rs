//! Runs the study again on each scenario's network.

use rayon::prelude::*;
use serde::Serialize;

use super::selection::{self, total_project};
use super::{Assumptions, Baseline, RuleViolations, Site, SizedSite};
use crate::economics::Appraisal;
use crate::spool::{JsonSpool, SpooledJson};
use leat_core::monitor::{Monitor, Stage};
use leat_core::network::{Component, Network};
use leat_core::{Error, Result, Warning, threads};
use leat_io::native::scenario::{Scenario, ScenarioNetwork};

/// The same sites in another network, with their plants sized anew.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct ScenarioResult {
    pub name: String,
    #[serde(flatten)]
    pub appraisal: Appraisal,
    /// The machines that were sized for the network as it is, in this one.
    pub same_machines: Appraisal,
    pub sites: Vec<SiteFlow>,
    pub lowest_pressure_m: Option<f64>,
    /// The pipes that the scenario adds or changes.
    pub pipes: Vec<PipeFlow>,
    /// These two can name every node and link, so they are not kept in memory.
    #[serde(rename = "breaches")]
    violations: SpooledJson,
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

/// Studies every scenario, and advances `stage` by one for each.
///
/// A scenario only adds to its network's nodes and links, so the sites' places still hold. Its network is built only
/// while it is studied, since a study may have many.
pub(super) fn run_all(
    original: &Network,
    old_warnings: &[Warning],
    bought: &[&SizedSite],
    assumptions: &Assumptions,
    stage: &Stage<'_>,
) -> Result<Vec<ScenarioResult>> {
    let spool = JsonSpool::default();
    let study_one = |definition: &Scenario| {
        let scenario = definition.clone().apply(original).map_err(Error::input)?;
        let result = run_one(&scenario, old_warnings, bought, assumptions, &spool, stage.inner());
        stage.advance(1)?;
        result.map_err(|error| match error {
            Error::NoSolution(mut failure) => {
                failure.message = format!("in the scenario \"{}\", {}", scenario.name, failure.message);
                Error::NoSolution(failure)
            }
            other => other,
        })
    };
    let mut results = Vec::new();
    // A thread that waits for its sites may begin another scenario, so only batches bound the networks in memory.
    for batch in assumptions.scenarios.chunks(threads::batch_size()) {
        // Collected first, so that which error is reported does not depend on the threads.
        for result in batch.par_iter().map(study_one).collect::<Vec<_>>() {
            results.push(result?);
        }
    }
    Ok(results)
}

fn run_one(
    ScenarioNetwork { name, network, pipes, warnings }: &ScenarioNetwork,
    old_warnings: &[Warning],
    bought: &[&SizedSite],
    assumptions: &Assumptions,
    spool: &JsonSpool,
    monitor: Monitor<'_>,
) -> Result<ScenarioResult> {
    let sites: Vec<Site> = bought.iter().map(|site| site.site.clone()).collect();
    let Baseline { run, duties, storage, .. } = Baseline::of(network, &sites, assumptions, monitor)?;
    let same_machines: Vec<_> =
        bought.iter().zip(&duties).map(|(site, duty)| site.project_on(duty, 1.0, assumptions)).collect();
    let violations = RuleViolations::of(network, &run, assumptions);
    let warnings = [&warnings[..], &run.warnings, storage.warning(run.summary.duration_s).as_slice()].concat();
    let is_new =
        |warning: &&Warning| !old_warnings.iter().any(|old| old.code == warning.code && old.ids == warning.ids);
    let for_the_study = |warning: &Warning| {
        let mut warning = warning.clone().prefixed(format!("in the scenario \"{name}\", "));
        let whole = spool.keep(&warning)?;
        warning.ids = Vec::new();
        Ok(NewWarning { whole, without_ids: warning })
    };
    let sizing = monitor.stage("sizing machines", sites.len() as u64);
    let studied =
        selection::size_all(Some(network), sites.iter().cloned().zip(duties).collect(), assumptions, &sizing)?;
    let pipes = pipes.iter().filter_map(|id| {
        let link = network.link(id)?;
        let Component::Conduit(pipe) = &network[link].component else { return None };
        let peak_flow_m3s = run.links[link.index()].peak_flow;
        Some(PipeFlow {
            id: id.clone(),
            peak_flow_m3s,
            peak_velocity_ms: peak_flow_m3s / pipe.area(),
            is_too_fast: violations.too_fast.contains(id),
            is_too_slow: violations.too_slow.contains(id),
        })
    });
    let flow_of = |site: &SizedSite| SiteFlow {
        id: site.site.id.clone(),
        mean_flow_m3s: site.duty.mean_flow(),
        energy_kwh_per_year: site.appraisal.energy_kwh_per_year,
    };
    let project = total_project(studied.iter());
    Ok(ScenarioResult {
        name: name.clone(),
        appraisal: assumptions.finance.appraise(&project),
        same_machines: assumptions.finance.appraise(&same_machines.iter().sum()),
        sites: studied.iter().map(flow_of).collect(),
        lowest_pressure_m: run.summary.lowest_pressure.as_ref().map(|lowest| lowest.pressure_m),
        pipes: pipes.collect(),
        violations: spool.keep(&violations)?,
        warnings: spool.keep(&warnings)?,
        new_warnings: warnings.iter().filter(is_new).map(for_the_study).collect::<Result<_>>()?,
    })
}
