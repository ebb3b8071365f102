//! Checks a run against the design rules for velocity and for the clearance of the hydraulic grade line.

use serde::Serialize;

use super::{Assumptions, RunRecord};
use leat_core::network::{Component, Network};

/// The ids that break each design rule.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct RuleViolations {
    /// Pipes whose peak velocity is above the limit, the fastest first.
    pub too_fast: Vec<String>,
    /// Pipes that never reach the target.
    pub too_slow: Vec<String>,
    /// Junctions where the grade line comes too near the ground, the lowest first.
    pub too_low: Vec<String>,
}

impl RuleViolations {
    /// Checks the elements of `network`. The run may be of a network that has more elements after those.
    pub(super) fn of(network: &Network, run: &RunRecord, assumptions: &Assumptions) -> Self {
        let rules = assumptions.rules;
        let ranked = |entries: &mut dyn Iterator<Item = (f64, &str)>| {
            let mut entries: Vec<_> = entries.filter(|(excess, _)| *excess > 0.0).collect();
            entries.sort_by(|a, b| b.0.total_cmp(&a.0));
            entries.into_iter().map(|(_, id)| id.to_owned()).collect()
        };
        let velocities = network.links.iter().zip(&run.links).filter_map(|(link, record)| match &link.component {
            Component::Conduit(pipe) => Some((record.peak_flow / pipe.area(), link.id.as_str())),
            _ => None,
        });
        let junctions = network.nodes.iter().zip(&run.nodes).filter(|(node, _)| node.as_junction().is_some());
        Self {
            too_fast: ranked(&mut velocities.clone().map(|(velocity, id)| (velocity - rules.max_velocity, id))),
            too_slow: ranked(&mut velocities.map(|(velocity, id)| (rules.target_velocity - velocity, id))),
            too_low: ranked(
                &mut junctions.map(|(node, record)| (rules.clearance - record.lowest_pressure, node.id.as_str())),
            ),
        }
    }
}
