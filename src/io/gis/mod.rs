//! GIS layers: from an export to a network, and back onto a map.
//!
//! An import reads the layers, guesses what the mapping leaves out, brings them onto one plane,
//! joins them into a graph, builds the network, and looks it over. Each step adds to the notes.

mod assets;
mod build;
mod crs;
pub(crate) mod document;
pub mod export;
mod frame;
mod ground;
mod guess;
mod infoworks;
pub mod mapping;
mod materials;
mod measure;
mod notes;
mod planar;
pub(crate) mod reading;
mod review;
mod summary;
mod terrain;
mod topology;
mod vocabulary;
mod wall;

use std::path::Path;
use std::sync::LazyLock;

pub use crate::origin::{Need, Origin};
pub use crs::Crs;
pub use guess::Certainty;
pub use notes::{Class, Notes};
pub(crate) use reading::xml;
pub use review::Piece;
pub use summary::{ColumnSample, FieldChoice, FieldSummary, LayerSummary};

use super::Document;
use super::context::Context;
use leat_core::network::unused_name;
use leat_core::wording::list;
use leat_core::{Code, Error, Result, Warning};
use mapping::{Mapping, Role};
use reading::{Layer, LayerFiles};
use topology::{Graph, Relief, Tolerances};

/// A network that was made from layers, and the record of how.
pub struct Conversion {
    /// Its warnings count all the notes but the repairs.
    pub document: Document,
    /// With every guess written in.
    pub mapping: Mapping,
    pub layers: Vec<LayerSummary>,
    /// The longest first.
    pub pieces: Vec<Piece>,
    pub notes: Notes,
}

/// Makes a network from the layers in some files.
pub fn convert(paths: &[impl AsRef<Path>], mapping: Mapping, context: &Context<'_>) -> Result<Conversion> {
    convert_files(LayerFiles::open(paths, context)?, mapping, context)
}

/// Judges the role and the columns of each layer as [`convert`] does, and goes no further.
pub fn describe_layers(
    paths: &[impl AsRef<Path>],
    mapping: &Mapping,
    context: &Context<'_>,
) -> Result<Vec<LayerSummary>> {
    let (mut files, notes) = (LayerFiles::open(paths, context)?, &mut Notes::default());
    let layers = separated(files.layers(context)?.0, mapping, notes);
    Ok(guess::plan(layers, mapping, notes)?.iter().map(LayerSummary::of).collect())
}

fn convert_files(mut files: LayerFiles<'_>, mut mapping: Mapping, context: &Context<'_>) -> Result<Conversion> {
    mapping.check_ranges()?;
    let tolerances = mapping.settle_tolerances()?;
    if let Some((name, text)) = files.only_json().filter(|(_, text)| super::wntr::is_model(text)) {
        let mut document = super::wntr::read(name, text)?;
        document.warnings.splice(..0, files.warnings);
        return Conversion::of_model(document, mapping);
    }
    let (layers, warnings) = files.layers(context)?;
    convert_layers(layers, mapping, tolerances, Notes { warnings, ..Notes::default() }, context)
}

/// Gives each kind of thing in a mixed layer a layer of its own, and each layer a name of its own.
fn separated<'a>(found: Vec<Layer<'a>>, mapping: &Mapping, notes: &mut Notes) -> Vec<Layer<'a>> {
    let mut truncated: Vec<&str> =
        found.iter().filter(|layer| layer.is_truncated).map(|layer| layer.table.name).collect();
    truncated.dedup();
    for file in truncated {
        let message = format!(
            "{file} is a truncated download: the server had more features than it sent. Fetch the other pages too"
        );
        notes.warn(Code::TruncatedDownload, message);
    }
    let mut layers: Vec<Layer<'_>> = Vec::new();
    let is_mapped = |layer: &Layer<'_>| mapping.layers.as_ref().is_some_and(|given| given.contains_key(&layer.name));
    for mut layer in
        found.into_iter().flat_map(|layer| if is_mapped(&layer) { vec![layer] } else { guess::separate(layer) })
    {
        layer.name = unused_name(&layer.name, |name| layers.iter().any(|other| other.name == name));
        layers.push(layer);
    }
    layers
}

