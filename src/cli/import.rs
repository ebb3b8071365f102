//! `leat import`.

use std::path::PathBuf;

use serde_json::Value;

use super::input::{Encoding, run_job};
use super::output::{self, Units, path_ending_in};
use super::{assignment, hints, quantity};
use leat_core::Result;
use leat_io::Context;
use leat_io::native::values::{Flow, Length};
use leat_report::Outcome;
use leat_studies::Settings;
use leat_studies::import::ImportSettings;

/// Make a network from GIS layers: Shapefile, GeoPackage, GeoJSON, KML, GPX, CSV and others
#[derive(clap::Args)]
#[command(
    after_help = "Example: leat import pipes.geojson valves.geojson --terrain ground.tif --demand 12L/s -o town.json"
)]
pub(super) struct Import {
    /// The files of the layers, in any order
    #[arg(required = true, value_name = "LAYER")]
    layers: Vec<PathBuf>,
    /// Write the network: .json, .inp, .geojson or .gpkg
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["json", "inp", "geojson", "gpkg"]))]
    output: Option<PathBuf>,
    /// Write every assumption and repair as a layer of points: .geojson or .gpkg
    #[arg(long, value_name = "FILE", value_parser = path_ending_in(&["geojson", "json", "gpkg"]))]
    notes: Option<PathBuf>,
    /// Write the mapping with every guess filled in, to edit and use again
    #[arg(long, value_name = "FILE.json", value_parser = path_ending_in(&["json"]))]
    write_mapping: Option<PathBuf>,
    /// Write the whole report, with its map
    #[arg(long, value_name = "FILE.html", value_parser = path_ending_in(&["html", "htm"]))]
    report: Option<PathBuf>,
    #[command(flatten)]
    format: output::TableOrJson,
    #[command(flatten)]
    settings: SettingFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What the layers leave out")]
struct SettingFlags {
    /// A mapping file. These flags override it
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// For layers that declare none: an EPSG code, a PROJ string, local or local-ft
    #[arg(long, value_name = "SYSTEM")]
    crs: Option<String>,
    /// Join pipe ends this near each other or another pipe [default: 0.1m]
    #[arg(long, value_name = "LENGTH", value_parser = quantity::<Length>("0.1m"))]
    tolerance: Option<Length>,
    /// Put valves and other points on a pipe this near [default: 2m]
    #[arg(long, value_name = "LENGTH", value_parser = quantity::<Length>("2m"))]
    point_tolerance: Option<Length>,
    /// A GeoTIFF or an ASCII grid of ground levels. Repeat it for each tile
    #[arg(long, value_name = "FILE")]
    terrain: Vec<String>,
    /// One flat ground level, for the nodes that have no other
    #[arg(long, value_name = "LENGTH", value_parser = quantity::<Length>("120m"), allow_hyphen_values = true)]
    elevation: Option<Length>,
    /// A total to share among the pipes by length, such as 12L/s
    #[arg(long, value_name = "FLOW", value_parser = quantity::<Flow>("12L/s"))]
    demand: Option<Flow>,
    /// Of each tap or customer that states none, such as 500L/d
    #[arg(long, value_name = "FLOW", value_parser = quantity::<Flow>("500L/d"))]
    customer_demand: Option<Flow>,
    /// Multiplies every demand
    #[arg(long, value_name = "FACTOR", value_parser = super::number)]
    demand_multiplier: Option<f64>,
    /// A source, as NODE=HEAD or X,Y=HEAD. With no head it is at ground level
    #[arg(long, value_name = "PLACE[=HEAD]", value_parser = source, allow_hyphen_values = true)]
    source: Vec<SourceFlag>,
    /// Change any key of the mapping, such as layers.pumps.units.flow=m3/h
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
    #[arg(from_global)]
    encoding: Encoding,
}

/// A node or a point, and perhaps a head in metres.
#[derive(Clone)]
struct SourceFlag {
    place: String,
    head: Option<f64>,
}

fn source(text: &str) -> Result<SourceFlag, String> {
    let (place, head) = text.rsplit_once('=').map_or((text, None), |(place, head)| (place, Some(head)));
    let head = head.map(quantity::<Length>("120m")).transpose()?;
    Ok(SourceFlag { place: place.into(), head: head.map(Into::into) })
}

impl SourceFlag {
    fn add_to(&self, settings: ImportSettings) -> ImportSettings {
        match self.place.split_once(',').map(|(x, y)| (x.trim().parse(), y.trim().parse())) {
            Some((Ok(x), Ok(y))) => settings.with_source_near(x, y, self.head),
            _ => settings.with_source_at(&self.place, self.head),
        }
    }
}

impl SettingFlags {
    fn settings(&self, context: &Context<'_>) -> Result<ImportSettings> {
        let mut settings = match &self.mapping {
            Some(path) => ImportSettings::load(path, context)?,
            None => ImportSettings::default(),
        };
        if let Some(name) = &self.crs {
            settings = settings.with_crs(name);
        }
        if let Some(Length(metres)) = self.tolerance {
            settings = settings.with_tolerance(metres);
        }
        if let Some(Length(metres)) = self.point_tolerance {
            settings = settings.with_point_tolerance(metres);
        }
        if !self.terrain.is_empty() {
            settings = settings.with_terrain_tiles(&self.terrain);
        }
        if let Some(Length(metres)) = self.elevation {
            settings = settings.with_elevation(metres);
        }
        if let Some(Flow(flow)) = self.demand {
            settings = settings.with_total_demand(flow);
        }
        if let Some(Flow(flow)) = self.customer_demand {
            settings = settings.with_customer_demand(flow);
        }
        if let Some(factor) = self.demand_multiplier {
            settings = settings.with_demand_multiplier(factor);
        }
        if !self.source.is_empty() {
            // These sources replace those of the file.
            settings = settings.with("sources", Value::Null)?;
        }
        for source in &self.source {
            settings = source.add_to(settings);
        }
        self.set.iter().try_fold(settings, |settings, changes| settings.merged(changes, "--set"))
    }
}

impl Import {
    pub fn run(self, units: Units) -> Result<()> {
        let outputs = [&self.output, &self.notes, &self.write_mapping, &self.report].map(Option::as_deref);
        let mut import = run_job(self.settings.encoding, &outputs, |context| {
            self.settings.settings(context)?.run(&self.layers, context)
        })?;
        import.reword_warnings(hints::with_flag);
        if let Some(path) = &self.output {
            import.add_warnings(import.document().save(path)?);
        }
        if let Some(path) = &self.notes {
            import.save_notes(path)?;
        }
        if let Some(path) = &self.write_mapping {
            import.settings_used().save(path)?;
        }
        output::write_report(self.report.as_deref(), units, || import.report())?;
        output::tell_warnings(import.warnings_beside_summary(), units);
        if self.format.is_json {
            output::deliver(None, |out| import.write_json(out))?;
        } else {
            output::print_page(import.summary(), units)?;
            hints::tell_for(import.needs().iter().map(|need| need.message.as_str()));
        }
        // The process is about to end, and freeing a large network takes time.
        std::mem::forget(import);
        Ok(())
    }
}
