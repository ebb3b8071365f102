//! Simulates the retrofitted network, and compares it with the network as it is.
//!
//! The energy is what the network's own turbine stations make, from their tables and with their own staging and speed
//! control. None of the sizing's formulas takes part.

use serde::Serialize;

use super::installation;
use super::residual_check::ResidualCheck;
use super::run_record::{NodeRecord, RunRecord};
use super::seasons::with_demand_times;
use super::selection::total_project;
use super::service::ServiceComparison;
use super::settling::TypicalPeriod;
use super::{Assumptions, SizedSite};
use crate::economics::Project;
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network, NodeId};
use leat_core::wording::{Quantity, Text, fixed, text};
use leat_core::{Code, Result, Warning};

#[derive(Debug, Serialize)]
pub(crate) struct Proof {
    pub energy_kwh_per_year: f64,
    pub sites: Vec<SiteEnergy>,
    /// The largest change in any customer's lowest or mean pressure.
    pub pressure_change: Option<HeadChange>,
    /// The largest change in any tank's lowest, mean or highest level.
    pub level_change: Option<HeadChange>,
    /// The change in the mean flow from leaks and emitters.
    pub leakage_change_m3s: f64,
    pub leakage_cost_per_year: f64,
    pub unmet_change_m3s: f64,
    pub pumping_change_kwh_per_year: f64,
    pub pumping_cost_per_year: f64,
    pub service: ServiceComparison,
    #[serde(flatten)]
    pub residuals: ResidualCheck,
    #[serde(skip)]
    pub network: Network,
    #[serde(skip)]
    pub run: RunRecord,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct SiteEnergy {
    pub id: String,
    pub energy_kwh_per_year: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct HeadChange {
    pub node: String,
    pub metres: f64,
}

/// Changes beyond these, in metres and as a share of the energy, get a warning.
const NOTABLE_HEAD: f64 = 0.2;
const NOTABLE_ENERGY: f64 = 0.03;
/// So do costs of leakage and pumping beyond this share of the revenue.
const NOTABLE_COST: f64 = 0.05;

impl Proof {
    /// `before` is the run of `original`. `None` if there is nothing to build into it.
    pub(super) fn of<'a>(
        original: &Network,
        before: &RunRecord,
        chosen: impl Iterator<Item = &'a SizedSite>,
        assumptions: &Assumptions,
        monitor: Monitor<'_>,
    ) -> Result<Option<Self>> {
        let mut network = original.clone();
        let install = |(site, plant)| Some((site, installation::install(&mut network, site, plant, before)?));
        let built: Vec<(&SizedSite, LinkId)> =
            installation::buildable(chosen).into_iter().filter_map(install).collect();
        if built.is_empty() {
            return Ok(None);
        }
        let refilled: Vec<NodeId> =
            built.iter().filter_map(|(site, _)| Some(site.site.filling.as_ref()?.tank_node)).collect();
        if !refilled.is_empty() {
            network = TypicalPeriod::of(&network, assumptions.may_run_on, monitor)?.network.into_owned();
        }
        // The stations keep the flows as they were, so the peak comes at the same time.
        let mut residuals = ResidualCheck::new(before.peak_time);
        let run = RunRecord::observed(&network, &[], assumptions.service_pressure, &mut residuals, monitor)?;
        let links: Vec<LinkId> = built.iter().map(|&(_, link)| link).collect();
        let energies = yearly_energies(&network, &run, &links, assumptions, monitor)?;
        let site_energy = |((site, _), energy_kwh_per_year): (&(&SizedSite, _), _)| SiteEnergy {
            id: site.site.id.clone(),
            energy_kwh_per_year,
        };
        let sites: Vec<SiteEnergy> = built.iter().zip(energies).map(site_energy).collect();

        let largest = |nodes: &mut dyn Iterator<Item = NodeId>, measures: &[fn(&NodeRecord) -> f64]| {
            let changes =
                nodes.flat_map(|node| measures.iter().map(move |measure| (node, measure))).map(|(node, measure)| {
                    (node, measure(&run.nodes[node.index()]) - measure(&before.nodes[node.index()]))
                });
            let (node, metres) =
                changes.filter(|(_, change)| change.is_finite()).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
            Some(HeadChange { node: original[node].id.to_string(), metres })
        };
        let measures: [fn(&NodeRecord) -> f64; 3] =
            [|node| node.lowest_pressure, |node| node.mean_pressure, |node| node.highest_pressure];
        let mut tanks = original.nodes().map(|(node, _)| node).filter(|&node| original[node].as_tank().is_some());
        let leakage_change_m3s = run.mean_leakage() - before.mean_leakage();
        let pumping_change_kwh_per_year = run.pumping_kwh_per_year() - before.pumping_kwh_per_year();
        let (now, then) = (&run.summary.mean_flows_m3s, &before.summary.mean_flows_m3s);
        let mut proof = Self {
            energy_kwh_per_year: sites.iter().fold(0.0, |sum, site| sum + site.energy_kwh_per_year),
            sites,
            pressure_change: largest(&mut before.customers().map(|(node, _)| node), &measures[..2]),
            level_change: largest(&mut tanks, &measures),
            leakage_change_m3s,
            leakage_cost_per_year: assumptions.yearly_water_cost(leakage_change_m3s),
            unmet_change_m3s: now.unmet - then.unmet,
            pumping_change_kwh_per_year,
            pumping_cost_per_year: assumptions.pumping_price * pumping_change_kwh_per_year,
            service: ServiceComparison::of([original, &network], before, &built, monitor)?,
            residuals,
            warnings: Vec::new(),
            network,
            run,
        };
        proof.warnings =
            proof.find_warnings(&total_project(built.iter().map(|&(site, _)| site)), !refilled.is_empty(), assumptions);
        Ok(Some(proof))
    }

    /// A steadier filling is meant to raise levels and pressures, so then only a fall is news.
    fn find_warnings(&self, expected: &Project, is_refilled: bool, assumptions: &Assumptions) -> Vec<Warning> {
        let expected_energy = expected.energy_kwh;
        let mut differences: Vec<Text> = Vec::new();
        let energy = self.energy_kwh_per_year;
        if (energy - expected_energy).abs() > NOTABLE_ENERGY * expected_energy {
            differences.push(
                format!("makes {energy:.0} kWh a year, not the {expected_energy:.0} that it was sized on").into(),
            );
        }
        let changes =
            [("pressure", Quantity::Pressure, &self.pressure_change), ("level", Quantity::Length, &self.level_change)];
        for (what, quantity, change) in changes {
            if let Some(HeadChange { node, metres }) = change
                && (if is_refilled { -metres } else { metres.abs() }) > NOTABLE_HEAD
            {
                differences.push(text!("changes the {} at {} by {}", what, node, quantity.of(*metres)));
            }
        }
        if self.unmet_change_m3s > 1e-6 {
            differences.push(text!("leaves {} more demand unmet", Quantity::Flow.of(self.unmet_change_m3s)));
        }
        for (what, cost) in [("leakage", self.leakage_cost_per_year), ("pumping", self.pumping_cost_per_year)] {
            if cost > NOTABLE_COST * expected.revenue.abs() {
                differences.push(text!(
                    "adds {} that costs {} {} a year",
                    what,
                    fixed(cost, 0),
                    &assumptions.money.currency.code
                ));
            }
        }
        let warning =
            |difference: Text| Warning::new(Code::RetrofitDiffers, text!("in simulation the retrofit {}", difference));
        differences
            .into_iter()
            .map(warning)
            .chain(self.residuals.warning())
            .chain(self.service.warnings.clone())
            .collect()
    }
}

/// What each of `links` makes in a year. `run` is that of `network`, which stands for the year if it has no seasons.
fn yearly_energies(
    network: &Network,
    run: &RunRecord,
    links: &[LinkId],
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> Result<Vec<f64>> {
    let mut energies = vec![0.0; links.len()];
    let mut add = |run: &RunRecord, share: f64| {
        for (energy, &link) in energies.iter_mut().zip(links) {
            *energy += share * assumptions.availability * run.machine_kwh_per_year(link);
        }
    };
    if assumptions.seasons.is_empty() {
        add(run, 1.0);
    }
    for season in &assumptions.seasons {
        let network = with_demand_times(network, season.factor);
        let typical = TypicalPeriod::of(&network, assumptions.may_run_on, monitor)?;
        add(&RunRecord::of(&typical.network, &[], assumptions.service_pressure, monitor)?, season.share);
    }
    Ok(energies)
}
