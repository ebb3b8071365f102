//! One-at-a-time sensitivity analysis of the net present value.

use super::selection::total_project;
use super::{Assumptions, Baseline, Duty, Site, SizedSite};
use crate::economics::{Project, SensitivityCase};
use leat_core::monitor::Monitor;
use leat_core::network::Network;
use leat_core::{Code, Error, Result, Warning};

/// The factors by which the efficiency and the demand are lowered and raised.
const FACTORS: [f64; 2] = [0.9, 1.1];

/// How the NPV of the chosen plants moves with each assumption, with the widest range first.
///
/// The plants stay as they were sized. If the network has no solution at another demand, that case is left out
/// with a warning.
pub(super) fn cases(
    network: Option<&Network>,
    chosen: &[&SizedSite],
    assumptions: &Assumptions,
    warnings: &mut Vec<Warning>,
    monitor: Monitor<'_>,
) -> Result<Vec<SensitivityCase>> {
    if chosen.is_empty() {
        return Ok(Vec::new());
    }
    let npv = |duties: Vec<&Duty>, gain: f64| {
        let projects: Vec<Project> = (chosen.iter().zip(duties))
            .filter_map(|(site, duty)| Some(site.plant.as_ref()?.project_on(duty, gain, &site.site.terms, assumptions)))
            .collect();
        assumptions.finance.npv(&projects.iter().sum())
    };
    let [npv_lowered, npv_raised] = FACTORS.map(|gain| npv(chosen.iter().map(|site| &site.duty).collect(), gain));
    let mut cases = vec![SensitivityCase { assumption: "efficiency", change: "10 %", npv_lowered, npv_raised }];
    cases.extend(assumptions.finance.sensitivity_cases(&total_project(chosen.iter().copied())));

    let sites: Vec<Site> = chosen.iter().map(|site| site.site.clone()).collect();
    let with_demand = |factor: f64| -> Result<f64> {
        let duties = match network.cloned() {
            Some(mut network) => {
                network.options.demand_multiplier *= factor;
                Baseline::of(&network, &sites, assumptions, monitor)?.duties
            }
            None => chosen.iter().map(|site| site.duty.with_flows_times(factor)).collect(),
        };
        Ok(npv(duties.iter().collect(), 1.0))
    };
    match rayon::join(|| with_demand(FACTORS[0]), || with_demand(FACTORS[1])) {
        (Ok(npv_lowered), Ok(npv_raised)) => {
            cases.push(SensitivityCase { assumption: "demand", change: "10 %", npv_lowered, npv_raised });
        }
        (Err(Error::Cancelled), _) | (_, Err(Error::Cancelled)) => return Err(Error::Cancelled),
        (Err(error), _) | (_, Err(error)) => {
            warnings.push(Warning::new(Code::NoSensitivity, format!("the sensitivity to demand is left out: {error}")));
        }
    }
    let range = |case: &SensitivityCase| (case.npv_raised - case.npv_lowered).abs();
    cases.sort_by(|a, b| range(b).total_cmp(&range(a)));
    Ok(cases)
}
