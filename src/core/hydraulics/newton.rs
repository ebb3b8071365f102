//! The global gradient algorithm (Todini and Pilati, 1988) on the reduced network.
//!
//! The incidence matrix A has a row for each edge, with +1 at its start and −1 at its end. The flows Q, the heads H and
//! the [pressure-dependent outflows](super::outflows) q must satisfy
//!
//! ```text
//! energy:      e = A·H − h(Q) = 0
//! continuity:  Aᵀ·Q + d + q + S·(H − H₀) = 0
//! ```
//!
//! Here d is the fixed demand. S is zero except at a tank whose level H₀ is advanced implicitly, where it is the tank's
//! area over the time step. With the conductances G = diag(1 / h′(Q)) and the outflows linearised as q̂ + g·ΔH,
//! eliminating the flow corrections from the Jacobian leaves the Newton step
//!
//! ```text
//! (AᵀGA + g + S)·ΔH = −d − q̂ − S·(H − H₀) − Aᵀ(Q + G·e)
//! ΔQ = G·(e + A·ΔH)
//! ```
//!
//! Where a head is fixed, ΔH = 0 and a flow takes its place among the unknowns, so the node keeps its continuity row:
//!
//! - At a fixed-grade node the unknown is the flow that leaves the network. Its column is a unit vector.
//! - At a node that an active PRV or PSV holds, the unknown is the correction to the valve's flow. Its column is +1 at
//!   that node and −1 at the valve's other end. The valve's flow is thus part of the step, and convergence stays
//!   quadratic, but the matrix is not symmetric.
//! - One node of each [isolated subnetwork](super::isolated) with undetermined heads is held as a datum.
//!
//! Closed links and active valves have G = 0. A closed link or an active flow control keeps its set flow.

use std::ops::Range;

use super::device::DeviceStatus;
use super::linear::Singular;
use super::outflows::Outflow;
use super::state::{EnergyResiduals, ROUNDING};
use super::status_search::{StatusCheck, Switching};
use super::topology::Edge;
use super::vector_ops::{max_norm, vectorised};
use super::{SolveFailure, Solver, Stale};

/// The flows at a node must balance within this, in m³/s.
const CONTINUITY_TOLERANCE: f64 = 1e-9;
/// The number of steps allowed with one set of statuses.
const MAX_STEPS: u32 = 200;
/// The number of steps after which most steps are under-relaxed.
const UNRELAXED_STEPS: u32 = 30;

impl Solver {
    /// Alternates Newton steps and status checks until the equations hold and no status changes.
    pub(super) fn iterate(&mut self, switching: Switching) -> Result<(), SolveFailure> {
        self.search.begin(switching);
        self.devices.iter_mut().for_each(|device| device.is_stalled = false);
        if self.needs_cold_start {
            self.start_cold();
        } else {
            self.refresh();
            self.predict_flows();
        }
        // The steps since the statuses last changed, and whether the flows balance at every core node.
        let (mut steps, mut is_balanced) = (0, false);
        // The initial rate of descent of the last step, if the line search applies to it.
        let mut descent = None;
        loop {
            self.refresh();
            let mut fits = self.evaluate();
            if let Some(descent) = descent.take().filter(|&descent| descent > 0.0 && !fits) {
                fits = self.line_search(descent);
            }
            let is_converged = fits && self.meets_continuity();
            if is_converged || (steps > 0 && self.search.is_check_due(steps, self.convergence.head_residual)) {
                match self.update_statuses(is_converged)? {
                    StatusCheck::Unchanged if is_converged => return self.check_solution(),
                    StatusCheck::Unchanged => {}
                    StatusCheck::Changed => {
                        (steps, is_balanced) = (0, false);
                        continue;
                    }
                }
            }
            if steps == MAX_STEPS {
                return Err(self.divergence());
            }
            steps += 1;
            let was_balanced = is_balanced;
            is_balanced = self.step().map_err(|Singular| self.divergence())?;
            if steps > UNRELAXED_STEPS && steps % 4 != 0 {
                // Outflows that jump between their bounds settle on shorter steps.
                self.backtrack(0.6);
                is_balanced = false;
            }
            // The line search needs continuity at both ends of the step. An outflow that meets a bound breaks that in
            // every step, and must not keep the search off for good.
            let may_search = (was_balanced && is_balanced) || steps > 2 * UNRELAXED_STEPS;
            descent = may_search.then(|| self.edges.descent_rate());
        }
    }

