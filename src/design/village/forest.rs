//! The shortest way from a source to each node, and what is drawn beyond each link on it.

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::network::{Command, Component, Link, LinkId, Network, Node, NodeId, NodeKind};
use crate::physics::{Behaviour, Passage, Water};
use crate::studies::equity::House;
use crate::wording::{count, list};
use crate::{Error, Result};

pub(super) struct Forest {
    /// Each follows its parent.
    pub branches: Vec<Branch>,
    /// The pipes that close a loop, are shut, or lead nowhere.
    pub chords: Vec<LinkId>,
    branch_to: Vec<Option<usize>>,
}

pub(super) struct Branch {
    pub link: LinkId,
    pub near: NodeId,
    pub far: NodeId,
    /// The branch that ends at `near`.
    pub parent: Option<usize>,
    pub load: Load,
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
}

impl Load {
    fn add(&mut self, other: Self) {
        self.taps += other.taps;
        self.flow += other.flow;
        self.squares += other.squares;
        self.steady += other.steady;
        self.is_unbuffered |= other.is_unbuffered;
    }

    pub fn mean(self, open_share: f64) -> f64 {
        open_share * self.flow + self.steady
    }

    /// The steady flow that loses what a tap beyond sees lost on average while it is open: the root mean square,
    /// given that one is open. A break-pressure tank must rarely run dry, so it is fed for a peak.
    pub fn design_flow(self, open_share: f64) -> f64 {
        const PEAK_DEVIATIONS: f64 = 2.5;
        let others = 1.0 - 1.0 / self.taps.max(1.0);
        let mean = self.flow * (1.0 - others * (1.0 - open_share)) + self.steady;
        let deviation = (open_share * (1.0 - open_share) * others * self.squares).sqrt();
        match self.is_unbuffered {
            true => (mean + PEAK_DEVIATIONS * deviation).min(self.flow + self.steady),
            false => mean.hypot(deviation).copysign(mean),
        }
    }
}

/// The level of the water at a node that is open to the air.
pub(super) fn surface(node: &Node) -> Option<f64> {
    match &node.kind {
        NodeKind::Junction(_) => None,
        NodeKind::Boundary { head, .. } => Some(*head),
        NodeKind::Tank(tank) => Some(node.elevation + tank.level),
        NodeKind::BreakPressureTank { level } => Some(node.elevation + level),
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

/// The ways that water can go, with one more node that leads to every source.
fn ways(network: &Network, preference: Preference) -> (DiGraph<(), (f64, Option<LinkId>)>, NodeIndex) {
    /// Every link must add some distance, so that a node is farther than its parent.
    const SHORTEST: f64 = 1e-3;
    let mut graph = DiGraph::new();
    network.nodes.iter().for_each(|_| _ = graph.add_node(()));
    let (origin, water, mut total) = (graph.add_node(()), Water::new(&network.fluid), 1.0);
    let is_reservoir = |node: &&Node| matches!(node.kind, NodeKind::Boundary { .. });
    let is_break = |node: NodeId| matches!(network[node].kind, NodeKind::BreakPressureTank { .. });
    for (id, _) in network.links() {
        let link = &network[id];
        let length = if let Component::Conduit(pipe) = &link.component { pipe.length.max(SHORTEST) } else { SHORTEST };
        let directions = match behaviour(link, &water).passage {
            Passage::Shut => 0,
            Passage::Both if !link.ends().into_iter().any(is_break) => 2,
            _ => 1,
        };
        let both = [[link.from, link.to], [link.to, link.from]];
        for [from, to] in both.into_iter().take(directions).filter(|&[_, to]| !is_reservoir(&&network[to])) {
            graph.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.index()), (length, Some(id)));
        }
        total += length;
    }
    let highest = match has_pump(network) {
        true => f64::INFINITY,
        false => network.nodes.iter().filter(is_reservoir).filter_map(surface).fold(f64::NEG_INFINITY, f64::max),
    };
    let sources = network.nodes.iter().enumerate().filter(|(_, node)| is_reservoir(node) || node.as_tank().is_some());
    let sources: Vec<(usize, f64)> = sources.filter_map(|(index, node)| Some((index, surface(node)?))).collect();
    for &(index, level) in &sources {
        // A source is put out of reach once for each that is to come before it.
        let rank = match preference {
            Preference::Highest => sources.iter().filter(|(_, other)| *other > level).count(),
            // A tank is a source only if no reservoir can fill it.
            Preference::Nearest => usize::from(network.nodes[index].as_tank().is_some() && level < highest),
        };
        graph.add_edge(origin, NodeIndex::new(index), (rank as f64 * total, None));
    }
    (graph, origin)
}

