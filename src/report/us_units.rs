//! A page in US customary units.
//!
//! Reports are written in SI, and a unit is changed only together with its numbers. So what is not
//! understood here stays as it was, and is still true.

use super::page::{Block, Page, Table, fixed};
use crate::formats::us_units::Counterpart;

impl Page {
    /// Columns of numbers are converted, and sentences give each quantity both ways.
    pub fn in_us_units(mut self) -> Self {
        let converter = Converter { specific_weight: self.specific_weight };
        self.title = converter.glossed(&self.title, "");
        for block in &mut self.blocks {
            match block {
                Block::Heading(text) | Block::Text(text) => *text = converter.glossed(text, ""),
                Block::Table(table) => converter.convert(table),
                Block::Figure { .. } => {}
            }
        }
        self
    }
}

struct Converter {
    specific_weight: Option<f64>,
}

impl Converter {
    /// Metres are a pressure if their column or row has that word in its `name`.
    fn counterpart(&self, unit: &str, name: &str) -> Option<Counterpart> {
        match self.specific_weight {
            Some(weight) if unit == "m" && name.contains("pressure") => Some(Counterpart::of_pressure(weight)),
            _ => Counterpart::of(unit),
        }
    }

    fn convert(&self, table: &mut Table) {
        for column in 0..table.headings.len() {
            if self.convert_column(table, column).is_none() {
                let lines: Vec<_> = table.headings[column].split('\n').map(|line| self.glossed(line, "")).collect();
                table.headings[column] = lines.join("\n");
            }
        }
        for row in table.rows.iter_mut().filter(|_| table.headings.is_empty()) {
            if let [name, value] = &mut row[..] {
                (*name, *value) = (self.glossed(name, ""), self.glossed(value, name));
            }
        }
    }

    /// Changes nothing unless the heading ends in a unit and every cell is a number or blank.
    fn convert_column(&self, table: &mut Table, column: usize) -> Option<()> {
        let heading = &table.headings[column];
        let word_starts = [0].into_iter().chain(heading.match_indices([' ', '\n']).map(|(at, _)| at + 1));
        // The longest ending comes first, so that "per m" is not taken for "m".
        let (name, us) = word_starts
            .map(|at| heading.split_at(at))
            .find_map(|(name, unit)| Some((name, self.counterpart(unit, name)?)))?;
        // In "wins at 200 m" the unit is that of the number before it.
        if name.split_whitespace().next_back().is_some_and(|word| Number::read(word).is_some()) {
            return None;
        }
        let is_blank = |cell: &str| matches!(cell, "" | "-");
        let cells = table.rows.iter().filter_map(|row| row.get(column)).filter(|cell| !is_blank(cell));
        let numbers: Vec<Number> = cells.map(|cell| Number::read(cell)).collect::<Option<_>>()?;
        let decimals = numbers.iter().map(|number| number.decimals).max().unwrap_or(0);
        let decimals = (decimals as f64 - us.factor.log10()).round().max(0.0) as usize;

        table.headings[column] = format!("{name}{}", us.unit);
        let cells = table.rows.iter_mut().filter_map(|row| row.get_mut(column)).filter(|cell| !is_blank(cell));
        cells.zip(numbers).for_each(|(cell, number)| *cell = fixed(number.value * us.factor, decimals));
        Some(())
    }

    /// `30 m` as `30 m (98.4 ft)`. Nothing is replaced, since an id or a size's name may look like a quantity.
    fn glossed(&self, text: &str, name: &str) -> String {
        let words: Vec<&str> = text.split(' ').collect();
        let gloss = |at: usize| {
            let unit = words[at].trim_end_matches([',', ';', ':', '.']);
            let us = self.counterpart(unit, name)?;
            Some(format!("{unit} ({} {}){}", converted_run(&words[..at], us)?, us.unit, &words[at][unit.len()..]))
        };
        (0..words.len()).map(|at| gloss(at).unwrap_or_else(|| words[at].into())).collect::<Vec<_>>().join(" ")
    }
}

/// The number that `words` end in, converted. The rest of a range or a list goes with it: `2 to 5`, `3, 4, 5`.
fn converted_run(words: &[&str], us: Counterpart) -> Option<String> {
    let (last, before) = words.split_last()?;
    let last = Number::read(last)?.converted(us);
    let earlier = match before {
        [before @ .., joint @ ("to" | "and" | "or" | "+")] => {
            converted_run(before, us).map(|run| format!("{run} {joint} "))
        }
        [before @ .., item] => item
            .strip_suffix(',')
            .and_then(|item| converted_run(&[before, &[item]].concat(), us))
            .map(|run| format!("{run}, ")),
        [] => None,
    };
    Some(earlier.unwrap_or_default() + &last)
}

