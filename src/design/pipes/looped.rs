//! A seeded search for the sizes of a network whose flows depend on them.
//!
//! Its length is a count of designs and each run has its own random numbers, so the result does not
//! depend on the machine's speed or its number of cores.

use fastrand::Rng;
use rayon::prelude::*;

use super::Method;
use super::annealing::{Neighbours, anneal};
use super::problem::{Lengths, Problem};
use super::starts::start;
use super::trial::{Candidate, Trial};
use crate::Result;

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

pub(super) fn size(problem: &Problem<'_>) -> Result<(Lengths, Method)> {
    let mut search = Search { problem, random: Rng::with_seed(problem.brief.seed), solved: 0 };
    let mut at_peak = Trial::at_peak(problem)?;
    let tries = (problem.brief.effort * MOST_LINKS_PRICED / problem.network.links.len() as f64) as usize;
    let starts = match at_peak.worst_moment() {
        Some((reference, _)) => search.each_run(&at_peak, |_, trial, random| start(trial, &reference, tries, random)),
        None => vec![at_peak.judge(&at_peak.widest())],
    };
    let mut found = search.improve(&at_peak, starts.clone(), search.solves(1));
    if problem.network.times.duration > 0 {
        let mut whole_run = Trial::over_whole_run(problem)?;
        if whole_run.judge(&found[0].choices).violation > 0.0 {
            let solves = search.solves(problem.widest.states);
            let mended = search.each_run(&whole_run, |run, trial, _| {
                let from = if run % 2 == 0 { &found } else { &starts };
                // Wide pipes can drain a tank, so the widest design is not the only one to fall back on.
                let uniform = trial.judge(&trial.uniform(1.0 - run as f64 / RUNS as f64));
                trial.repair(&from[run / 2 % from.len()].choices, solves / 2).or_better(uniform)
            });
            found = search.improve(&whole_run, mended, solves);
        }
    }
    Ok((problem.whole_lengths(found.swap_remove(0).choices), Method::Search { designs: search.solved }))
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    random: Rng,
    solved: u64,
}

impl<'a> Search<'a> {
    /// How many designs one run may try, if each is solved in this many states.
    fn solves(&self, states: usize) -> usize {
        let Problem { network, pipes, brief, .. } = self.problem;
        let affordable = MOST_LINKS_SOLVED / ((network.links.len() + OVERHEAD) * states) as f64;
        (brief.effort * affordable.min(SOLVES_PER_PIPE * pipes.len() as f64)).ceil() as usize
    }

    /// Anneals in rounds. `found` and the result have the best design first.
    fn improve(&mut self, trial: &Trial<'a>, mut found: Vec<Candidate>, solves: usize) -> Vec<Candidate> {
        let neighbours = Neighbours::new(self.problem);
        for heat in HEATS {
            found.dedup_by(|a, b| a.choices == b.choices);
            found = self.each_run(trial, |run, trial, random| {
                let heat = if run % 2 == 0 { heat } else { heat * COOL_SHARE };
                anneal(trial, &neighbours, &found[run / 2 % found.len()], (heat, solves), random)
            });
            if found[0].violation > 0.0 {
                break;
            }
        }
        found
    }

    /// The result of each run, the best first.
    fn each_run(
        &mut self,
        trial: &Trial<'a>,
        run: impl Fn(usize, &mut Trial<'a>, &mut Rng) -> Candidate + Sync,
    ) -> Vec<Candidate> {
        let seeds: Vec<u64> = (0..RUNS).map(|_| self.random.u64(..)).collect();
        let runs = seeds.into_par_iter().enumerate().map(|(index, seed)| {
            let mut own = trial.clone();
            (run(index, &mut own, &mut Rng::with_seed(seed)), own.solved - trial.solved)
        });
        let (mut found, solved): (Vec<Candidate>, Vec<u64>) = runs.unzip();
        self.solved += solved.iter().sum::<u64>();
        found.sort_by(Candidate::rank);
        found
    }
}
