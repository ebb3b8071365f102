//! The measures against a trip's surge, their prices, and the search for the cheapest that keeps the limits.
//!
//! The prices are estimates in EUR of 2026, installed. They serve to rank the measures and to keep their cost from being
//! forgotten, and are no better than the other estimates of the capital.

use std::f64::consts::{FRAC_PI_4, TAU};
use std::sync::Arc;

use super::{Trial, Tripper};
use crate::surge::{AirVessel, Bypass, Fineness, ReliefValve, SurgeFile, SurgeRun, Trip};
use leat_core::network::{LinkId, Network};
use leat_core::wording::{Quantity, Text, rounded, text};
use leat_core::{Error, Result};
use leat_io::native::values::{Gauge, Length, Seconds, Volume};

/// Nominal bores, in mm.
const BORES: [f64; 14] = [25.0, 32.0, 40.0, 50.0, 65.0, 80.0, 100.0, 125.0, 150.0, 200.0, 250.0, 300.0, 400.0, 500.0];
/// In seconds. A valve that opens without power can hardly be faster than the last.
const OPENING_TIMES: [f64; 4] = [4.0, 2.0, 1.0, 0.5];
/// In m/s.
const BYPASS_VELOCITY: f64 = 5.0;
/// What a flywheel multiplies a unit's inertia by.
const INERTIA_FACTORS: [f64; 5] = [2.0, 4.0, 8.0, 16.0, 32.0];
/// A flywheel is a steel disc, whose rim may move at this many m/s at runaway. Its radius is in metres, and its mass in kg.
const RIM_SPEED: f64 = 100.0;
const LARGEST_RADIUS: f64 = 0.5;
const HEAVIEST_FLYWHEEL: f64 = 1000.0;
/// A vessel's gas, as the seconds of the shed flow that it amounts to.
const VESSEL_SECONDS: [f64; 6] = [2.0, 5.0, 12.0, 30.0, 75.0, 180.0];
/// A vessel is made this many times the size of its gas at the steady pressure.
const VESSEL_SIZE: f64 = 2.5;
/// A relief valve is set this many times above the highest steady pressure, and at least this many metres above it.
const RELIEF_MARGIN: [f64; 2] = [1.1, 5.0];
/// A measure that does not keep the limits is worth its price only if it leaves less than this share of the breach.
const WORTHWHILE: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    /// It opens without power in `opening_time` seconds, as far as passes the flow that the runners shed.
    Bypass { opening_time: f64, flow: f64, diameter: f64 },
    /// It brings each unit's inertia to this, in kg m².
    Flywheel { inertia: f64, mass: f64 },
    /// It stands before the site.
    ReliefValve { set_pressure: f64, diameter: f64 },
    /// It stands before the site (0) or after it (1).
    AirVessel { end: usize, gas_volume: f64 },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Protection {
    pub measures: Vec<Measure>,
    /// In EUR of 2026.
    pub price: f64,
}

/// The smallest nominal bore that has this area, in metres.
fn bore_for(area: f64) -> f64 {
    let needed = (area / FRAC_PI_4).sqrt();
    BORES.into_iter().map(|bore| bore / 1000.0).find(|&bore| bore >= needed).unwrap_or(needed)
}

/// To two significant digits, rounded up.
fn round_up(value: f64) -> f64 {
    let step = 10f64.powf(value.log10().floor() - 1.0);
    (value / step).ceil() * step
}

impl Measure {
    fn price(self, units: f64) -> f64 {
        let valve = |diameter: f64| 2000.0 + 3000.0 * (diameter / 0.08).powf(1.2);
        match self {
            Self::Bypass { opening_time, diameter, .. } => valve(diameter) * (1.0 + 0.2 / opening_time),
            Self::Flywheel { mass, .. } => units * (3000.0 + 20.0 * mass),
            // It needs a drain too.
            Self::ReliefValve { diameter, .. } => valve(diameter) + 2500.0,
            Self::AirVessel { gas_volume, .. } => 3000.0 + 10_000.0 * (VESSEL_SIZE * gas_volume).powf(0.65),
        }
    }

