//! What a command has to say, in a form that suits both a terminal and an HTML file.

use std::fmt::Write;

#[derive(Debug, Default)]
pub(crate) struct Page {
    pub title: String,
    pub blocks: Vec<Block>,
}

#[derive(Debug)]
pub(crate) enum Block {
    Heading(String),
    Text(String),
    Table(Table),
    /// SVG, which a terminal leaves out.
    Figure {
        svg: String,
        caption: String,
    },
}

#[derive(Debug)]
pub(crate) struct Table {
    /// A name, and a unit on a second line. None for a list of names and values.
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self { headings: headings.iter().map(|&heading| heading.into()).collect(), rows: rows.into_iter().collect() }
    }

    pub fn of_pairs(pairs: impl IntoIterator<Item = (impl Into<String>, String)>) -> Self {
        Self::new(&[], pairs.into_iter().map(|(name, value)| vec![name.into(), value]))
    }

    /// Whether a column holds numbers, which line up on the right. The first holds names.
    pub fn is_numeric(&self, column: usize) -> bool {
        let is_number =
            |cell: &String| cell.chars().all(|letter| letter.is_ascii_digit() || "+-.,:% ".contains(letter));
        column > 0 && !self.headings.is_empty() && self.rows.iter().filter_map(|row| row.get(column)).all(is_number)
    }

    fn write_text(&self, out: &mut String) {
        let heading_lines = self.headings.iter().map(|heading| heading.lines().count()).max().unwrap_or(0);
        let headings = (0..heading_lines)
            .map(|line| self.headings.iter().map(|heading| heading.lines().nth(line).unwrap_or("").into()).collect());
        let rows: Vec<Vec<String>> =
            headings.chain(self.rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect())).collect();
        let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
        let width = |column| {
            rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.chars().count()).max().unwrap_or(0)
        };
        let layout: Vec<(usize, bool)> = (0..columns).map(|column| (width(column), self.is_numeric(column))).collect();
        for row in &rows {
            let mut line = String::new();
            for (column, (cell, &(width, is_numeric))) in row.iter().zip(&layout).enumerate() {
                let indent = line.chars().count() + 2;
                _ = match () {
                    _ if is_numeric => write!(line, "  {cell:>width$}"),
                    _ if column + 1 == columns => write!(line, "  {}", wrap(cell, indent)),
                    _ => write!(line, "  {cell:<width$}"),
                };
            }
            _ = writeln!(out, "{}", line.trim_end());
        }
    }
}

/// Text from a file must not steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Breaks text that starts at column `indent` into lines that fit a terminal.
fn wrap(text: &str, indent: usize) -> String {
    const WIDTH: usize = 100;
    let (mut wrapped, mut column) = (String::new(), 0);
    for word in text.split(' ') {
        let length = word.chars().count();
        if column > 0 && column + length >= WIDTH.saturating_sub(indent).max(30) {
            _ = write!(wrapped, "\n{:indent$}", "");
            column = 0;
        } else if column > 0 {
            wrapped.push(' ');
            column += 1;
        }
        wrapped.push_str(word);
        column += length;
    }
    wrapped
}

impl Page {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), blocks: Vec::new() }
    }

    pub fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub fn text(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Text(text.into()));
    }

    /// Adds a table under a heading, unless it has no rows.
    pub fn section(&mut self, heading: &str, table: Table) {
        if !table.rows.is_empty() {
            self.heading(heading);
            self.table(table);
        }
    }

    pub fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(table));
    }

    pub fn warnings(&mut self, warnings: &[crate::Warning]) {
        self.section("Warnings", Table::new(&[], warnings.iter().map(|warning| vec![warning.to_string()])));
    }

    pub fn map(&mut self, svg: Option<String>, caption: &str) {
        match svg {
            Some(_) => self.figure(svg, format!("{caption} Drag to pan, scroll to zoom, double-click to reset.")),
            None => self.text("The network has no coordinates, so there is no map."),
        }
    }

    pub fn figure(&mut self, svg: Option<String>, caption: impl Into<String>) {
        self.blocks.extend(svg.map(|svg| Block::Figure { svg, caption: caption.into() }));
    }

    pub fn to_text(&self) -> String {
        let mut out = format!("{}\n", printable(&self.title));
        for block in &self.blocks {
            match block {
                Block::Heading(text) => _ = writeln!(out, "\n{}", printable(text)),
                Block::Text(text) => _ = writeln!(out, "  {}", wrap(&printable(text), 2)),
                Block::Table(table) => table.write_text(&mut out),
                Block::Figure { .. } => {}
            }
        }
        out
    }
}

/// A number with this many decimals and commas between thousands; a dash for none.
pub(crate) fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> String {
    let Some(value) = value.into().filter(|value| value.is_finite()) else { return "-".into() };
    let mut text = format!("{:.decimals$}", value.abs());
    let whole_digits = text.find('.').unwrap_or(text.len());
    (1..whole_digits.div_ceil(3)).for_each(|group| text.insert(whole_digits - 3 * group, ','));
    if value < 0.0 && text.contains(|digit| matches!(digit, '1'..='9')) { format!("-{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped_and_zero_has_no_sign() {
        let written = [fixed(1_234_567.891, 1), fixed(-999.6, 0), fixed(-0.001, 2), fixed(None, 0), fixed(123.0, 0)];
        assert_eq!(written, ["1,234,567.9", "-1,000", "0.00", "-", "123"]);
    }
}
