//! The age of the water in two networks, each run on from its typical period until that age settles.

use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{Analysis, Network, NodeId, Times};
use leat_core::quality::Transport;
use leat_core::simulation::{Checkpoint, Model, Run};

use crate::fire_flow::instant::is_customer;

/// Means are taken over at least this long, since a tank's cycle may last for days and fit no period.
const SHORTEST_PERIOD: u64 = 7 * Times::DAY;
/// The age has settled if no customer's rises by more than this share from one period to the next.
const SETTLED: f64 = 0.01;
/// Otherwise the runs end after this time, or after this many steps times links.
const LONGEST: u64 = 119 * Times::DAY;
const MOST_EFFORT: usize = 3_000_000;

/// Each node's mean age in hours over the last period, before and after.
pub(super) struct Ages {
    means: [Vec<f64>; 2],
    pub seconds: u64,
    pub is_settled: bool,
}

impl Ages {
    /// Both networks are run for the same time, so that water which never leaves is equally old in both.
    pub fn of(networks: [&Network; 2], monitor: Monitor<'_>) -> Result<Self> {
        let period = networks.iter().map(|network| network.times.duration).fold(Times::DAY, u64::max);
        let period = SHORTEST_PERIOD.next_multiple_of(period);
        let (mut before, mut after) = (AgeRun::new(networks[0])?, AgeRun::new(networks[1])?);
        let mut ages =
            Self { means: networks.map(|network| vec![0.0; network.nodes.len()]), seconds: 0, is_settled: false };
        while !ages.is_settled && ages.seconds < LONGEST && before.effort.max(after.effort) < MOST_EFFORT {
            let means = rayon::join(|| before.mean_ages(period, monitor), || after.mean_ages(period, monitor));
            let earlier = std::mem::replace(&mut ages.means, [means.0?, means.1?]);
            let has_settled =
                |node: usize| (0..2).all(|case| ages.means[case][node] <= (1.0 + SETTLED) * earlier[case][node]);
            let nodes = || networks[0].nodes.iter().enumerate();
            let has_customers = nodes().any(|(_, node)| is_customer(node));
            ages.is_settled = nodes().all(|(index, node)| (has_customers && !is_customer(node)) || has_settled(index));
            ages.seconds += period;
        }
        Ok(ages)
    }

    pub fn at(&self, node: NodeId) -> [f64; 2] {
        self.means.each_ref().map(|means| means[node.index()])
    }
}

struct AgeRun {
    run: Run<Model>,
    transport: Transport,
    effort: usize,
}

impl AgeRun {
    fn new(network: &Network) -> Result<Self> {
        let mut network = network.clone();
        network.quality.analysis = Some(Analysis::Age);
        network.nodes.iter_mut().for_each(|node| node.initial_quality = 0.0);
        if network.times.duration == 0 {
            network.set_duration(Times::DAY);
        }
        let transport = Transport::new(&network)?;
        Ok(Self { run: Self::start(network)?, transport, effort: 0 })
    }

    fn start(network: Network) -> Result<Run<Model>> {
        Ok(Run::new(Model::of_valid(network)?.without_diagnosis()))
    }

    /// Starts the run again from where it ended, so that its timed controls repeat.
    fn resume(&mut self) -> Result<()> {
        let mut network = self.run.model().network().clone();
        Checkpoint::of(self.run.model()).resume(&mut network, self.run.time());
        self.run = Self::start(network)?;
        Ok(())
    }

    /// Runs on for some seconds, and returns each node's mean age over them.
    fn mean_ages(&mut self, seconds: u64, monitor: Monitor<'_>) -> Result<Vec<f64>> {
        let (mut means, mut left) = (vec![0.0; self.transport.nodes().len()], seconds);
        while left > 0 {
            monitor.check()?;
            let Some(step) = self.run.advance_until(self.run.time() + left)? else {
                self.resume()?;
                continue;
            };
            self.transport.advance(step);
            let share = step.duration() as f64 / seconds as f64;
            means.iter_mut().zip(self.transport.nodes()).for_each(|(mean, age)| *mean += share * age);
            (left, self.effort) = (left - step.duration(), self.effort + self.transport.links().len());
        }
        Ok(means)
    }
}
