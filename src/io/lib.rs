//! Reads and writes leat's files, and converts their units to and from SI.
//!
//! Use it through the package `leat`, whose API is stable. The rest serves leat's other crates.

// The neutral table and the readers of values have parts that only the GIS import uses.
#![cfg_attr(not(feature = "gis"), allow(dead_code, unused_imports))]

pub mod catalogue;
mod cells;
pub(crate) mod context;
pub mod currency;
pub mod encoding;
pub mod files;
mod foreign_json;
#[cfg(feature = "gis")]
pub mod gis;
mod headings;
pub mod hydrants;
mod inp;
#[cfg(feature = "gis")]
mod jaltantra;
pub mod logger;
pub mod native;
mod neatwork;
pub mod number;
mod numeral;
mod origin;
pub mod output;
pub mod pipe_catalogue;
pub mod pump_catalogue;
#[cfg(feature = "gis")]
pub mod recognition;
mod survey;
mod table;
pub mod tariff;
pub(crate) mod text;
mod timestamp;
pub mod units;
pub mod weather;
#[cfg(not(feature = "gis"))]
mod without_gis;
mod wntr;

use std::path::Path;

pub use self::context::Context;
pub use self::files::{Files, MemoryFiles, Reader};
#[cfg(feature = "gis")]
use self::gis::document as layers;
pub use self::table::TableFile;
#[cfg(not(feature = "gis"))]
use self::without_gis as layers;
use leat_core::network::Network;
use leat_core::{Error, Problem, Result, Warning};

/// A network, with all else that its file said.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Document {
    /// The network. It has passed every check.
    pub network: Network,
    /// What was assumed or ignored in reading it, and what looks like a slip.
    pub warnings: Vec<Warning>,
    /// The path that it was read from, or the name that its text was given. Empty if it was built in memory.
    #[doc(hidden)]
    pub name: String,
    /// The faults in its rows of water quality, which are errors only if an analysis is asked for.
    #[doc(hidden)]
    pub quality_faults: Vec<Problem>,
    pub(crate) carried: inp::Carried,
    #[doc(hidden)]
    pub origin: origin::Origin,
    #[doc(hidden)]
    pub recovery: Option<native::StudySettings>,
    #[doc(hidden)]
    pub village: Option<native::design::village::VillageSection>,
    #[doc(hidden)]
    pub sizing: Option<pipe_catalogue::SizingTerms>,
}

impl From<Network> for Document {
    fn from(network: Network) -> Self {
        Self {
            network,
            warnings: Vec::new(),
            name: String::new(),
            quality_faults: Vec::new(),
            carried: inp::Carried::default(),
            origin: origin::Origin::default(),
            recovery: None,
            village: None,
            sizing: None,
        }
    }
}

/// How much of a file is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// The map and the sections that change no result may be left out.
    Hydraulics,
    Whole,
}

/// Reads a network from native JSON, an EPANET `.inp` file, WNTR's JSON, a survey sheet, a NeatWork survey, a
/// JalTantra project or one GIS file, whatever its encoding.
///
/// # Errors
/// Lists every fault in the file, each with its line.
pub fn load(path: impl AsRef<Path>) -> Result<Document> {
    Context::default().load(path)
}

/// A path's extension in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether a file of this name is written as GIS layers.
pub fn is_layer_path(path: &Path) -> bool {
    matches!(extension(path).as_str(), "geojson" | "gpkg")
}

/// Whether a file of this name holds a table. The name of a sheet may follow a `#`.
fn is_table_path(path: &Path) -> bool {
    let extension = extension(path);
    matches!(extension.split('#').next(), Some("csv" | "tsv" | "xlsx" | "xlsm" | "xlsb" | "xls" | "ods"))
}

impl Document {
    #[doc(hidden)]
    pub fn load(path: &Path, detail: Detail, context: &Context<'_>) -> Result<Self> {
        if ["shp", "gpkg", "gpx", "kml", "kmz", "zip"].contains(&extension(path).as_str()) {
            return layers::load(path, context).map(|document| document.named(&path.display().to_string()));
        }
        if is_table_path(path) {
            return Self::load_table(path, context);
        }
        let text::Decoded { text, code_page, warning } = context.decode(path)?;
        let mut document = Self::read(&path.display().to_string(), &text, detail, context)?;
        document.carried.encoding = document.carried.encoding.or(code_page);
        document.warnings.splice(..0, warning);
        Ok(document)
    }

