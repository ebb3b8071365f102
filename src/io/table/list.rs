//! Reads a list of known items. Its rows need hold no number, so none is ever taken for units or for a note.

use super::header::MAX_PREAMBLE;
use super::heading::with_plain_brackets;
use super::{Numbering, Record, Table, TableFile};

impl TableFile {
    /// The rows of the text or of the first sheet. Their header, if there is one, is the fullest row that has a
    /// heading and comes before the first item.
    pub(crate) fn list(&self, is_heading: impl Fn(&str) -> bool, is_item: impl Fn(&str) -> bool) -> Table<'_> {
        let filled = |row: &Record<'_>| row.iter().filter(|cell| !cell.is_empty()).count();
        let has_item = |row: &Record<'_>| row.iter().any(&is_item);
        let mut table = match (self.text(), self.sheets()) {
            (None, [first, others @ ..]) => Table {
                other_sheets: others
                    .iter()
                    .filter(|sheet| sheet.rows.iter().any(has_item))
                    .map(|sheet| &*sheet.name)
                    .collect(),
                ..Table::new(&first.label, Numbering::Of("row"), Vec::new(), first.rows.clone())
            },
            (text, _) => {
                // The separator is the first that shows most items.
                let [first, others @ ..] =
                    b"\t;,|".map(|separator| Table::of_lines(self.name(), text.unwrap_or_default(), separator));
                let items = |table: &Table<'_>| table.rows.iter().filter(|row| has_item(row)).count();
                others.into_iter().fold(first, |best, table| if items(&table) > items(&best) { table } else { best })
            }
        };
        let is_comment = |row: &Record<'_>| row.get(0).is_some_and(|cell| cell.starts_with('#')) && !has_item(row);
        table.rows.retain(|row| filled(row) > 0 && !is_comment(row));

        let above_items = table.rows.iter().take(MAX_PREAMBLE).take_while(|row| !has_item(row)).enumerate();
        let headers = above_items.filter(|(_, row)| row.iter().any(&is_heading));
        let header =
            headers.max_by_key(|&(index, row)| (filled(row), std::cmp::Reverse(index))).map(|(index, _)| index);
        if let Some(header) = header.and_then(|index| table.rows.drain(..=index).next_back()) {
            (table.header_number, table.headings) =
                (Some(header.number), header.iter().map(with_plain_brackets).collect());
        } else {
            table.headings = vec![String::new()];
        }
        table
    }
}
