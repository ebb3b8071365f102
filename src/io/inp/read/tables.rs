//! [PATTERNS] and [CURVES].

use hashbrown::HashMap;

use super::{Reader, Row};
use leat_core::Code;
use leat_core::network::{Curve, Pattern, PatternId};

/// Curves in the file's units, which depend on what uses them.
#[derive(Default)]
pub(super) struct Curves<'a>(HashMap<&'a str, Table>);

struct Table {
    /// Its place among the file's curves, from 1.
    number: usize,
    points: Vec<[f64; 2]>,
    uses: usize,
}

impl Curves<'_> {
    /// Takes back one use of a curve, which the network does not keep after all.
    pub fn release(&mut self, id: &str) {
        if let Some(table) = self.0.get_mut(id) {
            table.uses -= 1;
        }
    }

    pub fn number(&self, id: &str) -> usize {
        self.0.get(id).map_or(0, |table| table.number)
    }
}

/// EPANET reads this many fields of a row, and drops the others without a word.
const EPANET_MAX_FIELDS: usize = 40;

impl<'a> Reader<'a> {
    pub(super) fn read_tables(&mut self) {
        self.each("PATTERNS", "pattern", |reader, row| {
            let place = reader.place(row);
            let pattern = *reader.patterns.entry(row.field(0)).or_insert_with(|| {
                reader.network.patterns.push(Pattern { id: row.field(0).into(), multipliers: Vec::new() });
                reader.places.patterns.push(place);
                PatternId::at(reader.network.patterns.len() - 1)
            });
            if row.fields.len() > EPANET_MAX_FIELDS {
                reader.warn(
                    row,
                    Code::EpanetFault,
                    "has more than 39 multipliers on a line. All are used, but EPANET would drop the rest",
                );
            }
            for index in 1..row.fields.len() {
                let multiplier = reader.number(row, index, "multiplier");
                reader.network.patterns[pattern.index()].multipliers.push(multiplier);
            }
        });
        self.each("CURVES", "curve", |reader, row| {
            let point = [reader.number(row, 1, "x value"), reader.number(row, 2, "y value")];
            // A fourth field may name the kind of curve, which its use shows anyway.
            reader.expect_end(row, if row.field(3).starts_with(char::is_alphabetic) { 4 } else { 3 });
            let first = Table { number: reader.curves.0.len() + 1, points: Vec::new(), uses: 0 };
            reader.curves.0.entry(row.field(0)).or_insert(first).points.push(point);
        });
    }

    /// The pattern that a field names, if the field is there.
    #[inline]
    pub(super) fn pattern(&mut self, row: &Row<'a>, index: usize) -> Option<PatternId> {
        let pattern = self.patterns.get(row.optional(index)?).copied();
        if pattern.is_none() {
            self.refuse_name(row, index, "follows", "pattern", |reader| {
                reader.network.patterns.iter().map(|pattern| pattern.id.as_str()).collect()
            });
        }
        pattern
    }

    /// The curve that a field names, with its x and y in these units.
    pub(super) fn curve(&mut self, row: &Row<'a>, index: usize, units: [f64; 2]) -> Curve {
        let Some(Table { points, uses, .. }) = self.curves.0.get_mut(row.field(index)) else {
            self.refuse_name(row, index, "uses", "curve", |reader| {
                let mut names: Vec<&str> = reader.curves.0.keys().copied().collect();
                names.sort_unstable();
                names
            });
            return Curve::new(vec![[1.0, 1.0]]);
        };
        *uses += 1;
        Curve {
            id: row.field(index).into(),
            points: points.iter().map(|[x, y]| [x * units[0], y * units[1]]).collect(),
        }
    }

    /// Keeps the curves that nothing uses, and the stated types of the others.
    pub(super) fn carry_curves(&mut self) {
        self.each("CURVES", "curve", |reader, row| {
            if reader.curves.0[row.field(0)].uses == 0 {
                reader.carry("CURVES", row);
            } else if row.field(3).starts_with(char::is_alphabetic) {
                reader.carried.curve_types.insert(row.field(0).into(), row.field(3).into());
            }
        });
    }
}