    /// Starts from still water, with one step as if every head loss were linear. That puts no flow round loops
    /// that should have none, which Newton's method would be slow to remove.
    fn start_cold(&mut self) {
        self.nodes.heads.fill(0.0);
        self.edges.flows.fill(0.0);
        for index in 0..self.devices.len() {
            (self.devices[index].status, self.devices[index].running_flow) = (DeviceStatus::Closed, None);
            self.set_status(index, self.devices[index].starting_status());
        }
        (self.stale, self.predictor) = (Stale::ALL, Default::default());
        self.refresh();
        self.reduced.chains.start_still(&mut self.edges.flows);
        self.evaluate();
        self.edges.use_nominal_conductances();
        for row in self.outflows.rows() {
            if self.isolated.containing(self.outflows.core_nodes[row]).is_none() {
                self.outflows.update(row, Outflow::start);
            }
        }
        // If this fails, so will the first true step, which reports it.
        _ = self.step();
    }

    /// Brings up to date whatever an edit or a change of status has made stale.
    pub(super) fn refresh(&mut self) {
        let had_injections = self.demands.injected > 0.0;
        if self.stale.demands {
            self.demands.split(&mut self.outflows);
        }
        let may_inject = self.stale.demands && (had_injections || self.demands.injected > 0.0);
        if self.outflows.has_backflow_emitters && (may_inject || self.stale.statuses) {
            self.limit_backflow();
        }
        let stale = self.stale;
        if stale.resistances {
            self.reduced.chains.evaluate_nominal(&mut self.edges.nominal_slopes, &mut self.edges.curvatures);
        }
        if stale.statuses {
            self.apply_statuses();
        }
        if stale.demands || stale.statuses {
            self.isolated.total_demands(&self.demands.fixed, &self.outflows, &self.nodes);
        }
        let supply = self.isolated.balance(&self.reduced, &mut self.nodes, &self.edges.flows);
        if stale.demands || self.stale.accumulated_demands || supply.changes_demands {
            self.demands.accumulate(&mut self.reduced, &self.isolated, &mut self.edges.flows);
        }
        if supply.has_dried {
            self.isolated.stop_dry_flows(&self.reduced, &self.devices, &mut self.edges.flows);
        }
        if stale.statuses || supply.has_changed {
            self.couple_devices();
        }
        for fixed_grade in self.fixed_grades.list.iter().filter(|fixed_grade| fixed_grade.is_fixed()) {
            self.nodes.heads[fixed_grade.core_node as usize] = fixed_grade.level;
        }
        self.stale = Stale::NONE;
    }

    /// Finds every energy residual and conductance. Returns whether every link and outflow obeys its law.
    pub(super) fn evaluate(&mut self) -> bool {
        let (edges, heads, chains) = (&mut self.edges, self.nodes.heads.as_slice(), self.reduced.chains.count());
        // The residuals and conductances first hold the head losses and their slopes.
        self.reduced.chains.evaluate(&edges.flows, &mut edges.residuals, &mut edges.conductances);
        for (edge, residual) in self.reduced.edges[..chains].iter().zip(&mut edges.residuals) {
            *residual = heads[edge.ends[0] as usize] - heads[edge.ends[1] as usize] - *residual;
        }
        self.evaluate_devices();
        let EnergyResiduals { head, flow, tolerance } = self.edges.linearise(&self.nodes.heads);
        self.convergence.head_residual = head;
        let outflows_fit = self.outflows.linearise(&self.nodes, &mut self.isolated, tolerance);
        outflows_fit && head <= tolerance.head && flow <= tolerance.flow
    }

    pub(super) fn total_net_inflows(&mut self) {
        self.nodes.total_net_inflows(
            &self.demands.at_core_nodes,
            &self.reduced.edges,
            &self.edges.flows,
            &self.outflows,
        );
    }

