//! The trees and chains of the [reduction](super::reduction): their flows, head losses and inner heads.

use super::kernel::LossTable;
use super::reduction::Reduction;
use crate::network::DarcyFormula;

/// Links that lead away from the core, leaves first.
#[derive(Debug, Clone)]
pub(super) struct Trees {
    pub table: LossTable,
    /// Each branch's parent and its own node.
    ends: Vec<[u32; 2]>,
}

impl Trees {
    pub fn new(reduction: &Reduction, formula: DarcyFormula) -> Self {
        let ends: Vec<_> = reduction.branches.iter().map(|branch| [branch.parent, branch.step.node]).collect();
        Self { table: LossTable::new(ends.len(), formula), ends }
    }

    /// Moves every demand to the root of its tree, which gives the flows and losses on the way.
    pub fn accumulate_demands(&mut self, demands: &mut [f64]) {
        for (&[parent, node], flow) in self.ends.iter().zip(&mut self.table.flow) {
            *flow = demands[node as usize];
            demands[parent as usize] += *flow;
        }
        self.table.evaluate();
    }

    pub fn propagate_heads(&self, heads: &mut [f64]) {
        for (&[parent, node], loss) in self.ends.iter().zip(&self.table.loss).rev() {
            heads[node as usize] = heads[parent as usize] - loss;
        }
    }
}

/// Links in series. The flow in each is its chain's flow less the demands already passed.
///
/// Rows are stored in layers: every chain's first link, then every second link, and so on.
/// The longest chains come first, so each layer lines up with the start of the per-chain arrays
/// and sums along chains are plain loops over slices.
#[derive(Debug, Clone)]
pub(super) struct Chains {
    pub table: LossTable,
    /// The row at which each layer starts, and then the number of rows.
    layers: Vec<usize>,
    /// The node before each row's link.
    inlets: Vec<u32>,
    /// The demand drawn off before each row's link.
    passed: Vec<f64>,
    /// The whole demand along each chain.
    pub total_demands: Vec<f64>,
    /// A typical flow in each row's link, in m³/s.
    pub nominal_flows: Vec<f64>,
}

impl Chains {
    /// The reduction's chains must be sorted.
    pub fn new(reduction: &Reduction, formula: DarcyFormula) -> Self {
        let (chains, rows) = (&reduction.chains, reduction.steps.len());
        let (mut layers, mut inlets) = (vec![0], Vec::with_capacity(rows));
        for depth in 0..chains.first().map_or(0, |chain| chain.steps.len()) {
            let reaching = chains.iter().take_while(|chain| chain.steps.len() > depth);
            inlets.extend(reaching.map(|chain| match depth {
                0 => chain.start,
                _ => reduction.steps[chain.steps.start as usize + depth - 1].node,
            }));
            layers.push(inlets.len());
        }
        Self {
            table: LossTable::new(rows, formula),
            layers,
            inlets,
            passed: vec![0.0; rows],
            nominal_flows: vec![0.0; rows],
            total_demands: vec![0.0; chains.len()],
        }
    }

    pub fn count(&self) -> usize {
        self.total_demands.len()
    }

    pub fn row(&self, chain: usize, depth: usize) -> usize {
        self.layers[depth] + chain
    }

    pub fn row_of_largest_loss(&self, chain: usize) -> usize {
        let rows = self.layers.windows(2).filter_map(|layer| (layer[0]..layer[1]).nth(chain));
        rows.max_by(|&a, &b| self.table.loss[a].abs().total_cmp(&self.table.loss[b].abs())).unwrap_or(chain)
    }

    pub fn accumulate_demands(&mut self, demands: &[f64]) {
        self.total_demands.fill(0.0);
        for layer in self.layers.windows(2).skip(1) {
            let rows = self.passed[layer[0]..layer[1]].iter_mut().zip(&self.inlets[layer[0]..layer[1]]);
            for ((passed, &inlet), total) in rows.zip(&mut self.total_demands) {
                *total += demands[inlet as usize];
                *passed = *total;
            }
        }
    }

    /// Each chain's loss and slope, from the flow into it.
    pub fn evaluate(&mut self, flows: &[f64], losses: &mut [f64], slopes: &mut [f64]) {
        for layer in self.layers.windows(2) {
            let rows = self.table.flow[layer[0]..layer[1]].iter_mut().zip(&self.passed[layer[0]..layer[1]]);
            for ((flow, passed), inflow) in rows.zip(flows) {
                *flow = inflow - passed;
            }
        }
        self.table.evaluate();
        self.sum(&self.table.loss, losses);
        self.sum(&self.table.slope, slopes);
    }

    /// Each chain's slope at its nominal flow, and the r of the law h = r·Q² with the same loss and slope there.
    pub fn evaluate_nominal(&mut self, slopes: &mut [f64], curvatures: &mut [f64]) {
        self.table.flow.copy_from_slice(&self.nominal_flows);
        self.table.evaluate();
        self.sum(&self.table.slope, slopes);
        self.sum(&self.table.loss, curvatures);
        for (loss, slope) in curvatures[..self.count()].iter_mut().zip(&*slopes) {
            *loss = slope * slope / (4.0 * *loss);
        }
    }

    /// Adds up a value of each row along each chain.
    fn sum(&self, rows: &[f64], totals: &mut [f64]) {
        totals[..self.count()].copy_from_slice(&rows[..self.count()]);
        for layer in self.layers.windows(2).skip(1) {
            totals.iter_mut().zip(&rows[layer[0]..layer[1]]).for_each(|(total, row)| *total += row);
        }
    }

    /// Fills in the heads inside the chains, given those at their starts.
    pub fn propagate_heads(&self, heads: &mut [f64]) {
        for layers in self.layers.windows(3) {
            let before = self.inlets[layers[0]..].iter().zip(&self.table.loss[layers[0]..]);
            for (&node, (&previous, loss)) in self.inlets[layers[1]..layers[2]].iter().zip(before) {
                heads[node as usize] = heads[previous as usize] - loss;
            }
        }
    }
}
