//! The retrofit as EPANET can run it.
//!
//! EPANET has no turbine, and it often fails to balance two pressure valves in parallel. So each station's valve stays
//! as it is, and a general purpose valve (GPV) in series stands for the runners. The GPV's curve gives the station's
//! flow the hydraulic power that the runners take, as far as one rising curve can without ever asking for head that the
//! valve lacks. The valve takes the rest, so the network behaves as before.

use leat_core::monitor::Monitor;
use leat_core::network::{Component, LinkId, Network, Status, Stepping, Valve, ValveKind};
use leat_core::simulation::{Model, Observer, State};
use leat_core::wording::{fixed, list};
use leat_core::{Code, Result, Warning};

/// The points of a GPV's curve, besides the origin.
const POINTS: usize = 16;
/// The share of the valve's head that a GPV may take, so that the valve goes on regulating.
const MOST_HEAD_SHARE: f64 = 0.95;
/// The least rise of the curve from one point to the next, in metres. EPANET converges badly on a flat curve.
const LEAST_RISE: f64 = 0.001;
/// A GPV that would take less head than this, in metres, is left out.
const LEAST_HEAD: f64 = 0.1;
/// The velocity in m/s, at the peak flow, from which a GPV gets its bore. EPANET's first guess of every flow is 1 ft/s.
const VELOCITY: f64 = 0.6;

/// One link in one step of a run.
#[derive(Clone, Copy)]
struct Sample {
    seconds: f64,
    /// Whichever way it flows.
    flow: f64,
    /// What a GPV could take.
    spare_head: f64,
    /// Flow times head, in the runners.
    runner_work: f64,
}

struct Samples(Vec<(LinkId, Vec<Sample>)>);

impl Observer for Samples {
    fn interval(&mut self, state: State<'_>, seconds: u64) {
        for (link, samples) in &mut self.0 {
            let (flow, runners) = (state.flow(*link), state.station_output(*link));
            let has_head = flow > 0.0 && (state.status(*link) == Status::Active || !regulates(state.network(), *link));
            samples.push(Sample {
                seconds: seconds.max(1) as f64,
                flow: flow.abs(),
                spare_head: if has_head { state.head_drop(*link).unwrap_or(0.0).max(0.0) } else { 0.0 },
                runner_work: runners.flow * runners.head,
            });
        }
    }
}

fn regulates(network: &Network, link: LinkId) -> bool {
    matches!(&network[link].component, Component::Valve(valve) if valve.kind.regulates())
}

fn sample(network: &Network, links: impl Iterator<Item = LinkId>) -> Result<Vec<Vec<Sample>>> {
    let mut samples = Samples(links.map(|link| (link, Vec::new())).collect());
    Model::new(network.clone())?.without_diagnosis().run_monitored(&mut samples, Monitor::default())?;
    Ok(samples.0.into_iter().map(|(_, samples)| samples).collect())
}

/// Replaces each station by what EPANET has, and says how far the energy differs. `stations` has each site's id.
pub(super) fn imitate(mut network: Network, stations: &[(String, LinkId)]) -> Result<(Network, Vec<Warning>)> {
    let stepping = std::mem::replace(&mut network.times.stepping, Stepping::Epanet);
    let stations: Vec<_> =
        stations.iter().filter(|(_, link)| matches!(network[*link].component, Component::Valve(_))).collect();
    let real = sample(&network, stations.iter().map(|(_, link)| *link))?;
    let mut stand_ins = Vec::new();
    for ((id, link), samples) in stations.iter().zip(&real) {
        let curve = regulates(&network, *link).then(|| runner_curve(samples)).flatten();
        stand_ins.push(curve.map_or(*link, |curve| add_runner(&mut network, id, *link, &curve)));
        let valve = &mut network.links[link.index()];
        let note = valve.description().map_or("turbine station".into(), |own| format!("{own}; turbine station"));
        valve.set_description(Some(&note));
        if let Component::Valve(valve) = &mut valve.component {
            valve.station = None;
        }
    }
    let imitated = sample(&network, stand_ins.iter().copied())?;
    network.times.stepping = stepping;

    let mut differences = Vec::new();
    for (((_, link), stand_in), (real, imitated)) in stations.iter().zip(stand_ins).zip(real.iter().zip(&imitated)) {
        let in_runners: f64 = real.iter().map(|sample| sample.runner_work * sample.seconds).sum();
        let in_stand_in: f64 = imitated.iter().map(|sample| sample.flow * sample.spare_head * sample.seconds).sum();
        let name = if stand_in == *link { "the valve" } else { "the GPV" };
        differences.push(match in_runners > 0.0 {
            true => format!("{} % in {name} {}", fixed(100.0 * in_stand_in / in_runners, 0), network[stand_in].id),
            false => format!("none in the runners at {} within the file's duration", network[*link].id),
        });
    }
    let message = format!(
        "EPANET has no turbine, staging or speed control. Of the hydraulic energy that the real runners take, the file dissipates {}. A .json file holds the stations whole",
        differences.join(", ")
    );
    let ids: Vec<&str> = stations.iter().map(|(id, _)| id.as_str()).collect();
    let warning = Warning::new(Code::StationImitated, format!("{}: {message}", list(&ids))).naming(ids);
    Ok((network, if stations.is_empty() { Vec::new() } else { vec![warning] }))
}