    fn meets_continuity(&mut self) -> bool {
        self.total_net_inflows();
        let imbalances = &mut self.system.values;
        imbalances.copy_from_slice(&self.nodes.net_inflows);
        let mut noise = ROUNDING * self.edges.largest_flow;
        for fixed_grade in &self.fixed_grades.list {
            let node = fixed_grade.core_node as usize;
            if fixed_grade.is_fixed() {
                imbalances[node] = 0.0;
            } else if fixed_grade.is_storing() {
                imbalances[node] -= fixed_grade.storage * (self.nodes.heads[node] - fixed_grade.level);
                noise = noise.max(ROUNDING * fixed_grade.storage * fixed_grade.level.abs());
            }
        }
        for node in self.isolated.datum_nodes() {
            imbalances[node] = 0.0;
        }
        self.convergence.flow_residual = vectorised(
            #[inline(always)]
            || max_norm(imbalances),
        );
        self.convergence.flow_residual <= CONTINUITY_TOLERANCE + noise
    }

    /// Fills in the matrix and the right-hand side of the Newton step.
    fn assemble(&mut self) {
        self.system.clear();
        let (edges, chains) = (&self.edges, self.reduced.chains.count());
        let (matrix, values) = (self.system.conductances.as_flattened_mut(), self.system.values.as_mut_slice());
        // Slices of one length share a check of their bounds.
        let (is_free, diagonal_terms) =
            (&self.nodes.free_head_mask[..values.len()], &mut self.system.diagonal_terms[..values.len()]);
        values.iter_mut().zip(&self.demands.at_core_nodes).for_each(|(value, demand)| *value = -demand);
        let laws = |rows: Range<usize>| {
            let lines = edges.flows[rows.clone()].iter().zip(&edges.residuals[rows.clone()]);
            self.reduced.edges[rows.clone()].iter().zip(&edges.conductances[rows]).zip(lines)
        };
        let mut add_edge = |edge: &Edge, predicted: f64, entries: [f64; 2]| {
            values[edge.ends[0] as usize] -= predicted;
            values[edge.ends[1] as usize] += predicted;
            matrix[edge.conductance_index as usize] += entries[0];
            matrix[edge.conductance_index as usize ^ 1] += entries[1];
        };
        for ((edge, conductance), (flow, residual)) in laws(0..chains) {
            let entries = [conductance * is_free[edge.ends[0] as usize], conductance * is_free[edge.ends[1] as usize]];
            add_edge(edge, flow + conductance * residual, entries);
        }
        for (((edge, &conductance), (flow, residual)), coupling) in
            laws(chains..self.reduced.edges.len()).zip(&self.couplings.list)
        {
            add_edge(edge, flow + conductance * residual, coupling.jacobian_entries(conductance));
        }
        let lines = self.outflows.predicted.iter().zip(&self.outflows.conductances);
        for (&node, (predicted, conductance)) in self.outflows.core_nodes.iter().zip(lines) {
            values[node as usize] -= predicted;
            diagonal_terms[node as usize] += conductance * is_free[node as usize];
        }
        for fixed_grade in &self.fixed_grades.list {
            let node = fixed_grade.core_node as usize;
            if fixed_grade.is_fixed() {
                self.system.diagonal_terms[node] = 1.0;
            } else if fixed_grade.is_storing() {
                self.system.values[node] -= fixed_grade.storage * (self.nodes.heads[node] - fixed_grade.level);
                self.system.diagonal_terms[node] = fixed_grade.storage * is_free[node];
            }
        }
        for node in self.isolated.datum_nodes() {
            self.system.diagonal_terms[node] = 1.0;
        }
    }

    /// Takes one Newton step. Returns whether the flows now balance at every core node.
    fn step(&mut self) -> Result<bool, Singular> {
        self.convergence.iterations += 1;
        self.assemble();
        self.system.solve()?;
        let chains = self.reduced.chains.count();
        let edges = &mut self.edges;
        let laws = edges.conductances[chains..].iter().zip(&edges.residuals[chains..]);
        let devices = self.reduced.edges[chains..].iter().zip(&self.couplings.list).zip(laws);
        for (((edge, coupling), (&conductance, residual)), correction) in
            devices.zip(&mut edges.flow_corrections[chains..])
        {
            let [from, to] = coupling.jacobian_entries(conductance);
            let [at_start, at_end] =
                [self.system.values[edge.ends[0] as usize], self.system.values[edge.ends[1] as usize]];
            *correction = conductance * residual + (from * at_start - to * at_end);
        }
        self.nodes.correct_heads(&mut self.system.values);
        let head_corrections = self.system.values.as_slice();
        self.edges.correct_flows(&self.reduced.edges[..chains], head_corrections);
        Ok(self.outflows.advance(head_corrections))
    }
}
