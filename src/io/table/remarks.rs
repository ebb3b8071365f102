//! The rows of a table that hold no data: repeated headers, sub-headings, footnotes and totals.
//!
//! Each row that is skipped is reported. A row that may be data with a fault stays, for its reader to refuse.

use super::{Numbering, Record, Shape, Table, is_listed, plain_words, split_brackets};
use crate::numeral::Numeral;
use crate::{currency, units};
use leat_core::wording::{count, list};
use leat_core::{Code, Warning};

const TOTALS: &str = "total totals subtotal subtotals sum average avg mean totales suma promedio totaux somme moyenne \
                      totais soma summe gesamt gesamtsumme zwischensumme mittelwert totale somma";
/// Words that may stand beside one of those.
const QUALIFIERS: &str = "grand sub general geral cost price";
/// These label a row of statistics where a time should stand. In a catalogue they may name a product.
const STATISTICS: &str = "min max minimum maximum minimo maximo massimo media median count std stdev";

const NOTE_TITLES: &str = "note notes nb source sources nota notas fuente fonte remarque hinweis quelle";

fn filled<'r>(row: &'r Record<'_>) -> impl Iterator<Item = &'r str> {
    row.iter().filter(|cell| !cell.is_empty())
}

/// Whether a cell is a number, a date or a time, with at most a unit beside it.
fn is_value(cell: &str) -> bool {
    let cell = currency::split_off(cell).0.trim_start_matches(['-', '+', '−', '.']);
    let words = cell.split_whitespace().filter(|word| word.contains(char::is_alphabetic));
    cell.starts_with(|first: char| first.is_ascii_digit()) && words.count() <= 1
}

/// Whether a cell is a whole row that was typed with another separator.
fn holds_a_row(cell: &str) -> bool {
    cell.split([';', ',', '\t', '|']).filter_map(|part| Numeral::parse(part.trim())).count() >= 2
}

/// Whether two names differ only in their numbers, as `PE 63 PN10` and `PE 75 PN16` do.
fn are_of_one_series(one: &str, other: &str) -> bool {
    let is_in_number = |letter: char| letter.is_ascii_digit() || letter == '.';
    let [one_rest, other_rest] = [one, other].map(|name| name.chars().filter(move |&letter| !is_in_number(letter)));
    one.contains(|letter: char| letter.is_ascii_digit()) && one_rest.eq(other_rest)
}

/// Whether a cell starts as a note does, whose commas may have split it over several cells.
fn starts_a_note(cell: &str) -> bool {
    let words = cell.split_whitespace().filter(|word| word.chars().all(char::is_alphabetic));
    cell.starts_with(['*', '†', '(']) || cell.contains(':') || words.count() >= 3
}

fn are_alike(one: &Record<'_>, other: &Record<'_>) -> bool {
    filled(one).map(str::to_lowercase).eq(filled(other).map(str::to_lowercase))
}

