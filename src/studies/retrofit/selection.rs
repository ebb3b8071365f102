//! Sizes each site's plant, and chooses the sites to build.

use rayon::prelude::*;

use super::pumped_head::PumpComparison;
use super::trip::TripCheck;
use super::turbines::{self, Machine, Plant, SizingProblem, Unit};
use super::{Assumptions, Duty, Objective, Place, Site};
use crate::economics;
use crate::economics::{Appraisal, Project};
use leat_core::Result;
use leat_core::monitor::{Monitor, Stage};
use leat_core::network::{Component, Network};
use leat_core::no_other_variant;

/// Under a tight budget each plant is also sized for these shares of its capital.
const CHEAPER: [f64; 6] = [0.9, 0.8, 0.7, 0.55, 0.4, 0.25];

/// Why the total sums the sites that it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SelectionBasis {
    Named,
    Paying,
    WithinBudget,
}

/// A site with the plant that suits it best.
#[derive(Debug, Clone)]
pub(crate) struct SizedSite {
    pub site: Site,
    pub duty: Duty,
    /// `None` where no machine generates anything.
    pub plant: Option<Plant>,
    pub appraisal: Appraisal,
    /// How the plant compares with others for the site, whatever is quoted. Higher is better.
    pub merit: f64,
    pub pump: Option<PumpComparison>,
    /// `None` until its machine's trip is checked.
    pub trip: Option<TripCheck>,
    pub is_chosen: bool,
}

/// The sum of the sites' projects.
pub(super) fn total_project<'a>(sites: impl Iterator<Item = &'a SizedSite>) -> Project {
    sites.filter_map(|site| Some(&site.plant.as_ref()?.project)).sum()
}

impl SizedSite {
    pub(super) fn sized(
        network: Option<&Network>,
        site: Site,
        duty: Duty,
        most_capital: Option<f64>,
        assumptions: &Assumptions,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let component =
            if let Place::Link(link) = site.place { network.map(|network| &network[link].component) } else { None };
        let terms = site.terms.for_comparison();
        let best = match component {
            Some(Component::Turbine(turbine)) if !duty.samples.is_empty() => {
                Some(Plant::new(Machine::new(Unit::Modelled((**turbine).clone()), 1, 0.0), &duty, &terms, assumptions)?)
            }
            _ => turbines::best_plant(SizingProblem {
                duty: &duty,
                terms: &terms,
                assumptions,
                holds_pressure: site.holds_pressure(),
                most_capital,
                monitor,
            })?,
        };
        let merit = best.as_ref().map_or(f64::MIN, |plant| turbines::merit(plant, assumptions));
        let plant = best.map(|best| Plant::new(best.machine, &duty, &site.terms, assumptions)).transpose()?;
        let appraisal = assumptions.finance.appraise(&plant.iter().map(|plant| &plant.project).sum());
        Ok(Self { site, duty, plant, appraisal, merit, pump: None, trip: None, is_chosen: false })
    }

    /// Its plant on another duty, with the efficiency multiplied by `gain`.
    pub fn project_on(&self, duty: &Duty, gain: f64, assumptions: &Assumptions) -> Project {
        self.plant.as_ref().map(|plant| plant.project_on(duty, gain, assumptions)).unwrap_or_default()
    }

    /// Whether a change to the pump that feeds it would save more than the turbines behind that pump make.
    pub fn is_better_served_at_pump(&self) -> bool {
        self.pump
            .as_ref()
            .is_some_and(|pump| pump.is_possible() && pump.saving_kwh_per_year > pump.turbines_kwh_per_year)
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn worth(&self, assumptions: &Assumptions) -> f64 {
        match assumptions.objective {
            Objective::Npv => self.appraisal.npv,
            Objective::Energy => self.appraisal.energy_kwh_per_year,
            _ => no_other_variant(),
        }
    }
}

/// Sizes a plant for each site, and advances `stage` by one for each.
pub(super) fn size_all(
    network: Option<&Network>,
    sites: Vec<(Site, Duty)>,
    assumptions: &Assumptions,
    stage: &Stage<'_>,
) -> Result<Vec<SizedSite>> {
    let sized = sites.into_par_iter().map(|(site, duty)| {
        let sized = SizedSite::sized(network, site, duty, None, assumptions, stage.inner())?;
        stage.advance(1).map(|()| sized)
    });
    // Collected first, so that which error is reported does not depend on the threads.
    sized.collect::<Vec<_>>().into_iter().collect()
}

/// Marks the sites that the total sums, and puts the best first.
pub(super) fn choose(
    network: Option<&Network>,
    sites: &mut [SizedSite],
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> Result<SelectionBasis> {
    let basis = match assumptions.budget {
        Some(budget) => {
            fit_budget(network, sites, budget, assumptions, monitor)?;
            SelectionBasis::WithinBudget
        }
        None => {
            let are_named = !assumptions.sites.is_empty();
            for site in sites.iter_mut() {
                site.is_chosen = are_named || (site.appraisal.npv > 0.0 && !site.is_better_served_at_pump());
            }
            if are_named { SelectionBasis::Named } else { SelectionBasis::Paying }
        }
    };
    // Sites that lose are ranked by their loss for the capital, or else the smallest would come first.
    let rank = |site: &SizedSite| match &site.plant {
        Some(plant) => [turbines::merit(plant, assumptions), 0.0],
        None => [f64::MIN, site.duty.available_kwh],
    };
    sites.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    Ok(basis)
}

/// Chooses at most one version of each site, as a multiple-choice knapsack problem.
fn fit_budget(
    network: Option<&Network>,
    sites: &mut [SizedSite],
    budget: f64,
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> Result<()> {
    let is_wanted = |site: &SizedSite| site.worth(assumptions) > 0.0 && !site.is_better_served_at_pump();
    let is_tight =
        sites.iter().filter(|site| is_wanted(site)).map(|site| site.appraisal.capital_cost).sum::<f64>() > budget;
    let versions = |full: &SizedSite| {
        let capital = full.appraisal.capital_cost;
        // A quote is for one machine, and says nothing of a smaller one's price.
        let is_estimated = full.site.terms.quotes.capital.is_none() && full.site.terms.quotes.machine.is_none();
        let ceilings = CHEAPER.map(|share| share * capital).into_iter().chain([budget]).filter(|_| is_estimated);
        let ceilings =
            ceilings.filter(|&ceiling| is_tight && is_wanted(full) && ceiling <= budget && ceiling < capital);
        let cheaper = ceilings.filter_map(|ceiling| {
            SizedSite::sized(network, full.site.clone(), full.duty.clone(), Some(ceiling), assumptions, monitor).ok()
        });
        let cheaper = cheaper.map(|cheaper| SizedSite { pump: full.pump.clone(), ..cheaper });
        is_wanted(full).then(|| full.clone()).into_iter().chain(cheaper).collect::<Vec<_>>()
    };
    let mut versions: Vec<Vec<SizedSite>> = sites.par_iter().map(versions).collect();
    monitor.check()?;
    let offers: Vec<Vec<[f64; 2]>> = versions
        .iter()
        .map(|all| all.iter().map(|one| [one.appraisal.capital_cost, one.worth(assumptions)]).collect())
        .collect();
    for [site, version] in economics::best_within(budget, &offers) {
        sites[site] = SizedSite { is_chosen: true, ..versions[site].swap_remove(version) };
    }
    Ok(())
}