/// The points of the GPV's curve, or `None` if the valve has no head to spare at its highest flows.
fn runner_curve(samples: &[Sample]) -> Option<Vec<[f64; 2]>> {
    let peak = samples.iter().map(|sample| sample.flow).fold(0.0, f64::max);
    let step = peak / POINTS as f64;
    // For the flows nearest to each point: the runners' work, and the volume. For those from each point to the next:
    // the least spare head.
    let (mut work, mut volume, mut spare) = ([0.0; POINTS + 1], [0.0; POINTS + 1], [f64::INFINITY; POINTS + 1]);
    for sample in samples.iter().filter(|sample| sample.flow > 1e-3 * peak) {
        let place = sample.flow / step;
        work[place.round() as usize] += sample.runner_work * sample.seconds;
        volume[place.round() as usize] += sample.flow * sample.seconds;
        for point in [place.floor() as usize, (place.ceil() as usize).min(POINTS)] {
            spare[point] = spare[point].min(sample.spare_head);
        }
    }
    let mut heads = rising_fit(&work, &volume);
    let mut ceiling = f64::INFINITY;
    for point in (1..=POINTS).rev() {
        ceiling = (ceiling - LEAST_RISE).min(MOST_HEAD_SHARE * spare[point]).min(heads[point]);
        heads[point] = ceiling.max(LEAST_RISE * point as f64);
    }
    heads[0] = 0.0;
    (heads[POINTS] >= LEAST_HEAD).then(|| (0..=POINTS).map(|point| [step * point as f64, heads[point]]).collect())
}

/// The rising series nearest to `work / volume`, by pooling adjacent violators. A point with no volume takes its share
/// of the next one's value.
fn rising_fit(work: &[f64], volume: &[f64]) -> Vec<f64> {
    // Each pool's first point, its last, its work and its volume.
    let mut pools: Vec<(usize, usize, f64, f64)> = Vec::new();
    for point in (0..work.len()).filter(|&point| volume[point] > 0.0) {
        let mut pool = (point, point, work[point], volume[point]);
        while let Some(last) = pools.pop_if(|last| last.2 / last.3 > pool.2 / pool.3) {
            pool = (last.0, pool.1, last.2 + pool.2, last.3 + pool.3);
        }
        pools.push(pool);
    }
    let mut heads = vec![0.0; work.len()];
    let (mut before, mut head_before) = (0, 0.0);
    for (first, last, work, volume) in pools {
        let head = work / volume;
        for (point, value) in heads.iter_mut().enumerate().take(last + 1).skip(before + 1) {
            let share = ((point - before) as f64 / (first - before).max(1) as f64).min(1.0);
            *value = head_before + share * (head - head_before);
        }
        (before, head_before) = (last, head);
    }
    heads
}

/// Puts a GPV on the side of the valve whose pressure the valve does not hold.
fn add_runner(network: &mut Network, id: &str, link: LinkId, curve: &[[f64; 2]]) -> LinkId {
    let holds_inlet =
        matches!(&network[link].component, Component::Valve(valve) if valve.kind == ValveKind::PressureSustaining);
    let end = usize::from(holds_inlet);
    let outer = network[link].ends()[end];
    let between = network.add_junction_at(outer, &format!("{id}-station"));
    network.links[link.index()].move_end(end, between);
    let [from, to] = if holds_inlet { [between, outer] } else { [outer, between] };
    let bore = (curve[POINTS][0] / VELOCITY / std::f64::consts::FRAC_PI_4).sqrt();
    network.add_link_named(&format!("{id}-turbine"), from, to, Valve::general_purpose(bore, curve))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fall_is_pooled_and_a_gap_is_bridged() {
        let (work, volume) = ([0.0, 0.0, 8.0, 30.0, 18.0], [0.0, 0.0, 2.0, 3.0, 3.0]);
        assert_eq!(rising_fit(&work, &volume), [0.0, 2.0, 4.0, 8.0, 8.0]);
    }
}
