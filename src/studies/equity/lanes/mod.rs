//! Solves many sets of open taps on a tree side by side, one in each vector lane.
//!
//! The unknowns are the taps' flows, and the method is Newton's. Once the laws are linearised, all that lies beyond a
//! node draws a + b·p at a pressure p there. A pipe with fall f, loss h and slope h′ at its present flow Q then gives
//!
//! ```text
//! p_far = (p_near + f − h + h′·(Q − a)) / (1 + h′·b)
//! ```
//!
//! One sweep from the leaves gathers a and b, and one from the source sets the pressures. A tap whose flow would be
//! negative is dry, and is left out until its pressure is positive again.

mod law;
mod tree;

use pulp::Simd;

pub(super) use tree::Tree;

pub(super) const LANES: usize = 32;
pub(super) type Lanes = [f32; LANES];
/// One bit for each lane.
pub(super) type Mask = u32;

const MOST_STEPS: usize = 25;
/// The last step of every tap, as a share of its design flow. The error that remains is about its square.
const TOLERANCE: f32 = 0.01;
/// A tap's slope is no less than at this share of its design flow.
const LEAST_FLOW: f32 = 0.02;

/// Some draws, and their solutions.
#[derive(Clone)]
pub(super) struct Batch {
    /// For each tap, the lanes in which it is open.
    pub open: Vec<Mask>,
    /// Of each tap.
    pub flows: Vec<Lanes>,
    /// At each node.
    pub pressures: Vec<Lanes>,
}

/// The linear function `constant + factor·p` in each lane.
#[derive(Clone, Copy, Default)]
struct Linear {
    constant: Lanes,
    factor: Lanes,
}

/// Room for solving a tree's batches.
pub(super) struct Workspace<'a> {
    tree: &'a Tree,
    /// For each node, the present flow to all beyond it, and that flow by the node's pressure.
    beyond: Vec<(Lanes, Linear)>,
    /// Each branch's far pressure by its near pressure.
    transfers: Vec<Linear>,
    /// Each tap's flow by its pressure.
    taps: Vec<Linear>,
}

