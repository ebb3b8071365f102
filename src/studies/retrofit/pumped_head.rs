//! Head that a pump has just made: lowering the pump's head saves more than a turbine can return.

use std::collections::{BTreeMap, VecDeque};

use serde::Serialize;

use super::{Assumptions, HOURS_A_YEAR, Place, RunRecord, SizedSite};
use leat_core::network::{Component, LinkId, Network, NodeId};
use leat_core::wording::{Quantity, fixed, list, text};
use leat_core::{Code, Warning};

/// A link carries water for this purpose if its net mean flow is above this, in m³/s.
const LEAST_FLOW: f64 = 1e-6;
/// Less spare head than this at a pump, in metres, is not worth a change.
const LEAST_SPARE: f64 = 1.0;

/// What could be saved at the pump that feeds a site.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct PumpComparison {
    pub pump: String,
    /// Whether the site only returns the pump's water to its suction.
    pub is_relief: bool,
    /// The head that everything which the pump feeds can spare.
    pub spare_head_m: f64,
    /// The node or the link that can spare least.
    pub limited_by: String,
    pub saving_kwh_per_year: f64,
    pub saving_per_year: f64,
    /// What turbines would make at all the sites whose head the change would take away.
    pub turbines_kwh_per_year: f64,
}

/// The network as a graph of its net mean flows.
struct MeanFlows<'a> {
    network: &'a Network,
    run: &'a RunRecord,
    /// For each node, the links by which water leaves it.
    outflows: Vec<Vec<LinkId>>,
    /// For each node, the link that brings it the most.
    main_inflow: Vec<Option<LinkId>>,
    /// The mean head that each site's link dissipates.
    site_heads: BTreeMap<LinkId, f64>,
}

/// Gives each site whose water comes straight from a pump its comparison.
pub(super) fn compare(network: &Network, run: &RunRecord, sites: &mut [SizedSite], assumptions: &Assumptions) {
    let flows = MeanFlows::new(network, run, sites);
    let comparisons: Vec<_> = sites.iter().map(|site| flows.comparison(site, assumptions)).collect();
    for (site, comparison) in sites.iter_mut().zip(&comparisons) {
        site.pump = comparison.clone().map(|own| {
            let rivals = comparisons.iter().flatten().filter(|other| other.is_same_change(&own));
            PumpComparison { turbines_kwh_per_year: rivals.map(|other| other.turbines_kwh_per_year).sum(), ..own }
        });
    }
}

impl<'a> MeanFlows<'a> {
    fn new(network: &'a Network, run: &'a RunRecord, sites: &[SizedSite]) -> Self {
        let site_heads = sites.iter().filter_map(|site| match site.site.place {
            Place::Link(link) => Some((link, site.duty.mean_head())),
            _ => None,
        });
        let mut flows = Self {
            network,
            run,
            outflows: vec![Vec::new(); network.nodes.len()],
            main_inflow: vec![None; network.nodes.len()],
            site_heads: site_heads.collect(),
        };
        for (link, _) in network.links() {
            let [upper, lower] = flows.ends(link);
            if flows.net(link) > LEAST_FLOW {
                flows.outflows[upper.index()].push(link);
            }
            if flows.net(link) > flows.main_inflow[lower.index()].map_or(LEAST_FLOW, |main| flows.net(main)) {
                flows.main_inflow[lower.index()] = Some(link);
            }
        }
        flows
    }

    fn net(&self, link: LinkId) -> f64 {
        let [forward, backward] = self.run.links[link.index()].mean_flows;
        (forward - backward).abs()
    }

    fn ends(&self, link: LinkId) -> [NodeId; 2] {
        self.run.links[link.index()].along_flow(&self.network[link])
    }

    fn is_junction(&self, node: NodeId) -> bool {
        self.network[node].as_junction().is_some()
    }

    /// Follows the main inflow upstream from a node to a pump, unless a tank, a reservoir or another site comes first.
    fn pump_before(&self, mut node: NodeId) -> Option<LinkId> {
        for _ in 0..self.network.nodes.len() {
            let link = self.main_inflow[node.index()]?;
            if matches!(self.network[link].component, Component::Pump(_)) {
                return Some(link);
            }
            if self.site_heads.get(&link).is_some_and(|&head| head >= LEAST_SPARE) {
                return None;
            }
            node = Some(self.ends(link)[0]).filter(|&upper| self.is_junction(upper))?;
        }
        None
    }

    /// The nodes that water reaches from `start` through links that `passes` accepts. It stops at tanks.
    fn downstream(&self, start: NodeId, mut passes: impl FnMut(LinkId) -> bool) -> Vec<NodeId> {
        let mut is_seen = vec![false; self.network.nodes.len()];
        let (mut waiting, mut reached) = (VecDeque::from([start]), Vec::new());
        while let Some(node) = waiting.pop_front() {
            if std::mem::replace(&mut is_seen[node.index()], true) {
                continue;
            }
            reached.push(node);
            if self.is_junction(node) {
                let links = self.outflows[node.index()].iter().filter(|&&link| passes(link));
                waiting.extend(links.map(|&link| self.ends(link)[1]));
            }
        }
        reached
    }

