//! Upper bounds on two effects that the sizing leaves out: a leak, and the pipe's growth in the heat.

use super::design::PumpedDesign;
use super::inputs::Hazards;
use crate::storage::cycle::{Cycle, Duty};
use leat_core::network::{Orifice, Times};
use leat_core::physics::Water;

/// Of a sharp-edged opening.
pub(crate) const CRACK_DISCHARGE_COEFFICIENT: f64 = 0.61;

#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct HazardBounds {
    /// One crack at the foot of the pipe, under the highest head.
    pub crack_area_m2: f64,
    pub crack_head_m: f64,
    pub leak_m3s: f64,
    /// Of the usable water.
    pub leak_share_per_day: f64,
    pub pipe_growth_m: f64,
    /// By the friction of that further length.
    pub efficiency_lost_to_growth: f64,
}

impl HazardBounds {
    pub(super) fn new(design: &PumpedDesign, hazards: &Hazards, water: &Water) -> Self {
        let (cycle, pipe) = (design.sizing.cycle, &design.layout.waterway.pipe);
        let crack = Orifice::new(
            hazards.crack_width * hazards.crack_length.unwrap_or(pipe.diameter),
            CRACK_DISCHARGE_COEFFICIENT,
        );
        let leak = (cycle.highest_head() / crack.resistance(water).quadratic).sqrt();

        let strain = hazards.expansion * hazards.temperature_swing;
        let longer = |duty: Duty| Duty { friction: duty.friction * (1.0 + strain), ..duty };
        let hot = Cycle { pump: longer(cycle.pump), turbine: longer(cycle.turbine), ..cycle };
        Self {
            crack_area_m2: crack.area,
            crack_head_m: cycle.highest_head(),
            leak_m3s: leak,
            leak_share_per_day: leak * Times::DAY as f64 / cycle.volume,
            pipe_growth_m: strain * pipe.length,
            efficiency_lost_to_growth: cycle.efficiency() - hot.efficiency(),
        }
    }
}
