//! Finds what is valid but probably a slip, such as a number in the wrong unit.

use std::f64::consts::FRAC_PI_4;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{Dfs, Walker};

use super::{
    Component, Conduit, Efficiency, Friction, Junction, Link, Network, Node, NodeKind, Pattern, PatternId, PumpDrive,
    Status, TankShape, ValveKind,
};
use crate::wording::list;
use crate::{Code, Warning, threads};

/// In metres.
const LEAST_BORE: f64 = 0.001;
/// In m³/s.
const LARGE_DEMAND: f64 = 0.1;

/// A test for a likely slip in a node or a link, with the warning's code and what it says.
type Lint<T> = (fn(&T) -> bool, Code, &'static str);

const PIPE_LINTS: [Lint<Conduit>; 5] = [
    (
        |pipe| matches!(pipe.friction, Friction::Roughness(height) if height > 0.02 || height > 0.5 * pipe.diameter),
        Code::SuspectRoughness,
        "a roughness height above 20 mm or half the bore, which may be a Hazen-Williams C or in the wrong unit",
    ),
    (
        |pipe| matches!(pipe.friction, Friction::HazenWilliams(c) if c < 10.0),
        Code::SuspectRoughness,
        "a Hazen-Williams C below 10, which may be a roughness height or a Manning n",
    ),
    (
        |pipe| matches!(pipe.friction, Friction::Manning(n) if n > 0.1),
        Code::SuspectRoughness,
        "a Manning n above 0.1, which may belong to another formula",
    ),
    (
        |pipe| pipe.diameter < LEAST_BORE,
        Code::SuspectDiameter,
        "a bore below 1 mm, which may be a placeholder or in the wrong unit",
    ),
    (|pipe| pipe.diameter > 15.0, Code::SuspectDiameter, "a bore above 15 m, which may be in the wrong unit"),
];

/// For the links that are not pipes.
const LINK_LINTS: [Lint<Link>; 5] = [
    (
        |link| matches!(&link.component, Component::Valve(valve) if valve.kind == ValveKind::GeneralPurpose && valve.curve.as_ref().is_some_and(|curve| curve.points.windows(2).any(|pair| pair[1][1] < pair[0][1]))),
        Code::SuspectCurve,
        "a head-loss curve that falls, so there may be more than one solution",
    ),
    (
        // Models often give a valve a bore of 1,000 inches so that it loses nothing.
        |link| matches!(&link.component, Component::Valve(valve) if valve.diameter > 30.0),
        Code::SuspectDiameter,
        "a bore above 30 m, which may be in the wrong unit",
    ),
    (
        |link| matches!(&link.component, Component::Pump(pump) if pump.speed > 10.0),
        Code::SuspectShare,
        "a speed of over ten times its curve's, which may be in per cent or in rpm",
    ),
    (
        |link| matches!(&link.component, Component::Pump(pump) if matches!(pump.drive, PumpDrive::Power(watts) if watts <= 100.0)),
        Code::SuspectPower,
        "a power of 100 W or less, which may be meant as kW",
    ),
    (
        has_tiny_efficiencies,
        Code::SuspectShare,
        "an efficiency curve that stays within 1 %, which may be fractions given as per cents",
    ),
];

const NODE_LINTS: [Lint<Node>; 5] = [
    (
        |node| matches!(shape(node), Some(TankShape::Curve(curve)) if curve.points.windows(2).any(|pair| pair[1][1] <= pair[0][1])),
        Code::SuspectCurve,
        "a volume curve that falls or stays level as the water rises",
    ),
    (
        |node| matches!(shape(node), Some(&TankShape::Cylinder { diameter }) if diameter > 0.0 && diameter < 0.2),
        Code::SuspectDiameter,
        "a tank diameter below 0.2 m, which may be in the wrong unit, and can make a run very slow",
    ),
    (
        |node| matches!(shape(node), Some(&TankShape::Cylinder { diameter }) if diameter >= 1000.0),
        Code::SuspectDiameter,
        "a tank diameter of 1 km or more, which may be in the wrong unit",
    ),
    (
        |node| node.as_tank().is_some_and(|tank| tank.max_level - tank.min_level > 1000.0),
        Code::SuspectLevel,
        "a tank depth above 1 km, which may be in the wrong unit",
    ),
    (|node| node.elevation > 9000.0, Code::SuspectLevel, "a height above 9,000 m, which may be in the wrong unit"),
];

fn shape(node: &Node) -> Option<&TankShape> {
    node.as_tank().map(|tank| &tank.shape)
}

fn has_tiny_efficiencies(link: &Link) -> bool {
    let efficiency = match &link.component {
        Component::Pump(pump) => pump.efficiency.as_ref(),
        Component::Turbine(turbine) => Some(&turbine.efficiency),
        _ => None,
    };
    matches!(efficiency, Some(Efficiency::ByFlow(curve)) if curve.points.iter().all(|point| point[1] <= 0.01))
}

/// The ids that fail each of some lints.
struct Suspects<'a, const N: usize>([Vec<&'a str>; N]);

impl<'a, const N: usize> Suspects<'a, N> {
    const NONE: Self = Self([const { Vec::new() }; N]);

