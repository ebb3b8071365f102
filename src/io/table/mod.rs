//! The one table under the readers of GIS layers, logs, catalogues, weather and surveys.
//!
//! A [`Table`] has named columns and [`Record`]s. A record has its place in the file, typed [`Cell`]s and perhaps a
//! [`Shape`]. A file format only fills the table, and the readers decide what its values mean.
//!
//! A reader of CSV files and spreadsheets takes a [`TableFile`], and asks it for the table under a header.
//!
//! A format that names its columns, as GeoJSON does, calls [`Table::new`]. One that has only a grid of cells, as CSV
//! has, calls [`Table::under_header`], which finds the header and sets aside the rows that hold no data.

mod cell;
mod delimited;
mod file;
mod header;
mod heading;
mod list;
mod numbers;
mod record;
mod remarks;
mod shape;
#[cfg(feature = "spreadsheets")]
mod spreadsheet;

use std::cell::RefCell;
use std::collections::BTreeMap;

pub(super) use self::cell::Cell;
pub use self::file::TableFile;
pub(super) use self::heading::{ending_units, is_listed, names, plain_words, split_brackets, words};
use self::numbers::Notation;
pub(super) use self::record::Record;
pub(super) use self::shape::{Shape, Vertex};
use leat_core::{Error, Problem, Result, Warning};

/// A file that is wrong throughout would otherwise give an error for every row.
const MAX_PROBLEMS: usize = 20;

/// What the number of a record counts, for messages.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Numbering {
    /// The lines of a text file: `log.csv:41`.
    #[default]
    Lines,
    /// Things that have this noun, such as features or a spreadsheet's rows: `pipes.geojson: feature 41`.
    Of(&'static str),
}

#[derive(Clone, Default)]
pub(super) struct Table<'a> {
    /// The name of its file, and of its sheet if the file has several.
    pub name: &'a str,
    /// The name on its sheet's tab, if it is from a spreadsheet.
    pub sheet: Option<&'a str>,
    pub headings: Vec<String>,
    pub rows: Vec<Record<'a>>,
    /// The rows above the header.
    pub preamble: Vec<Record<'a>>,
    numbering: Numbering,
    /// The number of the header, where that is a row of the file.
    header_number: Option<usize>,
    /// What separates the cells of a text file. It is a clue to the decimal mark.
    separator: Option<u8>,
    /// The rows under the header that hold no data.
    skipped: Vec<Record<'a>>,
    /// The later sheets of its workbook that have such a header too, and were not read.
    other_sheets: Vec<&'a str>,
    /// The columns of the date and the time, in a time series.
    clock_columns: Vec<usize>,
    /// The notation of each column in which an ambiguous number has been met.
    notations: RefCell<BTreeMap<usize, Notation>>,
}

impl<'a> Table<'a> {
    pub fn new(name: &'a str, numbering: Numbering, headings: Vec<String>, rows: Vec<Record<'a>>) -> Self {
        Self { name, numbering, headings, rows, ..Self::default() }
    }

    /// A table of some of this one's rows or columns, in the same place of the same file.
    pub fn part(&self, headings: Vec<String>, rows: Vec<Record<'a>>) -> Self {
        Self {
            sheet: self.sheet,
            header_number: self.header_number,
            separator: self.separator,
            skipped: self.skipped.clone(),
            clock_columns: self.clock_columns.clone(),
            ..Self::new(self.name, self.numbering, headings, rows)
        }
    }

    /// Where the record with this number is.
    pub fn place(&self, number: usize) -> String {
        match self.numbering {
            Numbering::Lines => format!("{}:{number}", self.name),
            Numbering::Of(noun) => format!("{}: {noun} {number}", self.name),
        }
    }

    /// A fault in the row at a position of `rows`.
    pub fn row_fault(&self, row: usize, message: String) -> Error {
        Error::at(self.place(self.rows[row].number), message)
    }

    pub fn header_fault(&self, message: String) -> Error {
        Error::at(self.header_number.map_or_else(|| self.name.into(), |number| self.place(number)), message)
    }

