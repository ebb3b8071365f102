//! Break-pressure tanks on pipes whose static pressure is above every rating.

use std::collections::BTreeMap;

use super::DesignCriteria;
use super::static_heads::StaticHeads;
use super::topology::{Topology, pipes};
use crate::pipework::Arc;
use crate::pipework::laying::{Segment, lay};
use leat_core::network::{LinkId, Network, NodeId, NodeKind};
use leat_io::pipe_catalogue::PipeCatalogue;

/// Each round adds a tank below each of the last round's. No hill needs this many.
const MOST_ROUNDS: usize = 100;
/// The share of the rating that a tank leaves for friction, where its pipe starts high enough.
const WORKING_SHARE: f64 = 0.25;

#[derive(Debug, Clone)]
pub(super) struct AddedTank {
    pub node: NodeId,
    /// The id of the pipe that it stands on, and how far it is from that pipe's start.
    pub pipe: String,
    pub distance: f64,
}

/// Builds into the network the tanks that its new pipes need, where a tank can help.
pub(super) fn add_tanks(network: &mut Network, catalogue: &PipeCatalogue, criteria: &DesignCriteria) -> Vec<AddedTank> {
    let mut tanks = Vec::new();
    // For each link that a cut has made: the pipe that it was cut from, and how far along that it starts.
    let mut origins: BTreeMap<LinkId, (LinkId, f64)> = BTreeMap::new();
    let Some(rating) = catalogue.best_rating() else { return tanks };
    for _ in 0..MOST_ROUNDS {
        let statics = StaticHeads::new(network, &Topology::new(network), &[]);
        let summits = summits(network, &statics);
        let sites: Vec<(Arc, f64)> = (pipes(network).filter(|&(link, _)| criteria.replaces(link)))
            .flat_map(|(link, _)| {
                network[link].ends().map(|end| statics.feeds[end.index()].filter(|arc| arc.link == link))
            })
            .flatten()
            .filter_map(|arc| {
                let [top, foot] = [arc.near, arc.far].map(|node| network[node].elevation);
                let deepest = statics.heads[arc.near.index()] - rating;
                let summit = summits[arc.far.index()];
                let wanted = (summit + criteria.min_pressure + WORKING_SHARE * rating).min(foot + rating);
                let level = wanted.min(top - 0.01 * (top - foot)).max(deepest);
                (foot < deepest - 1e-6 && deepest < top && summit < level).then_some((arc, level))
            })
            .collect();
        if sites.is_empty() {
            break;
        }
        for (arc, level) in sites {
            let (pipe, start) = origins.get(&arc.link).copied().unwrap_or((arc.link, 0.0));
            let Some((length, rest)) = build(network, arc.link, level) else { continue };
            let distance = start + length;
            origins.insert(rest, (pipe, distance));
            tanks.push(AddedTank { node: network[rest].from, pipe: network[pipe].id.to_string(), distance });
        }
    }
    tanks
}

/// The highest ground at or beyond each node. A tank below that would leave it dry.
fn summits(network: &Network, statics: &StaticHeads) -> Vec<f64> {
    let mut summits: Vec<f64> = network.nodes.iter().map(|node| node.elevation).collect();
    let mut downwards: Vec<usize> = (0..summits.len()).collect();
    downwards.sort_by(|&a, &b| summits[b].total_cmp(&summits[a]));
    for mut node in downwards {
        while let Some(arc) = statics.feeds[node].filter(|arc| summits[arc.near.index()] < summits[node]) {
            summits[arc.near.index()] = summits[node];
            node = arc.near.index();
        }
    }
    summits
}

/// Cuts a pipe where its even slope passes `level`. Returns the length before the tank, and the link after it.
fn build(network: &mut Network, link: LinkId, level: f64) -> Option<(f64, LinkId)> {
    let pipe = network[link].component.as_conduit()?.clone();
    let [start, end] = network[link].ends().map(|node| network[node].elevation);
    let distance = pipe.length * (start - level) / (start - end);
    let segment = |length| Segment { length, diameter: pipe.diameter, friction: pipe.friction };
    let rest = lay(network, link, &[distance, pipe.length - distance].map(segment)).pop()?;
    let node = network[rest].from;
    let tank = &mut network.nodes[node.index()];
    (tank.elevation, tank.kind) = (level, NodeKind::BreakPressureTank { level: 0.0 });
    Some((distance, rest))
}
