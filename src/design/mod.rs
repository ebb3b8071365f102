//! Least-cost designs: pipe sizes and the whole village scheme.

pub(crate) mod pipes;
pub(crate) mod village;
