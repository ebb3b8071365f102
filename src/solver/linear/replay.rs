//! Gaussian elimination from a list of updates that is worked out once.
//!
//! A water network's factor has three or four entries to a column, so a general routine spends
//! most of its time finding them. Each pivot is formed as the sum of what its slot sends out
//! (Grassmann, Taksar and Heyman, 1985). Nothing is subtracted, so no digits are lost however
//! unequal the weights are.

use super::Singular;
use crate::solver::groups::Groups;

#[derive(Debug, Clone)]
pub(super) struct Replay {
    /// For each column, and each pair of its entries, the entry that joins that pair's slots.
    targets: Vec<u32>,
}

impl Replay {
    pub fn updates_for(pattern: &Groups) -> usize {
        pattern
            .starts
            .windows(2)
            .map(|ends| (ends[1] - ends[0]) as usize)
            .map(|count| count * count.saturating_sub(1) / 2)
            .sum()
    }

    /// `pattern` must already hold the fill.
    pub fn new(pattern: &Groups) -> Self {
        let mut targets = Vec::with_capacity(Self::updates_for(pattern));
        for column in 0..pattern.starts.len() - 1 {
            let mut rows = pattern.of(column);
            while let [first, later @ ..] = rows {
                let mut entry = pattern.starts[*first as usize];
                for &second in later {
                    while pattern.members[entry as usize] != second {
                        entry += 1;
                    }
                    targets.push(entry);
                }
                rows = later;
            }
        }
        Self { targets }
    }

    pub fn solve(
        &self,
        pattern: &Groups,
        weights: &mut [[f64; 2]],
        ground: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Singular> {
        let mut targets = self.targets.as_slice();
        for (slot, ends) in pattern.starts.windows(2).enumerate() {
            let (start, end) = (ends[0] as usize, ends[1] as usize);
            let (done, later) = weights.split_at_mut(end);
            let column = &mut done[start..];
            let pivot = column.iter().fold(ground[slot], |sum, [outward, _]| sum + outward);
            if pivot <= 0.0 {
                return Err(Singular);
            }
            let inverse = 1.0 / pivot;
            let (value, grounded) = (values[slot] * inverse, ground[slot]);
            values[slot] = value;
            for (index, &row) in pattern.members[start..end].iter().enumerate() {
                let [outward, inward] = column[index];
                let (share_out, share_in) = (outward * inverse, inward * inverse);
                column[index][1] = share_in;
                values[row as usize] += outward * value;
                ground[row as usize] += share_in * grounded;
                // What went through this slot now goes straight between each pair of its neighbours.
                let others = &column[index + 1..];
                let (these, rest) = targets.split_at(others.len());
                for (&target, [other_outward, other_inward]) in these.iter().zip(others) {
                    let joined = &mut later[target as usize - end];
                    joined[0] += share_in * other_outward;
                    joined[1] += share_out * other_inward;
                }
                targets = rest;
            }
        }
        for (slot, ends) in pattern.starts.windows(2).enumerate().rev() {
            let column = ends[0] as usize..ends[1] as usize;
            let entries = pattern.members[column.clone()].iter().zip(&weights[column]);
            values[slot] = entries.fold(values[slot], |sum, (&row, [_, share])| sum + share * values[row as usize]);
        }
        Ok(())
    }
}
