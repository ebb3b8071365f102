//! Opens the files of layers, and tells their formats by their contents.

use std::borrow::Cow;
use std::path::Path;

use super::{Layer, archive, gpx, json, kml, xml};
use crate::foreign_json::plain_json;
use crate::{Context, text};
use leat_core::{Error, Result, Warning};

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
}

impl<'t> LayerFiles<'t> {
    /// Reads the files, and unpacks those that are archives.
    pub fn open(paths: &[impl AsRef<Path>], context: &Context<'_>) -> Result<Self> {
        let mut files = Self::default();
        for path in paths {
            files.add(path.as_ref(), context)?;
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

    fn add(&mut self, path: &Path, context: &Context<'_>) -> Result<()> {
        context.monitor.check()?;
        let (name, bytes) = (path.display().to_string(), text::read_bytes(path, context.open(path)?)?);
        if archive::is_zip(&bytes) {
            let (members, layers) = archive::unpack(path, &bytes)?;
            return layers.iter().try_for_each(|member| self.add(member, &context.with_files(&members)));
        }
        let encoding = xml::declared_encoding(&bytes).or(context.encoding);
        let text::Decoded { text, warning, .. } = text::decode(&name, bytes, encoding)?;
        self.warnings.extend(warning);
        let is_xml = text.trim_start().starts_with('<');
        self.files.push((name, if is_xml { Contents::Xml(text) } else { Contents::Json(text.into()) }));
        Ok(())
    }

    /// Every layer, and what was guessed in reading them. Contents that no layer borrows are freed, so call this once.
    pub fn layers(&mut self, context: &Context<'_>) -> Result<(Vec<Layer<'_>>, Vec<Warning>)> {
        let (mut layers, warnings) = (Vec::new(), std::mem::take(&mut self.warnings));
        for (name, contents) in &mut self.files {
            layers.extend(match contents {
                Contents::Json(text) => {
                    if let Cow::Owned(repaired) = plain_json(text) {
                        *text = repaired.into();
                    }
                    json::layers(name, crate::foreign_json::unwrapped(text), context.monitor)?
                }
                Contents::Xml(text) => xml_layers(name, &std::mem::take(text))?,
            });
        }
        Ok((layers, warnings))
    }
}

fn xml_layers<'a>(file: &'a str, text: &str) -> Result<Vec<Layer<'a>>> {
    let root = xml::parse(file, text)?;
    match root.name.as_str() {
        "kml" | "Document" | "Folder" => kml::layers(file, &root),
        "gpx" => gpx::layers(file, &root),
        other => Err(Error::at(file, format!("is XML of the kind <{other}>, and neither KML nor GPX"))),
    }
}
