//! What to do with surplus head: find it, size turbines for it, and say what they would earn.

mod baseline;
mod choice;
mod duty;
mod proof;
mod readings;
mod remarks;
mod retrofit;
mod sites;
mod study;
mod surplus;
mod survey;
pub(crate) mod turbines;
mod variants;

use baseline::Baseline;
pub(crate) use choice::Choice;
pub(crate) use duty::{Duty, HOURS_A_YEAR, Reading};
pub(crate) use proof::{Breaches, Change, Proof};
pub(crate) use sites::{Place, Site};
pub(crate) use study::{NamedSite, Objective, Scenario, ScenarioDefinition, SiteTerms, Study};
pub(crate) use surplus::{NodeSurplus, Prospect};
pub(crate) use survey::Survey;
use turbines::Plant;
pub(crate) use variants::Outcome;

use crate::economics::{Appraisal, Project, Swing};
use crate::network::Network;
use crate::{Result, Warning};

/// Everything that a study finds.
#[derive(Debug)]
pub(crate) struct Findings {
    /// The best first.
    pub sites: Vec<SiteStudy>,
    /// Of the chosen sites together.
    pub total: Appraisal,
    pub choice: Choice,
    /// The seconds that stand for a year; zero for a single instant.
    pub span: u64,
    pub sensitivity: Vec<Swing>,
    /// What only a network can tell.
    pub network: Option<NetworkFindings>,
    pub warnings: Vec<Warning>,
}

#[derive(Debug)]
pub(crate) struct NetworkFindings {
    pub survey: Survey,
    pub proof: Option<Proof>,
    pub breaches: Breaches,
    pub nodes: Vec<NodeSurplus>,
    pub prospects: Vec<Prospect>,
    pub scenarios: Vec<Outcome>,
}

#[derive(Debug, Clone)]
pub(crate) struct SiteStudy {
    pub site: Site,
    pub duty: Duty,
    /// `None` where no machine makes anything.
    pub plant: Option<Plant>,
    pub appraisal: Appraisal,
    pub is_chosen: bool,
}

fn total_project<'a>(sites: impl Iterator<Item = &'a SiteStudy>) -> Project {
    sites.filter_map(|site| Some(&site.plant.as_ref()?.project)).sum()
}

impl Findings {
    pub fn of_network(network: &Network, study: &Study) -> Result<Self> {
        let candidates = sites::find(network, study)?;
        let (Baseline { survey, duties }, network) = Baseline::with_suitable_stepping(network, &candidates, study)?;
        let network = &*network;
        let listed = candidates.into_iter().zip(duties).filter(|(site, duty)| baseline::is_listed(site, duty));
        let study_sites = || -> Result<_> {
            let findings = Self::of_sites(Some(network), listed.collect(), network.times.duration, study)?;
            let proof = Proof::of(network, &survey, findings.chosen(), study)?;
            let has_chosen = findings.chosen().next().is_some();
            let compared =
                findings.sites.iter().filter(|site| site.is_chosen || !has_chosen).map(|site| site.site.clone());
            let scenarios = variants::outcomes(network, &survey.warnings, &compared.collect::<Vec<_>>(), study)?;
            Ok((findings, proof, scenarios))
        };
        let (studied, prospects) = rayon::join(study_sites, || surplus::prospects(network, &survey, study));
        let (findings, proof, scenarios) = studied?;
        let breaches = Breaches::of(network, proof.as_ref().map_or(&survey, |proof| &proof.survey), study);
        let nodes = surplus::by_node(network, &survey, study);
        let found = NetworkFindings { survey, proof, breaches, nodes, prospects, scenarios };
        let warnings =
            [found.survey.warnings.clone(), findings.warnings, remarks::on_network(network, &found, study)].concat();
        Ok(Self { network: Some(found), warnings, ..findings })
    }

    /// Studies one site from its readings alone.
    pub fn of_log(id: &str, readings: &[Reading], specific_weight: f64, study: &Study) -> Result<Self> {
        let named = study.sites.first();
        let terms = named.map_or(&study.usual, |named| &named.terms).clone();
        let duty = Duty::new(readings, terms.residual_head, &study.tariff, specific_weight);
        let id = named.map_or(id, |named| &named.id).into();
        let site =
            Site { id, kind: "logged valve", place: Place::Logged, stated_head: None, terms, is_always_listed: true };
        Self::of_sites(None, vec![(site, duty)], readings.iter().map(|reading| reading.seconds).sum(), study)
    }

    fn of_sites(network: Option<&Network>, sites: Vec<(Site, Duty)>, span: u64, study: &Study) -> Result<Self> {
        let mut sites = choice::size_all(network, sites, study)?;
        let choice = choice::choose(network, &mut sites, study);
        let chosen: Vec<&SiteStudy> = sites.iter().filter(|site| site.is_chosen).collect();
        let total = study.finance.appraise(&total_project(chosen.iter().copied()));
        let (sensitivity, omission) =
            if chosen.is_empty() { Default::default() } else { variants::sensitivity(network, &chosen, study) };
        let warnings = remarks::on(&sites, span, study).into_iter().chain(omission).collect();
        Ok(Self { sites, total, choice, span, sensitivity, network: None, warnings })
    }

    pub fn chosen(&self) -> impl Iterator<Item = &SiteStudy> + Clone {
        self.sites.iter().filter(|site| site.is_chosen)
    }
}
