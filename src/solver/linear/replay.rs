//! Gaussian elimination from a list of updates that is worked out once.
//!
//! A water network's factor has three or four entries to a column, so a general routine spends
//! most of its time finding them. Each pivot is formed as the sum of what its slot sends out
//! (Grassmann, Taksar and Heyman, 1985). Nothing is subtracted, so no digits are lost however
//! unequal the weights are.

use std::ops::Range;

use super::Singular;
use crate::solver::groups::Groups;

/// Columns of up to this many entries have code of their own, with no inner loops.
const SHORT: usize = 10;
/// Stands for the length of any other column.
const LONG: usize = 0;
/// Columns are reordered only within windows of this many, which stay in the cache.
const WINDOW: usize = 4096;

#[derive(Debug, Clone)]
pub(super) struct Replay {
    /// Stretches of columns of one short length, and blocks of long ones. In a block each column's
    /// rows are the next column and that one's rows, so all share the last one's targets.
    runs: Vec<(usize, Range<usize>)>,
    /// For each pair of a column's entries, the entry that joins that pair's slots.
    targets: Vec<u32>,
    /// A block's updates to one row, summed before they are scattered.
    sums: Vec<[f64; 2]>,
}

fn run_length(rows: &[u32]) -> usize {
    if rows.len() <= SHORT { rows.len() } else { LONG }
}

/// Whether a column and the next can be in one block.
fn nests(pattern: &Groups, column: usize) -> bool {
    matches!(pattern.of(column), [next, rest @ ..] if *next as usize == column + 1 && rest.len() > SHORT && rest.len() == pattern.of(column + 1).len())
}

/// The new place of each column, in an order with the same fill in which blocks stay whole, and
/// columns of one length that do not wait for each other stand together.
pub(super) fn schedule(pattern: &Groups) -> Vec<u32> {
    let size = pattern.starts.len() - 1;
    let mut waits = vec![0u32; size];
    for column in 0..size {
        let parent = pattern.of(column).first().map(|&parent| parent as usize);
        if let Some(parent) = parent.filter(|parent| parent / WINDOW == column / WINDOW) {
            waits[parent] = waits[parent].max(waits[column] + u32::from(!nests(pattern, column)));
        }
    }
    let key =
        |column: usize| (waits[column] * (SHORT as u32 + 1) + run_length(pattern.of(column)) as u32, column as u32);
    let mut order: Vec<(u32, u32)> = (0..size).map(key).collect();
    order.chunks_mut(WINDOW).for_each(<[_]>::sort_unstable);
    let mut places = waits;
    order.iter().zip(0..).for_each(|(&(_, column), place)| places[column as usize] = place);
    places
}

/// Calls a method with a short length as its constant, or else does `$long`.
macro_rules! by_length {
    ($length:expr, $system:ident.$method:ident($slots:expr), $long:expr) => {
        by_length!($length, $system.$method($slots), $long, 1 2 3 4 5 6 7 8 9 10)
    };
    ($length:expr, $system:ident.$method:ident($slots:expr), $long:expr, $($short:literal)*) => {
        match $length {
            $($short => $system.$method::<$short>($slots),)*
            _ => $long,
        }
    };
}

impl Replay {
    pub fn updates_for(pattern: &Groups) -> usize {
        let lengths = pattern.starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize);
        lengths.map(|length| length * length.saturating_sub(1) / 2).sum()
    }

    /// `pattern` must already hold the fill.
    pub fn new(pattern: &Groups) -> Self {
        let (mut runs, mut targets, mut longest): (Vec<(usize, Range<usize>)>, _, _) = (Vec::new(), Vec::new(), 0);
        for column in 0..pattern.starts.len() - 1 {
            let mut rows = pattern.of(column);
            match runs.last_mut() {
                Some((LONG, columns)) if nests(pattern, column - 1) => columns.end += 1,
                Some((length @ 1.., columns)) if *length == run_length(rows) => columns.end += 1,
                _ => runs.push((run_length(rows), column..column + 1)),
            }
            if nests(pattern, column) {
                continue;
            }
            longest = longest.max(rows.len());
            while let [first, later @ ..] = rows {
                let mut entries = (pattern.starts[*first as usize]..).zip(pattern.of(*first as usize));
                targets.extend(later.iter().filter_map(|row| Some(entries.find(|(_, other)| *other == row)?.0)));
                rows = later;
            }
        }
        Self { runs, targets, sums: vec![[0.0; 2]; longest] }
    }

    pub fn solve(
        &mut self,
        pattern: &Groups,
        weights: &mut [[f64; 2]],
        ground: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Singular> {
        let mut system = Elimination { pattern, targets: &self.targets, weights, ground, values };
        for (length, slots) in self.runs.iter().cloned() {
            by_length!(length, system.eliminate(slots), system.eliminate_block(slots, &mut self.sums))?;
        }
        for (length, slots) in self.runs.iter().rev().cloned() {
            by_length!(length, system.substitute(slots), system.substitute::<LONG>(slots));
        }
        Ok(())
    }
}

