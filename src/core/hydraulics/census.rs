//! What the analysis needs to know of every node and link. Each pass over a large network is slow, so there is one of each.

use crate::network::{Command, Component, Link, LinkId, Network, Status};
use crate::physics::{Behaviour, Passage, Water};
use crate::threads;

pub(super) struct Census {
    /// The two nodes of each link.
    pub ends: Vec<[u32; 2]>,
    /// The links that can be reduced, and those that must stay as devices. One that is shut for good is in neither list.
    pub passive: Vec<u32>,
    pub devices: Vec<u32>,
    pub fixed_grade_nodes: Vec<u32>,
    /// Whether there is any emitter, leak or pressure-driven demand.
    pub has_outflows: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Passive,
    Device,
    Shut,
}

pub(super) fn initial_behaviour(link: &Link, water: &Water) -> Behaviour {
    Behaviour::new(&link.component, Command::initial(link), water)
}

/// What a link would be if nothing controlled it and it touched no tank.
fn own_kind(link: &Link, water: &Water) -> Kind {
    match &link.component {
        // This spares most pipes the work of finding their resistance.
        Component::Conduit(pipe)
            if pipe.is_surely_passable(water) && !pipe.check_valve && link.status != Status::Closed =>
        {
            Kind::Passive
        }
        component if component.pattern().is_some() => Kind::Device,
        _ => match initial_behaviour(link, water) {
            behaviour if behaviour.as_passive().is_some() => Kind::Passive,
            behaviour if behaviour.passage == Passage::Shut => Kind::Shut,
            _ => Kind::Device,
        },
    }
}

impl Census {
    /// The links in `forced_devices` are devices whatever they are.
    pub fn new(network: &Network, water: &Water, forced_devices: &[LinkId]) -> Self {
        let (mut has_leaks, mut has_outlets) = (false, network.options.pressure_limits.is_some());
        let (mut fixed_grade_nodes, mut is_vessel) = (Vec::new(), vec![false; network.nodes.len()]);
        let read_links = || -> (Vec<[u32; 2]>, Vec<Kind>) {
            let read = |link: &Link| {
                has_leaks |= link.component.as_conduit().is_some_and(|pipe| pipe.leak().is_some());
                (link.ends().map(|end| end.index() as u32), own_kind(link, water))
            };
            network.links.iter().map(read).unzip()
        };
        let read_nodes = || {
            for (index, node) in network.nodes.iter().enumerate() {
                if let Some(junction) = node.as_junction() {
                    has_outlets |= junction.emitter.is_some() || junction.pressure_limits.is_some();
                } else {
                    fixed_grade_nodes.push(index as u32);
                    is_vessel[index] = node.is_vessel();
                }
            }
        };
        let ((ends, mut kinds), ()) = threads::both(network.links.len(), read_links, read_nodes);
        for link in network.controlled_links().chain(forced_devices.iter().copied()) {
            kinds[link.index()] = Kind::Device;
        }
        let (mut passive, mut devices) = (Vec::with_capacity(ends.len()), Vec::new());
        for ((kind, &[from, to]), link) in kinds.into_iter().zip(&ends).zip(0..) {
            match kind {
                Kind::Passive if !is_vessel[from as usize] && !is_vessel[to as usize] => passive.push(link),
                Kind::Passive | Kind::Device => devices.push(link),
                Kind::Shut => {}
            }
        }
        Self { ends, passive, devices, fixed_grade_nodes, has_outflows: has_leaks || has_outlets }
    }
}
