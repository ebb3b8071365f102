//! A finished study of any kind, and the files that it can be saved as.

use std::any::Any;
use std::io::{self, Write};
use std::path::Path;

use serde_json::Value;

use leat_core::wording::Text;
use leat_core::{Error, Result, Warning};
use leat_io::Document;
use leat_io::output::write_whole;
use leat_report::Outcome;

/// A finished study.
pub trait Study: Any + Send {
    /// Its pages, warnings and JSON.
    fn outcome(&self) -> &dyn Outcome;

    /// Its settings with the defaults filled in, as a file that runs it again.
    fn settings_file(&self) -> Value;

    /// The few figures that its reader looks for first.
    fn headlines(&self) -> Vec<Headline> {
        Vec::new()
    }

    /// The files that it can write, beside its report, its JSON and its settings.
    fn exports(&self) -> Vec<Export<'_>> {
        vec![Export::table("Main table", "table", |out| self.outcome().write_csv(out))]
    }

    /// The network that it made, if it makes one.
    fn document(&self) -> Option<Document> {
        None
    }

    /// Writes what the command writes to an `.inp`, `.geojson` or `.gpkg` file.
    ///
    /// # Errors
    /// If the study has nothing for such a file, or the file cannot be written.
    fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
        let refusal = || Error::at(path.display(), "this study makes no network. Write a .html, .json or .csv file");
        self.document().ok_or_else(refusal)?.save(path)
    }
}

/// One figure of a result.
pub struct Headline {
    /// What it is.
    pub label: &'static str,
    /// The figure with its unit, or a verdict.
    pub value: Text,
    /// Its range, or what it rests on.
    pub note: Text,
}

impl Headline {
    pub(crate) fn new(label: &'static str, value: impl Into<Text>, note: impl Into<Text>) -> Self {
        Self { label, value: value.into(), note: note.into() }
    }
}

/// Writes a file in the format of its extension, and returns what had to be changed to fit that.
type Save<'a> = Box<dyn Fn(&Path) -> Result<Vec<Warning>> + 'a>;

/// Something that a result can be saved as.
pub struct Export<'a> {
    /// What it holds.
    pub label: &'static str,
    /// A word for its file's name.
    pub name: &'static str,
    /// The formats that it can have.
    pub extensions: &'static [&'static str],
    /// Writes it.
    pub save: Save<'a>,
}

impl<'a> Export<'a> {
    /// A network is also written as these layers.
    pub(crate) const NETWORK_AND_LAYERS: &'static [&'static str] = &["inp", "json", "gpkg", "geojson"];
    pub(crate) const LAYERS: &'static [&'static str] = &["gpkg", "geojson"];

    /// A file that `save` writes.
    pub fn new(
        label: &'static str,
        name: &'static str,
        extensions: &'static [&'static str],
        save: impl Fn(&Path) -> Result<Vec<Warning>> + 'a,
    ) -> Self {
        Self { label, name, extensions, save: Box::new(save) }
    }

    /// A file of one format, which can hold all that `write` gives it.
    pub fn written(
        label: &'static str,
        name: &'static str,
        extensions: &'static [&'static str; 1],
        write: impl Fn(&mut dyn Write) -> io::Result<()> + 'a,
    ) -> Self {
        Self::new(label, name, extensions, move |path| write_whole(path, &write).map(|()| Vec::new()))
    }

    pub(crate) fn table(
        label: &'static str,
        name: &'static str,
        write: impl Fn(&mut dyn Write) -> io::Result<()> + 'a,
    ) -> Self {
        Self::written(label, name, &["csv"], write)
    }

    /// Whether, as `.json`, it is a network that can be studied further.
    pub fn is_network(&self) -> bool {
        self.extensions.contains(&"inp")
    }
}

/// A study that has only its pages and its main table.
pub(crate) struct Plain<T> {
    pub settings: Value,
    pub outcome: T,
}

impl<T: Outcome + Send + 'static> Study for Plain<T> {
    fn outcome(&self) -> &dyn Outcome {
        &self.outcome
    }

    fn settings_file(&self) -> Value {
        self.settings.clone()
    }
}
