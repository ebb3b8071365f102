//! Monte Carlo simulation of demand: opens taps at random, and records what each gives.

use rayon::prelude::*;

use super::{EquityCriteria, House, Plumbing};
use crate::spool::Columns;
use leat_core::monitor::Monitor;
use leat_core::simulation::Model;
use leat_core::{Error, Result, threads};

/// The share of the time that counts as rare, for low flows and low pressures.
pub(super) const RARE: f64 = 0.1;
/// Draws are solved in runs of this many, each from its own seed, so that threads do not change the result.
const RUN: usize = 64;
/// The most nodes times draws. Every pressure is kept for its percentiles, on disk if there are many.
const MOST_RECORDS: usize = 400_000_000;
/// The pressures and flows that are kept in memory: 128 MB of them.
const VALUES_IN_MEMORY: usize = 1 << 24;

#[derive(Debug, Clone, Copy)]
pub(super) struct Draws {
    pub count: usize,
    seed: u64,
}

impl Draws {
    pub fn for_tuning(criteria: &EquityCriteria) -> Self {
        Self { count: if criteria.is_random() { criteria.tuning_draws() } else { 1 }, seed: criteria.seed }
    }

    pub fn for_testing(criteria: &EquityCriteria) -> Self {
        Self {
            count: if criteria.is_random() { 4 * Self::for_tuning(criteria).count } else { 1 },
            seed: !criteria.seed,
        }
    }
}

/// What one tap of a house gives while it is open.
#[derive(Debug, Clone)]
pub(crate) struct Delivery {
    pub mean: f64,
    /// The flows that it rarely falls below, that it exceeds half the time, and that it rarely exceeds.
    pub percentiles: [f64; 3],
    pub chance_of_too_little: f64,
    /// The flow that it exceeds as often as the service quality asks.
    pub assured: f64,
    /// The mean pressure before its restrictor.
    pub pressure: f64,
    /// How much higher that is while the tap is shut.
    pub own_drop: f64,
}

#[derive(Debug, Clone)]
pub(super) struct MonteCarloRun {
    pub deliveries: Vec<Delivery>,
    pub mean_pressures: Vec<f64>,
    pub low_pressures: Vec<f64>,
    pub assured_pressures: Vec<f64>,
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// `values` must not be empty.
fn percentile(values: &mut [f64], share: f64) -> f64 {
    *values.select_nth_unstable_by((share * values.len() as f64) as usize, f64::total_cmp).1
}

impl MonteCarloRun {
    pub fn run(
        plumbing: &Plumbing,
        houses: &[House],
        criteria: &EquityCriteria,
        draws: Draws,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        if draws.count.saturating_mul(plumbing.network.nodes.len()) > MOST_RECORDS {
            return Err(Error::input(format!(
                "{} draws of {} nodes pass the limit of {MOST_RECORDS} pressures. Set fewer \"draws\"",
                draws.count,
                plumbing.network.nodes.len()
            )));
        }
        let model = Model::new(plumbing.network.clone())?;
        let mut seeds = fastrand::Rng::with_seed(draws.seed);
        let runs: Vec<_> =
            (0..draws.count).step_by(RUN).map(|first| (RUN.min(draws.count - first), seeds.fork())).collect();
        let stage = monitor.stage("testing restrictors", draws.count as u64);
        let solve_run = |(count, mut random): (usize, fastrand::Rng)| {
            let mut model = model.clone();
            let solve = |_| {
                stage.advance(1)?;
                solve_draw(&mut model, plumbing, houses, || random.f64() < criteria.open_share)
            };
            (0..count).map(solve).collect()
        };
        let joints = plumbing.joints.len();
        let mut table = Columns::new(joints + plumbing.outlets.iter().map(Vec::len).sum::<usize>(), VALUES_IN_MEMORY);
        for batch in runs.chunks(threads::batch_size()) {
            let solved: Vec<Result<Vec<Vec<f64>>>> = batch.par_iter().cloned().map(solve_run).collect();
            for run in solved {
                run?.iter().try_for_each(|row| table.push(row))?;
            }
        }

        let mut first_tap = joints;
        let mut deliveries = Vec::new();
        for house in houses {
            let taps = first_tap..first_tap + house.taps as usize;
            first_tap = taps.end;
            let flows: Vec<Vec<f64>> = taps.map(|tap| table.column(tap)).collect::<Result<_>>()?;
            deliveries.push(Delivery::of(house, &flows, &table.column(house.node.index())?, criteria).ok_or_else(
                || {
                    Error::input(format!(
                        "{} is never open in {} draws. Set more \"draws\"",
                        plumbing.network[house.node].id, draws.count
                    ))
                },
            )?);
        }
        let summarise = |joint: usize| {
            let mut pressures = table.column(joint)?;
            Ok((
                mean(&pressures),
                (percentile(&mut pressures, RARE), percentile(&mut pressures, 1.0 - criteria.service_quality)),
            ))
        };
        let (mean_pressures, (low_pressures, assured_pressures)) =
            (0..joints).into_par_iter().map(summarise).collect::<Result<_>>()?;
        Ok(Self { deliveries, mean_pressures, low_pressures, assured_pressures })
    }
}

/// Solves one set of open taps. Returns the pressure at each joint, which is NaN where nothing determines it,
/// followed by the flow of each tap, which is NaN if it is shut.
fn solve_draw(
    model: &mut Model,
    plumbing: &Plumbing,
    houses: &[House],
    mut opens: impl FnMut() -> bool,
) -> Result<Vec<f64>> {
    let taps =
        || houses.iter().zip(&plumbing.outlets).flat_map(|(house, taps)| taps.iter().map(move |&tap| (house, tap)));
    let are_open: Vec<bool> = taps().map(|_| opens()).collect();
    for ((house, tap), &is_open) in taps().zip(&are_open) {
        model.set_emitter(tap, if is_open { house.tap.coefficient } else { 0.0 })?;
    }
    let state = model.solve()?;
    let flow = |(house, tap): (&House, _)| state.pressure(tap).map_or(0.0, |pressure| house.tap.flow_at(pressure));
    let flows = taps().zip(are_open).map(|(tap, is_open)| if is_open { flow(tap) } else { f64::NAN });
    // Single precision drops the digits that are only the solver's tolerance.
    let pressures = plumbing.joints.iter().map(|&joint| f64::from(state.pressure(joint).unwrap_or(f64::NAN) as f32));
    Ok(pressures.chain(flows).collect())
}

impl Delivery {
    /// From the flow of each of the house's taps and its pressure, in every draw.
    fn of(house: &House, taps: &[Vec<f64>], pressures: &[f64], criteria: &EquityCriteria) -> Option<Self> {
        let (mut flows, mut open, mut shut) = (Vec::new(), Vec::new(), Vec::new());
        for (draw, &pressure) in pressures.iter().enumerate() {
            for flow in taps.iter().map(|tap| tap[draw]) {
                if flow.is_nan() {
                    shut.push(pressure);
                } else {
                    flows.push(flow);
                    open.push(pressure);
                }
            }
        }
        flows.first()?;
        let too_little = flows.iter().filter(|&&flow| flow < criteria.low_share * house.flow).count();
        Some(Self {
            mean: mean(&flows),
            chance_of_too_little: too_little as f64 / flows.len() as f64,
            percentiles: [RARE, 0.5, 1.0 - RARE].map(|share| percentile(&mut flows, share)),
            assured: percentile(&mut flows, 1.0 - criteria.service_quality),
            pressure: mean(&open),
            own_drop: (mean(&shut) - mean(&open)).max(0.0),
        })
    }
}
