//! The surge when a site's turbine trips, and the protection that it needs.
//!
//! A turbine that loses its load runs away and throttles its main. Each machine is built into the network and tripped at
//! its worst duties. The limits are those of a surge study: 1.2 times each pipe's rating, and no pressure below zero.

mod duties;
mod protection;
mod result;
mod screen;

use std::sync::Arc;

use rayon::prelude::*;

use super::seasons::with_demand_times;
use super::turbines::{Plant, RunnerKind, Unit};
use super::{Assumptions, Decision, RunRecord, SizedSite, installation, turbines};
use crate::surge::{Fineness, RunnerType, SurgeFile, SurgeRun, Trip, USUAL_RPM, estimated_inertia};
use duties::WorstDuties;
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network};
use leat_core::wording::{Quantity, Text, fixed, text};
use leat_core::{Code, Error, Result, Warning};
use leat_surge::SteadyState;
pub(crate) use protection::Protection;
pub use result::SiteSurge;
pub(crate) use screen::Screen;

/// So many of the best sites are tripped even if they do not pay.
const ALWAYS_TRIPPED: usize = 3;
/// The mean share by which wave speeds may be bent.
const BEND_TOLERANCE: f64 = 0.03;
/// So many pipes are simulated at first. That is multiplied by four until the wave has faded at their edge.
const FIRST_PIPES: usize = 2000;
/// The wave has faded once it is below this many metres.
const FADED: f64 = 2.0;

/// What is known of the surge at a site.
#[derive(Debug, Clone)]
pub(crate) enum TripCheck {
    Simulated(Arc<SimulatedTrip>),
    /// For a log, from the length and the bore of its main.
    Screened(Screen),
    /// With the reason.
    Impossible(String),
}

#[derive(Debug)]
pub(crate) struct SimulatedTrip {
    /// The network with the machine built in, and the link at which it stands.
    pub network: Arc<Network>,
    pub link: LinkId,
    /// Of one unit with its generator and any flywheel, in kg m².
    pub inertia: f64,
    pub unprotected: Trial,
    /// The cheapest that keeps the limits, or else the best that was tried. `None` if none is needed, or none helps.
    pub protected: Option<(Protection, Trial)>,
}

/// One trip at each of a site's worst duties. The run that comes nearest to the limits is first.
#[derive(Debug, Clone)]
pub(crate) struct Trial(pub Vec<SurgeRun>);

/// How far a run goes beyond either limit, in metres. It is negative if it keeps both.
fn breach(run: &SurgeRun) -> f64 {
    run.assessment.excess().max(run.assessment.deficit)
}

impl Trial {
    fn new(mut runs: Vec<SurgeRun>) -> Self {
        runs.sort_by(|a, b| breach(b).total_cmp(&breach(a)));
        Self(runs)
    }

    pub fn worst(&self) -> &SurgeRun {
        &self.0[0]
    }

    pub fn breach(&self) -> f64 {
        breach(self.worst())
    }

    pub fn keeps_limits(&self) -> bool {
        self.breach() <= 0.0
    }

    /// The run that has the greatest of some measure.
    pub fn with_greatest(&self, measure: impl Fn(&SurgeRun) -> f64) -> &SurgeRun {
        self.0.iter().max_by(|a, b| measure(a).total_cmp(&measure(b))).unwrap_or(self.worst())
    }
}

impl SimulatedTrip {
    /// The trip as the site is to be built.
    pub fn as_built(&self) -> &Trial {
        self.protected.as_ref().map_or(&self.unprotected, |(_, trial)| trial)
    }
}

/// How a kind of unit runs away. `None` where nothing is known of its runner.
pub(super) fn runner_type(unit: &Unit) -> Option<RunnerType> {
    match unit {
        Unit::Pat(_) => Some(RunnerType::Pat),
        Unit::Pico(_) => Some(RunnerType::Pelton),
        Unit::Runner(runner) => Some(match runner.kind {
            RunnerKind::Francis => RunnerType::Francis,
            RunnerKind::Kaplan | RunnerKind::Propeller => RunnerType::Kaplan,
            RunnerKind::Pelton | RunnerKind::Turgo => RunnerType::Pelton,
            RunnerKind::CrossFlow => RunnerType::CrossFlow,
        }),
        Unit::Stock(stock) => stock.discharges_to_air.then_some(RunnerType::Pelton),
        Unit::Constant { .. } | Unit::Modelled(_) => None,
    }
}

/// Of one unit with its generator, in kg m². The estimate is for its highest power.
fn unit_inertia(plant: &Plant, assumptions: &Assumptions) -> f64 {
    let shaft_power = plant.capacity / plant.electrical_efficiency / f64::from(plant.machine.count);
    let rpm = plant.machine.unit.build().map_or(USUAL_RPM, |build| build.rpm);
    assumptions.surge.inertia.unwrap_or_else(|| estimated_inertia(shaft_power, rpm))
}

