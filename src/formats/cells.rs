//! The numbers in the cells of a catalogue.

use std::ops::RangeInclusive;

use super::number::{Numbers, may_group_thousands, mixed_fraction, tidy};
use super::table::{Table, words};
use super::units::{Dimension, INCH, unknown_unit};
use crate::Result;
use crate::wording::rounded;

/// Signs of money, each with the currency that most often has it.
const CURRENCY_SIGNS: [(&str, &str); 7] =
    [("R$", "brl"), ("$", "usd"), ("€", "eur"), ("£", "gbp"), ("₹", "inr"), ("¥", "jpy"), ("Rs", "inr")];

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

pub(super) struct Row<'t, 'n> {
    table: &'t Table<'t>,
    cells: &'t csv::StringRecord,
    numbers: &'n mut Numbers<'t>,
}

impl Table<'_> {
    /// Reads every row, and refuses the file if any of its numbers could mean two things.
    pub fn read_rows<'t, T>(&'t self, mut read: impl FnMut(Row<'t, '_>) -> Result<T, String>) -> Result<Vec<T>> {
        let mut numbers = Numbers::default();
        let values = self.map_rows(|cells| read(Row { table: self, cells, numbers: &mut numbers }))?;
        let Some((number, message)) = numbers.doubt() else { return Ok(values) };
        let row = self.rows.iter().position(|(_, cells)| cells.iter().any(|cell| cell.contains(number)));
        Err(self.row_fault(row.unwrap_or(0), message))
    }

    /// A column whose heading, or else whose every cell, names a unit of this dimension.
    pub fn measure(&self, index: usize, dimension: Dimension) -> Result<Column> {
        let in_cells = || {
            let cells = self.rows.iter().filter_map(|(_, cells)| cells.get(index)).filter(|cell| !cell.is_empty());
            let mut units = cells.map(|cell| split_unit(cell, dimension));
            units.next()?.filter(|_| units.all(|unit| unit.is_some())).map(|(_, unit)| unit)
        };
        let unit = self.unit(index, |unit| dimension.unit(unit), |unit| unknown_unit(unit, &[dimension]));
        Ok(Column { index, unit: unit.or_else(|fault| in_cells().ok_or(fault))?, dimension: Some(dimension) })
    }

    /// Drops any row of sums, which is nothing on offer.
    pub fn without_totals(mut self) -> Self {
        let is_total =
            |cell: &str| ["total", "totals", "total:", "sum"].iter().any(|word| cell.eq_ignore_ascii_case(word));
        self.rows.retain(|(_, cells)| !cells.iter().any(is_total));
        self
    }

    /// A column of shares, in per cent if its heading says so.
    pub fn shares(&self, index: usize) -> Column {
        Column { unit: if self.headings[index].contains('%') { 0.01 } else { 1.0 }, ..Column::unitless(index) }
    }
}

impl<'t> Row<'t, '_> {
    /// A dash stands for an empty cell.
    pub fn text(&self, index: usize) -> &'t str {
        self.cells.get(index).filter(|cell| !matches!(*cell, "-" | "–" | "—")).unwrap_or_default()
    }

    fn fault(&self, index: usize, predicate: &str) -> String {
        format!("\"{}\" under \"{}\" {predicate}", self.text(index), self.table.headings[index])
    }

    /// The number in SI that `text`, a part of this column's cell, spells. It may name its own unit.
    pub fn number_in(&mut self, text: &'t str, column: Column) -> Result<Option<f64>, String> {
        if text.is_empty() {
            return Ok(None);
        }
        let own = column.dimension.and_then(|dimension| split_unit(text, dimension));
        let (digits, unit) = own.unwrap_or((text, column.unit));
        let in_inches = || mixed_fraction(digits).filter(|_| unit == INCH);
        let number = self.numbers.parse(digits.trim()).or_else(in_inches).map(|number| tidy(number * unit));
        number.filter(|number| number.is_finite()).map(Some).ok_or_else(|| self.fault(column.index, "is not a number"))
    }

    /// A cell's number in SI, if it has one. The name of a pipe's class may stand before it.
    pub fn number(&mut self, column: Column) -> Result<Option<f64>, String> {
        let text = self.text(column.index);
        let bare = ["PN", "DN", "SDR"].iter().find_map(|class| text.strip_prefix(class));
        self.number_in(bare.unwrap_or(text), column)
    }

    pub fn share(&mut self, column: Column) -> Result<Option<f64>, String> {
        match self.text(column.index).strip_suffix('%') {
            Some(digits) => self.number_in(digits, Column { unit: 0.01, ..column }),
            None => self.number(column),
        }
    }

    /// The price of a machine, which never has three decimals.
    pub fn price(&mut self, column: Column) -> Result<Option<f64>, String> {
        self.money(column, || true)
    }

    /// The price of a small thing. `1.250` has decimals, unless the column has others like `950` and none like `9.5`,
    /// or the file's semicolons suggest a decimal comma and nothing in the column shows a decimal point.
    pub fn rate(&mut self, column: Column) -> Result<Option<f64>, String> {
        let cells = self.table.rows.iter().filter_map(|(_, cells)| cells.get(column.index));
        let mut others = cells.map(|cell| cell.trim_matches(|letter: char| !letter.is_ascii_digit()));
        let are_whole = |text: &str| !text.contains('.') || may_group_thousands(text, b'.');
        let has_semicolons = self.table.separator == b';';
        self.money(column, || others.clone().all(are_whole) && (has_semicolons || others.any(|text| text.len() == 3)))
    }

    fn money(&mut self, column: Column, has_thousands: impl FnOnce() -> bool) -> Result<Option<f64>, String> {
        let text = self.without_currency(column.index)?;
        if (may_group_thousands(text, b'.') || may_group_thousands(text, b',')) && has_thousands() {
            return Err(self.fault(column.index, "may have a mark between thousands. Write it without"));
        }
        ungrouped(text).map_or_else(|| self.number_in(text, column), |price| Ok(Some(price * column.unit)))
    }

    /// A cell less its sign of money, which must not gainsay the heading.
    fn without_currency(&self, index: usize) -> Result<&'t str, String> {
        let (text, heading) = (self.text(index), &self.table.headings[index]);
        let strip = |sign: &str| text.strip_prefix(sign).or(text.strip_suffix(sign));
        let Some((own, bare)) = CURRENCY_SIGNS.iter().find_map(|own| Some((own, strip(own.0)?))) else {
            return Ok(text);
        };
        let is_named =
            |&(sign, code): &(&str, &str)| heading.contains(sign) || words(heading).iter().any(|word| word == code);
        if !is_named(own) && CURRENCY_SIGNS.iter().any(is_named) {
            return Err(self.fault(index, "is in another currency"));
        }
        Ok(bare.strip_prefix('.').filter(|_| own.0 == "Rs").unwrap_or(bare).trim())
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

    pub fn required(&mut self, column: Column, range: RangeInclusive<f64>) -> Result<f64, String> {
        let value = self.number(column)?;
        self.within(value, column, range)
    }

    pub fn optional(&mut self, column: Option<Column>, range: RangeInclusive<f64>) -> Result<Option<f64>, String> {
        let filled = column.filter(|column| !self.text(column.index).is_empty());
        filled.map(|column| self.required(column, range)).transpose()
    }
}

