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
const SHORT: usize = 4;
/// Columns are reordered only within windows of this many, which stay in the cache.
const WINDOW: usize = 4096;

#[derive(Debug, Clone)]
pub(super) struct Replay {
    /// For each column, and each pair of its entries, the entry that joins that pair's slots.
    targets: Vec<u32>,
    /// Stretches of columns of one short length, or of any others, which have length 0 here.
    runs: Vec<(usize, Range<usize>)>,
}

fn run_length(column: &[u32]) -> usize {
    if column.len() <= SHORT { column.len() } else { 0 }
}

/// The new place of each column, in an order with the same fill in which columns of one length
/// that do not wait for each other stand together.
pub(super) fn schedule(pattern: &Groups) -> Vec<u32> {
    let size = pattern.starts.len() - 1;
    let mut waits = vec![0u32; size];
    for column in 0..size {
        if let Some(&parent) = pattern.of(column).first().filter(|&&parent| parent as usize / WINDOW == column / WINDOW)
        {
            waits[parent as usize] = waits[parent as usize].max(waits[column] + 1);
        }
    }
    let mut order: Vec<(u32, u32)> =
        (0..size).map(|column| (waits[column] * 8 + run_length(pattern.of(column)) as u32, column as u32)).collect();
    order.chunks_mut(WINDOW).for_each(<[_]>::sort_unstable);
    let mut places = waits;
    order.iter().zip(0..).for_each(|(&(_, column), place)| places[column as usize] = place);
    places
}

/// What elimination reads and changes.
struct Elimination<'a> {
    pattern: &'a Groups,
    targets: &'a [u32],
    weights: &'a mut [[f64; 2]],
    ground: &'a mut [f64],
    values: &'a mut [f64],
}

/// Calls a method with a run's length as a constant.
macro_rules! for_length {
    ($length:expr, $system:ident.$method:ident($columns:expr)) => {
        match $length {
            1 => $system.$method::<1>($columns),
            2 => $system.$method::<2>($columns),
            3 => $system.$method::<3>($columns),
            4 => $system.$method::<4>($columns),
            _ => $system.$method::<0>($columns),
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
        let mut targets = Vec::with_capacity(Self::updates_for(pattern));
        let mut runs: Vec<(usize, Range<usize>)> = Vec::new();
        for column in 0..pattern.starts.len() - 1 {
            let mut rows = pattern.of(column);
            match runs.last_mut() {
                Some((length, columns)) if *length == run_length(rows) => columns.end += 1,
                _ => runs.push((run_length(rows), column..column + 1)),
            }
            while let [first, later @ ..] = rows {
                let (start, theirs) = (pattern.starts[*first as usize], pattern.of(*first as usize));
                if theirs.len() == later.len() {
                    targets.extend(start..start + later.len() as u32);
                } else {
                    let mut entries = (start..).zip(theirs);
                    targets.extend(later.iter().filter_map(|row| Some(entries.find(|(_, other)| *other == row)?.0)));
                }
                rows = later;
            }
        }
        Self { targets, runs }
    }

    pub fn solve(
        &self,
        pattern: &Groups,
        weights: &mut [[f64; 2]],
        ground: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Singular> {
        let mut system = Elimination { pattern, targets: &self.targets, weights, ground, values };
        for (length, columns) in &self.runs {
            for_length!(length, system.eliminate(columns.clone()))?;
        }
        for (length, columns) in self.runs.iter().rev() {
            for_length!(length, system.substitute(columns.clone()));
        }
        Ok(())
    }
}

impl Elimination<'_> {
    /// The first entry of a column and how many it has, which is `N` unless that is 0.
    #[inline(always)]
    fn span<const N: usize>(&self, slot: usize) -> (usize, usize) {
        let start = self.pattern.starts[slot] as usize;
        (start, if N > 0 { N } else { self.pattern.starts[slot + 1] as usize - start })
    }

    #[inline(always)]
    fn eliminate<const N: usize>(&mut self, slots: Range<usize>) -> Result<(), Singular> {
        for slot in slots {
            let (start, length) = self.span::<N>(slot);
            let (done, later) = self.weights.split_at_mut(start + length);
            let (column, rows) = (&mut done[start..][..length], &self.pattern.members[start..][..length]);
            let grounded = self.ground[slot];
            let pivot = column.iter().fold(grounded, |sum, [outward, _]| sum + outward);
            if pivot <= 0.0 {
                return Err(Singular);
            }
            let inverse = 1.0 / pivot;
            let value = self.values[slot] * inverse;
            self.values[slot] = value;
            let mut targets;
            (targets, self.targets) = self.targets.split_at(length * length.saturating_sub(1) / 2);
            for index in 0..length {
                let ([outward, inward], row) = (column[index], rows[index] as usize);
                let (share_out, share_in) = (outward * inverse, inward * inverse);
                column[index][1] = share_in;
                self.values[row] += outward * value;
                self.ground[row] += share_in * grounded;
                // What went through this slot now goes straight between each pair of its neighbours.
                let (others, these) = (&column[index + 1..], &targets[..length - index - 1]);
                for (&target, [other_outward, other_inward]) in these.iter().zip(others) {
                    let joined = &mut later[target as usize - (start + length)];
                    *joined = [joined[0] + share_in * other_outward, joined[1] + share_out * other_inward];
                }
                targets = &targets[these.len()..];
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn substitute<const N: usize>(&mut self, slots: Range<usize>) {
        for slot in slots.rev() {
            let (start, length) = self.span::<N>(slot);
            let entries = self.pattern.members[start..][..length].iter().zip(&self.weights[start..][..length]);
            self.values[slot] =
                entries.fold(self.values[slot], |sum, (&row, [_, share])| sum + share * self.values[row as usize]);
        }
    }
}
