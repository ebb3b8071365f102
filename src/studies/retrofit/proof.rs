//! Simulates the retrofitted network, and compares it with the network as it is.

use serde::Serialize;

use super::installation::{self, Station};
use super::residual_check::ResidualCheck;
use super::run_record::{NodeRecord, RunRecord};
use super::sites::{Place, Site};
use super::{Assumptions, SizedSite};
use leat_core::monitor::Monitor;
use leat_core::network::{Network, NodeId};
use leat_core::wording::{Quantity, Text, text};
use leat_core::{Code, Result, Warning};
use leat_io::logger::Reading;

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
    pub unmet_change_m3s: f64,
    pub pumping_change_kwh_per_year: f64,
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

impl Proof {
    /// `before` is the run of `original`. `None` if there is nothing to build into it.
    pub(super) fn of<'a>(
        original: &Network,
        before: &RunRecord,
        chosen: impl Iterator<Item = &'a SizedSite>,
        assumptions: &Assumptions,
        monitor: Monitor<'_>,
    ) -> Result<Option<Self>> {
        // The network does not have a stated drop to give, so it can prove nothing about one.
        let built: Vec<_> = chosen
            .filter(|site| site.site.stated_head.is_none())
            .filter_map(|site| Some((site, site.plant.as_ref()?)))
            .collect();
        if built.is_empty() {
            return Ok(None);
        }
        let mut network = original.clone();
        // Each station is read at two places: one for its flow, and one for its head.
        let (mut gauges, mut stations) = (Vec::new(), Vec::new());
        for &(SizedSite { site, duty, .. }, plant) in &built {
            let station = installation::install(&mut network, site, plant, duty, before);
            let places = match station {
                Station::Beside { branch, bypass, .. } => [Place::Link(branch), Place::Link(bypass)],
                Station::InSeries { runner } => [site.place, Place::Link(runner)],
                Station::InPlace => [site.place; 2],
            };
            gauges.extend(places.map(|place| Site { place, ..site.clone() }));
            stations.push(station);
        }
        // The stations keep the flows as they were, so the peak comes at the same time.
        let mut residuals = ResidualCheck::new(before.peak_time);
        let run = RunRecord::observed(&network, &gauges, assumptions.service_pressure, &mut residuals, monitor)?;

        let mut sites = Vec::new();
        for (index, ((SizedSite { site, .. }, plant), station)) in built.iter().zip(stations).enumerate() {
            let join = |[first, second]: [Reading; 2]| match station {
                Station::Beside { left, .. } => Reading { head: second.head + left, ..first },
                Station::InSeries { .. } => Reading { head: first.head + second.head, ..first },
                Station::InPlace => first,
            };
            let residual = if let Station::Beside { left, .. } = station {
                left.max(site.terms.residual_head)
            } else {
                site.terms.residual_head
            };
            let pair = [2 * index, 2 * index + 1];
            let duty = run.readings.joint_duty(pair, join, residual, &assumptions.tariff, run.specific_weight)?;
            sites.push(SiteEnergy {
                id: site.id.clone(),
                energy_kwh_per_year: plant.project_on(&duty, 1.0, &site.terms, assumptions).energy_kwh,
            });
        }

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
        let (now, then) = (&run.summary.mean_flows_m3s, &before.summary.mean_flows_m3s);
        let mut proof = Self {
            energy_kwh_per_year: sites.iter().fold(0.0, |sum, site| sum + site.energy_kwh_per_year),
            sites,
            pressure_change: largest(&mut before.customers().map(|(node, _)| node), &measures[..2]),
            level_change: largest(&mut tanks, &measures),
            leakage_change_m3s: now.leaked + now.emitted - then.leaked - then.emitted,
            unmet_change_m3s: now.unmet - then.unmet,
            pumping_change_kwh_per_year: run.pumping_kwh_per_year() - before.pumping_kwh_per_year(),
            residuals,
            warnings: Vec::new(),
            network,
            run,
        };
        proof.warnings = proof.find_warnings(built.iter().map(|(_, plant)| plant.project.energy_kwh).sum());
        Ok(Some(proof))
    }

    fn find_warnings(&self, expected_energy: f64) -> Vec<Warning> {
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
                && metres.abs() > NOTABLE_HEAD
            {
                differences.push(text!("changes the {} at {} by {}", what, node, quantity.of(*metres)));
            }
        }
        if self.unmet_change_m3s > 1e-6 {
            differences.push(text!("leaves {} more demand unmet", Quantity::Flow.of(self.unmet_change_m3s)));
        }
        let warning =
            |difference: Text| Warning::new(Code::RetrofitDiffers, text!("in simulation the retrofit {}", difference));
        differences.into_iter().map(warning).chain(self.residuals.warning()).collect()
    }
}
