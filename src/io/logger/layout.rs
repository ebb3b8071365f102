//! Finds the tables in a log's files, and gives each of them one clock and a column for each of its channels.
//!
//! Three layouts are common: one time for several channels; a time beside each channel; and a row for each value, with
//! the channel's tag. The last two are split into tables of the first kind.

use std::collections::HashMap;
use std::path::Path;

use super::headings::{
    is_bare_value, is_clock, is_date, is_downstream, is_flow, is_remark, is_tag, is_time, is_unit, is_upstream,
};
use super::rows::{clock_columns, keep_timed_rows};
use super::settings::{ColumnName, is_called};
use super::{LogChannel, LogSettings};
use crate::numeral::Numeral;
use crate::table::{Record, Table, TableFile, plain_words, split_brackets};
use crate::timestamp;
use leat_core::wording::file_name;
use leat_core::{Error, Problem, Result};

/// This many rows are looked at to tell what a column holds.
const SAMPLE: usize = 60;

/// A table with a time in each row.
pub(super) struct LogTable<'f> {
    pub file: &'f str,
    pub table: Table<'f>,
    /// The column of the time, or those of the date and the time. It is empty if neither was found.
    pub clock: Vec<usize>,
}

impl LogTable<'_> {
    /// The columns that may be channels.
    pub fn value_columns(&self) -> impl Iterator<Item = usize> {
        let is_value = |column: &usize| !self.clock.contains(column) && !self.table.headings[*column].is_empty();
        (0..self.table.headings.len()).filter(is_value)
    }

    /// Its one column of numbers, if it has only one.
    pub fn lone_column(&self) -> Option<usize> {
        let has_numbers = |column: usize| self.table.rows.iter().any(|row| row.cell(column).numeral().is_some());
        let mut columns =
            self.value_columns().filter(|&column| !is_remark(&self.table.headings[column]) && has_numbers(column));
        columns.next().filter(|_| columns.next().is_none())
    }

    /// The names of its sheet and its file, from the shortest to the fullest.
    pub fn places(&self) -> Vec<String> {
        let stem = Path::new(self.file).file_stem().unwrap_or_default().to_string_lossy().into();
        let files = [stem, file_name(self.file), self.file.into()];
        let sheets = self.table.sheet.iter().flat_map(|sheet| files.iter().map(move |file| format!("{file}#{sheet}")));
        self.table.sheet.map(String::from).into_iter().chain(files.clone()).chain(sheets).collect()
    }

    /// The columns among `columns` that a setting names, each with the unit that the setting gives it.
    pub fn named<'s>(&self, name: ColumnName<'s>, columns: &[usize]) -> Vec<(usize, Option<&'s str>)> {
        let places = self.places();
        for (name, unit) in name.meanings() {
            let is_here = |place: &str| places.iter().any(|own| own.to_lowercase() == place.trim().to_lowercase());
            let placed = name.match_indices('#').filter(|&(at, _)| is_here(&name[..at])).map(|(at, _)| &name[at + 1..]);
            let names: Vec<&str> = placed.chain([name]).collect();
            let is_named = |&&column: &&usize| names.iter().any(|name| is_called(&self.table.headings[column], name));
            let found: Vec<_> = columns.iter().filter(is_named).map(|&column| (column, unit)).collect();
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    /// Says what its columns are called.
    pub fn listing(&self) -> Vec<String> {
        self.table.headings.iter().filter(|heading| !heading.is_empty()).map(|name| format!("\"{name}\"")).collect()
    }
}

/// Every table that has a clock. There is at least one in each file.
pub(super) fn tables<'f>(files: &'f [TableFile], settings: &LogSettings) -> Result<Vec<LogTable<'f>>> {
    let (mut all, mut is_time_found) = (Vec::new(), false);
    for file in files {
        let (mut tables, mut doubt) = (Vec::new(), None);
        for table in under_headers(file, settings).into_iter().flat_map(split_by_clock) {
            let mut table = LogTable { file: file.name(), table, clock: Vec::new() };
            let named = settings.time_column().and_then(|name| named_clock(&mut table, name));
            is_time_found |= named.is_some();
            // A sheet of notes may have two dates, and must not stop the others from being read.
            let is_aside = !table.table.headings.iter().any(|heading| is_channel(heading, settings));
            match named.map_or_else(|| usual_clock(&table.table), Ok) {
                Ok(clock) => table.clock = clock,
                Err(fault) if is_aside => doubt = Some(fault),
                Err(fault) => return Err(fault),
            }
            tables.push(table);
        }
        if tables.iter().all(|table| table.clock.is_empty()) {
            return Err(doubt.unwrap_or_else(|| no_clock(file, &tables)));
        }
        tables.retain(|table| !table.clock.is_empty());
        for LogTable { table, clock, .. } in &mut tables {
            keep_timed_rows(table, clock);
        }
        // A workbook may have sheets ready for the months to come.
        if tables.iter().all(|table| table.table.rows.is_empty()) {
            return Err(tables[0].table.header_fault("has no rows with a time under its header".into()));
        }
        all.extend(tables.into_iter().filter(|table| !table.table.rows.is_empty()).flat_map(split_by_tag));
    }
    match settings.time_column().filter(|_| !is_time_found) {
        Some(name) => {
            let problem = Problem::new(format!("no column is called \"{}\", as `log.columns.time` says", name.0));
            Err(Error::Input([problem].into_iter().chain(listings(&all)).collect()))
        }
        None => Ok(all),
    }
}

