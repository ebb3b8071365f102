//! What a study is given, and how its changes are laid over its settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use crate::Settings;
use leat_core::{Error, Result};
use leat_io::Document;
use leat_io::native::numbers::mark_metres;

/// What messages call the changes.
pub(crate) const SOURCE: &str = "the settings";

/// What a study is given.
#[derive(Default)]
pub struct Request {
    /// The network, if it is a study of one.
    pub document: Option<Arc<Document>>,
    /// The layers of an import, or the files of a log.
    pub inputs: Vec<PathBuf>,
    /// A file of settings.
    pub file: Option<PathBuf>,
    /// An object of settings that override all others. A pressure with no unit is in metres.
    pub changes: Value,
}

impl Request {
    pub(crate) fn document(&self) -> Result<&Document> {
        self.document.as_deref().ok_or_else(|| Error::input("this study needs a network"))
    }

    /// The settings in its file, or else the defaults.
    pub(crate) fn loaded<'a, S: Default>(&'a self, load: impl FnOnce(&'a Path) -> Result<S>) -> Result<S> {
        self.file.as_deref().map_or_else(|| Ok(S::default()), load)
    }
}

pub(crate) fn changed<S: Settings>(settings: S, changes: &Value) -> Result<S> {
    one_by_one(changes, &S::schema()).try_fold(settings, |settings, change| settings.merged(&change, SOURCE))
}

/// The keys of some changes with their values, in the order in which they are made. A value for the whole study
/// replaces those of single sites, so lists and objects come last.
pub fn in_order(changes: &Value) -> Vec<(&String, &Value)> {
    let mut members: Vec<_> = changes.as_object().into_iter().flatten().collect();
    members.sort_by_key(|(_, value)| value.is_array() || value.is_object());
    members
}

/// A change for each key, with a unit on each pressure. Every change rounds the settings before it to twelve digits, so
/// a command that makes the same changes in turn gets the very same result.
pub(crate) fn one_by_one(changes: &Value, schema: &Value) -> impl Iterator<Item = Value> {
    in_order(changes).into_iter().map(move |(key, value)| {
        let mut change = json!({key: value});
        mark_metres(schema, &mut change);
        change
    })
}
