//! Loads and saves a [`Document`] as one GIS file.

use std::path::Path;

use leat_core::network::Component;
use leat_core::{Code, Result, Warning};

use super::Crs;
use super::export::LayerWriter;
use super::reading::LayerFiles;
use crate::{Context, Document, output};

pub(crate) fn load(path: &Path, context: &Context<'_>) -> Result<Document> {
    /// In metres. Tracks and waypoints that were walked with a GPS miss each other by about this much.
    const GPS_ERROR: f64 = 10.0;
    let tolerance = (crate::extension(path) == "gpx").then_some(GPS_ERROR.into());
    super::convert(&[path], super::Mapping { tolerance, ..Default::default() }, context)
        .map(|conversion| conversion.document)
}

pub(crate) fn read(name: &str, text: &str, context: &Context<'_>) -> Result<Document> {
    super::convert_files(LayerFiles::of_json(name, text), Default::default(), context)
        .map(|conversion| conversion.document)
}

/// The usual name of a coordinate system.
pub(crate) fn crs_name(written: &str) -> Result<String, String> {
    Crs::parse(written).map(|crs| crs.name)
}

pub(crate) fn save(document: &Document, path: &Path) -> Result<Vec<Warning>> {
    let (network, mut writer) =
        (&document.network, LayerWriter::new(&document.network, &document.origin)?.in_format_of(path));
    output::write_whole(path, |out| writer.write_network(out, |_| Vec::new(), |_| Vec::new()))?;
    let is_plain = |link: &leat_core::network::Link| {
        matches!(link.component, Component::Conduit(_) | Component::Pump(_) | Component::Valve(_))
            && !link.component.generates()
    };
    let has_operation = !(network.patterns.is_empty() && network.controls.is_empty() && network.rules.is_empty());
    let has_quality = network.quality != Default::default() || network.has_chemical();
    if has_operation || has_quality || network.options != Default::default() || !network.links.iter().all(is_plain) {
        let message = "a GIS layer keeps no patterns, controls, rules, options or water quality, and no settings of turbines, orifices or flow controllers";
        writer.warnings.push(Warning::new(Code::NotWritten, message));
    }
    Ok(writer.warnings)
}
