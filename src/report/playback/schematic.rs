//! Positions for the nodes that have none, such that the distance between two nodes follows the number of links
//! between them.
//!
//! A part of the network with no position at all starts from pivot multidimensional scaling (Brandes and Pich, 2006).
//! In any other part, a node starts beside its neighbour. The stress Σ (|xᵢ − xⱼ| − dᵢⱼ)² / dᵢⱼ² over each node's
//! nearest neighbours is then lowered pair by pair (Zheng, Pawar and Goodman, 2018). Time grows in step with size.

type Point = [f64; 2];

const PIVOTS: usize = 24;
/// The stress has about this many terms, unless that would leave a node fewer than `LEAST_NEIGHBOURS`.
const TERMS: usize = 150_000;
const LEAST_NEIGHBOURS: usize = 8;
const SWEEPS: i32 = 15;
/// Successive multiples of it point in well-spread directions.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// Keeps the `given` positions and finds the others, with links about `length` long.
pub(super) fn complete(given: &[Option<Point>], links: &[[usize; 2]], length: f64) -> Vec<Point> {
    let mut positions: Vec<Point> = given.iter().map(|point| point.unwrap_or_default()).collect();
    let placed: Vec<usize> = (0..given.len()).filter(|&node| given[node].is_some()).collect();
    if placed.len() == given.len() {
        return positions;
    }
    let mut graph = Graph::new(given.len(), links);
    let mut is_started = vec![false; given.len()];
    let attached = graph.search(&placed, usize::MAX);
    for visit in &attached {
        is_started[visit.node] = true;
        if visit.hops > 0 {
            positions[visit.node] = beside(positions[visit.parent], visit.node, length);
        }
    }
    let mut parts = Vec::new();
    for node in 0..given.len() {
        if !is_started[node] {
            let part: Vec<usize> = graph.search(&[node], usize::MAX).iter().map(|visit| visit.node).collect();
            for (&node, point) in part.iter().zip(pivot_scaling(&mut graph, &part)) {
                is_started[node] = true;
                // Leaves of one node would otherwise coincide, and have no direction in which to part.
                positions[node] = beside(point.map(|value| value * length), node, 0.1 * length);
            }
            parts.push(part);
        }
    }
    lower_stress(&mut graph, &mut positions, given, length);
    let attached: Vec<usize> = attached.iter().map(|visit| visit.node).collect();
    set_apart(&mut positions, &attached, parts, 2.0 * length);
    positions
}

fn beside([x, y]: Point, node: usize, distance: f64) -> Point {
    let (sine, cosine) = (node as f64 * GOLDEN_ANGLE).sin_cos();
    [x + distance * cosine, y + distance * sine]
}

