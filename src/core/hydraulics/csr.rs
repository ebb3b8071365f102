//! Adjacency lists in compressed sparse row (CSR) form.

#[derive(Debug, Clone, Default)]
pub(super) struct CsrAdjacency {
    /// The position in `indices` at which each row starts, and then the number of entries.
    pub offsets: Vec<u32>,
    pub indices: Vec<u32>,
}

impl CsrAdjacency {
    /// Sorts `(row, index)` pairs into rows, keeping their order within each row.
    pub fn new(rows: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut offsets = vec![0u32; rows + 2];
        pairs.clone().for_each(|(row, _)| offsets[row as usize + 2] += 1);
        for row in 2..offsets.len() {
            offsets[row] += offsets[row - 1];
        }
        let mut indices = vec![0; offsets[rows + 1] as usize];
        pairs.for_each(|(row, index)| {
            let next = &mut offsets[row as usize + 1];
            indices[*next as usize] = index;
            *next += 1;
        });
        offsets.pop();
        Self { offsets, indices }
    }

    pub fn row(&self, row: usize) -> &[u32] {
        &self.indices[self.offsets[row] as usize..self.offsets[row + 1] as usize]
    }
}
