//! Pressure-dependent outflows (emitters, leaks and pressure-driven demands) as unknowns of the Newton iteration.
//!
//! An outflow q is treated as a link from its junction to the atmosphere. Its law is inverted to give the pressure
//! p(q) that the flow needs, and linearised at the present flow. At pressure p and for a head correction ΔH,
//!
//! ```text
//! q_new = q̂ + g·ΔH,        q̂ = q + g·(p − p(q)),        g = 1 / p′(q)
//! ```
//!
//! The new flow is then clamped to its bounds. An outflow that the pressure keeps at a bound has g = 0.

mod kernel;
mod outflow;

use std::ops::Range;

use super::Tolerance;
use super::csr::CsrAdjacency;
use super::fast_math::{larger, smaller};
use super::isolated::{BALANCE_TOLERANCE, IsolatedSubnetworks, Supply};
use super::state::NodeState;
use super::vector_ops::vectorised;
use crate::network::{Network, NodeId};
use crate::physics::{OutflowKind, OutflowLaw};
use kernel::Verdict;
pub(super) use outflow::Outflow;

/// What is seldom read of an outflow.
#[derive(Debug, Clone, Copy)]
struct Site {
    node: u32,
    kind: OutflowKind,
    elevation: f64,
    onset: f64,
    exponent: f64,
}

/// Every pressure-dependent outflow that is an unknown, with a column for each field of an [`Outflow`] that the
/// iteration uses. The rows are in order of kind and then of exponent.
#[derive(Debug, Clone)]
pub(super) struct Outflows {
    sites: Vec<Site>,
    pub core_nodes: Vec<u32>,
    /// The head at which each starts to flow.
    onset_heads: Vec<f64>,
    full_heads: Vec<f64>,
    coefficients: Vec<f64>,
    pub min_flows: Vec<f64>,
    pub max_flows: Vec<f64>,
    pub flows: Vec<f64>,
    pub predicted: Vec<f64>,
    pub conductances: Vec<f64>,
    /// The last change in each flow.
    pub corrections: Vec<f64>,
    /// The head at each, or the correction to it.
    gathered: Vec<f64>,
    verdicts: Vec<Verdict>,
    /// For each demand, its law's coefficient for 1 m³/s. The demands are the first rows.
    unit_coefficients: Vec<f64>,
    /// The runs of rows that have one kind and one exponent.
    groups: Vec<Range<usize>>,
    /// The rows of each node, up to the last node that has any.
    rows_by_node: CsrAdjacency,
    /// Whether the network has emitters, and lets them draw water in.
    pub has_backflow_emitters: bool,
}

impl Outflows {
    /// The `laws` are in the order of their nodes. The caller fills in their core nodes, once those are numbered.
    pub fn new(network: &Network, mut laws: Vec<(NodeId, OutflowLaw)>) -> Self {
        let nodes = laws.last().map_or(0, |(node, _)| node.index() + 1);
        let group = |(_, law): &(NodeId, OutflowLaw)| (law.kind, law.exponent.to_bits());
        laws.sort_by_key(group);
        let mut groups: Vec<Range<usize>> = Vec::new();
        for run in laws.chunk_by(|a, b| group(a) == group(b)) {
            let start = groups.last().map_or(0, |last| last.end);
            groups.push(start..start + run.len());
        }
        let column = |value: fn(f64, &OutflowLaw) -> f64| {
            laws.iter().map(|(node, law)| value(network[*node].elevation, law)).collect()
        };
        let site = |&(node, OutflowLaw { kind, onset, exponent, .. }): &(NodeId, OutflowLaw)| Site {
            node: node.index() as u32,
            kind,
            elevation: network[node].elevation,
            onset,
            exponent,
        };
        let of_kind = |kind| laws.iter().filter(move |(_, law)| law.kind == kind);
        let zeros = vec![0.0; laws.len()];
        Self {
            sites: laws.iter().map(site).collect(),
            core_nodes: vec![0; laws.len()],
            onset_heads: column(|elevation, law| elevation + law.onset),
            full_heads: column(|elevation, law| elevation + law.pressure_for(law.max_flow)),
            coefficients: column(|_, law| law.coefficient),
            min_flows: column(|_, law| law.min_flow),
            max_flows: column(|_, law| law.max_flow),
            flows: zeros.clone(),
            predicted: zeros.clone(),
            conductances: zeros.clone(),
            corrections: zeros.clone(),
            gathered: zeros,
            verdicts: vec![Verdict::Fits; laws.len()],
            unit_coefficients: of_kind(OutflowKind::Demand).map(|(_, law)| law.coefficient).collect(),
            groups,
            rows_by_node: CsrAdjacency::new(
                nodes,
                laws.iter().zip(0..).map(|((node, _), row)| (node.index() as u32, row)),
            ),
            has_backflow_emitters: network.options.emitter_backflow && of_kind(OutflowKind::Emitter).next().is_some(),
        }
    }

