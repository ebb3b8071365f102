//! Recognises a network whose taps all stand on trees of plain pipes, and fits its laws.

use super::law::FittedLaw;
use crate::equity::House;
use crate::pipework::{Arc, FlowGraph, is_source};
use leat_core::network::{Command, Component, LinkId, Network, NodeId, NodeKind, Status};
use leat_core::physics::{Behaviour, Law, LinkLaw, Passage, Resistance, Water, pressure_limits};

/// The parts of a network whose flows depend on which taps are open.
pub(in crate::equity) struct Tree {
    /// Each follows the one that feeds it.
    pub(super) branches: Vec<Branch>,
    /// In the order of the houses.
    pub(super) taps: Vec<Tap>,
    /// The fixed demand at each node.
    pub(super) demands: Vec<f32>,
}

pub(super) struct Branch {
    pub near: usize,
    pub far: usize,
    pub fall: f32,
    pub law: FittedLaw,
    /// The depth of the water, if the far end is a break-pressure tank.
    pub tank_level: Option<f32>,
}

/// A tap with its restrictor.
#[derive(Clone, Copy)]
pub(super) struct Tap {
    pub node: usize,
    pub law: FittedLaw,
    pub design_flow: f32,
    /// Its pressure with nothing drawn, and what it would give at that pressure.
    pub static_pressure: f32,
    pub greatest_flow: f32,
}

fn fixed_demand(network: &Network, node: NodeId) -> f64 {
    let demands = network[node].as_junction().into_iter().flat_map(|junction| &junction.demands);
    demands.map(|demand| demand.flow * network.multiplier(demand.pattern, 0)).sum::<f64>()
        * network.options.demand_multiplier
}

fn tank_level(network: &Network, node: NodeId) -> Option<f64> {
    match network[node].kind {
        NodeKind::BreakPressureTank { level } => Some(level),
        _ => None,
    }
}

/// The law of an arc that passes water freely and does not leak.
fn plain_law(network: &Network, arc: Arc, water: &Water) -> Option<Resistance> {
    let link = &network[arc.link];
    let Behaviour { law: LinkLaw::Passive(law), passage, regulation: None, .. } =
        Behaviour::new(&link.component, Command::initial(link), water)
    else {
        return None;
    };
    let is_one_way = passage != Passage::Both || link.ends().into_iter().any(|end| tank_level(network, end).is_some());
    let leaks = link.component.as_conduit().is_some_and(|pipe| pipe.leak().is_some());
    (passage != Passage::Shut && (link.from == arc.near || !is_one_way) && !leaks).then_some(law)
}

/// The arcs from the sources to every part that has a house. `None` if such a part has a loop or a second source.
fn arcs_to_houses(network: &Network, is_house: &[bool]) -> Option<Vec<Arc>> {
    let is_open = |link: LinkId| network[link].status != Status::Closed;
    let graph = FlowGraph::new(network, |link| if is_open(link) { Passage::Both } else { Passage::Shut }.into());
    let (mut arcs, mut is_reached) = (Vec::new(), vec![false; network.nodes.len()]);
    let sources = network.nodes().map(|(node, _)| node).filter(|&node| is_source(network, node));
    for first in sources.flat_map(|source| graph.out_of(source)) {
        let (mut part, mut ahead, mut is_tree) = (Vec::new(), vec![first], true);
        while let Some(arc) = ahead.pop() {
            if is_source(network, arc.far) || std::mem::replace(&mut is_reached[arc.far.index()], true) {
                is_tree = false;
                continue;
            }
            part.push(arc);
            ahead.extend(graph.out_of(arc.far).filter(|next| next.link != arc.link));
        }
        if part.iter().any(|arc| is_house[arc.far.index()]) {
            arcs.extend(is_tree.then_some(part)?);
        }
    }
    is_house.iter().zip(is_reached).all(|(&is_house, is_reached)| is_reached || !is_house).then_some(arcs)
}

