//! `leat store`.

mod building;
mod pico;
mod pumped;
mod wastewater;

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::example::Entry;
use super::input::Encoding;
use super::output::{self, Presentation, Units, path_ending_in};
use crate::formats::native::{self, plausibility};
use crate::report::Outcome;
use crate::{Error, Result, Warning};

/// A kind of study, known by the `format` in its file.
struct Kind {
    format: &'static str,
    examples: &'static [Entry],
    run: fn(&StudyFile<'_>) -> Result<Box<dyn Outcome>>,
}

const KINDS: [Kind; 4] = [pumped::KIND, building::KIND, wastewater::KIND, pico::KIND];

pub(super) const EXAMPLES: &[&[Entry]] =
    &[pumped::KIND.examples, building::KIND.examples, wastewater::KIND.examples, pico::KIND.examples];

/// Find whether storing or recovering energy with water pays, and at what size
#[derive(clap::Args)]
#[command(after_help = "Example: leat store pumped-storage.json --report storage.html")]
pub(super) struct Store {
    /// A study of pumped storage, building storage, building wastewater or pico hydro; `leat example` has one of each
    study: PathBuf,
    /// Change any key of the study, such as head=60m
    #[arg(long, value_name = "KEY=VALUE", value_parser = super::assignment)]
    set: Vec<Value>,
    /// Write the main table (.csv) or all the results (.json)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["csv", "json"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[arg(from_global)]
    encoding: Encoding,
}

/// The study file named on the command line.
struct StudyFile<'a> {
    name: &'a str,
    text: &'a str,
    command: &'a Store,
}

impl StudyFile<'_> {
    /// Its settings as `read` finds them in its name and text, with the changes that the flags ask for,
    /// and what is doubtful in them.
    fn settings<T: Serialize + DeserializeOwned>(
        &self,
        read: impl FnOnce(&str, &str) -> Result<T>,
    ) -> Result<(T, Vec<Warning>)> {
        let settings = read(self.name, self.text)?;
        let settings = self
            .command
            .set
            .iter()
            .try_fold(settings, |settings, change| native::changed(&settings, change, "--set"))?;
        let doubts =
            plausibility::of_points(self.name, self.text).into_iter().chain(plausibility::of_settings(&settings));
        Ok((settings, doubts.collect()))
    }

    /// The name and text of a file that the study names, relative to itself.
    fn attachment(&self, path: &str) -> Result<(String, String)> {
        let name = super::beside(&self.command.study, path);
        self.command.protect(Path::new(&name))?;
        self.command.encoding.read(Path::new(&name)).map(|text| (name, text))
    }
}

impl Store {
    pub fn run(self, units: Units) -> Result<()> {
        self.protect(&self.study)?;
        let (name, text) = (self.study.display().to_string(), self.encoding.read(&self.study)?);
        let format = native::format_of(&name, &text)?;
        let Some(kind) = KINDS.iter().find(|kind| Some(kind.format) == format.as_deref()) else {
            let known = KINDS.map(|kind| kind.format).join(", ");
            return Err(Error::at(name, format!("is no storage study. Its \"format\" must be one of: {known}")));
        };
        let outcome = (kind.run)(&StudyFile { name: &name, text: &text, command: &self })?;
        if let Some(path) = &self.output {
            output::write_outcome(path, outcome.as_ref())?;
        }
        self.presentation.show(outcome.as_ref(), units)
    }

    fn protect(&self, input: &Path) -> Result<()> {
        output::protect(&[Some(input)], &[self.output.as_deref(), self.presentation.report.as_deref()])
    }
}
