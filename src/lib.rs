mod error;
mod network;
mod physics;
mod solver;
mod wording;
pub use error::{Error, NoSolution, Problem, Result, Warning};