struct Graph {
    neighbours: Vec<Vec<usize>>,
    /// All false between searches.
    is_seen: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Visit {
    node: usize,
    parent: usize,
    hops: u32,
}

impl Graph {
    fn new(nodes: usize, links: &[[usize; 2]]) -> Self {
        let mut neighbours = vec![Vec::new(); nodes];
        for &[from, to] in links {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        Self { neighbours, is_seen: vec![false; nodes] }
    }

    /// A breadth-first search, which ends once it has found `most` nodes.
    fn search(&mut self, starts: &[usize], most: usize) -> Vec<Visit> {
        let mut visits: Vec<Visit> = starts.iter().map(|&node| Visit { node, parent: node, hops: 0 }).collect();
        starts.iter().for_each(|&node| self.is_seen[node] = true);
        let mut next = 0;
        while let Some(&Visit { node: parent, hops, .. }) = visits.get(next) {
            for &node in &self.neighbours[parent] {
                if visits.len() >= most {
                    break;
                }
                if !std::mem::replace(&mut self.is_seen[node], true) {
                    visits.push(Visit { node, parent, hops: hops + 1 });
                }
            }
            next += 1;
        }
        visits.iter().for_each(|visit| self.is_seen[visit.node] = false);
        visits
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The positions of a connected part's nodes, in lengths of a link, with its longest axis along x.
fn pivot_scaling(graph: &mut Graph, part: &[usize]) -> Vec<Point> {
    let mut by_node: Vec<(usize, usize)> = part.iter().copied().zip(0..).collect();
    by_node.sort_unstable();
    let row = |node: usize| by_node[by_node.partition_point(|&(other, _)| other < node)].1;

    // Each pivot is the node that is farthest from those before it.
    let (mut columns, mut nearest, mut pivot) = (Vec::new(), vec![f64::INFINITY; part.len()], part.len() - 1);
    for _ in 0..PIVOTS.min(part.len()) {
        let mut squares = vec![0.0; part.len()];
        for visit in graph.search(&[part[pivot]], usize::MAX) {
            squares[row(visit.node)] = f64::from(visit.hops).powi(2);
        }
        nearest.iter_mut().zip(&squares).for_each(|(nearest, square)| *nearest = nearest.min(*square));
        pivot = (0..part.len()).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
        columns.push(squares);
    }
    let span = columns[0].iter().copied().fold(0.0, f64::max).sqrt();
    centre_twice(&mut columns);

    let [xs, ys] = principal_axes(&columns);
    let extent = xs.iter().copied().fold(f64::MIN, f64::max) - xs.iter().copied().fold(f64::MAX, f64::min);
    let scale = if extent > 0.0 { span / extent } else { 0.0 };
    xs.iter().zip(&ys).map(|(x, y)| [x * scale, y * scale]).collect()
}

/// Makes the mean of every column and every row zero.
fn centre_twice(columns: &mut [Vec<f64>]) {
    for column in &mut *columns {
        let mean = column.iter().sum::<f64>() / column.len() as f64;
        column.iter_mut().for_each(|value| *value -= mean);
    }
    for row in 0..columns[0].len() {
        let mean = columns.iter().map(|column| column[row]).sum::<f64>() / columns.len() as f64;
        columns.iter_mut().for_each(|column| column[row] -= mean);
    }
}

/// The rows of a matrix C along the first two eigenvectors of CᵀC, which are found by power iteration.
fn principal_axes(columns: &[Vec<f64>]) -> [Vec<f64>; 2] {
    let products: Vec<Vec<f64>> = columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
    let mut previous = vec![0.0; columns.len()];
    [1.0, 2.0].map(|seed: f64| {
        let mut vector: Vec<f64> = (1..=columns.len()).map(|index| (seed * index as f64).sin()).collect();
        let mut eigenvalue = 0.0;
        for _ in 0..100 {
            vector = products.iter().map(|row| dot(row, &vector)).collect();
            let along = dot(&vector, &previous);
            vector.iter_mut().zip(&previous).for_each(|(value, previous)| *value -= along * previous);
            eigenvalue = dot(&vector, &vector).sqrt().max(1e-9);
            vector.iter_mut().for_each(|value| *value /= eigenvalue);
        }
        // An eigenvalue of CᵀC grows as the fourth power of the extent along its axis, and C times its vector as the square.
        let scale = eigenvalue.powf(-0.25);
        let along = |row: usize| columns.iter().zip(&vector).map(|(column, weight)| column[row] * weight).sum::<f64>();
        let axis = (0..columns[0].len()).map(|row| scale * along(row)).collect();
        previous = vector;
        axis
    })
}

/// Moves each node that has no `given` position towards its proper distance from each of its nearest neighbours.
fn lower_stress(graph: &mut Graph, positions: &mut [Point], given: &[Option<Point>], length: f64) {
    let free: Vec<usize> = (0..given.len()).filter(|&node| given[node].is_none()).collect();
    // Among real positions, the number of links says little of a distance.
    let neighbours = if free.len() < given.len() { 0 } else { TERMS / free.len() }.max(LEAST_NEIGHBOURS);
    let mut terms: Vec<(u32, u32, f32)> = Vec::new();
    for &node in &free {
        let near = graph.search(&[node], 1 + neighbours);
        let pairs = near[1..].iter().filter(|visit| visit.hops <= 2 || given[visit.node].is_none());
        terms.extend(pairs.map(|visit| (node as u32, visit.node as u32, visit.hops as f32)));
    }
    let first_step = terms.iter().map(|term| f64::from(term.2).powi(2)).fold(1.0, f64::max);
    let mut random = fastrand::Rng::with_seed(1);
    for sweep in 0..SWEEPS {
        let step = first_step * (0.05 / first_step).powf(f64::from(sweep) / f64::from(SWEEPS - 1));
        // Shuffling within blocks keeps a large network's positions in the cache.
        terms.chunks_mut(TERMS).for_each(|block| random.shuffle(block));
        for &(node, other, hops) in &terms {
            let (node, other, hops) = (node as usize, other as usize, f64::from(hops));
            let [across, up] = [positions[other][0] - positions[node][0], positions[other][1] - positions[node][1]];
            let distance = (across * across + up * up).sqrt().max(1e-9 * length);
            let share = 0.5 * (step / (hops * hops)).min(1.0) * (1.0 - hops * length / distance);
            positions[node] = [positions[node][0] + share * across, positions[node][1] + share * up];
            if given[other].is_none() {
                positions[other] = [positions[other][0] - share * across, positions[other][1] - share * up];
            }
        }
    }
}

/// The lower left and the upper right corner around some nodes.
fn bounds(positions: &[Point], nodes: &[usize]) -> [Point; 2] {
    let along = |axis: usize| nodes.iter().map(move |&node| positions[node][axis]);
    [f64::min, f64::max].map(|pick| [0, 1].map(|axis| along(axis).reduce(pick).unwrap_or(0.0)))
}

/// Sets the parts in rows below the `fixed` nodes, the largest first.
fn set_apart(positions: &mut [Point], fixed: &[usize], mut parts: Vec<Vec<usize>>, gap: f64) {
    parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
    let boxes: Vec<[Point; 2]> = parts.iter().map(|part| bounds(positions, part)).collect();
    let area: f64 = boxes.iter().map(|[low, high]| (high[0] - low[0] + gap) * (high[1] - low[1] + gap)).sum();
    let [[left, bottom], [right, _]] = bounds(positions, fixed);
    let right = right.max(left + 1.5 * area.sqrt());
    let (mut x, mut top, mut next_top) = (left, bottom - gap, bottom - gap);
    for (part, [low, high]) in parts.iter().zip(boxes) {
        if x > left && x + high[0] - low[0] > right {
            (x, top) = (left, next_top);
        }
        for &node in part {
            positions[node] = [positions[node][0] - low[0] + x, positions[node][1] - high[1] + top];
        }
        x += high[0] - low[0] + gap;
        next_top = next_top.min(top - (high[1] - low[1]) - gap);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn distance(a: Point, b: Point) -> f64 {
        (a[0] - b[0]).hypot(a[1] - b[1])
    }

    fn closest(positions: &[Point]) -> f64 {
        let pairs = (0..positions.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        pairs.map(|(a, b)| distance(positions[a], positions[b])).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn a_main_is_drawn_straight() {
        let links: Vec<_> = (0..9).map(|node| [node, node + 1]).collect();
        let positions = complete(&[None; 10], &links, 10.0);
        assert!((distance(positions[0], positions[9]) - 90.0).abs() < 2.0);
    }

    #[test]
    fn a_street_grid_is_drawn_square_and_unfolded() {
        let across = (0..64).filter(|node| node % 8 < 7).map(|node| [node, node + 1]);
        let links: Vec<_> = across.chain((0..56).map(|node| [node, node + 8])).collect();
        let at = complete(&[None; 64], &links, 1.0);
        let (side, diagonals) = (distance(at[0], at[7]), [distance(at[0], at[63]), distance(at[7], at[56])]);
        assert!(diagonals.iter().all(|diagonal| (diagonal / side - 2f64.sqrt()).abs() < 0.1));
        assert!(closest(&at) > 0.7);
    }

    #[test]
    fn leaves_parts_and_lone_nodes_stand_apart() {
        let links = [[0, 1], [0, 2], [0, 3], [0, 4], [5, 6], [5, 6], [7, 7]];
        assert!(closest(&complete(&[None; 9], &links, 1.0)) > 0.7);
    }

    #[test]
    fn a_node_with_no_position_goes_between_its_neighbours() {
        let positions = complete(&[Some([0.0, 0.0]), None, Some([4.0, 0.0])], &[[0, 1], [1, 2]], 1.0);
        assert_eq!([positions[0], positions[2]], [[0.0, 0.0], [4.0, 0.0]]);
        assert!(distance(positions[1], [2.0, 0.0]) < 0.2);
    }
}
