//! Reads a terrain model from a GeoTIFF.

use std::io::BufReader;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{Grid, MAX_CELLS, check_size, element, scaling};
use crate::Reader;
use crate::gis::crs::Crs;
use crate::units::LENGTH;
use leat_core::physics::FOOT;

// Keys of the GeoTIFF standard.
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CRS: u16 = 2048;
const PROJECTED_CRS: u16 = 3072;
const PROJECTION: u16 = 3074;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_UNITS: u16 = 4099;
const USER_DEFINED: u16 = 32767;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

pub(super) fn decode(file: impl Reader, room: usize) -> Result<Grid, Box<dyn std::error::Error>> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 8 * MAX_CELLS;
    let mut tiff = Decoder::new(BufReader::new(file))?.with_limits(limits);
    let size = <[u32; 2]>::from(tiff.dimensions()?).map(|cells| cells as usize);
    let cells = check_size(size, room)?;
    let keys = tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let key = |wanted| keys.chunks_exact(4).skip(1).find(|entry| entry[..2] == [wanted, 0]).map(|entry| entry[3]);
    let [citations, metadata, no_data] = [Tag::GeoAsciiParamsTag, GDAL_METADATA, Tag::GdalNodata]
        .map(|tag| tiff.get_tag_ascii_string(tag).unwrap_or_default());
    let crs = match key(PROJECTED_CRS).or(key(PROJECTION).map(|_| USER_DEFINED)).or(key(GEOGRAPHIC_CRS)) {
        Some(USER_DEFINED) => Some(cited_system(&citations)),
        code => code.map(|code| code.to_string()),
    };
    let of_system = || Crs::parse(&format!("4326+{}", key(VERTICAL_CRS)?)).ok()?.height_unit;
    let of_band = || LENGTH.unit(element(&metadata, "role=\"unittype\">")?);
    let vertical_unit = key(VERTICAL_UNITS).map(|unit| if unit == 9001 { 1.0 } else { FOOT });
    let vertical_unit = vertical_unit.or_else(of_system).or_else(of_band);

    let [matrix, scale, tie] = [Tag::ModelTransformationTag, Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
        .map(|tag| tiff.get_tag_f64_vec(tag).unwrap_or_default());
    let (corner, steps) = match (&matrix[..], &scale[..], &tie[..]) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => ([x, y], [[a, c], [b, d]]),
        (_, &[dx, dy, ..], &[column, row, _, x, y, ..]) => ([x - column * dx, y + row * dy], [[dx, 0.0], [0.0, -dy]]),
        _ => return Err("it is not georeferenced. Export it from a GIS as a GeoTIFF".into()),
    };
    let to_centre = if key(RASTER_TYPE) == Some(2) { 0.0 } else { 0.5 };
    let origin = [0, 1].map(|axis| corner[axis] + to_centre * (steps[0][axis] + steps[1][axis]));
    // Under a vertical system, the third axis of the georeferencing scales the heights.
    let of_third_axis = || match (&scale[..], &tie[..], key(VERTICAL_CRS)) {
        (&[_, _, dz], &[_, _, value, _, _, z], Some(_)) if dz != 0.0 => Some([dz, z - value * dz]),
        _ => None,
    };
    let scaling = scaling(&metadata, ["role=\"scale\">", "role=\"offset\">"]).or_else(of_third_axis);

    let mut levels: Vec<f32> = match tiff.read_image()? {
        DecodingResult::F32(cells) => cells,
        DecodingResult::F64(cells) => cells.into_iter().map(|cell| cell as f32).collect(),
        DecodingResult::U8(cells) if scaling.is_some() => cells.into_iter().map(f32::from).collect(),
        DecodingResult::I16(cells) => cells.into_iter().map(f32::from).collect(),
        DecodingResult::U16(cells) => cells.into_iter().map(f32::from).collect(),
        DecodingResult::I32(cells) => cells.into_iter().map(|cell| cell as f32).collect(),
        DecodingResult::U32(cells) => cells.into_iter().map(|cell| cell as f32).collect(),
        _ => return Err("its cells are not heights; it may be a picture".into()),
    };
    if levels.len() != cells {
        return Err("it must have one band".into());
    }
    let no_data = no_data.trim().parse::<f32>().ok();
    levels.iter_mut().filter(|level| Some(**level) == no_data).for_each(|level| *level = f32::NAN);
    Ok(Grid { crs, vertical_unit, size, levels, scaling, origin, steps })
}

/// A system with no code is known by the WKT that Esri adds to the citations, or else by its name.
fn cited_system(citations: &str) -> String {
    let mut parts = citations.split('|');
    let text = parts.clone().find_map(|part| part.strip_prefix("ESRI PE String = "));
    text.or_else(|| parts.next()).unwrap_or_default().trim_start_matches("PCS Name = ").into()
}
