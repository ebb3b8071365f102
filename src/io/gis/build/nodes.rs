//! The nodes, their ids, and the sources.

use compact_str::CompactString;
use hashbrown::HashSet;
use rayon::prelude::*;

use super::super::assets::{Asset, short_name};
use super::super::notes::Topic;
use super::super::planar::distance;
use super::naming::Names;
use super::tanks::{TANK_DEPTH, TANK_LEVELS};
use super::{Builder, Lack};
use crate::gis::mapping::{Field, Role, Supply};
use leat_core::network::{Junction, Node, NodeId, NodeKind};
use leat_core::wording::{did_you_mean, rounded};
use leat_core::{Error, Result};

/// In metres. A small head that is further below the ground than this is more likely a depth of water.
const DEEP_WELL: f64 = 30.0;
const SOURCE_HEAD: Lack = (
    "source_head",
    "a head that is an altitude, and not a depth",
    "correct it in the mapping's rows, or name it in `sources`",
);

impl<'s> Builder<'s, '_> {
    /// The points on a joint, the one that decides its kind first.
    pub(super) fn points_on(&self, joint: usize) -> Vec<&'s Asset> {
        self.drawing.graph.joints[joint].points(self.drawing.assets)
    }

    fn node_ids(&mut self) -> Vec<CompactString> {
        let (drawing, joints) = (self.drawing, &self.drawing.graph.joints);
        let owners: Vec<_> = (0..joints.len()).map(|joint| self.points_on(joint).first().copied()).collect();
        // Layers that each count from 1 are told apart by their names.
        let mut first_layer = hashbrown::HashMap::new();
        let mut clashing = HashSet::new();
        for point in owners.iter().flatten() {
            let layer = *first_layer.entry(point.id.as_str()).or_insert(point.layer);
            clashing.extend((layer != point.layer).then_some([layer, point.layer]).into_iter().flatten());
        }
        let given = joints.iter().filter_map(|joint| joint.name.as_deref());
        let mut names = Names::reserving(given.clone().chain(first_layer.into_keys()));
        given.for_each(|name| _ = names.claim(name));
        let ids = joints.iter().zip(owners).map(|(joint, owner)| match (&joint.name, owner) {
            (Some(name), _) => name.clone(),
            (None, None) => names.numbered("N", 1),
            (None, Some(point)) if !clashing.contains(&point.layer) && names.claim(&point.id) => point.id.clone(),
            (None, Some(point)) => {
                let id = names.like(&format!("{}-{}", short_name(&drawing.plans[point.layer].layer.name), point.id));
                self.notes.add(Topic::Renamed, &id, joint.at, format!("was {}", point.id));
                id
            }
        });
        ids.collect()
    }

    pub(super) fn add_nodes(&mut self) -> Result<()> {
        let ids = self.node_ids();
        let elevations = self.elevations(&ids)?;
        let super::Drawing { graph, frame, .. } = self.drawing;
        let positions: Vec<_> = graph.joints.par_iter().map(|joint| frame.position(joint.at)).collect();
        self.network.nodes.reserve_exact(ids.len());
        for (number, (id, elevation)) in ids.iter().zip(elevations).enumerate() {
            let (points, at) = (self.points_on(number), self.drawing.graph.joints[number].at);
            let mut node = match points.first() {
                Some(point) if point.role == Role::Reservoirs => self.reservoir(id, elevation, point),
                Some(point) if point.role == Role::Tanks => Node::tank(id, elevation, self.tank(id, elevation, point)?),
                Some(point) if point.role == Role::BreakPressureTanks => Node::break_pressure_tank(id, elevation),
                _ => Node::new(id, elevation, NodeKind::Junction(Junction::default())),
            };
            node.position = Some(positions[number]);
            self.network.nodes.push(node);
            for other in points.iter().skip(1) {
                self.notes.add(Topic::Merged, &other.id, at, format!("with {id}"));
            }
        }
        self.network.index_nodes();
        Ok(())
    }

    fn reservoir(&mut self, id: &str, ground: f64, point: &Asset) -> Node {
        let head = point.number(Field::Head).unwrap_or_else(|| {
            self.notes.add(Topic::SourceHead, id, point.position(), format!("{} m", rounded(ground)));
            ground
        });
        let z = point.shape.vertices().next().and_then(|vertex| self.drawing.ground.of_z(vertex[2]));
        if point.number(Field::Elevation).or(z).is_some_and(|ground| ground - head > DEEP_WELL && head < ground / 4.0) {
            self.lack(SOURCE_HEAD, id);
        }
        let elevation = point.number(Field::Elevation).map_or(head, |elevation| elevation.min(head));
        Node::new(id, elevation, NodeKind::Boundary { head, pattern: self.pattern(point) })
    }

    /// Makes a source of each node that the mapping names.
    pub(super) fn add_sources(&mut self) -> Result<()> {
        for supply in self.drawing.mapping.sources.iter().flatten() {
            let index = self.supplied_node(supply).map_err(|message| Error::at("sources", message))?.index();
            let node = &mut self.network.nodes[index];
            let head = supply.head.map_or(node.elevation, Into::into);
            (node.kind, node.elevation) = (NodeKind::Boundary { head, pattern: None }, node.elevation.min(head));
            if supply.head.is_none() {
                self.notes.add(
                    Topic::SourceHead,
                    &node.id,
                    self.drawing.graph.joints[index].at,
                    format!("{} m", rounded(head)),
                );
            }
            self.lacking.retain(|lack, ids| {
                ids.retain(|id| *id != node.id || (![TANK_LEVELS, TANK_DEPTH].contains(lack) && supply.head.is_none()));
                !ids.is_empty()
            });
        }
        Ok(())
    }

    fn supplied_node(&self, supply: &Supply) -> Result<NodeId, String> {
        let super::Drawing { frame, graph, tolerances, .. } = self.drawing;
        match (&supply.node, supply.near) {
            (Some(id), None) => {
                let merged =
                    || (0..graph.joints.len()).find(|&joint| self.points_on(joint).iter().any(|point| point.id == id));
                self.network.node(id).or_else(|| merged().map(NodeId::at)).ok_or_else(|| {
                    format!("\"{id}\" is not a node.{}", did_you_mean(id, self.network.nodes().map(|(_, id)| id)))
                })
            }
            (None, Some([x, y])) => {
                let gaps = frame
                    .crs
                    .convert([x, y], &frame.plane)
                    .into_iter()
                    .flat_map(|place| graph.joints.iter().map(move |joint| distance(joint.at, place)).zip(0..));
                let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(gap, _)| gap <= tolerances.reach);
                nearest.map(|(_, joint)| NodeId::at(joint)).ok_or_else(|| {
                    format!("no node is within {} m of ({x}, {y}) in {}", rounded(tolerances.reach), frame.crs.name)
                })
            }
            _ => Err("a source needs either \"node\" or \"near\"".into()),
        }
    }
}
