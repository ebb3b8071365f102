//! Lays a service pipe to each tap or house that stands off the pipes.

use hashbrown::HashMap;

use super::super::assets::Asset;
use super::super::notes::Notes;
use super::super::planar::{Foot, cut, path_length};
use super::placing::{Cut, Insert};
use super::{Edge, Graph, Joint, Tolerances, splitting};
use crate::gis::mapping::{Field, Role};

/// A tap is joined to the node that it names, or else to the nearest point of the nearest pipe within reach.
pub(super) fn lay(graph: &mut Graph, assets: &[Asset], tolerances: Tolerances, notes: &mut Notes) {
    if assets.iter().all(|asset| asset.role != Role::Taps) {
        return;
    }
    let (pipes, edges_at) = (graph.index_of_pipes(assets), graph.edges_by_joint());
    let (joined, loose): (Vec<_>, Vec<_>) =
        graph.joints.iter().zip(0..).partition(|&(_, number): &(_, usize)| !edges_at[number].is_empty());
    let ids = joined.into_iter().flat_map(|(joint, number)| {
        let points = joint.assets.iter().map(|&point| &assets[point].id);
        joint.name.iter().chain(points).map(move |id| (id.as_str(), number))
    });
    let by_id: HashMap<&str, usize> = ids.collect();

    // Each service is a tap's asset, the joint that feeds it, and its own joint.
    let mut services: Vec<(usize, usize, usize)> = Vec::new();
    let mut feet: Vec<(Foot, usize, usize)> = Vec::new();
    for (joint, number) in loose {
        let Some(&tap) = joint.assets.iter().find(|&&point| assets[point].role == Role::Taps) else { continue };
        match assets[tap].text(Field::Junction).and_then(|id| by_id.get(id)) {
            Some(&main) => services.push((tap, main, number)),
            None => {
                let foot = pipes.nearest(joint.at).filter(|foot| foot.gap <= tolerances.reach);
                feet.extend(foot.map(|foot| (foot, tap, number)));
            }
        }
    }
    drop(by_id);

    feet.sort_by(|(a, ..), (b, ..)| a.path.cmp(&b.path).then(a.along.total_cmp(&b.along)));
    let mut cuts: Vec<Cut> = Vec::new();
    for (foot, tap, own) in feet {
        let pipe = &graph.edges[foot.path];
        // Houses that face each other share a tee.
        let shared = cuts.last().filter(|cut| cut.edge == foot.path && foot.along - cut.along <= tolerances.line);
        let main = match shared.map(|cut| cut.insert) {
            _ if foot.along <= tolerances.line => pipe.ends[0],
            _ if path_length(&pipe.path) - foot.along <= tolerances.line => pipe.ends[1],
            Some(Insert::Joint(tee)) => tee,
            _ => {
                let place = cut(&pipe.path, [foot.along].into_iter())[1][0];
                let tee = graph.add_joint(Joint::new(place));
                cuts.push(Cut { edge: foot.path, along: foot.along, insert: Insert::Joint(tee) });
                tee
            }
        };
        services.push((tap, main, own));
    }
    splitting::split(graph, cuts, assets, tolerances, notes);

    services.sort_unstable();
    for (asset, main, own) in services {
        let path = [main, own].map(|end| graph.joints[end].at).map(|[x, y]| [x, y, f64::NAN]);
        graph.edges.push(Edge { asset, ends: [main, own], path: path.into(), is_directed: true });
    }
}
