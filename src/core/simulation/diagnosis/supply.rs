//! Parts of the network that get too little water, and why.

use hashbrown::HashMap;

use super::log::NodeSet;
use crate::hydraulics::IsolatedSubnetwork;
use crate::network::{Component, LinkId, Network, NodeId, NodeKind, Status};
use crate::physics::Behaviour;
use crate::simulation::State;
use crate::wording::{Quantity, list, text};
use crate::{Code, Warning};

/// Demand of less than this, in m³/s, is not missed.
pub(super) const NEGLIGIBLE: f64 = 1e-8;

#[derive(Debug, Clone, Default)]
pub(super) struct Shortages {
    shortages: Vec<Shortage>,
    /// The shortage that each part belongs to, by its first node, its size and whether it is dry.
    known: HashMap<(NodeId, usize, bool), usize>,
    /// Nodes that lack a head but no water.
    idle: NodeSet,
}

/// One cause, with all that it has cut off.
#[derive(Debug, Clone)]
struct Shortage {
    code: Code,
    /// The id of each link or tank at fault, and what it does.
    causes: Vec<(String, String)>,
    nodes: NodeSet,
    /// The largest unmet demand, and that at the latest time.
    worst: f64,
    latest: f64,
}

impl Shortages {
    pub fn examine(&mut self, state: State<'_>) {
        let time = state.time();
        self.shortages.iter_mut().for_each(|shortage| shortage.latest = 0.0);
        for part in state.engine.solver.isolated_subnetworks() {
            let unmet = part.unmet();
            let Some(first) = part.nodes().next().filter(|_| unmet.abs() > NEGLIGIBLE) else {
                let junctions = part.nodes().filter(|&node| state.head(node).is_none());
                junctions.for_each(|node| self.idle.add(node, time));
                continue;
            };
            let index = *self.known.entry((first, part.nodes().count(), part.is_dry())).or_insert_with(|| {
                let (code, causes) = causes(state, part);
                self.shortages.iter().position(|known| known.code == code && known.causes == causes).unwrap_or_else(
                    || {
                        self.shortages.push(Shortage {
                            code,
                            causes,
                            nodes: NodeSet::default(),
                            worst: 0.0,
                            latest: 0.0,
                        });
                        self.shortages.len() - 1
                    },
                )
            });
            let shortage = &mut self.shortages[index];
            part.nodes().filter(|&node| state.head(node).is_none()).for_each(|node| shortage.nodes.add(node, time));
            shortage.latest += unmet.abs();
            shortage.worst = shortage.worst.max(shortage.latest);
        }
    }

    pub fn warnings<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = Warning> + 'a {
        let shortages = self.shortages.iter().filter_map(|shortage| {
            let reasons: Vec<&str> = shortage.causes.iter().map(|(_, reason)| reason.as_str()).collect();
            let reason: String =
                if reasons.is_empty() { "no link leads to a reservoir or tank".into() } else { list(&reasons) };
            let flow = Quantity::Flow.of(shortage.worst);
            let warning = shortage.nodes.warning(network, shortage.code, |ids| match shortage.code {
                Code::NoOutlet => text!("up to {} put in at {} has nowhere to go: {}", flow, list(ids), &reason),
                _ => text!(
                    "up to {} of demand is unmet at {}, where the head is undetermined: {}",
                    flow,
                    list(ids),
                    &reason
                ),
            })?;
            Some(warning.naming(shortage.causes.iter().map(|(id, _)| id.as_str())))
        });
        shortages.chain(self.idle.warning(network, Code::UndeterminedHead, |ids| {
            text!("nothing sets the head at {}, where no demand goes unmet", list(ids))
        }))
    }
}

/// The kind of a part's shortage, and what stands between it and more water.
fn causes(state: State<'_>, part: IsolatedSubnetwork<'_>) -> (Code, Vec<(String, String)>) {
    let network = state.network();
    let mut is_inside = vec![false; network.nodes.len()];
    part.nodes().for_each(|node| is_inside[node.index()] = true);
    let is_dry_tank = |node: NodeId| match network[node].kind {
        NodeKind::BreakPressureTank { .. } => is_inside[node.index()],
        _ => state.engine.tank(node).is_some_and(|tank| tank.is_empty()),
    };
    let dry_tank = |node: NodeId| (network[node].id.to_string(), format!("{} is empty", network[node].label()));

    let mut causes: Vec<_> = part.nodes().filter(|&node| is_dry_tank(node)).map(dry_tank).collect();
    let mut is_limited = false;
    for (link, id) in network.links() {
        let outer = match network[link].ends().map(|end| (end, is_inside[end.index()])) {
            [(outer, false), (_, true)] | [(_, true), (outer, false)] => outer,
            _ => continue,
        };
        if is_dry_tank(outer) && state.engine.solved_command(network, link).status != Status::Closed {
            causes.push(dry_tank(outer));
        } else if state.status(link) != Status::Open {
            is_limited |= state.status(link) == Status::Active;
            causes.push((id.into(), format!("{} {}", network[link].label(), obstruction(state, link))));
        }
    }
    causes.dedup();
    let code = match () {
        _ if part.unmet() < 0.0 => Code::NoOutlet,
        _ if is_limited => Code::ValveLimit,
        _ => Code::CutOff,
    };
    (code, causes)
}

fn obstruction(state: State<'_>, link: LinkId) -> &'static str {
    let command = state.engine.solved_command(state.network, link);
    let is_told_to_close = command.status == Status::Closed;
    let is_impassable = || Behaviour::new(&state.network[link].component, command, state.water()).is_impassable();
    match (&state.network[link].component, state.status(link)) {
        (_, Status::Active) => "is at its limit",
        (Component::Pump(_), _) if is_told_to_close => "is off",
        _ if is_told_to_close => "is closed",
        _ if is_impassable() => "is too narrow to pass water",
        _ => "lets no water in",
    }
}
