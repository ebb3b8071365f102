//! Compares the water's age and the fire flows before and after a retrofit.
//!
//! A station's machines and its bypass hold one setting between them. The network therefore behaves alike while the
//! machines run, and while they stand with the bypass open. The case that differs is a machine that stops while its
//! bypass stays shut, and that is what *stopped* means here.

mod age;
mod fire;
mod zones;

use serde::Serialize;

use super::{RunRecord, SizedSite};
use crate::fire_flow::instant::is_customer;
use age::Ages;
pub(crate) use fire::CRITERIA as FIRE_CRITERIA;
use fire::FireFlows;
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network, NodeId};
use leat_core::wording::{Quantity, text};
use leat_core::{Code, Error, Result, Warning};
use zones::Zone;

/// Water that is older by more than this share, and by more than these hours, gets a warning.
const NOTABLE_AGEING: [f64; 2] = [0.1, 3.0];
/// So does a fire flow that falls by more than this share, and by more than these m³/s.
const NOTABLE_LOSS: [f64; 2] = [0.1, 1e-3];

#[derive(Debug, Serialize)]
pub(crate) struct ServiceComparison {
    pub zones: Vec<ZoneService>,
    /// The seconds for which the age was followed, and whether it had then stopped rising.
    pub age_simulated_s: u64,
    pub is_age_settled: bool,
    /// Of any customer's mean age in the whole network, in hours.
    pub largest_ageing_h: Option<NodeChange>,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
}

