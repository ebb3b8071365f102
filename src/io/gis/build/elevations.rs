//! The elevation of every node: from a field, from Z, from a terrain model or from points nearby.

use compact_str::CompactString;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::super::notes::Topic;
use super::super::planar::{Point, distance, flat};
use super::super::reading::Shape;
use super::super::terrain::Terrain;
use super::{Builder, Lack};
use crate::gis::mapping::{Field, Role};
use leat_core::physics::FOOT;
use leat_core::wording::{list, rounded};
use leat_core::{Code, Error, Result};

const ELEVATIONS: Lack =
    ("elevations", "an elevation", "name a terrain model in `terrain`, or add a layer of spot heights");
/// How many known points an elevation is interpolated from.
const NEIGHBOURS: usize = 4;

/// Programs write a Z of zero where they have none.
fn is_height(z: f64) -> bool {
    z != 0.0 && (-1500.0..30_000.0).contains(&z)
}

const TERRAIN_UNIT: Lack = ("terrain_unit", "the unit of height", "set `terrain_unit` to m or ft");

impl Builder<'_, '_> {
    pub(super) fn elevations(&mut self, ids: &[CompactString]) -> Result<Vec<f64>> {
        let super::Drawing { graph, frame, is_us, .. } = self.drawing;
        let stated = |joint| {
            let points = self.points_on(joint);
            let of_source = points
                .first()
                .filter(|point| point.role == Role::Reservoirs)
                .and_then(|point| point.number(Field::Head));
            points.iter().find_map(|point| point.number(Field::Elevation)).or(of_source)
        };
        let mut levels: Vec<Option<f64>> = (0..ids.len()).map(stated).collect();
        for edge in graph.edges.iter().filter(|edge| edge.path.is_empty()) {
            let [from, to] = edge.ends;
            let level = self.drawing.assets[edge.asset].number(Field::Elevation).or(levels[from]).or(levels[to]);
            edge.ends.iter().for_each(|&end| levels[end] = levels[end].or(level));
        }
        let terrain = self.terrain(&levels)?;
        let z_unit = if frame.crs.is_in_feet() && is_us { FOOT } else { 1.0 };
        for (number, joint) in graph.joints.iter().enumerate() {
            let heights =
                self.points_on(number).into_iter().filter_map(|point| Some(point.shape.vertices().next()?[2]));
            let by_z =
                heights.chain([joint.height]).find(|&z| is_height(z)).map(|z| (z * z_unit, Topic::ElevationFromZ));
            let by_terrain = || {
                let (terrain, unit) = terrain.as_ref()?;
                Some((terrain.level_at(joint.at, &frame.plane)? * unit, Topic::ElevationFromTerrain))
            };
            if let Some((level, topic)) = by_z.or_else(by_terrain).filter(|_| levels[number].is_none()) {
                self.notes.add(topic, &ids[number], joint.at, format!("{level:.2} m"));
                levels[number] = Some(level);
            }
        }
        if self.notes.by_topic.contains_key(&Topic::ElevationFromZ) {
            self.notes.warn(
                Code::UnitAssumed,
                format!("it is assumed that Z is in {}", if z_unit == 1.0 { "m" } else { "ft" }),
            );
        }
        Ok(self.interpolate(&levels, ids, z_unit))
    }

    /// The terrain model, and the metres in its unit.
    fn terrain(&mut self, known: &[Option<f64>]) -> Result<Option<(Terrain, f64)>> {
        let super::Drawing { graph, frame, mapping, context, .. } = self.drawing;
        let paths = mapping.terrain_tiles();
        if paths.is_empty() {
            return Ok(None);
        }
        let (terrain, path) = (Terrain::read(paths, &frame.crs, context)?, &list(paths));
        let sampled: Vec<_> = graph.joints.iter().map(|joint| terrain.level_at(joint.at, &frame.plane)).collect();
        if sampled.iter().all(Option::is_none) {
            return Err(Error::at(path, "covers none of the network"));
        }
        let given = mapping.terrain_unit.as_deref().map(|unit| Field::Elevation.unit(unit));
        let unit = given.transpose().map_err(|message| Error::at("terrain_unit", message))?.or(terrain.vertical_unit());
        let unit = unit.unwrap_or_else(|| {
            let pairs = || known.iter().zip(&sampled).filter_map(|(known, sampled)| known.zip(*sampled));
            let misfit = |unit: f64| pairs().map(|(known, sampled)| (known - sampled * unit).abs()).sum::<f64>();
            let (is_feet, ground) = match pairs().next() {
                Some(_) => (misfit(FOOT) < misfit(1.0), "which fits the stated elevations"),
                // Heights on a grid in feet are as often in metres.
                None if terrain.is_on_a_grid_in_feet() => {
                    self.lack(TERRAIN_UNIT, path);
                    return 1.0;
                }
                None => (false, "as its coordinates are not in feet; terrain_unit sets it"),
            };
            self.notes.warn(
                Code::UnitAssumed,
                format!("it is assumed that {path} is in {}, {ground}", if is_feet { "ft" } else { "m" }),
            );
            if is_feet { FOOT } else { 1.0 }
        });
        Ok(Some((terrain, unit)))
    }

    /// Fills the rest by inverse distance squared.
    fn interpolate(&mut self, levels: &[Option<f64>], ids: &[CompactString], z_unit: f64) -> Vec<f64> {
        let super::Drawing { graph, assets, tolerances, .. } = self.drawing;
        if levels.iter().all(Option::is_some) {
            return levels.iter().flatten().copied().collect();
        }
        // A tank may stand on a tower, and a source's head is no ground level.
        let of_nodes = (graph.joints.iter().zip(levels))
            .filter(|(joint, _)| !joint.assets.iter().any(|&asset| assets[asset].is_vessel()))
            .filter_map(|(joint, level)| Some((joint.at, (*level)?)));
        let is_contour =
            |asset: &&super::Asset| asset.role == Role::Elevations && matches!(asset.shape, Shape::Lines { .. });
        let others = graph.outside.iter().map(|&asset| &assets[asset]).filter(|asset| !asset.is_vessel());
        let of_others = others.chain(assets.iter().filter(is_contour)).flat_map(|asset| {
            asset.shape.vertices().filter_map(|vertex| {
                Some((
                    flat(vertex),
                    asset.number(Field::Elevation).or(is_height(vertex[2]).then_some(vertex[2] * z_unit))?,
                ))
            })
        });
        let known: RTree<GeomWithData<Point, f64>> =
            RTree::bulk_load(of_nodes.chain(of_others).map(|(at, level)| GeomWithData::new(at, level)).collect());
        let fill = |((joint, level), id): ((&super::super::topology::Joint, &Option<f64>), &CompactString)| {
            level.unwrap_or_else(|| {
                let near = known.nearest_neighbor_iter(joint.at).take(NEIGHBOURS);
                let near: Vec<_> =
                    near.map(|point| (distance(*point.geom(), joint.at).max(1e-3), point.data)).collect();
                let weights: f64 = near.iter().map(|(gap, _)| gap.powi(-2)).sum();
                let level = near.iter().fold(0.0, |sum, (gap, level)| sum + level * gap.powi(-2) / weights);
                match near.first().filter(|(gap, _)| *gap <= tolerances.reach) {
                    Some((gap, _)) => {
                        let detail = format!("{level:.2} m, from points {} m away or more", rounded(*gap));
                        self.notes.add(Topic::ElevationFromNearby, id, joint.at, detail);
                    }
                    None => self.lack(ELEVATIONS, id),
                }
                level
            })
        };
        graph.joints.iter().zip(levels).zip(ids).map(fill).collect()
    }
}
