//! A seeded search for the sizes of a network whose flows depend on them.
//!
//! Its length is a count of designs and each run has its own random numbers, so the result does not
//! depend on the machine's speed or its number of cores.

use fastrand::Rng;
use rayon::prelude::*;

use super::Method;
use super::annealing::{Neighbours, anneal};
use super::evaluator::{Candidate, Evaluator};
use super::problem::{Lengths, SizingProblem};
use super::starts::start;
use leat_core::Result;

/// Runs side by side. After each round the better half go on, once hot and once cool.
const RUNS: usize = 8;
/// The first temperature of each round's hot runs, as a share of the mean cost of a pipe.
const HEATS: [f64; 4] = [0.1, 0.1, 0.07, 0.03];
const COOL_SHARE: f64 = 0.3;
/// A run solves this many designs for each pipe, unless that means more links solved than the next figure.
const SOLVES_PER_PIPE: f64 = 400.0;
const MOST_LINKS_SOLVED: f64 = 4e6;
/// What a solve takes beside its links, counted in links.
const OVERHEAD: usize = 30;
/// A start prices forests with this many links in all, at most.
const MOST_LINKS_PRICED: f64 = 2.5e5;

pub(super) fn size(problem: &SizingProblem<'_>) -> Result<(Lengths, Method)> {
    let mut search = Search { problem, random: Rng::with_seed(problem.criteria.seed), solved: 0 };
    let mut at_peak = Evaluator::at_peak(problem)?;
    let tries = (problem.criteria.effort * MOST_LINKS_PRICED / problem.network.links.len() as f64) as usize;
    let starts = match at_peak.worst_state() {
        Some((reference, _)) => {
            let stage = problem.monitor.stage("pricing spanning trees", (RUNS * tries) as u64);
            search.each_run(&at_peak, |_, evaluator, random| start(evaluator, &reference, tries, random, &stage))?
        }
        None => vec![at_peak.judge(&at_peak.widest())],
    };
    let mut found = search.improve(&at_peak, starts.clone(), search.solves(1), "annealing at peak demand")?;
    if problem.network.times.duration > 0 {
        let mut whole_run = Evaluator::over_whole_run(problem)?;
        if whole_run.judge(&found[0].choices).violation > 0.0 {
            let solves = search.solves(problem.widest.states);
            let stage = problem.monitor.stage("repairing designs", RUNS as u64);
            let mended = search.each_run(&whole_run, |run, evaluator, _| {
                let from = if run % 2 == 0 { &found } else { &starts };
                // Wide pipes can drain a tank, so the widest design is not the only one to fall back on.
                let uniform = evaluator.judge(&evaluator.uniform(1.0 - run as f64 / RUNS as f64));
                let repaired = evaluator.repair(&from[run / 2 % from.len()].choices, solves / 2)?;
                stage.advance(1)?;
                Ok(repaired.or_better(uniform))
            })?;
            found = search.improve(&whole_run, mended, solves, "annealing over the whole run")?;
        }
    }
    Ok((problem.whole_lengths(found.swap_remove(0).choices), Method::Search { designs: search.solved }))
}

struct Search<'a> {
    problem: &'a SizingProblem<'a>,
    random: Rng,
    solved: u64,
}

impl<'a> Search<'a> {
    /// How many designs one run may try, if each is solved in this many states.
    fn solves(&self, states: usize) -> usize {
        let SizingProblem { network, pipes, criteria, .. } = self.problem;
        let affordable = MOST_LINKS_SOLVED / ((network.links.len() + OVERHEAD) * states) as f64;
        (criteria.effort * affordable.min(SOLVES_PER_PIPE * pipes.len() as f64)).ceil() as usize
    }

    /// Anneals in rounds. `found` and the result have the best design first.
    fn improve(
        &mut self,
        evaluator: &Evaluator<'a>,
        mut found: Vec<Candidate>,
        solves: usize,
        stage_name: &'static str,
    ) -> Result<Vec<Candidate>> {
        let stage = self.problem.monitor.stage(stage_name, (HEATS.len() * RUNS * solves) as u64);
        let neighbours = Neighbours::new(self.problem);
        for heat in HEATS {
            found.dedup_by(|a, b| a.choices == b.choices);
            found = self.each_run(evaluator, |run, evaluator, random| {
                let heat = if run % 2 == 0 { heat } else { heat * COOL_SHARE };
                anneal(evaluator, &neighbours, &found[run / 2 % found.len()], (heat, solves), random, &stage)
            })?;
            if found[0].violation > 0.0 {
                break;
            }
        }
        Ok(found)
    }

    /// The result of each run, the best first.
    fn each_run(
        &mut self,
        evaluator: &Evaluator<'a>,
        run: impl Fn(usize, &mut Evaluator<'a>, &mut Rng) -> Result<Candidate> + Sync,
    ) -> Result<Vec<Candidate>> {
        let seeds: Vec<u64> = (0..RUNS).map(|_| self.random.u64(..)).collect();
        let runs = seeds.into_par_iter().enumerate().map(|(index, seed)| {
            let mut own = evaluator.clone();
            Ok((run(index, &mut own, &mut Rng::with_seed(seed))?, own.solved - evaluator.solved))
        });
        let (mut found, solved): (Vec<Candidate>, Vec<u64>) = runs.collect::<Result<_>>()?;
        self.solved += solved.iter().sum::<u64>();
        found.sort_by(Candidate::rank);
        Ok(found)
    }
}
