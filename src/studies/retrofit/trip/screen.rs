//! A screen of the surge at a logged site, from the length and the bore of the main that feeds it.
//!
//! Until a reflection returns, the head across the runners and their flow, as ratios to the steady ones, obey
//! Joukowsky's h = 1 + b·(1 − q), with b = a·V/(g·H). At runaway q = r·√h, where r is the runaway flow under the steady
//! head. The main after the site is not known, and is taken to hold its pressure.

use std::f64::consts::{FRAC_PI_4, TAU};

use serde::Serialize;

use super::{runner_type, unit_inertia};
use crate::retrofit::turbines::Unit;
use crate::retrofit::{Assumptions, SizedSite};
use crate::surge::{RunnerType, USUAL_RPM, USUAL_WAVE_SPEED, runner_of};
use leat_core::network::STANDARD_GRAVITY;

/// A runaway takes about this many of its rotor's starting times.
const RUNAWAY_STARTING_TIMES: f64 = 2.0;

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Screen {
    /// The runners' greatest flow, and its velocity in the main.
    pub flow_m3s: f64,
    pub velocity_ms: f64,
    pub wave_speed_ms: f64,
    /// a·V/g, the rise if all that flow stopped at once.
    pub joukowsky_m: f64,
    /// 2L/a.
    pub round_trip_s: f64,
    pub runaway_time_s: f64,
    /// The rise if the runaway is over within the round trip. It is negative for a runner whose flow grows.
    pub rise_m: f64,
    #[serde(skip)]
    pub runaway_speed_ratio: f64,
    #[serde(skip)]
    pub rpm: f64,
    /// The highest logged pressure before the site while water flows, in metres.
    #[serde(skip)]
    pub upstream_pressure: Option<f64>,
}

/// √h, from b and r.
pub(super) fn root_of_runaway_head(b: f64, runaway_flow: f64) -> f64 {
    ((b * runaway_flow).powi(2) / 4.0 + 1.0 + b).sqrt() - b * runaway_flow / 2.0
}

impl Screen {
    /// `None` if the main is not stated, or no machine runs.
    pub fn of(site: &SizedSite, upstream_pressure: Option<f64>, assumptions: &Assumptions) -> Option<Self> {
        let plant = site.plant.as_ref()?;
        let (terms, machine) = (&assumptions.surge, &plant.machine);
        let [length, diameter] = terms.main.filter(|_| terms.is_checked)?;
        let operations = site.duty.samples.iter().map(|sample| machine.operate(sample.flow, sample.head));
        let duty = operations.filter(|duty| duty.units > 0).max_by(|a, b| a.flow.total_cmp(&b.flow))?;
        let units = f64::from(duty.units);
        let flow_ratio =
            if let Unit::Pat(pat) = &machine.unit { duty.flow / units / duty.speed / pat.flow } else { 1.0 };
        let runner = runner_of(runner_type(&machine.unit).unwrap_or(RunnerType::Pat), duty.head, flow_ratio);
        let [runaway_speed, runaway_flow] = runner.runaway();

        let wave_speed = terms.wave_speed.map_or(USUAL_WAVE_SPEED, Into::into);
        let velocity = duty.flow / (FRAC_PI_4 * diameter * diameter);
        let joukowsky = wave_speed * velocity / STANDARD_GRAVITY;
        let b = joukowsky / duty.head;
        let root_of_head = root_of_runaway_head(b, runaway_flow);

        let rpm = machine.unit.build().map_or(USUAL_RPM, |build| build.rpm) * duty.speed;
        let (inertia, power) = (unit_inertia(plant, assumptions), site.duty.specific_weight * duty.output / units);
        Some(Self {
            flow_m3s: duty.flow,
            velocity_ms: velocity,
            wave_speed_ms: wave_speed,
            joukowsky_m: joukowsky,
            round_trip_s: 2.0 * length / wave_speed,
            runaway_time_s: RUNAWAY_STARTING_TIMES * inertia * (rpm * TAU / 60.0).powi(2) / power,
            rise_m: duty.head * (root_of_head * root_of_head - 1.0),
            runaway_speed_ratio: runaway_speed * root_of_head.max(1.0),
            rpm,
            upstream_pressure,
        })
    }
}