/// What elimination reads and changes.
struct Elimination<'a> {
    pattern: &'a Groups,
    targets: &'a [u32],
    weights: &'a mut [[f64; 2]],
    ground: &'a mut [f64],
    values: &'a mut [f64],
}

/// What went through an eliminated slot now goes straight between two of its neighbours.
#[inline(always)]
fn join(joined: &mut [f64; 2], first: [f64; 2], second: [f64; 2]) {
    *joined = [joined[0] + first[1] * second[0], joined[1] + first[0] * second[1]];
}

impl<'a> Elimination<'a> {
    /// A column's entries, of which there are `N` unless that is `LONG`.
    #[inline(always)]
    fn entries<const N: usize>(&self, slot: usize) -> Range<usize> {
        let start = self.pattern.starts[slot] as usize;
        start..if N == LONG { self.pattern.starts[slot + 1] as usize } else { start + N }
    }

    #[inline(always)]
    fn next_targets(&mut self, count: usize) -> &'a [u32] {
        let these;
        (these, self.targets) = self.targets.split_at(count);
        these
    }

    /// Passes a slot's excess and its way to the ground on to its neighbours, and turns each
    /// weight toward it into a share of its pivot.
    #[inline(always)]
    fn pivot(&mut self, slot: usize, entries: Range<usize>) -> Result<(), Singular> {
        let (column, grounded) = (&mut self.weights[entries.clone()], self.ground[slot]);
        let pivot = column.iter().fold(grounded, |sum, [outward, _]| sum + outward);
        if pivot <= 0.0 {
            return Err(Singular);
        }
        let inverse = 1.0 / pivot;
        let value = self.values[slot] * inverse;
        self.values[slot] = value;
        for (entry, &row) in column.iter_mut().zip(&self.pattern.members[entries]) {
            *entry = [entry[0], entry[1] * inverse];
            self.values[row as usize] += entry[0] * value;
            self.ground[row as usize] += entry[1] * grounded;
        }
        Ok(())
    }

    fn eliminate<const N: usize>(&mut self, slots: Range<usize>) -> Result<(), Singular> {
        for slot in slots {
            let entries = self.entries::<N>(slot);
            self.pivot(slot, entries.clone())?;
            let column: [[f64; 2]; N] = std::array::from_fn(|index| self.weights[entries.start + index]);
            let (targets, mut pair) = (self.next_targets(N * (N - 1) / 2), 0);
            for first in 0..N {
                for second in first + 1..N {
                    join(&mut self.weights[targets[pair] as usize], column[first], column[second]);
                    pair += 1;
                }
            }
        }
        Ok(())
    }

    fn eliminate_block(&mut self, slots: Range<usize>, sums: &mut [[f64; 2]]) -> Result<(), Singular> {
        for slot in slots.clone() {
            let entries = self.entries::<LONG>(slot);
            self.pivot(slot, entries.clone())?;
            // The block's later columns follow this one in memory, and match the rest of it entry for entry.
            let (done, later) = self.weights.split_at_mut(entries.end);
            let (column, mut start) = (&done[entries], 0);
            for first in 0..slots.end - slot - 1 {
                let others = &column[first + 1..];
                later[start..].iter_mut().zip(others).for_each(|(joined, &second)| join(joined, column[first], second));
                start += others.len();
            }
        }
        // Every column ends with the rows outside the block.
        for count in (1..self.entries::<LONG>(slots.end - 1).len()).rev() {
            let sums = &mut sums[..count];
            sums.fill([0.0; 2]);
            for &end in &self.pattern.starts[slots.start + 1..=slots.end] {
                let (first, others) = (self.weights[end as usize - count - 1], &self.weights[end as usize - count..]);
                sums.iter_mut().zip(others).for_each(|(sum, &second)| join(sum, first, second));
            }
            for (&target, sum) in self.next_targets(count).iter().zip(&*sums) {
                let joined = &mut self.weights[target as usize];
                *joined = [joined[0] + sum[0], joined[1] + sum[1]];
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn substitute<const N: usize>(&mut self, slots: Range<usize>) {
        for slot in slots.rev() {
            let entries = self.entries::<N>(slot);
            let terms = self.pattern.members[entries.clone()].iter().zip(&self.weights[entries]);
            self.values[slot] =
                terms.fold(self.values[slot], |sum, (&row, [_, share])| sum + share * self.values[row as usize]);
        }
    }
}
