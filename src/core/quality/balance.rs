//! The mass balance of a simulation.

use serde::Serialize;

/// Where the mass has come from and gone, since the start of a simulation.
///
/// A chemical's mass is in that of its unit, such as mg. For a trace it is the volume of traced water in m³, and for
/// age it is volume times age, in m³·h.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct MassBalance {
    /// The mass in the pipes and tanks at the start.
    pub initial: f64,
    /// The mass that reservoirs, inflows and sources have added.
    pub supplied: f64,
    /// The mass that reactions or ageing have made. It is negative for decay.
    pub formed: f64,
    /// The mass that has left through demands, emitters, leaks and overflows, or into reservoirs.
    pub withdrawn: f64,
    /// The mass in the pipes and tanks now.
    pub stored: f64,
}

impl MassBalance {
    /// The mass that is not accounted for, as a share of all that there has been.
    pub fn error(&self) -> f64 {
        let total = self.initial + self.supplied + self.formed.max(0.0);
        let gain = self.stored + self.withdrawn - self.initial - self.supplied - self.formed;
        if total > 0.0 { gain / total } else { 0.0 }
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        let Self { initial, supplied, formed, withdrawn, stored } = self;
        let [initial, supplied, formed, withdrawn, stored] =
            [initial, supplied, formed, withdrawn, stored].map(|mass| factor * mass);
        Self { initial, supplied, formed, withdrawn, stored }
    }
}
