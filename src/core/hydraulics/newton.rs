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

use super::device::{Device, DeviceStatus};
use super::linear::Singular;
use super::state::{EnergyResiduals, ROUNDING};
use super::status_search::{StatusCheck, Switching};
use super::topology::Edge;
use super::vector_ops::max_norm;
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
            self.devices[index].status = DeviceStatus::Closed;
            self.set_status(index, self.devices[index].starting_status());
        }
        self.stale = Stale::ALL;
        self.refresh();
        for (flow, demand) in self.edges.flows.iter_mut().zip(&self.reduced.chains.total_demands) {
            *flow = demand / 2.0;
        }
        self.evaluate();
        self.edges.use_nominal_conductances();
        for outflow in
            self.outflows.list.iter_mut().filter(|outflow| self.isolated.containing(outflow.core_node).is_none())
        {
            outflow.start();
        }
        // If this fails, so will the first true step, which reports it.
        _ = self.step();
    }

    /// Brings up to date whatever an edit or a change of status has made stale.
    fn refresh(&mut self) {
        if self.outflows.has_backflow_emitters && (self.stale.demands || self.stale.statuses) {
            self.limit_backflow();
        }
        let stale = self.stale;
        if stale.resistances {
            self.reduced.chains.evaluate_nominal(&mut self.edges.nominal_slopes, &mut self.edges.curvatures);
        }
        if stale.demands {
            self.demands.split(&mut self.outflows);
        }
        if stale.statuses {
            self.apply_statuses();
        }
        if stale.demands || stale.statuses {
            self.isolated.total_demands(&self.demands.fixed, &self.outflows, &self.nodes);
        }
        self.stale.accumulated_demands |=
            self.isolated.balance(&self.reduced, &self.devices, &mut self.nodes, &mut self.edges.flows);
        if stale.demands || self.stale.accumulated_demands {
            self.demands.accumulate(&mut self.reduced, &self.isolated);
        }
        for fixed_grade in self.fixed_grades.list.iter().filter(|fixed_grade| fixed_grade.is_fixed()) {
            self.nodes.heads[fixed_grade.core_node as usize] = fixed_grade.level;
        }
        self.stale = Stale::NONE;
    }

    /// Finds every energy residual and conductance. Returns whether every link and outflow obeys its law.
    pub(super) fn evaluate(&mut self) -> bool {
        let (edges, heads, chains) = (&mut self.edges, &self.nodes.heads, self.reduced.chains.count());
        // The residuals and conductances first hold the head losses and their slopes.
        self.reduced.chains.evaluate(&edges.flows, &mut edges.residuals, &mut edges.conductances);
        for (edge, residual) in self.reduced.edges[..chains].iter().zip(&mut edges.residuals) {
            *residual = heads[edge.ends[0] as usize] - heads[edge.ends[1] as usize] - *residual;
        }
        for (device, edge) in self.devices.iter().zip(chains..) {
            (edges.residuals[edge], edges.conductances[edge]) = if device.is_open() {
                let [from, to] = self.fixed_grades.surface_heads(device);
                let head = |level: Option<f64>, end: usize| level.unwrap_or(heads[device.ends[end].core_node as usize]);
                let loss = device.loss(edges.flows[edge], &self.water);
                (head(from, 0) - head(to, 1) - loss.head, loss.slope)
            } else {
                (0.0, f64::INFINITY)
            };
        }
        let EnergyResiduals { head, flow, tolerance } = edges.linearise(heads);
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
        let mut noise = ROUNDING * max_norm(&self.edges.flows);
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
        self.convergence.flow_residual = max_norm(imbalances);
        self.convergence.flow_residual <= CONTINUITY_TOLERANCE + noise
    }

    /// Fills in the matrix and the right-hand side of the Newton step.
    fn assemble(&mut self) {
        self.system.clear();
        self.system.values.iter_mut().zip(&self.demands.at_core_nodes).for_each(|(value, demand)| *value = -demand);
        let (edges, chains) = (&self.edges, self.reduced.chains.count());
        let (matrix, values) = (self.system.conductances.as_flattened_mut(), self.system.values.as_mut_slice());
        let is_free = self.nodes.free_head_mask.as_slice();
        let laws = edges.flows.iter().zip(edges.conductances.iter().zip(&edges.residuals));
        for (&Edge { ends: [from, to], conductance_index }, (flow, (conductance, residual))) in
            self.reduced.edges[..chains].iter().zip(laws)
        {
            let predicted = flow + conductance * residual;
            values[from as usize] -= predicted;
            values[to as usize] += predicted;
            matrix[conductance_index as usize] += conductance * is_free[from as usize];
            matrix[conductance_index as usize ^ 1] += conductance * is_free[to as usize];
        }
        for (device, edge) in
            self.devices.iter().zip(chains..).filter(|(device, _)| device.status != DeviceStatus::Closed)
        {
            let Edge { ends, conductance_index } = self.reduced.edges[edge];
            let predicted = edges.flows[edge] + edges.conductances[edge] * edges.residuals[edge];
            self.system.values[ends[0] as usize] -= predicted;
            self.system.values[ends[1] as usize] += predicted;
            for (end, entry) in self.jacobian_entries(device, edge).into_iter().enumerate() {
                self.system.conductances.as_flattened_mut()[conductance_index as usize ^ end] += entry;
            }
        }
        for outflow in &self.outflows.list {
            let node = outflow.core_node as usize;
            self.system.values[node] -= outflow.predicted;
            self.system.diagonal_terms[node] += outflow.conductance * is_free[node];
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

    /// The flow that a device carries away from each end for one unit of the unknown there.
    fn jacobian_entries(&self, device: &Device, edge: usize) -> [f64; 2] {
        if let Some(setting) = device.active_head_setting() {
            // The unknown at the held node is the valve's flow, which goes to its other end.
            let is_datum = self.isolated.is_datum(device.ends[setting.end].core_node);
            return [0, 1].map(|end| f64::from(end == setting.end && !is_datum));
        }
        let levels = self.fixed_grades.surface_heads(device);
        let entry = |end: usize| {
            let is_free = self.nodes.free_head_mask[device.ends[end].core_node as usize];
            self.edges.conductances[edge] * is_free * f64::from(levels[end].is_none())
        };
        [entry(0), entry(1)]
    }

    /// Takes one Newton step. Returns whether the flows now balance at every core node.
    fn step(&mut self) -> Result<bool, Singular> {
        self.convergence.iterations += 1;
        self.assemble();
        self.system.solve()?;
        let chains = self.reduced.chains.count();
        for (device, edge) in self.devices.iter().zip(chains..) {
            let [from, to] = self.jacobian_entries(device, edge);
            let [at_start, at_end] = device.ends.map(|end| self.system.values[end.core_node as usize]);
            self.edges.flow_corrections[edge] =
                self.edges.conductances[edge] * self.edges.residuals[edge] + (from * at_start - to * at_end);
        }
        self.nodes.correct_heads(&mut self.system.values);
        let head_corrections = self.system.values.as_slice();
        self.edges.correct_flows(&self.reduced.edges[..chains], head_corrections);
        Ok(self.outflows.advance(head_corrections))
    }
}
