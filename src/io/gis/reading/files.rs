//! Opens the files of layers, and tells their formats by their contents.

use std::borrow::Cow;
use std::path::Path;

use super::shapefile::{self, Shapefile};
use super::{Layer, archive, geopackage, gpx, json, kml, other_formats, read_prj, tabular, xml};
use crate::foreign_json::{plain_json, unwrapped};
use crate::table::TableFile;
use crate::{Context, extension, text};
use leat_core::{Code, Error, Result, Warning};

const WORKBOOKS: [&str; 5] = ["xlsx", "xlsm", "xlsb", "xls", "ods"];
pub(crate) const SIDECARS: [&str; 11] = ["dbf", "shx", "prj", "cpg", "qpj", "qix", "qmd", "sbn", "sbx", "csvt", "qml"];
const DELIMITED: [&str; 2] = ["csv", "tsv"];

/// The contents of some files, from which their layers borrow.
#[derive(Default)]
pub(crate) struct LayerFiles<'t> {
    /// Each with its name.
    files: Vec<(String, Contents<'t>)>,
    /// What was guessed in opening them.
    pub warnings: Vec<Warning>,
}

enum Contents<'t> {
    Json(Cow<'t, str>),
    Xml(String),
    Shapefile(Option<Shapefile>),
    GeoPackage(Vec<u8>),
    /// With the coordinate system in a `.prj` beside it.
    Tables(TableFile, Option<String>),
}

impl<'t> LayerFiles<'t> {
    /// Reads the files, and unpacks those that are archives.
    pub fn open(paths: &[impl AsRef<Path>], context: &Context<'_>) -> Result<Self> {
        let mut files = Self::default();
        let mut room = text::MAX_BYTES;
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        // `pipes.*` names all the files of a Shapefile, with the metadata that ArcGIS keeps in `pipes.shp.xml`.
        let goes_with_another = |path: &Path| {
            let is_main = |other: &&Path| {
                let whole = |path: &Path| path.with_extension("").to_string_lossy().replace(".shp", "");
                ["shp", "csv"].contains(&extension(other).as_str()) && whole(other) == whole(path)
            };
            (SIDECARS.contains(&extension(path).as_str()) || extension(path) == "xml") && paths.iter().any(is_main)
        };
        for path in paths.iter().filter(|path| !goes_with_another(path)) {
            files.add(path, context, &mut room, 0)?;
        }
        Ok(files)
    }

    pub fn of_json(name: &str, text: &'t str) -> Self {
        Self { files: vec![(name.into(), Contents::Json(text.into()))], warnings: Vec::new() }
    }

    /// The name and the text of the only file, if it is JSON.
    pub fn only_json(&self) -> Option<(&str, &str)> {
        match &self.files[..] {
            [(name, Contents::Json(text))] => Some((name, text)),
            _ => None,
        }
    }

    /// `room` is how many bytes may still be unpacked, and `depth` counts the archives that the file is in.
    fn add(&mut self, path: &Path, context: &Context<'_>, room: &mut u64, depth: usize) -> Result<()> {
        context.monitor.check()?;
        let (name, kind) = (path.display().to_string(), extension(path));
        if let Some(refusal) = other_formats::refusal(path, &[]) {
            return Err(refusal);
        }
        if SIDECARS.contains(&kind.as_str()) {
            return Err(Error::at(name, "is only a part of a layer. Name the .shp file that it goes with"));
        }
        if WORKBOOKS.contains(&kind.split('#').next().unwrap_or_default()) || DELIMITED.contains(&kind.as_str()) {
            let file = context.read_tables(path, &mut self.warnings)?;
            if depth == 0 || tabular::has_layers(&file) {
                self.files.push((name, Contents::Tables(file, read_prj(path, context)?)));
            } else {
                self.warnings
                    .push(Warning::new(Code::IgnoredLayer, format!("{name} has no geometry, and is left out")));
            }
            return Ok(());
        }
        let bytes = text::read_bytes(path, context.open(path)?)?;
        let contents = if archive::is_zip(&bytes) {
            let unpacked = archive::unpack(path, &bytes, room, depth, &mut self.warnings)?;
            drop(bytes);
            let context = context.with_files(&unpacked.files);
            return unpacked.layers.iter().try_for_each(|member| self.add(member, &context, room, depth + 1));
        } else if shapefile::is_shapefile(&bytes) {
            Contents::Shapefile(Some(Shapefile::open(path, bytes, context)?))
        } else if geopackage::is_database(&bytes) {
            self.warnings.extend(geopackage::unsaved_edits(path, context));
            Contents::GeoPackage(bytes)
        } else if let Some(refusal) = other_formats::refusal(path, &bytes) {
            return Err(refusal);
        } else if ["shp", "gpkg", "zip", "kmz"].contains(&kind.as_str()) && !bytes.starts_with(b"<?xml") {
            return Err(Error::at(name, format!("does not start as a .{kind} file does. Copy or download it again")));
        } else {
            self.of_text(path, bytes, context)?
        };
        self.files.push((name, contents));
        Ok(())
    }

    fn of_text(&mut self, path: &Path, bytes: Vec<u8>, context: &Context<'_>) -> Result<Contents<'t>> {
        let (name, encoding) = (path.display().to_string(), xml::declared_encoding(&bytes).or(context.encoding));
        let text::Decoded { text, warning, .. } = text::decode(&name, bytes, encoding)?;
        self.warnings.extend(warning);
        let start = text.trim_start();
        let is_json =
            extension(path).contains("js") || start.lines().next().is_some_and(|line| line.contains(['{', '\x1e']));
        Ok(match start.as_bytes().first() {
            Some(b'<') => Contents::Xml(text),
            first if is_json || first == Some(&b'[') => Contents::Json(text.into()),
            _ => Contents::Tables(TableFile::of_text(name, text), read_prj(path, context)?),
        })
    }

    /// Every layer, and what was guessed in reading them. Contents that no layer borrows are freed, so call this once.
    pub fn layers(&mut self, context: &Context<'_>) -> Result<(Vec<Layer<'_>>, Vec<Warning>)> {
        let (mut layers, mut warnings) = (Vec::new(), std::mem::take(&mut self.warnings));
        for (name, contents) in &mut self.files {
            layers.extend(match contents {
                Contents::Json(text) => {
                    if let Cow::Owned(repaired) = plain_json(text) {
                        *text = repaired.into();
                    }
                    json::layers(name, unwrapped(text), context.monitor)?
                }
                Contents::Xml(text) => xml_layers(name, &std::mem::take(text), &mut warnings)?,
                Contents::Shapefile(parts) => {
                    Vec::from_iter(parts.take().map(|parts| parts.layer(name, context, &mut warnings)).transpose()?)
                }
                Contents::GeoPackage(bytes) => {
                    geopackage::layers(name, std::mem::take(bytes), context.monitor, &mut warnings)?
                }
                Contents::Tables(file, crs) => tabular::layers(file, crs.as_deref(), &mut warnings)?,
            });
        }
        Ok((layers, warnings))
    }
}

fn xml_layers<'a>(file: &'a str, text: &str, warnings: &mut Vec<Warning>) -> Result<Vec<Layer<'a>>> {
    let root = xml::parse(file, text)?;
    match root.name.as_str() {
        "kml" | "Document" | "Folder" => kml::layers(file, &root, warnings),
        "gpx" => gpx::layers(file, &root),
        other => Err(other_formats::other_xml(file, other)),
    }
}