impl Forest {
    pub fn new(network: &Network, houses: &[House], preference: Preference) -> Result<Self> {
        let (graph, origin) = ways(network, preference);
        let distances = dijkstra(&graph, origin, None, |edge| edge.weight().0);
        let is_reached = |node: NodeId| distances.contains_key(&NodeIndex::new(node.index()));
        let unreached = houses.iter().filter(|house| !is_reached(house.node));
        let lost: Vec<&str> = unreached.map(|house| network[house.node].id.as_str()).collect();
        if !lost.is_empty() {
            let message = format!("no water can reach {}: {}", count(lost.len(), "house"), list(&lost));
            return Err(Error::infeasible(message, lost));
        }
        let mut order: Vec<(f64, NodeIndex)> = distances.iter().map(|(&node, &distance)| (distance, node)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

        let (mut branches, mut branch_to) = (Vec::new(), vec![None; network.nodes.len()]);
        let mut is_branch = vec![false; network.links.len()];
        for (distance, far) in order {
            let is_shortest = |edge: &petgraph::graph::EdgeReference<'_, (f64, _)>| {
                distances.get(&edge.source()).is_some_and(|near| near + edge.weight().0 == distance)
            };
            let way = graph.edges_directed(far, petgraph::Incoming).filter(is_shortest).min_by_key(EdgeRef::id);
            let Some((near, link)) = way.and_then(|edge| Some((edge.source().index(), edge.weight().1?))) else {
                continue;
            };
            branch_to[far.index()] = Some(branches.len());
            is_branch[link.index()] = true;
            let [near, far] = [near, far.index()].map(NodeId::at);
            branches.push(Branch { link, near, far, parent: branch_to[near.index()], load: Load::default() });
        }
        gather_loads(network, houses, &mut branches);
        let is_chord =
            |link: &LinkId| !is_branch[link.index()] && matches!(network[*link].component, Component::Conduit(_));
        Ok(Self { branches, chords: network.links().map(|(link, _)| link).filter(is_chord).collect(), branch_to })
    }

    /// Whether both feed every node through the same link.
    pub fn has_ways_of(&self, other: &Self) -> bool {
        let links = |forest: &Self| -> Vec<_> {
            forest.branch_to.iter().map(|branch| branch.map(|branch| forest.branches[branch].link)).collect()
        };
        links(self) == links(other)
    }

    pub fn branch_to(&self, node: NodeId) -> Option<usize> {
        self.branch_to[node.index()]
    }
}

fn gather_loads(network: &Network, houses: &[House], branches: &mut [Branch]) {
    let steady = |node: &Node| {
        let demands = node.as_junction().into_iter().flat_map(|junction| &junction.demands);
        let flows = demands.map(|demand| demand.flow * network.multiplier(demand.pattern, 0));
        Load { steady: flows.sum::<f64>() * network.options.demand_multiplier, ..Load::default() }
    };
    let mut loads: Vec<Load> = network.nodes.iter().map(steady).collect();
    for House { node, taps, flow, .. } in houses {
        let taps = f64::from(*taps);
        loads[node.index()] = Load { taps, flow: taps * flow, squares: taps * flow * flow, ..Load::default() };
    }
    for branch in branches.iter_mut().rev() {
        branch.load = loads[branch.far.index()];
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
