//! The fire flows around each site, at the time of the highest demand.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::FireCases;
use super::zones::Zone;
use crate::fire_flow::instant::{TotalDemand, run_to};
use crate::fire_flow::search::{Criteria, Target, available_flows};
use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{Network, NodeId, Status};
use leat_core::simulation::{Model, Run};

/// 20 psi, and 3,500 gallons a minute. A loss above that flow would fail hardly any requirement.
pub(crate) const CRITERIA: Criteria = Criteria { min_pressure: 14.06, max_flow: 0.22, max_velocity: None };
/// The junctions that are tested, times the network's nodes, are about this many at most.
const MOST_EFFORT: usize = 2_000_000;
/// But each side of a site has at least this many tested, if it has them.
const LEAST_TESTED: usize = 10;

/// The fire flows at one site's junctions, leaving out those that had none before.
pub(super) struct FireFlows {
    /// In the zone that it feeds.
    pub fed: Vec<FireCases>,
    /// Before and after.
    pub on_both_sides: Vec<(NodeId, [f64; 2])>,
}

impl FireFlows {
    /// One for each zone.
    pub fn of(networks: [&Network; 2], zones: &[Zone], monitor: Monitor<'_>) -> Result<Vec<Self>> {
        let most = (MOST_EFFORT / (networks[0].nodes.len() * 2 * zones.len())).max(LEAST_TESTED);
        let sample = |nodes: &[NodeId]| nodes.iter().copied().step_by(nodes.len().div_ceil(most).max(1)).collect();
        let samples: Vec<[Vec<NodeId>; 2]> =
            zones.iter().map(|zone| [sample(&zone.fed), sample(&zone.feeding)]).collect();
        let all: BTreeSet<NodeId> = samples.iter().flatten().flatten().copied().collect();
        let at_peak = |network: &Network| {
            let run = run_to(network.clone(), TotalDemand::of(network).peak_time(), monitor.quiet())?;
            flows_at(&run, all.iter().copied(), monitor).map(|flows| (run, flows))
        };
        let (before, after) = rayon::join(|| at_peak(networks[0]), || at_peak(networks[1]));
        let ((_, before), (retrofitted, running)) = (before?, after?);

        let of_zone = |(zone, [fed, feeding]): (&Zone, &[Vec<NodeId>; 2])| {
            let has_flow = |node: &NodeId| before[node] > 0.0;
            let mut shut = retrofitted.clone();
            shut.set_status(zone.link, Status::Closed)?;
            shut.solve()?;
            let stopped = flows_at(&shut, fed.iter().copied().filter(has_flow), monitor)?;
            let cases = |(node, &stopped)| FireCases { before: before[node], running: running[node], stopped };
            let both_sides = fed.iter().chain(feeding).copied().filter(has_flow);
            Ok(Self {
                fed: stopped.iter().map(cases).collect(),
                on_both_sides: both_sides.map(|node| (node, [before[&node], running[&node]])).collect(),
            })
        };
        // Collected first, so that which error is reported does not depend on the threads.
        zones.par_iter().zip(&samples).map(of_zone).collect::<Vec<_>>().into_iter().collect()
    }
}

fn flows_at(
    run: &Run<Model>,
    junctions: impl Iterator<Item = NodeId>,
    monitor: Monitor<'_>,
) -> Result<BTreeMap<NodeId, f64>> {
    let targets: Vec<Target> = junctions.map(|junction| Target { junction, required: None }).collect();
    let found = available_flows(run.model(), &targets, CRITERIA, monitor.quiet())?;
    Ok(targets.iter().zip(found).map(|(target, found)| (target.junction, found.flow)).collect())
}
