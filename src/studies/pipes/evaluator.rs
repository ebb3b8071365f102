//! A model in which a search tries one choice for each pipe.

use super::envelope::{SolvedState, model_of};
use super::limits::{Limits, Violation, ViolationKind};
use super::problem::{SizingProblem, add_parallel};
use crate::pipework::SpanningForest;
use leat_core::Result;
use leat_core::network::{Friction, LinkId, Network, NodeKind};
use leat_core::simulation::Model;

/// Metres by which each limit is tightened, so that another solver finds the design within its limits too.
const MARGIN: f64 = 2e-3;
/// A parallel pipe that is not laid stays in the model, with a bore that passes next to nothing.
const HAIRLINE: f64 = 5e-4;
/// A repair answers this many violations of pressure at a time.
const REPAIRS_AT_ONCE: usize = 32;
/// After this many rounds with no gain, it widens every pipe.
const IDLE_ROUNDS: usize = 5;

/// A design, and how far it is from keeping the limits.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Candidate {
    pub choices: Vec<usize>,
    pub cost: f64,
    pub violation: f64,
}

impl Candidate {
    /// Any design that keeps the limits comes before all that do not.
    pub fn rank(&self, other: &Self) -> std::cmp::Ordering {
        self.violation.total_cmp(&other.violation).then(self.cost.total_cmp(&other.cost))
    }

    pub fn or_better(self, other: Self) -> Self {
        std::cmp::min_by(self, other, Self::rank)
    }
}

#[derive(Clone)]
pub(super) struct Evaluator<'a> {
    pub problem: &'a SizingProblem<'a>,
    model: Model,
    limits: Limits,
    /// The link that each pipe's choice sizes: itself or its parallel pipe.
    links: Vec<LinkId>,
    pub choices: Vec<usize>,
    /// How many designs it has solved.
    pub solved: u64,
}

impl<'a> Evaluator<'a> {
    /// Judges by the time of greatest demand, with each tank at the level that it then had.
    pub fn at_peak(problem: &'a SizingProblem<'a>) -> Result<Self> {
        let (mut network, peak) = (problem.network.clone(), &problem.widest.peak);
        network.times.duration = 0;
        network.times.start_at(peak.time);
        for (node, head) in network.nodes.iter_mut().zip(&peak.heads) {
            if let NodeKind::Tank(tank) = &mut node.kind {
                tank.level = (head - node.elevation).max(tank.min_level).min(tank.max_level);
            }
        }
        Self::new(problem, network)
    }

    pub fn over_whole_run(problem: &'a SizingProblem<'a>) -> Result<Self> {
        Self::new(problem, problem.network.clone())
    }

    fn new(problem: &'a SizingProblem<'a>, mut network: Network) -> Result<Self> {
        let mut limits = Limits { margin: MARGIN, ..problem.limits.clone() };
        let mut links = Vec::with_capacity(problem.pipes.len());
        for pipe in &problem.pipes {
            let parallel = pipe.is_doubled.then(|| add_parallel(&mut network, pipe.link, pipe.conduit.clone()));
            limits.pipes.extend([pipe.link].into_iter().chain(parallel));
            links.push(parallel.unwrap_or(pipe.link));
        }
        let model = model_of(network)?.without_diagnosis();
        let mut evaluator = Self { problem, model, limits, choices: vec![usize::MAX; links.len()], links, solved: 0 };
        evaluator.choose_all(&evaluator.widest());
        Ok(evaluator)
    }

    pub fn widest(&self) -> Vec<usize> {
        self.uniform(1.0)
    }

    /// Every pipe at the same share of the range from its cheapest choice to its dearest.
    pub fn uniform(&self, share: f64) -> Vec<usize> {
        self.problem.pipes.iter().map(|pipe| (share * (pipe.choices.len() - 1) as f64).round() as usize).collect()
    }

    pub fn choose(&mut self, pipe: usize, choice: usize) {
        if std::mem::replace(&mut self.choices[pipe], choice) == choice {
            return;
        }
        let (link, pipe) = (self.links[pipe], &self.problem.pipes[pipe]);
        match (pipe.choices[choice].size.map(|size| &self.problem.catalogue.sizes[size]), pipe.conduit.friction) {
            (Some(size), friction) => self.model.resize(link, size.bore, size.friction(friction)),
            (None, Friction::Roughness(_)) => self.model.resize(link, HAIRLINE, Friction::Roughness(0.0)),
            (None, friction) => self.model.resize(link, HAIRLINE, friction),
        }
    }

