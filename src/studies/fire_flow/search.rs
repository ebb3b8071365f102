//! Finds the available flow at many junctions.
//!
//! A trial's *usage* is the largest share of any margin that its flow uses up: of the pressure above the least at the
//! hydrant or at a customer, or of the velocity below the greatest in a pipe. The available flow has a usage of 1.
//! Head losses make the usage very nearly a power of the flow, so the secant method on their logarithms finds that flow
//! in a few trials. The search ends only when one solved trial passes and another just above it fails.
//!
//! Junctions are taken in the order of a walk through the network. Each then starts from its neighbour's flow and
//! solution, and its last trials are so close together that each takes about one Newton step.

use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::Dfs;
use rayon::prelude::*;

use super::Limit;
use super::instant::is_customer;
use leat_core::hydraulics::HEAD_TOLERANCE;
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network, NodeId};
use leat_core::simulation::{DemandTrials, Model, State};
use leat_core::{Error, Result};

/// The flow that fails is at most this share above the flow that is reported, or `LEAST_FLOW` m³/s.
const TOLERANCE: f64 = 2e-3;
const LEAST_FLOW: f64 = 1e-6;
/// The first trial at a junction that has no neighbour to follow, in m³/s.
const FIRST_FLOW: f64 = 0.03;
/// The power of the flow that the usage is taken to follow, until two trials show it.
const USUAL_EXPONENT: f64 = 1.75;
/// After this many trials, every other one halves the bracket.
const SECANT_TRIALS: usize = 7;
/// So many junctions follow each other on one thread. The results do not depend on the number of threads.
const BATCH: usize = 32;
/// A pressure may be this far below its limit, in metres, since the solver cannot tell.
const PRESSURE_SLACK: f64 = 2.0 * HEAD_TOLERANCE;

/// What a fire flow must keep to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Criteria {
    /// In metres.
    pub min_pressure: f64,
    /// In m³/s.
    pub max_flow: f64,
    /// In m/s.
    pub max_velocity: Option<f64>,
}

/// A junction to test.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Target {
    pub junction: NodeId,
    /// A flow at which the verdict must be exact, in m³/s.
    pub required: Option<f64>,
}

/// What stops a larger flow.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Obstacle {
    Pressure(NodeId),
    Velocity(LinkId),
    /// The junction is cut off, or a valve's limit leaves it short.
    Supply(NodeId),
    MaxFlow,
    NoSolution,
}

impl Obstacle {
    /// Its kind, and the id of its node or link or else the name of that kind.
    pub fn describe(self, network: &Network) -> (Limit, String) {
        match self {
            Self::Pressure(node) => (Limit::Pressure, network[node].id.to_string()),
            Self::Velocity(link) => (Limit::Velocity, network[link].id.to_string()),
            Self::Supply(node) => (Limit::Supply, network[node].id.to_string()),
            Self::MaxFlow => (Limit::MaxFlow, "max_flow".into()),
            Self::NoSolution => (Limit::NoSolution, "no_solution".into()),
        }
    }
}

/// The available flow at a junction, and the state that it leaves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Available {
    pub flow: f64,
    pub obstacle: Obstacle,
    /// At the junction, in metres.
    pub residual_pressure: Option<f64>,
    /// The junction with no demand that the flow takes furthest below zero pressure, and that pressure.
    pub suction: Option<(NodeId, f64)>,
}

#[derive(Debug, Clone, Copy)]
struct Trial {
    usage: f64,
    /// Its obstacle is whatever has the highest usage.
    outcome: Available,
}

/// A junction's head before the fire, and 1 over the drop that it can spare.
struct HeadMargin {
    node: NodeId,
    head: f64,
    per_metre: f64,
}

/// A pipe's flow before the fire, and the flow at its greatest velocity.
struct FlowMargin {
    link: LinkId,
    flow: f64,
    most: f64,
}

/// What the network can spare before the fire.
struct Margins<'a> {
    before: State<'a>,
    criteria: Criteria,
    customers: Vec<HeadMargin>,
    pipes: Vec<FlowMargin>,
    /// The other junctions whose pressure is not negative, each with its elevation.
    others: Vec<(NodeId, f64)>,
}

