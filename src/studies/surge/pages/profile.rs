//! The profile of the main on which an event happens, with the envelope along it.

use std::collections::BTreeSet;

use leat_core::network::{LinkId, Network, NodeId};
use leat_core::wording::Quantity;
use leat_report::chart::{Axis, Chart, Series};
use leat_report::page::Page;
use leat_surge::Station;

use crate::surge::SurgeRun;

/// A link of a route, and the node at which the route enters it.
type Leg = (LinkId, NodeId);

impl SurgeRun {
    pub fn add_profile(&self, page: &mut Page, network: &Network) {
        let route = self.route(network);
        let (mut stations, mut start) = (Vec::<(f64, Station)>::new(), 0.0);
        for &(link, entry) in &route {
            let (Some(pipe), Ok(position)) = (network[link].component.as_conduit(), self.envelope_of(link)) else {
                continue;
            };
            let is_forward = network[link].from == entry;
            let mut along: Vec<Station> = self.transient.pipes[position].stations().collect();
            if !is_forward {
                along.reverse();
            }
            let distance =
                |station: &Station| start + pipe.length * if is_forward { station.share } else { 1.0 - station.share };
            stations.extend(along.into_iter().map(|station| (distance(&station), station)));
            start += pipe.length;
        }
        let (Some(&(_, first)), Some(&(link, entry))) = (route.first(), route.last()) else { return };
        let line = |name: &str, level: fn(&Station) -> f64| {
            Series::line(name, stations.iter().map(|(distance, station)| (*distance, level(station))))
        };
        let lines = [
            line("lowest head", |station| station.min_head),
            line("highest head", |station| station.max_head),
            line("steady head", |station| station.steady_head),
            line("pipe", |station| station.elevation),
        ];
        let chart = Chart::plot(Axis::of("distance", Quantity::Length), Axis::of("level", Quantity::Length), &lines);
        let (first, last) = (network[first].id(), network[other_end(network, link, entry)].id());
        page.figure(chart, format!("The envelope from {first} to {last}, along the largest flows through the event."));
    }

    fn envelope_of(&self, link: LinkId) -> Result<usize, usize> {
        self.transient.pipes.binary_search_by_key(&link, |pipe| pipe.link)
    }

    /// From a source, through the first part of the event, to where the water ends.
    fn route(&self, network: &Network) -> Vec<Leg> {
        let event = &self.setup.event;
        let middle = event
            .operations
            .keys()
            .next()
            .map(|&link| (link, network[link].ends()[usize::from(self.steady.link(link).flow < 0.0)]));
        let node = event
            .devices
            .first()
            .map(|&(node, _)| node)
            .or_else(|| network.node(self.assessment.highest.node.as_ref()?));
        let Some([inlet, outlet]) =
            middle.map(|(link, inlet)| [inlet, other_end(network, link, inlet)]).or(node.map(|node| [node; 2]))
        else {
            return Vec::new();
        };
        let mut links_at = vec![Vec::new(); network.nodes.len()];
        for (link, _) in network.links() {
            let is_reached = network[link].component.as_conduit().is_none() || self.envelope_of(link).is_ok();
            if is_reached && !self.steady.is_shut(network, link) {
                network[link].ends().into_iter().for_each(|end| links_at[end.index()].push(link));
            }
        }
        let mut visited = BTreeSet::from([inlet, outlet]);
        let mut follow = |mut node: NodeId, direction: f64| {
            let mut legs = Vec::new();
            while network[node].as_junction().is_some() {
                let flow = |link: LinkId| {
                    direction * self.steady.link(link).flow * if network[link].from == node { 1.0 } else { -1.0 }
                };
                let onward = links_at[node.index()].iter().copied();
                let onward =
                    onward.filter(|&link| flow(link) > -1e-9 && !visited.contains(&other_end(network, link, node)));
                let Some(link) = onward.max_by(|&a, &b| flow(a).total_cmp(&flow(b))) else { break };
                legs.push((link, node));
                node = other_end(network, link, node);
                visited.insert(node);
            }
            legs
        };
        let upstream = follow(inlet, -1.0).into_iter().rev().map(|(link, exit)| (link, other_end(network, link, exit)));
        upstream.chain(middle).chain(follow(outlet, 1.0)).collect()
    }
}

fn other_end(network: &Network, link: LinkId, end: NodeId) -> NodeId {
    network[link].ends()[usize::from(network[link].from == end)]
}
