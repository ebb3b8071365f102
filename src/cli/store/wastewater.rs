//! `leat store` for a `leat-wastewater` file.

use super::super::example::{embedded, schema};
use super::{Kind, StudyFile};
use crate::formats::logger::meter;
use crate::formats::native::store::wastewater::{FORMAT, WastewaterFile};
use crate::report::Outcome;
use crate::report::store::wastewater::WastewaterReport;
use crate::storage::wastewater;
use crate::{Error, Result};

pub(super) const KIND: Kind = Kind {
    format: FORMAT,
    examples: &[
        embedded!("wastewater", "wastewater.json", "a turbine on the drains of 23 floors, for store"),
        embedded!("water-meter", "water-meter.csv", "two made-up weeks of that building's meter"),
        ("wastewater-schema", "the JSON schema of a wastewater study", schema::<WastewaterFile>),
    ],
    run,
};

fn run(file: &StudyFile<'_>) -> Result<Box<dyn Outcome>> {
    let (settings, doubts) = file.settings(WastewaterFile::read)?;
    let read_meter = |path| file.attachment(path).and_then(|(name, text)| meter::read(&name, &text));
    let (metered, warnings) = settings.demand.meter.as_deref().map(read_meter).transpose()?.unzip();
    let study = settings.resolve(metered).map_err(|message| Error::at(file.name, message))?;
    let mut findings = wastewater::find(&study)?;
    findings.warnings.splice(..0, doubts.into_iter().chain(warnings.into_iter().flatten()));
    Ok(Box::new(WastewaterReport { study, findings }))
}