/// The steps that are the same whatever format the layers came from.
fn convert_layers(
    layers: Vec<Layer<'_>>,
    mut mapping: Mapping,
    tolerances: Tolerances,
    mut notes: Notes,
    context: &Context<'_>,
) -> Result<Conversion> {
    let monitor = context.monitor;
    let layers = separated(layers, &mapping, &mut notes);
    let mut plans = guess::plan(layers, &mapping, &mut notes)?;
    let roles: Vec<String> =
        plans.iter().map(|plan| format!("{} as {}", plan.layer.name, mapping::word(plan.role))).collect();
    let no_pipes = || {
        let read = if roles.is_empty() { String::new() } else { format!(". The layers are read so: {}", list(&roles)) };
        Error::input(format!(
            "there are no pipes to import. Add the layer of pipes, or give one that role in the mapping{read}"
        ))
    };
    plans.first().filter(|plan| plan.role == Role::Pipes).ok_or_else(no_pipes)?;
    let frame = frame::Frame::place(&mut plans, mapping.crs.as_deref(), &mut notes, monitor)?;
    let is_us = guess::complete_units(&mut plans, frame.crs.is_in_feet(), frame.is_in_usa(), &mut notes)?;
    let assets = assets::extract(&mut plans, &mut notes, monitor)?;
    let ground = &ground::Ground::new(&mapping, &frame, &assets, is_us, context, &mut notes)?;
    let level_at = |point| ground.level_at(point);
    let relief = Relief { z_unit: ground.z_unit, ground: ground.terrain.is_some().then_some(&level_at) };
    let end_share = *mapping.end_share.get_or_insert(if guess::are_from_gusnet(&plans) { 0.1 } else { 0.0 });
    let tolerances = Tolerances { end_share, ..tolerances };
    let graph = Graph::of(&assets, relief, tolerances, &mut notes, monitor)?;
    graph.edges.first().ok_or_else(no_pipes)?;

    let pipes = LazyLock::new(|| graph.index_of_pipes(&assets));
    let drawing = build::Drawing {
        plans: &plans,
        assets: &assets,
        graph: &graph,
        pipes: &pipes,
        frame: &frame,
        ground,
        mapping: &mapping,
        tolerances,
        is_us,
        context,
    };
    // Building is mostly the work of one thread, and the search for near misses needs only the drawing.
    let mut misses = review::Misses::default();
    let (network, mut origin) = rayon::in_place_scope(|scope| {
        if !frame.is_schematic {
            scope.spawn(|_| misses = review::Misses::find(&graph, &assets, &pipes, tolerances));
        }
        build::network(drawing, &mut notes)
    })?;
    let pieces = review::review(drawing, &network, misses, &mut notes)?;
    // Freeing millions of small things takes a while, and need not hold up the caller.
    drop(pipes);
    rayon::spawn(move || drop((assets, graph)));
    notes.frame = Some(frame);
    let filled = notes.by_topic.iter().map(|(topic, notes)| (topic.describe(), notes.len()));
    origin.filled = filled
        .filter(|((_, class, _), _)| *class == Class::Filled)
        .map(|((code, ..), count)| (code.name().into(), count))
        .collect();
    notes.warnings.extend(origin.unserved_warning());
    let warnings: Vec<Warning> = (origin.unmet_needs())
        .chain(notes.warnings.iter().cloned())
        .chain(notes.counted(|class| class != Class::Repair))
        .collect();
    let layers = plans.iter().map(LayerSummary::of).collect();
    mapping.service_diameter = Some(mapping.service_diameter().into());
    mapping.demand_multiplier = Some(network.options.demand_multiplier);
    mapping.pattern_step.get_or_insert(network.times.pattern_step.into());
    mapping.layers = Some(plans.into_iter().map(|plan| (plan.layer.name, plan.mapping)).collect());
    Ok(Conversion { document: Document { warnings, origin, ..network.into() }, mapping, layers, pieces, notes })
}

impl Conversion {
    /// A finished model, which needs no mapping but its coordinate system.
    fn of_model(mut document: Document, mapping: Mapping) -> Result<Self> {
        let mut rest = Mapping { crs: None, format: None, version: None, ..mapping.clone() };
        (rest.tolerance, rest.point_tolerance, rest.reach, rest.relief) = (None, None, None, None);
        if serde_json::json!(rest) != serde_json::json!({}) {
            return Err(Error::input("a WNTR model is complete, so `crs` is the only setting that applies to it"));
        }
        document.set_crs(mapping.crs.as_deref())?;
        let (pieces, _) = review::pieces(&document.network, |_| true);
        let notes = Notes { warnings: document.warnings.clone(), ..Notes::default() };
        Ok(Self { document, mapping, layers: Vec::new(), pieces, notes })
    }
}
