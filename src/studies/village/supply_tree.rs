//! The shortest path from a source to each node, and what is drawn beyond each link on it.

use super::scheme::StorageTank;
use crate::equity::House;
use crate::pipework::{Arc, Directions, FlowGraph, SpanningForest, is_source, pipe_length};
use leat_core::network::{Command, Component, Link, LinkId, Network, Node, NodeId, NodeKind};
use leat_core::no_other_variant;
use leat_core::physics::{Behaviour, Water};
use leat_core::wording::{count, list};
use leat_core::{Error, Result};

/// A spanning forest whose arcs carry the demand of the taps beyond them.
#[derive(Debug, Clone)]
pub(super) struct SupplyTree {
    forest: SpanningForest,
    /// Each follows its parent.
    pub branches: Vec<Branch>,
    /// The pipes that close a loop, are shut, or lead nowhere.
    pub chords: Vec<LinkId>,
    branch_to: Vec<Option<usize>>,
    branches_from: Vec<Vec<usize>>,
}

#[derive(Debug, Clone)]
pub(super) struct Branch {
    pub link: LinkId,
    pub near: NodeId,
    pub far: NodeId,
    /// The branch that ends at `near`.
    pub parent: Option<usize>,
    pub load: Load,
    /// Whether a pump drives its water, with no tank between.
    pub is_pumped: bool,
}

/// What is drawn beyond a link.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Load {
    taps: f64,
    /// The sums of the taps' design flows and of their squares.
    flow: f64,
    squares: f64,
    /// By junctions that are not houses.
    steady: f64,
    /// Whether a break-pressure tank, which stores nothing, depends on it.
    is_unbuffered: bool,
    /// The number of taps and the sum of their design flows, with those behind a storage tank.
    pub taps_served: f64,
    pub served: f64,
}

impl Load {
    fn add(&mut self, other: Self) {
        self.taps += other.taps;
        self.flow += other.flow;
        self.squares += other.squares;
        self.steady += other.steady;
        self.is_unbuffered |= other.is_unbuffered;
        self.taps_served += other.taps_served;
        self.served += other.served;
    }

    pub fn mean(self, open_share: f64) -> f64 {
        open_share * self.flow + self.steady
    }

    /// The steady flow that loses what a tap beyond sees lost on average while it is open: the root mean square,
    /// given that one is open. A break-pressure tank must rarely run dry, so it is fed for a peak.
    pub fn design_flow(self, open_share: f64) -> f64 {
        const PEAK: f64 = 0.995;
        if self.is_unbuffered {
            return self.peak_flow(open_share, PEAK);
        }
        let others = 1.0 - 1.0 / self.taps.max(1.0);
        let mean = self.flow * (1.0 - others * (1.0 - open_share)) + self.steady;
        let deviation = (open_share * (1.0 - open_share) * others * self.squares).sqrt();
        mean.hypot(deviation).copysign(mean)
    }

    /// The flow that is not exceeded for `share` of the time in which any tap beyond is open, if it is normally
    /// distributed.
    pub fn peak_flow(self, open_share: f64, share: f64) -> f64 {
        // Tukey's approximation to the normal quantile.
        let deviations = 4.91 * (share.powf(0.14) - (1.0 - share).powf(0.14));
        let any_open = 1.0 - (1.0 - open_share).powf(self.taps.max(1.0));
        let mean = open_share * self.flow / any_open;
        let mean_square = open_share * ((1.0 - open_share) * self.squares + open_share * self.flow.powi(2)) / any_open;
        (mean + deviations * (mean_square - mean * mean).max(0.0).sqrt()).min(self.flow) + self.steady
    }
}

/// The level of the water at a node that is open to the air.
#[deny(clippy::wildcard_enum_match_arm)]
pub(super) fn surface(node: &Node) -> Option<f64> {
    match &node.kind {
        NodeKind::Junction(_) => None,
        NodeKind::Boundary { head, .. } => Some(*head),
        NodeKind::Tank(tank) => Some(node.elevation + tank.level),
        NodeKind::BreakPressureTank { level } => Some(node.elevation + level),
        _ => no_other_variant(),
    }
}