    /// The sheets and rows that were skipped, and the guesses that were made in the numbers read so far.
    fn warnings(&self) -> Vec<Warning> {
        let omissions = [self.other_sheets_warning(), self.skipped_warning(&self.skipped)];
        omissions.into_iter().flatten().chain(self.number_guesses()).collect()
    }

    /// The table's own warnings and its reader's, each with the name of the file.
    pub fn warnings_with(&self, others: Vec<Warning>) -> Vec<Warning> {
        let named = |warning: Warning| warning.prefixed(format!("{}: ", self.name));
        self.warnings().into_iter().chain(others).map(named).collect()
    }

    /// Gives each empty cell of a column the value above it.
    pub fn fill_down(&mut self, column: usize) {
        for at in 1..self.rows.len() {
            if let [above, row] = &mut self.rows[at - 1..=at]
                && row.get(column) == Some("")
            {
                row.set(column, above.cell(column));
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

    /// Reads every row, or lists what is wrong with the first few that cannot be read.
    pub fn map_rows<'t, T>(&'t self, mut read: impl FnMut(&'t Record<'t>) -> Result<T, String>) -> Result<Vec<T>> {
        let (mut values, mut problems) = (Vec::with_capacity(self.rows.len()), Vec::new());
        for row in &self.rows {
            let has_spare_cells = row.iter().skip(self.headings.len()).any(|cell| !cell.is_empty());
            let spare = || "has more cells than the header. A decimal comma needs quotes, or another separator".into();
            match if has_spare_cells { Err(spare()) } else { read(row) } {
                Ok(value) => values.push(value),
                Err(_) if problems.len() == MAX_PROBLEMS => break,
                Err(message) => problems.push(Problem::at(self.place(row.number), message)),
            }
        }
        match () {
            _ if !problems.is_empty() => Err(Error::Input(problems)),
            _ if values.is_empty() => Err(self.header_fault("has no rows under its header".into())),
            _ => Ok(values),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cells::Column;
    use crate::timestamp;

    /// A log as a spreadsheet holds it: a title, a header, and typed cells among text with decimal commas.
    fn sheet() -> Table<'static> {
        let rows = [
            [Cell::Text("Valve 7"), Cell::Empty, Cell::Empty],
            [Cell::Text("time"), Cell::Text("flow"), Cell::Text("head")],
            [Cell::DateTime("2024-03-01 18:15:00"), Cell::Number("1.584"), Cell::Text("7,5")],
            [Cell::DateTime("2024-03-02T18:15:00"), Cell::Text("1.584"), Cell::Boolean(true)],
            [Cell::Text("Checked by the operator"), Cell::Empty, Cell::Empty],
        ];
        let records = (1..).zip(rows).map(|(number, cells)| Record::new(number, cells));
        Table::under_header("log.xlsx", Numbering::Of("row"), records, |cells| cells[0] == "time").unwrap()
    }

    #[test]
    fn a_typed_number_does_not_depend_on_the_decimal_mark() {
        let table = sheet();
        assert_eq!(table.read_rows(|row| row.number(Column::unitless(1))).unwrap(), [Some(1.584), Some(1584.0)]);
        assert_eq!(table.read_rows(|row| row.price(Column::unitless(1))).unwrap(), [Some(1.584), Some(1584.0)]);
    }

    #[test]
    fn a_typed_date_leaves_no_order_to_guess() {
        let mut warnings = Vec::new();
        let moments = timestamp::of_rows(&sheet(), &[0], &mut warnings).unwrap();
        // By `date -u -d '2024-03-01 18:15' +%s`.
        assert_eq!([moments[0].local, moments[1].local], [1_709_316_900, 1_709_316_900 + 86_400]);
        assert_eq!(warnings, []);
    }

    #[test]
    fn messages_count_rows_as_the_format_does() {
        let table = sheet();
        let fault = table.read_rows(|row| row.number(Column::unitless(2))).unwrap_err();
        assert_eq!(fault.to_string(), "log.xlsx: row 4: \"true\" under \"head\" is not a number");
        assert!(table.warnings()[0].message.ends_with("row 5 (\"Checked by the operator\")"));
    }
}
