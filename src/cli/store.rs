//! `leat store`.

use std::path::PathBuf;

use serde_json::Value;

use super::example::{Entry, embedded, schema};
use super::input::{Encoding, run_job};
use super::output::{self, Presentation, Units, path_ending_in};
use crate::Result;
use crate::studies::StorageSettings;
use crate::studies::building_storage::BuildingStorageSettings;
use crate::studies::pico_hydro::PicoHydroSettings;
use crate::studies::pumped_storage::PumpedStorageSettings;
use crate::studies::wastewater::WastewaterSettings;

pub(super) const EXAMPLES: &[&[Entry]] = &[&[
    embedded!("pumped-storage", "pumped-storage.json", "a published design that stores 120 MWh, for store"),
    embedded!(
        "pumped-storage-search",
        "pumped-storage-search.json",
        "three sites and made-up parts and prices, for store"
    ),
    ("pumped-storage-schema", "the JSON schema of a pumped-storage study", schema::<PumpedStorageSettings>),
    embedded!("building-storage", "building-storage.json", "a roof tank and gravity pistons in a tower, for store"),
    ("building-storage-schema", "the JSON schema of a building-storage study", schema::<BuildingStorageSettings>),
    embedded!("wastewater", "wastewater.json", "a turbine on the drains of 23 floors, for store"),
    embedded!("water-meter", "water-meter.csv", "two made-up weeks of that building's meter"),
    ("wastewater-schema", "the JSON schema of a wastewater study", schema::<WastewaterSettings>),
    embedded!("pico-hydro", "pico-hydro.json", "a 250 W Pelton wheel under a small reservoir, for store"),
    ("pico-hydro-schema", "the JSON schema of a pico hydro study", schema::<PicoHydroSettings>),
]];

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
