//! The linear system of one Newton step: the Jacobian after the flow corrections have been eliminated.
//!
//! A unit increase in unknown i sends the flow g(i → j) to each neighbour j, and the flow s(i) out of the network.
//! With those conductances g, diagonal terms s and continuity residuals b, the corrections x solve
//!
//! ```text
//! (s(i) + Σⱼ g(i → j))·x(i) − Σⱼ g(j → i)·x(j) = b(i)
//! ```
//!
//! The matrix is a column diagonally dominant M-matrix, so it needs no pivoting. It is not symmetric, because the
//! unknown at a node with a fixed head is a flow, which sends nothing along the node's pipes.

mod faer_fallback;
mod static_lu;

use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};

use super::csr::CsrAdjacency;
use crate::{Error, Result};
use faer_fallback::FaerFallback;
use static_lu::StaticLu;

/// With more updates than this to an entry of the factor, faer's dense kernels are faster than the static-pattern LU.
const MAX_UPDATES_PER_ENTRY: usize = 32;

#[derive(Debug, Clone)]
pub struct LinearSystem {
    /// Each node's later neighbours, in rising order.
    pattern: CsrAdjacency,
    /// For each entry of the pattern, the conductance towards the later node and the conductance back.
    /// A spare last entry takes the conductances from a node to itself.
    pub conductances: Vec<[f64; 2]>,
    pub diagonal_terms: Vec<f64>,
    /// The right-hand side b, which `solve` replaces with the corrections x.
    pub values: Vec<f64>,
    method: Method,
}

#[derive(Debug, Clone)]
enum Method {
    StaticLu(StaticLu),
    FaerFallback(Box<FaerFallback>),
}

/// The system had no solution.
#[derive(Debug)]
pub struct Singular;

/// Each vertex's later neighbours, in rising order and once each.
fn later_neighbours(size: usize, pairs: impl Iterator<Item = [u32; 2]> + Clone) -> CsrAdjacency {
    let mut adjacency = CsrAdjacency::new(size, pairs.filter(|[a, b]| a != b).map(|[a, b]| (a.min(b), a.max(b))));
    let mut kept = 0;
    for vertex in 0..size {
        let listed = adjacency.offsets[vertex] as usize..adjacency.offsets[vertex + 1] as usize;
        adjacency.indices[listed.clone()].sort_unstable();
        adjacency.offsets[vertex] = kept as u32;
        for at in listed {
            if kept == adjacency.offsets[vertex] as usize || adjacency.indices[kept - 1] != adjacency.indices[at] {
                adjacency.indices[kept] = adjacency.indices[at];
                kept += 1;
            }
        }
    }
    adjacency.offsets[size] = kept as u32;
    adjacency.indices.truncate(kept);
    adjacency
}

fn as_matrix(pattern: &CsrAdjacency) -> SymbolicSparseColMatRef<'_, u32> {
    let size = pattern.offsets.len() - 1;
    SymbolicSparseColMatRef::new_checked(size, size, &pattern.offsets, None, &pattern.indices)
}

fn too_large(_: faer::sparse::FaerError) -> Error {
    Error::input("the network is too large or too densely looped to factorise in the memory available")
}

impl LinearSystem {
    /// Orders the vertices by approximate minimum degree, to keep the factor sparse.
    /// Returns the system and each vertex's position in the elimination order.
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
        let mut nodes: Vec<u32> =
            symbolic.perm().map_or_else(|| (0..size as u32).collect(), |order| order.arrays().1.to_vec());

        let filled = match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => Some(without_diagonal(factor.col_ptr(), factor.row_idx())),
            SymbolicCholeskyRaw::Supernodal(_) => None,
        };
        let (pattern, method) = match filled {
            Some(filled) if StaticLu::updates_for(&filled) <= max_updates_per_entry * filled.indices.len() => {
                let places = static_lu::schedule(&filled);
                nodes.iter_mut().for_each(|node| *node = places[*node as usize]);
                let filled = relabelled(&filled, &places);
                let static_lu = StaticLu::new(&filled);
                (filled, Method::StaticLu(static_lu))
            }
            _ => {
                let pattern = later_neighbours(size, edges.iter().map(|edge| edge.map(|end| nodes[end as usize])));
                let fallback = FaerFallback::new(&pattern).map_err(too_large)?;
                (pattern, Method::FaerFallback(Box::new(fallback)))
            }
        };
        let conductances = vec![[0.0; 2]; pattern.indices.len() + 1];
        Ok((Self { pattern, conductances, diagonal_terms: vec![0.0; size], values: vec![0.0; size], method }, nodes))
    }

    /// Where the conductance from one node to its neighbour is in the flattened `conductances`.
    /// The conductance back is at that index XOR 1.
    pub fn conductance_index(&self, from: u32, to: u32) -> u32 {
        let earlier = from.min(to) as usize;
        let entry = match self.pattern.row(earlier).binary_search(&from.max(to)) {
            Ok(position) => self.pattern.offsets[earlier] as usize + position,
            Err(_) => self.pattern.indices.len(),
        };
        2 * entry as u32 + u32::from(from > to)
    }

    pub fn clear(&mut self) {
        self.conductances.fill([0.0; 2]);
        self.diagonal_terms.fill(0.0);
    }

    /// Solves in place. The factors overwrite the conductances and the diagonal terms.
    pub fn solve(&mut self) -> Result<(), Singular> {
        match &mut self.method {
            Method::StaticLu(static_lu) => {
                static_lu.solve(&self.pattern, &mut self.conductances, &mut self.diagonal_terms, &mut self.values)
            }
            Method::FaerFallback(fallback) => {
                fallback.solve(&self.pattern, &self.conductances, &self.diagonal_terms, &mut self.values)
            }
        }
    }
}

