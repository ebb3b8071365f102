//! Replaces what EPANET lacks with what it has, and says so.

use std::f64::consts::FRAC_PI_4;

use leat_core::network::{
    Action, Command, Component, Conduit, Constants, Control, Curve, DarcyFormula, Efficiency, Friction, Link, LinkId,
    Network, Node, NodeId, NodeKind, Pattern, PatternId, Status, Stepping, Trigger, Valve, ValveKind,
};
use leat_core::no_other_variant;
use leat_core::physics::{Behaviour, Law, Water};
use leat_core::wording::list;
use leat_core::{Code, Error, Problem, Result, Warning};

/// The bore given to a link that has none, and to the short pipes that are added.
const NOMINAL_BORE: f64 = 1.0;
const STUB_LENGTH: f64 = 0.01;
/// The most controls that one link's pattern may be turned into.
const MAX_CONTROLS: u64 = 100_000;

/// What was changed, each kind with the ids that it concerns.
#[derive(Default)]
struct Changes(Vec<(&'static str, Vec<String>)>);

impl Changes {
    fn note(&mut self, change: &'static str, id: &str) {
        let at = self.0.iter().position(|(other, _)| *other == change).unwrap_or_else(|| {
            self.0.push((change, Vec::new()));
            self.0.len() - 1
        });
        self.0[at].1.push(id.into());
    }
}

/// A network that an `.inp` file can hold, and that behaves as this one does.
pub(super) fn within_epanet(original: &Network, default_pattern: &str) -> Result<(Network, Vec<Warning>)> {
    refuse_what_has_no_equivalent(original)?;
    let (mut network, mut changes) = (original.clone(), Changes::default());
    let friction = friction_in_use(original).unwrap_or(Friction::HazenWilliams(150.0));
    let stub = Conduit::new(STUB_LENGTH, NOMINAL_BORE, friction);
    for (link, _) in original.links() {
        replace_setting_pattern(&mut network, link, &mut changes);
        replace_component(&mut network.links[link.index()], &stub, &Water::new(&original.fluid), &mut changes);
    }
    for (node, id) in original.nodes() {
        if let NodeKind::BreakPressureTank { level } = original[node].kind {
            replace_break_pressure_tank(&mut network, node, level, &stub);
            changes.note("a break-pressure tank is written as a PRV that holds its water level", id);
        }
    }
    separate_valves(&mut network, &stub, &mut changes);
    give_steady_demands_a_pattern(&mut network, default_pattern);

    let mut warnings: Vec<Warning> = changes
        .0
        .into_iter()
        .map(|(change, ids)| Warning::new(Code::Equivalent, format!("{}: {change}", list(&ids))).naming(ids))
        .collect();
    let is_darcy = matches!(friction, Friction::Roughness(_));
    if is_darcy
        && (network.fluid.darcy_formula != DarcyFormula::SwameeJain || network.fluid.constants != Constants::Epanet)
    {
        let message =
            "EPANET has only Swamee-Jain's friction factor and its own gravity, so losses may differ by 1 or 2 %";
        warnings.push(Warning::new(Code::Equivalent, message));
    }
    if network.times.stepping == Stepping::Accurate
        && network.times.duration > 0
        && network.nodes.iter().any(|node| node.as_tank().is_some())
    {
        warnings.push(Warning::new(
            Code::Equivalent,
            "an .inp file cannot ask for accurate stepping, so tank levels may differ",
        ));
    }
    Ok((network, warnings))
}

/// That of the first pipe whose formula EPANET has.
pub(super) fn friction_in_use(network: &Network) -> Option<Friction> {
    network.links.iter().find_map(|link| match &link.component {
        Component::Conduit(pipe) => Some(pipe.friction).filter(|friction| !matches!(friction, Friction::Factor(_))),
        _ => None,
    })
}

fn refuse_what_has_no_equivalent(network: &Network) -> Result<()> {
    let formula = friction_in_use(network).as_ref().map(std::mem::discriminant);
    let mut is_controlled = vec![false; network.links.len()];
    network.controlled_links().for_each(|link| is_controlled[link.index()] = true);
    let mut refusals = Changes::default();
    for (link, is_controlled) in network.links.iter().zip(is_controlled) {
        let refusal = match &link.component {
            Component::Conduit(pipe @ Conduit { friction: Friction::Factor(_), .. }) if pipe.leak().is_some() => {
                "a leaking pipe cannot have a fixed friction factor"
            }
            Component::Conduit(Conduit { friction: Friction::Factor(_), check_valve: false, .. }) => continue,
            Component::Conduit(pipe) if pipe.check_valve && (is_controlled || link.status == Status::Closed) => {
                "a pipe with a check valve cannot be closed or controlled"
            }
            Component::Conduit(Conduit { friction: Friction::Factor(_), .. }) => continue,
            Component::Conduit(pipe) if Some(std::mem::discriminant(&pipe.friction)) != formula => {
                "every pipe must have the same friction formula as the first"
            }
            Component::FlowController(controller) if controller.flow < 0.0 => {
                "a flow cannot be forced against a link's direction"
            }
            Component::Pump(_) => continue,
            component if component.pattern().is_some() && is_controlled => {
                "a setting can follow a pattern only as timed controls, with no others"
            }
            component
                if component.pattern().is_some()
                    && network.times.duration / network.times.pattern_step > MAX_CONTROLS =>
            {
                "a setting can follow a pattern only as timed controls, and at most 100,000 are written"
            }
            _ => continue,
        };
        refusals.note(refusal, &link.id);
    }
    for node in &network.nodes {
        let own_limits = node.as_junction().and_then(|junction| junction.pressure_limits.as_deref());
        if own_limits.is_some_and(|limits| Some(limits) != network.options.pressure_limits.as_ref()) {
            refusals.note("a junction cannot have pressure limits of its own", &node.id);
        }
    }
    let problems =
        refusals.0.into_iter().map(|(why, ids)| Problem::new(format!("{}: in an .inp file, {why}", list(&ids))));
    Some(problems.collect::<Vec<_>>())
        .filter(|problems| !problems.is_empty())
        .map_or(Ok(()), |problems| Err(Error::Input(problems)))
}

fn replace_setting_pattern(network: &mut Network, link: LinkId, changes: &mut Changes) {
    let component = &network[link].component;
    let (Some(pattern), Some(base)) = (component.pattern(), component.setting()) else { return };
    if matches!(component, Component::Pump(_)) || network[link].status != Status::Active {
        return;
    }
    let (times, mut last) = (network.times.clone(), None);
    let starts =
        (times.pattern_period(0)..=times.pattern_period(times.duration)).map(|period| period * times.pattern_step);
    for time in starts.map(|start| start.saturating_sub(times.pattern_start)) {
        let setting = base * network.multiplier(Some(pattern), time);
        if last.replace(setting) != Some(setting) {
            network.controls.push(Control::new(link, Action::Setting(setting), Trigger::Time(time)));
        }
    }
    changes.note(
        "a setting's pattern is written as timed controls, which end with the present duration",
        &network[link].id,
    );
}

#[deny(clippy::wildcard_enum_match_arm)]
fn replace_component(link: &mut Link, stub: &Conduit, water: &Water, changes: &mut Changes) {
    let as_minor_loss = |component: &Component, diameter: f64| {
        let law = Behaviour::new(component, Command { status: Status::Open, setting: 0.0 }, water).law;
        law.loss(1.0, water).head / Water { constants: Constants::Epanet, ..*water }.minor_resistance(1.0, diameter)
    };
    let original = link.component.clone();
    let (change, component): (_, Component) = match &mut link.component {
        Component::Conduit(pipe @ Conduit { friction: Friction::Factor(_), .. }) => {
            let minor_loss = as_minor_loss(&original, pipe.diameter);
            let short = Conduit { length: STUB_LENGTH, friction: stub.friction, minor_loss, ..pipe.clone() };
            ("a fixed friction factor is written as the minor loss of a very short pipe", short.into())
        }
        Component::Orifice(orifice) => {
            let diameter = (orifice.area / FRAC_PI_4).sqrt();
            let short = Conduit {
                diameter,
                minor_loss: as_minor_loss(&original, diameter),
                length: STUB_LENGTH.min(diameter / 100.0),
                ..stub.clone()
            };
            ("an orifice is written as the minor loss of a very short pipe", short.into())
        }
        Component::FlowController(controller) => (
            "a flow controller is written as an FCV, which falls short where the flow needs head added",
            Valve::flow_control(NOMINAL_BORE, controller.flow).into(),
        ),
        Component::Turbine(turbine) => match (turbine.outlet_pressure, &turbine.curve) {
            (Some(pressure), _) => (
                "a turbine that holds a pressure is written as a PRV, without its power",
                Valve::pressure_reducing(NOMINAL_BORE, pressure).into(),
            ),
            (None, curve) => {
                let curve = curve.as_ref().map(Curve::through_origin);
                let valve = Valve { curve, ..Valve::new(ValveKind::GeneralPurpose, NOMINAL_BORE, 0.0) };
                ("a turbine is written as a GPV, without its power, and can then pass water backwards", valve.into())
            }
        },
        Component::Pump(pump) => {
            if let Some(Efficiency::Constant(share)) = pump.efficiency {
                pump.efficiency = Some(Efficiency::ByFlow(Curve::new(vec![[0.0, share], [1.0, share]])));
            }
            return;
        }
        Component::Valve(valve) if valve.station.is_some() => {
            valve.station = None;
            return changes.note("a turbine station is written as its valve alone, without its power", &link.id);
        }
        Component::Conduit(_) | Component::Valve(_) => return,
        _ => no_other_variant(),
    };
    changes.note(change, &link.id);
    link.component = component;
}

fn replace_break_pressure_tank(network: &mut Network, tank: NodeId, level: f64, stub: &Conduit) {
    network.nodes[tank.index()].kind = NodeKind::Junction(Default::default());
    let id = network[tank].id.clone();
    let inlet = network.add_junction_at(tank, &format!("{id}-inlet"));
    network.links.iter_mut().filter(|link| link.to == tank).for_each(|link| link.to = inlet);
    network.add_link_named(&format!("{id}-float"), inlet, tank, Valve::pressure_reducing(stub.diameter, level));
}

/// EPANET refuses a regulating valve at a tank, or two that meet at a node which one of them holds.
fn separate_valves(network: &mut Network, stub: &Conduit, changes: &mut Changes) {
    let held_end = |link: &Link| match &link.component {
        Component::Valve(valve) => match valve.kind {
            ValveKind::PressureReducing => Some(Some(link.to)),
            ValveKind::PressureSustaining => Some(Some(link.from)),
            ValveKind::FlowControl => Some(None),
            _ => None,
        },
        _ => None,
    };
    // For each node, whether a valve has been left on it, and whether that valve holds it.
    let mut taken: Vec<Option<bool>> = vec![None; network.nodes.len()];
    for index in 0..network.links.len() {
        let Some(held) = held_end(&network.links[index]) else { continue };
        for (end, node) in [network.links[index].from, network.links[index].to].into_iter().enumerate() {
            let holds = held == Some(node);
            if network[node].as_junction().is_some()
                && taken[node.index()].is_none_or(|other_holds| !other_holds && !holds)
            {
                taken[node.index()] = Some(holds);
                continue;
            }
            let name = format!("{}-{}", network.links[index].id, ["in", "out"][end]);
            let between = network.add_junction_at(node, &name);
            let link = &mut network.links[index];
            link.move_end(end, between);
            changes.note(
                "a very short pipe is added, since EPANET refuses this valve beside a tank or another valve",
                &link.id,
            );
            network.add_link_named(&name, node, between, stub.clone());
        }
    }
}

/// In an `.inp` file a demand with no pattern follows the default one.
fn give_steady_demands_a_pattern(network: &mut Network, default_pattern: &str) {
    let is_taken = |id: &str| network.patterns.iter().any(|pattern| pattern.id == id);
    if !is_taken(default_pattern) {
        return;
    }
    let (id, steady) = (leat_core::network::unused_name("steady", is_taken), PatternId::at(network.patterns.len()));
    let demands = network.nodes.iter_mut().filter_map(Node::as_junction_mut).flat_map(|junction| &mut junction.demands);
    if demands.filter(|demand| demand.pattern.is_none()).map(|demand| demand.pattern = Some(steady)).count() > 0 {
        network.patterns.push(Pattern { id: id.into(), multipliers: vec![1.0] });
    }
}
