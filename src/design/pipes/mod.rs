//! Least-cost pipe sizes from a catalogue.

mod catalogue;
mod convex;
pub(crate) mod laying;
pub(crate) mod split_pipe;

pub(crate) use catalogue::{Catalogue, PipeSize};
