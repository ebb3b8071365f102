//! Gives every line its two joints: by node id where it has one, and else by position.

use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::super::assets::Asset;
use super::super::notes::{Notes, Topic};
use super::super::planar::{PathIndex, Point, cut, distance, flat, path_length};
use super::super::reading::{Shape, Vertex};
use super::{Edge, Graph, Joint, Tolerances};
use crate::gis::mapping::{Field, Role};
use leat_core::wording::rounded;

/// Points this near, in metres, are one point drawn twice.
pub(super) const SAME_PLACE: f64 = 1e-3;

struct Joiner<'s> {
    graph: Graph,
    by_name: HashMap<&'s str, usize>,
    by_place: HashMap<[i64; 2], usize>,
}

fn cell(vertex: &Vertex) -> [i64; 2] {
    flat(vertex).map(|metres| (metres / SAME_PLACE).round() as i64)
}

impl<'s> Joiner<'s> {
    fn named(&mut self, name: &'s str, vertex: Vertex) -> usize {
        let joint = || Joint { name: Some(name.into()), ..Joint::new(vertex) };
        let number = *self.by_name.entry(name).or_insert_with(|| self.graph.add_joint(joint()));
        self.by_place.entry(cell(&vertex)).or_insert(number);
        number
    }

    fn at(&mut self, vertex: Vertex) -> usize {
        *self.by_place.entry(cell(&vertex)).or_insert_with(|| self.graph.add_joint(Joint::new(vertex)))
    }

