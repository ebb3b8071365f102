//! Looks over the imported network for what a person should check.

use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use serde::Serialize;

use super::assets::Asset;
use super::build::Drawing;
use super::guess::candidates;
use super::notes::{Notes, Topic};
use super::planar::{Crossing, Foot, PathIndex, Point, distance};
use super::topology::{Edge, Graph, Tolerances};
use crate::gis::mapping::{Field, Role};
use leat_core::network::{Component, Network, NodeKind};
use leat_core::wording::{count, rounded};
use leat_core::{Code, Result};

/// A connected part of the network.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Piece {
    /// One of its nodes: where it has a gap, that nearest to another piece.
    pub node: String,
    pub pipes: usize,
    pub length_m: f64,
    pub has_source: bool,
    pub nearest_gap_m: Option<f64>,
    #[serde(skip)]
    joints: Vec<usize>,
}

/// The places where pipes come near each other and are not joined.
#[derive(Default)]
pub(super) struct Misses {
    /// Each dead end that stops just short of another pipe, with the nearest point of that pipe.
    gaps: Vec<(usize, Foot)>,
    crossings: Vec<Crossing>,
    has_more_crossings: bool,
}

impl Misses {
    pub fn find(graph: &Graph, assets: &[Asset], pipes: &PathIndex, tolerances: Tolerances) -> Self {
        let (crossings, has_more_crossings) = crossings(graph, pipes, tolerances);
        Self { gaps: gaps(graph, assets, pipes, tolerances), crossings, has_more_crossings }
    }

    fn note(self, graph: &Graph, network: &Network, notes: &mut Notes) {
        for (joint, foot) in self.gaps {
            let detail = format!("{} m from {}", rounded(foot.gap), network.links[foot.path].id);
            notes.add(Topic::Gap, &network.nodes[joint].id, graph.joints[joint].at, detail);
        }
        if self.has_more_crossings {
            let message = "so many pipes lie over each other that not all their crossings are noted. \
                           Look for a layer that holds many copies of its features";
            notes.warn(Code::OverlappingPipes, message.into());
        }
        for ([first, second], at) in self.crossings {
            notes.add(Topic::Crossing, &network.links[first].id, at, format!("with {}", network.links[second].id));
        }
    }
}

/// Returns the pieces, the longest first.
pub(super) fn review(
    drawing: Drawing<'_, '_>,
    network: &Network,
    misses: Misses,
    notes: &mut Notes,
) -> Result<Vec<Piece>> {
    let stage = drawing.context.monitor.stage("checking the network", 3);
    misses.note(drawing.graph, network, notes);
    stage.advance(1)?;
    note_parallels(drawing, network, notes);
    note_odd_diameters(drawing, notes);
    note_default_diameters(drawing, notes);
    stage.advance(1)?;
    let is_pipe = |link: usize| drawing.assets[drawing.graph.edges[link].asset].role == Role::Pipes;
    let (mut pieces, labels) = pieces(network, is_pipe);
    note_loose_pieces(drawing, network, &mut pieces, &labels, notes)?;
    stage.advance(1)?;
    Ok(pieces)
}

/// The pieces, the longest first, and a label of each node's piece. `is_pipe` tells a drawn pipe
/// from a valve's body or a service pipe.
pub(super) fn pieces(network: &Network, is_pipe: impl Fn(usize) -> bool) -> (Vec<Piece>, Vec<usize>) {
    let mut groups = UnionFind::<usize>::new(network.nodes.len());
    network.links.iter().for_each(|link| _ = groups.union(link.from.index(), link.to.index()));
    let labels = groups.into_labeling();
    let mut pieces = std::collections::BTreeMap::<usize, Piece>::new();
    for (joint, node) in network.nodes.iter().enumerate() {
        let piece =
            pieces.entry(labels[joint]).or_insert_with(|| Piece { node: node.id.to_string(), ..Piece::default() });
        piece.joints.push(joint);
        piece.has_source |= matches!(node.kind, NodeKind::Boundary { .. } | NodeKind::Tank(_));
    }
    for (_, link) in network.links.iter().enumerate().filter(|&(number, _)| is_pipe(number)) {
        if let (Component::Conduit(pipe), Some(piece)) = (&link.component, pieces.get_mut(&labels[link.from.index()])) {
            piece.pipes += 1;
            piece.length_m += pipe.length;
        }
    }
    let mut pieces: Vec<Piece> = pieces.into_values().collect();
    pieces.sort_by(|a, b| b.length_m.total_cmp(&a.length_m));
    (pieces, labels)
}

