//! The rows of any log: which have a time, and the numbers in them.

use super::headings::{is_date, is_time};
use crate::numeral::split_off_unit;
use crate::table::{Record, Table};
use leat_core::Result;

/// Numbers that loggers write for a missing value. So is any text with no digit, or a spreadsheet's error.
pub(super) const NO_VALUE: [f64; 9] =
    [-99_999.0, -32_768.0, -9999.0, -7999.0, -6999.0, -999.0, 9999.0, 32_767.0, 99_999.0];

/// The columns of the date and the time, by their headings.
pub(super) fn clock_columns(table: &Table<'_>) -> Result<Vec<usize>> {
    Ok([table.column("date", is_date)?, table.column("time", is_time)?].into_iter().flatten().collect())
}

/// Keeps the rows that have a time in the columns of the `clock`.
pub(super) fn keep_timed_rows(table: &mut Table<'_>, clock: &[usize]) {
    table.set_clock_columns(clock);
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
}

/// The number in a cell, unless it is text with no digit or a spreadsheet's error.
/// If the cell names its own unit, `own_size` gives the size of that in the heading's unit.
pub(super) fn number_in(
    table: &Table<'_>,
    row: &Record<'_>,
    column: usize,
    own_size: impl Fn(&str) -> Option<f64>,
) -> Result<Option<f64>, String> {
    let cell = row.get(column).filter(|cell| cell.contains(char::is_numeric) && !cell.starts_with('#'));
    let read = |cell| {
        let is_bare = row.cell(column).numeral().is_some();
        let (digits, unit) = if is_bare { (cell, "") } else { split_off_unit(cell) };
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