    /// `places` are where its ends are joined.
    fn add_line(&mut self, asset: usize, names: [Option<&'s str>; 2], places: [Vertex; 2], path: Vec<Vertex>) {
        let ends = [(names[0], places[0]), (names[1], places[1])].map(|(name, vertex)| {
            let joint = match name {
                Some(name) => self.named(name, vertex),
                None => self.at(vertex),
            };
            let height = &mut self.graph.joints[joint].height;
            if height.is_nan() || *height == 0.0 {
                *height = vertex[2];
            }
            joint
        });
        self.graph.edges.push(Edge { asset, ends, path, is_directed: true });
    }
}

/// Returns the graph, the index of its pipes, and the valves and pumps that have yet to be put on a pipe.
pub(super) fn join(assets: &[Asset], tolerances: Tolerances, notes: &mut Notes) -> (Graph, PathIndex, Vec<usize>) {
    let by_place = HashMap::with_capacity(assets.len() / 2);
    let mut joiner = Joiner { graph: Graph::default(), by_name: HashMap::new(), by_place };
    let referred: HashSet<&str> = assets.iter().flat_map(Asset::ends).flatten().collect();
    let (mut unnamed, mut devices) = (Vec::new(), Vec::new());
    for (number, asset) in assets.iter().enumerate() {
        let Shape::Point(vertex) = asset.shape else { continue };
        let is_node = referred.contains(asset.id.as_str()) && asset.ends() == [None; 2];
        match asset.role {
            Role::Customers | Role::Elevations => joiner.graph.outside.push(number),
            _ if asset.is_link() => devices.extend(asset.ends().contains(&None).then_some(number)),
            _ if is_node && !joiner.by_name.contains_key(asset.id.as_str()) => {
                let joint = joiner.named(&asset.id, vertex);
                joiner.graph.joints[joint].assets.push(number);
            }
            _ => unnamed.push((number, vertex)),
        }
    }
    let nodes = unnamed.iter().filter(|_| tolerances.end_share > 0.0).map(|(_, vertex)| flat(vertex));
    let nodes = RTree::bulk_load(nodes.collect());
    let links = || assets.iter().enumerate().filter(|(_, asset)| asset.is_link());
    // Those with ids go first, so that a line with none finds their nodes in place.
    for has_ids in [true, false] {
        for (number, asset) in links().filter(|(_, asset)| (asset.ends() != [None; 2]) == has_ids) {
            let Shape::Lines { parts, had_curves } = &asset.shape else { continue };
            if *had_curves {
                notes.add(Topic::Curved, &asset.id, asset.position(), "");
            }
            for mut path in if has_ids { vec![parts.concat()] } else { parts.clone() } {
                path.dedup_by_key(|vertex| flat(vertex));
                path.resize(path.len().max(2), path[0]);
                let drawn = [path[0], path[path.len() - 1]];
                let reach = if has_ids { 0.0 } else { tolerances.end_share * path_length(&path) };
                let places = drawn.map(|end| nearest_node(&nodes, end, reach));
                let gap = (0..2).map(|end| distance(flat(&drawn[end]), flat(&places[end]))).fold(0.0, f64::max);
                if gap > 2.0 * SAME_PLACE {
                    notes.add(Topic::EndAtNode, &asset.id, asset.position(), format!("{} m", rounded(gap)));
                }
                joiner.add_line(number, asset.ends(), places, path);
            }
        }
    }
    for (number, asset) in links().filter(|(_, asset)| !matches!(asset.shape, Shape::Lines { .. })) {
        let [Some(from), Some(to)] = asset.ends() else { continue };
        let known = [from, to].into_iter().find_map(|name| Some(joiner.graph.joints[*joiner.by_name.get(name)?].at));
        let [x, y] = asset.position().or(known).unwrap_or_default();
        let ends = [from, to].map(|name| joiner.named(name, [x, y, f64::NAN]));
        joiner.graph.edges.push(Edge { asset: number, ends, path: Vec::new(), is_directed: true });
    }
    for (number, vertex) in unnamed {
        let joint = joiner.at(vertex);
        joiner.graph.joints[joint].assets.push(number);
    }
    let mut graph = joiner.graph;
    graph.edges.sort_by_key(|edge| edge.asset);
    align_with_nodes(&mut graph, assets, tolerances, notes);
    open_rings(&mut graph, assets, tolerances, notes);
    // Closing a gap moves no path.
    let (pipes, pairs) = rayon::join(|| graph.index_of_pipes(assets), || near_pairs(&graph.joints, tolerances));
    close_gaps(&mut graph, pairs, assets, notes);
    (graph, pipes, devices)
}

/// The end of a line, moved to the nearest node if one is within reach.
fn nearest_node(nodes: &RTree<Point>, end: Vertex, reach: f64) -> Vertex {
    let node = nodes.nearest_neighbor(flat(&end)).filter(|&&node| distance(node, flat(&end)) <= reach);
    node.map_or(end, |&[x, y]| [x, y, end[2]])
}

/// Turns a line that is drawn from its end node to its start, and notes an end that misses its node.
fn align_with_nodes(graph: &mut Graph, assets: &[Asset], tolerances: Tolerances, notes: &mut Notes) {
    for edge in graph.edges.iter_mut().filter(|edge| !edge.path.is_empty()) {
        let nodes = edge.ends.map(|end| &graph.joints[end]);
        let misses =
            |[first, last]: [Vertex; 2]| [distance(nodes[0].at, flat(&first)), distance(nodes[1].at, flat(&last))];
        let [first, last] = [edge.path[0], edge.path[edge.path.len() - 1]];
        let (mut gaps, turned) = (misses([first, last]), misses([last, first]));
        if turned[0] + turned[1] < gaps[0] + gaps[1] {
            edge.path.reverse();
            gaps = turned;
        }
        for (node, gap) in nodes.iter().zip(gaps).filter(|(node, gap)| *gap > tolerances.point && node.name.is_some()) {
            let detail = format!("{} m from {}", rounded(gap), node.name.as_deref().unwrap_or_default());
            notes.add(Topic::FarEnd, &assets[edge.asset].id, node.at, detail);
        }
    }
}

/// A link cannot start and end at one node. One with a length is halved, and one with none is dropped.
fn open_rings(graph: &mut Graph, assets: &[Asset], tolerances: Tolerances, notes: &mut Notes) {
    for edge in graph.edges.extract_if(.., |edge| edge.ends[0] == edge.ends[1]).collect::<Vec<_>>() {
        let (asset, at, length) = (&assets[edge.asset], graph.joints[edge.ends[0]].at, path_length(&edge.path));
        if length <= tolerances.line || asset.role != Role::Pipes {
            let stated =
                asset.number(Field::Length).map(|length| format!("its stated length is {} m", rounded(length)));
            notes.add(Topic::ZeroLength, &asset.id, at, stated.unwrap_or_default());
            continue;
        }
        notes.add(Topic::Ring, &asset.id, at, "");
        let halves = cut(&edge.path, [length / 2.0].into_iter());
        let middle = graph.add_joint(Joint::new(halves[1][0]));
        let ends = [[edge.ends[0], middle], [middle, edge.ends[1]]];
        graph.edges.extend(halves.into_iter().zip(ends).map(|(path, ends)| Edge { ends, path, ..edge }));
    }
}

/// The gap between two joints, and their numbers.
type Pair = (f64, usize, usize);

/// The joints that are within the tolerance of each other, the nearest first.
fn near_pairs(joints: &[Joint], tolerances: Tolerances) -> Vec<Pair> {
    const MOST_NEIGHBOURS: usize = 16;
    let places = joints.iter().enumerate().map(|(number, joint)| GeomWithData::new(joint.at, number));
    let index = RTree::bulk_load(places.collect());
    let reach = tolerances.line.max(2.0 * SAME_PLACE);
    let mut pairs: Vec<Pair> = (joints.par_iter().enumerate().with_min_len(1024))
        .filter(|(_, joint)| joint.name.is_none())
        .flat_map_iter(|(number, joint)| {
            let near = index.locate_within_distance(joint.at, reach * reach).take(MOST_NEIGHBOURS);
            let others = near.filter(move |other| other.data != number);
            others.map(move |other| (distance(joint.at, *other.geom()), other.data, number))
        })
        .collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    pairs
}

/// Merges each pair of joints in turn. Two that have ids stay apart, and so do the two ends of any one link.
fn close_gaps(graph: &mut Graph, pairs: Vec<Pair>, assets: &[Asset], notes: &mut Notes) {
    let (mut groups, mut edges_at) = (UnionFind::<usize>::new(graph.joints.len()), graph.edges_by_joint());
    for (gap, first, second) in pairs {
        let [first, second] = [first, second].map(|joint| groups.find_mut(joint));
        let reaches_second = |&edge: &u32| graph.edges[edge as usize].ends.iter().any(|&end| groups.equiv(end, second));
        let are_named = [first, second].iter().all(|&joint| graph.joints[joint].name.is_some());
        if first == second || are_named || edges_at[first].iter().any(reaches_second) {
            continue;
        }
        let line = edges_at[second].first().filter(|_| !edges_at[first].is_empty() && gap > 2.0 * SAME_PLACE);
        if let Some(&edge) = line {
            let id = &assets[graph.edges[edge as usize].asset].id;
            notes.add(Topic::Snapped, id, graph.joints[second].at, format!("{} m", rounded(gap)));
        }
        groups.union(first, second);
        let kept = groups.find_mut(first);
        let lost = first + second - kept;
        let (edges, points) = (std::mem::take(&mut edges_at[lost]), std::mem::take(&mut graph.joints[lost].assets));
        let Joint { name, height, .. } = graph.joints[lost].clone();
        edges_at[kept].extend(edges);
        let joint = &mut graph.joints[kept];
        joint.assets.extend(points);
        joint.name = joint.name.take().or(name);
        joint.height = if joint.height.is_nan() { height } else { joint.height };
    }
    graph.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| groups.find_mut(end)));
}
