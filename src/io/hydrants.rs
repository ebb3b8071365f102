//! A list of hydrants: a column of junctions, perhaps under a header and beside the flow that each needs.

use super::headings::{FLOW_RATE, Term};
use super::table::{TableFile, names, split_brackets};
use super::units::FLOW;
use leat_core::{Code, Result, Warning};

/// A hydrant's own number is taken for its junction only where no heading names a junction.
const JUNCTION: Term = Term { usual: &["junction", "node"], others: &["id", "hydrant", "name", "label"] };
/// Any other flow may be one that a test measured, so it is not read.
const REQUIRED: Term = Term {
    usual: &["required", "needed", "nff", "requirement"],
    others: &["requerido", "necesario", "requis", "necessaire", "necessaria", "requerida", "erforderlich", "richiesta"],
};
const OTHER_FLOWS: [&[&str]; 3] = [FLOW_RATE.usual, FLOW_RATE.others, &["demand", "target", "fireflow"]];

/// One row of the list.
#[derive(Debug, Clone, PartialEq)]
pub struct ListedHydrant {
    pub junction: String,
    /// In m³/s.
    pub required_flow: Option<f64>,
}

/// A warning for each heading that names a flow, or has the unit of one.
fn unread_flows(headings: &[String]) -> Vec<Warning> {
    let is_flow = |heading: &&String| {
        OTHER_FLOWS.iter().any(|words| names(heading, words))
            || split_brackets(heading).1.is_some_and(|unit| FLOW.parse(&format!("1 {unit}")).is_ok())
    };
    let warning = |heading| {
        let message =
            format!("\"{heading}\" is not read. If it is the flow that each hydrant needs, head it \"required flow\"");
        Warning::new(Code::UnreadColumn, message)
    };
    headings.iter().filter(is_flow).map(warning).collect()
}

/// Reads the list. `fault` says what is wrong with an id that is no junction's.
pub fn read(
    file: &TableFile,
    is_junction: impl Fn(&str) -> bool,
    fault: impl Fn(&str) -> String,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<ListedHydrant>> {
    let is_heading = |cell: &str| {
        !cell.contains(|letter: char| letter.is_ascii_digit())
            && (names(cell, JUNCTION.usual) || names(cell, JUNCTION.others))
    };
    let table = file.list(is_heading, &is_junction);
    let junction = JUNCTION.column(&table)?.unwrap_or_default();
    let required = REQUIRED.column(&table)?;
    let doubts = if required.is_none() { unread_flows(&table.headings) } else { Vec::new() };
    let required = required.map(|column| table.measure(column, FLOW)).transpose()?;
    let hydrants = table.read_rows(|row| {
        let id = row.text(junction);
        if !is_junction(id) {
            return Err(fault(id));
        }
        let required_flow = required.map_or(Ok(None), |column| row.number(column))?;
        if required_flow.is_some_and(|flow| flow < 0.0) {
            return Err("the required flow cannot be negative".into());
        }
        Ok(ListedHydrant { junction: id.into(), required_flow })
    })?;
    warnings.extend(table.warnings_with(doubts));
    Ok(hydrants)
}
