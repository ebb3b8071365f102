//! The properties that the network gives its nodes and links, as variables of the map.

use std::collections::HashMap;

use leat_core::network::{
    Component, Friction, Link, Network, Node, NodeKind, PatternId, PumpDrive, Tank, TankShape, ValveKind,
};
use leat_core::wording::Quantity::{self, Diameter, Flow, Length, Pressure, SmallArea};
use leat_core::wording::{Text, count, list, rounded, text};
use leat_report::playback::Classes::{self, Even, Quantiles};
use leat_report::playback::{Elements, Role, Unit, Variable};

/// What a link's setting is called, and what it measures if that has a unit.
pub(in crate::solve) fn setting_of(component: &Component) -> Option<(&'static str, Option<Quantity>)> {
    component.setting()?;
    Some(match component {
        _ if component.is_set_by_pressure() => ("Pressure setting", Some(Pressure)),
        Component::Pump(_) => ("Relative speed", None),
        Component::Valve(valve) if valve.kind == ValveKind::Throttle => ("Loss coefficient", None),
        Component::Valve(valve) if valve.kind == ValveKind::Positional => ("Opening", None),
        _ => ("Flow setting", Some(Flow)),
    })
}

/// The properties of all nodes or of all links. One that no element has is left out when it is shown.
struct Properties<'a, T> {
    of: Elements,
    elements: &'a [T],
    variables: Vec<Variable>,
}

impl<T> Properties<'_, T> {
    fn add(&mut self, name: &str, unit: Unit, classes: Option<Classes>, values: &[Option<f64>]) {
        let prefix = if self.of == Elements::Nodes { "node" } else { "link" };
        let key = format!("{prefix}_{}", name.to_lowercase().replace([' ', '-'], "_"));
        let members = (0..).zip(values).filter(|(_, value)| value.is_some()).map(|(index, _)| index).collect();
        let mut variable = Variable::new(&key, name, self.of, Role::Input, unit, members);
        variable.push(|index| values[index].unwrap_or(f64::NAN));
        self.variables.push(classes.into_iter().fold(variable, Variable::mapped));
    }

    fn number(
        &mut self,
        name: &str,
        quantity: impl Into<Option<Quantity>>,
        classes: impl Into<Option<Classes>>,
        value: impl Fn(&T) -> Option<f64>,
    ) {
        let values: Vec<_> = self.elements.iter().map(value).collect();
        self.add(name, quantity.into().map_or(Unit::Fixed(String::new()), Unit::Of), classes.into(), &values);
    }

    /// Each distinct text is kept once.
    fn words<W: Into<Text>>(&mut self, name: &str, words: impl Fn(&T) -> Option<W>) {
        let (mut texts, mut positions) = (Vec::new(), HashMap::new());
        let mut position = |text: Text| {
            *positions.entry(text.to_string()).or_insert_with(|| {
                texts.push(text);
                (texts.len() - 1) as f64
            })
        };
        let values: Vec<_> = self.elements.iter().map(|element| Some(position(words(element)?.into()))).collect();
        self.add(name, Unit::Words(texts), None, &values);
    }
}

pub(super) fn of(network: &Network) -> Vec<Variable> {
    [of_nodes(network), of_links(network)].concat()
}

fn pattern_id(network: &Network, pattern: Option<PatternId>) -> Option<&str> {
    Some(&network.patterns[pattern?.index()].id)
}

