//! A list of hydrants: a junction's id on each line, or a table that may also give the flow that each needs.

use super::headings::{FLOW_RATE, Term};
use super::table::{TableFile, names};
use super::units::FLOW;
use leat_core::{Error, Problem, Result, Warning};

/// A hydrant's own number is taken for its junction only where no heading names a junction.
const JUNCTION: Term = Term { usual: &["junction", "node"], others: &["id", "hydrant", "name", "label"] };
const REQUIRED: Term = Term { usual: &["required", "needed"], others: FLOW_RATE.usual };

/// One row of the list.
#[derive(Debug, Clone, PartialEq)]
pub struct ListedHydrant {
    pub junction: String,
    /// In m³/s.
    pub required_flow: Option<f64>,
}

/// Reads the list. `check` gives the fault of a junction's id, if it has one.
pub fn read(
    file: &TableFile,
    check: impl Fn(&str) -> Result<(), String>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<ListedHydrant>> {
    let is_heading = |cell: &str| check(cell).is_err() && (names(cell, JUNCTION.usual) || names(cell, JUNCTION.others));
    let table = file.table("a junction", |cells| cells.iter().any(|cell| is_heading(cell)));
    let table = match (table, file.text()) {
        (Ok(table), _) => table,
        (Err(_), Some(text)) => return read_lines(file.name(), text, is_heading, &check),
        (Err(error), None) => return Err(error),
    };
    let junction = JUNCTION.column(&table)?.unwrap_or_default();
    let required = REQUIRED.column(&table)?.map(|column| table.measure(column, FLOW)).transpose()?;
    let hydrants = table.read_rows(|row| {
        check(row.text(junction))?;
        let required_flow = required.map_or(Ok(None), |column| row.number(column))?;
        if required_flow.is_some_and(|flow| flow < 0.0) {
            return Err("the required flow cannot be negative".into());
        }
        Ok(ListedHydrant { junction: row.text(junction).into(), required_flow })
    })?;
    warnings.extend(table.warnings_with(Vec::new()));
    Ok(hydrants)
}

/// Reads one column, with or without a heading.
fn read_lines(
    name: &str,
    text: &str,
    is_heading: impl Fn(&str) -> bool,
    check: impl Fn(&str) -> Result<(), String>,
) -> Result<Vec<ListedHydrant>> {
    let ids = text.lines().map(|line| line.trim().trim_end_matches([',', ';']).trim_matches('"'));
    let mut ids =
        (1..).zip(ids).filter(|(_, id)| !id.is_empty() && (!id.starts_with('#') || check(id).is_ok())).peekable();
    ids.next_if(|(_, id)| is_heading(id));
    let (mut hydrants, mut problems) = (Vec::new(), Vec::new());
    for (line, id) in ids {
        match check(id) {
            Ok(()) => hydrants.push(ListedHydrant { junction: id.into(), required_flow: None }),
            Err(fault) => problems.push(Problem::at(format!("{name}:{line}"), fault)),
        }
    }
    if problems.is_empty() { Ok(hydrants) } else { Err(Error::Input(problems)) }
}
