//! Tables whose numbers stay numbers until they are shown.

use std::io::{self, Write};

use serde::Serialize;

use super::csv::{self, CsvWriter};
use leat_core::wording::{Measure, Quantity, Text, UnitSystem, Units, fixed};

/// Builds a row of a [`Table`] from strings, texts and numbers.
#[macro_export]
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($crate::table::Cell::from($cell)),*] };
}
pub use row;

/// A table of a [`Page`](crate::page::Page).
#[derive(Debug, Clone, Serialize)]
pub struct Table {
    /// A list of names and values has none.
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
    /// Of the water in whose metres its pressures are held, in N/m³.
    pub(super) specific_weight: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Column {
    name: Text,
    quantity: Option<Quantity>,
    /// `None` for a column of words.
    decimals: Option<usize>,
}

impl Column {
    pub fn text(name: impl Into<Text>) -> Self {
        Self { name: name.into(), quantity: None, decimals: None }
    }

    /// Numbers that are the same in any system of units, such as money, energy and counts.
    pub fn number(name: impl Into<Text>, decimals: usize) -> Self {
        Self { decimals: Some(decimals), ..Self::text(name) }
    }

    /// Numbers in SI base units. The unit follows the name, on a line of its own if the name ends in `\n`.
    /// `decimals` are those of the quantity's SI unit.
    pub fn measure(name: impl Into<Text>, quantity: Quantity, decimals: usize) -> Self {
        Self { quantity: Some(quantity), ..Self::number(name, decimals) }
    }

    fn heading(&self, units: Units) -> String {
        let name = self.name.in_units(units);
        let Some(quantity) = self.quantity else { return name };
        let gap = if name.is_empty() || name.ends_with('\n') { "" } else { " " };
        format!("{name}{gap}{}", units.unit(quantity).symbol)
    }

    fn converted(&self, value: f64, units: Units) -> f64 {
        self.quantity.map_or(value, |quantity| value * units.unit(quantity).factor)
    }

    fn show(&self, value: Option<f64>, units: Units) -> String {
        let decimals = self.decimals.unwrap_or(0);
        let decimals = self.quantity.map_or(decimals, |quantity| units.decimals(quantity, decimals));
        fixed(value.map(|value| self.converted(value, units)), decimals)
    }
}

#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
pub enum Cell {
    Text(Text),
    /// Shown as its column says, or as a dash if there is none.
    Number(Option<f64>),
}

macro_rules! cell_from_text {
    ($($type:ty),*) => {$(
        impl From<$type> for Cell {
            fn from(text: $type) -> Self {
                Self::Text(text.into())
            }
        }
    )*};
}
cell_from_text!(Text, Measure, String, &String, &str);

impl From<Option<f64>> for Cell {
    fn from(value: Option<f64>) -> Self {
        Self::Number(value.filter(|value| value.is_finite()))
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Some(value).into()
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        (count as f64).into()
    }
}

/// A table as the strings that a terminal or a browser shows.
pub(super) struct Grid {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// For each column, whether it lines up on the right.
    pub is_numeric: Vec<bool>,
}

impl Table {
    #[doc(hidden)]
    pub fn new(columns: impl IntoIterator<Item = Column>, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        let (columns, rows) = (columns.into_iter().collect(), rows.into_iter().collect());
        Self { columns, rows, specific_weight: Units::STANDARD_WEIGHT }
    }

    /// A list of names and values, with no headings.
    #[doc(hidden)]
    pub fn of_pairs(pairs: impl IntoIterator<Item = (impl Into<Text>, impl Into<Text>)>) -> Self {
        Self::new([], pairs.into_iter().map(|(name, value)| row![name.into(), value.into()]))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn units(&self, system: UnitSystem) -> Units {
        Units { system, specific_weight: self.specific_weight }
    }

    /// A row may be shorter than the list of columns, and columns that no row reaches are left out.
    pub(super) fn grid(&self, system: UnitSystem) -> Grid {
        let (units, plain) = (self.units(system), Column::text(""));
        let column = |index: usize| self.columns.get(index).unwrap_or(&plain);
        let show = |(index, cell): (usize, &Cell)| match cell {
            Cell::Text(text) => text.in_units(units),
            Cell::Number(value) => column(index).show(*value, units),
        };
        let width = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        Grid {
            headings: self.columns.iter().take(width).map(|column| column.heading(units)).collect(),
            rows: self.rows.iter().map(|row| row.iter().enumerate().map(show).collect()).collect(),
            is_numeric: (0..width).map(|index| column(index).decimals.is_some()).collect(),
        }
    }

    /// Writes it as CSV, with each column's unit in its heading and its numbers unrounded.
    ///
    /// # Errors
    /// If `out` cannot be written.
    pub fn write_csv(&self, out: &mut dyn Write, system: UnitSystem) -> io::Result<()> {
        let (grid, mut writer) = (self.grid(system), CsvWriter::new(out));
        let headings: Vec<String> = grid.headings.iter().map(|heading| heading.replace('\n', " ")).collect();
        if !headings.is_empty() {
            writer.write_headings(headings.iter().map(String::as_str))?;
        }
        for (row, shown) in self.rows.iter().zip(&grid.rows) {
            let cell = |index: usize| match (row.get(index), self.columns.get(index)) {
                (Some(Cell::Number(value)), Some(column)) => {
                    value.map(|value| column.converted(value, self.units(system))).into()
                }
                _ => shown.get(index).map_or(csv::Cell::Empty, |text| csv::Cell::Text(text)),
            };
            writer.write_row(&(0..grid.is_numeric.len()).map(cell).collect::<Vec<_>>())?;
        }
        writer.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pipes() -> Table {
        let columns =
            [Column::text("pipe"), Column::measure("length\n", Quantity::Length, 1), Column::number("cost", 0)];
        Table::new(columns, [row!["5 m", 3048.0, 1200.4], row!["B", None]])
    }

    #[test]
    fn only_measurements_change_with_the_units() {
        let (si, us) = (pipes().grid(UnitSystem::Si), pipes().grid(UnitSystem::Us));
        assert_eq!([si.headings, us.headings], [["pipe", "length\nm", "cost"], ["pipe", "length\nft", "cost"]]);
        assert_eq!(
            [si.rows.concat(), us.rows.concat()],
            [["5 m", "3,048.0", "1,200", "B", "-"], ["5 m", "10,000", "1,200", "B", "-"]]
        );
    }

    #[test]
    fn csv_keeps_every_digit() {
        let mut out = Vec::new();
        pipes().write_csv(&mut out, UnitSystem::Si).unwrap();
        assert_eq!(out, b"pipe,length m,cost\n5 m,3048.0,1200.4\nB,,\n");
    }
}
