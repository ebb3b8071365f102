//! The steps of a study in order, for a network or for a log.

use super::proof::Proof;
use super::scenarios::{self, ScenarioResult};
use super::selection::{self, SelectionBasis, total_project};
use super::surplus::{self, CandidateSite, NodeSurplus};
use super::{Assumptions, Baseline, Duty, Place, RuleViolations, RunRecord, Site, SizedSite};
use super::{baseline, sensitivity, sites, warnings};
use crate::economics::{Appraisal, SensitivityCase};
use leat_core::monitor::{Monitor, Stage};
use leat_core::network::Network;
use leat_core::{Result, Warning};
use leat_io::logger::Reading;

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
    pub sensitivity: Vec<SensitivityCase>,
    /// `None` in the study of a log.
    pub network: Option<NetworkAnalysis>,
    pub warnings: Vec<Warning>,
}

/// The results that need a network.
#[derive(Debug)]
pub(super) struct NetworkAnalysis {
    /// The run of the network as it is.
    pub run: RunRecord,
    pub proof: Option<Proof>,
    pub violations: RuleViolations,
    pub nodes: Vec<NodeSurplus>,
    pub candidates: Vec<CandidateSite>,
    pub scenarios: Vec<ScenarioResult>,
}

impl RetrofitAnalysis {
    pub fn of_network(network: &Network, assumptions: &Assumptions, monitor: Monitor<'_>) -> Result<Self> {
        let sites = sites::find(network, assumptions)?;
        let (Baseline { run, duties }, network) =
            Baseline::with_suitable_stepping(network, &sites, assumptions, monitor)?;
        let network = &*network;
        let listed: Vec<_> =
            sites.into_iter().zip(duties).filter(|(site, duty)| baseline::is_listed(site, duty)).collect();

        // The remaining steps overlap in time, so they share one stage. The three are the sensitivity analysis,
        // the proof and the screening of pipes.
        let steps = listed.len() + assumptions.scenarios.len() + assumptions.pipes_to_confirm + 3;
        let stage = monitor.stage("studying sites", steps as u64);
        let study_sites = || -> Result<_> {
            let analysis = Self::of_sites(Some(network), listed, network.times.duration, assumptions, &stage)?;
            let proof = Proof::of(network, &run, analysis.chosen(), assumptions, stage.inner())?;
            stage.advance(1)?;
            let has_chosen = analysis.chosen().next().is_some();
            let compared = analysis.sites.iter().filter(|site| site.is_chosen || !has_chosen);
            let compared: Vec<Site> = compared.map(|site| site.site.clone()).collect();
            let scenarios = scenarios::run_all(network, &run.warnings, &compared, assumptions, &stage)?;
            Ok((analysis, proof, scenarios))
        };
        let (studied, candidates) =
            rayon::join(study_sites, || surplus::candidate_sites(network, &run, assumptions, &stage));
        let ((analysis, proof, scenarios), candidates) = (studied?, candidates?);

        let violations = RuleViolations::of(network, proof.as_ref().map_or(&run, |proof| &proof.run), assumptions);
        let nodes = surplus::by_node(network, &run, assumptions);
        let found = NetworkAnalysis { run, proof, violations, nodes, candidates, scenarios };
        let warnings =
            [found.run.warnings.clone(), analysis.warnings, warnings::on_network(network, &found, assumptions)]
                .concat();
        Ok(Self { network: Some(found), warnings, ..analysis })
    }

    /// Studies one site from its readings alone.
    pub fn of_log(
        id: &str,
        readings: &[Reading],
        specific_weight: f64,
        assumptions: &Assumptions,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let named = assumptions.sites.first();
        let terms = named.map_or(&assumptions.usual, |named| &named.terms).clone();
        let duty = Duty::new(readings, terms.residual_head, &assumptions.tariff, specific_weight);
        let id = named.map_or(id, |named| &named.id).into();
        let site =
            Site { id, kind: "logged valve", place: Place::Logged, stated_head: None, terms, is_always_listed: true };
        let span = readings.iter().map(|reading| reading.seconds).sum();
        Self::of_sites(None, vec![(site, duty)], span, assumptions, &monitor.stage("studying sites", 2))
    }

    /// Sizes and chooses the plants. It advances `stage` by one for each site, and by one for the sensitivity.
    fn of_sites(
        network: Option<&Network>,
        sites: Vec<(Site, Duty)>,
        span: u64,
        assumptions: &Assumptions,
        stage: &Stage<'_>,
    ) -> Result<Self> {
        let mut sites = selection::size_all(network, sites, assumptions, stage)?;
        let basis = selection::choose(network, &mut sites, assumptions, stage.inner())?;
        let chosen: Vec<&SizedSite> = sites.iter().filter(|site| site.is_chosen).collect();
        let total = assumptions.finance.appraise(&total_project(chosen.iter().copied()));
        let mut warnings = warnings::on_sites(&sites, span, assumptions);
        let sensitivity = sensitivity::cases(network, &chosen, assumptions, &mut warnings, stage.inner())?;
        stage.advance(1)?;
        Ok(Self { sites, total, basis, span, sensitivity, network: None, warnings })
    }

    pub fn chosen(&self) -> impl Iterator<Item = &SizedSite> + Clone {
        self.sites.iter().filter(|site| site.is_chosen)
    }
}
