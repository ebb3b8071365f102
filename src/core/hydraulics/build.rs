//! The analysis that is done once: reduction, ordering, and the layout of every array.

use super::active_set::ActiveSet;
use super::census::{Census, initial_behaviour};
use super::chains::Chains;
use super::connectivity::Connectivity;
use super::coupling::Couplings;
use super::demands::NodalDemands;
use super::device::{Device, End};
use super::fixed_grade::{FixedGradeNode, FixedGrades, TankLimits};
use super::isolated::IsolatedSubnetworks;
use super::linear::LinearSystem;
use super::outflows::Outflows;
use super::reduction::{Reduction, Step};
use super::state::{EdgeState, NodeState};
use super::topology::{Edge, Location, ReducedNetwork};
use super::trees::Trees;
use super::{Solver, Stale};
use crate::network::{Command, Link, LinkId, Network, NodeKind};
use crate::physics::{Behaviour, OutflowLaw, Regulation, Water};
use crate::{Result, threads};

/// The end at which a link could hold the head, under any command.
fn holdable_end(link: &Link, water: &Water) -> Option<usize> {
    let command = Command { status: link.component.usual_status(), ..Command::initial(link) };
    match Behaviour::new(&link.component, command, water).regulation? {
        Regulation::MinInletPressure(_) => Some(0),
        Regulation::MaxOutletPressure(_) => Some(1),
        Regulation::MaxFlow(_) | Regulation::ForcedFlow(_) => None,
    }
}

/// The core node that each node hangs from. A chain's demand is drawn at its end, so that is its parent.
fn parent_core_nodes(reduction: &Reduction, core_index: Vec<u32>) -> Vec<u32> {
    let mut parent_core_nodes = core_index;
    for chain in &reduction.chains {
        let parent = parent_core_nodes[reduction.end_of(chain) as usize];
        reduction.steps_of(chain).iter().for_each(|step| parent_core_nodes[step.node as usize] = parent);
    }
    for branch in reduction.branches.iter().rev() {
        parent_core_nodes[branch.step.node as usize] = parent_core_nodes[branch.parent as usize];
    }
    parent_core_nodes
}

impl Solver {
    /// Analyses a valid network. Demands start at zero; levels and commands as the network has them.
    pub fn new(network: &Network) -> Result<Self> {
        Self::analyse(network, None, &[])
    }

