//! What a supplier needs to know in order to tender for a site's machine.

use serde::Serialize;

use super::turbines::Plant;
use super::{Duty, HOURS_A_YEAR};

/// How the plant works over the year. Each range is the lowest and the highest value while it runs.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Operating {
    /// Of one unit.
    pub flow_range_m3s: [f64; 2],
    /// Across the runner.
    pub head_range_m: [f64; 2],
    pub speed_range_rpm: Option<[f64; 2]>,
    /// While it is in service.
    pub running_hours_per_year: f64,
    /// Of all its units together. `None` where the order of the duty is not known.
    pub starts_per_day: Option<f64>,
    /// Of the water that has head to spare.
    pub bypassed_share: f64,
}

fn widen([least, most]: [f64; 2], value: f64) -> [f64; 2] {
    [least.min(value), most.max(value)]
}

impl Operating {
    /// `None` if the plant never runs.
    pub fn of(plant: &Plant, duty: &Duty, availability: f64) -> Option<Self> {
        let [mut flows, mut heads, mut speeds] = [[f64::INFINITY, 0.0]; 3];
        let (mut hours, mut volume, mut starts) = (0.0, 0.0, 0.0);
        // The duty repeats, so what runs at its end is running at its start.
        let last = duty.samples.last().filter(|_| !duty.ends_stopped);
        let mut running = last.map_or(0, |sample| plant.machine.operate(sample.flow, sample.head).units);
        for sample in &duty.samples {
            let operation = plant.machine.operate(sample.flow, sample.head);
            let before = if sample.follows_stop { 0 } else { running };
            starts += f64::from(operation.units.saturating_sub(before)) * sample.times_a_year;
            running = operation.units;
            if running > 0 {
                flows = widen(flows, operation.flow / f64::from(running));
                heads = widen(heads, operation.head);
                speeds = widen(speeds, operation.speed);
                hours += sample.hours;
                volume += operation.flow * sample.hours;
            }
        }
        (hours > 0.0).then(|| Self {
            flow_range_m3s: flows,
            head_range_m: heads,
            speed_range_rpm: plant.machine.unit.build().map(|build| speeds.map(|speed| speed * build.rpm)),
            running_hours_per_year: hours * availability,
            starts_per_day: duty.is_in_order.then_some(starts / 365.0),
            bypassed_share: (1.0 - volume / (duty.mean_flow() * HOURS_A_YEAR)).max(0.0),
        })
    }
}