impl<'a> Workspace<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let blank = |count| vec![Linear::default(); count];
        let beyond = vec![Default::default(); tree.demands.len()];
        Self { tree, beyond, transfers: blank(tree.branches.len()), taps: blank(tree.taps.len()) }
    }

    /// Sets the flows, and the pressures on the tree. Returns the lanes that are left to the general solver, because a
    /// break-pressure tank runs dry or the iteration did not settle.
    pub fn solve(&mut self, batch: &mut Batch) -> Mask {
        pulp::Arch::new().dispatch(Newton(self, batch))
    }

    #[inline(always)]
    fn gather(&mut self, batch: &Batch) {
        for (beyond, &demand) in self.beyond.iter_mut().zip(&self.tree.demands) {
            *beyond = ([demand; LANES], Linear { constant: [demand; LANES], factor: [0.0; LANES] });
        }
        for ((tap, linear), flows) in self.tree.taps.iter().zip(&mut self.taps).zip(&batch.flows) {
            let (law, flows, mut own) = (tap.law, *flows, Linear::default());
            let least_slope = law.loss(LEAST_FLOW * tap.design_flow).1;
            for (lane, &flow) in flows.iter().enumerate() {
                let (loss, slope) = law.loss(flow);
                let conductance = 1.0 / if slope > least_slope { slope } else { least_slope };
                own.factor[lane] = if flow > 0.0 { conductance } else { 0.0 };
                own.constant[lane] = flow - loss * conductance;
            }
            *linear = own;
            add(&mut self.beyond[tap.node], &flows, &own);
        }
        for (branch, transfer) in self.tree.branches.iter().zip(&mut self.transfers).rev() {
            let (law, fall, (flows, mut drawn)) = (branch.law, branch.fall, self.beyond[branch.far]);
            if let Some(level) = branch.tank_level {
                for (constant, factor) in drawn.constant.iter_mut().zip(&mut drawn.factor) {
                    (*constant, *factor) = (*constant + *factor * level, 0.0);
                }
            }
            let mut own = Linear::default();
            for (lane, &flow) in flows.iter().enumerate() {
                let (loss, slope) = law.loss(flow);
                own.factor[lane] = 1.0 / (1.0 + slope * drawn.factor[lane]);
                own.constant[lane] = (fall - loss + slope * (flow - drawn.constant[lane])) * own.factor[lane];
                drawn.constant[lane] += drawn.factor[lane] * own.constant[lane];
                drawn.factor[lane] *= own.factor[lane];
            }
            *transfer = own;
            add(&mut self.beyond[branch.near], &flows, &drawn);
        }
    }

    /// Returns the lanes in which a break-pressure tank is starved.
    #[inline(always)]
    fn set_pressures(&self, batch: &mut Batch) -> Mask {
        let mut starved = 0;
        for (branch, transfer) in self.tree.branches.iter().zip(&self.transfers) {
            let mut pressures = batch.pressures[branch.near];
            for (lane, pressure) in pressures.iter_mut().enumerate() {
                *pressure = transfer.constant[lane] + transfer.factor[lane] * *pressure;
            }
            if let Some(level) = branch.tank_level {
                starved |= lanes_where(&pressures, |pressure| pressure < level);
                pressures = [level; LANES];
            }
            batch.pressures[branch.far] = pressures;
        }
        starved
    }

    /// Returns the lanes that have not settled.
    #[inline(always)]
    fn set_flows(&self, batch: &mut Batch) -> Mask {
        let mut steps = [0.0; LANES];
        for (((tap, linear), flows), &open) in
            self.tree.taps.iter().zip(&self.taps).zip(&mut batch.flows).zip(&batch.open)
        {
            let (pressures, greatest, per_flow) = (batch.pressures[tap.node], tap.greatest_flow, 1.0 / tap.design_flow);
            let (per_pressure, mut next) = (1.0 / tap.static_pressure, *flows);
            for (lane, flow) in next.iter_mut().enumerate() {
                let pressure = pressures[lane];
                let stepped = linear.constant[lane] + linear.factor[lane] * pressure;
                let restarted = greatest * (if pressure > 0.0 { pressure } else { 0.0 } * per_pressure).sqrt();
                let new = if *flow > 0.0 { stepped } else { restarted };
                let new = if new > greatest { greatest } else { new };
                let new = if (new < 0.0) | (open & (1 << lane) == 0) { 0.0 } else { new };
                let step = (new - *flow).abs() * per_flow;
                steps[lane] = if step > steps[lane] { step } else { steps[lane] };
                *flow = new;
            }
            *flows = next;
        }
        lanes_where(&steps, |step| step > TOLERANCE)
    }
}

#[inline(always)]
fn add((sum_of_flows, sum): &mut (Lanes, Linear), flows: &Lanes, linear: &Linear) {
    for lane in 0..LANES {
        sum_of_flows[lane] += flows[lane];
        sum.constant[lane] += linear.constant[lane];
        sum.factor[lane] += linear.factor[lane];
    }
}

#[inline(always)]
fn lanes_where(values: &Lanes, holds: impl Fn(f32) -> bool) -> Mask {
    values.iter().enumerate().fold(0, |mask, (lane, &value)| mask | Mask::from(holds(value)) << lane)
}

struct Newton<'a, 'b>(&'a mut Workspace<'b>, &'a mut Batch);

impl pulp::WithSimd for Newton<'_, '_> {
    type Output = Mask;

    /// Everything is inlined here, so the compiler makes a copy for each instruction set. No operation is fused, so
    /// every copy gives the same result.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Mask {
        let Self(workspace, batch) = self;
        for ((tap, flows), &open) in workspace.tree.taps.iter().zip(&mut batch.flows).zip(&batch.open) {
            let start = tap.design_flow.min(tap.greatest_flow);
            for (lane, flow) in flows.iter_mut().enumerate() {
                *flow = if open & (1 << lane) == 0 { 0.0 } else { start };
            }
        }
        let mut unsettled = Mask::MAX;
        for _ in 0..MOST_STEPS {
            workspace.gather(batch);
            let starved = workspace.set_pressures(batch);
            unsettled = workspace.set_flows(batch);
            if unsettled == 0 {
                return starved;
            }
            unsettled |= starved;
        }
        unsettled
    }
}
