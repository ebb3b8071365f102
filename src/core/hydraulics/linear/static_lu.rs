//! Sparse LU factorisation on a static pattern, with every update's position computed in advance.
//!
//! A water network's factor has three or four entries in a column, so a general routine spends most of its time on
//! index work. Short columns use unrolled code, and long ones are grouped into supernodes. Each pivot is formed as
//! the sum of its node's diagonal term and outgoing conductances (Grassmann, Taksar and Heyman, 1985). Nothing is
//! subtracted, so no digits are lost however unequal the conductances are.

use std::cell::Cell;
use std::ops::Range;

use super::Singular;
use crate::hydraulics::csr::CsrAdjacency;
use crate::hydraulics::vector_ops::vectorised;

/// Columns of up to this many entries have code of their own, with no inner loops.
const SHORT: usize = 10;
/// Stands for the length of any other column.
const LONG: usize = 0;
/// Columns are reordered only within windows of this many, which stay in the cache.
const WINDOW: usize = 4096;

#[derive(Debug, Clone)]
pub(super) struct StaticLu {
    /// Runs of columns of one short length, and supernodes of long ones. In a supernode each column's
    /// rows are the next column and that one's rows, so all share the last one's targets.
    runs: Vec<(usize, Range<usize>)>,
    /// For each pair of a column's entries, the entry that joins that pair's nodes.
    targets: Vec<u32>,
    /// A supernode's updates to one row, summed before they are scattered.
    sums: Vec<[f64; 2]>,
}

fn run_length(rows: &[u32]) -> usize {
    if rows.len() <= SHORT { rows.len() } else { LONG }
}

/// Whether a column and the next can be in one supernode.
fn continues_supernode(pattern: &CsrAdjacency, column: usize) -> bool {
    let [next, rest @ ..] = pattern.row(column) else { return false };
    *next as usize == column + 1 && rest.len() > SHORT && rest.len() == pattern.row(column + 1).len()
}

/// The new place of each column, in an order with the same fill in which supernodes stay whole, and
/// columns of one length on one level of the elimination tree are adjacent.
pub(super) fn schedule(pattern: &CsrAdjacency) -> Vec<u32> {
    let size = pattern.offsets.len() - 1;
    let mut levels = vec![0u32; size];
    for column in 0..size {
        let parent = pattern.row(column).first().map(|&parent| parent as usize);
        if let Some(parent) = parent.filter(|parent| parent / WINDOW == column / WINDOW) {
            levels[parent] = levels[parent].max(levels[column] + u32::from(!continues_supernode(pattern, column)));
        }
    }
    let key =
        |column: usize| (levels[column] * (SHORT as u32 + 1) + run_length(pattern.row(column)) as u32, column as u32);
    let mut order: Vec<(u32, u32)> = (0..size).map(key).collect();
    order.chunks_mut(WINDOW).for_each(<[_]>::sort_unstable);
    let mut places = levels;
    order.iter().zip(0..).for_each(|(&(_, column), place)| places[column as usize] = place);
    places
}

/// Calls a method with a short length as its constant, or else does `$long`.
macro_rules! by_length {
    ($length:expr, $system:ident.$method:ident($nodes:expr), $long:expr) => {
        by_length!($length, $system.$method($nodes), $long, 1 2 3 4 5 6 7 8 9 10)
    };
    ($length:expr, $system:ident.$method:ident($nodes:expr), $long:expr, $($short:literal)*) => {
        match $length {
            $($short => $system.$method::<$short>($nodes),)*
            _ => $long,
        }
    };
}

impl StaticLu {
    pub fn updates_for(pattern: &CsrAdjacency) -> usize {
        let lengths = pattern.offsets.windows(2).map(|ends| (ends[1] - ends[0]) as usize);
        lengths.map(|length| length * length.saturating_sub(1) / 2).sum()
    }