/// The columns of each file and sheet, for a message.
pub(super) fn listings(tables: &[LogTable<'_>]) -> Vec<Problem> {
    const MOST_COLUMNS: usize = 100;
    let listing = |parts: &[LogTable<'_>]| {
        let mut seen = std::collections::HashSet::new();
        let mut names: Vec<String> = parts.iter().flat_map(LogTable::listing).collect();
        names.retain(|name| seen.insert(name.clone()));
        if let Some(more) = names.len().checked_sub(MOST_COLUMNS).filter(|&more| more > 0) {
            names.splice(MOST_COLUMNS.., [format!("and {more} more")]);
        }
        Problem::at(parts[0].table.name, format!("its columns are {}", names.join(", ")))
    };
    tables.chunk_by(|one, next| one.table.name == next.table.name).map(listing).collect()
}

fn no_clock(file: &TableFile, tables: &[LogTable<'_>]) -> Error {
    let message = match tables {
        [] => "has no header row. A log needs one, such as \"time, flow (L/s), upstream (bar), downstream (bar)\"",
        _ => "no heading names the time, as \"time\" or \"date\" would. Name its column in `log.columns.time`",
    };
    Error::Input([Problem::at(file.name(), message)].into_iter().chain(listings(tables)).collect())
}

/// Whether a row is a title's entry, such as `Start date, 2026-03-01`, or a row of data.
fn has_values(cells: &[String], settings: &LogSettings) -> bool {
    let is_value = |cell: &str| Numeral::parse(cell).is_some() || timestamp::is_dated(cell);
    cells.iter().any(|cell| cell.ends_with(':') || (is_value(cell) && !is_named(cell, settings)))
}

fn is_named(heading: &str, settings: &LogSettings) -> bool {
    LogChannel::ALL.into_iter().filter_map(|channel| settings.column(channel)).any(|name| name.may_mean(heading))
}

fn is_channel(heading: &str, settings: &LogSettings) -> bool {
    is_flow(heading) || is_upstream(heading) || is_downstream(heading) || is_named(heading, settings)
}

/// The table of a text file, or that of each sheet, under the row that looks most like a log's header.
pub(super) fn under_headers<'f>(file: &'f TableFile, settings: &LogSettings) -> Vec<Table<'f>> {
    type Test<'t> = &'t dyn Fn(&[String]) -> bool;
    let has_clock = |cells: &[String]| {
        cells.iter().any(|cell| is_clock(cell) || settings.time_column().is_some_and(|name| name.may_mean(cell)))
    };
    let channels = |cells: &[String]| cells.iter().filter(|cell| is_channel(cell, settings)).count();
    let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
    let best = |under: &dyn Fn(Test<'_>) -> Option<Table<'f>>| {
        // A title's entry such as `Time, local` has a clock's word too, but no data under it.
        let is_over_data = |table: &Table<'_>| {
            let values = table.rows.first().map_or(0, |row| row.iter().filter(|cell| has_digit(cell)).count());
            (2..=table.headings.len()).contains(&values)
        };
        under(&|cells| has_clock(cells) && channels(cells) >= 3)
            .or_else(|| under(&|cells| has_clock(cells) && channels(cells) > 0 && !has_values(cells, settings)))
            .or_else(|| {
                under(&|cells| has_clock(cells) && filled(cells) > 1 && !has_values(cells, settings))
                    .filter(is_over_data)
            })
            .or_else(|| {
                let rows = under(&|_| true)?.rows;
                let width =
                    rows.iter().take(SAMPLE).map(|row| row.iter().filter(|cell| !cell.is_empty()).count()).max()?;
                // The column of the time may have no heading.
                let least = |cells: &[String]| width - usize::from(cells[0].is_empty() && width > 1);
                under(&|cells| filled(cells) >= least(cells) && !has_values(cells, settings))
            })
    };
    match file.sheets() {
        [] => best(&|is_header| file.table("", is_header).ok()).into_iter().collect(),
        sheets => sheets.iter().filter_map(|sheet| best(&|is_header| sheet.table(is_header))).collect(),
    }
}

fn has_digit(cell: &str) -> bool {
    cell.contains(|letter: char| letter.is_ascii_digit())
}

