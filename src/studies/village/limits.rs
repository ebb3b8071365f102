//! The limits on pressure and velocity in a village's pipes.

use leat_core::network::Network;
use leat_io::native::design::village::VillageSection;
use leat_io::native::ranges::metres;

/// In metres. Ordinary taps leak or fail under more static pressure than this.
pub(super) const USUAL_TAP_PRESSURE: f64 = 60.0;

/// Pressures are in metres of water.
#[derive(Debug, Clone, Copy)]
pub(super) struct Limits {
    /// At a house, while its tap is open.
    pub min_pressure: f64,
    /// Along the mains.
    pub transit_pressure: f64,
    /// At a tap, with nothing drawn.
    pub max_pressure: Option<f64>,
    pub max_velocity: Option<f64>,
    pub adds_tanks: bool,
}

impl Limits {
    pub fn of(section: &VillageSection, network: &Network) -> Result<Self, String> {
        let min_pressure = metres("min_pressure", section.min_pressure, network)?.unwrap_or(0.0);
        let max_pressure = metres("max_pressure", section.max_pressure, network)?;
        if max_pressure.is_some_and(|most| most <= min_pressure) {
            return Err("`max_pressure` must be above `min_pressure`".into());
        }
        Ok(Self {
            min_pressure,
            transit_pressure: metres("transit_pressure", section.transit_pressure, network)?.unwrap_or(min_pressure),
            max_pressure,
            max_velocity: section.max_velocity.map(f64::from),
            adds_tanks: section.add_tanks.unwrap_or(false),
        })
    }
}
