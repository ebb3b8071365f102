//! The moment that a design is made for, where demands follow patterns.

use super::House;
use leat_core::network::{Network, PatternId};
use leat_core::wording::clock;
use leat_core::{Code, Warning};

const MOST_PERIODS: u64 = 100_000;

/// Moves the network's patterns on to where the junctions that are not houses draw the most.
pub(crate) fn move_to_peak(network: &mut Network, houses: &[House], warnings: &mut Vec<Warning>) {
    let mut is_house = vec![false; network.nodes.len()];
    houses.iter().for_each(|house| is_house[house.node.index()] = true);
    let others =
        network.nodes.iter().zip(is_house).filter_map(|(node, is_house)| node.as_junction().filter(|_| !is_house));
    let mut flows = vec![0.0; network.patterns.len()];
    for demand in others.flat_map(|junction| &junction.demands) {
        demand.pattern.inspect(|pattern| flows[pattern.index()] += demand.flow);
    }
    let varies = |&(pattern, flow): &(usize, f64)| {
        flow != 0.0 && network.patterns[pattern].multipliers.windows(2).any(|pair| pair[0] != pair[1])
    };
    let varying: Vec<(usize, f64)> = flows.into_iter().enumerate().filter(varies).collect();
    let Some(longest) = varying.iter().map(|&(pattern, _)| network.patterns[pattern].multipliers.len()).max() else {
        return;
    };
    let draw = |time: u64| -> f64 {
        varying.iter().map(|&(pattern, flow)| flow * network.multiplier(Some(PatternId::at(pattern)), time)).sum()
    };
    // Patterns of different lengths may peak together only later in the run.
    let periods = (network.times.duration / network.times.pattern_step).min(MOST_PERIODS).max(longest as u64);
    let times = (0..periods).map(|period| period * network.times.pattern_step);
    let (peak, _) =
        times.map(|time| (time, draw(time))).fold((0, draw(0)), |most, next| if next.1 > most.1 { next } else { most });
    network.times.start_at(peak);
    let message = format!(
        "the design is for {}, when the junctions that are not houses draw the most. At other times the taps give more, and less evenly",
        clock(peak)
    );
    warnings.push(Warning::new(Code::PeakDemand, message));
}
