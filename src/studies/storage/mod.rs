//! What the four storage studies share: the energy balance of a cycle, its verification by simulation, and parts of
//! their pages.

pub(crate) mod checks;
pub(crate) mod cycle;
pub(crate) mod outfall;
pub(crate) mod pages;
pub(crate) mod simulation;
pub(crate) mod sweep;

/// The seconds in a year of 365 days.
pub(crate) const YEAR: f64 = 365.0 * leat_core::network::Times::DAY as f64;
