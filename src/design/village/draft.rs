//! A plan built into a network, with its pump.

use super::programme::{Plan, Programme, static_heads};
use super::well::Well;
use crate::Result;
use crate::design::pipes::PipeSize;
use crate::design::pipes::laying::{Segment, lay};
use crate::network::{Component, LinkId, Network};
use crate::studies::solar::Installation;

/// A length of one size.
#[derive(Debug, Clone)]
pub(crate) struct LaidPipe {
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
}

impl Draft {
    /// The cheapest that gives these heads, by the programme's reckoning.
    pub fn new(
        network: &Network,
        programme: &Programme<'_>,
        well: Option<&Well<'_>>,
        least_heads: &[f64],
    ) -> Result<Self> {
        let mut network = network.clone();
        let (plan, installation) = match well {
            Some(well) => well
                .choose(&mut network, programme, least_heads)
                .map(|(plan, installation)| (plan, Some(installation)))?,
            None => (programme.plan(&network, least_heads)?, None),
        };
        let pipes = lay_all(&mut network, programme, &plan);
        Ok(Self { network, pipes, installation, planned_heads: plan.heads })
    }
}

fn lay_all(network: &mut Network, programme: &Programme<'_>, plan: &Plan<'_>) -> Vec<LaidPipe> {
    let mut jobs = Vec::new();
    for (index, (branch, sizes)) in programme.forest.branches.iter().zip(&plan.sizes).enumerate() {
        let mut sizes = sizes.clone();
        if network[branch.link].from != branch.near {
            sizes.reverse();
        }
        jobs.push((branch.link, sizes, programme.tiers.as_ref().map(|tiers| tiers[index])));
    }
    let still = static_heads(network, programme.forest);
    for &chord in &programme.forest.chords {
        let Component::Conduit(pipe) = &network[chord].component else { continue };
        jobs.extend(
            programme.size_of_chord(network, &still, chord).map(|size| (chord, vec![(size, pipe.length)], None)),
        );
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
        let laid = lay(network, link, &segments).into_iter().zip(sizes);
        pipes.extend(laid.map(|(link, (size, length))| LaidPipe { link, size: size.clone(), length, tier }));
    }
    pipes
}
