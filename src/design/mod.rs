//! Least-cost designs: pipe sizes, solar pumping and the whole village scheme.

pub(crate) mod pipes;
pub(crate) mod solar;
pub(crate) mod village;