/// A number as reports write it.
struct Number {
    value: f64,
    decimals: usize,
}

impl Number {
    fn read(text: &str) -> Option<Self> {
        let plain = text.replace(',', "");
        let (value, decimals) = (plain.parse::<f64>().ok()?, plain.split_once('.').map_or(0, |(_, part)| part.len()));
        // Writing it again refuses an exponent, a decimal comma and a list.
        let written = fixed(value, decimals);
        (text == written || text == written.replace(',', "")).then_some(Self { value, decimals })
    }

    /// With as many significant digits as it has now, and at least three.
    fn converted(&self, us: Counterpart) -> String {
        if self.value == 0.0 {
            return "0".into();
        }
        // The nudge keeps 25.4 mm from counting as 0.999… in.
        let magnitude = |value: f64| (value.abs().log10() + 1e-9).floor();
        let digits = (magnitude(self.value) + 1.0 + self.decimals as f64).max(3.0);
        let value = self.value * us.factor;
        fixed(value, (digits - 1.0 - magnitude(value)).max(0.0) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WATER: Converter = Converter { specific_weight: Some(9806.65) };

    fn column(heading: &str, cells: &[&str]) -> Vec<String> {
        let mut table = Table::new(&[heading], cells.iter().map(|&cell| vec![cell.into()]));
        WATER.convert(&mut table);
        [table.headings, table.rows.concat()].concat()
    }

    /// The factors are those of NIST Special Publication 811, appendix B.
    #[test]
    fn columns_are_converted_by_the_unit_in_their_heading() {
        for (heading, cell, expected) in [
            ("length\nm", "3,048.0", ["length\nft", "10,000"]),
            ("pressure m", "70.31", ["pressure psi", "100.00"]),
            ("bore mm", "304.8", ["bore in", "12.00"]),
            ("km", "1.609", ["mi", "1.000"]),
            ("m²", "9.290", ["ft²", "100.00"]),
            ("cm²", "6.452", ["in²", "1.0001"]),
            ("water\nm³", "378.5", ["water\nkgal", "99.99"]),
            ("A house\nlitres", "3,785", ["A house\ngal", "999.9"]),
            ("flow L/s", "-6.309", ["flow gpm", "-100.00"]),
            ("m³/s", "2.832", ["ft³/s", "100.0"]),
            ("m/s", "3.048", ["ft/s", "10.00"]),
            ("m/km", "4.20", ["ft/kft", "4.20"]),
            ("pressure\nMPa", "6.895", ["pressure\npsi", "1,000.0"]),
            ("price per m", "10.00", ["price per ft", "3.048"]),
        ] {
            assert_eq!(column(heading, &[cell]), expected);
        }
        assert_eq!(column("m", &["-", "30.48", ""]), ["ft", "-", "100.0", ""]);
    }

    #[test]
    fn a_column_that_is_not_understood_keeps_its_unit() {
        for (heading, cell) in
            [("pump,\nm³/s", "1, 70"), ("m", "1,5"), ("m", "1e3"), ("cost\nL", "12"), ("kWh/m²", "5")]
        {
            assert_eq!(column(heading, &["2", cell]), [heading, "2", cell]);
        }
        assert_eq!(column("wins at 100 m", &["2"]), ["wins at 100 m (328 ft)", "2"]);
    }

    #[test]
    fn sentences_give_both_units() {
        for (text, expected) in [
            ("30 m at J7, which needs 0 m.", "30 m (98.4 ft) at J7, which needs 0 m (0 ft)."),
            ("from 6.096 to 60.96 m", "from 6.096 to 60.96 m (20.00 to 200.0 ft)"),
            ("2.54, 25.4, 254 mm", "2.54, 25.4, 254 mm (0.100, 1.00, 10.0 in)"),
            ("rises to 1,000 m", "rises to 1,000 m (3,281 ft)"),
            ("1.2e-9 m, 9.81 m/s², 5 min, a m", "1.2e-9 m, 9.81 m/s², 5 min, a m"),
        ] {
            assert_eq!(WATER.glossed(text, ""), expected);
        }
        assert_eq!(WATER.glossed("20 m", "least pressure"), "20 m (28.4 psi)");
    }
}
