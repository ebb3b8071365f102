//! The numbers in the cells of a catalogue.

use std::ops::RangeInclusive;

use super::currency;
use super::number::tidy;
use super::numeral::{self, Mark, Numeral, mixed_fraction};
use super::table::{Record, Table, plain_words};
use super::units::{Dimension, INCH, SHARE, unknown_unit};
use leat_core::wording::rounded;
use leat_core::{Code, Result, Warning};

/// A column of numbers, and what multiplies them to give SI.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    pub unit: f64,
    /// That of any unit which a cell names for itself.
    pub dimension: Option<Dimension>,
}

impl Column {
    pub fn unitless(index: usize) -> Self {
        Self { index, unit: 1.0, dimension: None }
    }

    /// With the unit that `text` ends in, if it ends in one.
    pub fn in_unit_of(self, text: &str) -> Self {
        let own = self.dimension.and_then(|dimension| split_unit(text, dimension));
        own.map_or(self, |(_, unit)| Self { unit, ..self })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row<'t> {
    table: &'t Table<'t>,
    cells: &'t Record<'t>,
}

impl Table<'_> {
    pub fn read_rows<'t, T>(&'t self, mut read: impl FnMut(Row<'t>) -> Result<T, String>) -> Result<Vec<T>> {
        self.map_rows(|cells| read(Row { table: self, cells }))
    }

    /// A column whose heading, or else whose every cell, names a unit of this dimension.
    pub fn measure(&self, index: usize, dimension: Dimension) -> Result<Column> {
        let in_cells = || {
            let cells = self.rows.iter().filter_map(|cells| cells.get(index)).filter(|cell| !cell.is_empty());
            let mut units = cells.map(|cell| split_unit(cell, dimension));
            units.next()?.filter(|_| units.all(|unit| unit.is_some())).map(|(_, unit)| unit)
        };
        let unit = self.unit(index, |unit| dimension.unit(unit), |unit| unknown_unit(unit, &[dimension]));
        Ok(Column { index, unit: unit.or_else(|fault| in_cells().ok_or(fault))?, dimension: Some(dimension) })
    }

    /// A column of efficiencies. Its values say whether they are per cents or fractions, and its heading is questioned
    /// if it disagrees: no machine is at best 0.58 % efficient, or 5,800 %.
    pub fn efficiencies(&self, index: usize, warnings: &mut Vec<Warning>) -> Column {
        /// No value that is meant as a per cent is this low, unless it is zero.
        const LEAST_PER_CENT: f64 = 1.0;
        let heading = &self.headings[index];
        let says_per_cent = heading.contains('%')
            || plain_words(heading).iter().any(|word| word == "cent" || SHARE.unit(word).is_some());
        let cells = self.rows.iter().filter_map(|cells| cells.get(index)).map(numeral::split_off_unit);
        let values = cells.filter_map(|(digits, unit)| Some((Numeral::parse(digits)?.as_decimal(), unit.is_empty())));
        let values: Vec<(f64, bool)> = values.filter(|&(value, _)| value > 0.0).collect();
        let bare = || values.iter().filter(|&&(_, is_bare)| is_bare).map(|&(value, _)| value);
        let is_per_cent = match says_per_cent {
            _ if bare().next().is_none() => says_per_cent,
            true => bare().any(|value| value > LEAST_PER_CENT),
            // A fraction that is a little over 1 is a fault, and no per cent.
            false => bare().all(|value| value > 2.0 * LEAST_PER_CENT),
        };
        let mut warn = |message: String| warnings.push(Warning::new(Code::SuspectShare, message));
        if let Some(value) = bare().next().filter(|_| is_per_cent != says_per_cent) {
            let (kind, meant) = if is_per_cent { ("per cents", value) } else { ("fractions", 100.0 * value) };
            warn(format!("\"{heading}\" is read as {kind}, so {value} is {} %", rounded(meant)));
        }
        if let Some((value, _)) =
            values.iter().find(|&&(value, is_bare)| value < LEAST_PER_CENT && (is_per_cent || !is_bare))
        {
            warn(format!("{value} under \"{heading}\" is read as {value} %. Is {} % meant?", rounded(100.0 * value)));
        }
        Column { index, unit: if is_per_cent { 0.01 } else { 1.0 }, dimension: Some(SHARE) }
    }
}

