//! The settings of an import, and its run.

use std::borrow::Cow;
use std::path::Path;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Import;
use crate::Settings;
use leat_core::{Result, Warning};
use leat_io::Context;
use leat_io::gis::mapping::{Mapping, Supply};
use leat_io::{files, gis, native, output};

/// How GIS layers become a network. Whatever is left out is guessed.
///
/// Its JSON form is the mapping file. The keys that have no method here, such as `layers.pipes.units.diameter`, are
/// set with [`Settings::with`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ImportSettings {
    mapping: Mapping,
    /// The warnings from reading the mapping file.
    #[serde(skip)]
    warnings: Vec<Warning>,
}

impl Default for ImportSettings {
    fn default() -> Self {
        Self::of(Mapping::default())
    }
}

impl JsonSchema for ImportSettings {
    fn schema_name() -> Cow<'static, str> {
        Mapping::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Mapping::json_schema(generator)
    }
}

impl Settings for ImportSettings {
    fn merged(self, changes: &Value, source: &str) -> Result<Self> {
        Ok(Self { mapping: native::changed(&self.mapping, changes, source)?, ..self })
    }
}

impl ImportSettings {
    pub(super) fn of(mapping: Mapping) -> Self {
        Self { mapping: mapping.with_format_and_version(), warnings: Vec::new() }
    }

    /// Reads a mapping file. The path of its terrain model is relative to that file.
    ///
    /// # Errors
    /// If the file cannot be read, or has an unknown key or an unsuitable value.
    pub fn load(path: impl AsRef<Path>, context: &Context<'_>) -> Result<Self> {
        let (path, mut warnings) = (path.as_ref(), Vec::new());
        let mut mapping = Mapping::read(&path.display().to_string(), &context.read_text(path, &mut warnings)?)?;
        mapping.move_terrain(|tile| files::beside(path, tile));
        Ok(Self { warnings, ..Self::of(mapping) })
    }

    /// Writes a mapping file to the disk. In a file outside the working folder, the terrain model's path is absolute.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, mut mapping) = (path.as_ref(), self.mapping.clone().with_format_and_version());
        let is_elsewhere = path.parent().is_some_and(|folder| !folder.as_os_str().is_empty());
        if is_elsewhere {
            mapping
                .move_terrain(|tile| std::path::absolute(tile).map_or(tile.into(), |tile| tile.display().to_string()));
        }
        output::write_whole(path, |out| writeln!(out, "{:#}", serde_json::json!(mapping)))
    }

    /// Names the coordinate system of the layers that declare none: an EPSG code, a PROJ string, `local` or `local-ft`.
    #[must_use]
    pub fn with_crs(mut self, name: impl Into<String>) -> Self {
        self.mapping.crs = Some(name.into());
        self
    }

    /// Joins pipe ends that are within this many metres of each other, or of another pipe. The default is 0.1 m.
    #[must_use]
    pub fn with_tolerance(mut self, metres: f64) -> Self {
        self.mapping.tolerance = Some(metres.into());
        self
    }

    /// Puts valves and other points on a pipe that is within this many metres. The default is 2 m.
    #[must_use]
    pub fn with_point_tolerance(mut self, metres: f64) -> Self {
        self.mapping.point_tolerance = Some(metres.into());
        self
    }

    /// Takes missing elevations from a GeoTIFF or an ASCII grid of ground levels.
    #[must_use]
    pub fn with_terrain(self, path: impl AsRef<Path>) -> Self {
        self.with_terrain_tiles(&[path])
    }

    /// Takes missing elevations from a terrain model in several files. Where they overlap, the earlier counts.
    #[must_use]
    pub fn with_terrain_tiles(mut self, paths: &[impl AsRef<Path>]) -> Self {
        self.mapping.terrain = Some(paths.iter().map(|path| path.as_ref().display().to_string()).collect());
        self
    }

    /// Gives one ground level, in metres, to the nodes that have no other.
    #[must_use]
    pub fn with_elevation(mut self, metres: f64) -> Self {
        self.mapping.elevation = Some(metres.into());
        self
    }

    /// Shares a demand in m³/s among the pipes by length, on top of any demands in the layers.
    #[must_use]
    pub fn with_total_demand(mut self, flow: f64) -> Self {
        self.mapping.total_demand = Some(flow.into());
        self
    }

    /// Gives a demand in m³/s to each tap or customer that states none.
    #[must_use]
    pub fn with_customer_demand(mut self, flow: f64) -> Self {
        self.mapping.customer_demand = Some(flow.into());
        self
    }

    /// Multiplies every demand. The default is 1.
    #[must_use]
    pub fn with_demand_multiplier(mut self, factor: f64) -> Self {
        self.mapping.demand_multiplier = Some(factor);
        self
    }

    /// Adds a source at a node. Its head is in metres; with none, the water stands at ground level.
    #[must_use]
    pub fn with_source_at(self, node: impl Into<String>, head: Option<f64>) -> Self {
        self.with_source(Supply { node: Some(node.into()), near: None, head: head.map(Into::into) })
    }

    /// Adds a source at the node nearest to a point, which is in the coordinates of the pipes.
    /// Its head is in metres; with none, the water stands at ground level.
    #[must_use]
    pub fn with_source_near(self, x: f64, y: f64, head: Option<f64>) -> Self {
        self.with_source(Supply { node: None, near: Some([x, y]), head: head.map(Into::into) })
    }

    fn with_source(mut self, source: Supply) -> Self {
        self.mapping.sources.get_or_insert_default().push(source);
        self
    }

    /// How each layer would be read. It serves to correct the settings where the import itself fails.
    #[doc(hidden)]
    pub fn describe_layers(
        &self,
        layers: &[impl AsRef<Path>],
        context: &Context<'_>,
    ) -> Result<Vec<gis::LayerSummary>> {
        gis::describe_layers(layers, &self.mapping, context)
    }

    /// Imports the layers in these files, in any order. They may be Shapefiles, GeoPackages, GeoJSON, Esri JSON, KML,
    /// GPX, CSV files or spreadsheets, loose or zipped, or else one WNTR model.
    ///
    /// Layers that lack a source, demands or elevations still import; see [`Import::is_complete`].
    ///
    /// # Errors
    /// If a file cannot be read, there are no pipes, a setting does not fit the layers, or the job is cancelled.
    pub fn run(&self, layers: &[impl AsRef<Path>], context: &Context<'_>) -> Result<Import> {
        Ok(Import::new(gis::convert(layers, self.mapping.clone(), context)?, self.warnings.clone()))
    }
}
