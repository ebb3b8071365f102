//! Builds the chosen plants into the network.
//!
//! At a PRV the station is a branch beside it: the runner, a PRV set slightly higher, and a
//! short pipe. The old valve stays as the bypass, and opens when the runner would need more head
//! than there is. A tank's inlet is first given a PRV, and then treated the same way.

use super::Duty;
use super::run_record::RunRecord;
use super::sites::{Place, Site};
use super::turbines::{Plant, Unit};
use leat_core::network::{
    Action, Component, Condition, Conduit, Curve, Efficiency, Friction, LinkAction, LinkId, Network, NodeId, NodeKind,
    Observed, Turbine, Valve, ValveKind,
};
use leat_core::no_other_variant;

/// How much higher the series valve is set than the bypass, in metres.
const PRECEDENCE: f64 = 0.005;
/// The least head that is left for a tank's own inlet valve.
const FLOAT_HEAD: f64 = 0.05;
/// A short pipe's length, and the speed in m/s at which its loss is far below `PRECEDENCE`.
const STUB_LENGTH: f64 = 0.1;
const STUB_VELOCITY: f64 = 0.5;

/// Where a plant's flow and head are read in the new network.
#[derive(Debug, Clone, Copy)]
pub(super) enum Station {
    /// The flow in `branch`, the head across `bypass`, and `left` metres that were left after it.
    Beside { branch: LinkId, bypass: LinkId, left: f64 },
    /// The site's own flow, and its head with the runner's.
    InSeries { runner: LinkId },
    /// The plant imitates what was there, so the site is read as before.
    InPlace,
}

pub(super) fn install(network: &mut Network, site: &Site, plant: &Plant, duty: &Duty, run: &RunRecord) -> Station {
    let stub = short_pipe(network, duty.peaks()[0]);
    match site.place {
        Place::Link(link) => match &network[link].component {
            Component::Valve(valve) if valve.kind == ValveKind::PressureReducing => {
                beside(network, link, site, plant, duty, stub, 0.0)
            }
            Component::Valve(valve) if matches!(valve.kind, ValveKind::PressureSustaining | ValveKind::FlowControl) => {
                in_series(network, link, site, plant, duty)
            }
            _ => Station::InPlace,
        },
        Place::Inlet(tank) => {
            let left = site.terms.residual_head.max(FLOAT_HEAD);
            let valve = give_inlet_valve(network, tank, left, &stub, run);
            valve.map_or(Station::InPlace, |valve| beside(network, valve, site, plant, duty, stub, left))
        }
        Place::Logged => Station::InPlace,
    }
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
    let bore = (flow / STUB_VELOCITY / std::f64::consts::FRAC_PI_4).sqrt();
    Conduit::new(STUB_LENGTH, (bore * 20.0).ceil().max(1.0) / 20.0, friction)
}

/// Leads the links that only ever fill a tank through a PRV set `left` metres above its top water level.
fn give_inlet_valve(network: &mut Network, tank: NodeId, left: f64, stub: &Conduit, run: &RunRecord) -> Option<LinkId> {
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
        let link = &mut network.links[index];
        link.move_end(end, inlet);
    }
    network.add_link_named(&format!("{id}-fill"), outlet, tank, stub.clone());
    Some(network.add_link_named(
        &format!("{id}-bypass"),
        inlet,
        outlet,
        Valve::pressure_reducing(stub.diameter, depth + left),
    ))
}

fn beside(
    network: &mut Network,
    bypass: LinkId,
    site: &Site,
    plant: &Plant,
    duty: &Duty,
    stub: Conduit,
    left: f64,
) -> Station {
    let (old, id) = (network[bypass].clone(), &site.id);
    let (setting, pattern) = (old.component.setting().unwrap_or(0.0) + PRECEDENCE, old.component.pattern());
    let outlet = network.add_junction_at(old.to, &format!("{id}-held"));
    let regulator = match runner(plant, duty) {
        Some(runner) => {
            let between = network.add_junction_at(old.to, &format!("{id}-tail"));
            network.add_link_named(&format!("{id}-turbine"), old.from, between, runner);
            network.add_link_named(
                &format!("{id}-series"),
                between,
                outlet,
                Valve { pattern, ..Valve::pressure_reducing(stub.diameter, setting) },
            )
        }
        None => {
            let efficiency = plant.machine.operate(1.0, 1.0).output;
            network.add_link_named(
                &format!("{id}-turbine"),
                old.from,
                outlet,
                Turbine { pattern, ..Turbine::holding(setting, efficiency) },
            )
        }
    };
    network.links[regulator.index()].status = old.status;
    network.add_link_named(&format!("{id}-return"), outlet, old.to, stub.clone());
    redirect_watchers(network, bypass, regulator, stub);
    follow_commands(network, bypass, regulator);
    Station::Beside { branch: regulator, bypass, left }
}