    pub fn rows(&self) -> Range<usize> {
        0..self.sites.len()
    }

    pub fn rows_of(&self, kind: OutflowKind) -> Range<usize> {
        let mut groups = self.groups.iter().filter(|group| self.sites[group.start].kind == kind);
        groups.next().map_or(0..0, |first| first.start..groups.next_back().unwrap_or(first).end)
    }

    #[inline]
    pub fn rows_at(&self, node: NodeId) -> impl Iterator<Item = usize> {
        let has_rows = node.index() + 1 < self.rows_by_node.offsets.len();
        if has_rows { self.rows_by_node.row(node.index()) } else { &[] }.iter().map(|&row| row as usize)
    }

    pub fn node(&self, row: usize) -> NodeId {
        NodeId::at(self.sites[row].node as usize)
    }

    pub fn kind(&self, row: usize) -> OutflowKind {
        self.sites[row].kind
    }

    #[inline]
    pub fn get(&self, row: usize) -> Outflow {
        let Site { kind, elevation, onset, exponent, .. } = self.sites[row];
        let (coefficient, min_flow, max_flow) = (self.coefficients[row], self.min_flows[row], self.max_flows[row]);
        Outflow {
            core_node: self.core_nodes[row],
            elevation,
            full_head: self.full_heads[row],
            law: OutflowLaw { kind, coefficient, onset, exponent, min_flow, max_flow },
            flow: self.flows[row],
            predicted: self.predicted[row],
            conductance: self.conductances[row],
        }
    }

    /// Changes an outflow's flows, or the coefficient and the bounds of its law.
    #[inline]
    pub fn update<R>(&mut self, row: usize, change: impl FnOnce(&mut Outflow) -> R) -> R {
        let mut outflow = self.get(row);
        let result = change(&mut outflow);
        let Outflow { law, flow, predicted, conductance, .. } = outflow;
        (self.coefficients[row], self.min_flows[row], self.max_flows[row]) =
            (law.coefficient, law.min_flow, law.max_flow);
        (self.flows[row], self.predicted[row], self.conductances[row]) = (flow, predicted, conductance);
        result
    }

    /// Moves each pressure-driven demand out of `demands` and into its outflow, keeping the share of it that is met.
    /// Injections stay.
    pub fn take_demands(&mut self, demands: &mut [f64]) {
        for (row, unit_coefficient) in self.unit_coefficients.iter().enumerate() {
            let demand = &mut demands[self.sites[row].node as usize];
            let share = if self.max_flows[row] > 0.0 { self.flows[row] / self.max_flows[row] } else { 1.0 };
            let wanted = larger(*demand, 0.0);
            (self.max_flows[row], self.coefficients[row]) = (wanted, wanted * unit_coefficient);
            self.flows[row] = share * wanted;
            *demand = smaller(*demand, 0.0);
        }
    }

    fn gather(&mut self, at_core_nodes: &[f64]) {
        for (value, &node) in self.gathered.iter_mut().zip(&self.core_nodes) {
            *value = at_core_nodes[node as usize];
        }
    }

    /// Applies a Newton step. Returns whether every outflow stayed within its bounds.
    pub fn advance(&mut self, head_corrections: &[f64]) -> bool {
        self.gather(head_corrections);
        let lines = self.predicted.iter().zip(&self.conductances).zip(&self.gathered);
        let inputs = lines.zip(self.min_flows.iter().zip(&self.max_flows));
        let outputs = self.flows.iter_mut().zip(&mut self.corrections);
        vectorised(
            #[inline(always)]
            || {
                let mut all_within = true;
                for ((flow, correction), (((predicted, conductance), change), (&least, &most))) in outputs.zip(inputs) {
                    let unbounded = predicted + conductance * change;
                    let bounded = smaller(larger(unbounded, least), most);
                    (*correction, *flow) = (bounded - *flow, bounded);
                    all_within &= bounded == unbounded;
                }
                all_within
            },
        )
    }

