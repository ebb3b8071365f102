//! Simulated annealing over one size for each pipe.
//!
//! It may pass through designs that break the limits, at a penalty that it adjusts so as to spend
//! part of its time on each side of them: the cheapest designs lie on that edge.

use fastrand::Rng;
use smallvec::SmallVec;

use super::evaluator::{Candidate, Evaluator};
use super::problem::SizingProblem;
use leat_core::Result;
use leat_core::monitor::Stage;
use leat_core::network::NodeId;

/// The temperature at the end, as a share of that at the start.
const COOLING: f64 = 0.1;
/// The share of its time that the search aims to spend within the limits.
const FEASIBLE_SHARE: f64 = 0.3;
/// How fast the penalty follows that aim, for each design solved.
const PENALTY_RATE: f64 = 0.01;
/// Most moves are refused on cost alone. A run ends when it has made this many for each design that it may solve.
const MOVES_PER_SOLVE: usize = 30;

/// Which pipes meet.
pub(super) struct Neighbours {
    ends: Vec<[usize; 2]>,
    at_node: Vec<Vec<usize>>,
}

impl Neighbours {
    pub fn new(problem: &SizingProblem<'_>) -> Self {
        let ends: Vec<_> =
            problem.pipes.iter().map(|pipe| problem.network[pipe.link].ends().map(NodeId::index)).collect();
        let mut at_node = vec![Vec::new(); problem.network.nodes.len()];
        for (pipe, ends) in ends.iter().enumerate() {
            ends.iter().for_each(|&node| at_node[node].push(pipe));
        }
        Self { ends, at_node }
    }

    /// A pipe a few steps from this one, or now and then any pipe.
    fn near(&self, mut pipe: usize, random: &mut Rng) -> usize {
        if random.usize(..5) == 0 {
            return random.usize(..self.ends.len());
        }
        let mut node = self.ends[pipe][random.usize(..2)];
        for _ in 0..=random.usize(..3) * random.usize(..4) {
            // Any other pipe at the node, or back from a dead end.
            let here = &self.at_node[node];
            let next = here[random.usize(..(here.len() - 1).max(1))];
            pipe = if next == pipe { here[here.len() - 1] } else { next };
            node = self.ends[pipe][usize::from(self.ends[pipe][0] == node)];
        }
        pipe
    }
}

/// Pipes, each with its new choice.
type Move = SmallVec<[(usize, usize); 4]>;

/// Solves about `solves` designs, and returns the best. `heat` is the first temperature, as a share of
/// the mean cost of a pipe.
pub(super) fn anneal(
    evaluator: &mut Evaluator<'_>,
    neighbours: &Neighbours,
    start: &Candidate,
    (heat, solves): (f64, usize),
    random: &mut Rng,
    stage: &Stage<'_>,
) -> Result<Candidate> {
    let pipes = &evaluator.problem.pipes;
    let mut best = evaluator.judge(&start.choices);
    let (mut cost, mut violation) = (best.cost, best.violation);
    let least_step = pipes.iter().flat_map(|pipe| &pipe.choices).map(|choice| choice.cost).filter(|&cost| cost > 0.0);
    let scale = (cost / pipes.len() as f64).max(least_step.reduce(f64::min).unwrap_or(1.0));
    let (mut temperature, mut penalty) = (heat * scale, scale);
    let cooling = COOLING.powf(1.0 / solves as f64);
    let mut solved = 0;
    for _ in 0..solves * MOVES_PER_SOLVE {
        let changes = propose(evaluator, neighbours, random);
        let extra = |&(pipe, choice): &(usize, usize)| {
            pipes[pipe].choices[choice].cost - pipes[pipe].choices[evaluator.choices[pipe]].cost
        };
        let extra: f64 = changes.iter().map(extra).sum();
        // The most that the move's own penalty may be. Drawing it first saves solving most moves.
        let room = penalty * violation - extra - temperature * (1.0 - random.f64()).ln();
        if changes.is_empty() || room < 0.0 {
            continue;
        }
        let before: Move = changes.iter().map(|&(pipe, _)| (pipe, evaluator.choices[pipe])).collect();
        changes.iter().for_each(|&(pipe, choice)| evaluator.choose(pipe, choice));
        let found = evaluator.violation();
        stage.advance(1)?;
        if (found, cost + extra) < (best.violation, best.cost) {
            best = Candidate { choices: evaluator.choices.clone(), cost: evaluator.cost(), violation: found };
        }
        if found.is_finite() && penalty * found <= room {
            (cost, violation) = (cost + extra, found);
        } else {
            before.iter().for_each(|&(pipe, choice)| evaluator.choose(pipe, choice));
        }
        let pull = if violation > 0.0 { FEASIBLE_SHARE } else { FEASIBLE_SHARE - 1.0 };
        penalty = (penalty * (1.0 + PENALTY_RATE * pull)).clamp(1e-4 * scale, 1e6 * scale);
        (temperature, solved) = (temperature * cooling, solved + 1);
        if solved == solves {
            break;
        }
    }
    Ok(best)
}

/// One pipe changes size, and often a few near it do too, the first of them the other way.
fn propose(evaluator: &Evaluator<'_>, neighbours: &Neighbours, random: &mut Rng) -> Move {
    let first = random.usize(..evaluator.choices.len());
    let direction: isize = if random.bool() { 1 } else { -1 };
    let mut changes = Move::new();
    for order in 0..[1, 1, 2, 2, 2, 2, 3, 3, 4][random.usize(..9)] {
        let pipe = if order == 0 { first } else { neighbours.near(first, random) };
        let is_opposed = if order == 1 { random.usize(..4) > 0 } else { order > 1 && random.bool() };
        let stride = if random.usize(..8) == 0 { random.isize(2..=4) } else { 1 };
        let step = stride * if is_opposed { -direction } else { direction };
        let now = evaluator.choices[pipe];
        let choice = now.saturating_add_signed(step).min(evaluator.problem.pipes[pipe].choices.len() - 1);
        if choice != now && changes.iter().all(|&(other, _)| other != pipe) {
            changes.push((pipe, choice));
        } else if order == 0 {
            break;
        }
    }
    changes
}
