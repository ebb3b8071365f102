//! CSV files as people save them: any separator, with a title above the header, empty rows, and
//! units in the headings or under them.

mod numbers;
mod remarks;

use std::cell::RefCell;
use std::collections::BTreeMap;

use self::numbers::Notation;
pub(super) use self::remarks::skipped_rows;
use super::units::{self, VOLUME};
use crate::{Error, Problem, Result, Warning};

/// A header is looked for this far down.
const MAX_PREAMBLE: usize = 60;
/// A file that is wrong throughout would otherwise give an error for every row.
const MAX_PROBLEMS: usize = 20;
/// The most words in a unit that is spelled out, as `cubic metres per hour` is.
const LONGEST_UNIT: usize = 4;

pub(super) struct Table<'a> {
    name: &'a str,
    header_line: u64,
    separator: u8,
    /// The rows above the header.
    pub preamble: Vec<csv::StringRecord>,
    pub headings: Vec<String>,
    /// Each with its line number.
    pub rows: Vec<(u64, csv::StringRecord)>,
    /// The rows under the header that hold no data.
    skipped: Vec<(u64, csv::StringRecord)>,
    /// Those of the date and the time, in a time series.
    clock_columns: Vec<usize>,
    /// Of each column in which an ambiguous number has been met.
    notations: RefCell<BTreeMap<usize, Notation>>,
}

/// The words of a heading in lower case: `Flow_in (L/s)` has flow, in, l and s.
pub(super) fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (previous, letter) in std::iter::once(' ').chain(heading.chars()).zip(heading.chars()) {
        spaced.extend((previous.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(letter);
    }
    spaced
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// The words of a text in lower case and without accents.
pub(super) fn plain_words(text: &str) -> Vec<String> {
    words(&deunicode::deunicode(text))
}

/// Whether a heading, less its unit and its accents, has one of these words.
pub(super) fn names(heading: &str, wanted: &[&str]) -> bool {
    plain_words(split_brackets(heading).0).iter().any(|word| wanted.contains(&word.as_str()))
}

/// East Asian keyboards have wide brackets, and those of a gauge's `bar(g)` hold no unit.
fn with_plain_brackets(heading: &str) -> String {
    heading.replace('（', "(").replace('）', ")").replace("(g)", "g")
}

fn without_brackets(unit: &str) -> &str {
    unit.trim_matches(['(', ')', '[', ']'])
}

/// A heading without the unit that it has in brackets, and that unit.
pub(super) fn split_brackets(heading: &str) -> (&str, Option<&str>) {
    match heading.rsplit_once(['(', '[']) {
        Some((name, unit)) => (name, unit.split([')', ']']).next()),
        None => (heading, None),
    }
}

/// The units that words may end with, as `l s`, `lps` and `m3h` do, each with how many words it takes.
pub(super) fn ending_units<'a>(words: &[&'a str]) -> impl Iterator<Item = (String, usize)> + use<'a> {
    let last = words.last().copied().unwrap_or_default();
    let joined = words.len().checked_sub(2).map(|at| (format!("{}/{last}", words[at]), 2));
    // `gallons` is a volume, not gallons a second.
    let is_whole_word = last.len() > 3 && VOLUME.unit(last).is_some();
    let cuts = last
        .char_indices()
        .skip(1)
        .filter(move |_| !is_whole_word)
        .map(move |(at, _)| (format!("{}/{}", &last[..at], &last[at..]), 1));
    joined.into_iter().chain([(last.to_owned(), 1)]).chain(cuts)
}

impl<'a> Table<'a> {
    /// Finds the separator and the row that together give a header that `is_header` accepts.
    /// `needs` says what such a header has.
    pub fn read(name: &'a str, text: &str, needs: &str, is_header: impl Fn(&[String]) -> bool) -> Result<Self> {
        let lines = super::text::Lines::new(text);
        for separator in *b"\t;,|" {
            let mut builder = csv::ReaderBuilder::new();
            let reader = builder
                .delimiter(separator)
                .has_headers(false)
                .flexible(true)
                .trim(csv::Trim::All)
                .from_reader(text.as_bytes());
            let mut records = reader.into_records().flatten().filter_map(|record| {
                // The position is where the reader stood, before any empty lines.
                let start = record.position()?.byte() as usize;
                let line = lines.at(text.len() - text.get(start..)?.trim_start_matches(['\r', '\n']).len()) as u64;
                record.iter().any(|field| !field.is_empty() && !field.starts_with('#')).then_some((line, record))
            });
            let mut preamble = Vec::new();
            while let Some((header_line, record)) = records.next().filter(|_| preamble.len() < MAX_PREAMBLE) {
                let headings: Vec<String> = record.iter().map(with_plain_brackets).collect();
                if headings.len() > 1 && is_header(&headings) {
                    let (rows, (skipped, clock_columns, notations)) = (records.collect(), Default::default());
                    let mut table = Self {
                        name,
                        header_line,
                        separator,
                        preamble,
                        headings,
                        rows,
                        skipped,
                        clock_columns,
                        notations,
                    };
                    let units = table.take_units_row(&record);
                    table.skip_repeats(&record, units.as_ref());
                    table.skip_notes();
                    return Ok(table);
                }
                preamble.push(record);
            }
        }
        Err(Error::at(name, format!("has no header row that names {needs}")))
    }