pub(super) fn behaviour(link: &Link, water: &Water) -> Behaviour {
    Behaviour::new(&link.component, Command::initial(link), water)
}

pub(super) fn has_pump(network: &Network) -> bool {
    network.links.iter().any(|link| matches!(link.component, Component::Pump(_)))
}

/// Which source serves a node that several can reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Preference {
    Nearest,
    Highest,
}

fn is_reservoir(node: &Node) -> bool {
    matches!(node.kind, NodeKind::Boundary { .. })
}

/// Every link must add some distance, so that a node is farther than its parent.
fn path_length(network: &Network, link: LinkId) -> f64 {
    pipe_length(network, link).max(1e-3)
}

/// Water flows into no reservoir, and passes a break-pressure tank in one direction only.
fn flow_graph(network: &Network) -> FlowGraph {
    let water = Water::new(&network.fluid);
    let breaks_pressure = |node: NodeId| matches!(network[node].kind, NodeKind::BreakPressureTank { .. });
    let directions = |link: LinkId| {
        let mut directions = Directions::from(behaviour(&network[link], &water).passage);
        directions.backward &= !network[link].ends().into_iter().any(breaks_pressure);
        directions
    };
    FlowGraph::away_from(network, |node| is_reservoir(&network[node]), directions)
}

/// Each source with the distance that its paths start from. That is more than the length of the whole network for
/// each source that is preferred to it.
fn ranked_sources(network: &Network, preference: Preference) -> Vec<(NodeId, f64)> {
    let out_of_reach = network.links().fold(1.0, |sum, (link, _)| sum + path_length(network, link));
    let highest = if has_pump(network) {
        f64::INFINITY
    } else {
        network.nodes.iter().filter(|node| is_reservoir(node)).filter_map(surface).fold(f64::NEG_INFINITY, f64::max)
    };
    let sources = network.nodes().filter(|&(node, _)| is_source(network, node));
    let sources: Vec<(NodeId, f64)> = sources.filter_map(|(node, _)| Some((node, surface(&network[node])?))).collect();
    let rank = |node: NodeId, level: f64| match preference {
        Preference::Highest => sources.iter().filter(|(_, other)| *other > level).count(),
        // A tank is a source only if no reservoir can fill it.
        Preference::Nearest => usize::from(network[node].as_tank().is_some() && level < highest),
    };
    sources.iter().map(|&(node, level)| (node, rank(node, level) as f64 * out_of_reach)).collect()
}

impl SupplyTree {
    /// Each of `tanks` is fed at its own inflow, whatever is drawn from it.
    pub fn new(network: &Network, houses: &[House], tanks: &[StorageTank], preference: Preference) -> Result<Self> {
        let sources = ranked_sources(network, preference);
        let (forest, arcs) =
            SpanningForest::of_shortest_paths(&flow_graph(network), &sources, |link| path_length(network, link));
        let mut branches_from = vec![Vec::new(); network.nodes.len()];
        let (mut branches, mut branch_to) = (Vec::<Branch>::new(), vec![None; network.nodes.len()]);
        let mut is_branch = vec![false; network.links.len()];
        for Arc { link, near, far } in arcs {
            branch_to[far.index()] = Some(branches.len());
            is_branch[link.index()] = true;
            branches_from[near.index()].push(branches.len());
            let parent = branch_to[near.index()];
            let is_pumped = matches!(network[link].component, Component::Pump(_))
                || (surface(&network[near]).is_none() && parent.is_some_and(|parent| branches[parent].is_pumped));
            branches.push(Branch { link, near, far, parent, load: Load::default(), is_pumped });
        }
        let unreached = houses.iter().filter(|house| branch_to[house.node.index()].is_none());
        let lost: Vec<&str> = unreached.map(|house| network[house.node].id.as_str()).collect();
        if !lost.is_empty() {
            let message = format!("no water can reach {}: {}", count(lost.len(), "house"), list(&lost));
            return Err(Error::infeasible(message, lost));
        }
        gather_loads(network, houses, tanks, &mut branches);
        let is_chord =
            |link: &LinkId| !is_branch[link.index()] && matches!(network[*link].component, Component::Conduit(_));
        let chords = network.links().map(|(link, _)| link).filter(is_chord).collect();
        Ok(Self { forest, branches, chords, branch_to, branches_from })
    }

