//! The junctions on each side of a site.

use petgraph::unionfind::UnionFind;

use crate::retrofit::{Place, RunRecord, SizedSite};
use leat_core::network::{Component, Link, LinkId, Network, NodeId, NodeKind, Status};

/// The pressure zones at one site.
pub(super) struct Zone {
    pub id: String,
    /// The link that generates, in the retrofitted network.
    pub link: LinkId,
    /// The junctions that the site feeds, directly or through a storage tank.
    pub fed: Vec<NodeId>,
    /// The other junctions of the zone that feeds it. A valve that is added can keep a tank's water from them.
    pub feeding: Vec<NodeId>,
}

/// A zone ends at pumps, regulating valves, closed links, reservoirs, break-pressure tanks and the site itself.
pub(super) fn of_sites(network: &Network, run: &RunRecord, built: &[(&SizedSite, LinkId)]) -> Vec<Zone> {
    let is_border =
        |node: NodeId| matches!(network[node].kind, NodeKind::Boundary { .. } | NodeKind::BreakPressureTank { .. });
    let joins = |link: &Link, flows: bool| {
        let is_plain = match &link.component {
            Component::Valve(valve) => !valve.kind.regulates(),
            component => matches!(component, Component::Conduit(_) | Component::Orifice(_)),
        };
        is_plain && (flows || link.status != Status::Closed) && !link.ends().into_iter().any(is_border)
    };
    let zone = |&(sized, link): &(&SizedSite, LinkId)| {
        // The links at which the water enters the site, and the nodes at which it leaves.
        let (inlets, outlets): (Vec<LinkId>, Vec<NodeId>) = match sized.site.place {
            Place::Link(link) => (vec![link], vec![ends(network, run, link)[1]]),
            Place::Inlet(tank) => {
                let links = network.links().map(|(link, _)| link).filter(|&link| network[link].ends().contains(&tank));
                let (inlets, others): (Vec<_>, Vec<_>) = links.partition(|&link| {
                    run.links[link.index()].inlet_end().is_some() && ends(network, run, link)[1] == tank
                });
                (inlets, others.into_iter().flat_map(|link| network[link].ends()).collect())
            }
            Place::Logged => (Vec::new(), Vec::new()),
        };
        let mut parts = UnionFind::new(network.nodes.len());
        for ((id, _), (link, record)) in network.links().zip(network.links.iter().zip(&run.links)) {
            if joins(link, record.peak_flow > 0.0) && !inlets.contains(&id) {
                parts.union(link.from.index(), link.to.index());
            }
        }
        let parts = parts.into_labeling();
        let is_with =
            |node: NodeId, others: &[NodeId]| others.iter().any(|other| parts[other.index()] == parts[node.index()]);
        let sources: Vec<NodeId> = inlets.iter().map(|&link| ends(network, run, link)[0]).collect();
        let junctions = network.nodes().map(|(node, _)| node).filter(|&node| network[node].as_junction().is_some());
        let (fed, others): (Vec<_>, Vec<_>) = junctions.partition(|&node| is_with(node, &outlets));
        let feeding = others.into_iter().filter(|&node| is_with(node, &sources)).collect();
        Zone { id: sized.site.id.clone(), link, fed, feeding }
    };
    built.iter().map(zone).collect()
}

/// A link's ends, in the direction that most of its water takes.
fn ends(network: &Network, run: &RunRecord, link: LinkId) -> [NodeId; 2] {
    run.links[link.index()].along_flow(&network[link])
}
