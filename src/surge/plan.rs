//! Plans a run: how long it lasts, its grid, and whether it is within the limits of work and memory.

use std::f64::consts::TAU;

use leat_core::network::{LinkId, Network};
use leat_core::wording::rounded;
use leat_core::{Error, Result};

use crate::reach::{Arrivals, Region, travel_time};
use crate::{Device, Event, Grid, SteadyState, time_step};

/// The limits of one run. The first is some minutes' work, and each of the next two is about a gigabyte.
const MOST_SEGMENT_STEPS: f64 = 2e11;
const MOST_SEGMENTS: f64 = 3e7;
const MOST_RECORDED_VALUES: f64 = 5e7;
const MOST_STEPS: f64 = 5e6;
/// A valve or a rigid column takes about as long as this many segments.
const SEGMENTS_IN_A_BRANCH: f64 = 100.0;

/// A duration that most events' surges end within, in seconds: four round trips of the wave after the last change, or
/// a whole swing of any tank or vessel.
pub(crate) fn likely_duration(network: &Network, steady: &SteadyState, event: &Event, arrivals: &Arrivals) -> f64 {
    const WAVES: [f64; 2] = [10.0, 120.0];
    let (mut inertia, mut travel) = (0.0, 0.0);
    for link in arrivals.region(event, f64::INFINITY).inside {
        if let Some(pipe) = network[link].component.as_conduit() {
            inertia += pipe.length / (steady.water.gravity * pipe.area());
            travel += travel_time(network, event, link);
        }
    }
    let storage = event.devices.iter().map(|(node, device)| match *device {
        Device::SurgeTank { area } => area,
        Device::AirVessel { gas_volume, polytropic } => {
            gas_volume / (polytropic * (steady.pressure(network, *node) + steady.water.atmospheric_head()))
        }
        Device::Burst(_) | Device::ReliefValve { .. } | Device::AirValve { .. } => 0.0,
    });
    let inertia_to_farthest = if travel > 0.0 { inertia * arrivals.farthest / travel } else { 0.0 };
    let swing = TAU * (inertia_to_farthest * storage.sum::<f64>()).sqrt();
    (event.end() + (8.0 * arrivals.farthest).clamp(WAVES[0], WAVES[1]).max(1.25 * swing)).ceil()
}

/// Chooses the grid, and refuses one that is too large.
pub(crate) fn grid(network: &Network, event: &Event, region: &Region<'_>, duration: f64) -> Result<Grid> {
    let pipes: Vec<(LinkId, f64)> =
        region.inside.iter().filter_map(|&link| Some((link, network[link].component.as_conduit()?.length))).collect();
    let times: Vec<f64> = pipes.iter().map(|&(link, _)| travel_time(network, event, link)).collect();
    let time_step = (event.time_step)
        .unwrap_or_else(|| time_step::choose(&times, duration, event.shortest_ramp(), event.bend_tolerance));
    // Rounding must not add a step to a duration that is a whole number of them.
    let steps = (duration / time_step - 1e-6).ceil().max(1.0);
    let rigid_columns = times.iter().filter(|&&time| time_step::reaches(time / time_step) == 0).count();
    let branches = region.inside.len() - pipes.len() + rigid_columns;
    check_limits(event, time_step, steps, times.iter().sum::<f64>() / time_step, branches)?;

    let mut grid = Grid {
        time_step,
        steps: steps as usize,
        segments: 0,
        rigid_columns,
        mean_bend: 0.0,
        worst_bend: None,
        rigid_share: 0.0,
    };
    let (mut elastic_length, mut rigid_length) = (0.0, 0.0);
    for (&(link, length), time) in pipes.iter().zip(times) {
        let reaches = time_step::reaches(time / time_step);
        if reaches == 0 {
            rigid_length += length;
            continue;
        }
        let bend = time / (reaches as f64 * time_step) - 1.0;
        grid.segments += reaches;
        grid.mean_bend += length * bend.abs();
        elastic_length += length;
        if grid.worst_bend.is_none_or(|(_, worst)| bend.abs() > worst.abs()) {
            grid.worst_bend = Some((link, bend));
        }
    }
    grid.mean_bend /= f64::max(elastic_length, f64::MIN_POSITIVE);
    grid.rigid_share = rigid_length / f64::max(elastic_length + rigid_length, f64::MIN_POSITIVE);
    Ok(grid)
}

fn check_limits(event: &Event, time_step: f64, steps: f64, segments: f64, branches: usize) -> Result<()> {
    const COARSER: &str = "Give a shorter `duration` or a longer `time_step`";
    let work = (segments + SEGMENTS_IN_A_BRANCH * branches as f64) * steps;
    let series = (event.record.len() + 2 * event.operations.len()) as f64;
    for (amount, limit, what, remedy) in [
        (work, MOST_SEGMENT_STEPS, "segments × steps", COARSER),
        (steps, MOST_STEPS, "steps", COARSER),
        (segments, MOST_SEGMENTS, "segments", "Give a longer `time_step`"),
        (
            series * steps,
            MOST_RECORDED_VALUES,
            "recorded values",
            "Name fewer nodes in `record`, or give a shorter `duration`",
        ),
    ] {
        if amount > limit {
            return Err(Error::input(format!(
                "at a time step of {} s the run would have {amount:.1e} {what}, and the limit is {limit:.0e}. {remedy}",
                rounded(time_step)
            )));
        }
    }
    Ok(())
}
