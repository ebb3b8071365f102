//! Chooses the time step.
//!
//! A wave must cross each reach in exactly one step, so each pipe's travel time is rounded to a whole number of steps.
//! That *bends* its wave speed. Its impedance a/(gA) keeps the true speed, so the height of a wave is not affected.

/// A pipe that a wave crosses in less than this share of a step is a rigid column.
const RIGID_BELOW: f64 = 0.7;
/// The least number of steps in the run, in the pipes' whole travel time, and in the event's quickest change.
const STEPS_IN_RUN: f64 = 1000.0;
const STEPS_IN_NETWORK: f64 = 100.0;
const STEPS_IN_RAMP: f64 = 20.0;
/// However sudden a change is, it asks for no shorter step than this, in seconds, unless the network is tiny.
const SUDDEN: f64 = 0.002;
/// Unless the pipes are so short that they all act as rigid columns, the run has no more steps than this.
const MOST_STEPS_FOR_WAVES: f64 = 1e6;
/// How many steps near the first good one are compared, and how many pipes make that pointless.
const TRIALS: usize = 64;
const MANY_PIPES: usize = 5000;

/// The number of reaches in a pipe that a wave crosses in `steps` time steps. It is zero for a rigid column.
pub(crate) fn reaches(steps: f64) -> usize {
    if steps < RIGID_BELOW {
        return 0;
    }
    let fewer = steps.floor();
    // Of the two nearest whole numbers, this takes the one with the smaller ratio to `steps`.
    (if steps * steps > fewer * (fewer + 1.0) { fewer + 1.0 } else { fewer }) as usize
}

/// The share of the pipes' travel time that is bent or made rigid.
fn misfit(travel_times: &[f64], step: f64) -> f64 {
    let error = |time: &f64| (time - reaches(time / step) as f64 * step).abs();
    travel_times.iter().map(error).sum::<f64>() / travel_times.iter().sum::<f64>()
}

/// A step that follows the event, and whose misfit is within `tolerance`. All times are in seconds.
pub(crate) fn choose(travel_times: &[f64], duration: f64, shortest_ramp: f64, tolerance: f64) -> f64 {
    let total: f64 = travel_times.iter().sum();
    let for_event = (duration / STEPS_IN_RUN).min((shortest_ramp / STEPS_IN_RAMP).max(SUDDEN));
    let least = for_event.min(duration / MOST_STEPS_FOR_WAVES);
    let Some(longest) = travel_times.iter().copied().reduce(f64::max) else { return for_event };
    let mut step = for_event.min(total / STEPS_IN_NETWORK);
    while step > least && misfit(travel_times, step) > tolerance {
        step *= 0.9;
    }
    if step <= least {
        return least;
    }
    if travel_times.len() > MANY_PIPES {
        return step;
    }
    // Each trial fits the longest pipe exactly, and is at most a quarter shorter.
    let fewest = (longest / step).ceil();
    let stride = (fewest / 3.0 / TRIALS as f64).ceil();
    let counts = (0..TRIALS).map(|trial| fewest + stride * trial as f64).filter(|&count| count <= fewest * 4.0 / 3.0);
    let trials = counts.map(|count| longest / count).chain([step]).map(|step| (step, misfit(travel_times, step)));
    // Rounding must not make a shorter step seem better than one that fits exactly.
    trials.reduce(|best, next| if next.1 < best.1 - 1e-9 { next } else { best }).map_or(step, |(step, _)| step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spool_does_not_set_the_step() {
        let step = choose(&[1.5, 0.000_25, 1.0], 14.0, 2.0, 0.01);
        assert!((0.01..=0.014).contains(&step), "{step}");
        assert_eq!(reaches(0.000_25 / step), 0);
        assert!(misfit(&[1.5, 1.0], step) < 1e-9);
    }

    #[test]
    fn many_short_pipes_do() {
        let times: Vec<f64> = (0..500).map(|pipe| 0.02 + 0.0001 * f64::from(pipe)).collect();
        let step = choose(&times, 60.0, 10.0, 0.01);
        let bent: f64 = times.iter().map(|time| (time - (time / step).round() * step).abs()).sum();
        assert!(bent <= 0.01 * times.iter().sum::<f64>() && step > 0.001, "{step}");
    }
}
