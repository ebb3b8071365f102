//! Warnings about what limits the accuracy of a study.

use std::ops::RangeInclusive;

use super::turbines::{Family, Unit};
use super::{Assumptions, NetworkAnalysis, SizedSite};
use leat_core::network::{Network, Times};
use leat_core::wording::{Quantity, Text, clock, list, text};
use leat_core::{Code, Warning};

/// The best-efficiency flows, in m³/s, and heads, in metres, of the pumps that suppliers usually stock.
const STOCK_FLOWS: RangeInclusive<f64> = 0.003..=0.32;
const STOCK_HEADS: RangeInclusive<f64> = 3.0..=350.0;

/// A condition of a site, with the code and the message of the warning for the sites that meet it.
type SiteCheck = (fn(&SizedSite, &Assumptions) -> bool, Code, fn() -> Text);

fn in_words(range: RangeInclusive<f64>, quantity: Quantity) -> Text {
    text!("{} to {}", quantity.of(*range.start()).without_unit(), quantity.of(*range.end()))
}

fn unit(site: &SizedSite) -> Option<&Unit> {
    site.plant.as_ref().map(|plant| &plant.machine.unit)
}

/// Whether the machine that was asked for needs a free outlet that the site lacks.
fn is_barred(site: &SizedSite) -> bool {
    site.site.holds_pressure() && site.site.terms.family.is_some_and(Family::discharges_to_air)
}

const SITE_CHECKS: [SiteCheck; 10] = [
    (
        |site, assumptions| !assumptions.sites.is_empty() && site.duty.samples.is_empty(),
        Code::NoDuty,
        || "no head is throttled while water flows, so there is nothing to recover in this run".into(),
    ),
    (
        |site, _| site.is_chosen && site.site.kind == "GPV",
        Code::CheckSite,
        || "the GPV may stand for a meter or a turbine whose loss cannot be taken over".into(),
    ),
    (
        |site, assumptions| {
            assumptions.efficiency.is_some()
                && matches!(unit(site), Some(Unit::Runner(_) | Unit::Pico(_) | Unit::Stock(_) | Unit::Modelled(_)))
        },
        Code::EfficiencyUnused,
        || "the machine has its own curve, so the efficiency that was given plays no part".into(),
    ),
    (
        |site, _| site.site.stated_head.is_some(),
        Code::StatedDrop,
        || "the pressure drop is as stated, and the hydraulics do not include it".into(),
    ),
    (
        |site, _| is_barred(site),
        Code::NoMachine,
        || "pressure must be held, so a runner that discharges to air is not offered".into(),
    ),
    (
        |site, _| site.plant.is_none() && !site.duty.samples.is_empty() && !is_barred(site),
        Code::NoMachine,
        || "no machine of the kind asked for runs at this flow and head".into(),
    ),
    (
        |site, _| {
            site.is_chosen
                && matches!(unit(site), Some(Unit::Pat(pat)) if !STOCK_FLOWS.contains(&pat.flow) || !STOCK_HEADS.contains(&pat.head))
        },
        Code::UnusualSize,
        || {
            text!(
                "the pump is outside the usual stock of {} and {}, so ask a supplier before trusting its figures",
                in_words(STOCK_FLOWS, Quantity::Flow),
                in_words(STOCK_HEADS, Quantity::Length)
            )
        },
    ),
    (
        |site, _| {
            matches!(unit(site), Some(Unit::Runner(_)))
                && site.plant.as_ref().is_some_and(|plant| plant.capacity < 100e3)
        },
        Code::SmallRunner,
        || "the turbine's curve was fitted to larger machines, and flatters one of under 100 kW".into(),
    ),
    (
        |site, _| matches!(unit(site), Some(Unit::Pico(_))),
        Code::PicoRating,
        || {
            "the pico Pelton's model has no limit on speed or current, so check both against the alternator's rating"
                .into()
        },
    ),
    (
        |site, assumptions| {
            site.plant
                .as_ref()
                .zip(assumptions.tariff.bands.last())
                .is_some_and(|(plant, band)| plant.capacity > band.up_to * (1.0 + 1e-9))
        },
        Code::AboveTariff,
        || "the capacity is above the tariff's last band, so no generation price is counted".into(),
    ),
];

pub(super) fn on_sites(sites: &[SizedSite], span: u64, assumptions: &Assumptions) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if sites.is_empty() {
        warnings.push(Warning::new(
            Code::NoSites,
            "no site was found. A tank whose inlet a control switches on and off is not one, even with head to spare",
        ));
    } else if span == 0 {
        warnings.push(Warning::new(
            Code::Snapshot,
            "a single instant is scaled to a year; flows that vary will yield less",
        ));
    } else if 20 * (span % Times::DAY).min(Times::DAY - span % Times::DAY) > span || span < Times::DAY / 2 {
        let message = format!(
            "{} h is scaled to a year, and is not a whole number of days, so some hours count for too much",
            clock(span)
        );
        warnings.push(Warning::new(Code::ShortSpan, message));
    }
    for (applies, code, message) in SITE_CHECKS {
        let ids: Vec<&str> =
            sites.iter().filter(|site| applies(site, assumptions)).map(|site| site.site.id.as_str()).collect();
        if !ids.is_empty() {
            warnings.push(Warning::new(code, text!("at {}, {}", list(&ids), message())).naming(ids));
        }
    }
    warnings
}

pub(super) fn on_network(network: &Network, found: &NetworkAnalysis, assumptions: &Assumptions) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = found.proof.iter().flat_map(|proof| proof.warnings.clone()).collect();
    let flows = &found.run.summary.mean_flows_m3s;
    if network.times.duration > 0 && flows.stored.abs() > 0.15 * flows.supplied.max(flows.consumed) + 1e-6 {
        let message =
            "the tanks end far from where they began, so this run is not typical of a year. Simulate a longer duration";
        warnings.push(Warning::new(Code::UnsettledTanks, message));
    }
    let short = found.nodes.iter().filter(|node| node.mean_demand_m3s > 0.0 && node.surplus_m < -0.01);
    let ids: Vec<&str> = short.map(|node| node.id.as_str()).collect();
    if !ids.is_empty() {
        let message = text!(
            "the pressure is already below the service pressure of {} at {}",
            Quantity::Pressure.of(assumptions.service_pressure),
            list(&ids)
        );
        warnings.push(Warning::new(Code::BelowServicePressure, message).naming(ids));
    }
    for scenario in &found.scenarios {
        warnings.extend(scenario.new_warnings.iter().map(|new| new.without_ids.clone()));
    }
    warnings
}
