//! The chains of the [reduction](super::reduction): their flows, head losses and inner heads.
//!
//! The flow in each link is its chain's flow less the demands already passed. Chains of about one length form a block,
//! with one in each lane of a vector, and a block's links are stored a depth at a time (the sliced ELLPACK format).
//! A sum along the chains is then one vector addition for each depth. Links of no resistance pad the shorter chains.

use std::ops::Range;

use super::kernel::LossTable;
use super::reduction::Reduction;
use super::vector_ops::{LANES, Lanes, vectorised};
use crate::network::DarcyFormula;

/// An array with an entry for each chain must be padded to a whole number of blocks. One with an entry for each of the
/// network's nodes must end in a spare entry, which stands for the nodes of the padding.
#[derive(Debug, Clone)]
pub(super) struct Chains {
    pub table: LossTable,
    count: usize,
    /// The vector of rows at which each block starts, and then the number of such vectors.
    offsets: Vec<u32>,
    /// The node before each row's link.
    inlets: Vec<[u32; LANES]>,
    /// The demand drawn off before each row's link.
    passed: Vec<Lanes>,
    /// Each row's share of its chain's slope, at the nominal flows.
    shares: Vec<Lanes>,
    /// The whole demand along each chain.
    total_demands: Vec<Lanes>,
    /// A typical flow in each row's link, in m³/s.
    pub nominal_flows: Vec<f64>,
}

/// The vectors of rows in each block.
#[inline(always)]
fn blocks(offsets: &[u32]) -> impl Iterator<Item = Range<usize>> {
    offsets.windows(2).map(|ends| ends[0] as usize..ends[1] as usize)
}

#[inline(always)]
fn lanewise(first: Lanes, second: Lanes, operation: impl Fn(f64, f64) -> f64) -> Lanes {
    let mut result = first;
    for lane in 0..LANES {
        result[lane] = operation(first[lane], second[lane]);
    }
    result
}

/// Adds up a value of each row along the chains of one block.
#[inline(always)]
fn sum_along(rows: &[f64], block: Range<usize>) -> Lanes {
    let mut sum = [0.0; LANES];
    for &row in &rows.as_chunks().0[block] {
        sum = lanewise(sum, row, |a, b| a + b);
    }
    sum
}

