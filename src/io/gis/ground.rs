//! The heights that an import has beside its attributes: the Z coordinate, and a terrain model.

use super::assets::Asset;
use super::frame::{Frame, median};
use super::mapping::{Field, Mapping};
use super::notes::Notes;
use super::planar::{Point, flat, is_height};
use super::terrain::Terrain;
use crate::Context;
use leat_core::physics::FOOT;
use leat_core::wording::list;
use leat_core::{Code, Error, Result};

pub(super) struct Ground<'s> {
    frame: &'s Frame,
    /// Metres in a unit of Z, or `None` if Z is not used.
    pub z_unit: Option<f64>,
    pub terrain: Option<Terrain>,
    /// Metres in the terrain's unit, unless nothing shows it.
    pub terrain_unit: Option<f64>,
}

impl<'s> Ground<'s> {
    /// `is_us` is whether heights with no stated unit are in feet.
    pub fn new(
        mapping: &Mapping,
        frame: &'s Frame,
        assets: &[Asset],
        is_us: bool,
        context: &Context<'_>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let usual = if frame.crs.is_in_feet() && is_us { FOOT } else { 1.0 };
        let unit = |key: &str, name: &Option<String>| {
            name.as_deref()
                .map(|name| Field::Elevation.unit(name))
                .transpose()
                .map_err(|message| Error::at(key, message))
        };
        let z_unit = match mapping.z_unit.as_deref() {
            Some("") => None,
            _ => Some(unit("z_unit", &mapping.z_unit)?.or(frame.crs.height_unit).unwrap_or(usual)),
        };
        let (paths, given) = (mapping.terrain_tiles(), unit("terrain_unit", &mapping.terrain_unit)?);
        let terrain = (!paths.is_empty()).then(|| Terrain::read(paths, &frame.crs, context)).transpose()?;
        let terrain_unit = terrain.as_ref().and_then(|terrain| {
            given.or(terrain.vertical_unit()).or_else(|| {
                let (is_feet, basis) = guess_unit(terrain, frame, assets)?;
                let unit = if is_feet { "ft" } else { "m" };
                notes.warn(Code::UnitAssumed, format!("it is assumed that {} is in {unit}, {basis}", list(paths)));
                Some(if is_feet { FOOT } else { 1.0 })
            })
        });
        Ok(Self { frame, z_unit, terrain, terrain_unit })
    }

    /// A Z coordinate in metres, if it is a height.
    pub fn of_z(&self, z: f64) -> Option<f64> {
        self.z_unit.filter(|_| is_height(z)).map(|unit| z * unit)
    }

    /// The terrain at a point of the working plane, in metres.
    pub fn level_at(&self, point: Point) -> Option<f64> {
        Some(self.terrain.as_ref()?.level_at(point, &self.frame.plane)? * self.terrain_unit.unwrap_or(1.0))
    }
}

/// Whether a terrain model is in feet, and why.
fn guess_unit(terrain: &Terrain, frame: &Frame, assets: &[Asset]) -> Option<(bool, &'static str)> {
    const SAMPLE: usize = 5000;
    let stated =
        assets.iter().filter_map(|asset| Some((asset.number(Field::Elevation)?, asset.shape.vertices().next()?)));
    let pairs: Vec<_> = stated
        .filter_map(|(level, at)| Some((level, terrain.level_at(flat(at), &frame.plane)?)))
        .take(SAMPLE)
        .collect();
    let misfit = |unit: f64| median(pairs.iter().map(|(level, sampled)| (level - sampled * unit).abs()));
    match misfit(FOOT).zip(misfit(1.0)) {
        Some((in_feet, in_metres)) => Some((in_feet < in_metres, "which fits the stated elevations")),
        // Heights on a grid in feet are as often in metres.
        None if terrain.is_on_a_grid_in_feet() => None,
        None => Some((false, "as its coordinates are not in feet; `terrain_unit` sets it")),
    }
}
