//! One-at-a-time sensitivity analysis of the net present value.

use super::seasons::with_demand_times;
use super::selection::total_project;
use super::{Assumptions, Baseline, Site, SizedSite};
use crate::economics::{Project, SensitivityCase};
use leat_core::monitor::Monitor;
use leat_core::network::Network;
use leat_core::{Code, Error, Result, Warning};

/// The factors by which the efficiency and the demand are lowered and raised.
const FACTORS: [f64; 2] = [0.9, 1.1];

/// A plant's project with the demand lowered, and with it raised.
pub(super) type DemandResponse = [Project; 2];

/// The response of each site's plant as it was sized. If the network has no solution at another demand, there are none,
/// and a warning says so.
pub(super) fn demand_responses(
    network: Option<&Network>,
    sites: &[SizedSite],
    assumptions: &Assumptions,
    warnings: &mut Vec<Warning>,
    monitor: Monitor<'_>,
) -> Result<Vec<DemandResponse>> {
    if sites.iter().all(|site| site.plant.is_none()) {
        return Ok(Vec::new());
    }
    let places: Vec<Site> = sites.iter().map(|site| site.site.clone()).collect();
    let with_demand = |factor: f64| -> Result<Vec<Project>> {
        let duties = match network {
            Some(network) => Baseline::of(&with_demand_times(network, factor), &places, assumptions, monitor)?.duties,
            None => sites.iter().map(|site| site.duty.with_flows_times(factor)).collect(),
        };
        Ok(sites.iter().zip(&duties).map(|(site, duty)| site.project_on(duty, 1.0, assumptions)).collect())
    };
    match rayon::join(|| with_demand(FACTORS[0]), || with_demand(FACTORS[1])) {
        (Ok(lowered), Ok(raised)) => Ok(lowered.into_iter().zip(raised).map(Into::into).collect()),
        (Err(Error::Cancelled), _) | (_, Err(Error::Cancelled)) => Err(Error::Cancelled),
        (Err(error), _) | (_, Err(error)) => {
            warnings.push(Warning::new(Code::NoSensitivity, format!("the sensitivity to demand is left out: {error}")));
            Ok(Vec::new())
        }
    }
}

/// How the NPV of some plants moves with each assumption, with the widest range first. They stay as they were sized.
pub(super) fn cases(
    chosen: &[(&SizedSite, Option<&DemandResponse>)],
    assumptions: &Assumptions,
) -> Vec<SensitivityCase> {
    if chosen.is_empty() {
        return Vec::new();
    }
    let sites = || chosen.iter().map(|&(site, _)| site);
    let case = |assumption, change, projects: &dyn Fn(usize) -> Vec<Project>| {
        let [npv_lowered, npv_raised] = [0, 1].map(|end| assumptions.finance.npv(&projects(end).iter().sum()));
        SensitivityCase { assumption, change, npv_lowered, npv_raised }
    };
    let plants = || sites().filter_map(|site| site.plant.as_ref());
    let [tariff, fixed_capital, discount_rate] = assumptions.finance.sensitivity_cases(&total_project(sites()));
    let capital = match plants().any(|plant| plant.cost.range[0] < plant.cost.range[1]) {
        true => case("capital cost", "its range", &|end| {
            plants().map(|plant| plant.project_at(plant.cost.range[end], assumptions)).collect()
        }),
        false => fixed_capital,
    };
    let efficiency = case("efficiency", "10 %", &|end| {
        sites().map(|site| site.project_on(&site.duty, FACTORS[end], assumptions)).collect()
    });
    let mut cases = vec![efficiency, tariff, capital, discount_rate];
    if let Some(responses) = chosen.iter().map(|&(_, response)| response).collect::<Option<Vec<_>>>() {
        cases.push(case("demand", "10 %", &|end| responses.iter().map(|response| response[end].clone()).collect()));
    }
    let range = |case: &SensitivityCase| (case.npv_raised - case.npv_lowered).abs();
    cases.sort_by(|a, b| range(b).total_cmp(&range(a)));
    cases
}
