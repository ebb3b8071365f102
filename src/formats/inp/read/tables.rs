//! [PATTERNS] and [CURVES].

use hashbrown::HashMap;

use super::{Reader, Row};
use crate::network::{Curve, Pattern, PatternId};

/// Curves in the file's units, which depend on what uses them.
#[derive(Default)]
pub(super) struct Curves<'a>(HashMap<&'a str, (Vec<[f64; 2]>, Usage)>);

#[derive(PartialEq)]
enum Usage {
    Unused,
    Used,
}

impl<'a> Reader<'a> {
    pub(super) fn read_tables(&mut self) {
        self.each("PATTERNS", "pattern", |reader, row| {
            let place = reader.place(row);
            let pattern = *reader.patterns.entry(row.field(0)).or_insert_with(|| {
                reader.network.patterns.push(Pattern { id: row.field(0).into(), multipliers: Vec::new() });
                reader.places.patterns.push(place);
                PatternId::at(reader.network.patterns.len() - 1)
            });
            for index in 1..row.fields.len() {
                let multiplier = reader.number(row, index, "multiplier");
                reader.network.patterns[pattern.index()].multipliers.push(multiplier);
            }
        });
        self.each("CURVES", "curve", |reader, row| {
            let point = [reader.number(row, 1, "x value"), reader.number(row, 2, "y value")];
            // A fourth field may name the kind of curve, which its use shows anyway.
            reader.expect_end(row, if row.field(3).starts_with(char::is_alphabetic) { 4 } else { 3 });
            reader.curves.0.entry(row.field(0)).or_insert((Vec::new(), Usage::Unused)).0.push(point);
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
        let Some((points, usage)) = self.curves.0.get_mut(row.field(index)) else {
            self.refuse_name(row, index, "uses", "curve", |reader| {
                let mut names: Vec<&str> = reader.curves.0.keys().copied().collect();
                names.sort_unstable();
                names
            });
            return Curve::new(vec![[1.0, 1.0]]);
        };
        *usage = Usage::Used;
        Curve {
            id: row.field(index).into(),
            points: points.iter().map(|[x, y]| [x * units[0], y * units[1]]).collect(),
        }
    }

    pub(super) fn carry_unused_curves(&mut self) {
        self.each("CURVES", "curve", |reader, row| {
            if reader.curves.0[row.field(0)].1 == Usage::Unused {
                reader.carry("CURVES", row);
            }
        });
    }
}
