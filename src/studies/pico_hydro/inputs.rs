//! The checked inputs of a pico hydro study.

use super::air::AirStorage;
use leat_core::network::{Conduit, Fluid};
use leat_core::physics::Pelton;

/// In SI units.
#[derive(Debug, Clone)]
pub(crate) struct PicoInputs {
    pub title: String,
    pub fluid: Fluid,
    /// The height of the half-full reservoir's surface above the nozzle.
    pub head: f64,
    pub penstock: Conduit,
    pub wheel: Pelton,
    pub sizing: NozzleSizing,
    /// The load in ohms. Without one, the study chooses the load that takes most power.
    pub load: Option<f64>,
    /// The jet's speed as a share of √(2gh).
    pub velocity_coefficient: f64,
    /// What the load takes in a night, and the seconds that a night lasts.
    pub energy: f64,
    pub night: f64,
    pub depth: f64,
    pub max_area: f64,
    pub pump_efficiency: f64,
    pub fill_time: f64,
    /// Other heads at which the design is made again.
    pub heads: Vec<f64>,
    /// The efficiencies of other machines, for which only the water is worked out.
    pub efficiencies: Vec<f64>,
    pub air: AirStorage,
    /// The absolute pressures of the full air vessel, in Pa.
    pub pressures: Vec<f64>,
}

/// What decides the nozzle.
#[derive(Debug, Clone, Copy)]
pub(crate) enum NozzleSizing {
    /// The watts wanted in the load.
    Power(f64),
    /// Its bore.
    Nozzle(f64),
}
