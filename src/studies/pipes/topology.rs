//! Where water can go, whatever the pipes' sizes.

use crate::pipework::{FlowGraph, is_source};
use leat_core::network::{Command, Conduit, LinkId, Network, Status};
use leat_core::physics::{Behaviour, Passage, Water};

pub(super) struct Topology {
    /// Every arc that can carry water into a node whose head is not given.
    pub graph: FlowGraph,
    /// What each link does when it is open, or `None` if it is shut for good.
    pub behaviours: Vec<Option<Behaviour>>,
    /// For each link, whether a control, a rule or a pattern changes it.
    pub is_operated: Vec<bool>,
}

impl Topology {
    pub fn new(network: &Network) -> Self {
        let water = Water::new(&network.fluid);
        let mut is_operated: Vec<bool> = network.links.iter().map(|link| link.component.pattern().is_some()).collect();
        for link in network.controlled_links() {
            is_operated[link.index()] = true;
        }
        let mut behaviours = Vec::with_capacity(network.links.len());
        for (link, &is_operated) in network.links.iter().zip(&is_operated) {
            let mut command = Command::initial(link);
            if is_operated && command.status == Status::Closed {
                command.status = link.component.usual_status();
            }
            let behaviour = Behaviour::new(&link.component, command, &water);
            behaviours.push((behaviour.passage != Passage::Shut).then_some(behaviour));
        }
        let passage = |link: LinkId| behaviours[link.index()].as_ref().map_or(Passage::Shut, |open| open.passage);
        let graph = FlowGraph::away_from(network, |node| is_source(network, node), |link| passage(link).into());
        Self { graph, behaviours, is_operated }
    }
}

pub(super) fn pipes(network: &Network) -> impl Iterator<Item = (LinkId, &Conduit)> {
    network.links().filter_map(|(link, _)| Some((link, network[link].component.as_conduit()?)))
}
