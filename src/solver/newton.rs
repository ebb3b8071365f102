//! Newton's method on the core: residuals, the step, and when to stop.

use super::device::Mode;
use super::fast_math::larger;
use super::flat::{dot, greatest, largest_size};
use super::linear::Singular;
use super::modes::{Switching, Verdict};
use super::{Edge, SolveFailure, Solver, Stale, Tolerance};

/// No link's loss may differ from the head across it by more than this, in metres.
pub(crate) const HEAD_TOLERANCE: f64 = 1e-4;
/// Nor by more than a change in its flow of this share of the largest flow would explain,
/// within these bounds in m³/s. Without this test, a wide pipe could carry any small flow.
const FLOW_TOLERANCE: f64 = 1e-4;
const FLOW_TOLERANCE_BOUNDS: [f64; 2] = [1e-9, 8e-6];
/// The flows at a node must balance within this, in m³/s.
const CONTINUITY_TOLERANCE: f64 = 1e-9;
/// Relative errors that arithmetic alone can cause.
const ROUNDING: f64 = 1e-13;

/// Near zero flow a loss has next to no slope, and a step along the tangent would be wild. So a
/// slope is never taken as less than that of the chord to the flow that the residual would drive,
/// with this many metres added, unless that is above its usual slope. That changes the path to the solution, not the solution.
const LEAST_RESIDUAL: f64 = 1e-11;
const LEAST_SLOPE: f64 = 1e-8;

/// Steps allowed with one set of modes, and the number after which they are shortened.
const MAX_STEPS: u32 = 200;
const PATIENT_STEPS: u32 = 30;

