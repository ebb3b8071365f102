//! Writes GeoJSON in longitude and latitude, with the original ids and attributes.

use std::io::{self, Write};

use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::crs::{Crs, LOCAL};
use super::{Notes, Origin};
use crate::number::tidy;
use leat_core::network::{
    Component, Curve, Friction, Link, LinkId, Network, Node, NodeId, NodeKind, PumpDrive, TankShape, ValveKind,
};
use leat_core::no_other_variant;
use leat_core::{Code, Error, Result, Warning};

/// Properties that a result adds to a feature.
pub type Properties = Vec<(&'static str, Value)>;

/// Writes a network, its results or the notes of its import as a GIS layer.
pub struct LayerWriter<'a> {
    network: &'a Network,
    origin: &'a Origin,
    crs: Crs,
    /// What a reader of the map should know.
    pub warnings: Vec<Warning>,
}

impl<'a> LayerWriter<'a> {
    pub fn new(network: &'a Network, origin: &'a Origin) -> Result<Self> {
        let crs = Crs::parse(network.crs.as_deref().unwrap_or(LOCAL)).map_err(Error::input)?;
        let unplaced: Vec<&str> =
            network.nodes.iter().filter(|node| node.position.is_none()).map(|node| &*node.id).collect();
        let mut warnings = Vec::new();
        if crs.is_local() {
            let message = "the network has no coordinate system, so its GeoJSON will not land in place on a map. Set its `crs` to give one";
            warnings.push(Warning::new(Code::NoCrs, message));
        } else if let Some(node) =
            network.nodes.iter().find(|node| node.position.is_some_and(|at| crs.to_degrees(at).is_none()))
        {
            return Err(Error::input(format!("{} lies nowhere on the globe in {}", node.label(), crs.name)));
        }
        if !unplaced.is_empty() {
            let message =
                format!("with no position, {} and their links have no geometry", leat_core::wording::list(&unplaced));
            warnings.push(Warning::new(Code::NoPosition, message).naming(unplaced));
        }
        Ok(Self { network, origin, crs, warnings })
    }

    fn coordinates(&self, position: [f64; 2]) -> [f64; 2] {
        self.crs.to_degrees(position).map_or(position, |degrees| degrees.map(|angle| (angle * 1e9).round() / 1e9))
    }

    fn point(&self, position: Option<[f64; 2]>) -> Value {
        position.map_or(Value::Null, |at| json!({"type": "Point", "coordinates": self.coordinates(at)}))
    }

    pub fn node(&self, node: NodeId, results: Properties) -> Value {
        let node = &self.network[node];
        feature(
            &node.id,
            self.point(node.position),
            self.origin.nodes.get(&*node.id).map(|kept| &**kept),
            of_node(node),
            results,
        )
    }

    /// As a line, or as a point at its start.
    pub fn link(&self, link: LinkId, is_point: bool, results: Properties) -> Value {
        let (network, link) = (self.network, &self.network[link]);
        let geometry = match link.ends().map(|end| network[end].position) {
            [from, to] if is_point || (from == to && !matches!(link.component, Component::Conduit(_))) => {
                self.point(from)
            }
            [Some(from), Some(to)] => {
                let path = [from].into_iter().chain(link.vertices.iter().copied()).chain([to]);
                json!({"type": "LineString", "coordinates": path.map(|at| self.coordinates(at)).collect::<Vec<_>>()})
            }
            _ => Value::Null,
        };
        feature(
            &link.id,
            geometry,
            self.origin.links.get(&*link.id).map(|kept| &**kept),
            of_link(link, network),
            results,
        )
    }

    pub fn write(&self, out: &mut dyn Write, features: impl Iterator<Item = Value>) -> io::Result<()> {
        out.write_all(b"{\"type\": \"FeatureCollection\", ")?;
        if self.crs.is_local() {
            write!(out, "\"crs\": {}, ", json!({"type": "name", "properties": {"name": self.crs.name}}))?;
        }
        out.write_all(b"\"features\": [")?;
        for (number, feature) in features.enumerate() {
            write!(out, "{}\n{feature}", if number == 0 { "" } else { "," })?;
        }
        out.write_all(b"\n]}\n")
    }

    /// Writes every link and node, each with its results.
    pub fn write_network(
        &self,
        out: &mut dyn Write,
        at_node: impl Fn(NodeId) -> Properties,
        in_link: impl Fn(LinkId) -> Properties,
    ) -> io::Result<()> {
        let links = self.network.links().map(|(link, _)| self.link(link, false, in_link(link)));
        self.write(out, links.chain(self.network.nodes().map(|(node, _)| self.node(node, at_node(node)))))
    }

    pub fn write_notes(&self, out: &mut dyn Write, notes: &Notes) -> io::Result<()> {
        let features = notes.by_topic.iter().flat_map(|(topic, notes)| {
            let (code, class, _) = topic.describe();
            notes.iter().map(move |note| {
                let properties = json!({"class": class.name(), "code": code, "id": note.id, "detail": note.detail});
                json!({"type": "Feature", "properties": properties, "geometry": self.point(note.at)})
            })
        });
        self.write(out, features)
    }
}

/// The model's values all start with `leat_`, so that they replace no attribute and read back first.
fn feature(id: &str, geometry: Value, original: Option<&RawValue>, model: Properties, results: Properties) -> Value {
    let mut properties: Map<String, Value> =
        original.and_then(|text| serde_json::from_str(text.get()).ok()).unwrap_or_default();
    properties.retain(|key, _| !key.starts_with("leat_"));
    if !properties.keys().any(|key| key.eq_ignore_ascii_case("id")) {
        properties.shift_insert(0, "id".into(), id.into());
    }
    let model = [("id", id.into())].into_iter().chain(model);
    properties.extend(model.map(|(key, value)| (format!("leat_{key}"), value)));
    for (key, value) in results {
        if let Some(replaced) = properties.insert(key.into(), value) {
            properties.insert(format!("original_{key}"), replaced);
        }
    }
    json!({"type": "Feature", "id": id, "properties": properties, "geometry": geometry})
}

fn number(key: &'static str, value: f64) -> (&'static str, Value) {
    (key, tidy(value).into())
}

fn curve(curve: &Curve, [x_unit, y_unit]: [&str; 2]) -> (&'static str, Value) {
    let points: Vec<String> =
        curve.points.iter().map(|&[x, y]| format!("({} {x_unit}, {} {y_unit})", tidy(x), tidy(y))).collect();
    ("curve", points.join(", ").into())
}

#[deny(clippy::wildcard_enum_match_arm)]
fn of_node(node: &Node) -> Properties {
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
fn of_link(link: &Link, network: &Network) -> Properties {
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
    all
}
