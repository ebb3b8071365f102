//! A logger's record of one valve: time, flow, and the pressure on each side.

pub mod meter;
mod readings;

use super::numeral::split_off_unit;
use super::table::{Record, Table, TableFile, names, plain_words, split_brackets};
use super::timestamp;
use super::units::{self, FLOW, PRESSURE, WATER_COLUMN};
use leat_core::{Error, Result, Warning};

/// The flow through a site and the head that is lost there, over one interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// The start of the interval, in seconds after midnight.
    pub time_of_day: u64,
    /// The length of the interval. It is zero for a single instant.
    pub seconds: u64,
    /// In m³/s.
    pub flow: f64,
    /// In metres.
    pub head: f64,
}

/// Numbers that loggers write for a missing value. So is any text with no digit, or a spreadsheet's error.
const NO_VALUE: [f64; 9] = [-99_999.0, -32_768.0, -9999.0, -7999.0, -6999.0, -999.0, 9999.0, 32_767.0, 99_999.0];

// The words of headings, without their accents.
const DATE: &[&str] = &["date", "day", "datum", "fecha"];
const TIME: &[&str] = &[
    "time",
    "timestamp",
    "datetime",
    "t",
    "ts",
    "elapsed",
    "hour",
    "hours",
    "hora",
    "heure",
    "horodatage",
    "horodate",
    "zeit",
    "uhrzeit",
    "zeitstempel",
    "ora",
    "orario",
    "horario",
];
const FLOW_RATE: &[&str] = &[
    "flow",
    "flowrate",
    "inflow",
    "outflow",
    "q",
    "discharge",
    "caudal",
    "debit",
    "vazao",
    "durchfluss",
    "volumenstrom",
    "portata",
];
const UPSTREAM: &[&str] = &[
    "upstream",
    "up",
    "inlet",
    "us",
    "p1",
    "pin",
    "pup",
    "before",
    "arriba",
    "entrada",
    "amont",
    "entree",
    "montante",
    "vordruck",
    "eingangsdruck",
    "monte",
    "ingresso",
    "eingang",
    "zulauf",
    "antes",
    "avant",
];
const DOWNSTREAM: &[&str] = &[
    "downstream",
    "down",
    "outlet",
    "out",
    "ds",
    "p2",
    "pout",
    "pdown",
    "after",
    "abajo",
    "salida",
    "aval",
    "sortie",
    "jusante",
    "saida",
    "hinterdruck",
    "nachdruck",
    "ausgangsdruck",
    "valle",
    "uscita",
    "ausgang",
    "ablauf",
    "despues",
    "depois",
    "apres",
];
/// Loggers put a column of remarks beside each channel, under the same name.
const REMARK: &[&str] = &["quality", "status", "flag", "alarm", "total", "totaliser", "totalizer"];

fn has_word(heading: &str, wanted: &[&str]) -> bool {
    names(heading, wanted) && !names(heading, REMARK)
}

fn is_date(heading: &str) -> bool {
    (has_word(heading, DATE) || heading.eq_ignore_ascii_case("data")) && !is_time(heading) && !is_flow(heading)
}

fn is_time(heading: &str) -> bool {
    // With other words these may be a running time or a temperature.
    let is_alone = || matches!(&plain_words(split_brackets(heading).0)[..], [word] if ["tiempo", "temps", "tempo"].contains(&&**word));
    (has_word(heading, TIME) || is_alone()) && !is_flow(heading)
}

fn is_flow(heading: &str) -> bool {
    // "Gasto" is a flow in Mexico, and an expense elsewhere.
    let has_flow_unit = || split_brackets(heading).1.is_some_and(|unit| FLOW.unit(unit).is_some());
    (has_word(heading, FLOW_RATE) || (has_word(heading, &["gasto"]) && has_flow_unit()))
        && !has_word(heading, &["pressure"])
}

fn is_upstream(heading: &str) -> bool {
    let is_inward = has_word(heading, &["in"]) && !is_downstream(heading) && !is_time(heading);
    (is_inward || has_word(heading, UPSTREAM) || heading.to_lowercase().contains("u/s")) && !is_flow(heading)
}

fn is_downstream(heading: &str) -> bool {
    (has_word(heading, DOWNSTREAM) || heading.to_lowercase().contains("d/s")) && !is_flow(heading)
}

