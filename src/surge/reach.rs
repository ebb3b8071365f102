//! The part of a network that the wave of an event reaches.

use leat_core::network::{LinkId, Network, NodeId};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::steady::is_fixed;
use crate::{Device, Event, SteadyState};

/// The time at which the first wave arrives at each part of a network.
pub(crate) struct Arrivals {
    /// Each link that a wave can enter, in seconds from the start of the event, with the soonest first.
    links: Vec<(LinkId, f64)>,
    /// The longest time to any node, in seconds.
    pub farthest: f64,
}

/// The links that are simulated, and those just beyond them.
pub(crate) struct Region<'a> {
    pub inside: Vec<LinkId>,
    beyond: &'a [(LinkId, f64)],
}

impl Region<'_> {
    pub fn beyond(&self) -> impl Iterator<Item = LinkId> {
        self.beyond.iter().map(|&(link, _)| link)
    }
}

/// The seconds that a wave takes along a link. It is zero for anything but a pipe.
pub(crate) fn travel_time(network: &Network, event: &Event, link: LinkId) -> f64 {
    network[link].component.as_conduit().map_or(0.0, |pipe| pipe.length / event.wave_speeds[link.index()])
}

impl Arrivals {
    /// If nothing in the event starts a wave, every link counts as reached at once.
    pub fn new(network: &Network, steady: &SteadyState, event: &Event) -> Self {
        let passable: Vec<LinkId> = (network.links().map(|(link, _)| link))
            .filter(|&link| steady.link(link).drop().is_finite())
            .filter(|link| event.operations.contains_key(link) || !steady.is_shut(network, *link))
            .collect();
        let bursts = event.devices.iter().filter(|(_, device)| matches!(device, Device::Burst(_)));
        let origins: Vec<NodeId> = event
            .operations
            .keys()
            .flat_map(|&link| network[link].ends())
            .chain(bursts.map(|&(node, _)| node))
            .collect();
        if origins.is_empty() {
            return Self { links: passable.into_iter().map(|link| (link, 0.0)).collect(), farthest: 0.0 };
        }

        let root = network.nodes.len() as u32;
        let mut arcs: Vec<(u32, u32, f64)> = origins.iter().map(|node| (root, node.index() as u32, 0.0)).collect();
        for &link in &passable {
            let ([from, to], time) = (network[link].ends(), travel_time(network, event, link));
            // A fixed head reflects the whole of a wave.
            let open = [[from, to], [to, from]].into_iter().filter(|&[start, _]| !is_fixed(network, start));
            arcs.extend(open.map(|[start, end]| (start.index() as u32, end.index() as u32, time)));
        }
        let graph = DiGraph::<(), f64>::from_edges(arcs);
        let times = petgraph::algo::dijkstra(&graph, root.into(), None, |arc| *arc.weight());
        let arrival = |link: LinkId| {
            let free_ends = network[link].ends().into_iter().filter(|&end| !is_fixed(network, end));
            let at_ends = free_ends.filter_map(|end| times.get(&NodeIndex::new(end.index())).copied());
            at_ends.chain(event.operations.contains_key(&link).then_some(0.0)).reduce(f64::min)
        };
        let mut links: Vec<_> = passable.into_iter().filter_map(|link| Some((link, arrival(link)?))).collect();
        links.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut arrivals = Self { links, farthest: times.values().copied().fold(0.0, f64::max) };
        arrivals.farthest = arrivals.farthest.min(arrivals.horizon(event));
        arrivals
    }

    /// The time within which the wave enters as many links as the event allows.
    fn horizon(&self, event: &Event) -> f64 {
        event.most_pipes.and_then(|most| self.links.get(most)).map_or(f64::INFINITY, |&(_, time)| time)
    }

    /// The links that the wave enters within `duration` seconds.
    pub fn region(&self, event: &Event, duration: f64) -> Region<'_> {
        let horizon = duration.min(self.horizon(event));
        let (inside, beyond) = self.links.split_at(self.links.partition_point(|&(_, time)| time <= horizon));
        let mut inside: Vec<LinkId> = inside.iter().map(|&(link, _)| link).collect();
        inside.sort_unstable();
        Region { inside, beyond }
    }
}