    /// With no `active_set`, every pressure-driven demand starts as fixed.
    pub(super) fn analyse(network: &Network, active_set: Option<ActiveSet>, devices: &[LinkId]) -> Result<Self> {
        let water = Water::new(&network.fluid);
        let Census { ends, passive, devices: device_links, fixed_grade_nodes, has_outflows } =
            Census::new(network, &water, devices);
        let active_set = active_set.or_else(|| has_outflows.then(|| ActiveSet::new(network))).unwrap_or_default();
        let laws = has_outflows.then(|| OutflowLaw::of_network(network, &water, |node| active_set.contains(node)));
        let mut outflows = Outflows::new(network, laws.unwrap_or_default());

        let mut kept = vec![false; network.nodes.len()];
        let device_ends = device_links.iter().map(|&link| ends[link as usize]);
        device_ends
            .clone()
            .flatten()
            .chain(fixed_grade_nodes.iter().copied())
            .chain(outflows.rows().map(|row| outflows.node(row).index() as u32))
            .for_each(|node| kept[node as usize] = true);
        let mut reduction = Reduction::new(&ends, &passive, kept);
        reduction.sort_chains();
        drop(passive);

        let mut core_index = vec![0; network.nodes.len()];
        reduction.core.iter().zip(0..).for_each(|(&node, vertex)| core_index[node as usize] = vertex);
        let chain_ends = reduction.chains.iter().map(|chain| [chain.start, reduction.end_of(chain)]);
        let mut edge_ends: Vec<[u32; 2]> =
            chain_ends.chain(device_ends).map(|ends| ends.map(|node| core_index[node as usize])).collect();
        let order = || LinearSystem::new(reduction.core.len(), &edge_ends);
        let (ordered, pipework) = threads::both(ends.len(), order, || Pipework::new(network, &reduction, &water));
        let ((system, core_node_of_vertex), Pipework { trees, chains, mut locations }) = (ordered?, pipework);
        device_links.iter().zip(0..).for_each(|(&link, index)| locations[link as usize] = Location::Device(index));
        edge_ends.as_flattened_mut().iter_mut().for_each(|end| *end = core_node_of_vertex[*end as usize]);
        let mut core_nodes = vec![0; reduction.core.len()];
        for (&node, &core_node) in reduction.core.iter().zip(&core_node_of_vertex) {
            (core_index[node as usize], core_nodes[core_node as usize]) = (core_node, node);
        }
        outflows.core_nodes = outflows.rows().map(|row| core_index[outflows.node(row).index()]).collect();

        let list = fixed_grade_nodes.iter().map(|&node| fixed_grade(network, node as usize, core_index[node as usize]));
        let fixed_grades = FixedGrades::new(list.collect(), fixed_grade_nodes);
        // A node whose head can be fixed is a connected component of its own.
        let mut stands_alone = vec![false; core_nodes.len()];
        for fixed_grade in &fixed_grades.list {
            stands_alone[fixed_grade.core_node as usize] = true;
        }
        let mut devices = Vec::with_capacity(device_links.len());
        for index in device_links {
            let link = &network.links[index as usize];
            let ends = link.ends().map(|node| End {
                core_node: core_index[node.index()],
                fixed_grade: fixed_grades.index_of(node).map(|index| index as u32),
                elevation: network[node].elevation,
            });
            if let Some(end) = holdable_end(link, &water) {
                stands_alone[ends[end].core_node as usize] = true;
            }
            devices.push(Device::new(index, ends, initial_behaviour(link, &water), &water));
        }

        let parent_core_nodes = parent_core_nodes(&reduction, core_index);
        let connectivity = Connectivity::new(&edge_ends[..chains.count()], &stands_alone, &parent_core_nodes);
        let edges: Vec<Edge> = (edge_ends.iter())
            .map(|&ends| Edge { ends, conductance_index: system.conductance_index(ends[0], ends[1]) })
            .collect();
        Ok(Self {
            water,
            demands: NodalDemands::new(network.nodes.len(), core_nodes.len()),
            nodes: NodeState::new(core_nodes.len()),
            edges: EdgeState::new(edges.len()),
            reduced: ReducedNetwork { trees, chains, edges, locations, core_nodes, parent_core_nodes },
            couplings: Couplings::new(&devices, water.darcy_formula),
            devices,
            fixed_grades,
            outflows,
            active_set,
            system,
            isolated: IsolatedSubnetworks::new(connectivity),
            search: Default::default(),
            predictor: Default::default(),
            stale: Stale::ALL,
            analysis: 0,
            needs_analysis: false,
            needs_cold_start: true,
            node_heads: vec![0.0; network.nodes.len() + 1],
            convergence: Default::default(),
            totals: Default::default(),
        })
    }
}

/// The passive links, in the rows where the reduction puts them.
struct Pipework {
    trees: Trees,
    chains: Chains,
    locations: Vec<Location>,
}

impl Pipework {
    fn new(network: &Network, reduction: &Reduction, water: &Water) -> Self {
        let (mut trees, mut chains) = (
            Trees::new(reduction, water.darcy_formula),
            Chains::new(reduction, network.nodes.len(), water.darcy_formula),
        );
        let mut locations = vec![Location::Closed; network.links.len()];
        for (branch, row) in reduction.branches.iter().zip(0..) {
            let Step { link, is_reversed, .. } = branch.step;
            locations[link as usize] = Location::Tree { row, is_reversed };
        }
        for (index, chain) in reduction.chains.iter().enumerate() {
            for (depth, &Step { link, is_reversed, .. }) in reduction.steps_of(chain).iter().enumerate() {
                locations[link as usize] = Location::Chain { row: chains.row(index, depth) as u32, is_reversed };
            }
        }
        for (link, location) in network.links.iter().zip(&locations) {
            let behaviour = initial_behaviour(link, water);
            match (*location, behaviour.as_passive()) {
                (Location::Tree { row, .. }, Some(resistance)) => trees.table.set(row as usize, resistance),
                (Location::Chain { row, .. }, Some(resistance)) => {
                    chains.table.set(row as usize, resistance);
                    chains.nominal_flows[row as usize] = behaviour.nominal_flow;
                }
                _ => {}
            }
        }
        Self { trees, chains, locations }
    }
}

fn fixed_grade(network: &Network, node: usize, core_node: u32) -> FixedGradeNode {
    let node = &network.nodes[node];
    match &node.kind {
        NodeKind::Boundary { head, .. } => FixedGradeNode::new(core_node, *head),
        NodeKind::BreakPressureTank { level } => FixedGradeNode {
            limits: TankLimits { is_full: true, is_empty: true, throttles: true },
            ..FixedGradeNode::new(core_node, node.elevation + level)
        },
        _ => FixedGradeNode::new(core_node, node.elevation + node.as_tank().map_or(0.0, |tank| tank.level)),
    }
}
