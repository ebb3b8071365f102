//! Sizes each site's plant, and chooses the sites to build.

use rayon::prelude::*;

use super::turbines::{self, Brief, Machine, Plant, Unit};
use super::{Duty, Objective, Place, Site, SiteStudy, Study};
use crate::network::{Component, Network};
use crate::{Result, economics};

/// Under a tight budget each plant is also sized for these shares of its capital.
const CHEAPER: [f64; 6] = [0.9, 0.8, 0.7, 0.55, 0.4, 0.25];

/// Why the total sums the sites that it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Choice {
    Named,
    Paying,
    WithinBudget,
}

impl SiteStudy {
    fn sized(network: Option<&Network>, site: Site, duty: Duty, most_capital: f64, study: &Study) -> Result<Self> {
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
                most_capital,
            })?,
        };
        let appraisal = study.finance.appraise(&plant.iter().map(|plant| &plant.project).sum());
        Ok(Self { site, duty, plant, appraisal, is_chosen: false })
    }

    fn worth(&self, study: &Study) -> f64 {
        match study.objective {
            Objective::Npv => self.appraisal.npv,
            Objective::Energy => self.appraisal.energy_kwh_per_year,
        }
    }
}

pub(super) fn size_all(network: Option<&Network>, sites: Vec<(Site, Duty)>, study: &Study) -> Result<Vec<SiteStudy>> {
    let sized = sites.into_par_iter().map(|(site, duty)| SiteStudy::sized(network, site, duty, f64::INFINITY, study));
    // Collected first, so that which error is reported does not depend on the threads.
    sized.collect::<Vec<_>>().into_iter().collect()
}

/// Marks the sites that the total sums, and puts the best first.
pub(super) fn choose(network: Option<&Network>, sites: &mut [SiteStudy], study: &Study) -> Choice {
    let choice = match study.budget {
        Some(budget) => {
            fit_budget(network, sites, budget, study);
            Choice::WithinBudget
        }
        None => {
            let are_named = !study.sites.is_empty();
            sites.iter_mut().for_each(|site| site.is_chosen = are_named || site.appraisal.npv > 0.0);
            if are_named { Choice::Named } else { Choice::Paying }
        }
    };
    let rank = |site: &SiteStudy| {
        if site.plant.is_some() { [site.worth(study), 0.0] } else { [f64::MIN, site.duty.available_kwh] }
    };
    sites.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    choice
}

fn fit_budget(network: Option<&Network>, sites: &mut [SiteStudy], budget: f64, study: &Study) {
    let is_wanted = |site: &SiteStudy| site.worth(study) > 0.0;
    let is_tight =
        sites.iter().filter(|site| is_wanted(site)).map(|site| site.appraisal.capital_cost).sum::<f64>() > budget;
    let versions = |full: &SiteStudy| {
        let capital = full.appraisal.capital_cost;
        let ceilings = CHEAPER.map(|share| share * capital).into_iter().chain([budget]);
        let ceilings =
            ceilings.filter(|&ceiling| is_tight && is_wanted(full) && ceiling <= budget && ceiling < capital);
        let cheaper = ceilings
            .filter_map(|ceiling| SiteStudy::sized(network, full.site.clone(), full.duty.clone(), ceiling, study).ok());
        [full.clone()].into_iter().chain(cheaper).collect::<Vec<_>>()
    };
    let mut versions: Vec<Vec<SiteStudy>> = sites.par_iter().map(versions).collect();
    let offers: Vec<Vec<[f64; 2]>> = versions
        .iter()
        .map(|all| all.iter().map(|one| [one.appraisal.capital_cost, one.worth(study)]).collect())
        .collect();
    for [site, version] in economics::best_within(budget, &offers) {
        sites[site] = SiteStudy { is_chosen: true, ..versions[site].swap_remove(version) };
    }
}
