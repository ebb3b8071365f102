//! The mapping file, which settles what an import would otherwise guess.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::topology::Tolerances;
use crate::native::values::{Flow, Length, Scalar, Time};
use crate::native::{VERSION, choice, entry, read_whole};
use leat_core::{Error, Result};

pub const FORMAT: &str = "leat-mapping";

choice!(
    /// What the features of a layer are. `elevations` are spot heights or contours.
    #[derive(Eq, PartialOrd, Ord)]
    Role { Pipes, Valves, Pumps, Reservoirs, Tanks, BreakPressureTanks, Junctions, Taps, Customers, Elevations, Ignored }
);
choice!(
    /// What the numbers in the roughness field are.
    Formula { HazenWilliams, DarcyWeisbach, Manning }
);
choice!(Lengths { Ground, Stated });
choice!(
    /// What a tank's levels are measured from: its floor, or the datum of the elevations.
    Levels { Depths, Altitudes }
);
choice!(
    /// What stands before the decimals of a number in text. The other mark groups thousands.
    DecimalMark { Point, Comma }
);

/// Something that a field of a layer can say.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Field {
    Id,
    From,
    To,
    Diameter,
    Length,
    Roughness,
    Material,
    Rating,
    Wall,
    Sdr,
    MinorLoss,
    Status,
    Closed,
    Open,
    CheckValve,
    Elevation,
    Demand,
    Taps,
    Pattern,
    Emitter,
    Head,
    Level,
    MinLevel,
    MaxLevel,
    Volume,
    Overflow,
    Kind,
    Setting,
    Pressure,
    Flow,
    Power,
    Curve,
    Speed,
    Junction,
    Reverse,
}

/// The path of one file, or of each of several.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a path, or a list of paths")]
#[schemars(inline)]
pub enum Tiles {
    One(String),
    Several(Vec<String>),
}

impl FromIterator<String> for Tiles {
    fn from_iter<I: IntoIterator<Item = String>>(paths: I) -> Self {
        <[String; 1]>::try_from(Vec::from_iter(paths)).map_or_else(Self::Several, |[path]| Self::One(path))
    }
}

/// The word that stands for a choice in a file.
pub(crate) fn word(choice: impl Serialize) -> String {
    serde_json::json!(choice).as_str().unwrap_or_default().into()
}

entry! {
    /// How GIS layers become a network. Whatever is left out is guessed.
    #[derive(Default)]
    #[schemars(title = "leat mapping")]
    Mapping {
        ;
        /// "leat-mapping".
        format: String,
        /// 1.
        version: u32,
        /// For layers that declare none: an EPSG code, a PROJ string, "local" or "local-ft".
        crs: String,
        /// Pipe ends this near each other, or another pipe, are joined. Default 0.1 m.
        tolerance: Length,
        /// A point this near a pipe is on it. Default 2 m.
        point_tolerance: Length,
        /// A link's end joins the nearest node within this share of the link's length. Default 0.1 for Gusnet's layers, else 0.
        end_share: f64,
        /// A pipe gets a node where it rises and falls again, or falls and rises, by more than this. Default 5 m.
        relief: Length,
        /// A customer is served from this far, and an elevation is borrowed from this far. Default 300 m.
        reach: Length,
        /// The bore of the pipe that is laid to each tap or house off the pipes. Default 20 mm.
        service_diameter: Length,
        /// A GeoTIFF or an ASCII grid of ground levels, or a list of tiles, relative to this file.
        terrain: Tiles,
        /// "m" or "ft".
        terrain_unit: String,
        /// The unit of the Z coordinate: "m" or "ft", or "" if it is no elevation.
        z_unit: String,
        /// One flat ground level, for the nodes that have no other.
        elevation: Length,
        /// Shared among the pipes by length, on top of any demands in the layers.
        total_demand: Flow,
        /// Of each tap or customer that states none.
        customer_demand: Flow,
        /// Default 1.
        demand_multiplier: f64,
        sources: Vec<Supply>,
        /// The name of a known material, or a roughness, for each spelling in the layers.
        materials: BTreeMap<String, Scalar>,
        /// Multipliers, by the names that the layers use.
        patterns: BTreeMap<String, Vec<f64>>,
        /// Default 1 h.
        pattern_step: Time,
        /// Points of [x, y], each with its unit, by the names that the layers use.
        curves: BTreeMap<String, Vec<[String; 2]>>,
        /// By the name of the layer, sheet or folder, or of its file without the extension; in a mixed layer, by `layer/kind`.
        layers: BTreeMap<String, LayerMapping>,
    }

    /// Where water comes from. Give `node` or `near`.
    Supply {
        ;
        node: String,
        /// x and y in the coordinates of the pipes.
        near: [f64; 2],
        /// Default: the ground level there.
        head: Length,
    }

    #[derive(Default)]
    LayerMapping {
        ;
        role: Role,
        /// In place of the one that the file declares.
        crs: String,
        /// The column that holds each field; "" for none.
        fields: BTreeMap<Field, String>,
        /// The unit of each field's numbers.
        units: BTreeMap<Field, String>,
        formula: Formula,
        /// Default: `stated` where a pipe has node ids, and `ground` elsewhere.
        lengths: Lengths,
        levels: Levels,
        decimal_mark: DecimalMark,
        /// Only rows with one of these values in each of these columns count.
        only: BTreeMap<String, Vec<Scalar>>,
        /// Rows with one of these values in any of these columns are left out.
        except: BTreeMap<String, Vec<Scalar>>,
        /// What each code in a field stands for; "" for a value that is not to be believed.
        codes: BTreeMap<Field, BTreeMap<String, Scalar>>,
        /// For rows that have no value.
        defaults: BTreeMap<Field, Scalar>,
        /// Values for single rows, by id, in place of their own.
        rows: BTreeMap<String, BTreeMap<Field, Scalar>>,
    }
}

