//! Puts junctions at the ridges and valleys that a drawn line crosses, since pressures are known only at nodes.

use super::laying::{Cut, cut};
use leat_core::network::LinkId;
use leat_core::wording::{count, list};
use leat_core::{Code, Warning};
use leat_io::Document;

/// Does so for the pipes that are wanted. Each junction is named by its pipe and its distance along it: `Main+250`.
/// A pipe's length becomes that of the slope, where it was measured on the map.
pub(crate) fn follow_ground(document: &mut Document, is_wanted: impl Fn(LinkId) -> bool) -> Option<Warning> {
    let (network, mut pipes, mut added) = (&mut document.network, Vec::new(), 0);
    for (id, ground) in std::mem::take(&mut document.origin.ground) {
        let Some(link) = network.link(&id).filter(|&link| is_wanted(link)) else { continue };
        let [start, end] = network[link].ends().map(|node| network[node].elevation);
        let leat_core::network::Component::Conduit(pipe) = &mut network.links[link.index()].component else { continue };
        let (mut last, mut distance, mut cuts) = ([0.0, start], 0.0, Vec::new());
        let mut reach = |[share, level]: [f64; 2], last: [f64; 2]| {
            let along = (share - last[0]) * pipe.length;
            distance += if ground.is_on_map { along.hypot(level - last[1]) } else { along };
            distance
        };
        for point in ground.levels {
            if point[0] > last[0] && point[0] < 1.0 {
                let distance = reach(point, std::mem::replace(&mut last, point));
                cuts.push(Cut { name: format!("{id}+{distance:.0}"), distance, level: point[1] });
            }
        }
        pipe.length = reach([1.0, end], last);
        added += cut(network, link, &cuts).len();
        pipes.extend((!cuts.is_empty()).then_some(id));
    }
    let message = format!("{}: the line's own heights count, and give {}", list(&pipes), count(added, "more junction"));
    (added > 0).then(|| Warning::new(Code::GroundAlongPipe, message).naming(pipes))
}
