//! A year of the valve's rule.

use super::demand::{Step, WEEK};
use super::plant::{Contents, Plant, Switch};
use super::study::{Release, Study};
use crate::network::Times;
use crate::physics::JOULES_PER_KWH;

pub(crate) const YEAR: f64 = 365.0 * Times::DAY as f64;
/// Released at peak prices, the tank works in this share of its volume: the lowest at the peak, else the highest.
const BAND: f64 = 0.25;

/// The totals of 365 days. Volumes are in m³.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Year {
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
pub(crate) struct Moment {
    pub times: [f64; 2],
    pub volumes: [f64; 2],
    pub inflow: f64,
    pub power: f64,
}

pub(super) struct Dispatch<'a> {
    pub study: &'a Study,
    pub steps: &'a [Step],
    pub release: Release,
}

impl Dispatch<'_> {
    fn switch(&self, step: &Step) -> Switch {
        let level = self.study.tank.opens_above[step.day];
        match (self.release, step.is_peak) {
            (Release::Peak, Some(true)) => Switch { open: BAND * level, shut: 0.0 },
            (Release::Peak, Some(false)) => Switch { open: level, shut: (1.0 - BAND) * level },
            _ => Switch { open: level, shut: 0.0 },
        }
    }

    /// A year in which `share` of the building's water drains to the plant. A shorter record is repeated.
    pub fn year(&self, plant: &Plant, share: f64) -> Year {
        self.run(plant, share, |_| {})
    }

    pub fn first_week(&self, plant: &Plant, share: f64) -> Vec<Moment> {
        let mut week = Vec::new();
        self.run(plant, share, |moment| week.extend((moment.times[0] < WEEK as f64).then_some(moment)));
        week
    }

    fn run(&self, plant: &Plant, share: f64, mut watch: impl FnMut(Moment)) -> Year {
        let recorded = self.study.demand.seconds() as f64;
        let repeats = (YEAR / recorded).round().max(1.0);
        let weight = YEAR / (repeats * recorded);
        let (mut year, mut tank, mut time) = (Year::default(), Contents::default(), 0.0);
        for step in (0..repeats as u32).flat_map(|_| self.steps) {
            let (inflow, switch, mut left) = (share * step.flow, self.switch(step), step.seconds);
            while left > 0.0 {
                let before = tank;
                let spell = plant.advance(&mut tank, inflow, switch, left);
                let seconds = weight * spell.seconds;
                let energy_kwh = spell.power * seconds / JOULES_PER_KWH;
                year.collected += inflow * seconds;
                year.released += spell.outflow * seconds;
                year.overflow += spell.overflow * seconds;
                year.energy_kwh += energy_kwh;
                year.revenue += step.price * energy_kwh;
                if tank.is_open {
                    year.running_hours += seconds / 3600.0;
                    year.starts += if before.is_open { 0.0 } else { weight };
                }
                let times = [time, time + spell.seconds];
                watch(Moment { times, volumes: [before.volume, tank.volume], inflow, power: spell.power });
                (time, left) = (times[1], left - spell.seconds);
            }
        }
        year
    }
}