    /// The head that a pump's customers, tanks and valves can all spare, and the id of what can spare least.
    fn spare_head(&self, pump: LinkId, site: &SizedSite, assumptions: &Assumptions) -> (f64, &str) {
        let mut limits: Vec<(f64, &str)> = Vec::new();
        let reached = self.downstream(self.network[pump].to, |link| {
            let is_plain = match &self.network[link].component {
                Component::Valve(valve) => !valve.kind.regulates(),
                component => matches!(component, Component::Conduit(_) | Component::Orifice(_)),
            };
            let site_head = self.site_heads.get(&link).copied();
            if site_head.is_some() || !is_plain {
                limits.push((site_head.unwrap_or(0.0), &self.network[link].id));
            }
            site_head.is_none() && is_plain
        });
        for node in reached {
            let record = &self.run.nodes[node.index()];
            let spare = match self.is_junction(node) {
                true if record.mean_demand > 0.0 => record.lowest_pressure - assumptions.service_pressure,
                true => record.lowest_pressure,
                false if site.site.place == Place::Inlet(node) => site.duty.mean_head(),
                false => record.mean_throttled_head,
            };
            limits.push((spare.max(0.0), &self.network[node].id));
        }
        limits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, ""))
    }

    fn comparison(&self, site: &SizedSite, assumptions: &Assumptions) -> Option<PumpComparison> {
        site.plant.as_ref()?;
        let (pump, outlet) = match site.site.place {
            Place::Link(link) => {
                let [inlet, outlet] = self.ends(link);
                (self.pump_before(Some(inlet).filter(|&inlet| self.is_junction(inlet))?)?, Some(outlet))
            }
            Place::Inlet(tank) => (self.pump_before(tank)?, None),
            Place::Logged => return None,
        };
        let Component::Pump(machine) = &self.network[pump].component else { return None };
        let is_not_pump = |link: LinkId| !matches!(self.network[link].component, Component::Pump(_));
        let is_relief =
            outlet.is_some_and(|outlet| self.downstream(outlet, is_not_pump).contains(&self.network[pump].from));
        let (spare_head_m, limited_by) = self.spare_head(pump, site, assumptions);

        let efficiency = machine.efficiency.as_ref().map(|efficiency| efficiency.at(self.net(pump)));
        let efficiency = efficiency.unwrap_or(self.network.energy.efficiency).max(0.01);
        // A relief flow need not be pumped at all, whatever head the pump must keep.
        let hydraulic_kwh = match is_relief {
            true => site.duty.available_kwh,
            false => self.run.specific_weight * self.net(pump) * spare_head_m * HOURS_A_YEAR / 1000.0,
        };
        let saving_kwh_per_year = (hydraulic_kwh / efficiency).min(self.run.machine_kwh_per_year(pump));
        Some(PumpComparison {
            pump: self.network[pump].id.to_string(),
            is_relief,
            spare_head_m,
            limited_by: limited_by.into(),
            saving_kwh_per_year,
            saving_per_year: saving_kwh_per_year * assumptions.pumping_price,
            turbines_kwh_per_year: site.appraisal.energy_kwh_per_year,
        })
    }
}

impl PumpComparison {
    /// Whether the pump could be changed at all.
    pub fn is_possible(&self) -> bool {
        self.is_relief || self.spare_head_m >= LEAST_SPARE
    }

    fn is_same_change(&self, other: &Self) -> bool {
        self.pump == other.pump && self.is_relief == other.is_relief
    }

    pub fn warning(&self, sites: &[&str]) -> Warning {
        let remedy = match self.is_relief {
            true => text!(
                "the water through {} only returns to the suction of pump {}. Pumping less",
                list(sites),
                &self.pump
            ),
            false => text!(
                "pump {} has just made the head at {}. Lowering its head by {}",
                &self.pump,
                list(sites),
                Quantity::Length.of(self.spare_head_m).decimals(0)
            ),
        };
        let message = text!(
            "{}, with a speed control or a smaller pump, would save about {} kWh a year, where turbines return {}",
            remedy,
            fixed(self.saving_kwh_per_year, 0),
            fixed(self.turbines_kwh_per_year, 0)
        );
        Warning::new(Code::PumpedHead, message).naming(sites.iter().copied()).naming([&self.pump])
    }
}

/// Each change to a pump that is possible, with the sites that it concerns. The greatest saving comes first.
pub(super) fn changes(sites: &[SizedSite]) -> Vec<(&PumpComparison, Vec<&str>)> {
    let mut changes: Vec<(&PumpComparison, Vec<&str>)> = Vec::new();
    for site in sites {
        let Some(comparison) = site.pump.as_ref().filter(|pump| pump.is_possible()) else { continue };
        match changes.iter_mut().find(|(other, _)| other.is_same_change(comparison)) {
            Some((_, ids)) => ids.push(&site.site.id),
            None => changes.push((comparison, vec![&site.site.id])),
        }
    }
    changes.sort_by(|a, b| b.0.saving_kwh_per_year.total_cmp(&a.0.saving_kwh_per_year));
    changes
}
