//! A plan built into a network, with its pump.

use super::planner::{PipePlanner, Plan, static_heads};
use super::pump_site::PumpSite;
use crate::pipework::laying::{Segment, lay};
use crate::solar::Installation;
use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{Component, LinkId, Network};
use leat_io::pipe_catalogue::PipeSize;

/// A length of one size.
#[derive(Debug, Clone)]
pub(super) struct LaidPipe {
    pub link: LinkId,
    pub size: PipeSize,
    pub length: f64,
    /// 0 for the transmission line.
    pub tier: Option<usize>,
}

pub(super) struct Draft {
    pub network: Network,
    pub pipes: Vec<LaidPipe>,
    pub installation: Option<Installation>,
    /// At each branch's far end.
    pub planned_heads: Vec<f64>,
    /// Of its pipes, its reducers and any pumping equipment.
    pub cost: f64,
}

impl Draft {
    /// The cheapest that gives these heads, by the planner's reckoning.
    pub fn new(
        network: &Network,
        planner: &PipePlanner<'_>,
        pump_site: Option<&PumpSite<'_>>,
        least_heads: &[f64],
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let mut network = network.clone();
        let (plan, installation) = match pump_site {
            Some(pump_site) => pump_site
                .choose(&mut network, planner, least_heads, monitor)
                .map(|(plan, installation)| (plan, Some(installation)))?,
            None => (planner.plan(&network, least_heads)?, None),
        };
        let pipes = lay_all(&mut network, planner, &plan);
        let cost = plan.pipe_cost(planner.criteria) + installation.as_ref().map_or(0.0, Installation::cost);
        Ok(Self { network, pipes, installation, planned_heads: plan.heads, cost })
    }
}

fn lay_all(network: &mut Network, planner: &PipePlanner<'_>, plan: &Plan<'_>) -> Vec<LaidPipe> {
    let mut jobs = Vec::new();
    for (index, (branch, sizes)) in planner.tree.branches.iter().zip(&plan.sizes).enumerate() {
        let mut sizes = sizes.clone();
        if network[branch.link].from != branch.near {
            sizes.reverse();
        }
        jobs.push((branch.link, sizes, planner.tiers.as_ref().map(|tiers| tiers[index])));
    }
    let still = static_heads(network, planner.tree);
    for &chord in &planner.tree.chords {
        let Component::Conduit(pipe) = &network[chord].component else { continue };
        jobs.extend(planner.size_of_chord(network, &still, chord).map(|size| (chord, vec![(size, pipe.length)], None)));
    }
    jobs.sort_by_key(|&(link, ..)| link);
    let mut pipes = Vec::new();
    for (link, sizes, tier) in jobs {
        let Component::Conduit(pipe) = &network[link].component else { continue };
        let segment = |&(size, length): &(&PipeSize, f64)| Segment {
            length,
            diameter: size.bore,
            friction: size.friction(pipe.friction),
        };
        let segments: Vec<Segment> = sizes.iter().map(segment).collect();
        let ([start, end], length) = (network[link].ends().map(|node| network[node].elevation), pipe.length);
        let laid = lay(network, link, &segments);
        // A village's source and tanks stand on the ground, so a joint beside one is on an even slope too.
        if let [_, second] = laid[..] {
            let joint = network[second].from;
            network.nodes[joint.index()].elevation = start + (end - start) * segments[0].length / length;
        }
        let laid = laid.into_iter().zip(sizes);
        pipes.extend(laid.map(|(link, (size, length))| LaidPipe { link, size: size.clone(), length, tier }));
    }
    pipes
}