/// The readings, each standing until the next, and what is amiss in the log.
pub fn read(file: &TableFile, specific_weight: f64) -> Result<(Vec<Reading>, Vec<Warning>)> {
    let needs = "a time, a flow, an upstream pressure and a downstream pressure";
    let mut table = file.table(needs, |cells| {
        cells.iter().any(|cell| is_flow(cell))
            && cells.iter().any(|cell| is_time(cell) || is_date(cell))
            && cells.len() > 2
    })?;
    let clock = timed_rows(&mut table)?;
    let required = |what: &str, example: &str, test: fn(&str) -> bool| {
        let missing =
            || format!("no heading names the {what}, as \"{example}\" would. They are: {}", table.headings.join(", "));
        table.column(what, test)?.ok_or_else(|| table.header_fault(missing()))
    };
    let columns = [
        required("flow", "flow (L/s)", is_flow)?,
        required("upstream pressure", "upstream (bar)", is_upstream)?,
        required("downstream pressure", "downstream (bar)", is_downstream)?,
    ];
    let metres = |unit: &str| PRESSURE.unit(unit).map(|pascals| pascals / specific_weight).or(WATER_COLUMN.unit(unit));
    let pressure_unit =
        |column| table.unit(column, metres, |unit| units::unknown_unit(unit, &[PRESSURE, WATER_COLUMN]));
    let flow_unit = table.unit(columns[0], |unit| FLOW.unit(unit), |unit| units::unknown_unit(unit, &[FLOW]))?;
    let sizes = [flow_unit, pressure_unit(columns[1])?, pressure_unit(columns[2])?];

    let values = table.map_rows(|row| {
        let mut values = [f64::NAN; 3];
        for (value, (column, size)) in values.iter_mut().zip(columns.into_iter().zip(sizes)) {
            let own_size = |unit: &str| if column == columns[0] { FLOW.unit(unit) } else { metres(unit) };
            if let Some(number) = number_in(&table, row, column, |unit| Some(own_size(unit)? / size))? {
                *value = if NO_VALUE.contains(&number) { f64::NAN } else { size * number };
            }
        }
        Ok(values)
    })?;
    let mut warnings = Vec::new();
    let rows = timestamp::of_rows(&table, &clock, &mut warnings)?.into_iter().zip(values).collect();
    let readings = readings::of(rows, &mut warnings).map_err(|message| Error::at(table.name, message))?;
    Ok((readings, table.warnings_with(warnings)))
}

/// Keeps the rows that have a time, and gives the columns of the date and the time.
fn timed_rows(table: &mut Table<'_>) -> Result<Vec<usize>> {
    let clock: Vec<usize> =
        [table.column("date", is_date)?, table.column("time", is_time)?].into_iter().flatten().collect();
    table.set_clock_columns(&clock);
    table.trim_rows(|row| {
        let has_digits = |cell: &str| cell.contains(|letter: char| letter.is_ascii_digit());
        let is_count = |cell: &str| matches!(split_off_unit(cell), (_, noun) if noun.len() > 3 && noun.chars().all(char::is_alphabetic));
        // A last line such as "48 records" has a digit, but no time.
        let is_alone = row.iter().filter(|cell| !cell.is_empty()).count() == 1;
        !clock.iter().filter_map(|&column| row.get(column)).any(|cell| has_digits(cell) && !(is_alone && is_count(cell)))
    });
    if let [date, _] = clock[..] {
        table.fill_down(date);
    }
    Ok(clock)
}

/// The number in a cell, unless it is text with no digit or a spreadsheet's error.
/// If the cell names its own unit, `own_size` gives the size of that in the heading's unit.
fn number_in(
    table: &Table<'_>,
    row: &Record<'_>,
    column: usize,
    own_size: impl Fn(&str) -> Option<f64>,
) -> Result<Option<f64>, String> {
    let cell = row.get(column).filter(|cell| cell.contains(char::is_numeric) && !cell.starts_with('#'));
    let read = |cell| {
        let (digits, unit) = split_off_unit(cell);
        let size = if unit.is_empty() { Some(1.0) } else { own_size(unit) };
        let number = table
            .number(column, row.cell(column).part(digits))?
            .zip(size)
            .map(|(number, size)| number * size)
            .filter(|number| number.abs() < 1e12);
        number.ok_or_else(|| format!("\"{cell}\" under \"{}\" is not a likely number", table.headings[column]))
    };
    cell.map(read).transpose()
}