    #[inline(always)]
    fn test<T>(&mut self, lints: &[Lint<T>; N], id: &'a str, item: &T) {
        for ((is_suspect, ..), ids) in lints.iter().zip(&mut self.0) {
            if is_suspect(item) {
                ids.push(id);
            }
        }
    }

    fn warnings<T>(self, lints: [Lint<T>; N]) -> impl Iterator<Item = Warning> {
        lints.into_iter().zip(self.0).filter_map(|((_, code, text), ids)| warning(code, &ids, text))
    }
}

fn warning(code: Code, ids: &[&str], text: &str) -> Option<Warning> {
    let verb = if ids.len() == 1 { "has" } else { "have" };
    (!ids.is_empty()).then(|| Warning::new(code, format!("{} {verb} {text}", list(ids))).naming(ids.iter().copied()))
}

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
    #[doc(hidden)]
    pub fn slips(&self) -> Vec<Warning> {
        let (mut pipes, mut links, mut nodes) = (Suspects::NONE, Suspects::NONE, Suspects::NONE);
        let (mut wide, mut has_large_demand) = (Vec::new(), false);
        let test_links = || {
            for link in &self.links {
                if let Component::Conduit(pipe) = &link.component {
                    pipes.test(&PIPE_LINTS, &link.id, pipe);
                    if (2.0..=15.0).contains(&pipe.diameter) && pipe.diameter.fract() == 0.0 {
                        wide.push((link.id.as_str(), pipe));
                    }
                } else {
                    links.test(&LINK_LINTS, &link.id, link);
                }
            }
        };
        let test_nodes = || {
            for node in &self.nodes {
                nodes.test(&NODE_LINTS, &node.id, node);
                let demands = node.as_junction().map_or(&[][..], Junction::demands);
                has_large_demand |= demands.iter().map(|demand| demand.flow.abs()).sum::<f64>() >= LARGE_DEMAND;
            }
        };
        threads::both(self.links.len(), test_links, test_nodes);
        let simple = pipes.warnings(PIPE_LINTS).chain(links.warnings(LINK_LINTS)).chain(nodes.warnings(NODE_LINTS));
        let excessive = if has_large_demand { self.excessive_demands() } else { None };
        simple.chain(self.bores_in_inches(&wide)).chain(excessive).collect()
    }

    /// The `wide` bores, of whole metres, in which all the network's demand would hardly move, so that they are no tunnels.
    fn bores_in_inches(&self, wide: &[(&str, &Conduit)]) -> Option<Warning> {
        /// In m/s.
        const SLOWEST: f64 = 0.02;
        wide.first()?;
        let demands = self.nodes.iter().filter_map(Node::as_junction).flat_map(|junction| &junction.demands);
        let total: f64 = demands.map(|demand| demand.flow.abs()).sum();
        let is_still = |pipe: &Conduit| total > 0.0 && total < SLOWEST * FRAC_PI_4 * pipe.diameter * pipe.diameter;
        let ids: Vec<&str> = wide.iter().filter(|(_, pipe)| is_still(pipe)).map(|&(id, _)| id).collect();
        warning(
            Code::SuspectDiameter,
            &ids,
            "a bore of whole metres, far too wide for the demand, which may be meant as inches",
        )
    }

    /// Large demands that their pipes could not carry, as where litres a second were typed with no unit.
    fn excessive_demands(&self) -> Option<Warning> {
        /// In m/s.
        const FASTEST: f64 = 20.0;
        let peak = |pattern: &Pattern| pattern.multipliers.iter().copied().fold(0.0, f64::max).min(1.0);
        let peak_factors: Vec<f64> = self.patterns.iter().map(peak).collect();
        let demand = |node: &Node| {
            let demands = node.as_junction().into_iter().flat_map(|junction| &junction.demands);
            let peak_factor = |pattern: PatternId| peak_factors[pattern.index()];
            demands.map(|demand| demand.flow * demand.pattern.map_or(1.0, peak_factor)).sum::<f64>()
        };
        let mut areas = vec![0.0; self.nodes.len()];
        for link in &self.links {
            let area = match &link.component {
                // A placeholder bore has its own warning.
                Component::Conduit(pipe) if pipe.diameter >= LEAST_BORE => FRAC_PI_4 * pipe.diameter * pipe.diameter,
                _ => f64::INFINITY,
            };
            areas[link.from.index()] += area;
            areas[link.to.index()] += area;
        }
        let is_excessive =
            |&(node, area): &(&Node, f64)| area > 0.0 && demand(node) >= LARGE_DEMAND.max(FASTEST * area);
        let ids: Vec<&str> =
            self.nodes.iter().zip(areas).filter(is_excessive).map(|(node, _)| node.id.as_str()).collect();
        warning(
            Code::SuspectDemand,
            &ids,
            "a demand that would run at over 20 m/s in its pipes, which may be in the wrong unit",
        )
    }

    /// Warns of the nodes that water cannot reach, whatever is open.
    #[doc(hidden)]
    pub fn unreachable(&self) -> impl Iterator<Item = Warning> {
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
        (!ids.is_empty()).then(|| Warning::new(Code::DrawnBackwards, message).naming(ids))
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
        (!ids.is_empty()).then(|| {
            Warning::new(Code::NoSource, format!("no reservoir or tank is joined to {}", list(&ids))).naming(ids)
        })
    }
}