fn of_nodes(network: &Network) -> Vec<Variable> {
    let mut nodes = Properties { of: Elements::Nodes, elements: &network.nodes, variables: Vec::new() };
    nodes.number("Elevation", Length, Even, |node| Some(node.elevation));
    nodes.number("Base demand", Flow, Quantiles, |node| Some(node.as_junction()?.total_demand()));
    nodes.words("Pattern", |node: &Node| match &node.kind {
        NodeKind::Boundary { pattern, .. } => pattern_id(network, *pattern).map(String::from),
        NodeKind::Junction(junction) => {
            let demands = junction.demands().iter().filter(|demand| demand.flow != 0.0);
            let ids: Vec<&str> = demands.filter_map(|demand| pattern_id(network, demand.pattern)).collect();
            (!ids.is_empty()).then(|| list(&ids))
        }
        _ => None,
    });
    nodes.words("Emitter", |node| Some(text!("{} at {}", Flow.of(node.as_junction()?.emitter?), Pressure.of(1.0))));
    nodes.number("Taps", None, None, |node| Some(f64::from(node.as_junction()?.taps)).filter(|&taps| taps > 0.0));
    let mut of_tanks = |name, value: fn(&Tank) -> Option<f64>| {
        nodes.number(name, Length, None, |node| value(node.as_tank()?));
    };
    of_tanks("Initial level", |tank| Some(tank.level));
    of_tanks("Minimum level", |tank| Some(tank.min_level));
    of_tanks("Maximum level", |tank| Some(tank.max_level));
    of_tanks("Diameter", |tank| if let TankShape::Cylinder { diameter } = tank.shape { Some(diameter) } else { None });
    nodes.words("Description", |node| node.description().map(String::from));
    nodes.variables
}

fn of_links(network: &Network) -> Vec<Variable> {
    let mut links = Properties { of: Elements::Links, elements: &network.links, variables: Vec::new() };
    links.number("Diameter", Diameter, Quantiles, |link| link.component.diameter());
    links.number("Length", Length, Quantiles, |link| Some(link.component.as_conduit()?.length));
    let friction = |link: &Link| match link.component.as_conduit()?.friction {
        Friction::HazenWilliams(coefficient) => Some(("Hazen-Williams C", coefficient)),
        Friction::Roughness(height) => Some(("Roughness", height)),
        Friction::Manning(coefficient) => Some(("Manning n", coefficient)),
        Friction::Factor(factor) => Some(("Friction factor", factor)),
        _ => None,
    };
    let laws =
        [("Hazen-Williams C", None), ("Roughness", Some(Diameter)), ("Manning n", None), ("Friction factor", None)];
    for (name, quantity) in laws {
        links.number(name, quantity, Even, |link| friction(link).filter(|(law, _)| *law == name).map(|law| law.1));
    }
    links.number("Minor loss", None, None, |link| match &link.component {
        Component::Conduit(pipe) => Some(pipe.minor_loss).filter(|&loss| loss != 0.0),
        Component::Valve(valve) => Some(valve.minor_loss).filter(|&loss| loss != 0.0),
        _ => None,
    });
    links.number("Area", SmallArea, None, |link| match &link.component {
        Component::Orifice(orifice) => Some(orifice.area),
        _ => None,
    });
    let mut settings = Vec::new();
    for setting in network.links.iter().filter_map(|link| setting_of(&link.component)) {
        if !settings.contains(&setting) {
            settings.push(setting);
        }
    }
    for setting @ (name, quantity) in settings {
        let has_it = |link: &Link| setting_of(&link.component) == Some(setting);
        links.number(name, quantity, None, |link| link.component.setting().filter(|_| has_it(link)));
    }
    links.words("Pattern", |link| pattern_id(network, link.component.pattern()));
    links.words("Pump curve", |link| match &link.component {
        Component::Pump(pump) => describe_drive(&pump.drive),
        _ => None,
    });
    links.words("Initial status", |link| (link.status != link.component.usual_status()).then(|| link.status.name()));
    let mut actions = HashMap::new();
    let controls = network.controls.iter().filter(|control| control.enabled).map(|control| &control.action);
    let rules =
        network.rules.iter().filter(|rule| rule.enabled).flat_map(|rule| rule.then.iter().chain(&rule.otherwise));
    for action in controls.chain(rules) {
        *actions.entry(network[action.link].id()).or_insert(0) += 1;
    }
    links.words("Controls and rules", |link| Some(count(*actions.get(link.id())?, "action")));
    links.words("Description", |link| link.description().map(String::from));
    links.variables
}

fn describe_drive(drive: &PumpDrive) -> Option<Text> {
    match drive {
        PumpDrive::Power(watts) => Some(format!("a constant {} kW", rounded(watts / 1e3)).into()),
        PumpDrive::Curve(curve) => {
            let points = curve.points.iter().map(|&[flow, head]| text!("{} at {}", Length.of(head), Flow.of(flow)));
            Some(Text::join(points, ", "))
        }
        _ => None,
    }
}
