//! The pages of an import: what it made, what it assumed, and what the network still needs.

use super::Import;
use leat_core::wording::{Quantity, Text, count, text};
use leat_io::gis::{Certainty, FieldSummary, Piece};
use leat_report::map::Map;
use leat_report::page::Page;
use leat_report::table::{Column, Table, row};

/// The summary lists no more pieces than this, and the map marks no more.
const MOST_PIECES: usize = 8;

pub(super) fn summary(import: &Import) -> Page {
    tables(import, MOST_PIECES)
}

pub(super) fn report(import: &Import) -> Page {
    let network = &import.document.network;
    let loose = import.pieces.iter().skip(1).take(MOST_PIECES);
    let marks: Vec<_> = loose.filter_map(|piece| Some((network.node(&piece.node)?, &*piece.node))).collect();
    let mut page = tables(import, import.pieces.len());
    page.warnings(import.warnings_beside_summary());
    page.heading("Map");
    page.map(Map::of_layout(network, &marks), "The largest loose pieces are marked at their gaps.");
    page
}

fn tables(import: &Import, most_pieces: usize) -> Page {
    let length = Quantity::Length.of(import.pipe_length_m()).decimals(0);
    let mut page = Page::new(text!("{} of pipe in {}", length, count(import.pieces.len(), "piece")));
    page.table(totals(import));
    page.section("Layers", layers(import));
    page.section("Columns", columns(import));
    page.section("Assumptions and repairs", note_counts(import));
    if import.pieces.len() > 1 {
        page.section("Pieces, the longest first", pieces(import.pieces.iter().take(most_pieces)));
    }
    if import.is_complete() {
        page.heading("Complete");
        page.text("It has all that it needs to be solved.");
    } else {
        let needs = import.needs().iter().map(|need| row![&need.message]);
        page.section("Before it can be solved, it needs", Table::new([], needs));
    }
    page
}

fn totals(import: &Import) -> Table {
    let network = &import.document.network;
    let size = format!("{}, {}", count(network.nodes.len(), "node"), count(network.links.len(), "link"));
    let demands = network.nodes.iter().filter_map(|node| node.as_junction()).flat_map(|junction| &junction.demands);
    Table::of_pairs([
        ("Network", Text::from(size)),
        ("Demand", Quantity::Flow.of(demands.map(|demand| demand.flow).sum()).into()),
        ("Coordinates", network.crs.as_deref().unwrap_or_default().into()),
    ])
}

fn layers(import: &Import) -> Table {
    let rows = import
        .layers
        .iter()
        .map(|layer| row![&layer.name, layer.rows, &layer.role, layer.certainty.name(), layer.role_from]);
    let columns = [
        Column::text("Layer"),
        Column::number("Rows", 0),
        Column::text("Role"),
        Column::text("How sure"),
        Column::text("By"),
    ];
    Table::new(columns, rows)
}

/// A row for the readings of each certainty in each layer, and one for the columns that were not read.
fn columns(import: &Import) -> Table {
    let rows = import.layers.iter().filter(|layer| layer.role != "ignored").flat_map(|layer| {
        let read = [Certainty::Given, Certainty::Sure, Certainty::Likely, Certainty::Doubtful].map(|certainty| {
            let fields = layer.fields.iter().filter(|field| field.certainty == certainty);
            (certainty.name(), fields.map(describe).collect())
        });
        let groups = read.into_iter().chain([("not read".into(), layer.unread.clone())]);
        groups.filter(|(_, columns)| !columns.is_empty()).enumerate().map(|(place, (reading, columns))| {
            row![if place == 0 { layer.name.as_str() } else { "" }, reading, columns.join(", ")]
        })
    });
    Table::new([Column::text("Layer"), Column::text("Reading"), Column::text("Columns")], rows)
}

/// A field with its column and the unit that the file has it in, as in `diameter=DN (mm, assumed)`.
fn describe(field: &FieldSummary) -> String {
    let unit = match (&field.unit, field.unit_from) {
        (Some(unit), Some("assumed")) => format!(" ({unit}, assumed)"),
        (Some(unit), _) => format!(" ({unit})"),
        (None, Some("not known")) => " (unit not known)".into(),
        _ => String::new(),
    };
    if field.column.eq_ignore_ascii_case(&field.field) {
        format!("{}{unit}", field.field)
    } else {
        format!("{}={}{unit}", field.field, field.column)
    }
}

fn note_counts(import: &Import) -> Table {
    let rows = import.note_counts().map(|notes| row![notes.class, notes.count, notes.description]);
    Table::new([Column::text("Class"), Column::number("Count", 0), Column::text("What")], rows)
}

fn pieces<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Table {
    let columns = [
        Column::text("At node"),
        Column::number("Pipes", 0),
        Column::measure("Length\n", Quantity::Length, 0),
        Column::measure("Gap\n", Quantity::Length, 2),
        Column::text("Source"),
    ];
    let rows = pieces.map(|piece| {
        let source = if piece.has_source { "yes" } else { "no" };
        row![&piece.node, piece.pipes, piece.length_m, piece.nearest_gap_m, source]
    });
    Table::new(columns, rows)
}