    /// Reads a survey sheet, or JalTantra's workbook.
    fn load_table(path: &Path, context: &Context<'_>) -> Result<Self> {
        let mut warnings = Vec::new();
        let file = context.read_tables(path, &mut warnings)?;
        #[cfg(feature = "gis")]
        if let Some(project) = jaltantra::read_workbook(&file) {
            return Ok(project?.named(file.name()));
        }
        let mut document = match file.text() {
            Some(text) => Self::read(file.name(), text, Detail::Whole, context)?,
            None => survey::read(&file)?.named(file.name()),
        };
        document.warnings.splice(..0, warnings);
        Ok(document)
    }

    /// Reads the text of any file that [`load`] reads. `name` stands for it in messages.
    ///
    /// # Errors
    /// Lists every fault in the text, each with its line.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::read(name, text.trim_start_matches('\u{feff}'), Detail::Whole, &Context::default())
    }

    fn read(name: &str, text: &str, detail: Detail, context: &Context<'_>) -> Result<Self> {
        let is_json = native::starts_with_object(text)
            || matches!(extension(Path::new(name)).as_str(), "json" | "geojson" | "geojsonl" | "js");
        let document = match is_json {
            false if neatwork::is_survey(text) || extension(Path::new(name)) == "tpo" => neatwork::read(name, text),
            #[cfg(feature = "gis")]
            false if jaltantra::is_project(text) => jaltantra::read_xml(name, text),
            false if is_table_path(Path::new(name)) && !text.contains("[JUNCTIONS]") => {
                survey::read(&TableFile::of_text(name, text))
            }
            false => inp::read(name, text, detail),
            true if foreign_json::is_layer(text) => layers::read(name, text, context),
            true if wntr::is_model(text) => wntr::read(name, text),
            true => native::read(name, text),
        }?;
        Ok(document.named(name))
    }

    /// Gives what has just been read its name, and the warnings of what looks like a slip.
    fn named(mut self, name: &str) -> Self {
        self.name = name.into();
        self.warnings.extend(self.network.slips());
        self
    }

    /// Refuses a network that its import left incomplete.
    #[doc(hidden)]
    pub fn load_complete(path: &Path, detail: Detail, context: &Context<'_>) -> Result<Self> {
        let document = Self::load(path, detail, context)?;
        document.origin.require_complete(&path.display().to_string(), &[]).map(|()| document)
    }

    /// A copy of all but its network.
    #[doc(hidden)]
    pub fn with_network(&self, network: Network) -> Self {
        Self {
            network,
            warnings: self.warnings.clone(),
            name: self.name.clone(),
            quality_faults: self.quality_faults.clone(),
            carried: self.carried.clone(),
            origin: self.origin.clone(),
            recovery: self.recovery.clone(),
            village: self.village.clone(),
            sizing: self.sizing.clone(),
        }
    }

    /// Says which coordinate system the positions are in.
    #[doc(hidden)]
    pub fn set_crs(&mut self, name: Option<&str>) -> Result<()> {
        if let Some(name) = name {
            self.network.crs = Some(layers::crs_name(name).map_err(|message| Error::at("crs", message))?);
        }
        Ok(())
    }

    /// The text of its native file.
    #[doc(hidden)]
    pub fn to_json(&self) -> Result<String> {
        self.network.validate()?;
        let mut text = Vec::new();
        native::write(self, &mut text).map_err(|error| Error::input(error.to_string()))?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// Writes a `.json`, `.inp`, `.geojson` or `.gpkg` file, whole or not at all, and returns what had to be
    /// changed to fit the format.
    ///
    /// # Errors
    /// If the network makes no sense, the format cannot hold it, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        self.network.validate()?;
        if let Some(crs) = &self.network.crs {
            layers::crs_name(crs).map_err(|message| Error::at("crs", message))?;
        }
        let write = |bytes: &[u8]| output::write_whole(path, |out| out.write_all(bytes));
        match extension(path).as_str() {
            "json" => output::write_whole(path, |out| native::write(self, out)).map(|()| Vec::new()),
            "inp" => inp::write(self).and_then(|(bytes, warnings)| write(&bytes).map(|()| warnings)),
            "geojson" | "gpkg" => layers::save(self, path),
            _ => Err(Error::at(path.display(), "a network is written as .json, .inp, .geojson or .gpkg")),
        }
    }
}
