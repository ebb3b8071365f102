//! Head that no valve destroys, but that customers do not need: where it is, and which pipes
//! could take it.

use rayon::prelude::*;
use serde::Serialize;

use super::run_record::RunRecord;
use super::sites::{Place, Site};
use super::{Assumptions, HOURS_A_YEAR};
use leat_core::Result;
use leat_core::monitor::{Monitor, Stage};
use leat_core::network::{Component, Curve, LinkId, Network, NodeId, Status, Valve, ValveKind};
use leat_core::simulation::Model;

const PIPES_RANKED: usize = 10;
/// Pipes screened, times the links in the network: each takes a solve of its own.
const SCREENING_EFFORT: usize = 400_000;
/// Less head than this, in metres, drives no turbine.
const LEAST_HEAD: f64 = 1.0;
/// How far a pressure or a tank's level may fall below its limit, in metres, and still count as held.
const PRESSURE_SLACK: f64 = 0.01;
const LEVEL_SLACK: f64 = 0.1;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct NodeSurplus {
    pub id: String,
    pub lowest_pressure_m: f64,
    /// The lowest pressure less the service pressure. It is negative where the pressure falls short.
    pub surplus_m: f64,
    pub mean_demand_m3s: f64,
    /// The mean power in the demand, above the service pressure.
    pub power_w: f64,
}

pub(super) fn by_node(network: &Network, run: &RunRecord, assumptions: &Assumptions) -> Vec<NodeSurplus> {
    let junctions = network.nodes.iter().zip(&run.nodes).filter(|(node, _)| node.as_junction().is_some());
    junctions
        .map(|(node, record)| NodeSurplus {
            id: node.id.to_string(),
            lowest_pressure_m: record.lowest_pressure,
            surplus_m: record.lowest_pressure - assumptions.service_pressure,
            mean_demand_m3s: record.mean_demand,
            power_w: run.specific_weight * record.surplus_flow_head,
        })
        .collect()
}

/// A pipe where a new turbine could stand. The energies are hydraulic.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct CandidateSite {
    #[serde(skip)]
    link: LinkId,
    pub pipe: String,
    pub mean_flow_m3s: f64,
    /// The head that gives most energy and that everything downstream can spare.
    pub head_m: f64,
    /// The node downstream that can spare least.
    pub limited_by: String,
    pub estimate_kwh_per_year: f64,
    /// `None` if it was not simulated.
    pub simulated: Option<SimulatedRecovery>,
}

/// The best constant head that was tried and kept every customer served; zeros if none did.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct SimulatedRecovery {
    pub head_m: f64,
    /// The hydraulic energy, less any extra energy that the pumps use.
    pub kwh_per_year: f64,
}

/// The best pipe for each node that sets a limit. The best few are simulated, and come first.
/// It advances `stage` by one for the screening, and by one for each pipe that may be simulated.
pub(super) fn candidate_sites(
    network: &Network,
    run: &RunRecord,
    assumptions: &Assumptions,
    stage: &Stage<'_>,
) -> Result<Vec<CandidateSite>> {
    let limits = spare_heads(network, run, assumptions);
    let mut candidates: Vec<CandidateSite> = (network.links().zip(&run.links))
        .filter(|((link, _), _)| matches!(network[*link].component, Component::Conduit(_)))
        .filter_map(|((link, id), record)| {
            let inlet = record.inlet_end()?;
            let (head_m, limiter) = limits[[network[link].to, network[link].from][inlet].index()];
            let flow = record.mean_flows[inlet];
            (head_m >= LEAST_HEAD).then(|| CandidateSite {
                link,
                pipe: id.into(),
                mean_flow_m3s: flow,
                head_m,
                limited_by: network[limiter].id.to_string(),
                estimate_kwh_per_year: run.specific_weight * flow * head_m * HOURS_A_YEAR / 1000.0,
                simulated: None,
            })
        })
        .collect();
    candidates.sort_by(|a, b| b.estimate_kwh_per_year.total_cmp(&a.estimate_kwh_per_year));
    candidates.truncate((SCREENING_EFFORT / network.links.len().max(1)).max(2 * PIPES_RANKED));
    candidates.par_iter_mut().try_for_each(|candidate| {
        allow_for_other_routes(network, run, candidate);
        stage.advance(0)
    })?;
    candidates.retain(|candidate| candidate.head_m >= LEAST_HEAD);
    candidates.sort_by(|a, b| b.estimate_kwh_per_year.total_cmp(&a.estimate_kwh_per_year));
    let mut limiters = std::collections::HashSet::new();
    candidates.retain(|candidate| {
        limiters.len() < PIPES_RANKED.max(assumptions.pipes_to_confirm) && limiters.insert(candidate.limited_by.clone())
    });

    let confirmed = assumptions.pipes_to_confirm.min(candidates.len());
    let best = &mut candidates[..confirmed];
    stage.advance(1 + (assumptions.pipes_to_confirm - confirmed) as u64)?;
    best.par_iter_mut().try_for_each(|candidate| {
        candidate.simulated = Some(confirm(network, run, candidate, assumptions, stage.inner()));
        stage.advance(1)
    })?;
    let energy = |candidate: &CandidateSite| candidate.simulated.unwrap_or_default().kwh_per_year;
    best.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
    Ok(candidates)
}

