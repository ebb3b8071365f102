//! Reads a terrain model from an Esri ASCII grid, whose first row is the northern one.

use std::collections::BTreeMap;

use super::{Grid, check_size};
use crate::text::{Lines, offset_in};

pub(super) const OTHER_FORMAT: &str = "it is neither a GeoTIFF nor an ASCII grid. Export it from a GIS as a GeoTIFF";

/// ArcGIS writes the decimal mark of the user's language.
fn number(word: &str) -> Option<f64> {
    fast_float2::parse(word).or_else(|_| fast_float2::parse(word.replace(',', "."))).ok()
}

pub(super) fn decode(text: &str, room: usize) -> Result<Grid, String> {
    let (mut words, mut header) = (text.split_ascii_whitespace().peekable(), BTreeMap::new());
    while let Some(key) = words.next_if(|word| number(word).is_none()) {
        header.insert(key.to_ascii_lowercase(), words.next().and_then(number).ok_or(OTHER_FORMAT)?);
    }
    let value = |key: &str| header.get(key).copied();
    let size = [value("ncols").ok_or(OTHER_FORMAT)? as usize, value("nrows").ok_or(OTHER_FORMAT)? as usize];
    let cells = check_size(size, room)?;
    // The width of a cell along an axis, and the centre of the lowest.
    let axis = |name: &str| {
        let step = value("cellsize").or(value(&format!("d{name}"))).filter(|&step| step > 0.0);
        let step = step.ok_or("its header has no cellsize")?;
        let by_corner = value(&format!("{name}llcorner")).map(|corner| corner + step / 2.0);
        let centre = by_corner.or(value(&format!("{name}llcenter")));
        centre.map(|centre| (step, centre)).ok_or_else(|| format!("its header has no {name}llcorner"))
    };
    let ((dx, west), (dy, south)) = (axis("x")?, axis("y")?);
    let no_data = value("nodata_value");
    let level = |word: &str| match number(word) {
        Some(level) => Ok(if Some(level) == no_data { f32::NAN } else { level as f32 }),
        None => Err(format!("\"{word:.20}\" on line {} is not a number", Lines::new(text).at(offset_in(text, word)))),
    };
    let levels: Vec<f32> = words.map(level).collect::<Result<_, _>>()?;
    if levels.len() != cells {
        return Err(format!("it has {} values, where its header calls for {cells}", levels.len()));
    }
    let origin = [west, south + (size[1] - 1) as f64 * dy];
    Ok(Grid { size, levels, origin, steps: [[dx, 0.0], [0.0, -dy]], ..Grid::default() })
}