    pub fn kind(self) -> &'static str {
        match self {
            Self::Bypass { .. } => "fast bypass",
            Self::Flywheel { .. } => "flywheel",
            Self::ReliefValve { .. } => "relief valve",
            Self::AirVessel { .. } => "air vessel",
        }
    }

    fn in_words(self) -> Text {
        let bore = |diameter: f64| Quantity::Diameter.of(diameter);
        match self {
            Self::Bypass { opening_time, flow, diameter } => text!(
                "a fast bypass of {} that opens without power in {} s, as far as passes the flow that the runaway sheds (up to {})",
                bore(diameter),
                rounded(opening_time),
                Quantity::Flow.of(flow).decimals(1)
            ),
            Self::Flywheel { inertia, .. } => {
                text!("a flywheel that brings each unit to {}", Quantity::Inertia.of(inertia))
            }
            Self::ReliefValve { set_pressure, diameter } => text!(
                "a relief valve of {} before the site, set to {}, with a drain",
                bore(diameter),
                Quantity::Pressure.of(set_pressure).decimals(0)
            ),
            Self::AirVessel { end, gas_volume } => text!(
                "an air vessel of {} {} the site, with {} of gas",
                Quantity::Volume.of(VESSEL_SIZE * gas_volume),
                ["before", "after"][end],
                Quantity::Volume.of(gas_volume)
            ),
        }
    }
}

impl Protection {
    pub fn in_words(&self) -> Text {
        Text::join(self.measures.iter().map(|measure| measure.in_words()), ", and ")
    }

    /// The inertia of each unit, if it has a flywheel.
    pub(super) fn inertia(&self) -> Option<f64> {
        self.measures
            .iter()
            .find_map(|measure| if let Measure::Flywheel { inertia, .. } = measure { Some(*inertia) } else { None })
    }

    /// Adds its valves and vessels to the event of a trip at `link`.
    pub(super) fn fit(&self, network: &Network, link: LinkId, trip: &mut Trip, file: &mut SurgeFile) {
        let node = |end: usize| network[network[link].ends()[end]].id().to_owned();
        for &measure in &self.measures {
            match measure {
                Measure::Bypass { opening_time, .. } => {
                    trip.bypass = Some(Bypass { opening_time: Seconds(opening_time), delay: None, flow: None });
                }
                Measure::Flywheel { .. } => {}
                Measure::ReliefValve { set_pressure, diameter } => {
                    let valve = ReliefValve { set_pressure: Gauge::metres(set_pressure), diameter: Length(diameter) };
                    file.relief_valves.get_or_insert_default().insert(node(0), valve);
                }
                Measure::AirVessel { end, gas_volume } => {
                    let volume = Some(Volume(VESSEL_SIZE * gas_volume));
                    let vessel = AirVessel { gas_volume: Volume(gas_volume), polytropic: None, volume };
                    file.air_vessels.get_or_insert_default().insert(node(end), vessel);
                }
            }
        }
    }
}

