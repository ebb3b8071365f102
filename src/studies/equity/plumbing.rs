//! Builds restrictors and taps into a network.

use super::{Equity, House};
use leat_core::network::{Component, Conduit, Friction, Junction, Network, NodeId, Orifice};
use leat_core::physics::{Law, Water};

/// A network in which each tap is an emitter on a junction of its own.
pub(super) struct Plumbing {
    pub network: Network,
    /// For each node of the original, the node at which its pipes now meet.
    pub joints: Vec<NodeId>,
    /// For each house, the junction of each tap. The first has the house's id.
    pub outlets: Vec<Vec<NodeId>>,
}

impl Plumbing {
    /// `parts` has, for each house, what stands before each of its taps.
    pub fn new(original: &Network, houses: &[House], parts: &[Vec<Component>]) -> Self {
        /// Joins a second tap with no restrictor to the first, and loses nothing to speak of.
        const FREE_AREA: f64 = 0.01;
        let mut network = original.clone();
        network.options.emitter_backflow = false;
        let mut joints: Vec<NodeId> = original.nodes().map(|(node, _)| node).collect();
        let mut outlets = Vec::new();
        for (house, parts) in houses.iter().zip(parts) {
            let id = &original[house.node].id;
            let joint =
                if parts.is_empty() { house.node } else { network.add_junction_at(house.node, &format!("{id}-in")) };
            let mut taps = vec![house.node];
            taps.extend((2..=house.taps).map(|number| network.add_junction_at(house.node, &format!("{id}-{number}"))));
            for &tap in &taps {
                if let Some(junction) = network.nodes[tap.index()].as_junction_mut() {
                    *junction = Junction { emitter: Some(house.tap.coefficient), taps: 1, ..Junction::default() };
                }
                match parts.is_empty() {
                    true if tap == joint => {}
                    true => connect(&mut network, joint, tap, &[Orifice::new(FREE_AREA, 1.0).into()]),
                    false => connect(&mut network, joint, tap, parts),
                }
            }
            joints[house.node.index()] = joint;
            outlets.push(taps);
        }
        for link in &mut network.links[..original.links.len()] {
            [link.from, link.to] = link.ends().map(|end| joints[end.index()]);
        }
        Self { network, joints, outlets }
    }
}

fn connect(network: &mut Network, mut from: NodeId, tap: NodeId, parts: &[Component]) {
    for (index, part) in parts.iter().enumerate() {
        let noun = if matches!(part, Component::Conduit(_)) { "tubing" } else { "orifice" };
        let name = format!("{}-{noun}", network[tap].id);
        let to = if index + 1 == parts.len() { tap } else { network.add_junction_at(tap, &name) };
        network.add_link_named(&name, from, to, part.clone());
        from = to;
    }
}

pub(super) fn with_one_formula(equity: &Equity) -> Network {
    let mut network = equity.network.clone();
    let is_empirical = |component: &Component| {
        matches!(
            component,
            Component::Conduit(Conduit { friction: Friction::HazenWilliams(_) | Friction::Manning(_), .. })
        )
    };
    if !network.links.iter().any(|link| is_empirical(&link.component)) {
        return network;
    }
    let water = Water::new(&network.fluid);
    // Each tap's tubing is one link, and these were added last, house by house.
    let tubed = equity.shares.iter().filter(|share| share.reynolds.is_some());
    let flows = tubed.flat_map(|share| std::iter::repeat_n(share.house.flow, share.house.taps as usize));
    let tubes = network.links.iter_mut().rev().filter_map(|link| match &mut link.component {
        Component::Conduit(tube) => Some(tube),
        _ => None,
    });
    for (tube, flow) in tubes.zip(flows.rev()) {
        let wall_loss =
            |friction| Conduit { friction, minor_loss: 0.0, ..tube.clone() }.resistance(&water).loss(flow, &water).head;
        tube.friction = Friction::Factor(wall_loss(tube.friction) / wall_loss(Friction::Factor(1.0)));
    }
    network
}