/// The pattern with each node moved to its place. A column's rows keep their order, since each
/// of them must still be eliminated before the next.
fn relabelled(pattern: &CsrAdjacency, places: &[u32]) -> CsrAdjacency {
    let entries = places
        .iter()
        .enumerate()
        .flat_map(|(column, &place)| pattern.row(column).iter().map(move |&row| (place, places[row as usize])));
    CsrAdjacency::new(places.len(), entries)
}

/// The pattern of a factor whose columns each start with their diagonal entry.
fn without_diagonal(offsets: &[u32], rows: &[u32]) -> CsrAdjacency {
    let mut indices = Vec::with_capacity(rows.len() + 1 - offsets.len());
    for column in offsets.windows(2) {
        indices.extend_from_slice(&rows[column[0] as usize + 1..column[1] as usize]);
    }
    CsrAdjacency { offsets: offsets.iter().zip(0..).map(|(start, column)| start - column).collect(), indices }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Solves a grid in which the `held` vertices send nothing along their edges, and each of
    /// `pinned` sends only to the next vertex. Returns the corrections in the order of the vertices.
    fn solve_grid(max_updates_per_entry: usize, held: &[u32], pinned: &[u32]) -> Vec<f64> {
        const SIDE: u32 = 24;
        let across = (0..SIDE * SIDE).filter(|at| at % SIDE != 0).map(|at| [at - 1, at]);
        let edges: Vec<_> =
            across.chain((SIDE..SIDE * SIDE).map(|at| [at, at - SIDE])).chain([[5, 6], [7, 7]]).collect();
        let (mut system, nodes) =
            LinearSystem::with_limit((SIDE * SIDE) as usize, &edges, max_updates_per_entry).unwrap();
        assert_eq!(matches!(system.method, Method::StaticLu(_)), max_updates_per_entry > 0);
        let send = |system: &mut LinearSystem, from: u32, to: u32, conductance: f64| {
            let index = system.conductance_index(nodes[from as usize], nodes[to as usize]);
            system.conductances.as_flattened_mut()[index as usize] += conductance;
        };
        for (&[a, b], number) in edges.iter().zip(0..) {
            for (from, to) in [(a, b), (b, a)] {
                if !held.contains(&from) && !pinned.contains(&from) {
                    send(&mut system, from, to, 10f64.powi(number * 7 % 5 - 2));
                }
            }
        }
        pinned.iter().for_each(|&vertex| send(&mut system, vertex, vertex + 1, 1.0));
        held.iter().for_each(|&vertex| system.diagonal_terms[nodes[vertex as usize] as usize] = 1.0);
        for (vertex, &node) in nodes.iter().enumerate() {
            system.values[node as usize] = (vertex as f64).sin();
        }
        system.solve().unwrap();
        nodes.iter().map(|&node| system.values[node as usize]).collect()
    }

    #[test]
    fn the_static_lu_agrees_with_faer() {
        for pinned in [&[][..], &[30, 77]] {
            let [static_lu, fallback] = [usize::MAX >> 32, 0].map(|limit| solve_grid(limit, &[0, 1, 100], pinned));
            for (ours, theirs) in static_lu.iter().zip(&fallback) {
                assert!((ours - theirs).abs() < 1e-8 * (1.0 + theirs.abs()), "{ours} against {theirs}");
            }
        }
    }

    #[test]
    fn a_system_with_no_diagonal_term_is_singular() {
        let (mut system, _) = LinearSystem::new(2, &[[0, 1]]).unwrap();
        system.conductances[0] = [1.0, 1.0];
        assert!(system.solve().is_err());
    }
}