fn note_loose_pieces(
    drawing: Drawing<'_, '_>,
    network: &Network,
    pieces: &mut [Piece],
    labels: &[usize],
    notes: &mut Notes,
) -> Result<()> {
    let Drawing { graph, assets, pipes, context, .. } = drawing;
    let monitor = context.monitor;
    let houses: HashSet<usize> =
        graph.edges.iter().filter(|edge| edge.is_service(assets)).map(|edge| edge.ends[1]).collect();
    let nearest_gap = |piece: &Piece| {
        monitor.check()?;
        // Each search passes through the piece's own pipes first, so a large piece gets a limited number.
        let (mut nearest, mut budget) = ((f64::INFINITY, piece.joints[0]), 50_000 + 50 * piece.joints.len());
        for &joint in piece.joints.iter().filter(|&joint| !houses.contains(joint)) {
            let is_apart = |path: usize| labels[graph.edges[path].ends[0]] != labels[joint];
            if let Some(foot) = pipes.nearest_of(graph.joints[joint].at, nearest.0, &mut budget, is_apart) {
                nearest = (foot.gap, joint);
            }
        }
        Ok(nearest)
    };
    let gaps: Vec<(f64, usize)> = pieces.par_iter().skip(1).map(nearest_gap).collect::<Result<_>>()?;
    for (piece, nearest) in pieces.iter_mut().skip(1).zip(gaps) {
        (piece.nearest_gap_m, piece.node) =
            (nearest.0.is_finite().then_some(nearest.0), network.nodes[nearest.1].id.to_string());
        let gap = piece.nearest_gap_m.map_or(String::new(), |gap| format!(", {} m from the next", rounded(gap)));
        let detail = format!("{}, {} m{gap}", count(piece.pipes, "pipe"), rounded(piece.length_m));
        notes.add(Topic::LoosePiece, &piece.node, graph.joints[nearest.1].at, detail);
    }
    Ok(())
}

fn gaps(graph: &Graph, assets: &[Asset], pipes: &PathIndex, tolerances: Tolerances) -> Vec<(usize, Foot)> {
    let mut edges_at = graph.edges_by_joint();
    edges_at.iter_mut().for_each(|edges| edges.retain(|edge| !graph.edges[*edge as usize].is_service(assets)));
    let gap_at = |(joint, edges): (usize, &smallvec::SmallVec<[u32; 4]>)| {
        let &[own] = &edges[..] else { return None };
        let own_ends = graph.edges[own as usize].ends;
        let near = pipes.within(graph.joints[joint].at, tolerances.point);
        Some((
            joint,
            near.into_iter().find(|foot| !graph.edges[foot.path].ends.iter().any(|end| own_ends.contains(end)))?,
        ))
    };
    edges_at.par_iter().enumerate().filter_map(gap_at).collect()
}

/// One crossing for each pair of pipes, and whether the search was cut short.
fn crossings(graph: &Graph, pipes: &PathIndex, tolerances: Tolerances) -> (Vec<Crossing>, bool) {
    /// Data that cross more often than this for each pipe are no pipe network.
    const MOST_FOR_A_PIPE: usize = 10;
    let is_apart = |&(pair, at): &([usize; 2], Point)| {
        let mut ends = pair.iter().flat_map(|&edge| graph.edges[edge].ends);
        ends.all(|end| distance(graph.joints[end].at, at) > 2.0 * tolerances.line)
    };
    let (mut crossings, is_cut_short) = pipes.crossings(MOST_FOR_A_PIPE * graph.edges.len(), is_apart);
    crossings.sort_by_key(|&(pair, _)| pair);
    crossings.dedup_by_key(|(pair, _)| *pair);
    (crossings, is_cut_short)
}

