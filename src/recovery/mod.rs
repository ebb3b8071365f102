//! What to do with surplus head: find it, size turbines for it, and say what they would earn.

mod duty;
mod proof;
mod remarks;
mod retrofit;
mod sites;
mod study;
mod surplus;
mod survey;
pub(crate) mod turbines;
mod variants;

use rayon::prelude::*;

pub(crate) use duty::{Duty, HOURS_A_YEAR, Reading};
pub(crate) use proof::{Breaches, Change, Proof};
pub(crate) use sites::{Place, Site};
pub(crate) use study::{NamedSite, Objective, Scenario, SiteTerms, Study};
pub(crate) use surplus::{NodeSurplus, Prospect};
pub(crate) use survey::Survey;
use turbines::{Brief, Machine, Plant, Unit};
pub(crate) use variants::Outcome;

use crate::economics::{self, Appraisal, Project, Swing};
use crate::network::{Component, Network, Stepping};
use crate::{Result, Warning};

/// A valve that is not a PRV, or a tank's inlet, is listed only if it destroys this many kWh a year.
const LEAST_LISTED: f64 = 100.0;

/// Everything that a study finds.
#[derive(Debug, Clone)]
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

#[derive(Debug, Clone)]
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

/// Why the total sums the sites that it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Choice {
    Named,
    Paying,
    WithinBudget,
}

/// A network as it is.
struct Baseline {
    survey: Survey,
    /// With accurate stepping, where only that shows what a tank's inlet throttles.
    throttled: Option<(Network, Survey)>,
    duties: Vec<Duty>,
}

impl Baseline {
    fn of(network: &Network, sites: &[Site], study: &Study) -> Result<Self> {
        let survey = Survey::of(network, sites, study.service_pressure)?;
        let fills_up = |site: &Site| match site.place {
            Place::Inlet(node) => network[node].as_tank().is_some_and(|tank| {
                !tank.overflows && survey.nodes[node.index()].highest_pressure >= tank.max_level - 1e-3
            }),
            _ => false,
        };
        let mut throttled = None;
        if network.times.stepping == Stepping::Epanet && sites.iter().any(fills_up) {
            let mut network = network.clone();
            network.set_stepping(Stepping::Accurate);
            let survey = Survey::of(&network, sites, study.service_pressure)?;
            throttled = Some((network, survey));
        }
        let duties = sites.iter().enumerate().map(|(index, site)| {
            let source = throttled.as_ref().filter(|_| fills_up(site)).map_or(&survey, |(_, accurate)| accurate);
            Duty::new(&source.readings[index], site.terms.residual_head, &study.tariff, source.specific_weight)
        });
        Ok(Self { duties: duties.collect(), survey, throttled })
    }
}

fn size_all(network: Option<&Network>, sites: Vec<(Site, Duty)>, study: &Study) -> Result<Vec<SiteStudy>> {
    let size = |(site, duty): (Site, Duty)| {
        let component =
            if let Place::Link(link) = site.place { network.map(|network| &network[link].component) } else { None };
        let plant = match component {
            Some(Component::Turbine(turbine)) if !duty.samples.is_empty() => Some(Plant::new(
                Machine { unit: Unit::Modelled((**turbine).clone()), count: 1 },
                &duty,
                &site.terms,
                study,
            )?),
            _ => turbines::best_plant(Brief {
                duty: &duty,
                terms: &site.terms,
                study,
                holds_pressure: site.holds_pressure(),
            })?,
        };
        let appraisal = study.finance.appraise(&plant.iter().map(|plant| &plant.project).sum());
        Ok(SiteStudy { site, duty, plant, appraisal, is_chosen: false })
    };
    sites.into_par_iter().map(size).collect::<Vec<_>>().into_iter().collect()
}

fn total_project<'a>(sites: impl Iterator<Item = &'a SiteStudy>) -> Project {
    sites.filter_map(|site| Some(&site.plant.as_ref()?.project)).sum()
}

/// Ranks the sites, and marks those that the total sums.
fn choose(sites: &mut [SiteStudy], study: &Study) -> Choice {
    let worth = |site: &SiteStudy| match study.objective {
        Objective::Npv => site.appraisal.npv,
        Objective::Energy => site.appraisal.energy_kwh_per_year,
    };
    let rank =
        |site: &SiteStudy| if site.plant.is_some() { [worth(site), 0.0] } else { [f64::MIN, site.duty.available_kwh] };
    sites.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    if let Some(budget) = study.budget {
        let projects: Vec<_> = sites.iter().map(|site| [site.appraisal.capital_cost, worth(site)]).collect();
        economics::best_within(budget, &projects).into_iter().for_each(|index| sites[index].is_chosen = true);
        return Choice::WithinBudget;
    }
    let are_named = !study.sites.is_empty();
    sites.iter_mut().for_each(|site| site.is_chosen = are_named || site.appraisal.npv > 0.0);
    if are_named { Choice::Named } else { Choice::Paying }
}

impl Findings {
    pub fn of_network(network: &Network, study: &Study) -> Result<Self> {
        let candidates = sites::find(network, study)?;
        let Baseline { survey, throttled, duties } = Baseline::of(network, &candidates, study)?;
        let listed = candidates
            .into_iter()
            .zip(duties)
            .filter(|(site, duty)| site.is_always_listed || duty.available_kwh >= LEAST_LISTED);
        let (findings, prospects) = rayon::join(
            || -> Result<_> {
                let mut findings = Self::of_sites(Some(network), listed.collect(), network.times.duration, study)?;
                let chosen: Vec<&SiteStudy> = findings.chosen().collect();
                let has_inlet = chosen.iter().any(|site| site.site.kind == "tank inlet");
                let (original, before) = throttled
                    .as_ref()
                    .filter(|_| has_inlet)
                    .map_or((network, &survey), |(network, survey)| (network, survey));
                let proof = chosen
                    .iter()
                    .any(|site| site.plant.is_some())
                    .then(|| Proof::of(original, before, &chosen, study))
                    .transpose()?;
                let compared = if chosen.is_empty() { findings.sites.iter().collect() } else { chosen };
                let scenarios =
                    variants::outcomes(&compared.into_iter().map(|site| site.site.clone()).collect::<Vec<_>>(), study)?;
                findings.warnings.extend(proof.iter().flat_map(|proof| proof.warnings.clone()));
                Ok((findings, proof, scenarios))
            },
            || surplus::prospects(network, &survey, study),
        );
        let (mut findings, proof, scenarios) = findings?;
        findings.warnings.splice(0..0, survey.warnings.iter().cloned());
        let breaches = Breaches::of(network, proof.as_ref().map_or(&survey, |proof| &proof.survey), study);
        let nodes = surplus::by_node(network, &survey, study);
        Ok(Self { network: Some(NetworkFindings { survey, proof, breaches, nodes, prospects, scenarios }), ..findings })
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
        let mut sites = size_all(network, sites, study)?;
        let choice = choose(&mut sites, study);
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