/// The available flow at each target, from the instant at which the model was last solved.
pub(crate) fn available_flows(
    model: &Model,
    targets: &[Target],
    criteria: Criteria,
    monitor: Monitor<'_>,
) -> Result<Vec<Available>> {
    let (margins, start) = (Margins::of(model.last_state(), criteria), DemandTrials::new(model));
    let places = places_in_walk(model.network());
    let mut order: Vec<usize> = (0..targets.len()).collect();
    order.sort_by_key(|&index| places[targets[index].junction.index()]);

    let stage = monitor.stage("testing hydrants", targets.len() as u64);
    let search_batch = |batch: &[usize]| {
        let (mut trials, mut guess) = (start.clone(), FIRST_FLOW);
        let search = |&index: &usize| {
            let found = margins.search(&mut trials, targets[index], guess)?;
            guess = if found.flow > 100.0 * LEAST_FLOW { found.flow } else { FIRST_FLOW };
            stage.advance(1).map(|()| (index, found))
        };
        batch.iter().map(search).collect::<Result<Vec<_>>>()
    };
    let mut found = order.par_chunks(BATCH).map(search_batch).collect::<Result<Vec<_>>>()?.concat();
    found.sort_by_key(|&(index, _)| index);
    Ok(found.into_iter().map(|(_, available)| available).collect())
}

/// Each node's place in a depth-first walk.
fn places_in_walk(network: &Network) -> Vec<usize> {
    let mut graph = UnGraph::<(), ()>::with_capacity(network.nodes.len(), network.links.len());
    network.nodes.iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(network.links.iter().map(|link| (link.from.index() as u32, link.to.index() as u32)));
    let (mut places, mut walk, mut count) = (vec![0; network.nodes.len()], Dfs::empty(&graph), 0);
    for start in 0..network.nodes.len() {
        walk.move_to(NodeIndex::new(start));
        while let Some(node) = walk.next(&graph) {
            (places[node.index()], count) = (count, count + 1);
        }
    }
    places
}

impl HeadMargin {
    /// `None` if the node lacks the pressure already.
    fn of(state: State<'_>, node: NodeId, min_pressure: f64) -> Option<Self> {
        let spare = Some(state.pressure(node)? - min_pressure + PRESSURE_SLACK).filter(|&spare| spare > 0.0)?;
        Some(Self { node, head: state.head(node)?, per_metre: spare.recip() })
    }
}

impl<'a> Margins<'a> {
    fn of(before: State<'a>, criteria: Criteria) -> Self {
        let network = before.network();
        let junctions = network.nodes().map(|(node, _)| node).filter(|&node| network[node].as_junction().is_some());
        let (customers, others): (Vec<_>, Vec<_>) = junctions.partition(|&node| is_customer(&network[node]));
        let pipes = network.links().filter_map(|(link, _)| {
            let most = criteria.max_velocity? * network[link].component.as_conduit()?.area();
            Some(FlowMargin { link, flow: before.flow(link).abs(), most }).filter(|pipe| pipe.flow < most)
        });
        let others = others.into_iter().filter(|&node| before.pressure(node).is_some_and(|pressure| pressure >= 0.0));
        Self {
            before,
            criteria,
            customers: customers
                .into_iter()
                .filter_map(|node| HeadMargin::of(before, node, criteria.min_pressure))
                .collect(),
            pipes: pipes.collect(),
            others: others.map(|node| (node, network[node].elevation)).collect(),
        }
    }

