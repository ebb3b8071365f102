//! The analysis that is done once: reduction, ordering, and the layout of every array.

use super::device::{Device, End};
use super::linear::LinearSystem;
use super::passive::{Chains, Trees};
use super::reduction::{Reduction, Step};
use super::source::{Source, TankLimits};
use super::zones::Zones;
use super::{Edge, Place, Sensitivity, Solver, Stale, outlets};
use crate::network::{Command, Component, Link, LinkId, Network, NodeKind, Status};
use crate::physics::{Behaviour, OutflowKind, Passage, Regulation, Water};
use crate::{Result, threads};

/// Sorts the links into those that can be reduced and those that must stay as devices.
/// Links that are shut for good are in neither list. Those in `devices` stay devices whatever they are.
fn classify(network: &Network, water: &Water, devices: &[LinkId]) -> (Vec<u32>, Vec<u32>) {
    let mut is_controlled = vec![false; network.links.len()];
    network.controlled_links().chain(devices.iter().copied()).for_each(|link| is_controlled[link.index()] = true);
    let is_vessel: Vec<bool> = network.nodes.iter().map(|node| node.is_vessel()).collect();
    let (mut passive, mut devices) = (Vec::with_capacity(network.links.len()), Vec::new());
    for (index, link) in network.links.iter().enumerate() {
        let is_plain = match &link.component {
            // This spares most pipes the work of finding their resistance.
            Component::Conduit(conduit) if conduit.is_surely_passable(water) => {
                !conduit.check_valve && link.status != Status::Closed
            }
            _ => initial_behaviour(link, water).as_passive().is_some(),
        };
        if is_controlled[index] || link.component.pattern().is_some() {
            devices.push(index as u32);
        } else if is_plain && !is_vessel[link.from.index()] && !is_vessel[link.to.index()] {
            passive.push(index as u32);
        } else if initial_behaviour(link, water).passage != Passage::Shut {
            devices.push(index as u32);
        }
    }
    (passive, devices)
}

fn initial_behaviour(link: &Link, water: &Water) -> Behaviour {
    Behaviour::new(&link.component, Command::initial(link), water)
}

/// The end at which a link could hold the head, under any command.
fn holdable_end(link: &Link, water: &Water) -> Option<usize> {
    let command = Command { status: link.component.usual_status(), ..Command::initial(link) };
    match Behaviour::new(&link.component, command, water).regulation? {
        Regulation::MinInletPressure(_) => Some(0),
        Regulation::MaxOutletPressure(_) => Some(1),
        Regulation::MaxFlow(_) | Regulation::ForcedFlow(_) => None,
    }
}

/// The slot that each node hangs from. A chain's load is drawn at its end, so that is its home.
fn homes(reduction: &Reduction, slot_of_node: Vec<u32>) -> Vec<u32> {
    let mut homes = slot_of_node;
    for chain in &reduction.chains {
        let home = homes[reduction.end_of(chain) as usize];
        let steps = &reduction.steps[chain.steps.start as usize..chain.steps.end as usize];
        steps.iter().for_each(|step| homes[step.node as usize] = home);
    }
    for branch in reduction.branches.iter().rev() {
        homes[branch.step.node as usize] = homes[branch.parent as usize];
    }
    homes
}

impl Solver {
    /// Analyses a valid network. Demands start at zero; levels and commands as the network has them.
    pub fn new(network: &Network) -> Result<Self> {
        Self::analyse(network, Sensitivity::new(network), &[])
    }

