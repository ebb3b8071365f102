//! Reading and writing files. Units are converted here and nowhere else.

pub(crate) mod catalogue;
mod inp;
pub(crate) mod logger;
pub(crate) mod native;
mod number;
pub(crate) mod output;
mod table;
pub(crate) mod text;
pub(crate) mod units;

use std::path::Path;

use crate::network::Network;
use crate::{Error, Result, Warning};

/// A network, with all else that its file said.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Document {
    /// The network. It has passed every check.
    pub network: Network,
    /// What was assumed or ignored in reading it, and what looks like a slip.
    pub warnings: Vec<Warning>,
    pub(crate) carried: inp::Carried,
    pub(crate) recovery: Option<native::StudySettings>,
}

impl From<Network> for Document {
    fn from(network: Network) -> Self {
        Self { network, warnings: Vec::new(), carried: inp::Carried::default(), recovery: None }
    }
}

/// How much of a file is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// The map and the sections that change no result may be left out.
    Hydraulics,
    Whole,
}

/// Reads a network from a native JSON file or an EPANET `.inp` file, whatever its encoding.
///
/// # Errors
/// Lists every fault in the file, each with its line.
pub fn load(path: impl AsRef<Path>) -> Result<Document> {
    Document::load(path.as_ref(), Detail::Whole)
}

/// A path's extension in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Document {
    pub(crate) fn load(path: &Path, detail: Detail) -> Result<Self> {
        Self::read(&path.display().to_string(), &text::read(path)?, detail)
    }

    /// Reads the text of a native JSON file or an `.inp` file. `name` stands for it in messages.
    ///
    /// # Errors
    /// Lists every fault in the text, each with its line.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::read(name, text.trim_start_matches('\u{feff}'), Detail::Whole)
    }

    fn read(name: &str, text: &str, detail: Detail) -> Result<Self> {
        let is_json = text.trim_start().starts_with('{') || extension(Path::new(name)).ends_with("json");
        let mut document = if is_json { native::read(name, text) } else { inp::read(name, text, detail) }?;
        document.warnings.extend(document.network.slips());
        Ok(document)
    }

    /// Writes a `.json` or an `.inp` file, whole or not at all, and returns what had to be
    /// changed to fit the format.
    ///
    /// # Errors
    /// If the network makes no sense, the format cannot hold it, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        self.network.validate()?;
        let (text, warnings) = match extension(path).as_str() {
            "json" => (native::write(self), Vec::new()),
            "inp" => inp::write(self)?,
            _ => return Err(Error::at(path.display(), "a network is written as .json or .inp")),
        };
        output::write_whole(path, |out| out.write_all(text.as_bytes()))?;
        Ok(warnings)
    }
}