    fn search(&self, trials: &mut DemandTrials<'_>, target: Target, guess: f64) -> Result<Available> {
        let Target { junction, required } = target;
        // A junction behind a shut check valve has a head only once it draws something.
        let at_rest = match self.before.head(junction) {
            Some(_) => Some(self.before),
            None => trials.solve(junction, LEAST_FLOW).ok(),
        };
        let residual_pressure = at_rest.and_then(|state| state.pressure(junction));
        let obstacle = residual_pressure.map_or(Obstacle::Supply(junction), |_| Obstacle::Pressure(junction));
        let mut passing = Available { flow: 0.0, obstacle, residual_pressure, suction: None };
        let Some(own) = at_rest.and_then(|state| HeadMargin::of(state, junction, self.criteria.min_pressure)) else {
            return Ok(passing);
        };

        let (mut failing, mut previous) = (None::<Available>, None);
        let mut flow = guess.min(self.criteria.max_flow);
        for count in 1.. {
            let trial = self.try_flow(trials, &own, flow)?;
            match trial.usage <= 1.0 {
                true => passing = trial.outcome,
                false => failing = Some(trial.outcome),
            }
            let estimate =
                next_flow(trial, previous.replace(trial)).filter(|_| count < SECANT_TRIALS || count % 2 == 0);
            let low = passing.flow;
            flow = match failing.map(|failing| failing.flow) {
                None if low == self.criteria.max_flow => break,
                None => estimate.filter(|&flow| flow > low).unwrap_or(4.0 * low).min(self.criteria.max_flow),
                Some(high) if high - low <= (TOLERANCE * low).max(LEAST_FLOW) => {
                    let Some(required) = required.filter(|&flow| low < flow && flow < high) else { break };
                    required
                }
                Some(high) => estimate.filter(|&flow| low < flow && flow < high).unwrap_or(low.midpoint(high)),
            };
        }
        Ok(Available { obstacle: failing.map_or(Obstacle::MaxFlow, |failing| failing.obstacle), ..passing })
    }

    fn try_flow(&self, trials: &mut DemandTrials<'_>, own: &HeadMargin, flow: f64) -> Result<Trial> {
        let mut outcome = Available { flow, obstacle: Obstacle::NoSolution, residual_pressure: None, suction: None };
        let state = match trials.solve(own.node, flow) {
            Ok(state) => state,
            Err(Error::NoSolution(_)) => return Ok(Trial { usage: f64::INFINITY, outcome }),
            Err(error) => return Err(error),
        };
        let (heads, mut usage) = (state.heads(), f64::NEG_INFINITY);
        for margin in [own].into_iter().chain(&self.customers) {
            let used = (margin.head - heads[margin.node.index()]) * margin.per_metre;
            if used.is_nan() {
                return Ok(Trial {
                    usage: f64::INFINITY,
                    outcome: Available { obstacle: Obstacle::Supply(margin.node), ..outcome },
                });
            }
            if used > usage {
                (usage, outcome.obstacle) = (used, Obstacle::Pressure(margin.node));
            }
        }
        for pipe in &self.pipes {
            let used = (state.flow(pipe.link).abs() - pipe.flow) / (pipe.most - pipe.flow);
            if used > usage {
                (usage, outcome.obstacle) = (used, Obstacle::Velocity(pipe.link));
            }
        }
        let pressures = self.others.iter().map(|&(node, elevation)| (node, heads[node.index()] - elevation));
        outcome.suction =
            pressures.filter(|&(_, pressure)| pressure < -PRESSURE_SLACK).min_by(|a, b| a.1.total_cmp(&b.1));
        outcome.residual_pressure = state.pressure(own.node);
        Ok(Trial { usage, outcome })
    }
}

/// The flow to try next, unless the usage does not rise smoothly with the flow.
fn next_flow(trial: Trial, previous: Option<Trial>) -> Option<f64> {
    let (flow, is_smooth) = (trial.outcome.flow, |trial: &Trial| trial.usage > 0.0 && trial.usage.is_finite());
    let exponent = match previous.filter(is_smooth) {
        Some(previous) => (trial.usage / previous.usage).ln() / (flow / previous.outcome.flow).ln(),
        None => USUAL_EXPONENT,
    };
    if !(is_smooth(&trial) && exponent > 0.0 && exponent.is_finite()) {
        return None;
    }
    let factor = trial.usage.powf(-exponent.recip()).clamp(0.05, 20.0);
    // Aim just below the root. From close to it, step across by as much as still closes the bracket.
    Some(match factor - 1.0 {
        gap if gap.abs() > 0.8 * TOLERANCE => flow * factor * (1.0 - 0.25 * TOLERANCE),
        _ if trial.usage <= 1.0 => flow * (1.0 + 0.95 * TOLERANCE),
        _ => flow * (1.0 - 0.95 * TOLERANCE),
    })
}
