//! A good design of a looped network to search from.
//!
//! The cheapest network is nearly a tree, with the narrowest pipe closing each loop. So the places
//! where the loops are cut are moved about, each forest being priced by the split-pipe programme.

use fastrand::Rng;

use super::forest::Forest;
use super::limits::Fault;
use super::problem::Problem;
use super::programme::Programme;
use super::record::Moment;
use super::split_pipe::{SizedLink, optimise};
use super::trial::{Candidate, Trial};
use super::ways::Way;

/// A forest that costs this share more is accepted at first, and none that costs more at the end.
const TOLERANCE: f64 = 0.02;
/// Each metre of head that a forest cannot give adds this share to its cost.
const PENALTY: f64 = 0.1;
/// How often the pipes are sized again for the flows that the last sizes gave.
const CORRECTIONS: usize = 12;
const REPAIR_ROUNDS: usize = 150;

/// `reference` is a state of the network with wide pipes. At most `tries` forests are priced.
pub(super) fn start(trial: &mut Trial<'_>, reference: &Moment, tries: usize, random: &mut Rng) -> Candidate {
    let problem = trial.problem;
    let branches = cheap_forest(problem, reference, tries, random).branches(&problem.network, &problem.ways);
    let mut flows = forest_flows(problem, &branches, reference);
    let mut allowances = vec![0.0; problem.network.nodes.len()];
    let mut tried = Vec::new();
    for _ in 0..CORRECTIONS {
        let mut programme = Programme::new(problem, &branches, |way| [flows[way.link.index()]; 2], &reference.heads);
        for (link, way) in programme.links.iter_mut().zip(&branches) {
            link.least_head += allowances[way.far.index()];
        }
        // No pipe is as long as this, so each gets one size.
        let Some((sized, _)) = nearest_design(&mut programme, Some(1e12)) else { break };
        let mut choices = vec![0; problem.pipes.len()];
        for (origin, sized) in programme.origins.iter().zip(&sized) {
            origin.iter().for_each(|(pipe, options)| choices[*pipe] = options[sized.portions[0].option]);
        }
        tried.push(trial.judge(&choices));
        let Some((moment, breaches)) = trial.worst_moment() else { break };
        flows.iter_mut().zip(&moment.flows).for_each(|(flow, found)| *flow = flow.midpoint(*found));
        for breach in breaches {
            if let Fault::Low(node) = breach.fault {
                allowances[node.index()] += 0.3 * breach.excess.min(1.0);
            }
        }
    }
    // The first is truest to the forest, and the least at fault is the quickest to repair.
    let mended = [tried.first(), tried.iter().min_by(|a, b| a.rank(b))].into_iter().flatten();
    let mended: Vec<Candidate> = mended.map(|candidate| trial.repair(&candidate.choices, REPAIR_ROUNDS)).collect();
    mended.into_iter().fold(trial.judge(&trial.widest()), Candidate::or_better)
}

fn cheap_forest(problem: &Problem<'_>, reference: &Moment, tries: usize, random: &mut Rng) -> Forest {
    let Problem { network, ways, .. } = problem;
    let price = |forest: &Forest| {
        let branches = forest.branches(network, ways);
        let flows = forest_flows(problem, &branches, reference);
        let mut programme = Programme::new(problem, &branches, |way| [flows[way.link.index()]; 2], &reference.heads);
        let overload: f64 = programme.overloaded.iter().map(|breach| breach.excess).sum();
        nearest_design(&mut programme, None).map_or(f64::INFINITY, |(sized, lack)| {
            sized.iter().map(|link| link.cost).sum::<f64>() * (1.0 + PENALTY * (lack + overload))
        })
    };
    let shaken: Vec<f64> = reference.flows.iter().map(|flow| flow * (0.5 + random.f64())).collect();
    let mut forest = Forest::along(network, ways, &shaken);
    let mut cost = price(&forest);
    let mut best = (cost, forest.clone());
    let loops = forest.alternatives(network, ways).len();
    let tries = tries.min(40 * loops);
    for done in 0..tries {
        let mut next = forest.clone();
        let mut freed: Option<Way> = None;
        // A cut moves a few pipes along its loop.
        for _ in 0..=random.usize(..3) * random.usize(..3) {
            let mut ways = next.alternatives(network, ways);
            ways.retain(|way| freed.is_none_or(|freed| way.link == freed.link && way.far == freed.near));
            let Some(way) = random.choice(ways) else { break };
            freed = next.feed_by(way);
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
    best.1
}

/// The flow in each link, if those outside the forest carried none.
fn forest_flows(problem: &Problem<'_>, branches: &[Way], reference: &Moment) -> Vec<f64> {
    let (mut loads, mut flows) = (reference.outflows.clone(), vec![0.0; problem.network.links.len()]);
    for way in branches.iter().rev() {
        flows[way.link.index()] = way.along(&problem.network, loads[way.far.index()]);
        loads[way.near.index()] += loads[way.far.index()];
    }
    flows
}

/// The optimum, once limits that cannot be met are eased, and the metres by which they were.
fn nearest_design(programme: &mut Programme, stock_length: Option<f64>) -> Option<(Vec<SizedLink>, f64)> {
    let mut eased = 0.0;
    for _ in 0..4 {
        match optimise(&programme.links, stock_length) {
            Ok(sized) => return Some((sized, eased)),
            Err(misfits) => misfits.into_iter().for_each(|misfit| {
                let link = &mut programme.links[misfit.link];
                link.least_head -= misfit.lacks.max(0.0);
                link.greatest_head = link.greatest_head.map(|head| head - misfit.lacks.min(0.0));
                eased += misfit.lacks.abs();
            }),
        }
    }
    None
}
