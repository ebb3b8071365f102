//! Where the map draws each node and link.

use serde::Serialize;

use super::{Elements, schematic};
use crate::map::horizontal_scale;
use leat_core::network::{Component, Link, Network, Node, NodeKind};
use leat_core::no_other_variant;
use leat_core::wording::count;

/// The length of the median link on the grid. Whole numbers then place every point finely enough, and are short in JSON.
const TYPICAL_LINK: f64 = 1000.0;

/// The geometry of a network, as `web/geometry.js` reads it. Positions are on a grid with y upwards.
#[derive(Debug, Clone, Serialize)]
pub struct Layout {
    nodes: Nodes,
    links: Links,
    /// Every kind of node or link in the network.
    kinds: Vec<Kind>,
    /// A point of the network's own coordinates is at `(point − origin) × scale` on the grid.
    origin: [f64; 2],
    scale: [f64; 2],
    /// What the reader is told of the positions that were made up.
    note: Option<String>,
}

#[derive(Debug, Clone, Serialize)]
struct Nodes {
    id: Vec<String>,
    /// Positions in `kinds`.
    kind: Vec<usize>,
    x: Vec<i64>,
    y: Vec<i64>,
}

#[derive(Debug, Clone, Serialize)]
struct Links {
    id: Vec<String>,
    kind: Vec<usize>,
    from: Vec<usize>,
    to: Vec<usize>,
    /// Each link that has vertices, with their x and y in turn.
    vertices: Vec<(usize, Vec<i64>)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
struct Kind {
    name: &'static str,
    symbol: Option<Symbol>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Symbol {
    Reservoir,
    Tank,
    BreakPressureTank,
    Pump,
    Valve,
    Turbine,
    CheckValve,
    Orifice,
    FlowController,
}

#[deny(clippy::wildcard_enum_match_arm)]
impl Kind {
    fn of_node(node: &Node) -> Self {
        let symbol = match node.kind {
            NodeKind::Junction(_) => None,
            NodeKind::Boundary { .. } => Some(Symbol::Reservoir),
            NodeKind::Tank(_) => Some(Symbol::Tank),
            NodeKind::BreakPressureTank { .. } => Some(Symbol::BreakPressureTank),
            _ => no_other_variant(),
        };
        Self { name: node.noun(), symbol }
    }

    fn of_link(link: &Link) -> Self {
        let symbol = match &link.component {
            Component::Conduit(pipe) => pipe.check_valve.then_some(Symbol::CheckValve),
            Component::Pump(_) => Some(Symbol::Pump),
            Component::Valve(valve) if valve.station.is_some() => Some(Symbol::Turbine),
            Component::Valve(_) => Some(Symbol::Valve),
            Component::Turbine(_) => Some(Symbol::Turbine),
            Component::Orifice(_) => Some(Symbol::Orifice),
            Component::FlowController(_) => Some(Symbol::FlowController),
            _ => no_other_variant(),
        };
        Self { name: link.component.noun(), symbol }
    }
}

impl Layout {
    /// Lays out any network. A node that has no position is given one, and the layout says so.
    pub fn of(network: &Network) -> Self {
        let ends: Vec<[usize; 2]> = network.links.iter().map(|link| link.ends().map(|end| end.index())).collect();
        let given = given_positions(network);
        let squeeze = horizontal_scale(network);
        let origin = [0, 1].map(|axis| median(given.iter().flatten().map(|point| point[axis])).unwrap_or(0.0));
        let distance = |a: [f64; 2], b: [f64; 2]| ((a[0] - b[0]) * squeeze).hypot(a[1] - b[1]);
        let lengths = ends.iter().filter_map(|&[from, to]| Some(distance(given[from]?, given[to]?)));
        let radii = given.iter().flatten().map(|&point| distance(point, origin));
        let typical = median(lengths.filter(|length| length.is_normal()))
            .or_else(|| median(radii.filter(|radius| radius.is_normal())))
            .unwrap_or(1.0);
        let scale = [squeeze, 1.0].map(|factor| factor * TYPICAL_LINK / typical);
        let to_grid = |point: [f64; 2]| [0, 1].map(|axis| (point[axis] - origin[axis]) * scale[axis]);

        let on_grid: Vec<_> = given.iter().map(|point| point.map(to_grid)).collect();
        let positions = schematic::complete(&on_grid, &ends, TYPICAL_LINK);
        let is_drawn = |link: &Link| link.ends().iter().all(|end| given[end.index()].is_some());
        let bent = network.links.iter().enumerate().filter(|(_, link)| !link.vertices.is_empty() && is_drawn(link));
        let vertices = bent.map(|(index, link)| (index, link.vertices.iter().copied().flat_map(to_grid).map(whole)));

        let mut kinds = Vec::new();
        let mut number = |kind: Kind| {
            kinds.iter().position(|&known| known == kind).unwrap_or_else(|| {
                kinds.push(kind);
                kinds.len() - 1
            })
        };
        let nodes = Nodes {
            id: network.nodes().map(|(_, id)| id.into()).collect(),
            kind: network.nodes.iter().map(Kind::of_node).map(&mut number).collect(),
            x: positions.iter().map(|point| whole(point[0])).collect(),
            y: positions.iter().map(|point| whole(point[1])).collect(),
        };
        let links = Links {
            id: network.links().map(|(_, id)| id.into()).collect(),
            kind: network.links.iter().map(Kind::of_link).map(&mut number).collect(),
            from: ends.iter().map(|ends| ends[0]).collect(),
            to: ends.iter().map(|ends| ends[1]).collect(),
            vertices: vertices.map(|(index, points)| (index, points.collect())).collect(),
        };
        let note = match given.iter().filter(|point| point.is_none()).count() {
            0 => None,
            all if all == given.len() => Some("The network has no coordinates, so this is a schematic.".into()),
            some => Some(format!("A position is made up for {} with no coordinates.", count(some, "node"))),
        };
        Self { nodes, links, kinds, origin, scale, note }
    }