/// Trips the machine of each site that may be built and has no check yet, and adds its protection to its cost.
///
/// Protection may make another site the best, so this goes on until the best is checked. `run` is of `network`.
pub(super) fn check_all(
    network: &Network,
    run: &RunRecord,
    sites: &mut [SizedSite],
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> Result<()> {
    if !assumptions.surge.is_checked {
        return Ok(());
    }
    let mut best_to_trip = ALWAYS_TRIPPED;
    loop {
        let mut by_merit: Vec<(usize, f64)> = (sites.iter().enumerate())
            .filter_map(|(index, site)| Some((index, turbines::merit(site.plant.as_ref()?, assumptions))))
            .collect();
        by_merit.sort_by(|a, b| b.1.total_cmp(&a.1));
        let may_be_built = |site: &SizedSite| {
            site.is_chosen
                || !assumptions.sites.is_empty()
                || matches!(Decision::of(site, assumptions), Decision::Build | Decision::GetQuote)
                || (assumptions.budget.is_some() && site.worth(assumptions) > 0.0)
        };
        let wanted = by_merit
            .iter()
            .enumerate()
            .filter(|&(rank, &(index, _))| rank < best_to_trip || may_be_built(&sites[index]));
        let pending: Vec<usize> =
            wanted.map(|(_, &(index, _))| index).filter(|&index| sites[index].trip.is_none()).collect();
        if pending.is_empty() {
            return Ok(());
        }
        let checks =
            check(network, run, &pending.iter().map(|&index| &sites[index]).collect::<Vec<_>>(), assumptions, monitor)?;
        for (index, check) in pending.into_iter().zip(checks) {
            sites[index].set_trip(check, assumptions)?;
        }
        best_to_trip = 1;
    }
}

fn check<'a>(
    original: &Network,
    run: &RunRecord,
    sites: &[&'a SizedSite],
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> Result<Vec<TripCheck>> {
    let busiest = assumptions.seasons.iter().map(|season| season.factor).reduce(f64::max);
    let mut network = with_demand_times(original, busiest.unwrap_or(1.0));
    let mut install = |site: &&'a SizedSite| {
        let plant = site.plant.as_ref().filter(|_| site.site.stated_head.is_none())?;
        Some((installation::install(&mut network, site, plant, run)?, plant))
    };
    let installed: Vec<Option<(LinkId, &Plant)>> = sites.iter().map(&mut install).collect();
    let built: Vec<(LinkId, &Plant)> = installed.iter().flatten().copied().collect();
    let network = Arc::new(network);

    // The study stands without a trip that cannot be simulated, and says so.
    let or_impossible = |check: Result<TripCheck>| match check {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        Err(error) => Ok(TripCheck::Impossible(error.to_string())),
        Ok(check) => Ok(check),
    };
    let machines = built.iter().map(|&(link, plant)| (link, runner_type(&plant.machine.unit)));
    let duties = match WorstDuties::of_all(&network, machines, monitor) {
        Ok(duties) => duties,
        Err(error) => return Ok(vec![or_impossible(Err(error))?; sites.len()]),
    };
    let check_one = |(&(link, plant), duties): (&(LinkId, &Plant), &WorstDuties)| {
        or_impossible(Tripper { network: &network, link, plant, duties, assumptions, monitor }.simulate())
    };
    let mut checks = built.par_iter().zip(&duties).map(check_one).collect::<Result<Vec<_>>>()?.into_iter();
    let unbuilt = || TripCheck::Impossible("its pressure drop is not part of the network".into());
    Ok(installed.iter().map(|place| place.and_then(|_| checks.next()).unwrap_or_else(unbuilt)).collect())
}

/// Trips one site's machine.
struct Tripper<'a> {
    network: &'a Arc<Network>,
    link: LinkId,
    plant: &'a Plant,
    duties: &'a WorstDuties,
    assumptions: &'a Assumptions,
    monitor: Monitor<'a>,
}

