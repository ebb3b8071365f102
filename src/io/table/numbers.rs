//! The numbers in a table's cells. The decimal mark is decided for each column: by the column, and then by the file.

use super::{Cell, Table};
use crate::currency;
use crate::numeral::{self, Mark, Numeral};
use leat_core::{Code, Warning};

/// How a column's ambiguous numbers are read.
#[derive(Clone)]
pub(super) struct Notation {
    /// `None` where neither the column nor the file shows it.
    decimal_mark: Option<Mark>,
    /// The first guess that was made.
    guess: Option<String>,
}

impl Table<'_> {
    /// The numbers that start a column's cells, less any currency and unit.
    fn numerals(&self, column: usize) -> impl Iterator<Item = Numeral> {
        let cells = self.rows.iter().map(move |row| row.cell(column));
        cells.filter_map(|cell| cell.part(numeral::split_off_unit(currency::split_off(cell.spelling()).0).0).numeral())
    }

    fn notation(&self, column: usize) -> Notation {
        // A clock time such as 7.30 says nothing of decimals.
        let others = (0..self.headings.len()).filter(|other| !self.clock_columns.contains(other));
        let of_file = || Mark::shown_by(others.flat_map(|other| self.numerals(other)));
        let of_column = numeral::decimal_mark_of_column(&self.numerals(column).collect::<Vec<_>>());
        Notation { decimal_mark: of_column.or_else(of_file), guess: None }
    }

    /// The decimal mark of a column, if it or the file shows one.
    pub fn decimal_mark(&self, column: usize) -> Option<Mark> {
        self.notations.borrow_mut().entry(column).or_insert_with(|| self.notation(column)).decimal_mark
    }

    /// Takes `mark` as a column's decimal mark, unless the column or the file shows one.
    pub fn assume_decimal_mark(&self, column: usize, mark: Mark) {
        let mut notations = self.notations.borrow_mut();
        notations.entry(column).or_insert_with(|| self.notation(column)).decimal_mark.get_or_insert(mark);
    }

    /// Whether semicolons separate the cells, as they do where the comma is kept for decimals.
    pub fn has_semicolons(&self) -> bool {
        self.separator == Some(b';')
    }

    /// The number in a cell of this column, or in a part of one. It is an error if it could mean two things.
    pub fn number(&self, column: usize, cell: Cell<'_>) -> Result<Option<f64>, String> {
        let text = cell.spelling();
        let numeral = match cell.numeral() {
            Some(numeral @ Numeral::Ambiguous { .. }) => numeral,
            certain => return Ok(certain.map(Numeral::as_decimal)),
        };
        let (value, remark) = match self.decimal_mark(column) {
            Some(mark) => {
                (numeral.value(mark), numeral.is_grouped_under(mark).then_some("with a mark between thousands"))
            }
            None => (
                numeral.value_alone().ok_or_else(|| numeral::ambiguity(text))?,
                (self.separator != Some(b',')).then_some("though its point may be a mark between thousands"),
            ),
        };
        if let (Some(remark), Some(notation)) = (remark, self.notations.borrow_mut().get_mut(&column)) {
            let heading = &self.headings[column];
            notation
                .guess
                .get_or_insert_with(|| format!("\"{text}\" under \"{heading}\" is read as {value}, {remark}"));
        }
        Ok(Some(value))
    }

    pub(super) fn number_guesses(&self) -> Vec<Warning> {
        let notations = self.notations.borrow();
        let guesses = notations.values().filter_map(|notation| notation.guess.as_ref());
        guesses.map(|guess| Warning::new(Code::DecimalMark, format!("{guess}. So are the others like it"))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first number, and how many guesses are shown.
    fn first(text: &str) -> Result<(f64, usize), String> {
        let table = Table::read("list.csv", text, "", |_| true).unwrap();
        Ok((table.number(0, table.rows[0].cell(0))?.unwrap(), table.warnings().len()))
    }

    #[test]
    fn the_column_decides_before_the_file() {
        assert_eq!(first("a;b\n1.584;7,5\n2.25;1"), Ok((1.584, 0)));
        assert_eq!(first("a;b\n1.584;733\n924;690"), Ok((1584.0, 1)));
        assert_eq!(first("a;b\n1.584;7,5"), Ok((1584.0, 1)));
        assert_eq!(first("a;b\n1,584;7,5"), Ok((1.584, 0)));
        assert_eq!(first("a,b\n\"35,640\",7.33"), Ok((35_640.0, 1)));
    }

    #[test]
    fn what_nothing_settles_is_questioned() {
        assert_eq!(first("a,b\n1.584,7"), Ok((1.584, 0)));
        assert_eq!(first("a;b\n1.584;7"), Ok((1.584, 1)));
        assert!(first("a;b\n1,584;7").unwrap_err().contains("could mean 1.584 or 1584"));
    }
}
