//! Puts a node at each summit and valley along a pipe, where its least and greatest pressures may be.

use rayon::prelude::*;

use super::super::assets::Asset;
use super::super::notes::{Notes, Topic};
use super::super::planar::{Point, chainages, cut, flat, is_height, path_length};
use super::super::reading::Vertex;
use super::placing::{Cut, Insert};
use super::{Edge, Graph, Joint, Tolerances, splitting};
use crate::gis::mapping::{Field, Role};

/// In metres: how far apart the terrain is sampled along a pipe, unless that gives too many samples.
const SPACING: f64 = 20.0;
const MOST_SAMPLES: f64 = 2000.0;
/// In metres. A line whose end lies further than this from its node's elevation has heights of another kind.
const SAME_LEVEL: f64 = 10.0;

/// Where the heights along a pipe come from.
#[derive(Clone, Copy)]
pub(in crate::gis) struct Relief<'s> {
    /// Metres in a unit of Z, or `None` if Z is not used.
    pub z_unit: Option<f64>,
    /// The ground level at a place, in metres.
    pub ground: Option<&'s (dyn Fn(Point) -> Option<f64> + Sync)>,
}

/// A distance along a pipe, and the height there.
type Station = [f64; 2];

impl Relief<'_> {
    /// The profile of a line, from its own Z or else from the terrain.
    fn profile(self, path: &[Vertex]) -> Vec<Station> {
        if let Some(unit) = self.z_unit.filter(|_| path.iter().all(|vertex| is_height(vertex[2]))) {
            return chainages(path).map(|(along, vertex)| [along, vertex[2] * unit]).collect();
        }
        let Some(ground) = self.ground else { return Vec::new() };
        let length = path_length(path);
        let steps = (length / SPACING).ceil().clamp(1.0, MOST_SAMPLES);
        let distances = (0..=steps as u32).map(|step| length * f64::from(step) / steps);
        let places = cut(path, distances.clone()).into_iter().skip(1).map(|part| flat(&part[0]));
        distances.zip(places).filter_map(|(along, place)| Some([along, ground(place)?])).collect()
    }
}

/// The stations from which the profile falls, or rises, by more than `least` on both sides.
fn turning_points(profile: &[Station], least: f64) -> Vec<Station> {
    let Some(&first) = profile.first() else { return Vec::new() };
    let (mut found, mut lowest, mut highest, mut is_rising) = (Vec::new(), first, first, None);
    for &station @ [_, height] in profile {
        if is_rising != Some(true) && height > lowest[1] + least {
            found.extend(is_rising.map(|_| lowest));
            (is_rising, highest) = (Some(true), station);
        } else if is_rising != Some(false) && height < highest[1] - least {
            found.extend(is_rising.map(|_| highest));
            (is_rising, lowest) = (Some(false), station);
        }
        lowest = if height < lowest[1] { station } else { lowest };
        highest = if height > highest[1] { station } else { highest };
    }
    found
}

/// A pipe of a finished model is left whole, and so is one whose profile disagrees with its nodes. Their summits are only noted.
pub(super) fn add_nodes(
    graph: &mut Graph,
    assets: &[Asset],
    relief: Relief<'_>,
    tolerances: Tolerances,
    notes: &mut Notes,
) {
    let survey = |(number, edge): (usize, &Edge)| {
        let has_a_profile = edge.path.len() > 2 || (relief.ground.is_some() && !edge.path.is_empty());
        if !has_a_profile || assets[edge.asset].role != Role::Pipes {
            return None;
        }
        let profile = relief.profile(&edge.path);
        let ends = [*profile.first()?, *profile.last()?];
        let disagrees = |(&joint, [_, height]): (&usize, Station)| {
            let points =
                graph.joints[joint].assets.iter().map(|&point| &assets[point]).filter(|point| !point.is_vessel());
            points.filter_map(|point| point.number(Field::Elevation)).any(|level| (level - height).abs() > SAME_LEVEL)
        };
        let is_kept_whole = assets[edge.asset].ends() != [None; 2] || edge.ends.iter().zip(ends).any(disagrees);
        let mut stations = turning_points(&profile, tolerances.relief);
        stations.retain(|[along, _]| (tolerances.line..ends[1][0] - tolerances.line).contains(along) && *along > 0.0);
        (!stations.is_empty()).then_some((number, stations, is_kept_whole))
    };
    let mut cuts = Vec::new();
    for (edge, stations, is_kept_whole) in graph.edges.par_iter().enumerate().filter_map(survey).collect::<Vec<_>>() {
        let parts = cut(&graph.edges[edge].path, stations.iter().map(|[along, _]| *along));
        for (&[along, height], part) in stations.iter().zip(&parts[1..]) {
            let topic = if is_kept_whole { Topic::SummitWithoutNode } else { Topic::Summit };
            notes.add(
                topic,
                &assets[graph.edges[edge].asset].id,
                flat(&part[0]),
                format!("at a height of {height:.1} m"),
            );
            if !is_kept_whole {
                cuts.push(Cut { edge, along, insert: Insert::Joint(graph.add_joint(Joint::new(part[0]))) });
            }
        }
    }
    if !cuts.is_empty() {
        splitting::split(graph, cuts, assets, tolerances, notes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_counts_by_its_prominence_on_both_sides() {
        let heights = [140.0, 142.0, 100.0, 103.0, 99.0, 125.0, 122.0, 124.0, 60.0, 63.0];
        let profile: Vec<Station> = heights.into_iter().zip(0..).map(|(height, at)| [f64::from(at), height]).collect();
        assert_eq!(turning_points(&profile, 5.0), [[4.0, 99.0], [5.0, 125.0]]);
    }
}
