//! The places where head is thrown away, and how much of it.

use std::collections::BTreeSet;

use super::filling::{LevelBand, SteadyFilling};
use super::{Assumptions, SiteTerms};
use leat_core::network::{Component, LinkId, Network, NodeId, NodeKind, Status, ValveKind};
use leat_core::simulation::State;
use leat_core::wording::did_you_mean;
use leat_core::{Error, Problem, Result};
use leat_io::logger::Reading;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Link(LinkId),
    /// The inlet of a tank.
    Inlet(NodeId),
    /// Somewhere that only a logger knows.
    Logged,
}

#[derive(Debug, Clone)]
pub(crate) struct Site {
    pub id: String,
    pub kind: &'static str,
    pub place: Place,
    pub stated_head: Option<f64>,
    pub terms: SiteTerms,
    /// Whether it is listed even when it has next to no energy.
    pub is_always_listed: bool,
    /// New controls that come with the turbine.
    pub filling: Option<SteadyFilling>,
}

impl Site {
    /// Whether the water must leave under pressure.
    pub fn holds_pressure(&self) -> bool {
        !matches!(self.place, Place::Inlet(_))
    }

    pub fn is_level_controlled(&self, network: &Network) -> bool {
        matches!(self.place, Place::Link(link) if LevelBand::of(network, link).is_some())
    }

    /// The flow and the head that is lost, both from the link's start to its end.
    pub fn read(&self, state: State<'_>, seconds: u64) -> Reading {
        let [head, flow] = match self.place {
            // What a regulating valve loses when wide open, a turbine in its place would not be given.
            Place::Link(link) if state.status(link) == Status::Open && regulates(&state.network()[link].component) => {
                [0.0, state.flow(link)]
            }
            Place::Link(link) => {
                let flow = state.flow(link);
                let head = match state.network()[link].component.as_conduit() {
                    // A turbine can take the place of a pipe's throttle, but not of its friction.
                    Some(pipe) => state.water().minor_resistance(pipe.minor_loss, pipe.diameter) * flow * flow.abs(),
                    None => state.head_drop(link).unwrap_or(0.0),
                };
                [head, flow]
            }
            Place::Inlet(tank) => state.throttling(tank).unwrap_or_default(),
            Place::Logged => [0.0; 2],
        };
        Reading {
            time_of_day: state.network().times.time_of_day(state.time()),
            seconds,
            flow,
            head: self.stated_head.unwrap_or(head),
        }
    }
}

fn regulates(component: &Component) -> bool {
    matches!(component, Component::Valve(valve) if valve.kind.regulates())
}

/// The sites that the study names, or else every one that the network has.
pub(super) fn find(network: &Network, assumptions: &Assumptions) -> Result<Vec<Site>> {
    let site = |id: &str, kind, place, is_always_listed| Site {
        id: id.into(),
        kind,
        place,
        stated_head: None,
        terms: assumptions.usual.clone(),
        is_always_listed,
        filling: None,
    };
    let commanded: BTreeSet<LinkId> = network.controlled_links().collect();
    let in_links = network.links().filter_map(|(link, id)| {
        let component = &network[link].component;
        let is_always_listed = match component {
            Component::Valve(valve) => valve.kind == ValveKind::PressureReducing,
            Component::Turbine(_) => true,
            Component::Conduit(_) if commanded.contains(&link) && LevelBand::of(network, link).is_some() => {
                return Some(site(id, "level-controlled inlet", Place::Link(link), false));
            }
            _ => return None,
        };
        Some(site(id, component.noun(), Place::Link(link), is_always_listed))
    });
    let at_tanks = network.nodes().filter_map(|(node, id)| match network[node].kind {
        NodeKind::BreakPressureTank { .. } => Some(site(id, network[node].noun(), Place::Inlet(node), true)),
        NodeKind::Tank(_) => Some(site(id, "tank inlet", Place::Inlet(node), false)),
        _ => None,
    });
    let mut found: Vec<Site> = in_links.collect();
    for mut tank in at_tanks {
        // A node and a link may have the same id.
        if found.iter().any(|other| other.id == tank.id) {
            tank.id.insert_str(0, "tank ");
        }
        found.push(tank);
    }
    if assumptions.sites.is_empty() {
        return Ok(found);
    }

    let (mut sites, mut problems): (Vec<Site>, _) = (Vec::new(), Vec::new());
    for named in &assumptions.sites {
        let id = named.id.as_str();
        let other_link = network.link(id).map(|link| site(id, network[link].component.noun(), Place::Link(link), true));
        let message = match found.iter().find(|site| site.id == id).cloned().or(other_link) {
            _ if sites.iter().any(|site| site.id == id) => format!("the site {id} is named twice"),
            Some(Site { kind: kind @ ("pipe" | "pump"), .. }) if named.head.is_none() => {
                format!("{kind} {id} throws no head away. To study a turbine there, give the site a pressure_drop")
            }
            Some(site) => {
                sites.push(Site {
                    stated_head: named.head,
                    terms: named.terms.clone(),
                    is_always_listed: true,
                    ..site
                });
                continue;
            }
            None => format!(
                "\"{id}\" is not a valve, a turbine or a tank.{}",
                did_you_mean(id, found.iter().map(|site| site.id.as_str()))
            ),
        };
        problems.push(Problem::new(message));
    }
    if problems.is_empty() { Ok(sites) } else { Err(Error::Input(problems)) }
}
