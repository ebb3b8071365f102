//! What a designer should know of a design, beyond its bill.

use super::limits::USUAL_TAP_PRESSURE;
use super::planner::static_heads;
use super::requirements::ALLOWANCE;
use super::supply_tree::{SupplyTree, behaviour, surface};
use super::works::Works;
use super::{LaidPipe, VillageCriteria};
use crate::equity::{Equity, House};
use leat_core::network::{Component, Link, Network, NodeId, NodeKind};
use leat_core::physics::{Passage, Water};
use leat_core::wording::{Quantity, Text, list, rounded, text};
use leat_core::{Code, Error, Result, Warning};

fn ids(network: &Network, nodes: impl IntoIterator<Item = NodeId>) -> Vec<&str> {
    nodes.into_iter().map(|node| network[node].id.as_str()).collect()
}

/// `None` if there are no ids.
fn about(code: Code, ids: Vec<&str>, what: Text) -> Option<Warning> {
    (!ids.is_empty()).then(|| Warning::new(code, text!("{}: {}", list(&ids), what)).naming(ids))
}

/// Refuses a gravity main that climbs above its source. The solver would run it as a siphon, but it would never fill.
pub(super) fn require_fall(network: &Network, tree: &SupplyTree) -> Result<()> {
    let heads = static_heads(network, tree);
    let height = |node: NodeId| network[node].elevation - heads[node.index()];
    let mains = tree.branches.iter().filter(|branch| !branch.is_pumped && branch.load.served > 0.0);
    let mains = mains.map(|branch| branch.far).filter(|&node| tree.out_of(node).next().is_some());
    let too_high: Vec<NodeId> = mains.filter(|&node| height(node) > ALLOWANCE).collect();
    if too_high.is_empty() {
        return Ok(());
    }
    let mut message =
        String::from("the pipe climbs above the water that feeds it. Take a lower route, or raise the source");
    for &node in &too_high {
        message += &format!("\n{} is {} m too high", network[node].id, rounded(height(node)));
    }
    Err(Error::infeasible(message, ids(network, too_high)))
}

/// Refuses taps under more static pressure than the limit. With no limit, it names those under more than is usual.
pub(super) fn require_tap_pressures(
    network: &Network,
    works: &Works,
    houses: &[House],
    criteria: &VillageCriteria,
) -> Result<Option<Warning>> {
    let limit = criteria.limits.max_pressure.unwrap_or(USUAL_TAP_PRESSURE);
    let pressure = |node: NodeId| works.static_pressure(network, node);
    let over = houses.iter().map(|house| house.node).filter(|&node| pressure(node) > limit + 1e-6);
    let (greatest, over) = (over.clone().map(pressure).fold(0.0, f64::max), ids(network, over));
    let [limit, greatest] = [limit, greatest].map(|pressure| Quantity::Pressure.of(pressure).decimals(1));
    let remedy = if criteria.limits.adds_tanks {
        "No tank can lower it, so fit a pressure-reducing valve"
    } else {
        "`add_tanks` places break-pressure tanks"
    };
    let what = text!("the static pressure at the tap is above {}, and reaches {}. {}", limit, greatest, remedy);
    match (about(Code::StaticPressure, over, what), criteria.limits.max_pressure) {
        (Some(warning), Some(_)) => Err(Error::infeasible(warning.message, warning.ids)),
        (warning, _) => Ok(warning),
    }
}

/// Names the ridges that lack their margin, the lines that air can block, and pipe that may not bear its pressure.
pub(super) fn of_works(
    network: &Network,
    works: &Works,
    pipes: &[LaidPipe],
    equity: &Equity,
    criteria: &VillageCriteria,
) -> Vec<Warning> {
    /// In metres: the pressure that the weakest common class of pipe bears.
    const WEAKEST_CLASS: f64 = 40.0;
    let (tree, error) = (&works.tree, criteria.equity.level_error);
    let wanted = error.max(criteria.limits.transit_pressure);
    let has_room = |node: NodeId| works.static_pressure(network, node) - ALLOWANCE >= wanted;
    // The first stretch down from a tank cannot have the pressure either, but is no ridge.
    let is_ridge = |&node: &NodeId| {
        let is_closed = |node: &NodeId| surface(&network[*node]).is_none();
        let mut upstream = std::iter::successors(Some(node), |&node| tree.upstream_of(node)).take_while(is_closed);
        wanted > 0.0 && !has_room(node) && tree.out_of(node).next().is_some() && upstream.any(has_room)
    };
    let is_inlet =
        |node: NodeId| tree.out_of(node).any(|next| network[tree.branches[next].link].component.as_conduit().is_none());
    let ridges = tree.branches.iter().map(|branch| branch.far).filter(|&node| !is_inlet(node)).filter(is_ridge);
    let high =
        text!("the ground is too high for the main to keep {} in hand. Check its level", Quantity::Pressure.of(wanted));

    let locks = &works.venting.air_locks;
    let mut summits: Vec<NodeId> = locks.iter().flat_map(|lock| lock.summits.iter().copied()).collect();
    summits.sort_unstable();
    summits.dedup();
    let locked = text!(
        "the air valve must be open when the line is filled, or trapped air will keep the water from {}",
        list(&ids(network, locks.iter().map(|lock| lock.outlet)))
    );

    let unrated = pipes.iter().filter(|pipe| pipe.size.rating.is_none());
    let unrated = unrated.map(|pipe| (pipe, works.greatest_static_pressure(network, pipe.link)));
    let unrated: Vec<_> = unrated.filter(|&(_, pressure)| pressure > WEAKEST_CLASS).collect();
    let greatest = Quantity::Pressure.of(unrated.iter().map(|&(_, pressure)| pressure).fold(0.0, f64::max)).decimals(0);
    let unknown =
        text!("the price list gives its size no rating, and the static pressure reaches {}. Check the class", greatest);

    let seldom = 1.0 - criteria.equity.service_quality;
    let least = criteria.limits.min_pressure;
    let low = equity.shares.iter().filter(|share| least > 0.0 && share.after.pressure.quantile(seldom) < 0.95 * least);
    let too_low =
        text!("the pressure is under {} more often than the service quality allows", Quantity::Pressure.of(least));
    let warnings = [
        about(Code::HighGround, ids(network, ridges), high),
        about(Code::AirLock, ids(network, summits), locked),
        about(Code::NoRating, unrated.iter().map(|(pipe, _)| network[pipe.link].id.as_str()).collect(), unknown),
        about(Code::LowPressure, low.map(|share| equity.id(share)).collect(), too_low),
    ];
    warnings.into_iter().flatten().collect()
}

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
    groups.into_iter().filter_map(|(code, ids, what)| about(code, ids, what.into())).collect()
}

/// Names the springs that a higher source drives water into.
pub(super) fn backflow(network: &Network, equity: &Equity) -> Option<Warning> {
    /// In metres. Less is within the solver's tolerance.
    const LEAST_DRIVE: f64 = 0.01;
    let head = |node: NodeId| network[node].elevation + equity.pressures[node.index()].mean();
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
    about(
        Code::SourceTakesWater,
        ids,
        "water from a higher source runs into it and is lost. Give its pipe a check valve".into(),
    )
}
