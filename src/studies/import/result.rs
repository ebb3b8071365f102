//! The result of an import, and its JSON, CSV and GeoJSON forms.

use std::io::{self, Write};
use std::path::Path;

use serde::{Serialize, Serializer};

use super::{ImportSettings, pages};
use leat_core::{Code, Result, Warning};
use leat_io::Document;
use leat_io::gis::export::LayerWriter;
use leat_io::gis::{Conversion, LayerSummary, Need, Notes, Piece};
use leat_io::output::write_whole;
use leat_report::csv;
use leat_report::outcome::{serialize_result, write_json_line};
use leat_report::{Outcome, page::Page};

/// A network that was made from GIS layers, with every assumption and repair that this took.
#[derive(Debug)]
pub struct Import {
    pub(super) document: Document,
    pub(super) layers: Vec<LayerSummary>,
    /// The connected components, the longest first.
    pub(super) pieces: Vec<Piece>,
    pub(super) notes: Notes,
    settings: ImportSettings,
}

/// How many notes there are on one topic.
#[derive(Serialize)]
pub(super) struct NoteCount {
    code: Code,
    pub class: &'static str,
    pub count: usize,
    pub description: &'static str,
}

impl Import {
    /// `warnings` are those from reading the mapping file.
    pub(super) fn new(conversion: Conversion, warnings: Vec<Warning>) -> Self {
        let Conversion { mut document, mapping, layers, pieces, mut notes } = conversion;
        document.warnings.splice(..0, warnings.iter().cloned());
        notes.warnings.splice(..0, warnings);
        Self { document, layers, pieces, notes, settings: ImportSettings::of(mapping) }
    }

    /// The network, with the original attributes of its features.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// Gives up the notes and keeps the network.
    pub fn into_document(self) -> Document {
        self.document
    }

    /// The settings with every default and every guess filled in. They give the same network again.
    pub fn settings_used(&self) -> &ImportSettings {
        &self.settings
    }

    /// Whether the network has all that it needs to be solved. If not, it holds placeholders, and a warning with the
    /// code `incomplete` names each thing that is missing.
    pub fn is_complete(&self) -> bool {
        self.needs().is_empty()
    }

    /// The length of the drawn pipes in metres, without the service pipes that the import laid.
    pub fn pipe_length_m(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.length_m).sum()
    }

    /// The number of connected components. It is 1 if everything is joined.
    pub fn component_count(&self) -> usize {
        self.pieces.len()
    }

    /// Writes the notes layer: GeoJSON with a point for each assumption and repair.
    ///
    /// # Errors
    /// If `out` cannot be written, or a node lies outside the range of its coordinate system.
    pub fn write_notes(&self, out: &mut dyn Write) -> io::Result<()> {
        let writer = LayerWriter::new(&self.document.network, &self.document.origin).map_err(io::Error::other)?;
        writer.write_notes(out, &self.notes)
    }

    /// Saves the notes layer as a GeoPackage if the path ends in `.gpkg`, and else as GeoJSON.
    ///
    /// # Errors
    /// If the file cannot be written, or a node lies outside the range of its coordinate system.
    pub fn save_notes(&self, path: impl AsRef<Path>) -> Result<()> {
        let writer = LayerWriter::new(&self.document.network, &self.document.origin)?.in_format_of(path.as_ref());
        write_whole(path.as_ref(), |out| writer.write_notes(out, &self.notes))
    }

    /// The warnings that the summary does not already show as a count or a need.
    #[doc(hidden)]
    pub fn warnings_beside_summary(&self) -> &[Warning] {
        &self.notes.warnings
    }

    /// Adds warnings that arose after the import, such as those from saving its network.
    #[doc(hidden)]
    pub fn add_warnings(&mut self, warnings: Vec<Warning>) {
        self.notes.warnings.extend(warnings.iter().cloned());
        self.document.warnings.extend(warnings);
    }

    /// Lets a front put its own words in the warnings. `reworded` gives `None` for one that stays as it is.
    #[doc(hidden)]
    pub fn reword_warnings(&mut self, reworded: impl Fn(&str) -> Option<String>) {
        for warning in self.notes.warnings.iter_mut().chain(&mut self.document.warnings) {
            if let Some(message) = reworded(&warning.message) {
                warning.reword(message);
            }
        }
    }

    #[doc(hidden)]
    pub fn needs(&self) -> &[Need] {
        &self.document.origin.needs
    }

    #[doc(hidden)]
    pub fn layers(&self) -> &[LayerSummary] {
        &self.layers
    }

    #[doc(hidden)]
    pub fn notes(&self) -> &Notes {
        &self.notes
    }

    pub(super) fn note_counts(&self) -> impl Iterator<Item = NoteCount> {
        self.notes.by_topic.iter().map(|(topic, notes)| {
            let (code, class, description) = topic.describe();
            NoteCount { code, class: class.name(), count: notes.len(), description }
        })
    }
}

#[derive(Serialize)]
struct ImportJson<'a> {
    pipe_length_m: f64,
    components: usize,
    nodes: usize,
    links: usize,
    crs: Option<&'a str>,
    complete: bool,
    needs: &'a [Need],
    layers: &'a [LayerSummary],
    notes: Vec<NoteCount>,
    pieces: &'a [Piece],
    settings: &'a ImportSettings,
}

impl Serialize for Import {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let network = &self.document.network;
        let body = ImportJson {
            pipe_length_m: self.pipe_length_m(),
            components: self.component_count(),
            nodes: network.nodes.len(),
            links: network.links.len(),
            crs: network.crs.as_deref(),
            complete: self.is_complete(),
            needs: self.needs(),
            layers: &self.layers,
            notes: self.note_counts().collect(),
            pieces: &self.pieces,
            settings: &self.settings,
        };
        serialize_result(serializer, "leat-import", &body, self.warnings())
    }
}

impl Outcome for Import {
    fn summary(&self) -> Page {
        pages::summary(self)
    }

    fn report(&self) -> Page {
        pages::report(self)
    }

    fn warnings(&self) -> &[Warning] {
        &self.document.warnings
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, self)
    }

    /// Writes a row for each note, with its position in the network's coordinates.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let rows = self.notes.by_topic.iter().flat_map(|(topic, notes)| {
            let (code, class, _) = topic.describe();
            notes.iter().map(move |note| {
                let [x, y] = self.notes.position(note).map_or([None; 2], |at| at.map(Some));
                (class.name(), code, &note.id, x, y, &note.detail)
            })
        });
        csv::write_table(out, "class,code,id,x,y,detail", rows)
    }
}