impl Tripper<'_> {
    fn simulate(&self) -> Result<TripCheck> {
        if self.duties.states.is_empty() {
            return Ok(TripCheck::Impossible("its machine never runs in the network".into()));
        }
        let mut pipes = FIRST_PIPES;
        let (fineness, unprotected) = loop {
            let fineness = Fineness { bend_tolerance: BEND_TOLERANCE, most_pipes: Some(pipes) };
            let trial = self.trial(&self.duties.states, None, fineness)?;
            if pipes >= self.network.links.len() || trial.0.iter().all(|run| run.transient.surge_at_edge <= FADED) {
                break (fineness, trial);
            }
            pipes *= 4;
        };
        let protected = match unprotected.keeps_limits() {
            true => None,
            false => protection::cheapest(self, &unprotected, fineness)?,
        };
        let flywheel = protected.as_ref().and_then(|(protection, _)| protection.inertia());
        let inertia = flywheel.unwrap_or(unit_inertia(self.plant, self.assumptions));
        let trip =
            SimulatedTrip { network: Arc::clone(self.network), link: self.link, inertia, unprotected, protected };
        Ok(TripCheck::Simulated(Arc::new(trip)))
    }

    fn trial(&self, states: &[Arc<SteadyState>], protection: Option<&Protection>, fineness: Fineness) -> Result<Trial> {
        let (unit, terms) = (&self.plant.machine.unit, &self.assumptions.surge);
        let inertia = protection.and_then(Protection::inertia).unwrap_or(unit_inertia(self.plant, self.assumptions));
        let run_from = |steady: &Arc<SteadyState>| {
            let running = steady.link(self.link).runners.map_or(1.0, |runners| runners.units.into());
            let mut trip = Trip {
                inertia: Some(running * inertia),
                speed_rpm: unit.build().map(|build| build.rpm),
                machine: runner_type(unit),
                ..Trip::default()
            };
            let mut file = SurgeFile { wave_speed: terms.wave_speed, rating: terms.rating, ..SurgeFile::new() };
            if let Some(protection) = protection {
                protection.fit(self.network, self.link, &mut trip, &mut file);
            }
            file.trips = Some([(self.network[self.link].id().into(), trip)].into());
            SurgeRun::of(self.network, Arc::clone(steady), &file, "the trip", fineness, self.monitor)
        };
        states.iter().map(run_from).collect::<Result<_>>().map(Trial::new)
    }
}

impl SizedSite {
    fn set_trip(&mut self, check: TripCheck, assumptions: &Assumptions) -> Result<()> {
        let protection = if let TripCheck::Simulated(trip) = &check { trip.protected.as_ref() } else { None };
        let price = protection.map(|(protection, _)| protection.price);
        self.trip = Some(check);
        if price == self.site.terms.protection_eur {
            return Ok(());
        }
        self.site.terms.protection_eur = price;
        self.plant = (self.plant.take())
            .map(|plant| Plant::new(plant.machine, &self.duty, &self.site.terms, assumptions))
            .transpose()?;
        self.appraisal = assumptions.finance.appraise(&self.plant.iter().map(|plant| &plant.project).sum());
        Ok(())
    }

    pub fn simulated_trip(&self) -> Option<&SimulatedTrip> {
        if let Some(TripCheck::Simulated(trip)) = &self.trip { Some(trip) } else { None }
    }
}

/// What limit a trip breaks, and by how much.
pub(super) fn breach_in_words(run: &SurgeRun, network: &Network) -> Text {
    let assessment = &run.assessment;
    let high = assessment.most_stressed().filter(|pipe| pipe.excess() > 0.0).map(|pipe| {
        text!(
            "takes {} to {}, against {} rating of {}",
            network[pipe.link].id(),
            Quantity::Pressure.of(pipe.highest).decimals(0),
            if pipe.is_rating_assumed { "an assumed" } else { "a" },
            Quantity::Pressure.of(pipe.rating).decimals(0)
        )
    });
    let lowest = &assessment.lowest;
    let low = (assessment.deficit > 0.0).then(|| {
        text!("takes the pressure down to {} {}", Quantity::Pressure.of(lowest.pressure_m).decimals(1), lowest.place())
    });
    Text::join(high.into_iter().chain(low), ", and ")
}

pub(super) fn warnings(site: &SizedSite, assumptions: &Assumptions) -> Vec<Warning> {
    let id = site.site.id.as_str();
    let warning = |code, message: Text| Warning::new(code, text!("{}: {}", id, message)).naming([id]);
    let trip = match &site.trip {
        // A stated drop has a warning of its own.
        Some(TripCheck::Impossible(reason)) if site.site.stated_head.is_none() => {
            return vec![warning(
                Code::SurgeUnchecked,
                text!("the surge of a trip is not checked, because {}", reason),
            )];
        }
        Some(TripCheck::Simulated(trip)) => trip,
        _ => return Vec::new(),
    };
    let mut warnings = Vec::new();
    if !trip.as_built().keeps_limits() {
        let despite = if trip.protected.is_some() {
            "with the best protection that was tried"
        } else {
            "with any protection that was tried"
        };
        let breach = breach_in_words(trip.as_built().worst(), &trip.network);
        warnings.push(warning(
            Code::SurgeUnprotected,
            text!("even {}, a trip {}. It needs a surge study of its own", despite, breach),
        ));
    }
    let is_priced = site.plant.as_ref().is_some_and(|plant| plant.cost.has_protection());
    if let Some((protection, _)) =
        trip.protected.as_ref().filter(|_| !is_priced && assumptions.surge.protection_cost != Some(0.0))
    {
        let message = text!(
            "a trip needs {}, which is estimated at {} EUR. Check that the capital covers it",
            protection.in_words(),
            fixed((protection.price / 100.0).round() * 100.0, 0)
        );
        warnings.push(warning(Code::SurgeProtection, message));
    }
    warnings
}
