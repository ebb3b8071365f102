//! Starts each period of the demand patterns from the same period of the cycle before, which is usually a day earlier.

use crate::hydraulics::{SavedSolution, Solver};
use crate::network::{Network, PatternId};

/// The most memory that the solutions may take, in bytes. The later periods of a longer cycle are not kept.
const BUDGET: usize = 16 << 20;

/// The first solution in each period of one cycle.
#[derive(Debug, Clone, Default)]
pub(super) struct Cycle {
    /// The periods after which every demand repeats.
    periods: u64,
    /// By the period's place in the cycle: a hash of the commands and the tank limits, and the solution under them.
    solutions: Vec<Option<(u64, SavedSolution)>>,
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// The fewest periods after which a pattern repeats. Many list a week of like days.
fn shortest_repeat(multipliers: &[f64]) -> u64 {
    let repeats = |&length: &usize| {
        multipliers.len().is_multiple_of(length) && multipliers[length..] == multipliers[..multipliers.len() - length]
    };
    (1..multipliers.len()).find(repeats).unwrap_or(multipliers.len()) as u64
}

impl Cycle {
    /// `None` if the demands do not repeat within the run.
    pub fn new(network: &Network, patterns: &[PatternId]) -> Option<Self> {
        let most = network.times.duration / network.times.pattern_step;
        let periods = patterns.iter().try_fold(1, |periods, pattern| {
            let own = shortest_repeat(&network.patterns[pattern.index()].multipliers);
            (periods / greatest_common_divisor(periods, own)).checked_mul(own).filter(|&periods| periods < most)
        })?;
        (periods > 1).then_some(Self { periods, solutions: Vec::new() })
    }

    /// Gives the solver the solution of this period in an earlier cycle, if that had the same `operation`.
    pub fn recall(&self, period: u64, operation: u64, solver: &mut Solver) {
        if let Some(Some((earlier, solution))) = self.solutions.get((period % self.periods) as usize)
            && *earlier == operation
        {
            solver.start_from(solution);
        }
    }

    pub fn remember(&mut self, period: u64, operation: u64, solver: &Solver) {
        let place = (period % self.periods) as usize;
        if place < BUDGET / solver.saved_size() {
            self.solutions.resize(self.solutions.len().max(place + 1), None);
            let entry = self.solutions[place].get_or_insert_default();
            entry.0 = operation;
            solver.save_solution(&mut entry.1);
        }
    }
}
