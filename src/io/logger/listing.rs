//! The columns of a log's files, for a user to choose from.

use serde::Serialize;

use super::layout::{self, LogTable};
use super::{LogChannel, LogSettings, columns};
use crate::TableFile;
use leat_core::wording::file_name;

/// Each name is one that `log.columns` takes.
#[derive(Debug, Default, Serialize)]
pub struct ColumnListing {
    /// Whether the time was found in every file.
    pub has_clock: bool,
    /// Those of the longest table.
    pub rows: usize,
    /// Every column, any of which may be named as the time.
    pub all: Vec<String>,
    /// The columns and tags that may be channels.
    pub values: Vec<String>,
    /// The column that is taken as the time, the flow and each pressure if none is named, by its key.
    pub guesses: Vec<(&'static str, String)>,
}

/// Lists the columns of any tables, even if they cannot yet be read as a log.
pub fn list_columns(files: &[TableFile], settings: &LogSettings) -> ColumnListing {
    let without_clocks = || {
        let of_file = |file| {
            let tables = layout::under_headers(file, settings).into_iter();
            tables.map(|table| LogTable { file: TableFile::name(file), table, clock: Vec::new() })
        };
        files.iter().flat_map(of_file).collect()
    };
    let tables: Vec<LogTable<'_>> = layout::tables(files, settings).unwrap_or_else(|_| without_clocks());
    let heading = |table: usize, column: usize| tables[table].table.headings[column].clone();
    let time = tables.first().and_then(|table| Some(("time", heading(0, *table.clock.first()?))));
    let channels = LogChannel::ALL.into_iter().filter_map(|channel| {
        let found = columns::by_heading(&tables, channel, &[]);
        let is_ambiguous = found.windows(2).any(|pair| pair[0].0 == pair[1].0);
        found.first().filter(|_| !is_ambiguous).map(|&(table, column, _)| (channel.key(), heading(table, column)))
    });
    ColumnListing {
        has_clock: time.is_some(),
        rows: tables.iter().map(|table| table.table.rows.len()).max().unwrap_or(0),
        all: distinct(tables.iter().flat_map(|table| table.table.headings.iter().cloned())),
        values: value_names(&tables),
        guesses: time.into_iter().chain(channels).collect(),
    }
}

/// A heading that several tables share may be one channel over several months, or a different one in each table. It is
/// therefore listed alone, and with each of its places.
fn value_names(tables: &[LogTable<'_>]) -> Vec<String> {
    let placed = tables.iter().flat_map(|table| {
        let sheet = table.table.sheet.map_or(String::new(), |sheet| format!("#{sheet}"));
        let place = file_name(table.file) + &sheet;
        table.value_columns().map(move |column| (place.clone(), table.table.headings[column].as_str()))
    });
    let placed: Vec<(String, &str)> = placed.collect();
    let shared = placed.iter().filter(|(place, name)| placed.iter().any(|other| other.1 == *name && other.0 != *place));
    distinct(
        placed.iter().map(|(_, name)| name.to_string()).chain(shared.map(|(place, name)| format!("{place}#{name}"))),
    )
}

fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| !name.is_empty() && seen.insert(name.clone())).collect()
}