/// A cell's digits and the size of the unit after them, if it has one.
fn split_unit(text: &str, dimension: Dimension) -> Option<(&str, f64)> {
    let unit = text.trim_start_matches(|letter: char| letter.is_ascii_digit() || ".,-/ ½¼¾".contains(letter));
    Some((text.strip_suffix(unit)?, dimension.unit(unit.trim())?))
}

/// A number whose thousands are marked beyond doubt: `5 200`, `5'200`, `5,200.50` or `1.250.000`.
fn ungrouped(text: &str) -> Option<f64> {
    let mark = text.chars().find(|letter| !letter.is_ascii_digit())?;
    let decimals_at = text.rfind(|letter| matches!(letter, '.' | ',') && letter != mark);
    let (whole, decimals) = decimals_at.map_or((text, "0"), |at| (&text[..at], &text[at + 1..]));
    let groups: Vec<&str> = whole.split(mark).collect();
    let is_mark = match mark {
        '.' | ',' => decimals_at.is_some() || groups.len() > 2,
        _ => mark.is_whitespace() || matches!(mark, '\'' | '’'),
    };
    let [first, middle @ .., last] = &groups[..] else { return None };
    // India groups by two above the first thousand.
    let is_grouped =
        (1..=3).contains(&first.len()) && middle.iter().all(|group| matches!(group.len(), 2 | 3)) && last.len() == 3;
    let number = format!("{}.{decimals}", groups.concat()).parse().ok();
    number.filter(|number: &f64| is_mark && is_grouped && number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::units::LENGTH;

    fn read(
        heading: &str,
        cells: &[&str],
        reader: fn(&mut Row<'_, '_>, Column) -> Result<Option<f64>, String>,
    ) -> Result<f64, String> {
        let text = format!("name;{heading}\n1;{}", cells.join("\n1;"));
        let table = Table::read("list.csv", &text, "", |_| true).unwrap();
        let values = table.read_rows(|mut row| reader(&mut row, Column::unitless(1)));
        values.map(|values| values[0].unwrap()).map_err(|error| error.to_string())
    }

    #[test]
    fn a_price_is_read_however_its_thousands_are_marked() {
        let price = |cell| read("price (EUR 2025)", &[cell], |row, column| row.price(column));
        for cell in ["125000", "€125 000", "125\u{a0}000,00 €", "125'000", "125,000.00", "125.000,00", "1,25,000"] {
            assert_eq!(price(cell), Ok(125_000.0), "{cell}");
        }
        for (cell, cause) in [
            ("5.200", "may have a mark"),
            ("5,200", "may have a mark"),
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
        assert!(rate(&["1.250", "950"]).unwrap_err().starts_with("list.csv:2: \"1.250\""));
        let with_commas = Table::read("list.csv", "name,price per m\n1,1.250\n1,2", "", |_| true).unwrap();
        assert_eq!(with_commas.read_rows(|mut row| row.rate(Column::unitless(1))).unwrap(), [Some(1.25), Some(2.0)]);
    }

    #[test]
    fn a_cell_may_name_its_own_unit() {
        let head = |heading, cells: &[&str]| {
            let length = |row: &mut Row<'_, '_>, _| row.number(row.table.measure(1, LENGTH).map_err(|_| "no unit")?);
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
