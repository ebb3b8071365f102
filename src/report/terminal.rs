//! A page as text that fits a terminal.

use std::fmt::Write;
use std::io;

use textwrap::core::display_width;
use textwrap::{Options, WordSplitter};

use super::page::{Block, Page};
use super::table::Grid;
use leat_core::wording::UnitSystem;

/// Stands before each column.
const GAP: &str = "  ";
/// A column of words is not wrapped to less than this.
const NARROWEST_TEXT: usize = 20;

/// Text from a file must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Passes UTF-8 text on to a terminal, with a space for each control character but the newline and the tab.
pub struct Printable<W> {
    out: W,
    /// Whether the last write ended in the middle of what may be a two-byte control character.
    holds_lead_byte: bool,
}

impl<W> Printable<W> {
    pub fn new(out: W) -> Self {
        Self { out, holds_lead_byte: false }
    }
}

impl<W: io::Write> io::Write for Printable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        /// The first byte of U+0080 to U+00BF. Those up to U+009F are control characters.
        const LEAD: u8 = 0xC2;
        let mut shown = Vec::with_capacity(bytes.len() + 1);
        for &byte in bytes {
            match (std::mem::replace(&mut self.holds_lead_byte, byte == LEAD), byte) {
                (_, LEAD) => {}
                (true, 0xA0..) => shown.extend([LEAD, byte]),
                (true, _) => shown.push(b' '),
                (false, b'\n' | b'\t') => shown.push(byte),
                (false, _) => shown.push(if byte.is_ascii_control() { b' ' } else { byte }),
            }
        }
        self.out.write_all(&shown).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn wrap(text: &str, width: usize) -> Vec<String> {
    let options = Options::new(width.max(1)).word_splitter(WordSplitter::NoHyphenation);
    textwrap::wrap(&printable(text), options).into_iter().map(String::from).collect()
}

impl Page {
    /// The page as plain text, without its charts and maps. No line is longer than `width` columns,
    /// if that has room for a name and a number.
    pub fn to_text(&self, width: usize, system: UnitSystem) -> String {
        let units = self.units(system);
        let paragraph = |text: &str, indent: &str| -> String {
            wrap(text, width.saturating_sub(indent.len())).iter().map(|line| format!("{indent}{line}\n")).collect()
        };
        let blocks = self.blocks.iter().map(|block| match block {
            Block::Heading(text) => format!("\n{}", paragraph(&text.in_units(units), "")),
            Block::Text(text) => paragraph(&text.in_units(units), GAP),
            Block::Table(table) => table_text(&table.grid(system), width),
            Block::Chart { .. }
            | Block::Map { .. }
            | Block::Playback(_)
            | Block::Plan { .. }
            | Block::Profile { .. } => String::new(),
        });
        [paragraph(&self.title.in_units(units), "")].into_iter().chain(blocks).collect()
    }
}

#[derive(Clone, Copy)]
struct Column {
    index: usize,
    is_numeric: bool,
    width: usize,
    /// The width with its heading and its words wrapped. A number is never broken.
    narrowest: usize,
}

impl Column {
    fn new(table: &Grid, index: usize, page_width: usize) -> Self {
        let widest = |texts: &mut dyn Iterator<Item = &str>| {
            texts.map(|text| display_width(&printable(text))).max().unwrap_or(0)
        };
        let heading = table.headings.get(index).map_or("", String::as_str);
        let cells = || table.rows.iter().filter_map(|row| row.get(index)).map(String::as_str);
        let (is_numeric, widest_cell) = (table.is_numeric[index], widest(&mut cells()));
        let narrowest_cell = match is_numeric {
            true => widest_cell,
            false => {
                let widest_word = widest(&mut cells().flat_map(str::split_whitespace));
                widest_word.max(NARROWEST_TEXT).min(widest_cell).min((page_width / 2).saturating_sub(GAP.len()))
            }
        };
        Self {
            index,
            is_numeric,
            width: widest_cell.max(widest(&mut heading.lines())),
            narrowest: narrowest_cell.max(widest(&mut heading.split_whitespace())),
        }
    }
}