impl Table<'_> {
    /// Skips the rows at the positions that `is_skipped` accepts, and remembers them for the warning.
    fn skip(&mut self, is_skipped: impl Fn(&Self, usize) -> bool) {
        let verdicts: Vec<bool> = (0..self.rows.len()).map(|at| is_skipped(self, at)).collect();
        let mut verdicts = verdicts.into_iter();
        self.skipped.extend(self.rows.extract_if(.., |_| verdicts.next() == Some(true)));
    }

    /// Skips the header wherever it comes again, as where two exports were joined, with its title and its row of units.
    pub(super) fn skip_repeats(&mut self, header: &Record<'_>, units: Option<&Record<'_>>) {
        let repeats: Vec<usize> = (0..self.rows.len()).filter(|&at| are_alike(&self.rows[at], header)).collect();
        let mut is_repeat = vec![false; self.rows.len()];
        for at in repeats {
            let is_title = |row: &Record<'_>| {
                let is_like =
                    |title: &Record<'_>| title.get(0) == row.get(0) && filled(title).count() == filled(row).count();
                self.preamble.iter().any(is_like)
            };
            let title = self.rows[..at].iter().rev().take(self.preamble.len()).take_while(|row| is_title(row));
            let has_units = units.zip(self.rows.get(at + 1)).is_some_and(|(units, next)| are_alike(next, units));
            is_repeat[at - title.count()..=at + usize::from(has_units)].fill(true);
        }
        self.skip(|_, at| is_repeat[at]);
    }

    /// Skips sub-headings and footnotes.
    pub(super) fn skip_notes(&mut self) {
        /// A name is compared with those of this many rows on each side.
        const NEIGHBOURS: usize = 50;
        let has_value = |row: &Record<'_>| row.iter().any(|cell| is_value(cell) || Shape::is_spelled_in(cell));
        self.skip(|table, at| {
            let row = &table.rows[at];
            let Some((column, label)) = row.iter().enumerate().find(|(_, cell)| !cell.is_empty()) else { return false };
            let is_full = filled(row).count() == table.headings.len().max(3);
            // A note that starts as `Source:` does may have a year or an amount after one of its commas.
            let is_titled = !is_full
                && label.split_once(": ").is_some_and(|(title, _)| is_listed(&title.to_lowercase(), NOTE_TITLES));
            if is_titled {
                return true;
            }
            if has_value(row) || filled(row).any(|cell| holds_a_row(cell) || units::is_known(cell)) {
                return false;
            }
            let nearby = table.rows.iter().skip(at.saturating_sub(NEIGHBOURS)).take(2 * NEIGHBOURS);
            let mut names = nearby.filter(|other| has_value(other)).filter_map(|other| other.get(column));
            let is_a_name = names.any(|name| are_of_one_series(label, name));
            // Without it, the nameless rows under it would seem to belong to the item above.
            let next = table.rows.get(at + 1);
            let names_the_next = next.is_some_and(|next| has_value(next) && next.get(column) == Some(""));
            let is_note = starts_a_note(label) && !is_full;
            !is_a_name && (is_note || filled(row).count() == 1) && !(names_the_next && column == 0)
        });
    }

    /// Skips the rows of sums in a catalogue.
    pub fn without_totals(mut self) -> Self {
        let is_total = |cell: &str| {
            let words = plain_words(split_brackets(cell).0);
            words.iter().any(|word| is_listed(word, TOTALS))
                && words.iter().all(|word| is_listed(word, TOTALS) || is_listed(word, QUALIFIERS))
        };
        self.skip(|table, at| table.rows[at].iter().any(is_total));
        self
    }

    /// Names the columns of the date and the time, and skips the rows that have a label such as "Average" there.
    pub fn set_clock_columns(&mut self, columns: &[usize]) {
        let is_label = |cell: &str| {
            cell.starts_with(char::is_alphabetic)
                && plain_words(cell).iter().any(|word| is_listed(word, TOTALS) || is_listed(word, STATISTICS))
        };
        self.skip(|table, at| {
            let row = &table.rows[at];
            let mut clock = columns.iter().filter_map(|&column| row.get(column));
            if clock.clone().all(str::is_empty) { row.iter().any(is_label) } else { clock.any(is_label) }
        });
        self.clock_columns = columns.to_vec();
    }

    /// Skips the rows at the top and the bottom that `is_remark` accepts.
    pub fn trim_rows(&mut self, is_remark: impl Fn(&Record<'_>) -> bool) {
        let is_data = |row: &Record<'_>| !is_remark(row);
        let data = self.rows.iter().position(is_data).zip(self.rows.iter().rposition(is_data));
        self.skip(|_, at| data.is_none_or(|(first, last)| at < first || at > last));
    }

    /// Drops the skipped rows under the data from the warning, where the format is known to end with a key.
    pub fn expect_footer(&mut self) {
        let last = self.rows.last().map_or(0, |row| row.number);
        self.skipped.retain(|row| row.number < last);
    }

    /// The last row that was skipped between the header and the data.
    pub fn skipped_above(&self) -> Option<&Record<'_>> {
        let first = self.rows.first()?.number;
        self.skipped.iter().filter(|row| row.number < first).max_by_key(|row| row.number)
    }

    /// Reports rows that were skipped, each by its number and its first cell.
    pub fn skipped_warning<'r>(&self, rows: impl IntoIterator<Item = &'r Record<'r>>) -> Option<Warning> {
        const LONGEST_QUOTE: usize = 40;
        let noun = match self.numbering {
            Numbering::Lines => "line",
            Numbering::Of(noun) => noun,
        };
        let mut rows: Vec<_> = rows.into_iter().filter_map(|row| Some((row.number, filled(row).next()?))).collect();
        rows.sort_unstable();
        let quote = |&(number, text): &(usize, &str)| match text.char_indices().nth(LONGEST_QUOTE) {
            Some((end, _)) => format!("{noun} {number} (\"{}…\")", &text[..end]),
            None => format!("{noun} {number} (\"{text}\")"),
        };
        let quotes: Vec<String> = rows.iter().map(quote).collect();
        let message =
            format!("{} skipped as a heading, a note or a total: {}", count(rows.len(), "row"), list(&quotes));
        (!rows.is_empty()).then(|| Warning::new(Code::SkippedRows, message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn skipped_lines(middle: &str) -> Vec<usize> {
        let text = format!("List:,May\nname,bore,price\n,mm,EUR\nPE 32,28,1\n{middle}\nPE 40,35,2");
        let table = Table::read("list.csv", &text, "", |cells| cells.len() == 3).unwrap().without_totals();
        table.skipped.iter().map(|row| row.number).collect()
    }

    #[test]
    fn headings_notes_and_totals_are_skipped() {
        for row in [
            "Large pipes,,",
            "PN 16 pipes",
            "* Prices of 2026, without VAT",
            "1) Delivery is extra",
            "Source:,The supplier",
            "Sub-total,,3",
            "Total (2 sizes),63,3",
            "Source: the supplier, 2026",
            "Name,Bore,Price",
        ] {
            assert_eq!(skipped_lines(row), [5], "{row}");
        }
        assert_eq!(skipped_lines("List:,June\nname,bore,price\n,mm,EUR"), [5, 6, 7]);
    }

    #[test]
    fn a_row_that_may_be_data_stays() {
        for row in [
            "PE 36,,",
            "Big,n/a,on request",
            "Big,3O,",
            "Big;30;1",
            ",in,",
            "name,bore (in),price",
            "Big\n,30,1",
            "Total 5,30,1",
        ] {
            assert_eq!(skipped_lines(row), [0; 0], "{row}");
        }
    }
}
