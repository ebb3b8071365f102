//! Looks up the systems of EPSG and Esri, and the shifts of their datums, in tables that are built into the program.

use memchr::memmem;

use super::Point;

const SYSTEMS: &str = include_str!("systems.tsv");
const DATUMS: &str = include_str!("datums.tsv");

/// What a code stands for.
pub(super) enum Entry {
    System(System),
    /// Another code, or two with `+` between them: a horizontal system and a vertical one.
    Alias(&'static str),
    /// A system of heights, with the metres in its unit.
    Vertical(f64),
}

pub(super) struct System {
    /// A PROJ string with no datum shift.
    pub definition: &'static str,
    /// The most accurate first.
    pub shifts: Vec<Shift>,
    pub area: Area,
    /// A longitude and a latitude on its own datum, and where PROJ projects them.
    pub check: Option<[Point; 2]>,
}

/// A published Helmert transformation from a datum to WGS 84.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shift {
    /// In metres.
    pub accuracy: f64,
    pub area: Area,
    /// The value of PROJ's `towgs84`.
    pub parameters: &'static str,
}

/// West, south, east and north, in degrees. It crosses the antimeridian if east is less than west.
#[derive(Debug, Clone, Copy)]
pub(super) struct Area([f64; 4]);

impl Area {
    /// How many degrees a point lies outside it.
    pub fn distance(self, [longitude, latitude]: Point) -> f64 {
        let [west, south, east, north] = self.0;
        let width = if east < west { east - west + 360.0 } else { east - west };
        let eastward = (longitude - west).rem_euclid(360.0);
        (eastward - width).min(360.0 - eastward).max(south - latitude).max(latitude - north).max(0.0)
    }
}

fn four_numbers(text: &str) -> Option<[f64; 4]> {
    text.split(',').map(|number| number.parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

/// The cells after a code.
fn row(table: &'static str, code: &str) -> Option<Vec<&'static str>> {
    let start = memmem::find(table.as_bytes(), format!("\n{code}\t").as_bytes())?;
    Some(table[start + 1..].lines().next()?.split('\t').skip(1).collect())
}

/// The code of the first row that has a name, whatever its case, spaces and marks.
fn code_named(table: &'static str, name: &str) -> Option<&'static str> {
    let name = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "").to_ascii_lowercase();
    if !name.contains(char::is_alphabetic) {
        return None;
    }
    let is_gap = |at: usize| table.as_bytes().get(at).is_some_and(u8::is_ascii_whitespace);
    let mut places = memmem::find_iter(table.as_bytes(), name.as_bytes());
    let at = places.find(|&at| at > 0 && is_gap(at - 1) && is_gap(at + name.len()))?;
    Some(table[..at].rsplit('\n').next()?.split_once('\t')?.0).filter(|code| !code.starts_with('#'))
}

pub(super) fn entry(code: u32) -> Option<Entry> {
    Some(match row(SYSTEMS, &code.to_string())?[..] {
        [definition, datum, area, check, _] => Entry::System(System {
            definition,
            shifts: shifts(datum),
            area: Area(four_numbers(area)?),
            check: four_numbers(check).map(|[longitude, latitude, x, y]| [[longitude, latitude], [x, y]]),
        }),
        [other] => match other.strip_prefix("+vto_meter=") {
            Some(unit) => Entry::Vertical(unit.parse().ok()?),
            None => Entry::Alias(other),
        },
        _ => return None,
    })
}

pub(super) fn system_named(name: &str) -> Option<u32> {
    // A code or a URN is no name, and looking for it would take a search of the whole table.
    if name.contains(':') && !name.contains(' ') {
        return None;
    }
    code_named(SYSTEMS, name)?.parse().ok()
}

pub(super) fn shifts_of_datum_named(name: &str) -> Vec<Shift> {
    code_named(DATUMS, name).map(shifts).unwrap_or_default()
}

fn shifts(datum: &str) -> Vec<Shift> {
    let shift = |text: &'static str| {
        let mut parts = text.split(';');
        let (accuracy, area) = (parts.next()?.parse().ok()?, Area(four_numbers(parts.next()?)?));
        Some(Shift { accuracy, area, parameters: parts.next()? })
    };
    row(DATUMS, datum)
        .and_then(|cells| cells.last().copied())
        .unwrap_or_default()
        .split(' ')
        .filter_map(shift)
        .collect()
}
