//! The steps of a study in order, for a network or for a log.

use rayon::prelude::*;

use super::cavitation::Outlet;
use super::proof::Proof;
use super::scenarios::{self, ScenarioResult};
use super::selection::{self, SelectionBasis, total_project};
use super::settling::Storage;
use super::surplus::{self, CandidateSite, NodeSurplus};
use super::trip::{self, Screen, TripCheck};
use super::{Assumptions, Baseline, Duty, Place, RuleViolations, RunRecord, Site, SizedSite, Uncertainty};
use super::{baseline, filling, pumped_head, sensitivity, sites, warnings};
use crate::economics::{Appraisal, SensitivityCase};
use leat_core::monitor::{Monitor, Stage};
use leat_core::network::{Network, Stepping};
use leat_core::{Result, Warning};
use leat_io::logger::Log;

/// Everything that the method computes.
#[derive(Debug)]
pub(super) struct RetrofitAnalysis {
    /// The sites, with the best first.
    pub sites: Vec<SizedSite>,
    /// The appraisal of the chosen sites together.
    pub total: Appraisal,
    pub basis: SelectionBasis,
    /// The seconds that are scaled to a year. It is zero for a single instant.
    pub span: u64,
    /// Of the chosen sites, or of the best site if none is chosen.
    pub sensitivity: Vec<SensitivityCase>,
    /// Of each site, and of the chosen sites together.
    pub uncertainties: Vec<Option<Uncertainty>>,
    pub total_uncertainty: Option<Uncertainty>,
    /// `None` in the study of a log.
    pub network: Option<NetworkAnalysis>,
    pub warnings: Vec<Warning>,
}

/// The results that need a network.
#[derive(Debug)]
pub(super) struct NetworkAnalysis {
    /// The run of the network as it is.
    pub run: RunRecord,
    pub storage: Storage,
    pub stepping: Stepping,
    pub proof: Option<Proof>,
    pub violations: RuleViolations,
    pub nodes: Vec<NodeSurplus>,
    pub candidates: Vec<CandidateSite>,
    pub scenarios: Vec<ScenarioResult>,
}

impl RetrofitAnalysis {
    pub fn of_network(network: &Network, assumptions: &Assumptions, monitor: Monitor<'_>) -> Result<Self> {
        let sites = sites::find(network, assumptions)?;
        let Baseline { network, storage, run, duties } =
            Baseline::with_suitable_stepping(network, &sites, assumptions, monitor)?;
        let (network, span) = (&network, network.times.duration);
        // A pipe at a tank may have head to spare only once it is filled more steadily.
        let may_be_listed =
            |(site, duty): &(Site, Duty)| site.is_level_controlled(network) || baseline::is_listed(site, duty);
        let listed: Vec<_> = sites.into_iter().zip(duties).filter(may_be_listed).collect();
        let storage_warning = storage.warning(span);
        let known_warnings = [&run.warnings[..], storage_warning.as_slice()].concat();

        // The remaining steps overlap in time, so they share one stage. The three are the sensitivity analysis,
        // the proof and the screening of pipes.
        let steps = listed.len() + assumptions.scenarios.len() + assumptions.pipes_to_confirm + 3;
        let stage = monitor.stage("studying sites", steps as u64);
        let study_sites = || -> Result<_> {
            let sites = selection::size_all(Some(network), listed, assumptions, &stage)?;
            let sites = with_best_filling(sites, network, &run, assumptions, stage.inner())?;
            let mut sites: Vec<_> =
                sites.into_iter().filter(|site| baseline::is_listed(&site.site, &site.duty)).collect();
            pumped_head::compare(network, &run, &mut sites, assumptions);
            trip::check_all(network, &run, &mut sites, assumptions, stage.inner())?;
            let basis = selection::choose(Some(network), &mut sites, assumptions, stage.inner())?;
            // A budget may have put a smaller machine in the place of one that was tripped.
            trip::check_all(network, &run, &mut sites, assumptions, stage.inner())?;
            let analysis = Self::of_sites(Some(network), sites, basis, span, assumptions, &stage)?;
            let proof = Proof::of(network, &run, analysis.chosen(), assumptions, stage.inner())?;
            stage.advance(1)?;
            let has_chosen = analysis.chosen().next().is_some();
            let compared: Vec<_> = analysis.sites.iter().filter(|site| site.is_chosen || !has_chosen).collect();
            let scenarios = scenarios::run_all(network, &known_warnings, &compared, assumptions, &stage)?;
            Ok((analysis, proof, scenarios))
        };
        let (studied, candidates) =
            rayon::join(study_sites, || surplus::candidate_sites(network, &run, assumptions, &stage));
        let ((analysis, proof, scenarios), candidates) = (studied?, candidates?);

        let violations = RuleViolations::of(network, proof.as_ref().map_or(&run, |proof| &proof.run), assumptions);
        let nodes = surplus::by_node(network, &run, assumptions);
        let found = NetworkAnalysis {
            run,
            storage,
            stepping: network.times.stepping,
            proof,
            violations,
            nodes,
            candidates,
            scenarios,
        };
        let warnings = [known_warnings, analysis.warnings, warnings::on_network(&found, assumptions)].concat();
        Ok(Self { network: Some(found), warnings, ..analysis })
    }

