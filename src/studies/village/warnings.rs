//! What a designer should know of a design, beyond its bill.

use super::VillageCriteria;
use super::supply_tree::{SupplyTree, behaviour};
use crate::equity::Equity;
use leat_core::network::{Component, Link, Network, NodeId, NodeKind};
use leat_core::physics::{Passage, Water};
use leat_core::wording::list;
use leat_core::{Code, Warning};

/// Names the pipes and pumps that the design did not size for their flow.
pub(super) fn unsized_links(network: &Network, tree: &SupplyTree, criteria: &VillageCriteria) -> Vec<Warning> {
    let chords = tree.chords.iter().filter(|_| criteria.catalogue.is_some());
    let pumps =
        network.links.iter().filter(|link| criteria.solar.is_none() && matches!(link.component, Component::Pump(_)));
    let groups: [(_, Vec<&str>, _); 2] = [
        (
            Code::LoopPipes,
            chords.map(|&link| network[link].id.as_str()).collect(),
            "no house depends on it, so it has the cheapest size that holds its pressure",
        ),
        (
            Code::PumpKept,
            pumps.map(|link| link.id.as_str()).collect(),
            "the pump is kept as it is, and not priced. Give \"solar\" settings to have it chosen",
        ),
    ];
    let groups = groups.into_iter().filter(|(_, ids, _)| !ids.is_empty());
    groups.map(|(code, ids, what)| Warning::new(code, format!("{}: {what}", list(&ids))).naming(ids)).collect()
}

/// Names the springs that a higher source drives water into.
pub(super) fn backflow(network: &Network, equity: &Equity) -> Option<Warning> {
    /// In metres. Less is within the solver's tolerance.
    const LEAST_DRIVE: f64 = 0.01;
    let head = |node: NodeId| network[node].elevation + equity.mean_pressures[node.index()];
    let water = Water::new(&network.fluid);
    let is_two_way =
        |link: &&Link| link.component.as_conduit().is_some() && behaviour(link, &water).passage == Passage::Both;
    let ends = network.links.iter().filter(is_two_way).flat_map(|link| [[link.from, link.to], [link.to, link.from]]);
    let takes_water = |&[spring, other]: &[NodeId; 2]| {
        matches!(network[spring].kind, NodeKind::Boundary { .. }) && head(other) > head(spring) + LEAST_DRIVE
    };
    let mut ids: Vec<&str> = ends.filter(takes_water).map(|[spring, _]| network[spring].id.as_str()).collect();
    ids.sort_unstable();
    ids.dedup();
    let message =
        format!("{}: water from a higher source runs into it and is lost. Give its pipe a check valve", list(&ids));
    (!ids.is_empty()).then(|| Warning::new(Code::SourceTakesWater, message).naming(ids))
}
