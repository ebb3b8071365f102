//! Finds the layers in GIS files, whatever their format. Each format only fills the neutral table.
//!
//! [`LayerFiles::open`] reads and unpacks the files, and [`LayerFiles::layers`] gives a [`Layer`] for each table,
//! folder or feature collection in them.

mod archive;
mod attribute;
mod dbase;
mod files;
pub(super) mod geopackage;
mod gpx;
mod json;
mod kml;
mod other_formats;
mod shapefile;
mod tabular;
mod well_known;
pub(crate) mod xml;

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::value::RawValue;

pub(crate) use self::files::{LayerFiles, SIDECARS};
pub(crate) use self::tabular::has_layers;
pub(super) use crate::table::{Cell, Record, Shape, Vertex};
use crate::table::{Numbering, Table};
use crate::{Context, text};
use leat_core::{Error, Result};

/// A table this wide is no asset register, and its rows would take memory without bound.
const MAX_COLUMNS: usize = 2000;

/// This many features are worked on in parallel between two reports of progress.
pub(super) const BATCH: usize = 1 << 14;

/// Features that share their fields and their coordinate system.
#[derive(Clone, Default)]
pub(crate) struct Layer<'a> {
    pub name: String,
    /// The names of the folders and the file that it is in, the innermost first.
    pub outer_names: Vec<String>,
    /// A row for each feature.
    pub table: Table<'a>,
    /// The coordinate systems that the file names, the most telling first.
    pub crs: Vec<String>,
    /// The columns that gave its geometry, or that told it apart from the other kinds in a mixed layer.
    pub spent_columns: Vec<usize>,
    pub definitions: Vec<Definition>,
    pub is_truncated: bool,
    /// What InfoWorks keeps beside the features.
    pub model: Option<&'a RawValue>,
}

/// What an Esri service says of a field.
#[derive(Clone)]
pub(crate) struct Definition {
    pub name: String,
    /// Its alias and the description of its domain.
    pub remarks: String,
    /// The meaning of each code.
    pub codes: BTreeMap<String, String>,
}

impl<'a> Layer<'a> {
    /// A layer with no features yet, which is named after its file.
    fn of_file(file: &'a str, numbering: Numbering) -> Self {
        let name = Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, table: Table::new(file, numbering, Vec::new(), Vec::new()), ..Self::default() }
    }

    /// A layer that lies within this one's file or folder.
    pub fn named(mut self, name: &str) -> Self {
        self.outer_names.insert(0, std::mem::replace(&mut self.name, name.into()));
        self
    }

    /// Adds a feature whose attributes are named one by one. The first value of a name counts.
    fn push_named(&mut self, number: usize, shape: Shape, attributes: &[(String, String)]) -> Result<()> {
        let (table, mut feature) = (&mut self.table, Record::new(number, []));
        feature.shape = shape;
        for (name, value) in attributes {
            let column = table.headings.iter().position(|heading| heading == name).unwrap_or_else(|| {
                table.headings.push(name.clone());
                table.headings.len() - 1
            });
            if column >= MAX_COLUMNS {
                return Err(too_wide(table.place(number)));
            }
            if feature.cell(column) == Cell::Empty {
                feature.set(column, Cell::Text(value.trim()));
            }
        }
        table.rows.push(feature);
        Ok(())
    }

    /// What a value stands for under its column's domain, or else the value itself.
    pub fn meaning<'s>(&'s self, column: usize, value: &'s str) -> &'s str {
        let mut domains = self.definitions.iter().filter(|known| known.name == self.table.headings[column]);
        domains.find_map(|domain| domain.codes.get(value)).map_or(value, String::as_str)
    }

    /// The attributes in a column that are not empty.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'_>> {
        self.table.rows.iter().map(move |feature| feature.attribute(column)).filter(|&cell| cell != Cell::Empty)
    }
}

/// The file of the same name with another extension, in either case, if there is one.
pub(super) fn read_beside(path: &Path, extension: &str, context: &Context<'_>) -> Result<Option<Vec<u8>>> {
    let paths = [extension.to_owned(), extension.to_uppercase()].map(|extension| path.with_extension(extension));
    paths.iter().find_map(|path| Some(text::read_bytes(path, context.open(path).ok()?))).transpose()
}

/// The coordinate system in the `.prj` beside a file.
pub(super) fn read_prj(path: &Path, context: &Context<'_>) -> Result<Option<String>> {
    Ok(read_beside(path, "prj", context)?.as_deref().map(plain_text).filter(|text| !text.is_empty()))
}

fn plain_text(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0').into()
}

fn too_wide(place: String) -> Error {
    Error::at(place, format!("the layer has more than {MAX_COLUMNS} fields, the most that can be read"))
}