    /// `pattern` must already hold the fill.
    pub fn new(pattern: &CsrAdjacency) -> Self {
        let (mut runs, mut targets, mut longest): (Vec<(usize, Range<usize>)>, _, _) = (Vec::new(), Vec::new(), 0);
        for column in 0..pattern.offsets.len() - 1 {
            let mut rows = pattern.row(column);
            match runs.last_mut() {
                Some((LONG, columns)) if continues_supernode(pattern, column - 1) => columns.end += 1,
                Some((length @ 1.., columns)) if *length == run_length(rows) => columns.end += 1,
                _ => runs.push((run_length(rows), column..column + 1)),
            }
            if continues_supernode(pattern, column) {
                continue;
            }
            longest = longest.max(rows.len());
            while let [first, later @ ..] = rows {
                let mut entries = (pattern.offsets[*first as usize]..).zip(pattern.row(*first as usize));
                targets.extend(later.iter().filter_map(|row| Some(entries.find(|(_, other)| *other == row)?.0)));
                rows = later;
            }
        }
        Self { runs, targets, sums: vec![[0.0; 2]; longest] }
    }

    pub fn solve(
        &mut self,
        pattern: &CsrAdjacency,
        conductances: &mut [[f64; 2]],
        diagonal_terms: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Singular> {
        let mut system = Elimination { pattern, targets: &self.targets, conductances, diagonal_terms, values };
        vectorised(
            #[inline(always)]
            || {
                for (length, nodes) in self.runs.iter().cloned() {
                    by_length!(length, system.eliminate(nodes), system.eliminate_supernode(nodes, &mut self.sums))?;
                }
                for (length, nodes) in self.runs.iter().rev().cloned() {
                    by_length!(length, system.substitute(nodes), system.substitute_long(nodes));
                }
                Ok(())
            },
        )
    }
}

/// What elimination reads and changes.
struct Elimination<'a> {
    pattern: &'a CsrAdjacency,
    targets: &'a [u32],
    conductances: &'a mut [[f64; 2]],
    diagonal_terms: &'a mut [f64],
    values: &'a mut [f64],
}

/// The Schur complement update: flow through an eliminated node now goes directly between two of its neighbours.
#[inline(always)]
fn join(joined: &mut [f64; 2], first: [f64; 2], second: [f64; 2]) {
    *joined = [joined[0] + first[1] * second[0], joined[1] + first[0] * second[1]];
}

/// Passes a node's right-hand side and diagonal term on to its neighbours, and turns each
/// conductance toward it into a share of its pivot.
#[inline(always)]
fn pivot(
    node: usize,
    (column, rows): (&mut [[f64; 2]], &[u32]),
    diagonal_terms: &mut [f64],
    values: &mut [f64],
) -> Result<(), Singular> {
    let diagonal_term = diagonal_terms[node];
    let pivot = column.iter().fold(diagonal_term, |sum, [outward, _]| sum + outward);
    if pivot <= 0.0 {
        return Err(Singular);
    }
    let inverse = 1.0 / pivot;
    let value = values[node] * inverse;
    values[node] = value;
    for (entry, &row) in column.iter_mut().zip(rows) {
        *entry = [entry[0], entry[1] * inverse];
        values[row as usize] += entry[0] * value;
    }
    // Most nodes have no way out of the network but through their neighbours.
    if diagonal_term != 0.0 {
        for (entry, &row) in column.iter().zip(rows) {
            diagonal_terms[row as usize] += entry[1] * diagonal_term;
        }
    }
    Ok(())
}

impl<'a> Elimination<'a> {
    /// The entries of some adjacent columns.
    #[inline(always)]
    fn entries(&self, nodes: Range<usize>) -> Range<usize> {
        self.pattern.offsets[nodes.start] as usize..self.pattern.offsets[nodes.end] as usize
    }

