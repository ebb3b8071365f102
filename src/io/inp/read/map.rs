//! [COORDINATES] and [VERTICES]. They change no result, so a stray row is only a warning.

use super::{Reader, Row};
use crate::number::Numbers;
use leat_core::Code;

fn point(row: &Row<'_>) -> Option<[f64; 2]> {
    let mut numbers = Numbers::default();
    Some([numbers.parse(row.field(1))?, numbers.parse(row.field(2))?])
}

impl<'a> Reader<'a> {
    pub(super) fn read_map(&mut self) {
        self.each("COORDINATES", "node", |reader, row| match reader.network.node(row.field(0)).zip(point(row)) {
            Some((node, point)) => reader.network.nodes[node.index()].position = Some(point),
            None => reader.stray(row),
        });
        self.each("VERTICES", "link", |reader, row| match reader.network.link(row.field(0)).zip(point(row)) {
            Some((link, point)) => reader.network.links[link.index()].vertices.push(point),
            None => reader.stray(row),
        });
    }

    fn stray(&mut self, row: &Row<'a>) {
        let message = format!(
            "\"{}\" is not a {} and two numbers; rows like it are left off the map",
            row.fields.join(" "),
            self.noun
        );
        self.doubt(row.field(0), Code::StrayCoordinates, message);
    }
}
