//! EPANET's `.inp` format.

mod read;
mod rows;
mod units;
mod write;

use std::collections::BTreeMap;

pub(super) use read::read;
pub(super) use write::write;

/// Sections that say nothing of the hydraulics.
const CARRIED_SECTIONS: [&str; 9] =
    ["TAGS", "QUALITY", "SOURCES", "REACTIONS", "MIXING", "ROUGHNESS", "REPORT", "LABELS", "BACKDROP"];

/// What an `.inp` file says that is no part of its hydraulics, kept so that it can be written back.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Carried {
    pub flow_units: Option<&'static str>,
    pub pressure_units: Option<&'static str>,
    /// Lines by section, in the file's own units.
    pub lines: BTreeMap<&'static str, Vec<String>>,
}

impl Carried {
    /// Checks what a native file gives.
    pub(super) fn new(
        flow: Option<&str>,
        pressure: Option<&str>,
        lines: BTreeMap<String, Vec<String>>,
    ) -> Result<Self, String> {
        let find = |word: &str, known: &[&'static str]| {
            let found = known.iter().copied().find(|known| known.eq_ignore_ascii_case(word));
            found.ok_or_else(|| format!("\"{word}\" is not one of {}", known.join(", ")))
        };
        if let Some(line) =
            lines.values().flatten().find(|line| line.trim_start().starts_with('[') || line.contains(['\n', '\r']))
        {
            return Err(format!("{line:?} is not one row of a section"));
        }
        let sections = [&CARRIED_SECTIONS[..], &["CURVES", "TIMES", "OPTIONS"]].concat();
        Ok(Self {
            flow_units: flow.map(|word| find(word, &units::FLOW_UNITS.map(|(name, _)| name))).transpose()?,
            pressure_units: pressure.map(|word| find(word, &units::PRESSURE_UNITS)).transpose()?,
            lines: lines
                .into_iter()
                .map(|(name, lines)| Ok((find(&name, &sections)?, lines)))
                .collect::<Result<_, String>>()?,
        })
    }
}
