//! `leat import`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::input::Encoding;
use super::output::{self, Units, path_ending_in};
use super::{assignment, quantity};
use crate::Result;
use crate::formats::gis::export::LayerWriter;
use crate::formats::native::mapping::{Mapping, Supply};
use crate::formats::native::values::{Flow, Length};
use crate::formats::{gis, native};

/// Make a network from GIS layers: GeoJSON, Esri JSON or WNTR's JSON
#[derive(clap::Args)]
#[command(
    after_help = "Example: leat import pipes.geojson valves.geojson --terrain ground.tif --demand 12L/s -o town.json"
)]
pub(super) struct Import {
    /// The files of the layers, in any order
    #[arg(required = true, value_name = "LAYER")]
    layers: Vec<PathBuf>,
    /// Write the network: .json, .inp or .geojson
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["json", "inp", "geojson"]))]
    output: Option<PathBuf>,
    /// Write every assumption and repair as a layer of points
    #[arg(long, value_name = "FILE.geojson", value_parser = path_ending_in(&["geojson", "json"]))]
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
    facts: Facts,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What the layers leave out")]
struct Facts {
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
    /// A GeoTIFF of ground levels
    #[arg(long, value_name = "FILE")]
    terrain: Option<String>,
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
    source: Vec<Supply>,
    /// Change any key of the mapping, such as layers.pumps.units.flow=m3/h
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
    #[arg(from_global)]
    encoding: Encoding,
}

fn source(text: &str) -> Result<Supply, String> {
    let (place, head) = text.rsplit_once('=').map_or((text, None), |(place, head)| (place, Some(head)));
    let near = place.split_once(',').and_then(|(x, y)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]));
    Ok(Supply {
        node: near.is_none().then(|| place.into()),
        near,
        head: head.map(quantity::<Length>("120m")).transpose()?,
    })
}

impl Facts {
    fn mapping(self) -> Result<Mapping> {
        let mut mapping = Mapping::default();
        if let Some(path) = &self.mapping {
            mapping = Mapping::read(&path.display().to_string(), &self.encoding.read(path)?)?;
            mapping.terrain = mapping.terrain.map(|file| super::beside(path, &file));
        }
        let flags = json!(Mapping {
            crs: self.crs,
            tolerance: self.tolerance,
            point_tolerance: self.point_tolerance,
            terrain: self.terrain,
            total_demand: self.demand,
            customer_demand: self.customer_demand,
            demand_multiplier: self.demand_multiplier,
            sources: Some(self.source).filter(|sources| !sources.is_empty()),
            ..Mapping::default()
        });
        [&flags]
            .into_iter()
            .chain(&self.set)
            .try_fold(mapping, |mapping, changes| native::changed(&mapping, changes, "--set"))
    }
}

impl Import {
    pub fn run(self, units: Units) -> Result<()> {
        let (mapping_file, encoding) = (self.facts.mapping.clone(), self.facts.encoding);
        let mapping = self.facts.mapping()?;
        let others = [mapping_file.as_deref(), mapping.terrain.as_deref().map(Path::new)];
        let inputs: Vec<_> = self.layers.iter().map(|path| Some(path.as_path())).chain(others).collect();
        output::protect(
            &inputs,
            &[&self.output, &self.notes, &self.write_mapping, &self.report].map(Option::as_deref),
        )?;

        let read = |path: &PathBuf| Ok((path.display().to_string(), encoding.read(path)?));
        let files: Vec<(String, String)> = self.layers.iter().map(read).collect::<Result<_>>()?;
        let files: Vec<(&str, &str)> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        let mut import = gis::import(&files, mapping)?;

        let mut told = import.notes.warnings.clone();
        if let Some(path) = &self.output {
            let changes = import.document.save(path)?;
            told.extend(changes.iter().cloned());
            import.document.warnings.extend(changes);
        }
        if let Some(path) = &self.notes {
            let writer = LayerWriter::new(&import.document.network, &import.document.origin)?;
            output::deliver(Some(path), |out| writer.write_notes(out, &import.notes))?;
        }
        if let Some(path) = &self.write_mapping {
            // The file may be written to another folder than the one that this path starts from.
            let absolute =
                |file: &String| std::path::absolute(file).map_or(file.clone(), |path| path.display().to_string());
            let is_here = path.parent().is_none_or(|folder| folder.as_os_str().is_empty());
            import.mapping.terrain = import.mapping.terrain.map(|file| if is_here { file } else { absolute(&file) });
            output::deliver(Some(path), |out| out.write_all(import.mapping.to_text().as_bytes()))?;
        }
        output::write_report(self.report.as_deref(), units, || import.page(true))?;
        output::tell_warnings(&told, units);
        match self.format.is_json {
            true => output::deliver(None, |out| import.write_json(out))?,
            false => output::print_page(import.page(false), units)?,
        }
        std::mem::forget(import);
        Ok(())
    }
}