    pub fn choose_all(&mut self, choices: &[usize]) {
        choices.iter().enumerate().for_each(|(pipe, &choice)| self.choose(pipe, choice));
    }

    pub fn cost(&self) -> f64 {
        self.problem.pipes.iter().zip(&self.choices).map(|(pipe, &choice)| pipe.choices[choice].cost).sum()
    }

    pub fn violation(&mut self) -> f64 {
        self.solved += 1;
        self.limits.violation(&mut self.model, self.problem.monitor)
    }

    pub fn judge(&mut self, choices: &[usize]) -> Candidate {
        self.choose_all(choices);
        Candidate { choices: choices.to_vec(), cost: self.cost(), violation: self.violation() }
    }

    /// The state that breaks the limits most, with each parallel pipe's flow added to that of the pipe beside it.
    pub fn worst_state(&mut self) -> Option<(SolvedState, Vec<Violation>)> {
        let (mut state, violations) = self.limits.worst_state(&mut self.model, self.problem.monitor).ok()?;
        for (pipe, parallel) in self.problem.pipes.iter().zip(&self.links).filter(|(pipe, _)| pipe.is_doubled) {
            state.flows[pipe.link.index()] += state.flows[parallel.index()];
        }
        Some((state, violations))
    }

    /// Widens pipes until the limits are kept, or none can be widened. Returns the best design that it met.
    /// After `patience` rounds it widens every pipe at once.
    pub fn repair(&mut self, choices: &[usize], patience: usize) -> Result<Candidate> {
        let mut best = self.judge(choices);
        let (widest, mut idle_rounds) = (self.widest(), 0);
        for round in 0.. {
            self.problem.monitor.check()?;
            if best.violation == 0.0 || self.choices == widest {
                break;
            }
            let mut remedies = if round < patience { self.remedies() } else { Vec::new() };
            // What helps may lie off every path that was looked at, as a tank's supply does.
            if remedies.is_empty() || idle_rounds >= IDLE_ROUNDS {
                (remedies, idle_rounds) = ((0..widest.len()).collect(), 0);
            }
            let mut wider = self.choices.clone();
            remedies.into_iter().for_each(|pipe| wider[pipe] = widest[pipe].min(self.choices[pipe] + 1));
            let candidate = self.judge(&wider);
            idle_rounds = if candidate.violation < best.violation { 0 } else { idle_rounds + 1 };
            best = best.or_better(candidate);
        }
        Ok(best)
    }

    /// For some of the violations, the pipe to widen: the one at fault, or the one upstream that gains most for its cost.
    fn remedies(&mut self) -> Vec<usize> {
        let Some((state, violations)) = self.worst_state() else { return Vec::new() };
        let problem = self.problem;
        let forest = SpanningForest::of_greatest_flows(&problem.network, &problem.topology.graph, &state.flows);
        let extra_cost = |pipe: usize| {
            let (choices, now) = (&problem.pipes[pipe].choices, self.choices[pipe]);
            Some(choices.get(now + 1)?.cost - choices[now].cost)
        };
        let remedy = |violation: &Violation| match violation.kind {
            ViolationKind::HighVelocity(link) | ViolationKind::HighGradient(link) => {
                let pipe = problem.pipe_at(link).or_else(|| self.links.iter().position(|&parallel| parallel == link));
                pipe.filter(|&pipe| extra_cost(pipe).is_some())
            }
            ViolationKind::LowPressure(node) => {
                let gains = forest.upstream(node).filter_map(|arc| {
                    let pipe = problem.pipe_at(arc.link)?;
                    let loss = state.heads[arc.near.index()] - state.heads[arc.far.index()];
                    Some((pipe, loss / extra_cost(pipe)?.max(f64::MIN_POSITIVE)))
                });
                gains.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(pipe, _)| pipe)
            }
            ViolationKind::HighPressure(_) | ViolationKind::NoSupply(_) | ViolationKind::TankDrawdown(_) => None,
        };
        // A walk upstream costs more than a look at one pipe, and neighbours have the same remedy.
        let (at_nodes, in_pipes): (Vec<_>, Vec<_>) =
            violations.iter().partition(|at| matches!(at.kind, ViolationKind::LowPressure(_)));
        let sample = at_nodes.iter().step_by(at_nodes.len().div_ceil(REPAIRS_AT_ONCE).max(1));
        sample.chain(&in_pipes).copied().filter_map(remedy).collect()
    }
}
