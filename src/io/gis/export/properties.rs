//! The model's values of a node or a link, as the properties of its feature.

use serde_json::Value;

use super::Properties;
use crate::number::tidy;
use leat_core::network::{
    Component, Conduit, Curve, Friction, Link, Network, Node, NodeKind, PumpDrive, TankShape, ValveKind,
};
use leat_core::no_other_variant;

fn number(key: &'static str, value: f64) -> (&'static str, Value) {
    (key, tidy(value).into())
}

fn curve(curve: &Curve, [x_unit, y_unit]: [&str; 2]) -> (&'static str, Value) {
    let points: Vec<String> =
        curve.points.iter().map(|&[x, y]| format!("({} {x_unit}, {} {y_unit})", tidy(x), tidy(y))).collect();
    ("curve", points.join(", ").into())
}

#[deny(clippy::wildcard_enum_match_arm)]
pub fn of_node(node: &Node) -> Properties {
    let mut all = vec![("type", node.noun().into()), number("elevation_m", node.elevation)];
    match &node.kind {
        NodeKind::Junction(junction) => {
            all[0].1 = if junction.taps > 0 { "tap" } else { "junction" }.into();
            all.push(number("demand_m3s", junction.demands.iter().map(|demand| demand.flow).sum()));
            all.extend((junction.taps > 0).then(|| ("taps", junction.taps.into())));
            all.extend(junction.open_emitter().map(|coefficient| number("emitter_m3s", coefficient)));
        }
        NodeKind::Boundary { head, .. } => all.push(number("head_m", *head)),
        NodeKind::Tank(tank) => {
            all.extend([
                number("level_m", tank.level),
                number("min_level_m", tank.min_level),
                number("max_level_m", tank.max_level),
            ]);
            all.push(("overflow", tank.overflows.into()));
            all.push(match &tank.shape {
                TankShape::Cylinder { diameter } => number("diameter_m", *diameter),
                TankShape::Curve(volumes) => curve(volumes, ["m", "m3"]),
                _ => no_other_variant(),
            });
        }
        NodeKind::BreakPressureTank { level } => all[1] = number("elevation_m", node.elevation + level),
        _ => no_other_variant(),
    }
    all
}

#[deny(clippy::wildcard_enum_match_arm)]
pub fn of_link(link: &Link, network: &Network) -> Properties {
    let [from, to] = link.ends().map(|end| Value::from(&*network[end].id));
    let kind = if matches!(link.component, Component::Valve(_)) { "valve" } else { link.component.noun() };
    let mut all = vec![("type", kind.into()), ("from", from), ("to", to), ("status", link.status.name().into())];
    match &link.component {
        Component::Conduit(pipe) => all.extend([
            number("length_m", pipe.length),
            number("diameter_m", pipe.diameter),
            match pipe.friction {
                Friction::Roughness(height) => number("roughness_m", height),
                Friction::Factor(factor) => number("friction_factor", factor),
                Friction::HazenWilliams(c) => number("hazen_williams", c),
                Friction::Manning(n) => number("manning", n),
                _ => no_other_variant(),
            },
            number("minor_loss", pipe.minor_loss),
            ("check_valve", pipe.check_valve.into()),
        ]),
        Component::Pump(pump) => all.extend([
            match &pump.drive {
                PumpDrive::Curve(heads) => curve(heads, ["m3/s", "m"]),
                PumpDrive::Power(watts) => number("power_w", *watts),
                _ => no_other_variant(),
            },
            number("speed", pump.speed),
        ]),
        Component::Valve(valve) => all.extend([
            ("valve_type", valve.kind.abbreviation().into()),
            number("diameter_m", valve.diameter),
            number("minor_loss", valve.minor_loss),
            match (valve.kind, &valve.curve) {
                (ValveKind::GeneralPurpose, Some(losses)) => curve(losses, ["m3/s", "m"]),
                (ValveKind::FlowControl, _) => number("flow_setting_m3s", valve.setting),
                (ValveKind::Positional, _) => number("setting", 100.0 * valve.setting),
                _ if link.component.is_set_by_pressure() => number("pressure_setting_m", valve.setting),
                _ => number("setting", valve.setting),
            },
        ]),
        Component::Orifice(_) | Component::FlowController(_) | Component::Turbine(_) => {}
        _ => no_other_variant(),
    }
    let wall = link.component.as_conduit().map(Conduit::wall).unwrap_or_default();
    let in_metres = |metres: f64| Value::from(format!("{} m", crate::number::tidy(metres)));
    all.extend(wall.material.map(|material| ("material", material.name().into())));
    all.extend(wall.thickness.map(|metres| ("wall", in_metres(metres))));
    all.extend(wall.rating.map(|metres| ("rating", in_metres(metres))));
    all
}
