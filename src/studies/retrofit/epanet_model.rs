//! The retrofit as EPANET can run it.
//!
//! EPANET has no turbine, and it often fails to balance two pressure valves in parallel. So each station's valve stays
//! as it is, and a general purpose valve (GPV) in series stands for the runners. The GPV's curve gives the station's
//! flow the hydraulic power that the runners take, as far as one rising curve can without ever asking for head that the
//! valve lacks. The valve takes the rest, so the network behaves as before.
//!
//! EPANET shuts the inlet of a full tank and never throttles it. There the GPV stands alone, or else nothing is added.

use super::turbines::Plant;
use super::{Place, RunRecord, SizedSite, installation};
use leat_core::monitor::Monitor;
use leat_core::network::{Component, LinkId, Network, Status, Stepping, Valve, ValveKind};
use leat_core::simulation::{Model, Observer, State};
use leat_core::wording::fixed;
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

/// What the real station does, and the curve of the GPV that is to imitate it.
struct RealStation<'a> {
    site: &'a SizedSite,
    plant: &'a Plant,
    runner_work: f64,
    curve: Option<Vec<[f64; 2]>>,
}

/// Builds the plants into `original` with what EPANET has, and says how far the energy differs. `run` is the study's.
pub(super) fn imitate(
    mut original: Network,
    plants: &[(&SizedSite, &Plant)],
    run: &RunRecord,
) -> Result<(Network, Vec<Warning>)> {
    let stations = real_stations(original.clone(), plants, run)?;
    let stand_ins: Vec<Option<LinkId>> = stations.iter().map(|station| station.imitate(&mut original, run)).collect();
    let mut as_in_epanet = original.clone();
    as_in_epanet.set_stepping(Stepping::Epanet);
    let mut imitated = sample(&as_in_epanet, stand_ins.iter().flatten().copied())?.into_iter();

    let mut differences = Vec::new();
    for (station, stand_in) in stations.iter().zip(stand_ins) {
        let samples = stand_in.and_then(|_| imitated.next()).unwrap_or_default();
        let work: f64 = samples.iter().map(|sample| sample.flow * sample.spare_head * sample.seconds).sum();
        let share = fixed(100.0 * work / station.runner_work, 0);
        differences.push(match stand_in {
            _ if station.runner_work <= 0.0 => {
                format!("{} does not run within the file's duration", station.site.site.id)
            }
            Some(link) if station.curve.is_some() => format!("{share} % in the GPV {}", original[link].id),
            Some(link) => format!("{share} % in the valve {}", original[link].id),
            None => format!("none at the inlet of {}", station.site.site.id),
        });
    }
    let message = format!(
        "EPANET has no turbine, staging or speed control, so the file only imitates the stations. Beside the hydraulic \
         energy that their runners take, it dissipates: {}. A .json file holds the stations whole",
        differences.join("; ")
    );
    let warning =
        Warning::new(Code::StationImitated, message).naming(stations.iter().map(|station| &station.site.site.id));
    Ok((original, if stations.is_empty() { Vec::new() } else { vec![warning] }))
}

fn real_stations<'a>(
    mut network: Network,
    plants: &[(&'a SizedSite, &'a Plant)],
    run: &RunRecord,
) -> Result<Vec<RealStation<'a>>> {
    let install = |&(site, plant)| Some((site, plant, installation::install(&mut network, site, plant, run)?));
    let mut built: Vec<_> = plants.iter().filter_map(install).collect();
    // A turbine that the network already had is written as any other is.
    built.retain(|&(_, _, link)| matches!(network[link].component, Component::Valve(_)));
    let samples = sample(&network, built.iter().map(|&(_, _, link)| link))?;
    let station = |((site, plant, link), samples): (_, Vec<Sample>)| RealStation {
        site,
        plant,
        runner_work: samples.iter().map(|sample| sample.runner_work * sample.seconds).sum(),
        // A valve that only throttles has no head to spare for a GPV, since its own loss stays.
        curve: regulates(&network, link).then(|| runner_curve(&samples)).flatten(),
    };
    Ok(built.into_iter().zip(samples).map(station).collect())
}

impl RealStation<'_> {
    /// Returns the link that stands for the runners, if any can.
    fn imitate(&self, network: &mut Network, run: &RunRecord) -> Option<LinkId> {
        let id = &self.site.site.id;
        let storage_tank = match self.site.site.place {
            Place::Inlet(node) if network[node].as_tank().is_some() => Some(node),
            _ => None,
        };
        if let (Some(tank), None) = (storage_tank, &self.curve) {
            let note = noted(network[tank].description());
            network.nodes[tank.index()].set_description(Some(&note));
            return None;
        }
        let link = installation::install(network, self.site, self.plant, run)?;
        let valve = &mut network.links[link.index()];
        valve.set_description(Some(&noted(valve.description())));
        if let Component::Valve(valve) = &mut valve.component {
            valve.station = None;
        }
        Some(match (&self.curve, storage_tank) {
            (Some(curve), None) => add_runner(network, id, link, curve),
            (Some(curve), Some(_)) => {
                valve.set_component(runner(curve));
                link
            }
            (None, _) => link,
        })
    }
}

fn noted(description: Option<&str>) -> String {
    description.map_or("turbine station".into(), |own| format!("{own}; turbine station"))
}

fn runner(curve: &[[f64; 2]]) -> Valve {
    Valve::general_purpose((curve[POINTS][0] / VELOCITY / std::f64::consts::FRAC_PI_4).sqrt(), curve)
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
    network.add_link_named(&format!("{id}-turbine"), from, to, runner(curve))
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
