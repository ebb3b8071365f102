//! The elevation of every node: from a field, from Z, from a terrain model or from points nearby.

use compact_str::CompactString;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::super::notes::Topic;
use super::super::planar::{Point, distance, flat};
use super::super::reading::Shape;
use super::{Builder, Lack};
use crate::gis::mapping::{Field, Role};
use leat_core::wording::{list, rounded};
use leat_core::{Code, Error, Result};

const ELEVATIONS: Lack = (
    "elevations",
    "an elevation",
    "name a terrain model in `terrain`, add a layer of spot heights, or give one flat `elevation`",
);
/// In metres. A terrain model from a satellite is rarely further out than this.
const OFF_TERRAIN: f64 = 20.0;
/// How many known points an elevation is interpolated from.
const NEIGHBOURS: usize = 4;

const TERRAIN_UNIT: Lack = ("terrain_unit", "the unit of height", "set `terrain_unit` to m or ft");

impl Builder<'_, '_> {
    pub(super) fn elevations(&mut self, ids: &[CompactString]) -> Result<Vec<f64>> {
        let super::Drawing { graph, frame, ground, mapping, .. } = self.drawing;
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
        let sampled = self.terrain_at_joints()?;
        let mut z_off_terrain = 0;
        for (number, (joint, by_terrain)) in graph.joints.iter().zip(sampled).enumerate() {
            let points = self.points_on(number);
            let heights = points.iter().filter_map(|point| Some(point.shape.vertices().next()?[2]));
            let by_z = heights.chain([joint.height]).find_map(|z| ground.of_z(z)).filter(|_| levels[number].is_none());
            // A tank may stand on a tower, and a source's head is no ground level.
            let is_on_ground = !points.iter().any(|point| point.is_vessel()) && ground.terrain_unit.is_some();
            if let (Some(own), Some(terrain), true) = (levels[number].or(by_z), by_terrain, is_on_ground)
                && (own - terrain).abs() > OFF_TERRAIN
            {
                z_off_terrain += usize::from(by_z.is_some());
                self.notes.add(
                    Topic::OffTerrain,
                    &ids[number],
                    joint.at,
                    format!("{own:.2} m, and the terrain {terrain:.2} m"),
                );
            }
            let filled = by_z.map(|level| (level, Topic::ElevationFromZ));
            let filled = filled.or(by_terrain.map(|level| (level, Topic::ElevationFromTerrain)));
            if let Some((level, topic)) = filled.filter(|_| levels[number].is_none()) {
                self.notes.add(topic, &ids[number], joint.at, format!("{level:.2} m"));
                levels[number] = Some(level);
            }
        }
        let from_z = self.notes.by_topic.get(&Topic::ElevationFromZ).map_or(0, Vec::len);
        if from_z > 0 && mapping.z_unit.is_none() && frame.crs.height_unit.is_none() {
            let unit = if ground.z_unit == Some(1.0) { "m" } else { "ft" };
            self.notes.warn(Code::UnitAssumed, format!("it is assumed that Z is in {unit}"));
        }
        if 10 * z_off_terrain > from_z {
            let message = format!(
                "at {z_off_terrain} of {from_z} nodes Z is more than {OFF_TERRAIN} m from the terrain, so it may be a depth, \
                 or have another unit or datum. To use the terrain in its place, set `z_unit=`"
            );
            self.notes.warn(Code::DoubtfulField, message);
        }
        Ok(self.interpolate(&levels, ids))
    }

    fn terrain_at_joints(&mut self) -> Result<Vec<Option<f64>>> {
        let super::Drawing { graph, ground, mapping, .. } = self.drawing;
        let sampled: Vec<_> = graph.joints.par_iter().map(|joint| ground.level_at(joint.at)).collect();
        if ground.terrain.is_some() {
            let files = list(mapping.terrain_tiles());
            if sampled.iter().all(Option::is_none) {
                return Err(Error::at(files, "covers none of the network"));
            }
            if ground.terrain_unit.is_none() {
                self.lack(TERRAIN_UNIT, &files);
            }
        }
        Ok(sampled)
    }

    /// Fills the rest by inverse distance squared, or else with the flat elevation.
    fn interpolate(&mut self, levels: &[Option<f64>], ids: &[CompactString]) -> Vec<f64> {
        let super::Drawing { graph, assets, tolerances, ground, mapping, .. } = self.drawing;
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
            asset
                .shape
                .vertices()
                .filter_map(|vertex| Some((flat(vertex), asset.number(Field::Elevation).or(ground.of_z(vertex[2]))?)))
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
                match (near.first().filter(|(gap, _)| *gap <= tolerances.reach), mapping.elevation) {
                    (Some((gap, _)), _) => {
                        let detail = format!("{level:.2} m, from points {} m away or more", rounded(*gap));
                        self.notes.add(Topic::ElevationFromNearby, id, joint.at, detail);
                    }
                    (None, Some(flat)) => {
                        self.notes.add(Topic::ElevationFlat, id, joint.at, "");
                        return flat.0;
                    }
                    (None, None) => self.lack(ELEVATIONS, id),
                }
                level
            })
        };
        graph.joints.iter().zip(levels).zip(ids).map(fill).collect()
    }
}
