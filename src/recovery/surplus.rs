//! Head that no valve destroys, but that customers do not need: where it is, and which pipes
//! could take it.

use rayon::prelude::*;
use serde::Serialize;

use super::sites::{Place, Site};
use super::survey::Survey;
use super::{HOURS_A_YEAR, Study};
use crate::network::{Component, Curve, LinkId, Network, NodeId, Status, Valve, ValveKind};
use crate::simulation::Model;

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
    /// Of the lowest pressure over the service pressure; negative where it falls short.
    pub surplus_m: f64,
    pub mean_demand_m3s: f64,
    /// The mean power in the demand, above the service pressure.
    pub power_w: f64,
}

pub(super) fn by_node(network: &Network, survey: &Survey, study: &Study) -> Vec<NodeSurplus> {
    let junctions = network.nodes.iter().zip(&survey.nodes).filter(|(node, _)| node.as_junction().is_some());
    junctions
        .map(|(node, record)| NodeSurplus {
            id: node.id.to_string(),
            lowest_pressure_m: record.lowest_pressure,
            surplus_m: record.lowest_pressure - study.service_pressure,
            mean_demand_m3s: record.mean_demand,
            power_w: survey.specific_weight * record.surplus_flow_head,
        })
        .collect()
}

/// A pipe where a new turbine could stand. The energies are hydraulic.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Prospect {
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
    pub simulated: Option<Trial>,
}

/// The best constant head that was tried and kept every customer served; zeros if none did.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct Trial {
    pub head_m: f64,
    /// Less any more that the pumps use.
    pub kwh_per_year: f64,
}

/// The best pipe for each node that sets a limit. The best few are simulated, and come first.
pub(super) fn prospects(network: &Network, survey: &Survey, study: &Study) -> Vec<Prospect> {
    let limits = spare_heads(network, survey, study);
    let mut prospects: Vec<Prospect> = (network.links().zip(&survey.links))
        .filter(|((link, _), _)| matches!(network[*link].component, Component::Conduit(_)))
        .filter_map(|((link, id), record)| {
            let inlet = record.inlet_end()?;
            let (head_m, limiter) = limits[[network[link].to, network[link].from][inlet].index()];
            let flow = record.mean_flows[inlet];
            (head_m >= LEAST_HEAD).then(|| Prospect {
                link,
                pipe: id.into(),
                mean_flow_m3s: flow,
                head_m,
                limited_by: network[limiter].id.to_string(),
                estimate_kwh_per_year: survey.specific_weight * flow * head_m * HOURS_A_YEAR / 1000.0,
                simulated: None,
            })
        })
        .collect();
    prospects.sort_by(|a, b| b.estimate_kwh_per_year.total_cmp(&a.estimate_kwh_per_year));
    prospects.truncate((SCREENING_EFFORT / network.links.len().max(1)).max(2 * PIPES_RANKED));
    prospects.par_iter_mut().for_each(|prospect| allow_for_other_routes(network, survey, prospect));
    prospects.retain(|prospect| prospect.head_m >= LEAST_HEAD);
    prospects.sort_by(|a, b| b.estimate_kwh_per_year.total_cmp(&a.estimate_kwh_per_year));
    let mut limiters = hashbrown::HashSet::new();
    prospects.retain(|prospect| {
        limiters.len() < PIPES_RANKED.max(study.pipes_to_confirm) && limiters.insert(prospect.limited_by.clone())
    });

    let confirmed = study.pipes_to_confirm.min(prospects.len());
    let best = &mut prospects[..confirmed];
    best.par_iter_mut().for_each(|prospect| prospect.simulated = Some(confirm(network, survey, prospect, study)));
    let energy = |prospect: &Prospect| prospect.simulated.unwrap_or_default().kwh_per_year;
    best.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
    prospects
}

/// In a loop, head taken from a pipe sends its flow another way. If shutting it puts H across it,
/// a head h leaves it √(1 − h/H) of its flow, and two thirds of H gives most power.
fn allow_for_other_routes(original: &Network, survey: &Survey, prospect: &mut Prospect) {
    let mut network = original.clone();
    network.links[prospect.link.index()].status = Status::Closed;
    let shut = Model::of_valid(network).ok().and_then(|mut model| model.solve().ok()?.head_drop(prospect.link));
    let Some(shut_head) = shut else { return };
    // That was the first instant, whose flow is not the mean.
    let first_flow = survey.links[prospect.link.index()].first_flow.abs();
    let shut_head = shut_head.abs() * (prospect.mean_flow_m3s / first_flow).clamp(0.25, 4.0).powi(2);
    let head = prospect.head_m.min(shut_head * 2.0 / 3.0);
    prospect.estimate_kwh_per_year *= head / prospect.head_m * (1.0 - head / shut_head).sqrt();
    prospect.head_m = head;
}

