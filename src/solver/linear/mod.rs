//! The linear system of one Newton step.
//!
//! Raising unknown *i* by one sends `weight(i → j)` of flow to each neighbour *j* and `ground[i]`
//! out of the system. The step is the set of rises that carries away each slot's excess flow.
//! Weights are not symmetric, because a slot whose head is held sends nothing along its pipes.

mod general;
mod replay;

use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};

use super::groups::Groups;
use crate::{Error, Result};
use general::General;
use replay::Replay;

/// With more updates than this to an entry of the factor, dense blocks beat a list of updates.
const MAX_UPDATES_PER_ENTRY: usize = 32;

#[derive(Debug, Clone)]
pub(super) struct LinearSystem {
    /// Each slot's later neighbours, in rising order.
    pattern: Groups,
    /// For each entry of the pattern, the weight towards the later slot and the weight back.
    /// A spare last entry takes the weights from a slot to itself.
    pub weights: Vec<[f64; 2]>,
    pub ground: Vec<f64>,
    /// The excess flows, which `solve` replaces with the rises.
    pub values: Vec<f64>,
    method: Method,
}

#[derive(Debug, Clone)]
enum Method {
    Replay(Replay),
    General(Box<General>),
}

/// The system had no solution.
#[derive(Debug)]
pub(super) struct Singular;

/// Each vertex's later neighbours, in rising order and once each.
fn later_neighbours(size: usize, pairs: impl Iterator<Item = [u32; 2]> + Clone) -> Groups {
    let mut groups = Groups::new(size, pairs.filter(|[a, b]| a != b).map(|[a, b]| (a.min(b), a.max(b))));
    let mut kept = 0;
    for vertex in 0..size {
        let listed = groups.starts[vertex] as usize..groups.starts[vertex + 1] as usize;
        groups.members[listed.clone()].sort_unstable();
        groups.starts[vertex] = kept as u32;
        for at in listed {
            if kept == groups.starts[vertex] as usize || groups.members[kept - 1] != groups.members[at] {
                groups.members[kept] = groups.members[at];
                kept += 1;
            }
        }
    }
    groups.starts[size] = kept as u32;
    groups.members.truncate(kept);
    groups
}

fn as_matrix(pattern: &Groups) -> SymbolicSparseColMatRef<'_, u32> {
    let size = pattern.starts.len() - 1;
    SymbolicSparseColMatRef::new_checked(size, size, &pattern.starts, None, &pattern.members)
}

fn too_large(_: faer::sparse::FaerError) -> Error {
    Error::input("the network is too large or too densely looped to factorise in the memory available")
}

impl LinearSystem {
    /// Orders the vertices to keep the factor sparse. Returns the system and each vertex's slot.
    pub fn new(size: usize, edges: &[[u32; 2]]) -> Result<(Self, Vec<u32>)> {
        Self::with_limit(size, edges, MAX_UPDATES_PER_ENTRY)
    }

    fn with_limit(size: usize, edges: &[[u32; 2]], max_updates_per_entry: usize) -> Result<(Self, Vec<u32>)> {
        let graph = later_neighbours(size, edges.iter().copied());
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SIMPLICIAL,
            ..Default::default()
        };
        let symbolic =
            factorize_symbolic_cholesky(as_matrix(&graph), faer::Side::Lower, SymmetricOrdering::Amd, parameters)
                .map_err(too_large)?;
        let mut slots: Vec<u32> =
            symbolic.perm().map_or_else(|| (0..size as u32).collect(), |order| order.arrays().1.to_vec());

