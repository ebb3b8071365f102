//! Geometry on the working plane, in metres.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, Envelope, RTreeObject};
use static_aabb2d_index::{Control, StaticAABB2DIndex, StaticAABB2DIndexBuilder};

use super::reading::Vertex;

pub(super) type Point = [f64; 2];

pub(super) fn flat(vertex: &Vertex) -> Point {
    [vertex[0], vertex[1]]
}

/// Programs write a Z of zero where they have none.
pub(super) fn is_height(z: f64) -> bool {
    z != 0.0 && (-1500.0..30_000.0).contains(&z)
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

pub(super) fn path_length(path: &[Vertex]) -> f64 {
    path.windows(2).map(|step| distance(flat(&step[0]), flat(&step[1]))).sum()
}

/// Each vertex of a path, after its distance from the start.
pub(super) fn chainages(path: &[Vertex]) -> impl Iterator<Item = (f64, &Vertex)> {
    let steps = std::iter::once(0.0).chain(path.windows(2).map(path_length));
    let totals = steps.scan(0.0, |along, step| {
        *along += step;
        Some(*along)
    });
    totals.zip(path)
}

/// Cuts a path at each of these rising distances along it, and so gives one more part than there are cuts.
pub(super) fn cut(path: &[Vertex], distances: impl Iterator<Item = f64>) -> Vec<Vec<Vertex>> {
    let (mut parts, mut part) = (Vec::new(), vec![path[0]]);
    let (mut next, mut passed) = (1, 0.0);
    for wanted in distances {
        let step = |to: usize| distance(flat(&path[to - 1]), flat(&path[to]));
        while next + 1 < path.len() && passed + step(next) < wanted {
            passed += step(next);
            part.push(path[next]);
            next += 1;
        }
        let share = ((wanted - passed) / step(next).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let point = [0, 1, 2].map(|axis| path[next - 1][axis] + share * (path[next][axis] - path[next - 1][axis]));
        part.push(point);
        parts.push(std::mem::replace(&mut part, vec![point]));
    }
    part.extend(&path[next..]);
    parts.push(part);
    parts
}

/// A straight stretch of a path, with the path's number and how far along it the stretch starts.
type Segment = GeomWithData<Line<Point>, (u32, f64)>;

/// The nearest point of a path to some place.
#[derive(Debug, Clone, Copy)]
pub(super) struct Foot {
    pub path: usize,
    pub along: f64,
    pub gap: f64,
    pub at: Point,
}

/// Finds the paths near a place.
pub(super) struct PathIndex {
    segments: Vec<Segment>,
    /// A packed Hilbert R-tree of their boxes, which is several times quicker to build than an R*-tree.
    boxes: StaticAABB2DIndex<f64>,
}

/// Two paths, the lower-numbered first, and a place where they touch or cross.
pub(super) type Crossing = ([usize; 2], Point);

fn foot(segment: &Segment, place: Point) -> Foot {
    let (at, (path, start)) = (segment.geom().nearest_point(&place), segment.data);
    Foot { path: path as usize, along: start + distance(segment.geom().from, at), gap: distance(place, at), at }
}

/// Cuts each segment whose box covers far more than its share of the map, since every search in that box visits it.
fn chop_diagonals(segments: &mut Vec<Segment>) {
    const MOST_PARTS: usize = 64;
    const MOST_IN_ALL: usize = 1 << 20;
    let whole = segments.iter().fold(AABB::new_empty(), |whole, segment| whole.merged(&segment.envelope()));
    let (share, most) = (4.0 * whole.area() / segments.len() as f64, MOST_IN_ALL / segments.len().max(1));
    for number in 0..segments.len() {
        let (Line { from, to }, (path, start)) = (*segments[number].geom(), segments[number].data);
        let count = ((segments[number].envelope().area() / share) as usize).min(most).min(MOST_PARTS);
        if count > 1 {
            let at = |part: usize| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * part as f64 / count as f64);
            let mut parts = (0..count)
                .map(|part| Segment::new(Line::new(at(part), at(part + 1)), (path, start + distance(from, at(part)))));
            segments[number] = parts.next().unwrap_or(segments[number]);
            segments.extend(parts);
        }
    }
}

impl PathIndex {
    pub fn new<'a>(paths: impl Iterator<Item = (usize, &'a [Vertex])>) -> Self {
        let mut segments = Vec::new();
        for (number, path) in paths {
            for ((along, from), to) in chainages(path).zip(path.iter().skip(1)) {
                if flat(from) != flat(to) {
                    segments.push(Segment::new(Line::new(flat(from), flat(to)), (number as u32, along)));
                }
            }
        }
        chop_diagonals(&mut segments);
        let mut boxes = StaticAABB2DIndexBuilder::new(segments.len());
        for envelope in segments.iter().map(RTreeObject::envelope) {
            let ([west, south], [east, north]) = (envelope.lower(), envelope.upper());
            boxes.add(west, south, east, north);
        }
        Self { segments, boxes: boxes.build().expect("every box was added") }
    }

    /// The segments whose boxes meet the one between these corners.
    fn meeting(&self, [west, south]: Point, [east, north]: Point) -> impl Iterator<Item = &Segment> {
        self.boxes.query_iter(west, south, east, north).map(|number| &self.segments[number])
    }

    /// The nearest point of each path within `reach`, the nearest first.
    pub fn within(&self, place: Point, reach: f64) -> Vec<Foot> {
        /// More paths than this in one place are a fault in the data, and would take time without bound.
        const MOST: usize = 500;
        let segments = self.meeting(place.map(|ordinate| ordinate - reach), place.map(|ordinate| ordinate + reach));
        let mut feet: Vec<Foot> =
            segments.map(|segment| foot(segment, place)).filter(|foot| foot.gap <= reach).take(MOST).collect();
        feet.sort_by(|a, b| a.path.cmp(&b.path).then(a.gap.total_cmp(&b.gap)));
        feet.dedup_by_key(|foot| foot.path);
        feet.sort_by(|a, b| a.gap.total_cmp(&b.gap));
        feet
    }

    /// The nearest point of any path.
    pub fn nearest(&self, place: Point) -> Option<Foot> {
        self.nearest_of(place, f64::INFINITY, &mut { usize::MAX }, |_| true)
    }

    /// The nearest point that is nearer than `reach`, of the paths that are wanted. Each segment that is looked at
    /// takes one from the budget, and the search ends with the budget.
    pub fn nearest_of(
        &self,
        place: Point,
        mut reach: f64,
        budget: &mut usize,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<Foot> {
        let mut nearest = None;
        let _: Control<()> = self.boxes.visit_neighbors(place[0], place[1], &mut |number: usize, gap_squared: f64| {
            if *budget == 0 || gap_squared >= reach * reach {
                return Control::Break(());
            }
            *budget -= 1;
            let foot = foot(&self.segments[number], place);
            if foot.gap < reach && is_wanted(foot.path) {
                (nearest, reach) = (Some(foot), foot.gap);
            }
            Control::Continue
        });
        nearest
    }

    /// The crossings that are wanted, and whether the search was cut short, as it is after `most` of them or where
    /// the paths lie over each other in great numbers.
    pub fn crossings(&self, most: usize, is_wanted: impl Fn(&Crossing) -> bool + Sync) -> (Vec<Crossing>, bool) {
        const BATCH: usize = 4096;
        const GROUP: usize = 16;
        const USUAL_NEIGHBOURS: usize = 100;
        let (mut found, mut budget) = (Vec::new(), USUAL_NEIGHBOURS * self.segments.len() + 1_000_000);
        // The tree's leaves lie along a Hilbert curve, so those of a group are near each other.
        for batch in self.boxes.item_indices().chunks(BATCH) {
            let searches = batch.par_chunks(GROUP).map(|group| self.crossings_of(group, &is_wanted));
            for (crossings, tried) in searches.collect::<Vec<_>>() {
                found.extend(crossings);
                budget = budget.saturating_sub(tried);
                if budget == 0 || found.len() > most {
                    return (found, true);
                }
            }
        }
        (found, false)
    }

    /// Where some neighbouring segments cross those of later paths, and how many pairs were tried.
    /// They share one search of the tree, unless that finds too many.
    fn crossings_of(&self, group: &[usize], is_wanted: impl Fn(&Crossing) -> bool) -> (Vec<Crossing>, usize) {
        const MOST_SHARED: usize = 200;
        const MOST_NEIGHBOURS: usize = 2000;
        let group = group.iter().map(|&number| &self.segments[number]);
        let whole = group.clone().fold(AABB::new_empty(), |whole, segment| whole.merged(&segment.envelope()));
        let near = self.meeting(whole.lower(), whole.upper()).take(MOST_SHARED);
        let near: Vec<_> = near.map(|segment| (segment.envelope(), segment)).collect();
        let (mut crossings, mut tried) = (Vec::new(), 0);
        for first in group {
            let envelope = first.envelope();
            let mut try_pair = |second: &Segment| {
                tried += 1;
                if first.data.0 < second.data.0 {
                    crossings.extend(crossing(first, second).filter(&is_wanted));
                }
            };
            if near.len() < MOST_SHARED {
                near.iter().filter(|(other, _)| other.intersects(&envelope)).for_each(|(_, second)| try_pair(second));
            } else {
                self.meeting(envelope.lower(), envelope.upper()).take(MOST_NEIGHBOURS).for_each(try_pair);
            }
        }
        (crossings, tried)
    }
}

fn crossing(first: &Segment, second: &Segment) -> Option<Crossing> {
    let (a, b) = (first.geom(), second.geom());
    let between = |from: Point, to: Point| [to[0] - from[0], to[1] - from[1]];
    let cross = |u: Point, v: Point| u[0] * v[1] - u[1] * v[0];
    let (u, v, offset) = (between(a.from, a.to), between(b.from, b.to), between(a.from, b.from));
    let shares = [cross(offset, v), cross(offset, u)].map(|area| area / cross(u, v));
    let at = [0, 1].map(|axis| a.from[axis] + shares[0] * u[axis]);
    let paths = [first, second].map(|segment| segment.data.0 as usize);
    shares.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share)).then_some((paths, at))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_keeps_the_bends_and_interpolates_the_height() {
        let parts = cut(&[[0.0, 0.0, 10.0], [4.0, 0.0, 14.0], [4.0, 4.0, 14.0]], [1.0, 6.0].into_iter());
        assert_eq!(parts[1], [[1.0, 0.0, 11.0], [4.0, 0.0, 14.0], [4.0, 2.0, 14.0]]);
        assert_eq!(parts.iter().map(|part| path_length(part)).collect::<Vec<_>>(), [1.0, 5.0, 2.0]);
    }
}
