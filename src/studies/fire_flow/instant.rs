//! The state of the network when the fire breaks out.

use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{Network, Node, Subject};
use leat_core::simulation::{Model, Run};

/// Whether a node is a junction with a demand, whatever its pattern gives at present.
pub(crate) fn is_customer(node: &Node) -> bool {
    node.as_junction().is_some_and(|junction| junction.demands.iter().any(|demand| demand.flow > 0.0))
}

/// Runs a network to `time`, however short its duration, and solves it there.
pub(crate) fn run_to(mut network: Network, time: u64, monitor: Monitor<'_>) -> Result<Run<Model>> {
    network.set_duration(network.times.duration.max(time));
    network.validate_part(Subject::Whole)?;
    let stage = monitor.stage("simulating", time);
    let mut run = Run::new(Model::of_valid(network)?);
    while let Some(step) = run.advance_until(time)? {
        stage.advance(step.duration())?;
    }
    run.solve()?;
    Ok(run)
}

/// The sum of the customers' demands over time.
pub(crate) struct TotalDemand<'a> {
    network: &'a Network,
    steady: f64,
    /// The base flow that follows each pattern, in m³/s.
    by_pattern: Vec<f64>,
}

impl<'a> TotalDemand<'a> {
    pub fn of(network: &'a Network) -> Self {
        let mut total = Self { network, steady: 0.0, by_pattern: vec![0.0; network.patterns.len()] };
        let demands = network.nodes.iter().filter_map(Node::as_junction).flat_map(|junction| &junction.demands);
        for demand in demands.filter(|demand| demand.flow > 0.0) {
            *demand.pattern.map_or(&mut total.steady, |pattern| &mut total.by_pattern[pattern.index()]) += demand.flow;
        }
        total
    }

    /// In m³/s.
    pub fn at(&self, time: u64) -> f64 {
        let patterns = self.network.patterns().zip(&self.by_pattern);
        let patterned = patterns.map(|((pattern, _), flow)| flow * self.network.multiplier(Some(pattern), time));
        self.network.options.demand_multiplier * (self.steady + patterned.sum::<f64>())
    }

    /// The first time at which it is highest, within the duration if there is one, and within the longest pattern.
    pub fn peak_time(&self) -> u64 {
        let times = &self.network.times;
        let used = self.network.patterns.iter().zip(&self.by_pattern).filter(|&(_, &flow)| flow > 0.0);
        let periods = used.map(|(pattern, _)| pattern.multipliers.len() as u64).max().unwrap_or(0);
        let starts = (1..periods).map(|period| period * times.pattern_step - times.pattern_start % times.pattern_step);
        let later = starts.take_while(|&time| times.duration == 0 || time <= times.duration);
        let higher = |best: (u64, f64), next: (u64, f64)| if next.1 > best.1 { next } else { best };
        later.map(|time| (time, self.at(time))).fold((0, self.at(0)), higher).0
    }
}
