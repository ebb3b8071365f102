//! faer's factorisations, for networks so densely looped that the factor has large blocks.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Llt, Lu, SymbolicLlt, SymbolicLu};
use faer::sparse::{FaerError, SparseColMatRef};
use faer::{MatMut, Side};

use super::{Singular, as_matrix};
use crate::solver::groups::Groups;

#[derive(Debug, Clone)]
pub(super) struct General {
    /// The whole matrix by columns: earlier neighbours, the diagonal, later neighbours.
    matrix: Groups,
    entries: Vec<f64>,
    /// The next free place in each column, while the entries are filled in.
    cursors: Vec<u32>,
    /// The flow that each slot sends to its neighbours for a rise of one.
    sent: Vec<f64>,
    inflows: Vec<f64>,
    cholesky: SymbolicLlt<u32>,
    lu: Option<SymbolicLu<u32>>,
}

/// Each entry of a pattern as its two slots, earlier first.
fn pairs(pattern: &Groups) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..pattern.starts.len() - 1).flat_map(|slot| pattern.of(slot).iter().map(move |&later| (slot, later as usize)))
}

impl General {
    pub fn new(pattern: &Groups) -> Result<Self, FaerError> {
        let size = pattern.starts.len() - 1;
        let later = pairs(pattern).map(|(slot, later)| (slot as u32, later as u32));
        let earlier = later.clone().map(|(slot, later)| (later, slot));
        let matrix = Groups::new(size, earlier.chain((0..size as u32).map(|slot| (slot, slot))).chain(later));
        Ok(Self {
            entries: vec![0.0; matrix.members.len()],
            cursors: vec![0; size],
            sent: vec![0.0; size],
            inflows: vec![0.0; size],
            cholesky: SymbolicLlt::try_new(as_matrix(&matrix), Side::Lower)?,
            lu: None,
            matrix,
        })
    }

    pub fn solve(
        &mut self,
        pattern: &Groups,
        weights: &[[f64; 2]],
        ground: &[f64],
        values: &mut [f64],
    ) -> Result<(), Singular> {
        self.sent.fill(0.0);
        for ((slot, later), [outward, inward]) in pairs(pattern).zip(weights) {
            self.sent[slot] += outward;
            self.sent[later] += inward;
        }
        let sends = |slot: usize| self.sent[slot] > 0.0;
        let is_symmetric =
            pairs(pattern).zip(weights).all(|((slot, later), [a, b])| a == b || !sends(slot) || !sends(later));
        if is_symmetric && self.solve_symmetric(pattern, weights, ground, values).is_ok() {
            return Ok(());
        }
        self.fill(pattern, weights, ground, false);
        let symbolic = match &self.lu {
            Some(symbolic) => symbolic,
            None => self.lu.insert(SymbolicLu::try_new(as_matrix(&self.matrix)).map_err(|_| Singular)?),
        };
        let matrix = SparseColMatRef::new(as_matrix(&self.matrix), &self.entries);
        let factor = Lu::try_new_with_symbolic(symbolic.clone(), matrix).map_err(|_| Singular)?;
        factor.solve_in_place(MatMut::from_column_major_slice_mut(values, ground.len(), 1));
        Ok(())
    }

    /// Slots that send nothing only absorb. Without them the matrix is symmetric, and what they
    /// absorb follows from the rest.
    fn solve_symmetric(
        &mut self,
        pattern: &Groups,
        weights: &[[f64; 2]],
        ground: &[f64],
        values: &mut [f64],
    ) -> Result<(), Singular> {
        self.fill(pattern, weights, ground, true);
        let matrix = SparseColMatRef::new(as_matrix(&self.matrix), &self.entries);
        let factor = Llt::try_new_with_symbolic(self.cholesky.clone(), matrix, Side::Lower).map_err(|_| Singular)?;
        factor.solve_in_place(MatMut::from_column_major_slice_mut(values, ground.len(), 1));
        self.inflows.fill(0.0);
        for ((slot, later), [outward, inward]) in pairs(pattern).zip(weights) {
            self.inflows[later] += outward * values[slot];
            self.inflows[slot] += inward * values[later];
        }
        for slot in (0..values.len()).filter(|&slot| self.sent[slot] == 0.0) {
            values[slot] += self.inflows[slot] / ground[slot];
        }
        Ok(())
    }

    fn fill(&mut self, pattern: &Groups, weights: &[[f64; 2]], ground: &[f64], mutual_only: bool) {
        self.cursors.copy_from_slice(&self.matrix.starts[..ground.len()]);
        let mut push = |column: usize, value: f64| {
            self.entries[self.cursors[column] as usize] = value;
            self.cursors[column] += 1;
        };
        let entry = |pair: &[f64; 2], side: usize| -if mutual_only { pair[0].min(pair[1]) } else { pair[side] };
        pairs(pattern).zip(weights).for_each(|((_, later), pair)| push(later, entry(pair, 1)));
        (0..ground.len()).for_each(|slot| push(slot, ground[slot] + self.sent[slot]));
        pairs(pattern).zip(weights).for_each(|((slot, _), pair)| push(slot, entry(pair, 0)));
    }
}
