//! Checks that columns named as vaguely as `From` and `To` hold the ids of nodes, and not the names of cross streets.

use hashbrown::HashMap;

use super::super::notes::Notes;
use super::super::planar::{Point, distance, flat, path_length};
use super::super::reading::Shape;
use super::fields::SAMPLE;
use super::{Certainty, Plan, setting};
use crate::gis::mapping::Field;
use leat_core::Code;

/// Two lines meet if their ends lie within this share of the shorter one's length.
const NEAR: f64 = 0.05;

struct Line<'s> {
    ids: [&'s str; 2],
    ends: [Point; 2],
    length: f64,
}

/// Leaves the two columns unread if the drawing contradicts them more often than it bears them out.
pub(super) fn verify(plan: &mut Plan<'_>, notes: &mut Notes) {
    let fields = [Field::From, Field::To];
    let [Some(from), Some(to)] = fields.map(|field| plan.columns.get(&field).copied()) else { return };
    if fields.iter().any(|field| plan.certainties[field] < Certainty::Likely) || agrees_with_drawing(plan, [from, to]) {
        return;
    }
    let (layer, headings) = (&plan.layer.name, &plan.layer.table.headings);
    let remedy = setting(layer, &["fields", "from"], headings[from].as_str().into());
    let message = format!(
        "in layer {layer}, the columns {} and {} do not agree with where the lines meet, so they are not read as node ids. \
         If they are, {remedy}",
        headings[from], headings[to]
    );
    notes.warn(Code::UnreadColumn, message);
    for field in fields {
        plan.columns.remove(&field);
        plan.mapping.fields.get_or_insert_default().insert(field, String::new());
    }
}

fn agrees_with_drawing(plan: &Plan<'_>, columns: [usize; 2]) -> bool {
    let lines = plan.layer.table.rows.iter().take(SAMPLE).filter_map(|feature| {
        let Shape::Lines { parts, .. } = &feature.shape else { return None };
        let ids = columns.map(|column| feature.attribute(column).spelling());
        let ends = [parts.first()?.first()?, parts.last()?.last()?].map(flat);
        (!ids.contains(&"")).then(|| Line { ids, ends, length: parts.iter().map(|part| path_length(part)).sum() })
    });
    let lines: Vec<Line<'_>> = lines.collect();
    let (mut by_id, mut by_place, mut balance) = (HashMap::new(), HashMap::new(), 0);
    for line in &lines {
        for other in line.ids.iter().filter_map(|id| by_id.insert(*id, line)) {
            let gaps = line.ends.iter().flat_map(|&end| other.ends.map(|other| distance(end, other)));
            balance += if gaps.fold(f64::INFINITY, f64::min) <= NEAR * line.length.min(other.length) { 1 } else { -1 };
        }
        for other in line.ends.iter().filter_map(|end| by_place.insert(end.map(f64::to_bits), line)) {
            balance -= i32::from(!line.ids.iter().any(|id| other.ids.contains(id)));
        }
    }
    balance >= 0
}
