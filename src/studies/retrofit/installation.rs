//! Builds the chosen plants into the network.
//!
//! Each plant becomes the [`TurbineStation`] of a valve. Where the site is a valve, that valve stays as the bypass,
//! with its id, its controls and its rules. Any other site is first given a valve.

use std::f64::consts::FRAC_PI_4;

use super::filling::as_valve;
use super::run_record::RunRecord;
use super::sites::Place;
use super::turbines::Plant;
use super::{Site, SizedSite};
use leat_core::network::{Component, Conduit, Friction, LinkId, Network, NodeId, NodeKind, Status, Valve};
use leat_core::no_other_variant;

/// The least head that is left for a tank's own inlet valve, in metres.
const FLOAT_HEAD: f64 = 0.05;
/// The length in metres of a short pipe that is added, and the velocity in m/s at which its loss is negligible.
const STUB_LENGTH: f64 = 0.1;
const STUB_VELOCITY: f64 = 0.5;

/// The chosen sites that can be built. The network does not have a stated drop to give, so those are left out.
pub(super) fn buildable<'a>(chosen: impl Iterator<Item = &'a SizedSite>) -> Vec<(&'a SizedSite, &'a Plant)> {
    chosen
        .filter(|site| site.site.stated_head.is_none())
        .filter_map(|site| Some((site, site.plant.as_ref()?)))
        .collect()
}

/// Returns the link that generates, or `None` if the site has no place for a valve. `run` is of the network as it is.
pub(super) fn install(network: &mut Network, sized: &SizedSite, plant: &Plant, run: &RunRecord) -> Option<LinkId> {
    let SizedSite { site, duty, .. } = sized;
    let mut station = plant.station();
    station.residual_head = site.terms.residual_head;
    let link = match site.place {
        Place::Link(link) if matches!(network[link].component, Component::Turbine(_)) => return Some(link),
        Place::Link(link) => valve_at_link(network, site, link, run),
        Place::Inlet(tank) => {
            station.residual_head = (site.terms.residual_head - FLOAT_HEAD).max(0.0);
            give_inlet_valve(network, tank, &short_pipe(network, duty.peaks()[0]), run)?
        }
        Place::Logged => return None,
    };
    let Component::Valve(valve) = &mut network.links[link.index()].component else { return None };
    valve.station = Some(Box::new(station));
    Some(link)
}

fn valve_at_link(network: &mut Network, site: &Site, link: LinkId, run: &RunRecord) -> LinkId {
    if let Some(filling) = &site.filling {
        return filling.build(network);
    }
    let bore = short_pipe(network, run.links[link.index()].peak_flow).diameter;
    let outlet = run.links[link.index()].along_flow(&network[link])[1];
    let old = &mut network.links[link.index()];
    match &old.component {
        Component::Valve(valve) if valve.kind.regulates() => return link,
        Component::Orifice(orifice) => {
            let diameter = (orifice.area / FRAC_PI_4).sqrt();
            old.component = Valve::throttle(diameter, orifice.discharge_coefficient.powi(-2)).into();
            old.status = if old.status == Status::Closed { Status::Closed } else { Status::Active };
        }
        Component::FlowController(controller) => {
            let mut valve = Valve::flow_control(bore, controller.flow.abs());
            valve.pattern = controller.pattern;
            old.component = valve.into();
        }
        _ => {}
    }
    let outlet_end = usize::from(old.to == outlet);
    as_valve(network, link, outlet_end)
}

/// It takes the friction formula of the network's pipes, so that an `.inp` file can hold it.
#[deny(clippy::wildcard_enum_match_arm)]
fn short_pipe(network: &Network, flow: f64) -> Conduit {
    let friction = network.links.iter().find_map(|link| Some(link.component.as_conduit()?.friction));
    let friction = match friction {
        Some(Friction::HazenWilliams(_)) => Friction::HazenWilliams(140.0),
        Some(Friction::Manning(_)) => Friction::Manning(0.01),
        Some(Friction::Factor(_)) => Friction::Factor(0.02),
        Some(Friction::Roughness(_)) | None => Friction::Roughness(1e-5),
        Some(_) => no_other_variant(),
    };
    let bore = (flow / STUB_VELOCITY / FRAC_PI_4).sqrt();
    Conduit::new(STUB_LENGTH, (bore * 20.0).ceil().max(1.0) / 20.0, friction)
}

/// Leads the links that only ever fill a tank through a PRV that is set just above its top water level.
fn give_inlet_valve(network: &mut Network, tank: NodeId, stub: &Conduit, run: &RunRecord) -> Option<LinkId> {
    let depth = match &network[tank].kind {
        NodeKind::Tank(tank) => tank.max_level,
        NodeKind::BreakPressureTank { level } => *level,
        _ => return None,
    };
    let inlets: Vec<(usize, usize)> = (run.links.iter().zip(&network.links).enumerate())
        .filter_map(|(index, (record, link))| {
            Some((index, 1 - record.inlet_end()?)).filter(|&(_, end)| link.ends()[end] == tank)
        })
        .collect();
    inlets.first()?;
    let id = network[tank].id.clone();
    let [inlet, outlet] = ["inlet", "outlet"].map(|name| network.add_junction_at(tank, &format!("{id}-{name}")));
    for (index, end) in inlets {
        network.links[index].move_end(end, inlet);
    }
    network.add_link_named(&format!("{id}-fill"), outlet, tank, stub.clone());
    let valve = Valve::pressure_reducing(stub.diameter, depth + FLOAT_HEAD);
    Some(network.add_link_named(&format!("{id}-valve"), inlet, outlet, valve))
}
