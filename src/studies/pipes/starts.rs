//! A good design of a looped network to search from.
//!
//! The cheapest network is nearly a tree, with the narrowest pipe closing each loop. So the places
//! where the loops are cut are moved about, each forest being priced by the split-pipe programme.

use fastrand::Rng;

use super::envelope::SolvedState;
use super::evaluator::{Candidate, Evaluator};
use super::limits::ViolationKind;
use super::problem::SizingProblem;
use super::programme::SplitPipeProgramme;
use crate::pipework::split_pipe::{SizedLink, optimise};
use crate::pipework::{Arc, SpanningForest};
use leat_core::Result;
use leat_core::monitor::Stage;

/// A forest that costs this share more is accepted at first, and none that costs more at the end.
const TOLERANCE: f64 = 0.02;
/// Each metre of head that a forest cannot give adds this share to its cost.
const PENALTY: f64 = 0.1;
/// How often the pipes are sized again for the flows that the last sizes gave.
const CORRECTIONS: usize = 12;
const REPAIR_ROUNDS: usize = 150;

/// `reference` is a state of the network with wide pipes. At most `tries` forests are priced.
pub(super) fn start(
    evaluator: &mut Evaluator<'_>,
    reference: &SolvedState,
    tries: usize,
    random: &mut Rng,
    stage: &Stage<'_>,
) -> Result<Candidate> {
    let problem = evaluator.problem;
    let branches =
        cheap_forest(problem, reference, tries, random, stage)?.branches(&problem.network, &problem.topology.graph);
    let mut flows = forest_flows(problem, &branches, reference);
    let mut allowances = vec![0.0; problem.network.nodes.len()];
    let mut tried = Vec::new();
    for _ in 0..CORRECTIONS {
        problem.monitor.check()?;
        let mut programme =
            SplitPipeProgramme::new(problem, &branches, |arc| [flows[arc.link.index()]; 2], &reference.heads);
        for (link, arc) in programme.links.iter_mut().zip(&branches) {
            link.least_head += allowances[arc.far.index()];
        }
        // No pipe is as long as this, so each gets one size.
        let Some((sized, _)) = nearest_design(&mut programme, Some(1e12)) else { break };
        let mut choices = vec![0; problem.pipes.len()];
        for (origin, sized) in programme.origins.iter().zip(&sized) {
            origin.iter().for_each(|(pipe, options)| choices[*pipe] = options[sized.portions[0].option]);
        }
        tried.push(evaluator.judge(&choices));
        let Some((state, violations)) = evaluator.worst_state() else { break };
        flows.iter_mut().zip(&state.flows).for_each(|(flow, found)| *flow = flow.midpoint(*found));
        for violation in violations {
            if let ViolationKind::LowPressure(node) = violation.kind {
                allowances[node.index()] += 0.3 * violation.excess.min(1.0);
            }
        }
    }
    // The first is truest to the forest, and the least at fault is the quickest to repair.
    let mended = [tried.first(), tried.iter().min_by(|a, b| a.rank(b))].into_iter().flatten();
    let mended: Vec<Candidate> =
        mended.map(|candidate| evaluator.repair(&candidate.choices, REPAIR_ROUNDS)).collect::<Result<_>>()?;
    Ok(mended.into_iter().fold(evaluator.judge(&evaluator.widest()), Candidate::or_better))
}

fn cheap_forest(
    problem: &SizingProblem<'_>,
    reference: &SolvedState,
    tries: usize,
    random: &mut Rng,
    stage: &Stage<'_>,
) -> Result<SpanningForest> {
    let (network, graph) = (&problem.network, &problem.topology.graph);
    let price = |forest: &SpanningForest| {
        let branches = forest.branches(network, graph);
        let flows = forest_flows(problem, &branches, reference);
        let mut programme =
            SplitPipeProgramme::new(problem, &branches, |arc| [flows[arc.link.index()]; 2], &reference.heads);
        let overload: f64 = programme.overloaded.iter().map(|violation| violation.excess).sum();
        nearest_design(&mut programme, None).map_or(f64::INFINITY, |(sized, lack)| {
            sized.iter().map(|link| link.cost).sum::<f64>() * (1.0 + PENALTY * (lack + overload))
        })
    };
    let shaken: Vec<f64> = reference.flows.iter().map(|flow| flow * (0.5 + random.f64())).collect();
    let mut forest = SpanningForest::of_greatest_flows(network, graph, &shaken);
    let mut cost = price(&forest);
    let mut best = (cost, forest.clone());
    let loops = forest.alternatives(network, graph).len();
    let tries = tries.min(40 * loops);
    for done in 0..tries {
        stage.advance(1)?;
        let mut next = forest.clone();
        let mut freed: Option<Arc> = None;
        // A cut moves a few pipes along its loop.
        for _ in 0..=random.usize(..3) * random.usize(..3) {
            let mut arcs = next.alternatives(network, graph);
            arcs.retain(|arc| freed.is_none_or(|freed| arc.link == freed.link && arc.far == freed.near));
            let Some(arc) = random.choice(arcs) else { break };
            freed = next.feed_by(arc);
        }
        let next_cost = price(&next);
        let tolerance = TOLERANCE * (1.0 - done as f64 / tries as f64) * random.f64() / (loops as f64 / 6.0).max(1.0);
        if next_cost <= cost * (1.0 + tolerance) {
            (cost, forest) = (next_cost, next);
            if cost < best.0 {
                best = (cost, forest.clone());
            }
        }
    }
    Ok(best.1)
}

/// The flow in each link, if those outside the forest carried none.
fn forest_flows(problem: &SizingProblem<'_>, branches: &[Arc], reference: &SolvedState) -> Vec<f64> {
    let (mut loads, mut flows) = (reference.outflows.clone(), vec![0.0; problem.network.links.len()]);
    for arc in branches.iter().rev() {
        flows[arc.link.index()] = arc.along(&problem.network, loads[arc.far.index()]);
        loads[arc.near.index()] += loads[arc.far.index()];
    }
    flows
}

/// The optimum, once limits that cannot be met are eased, and the metres by which they were.
fn nearest_design(programme: &mut SplitPipeProgramme, stock_length: Option<f64>) -> Option<(Vec<SizedLink>, f64)> {
    let mut eased = 0.0;
    for _ in 0..4 {
        match optimise(&programme.links, stock_length) {
            Ok(sized) => return Some((sized, eased)),
            Err(shortfalls) => shortfalls.into_iter().for_each(|shortfall| {
                let link = &mut programme.links[shortfall.link];
                link.least_head -= shortfall.lacks.max(0.0);
                link.greatest_head = link.greatest_head.map(|head| head - shortfall.lacks.min(0.0));
                eased += shortfall.lacks.abs();
            }),
        }
    }
    None
}