        let filled = match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => Some(without_diagonal(factor.col_ptr(), factor.row_idx())),
            SymbolicCholeskyRaw::Supernodal(_) => None,
        };
        let (pattern, method) = match filled {
            Some(filled) if Replay::updates_for(&filled) <= max_updates_per_entry * filled.members.len() => {
                let places = replay::schedule(&filled);
                slots.iter_mut().for_each(|slot| *slot = places[*slot as usize]);
                let filled = relabelled(&filled, &places);
                let replay = Replay::new(&filled);
                (filled, Method::Replay(replay))
            }
            _ => {
                let pattern = later_neighbours(size, edges.iter().map(|edge| edge.map(|end| slots[end as usize])));
                let general = General::new(&pattern).map_err(too_large)?;
                (pattern, Method::General(Box::new(general)))
            }
        };
        let weights = vec![[0.0; 2]; pattern.members.len() + 1];
        Ok((Self { pattern, weights, ground: vec![0.0; size], values: vec![0.0; size], method }, slots))
    }

    /// Where the weight from one slot to its neighbour is in the flattened `weights`.
    /// The weight back is at that index XOR 1.
    pub fn weight_index(&self, from: u32, to: u32) -> u32 {
        let earlier = from.min(to) as usize;
        let entry = match self.pattern.of(earlier).binary_search(&from.max(to)) {
            Ok(position) => self.pattern.starts[earlier] as usize + position,
            Err(_) => self.pattern.members.len(),
        };
        2 * entry as u32 + u32::from(from > to)
    }

    pub fn clear(&mut self) {
        self.weights.fill([0.0; 2]);
        self.ground.fill(0.0);
    }

    /// Solves in place, using up the weights and grounds.
    pub fn solve(&mut self) -> Result<(), Singular> {
        match &mut self.method {
            Method::Replay(replay) => {
                replay.solve(&self.pattern, &mut self.weights, &mut self.ground, &mut self.values)
            }
            Method::General(general) => general.solve(&self.pattern, &self.weights, &self.ground, &mut self.values),
        }
    }
}

/// The pattern with each slot moved to its place. A column's rows keep their order, since each
/// of them must still be eliminated before the next.
fn relabelled(pattern: &Groups, places: &[u32]) -> Groups {
    let entries = places
        .iter()
        .enumerate()
        .flat_map(|(column, &place)| pattern.of(column).iter().map(move |&row| (place, places[row as usize])));
    Groups::new(places.len(), entries)
}

/// The pattern of a factor whose columns each start with their diagonal entry.
fn without_diagonal(starts: &[u32], rows: &[u32]) -> Groups {
    let mut members = Vec::with_capacity(rows.len() + 1 - starts.len());
    for column in starts.windows(2) {
        members.extend_from_slice(&rows[column[0] as usize + 1..column[1] as usize]);
    }
    Groups { starts: starts.iter().zip(0..).map(|(start, column)| start - column).collect(), members }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Solves a grid in which the `held` vertices send nothing along their edges, and each of
    /// `pinned` sends only to the next vertex. Returns the rises in the order of the vertices.
    fn solve_grid(max_updates_per_entry: usize, held: &[u32], pinned: &[u32]) -> Vec<f64> {
        const SIDE: u32 = 24;
        let across = (0..SIDE * SIDE).filter(|at| at % SIDE != 0).map(|at| [at - 1, at]);
        let edges: Vec<_> =
            across.chain((SIDE..SIDE * SIDE).map(|at| [at, at - SIDE])).chain([[5, 6], [7, 7]]).collect();
        let (mut system, slots) =
            LinearSystem::with_limit((SIDE * SIDE) as usize, &edges, max_updates_per_entry).unwrap();
        assert_eq!(matches!(system.method, Method::Replay(_)), max_updates_per_entry > 0);
        let send = |system: &mut LinearSystem, from: u32, to: u32, weight: f64| {
            let index = system.weight_index(slots[from as usize], slots[to as usize]);
            system.weights.as_flattened_mut()[index as usize] += weight;
        };
        for (&[a, b], number) in edges.iter().zip(0..) {
            for (from, to) in [(a, b), (b, a)] {
                if !held.contains(&from) && !pinned.contains(&from) {
                    send(&mut system, from, to, 10f64.powi(number * 7 % 5 - 2));
                }
            }
        }
        pinned.iter().for_each(|&vertex| send(&mut system, vertex, vertex + 1, 1.0));
        held.iter().for_each(|&vertex| system.ground[slots[vertex as usize] as usize] = 1.0);
        for (vertex, &slot) in slots.iter().enumerate() {
            system.values[slot as usize] = (vertex as f64).sin();
        }
        system.solve().unwrap();
        slots.iter().map(|&slot| system.values[slot as usize]).collect()
    }

    #[test]
    fn replayed_updates_agree_with_faer() {
        for pinned in [&[][..], &[30, 77]] {
            let [replayed, general] = [usize::MAX >> 32, 0].map(|limit| solve_grid(limit, &[0, 1, 100], pinned));
            for (ours, theirs) in replayed.iter().zip(&general) {
                assert!((ours - theirs).abs() < 1e-8 * (1.0 + theirs.abs()), "{ours} against {theirs}");
            }
        }
    }

    #[test]
    fn a_system_with_no_ground_is_singular() {
        let (mut system, _) = LinearSystem::new(2, &[[0, 1]]).unwrap();
        system.weights[0] = [1.0, 1.0];
        assert!(system.solve().is_err());
    }
}
