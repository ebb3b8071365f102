//! `leat store` for a `leat-pumped-storage` file.

use super::{Kind, StudyFile};
use crate::cli::example::{embedded, schema};
use crate::formats::native::store::pumped::{FORMAT, PumpedStorage};
use crate::report::Outcome;
use crate::report::store::pumped::PumpedReport;
use crate::storage::pumped;
use crate::{Error, Result};

pub(super) const KIND: Kind = Kind {
    format: FORMAT,
    examples: &[
        embedded!("pumped-storage", "pumped-storage.json", "a published design that stores 120 MWh, for store"),
        embedded!(
            "pumped-storage-search",
            "pumped-storage-search.json",
            "three sites and made-up parts and prices, for store"
        ),
        ("pumped-storage-schema", "the JSON schema of a pumped-storage study", schema::<PumpedStorage>),
    ],
    run,
};

fn run(file: &StudyFile<'_>) -> Result<Box<dyn Outcome>> {
    let (settings, doubts) = file.settings(PumpedStorage::read)?;
    let study = settings.resolve().map_err(|message| Error::at(file.name, message))?;
    let mut findings = pumped::find(&study)?;
    findings.warnings.splice(..0, doubts);
    let title = settings.title.unwrap_or_else(|| "Pumped storage".into());
    Ok(Box::new(PumpedReport { title, description: settings.description, study, findings }))
}
