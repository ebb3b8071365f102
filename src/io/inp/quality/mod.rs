//! The rows of an `.inp` file that concern water quality.
//!
//! A fault in them does not stop the hydraulics. The row is kept as text, and so is the file's request for an analysis,
//! which is then not simulated. A native file may hold the same rows as text, as the first release saved all of them.

mod read;

use super::carried::{Carried, QUALITY_SECTIONS};
use super::comments;
use super::rows::Row;
use super::units::Units;
use crate::Document;
use crate::number::Numbers;
use leat_core::{Code, Problem, Warning};
pub(super) use read::{LEAST_RELATIVE_DIFFUSIVITY, read};

/// A row that is kept as text, since the network cannot take it.
pub(super) struct Rejection<'a> {
    /// Its first field.
    pub at: &'a str,
    pub message: String,
    /// Whether an analysis would be wrong without it. Otherwise EPANET passes over it too.
    pub is_fault: bool,
}

impl Rejection<'_> {
    pub fn warning(&self) -> Warning {
        match self.is_fault {
            true => {
                let stop = if self.message.ends_with(['.', '?']) { "" } else { "." };
                let message = format!("{}{stop} Water quality cannot be simulated until this is mended", self.message);
                Warning::new(Code::WaterQuality, message)
            }
            false => Warning::new(Code::IgnoredRow, format!("{}, and is ignored", self.message)),
        }
    }
}

/// Whether a row of [OPTIONS] is one that [`read`] takes.
pub(super) fn is_option(row: &Row<'_>) -> bool {
    row.is(0, "QUAL") || row.is(0, "DIFF")
}

/// Moves the rows that a native file holds as text into its network.
pub(crate) fn migrate(name: &str, document: &mut Document) {
    let Carried { lines, comments, flow_units, .. } = &mut document.carried;
    let mut taken: Vec<(&str, Vec<String>)> =
        QUALITY_SECTIONS.iter().filter_map(|section| lines.remove_entry(section)).collect();
    for &(section, ref lines) in &taken {
        comments::keep_inline(section, lines, comments);
    }
    if let Some(options) = lines.remove("OPTIONS") {
        let (ours, others): (Vec<_>, Vec<_>) = options.into_iter().partition(|line| is_option(&Row::around(line, 0)));
        lines.extend((!others.is_empty()).then_some(("OPTIONS", others)));
        taken.push(("OPTIONS", ours));
    }
    if taken.iter().all(|(_, lines)| lines.is_empty()) {
        return;
    }
    let units = Units::new(flow_units.unwrap_or("LPS"), None, 1.0);
    let bodies = |section: &str| {
        let lines = taken.iter().filter(|(other, _)| *other == section).flat_map(|(_, lines)| lines);
        lines.map(String::as_str).collect()
    };
    let place = format!("{name}: epanet.lines");
    for rejection in read(&mut document.network, &mut document.carried, units, Numbers::default(), bodies) {
        document.warnings.push(rejection.warning().prefixed(format!("{place}: ")));
        document.quality_faults.extend(rejection.is_fault.then(|| Problem::at(&place, rejection.message)));
    }
}
