//! Cuts the pipes, and puts the valves and pumps between the parts.

use hashbrown::HashMap;

use super::super::assets::Asset;
use super::super::notes::{Notes, Topic};
use super::super::planar::{cut, path_length};
use super::placing::{Cut, Insert};
use super::{Edge, Graph, Joint, Tolerances};
use crate::gis::mapping::Role;

pub(super) fn split(
    graph: &mut Graph,
    mut cuts: Vec<Cut>,
    assets: &[Asset],
    tolerances: Tolerances,
    notes: &mut Notes,
) {
    cuts.sort_by(|a, b| a.edge.cmp(&b.edge).then(a.along.total_cmp(&b.along)));
    let mut groups = cuts.chunk_by(|a, b| a.edge == b.edge).peekable();
    let first = cuts.first().map_or(graph.edges.len(), |cut| cut.edge);
    for (edge, number) in graph.edges.split_off(first).into_iter().zip(first..) {
        match groups.next_if(|group| group[0].edge == number) {
            Some(group) => split_one(graph, &edge, group, tolerances.line),
            None => graph.edges.push(edge),
        }
    }
    drop_pipes_under_devices(graph, assets, tolerances, notes);
}

/// A device within `slack` of a joint uses that joint, so that no sliver of pipe is left between them.
fn split_one(graph: &mut Graph, pipe: &Edge, cuts: &[Cut], slack: f64) {
    let end = Cut { along: path_length(&pipe.path), insert: Insert::Joint(pipe.ends[1]), ..cuts[0] };
    let stops: Vec<Cut> = cuts.iter().copied().chain([end]).collect();
    let mut parts = cut(&pipe.path, cuts.iter().map(|cut| cut.along)).into_iter();
    let (mut joint, mut path, mut next) = (pipe.ends[0], Vec::new(), 0);
    while let Some(stop) = stops.get(next) {
        path.extend(parts.next().unwrap_or_default());
        next += 1;
        let mut lay_to = |graph: &mut Graph, path: &mut Vec<_>, to: usize| {
            let ends = [std::mem::replace(&mut joint, to), to];
            graph.edges.push(Edge { ends, path: std::mem::take(path), asset: pipe.asset, is_directed: true });
        };
        let device = match stop.insert {
            Insert::Joint(to) => {
                lay_to(graph, &mut path, to);
                continue;
            }
            Insert::Device(device) => device,
        };
        let place = Joint::new(path[path.len() - 1]);
        let mut outlet = None;
        if path_length(&path) > slack {
            if let Some(&Cut { insert: Insert::Joint(to), .. }) =
                stops.get(next).filter(|then| then.along - stop.along <= slack)
            {
                path.extend(parts.next().unwrap_or_default());
                (outlet, next) = (Some(to), next + 1);
            }
            let inlet = graph.add_joint(place.clone());
            lay_to(graph, &mut path, inlet);
        }
        let outlet = outlet.unwrap_or_else(|| graph.add_joint(place));
        let ends = [std::mem::replace(&mut joint, outlet), outlet];
        graph.edges.push(Edge { asset: device, ends, path: Vec::new(), is_directed: false });
    }
}

/// A short line drawn on top of an unbroken pipe would otherwise be bypassed by it.
fn drop_pipes_under_devices(graph: &mut Graph, assets: &[Asset], tolerances: Tolerances, notes: &mut Notes) {
    let pair = |edge: &Edge| [edge.ends[0].min(edge.ends[1]), edge.ends[0].max(edge.ends[1])];
    let is_drawn_device = |edge: &&Edge| {
        assets[edge.asset].role != Role::Pipes && assets[edge.asset].ends() == [None; 2] && !edge.path.is_empty()
    };
    let spans: HashMap<_, _> =
        graph.edges.iter().filter(is_drawn_device).map(|edge| (pair(edge), path_length(&edge.path))).collect();
    graph.edges.retain(|edge| {
        let is_covered = assets[edge.asset].role == Role::Pipes
            && spans
                .get(&pair(edge))
                .is_some_and(|span| (path_length(&edge.path) - span).abs() <= 2.0 * tolerances.line);
        if is_covered {
            notes.add(Topic::Overdrawn, &assets[edge.asset].id, graph.joints[edge.ends[0]].at, "");
        }
        !is_covered
    });
}