    /// Studies one site from its readings alone.
    pub fn of_log(
        id: &str,
        log: &Log,
        specific_weight: f64,
        assumptions: &Assumptions,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let named = assumptions.sites.first();
        let terms = named.map_or(&assumptions.usual, |named| &named.terms).clone();
        let readings = log.readings();
        let mut duty = Duty::new(&readings, terms.residual_head, &assumptions.tariff, specific_weight);
        // A log does not tell its altitude.
        duty.outlet = log.lowest_downstream_pressure().map(|pressure| Outlet { pressure, elevation: 0.0 });
        let id = named.map_or(id, |named| &named.id).into();
        let site = Site {
            id,
            kind: "logged valve",
            place: Place::Logged,
            stated_head: None,
            terms,
            is_always_listed: true,
            filling: None,
        };
        let span = readings.iter().map(|reading| reading.seconds).sum();
        let stage = monitor.stage("studying sites", 2);
        let mut sites =
            selection::size_all(None, vec![(site, duty.through_seasons(&assumptions.seasons))], assumptions, &stage)?;
        let basis = selection::choose(None, &mut sites, assumptions, stage.inner())?;
        for site in &mut sites {
            site.trip = Screen::of(site, log.highest_upstream_pressure(), assumptions).map(TripCheck::Screened);
        }
        Self::of_sites(None, sites, basis, span, assumptions, &stage)
    }

    /// Sums the chosen plants, and finds how sure their figures are. It advances `stage` by one.
    fn of_sites(
        network: Option<&Network>,
        sites: Vec<SizedSite>,
        basis: SelectionBasis,
        span: u64,
        assumptions: &Assumptions,
        stage: &Stage<'_>,
    ) -> Result<Self> {
        let total = assumptions.finance.appraise(&total_project(sites.iter().filter(|site| site.is_chosen)));
        let mut warnings = warnings::on_sites(&sites, span, assumptions);
        warnings.extend(sites.iter().flat_map(|site| trip::warnings(site, assumptions)));
        let responses = sensitivity::demand_responses(network, &sites, assumptions, &mut warnings, stage.inner())?;
        let all: Vec<_> = sites.iter().enumerate().map(|(index, site)| (site, responses.get(index))).collect();
        let chosen: Vec<_> = all.iter().copied().filter(|(site, _)| site.is_chosen).collect();
        let best = all.first().filter(|(site, _)| site.plant.is_some()).copied();
        let sensitivity = sensitivity::cases(if chosen.is_empty() { best.as_slice() } else { &chosen }, assumptions);
        let uncertainties = all.iter().map(|&site| Uncertainty::of(&[site], assumptions)).collect();
        let total_uncertainty = Uncertainty::of(&chosen, assumptions);
        stage.advance(1)?;
        Ok(Self { sites, total, basis, span, sensitivity, uncertainties, total_uncertainty, network: None, warnings })
    }

    pub fn chosen(&self) -> impl Iterator<Item = &SizedSite> + Clone {
        self.sites.iter().filter(|site| site.is_chosen)
    }
}

/// Gives each level-controlled inlet the filling that earns most. Each is tried alone.
fn with_best_filling(
    sites: Vec<SizedSite>,
    network: &Network,
    run: &RunRecord,
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> Result<Vec<SizedSite>> {
    if !assumptions.may_change_filling {
        return Ok(sites);
    }
    let improve = |site: SizedSite| Ok(filling::improve(&site, network, run, assumptions, monitor)?.unwrap_or(site));
    // Collected first, so that which error is reported does not depend on the threads.
    sites.into_par_iter().map(improve).collect::<Vec<_>>().into_iter().collect()
}