/// In a loop, head taken from a pipe sends its flow another way. If shutting it puts H across it,
/// a head h leaves it √(1 − h/H) of its flow, and two thirds of H gives most power.
fn allow_for_other_routes(original: &Network, run: &RunRecord, candidate: &mut CandidateSite) {
    let mut network = original.clone();
    network.links[candidate.link.index()].status = Status::Closed;
    let shut = Model::of_valid(network).ok().and_then(|mut model| model.solve().ok()?.head_drop(candidate.link));
    let Some(shut_head) = shut else { return };
    // That was the first instant, whose flow is not the mean.
    let first_flow = run.links[candidate.link.index()].first_flow.abs();
    let shut_head = shut_head.abs() * (candidate.mean_flow_m3s / first_flow).clamp(0.25, 4.0).powi(2);
    let head = candidate.head_m.min(shut_head * 2.0 / 3.0);
    candidate.estimate_kwh_per_year *= head / candidate.head_m * (1.0 - head / shut_head).sqrt();
    candidate.head_m = head;
}

/// For each node, the head that everything downstream can spare, and the node that can spare least.
///
/// Tanks, pumps and regulating valves spare none: it would slow a tank's filling, cost pumping,
/// or be taken from a site that is already counted.
fn spare_heads(network: &Network, run: &RunRecord, assumptions: &Assumptions) -> Vec<(f64, NodeId)> {
    let own = network.nodes().zip(&run.nodes).map(|((node, _), record)| {
        let needed = if record.mean_demand > 0.0 { assumptions.service_pressure } else { 0.0 };
        (network[node].as_junction().map_or(0.0, |_| (record.lowest_pressure - needed).max(0.0)), node)
    });
    let mut limits: Vec<(f64, NodeId)> = own.collect();
    let mut reaches = Vec::new();
    for (link, record) in network.links.iter().zip(&run.links).filter(|(_, record)| record.peak_flow > 1e-7) {
        let is_plain = match &link.component {
            Component::Valve(valve) => !valve.kind.regulates(),
            component => matches!(component, Component::Conduit(_) | Component::Orifice(_)),
        };
        let [upper, lower] = record.along_flow(link);
        if is_plain {
            reaches.push((run.mean_head(network, upper), upper, lower));
        } else {
            limits[upper.index()] = (0.0, upper);
        }
    }
    // From the lowest head up, each node's limit is settled before it is passed on.
    reaches.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, upper, lower) in reaches {
        if limits[lower.index()].0 < limits[upper.index()].0 {
            limits[upper.index()] = limits[lower.index()];
        }
    }
    limits
}

/// Tries the estimated head, and then halves it for as long as that serves customers or gains energy.
fn confirm(
    original: &Network,
    before: &RunRecord,
    candidate: &CandidateSite,
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> SimulatedRecovery {
    let mut best = SimulatedRecovery::default();
    for head_m in
        (0..5).map(|halvings| candidate.head_m / f64::from(1 << halvings)).take_while(|&head| head >= LEAST_HEAD)
    {
        let Some(kwh_per_year) = try_head(original, before, candidate, head_m, assumptions, monitor) else { continue };
        if kwh_per_year < best.kwh_per_year {
            break;
        }
        best = if kwh_per_year > 0.0 { SimulatedRecovery { head_m, kwh_per_year } } else { best };
        // With most of the flow kept, half the head cannot give more.
        if kwh_per_year > 0.5 * candidate.estimate_kwh_per_year * head_m / candidate.head_m {
            break;
        }
    }
    best
}

/// The energy from taking `head` at the pipe's outlet, unless that takes a customer or a tank below its limit.
fn try_head(
    original: &Network,
    before: &RunRecord,
    candidate: &CandidateSite,
    head: f64,
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> Option<f64> {
    let mut network = original.clone();
    let outlet_end = 1 - before.links[candidate.link.index()].inlet_end()?;
    let outlet = network[candidate.link].ends()[outlet_end];
    let between = network.add_junction_at(outlet, "candidate");
    network.links[candidate.link.index()].move_end(outlet_end, between);
    let drop = Valve {
        curve: Some(Curve::new(vec![[0.0, head], [1.0, head]])),
        ..Valve::new(ValveKind::GeneralPurpose, 1.0, 0.0)
    };
    let place = Place::Link(network.add_link_named("candidate", between, outlet, drop));
    let site = Site {
        id: String::new(),
        kind: "",
        place,
        stated_head: None,
        terms: assumptions.usual.clone(),
        is_always_listed: true,
        filling: None,
    };
    let after = RunRecord::of(&network, &[site], assumptions.service_pressure, monitor).ok()?;

    let is_held = original.nodes.iter().zip(before.nodes.iter().zip(&after.nodes)).all(|(node, (then, now))| {
        let limit = match node.as_tank() {
            Some(_) => then.lowest_pressure - LEVEL_SLACK,
            None => {
                then.lowest_pressure.min(if then.mean_demand > 0.0 { assumptions.service_pressure } else { 0.0 })
                    - PRESSURE_SLACK
            }
        };
        then.lowest_pressure.is_nan() || now.lowest_pressure >= limit
    });
    let (now, then) = (&after.summary.mean_flows_m3s, &before.summary.mean_flows_m3s);
    // In a short run, tanks can hide the loss of a supply by draining.
    let is_supplied = now.unmet <= then.unmet + 1e-6 && now.stored >= then.stored - 0.01 * then.consumed - 1e-6;
    let energy = after.readings.duty(0, 0.0, &assumptions.tariff, after.specific_weight).ok()?.available_kwh;
    (is_held && is_supplied).then(|| energy - (after.pumping_kwh_per_year() - before.pumping_kwh_per_year()).max(0.0))
}
