//! CSV files as people save them: any separator, with a title above the header, empty rows, and
//! units in the headings or under them.

use crate::{Error, Problem, Result};

/// A header is looked for this far down.
const MAX_PREAMBLE: usize = 60;
/// A file that is wrong throughout would otherwise give an error for every row.
const MAX_PROBLEMS: usize = 20;

pub(super) struct Table<'a> {
    name: &'a str,
    header_line: u64,
    pub separator: u8,
    /// The rows above the header.
    pub preamble: Vec<csv::StringRecord>,
    pub headings: Vec<String>,
    /// Each with its line number.
    pub rows: Vec<(u64, csv::StringRecord)>,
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

/// Whether a heading, less its unit and its accents, has one of these words.
pub(super) fn names(heading: &str, wanted: &[&str]) -> bool {
    words(&deunicode::deunicode(split_brackets(heading).0)).iter().any(|word| wanted.contains(&word.as_str()))
}

/// East Asian keyboards have wide brackets, and those of a gauge's `bar(g)` hold no unit.
fn with_plain_brackets(heading: &str) -> String {
    heading.replace('（', "(").replace('）', ")").replace("(g)", "g")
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
    let cuts = last.char_indices().skip(1).map(move |(at, _)| (format!("{}/{}", &last[..at], &last[at..]), 1));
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
                    let mut table = Self { name, header_line, separator, preamble, headings, rows: records.collect() };
                    table.take_units_row();
                    return Ok(table);
                }
                preamble.push(record);
            }
        }
        Err(Error::at(name, format!("has no header row that names {needs}")))
    }

    /// Moves a row of units under the header into the headings.
    fn take_units_row(&mut self) {
        let has_no_number =
            |row: &csv::StringRecord| !row.iter().any(|cell| cell.starts_with(|first: char| first.is_ascii_digit()));
        if self.rows.first().is_some_and(|(_, row)| has_no_number(row)) {
            let (_, units) = self.rows.remove(0);
            for (heading, unit) in self.headings.iter_mut().zip(&units).filter(|(_, unit)| !matches!(*unit, "" | "-")) {
                *heading = format!("{heading} ({})", unit.trim_matches(['(', ')', '[', ']']));
            }
        }
    }

    /// Drops the rows at the top and the bottom that `is_remark` accepts.
    pub fn trim_rows(&mut self, is_remark: impl Fn(&csv::StringRecord) -> bool) {
        self.rows.truncate(self.rows.iter().rposition(|(_, row)| !is_remark(row)).map_or(0, |last| last + 1));
        self.rows.drain(..self.rows.iter().take_while(|(_, row)| is_remark(row)).count());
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

    /// The unit that a heading ends with, as in `Flow (L/s)`, `flow_l_s` or `flow_m3h`.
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
        let found = ending_units(&parts).find_map(|(unit, _)| size(&unit));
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
