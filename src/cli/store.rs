//! `leat store`.

use std::path::PathBuf;

use serde_json::Value;

use super::input::{Encoding, run_job};
use super::output::{self, Presentation, Units, path_ending_in};
use leat_core::Result;
use leat_studies::StorageSettings;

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

impl Store {
    pub fn run(self, units: Units) -> Result<()> {
        let outputs = [self.output.as_deref(), self.presentation.report.as_deref()];
        let outcome = run_job(self.encoding, &outputs, |context| {
            let mut settings = StorageSettings::load(&self.study, context)?;
            for change in &self.set {
                settings = settings.merged(change, "--set")?;
            }
            settings.run(context)
        })?;
        if let Some(path) = &self.output {
            output::write_outcome(path, outcome.as_ref())?;
        }
        self.presentation.show(outcome.as_ref(), units)
    }
}
