//! GIS layers: from an export to a network, and back onto a map.
//!
//! An import reads the layers, guesses what the mapping leaves out, brings them onto one plane,
//! joins them into a graph, builds the network, and looks it over. Each step adds to the notes.

mod assets;
mod build;
mod crs;
pub(crate) mod export;
mod frame;
mod guess;
mod infoworks;
mod materials;
mod measure;
mod notes;
mod origin;
mod planar;
mod reading;
mod review;
mod terrain;
mod topology;
mod vocabulary;

use serde::Serialize;

pub(crate) use crs::Crs;
pub(crate) use notes::{Class, Notes};
pub(crate) use origin::{Need, Origin};
pub(super) use reading::plain_json;
pub(crate) use review::Piece;

use super::Document;
use super::native::mapping::{Mapping, Role, word};
use super::native::values::Length;
use crate::{Error, Result, Warning};
use topology::{Graph, Tolerances};

pub(crate) struct Import {
    /// Its warnings count all the notes but the repairs.
    pub document: Document,
    /// With every guess written in.
    pub mapping: Mapping,
    pub layers: Vec<LayerSummary>,
    /// The longest first.
    pub pieces: Vec<Piece>,
    pub notes: Notes,
}

#[derive(Debug, Serialize)]
pub(crate) struct LayerSummary {
    pub name: String,
    pub role: String,
    pub rows: usize,
    pub fields: Vec<FieldSummary>,
}

#[derive(Debug, Serialize)]
pub(crate) struct FieldSummary {
    pub field: String,
    pub column: String,
    pub unit: Option<String>,
    /// How the unit is known.
    pub unit_from: Option<&'static str>,
}

/// Whether a text is GIS data, by the keys that it has.
pub(super) fn is_layer(text: &str) -> bool {
    let has = |key: &str| memchr::memmem::find(text.as_bytes(), key.as_bytes()).is_some();
    (has("\"features\"") || has("\"geometry\"")) && !has("\"leat-network\"")
}

fn tolerances(mapping: &mut Mapping) -> Result<Tolerances> {
    let settle =
        |given: &mut Option<Length>, usual: f64, name: &str, most: f64| match given.get_or_insert(Length(usual)).0 {
            metres if (0.0..=most).contains(&metres) => Ok(metres),
            _ => Err(Error::at(name, format!("must be from 0 to {most} m"))),
        };
    let line = settle(&mut mapping.tolerance, 0.1, "the tolerance", 100.0)?;
    let point = settle(&mut mapping.point_tolerance, line.max(2.0), "the point tolerance", 1000.0)?;
    Ok(Tolerances { line, point, reach: settle(&mut mapping.reach, 300.0, "the reach", 1e6)? })
}

fn check_demands(mapping: &Mapping) -> Result<()> {
    let flows = [("the total demand", mapping.total_demand), ("a customer's demand", mapping.customer_demand)];
    match flows.into_iter().find(|(_, flow)| flow.is_some_and(|flow| !(0.0..=1e6).contains(&flow.0))) {
        Some((name, _)) => Err(Error::at(name, "must be from 0 to a million m³/s")),
        None => Ok(()),
    }
}

