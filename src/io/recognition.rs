//! Tells what a file is, for a user who has not said. The readers themselves decide, so a file that is recognised can
//! be read.

use std::path::Path;

use serde::Serialize;

use crate::gis::mapping::Mapping;
use crate::gis::{self, LayerSummary};
use crate::{Context, Document, TableFile, catalogue, extension, foreign_json, is_table_path};
use crate::{logger, pipe_catalogue, pump_catalogue, weather};
use leat_core::network::Network;
use leat_core::wording::{Units, clock, count, fixed, list};
use leat_core::{Code, Error, Problem, Result, Warning};

/// What a file can serve as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FileKind {
    /// A network that can be solved.
    Network,
    /// A network that has a design to come: its pipes have no bores, or it has the settings of a village.
    Survey,
    Layers,
    /// A file that only goes with another, such as a Shapefile's `.dbf`.
    Part,
    Terrain,
    Log,
    /// A price list of pipes.
    Prices,
    /// A catalogue of turbines.
    Machines,
    /// A catalogue of solar pumps.
    Pumps,
    Weather,
    /// A table that no reader knows by its headings, such as a list of hydrants.
    Table,
}

/// What was found in a file.
#[derive(Debug, Clone, Default)]
pub struct Finding {
    /// The likeliest first.
    pub kinds: Vec<FileKind>,
    /// What it holds, in a phrase.
    pub summary: String,
    /// Why it cannot be used, or cannot yet be solved.
    pub problems: Vec<Problem>,
    pub warnings: Vec<Warning>,
}

impl Finding {
    fn new(kind: FileKind, summary: impl Into<String>) -> Self {
        Self { kinds: vec![kind], summary: summary.into(), ..Self::default() }
    }
}

/// Finds what a file holds.
///
/// # Errors
/// If it is nothing that leat reads, with the faults that its likeliest reader found.
pub fn recognise(path: &Path, context: &Context<'_>) -> Result<Finding> {
    match extension(path).as_str() {
        ending if gis::reading::SIDECARS.contains(&ending) || is_metadata(path) => {
            Ok(Finding::new(FileKind::Part, "goes with the layer of the same name"))
        }
        "tif" | "tiff" | "asc" => Ok(Finding::new(FileKind::Terrain, "ground levels")),
        "inp" | "net" | "tpo" => network(path, context),
        "shp" | "gpkg" | "gpx" | "kml" | "kmz" | "zip" | "geojson" | "geojsonl" => layers(path, context),
        "json" | "js" if is_of_layers(&context.decode(path)?.text) => layers(path, context),
        "json" => network(path, context),
        "epw" | "db" => table(path, context),
        _ if is_table_path(path) => table(path, context),
        "txt" | "dat" | "prn" | "log" => table(path, context),
        // The reader of layers knows many formats that it cannot read, and says how to convert each.
        _ => network(path, context).or_else(|_| layers(path, context)).map_err(|error| match lacks_header(&error) {
            true => Error::input("this is no kind of file that leat reads"),
            false => error,
        }),
    }
}

/// An Esri service defines a layer's fields in a file of its own, which has no features.
fn is_of_layers(json: &str) -> bool {
    foreign_json::is_layer(json) || json.contains("\"geometryType\"") && !json.contains("\"leat-network\"")
}

/// ArcGIS and GDAL keep metadata in files such as `pipes.shp.xml`.
fn is_metadata(path: &Path) -> bool {
    extension(path) == "xml" && ["shp", "aux"].contains(&extension(&path.with_extension("")).as_str())
}

fn network(path: &Path, context: &Context<'_>) -> Result<Finding> {
    let Document { network, mut warnings, origin, village, .. } = context.load(path)?;
    let lacks = |code: &str| origin.needs.iter().any(|need| need.code == code);
    let kinds = match (lacks("diameters") || village.is_some(), lacks("diameters")) {
        (_, true) => vec![FileKind::Survey],
        (true, _) => vec![FileKind::Survey, FileKind::Network],
        _ => vec![FileKind::Network],
    };
    let needs =
        origin.needs.iter().filter(|need| !lacks("diameters") || !["diameters", "demands"].contains(&&*need.code));
    let problems = needs.map(|need| Problem::new(format!("it needs {}", need.message))).collect();
    warnings.retain(|warning| !warning.is(Code::Incomplete));
    warnings.extend(network.unreachable());
    Ok(Finding { kinds, summary: describe_network(&network), problems, warnings })
}

