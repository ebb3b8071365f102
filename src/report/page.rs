//! What a command has to say, in a form that suits both a terminal and an HTML file.

use crate::network::Fluid;
use crate::physics::Water;

#[derive(Debug, Default, Clone)]
pub(crate) struct Page {
    pub title: String,
    pub blocks: Vec<Block>,
    /// Of the fluid in whose metres its pressures are given, in N/m³.
    pub specific_weight: Option<f64>,
}

#[derive(Debug, Clone)]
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

#[derive(Debug, Clone)]
pub(crate) struct Table {
    /// Each ends in its column's SI unit, and says "pressure" if its metres are one. A list of names
    /// and values has none.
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

    pub fn columns(&self) -> usize {
        self.rows.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Whether a column holds numbers, which line up on the right. The first holds names.
    pub fn is_numeric(&self, column: usize) -> bool {
        let is_number =
            |cell: &String| cell.chars().all(|letter| letter.is_ascii_digit() || "+-.,:% ".contains(letter));
        column > 0 && !self.headings.is_empty() && self.rows.iter().filter_map(|row| row.get(column)).all(is_number)
    }
}

impl Page {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// A page whose pressures are in metres of `fluid`.
    pub fn of_fluid(title: impl Into<String>, fluid: &Fluid) -> Self {
        Self { specific_weight: Some(Water::new(fluid).specific_weight()), ..Self::new(title) }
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