fn first_with_digit<'t>(table: &'t Table<'_>, column: usize) -> &'t str {
    table.rows.iter().take(SAMPLE).map(|row| &row[column]).find(|cell| has_digit(cell)).unwrap_or_default()
}

/// The clock by its headings, or else the first column if it holds dates.
fn usual_clock(table: &Table<'_>) -> Result<Vec<usize>> {
    let clock = clock_columns(table).map_err(|fault| with_remedy(fault, "log.columns.time"))?;
    Ok(if clock.is_empty() && timestamp::is_dated(first_with_digit(table, 0)) { vec![0] } else { clock })
}

/// Adds to a fault in a header that a setting can mend it.
pub(super) fn with_remedy(mut fault: Error, key: &str) -> Error {
    if let Error::Input(problems) = &mut fault {
        problems.iter_mut().for_each(|problem| problem.message += &format!(", or set `{key}`"));
    }
    fault
}

/// The column that a setting names, with the date or the time of day that completes it.
fn named_clock(table: &mut LogTable<'_>, name: ColumnName<'_>) -> Option<Vec<usize>> {
    let columns: Vec<usize> = (0..table.table.headings.len()).collect();
    let &(column, unit) = table.named(name, &columns).first()?;
    let table = &mut table.table;
    if let Some(unit) = unit {
        table.headings[column] = format!("{} ({unit})", split_brackets(&table.headings[column]).0.trim());
    }
    let other = |is_wanted: fn(&str) -> bool| {
        columns.iter().copied().find(|&other| other != column && is_wanted(&table.headings[other]))
    };
    let first = first_with_digit(table, column);
    let is_time_of_day = |cell: &str| timestamp::time_of_day(cell).is_some();
    let time = other(is_time).filter(|&time| is_time_of_day(first_with_digit(table, time)));
    Some(match (other(is_date), time) {
        (Some(date), _) if unit.is_none() && is_time_of_day(first) => vec![date, column],
        (_, Some(time)) if timestamp::is_dated(first) && !first.contains(':') => vec![column, time],
        _ => vec![column],
    })
}

/// Splits `Time, Flow, Time, Pressure` into a table for each time.
fn split_by_clock(table: Table<'_>) -> Vec<Table<'_>> {
    let name = |heading: &str| plain_words(heading).concat().replace(|letter: char| letter.is_ascii_digit(), "");
    let headings = &table.headings;
    let Some(first) = headings.iter().position(|heading| is_clock(heading)) else { return vec![table] };
    let mut starts: Vec<usize> =
        (first..headings.len()).filter(|&at| name(&headings[at]) == name(&headings[first])).collect();
    if starts.len() < 2 || starts.windows(2).any(|pair| pair[1] - pair[0] < 2) {
        return vec![table];
    }
    starts[0] = 0;
    let part = |(at, &start): (usize, &usize)| {
        let next = starts.get(at + 1).copied();
        // The last part keeps any spare cells, for its reader to refuse.
        let width = next.map_or(usize::MAX, |next| next - start);
        let rows = table.rows.iter().map(|row| Record::new(row.number, row.cells().skip(start).take(width)));
        let rows = rows.filter(|row| row.iter().any(|cell| !cell.is_empty())).collect();
        table.part(headings[start..next.unwrap_or(headings.len())].to_vec(), rows)
    };
    starts.iter().enumerate().map(part).collect()
}

/// Splits `Time, Tag, Value, Unit` into a table for each tag, whose values are headed `TAG (UNIT)`.
fn split_by_tag(whole: LogTable<'_>) -> Vec<LogTable<'_>> {
    let find = |is_wanted: fn(&str) -> bool| whole.table.headings.iter().position(|heading| is_wanted(heading));
    let (tag, unit) = (find(is_tag), find(is_unit));
    let Some(value) = find(is_bare_value).filter(|_| tag.or(unit).is_some()) else { return vec![whole] };
    let LogTable { file, mut table, clock } = whole;
    let rows = std::mem::take(&mut table.rows);
    let (own_name, own_unit) = split_brackets(&table.headings[value]);
    let (mut parts, mut positions) = (Vec::<LogTable<'_>>::new(), HashMap::new());
    for row in rows {
        let cell = |column: Option<usize>| column.map(|column| &row[column]).filter(|cell| !cell.is_empty());
        let name = cell(tag).unwrap_or(own_name.trim());
        let heading = cell(unit).or(own_unit).map_or(name.into(), |unit| format!("{name} ({unit})"));
        let at = *positions.entry(heading).or_insert_with_key(|heading: &String| {
            let mut headings = vec![String::new(); table.headings.len()];
            clock.iter().for_each(|&column| headings[column].clone_from(&table.headings[column]));
            headings[value].clone_from(heading);
            parts.push(LogTable { file, table: table.part(headings, Vec::new()), clock: clock.clone() });
            parts.len() - 1
        });
        parts[at].table.rows.push(row);
    }
    parts
}
