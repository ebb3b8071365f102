//! Simulates a year of operation under the valve's release rule.

use super::demand::{DemandStep, WEEK};
use super::inputs::{Release, WastewaterInputs};
use super::plant::{TankState, ValveSetpoints, WastewaterPlant};
use crate::storage::YEAR;
use leat_core::physics::JOULES_PER_KWH;

/// Released at peak prices, the tank works in this share of its volume: the lowest at the peak, else the highest.
const BAND: f64 = 0.25;

/// The totals of 365 days. Volumes are in m³.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct AnnualTotals {
    pub collected: f64,
    pub released: f64,
    pub overflow: f64,
    pub energy_kwh: f64,
    pub revenue: f64,
    pub running_hours: f64,
    pub starts: f64,
}

/// A time of steady flows in the first week, with the tank's volume at its start and its end.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OperatingInterval {
    pub times: [f64; 2],
    pub volumes: [f64; 2],
    /// The power that the pumps take for the floors above the tank, in W.
    pub pump_power: f64,
    pub turbine_power: f64,
}

pub(super) struct Dispatch<'a> {
    pub inputs: &'a WastewaterInputs,
    pub steps: &'a [DemandStep],
    pub release: Release,
}

impl Dispatch<'_> {
    fn setpoints(&self, step: &DemandStep) -> ValveSetpoints {
        let level = self.inputs.tank.opens_above[step.day];
        match (self.release, step.is_peak) {
            (Release::Peak, Some(true)) => ValveSetpoints { open: BAND * level, shut: 0.0 },
            (Release::Peak, Some(false)) => ValveSetpoints { open: level, shut: (1.0 - BAND) * level },
            _ => ValveSetpoints { open: level, shut: 0.0 },
        }
    }

    /// A year in which `share` of the building's water drains to the plant. A shorter record is repeated.
    pub fn year(&self, plant: &WastewaterPlant, share: f64) -> AnnualTotals {
        self.run(plant, share, |_| {})
    }

    pub fn first_week(&self, plant: &WastewaterPlant, share: f64) -> Vec<OperatingInterval> {
        let mut week = Vec::new();
        self.run(plant, share, |interval| week.extend((interval.times[0] < WEEK as f64).then_some(interval)));
        week
    }

    fn run(&self, plant: &WastewaterPlant, share: f64, mut watch: impl FnMut(OperatingInterval)) -> AnnualTotals {
        let recorded = self.inputs.demand.seconds() as f64;
        let repeats = (YEAR / recorded).round().max(1.0);
        let weight = YEAR / (repeats * recorded);
        let pumping_per_inflow = self.inputs.pumping_per_volume() / self.inputs.return_share;
        let (mut year, mut tank, mut time) = (AnnualTotals::default(), TankState::default(), 0.0);
        for step in (0..repeats as u32).flat_map(|_| self.steps) {
            let (inflow, setpoints, mut left) = (share * step.flow, self.setpoints(step), step.seconds);
            while left > 0.0 {
                let before = tank;
                let steady = plant.advance(&mut tank, inflow, setpoints, left);
                let seconds = weight * steady.seconds;
                let energy_kwh = steady.power * seconds / JOULES_PER_KWH;
                year.collected += inflow * seconds;
                year.released += steady.outflow * seconds;
                year.overflow += steady.overflow * seconds;
                year.energy_kwh += energy_kwh;
                year.revenue += step.price * energy_kwh;
                if tank.is_open {
                    year.running_hours += seconds / 3600.0;
                    year.starts += if before.is_open { 0.0 } else { weight };
                }
                let times = [time, time + steady.seconds];
                watch(OperatingInterval {
                    times,
                    volumes: [before.volume, tank.volume],
                    pump_power: pumping_per_inflow * inflow,
                    turbine_power: steady.power,
                });
                (time, left) = (times[1], left - steady.seconds);
            }
        }
        year
    }
}
