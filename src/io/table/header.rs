//! Finds the header of a sheet as people lay it out: under a title, among empty rows, and over a row of units.

use super::heading::{with_plain_brackets, without_brackets};
use super::{Numbering, Record, Shape, Table};
use crate::units;

/// A header is looked for this far down.
pub(super) const MAX_PREAMBLE: usize = 60;

impl<'a> Table<'a> {
    /// The table under the first record that `is_header` accepts, without its sub-headings and footnotes.
    pub fn under_header(
        name: &'a str,
        numbering: Numbering,
        records: impl Iterator<Item = Record<'a>>,
        is_header: impl Fn(&[String]) -> bool,
    ) -> Option<Self> {
        let mut records = records.filter(|record| record.iter().any(|cell| !cell.is_empty() && !cell.starts_with('#')));
        let mut preamble = Vec::new();
        while preamble.len() < MAX_PREAMBLE {
            let record = records.next()?;
            let headings: Vec<String> = record.iter().map(with_plain_brackets).collect();
            if headings.len() > 1 && is_header(&headings) {
                let mut table = Self::new(name, numbering, headings, records.collect());
                (table.header_number, table.preamble) = (Some(record.number), preamble);
                let units = table.take_units_row(&record);
                table.skip_repeats(&record, units.as_ref());
                table.skip_notes();
                return Some(table);
            }
            preamble.push(record);
        }
        None
    }

    /// Moves a row of units under the header into the headings, and returns it.
    fn take_units_row(&mut self, header: &Record<'_>) -> Option<Record<'a>> {
        let row = self.rows.first()?;
        let has_number = row.iter().any(|cell| {
            cell.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit()) || Shape::is_spelled_in(cell)
        });
        let is_sub_heading = row.iter().skip(1).all(str::is_empty) && !units::is_known(without_brackets(&row[0]));
        if has_number || is_sub_heading || row.iter().eq(header.iter()) {
            return None;
        }
        let units = self.rows.remove(0);
        for (heading, unit) in self.headings.iter_mut().zip(units.iter()) {
            if !matches!(unit, "" | "-") {
                *heading = format!("{heading} ({})", without_brackets(unit));
            }
        }
        Some(units)
    }
}