/// Every protection to try, in ladders whose last rung is the strongest.
fn ladders(site: &Tripper<'_>, unprotected: &Trial) -> Vec<Vec<Protection>> {
    let runners_of = |run: &SurgeRun| run.steady.link(site.link).runners.unwrap_or_default();
    let run = unprotected.with_greatest(|run| runners_of(run).flow);
    let (runners, rotor) = (runners_of(run), &run.setup.rotors[0]);
    let shed = runners.flow * (1.0 - rotor.runner.map_or(1.0, |runner| runner.runaway()[1]));

    let diameter = bore_for(shed / BYPASS_VELOCITY);
    let bypass = |opening_time: f64| Measure::Bypass { opening_time, flow: shed, diameter };
    let own_inertia = rotor.inertia / f64::from(runners.units);
    let radius = (RIM_SPEED / (run.top_speed(site.link).unwrap_or(1.0) * rotor.rpm * TAU / 60.0)).min(LARGEST_RADIUS);
    let flywheel = |factor: f64| {
        let inertia = round_up(factor * own_inertia);
        let mass = 2.0 * (inertia - own_inertia) / (radius * radius);
        (mass <= HEAVIEST_FLYWHEEL).then_some(Measure::Flywheel { inertia, mass })
    };
    let flywheels = || INERTIA_FACTORS.into_iter().filter_map(flywheel);
    let steady = site.duties.highest_inlet_pressure;
    let set_pressure = (RELIEF_MARGIN[0] * steady).max(steady + RELIEF_MARGIN[1]).ceil();
    let jet_velocity = 0.6 * (2.0 * run.steady.water.gravity * set_pressure).sqrt();
    let relief = Measure::ReliefValve { set_pressure, diameter: bore_for(shed / jet_velocity) };
    let vessels = |ends: &[usize]| {
        let at = |seconds: f64| {
            ends.iter().map(|&end| Measure::AirVessel { end, gas_volume: round_up(seconds * shed.abs()) }).collect()
        };
        VESSEL_SECONDS.map(at).to_vec()
    };

    let mut ladders: Vec<Vec<Vec<Measure>>> = vec![flywheels().map(|flywheel| vec![flywheel]).collect()];
    if shed != 0.0 {
        ladders.extend([vessels(&[0]), vessels(&[1]), vessels(&[0, 1])]);
    }
    if shed > 0.0 {
        // A bypass that is faster than the runaway makes a surge of its own, so no opening time is the strongest.
        ladders.extend(OPENING_TIMES.map(|time| vec![vec![bypass(time)]]));
        ladders.push(vec![vec![relief]]);
        // Together they do best where the bypass opens as the rotor runs away.
        ladders.extend(flywheels().map(|flywheel| {
            let Measure::Flywheel { inertia, .. } = flywheel else { return Vec::new() };
            let matched =
                round_up(rotor.starting_time * inertia / own_inertia).max(OPENING_TIMES[OPENING_TIMES.len() - 1]);
            vec![vec![bypass(matched), flywheel]]
        }));
    }
    let units = f64::from(site.plant.machine.count);
    let priced = |measures: Vec<Measure>| Protection {
        price: measures.iter().map(|measure| measure.price(units)).sum(),
        measures,
    };
    ladders.into_iter().map(|ladder| ladder.into_iter().map(priced).collect()).collect()
}

/// Tries each protection in order of price, until one keeps the limits. A ladder is left out if its strongest fails.
/// If none keeps them, it gives the one that comes nearest, if that is a real gain.
pub(super) fn cheapest(
    site: &Tripper<'_>,
    unprotected: &Trial,
    fineness: Fineness,
) -> Result<Option<(Protection, Trial)>> {
    let ladders = ladders(site, unprotected);
    let states: Vec<_> = unprotected.0.iter().map(|run| Arc::clone(&run.steady)).collect();
    // It gives `None` for a protection that runs dry or cannot be fitted, as a vessel cannot where there is no pressure.
    let simulate = |protection: &Protection, states: &[_]| match site.trial(states, Some(protection), fineness) {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        trial => Ok(trial.ok().filter(|trial| !trial.0.iter().any(|run| run.drains_protection(site.network)))),
    };
    let mut nearest: (f64, Option<Protection>) = (WORTHWHILE * unprotected.breach(), None);
    let mut attempt = |protection: &Protection| -> Result<Option<Trial>> {
        // Most fail at the worst duty, so the others are tried only after it.
        let mut trial = simulate(protection, &states[..1])?;
        if states.len() > 1 && trial.as_ref().is_some_and(Trial::keeps_limits) {
            trial = simulate(protection, &states)?;
        }
        if let Some(breach) = trial.as_ref().map(Trial::breach).filter(|&breach| 0.0 < breach && breach < nearest.0) {
            nearest = (breach, Some(protection.clone()));
        }
        Ok(trial.filter(Trial::keeps_limits))
    };

    let mut order: Vec<(usize, &Protection)> =
        ladders.iter().enumerate().flat_map(|(ladder, rungs)| rungs.iter().map(move |rung| (ladder, rung))).collect();
    order.sort_by(|a, b| a.1.price.total_cmp(&b.1.price));
    // For each ladder that has been met, the trial of its strongest rung if that keeps the limits.
    let mut strongest: Vec<Option<Option<Trial>>> = vec![None; ladders.len()];
    for (ladder, protection) in order {
        let last = &ladders[ladder][ladders[ladder].len() - 1];
        if strongest[ladder].is_none() {
            strongest[ladder] = Some(attempt(last)?);
        }
        let Some(Some(of_last)) = &strongest[ladder] else { continue };
        if let Some(trial) = if protection == last { Some(of_last.clone()) } else { attempt(protection)? } {
            return Ok(Some((protection.clone(), trial)));
        }
    }
    let Some(protection) = nearest.1 else { return Ok(None) };
    Ok(simulate(&protection, &states)?.map(|trial| (protection, trial)))
}
