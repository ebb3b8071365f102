//! `leat store` for a `leat-building-storage` file.

use super::{Kind, StudyFile};
use crate::cli::example::{embedded, schema};
use crate::formats::native::store::building::{BuildingStorage, FORMAT};
use crate::report::Outcome;
use crate::report::store::building::BuildingReport;
use crate::storage::building;
use crate::{Error, Result};

pub(super) const KIND: Kind = Kind {
    format: FORMAT,
    examples: &[
        embedded!("building-storage", "building-storage.json", "a roof tank and gravity pistons in a tower, for store"),
        ("building-storage-schema", "the JSON schema of a building-storage study", schema::<BuildingStorage>),
    ],
    run,
};

fn run(file: &StudyFile<'_>) -> Result<Box<dyn Outcome>> {
    let (settings, doubts) = file.settings(BuildingStorage::read)?;
    let study = settings.resolve().map_err(|message| Error::at(file.name, message))?;
    let mut findings = building::find(&study)?;
    findings.warnings.splice(..0, doubts);
    let title = settings.title.unwrap_or_else(|| "Storage in a building".into());
    Ok(Box::new(BuildingReport { title, description: settings.description, study, findings }))
}