    pub(super) fn analyse(network: &Network, sensitivity: Sensitivity, devices: &[LinkId]) -> Result<Self> {
        let water = Water::new(&network.fluid);
        let ends: Vec<[u32; 2]> = network.links.iter().map(|link| link.ends().map(|end| end.index() as u32)).collect();
        let ((passive, device_links), mut taps) = threads::both(
            ends.len(),
            || classify(network, &water, devices),
            || outlets::taps(network, &sensitivity, &water),
        );

        let mut kept: Vec<bool> = network.nodes.iter().map(|node| node.as_junction().is_none()).collect();
        let source_nodes: Vec<u32> = (0..kept.len() as u32).filter(|&node| kept[node as usize]).collect();
        let device_ends = device_links.iter().map(|&link| ends[link as usize]);
        device_ends
            .clone()
            .flatten()
            .chain(taps.iter().map(|tap| tap.node))
            .for_each(|node| kept[node as usize] = true);
        let mut reduction = Reduction::new(&ends, &passive, kept);
        reduction.sort_chains();

        let mut slot_of_node = vec![0; network.nodes.len()];
        reduction.core.iter().zip(0..).for_each(|(&node, vertex)| slot_of_node[node as usize] = vertex);
        let chain_ends = reduction.chains.iter().map(|chain| [chain.start, reduction.end_of(chain)]);
        let mut edge_ends: Vec<[u32; 2]> =
            chain_ends.chain(device_ends).map(|ends| ends.map(|node| slot_of_node[node as usize])).collect();
        let order = || LinearSystem::new(reduction.core.len(), &edge_ends);
        let (ordered, pipework) = threads::both(ends.len(), order, || Pipework::new(network, &reduction, &water));
        let ((system, slot_of_vertex), Pipework { trees, chains, usual_flows, mut places }) = (ordered?, pipework);
        device_links.iter().zip(0..).for_each(|(&link, index)| places[link as usize] = Place::Device(index));
        edge_ends.as_flattened_mut().iter_mut().for_each(|end| *end = slot_of_vertex[*end as usize]);
        let mut slot_nodes = vec![0; reduction.core.len()];
        for (&node, &slot) in reduction.core.iter().zip(&slot_of_vertex) {
            (slot_of_node[node as usize], slot_nodes[slot as usize]) = (slot, node);
        }
        taps.iter_mut().for_each(|tap| tap.slot = slot_of_node[tap.node as usize]);

        let mut stands_alone = vec![false; slot_nodes.len()];
        let sources: Vec<Source> = (source_nodes.iter())
            .map(|&node| source(network, node as usize, slot_of_node[node as usize]))
            .inspect(|source| stands_alone[source.slot as usize] = true)
            .collect();
        let devices: Vec<Device> = (device_links.iter())
            .map(|&index| {
                let link = &network.links[index as usize];
                let ends = ends[index as usize].map(|node| End {
                    slot: slot_of_node[node as usize],
                    source: source_nodes.binary_search(&node).ok().map(|source| source as u32),
                    elevation: network.nodes[node as usize].elevation,
                });
                holdable_end(link, &water).inspect(|&end| stands_alone[ends[end].slot as usize] = true);
                Device::new(index, ends, initial_behaviour(link, &water), &water)
            })
            .collect();

        let homes = homes(&reduction, slot_of_node);
        let (slots, edges, nodes) = (slot_nodes.len(), edge_ends.len(), network.nodes.len());
        Ok(Self {
            water,
            trees,
            chains,
            zones: Zones::new(&edge_ends[..reduction.chains.len()], &stands_alone, &homes),
            edges: edge_ends
                .iter()
                .map(|&ends| Edge { ends, weight_index: system.weight_index(ends[0], ends[1]) })
                .collect(),
            system,
            places,
            usual_flows,
            usual_slopes: vec![0.0; edges],
            curvatures: vec![0.0; edges],
            demands: vec![0.0; nodes],
            fixed_demands: vec![0.0; nodes],
            loads: vec![0.0; nodes],
            node_heads: vec![0.0; nodes],
            slot_loads: vec![0.0; slots],
            heads: vec![0.0; slots],
            excess: vec![0.0; slots],
            mobility: vec![1.0; slots],
            holders: vec![None; slots],
            flows: vec![0.0; edges],
            residuals: vec![0.0; edges],
            weights: vec![0.0; edges],
            steps: vec![0.0; edges],
            instructions: pulp::Arch::new(),
            stale: Stale::ALL,
            needs_analysis: false,
            is_cold: true,
            pockets: Vec::new(),
            emitter_backflow: network.options.emitter_backflow
                && taps.iter().any(|tap| tap.law.kind == OutflowKind::Emitter),
            search: Default::default(),
            convergence: Default::default(),
            totals: Default::default(),
            slot_nodes,
            homes,
            source_nodes,
            sources,
            devices,
            taps,
            sensitivity,
        })
    }
}

/// The passive links, in the rows where the reduction puts them.
struct Pipework {
    trees: Trees,
    chains: Chains,
    usual_flows: Vec<f64>,
    places: Vec<Place>,
}

impl Pipework {
    fn new(network: &Network, reduction: &Reduction, water: &Water) -> Self {
        let (mut trees, mut chains) =
            (Trees::new(reduction, water.darcy_formula), Chains::new(reduction, water.darcy_formula));
        let (mut usual_flows, mut places) = (vec![0.0; reduction.steps.len()], vec![Place::Shut; network.links.len()]);
        for (branch, row) in reduction.branches.iter().zip(0..) {
            let Step { link, is_reversed, .. } = branch.step;
            places[link as usize] = Place::Tree { row, is_reversed };
        }
        for (index, chain) in reduction.chains.iter().enumerate() {
            for (depth, step) in chain.steps.clone().enumerate() {
                let Step { link, is_reversed, .. } = reduction.steps[step as usize];
                places[link as usize] = Place::Chain { row: chains.row(index, depth) as u32, is_reversed };
            }
        }
        for (link, place) in network.links.iter().zip(&places) {
            let behaviour = initial_behaviour(link, water);
            match (*place, behaviour.as_passive()) {
                (Place::Tree { row, .. }, Some(resistance)) => trees.table.set(row as usize, resistance),
                (Place::Chain { row, .. }, Some(resistance)) => {
                    chains.table.set(row as usize, resistance);
                    usual_flows[row as usize] = behaviour.usual_flow;
                }
                _ => {}
            }
        }
        Self { trees, chains, usual_flows, places }
    }
}

fn source(network: &Network, node: usize, slot: u32) -> Source {
    let node = &network.nodes[node];
    match &node.kind {
        NodeKind::Boundary { head, .. } => Source::new(slot, *head),
        NodeKind::BreakPressureTank { level } => Source {
            limits: TankLimits { is_full: true, is_empty: true, throttles: true },
            ..Source::new(slot, node.elevation + level)
        },
        _ => Source::new(slot, node.elevation + node.as_tank().map_or(0.0, |tank| tank.level)),
    }
}
