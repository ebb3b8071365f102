//! The ground along a drawn pipe, from the heights of its vertices.

use super::super::planar::{chainages, path_length};
use super::super::reading::Vertex;
use crate::gis::ground::Ground;

/// In metres. The ground may stray this far from the line between the points that are kept.
const TOLERANCE: f64 = 1.0;

/// The ridges and valleys of a path, each as its share of the way and its level, by Douglas and Peucker's method.
/// The heights are shifted to meet the levels of the path's `ends`, which may have another datum.
pub(super) fn turning_points(path: &[Vertex], ground: &Ground<'_>, ends: [f64; 2]) -> Vec<[f64; 2]> {
    let levelled = chainages(path).filter_map(|(along, vertex)| Some([along, ground.of_z(vertex[2])?]));
    let (points, along): (Vec<_>, _) = (levelled.collect(), path_length(path));
    let ([first, .., last], true) = (&points[..], along > 0.0) else { return Vec::new() };
    let shift = |point: &[f64; 2], end: usize| if point[0] == along * end as f64 { ends[end] - point[1] } else { 0.0 };
    let shifts = [shift(first, 0), shift(last, 1)];
    let shifted = |&[at, level]: &[f64; 2]| [at / along, level + shifts[0] + (shifts[1] - shifts[0]) * at / along];
    let inner = points.iter().filter(|point| point[0] > 0.0 && point[0] < along).map(shifted);
    let points: Vec<[f64; 2]> = [[0.0, ends[0]]].into_iter().chain(inner).chain([[1.0, ends[1]]]).collect();

    let (mut kept, mut spans) = (Vec::new(), vec![(0, points.len() - 1)]);
    while let Some((start, end)) = spans.pop() {
        let ([x0, z0], [x1, z1]) = (points[start], points[end]);
        let offset = |at: usize| (points[at][1] - z0 - (z1 - z0) * (points[at][0] - x0) / (x1 - x0)).abs();
        let farthest = (start + 1..end).max_by(|&a, &b| offset(a).total_cmp(&offset(b)));
        if let Some(at) = farthest.filter(|&at| offset(at) > TOLERANCE) {
            kept.push(at);
            spans.extend([(start, at), (at, end)]);
        }
    }
    kept.sort_unstable();
    kept.into_iter().map(|at| [(points[at][0] * 1e6).round() / 1e6, (points[at][1] * 1e3).round() / 1e3]).collect()
}
