//! Finds what is valid but probably a slip, such as a number in the wrong unit.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{Dfs, Walker};

use super::{Component, Conduit, Friction, Link, Network, NodeKind, Status, TankShape, ValveKind};
use crate::Warning;
use crate::wording::list;

/// A test for a likely slip in a pipe, with the warning's code and what it says.
type PipeLint = (fn(&Conduit) -> bool, &'static str, &'static str);

const PIPE_LINTS: [PipeLint; 5] = [
    (
        |pipe| matches!(pipe.friction, Friction::Roughness(height) if height > 0.02 || height > 0.5 * pipe.diameter),
        "suspect_roughness",
        "a roughness height above 20 mm or half the bore, which may be a Hazen-Williams C or in the wrong unit",
    ),
    (
        |pipe| matches!(pipe.friction, Friction::HazenWilliams(c) if c < 10.0),
        "suspect_roughness",
        "a Hazen-Williams C below 10, which may be a roughness height or a Manning n",
    ),
    (
        |pipe| matches!(pipe.friction, Friction::Manning(n) if n > 0.1),
        "suspect_roughness",
        "a Manning n above 0.1, which may belong to another formula",
    ),
    (
        |pipe| pipe.diameter < 0.001,
        "suspect_diameter",
        "a bore below 1 mm, which may be a placeholder or in the wrong unit",
    ),
    (|pipe| pipe.diameter > 15.0, "suspect_diameter", "a bore above 15 m, which may be in the wrong unit"),
];

fn is_one_way(link: &Link) -> bool {
    match &link.component {
        Component::Conduit(pipe) => pipe.check_valve,
        Component::Pump(_) | Component::Turbine(_) => true,
        // One that is fixed open passes water both ways.
        Component::Valve(valve) => {
            matches!(valve.kind, ValveKind::PressureReducing | ValveKind::PressureSustaining)
                && link.status != Status::Open
        }
        Component::Orifice(_) | Component::FlowController(_) => false,
    }
}

impl Network {
    /// Likely slips in the numbers of a valid network.
    pub(crate) fn slips(&self) -> Vec<Warning> {
        let mut suspects: [Vec<&str>; PIPE_LINTS.len()] = Default::default();
        let mut falling_losses = Vec::new();
        for link in &self.links {
            match &link.component {
                Component::Conduit(pipe) => {
                    for ((is_suspect, ..), ids) in PIPE_LINTS.iter().zip(&mut suspects) {
                        if is_suspect(pipe) {
                            ids.push(link.id.as_str());
                        }
                    }
                }
                Component::Valve(valve) if valve.kind == ValveKind::GeneralPurpose => {
                    let points = valve.curve.as_ref().map_or(&[][..], |curve| &curve.points);
                    if points.windows(2).any(|pair| pair[1][1] < pair[0][1]) {
                        falling_losses.push(link.id.as_str());
                    }
                }
                _ => {}
            }
        }
        let falling_volumes: Vec<&str> = (self.nodes.iter())
            .filter(|node| match node.as_tank().map(|tank| &tank.shape) {
                Some(TankShape::Curve(curve)) => curve.points.windows(2).any(|pair| pair[1][1] <= pair[0][1]),
                _ => false,
            })
            .map(|node| node.id.as_str())
            .collect();

        let others = [
            (&falling_losses, "suspect_curve", "a head-loss curve that falls, so there may be more than one solution"),
            (&falling_volumes, "suspect_curve", "a volume curve that falls or stays level as the water rises"),
        ];
        (PIPE_LINTS.iter().zip(&suspects).map(|(&(_, code, text), ids)| (ids, code, text)))
            .chain(others)
            .filter(|(ids, ..)| !ids.is_empty())
            .map(|(ids, code, text)| {
                let verb = if ids.len() == 1 { "has" } else { "have" };
                Warning::new(code, format!("{} {verb} {text}", list(ids))).naming(ids.iter().copied())
            })
            .collect()
    }

    /// Warns of the nodes that water cannot reach, whatever is open.
    pub(crate) fn unreachable(&self) -> impl Iterator<Item = Warning> {
        self.unconnected().into_iter().chain(self.backwards())
    }

    /// One-way links that point from where no water can come to where it can.
    fn backwards(&self) -> Option<Warning> {
        let any_source = NodeIndex::new(self.nodes.len());
        let sources = self.nodes.iter().enumerate().filter(|(_, node)| {
            node.as_junction().map_or(!matches!(node.kind, NodeKind::BreakPressureTank { .. }), |junction| {
                junction.demands.iter().any(|demand| demand.flow < 0.0)
            })
        });
        let mut ways = DiGraph::<(), (), usize>::from_edges([(any_source, any_source)]);
        ways.extend_with_edges(sources.map(|(index, _)| (any_source.index(), index)));
        for link in &self.links {
            let (from, to) = (link.from.index(), link.to.index());
            ways.extend_with_edges([(from, to)].into_iter().chain((!is_one_way(link)).then_some((to, from))));
        }
        let mut is_reached = vec![false; self.nodes.len() + 1];
        Dfs::new(&ways, any_source).iter(&ways).for_each(|node| is_reached[node.index()] = true);
        let is_backwards = |link: &&Link| !is_reached[link.from.index()] && is_reached[link.to.index()];
        let (ids, labels): (Vec<&str>, Vec<String>) =
            self.links.iter().filter(is_backwards).map(|link| (link.id.as_str(), link.label())).unzip();
        let message =
            format!("{} may be drawn backwards: no water can reach the start of this one-way link", list(&labels));
        (!ids.is_empty()).then(|| Warning::new("drawn_backwards", message).naming(ids))
    }

    /// The nodes that no link joins to a source.
    fn unconnected(&self) -> Option<Warning> {
        let any_source = self.nodes.len();
        let mut pieces = UnionFind::<usize>::new(any_source + 1);
        for link in &self.links {
            pieces.union(link.from.index(), link.to.index());
        }
        for (index, node) in self.nodes.iter().enumerate() {
            if matches!(node.kind, NodeKind::Boundary { .. } | NodeKind::Tank(_)) {
                pieces.union(index, any_source);
            }
        }
        let ids: Vec<&str> =
            self.nodes().filter(|(node, _)| !pieces.equiv(node.index(), any_source)).map(|(_, id)| id).collect();
        (!ids.is_empty())
            .then(|| Warning::new("no_source", format!("no reservoir or tank is joined to {}", list(&ids))).naming(ids))
    }
}
