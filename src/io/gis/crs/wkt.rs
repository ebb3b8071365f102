//! Reads a coordinate system from well-known text, as in a Shapefile's `.prj`.
//!
//! Esri's text has no code and no datum shift. Its name leads to the code, provided that its numbers agree with that
//! code's. A grid of a utility's own keeps its numbers, and gets the shift of the datum that it names.

use super::registry::{self, Entry};
use super::{Crs, LOCAL, LOCAL_FEET, is_foot, projects_as_checked, unknown};

/// A keyword, and what stands in its brackets.
#[derive(Clone, Copy)]
struct Node<'t>(&'t str);

/// The parts of a text between its outermost commas.
fn split(text: &str) -> Vec<Node<'_>> {
    let (mut depth, mut is_quoted) = (0_i32, false);
    let parts = text.split(|letter| {
        is_quoted ^= letter == '"';
        depth += i32::from(!is_quoted && letter == '[') - i32::from(!is_quoted && letter == ']');
        letter == ',' && depth == 0 && !is_quoted
    });
    parts.map(|part| Node(part.trim())).collect()
}

impl<'t> Node<'t> {
    fn is(self, keywords: &[&str]) -> bool {
        let own = self.0.split_once('[').map_or("", |(keyword, _)| keyword.trim());
        keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(own))
    }

    fn members(self) -> Vec<Self> {
        self.0.split_once('[').and_then(|(_, rest)| rest.strip_suffix(']')).map(split).unwrap_or_default()
    }

    /// A member without its quotes.
    fn value(self, position: usize) -> &'t str {
        self.members().get(position).map_or("", |member| member.0.trim_matches('"'))
    }

    /// The first node with one of these keywords, at any depth.
    fn find(self, keywords: &[&str]) -> Option<Self> {
        if self.is(keywords) { Some(self) } else { self.members().into_iter().find_map(|member| member.find(keywords)) }
    }

    fn unit(self) -> Option<f64> {
        self.find(&["UNIT", "LENGTHUNIT"])?.value(1).parse().ok().filter(|unit| (0.01..=10.0).contains(unit))
    }
}

pub(super) fn parse(text: &str) -> Result<Crs, String> {
    let mut parts = split(text);
    if parts[0].is(&["COMPD_CS", "COMPOUNDCRS"]) {
        parts = parts[0].members().into_iter().skip(1).collect();
    }
    let crs = parts.first().and_then(|&node| horizontal(node)).ok_or_else(|| unknown(text))??;
    let vertical = parts.iter().find(|part| part.is(&["VERT_CS", "VERTCS", "VERTCRS"]));
    Ok(Crs { height_unit: vertical.and_then(|vertical| vertical.unit()), ..crs })
}

fn horizontal(node: Node<'_>) -> Option<Result<Crs, String>> {
    if node.is(&["LOCAL_CS", "ENGCRS"]) {
        return Some(Crs::parse(if node.unit().is_some_and(is_foot) { LOCAL_FEET } else { LOCAL }));
    }
    let lower = node.0.to_lowercase();
    if lower.contains("auxiliary_sphere") && lower.contains("mercator") || lower.contains("pseudo-mercator") {
        return Some(Crs::parse("EPSG:3857"));
    }
    let written = proj4wkt::wkt_to_projstring(node.0).ok();
    let id = node.members().into_iter().find(|member| member.is(&["AUTHORITY", "ID"]));
    let codes = [id.and_then(|id| id.value(1).parse().ok()), registry::system_named(node.value(0))];
    let is_as_written = |&code: &u32| match (registry::entry(code), &written) {
        (Some(Entry::System(system)), Some(written)) => match system.check {
            Some(check) => projects_as_checked(written, check) || !is_converted_surely(written),
            None => written.contains("+proj=longlat"),
        },
        (entry, _) => entry.is_some(),
    };
    if let Some(code) = codes.into_iter().flatten().find(is_as_written) {
        return Some(Crs::of_code(code).unwrap_or_else(|| Err(unknown(node.0))));
    }
    let written = written?;
    let datum = node.find(&["DATUM"]).filter(|_| node.find(&["TOWGS84", "ABRIDGEDTRANSFORMATION"]).is_none());
    let shifts = datum.map(|datum| registry::shifts_of_datum_named(datum.value(0))).unwrap_or_default();
    let terms = written.split_whitespace().filter(|term| shifts.is_empty() || !term.starts_with("+towgs84"));
    Some(Crs::new(None, terms.collect::<Vec<_>>().join(" "), shifts))
}

/// Whether a projection has one meaning in every dialect. The oblique ones do not, so their names count for more.
fn is_converted_surely(definition: &str) -> bool {
    ["tmerc", "utm", "lcc", "aea", "longlat"].iter().any(|name| definition.contains(&format!("+proj={name} ")))
}