impl LayerMapping {
    /// Whether it says that no column holds a field.
    pub(super) fn declines(&self, field: Field) -> bool {
        self.fields.as_ref().and_then(|fields| fields.get(&field)).is_some_and(String::is_empty)
    }
}

impl Mapping {
    pub fn read(name: &str, text: &str) -> Result<Self> {
        read_whole(name, text, FORMAT)
    }

    pub fn terrain_tiles(&self) -> &[String] {
        match &self.terrain {
            None => &[],
            Some(Tiles::One(path)) => std::slice::from_ref(path),
            Some(Tiles::Several(paths)) => paths,
        }
    }

    /// Changes the path of each tile of the terrain.
    pub fn move_terrain(&mut self, moved: impl Fn(&str) -> String) {
        self.terrain = self.terrain.is_some().then(|| self.terrain_tiles().iter().map(|path| moved(path)).collect());
    }

    /// Adds the two keys that a file must have.
    pub fn with_format_and_version(self) -> Self {
        Self { format: Some(FORMAT.into()), version: Some(VERSION), ..self }
    }

    /// Fills in the distances within which things are joined, and checks them.
    pub(super) fn settle_tolerances(&mut self) -> Result<Tolerances> {
        let settle = |given: &mut Option<Length>, default: f64, key: &str, most: f64| {
            let Length(metres) = *given.get_or_insert(Length(default));
            if (0.0..=most).contains(&metres) {
                Ok(metres)
            } else {
                Err(Error::at(key, format!("must be from 0 to {most} m")))
            }
        };
        let line = settle(&mut self.tolerance, 0.1, "tolerance", 100.0)?;
        let point = settle(&mut self.point_tolerance, line.max(2.0), "point_tolerance", 1000.0)?;
        let (reach, relief) =
            (settle(&mut self.reach, 300.0, "reach", 1e6)?, settle(&mut self.relief, 5.0, "relief", 1e4)?);
        Ok(Tolerances { line, point, reach, relief, end_share: 0.0 })
    }

    pub(super) fn check_ranges(&self) -> Result<()> {
        for (key, demand) in [("total_demand", self.total_demand), ("customer_demand", self.customer_demand)] {
            if demand.is_some_and(|flow| !(0.0..=1e6).contains(&flow.0)) {
                return Err(Error::at(key, "must be from 0 to a million m³/s"));
            }
        }
        if self.end_share.is_some_and(|share| !(0.0..=0.5).contains(&share)) {
            return Err(Error::at("end_share", "must be from 0 to 0.5"));
        }
        if self.elevation.is_some_and(|level| !(-1000.0..=9000.0).contains(&level.0)) {
            return Err(Error::at("elevation", "must be from -1000 to 9000 m"));
        }
        if !(0.001..=1.0).contains(&self.service_diameter()) {
            return Err(Error::at("service_diameter", "must be from 1 to 1000 mm"));
        }
        Ok(())
    }

    /// In metres.
    pub(super) fn service_diameter(&self) -> f64 {
        self.service_diameter.map_or(0.02, Into::into)
    }
}
