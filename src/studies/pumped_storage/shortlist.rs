//! Keeps the best few of millions of designs, and the Pareto front of cost against efficiency.

use std::cmp::Ordering;

/// Positions in the study's lists, in the order that they are tried. It settles ties.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Combination {
    pub layout: usize,
    pub wall: usize,
    pub turbine: usize,
    pub pump: usize,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    pub combination: Combination,
    pub cost: f64,
    pub efficiency: f64,
}

impl Candidate {
    /// By cost over efficiency, and so by efficiency alone where nothing is priced.
    pub fn rank(&self, other: &Self) -> Ordering {
        (self.cost / self.efficiency)
            .total_cmp(&(other.cost / other.efficiency))
            .then(other.efficiency.total_cmp(&self.efficiency))
            .then(self.combination.cmp(&other.combination))
    }
}

pub(super) struct Shortlist {
    length: usize,
    /// Holds the best `length` so far, among others.
    best: Vec<Candidate>,
    /// In rising order of both cost and efficiency.
    pareto_front: Vec<Candidate>,
}

impl Shortlist {
    /// `length` is at least one.
    pub fn new(length: usize) -> Self {
        Self { length, best: Vec::new(), pareto_front: Vec::new() }
    }

    pub fn offer(&mut self, candidate: Candidate) {
        self.best.push(candidate);
        if self.best.len() == 2 * self.length {
            self.best.select_nth_unstable_by(self.length, Candidate::rank);
            self.best.truncate(self.length);
        }
        let no_dearer = self.pareto_front.partition_point(|kept| kept.cost <= candidate.cost);
        if self.pareto_front[..no_dearer].last().is_none_or(|kept| kept.efficiency < candidate.efficiency) {
            let cheaper = self.pareto_front.partition_point(|kept| kept.cost < candidate.cost);
            let no_better = self.pareto_front.partition_point(|kept| kept.efficiency <= candidate.efficiency);
            self.pareto_front.splice(cheaper..no_better, [candidate]);
        }
    }

    /// The ranking, best first, and the Pareto front.
    pub fn finish(mut self) -> [Vec<Candidate>; 2] {
        self.best.sort_unstable_by(Candidate::rank);
        self.best.truncate(self.length);
        [self.best, self.pareto_front]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_what_sorting_and_comparing_every_pair_would() {
        let mut random = fastrand::Rng::with_seed(1);
        let draw = |pump| {
            // Few values, so that there are ties.
            let cost = f64::from(random.u8(1..40));
            let efficiency = (cost + f64::from(random.u8(1..20))) / 60.0;
            Candidate { combination: Combination { layout: 0, wall: 0, turbine: 0, pump }, cost, efficiency }
        };
        let mut all: Vec<Candidate> = (0..500).map(draw).collect();
        let mut shortlist = Shortlist::new(7);
        all.iter().for_each(|&candidate| shortlist.offer(candidate));
        let [ranking, pareto_front] = shortlist.finish();

        let choices = |list: &[Candidate]| list.iter().map(|candidate| candidate.combination).collect::<Vec<_>>();
        all.sort_by(Candidate::rank);
        assert_eq!(choices(&ranking), choices(&all[..7]));
        let beats =
            |a: &Candidate, b: &Candidate| a.cost <= b.cost && a.efficiency >= b.efficiency && a.rank(b).is_lt();
        let mut unbeaten: Vec<_> = all.iter().copied().filter(|b| !all.iter().any(|a| beats(a, b))).collect();
        unbeaten.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        assert_eq!(choices(&pareto_front), choices(&unbeaten));
    }
}
