//! Finds where pipes are to be cut: at T-junctions, and where a point stands on one.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::super::assets::Asset;
use super::super::notes::{Notes, Topic};
use super::super::planar::{Foot, PathIndex, Point, distance, path_length};
use super::joints::SAME_PLACE;
use super::{Edge, Graph, Tolerances};
use crate::gis::mapping::{Field, Role};
use leat_core::wording::rounded;

/// A tank or a pump house is drawn as a point while its pipes end at its walls, so it reaches this much further.
const VESSEL_REACH: f64 = 10.0;
/// More pipes than this through one end are drawn over each other. Splitting them all would multiply them without bound.
const MOST_TEES: usize = 8;

#[derive(Debug, Clone, Copy)]
pub(super) enum Insert {
    Joint(usize),
    /// A valve or a pump, by its asset.
    Device(usize),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Cut {
    pub edge: usize,
    pub along: f64,
    pub insert: Insert,
}

struct Placer<'s> {
    graph: &'s mut Graph,
    assets: &'s [Asset],
    tolerances: Tolerances,
    notes: &'s mut Notes,
    pipes: PathIndex,
    edges_at: Vec<SmallVec<[u32; 4]>>,
    /// How many pipes lead from each joint, once the cuts are made.
    degrees: Vec<usize>,
    cuts: Vec<Cut>,
}

pub(super) fn place(
    graph: &mut Graph,
    pipes: PathIndex,
    assets: &[Asset],
    devices: &[usize],
    tolerances: Tolerances,
    notes: &mut Notes,
) -> Vec<Cut> {
    let edges_at = graph.edges_by_joint();
    let degrees = edges_at.iter().map(SmallVec::len).collect();
    let mut placer = Placer { graph, assets, tolerances, notes, pipes, edges_at, degrees, cuts: Vec::new() };
    placer.find_tees();
    for joint in 0..placer.graph.joints.len() {
        if placer.degrees[joint] == 0 && !placer.graph.joints[joint].assets.is_empty() {
            placer.attach_point(joint);
        }
    }
    devices.iter().for_each(|&device| placer.attach_device(device));
    placer.cuts
}