impl Solver {
    pub(super) fn iterate(&mut self, switching: Switching) -> Result<(), SolveFailure> {
        self.begin_search(switching);
        if self.is_cold {
            self.start_cold();
        }
        // Steps since the modes last changed, and whether the flows balance at every slot.
        let (mut steps, mut is_balanced) = (0, false);
        // How steeply the last step set out downhill, if it joined two balanced states; see `damp`.
        let mut descent = None;
        loop {
            self.refresh();
            let mut fits = self.evaluate();
            if let Some(descent) = descent.take().filter(|&descent| descent > 0.0 && !fits) {
                fits = self.damp(descent);
            }
            let is_converged = fits && self.is_continuous();
            if is_converged || (steps > 0 && self.search.is_worth_a_look(steps, self.convergence.head_residual)) {
                match self.update_modes(is_converged)? {
                    Verdict::Kept if is_converged => return self.check_solution(),
                    Verdict::Kept => {}
                    Verdict::Changed => {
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
            if steps > PATIENT_STEPS && steps % 4 != 0 {
                // Outlets that jump between their bounds settle on shorter steps.
                self.retreat(0.6);
                is_balanced = false;
            }
            // An outlet that meets a bound unbalances each step, and must not keep the line search off for good.
            let may_damp = (was_balanced && is_balanced) || steps > 2 * PATIENT_STEPS;
            descent = may_damp.then(|| dot(&self.residuals, &self.steps));
        }
    }

    /// Starts from still water, as if every loss were linear. That puts no flow round loops
    /// that should have none, which Newton's method would be slow to remove.
    fn start_cold(&mut self) {
        self.heads.fill(0.0);
        self.flows.fill(0.0);
        for index in 0..self.devices.len() {
            self.devices[index].mode = Mode::Closed;
            self.set_mode(index, self.devices[index].starting_mode());
        }
        self.stale = Stale::ALL;
        self.refresh();
        self.flows.iter_mut().zip(&self.chains.load).for_each(|(flow, load)| *flow = load / 2.0);
        self.evaluate();
        for (weight, usual_slope) in
            self.weights.iter_mut().zip(&self.usual_slopes).filter(|(weight, _)| **weight > 0.0)
        {
            *weight = 1.0 / usual_slope.max(LEAST_SLOPE);
        }
        for tap in self.taps.iter_mut().filter(|tap| self.zones.pocket_of(tap.slot).is_none()) {
            tap.start();
        }
        // If this fails, so will the first true step, which reports it.
        _ = self.step();
    }

    fn refresh(&mut self) {
        if self.emitter_backflow && (self.stale.demands || self.stale.modes) {
            self.limit_backflow();
        }
        let stale = self.stale;
        if stale.resistances {
            self.chains.table.flow.copy_from_slice(&self.usual_flows);
            self.chains.table.evaluate();
            self.chains.sum(&self.chains.table.slope, &mut self.usual_slopes);
            self.chains.sum(&self.chains.table.loss, &mut self.curvatures);
            for (loss, slope) in self.curvatures[..self.chains.count()].iter_mut().zip(&self.usual_slopes) {
                *loss = slope * slope / (4.0 * *loss);
            }
        }
        if stale.demands {
            self.fixed_demands.copy_from_slice(&self.demands);
            for tap in self.taps.iter_mut().filter(|tap| tap.is_demand()) {
                let demand = &mut self.fixed_demands[tap.node as usize];
                tap.set_demand(*demand);
                *demand = demand.min(0.0);
            }
        }
        if stale.modes {
            self.apply_modes();
        }
        if stale.demands || stale.modes {
            self.total_pocket_demands();
        }
        self.balance_pockets();
        if stale.demands || self.stale.loads {
            self.gather_loads();
        }
        for source in self.sources.iter().filter(|source| source.is_fixed()) {
            self.heads[source.slot as usize] = source.level;
        }
        self.stale = Stale { resistances: false, demands: false, modes: false, loads: false };
    }

    fn gather_loads(&mut self) {
        self.loads.copy_from_slice(&self.fixed_demands);
        for (index, pocket) in
            self.pockets.iter().enumerate().filter(|(_, pocket)| pocket.wanted + pocket.injected > 0.0)
        {
            self.zones.nodes_of(index).for_each(|node| self.loads[node] = pocket.supply.served(self.loads[node]));
        }
        self.trees.gather(&mut self.loads);
        self.chains.gather(&self.loads);
        self.slot_loads.iter_mut().zip(&self.slot_nodes).for_each(|(load, &node)| *load = self.loads[node as usize]);
        for (edge, load) in self.edges.iter().zip(&self.chains.load) {
            self.slot_loads[edge.ends[1] as usize] += load;
        }
    }

    /// Works out every residual and weight. Returns whether every law is met.
    fn evaluate(&mut self) -> bool {
        // The residuals and weights first hold the losses and slopes.
        self.chains.evaluate(&self.flows, &mut self.residuals, &mut self.weights);
        for (edge, residual) in self.edges[..self.chains.count()].iter().zip(&mut self.residuals) {
            *residual = self.heads[edge.ends[0] as usize] - self.heads[edge.ends[1] as usize] - *residual;
        }
        for (device, edge) in self.devices.iter().zip(self.chains.count()..) {
            (self.residuals[edge], self.weights[edge]) = if device.follows_law() {
                let [from, to] = self.levels_at(device);
                let head = |level: Option<f64>, end: usize| level.unwrap_or(self.heads[device.ends[end].slot as usize]);
                let loss = device.loss(self.flows[edge], &self.water);
                (head(from, 0) - head(to, 1) - loss.head, loss.slope)
            } else {
                (0.0, f64::INFINITY)
            };
        }

        let instructions = self.instructions;
        let (head_noise, [worst_head, worst_flow, most_flow]) = instructions.dispatch(
            #[inline(always)]
            || {
                let head_noise = ROUNDING * largest_size(&self.heads);
                let worst_flow = self.slopes_to_weights(head_noise);
                (head_noise, [largest_size(&self.residuals), worst_flow, largest_size(&self.flows)])
            },
        );
        let [least, most] = FLOW_TOLERANCE_BOUNDS;
        let tolerance =
            Tolerance { head: HEAD_TOLERANCE + head_noise, flow: (FLOW_TOLERANCE * most_flow).max(least).min(most) };
        self.convergence.head_residual = worst_head;
        self.linearise_taps(tolerance) && worst_head <= tolerance.head && worst_flow <= tolerance.flow
    }

    /// Replaces each slope with its weight. Returns the largest change in flow that a residual asks for.
    #[inline(always)]
    fn slopes_to_weights(&mut self, head_noise: f64) -> f64 {
        let edges = self.weights.iter_mut().zip(&self.residuals).zip(self.curvatures.iter().zip(&self.usual_slopes));
        greatest(edges.map(|((weight, residual), (curvature, &usual_slope))| {
            let chord = (curvature * (residual.abs() + LEAST_RESIDUAL)).sqrt();
            *weight = 1.0 / larger(*weight, if chord < usual_slope { chord } else { usual_slope } + LEAST_SLOPE);
            (residual.abs() - head_noise) * *weight
        }))
    }

    /// Works out the net inflow to each slot, before any is stored there.
    pub(super) fn total_excess(&mut self) {
        self.excess.iter_mut().zip(&self.slot_loads).for_each(|(excess, load)| *excess = -load);
        for (edge, flow) in self.edges.iter().zip(&self.flows) {
            self.excess[edge.ends[0] as usize] -= flow;
            self.excess[edge.ends[1] as usize] += flow;
        }
        self.taps.iter().for_each(|tap| self.excess[tap.slot as usize] -= tap.flow);
    }

    fn is_continuous(&mut self) -> bool {
        self.total_excess();
        let imbalances = &mut self.system.values;
        imbalances.copy_from_slice(&self.excess);
        let mut noise = ROUNDING * largest_size(&self.flows);
        for source in &self.sources {
            let slot = source.slot as usize;
            if source.is_fixed() {
                imbalances[slot] = 0.0;
            } else if source.is_storing() {
                imbalances[slot] -= source.storage * (self.heads[slot] - source.level);
                noise = noise.max(ROUNDING * source.storage * source.level.abs());
            }
        }
        for pocket in (0..self.pockets.len()).filter(|&pocket| !self.pockets[pocket].supply.has_heads()) {
            imbalances[self.zones.anchor(pocket) as usize] = 0.0;
        }
        self.convergence.flow_residual = largest_size(imbalances);
        self.convergence.flow_residual <= CONTINUITY_TOLERANCE + noise
    }

    fn assemble(&mut self) {
        self.system.clear();
        self.system.values.iter_mut().zip(&self.slot_loads).for_each(|(value, load)| *value = -load);
        let chains = self.chains.count();
        let (weights, values) = (self.system.weights.as_flattened_mut(), self.system.values.as_mut_slice());
        let mobility = self.mobility.as_slice();
        let laws = self.flows.iter().zip(self.weights.iter().zip(&self.residuals));
        for (&Edge { ends: [from, to], weight_index }, (flow, (weight, residual))) in
            self.edges[..chains].iter().zip(laws)
        {
            let predicted = flow + weight * residual;
            values[from as usize] -= predicted;
            values[to as usize] += predicted;
            weights[weight_index as usize] += weight * mobility[from as usize];
            weights[weight_index as usize ^ 1] += weight * mobility[to as usize];
        }
        for (device, edge) in self.devices.iter().zip(chains..).filter(|(device, _)| device.mode != Mode::Closed) {
            let Edge { ends, weight_index } = self.edges[edge];
            let predicted = self.flows[edge] + self.weights[edge] * self.residuals[edge];
            self.system.values[ends[0] as usize] -= predicted;
            self.system.values[ends[1] as usize] += predicted;
            for (end, response) in self.responses(device, edge).into_iter().enumerate() {
                self.system.weights.as_flattened_mut()[weight_index as usize ^ end] += response;
            }
        }
        for tap in &self.taps {
            self.system.values[tap.slot as usize] -= tap.predicted;
            self.system.ground[tap.slot as usize] += tap.weight * self.mobility[tap.slot as usize];
        }
        for source in &self.sources {
            let slot = source.slot as usize;
            if source.is_fixed() {
                self.system.ground[slot] = 1.0;
            } else if source.is_storing() {
                self.system.values[slot] -= source.storage * (self.heads[slot] - source.level);
                self.system.ground[slot] = source.storage * self.mobility[slot];
            }
        }
        for pocket in 0..self.pockets.len() {
            let anchor = self.zones.anchor(pocket) as usize;
            if !self.pockets[pocket].supply.has_heads() {
                self.system.ground[anchor] = 1.0;
            }
        }
    }

    /// The flow that a device carries away from each end for one unit of the unknown there.
    fn responses(&self, device: &super::Device, edge: usize) -> [f64; 2] {
        if let Some(hold) = device.present_hold() {
            // The unknown at a held slot is the holding valve's flow, which goes to its other end.
            let slot = device.ends[hold.end].slot;
            let is_anchor = self
                .zones
                .pocket_of(slot)
                .is_some_and(|at| self.zones.anchor(at) == slot && !self.pockets[at].supply.has_heads());
            return [0, 1].map(|end| f64::from(end == hold.end && !is_anchor));
        }
        let levels = self.levels_at(device);
        let response = |end: usize| {
            self.weights[edge] * self.mobility[device.ends[end].slot as usize] * f64::from(levels[end].is_none())
        };
        [response(0), response(1)]
    }

    /// Takes one Newton step. Returns whether the flows now balance at every slot.
    fn step(&mut self) -> Result<bool, Singular> {
        self.convergence.iterations += 1;
        self.assemble();
        self.system.solve()?;
        for (device, edge) in self.devices.iter().zip(self.chains.count()..) {
            let [from, to] = self.responses(device, edge);
            let [from_rise, to_rise] = device.ends.map(|end| self.system.values[end.slot as usize]);
            self.steps[edge] = self.weights[edge] * self.residuals[edge] + (from * from_rise - to * to_rise);
        }
        for ((rise, mobility), head) in self.system.values.iter_mut().zip(&self.mobility).zip(&mut self.heads) {
            *rise *= mobility;
            *head += *rise;
        }
        let rises = self.system.values.as_slice();
        let laws = self.weights.iter().zip(&self.residuals);
        for ((edge, step), (weight, residual)) in
            self.edges[..self.chains.count()].iter().zip(&mut self.steps).zip(laws)
        {
            *step = weight * (residual + (rises[edge.ends[0] as usize] - rises[edge.ends[1] as usize]));
        }
        self.flows.iter_mut().zip(&self.steps).for_each(|(flow, step)| *flow += step);
        let mut all_within = true;
        self.taps.iter_mut().for_each(|tap| all_within &= tap.advance(rises[tap.slot as usize]));
        Ok(all_within)
    }

    /// Shortens a step that went far past the solution, and returns whether every law is then met.
    ///
    /// The solution minimises a convex function of the flows, whose slope along the step is
    /// −Σ residual·step. A step that ends on a steep rise of it has overshot. Valves that hold
    /// heads can spoil that picture, and a step that did not start downhill is left alone.
    fn damp(&mut self, mut descent: f64) -> bool {
        let mut fits = false;
        for _ in 0..8 {
            let ascent = -dot(&self.residuals, &self.steps);
            if ascent <= 0.5 * descent || ascent < 1e-9 {
                break;
            }
            let kept = (descent / (descent + ascent)).sqrt().clamp(1e-3, 0.7);
            self.retreat(1.0 - kept);
            descent *= kept;
            fits = self.evaluate();
        }
        fits
    }

    /// Takes back a share of the last step.
    fn retreat(&mut self, share: f64) {
        let take_back = |value: &mut f64, step: &mut f64| {
            *value -= share * *step;
            *step *= 1.0 - share;
        };
        self.flows.iter_mut().zip(&mut self.steps).for_each(|(flow, step)| take_back(flow, step));
        self.heads.iter_mut().zip(&mut self.system.values).for_each(|(head, rise)| take_back(head, rise));
        self.taps.iter_mut().for_each(|tap| take_back(&mut tap.flow, &mut tap.step));
    }
}