    #[inline(always)]
    fn next_targets(&mut self, count: usize) -> &'a [u32] {
        let these;
        (these, self.targets) = self.targets.split_at(count);
        these
    }

    #[inline(always)]
    fn eliminate<const N: usize>(&mut self, nodes: Range<usize>) -> Result<(), Singular> {
        let (entries, pairs) = (self.entries(nodes.clone()), N * (N - 1) / 2);
        let mut targets = self.next_targets(nodes.len() * pairs);
        let (conductances, values) = (Cell::from_mut(&mut *self.conductances).as_slice_of_cells(), &mut *self.values);
        let diagonal_terms = &mut self.diagonal_terms[..values.len()];
        let rows = self.pattern.indices[entries.clone()].as_chunks::<N>().0;
        for (node, (cells, rows)) in nodes.zip(conductances[entries].as_chunks::<N>().0.iter().zip(rows)) {
            let mut column = [[0.0; 2]; N];
            column.iter_mut().zip(cells).for_each(|(entry, cell)| *entry = cell.get());
            pivot(node, (&mut column, &{ *rows }), diagonal_terms, values)?;
            cells.iter().zip(&column).for_each(|(cell, &entry)| cell.set(entry));
            let (own, mut pair);
            ((own, targets), pair) = (targets.split_at(pairs), 0);
            for first in 0..N {
                for second in first + 1..N {
                    let cell = &conductances[own[pair] as usize];
                    let mut joined = cell.get();
                    join(&mut joined, column[first], column[second]);
                    cell.set(joined);
                    pair += 1;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn eliminate_supernode(&mut self, nodes: Range<usize>, sums: &mut [[f64; 2]]) -> Result<(), Singular> {
        for node in nodes.clone() {
            let entries = self.entries(node..node + 1);
            let column = (&mut self.conductances[entries.clone()], &self.pattern.indices[entries.clone()]);
            pivot(node, column, self.diagonal_terms, self.values)?;
            // The supernode's later columns follow this one in memory, and match the rest of it entry for entry.
            let (done, later) = self.conductances.split_at_mut(entries.end);
            let (column, mut start) = (&done[entries], 0);
            for first in 0..nodes.end - node - 1 {
                let others = &column[first + 1..];
                later[start..].iter_mut().zip(others).for_each(|(joined, &second)| join(joined, column[first], second));
                start += others.len();
            }
        }
        // Every column ends with the rows outside the supernode.
        for count in (1..self.entries(nodes.end - 1..nodes.end).len()).rev() {
            let sums = &mut sums[..count];
            sums.fill([0.0; 2]);
            for &end in &self.pattern.offsets[nodes.start + 1..=nodes.end] {
                let (first, others) =
                    (self.conductances[end as usize - count - 1], &self.conductances[end as usize - count..]);
                sums.iter_mut().zip(others).for_each(|(sum, &second)| join(sum, first, second));
            }
            for (&target, sum) in self.next_targets(count).iter().zip(&*sums) {
                let joined = &mut self.conductances[target as usize];
                *joined = [joined[0] + sum[0], joined[1] + sum[1]];
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn substitute<const N: usize>(&mut self, nodes: Range<usize>) {
        let entries = self.entries(nodes.clone());
        let rows = self.pattern.indices[entries.clone()].as_chunks::<N>().0;
        for (node, (column, rows)) in nodes.zip(self.conductances[entries].as_chunks::<N>().0.iter().zip(rows)).rev() {
            substitute(node, (column, rows), self.values);
        }
    }

    #[inline(always)]
    fn substitute_long(&mut self, nodes: Range<usize>) {
        for node in nodes.rev() {
            let entries = self.entries(node..node + 1);
            substitute(node, (&self.conductances[entries.clone()], &self.pattern.indices[entries]), self.values);
        }
    }
}

#[inline(always)]
fn substitute(node: usize, (column, rows): (&[[f64; 2]], &[u32]), values: &mut [f64]) {
    // The first row was solved last, so the sum waits for it last.
    let terms = column.iter().zip(rows).rev();
    values[node] = terms.fold(values[node], |sum, ([_, share], &row)| sum + share * values[row as usize]);
}