    /// Whether both feed every node through the same link.
    pub fn has_same_arcs(&self, other: &Self) -> bool {
        self.forest == other.forest
    }

    pub fn branch_to(&self, node: NodeId) -> Option<usize> {
        self.branch_to[node.index()]
    }

    pub fn upstream_of(&self, node: NodeId) -> Option<NodeId> {
        self.branch_to(node).map(|branch| self.branches[branch].near)
    }

    /// The branches that start at a node.
    pub fn out_of(&self, node: NodeId) -> impl Iterator<Item = usize> {
        self.branches_from[node.index()].iter().copied()
    }

    /// The one of them that serves most. Of equals it is the last, which has the farthest end.
    pub fn main_out_of(&self, node: NodeId) -> Option<usize> {
        let rank = |index: usize| {
            let Branch { load, far, .. } = &self.branches[index];
            (load.taps_served as u64, self.out_of(*far).next().is_some())
        };
        self.out_of(node).max_by_key(|&index| rank(index))
    }

    /// Where the main line through a node ends.
    pub fn end_of_line(&self, node: NodeId) -> NodeId {
        let onward = std::iter::successors(Some(node), |&at| Some(self.branches[self.main_out_of(at)?].far));
        onward.last().unwrap_or(node)
    }

    /// The sum of the design flows of the taps at a node and beyond it.
    pub fn served_from(&self, node: NodeId) -> f64 {
        let served = |branch: usize| self.branches[branch].load.served;
        self.branch_to(node).map_or_else(|| self.out_of(node).map(served).sum(), served)
    }
}

fn gather_loads(network: &Network, houses: &[House], tanks: &[StorageTank], branches: &mut [Branch]) {
    let steady = |node: &Node| {
        let demands = node.as_junction().into_iter().flat_map(|junction| &junction.demands);
        let flows = demands.map(|demand| demand.flow * network.multiplier(demand.pattern, 0));
        Load { steady: flows.sum::<f64>() * network.options.demand_multiplier, ..Load::default() }
    };
    let mut loads: Vec<Load> = network.nodes.iter().map(steady).collect();
    for House { node, taps, flow, .. } in houses {
        let taps = f64::from(*taps);
        let (flow, squares) = (taps * flow, taps * flow * flow);
        loads[node.index()] = Load { taps, flow, squares, taps_served: taps, served: flow, ..Load::default() };
    }
    for branch in branches.iter_mut().rev() {
        branch.load = loads[branch.far.index()];
        if let Some(tank) = tanks.iter().find(|tank| tank.node == branch.far) {
            let Load { taps_served, served, .. } = branch.load;
            branch.load = Load { steady: tank.inflow, taps_served, served, ..Load::default() };
        }
        branch.load.is_unbuffered |= matches!(network[branch.far].kind, NodeKind::BreakPressureTank { .. });
        loads[branch.near.index()].add(branch.load);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With one of three taps open, and the others half the time, 1, 2 and 3 are open with chances ¼, ½ and ¼.
    #[test]
    fn the_design_flow_is_the_root_mean_square_while_one_tap_is_open() {
        let load = Load { taps: 3.0, flow: 3.0, squares: 3.0, ..Load::default() };
        assert!((load.design_flow(0.5) - (0.25f64 + 0.5 * 4.0 + 0.25 * 9.0).sqrt()).abs() < 1e-12);
        assert_eq!(load.design_flow(1.0), 3.0);
    }
}