/// Imports files, each given by its name and its text.
pub(crate) fn import(files: &[(&str, &str)], mut mapping: Mapping) -> Result<Import> {
    check_demands(&mapping)?;
    if mapping.service_diameter.is_some_and(|bore| !(0.001..=1.0).contains(&bore.0)) {
        return Err(Error::at("service_diameter", "must be from 1 to 1000 mm"));
    }
    let (tolerances, mut notes) = (tolerances(&mut mapping)?, Notes::default());
    if let [(name, text)] = files
        && super::wntr::is_model(text)
    {
        return Import::of_model(super::wntr::read(name, text)?, mapping);
    }
    let texts: Vec<_> = files.iter().map(|(_, text)| reading::plain_json(text)).collect();
    let mut layers: Vec<reading::Layer<'_>> = Vec::new();
    for ((name, _), text) in files.iter().zip(&texts) {
        let found = reading::layers(name, text)?;
        if found.iter().any(|layer| layer.is_truncated) {
            let message = format!(
                "{name} is a truncated download: the server had more features than it sent. Fetch the other pages too"
            );
            notes.warn("truncated_download", message);
        }
        for mut layer in found.into_iter().flat_map(guess::separate) {
            layer.name = crate::network::unused_name(&layer.name, |name| layers.iter().any(|other| other.name == name));
            layers.push(layer);
        }
    }
    let mut plans = guess::plan(layers, &mapping, &mut notes)?;
    let no_pipes =
        || Error::input("there are no pipes to import. Add the layer of pipes, or give one that role in the mapping");
    plans.first().filter(|plan| plan.role == Role::Pipes).ok_or_else(no_pipes)?;
    let frame = frame::Frame::place(&mut plans, mapping.crs.as_deref(), &mut notes)?;
    let is_us = guess::complete_units(&mut plans, frame.crs.is_in_feet(), frame.is_in_usa(), &mut notes)?;
    let assets = assets::extract(&mut plans, &mut notes)?;
    let graph = Graph::of(&assets, tolerances, &mut notes);
    graph.edges.first().ok_or_else(no_pipes)?;

    let pipes = &graph.index_of_pipes(&assets);
    let drawing = build::Drawing {
        plans: &plans,
        assets: &assets,
        graph: &graph,
        pipes,
        frame: &frame,
        mapping: &mapping,
        tolerances,
        is_us,
    };
    let (network, mut origin) = build::network(drawing, &mut notes)?;
    let pieces = review::review(drawing, &network, &mut notes);
    for note in notes.by_topic.values_mut().flatten() {
        note.at = note.at.map(|at| frame.position(at));
    }
    let filled = notes.by_topic.iter().map(|(topic, notes)| (topic.describe(), notes.len()));
    origin.filled = filled
        .filter(|((_, class, _), _)| *class == Class::Filled)
        .map(|((code, ..), count)| (code.into(), count))
        .collect();
    notes.warnings.extend(origin.unserved_warning());
    let warnings: Vec<Warning> = (origin.unmet_needs())
        .chain(notes.warnings.iter().cloned())
        .chain(notes.counted(|class| class != Class::Repair))
        .collect();
    let layers = plans.iter().map(summary).collect();
    mapping.layers = Some(plans.into_iter().map(|plan| (plan.layer.name, plan.mapping)).collect());
    Ok(Import { document: Document { warnings, origin, ..network.into() }, mapping, layers, pieces, notes })
}

impl Import {
    /// A finished model, which needs no mapping but its coordinate system.
    fn of_model(mut document: Document, mapping: Mapping) -> Result<Self> {
        let mut rest = Mapping { crs: None, format: None, version: None, ..mapping.clone() };
        (rest.tolerance, rest.point_tolerance, rest.reach) = (None, None, None);
        if serde_json::json!(rest) != serde_json::json!({}) {
            return Err(Error::input(
                "a WNTR model is complete, so of the mapping and the flags only --crs applies to it",
            ));
        }
        document.set_crs(mapping.crs.as_deref())?;
        let (pieces, _) = review::pieces(&document.network, |_| true);
        let notes = Notes { warnings: document.warnings.clone(), ..Notes::default() };
        Ok(Self { document, mapping, layers: Vec::new(), pieces, notes })
    }
}

fn summary(plan: &guess::Plan<'_>) -> LayerSummary {
    let fields = plan.columns.iter().map(|(field, &column)| FieldSummary {
        field: word(field),
        column: plan.layer.table.headings[column].clone(),
        unit: plan.mapping.units.as_ref().and_then(|units| units.get(field)).filter(|unit| !unit.is_empty()).cloned(),
        unit_from: plan.grounds.get(field).copied(),
    });
    LayerSummary {
        name: plan.layer.name.clone(),
        role: word(plan.role),
        rows: plan.layer.table.rows.len(),
        fields: fields.collect(),
    }
}