/// For each node, the head that everything downstream can spare, and the node that can spare least.
///
/// Tanks, pumps and regulating valves spare none: it would slow a tank's filling, cost pumping,
/// or be taken from a site that is already counted.
fn spare_heads(network: &Network, survey: &Survey, study: &Study) -> Vec<(f64, NodeId)> {
    let own = network.nodes().zip(&survey.nodes).map(|((node, _), record)| {
        let needed = if record.mean_demand > 0.0 { study.service_pressure } else { 0.0 };
        (network[node].as_junction().map_or(0.0, |_| (record.lowest_pressure - needed).max(0.0)), node)
    });
    let mut limits: Vec<(f64, NodeId)> = own.collect();
    let mut reaches = Vec::new();
    for (link, record) in network.links.iter().zip(&survey.links).filter(|(_, record)| record.peak_flow > 1e-7) {
        let is_plain = match &link.component {
            Component::Valve(valve) => !valve.kind.regulates(),
            component => matches!(component, Component::Conduit(_) | Component::Orifice(_)),
        };
        let [upper, lower] = record.along_flow(link);
        if is_plain {
            reaches.push((survey.mean_head(network, upper), upper, lower));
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
fn confirm(original: &Network, before: &Survey, prospect: &Prospect, study: &Study) -> Trial {
    let mut best = Trial::default();
    for head_m in
        (0..5).map(|halvings| prospect.head_m / f64::from(1 << halvings)).take_while(|&head| head >= LEAST_HEAD)
    {
        let Some(kwh_per_year) = try_head(original, before, prospect, head_m, study) else { continue };
        if kwh_per_year < best.kwh_per_year {
            break;
        }
        best = if kwh_per_year > 0.0 { Trial { head_m, kwh_per_year } } else { best };
        // With most of the flow kept, half the head cannot give more.
        if kwh_per_year > 0.5 * prospect.estimate_kwh_per_year * head_m / prospect.head_m {
            break;
        }
    }
    best
}

/// The energy from taking `head` at the pipe's outlet, unless that lets someone down.
fn try_head(original: &Network, before: &Survey, prospect: &Prospect, head: f64, study: &Study) -> Option<f64> {
    let mut network = original.clone();
    let outlet_end = 1 - before.links[prospect.link.index()].inlet_end()?;
    let outlet = network[prospect.link].ends()[outlet_end];
    let between = network.add_junction_at(outlet, "prospect");
    network.links[prospect.link.index()].move_end(outlet_end, between);
    let drop = Valve {
        curve: Some(Curve::new(vec![[0.0, head], [1.0, head]])),
        ..Valve::new(ValveKind::GeneralPurpose, 1.0, 0.0)
    };
    let place = Place::Link(network.add_link_named("prospect", between, outlet, drop));
    let site = Site {
        id: String::new(),
        kind: "",
        place,
        stated_head: None,
        terms: study.usual.clone(),
        is_always_listed: true,
    };
    let after = Survey::of(&network, &[site], study.service_pressure).ok()?;

    let is_held = original.nodes.iter().zip(before.nodes.iter().zip(&after.nodes)).all(|(node, (then, now))| {
        let limit = match node.as_tank() {
            Some(_) => then.lowest_pressure - LEVEL_SLACK,
            None => {
                then.lowest_pressure.min(if then.mean_demand > 0.0 { study.service_pressure } else { 0.0 })
                    - PRESSURE_SLACK
            }
        };
        then.lowest_pressure.is_nan() || now.lowest_pressure >= limit
    });
    let (now, then) = (&after.summary.mean_flows_m3s, &before.summary.mean_flows_m3s);
    // In a short run, tanks can hide the loss of a supply by draining.
    let is_supplied = now.unmet <= then.unmet + 1e-6 && now.stored >= then.stored - 0.01 * then.consumed - 1e-6;
    let energy = after.readings.duty(0, 0.0, &study.tariff, after.specific_weight).ok()?.available_kwh;
    (is_held && is_supplied).then(|| energy - (after.pumping_kwh_per_year() - before.pumping_kwh_per_year()).max(0.0))
}
