//! Ground levels from a GeoTIFF.

use std::io::BufReader;
use std::path::Path;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::crs::Crs;
use super::planar::Point;
use crate::{Context, Reader};
use leat_core::physics::FOOT;
use leat_core::{Error, Result};

/// A square of 16,000 cells a side.
const MAX_CELLS: usize = 1 << 28;
// Keys of the GeoTIFF standard.
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CRS: u16 = 2048;
const PROJECTED_CRS: u16 = 3072;
const VERTICAL_UNITS: u16 = 4099;
const USER_DEFINED: u16 = 32767;

pub(super) struct Terrain {
    pub crs: Crs,
    /// In metres, where the file states it.
    pub vertical_unit: Option<f64>,
    size: [usize; 2],
    /// NaN where there are no data.
    levels: Vec<f32>,
    /// The centre of the first cell, and the steps to the next column and the next row.
    origin: Point,
    steps: [Point; 2],
}

impl Terrain {
    /// A file that names no coordinate system is taken to be in `usual`.
    pub fn read(path: &Path, usual: &Crs, context: &Context<'_>) -> Result<Self> {
        Self::decode(context.open(path)?, usual)
            .map_err(|cause| Error::at(path.display(), format!("is no terrain model that can be read: {cause}")))
    }

    fn decode(file: impl Reader, usual: &Crs) -> Result<Self, Box<dyn std::error::Error>> {
        let mut limits = Limits::default();
        limits.decoding_buffer_size = 8 * MAX_CELLS;
        let mut tiff = Decoder::new(BufReader::new(file))?.with_limits(limits);
        let size = <[u32; 2]>::from(tiff.dimensions()?).map(|cells| cells as usize);
        if size[0].saturating_mul(size[1]) > MAX_CELLS {
            return Err(format!("it has more than {MAX_CELLS} cells. Clip it to the network").into());
        }
        let keys = tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
        let key = |wanted| keys.chunks_exact(4).skip(1).find(|entry| entry[..2] == [wanted, 0]).map(|entry| entry[3]);
        let crs = Crs::parse(&match key(PROJECTED_CRS).or(key(GEOGRAPHIC_CRS)) {
            Some(USER_DEFINED) => {
                return Err("its coordinate system has no EPSG code. Reproject it to one that has".into());
            }
            Some(code) => code.to_string(),
            None => usual.name.clone(),
        })?;
        let vertical_unit = key(VERTICAL_UNITS).map(|unit| if unit == 9001 { 1.0 } else { FOOT });

        let [matrix, scale, tie] = [Tag::ModelTransformationTag, Tag::ModelPixelScaleTag, Tag::ModelTiepointTag]
            .map(|tag| tiff.get_tag_f64_vec(tag).unwrap_or_default());
        let (corner, steps) = match (&matrix[..], &scale[..], &tie[..]) {
            (&[a, b, _, x, c, d, _, y, ..], ..) => ([x, y], [[a, c], [b, d]]),
            (_, &[dx, dy, ..], &[column, row, _, x, y, ..]) => {
                ([x - column * dx, y + row * dy], [[dx, 0.0], [0.0, -dy]])
            }
            _ => return Err("it is not georeferenced".into()),
        };
        let to_centre = if key(RASTER_TYPE) == Some(2) { 0.0 } else { 0.5 };
        let origin = [0, 1].map(|axis| corner[axis] + to_centre * (steps[0][axis] + steps[1][axis]));

        let no_data = tiff.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f32>().ok());
        let mut levels: Vec<f32> = match tiff.read_image()? {
            DecodingResult::F32(cells) => cells,
            DecodingResult::F64(cells) => cells.into_iter().map(|cell| cell as f32).collect(),
            DecodingResult::I16(cells) => cells.into_iter().map(f32::from).collect(),
            DecodingResult::U16(cells) => cells.into_iter().map(f32::from).collect(),
            DecodingResult::I32(cells) => cells.into_iter().map(|cell| cell as f32).collect(),
            _ => return Err("its cells are not heights; it may be a picture".into()),
        };
        if levels.len() != size[0] * size[1] || levels.is_empty() {
            return Err("it must have one band".into());
        }
        for level in levels.iter_mut().filter(|level| Some(**level) == no_data || !(-1500.0..30_000.0).contains(*level))
        {
            *level = f32::NAN;
        }
        Ok(Self { crs, vertical_unit, size, levels, origin, steps })
    }

    /// Bilinear between the centres of the cells that have data, in the file's own unit.
    pub fn level_at(&self, point: Point, system: &Crs) -> Option<f64> {
        let [x, y] = system.convert(point, &self.crs)?;
        let ([dx, dy], [[a, c], [b, d]]) = ([x - self.origin[0], y - self.origin[1]], self.steps);
        let cell = [d * dx - b * dy, a * dy - c * dx].map(|area| area / (a * d - b * c));
        if !(0..2).all(|axis| (-0.5..=self.size[axis] as f64 - 0.5).contains(&cell[axis])) {
            return None;
        }
        let sides = |axis: usize| {
            let (lower, share) = (cell[axis].floor(), cell[axis] - cell[axis].floor());
            [(lower, 1.0 - share), (lower + 1.0, share)]
                .map(|(at, weight)| ((at as usize).min(self.size[axis] - 1), weight))
        };
        let corners = sides(1).into_iter().flat_map(|(row, down)| {
            sides(0).map(|(column, across)| (f64::from(self.levels[row * self.size[0] + column]), down * across))
        });
        let [sum, weights] = (corners.filter(|(level, _)| level.is_finite()))
            .fold([0.0; 2], |[sum, weights], (level, weight)| [sum + level * weight, weights + weight]);
        (weights > 0.2).then(|| sum / weights)
    }
}
