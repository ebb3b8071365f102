//! Ground levels from a terrain model, which may come in several tiles.

mod ascii_grid;
mod geotiff;

use std::io::{Read, Seek};
use std::path::Path;

use super::crs::{Crs, LONGITUDE_LATITUDE, fits_the_globe};
use super::planar::Point;
use super::reading::{read_beside, read_prj};
use crate::{Context, extension};
use leat_core::{Error, Result};

/// In all the tiles together: a square of 16,000 cells a side.
const MAX_CELLS: usize = 1 << 28;
/// In metres or feet. Other values stand for missing data.
const HEIGHTS: std::ops::Range<f32> = -1500.0..30_000.0;

pub(super) struct Terrain {
    /// There is at least one.
    tiles: Vec<(Crs, Grid)>,
}

/// The cells of one file.
#[derive(Default)]
struct Grid {
    /// The coordinate system that the file names.
    crs: Option<String>,
    /// In metres, where the file states it.
    vertical_unit: Option<f64>,
    size: [usize; 2],
    /// Row by row, and NaN where there are no data.
    levels: Vec<f32>,
    /// The scale and the offset that turn a stored value into a height.
    scaling: Option<[f64; 2]>,
    /// The centre of the first cell, and the steps to the next column and the next row.
    origin: Point,
    steps: [Point; 2],
}

fn check_size(size: [usize; 2], room: usize) -> Result<usize, String> {
    match size[0].saturating_mul(size[1]) {
        0 => Err("it has no cells".into()),
        cells if cells > room => Err(format!("the terrain has more than {MAX_CELLS} cells. Clip it to the network")),
        cells => Ok(cells),
    }
}

/// The text of the first XML element whose opening tag ends with `tag_end`.
fn element<'t>(xml: &'t str, tag_end: &str) -> Option<&'t str> {
    Some(xml.split_once(tag_end)?.1.split('<').next()?.trim())
}

fn scaling(xml: &str, tag_ends: [&str; 2]) -> Option<[f64; 2]> {
    let [scale, offset] = tag_ends.map(|tag_end| element(xml, tag_end)?.parse().ok());
    scale.or(offset).map(|_| [scale.unwrap_or(1.0), offset.unwrap_or(0.0)])
}

impl Terrain {
    /// A file that names no coordinate system is taken to be in `usual`, or else in degrees if it fits them.
    pub fn read(paths: &[String], usual: &Crs, context: &Context<'_>) -> Result<Self> {
        let (mut tiles, mut room) = (Vec::new(), MAX_CELLS);
        for path in paths.iter().map(Path::new) {
            context.monitor.check()?;
            let grid = Grid::read(path, room, context)?;
            let is_in_degrees = fits_the_globe(grid.origin) && grid.steps[0][0].abs() < 0.05 && usual.unit.is_some();
            let crs = match grid.crs.as_deref().or((is_in_degrees && !usual.is_local()).then_some(LONGITUDE_LATITUDE)) {
                Some(name) => Crs::parse(name).map_err(|message| Error::at(path.display(), message))?,
                None => usual.clone(),
            };
            room -= grid.levels.len();
            tiles.push((if crs.name == usual.name { usual.clone() } else { crs.near(grid.origin) }, grid));
        }
        let terrain = Self { tiles };
        let differs = |grid: &Grid| grid.vertical_unit.is_some_and(|unit| Some(unit) != terrain.vertical_unit());
        match terrain.tiles.iter().position(|(_, grid)| differs(grid)) {
            Some(tile) => Err(Error::at(&paths[tile], "has its heights in another unit than the other tiles")),
            None => Ok(terrain),
        }
    }

    /// In metres, where a file states it.
    pub fn vertical_unit(&self) -> Option<f64> {
        self.tiles.iter().find_map(|(_, grid)| grid.vertical_unit)
    }

    pub fn is_on_a_grid_in_feet(&self) -> bool {
        self.tiles.iter().any(|(crs, _)| crs.is_in_feet())
    }

    /// From the first tile that has data there, in the files' own unit.
    pub fn level_at(&self, point: Point, system: &Crs) -> Option<f64> {
        self.tiles.chunk_by(|(a, _), (b, _)| a.name == b.name).find_map(|tiles| {
            let point = system.convert(point, &tiles[0].0)?;
            tiles.iter().find_map(|(_, grid)| grid.level_at(point))
        })
    }
}

impl Grid {
    /// `room` is the most cells that it may have.
    fn read(path: &Path, room: usize, context: &Context<'_>) -> Result<Self> {
        let refuse = |cause: &str| Error::at(path.display(), format!("is no terrain model that can be read: {cause}"));
        let (mut file, mut start) = (context.open(path)?, [0; 4]);
        file.read_exact(&mut start).and_then(|()| file.rewind()).map_err(|_| refuse("it is empty, or no file"))?;
        let mut grid = match start {
            [b'I', b'I', ..] | [b'M', b'M', ..] => geotiff::decode(file, room).map_err(|cause| cause.to_string()),
            [b'P', b'K', ..] | [0x1f, 0x8b, ..] => Err("it is an archive. Unpack it first".into()),
            _ if ["tif", "tiff"].contains(&extension(path).as_str()) => Err("it is not a TIFF".into()),
            _ => match context.decode(path) {
                Ok(decoded) => ascii_grid::decode(&decoded.text, room),
                Err(_) => Err(ascii_grid::OTHER_FORMAT.into()),
            },
        }
        .map_err(|cause| refuse(&cause))?;
        grid.crs = read_prj(path, context)?.or(grid.crs);
        // GDAL keeps here what a format has no place for.
        let own = path.extension().unwrap_or_default().to_string_lossy();
        let auxiliary = read_beside(path, &format!("{own}.aux.xml"), context)?.unwrap_or_default();
        let beside = scaling(&String::from_utf8_lossy(&auxiliary), ["<Scale>", "<Offset>"]);
        let [scale, offset] = beside.or(grid.scaling).unwrap_or([1.0, 0.0]);
        for level in &mut grid.levels {
            let height = (f64::from(*level) * scale + offset) as f32;
            *level = if HEIGHTS.contains(&height) { height } else { f32::NAN };
        }
        Ok(grid)
    }

    /// Bilinear between the centres of the cells that have data.
    fn level_at(&self, [x, y]: Point) -> Option<f64> {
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
