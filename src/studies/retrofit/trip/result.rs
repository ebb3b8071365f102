//! The surge at a site, as the study's result gives it.

use serde::Serialize;

use super::{Screen, SimulatedTrip, Trial, TripCheck};
use crate::surge::{Extreme, SurgeRun};
use leat_core::network::LinkId;

/// The surge when a site's turbine trips, with any protection that the study adds.
///
/// The model of a runaway has not been checked against a measured trip.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SiteSurge {
    /// The highest pressure at any point that the surge raises, in metres. For a log, it is the logged pressure before
    /// the site and the screen's rise, and is `None` if that pressure is not known.
    pub max_pressure_m: Option<f64>,
    /// The lowest pressure at any point that the surge lowers, in metres. It is `None` for a log.
    pub min_pressure_m: Option<f64>,
    /// The rotor's highest speed, over its speed before the trip.
    pub runaway_speed_ratio: f64,
    /// That highest speed, in rpm.
    pub runaway_speed_rpm: f64,
    /// Whether no pipe is taken above 1.2 times its rating, or below zero pressure. It is `None` for a log.
    pub keeps_limits: Option<bool>,
    /// The protection in words, if any is needed.
    pub protection: Option<String>,
    #[serde(flatten)]
    details: Details,
    note: &'static str,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "method", rename_all = "snake_case")]
enum Details {
    Simulation(Box<Simulated>),
    Screen(Screen),
}

#[derive(Debug, Clone, Serialize)]
struct Simulated {
    /// The times of the run at which it was tripped.
    at_s: Vec<u64>,
    /// Of one unit with its generator and any flywheel.
    inertia_kg_m2: f64,
    highest: Extreme,
    lowest: Extreme,
    protection_kinds: Vec<&'static str>,
    /// The same trip with no protection, if it needs some.
    unprotected: Option<Unprotected>,
}

#[derive(Debug, Clone, Serialize)]
struct Unprotected {
    max_pressure_m: f64,
    min_pressure_m: f64,
    runaway_speed_ratio: f64,
}

impl Trial {
    pub fn highest(&self) -> &Extreme {
        &self.with_greatest(|run| run.assessment.highest.pressure_m).assessment.highest
    }

    pub fn lowest(&self) -> &Extreme {
        &self.with_greatest(|run| -run.assessment.lowest.pressure_m).assessment.lowest
    }

    /// The rotor's highest speed, over its speed before that trip, and in rpm.
    pub fn runaway(&self, link: LinkId) -> [f64; 2] {
        let of_run = |run: &SurgeRun| {
            let ratio = run.top_speed(link).unwrap_or(1.0);
            [ratio, ratio * run.setup.rotors[0].rpm]
        };
        of_run(self.with_greatest(|run| of_run(run)[1]))
    }
}

impl SiteSurge {
    const NOTE: &str = "the runaway model has not been checked against a measured trip";

    pub(in crate::retrofit) fn of(check: &TripCheck) -> Option<Self> {
        match check {
            TripCheck::Simulated(trip) => Some(Self::simulated(trip)),
            TripCheck::Screened(screen) => Some(Self {
                max_pressure_m: screen.upstream_pressure.map(|pressure| pressure + screen.rise_m.max(0.0)),
                min_pressure_m: None,
                runaway_speed_ratio: screen.runaway_speed_ratio,
                runaway_speed_rpm: screen.runaway_speed_ratio * screen.rpm,
                keeps_limits: None,
                protection: None,
                details: Details::Screen(*screen),
                note: Self::NOTE,
            }),
            TripCheck::Impossible(_) => None,
        }
    }

    fn simulated(trip: &SimulatedTrip) -> Self {
        let (built, protection) = (trip.as_built(), trip.protected.as_ref().map(|(protection, _)| protection));
        let [runaway_speed_ratio, runaway_speed_rpm] = built.runaway(trip.link);
        let details = Simulated {
            at_s: built.0.iter().map(|run| run.steady.time).collect(),
            inertia_kg_m2: trip.inertia,
            highest: built.highest().clone(),
            lowest: built.lowest().clone(),
            protection_kinds: protection.iter().flat_map(|it| &it.measures).map(|measure| measure.kind()).collect(),
            unprotected: protection.map(|_| Unprotected {
                max_pressure_m: trip.unprotected.highest().pressure_m,
                min_pressure_m: trip.unprotected.lowest().pressure_m,
                runaway_speed_ratio: trip.unprotected.runaway(trip.link)[0],
            }),
        };
        Self {
            max_pressure_m: Some(built.highest().pressure_m),
            min_pressure_m: Some(built.lowest().pressure_m),
            runaway_speed_ratio,
            runaway_speed_rpm,
            keeps_limits: Some(built.keeps_limits()),
            protection: protection.map(|protection| protection.in_words().to_string()),
            details: Details::Simulation(Box::new(details)),
            note: Self::NOTE,
        }
    }
}