    /// The ids of its nodes or its links, in the network's order.
    pub fn ids(&self, of: Elements) -> &[String] {
        match of {
            Elements::Nodes => &self.nodes.id,
            Elements::Links => &self.links.id,
        }
    }
}

/// Some programs write one position for all the nodes that have none.
fn given_positions(network: &Network) -> Vec<Option<[f64; 2]>> {
    let is_finite = |point: &[f64; 2]| point.iter().all(|value| value.is_finite());
    let given: Vec<_> = network.nodes.iter().map(|node| node.position.filter(is_finite)).collect();
    let first = given.iter().flatten().next();
    let is_one_point = given.iter().flatten().all(|point| Some(point) == first);
    if is_one_point && given.len() > 1 { vec![None; given.len()] } else { given }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// JavaScript holds whole numbers exactly to a little beyond this.
fn whole(value: f64) -> i64 {
    value.clamp(-1e15, 1e15).round() as i64
}

#[cfg(test)]
mod tests {
    use super::*;
    use leat_core::network::{Conduit, Friction};

    fn street(positions: &[Option<[f64; 2]>]) -> Network {
        let mut network = Network::new();
        let mut last = None;
        for (index, &position) in positions.iter().enumerate() {
            let mut node = Node::junction(&format!("J{index}"), 0.0, 0.0);
            node.position = position;
            let node = network.add_node(node).unwrap();
            if let Some(last) = last.replace(node) {
                let pipe = Conduit::new(100.0, 0.1, Friction::HazenWilliams(100.0));
                network.add_link(&format!("P{index}"), last, node, pipe).unwrap();
            }
        }
        network
    }

    #[test]
    fn positions_and_vertices_keep_their_shape_far_from_the_origin() {
        let mut network = street(&[[5e5, 6e6], [5e5 + 2.0, 6e6], [5e5 + 2.0, 6e6 + 2.0]].map(Some));
        network.links[1].vertices.push([5e5 + 2.5, 6e6 + 1.0]);
        let layout = Layout::of(&network);
        assert_eq!((layout.nodes.x, layout.nodes.y), (vec![-1000, 0, 0], vec![0, 0, 1000]));
        assert_eq!((layout.links.vertices, layout.note), (vec![(1, vec![250, 500])], None));
    }

    #[test]
    fn a_degree_of_longitude_is_half_as_long_at_sixty_degrees() {
        let mut network = street(&[[10.0, 59.999], [10.0, 60.0], [10.002, 60.0]].map(Some));
        network.crs = Some("EPSG:4326".into());
        let layout = Layout::of(&network);
        assert_eq!((layout.nodes.x, layout.nodes.y), (vec![0, 0, 1000], vec![-1000, 0, 0]));
    }

    #[test]
    fn made_up_positions_are_declared() {
        let note = |positions: &[_]| Layout::of(&street(positions)).note.unwrap();
        assert!(note(&[None; 3]).contains("schematic") && note(&[Some([0.0; 2]); 3]).contains("schematic"));
        assert!(note(&[Some([0.0; 2]), Some([1.0; 2]), None]).contains("1 node with no coordinates"));
    }
}
