//! What the page asks the map to show.

use std::sync::Arc;

use serde::Deserialize;

use leat_core::{Error, Result};
use leat_io::Document;
use leat_io::units::{parse_seconds, split};
use leat_studies::solve::what_if::Edit;
use leat_studies::solve::{Problem, QualityChoice};

/// A fault in a setting has its name as its place.
#[derive(Debug, Clone, PartialEq, Deserialize)]
pub(super) struct Scenario {
    pub file: String,
    /// As the command's flag takes it, or empty for the file's own. So is `quality`.
    #[serde(default)]
    duration: String,
    #[serde(default)]
    quality: String,
    #[serde(default)]
    pub edits: Vec<Edit>,
}

impl Scenario {
    pub fn without_edits(&self) -> Self {
        Self { edits: Vec::new(), ..self.clone() }
    }

    fn seconds(&self) -> Result<Option<u64>, String> {
        match (self.duration.trim(), split(&self.duration)) {
            ("", _) => Ok(None),
            (text, Ok((number, ""))) if number != 0.0 && !text.contains(':') => {
                Err("give a unit too, as in 48 h or 7 d".into())
            }
            (text, _) => parse_seconds(text).map(Some),
        }
    }

    /// Its settings, for a network that has any edits already.
    pub fn problem(&self, document: Arc<Document>) -> Result<Problem> {
        let duration = self.seconds().map_err(|message| Error::at("duration", message))?;
        let quality = (!self.quality.is_empty()).then(|| self.quality.parse()).transpose();
        let quality = quality.map_err(|message: String| Error::at("quality", message))?;
        if let Some(QualityChoice::Trace(id)) = &quality {
            QualityChoice::traced(&document.network, id).map_err(|error| Error::at("quality", error.to_string()))?;
        }
        Ok(Problem { document, duration, quality })
    }

    /// The words of the command that solves `file` with its settings.
    pub fn command(&self, file: &str) -> Vec<String> {
        let file = if file.starts_with('-') { format!("./{file}") } else { file.into() };
        let flags = [("--duration", self.duration.trim()), ("--quality", &self.quality)];
        let flags = flags.into_iter().filter(|(_, value)| !value.is_empty()).flat_map(|(flag, value)| [flag, value]);
        ["leat", "solve", &file].into_iter().chain(flags).map(String::from).collect()
    }
}
