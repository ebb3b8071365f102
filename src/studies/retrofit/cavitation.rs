//! Whether the pressure after a runner keeps it from cavitating.

use super::{Place, RunRecord, Site};
use leat_core::network::Network;

/// The vapour pressure of water at 20 °C, and the atmosphere at sea level, in metres of water.
const VAPOUR_HEAD: f64 = 0.24;
const ATMOSPHERE_HEAD: f64 = 10.33;
/// The height in metres over which the atmosphere's pressure falls by a factor of e.
const SCALE_HEIGHT: f64 = 8400.0;
/// The head that is wanted over what the runner needs, in metres.
const MARGIN: f64 = 1.0;

/// Where the water leaves a site.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outlet {
    /// The lowest gauge pressure, in metres.
    pub pressure: f64,
    /// Above the sea, in metres.
    pub elevation: f64,
}

impl Outlet {
    pub(super) fn in_network(network: &Network, run: &RunRecord, site: &Site) -> Option<Self> {
        let node = match site.place {
            Place::Link(link) => run.links[link.index()].along_flow(&network[link])[1],
            Place::Inlet(tank) => tank,
            Place::Logged => return None,
        };
        let pressure = run.nodes[node.index()].lowest_pressure;
        pressure.is_finite().then_some(Self { pressure, elevation: network[node].elevation })
    }

    /// The net positive suction head (NPSH) that it offers a runner at its own level, in metres.
    pub fn available_npsh(self) -> f64 {
        ATMOSPHERE_HEAD * (-self.elevation.clamp(0.0, 6000.0) / SCALE_HEIGHT).exp() + self.pressure - VAPOUR_HEAD
    }
}

/// The NPSH that a reaction runner needs, with a margin, in metres.
///
/// Stepanoff gives Thoma's number as σ = 1.21·10⁻³·nq^(4/3), where nq = n·√Q / H^¾. The head cancels from σ·H. The
/// relation is for pumps, and so errs on the safe side for a turbine.
pub(crate) fn required_npsh(rpm: f64, flow: f64) -> f64 {
    1.21e-3 * (rpm * flow.sqrt()).powf(4.0 / 3.0) + MARGIN
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_air_is_thinner_on_a_mountain() {
        // The standard atmosphere has 79.5 kPa at 2,000 m.
        let available = Outlet { pressure: 5.0, elevation: 2000.0 }.available_npsh();
        assert!((available - (79.5 / 9.81 + 5.0 - 0.24)).abs() < 0.1);
    }
}
