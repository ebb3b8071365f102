//! Summits and low points, and whether trapped air can block a line when it is first filled.
//!
//! Water that spills over a summit seals the next low point, and traps the air in the falling leg between them. That
//! air is compressed by Boyle's law, and its column weighs nothing, so the line loses its height in head.

use super::supply_tree::{SupplyTree, surface};
use leat_core::network::{Network, NodeId};

/// In metres. A smaller hump or dip gets no valve, unless the line cannot fill without one.
const PROMINENCE: f64 = 2.0;
/// A pipe that serves no more taps than this is a house connection.
const HOUSE_TAPS: f64 = 2.0;
/// In metres of water.
const ATMOSPHERE: f64 = 10.3;

/// An outlet that water cannot reach at first filling while the air valves on its way are shut.
#[derive(Debug, Clone)]
pub(super) struct AirLock {
    pub outlet: NodeId,
    /// In metres.
    pub head_lacking: f64,
    pub summits: Vec<NodeId>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Venting {
    pub air_valves: Vec<NodeId>,
    pub washouts: Vec<NodeId>,
    pub air_locks: Vec<AirLock>,
}

/// A point on the way from a water surface to an outlet.
#[derive(Clone, Copy)]
struct Station {
    node: NodeId,
    level: f64,
    /// Of the pipe that leads to it, in any unit.
    volume: f64,
    /// Whether air can leave it.
    vents: bool,
}

impl Venting {
    pub fn plan(network: &Network, tree: &SupplyTree, static_heads: &[f64], is_house: &[bool]) -> Self {
        let turns = |sign: f64| {
            let junctions = tree.branches.iter().map(|branch| branch.far).filter(|node| !is_house[node.index()]);
            junctions.filter(|&node| is_turning_point(network, tree, node, sign)).collect()
        };
        let mut venting = Self { air_valves: turns(1.0), washouts: turns(-1.0), air_locks: Vec::new() };
        for (index, branch) in tree.branches.iter().enumerate() {
            let is_tank = surface(&network[branch.far]).is_some();
            if !is_tank && !is_house[branch.far.index()] {
                continue;
            }
            let mut path = path_to(network, tree, index, is_house);
            let head = static_heads[if is_tank { branch.near } else { branch.far }.index()];
            let (head_lacking, summits) = fill(&path, head);
            if head_lacking <= 0.0 || summits.is_empty() {
                continue;
            }
            path.iter_mut().for_each(|station| station.vents |= venting.air_valves.contains(&station.node));
            if let (0.0.., unvented) = fill(&path, head) {
                venting.air_valves.extend(unvented);
            }
            let summits = summits.into_iter().filter(|summit| venting.air_valves.contains(summit)).collect();
            venting.air_locks.push(AirLock { outlet: branch.far, head_lacking, summits });
        }
        venting
    }
}

/// With a `sign` of 1, whether a node is a summit; with −1, whether it is a low point. The ground must fall away from
/// it by [`PROMINENCE`] on its way in and on some way out, and no way out may lead higher first.
fn is_turning_point(network: &Network, tree: &SupplyTree, node: NodeId, sign: f64) -> bool {
    let depth = |other: NodeId| sign * (network[node].elevation - network[other].elevation);
    let is_open = |node: NodeId| surface(&network[node]).is_some();
    let upstream = std::iter::successors(Some(node), |&node| tree.upstream_of(node).filter(|_| !is_open(node)));
    // Of several points at one level, the last is the turning point.
    if is_open(node) || !upstream.take_while(|&other| depth(other) >= 0.0).any(|other| depth(other) >= PROMINENCE) {
        return false;
    }
    let (mut ahead, mut falls_away) = (vec![node], false);
    while let Some(near) = ahead.pop() {
        // A house connection is too narrow, and too often shut, to vent or drain a main.
        let is_main = |branch: &usize| tree.branches[*branch].load.taps_served > HOUSE_TAPS;
        let has_main = tree.out_of(near).any(|branch| is_main(&branch));
        for far in
            tree.out_of(near).filter(|branch| is_main(branch) || !has_main).map(|branch| tree.branches[branch].far)
        {
            match depth(far) {
                ..0.0 => return false,
                0.0 if tree.out_of(far).next().is_some() => return false,
                PROMINENCE.. => falls_away = true,
                _ => ahead.extend((!is_open(far)).then_some(far)),
            }
        }
    }
    falls_away
}

/// From the water surface that feeds a branch to its far end.
fn path_to(network: &Network, tree: &SupplyTree, last: usize, is_house: &[bool]) -> Vec<Station> {
    let (mut path, mut next, mut start) = (Vec::<Station>::new(), Some(last), tree.branches[last].near);
    while let Some(branch) = next.map(|index| &tree.branches[index]) {
        let (node, level) = (branch.far, network[branch.far].elevation);
        let volume = network[branch.link].component.as_conduit().map_or(0.0, |pipe| pipe.length * pipe.area());
        let mut others = tree.out_of(node).map(|other| tree.branches[other].far);
        let rises_aside =
            others.any(|far| path.last().is_none_or(|on| on.node != far) && network[far].elevation >= level);
        path.push(Station { node, level, volume, vents: is_house[node.index()] || rises_aside });
        (next, start) = (branch.parent.filter(|_| surface(&network[branch.near]).is_none()), branch.near);
    }
    path.push(Station { node: start, level: network[start].elevation, volume: 0.0, vents: true });
    path.reverse();
    path
}

/// The most head that the water lacks at any point of the path, and the summits that trap air before that.
fn fill(path: &[Station], mut head: f64) -> (f64, Vec<NodeId>) {
    let (mut worst, mut summits, mut is_rising) = ((f64::NEG_INFINITY, 0), Vec::new(), false);
    for (at, station) in path.iter().enumerate().skip(1) {
        if station.level - head > worst.0 {
            worst = (station.level - head, summits.len());
        }
        is_rising |= station.level > path[at - 1].level;
        if !is_rising || path.get(at + 1).is_none_or(|next| next.level >= station.level) {
            continue;
        }
        is_rising = false;
        let falling = path[at..].windows(2).take_while(|pair| pair[1].level <= pair[0].level).count();
        // Air in a leg that falls to the outlet is not sealed in.
        if station.vents || at + falling + 1 == path.len() {
            continue;
        }
        let leg = &path[at..=at + falling];
        let squeeze = ATMOSPHERE / (ATMOSPHERE + (head - station.level).max(0.0));
        let mut air = squeeze * leg[1..].iter().map(|station| station.volume).sum::<f64>();
        for pair in leg.windows(2).filter(|pair| pair[1].volume > 0.0) {
            head -= (pair[0].level - pair[1].level) * (air / pair[1].volume).clamp(0.0, 1.0);
            air -= pair[1].volume;
        }
        summits.push(station.node);
    }
    summits.truncate(worst.1);
    (worst.0, summits)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The summit has one atmosphere of pressure, so the air fills half of its leg of 40 m.
    #[test]
    fn trapped_air_costs_the_height_of_its_compressed_column() {
        let station = |(at, level)| Station { node: NodeId::at(at), level, volume: 1.0, vents: false };
        let mut path: Vec<_> = [0.0, -30.0, -10.3, -50.3, -15.0].into_iter().enumerate().map(station).collect();
        let (lacking, summits) = fill(&path, 0.0);
        assert!((lacking - 5.0).abs() < 1e-9 && summits == [NodeId::at(2)], "{lacking}");
        path[2].vents = true;
        assert!(fill(&path, 0.0).0 < 0.0);
    }
}