/// The service in the zone that one site feeds.
#[derive(Debug, Serialize)]
pub(crate) struct ZoneService {
    pub id: String,
    pub junctions: usize,
    /// The mean over time at the customer with the oldest water.
    pub oldest_water_h: Option<Ageing>,
    /// The junctions that were tested and had any fire flow before. Those of a large zone are a sample.
    pub hydrants: usize,
    pub least_fire_flow_m3s: Option<FireCases>,
    pub median_fire_flow_m3s: Option<FireCases>,
    /// While the machine runs, on either side of the site.
    pub largest_fire_flow_loss_m3s: Option<NodeChange>,
    /// Whether a fire flow in the zone falls notably if the machine stops and its bypass stays shut.
    pub needs_bypass: bool,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Ageing {
    pub before: f64,
    pub running: f64,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct FireCases {
    pub before: f64,
    pub running: f64,
    pub stopped: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct NodeChange {
    pub node: String,
    pub before: f64,
    pub running: f64,
}

/// A change from `before`, as a multiple of the least that is notable.
fn severity(change: f64, before: f64, [share, amount]: [f64; 2]) -> f64 {
    change / (share * before).max(amount)
}

impl ServiceComparison {
    /// `run` is of `original`, and `built` has each site with the link that generates in `retrofitted`.
    pub(super) fn of(
        [original, retrofitted]: [&Network; 2],
        run: &RunRecord,
        built: &[(&SizedSite, LinkId)],
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let zones = zones::of_sites(original, run, built);
        let (ages, fire_flows) = rayon::join(
            || Ages::of([original, retrofitted], monitor),
            || FireFlows::of([original, retrofitted], &zones, monitor),
        );
        let mut warnings = Vec::new();
        let ages = unless_unsolved(ages, "water age", &mut warnings)?;
        let fire_flows = unless_unsolved(fire_flows, "fire flow", &mut warnings)?;

        let service = |(index, zone): (usize, &Zone)| {
            ZoneService::of(original, zone, ages.as_ref(), fire_flows.as_ref().map(|all| &all[index]))
        };
        let customers = original.nodes().map(|(node, _)| node).filter(|&node| is_customer(&original[node]));
        let mut comparison = Self {
            zones: zones.iter().enumerate().map(service).collect(),
            age_simulated_s: ages.as_ref().map_or(0, |ages| ages.seconds),
            is_age_settled: ages.as_ref().is_some_and(|ages| ages.is_settled),
            largest_ageing_h: ages.and_then(|ages| {
                let changes = customers.map(|node| (node, ages.at(node)));
                worst(original, changes, |[before, running]| severity(running - before, before, NOTABLE_AGEING))
            }),
            warnings,
        };
        comparison.warn_of_losses();
        Ok(comparison)
    }

    fn warn_of_losses(&mut self) {
        if let Some(NodeChange { node, before, running }) = &self.largest_ageing_h
            && severity(running - before, *before, NOTABLE_AGEING) > 1.0
        {
            let message = format!(
                "the retrofit raises the mean age of the water at {node} from {before:.1} to {running:.1} hours"
            );
            self.warnings.push(Warning::new(Code::OlderWater, message).naming([node]));
        }
        for zone in &self.zones {
            if let Some(NodeChange { node, before, running }) = &zone.largest_fire_flow_loss_m3s
                && severity(before - running, *before, NOTABLE_LOSS) > 1.0
            {
                let [before, running] = [before, running].map(|&flow| Quantity::Flow.of(flow).decimals(1));
                let message = text!(
                    "the retrofit at {} lowers the fire flow at {} from {} to {}",
                    &zone.id,
                    node,
                    before.without_unit(),
                    running
                );
                self.warnings.push(Warning::new(Code::LessFireFlow, message).naming([&zone.id, node]));
            }
        }
    }
}

impl ZoneService {
    fn of(network: &Network, zone: &Zone, ages: Option<&Ages>, fire_flows: Option<&FireFlows>) -> Self {
        let customers = zone.fed.iter().copied().filter(|&node| is_customer(&network[node]));
        // A trunk main has no customers of its own.
        let served: Vec<NodeId> =
            Some(customers.collect::<Vec<_>>()).filter(|all| !all.is_empty()).unwrap_or(zone.fed.clone());
        let oldest = |case: usize| served.iter().filter_map(|&node| Some(ages?.at(node)[case])).reduce(f64::max);

        let fed = fire_flows.map_or(&[][..], |flows| &flows.fed);
        let ranked = |rank: usize| {
            let of_case = |case: fn(&FireCases) -> f64| {
                let mut flows: Vec<f64> = fed.iter().map(case).collect();
                flows.sort_by(f64::total_cmp);
                flows.get(rank).copied()
            };
            let [before, running, stopped] =
                [of_case(|flows| flows.before)?, of_case(|flows| flows.running)?, of_case(|flows| flows.stopped)?];
            Some(FireCases { before, running, stopped })
        };
        let changes = fire_flows.into_iter().flat_map(|flows| flows.on_both_sides.iter().copied());
        Self {
            id: zone.id.clone(),
            junctions: zone.fed.len(),
            oldest_water_h: oldest(0).zip(oldest(1)).map(|(before, running)| Ageing { before, running }),
            hydrants: fed.len(),
            least_fire_flow_m3s: ranked(0),
            median_fire_flow_m3s: ranked(fed.len() / 2),
            largest_fire_flow_loss_m3s: worst(network, changes, |[before, running]| {
                severity(before - running, before, NOTABLE_LOSS)
            }),
            needs_bypass: fed
                .iter()
                .any(|flows| severity(flows.before - flows.stopped, flows.before, NOTABLE_LOSS) > 1.0),
        }
    }
}

/// The most severe of some changes, each a node with its values before and after.
fn worst(
    network: &Network,
    changes: impl Iterator<Item = (NodeId, [f64; 2])>,
    severity: impl Fn([f64; 2]) -> f64,
) -> Option<NodeChange> {
    let (node, [before, running]) = changes.max_by(|a, b| severity(a.1).total_cmp(&severity(b.1)))?;
    Some(NodeChange { node: network[node].id.to_string(), before, running })
}

/// The rest of the study stands if one of these simulations has no solution.
fn unless_unsolved<T>(outcome: Result<T>, subject: &str, warnings: &mut Vec<Warning>) -> Result<Option<T>> {
    match outcome {
        Err(Error::NoSolution(failure)) => {
            warnings.push(Warning::new(
                Code::ServiceNotCompared,
                format!("{subject} is not compared, since there is {failure}"),
            ));
            Ok(None)
        }
        other => other.map(Some),
    }
}