/// The machine on its curve, with a steep end that keeps the flow within its range.
fn runner(plant: &Plant, duty: &Duty) -> Option<Turbine> {
    let mut curve = plant.machine.curve()?;
    if let Unit::Runner(_) = plant.machine.unit {
        // Its guide vanes take nearly all the head at any flow. The curve stays under the least that it runs at.
        let heads = duty
            .samples
            .iter()
            .map(|sample| plant.machine.operate(sample.flow, sample.head))
            .filter(|point| point.output > 0.0);
        let (least, most_flow) = (heads.map(|point| point.head).fold(f64::INFINITY, f64::min), curve.last()[0]);
        curve.points.iter_mut().for_each(|[flow, head]| *head = least * (0.98 + 0.01 * *flow / most_flow));
    }
    let margin = if let Unit::Runner(_) = plant.machine.unit { 1.0 / 0.98 } else { 1.0 + 1e-9 };
    let efficiency = |&[flow, head]: &[f64; 2]| {
        let point = plant.machine.operate(flow, head * margin);
        let shaft = point.output / (point.flow * point.head).max(f64::MIN_POSITIVE);
        [flow, (shaft * plant.electrical_efficiency).min(1.0)]
    };
    let efficiency = Efficiency::ByFlow(Curve::new(curve.points.iter().map(efficiency).collect()));
    let [most_flow, most_head] = curve.last();
    let mut turbine = Turbine::new(efficiency);
    if let Efficiency::ByFlow(table) = &mut turbine.efficiency {
        let (limit, head) = (1.02 * most_flow, 2.0 * most_head.max(duty.peaks()[1]));
        table.points.push([limit, table.last()[1] * most_head / head]);
        curve.points.push([limit, head]);
    }
    Some(Turbine { curve: Some(curve), ..turbine })
}

/// Makes the rules that watch the old valve watch the station: its status at the series valve,
/// and its whole flow in a short pipe before it.
fn redirect_watchers(network: &mut Network, bypass: LinkId, regulator: LinkId, stub: Conduit) {
    let is_flow =
        |condition: &Condition| matches!(condition, Condition::Number(Observed::Flow(link), _) if *link == bypass);
    let meter = network.rules.iter().flat_map(|rule| rule.conditions.iter().flatten()).any(is_flow).then(|| {
        let (name, inlet) = (format!("{}-meter", network[bypass].id), network[bypass].from);
        let shared = network.add_junction_at(inlet, &name);
        // The branch starts with the series valve or the runner, which was added just before it.
        let branch = (regulator.index() - 1..=regulator.index()).rfind(|&link| network.links[link].from == inlet);
        branch.into_iter().chain([bypass.index()]).for_each(|link| network.links[link].from = shared);
        network.add_link_named(&name, inlet, shared, stub)
    });
    for condition in network.rules.iter_mut().flat_map(|rule| rule.conditions.iter_mut().flatten()) {
        match condition {
            Condition::Number(Observed::Flow(link), _) if *link == bypass => *link = meter.unwrap_or(bypass),
            Condition::Status { link, .. } if *link == bypass => *link = regulator,
            _ => {}
        }
    }
}

/// Gives `follower` every command that `leader` gets.
fn follow_commands(network: &mut Network, leader: LinkId, follower: LinkId) {
    let copy = |original: &LinkAction| {
        let action = match original.action {
            Action::Setting(setting) => Action::Setting(setting + PRECEDENCE),
            status => status,
        };
        (original.link == leader).then_some(LinkAction::new(follower, action))
    };
    let controls: Vec<_> = network
        .controls
        .iter()
        .filter_map(|control| {
            let mut copied = control.clone();
            copied.action = copy(&control.action)?;
            Some(copied)
        })
        .collect();
    network.controls.extend(controls);
    for actions in network.rules.iter_mut().flat_map(|rule| [&mut rule.then, &mut rule.otherwise]) {
        actions.extend(actions.iter().filter_map(copy).collect::<Vec<_>>());
    }
}

/// Puts the runner after the valve, which goes on regulating. Its bypass is in its curve, which
/// never asks for more head than the site had at that flow or any greater.
fn in_series(network: &mut Network, valve: LinkId, site: &Site, plant: &Plant, duty: &Duty) -> Station {
    const STEPS: u32 = 12;
    let own = plant.machine.curve().map(|curve| curve.through_origin());
    let points = (0..=STEPS).map(|step| {
        let [flow, below] =
            [step, step.saturating_sub(1)].map(|step| duty.peaks()[0] * f64::from(step) / f64::from(STEPS));
        let spare = duty
            .samples
            .iter()
            .filter(|sample| sample.flow >= below)
            .map(|sample| sample.head)
            .fold(f64::INFINITY, f64::min);
        let wanted = own.as_ref().map_or(f64::INFINITY, |curve| curve.clamped(flow));
        [flow, wanted.min(0.98 * spare * f64::from(step) / f64::from(STEPS))]
    });
    let (id, end) = (&site.id, network[valve].to);
    let runner = Valve {
        curve: Some(Curve::new(points.collect())),
        ..Valve::new(ValveKind::GeneralPurpose, short_pipe(network, duty.peaks()[0]).diameter, 0.0)
    };
    let between = network.add_junction_at(end, &format!("{id}-held"));
    network.links[valve.index()].to = between;
    Station::InSeries { runner: network.add_link_named(&format!("{id}-turbine"), between, end, runner) }
}
