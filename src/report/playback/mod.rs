//! A run as the interactive map plays it: the network's layout, and each variable at every time that was kept.
//!
//! The modules in `web/` draw it. They calculate nothing: a [`Presentation`] gives them every number in the reader's
//! units. The app serves those numbers by time or by element, and a report holds them all.

mod classes;
mod embedded;
mod layout;
mod places;
mod presentation;
mod schematic;
mod thinning;
mod variable;

use std::sync::Arc;

use leat_core::Warning;
use leat_core::network::Network;
use leat_core::physics::Water;
use leat_core::wording::{UnitSystem, Units};

pub use classes::Classes;
pub use embedded::MAX_EMBEDDED_BYTES;
pub use layout::Layout;
pub use places::PlacedWarning;
pub use presentation::{Aspect, Catalogue, Presentation, Series};
pub use thinning::Thinning;
pub use variable::{Elements, Role, Unit, Variable};

/// All that the map shows of one run.
#[derive(Debug, Clone)]
pub struct Playback {
    layout: Arc<Layout>,
    /// In seconds from the start. Each [`Role::Result`] has a frame for each.
    times: Vec<u64>,
    thinning: Thinning,
    /// The time of day at the start, in seconds.
    start_clock: u64,
    variables: Vec<Variable>,
    warnings: Vec<PlacedWarning>,
    /// Of the water in whose metres its pressures are held, in N/m³.
    specific_weight: f64,
}

impl Playback {
    /// `layout` is that of `network`, and `times` are those that `thinning` kept.
    pub fn new(
        network: &Network,
        layout: Arc<Layout>,
        times: Vec<u64>,
        thinning: Thinning,
        variables: Vec<Variable>,
        warnings: &[Warning],
    ) -> Self {
        Self {
            layout,
            times,
            thinning,
            start_clock: network.times.start_clock,
            variables,
            warnings: warnings.iter().map(|warning| PlacedWarning::new(warning, network)).collect(),
            specific_weight: Water::new(&network.fluid).specific_weight(),
        }
    }

    /// The times that it holds, in seconds from the start.
    pub fn times(&self) -> &[u64] {
        &self.times
    }

    /// Its numbers in a system of units.
    pub fn in_units(&self, system: UnitSystem) -> Presentation<'_> {
        Presentation::new(self, Units { system, specific_weight: self.specific_weight })
    }

    fn variable(&self, key: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.key == key)
    }
}
