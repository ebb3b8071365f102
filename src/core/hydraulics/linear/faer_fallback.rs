//! faer's Cholesky and LU factorisations, for networks so densely looped that the factor has large supernodes.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Llt, Lu, SymbolicLlt, SymbolicLu};
use faer::sparse::{FaerError, SparseColMatRef};
use faer::{MatMut, Side};

use super::{Singular, as_matrix};
use crate::hydraulics::csr::CsrAdjacency;

#[derive(Debug, Clone)]
pub(super) struct FaerFallback {
    /// The whole matrix by columns: earlier neighbours, the diagonal, later neighbours.
    matrix: CsrAdjacency,
    entries: Vec<f64>,
    /// The next free place in each column, while the entries are filled in.
    cursors: Vec<u32>,
    /// The flow that each node sends to its neighbours for a unit correction.
    column_sums: Vec<f64>,
    inflows: Vec<f64>,
    cholesky: SymbolicLlt<u32>,
    lu: Option<SymbolicLu<u32>>,
}

/// Each entry of a pattern as its two nodes, earlier first.
fn pairs(pattern: &CsrAdjacency) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..pattern.offsets.len() - 1).flat_map(|node| pattern.row(node).iter().map(move |&later| (node, later as usize)))
}

impl FaerFallback {
    pub fn new(pattern: &CsrAdjacency) -> Result<Self, FaerError> {
        let size = pattern.offsets.len() - 1;
        let later = pairs(pattern).map(|(node, later)| (node as u32, later as u32));
        let earlier = later.clone().map(|(node, later)| (later, node));
        let matrix = CsrAdjacency::new(size, earlier.chain((0..size as u32).map(|node| (node, node))).chain(later));
        Ok(Self {
            entries: vec![0.0; matrix.indices.len()],
            cursors: vec![0; size],
            column_sums: vec![0.0; size],
            inflows: vec![0.0; size],
            cholesky: SymbolicLlt::try_new(as_matrix(&matrix), Side::Lower)?,
            lu: None,
            matrix,
        })
    }

    pub fn solve(
        &mut self,
        pattern: &CsrAdjacency,
        conductances: &[[f64; 2]],
        diagonal_terms: &[f64],
        values: &mut [f64],
    ) -> Result<(), Singular> {
        self.column_sums.fill(0.0);
        for ((node, later), [outward, inward]) in pairs(pattern).zip(conductances) {
            self.column_sums[node] += outward;
            self.column_sums[later] += inward;
        }
        let sends = |node: usize| self.column_sums[node] > 0.0;
        let is_symmetric =
            pairs(pattern).zip(conductances).all(|((node, later), [a, b])| a == b || !sends(node) || !sends(later));
        if is_symmetric && self.solve_symmetric(pattern, conductances, diagonal_terms, values).is_ok() {
            return Ok(());
        }
        self.fill(pattern, conductances, diagonal_terms, false);
        let symbolic = match &self.lu {
            Some(symbolic) => symbolic,
            None => self.lu.insert(SymbolicLu::try_new(as_matrix(&self.matrix)).map_err(|_| Singular)?),
        };
        let matrix = SparseColMatRef::new(as_matrix(&self.matrix), &self.entries);
        let factor = Lu::try_new_with_symbolic(symbolic.clone(), matrix).map_err(|_| Singular)?;
        factor.solve_in_place(MatMut::from_column_major_slice_mut(values, diagonal_terms.len(), 1));
        Ok(())
    }

    /// Nodes with a fixed head only absorb flow. Without them the matrix is symmetric, and what they
    /// absorb follows from the rest.
    fn solve_symmetric(
        &mut self,
        pattern: &CsrAdjacency,
        conductances: &[[f64; 2]],
        diagonal_terms: &[f64],
        values: &mut [f64],
    ) -> Result<(), Singular> {
        self.fill(pattern, conductances, diagonal_terms, true);
        let matrix = SparseColMatRef::new(as_matrix(&self.matrix), &self.entries);
        let factor = Llt::try_new_with_symbolic(self.cholesky.clone(), matrix, Side::Lower).map_err(|_| Singular)?;
        factor.solve_in_place(MatMut::from_column_major_slice_mut(values, diagonal_terms.len(), 1));
        self.inflows.fill(0.0);
        for ((node, later), [outward, inward]) in pairs(pattern).zip(conductances) {
            self.inflows[later] += outward * values[node];
            self.inflows[node] += inward * values[later];
        }
        for node in (0..values.len()).filter(|&node| self.column_sums[node] == 0.0) {
            values[node] += self.inflows[node] / diagonal_terms[node];
        }
        Ok(())
    }

    fn fill(&mut self, pattern: &CsrAdjacency, conductances: &[[f64; 2]], diagonal_terms: &[f64], mutual_only: bool) {
        self.cursors.copy_from_slice(&self.matrix.offsets[..diagonal_terms.len()]);
        let mut push = |column: usize, value: f64| {
            self.entries[self.cursors[column] as usize] = value;
            self.cursors[column] += 1;
        };
        let entry = |pair: &[f64; 2], side: usize| -if mutual_only { pair[0].min(pair[1]) } else { pair[side] };
        pairs(pattern).zip(conductances).for_each(|((_, later), pair)| push(later, entry(pair, 1)));
        (0..diagonal_terms.len()).for_each(|node| push(node, diagonal_terms[node] + self.column_sums[node]));
        pairs(pattern).zip(conductances).for_each(|((node, _), pair)| push(node, entry(pair, 0)));
    }
}
