//! The network model, its physical laws, the steady-state solver, the extended period simulation and water quality.
//!
//! Everything is in SI units, and nothing here reads a file. Use it through the package `leat`, whose API is stable.
//! The hidden items serve leat's other crates and may change in any version.

#![warn(missing_docs)]

mod error;
#[doc(hidden)]
pub mod monitor;
#[doc(hidden)]
pub mod threads;
mod warning;
#[doc(hidden)]
pub mod wording;

// Each of these uses only those above it.
pub mod network;

#[doc(hidden)]
pub mod physics;

#[doc(hidden)]
pub mod hydraulics;

#[doc(hidden)]
pub mod quality;

pub mod simulation;

pub use error::{Error, Infeasible, NoSolution, Problem, Result};
pub use monitor::Progress;
#[doc(hidden)]
pub use nalgebra_sparse;
#[doc(hidden)]
pub use warning::Code;
pub use warning::Warning;
pub use wording::UnitSystem;

/// The last arm of a match that lists every variant of one of this crate's `#[non_exhaustive]` enums.
///
/// The compiler demands such an arm in leat's other crates. They are built with this very version, so it is never
/// taken. Deny `clippy::wildcard_enum_match_arm` on the function, and clippy will name any variant that it leaves out.
#[doc(hidden)]
#[track_caller]
pub fn no_other_variant() -> ! {
    unreachable!("a match leaves out a variant")
}