impl Chains {
    /// The reduction's chains must be sorted. `nodes` is the number of the network's nodes.
    pub fn new(reduction: &Reduction, nodes: usize, formula: DarcyFormula) -> Self {
        let mut offsets = vec![0];
        for block in reduction.chains.chunks(LANES) {
            offsets.push(offsets[offsets.len() - 1] + block[0].steps.len() as u32);
        }
        let vectors = offsets[offsets.len() - 1] as usize;
        let mut inlets = vec![[nodes as u32; LANES]; vectors];
        for (index, chain) in reduction.chains.iter().enumerate() {
            let inner = reduction.steps_of(chain).iter().map(|step| step.node);
            let rows = inlets[offsets[index / LANES] as usize..].iter_mut().take(chain.steps.len());
            rows.zip(std::iter::once(chain.start).chain(inner)).for_each(|(row, node)| row[index % LANES] = node);
        }
        Self {
            table: LossTable::new(vectors * LANES, formula),
            count: reduction.chains.len(),
            inlets,
            passed: vec![[0.0; LANES]; vectors],
            shares: vec![[0.0; LANES]; vectors],
            total_demands: vec![[0.0; LANES]; offsets.len() - 1],
            nominal_flows: vec![0.0; vectors * LANES],
            offsets,
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn total_demands(&self) -> &[f64] {
        &self.total_demands.as_flattened()[..self.count]
    }

    pub fn row(&self, chain: usize, depth: usize) -> usize {
        (self.offsets[chain / LANES] as usize + depth) * LANES + chain % LANES
    }

    pub fn row_of_largest_loss(&self, chain: usize) -> usize {
        let rows = (self.row(chain, 0)..self.offsets[chain / LANES + 1] as usize * LANES).step_by(LANES);
        // Of equal losses the first counts, since the last rows may be padding.
        rows.rev().max_by(|&a, &b| self.table.loss[a].abs().total_cmp(&self.table.loss[b].abs())).unwrap_or(chain)
    }

    /// Takes new demands, and changes each chain's flow so that the flow in its steepest links stays as it was.
    /// Otherwise a nearly closed valve would be given the demands before it, and a head loss that takes many steps to undo.
    pub fn accumulate_demands(&mut self, demands: &[f64], flows: &mut [f64]) {
        let chains = self.total_demands.iter_mut().zip(flows.as_chunks_mut::<LANES>().0);
        vectorised(
            #[inline(always)]
            || {
                for (block, (total_demand, flow)) in blocks(&self.offsets).zip(chains) {
                    let inner = block.start + 1..block.end;
                    if inner.is_empty() {
                        break;
                    }
                    let (mut total, mut shift) = ([0.0; LANES], [0.0; LANES]);
                    let rows = self.inlets[inner.clone()].iter().zip(&self.shares[inner.clone()]);
                    for ((inlets, shares), passed) in rows.zip(&mut self.passed[inner]) {
                        for lane in 0..LANES {
                            total[lane] += demands[inlets[lane] as usize];
                        }
                        for lane in 0..LANES {
                            shift[lane] += shares[lane] * (total[lane] - passed[lane]);
                        }
                        *passed = total;
                    }
                    (*total_demand, *flow) = (total, lanewise(*flow, shift, |a, b| a + b));
                }
            },
        );
    }

    /// Gives each chain the flow that leaves its steepest links still.
    pub fn start_still(&self, flows: &mut [f64]) {
        for (block, flows) in blocks(&self.offsets).zip(flows[..self.count].chunks_mut(LANES)) {
            for (lane, flow) in flows.iter_mut().enumerate() {
                *flow = block.clone().map(|row| self.shares[row][lane] * self.passed[row][lane]).sum();
            }
        }
    }

    /// Each chain's loss and slope, from the flow into it.
    pub fn evaluate(&mut self, flows: &[f64], losses: &mut [f64], slopes: &mut [f64]) {
        let Self { table, offsets, passed, .. } = self;
        vectorised(
            #[inline(always)]
            || {
                let rows = table.flow.as_chunks_mut().0;
                for (block, &inflow) in blocks(offsets).zip(flows.as_chunks().0) {
                    for (flow, &passed) in rows[block.clone()].iter_mut().zip(&passed[block]) {
                        *flow = lanewise(inflow, passed, |a, b| a - b);
                    }
                }
            },
        );
        table.evaluate();
        let chains = losses.as_chunks_mut().0.iter_mut().zip(slopes.as_chunks_mut().0);
        vectorised(
            #[inline(always)]
            || {
                for (block, (loss, slope)) in blocks(offsets).zip(chains) {
                    (*loss, *slope) = (sum_along(&table.loss, block.clone()), sum_along(&table.slope, block));
                }
            },
        );
    }

    /// Each chain's slope at its nominal flow, and the r of the law h = r·Q² with the same loss and slope there.
    pub fn evaluate_nominal(&mut self, slopes: &mut [f64], curvatures: &mut [f64]) {
        self.table.flow.copy_from_slice(&self.nominal_flows);
        self.table.evaluate();
        let chains = slopes[..self.count].chunks_mut(LANES).zip(curvatures.chunks_mut(LANES));
        for (block, (slopes, curvatures)) in blocks(&self.offsets).zip(chains) {
            let (loss, slope) =
                (sum_along(&self.table.loss, block.clone()), sum_along(&self.table.slope, block.clone()));
            for (lane, (chain_slope, curvature)) in slopes.iter_mut().zip(curvatures).enumerate() {
                (*chain_slope, *curvature) = (slope[lane], slope[lane] * slope[lane] / (4.0 * loss[lane]));
            }
            for (shares, &rows) in self.shares[block.clone()].iter_mut().zip(&self.table.slope.as_chunks().0[block]) {
                *shares = lanewise(rows, slope, |row, chain| row / (chain + f64::MIN_POSITIVE));
            }
        }
    }

    /// Fills in the heads inside the chains, given those at their starts.
    pub fn propagate_heads(&self, heads: &mut [f64]) {
        for block in blocks(&self.offsets).take_while(|block| block.len() > 1) {
            let mut head = [0.0; LANES];
            head.iter_mut().zip(self.inlets[block.start]).for_each(|(head, start)| *head = heads[start as usize]);
            let losses = &self.table.loss.as_chunks().0[block.clone()];
            for (inlets, &loss) in self.inlets[block].iter().skip(1).zip(losses) {
                head = lanewise(head, loss, |head, loss| head - loss);
                for lane in 0..LANES {
                    heads[inlets[lane] as usize] = head[lane];
                }
            }
        }
    }
}
