//! `leat store` for a `leat-pico-hydro` file.

use super::super::example::{embedded, schema};
use super::{Kind, StudyFile};
use crate::formats::native::store::pico::{FORMAT, PicoFile};
use crate::report::Outcome;
use crate::report::store::pico::PicoReport;
use crate::storage::pico;
use crate::{Error, Result};

pub(super) const KIND: Kind = Kind {
    format: FORMAT,
    examples: &[
        embedded!("pico-hydro", "pico-hydro.json", "a 250 W Pelton wheel under a small reservoir, for store"),
        ("pico-hydro-schema", "the JSON schema of a pico hydro study", schema::<PicoFile>),
    ],
    run,
};

fn run(file: &StudyFile<'_>) -> Result<Box<dyn Outcome>> {
    let (settings, doubts) = file.settings(PicoFile::read)?;
    let study = settings.resolve().map_err(|message| Error::at(file.name, message))?;
    let mut findings = pico::find(&study)?;
    findings.warnings.splice(..0, doubts);
    Ok(Box::new(PicoReport { study, findings }))
}
