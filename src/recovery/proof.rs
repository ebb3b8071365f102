//! Simulates the retrofitted network, and compares it with the network as it is.

use serde::Serialize;

use super::duty::Reading;
use super::retrofit::{self, Station};
use super::sites::{Place, Site};
use super::survey::{NodeRecord, Survey};
use super::{SiteStudy, Study};
use crate::network::{Component, Network, NodeId};
use crate::{Result, Warning};

#[derive(Debug, Serialize)]
pub(crate) struct Proof {
    pub energy_kwh_per_year: f64,
    pub sites: Vec<SiteEnergy>,
    /// The largest change in any customer's lowest or mean pressure.
    pub pressure_change: Option<Change>,
    /// The largest change in any tank's lowest, mean or highest level.
    pub level_change: Option<Change>,
    /// In the mean flow from leaks and emitters.
    pub leakage_change_m3s: f64,
    pub unmet_change_m3s: f64,
    pub pumping_change_kwh_per_year: f64,
    #[serde(skip)]
    pub network: Network,
    #[serde(skip)]
    pub survey: Survey,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct SiteEnergy {
    pub id: String,
    pub energy_kwh_per_year: f64,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Change {
    pub node: String,
    pub metres: f64,
}

/// Changes beyond these, in metres and as a share of the energy, get a warning.
const NOTABLE_HEAD: f64 = 0.2;
const NOTABLE_ENERGY: f64 = 0.03;

impl Proof {
    /// `before` is the survey of `original`. `None` if there is nothing to build into it.
    pub(super) fn of<'a>(
        original: &Network,
        before: &Survey,
        chosen: impl Iterator<Item = &'a SiteStudy>,
        study: &Study,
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
        for &(SiteStudy { site, duty, .. }, plant) in &built {
            let station = retrofit::install(&mut network, site, plant, duty, before);
            let places = match station {
                Station::Beside { branch, bypass, .. } => [Place::Link(branch), Place::Link(bypass)],
                Station::InSeries { runner } => [site.place, Place::Link(runner)],
                Station::InPlace => [site.place; 2],
            };
            gauges.extend(places.map(|place| Site { place, ..site.clone() }));
            stations.push(station);
        }
        let survey = Survey::of(&network, &gauges, study.service_pressure)?;

        let mut sites = Vec::new();
        for (index, ((SiteStudy { site, .. }, plant), station)) in built.iter().zip(stations).enumerate() {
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
            let duty = survey.readings.joint_duty(pair, join, residual, &study.tariff, survey.specific_weight)?;
            sites.push(SiteEnergy {
                id: site.id.clone(),
                energy_kwh_per_year: plant.project_on(&duty, 1.0, &site.terms, study).energy_kwh,
            });
        }

        let largest = |nodes: &mut dyn Iterator<Item = NodeId>, measures: &[fn(&NodeRecord) -> f64]| {
            let changes =
                nodes.flat_map(|node| measures.iter().map(move |measure| (node, measure))).map(|(node, measure)| {
                    (node, measure(&survey.nodes[node.index()]) - measure(&before.nodes[node.index()]))
                });
            let (node, metres) =
                changes.filter(|(_, change)| change.is_finite()).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
            Some(Change { node: original[node].id.to_string(), metres })
        };
        let measures: [fn(&NodeRecord) -> f64; 3] =
            [|node| node.lowest_pressure, |node| node.mean_pressure, |node| node.highest_pressure];
        let mut tanks = original.nodes().map(|(node, _)| node).filter(|&node| original[node].as_tank().is_some());
        let (now, then) = (&survey.summary.mean_flows_m3s, &before.summary.mean_flows_m3s);
        let mut proof = Self {
            energy_kwh_per_year: sites.iter().fold(0.0, |sum, site| sum + site.energy_kwh_per_year),
            sites,
            pressure_change: largest(&mut before.customers().map(|(node, _)| node), &measures[..2]),
            level_change: largest(&mut tanks, &measures),
            leakage_change_m3s: now.leaked + now.emitted - then.leaked - then.emitted,
            unmet_change_m3s: now.unmet - then.unmet,
            pumping_change_kwh_per_year: survey.pumping_kwh_per_year() - before.pumping_kwh_per_year(),
            warnings: Vec::new(),
            network,
            survey,
        };
        proof.warnings = proof.doubts(built.iter().map(|(_, plant)| plant.project.energy_kwh).sum());
        Ok(Some(proof))
    }

    fn doubts(&self, expected_energy: f64) -> Vec<Warning> {
        use crate::wording::{litres_per_second, rounded};
        let mut messages = Vec::new();
        if (self.energy_kwh_per_year - expected_energy).abs() > NOTABLE_ENERGY * expected_energy {
            messages.push(format!(
                "makes {:.0} kWh a year, not the {expected_energy:.0} that it was sized on",
                self.energy_kwh_per_year
            ));
        }
        for (what, change) in [("pressure", &self.pressure_change), ("level", &self.level_change)] {
            let notable = change.iter().filter(|change| change.metres.abs() > NOTABLE_HEAD);
            messages.extend(
                notable.map(|change| format!("changes the {what} at {} by {} m", change.node, rounded(change.metres))),
            );
        }
        if self.unmet_change_m3s > 1e-6 {
            messages.push(format!("leaves {} more demand unmet", litres_per_second(self.unmet_change_m3s)));
        }
        messages
            .into_iter()
            .map(|message| Warning::new("retrofit_differs", format!("in simulation the retrofit {message}")))
            .collect()
    }
}

/// The ids that break each design rule.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Breaches {
    /// Pipes whose peak velocity is above the limit, the fastest first.
    pub too_fast: Vec<String>,
    /// Pipes that never reach the target.
    pub too_slow: Vec<String>,
    /// Junctions where the grade line comes too near the ground, the lowest first.
    pub too_low: Vec<String>,
}

impl Breaches {
    /// Among the elements of `network`, which may be the first of those surveyed.
    pub(super) fn of(network: &Network, survey: &Survey, study: &Study) -> Self {
        let rules = study.rules;
        let ranked = |entries: &mut dyn Iterator<Item = (f64, &str)>| {
            let mut entries: Vec<_> = entries.filter(|(excess, _)| *excess > 0.0).collect();
            entries.sort_by(|a, b| b.0.total_cmp(&a.0));
            entries.into_iter().map(|(_, id)| id.to_owned()).collect()
        };
        let velocities = network.links.iter().zip(&survey.links).filter_map(|(link, record)| match &link.component {
            Component::Conduit(pipe) => Some((record.peak_flow / pipe.area(), link.id.as_str())),
            _ => None,
        });
        let junctions = network.nodes.iter().zip(&survey.nodes).filter(|(node, _)| node.as_junction().is_some());
        Self {
            too_fast: ranked(&mut velocities.clone().map(|(velocity, id)| (velocity - rules.max_velocity, id))),
            too_slow: ranked(&mut velocities.map(|(velocity, id)| (rules.target_velocity - velocity, id))),
            too_low: ranked(
                &mut junctions.map(|(node, record)| (rules.clearance - record.lowest_pressure, node.id.as_str())),
            ),
        }
    }
}