impl Tree {
    /// `parts` has what stands before each tap of each house, and `pressures` has that of each node in any solved
    /// state. `None` if the network needs the general solver.
    pub fn new(network: &Network, houses: &[House], parts: &[Vec<Component>], pressures: &[f32]) -> Option<Self> {
        if network.controlled_links().next().is_some() || network.options.emitter_exponent != 0.5 {
            return None;
        }
        let water = Water::new(&network.fluid);
        let mut is_house = vec![false; network.nodes.len()];
        houses.iter().for_each(|house| is_house[house.node.index()] = true);
        let arcs = arcs_to_houses(network, &is_house)?;

        let fall = |arc: &Arc| network[arc.near].elevation - network[arc.far].elevation;
        let mut static_pressures: Vec<f64> = pressures.iter().copied().map(f64::from).collect();
        let mut demands = vec![0.0; network.nodes.len()];
        for arc in &arcs {
            let (far, node) = (arc.far.index(), &network[arc.far]);
            static_pressures[far] =
                tank_level(network, arc.far).unwrap_or(static_pressures[arc.near.index()] + fall(arc));
            if !is_house[far] {
                demands[far] = fixed_demand(network, arc.far);
                let has_emitter = node.as_junction().is_some_and(|junction| junction.open_emitter().is_some());
                if has_emitter || demands[far] < 0.0 || (demands[far] > 0.0 && pressure_limits(network, node).is_some())
                {
                    return None;
                }
            }
        }

        let (mut taps, mut greatest_flows) = (Vec::new(), demands.clone());
        for (house, parts) in houses.iter().zip(parts) {
            let tap = Tap::new(house, parts, static_pressures[house.node.index()], &water)?;
            greatest_flows[tap.node] += f64::from(house.taps) * f64::from(tap.greatest_flow);
            taps.extend(std::iter::repeat_n(tap, house.taps as usize));
        }
        for arc in arcs.iter().rev() {
            greatest_flows[arc.near.index()] += greatest_flows[arc.far.index()];
        }
        let branch = |arc: &Arc| {
            let law = plain_law(network, *arc, &water)?;
            Some(Branch {
                near: arc.near.index(),
                far: arc.far.index(),
                fall: fall(arc) as f32,
                law: FittedLaw::new(&law, greatest_flows[arc.far.index()].max(1e-9), &water),
                tank_level: tank_level(network, arc.far).map(|level| level as f32),
            })
        };
        let branches = arcs.iter().map(branch).collect::<Option<_>>()?;
        Some(Self { branches, taps, demands: demands.into_iter().map(|flow| flow as f32).collect() })
    }
}

impl Tap {
    fn new(house: &House, parts: &[Component], static_pressure: f64, water: &Water) -> Option<Self> {
        let mut law = match parts {
            [Component::Conduit(tube)] => tube.resistance(water),
            _ => {
                let plate = |part: &Component| match part {
                    Component::Orifice(plate) => Some(plate.resistance(water).quadratic),
                    _ => None,
                };
                Resistance { quadratic: parts.iter().map(plate).sum::<Option<f64>>()?, ..Resistance::default() }
            }
        };
        law.quadratic += house.tap.coefficient.powi(-2);
        let static_pressure = static_pressure.max(1e-3);
        // Newton's method falls steadily from the flow of the bare tap, so each iterate is a bound.
        let step = |flow: f64, _| {
            let loss = law.loss(flow, water);
            flow - (loss.head - static_pressure) / loss.slope
        };
        let greatest_flow = 1.01 * (0..8).fold(house.tap.flow_at(static_pressure), step);
        Some(Self {
            node: house.node.index(),
            law: FittedLaw::new(&law, greatest_flow, water),
            design_flow: house.flow as f32,
            static_pressure: static_pressure as f32,
            greatest_flow: greatest_flow as f32,
        })
    }
}