impl Placer<'_> {
    fn find_tees(&mut self) {
        let Self { graph, pipes, edges_at, tolerances, .. } = &*self;
        let tees: Vec<(usize, Foot, bool)> = (graph.joints.par_iter().enumerate().with_min_len(1024))
            .filter(|(number, joint)| {
                joint.name.is_none() && !(edges_at[*number].is_empty() && joint.assets.is_empty())
            })
            .flat_map_iter(|(number, joint)| {
                let is_midway = move |foot: &Foot| {
                    let edge = &graph.edges[foot.path];
                    !edge.ends.contains(&number)
                        && foot.along > SAME_PLACE
                        && foot.along < path_length(&edge.path) - SAME_PLACE
                };
                let mut feet = pipes.within(joint.at, tolerances.line);
                feet.retain(is_midway);
                let is_piled = feet.len() > MOST_TEES;
                feet.into_iter().take(if is_piled { 1 } else { MOST_TEES }).map(move |foot| (number, foot, is_piled))
            })
            .collect();
        for (joint, foot, is_piled) in tees {
            if is_piled {
                self.notes.add(Topic::Piled, &self.assets[self.graph.edges[foot.path].asset].id, foot.at, "");
            }
            if self.degrees[joint] > 0 {
                self.notes.add(Topic::Tee, &self.assets[self.graph.edges[foot.path].asset].id, foot.at, "");
            }
            self.cut_at(joint, foot);
        }
    }

    fn cut_at(&mut self, joint: usize, foot: Foot) {
        self.degrees[joint] += 2;
        self.cuts.push(Cut { edge: foot.path, along: foot.along, insert: Insert::Joint(joint) });
    }

    /// The joints at the ends of the pipes within `reach`, the nearest first.
    fn ends_near(&self, place: Point, reach: f64) -> Vec<(f64, usize)> {
        let ends = self.pipes.within(place, reach).into_iter().flat_map(|foot| self.graph.edges[foot.path].ends);
        let mut ends: Vec<_> =
            ends.map(|end| (distance(place, self.graph.joints[end].at), end)).filter(|end| end.0 <= reach).collect();
        ends.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        ends.dedup();
        ends
    }

    fn note_move(&mut self, asset: usize, gap: f64) {
        if gap > self.tolerances.line {
            self.notes.add(
                Topic::Moved,
                &self.assets[asset].id,
                self.assets[asset].position(),
                format!("{} m", rounded(gap)),
            );
        }
    }

    /// Puts the points of a joint that has no pipe on the nearest one.
    fn attach_point(&mut self, joint: usize) {
        let (at, asset) = (self.graph.joints[joint].at, self.graph.joints[joint].assets[0]);
        if self.assets[asset].is_vessel() && self.gather_loose_ends(joint) {
            return;
        }
        let Some(&foot) = self.pipes.within(at, self.tolerances.point).first() else { return };
        let slack = foot.gap + self.tolerances.line;
        let has_a_tap =
            |joint: usize| self.graph.joints[joint].assets.iter().any(|&point| self.assets[point].role == Role::Taps);
        let has_a_vessel =
            |joint: usize| self.graph.joints[joint].assets.iter().any(|&point| self.assets[point].is_vessel());
        match self.ends_near(foot.at, slack).first() {
            // It would lose its id and its elevation there, so it is left to have a service pipe.
            Some(&(_, end))
                if has_a_tap(joint)
                    && (has_a_tap(end) || has_a_vessel(end) || self.graph.joints[end].name.is_some()) =>
            {
                return;
            }
            Some(&(_, end)) => {
                let points = std::mem::take(&mut self.graph.joints[joint].assets);
                self.graph.joints[end].assets.extend(points);
            }
            None => {
                self.graph.joints[joint].at = foot.at;
                self.cut_at(joint, foot);
            }
        }
        self.note_move(asset, foot.gap);
    }

    /// Brings to a tank or a source the loose ends around it, if there are any.
    fn gather_loose_ends(&mut self, vessel: usize) -> bool {
        let (at, asset) = (self.graph.joints[vessel].at, self.graph.joints[vessel].assets[0]);
        let mut ends = self.ends_near(at, VESSEL_REACH * self.tolerances.point);
        ends.retain(|&(_, end)| {
            self.degrees[end] == 1 && self.graph.joints[end].assets.is_empty() && self.graph.joints[end].name.is_none()
        });
        let Some(&(nearest, _)) = ends.first() else { return false };
        let furthest = 1.5 * nearest + self.tolerances.line;
        for &(gap, end) in ends.iter().take_while(|(gap, _)| *gap <= furthest) {
            let joined = &mut self.graph.edges[self.edges_at[end][0] as usize].ends;
            if !joined.contains(&vessel) {
                *joined = joined.map(|other| if other == end { vessel } else { other });
                self.degrees[vessel] += 2;
                self.note_move(asset, gap);
            }
        }
        true
    }

    fn attach_device(&mut self, device: usize) {
        let asset = &self.assets[device];
        let at = asset.position().unwrap_or_default();
        let feet = self.pipes.within(at, self.tolerances.point);
        let nearest = feet.first().map_or(f64::INFINITY, |foot| foot.gap);

        // Pipes are often drawn up to each side of the symbol.
        let reach = if asset.role == Role::Pumps { VESSEL_REACH } else { 1.0 } * self.tolerances.point;
        let mut loose = self.ends_near(at, reach);
        loose.retain(|&(_, end)| self.degrees[end] == 1);
        if let [(gap, first), (widest, second), ..] = loose[..]
            && gap <= nearest + self.tolerances.line
            && self.edges_at[first] != self.edges_at[second]
        {
            [first, second].into_iter().for_each(|end| self.degrees[end] += 1);
            if widest > self.tolerances.point {
                self.note_move(device, widest);
            }
            return self.graph.edges.push(Edge {
                asset: device,
                ends: [first, second],
                path: Vec::new(),
                is_directed: false,
            });
        }

        if feet.is_empty() {
            return self.graph.outside.push(device);
        }

        // Among pipes that are as near as each other, it belongs on one of its own size, or else on the branch.
        let tied: Vec<Foot> = feet.into_iter().take_while(|foot| foot.gap <= nearest + SAME_PLACE).collect();
        let misfit = |foot: &&Foot| {
            let bore = self.assets[self.graph.edges[foot.path].asset].number(Field::Diameter).unwrap_or(f64::INFINITY);
            (bore - asset.number(Field::Diameter).unwrap_or(0.0)).abs()
        };
        let foot = *tied.iter().min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(&tied[0]);
        let is_at_branch = self.ends_near(foot.at, self.tolerances.line).iter().any(|&(_, end)| self.degrees[end] > 2);
        if is_at_branch && (asset.is_closed() || asset.needs_a_direction()) {
            self.notes.add(
                Topic::AtBranch,
                &asset.id,
                at,
                format!("on {}", self.assets[self.graph.edges[foot.path].asset].id),
            );
        }
        self.cuts.push(Cut { edge: foot.path, along: foot.along, insert: Insert::Device(device) });
        self.note_move(device, foot.gap);
    }
}