/// A table that is too wide even when wrapped comes in parts, each led by its first column.
fn table_text(table: &Grid, width: usize) -> String {
    let mut columns = (0..table.is_numeric.len()).map(|index| Column::new(table, index, width));
    let Some(first) = columns.next() else { return String::new() };
    let (mut parts, mut part) = (Vec::new(), vec![first]);
    for column in columns {
        let needed: usize = part.iter().chain([&column]).map(|column| GAP.len() + column.narrowest).sum();
        if needed > width && part.len() > 1 {
            parts.push(std::mem::replace(&mut part, vec![first]));
        }
        part.push(column);
    }
    parts.push(part);
    parts.into_iter().map(|part| part_text(table, &narrowed(part, width))).collect::<Vec<_>>().join("\n")
}

/// Takes the excess from the columns that have most to give.
fn narrowed(mut columns: Vec<Column>, width: usize) -> Vec<Column> {
    let needed: usize = columns.iter().map(|column| GAP.len() + column.width).sum();
    for _ in width..needed {
        let roomy = columns.iter_mut().filter(|column| column.width > column.narrowest);
        let Some(roomiest) = roomy.max_by_key(|column| column.width - column.narrowest) else { break };
        roomiest.width -= 1;
    }
    columns
}

fn part_text(table: &Grid, columns: &[Column]) -> String {
    let heading = |column: &Column| {
        let lines = table.headings.get(column.index).into_iter().flat_map(|heading| heading.lines());
        lines.flat_map(|line| wrap(line, column.width)).collect()
    };
    let mut text = String::new();
    write_row(&mut text, columns, heading);
    for row in &table.rows {
        write_row(&mut text, columns, |column| wrap(row.get(column.index).map_or("", String::as_str), column.width));
    }
    text
}

fn write_row(out: &mut String, columns: &[Column], lines_of: impl Fn(&Column) -> Vec<String>) {
    let cells: Vec<Vec<String>> = columns.iter().map(lines_of).collect();
    for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
        let padded = columns.iter().zip(&cells).map(|(column, lines)| {
            let text = lines.get(line).map_or("", String::as_str);
            let padding = " ".repeat(column.width.saturating_sub(display_width(text)));
            if column.is_numeric { format!("{GAP}{padding}{text}") } else { format!("{GAP}{text}{padding}") }
        });
        _ = writeln!(out, "{}", padded.collect::<String>().trim_end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(headings: &[&str], rows: &[&[&str]]) -> Grid {
        let owned = |cells: &[&str]| cells.iter().map(|&cell| cell.into()).collect();
        Grid {
            headings: owned(headings),
            rows: rows.iter().map(|row| owned(row)).collect(),
            is_numeric: (0..headings.len()).map(|column| column > 0).collect(),
        }
    }

    #[test]
    fn a_wide_table_wraps_its_headings_and_then_comes_in_parts() {
        let table = table(&["", "head m", "demand L/s"], &[&["Mill", "1,204.50", "3.125"]]);
        assert_eq!(table_text(&table, 28), "          head m  demand L/s\n  Mill  1,204.50       3.125\n");
        assert_eq!(
            table_text(&table, 24),
            "          head m  demand\n                     L/s\n  Mill  1,204.50   3.125\n"
        );
        assert_eq!(
            table_text(&table, 20),
            "          head m\n  Mill  1,204.50\n\n        demand L/s\n  Mill       3.125\n"
        );
    }

    #[test]
    fn a_stream_loses_its_control_characters_wherever_it_is_split() {
        for length in 1..5 {
            let mut printable = Printable::new(Vec::new());
            for chunk in "a\x1b[2J,\u{9b}1m\x07\r,20 °C 水\t\n".as_bytes().chunks(length) {
                io::Write::write_all(&mut printable, chunk).unwrap();
            }
            assert_eq!(String::from_utf8(printable.out).unwrap(), "a [2J, 1m  ,20 °C 水\t\n");
        }
    }

    #[test]
    fn wide_letters_line_up_and_control_codes_are_dropped() {
        let table = table(&["", "m"], &[&["水源", "1"], &["a\x1b[2J", "2"]]);
        assert_eq!(table_text(&table, 80), "         m\n  水源   1\n  a [2J  2\n");
    }
}
