//! Writes GeoJSON or a GeoPackage in longitude and latitude, with the original ids and attributes.

mod geopackage;
mod properties;

use std::io::{self, Write};
use std::path::Path;

use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use self::geopackage::{GeoPackage, Geometry};
pub use self::properties::{of_link, of_node};
use super::crs::{Crs, LOCAL};
use super::frame::median;
use super::{Notes, Origin};
use leat_core::network::{Component, LinkId, Network, NodeId, unused_name};
use leat_core::{Code, Error, Result, Warning};

/// Properties that a result adds to a feature.
pub type Properties = Vec<(&'static str, Value)>;

/// Writes a network, its results or the notes of its import as a GIS layer.
pub struct LayerWriter<'a> {
    network: &'a Network,
    origin: &'a Origin,
    crs: Crs,
    is_geopackage: bool,
    /// What a reader of the map should know.
    pub warnings: Vec<Warning>,
}

impl<'a> LayerWriter<'a> {
    pub fn new(network: &'a Network, origin: &'a Origin) -> Result<Self> {
        let crs = Crs::parse(network.crs.as_deref().unwrap_or(LOCAL)).map_err(Error::input)?;
        let middle = |axis: usize| median(network.nodes.iter().filter_map(|node| Some(node.position?[axis])));
        let crs = crs.near([0, 1].map(|axis| middle(axis).unwrap_or_default()));
        let unplaced: Vec<&str> =
            network.nodes.iter().filter(|node| node.position.is_none()).map(|node| &*node.id).collect();
        let mut warnings = Vec::new();
        if crs.is_local() {
            let message = "the network has no coordinate system, so its layers will not land in place on a map. Set its `crs` to give one";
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
        Ok(Self { network, origin, crs, is_geopackage: false, warnings })
    }

    /// Writes a GeoPackage if the path ends in `.gpkg`, and else GeoJSON.
    #[must_use]
    pub fn in_format_of(self, path: &Path) -> Self {
        Self { is_geopackage: crate::extension(path) == "gpkg", ..self }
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
        // A layer of a GeoPackage has one kind of geometry.
        let may_be_a_point = !self.is_geopackage && !matches!(link.component, Component::Conduit(_));
        let geometry = match link.ends().map(|end| network[end].position) {
            [from, to] if is_point || (from == to && may_be_a_point) => self.point(from),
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

    /// Writes one layer of points. Only a GeoPackage keeps its name.
    pub fn write_points(
        &self,
        out: &mut dyn Write,
        name: &str,
        features: impl Iterator<Item = Value>,
    ) -> io::Result<()> {
        match self.is_geopackage {
            true => GeoPackage::new(&self.crs)?.with_layer(name, Geometry::Point, features)?.write(out),
            false => self.write_geojson(out, features),
        }
    }

    fn write_geojson(&self, out: &mut dyn Write, features: impl Iterator<Item = Value>) -> io::Result<()> {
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
        let nodes = self.network.nodes().map(|(node, _)| self.node(node, at_node(node)));
        if !self.is_geopackage {
            return self.write_geojson(out, links.chain(nodes));
        }
        let package = GeoPackage::new(&self.crs)?.with_layer("links", Geometry::Line, links)?;
        package.with_layer("nodes", Geometry::Point, nodes)?.write(out)
    }

    pub fn write_notes(&self, out: &mut dyn Write, notes: &Notes) -> io::Result<()> {
        let features = notes.by_topic.iter().flat_map(|(topic, of_topic)| {
            let (code, class, _) = topic.describe();
            of_topic.iter().map(move |note| {
                let properties = json!({"class": class.name(), "code": code, "id": note.id, "detail": note.detail});
                json!({"type": "Feature", "properties": properties, "geometry": self.point(notes.position(note))})
            })
        });
        self.write_points(out, "notes", features)
    }
}

/// The model's values all start with `leat_`, so that they replace no attribute and read back first.
fn feature(id: &str, geometry: Value, original: Option<&RawValue>, model: Properties, results: Properties) -> Value {
    let mut properties: Map<String, Value> =
        original.and_then(|text| serde_json::from_str(text.get()).ok()).unwrap_or_default();
    properties.retain(|key, _| !key.starts_with("leat_"));
    // GDAL takes `fid` as the key of a layer, and each of the layers that were imported may count from 1.
    if let Some(fid) = properties.keys().find(|key| key.eq_ignore_ascii_case("fid")).cloned() {
        let value = properties.shift_remove(&fid).unwrap_or_default();
        properties.insert(unused_name("original_fid", |name| properties.contains_key(name)), value);
    }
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
