//! What a reader of the fire flows should know.

use super::instant::is_customer;
use super::search::{Available, Criteria, Obstacle, Target};
use leat_core::simulation::State;
use leat_core::wording::{Quantity, clock, count, list, text};
use leat_core::{Code, Warning};

/// A demand below this share of the peak flatters the fire flows.
const NEAR_PEAK: f64 = 0.8;

pub(super) fn off_peak(demand: f64, peak: f64, peak_time: u64) -> Option<Warning> {
    (demand < NEAR_PEAK * peak).then(|| {
        let message = format!(
            "the demand is {:.0} % of its peak. Less may be available at that peak, at {}. Set `at_peak` to test that time",
            100.0 * demand / peak,
            clock(peak_time)
        );
        Warning::new(Code::OffPeak, message)
    })
}

/// `before` is the state without a fire.
pub(super) fn of_results(
    before: State<'_>,
    criteria: Criteria,
    targets: &[Target],
    found: &[Available],
) -> Vec<Warning> {
    let (network, mut warnings) = (before.network(), Vec::new());
    let is_low = |node| before.pressure(node).is_some_and(|pressure| pressure < criteria.min_pressure);
    let low = network.nodes().filter(|&(node, _)| is_customer(&network[node]) && is_low(node));
    let low: Vec<&str> = low.map(|(_, id)| id).collect();
    if !low.is_empty() {
        let message = text!(
            "the pressure at {} is below {} before any fire, so it limits no other junction's flow and may fall further",
            list(&low),
            Quantity::Pressure.of(criteria.min_pressure)
        );
        warnings.push(Warning::new(Code::LowBeforeFire, message).naming(low));
    }

    let results = || targets.iter().map(|target| network[target.junction].id.as_str()).zip(found);
    let sucking = || results().filter_map(|(id, found)| Some((id, found.suction?)));
    if let Some((worst, (node, pressure))) = sucking().min_by(|a, b| a.1.1.total_cmp(&b.1.1)) {
        let message = text!(
            "at {}, the available flow takes a junction with no demand below zero pressure. The worst is {}, which leaves {} at {}",
            count(sucking().count(), "hydrant"),
            worst,
            Quantity::Pressure.of(pressure).decimals(1),
            network[node].id.as_str()
        );
        warnings.push(Warning::new(Code::SuctionInFire, message).naming(sucking().map(|(id, _)| id)));
    }

    let unsolved = results().filter(|(_, found)| found.obstacle == Obstacle::NoSolution);
    let unsolved: Vec<&str> = unsolved.map(|(id, _)| id).collect();
    if !unsolved.is_empty() {
        let message =
            format!("no solution was found for a larger flow at {}, so more may be available", list(&unsolved));
        warnings.push(Warning::new(Code::FireFlowUnsolved, message).naming(unsolved));
    }
    warnings
}