impl<'t> Row<'t> {
    /// A dash stands for an empty cell.
    pub fn text(&self, index: usize) -> &'t str {
        self.cells.get(index).filter(|cell| !matches!(*cell, "-" | "–" | "—")).unwrap_or_default()
    }

    fn fault(&self, index: usize, predicate: &str) -> String {
        format!("\"{}\" under \"{}\" {predicate}", self.text(index), self.table.headings[index])
    }

    /// The number in SI that `text`, a part of this column's cell, spells. It may name its own unit.
    pub fn number_in(&self, text: &'t str, column: Column) -> Result<Option<f64>, String> {
        if text.is_empty() {
            return Ok(None);
        }
        let own = column.dimension.and_then(|dimension| split_unit(text, dimension));
        let (digits, unit) = own.unwrap_or((text, column.unit));
        let in_inches = || mixed_fraction(digits).filter(|_| unit == INCH);
        let part = self.cells.cell(column.index).part(digits.trim());
        let number = self.table.number(column.index, part)?.or_else(in_inches).map(|number| tidy(number * unit));
        number.filter(|number| number.is_finite()).map(Some).ok_or_else(|| self.fault(column.index, "is not a number"))
    }

    /// A cell's number in SI, if it has one. The name of a pipe's class may stand before it.
    pub fn number(&self, column: Column) -> Result<Option<f64>, String> {
        let text = self.text(column.index);
        let bare = ["PN", "DN", "SDR"].iter().find_map(|class| text.strip_prefix(class));
        self.number_in(bare.unwrap_or(text), column)
    }

    /// The price of a machine. It never has three decimals, so `5,200` is in thousands unless the file says otherwise.
    pub fn price(&self, column: Column) -> Result<Option<f64>, String> {
        self.money(column, |mark| {
            self.table.assume_decimal_mark(column.index, mark.other());
            self.table.decimal_mark(column.index) == Some(mark)
        })
    }

    /// The price of a small thing, which may have three decimals.
    pub fn rate(&self, column: Column) -> Result<Option<f64>, String> {
        self.money(column, |_| self.table.decimal_mark(column.index).is_none() && self.table.has_semicolons())
    }

    /// `is_doubtful` is given the mark in an ambiguous amount.
    fn money(&self, column: Column, is_doubtful: impl FnOnce(Mark) -> bool) -> Result<Option<f64>, String> {
        let text = self.without_currency(column.index)?;
        let amount = self.cells.cell(column.index).part(text);
        if matches!(amount.numeral(), Some(Numeral::Ambiguous { mark, .. }) if is_doubtful(mark)) {
            return Err(self.fault(column.index, "may have a mark between thousands. Write it without"));
        }
        self.number_in(text, column)
    }

    /// A cell without its currency, which must not contradict the heading.
    fn without_currency(&self, index: usize) -> Result<&'t str, String> {
        let (amount, own) = currency::split_off(self.text(index));
        if let (Some(own), (Some(stated), _)) = (own, currency::in_heading(&self.table.headings[index]))
            && !currency::may_stand_for(own, stated)
        {
            return Err(self.fault(index, "is in another currency"));
        }
        // A whole amount may be written as `5200,-` or `5200/-`.
        Ok([",-", ".-", "/-"].iter().find_map(|ending| amount.strip_suffix(ending)).unwrap_or(amount))
    }

    /// Checks what one of the other methods has read from a cell.
    pub fn within(&self, value: Option<f64>, column: Column, range: RangeInclusive<f64>) -> Result<f64, String> {
        let value = value.ok_or_else(|| format!("has nothing under \"{}\"", self.table.headings[column.index]))?;
        if range.contains(&value) {
            return Ok(value);
        }
        let [low, high] = [range.start(), range.end()].map(|limit| rounded(limit / column.unit));
        Err(self.fault(column.index, &format!("is not between {low} and {high}")))
    }

    pub fn required(&self, column: Column, range: RangeInclusive<f64>) -> Result<f64, String> {
        let value = self.number(column)?;
        self.within(value, column, range)
    }

    pub fn optional(&self, column: Option<Column>, range: RangeInclusive<f64>) -> Result<Option<f64>, String> {
        let filled = column.filter(|column| !self.text(column.index).is_empty());
        filled.map(|column| self.required(column, range)).transpose()
    }
}

