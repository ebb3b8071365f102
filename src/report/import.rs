//! What an import made, assumed and still needs.

use std::io::{self, Write};

use serde::Serialize;

use super::page::Page;
use super::table::Table;
use super::{map::Map, write_json};
use crate::formats::gis::{Import, LayerSummary, Need, Piece};
use crate::wording::fixed;
use crate::wording::{count, litres_per_second};

/// A terminal lists no more pieces than this.
const MOST_PIECES: usize = 8;

#[derive(Serialize)]
struct Document<'a> {
    pipe_length_m: f64,
    components: usize,
    nodes: usize,
    links: usize,
    crs: Option<&'a str>,
    complete: bool,
    needs: &'a [Need],
    layers: &'a [LayerSummary],
    notes: Vec<Counted>,
    pieces: &'a [Piece],
}

#[derive(Serialize)]
struct Counted {
    code: &'static str,
    class: &'static str,
    count: usize,
    description: &'static str,
}

impl Import {
    fn pipe_length(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.length_m).sum()
    }

    fn counts(&self) -> impl Iterator<Item = Counted> {
        self.notes.by_topic.iter().map(|(topic, notes)| {
            let (code, class, description) = topic.describe();
            Counted { code, class: class.name(), count: notes.len(), description }
        })
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (network, needs) = (&self.document.network, &self.document.origin.needs);
        let document = Document {
            pipe_length_m: self.pipe_length(),
            components: self.pieces.len(),
            nodes: network.nodes.len(),
            links: network.links.len(),
            crs: network.crs.as_deref(),
            complete: needs.is_empty(),
            needs,
            layers: &self.layers,
            notes: self.counts().collect(),
            pieces: &self.pieces,
        };
        write_json(out, "leat-import", &document, &self.document.warnings)
    }

    pub fn page(&self, is_whole: bool) -> Page {
        let (network, needs) = (&self.document.network, &self.document.origin.needs);
        let demands = network.nodes.iter().filter_map(|node| node.as_junction()).flat_map(|junction| &junction.demands);
        let mut page =
            Page::new(format!("{} m of pipe in {}", fixed(self.pipe_length(), 0), count(self.pieces.len(), "piece")));
        page.table(Table::of_pairs([
            ("Network", format!("{}, {}", count(network.nodes.len(), "node"), count(network.links.len(), "link"))),
            ("Demand", litres_per_second(demands.map(|demand| demand.flow).sum())),
            ("Coordinates", network.crs.clone().unwrap_or_default()),
        ]));
        page.section("Layers", Table::untyped(&["Layer", "Role", "Rows", "Fields"], self.layers.iter().map(layer_row)));
        let counts =
            self.counts().map(|note| vec![note.class.into(), fixed(note.count as f64, 0), note.description.into()]);
        page.section("Assumptions and repairs", Table::untyped(&["Class", "Count", "What"], counts));
        if self.pieces.len() > 1 {
            let shown = if is_whole { self.pieces.len() } else { MOST_PIECES };
            let rows = self.pieces.iter().take(shown).map(|piece| {
                let source = if piece.has_source { "yes" } else { "no" };
                let [pipes, length] = [piece.pipes as f64, piece.length_m].map(|size| fixed(size, 0));
                vec![piece.node.clone(), pipes, length, fixed(piece.nearest_gap_m, 2), source.into()]
            });
            page.section(
                "Pieces, the longest first",
                Table::untyped(&["At node", "Pipes", "Length\nm", "Gap\nm", "Source"], rows),
            );
        }
        match needs.is_empty() {
            true => {
                page.heading("Complete");
                page.text("It has all that it needs to be solved.");
            }
            false => page.section(
                "Before it can be solved, it needs",
                Table::untyped(&[], needs.iter().map(|need| vec![need.message.clone()])),
            ),
        }
        if is_whole {
            page.warnings(&self.notes.warnings);
            page.heading("Map");
            let loose = self
                .pieces
                .iter()
                .skip(1)
                .take(MOST_PIECES)
                .filter_map(|piece| Some((network.node(&piece.node)?, &*piece.node)));
            page.map(
                Map::of_layout(network, &loose.collect::<Vec<_>>()),
                "The largest loose pieces are marked at their gaps.",
            );
        }
        page
    }
}

fn layer_row(layer: &LayerSummary) -> Vec<String> {
    let fields = layer.fields.iter().map(|field| {
        let unit = match (&field.unit, field.unit_from) {
            (Some(unit), Some("assumed")) => format!(" ({unit}, assumed)"),
            (Some(unit), _) => format!(" ({unit})"),
            (None, Some("not known")) => " (unit not known)".into(),
            _ => String::new(),
        };
        let column =
            if field.column.eq_ignore_ascii_case(&field.field) { String::new() } else { format!("={}", field.column) };
        format!("{}{column}{unit}", field.field)
    });
    vec![layer.name.clone(), layer.role.clone(), fixed(layer.rows as f64, 0), fields.collect::<Vec<_>>().join(", ")]
}