    /// Moves a row of units under the header into the headings, and returns it.
    fn take_units_row(&mut self, header: &csv::StringRecord) -> Option<csv::StringRecord> {
        let (_, row) = self.rows.first()?;
        let has_number = row.iter().any(|cell| cell.starts_with(|first: char| first.is_ascii_digit()));
        let is_sub_heading = row.iter().skip(1).all(str::is_empty) && !units::is_known(without_brackets(&row[0]));
        if has_number || is_sub_heading || row == header {
            return None;
        }
        let (_, units) = self.rows.remove(0);
        for (heading, unit) in self.headings.iter_mut().zip(&units).filter(|(_, unit)| !matches!(*unit, "" | "-")) {
            *heading = format!("{heading} ({})", without_brackets(unit));
        }
        Some(units)
    }

    /// The rows that were skipped, and the guesses that were made in the numbers read so far.
    fn warnings(&self) -> Vec<Warning> {
        let skipped =
            self.skipped.iter().filter_map(|(line, row)| Some((*line, row.iter().find(|cell| !cell.is_empty())?)));
        skipped_rows(skipped.collect()).into_iter().chain(self.number_guesses()).collect()
    }

    /// The table's own warnings and its reader's, each with the name of the file.
    pub fn warnings_with(&self, others: Vec<Warning>) -> Vec<Warning> {
        let named = |warning: Warning| warning.prefixed(format!("{}: ", self.name));
        self.warnings().into_iter().chain(others).map(named).collect()
    }

    /// Gives each empty cell of a column the value above it.
    pub fn fill_down(&mut self, column: usize) {
        let mut above = String::new();
        for (_, row) in &mut self.rows {
            match row.get(column) {
                Some("") => {
                    *row = row.iter().enumerate().map(|(at, cell)| if at == column { &above } else { cell }).collect()
                }
                cell => above = cell.unwrap_or_default().into(),
            }
        }
    }

    /// `rows` says what the rows are.
    pub fn require_at_most(&self, most: usize, rows: &str) -> Result<()> {
        match self.rows.len() {
            count if count > most => {
                Err(Error::at(self.name, format!("has {count} {rows}, and at most {most} are read")))
            }
            _ => Ok(()),
        }
    }

    pub fn row_fault(&self, row: usize, message: String) -> Error {
        Error::at(format!("{}:{}", self.name, self.rows[row].0), message)
    }

    pub fn header_fault(&self, message: String) -> Error {
        Error::at(format!("{}:{}", self.name, self.header_line), message)
    }

    /// The one column that `is_wanted` accepts, if there is one.
    pub fn column(&self, what: &str, is_wanted: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        let mut found = (0..self.headings.len()).filter(|&column| is_wanted(&self.headings[column]));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(self.header_fault(format!(
                "both \"{}\" and \"{}\" could be the {what}. Rename or remove one",
                self.headings[first], self.headings[second]
            ))),
            (only, _) => Ok(only),
        }
    }

    /// The unit that a heading ends with, as in `Flow (L/s)`, `flow_l_s`, `flow_m3h` or `Flow litres per second`.
    pub fn unit<T>(
        &self,
        column: usize,
        size: impl Fn(&str) -> Option<T>,
        unknown: impl Fn(&str) -> String,
    ) -> Result<T> {
        let heading = &self.headings[column];
        if let (_, Some(unit)) = split_brackets(heading) {
            return size(unit).ok_or_else(|| self.header_fault(format!("in \"{heading}\", {}", unknown(unit))));
        }
        let parts: Vec<&str> = heading.split([' ', '_', ',', '-']).filter(|part| !part.is_empty()).skip(1).collect();
        let is_qualifier = |part: &&str| {
            part.trim_start_matches('x').starts_with("10")
                || ["uk", "imp", "imperial"].contains(&part.to_lowercase().as_str())
        };
        if let Some(part) = parts.iter().copied().find(is_qualifier) {
            return Err(self.header_fault(format!(
                "in \"{heading}\", \"{part}\" may change the unit. Put the whole unit in brackets"
            )));
        }
        let in_words =
            (parts.len().saturating_sub(LONGEST_UNIT)..parts.len().saturating_sub(1)).map(|at| parts[at..].join(" "));
        let found = in_words.chain(ending_units(&parts).map(|(unit, _)| unit)).find_map(|unit| size(&unit));
        found.ok_or_else(|| {
            self.header_fault(format!("\"{heading}\" names no unit that is known. Put one in brackets after it"))
        })
    }

    /// Reads every row, or lists what is wrong with the first few that cannot be read.
    pub fn map_rows<'t, T>(
        &'t self,
        mut read: impl FnMut(&'t csv::StringRecord) -> Result<T, String>,
    ) -> Result<Vec<T>> {
        let (mut values, mut problems) = (Vec::with_capacity(self.rows.len()), Vec::new());
        for (line, row) in &self.rows {
            let has_spare_cells = row.iter().skip(self.headings.len()).any(|cell| !cell.is_empty());
            let spare = || "has more cells than the header. A decimal comma needs quotes, or another separator".into();
            match if has_spare_cells { Err(spare()) } else { read(row) } {
                Ok(value) => values.push(value),
                Err(_) if problems.len() == MAX_PROBLEMS => break,
                Err(message) => problems.push(Problem::at(format!("{}:{line}", self.name), message)),
            }
        }
        match () {
            _ if !problems.is_empty() => Err(Error::Input(problems)),
            _ if values.is_empty() => Err(self.header_fault("has no rows under its header".into())),
            _ => Ok(values),
        }
    }
}