fn note_parallels(Drawing { graph, assets, .. }: Drawing<'_, '_>, network: &Network, notes: &mut Notes) {
    let pipes = graph.edges.iter().enumerate().filter(|(_, edge)| assets[edge.asset].role == Role::Pipes);
    let mut by_ends: Vec<_> =
        pipes.map(|(link, &Edge { ends: [from, to], .. })| ([from.min(to), from.max(to)], link)).collect();
    by_ends.par_sort_unstable();
    let mut parallels: Vec<_> =
        by_ends.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| (pair[1].1, pair[0].1)).collect();
    parallels.sort_unstable();
    for (link, other) in parallels {
        let (at, detail) = (graph.joints[graph.edges[link].ends[0]].at, format!("beside {}", network.links[other].id));
        notes.add(Topic::Parallel, &network.links[link].id, at, detail);
    }
}

/// Sizes that are not made, and pipes under a third of the bore of those at both their ends.
fn note_odd_diameters(Drawing { graph, assets, .. }: Drawing<'_, '_>, notes: &mut Notes) {
    let (edges_at, mut noted) = (graph.edges_by_joint(), HashSet::new());
    let bore = |edge: u32| assets[graph.edges[edge as usize].asset].number(Field::Diameter);
    for (edge, number) in graph.edges.iter().zip(0..).filter(|(edge, _)| assets[edge.asset].role == Role::Pipes) {
        let Some(own) = bore(number) else { continue };
        let is_wide_at = |&end: &usize| matches!(edges_at[end][..], [a, b] if bore(a + b - number).is_some_and(|other| other > 3.0 * own));
        let cause = match own {
            ..0.006 | 5.0.. => "which is no usual size",
            _ if edge.ends.iter().all(is_wide_at) => "between two far wider pipes",
            _ => continue,
        };
        if noted.insert(edge.asset) {
            let pipe = &assets[edge.asset];
            notes.add(
                Topic::SuspectDiameter,
                &pipe.id,
                pipe.position(),
                format!("{} mm, {cause}", rounded(1000.0 * own)),
            );
        }
    }
}

/// A diameter that stands beside many different sizes in a second column was never filled in.
fn note_default_diameters(Drawing { plans, assets, .. }: Drawing<'_, '_>, notes: &mut Notes) {
    const MOST_CODES: usize = 4;
    for layer in assets.chunk_by(|a, b| a.layer == b.layer).filter(|layer| layer[0].role == Role::Pipes) {
        let plan = &plans[layer[0].layer];
        let used = plan.columns.get(&Field::Diameter);
        let Some(other) = candidates(&plan.layer, Field::Diameter).into_iter().find(|column| Some(column) != used)
        else {
            continue;
        };
        let mut codes = HashMap::<u64, HashSet<String>>::new();
        for (pipe, diameter) in layer.iter().filter_map(|pipe| Some((pipe, pipe.number(Field::Diameter)?))) {
            codes
                .entry(diameter.to_bits())
                .or_default()
                .insert(plan.layer.table.rows[pipe.row].attribute(other).spelling().into());
        }
        for (pipe, diameter) in layer.iter().filter_map(|pipe| Some((pipe, pipe.number(Field::Diameter)?))) {
            let found = codes[&diameter.to_bits()].len();
            if found > MOST_CODES {
                let name = &plan.layer.table.headings[other];
                let detail = format!(
                    "{} mm stands beside {found} values of {name}, so it may be a default",
                    rounded(1000.0 * diameter)
                );
                notes.add(Topic::SuspectDiameter, &pipe.id, pipe.position(), detail);
            }
        }
    }
}