fn describe_network(network: &Network) -> String {
    let size = format!("{} and {}", count(network.nodes.len(), "node"), count(network.links.len(), "link"));
    match network.times.duration {
        0 => size,
        seconds if seconds % 3600 == 0 => format!("{size}, over {}", count((seconds / 3600) as usize, "hour")),
        seconds => format!("{size}, over {}", clock(seconds)),
    }
}

fn layers(path: &Path, context: &Context<'_>) -> Result<Finding> {
    let layers = gis::describe_layers(&[path], &Mapping::default(), context)?;
    let describe = |layer: &LayerSummary| match layer.role.as_str() {
        "ignored" => format!("{} of no known kind", rows(layer.rows)),
        role => format!("{} of {}", rows(layer.rows), role.replace('_', " ")),
    };
    let parts: Vec<String> = layers.iter().map(describe).collect();
    let mut finding =
        Finding::new(FileKind::Layers, if parts.is_empty() { "no features".into() } else { list(&parts) });
    // A walked track is designed as it is. Any other layer is imported first, where its guesses can be checked.
    if extension(path) == "gpx" {
        finding.kinds.push(FileKind::Survey);
    }
    Ok(finding)
}

/// Tries each reader of tables. One that finds no header of its own has nothing to say of the file.
fn table(path: &Path, context: &Context<'_>) -> Result<Finding> {
    let file = context.read_tables(path, &mut Vec::new())?;
    let (name, text, weight) = (file.name(), file.text(), Units::STANDARD_WEIGHT);
    let is_model = text.is_some_and(|text| text.contains("[JUNCTIONS]"));
    let readers: [&dyn Fn() -> Option<Result<Finding>>; 7] = [
        &|| (is_table_path(path) || is_model).then(|| network(path, context)),
        &|| gis::reading::has_layers(&file).then(|| layers(path, context)),
        &|| {
            Some(
                catalogue::read(&file, weight)
                    .map(|(all, _)| Finding::new(FileKind::Machines, count(all.len(), "machine"))),
            )
        },
        &|| {
            Some(
                pump_catalogue::read(name, text?)
                    .map(|all| Finding::new(FileKind::Pumps, count(all.pumps.len(), "pump"))),
            )
        },
        &|| {
            Some(
                pipe_catalogue::read(&file, weight)
                    .map(|(all, _)| Finding::new(FileKind::Prices, count(all.sizes.len(), "size"))),
            )
        },
        &|| Some(weather::read(name, text?, Some(0.0)).map(|_| Finding::new(FileKind::Weather, "a year of sun"))),
        &|| log(&file, true).map(Ok),
    ];
    let (mut findings, mut fault) = (Vec::new(), None);
    for outcome in readers.iter().filter_map(|read| read()) {
        context.monitor.check()?;
        match outcome {
            Ok(finding) => findings.push(finding),
            Err(error) if lacks_header(&error) => {}
            Err(error) => _ = fault.get_or_insert(error),
        }
    }
    // A workbook may have a sheet of each kind, and a table of pipes may be a survey as well as a layer.
    let together = findings.into_iter().reduce(|mut first, other| {
        first.kinds.extend(other.kinds);
        Finding { summary: format!("{}; {}", first.summary, other.summary), ..first }
    });
    match (together.or_else(|| log(&file, false)), fault) {
        (Some(finding), _) => Ok(finding),
        (None, Some(fault)) => Err(fault),
        (None, None) => Ok(Finding::new(FileKind::Table, "its headings are not those of anything that leat knows")),
    }
}

fn lacks_header(error: &Error) -> bool {
    matches!(error, Error::Input(problems) if problems.iter().all(|problem| problem.message.starts_with("has no header row")))
}

/// Many tables have dates. With `needs_channel`, one is a log only if a heading also names a flow or a pressure.
fn log(file: &TableFile, needs_channel: bool) -> Option<Finding> {
    let listing = logger::list_columns(std::slice::from_ref(file), &Default::default());
    let is_log = listing.has_clock && (!needs_channel || listing.guesses.iter().any(|(key, _)| *key != "time"));
    let headings: Vec<&String> = listing.values.iter().filter(|name| listing.all.contains(name)).collect();
    is_log.then(|| Finding::new(FileKind::Log, format!("{} of {}", rows(listing.rows), list(&headings))))
}

fn rows(number: usize) -> String {
    if number == 1 { "1 row".into() } else { format!("{} rows", fixed(number as f64, 0)) }
}
