//! The trees of the [reduction](super::reduction): their flows, head losses and heads.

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