/// A cell's digits and the size of the unit after them, if it has one.
fn split_unit(text: &str, dimension: Dimension) -> Option<(&str, f64)> {
    let (digits, unit) = numeral::split_off_unit(text);
    Some((digits, dimension.unit(unit)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::LENGTH;

    fn read(
        heading: &str,
        cells: &[&str],
        reader: fn(&Row<'_>, Column) -> Result<Option<f64>, String>,
    ) -> Result<f64, String> {
        let text = format!("name;{heading}\n1;{}", cells.join("\n1;"));
        let table = Table::read("list.csv", &text, "", |_| true).unwrap();
        let values = table.read_rows(|row| reader(&row, Column::unitless(1)));
        values.map(|values| values[0].unwrap()).map_err(|error| error.to_string())
    }

    #[test]
    fn a_price_is_read_however_its_thousands_are_marked() {
        let price = |cell| read("price (EUR 2025)", &[cell], |row, column| row.price(column));
        for cell in [
            "125000",
            "€125 000",
            "125\u{a0}000,00 €",
            "125'000",
            "125,000.00",
            "125.000,00",
            "1,25,000",
            "125.000",
            "125,000",
        ] {
            assert_eq!(price(cell), Ok(125_000.0), "{cell}");
        }
        for (cell, cause) in [
            ("5.200\n1;90.5", "may have a mark"),
            ("$5200", "is in another currency"),
            ("52 00", "is not a number"),
            ("1,5.2", "is not a number"),
        ] {
            assert!(price(cell).unwrap_err().contains(cause), "{cell}");
        }
    }

    #[test]
    fn a_rate_has_three_decimals_unless_its_column_says_otherwise() {
        let rate = |cells: &[&str]| read("price per m", cells, |row, column| row.rate(column));
        assert!(rate(&["1.250", "2.100"]).unwrap_err().contains("may have a mark between thousands"));
        assert_eq!(rate(&["1.250", "950", "9.5"]), Ok(1.25));
        assert_eq!(rate(&["Rs. 12"]), Ok(12.0));
        assert_eq!(rate(&["1.250", "950"]), Ok(1250.0));
        let with_commas = Table::read("list.csv", "name,price per m\n1,1.250\n1,2", "", |_| true).unwrap();
        assert_eq!(with_commas.read_rows(|row| row.rate(Column::unitless(1))).unwrap(), [Some(1.25), Some(2.0)]);
    }

    #[test]
    fn efficiencies_are_per_cents_or_fractions_as_their_values_show() {
        let first = |heading: &str, cells: &str| {
            let text = format!("name;{heading}\n1;{}", cells.replace(' ', "\n1;"));
            let (table, mut warnings) = (Table::read("list.csv", &text, "", |_| true).unwrap(), Vec::new());
            let column = table.efficiencies(1, &mut warnings);
            (table.read_rows(|row| row.number(column)).unwrap()[0].unwrap(), warnings.len())
        };
        assert_eq!([first("eff (%)", "58 0"), first("eff", "0.58"), first("eff", "58%")], [(0.58, 0); 3]);
        assert_eq!([first("eff (%)", "0.58 1"), first("eff", "58 0"), first("eff (%)", "58 0.6")], [(0.58, 1); 3]);
        assert_eq!(first("eff", "0.58%"), (0.0058, 1));
    }

    #[test]
    fn a_cell_may_name_its_own_unit() {
        let head = |heading, cells: &[&str]| {
            let length = |row: &Row<'_>, _| row.number(row.table.measure(1, LENGTH).map_err(|_| "no unit")?);
            read(heading, cells, length).ok()
        };
        assert_eq!(head("head (m)", &["58 m"]), Some(58.0));
        assert_eq!(head("head (m)", &["100ft"]), Some(30.48));
        assert_eq!(head("head", &["58 m", "3 ft"]), Some(58.0));
        assert_eq!(head("head", &["58 m", "3"]), None);
        for cell in ["58 kW", "58 %", "$58"] {
            assert_eq!(head("head (m)", &[cell]), None, "{cell}");
        }
    }
}