    /// Linearises every outflow at the present heads. Returns whether all obey their laws.
    pub fn linearise(&mut self, nodes: &NodeState, isolated: &mut IsolatedSubnetworks, tolerance: Tolerance) -> bool {
        if self.sites.is_empty() && isolated.balances.is_empty() {
            return true;
        }
        self.gather(&nodes.heads);
        let worst = self.linearise_regular(tolerance);
        let mut all_fit = isolated.balances.is_empty() || self.linearise_isolated(nodes, isolated, tolerance);
        if worst == Verdict::Fits {
            return all_fit;
        }
        let mut next = 0;
        while let Some(fitting) = self.verdicts[next..].iter().position(|&verdict| verdict != Verdict::Fits) {
            let row = next + fitting;
            next = row + 1;
            // A flow that is too small to matter fits after all, but one misfit settles the answer.
            if all_fit || self.verdicts[row] == Verdict::Irregular {
                let head = self.gathered[row];
                all_fit &= self.update(row, |outflow| outflow.linearise(head, tolerance));
                if !all_fit && worst == Verdict::Misfit {
                    break;
                }
            }
        }
        all_fit
    }

    /// Linearises the outflows of the isolated subnetworks again, by their supply. Returns whether they all fit.
    fn linearise_isolated(
        &mut self,
        nodes: &NodeState,
        isolated: &mut IsolatedSubnetworks,
        tolerance: Tolerance,
    ) -> bool {
        let mut all_fit = true;
        isolated.balances.iter_mut().for_each(|balance| balance.has_slack = false);
        for row in self.rows() {
            let Some(subnetwork) = isolated.containing(self.core_nodes[row]) else { continue };
            let (balance, node) = (&mut isolated.balances[subnetwork], self.core_nodes[row] as usize);
            self.verdicts[row] = Verdict::Fits;
            self.update(row, |outflow| {
                match balance.supply {
                    Supply::Dry => outflow.fix(0.0),
                    // A valve holds this head, whatever the rest of the subnetwork gets.
                    _ if nodes.regulators[node].is_some() => outflow.fix(outflow.lawful_flow(nodes.heads[node])),
                    Supply::Deficit(_) => outflow.fix(0.0),
                    Supply::Matched | Supply::Surplus(_) => outflow.fix(outflow.law.max_flow),
                    Supply::PressureDriven => all_fit &= outflow.linearise(nodes.heads[node], tolerance),
                }
                balance.has_slack |= outflow.conductance * nodes.free_head_mask[node] > 0.0;
            });
        }
        for (subnetwork, balance) in isolated.balances.iter().enumerate() {
            if balance.supply.has_heads() && !balance.has_slack {
                all_fit &= self.linearise_at_balance(nodes, isolated, subnetwork);
            }
        }
        all_fit
    }

    /// If every outflow of an isolated subnetwork is at a bound, its Jacobian is singular. This finds by bisection
    /// the uniform change in head that balances the subnetwork, and linearises the outflows there.
    /// Returns whether they already give those flows at the present heads.
    fn linearise_at_balance(&mut self, nodes: &NodeState, isolated: &IsolatedSubnetworks, subnetwork: usize) -> bool {
        let inside: Vec<usize> =
            self.rows().filter(|&row| isolated.containing(self.core_nodes[row]) == Some(subnetwork)).collect();
        let head = |outflow: &Outflow, change: f64| {
            nodes.heads[outflow.core_node as usize] + change * nodes.free_head_mask[outflow.core_node as usize]
        };
        let (mut low, mut high) = (-1e15, 1e15);
        for _ in 0..80 {
            let change = f64::midpoint(low, high);
            let outflows = inside.iter().map(|&row| self.get(row));
            let taken: f64 = outflows.map(|outflow| outflow.lawful_flow(head(&outflow, change))).sum();
            if taken < isolated.balances[subnetwork].spare() {
                low = change;
            } else {
                high = change;
            }
        }
        let mut all_fit = true;
        for row in inside {
            all_fit &= self.update(row, |outflow| {
                outflow.linearise_about(head(outflow, 0.0), head(outflow, high));
                (outflow.flow - outflow.lawful_flow(head(outflow, 0.0))).abs() <= BALANCE_TOLERANCE
            });
        }
        all_fit
    }
}
