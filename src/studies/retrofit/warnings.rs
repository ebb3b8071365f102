//! Warnings about what limits the accuracy of a study.

use std::ops::RangeInclusive;

use super::cavitation::required_npsh;
use super::specification::Operating;
use super::turbines::{Family, Plant, SPECIFIC_SPEEDS, Source, Unit, estimate_currency};
use super::{Assumptions, NetworkAnalysis, SizedSite};
use super::{price_checks, pumped_head};
use leat_core::network::Times;
use leat_core::wording::{Quantity, Text, clock, fixed, list, rounded, text};
use leat_core::{Code, Warning};

/// The best-efficiency flows, in m³/s, and heads, in metres, of the pumps that suppliers usually stock.
const STOCK_FLOWS: RangeInclusive<f64> = 0.003..=0.32;
const STOCK_HEADS: RangeInclusive<f64> = 3.0..=350.0;

/// A small generator and its valves are made for about two starts an hour.
const MOST_STARTS_A_DAY: f64 = 48.0;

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
            "no valve, break-pressure tank or tank inlet dissipates any head in this run",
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
    for site in sites {
        if let Some(plant) = &site.plant {
            warnings.extend(on_plant(site, plant, assumptions));
        }
    }
    warnings.extend(pumped_head::changes(sites).iter().map(|(change, ids)| change.warning(ids)));
    warnings.extend(price_checks::warnings(assumptions));
    warnings.extend(rough_exchange_rate(sites, assumptions));
    warnings
}

fn on_plant(site: &SizedSite, plant: &Plant, assumptions: &Assumptions) -> Vec<Warning> {
    let (id, unit) = (site.site.id.as_str(), &plant.machine.unit);
    let mut warnings = Vec::new();
    let mut warn =
        |code, message: Text| warnings.push(Warning::new(code, text!("at {}, {}", id, message)).naming([id]));

    if let (Unit::Pat(pat), true) = (unit, site.is_chosen) {
        let specific_speed = pat.build.specific_speed(pat.flow, pat.head);
        if !SPECIFIC_SPEEDS.contains(&specific_speed) {
            let message = format!(
                "the specific speed of each stage is {}, and radial pumps are made from {} to {}, so the efficiency is a guess",
                rounded(specific_speed),
                SPECIFIC_SPEEDS.start(),
                SPECIFIC_SPEEDS.end()
            );
            warn(Code::SpecificSpeed, message.into());
        }
    }
    let operating = Operating::of(plant, &site.duty, assumptions.availability);
    if let Some(message) = operating.as_ref().and_then(|operating| cavitation(site, unit, operating)) {
        warn(Code::Cavitation, message);
    }
    let starts =
        operating.and_then(|operating| operating.starts_per_day).unwrap_or(0.0) / f64::from(plant.machine.count);
    if site.is_chosen && starts > MOST_STARTS_A_DAY {
        warn(
            Code::FrequentStarts,
            format!("each unit would start {starts:.0} times a day, which wears it and surges the main").into(),
        );
    }
    let (income, repayment) = (plant.project.revenue - plant.project.upkeep, plant.project.funding.repayment);
    if site.is_chosen && repayment > income.max(0.0) {
        let [income, repayment] = [income, repayment].map(|amount| fixed(amount, 0));
        warn(
            Code::LoanNotCovered,
            text!("the first year's net income of {} does not cover the loan's repayment of {}", income, repayment),
        );
    }
    warnings
}

/// A runner that discharges to air does not cavitate.
fn cavitation(site: &SizedSite, unit: &Unit, operating: &Operating) -> Option<Text> {
    let outlet = site.duty.outlet?;
    let is_in_air = match unit {
        Unit::Runner(runner) => runner.kind.discharges_to_air(),
        Unit::Stock(stock) => stock.discharges_to_air,
        other => matches!(other, Unit::Pico(_)),
    };
    let metres = |head: f64| Quantity::Length.of(head).decimals(1);
    let needed = unit.build().map(|build| required_npsh(build.rpm, operating.flow_range_m3s[1]));
    let lacking = needed.map_or(0.0, |needed| needed - outlet.available_npsh()).max(-outlet.pressure - 0.5);
    (!is_in_air && lacking > 0.0).then(|| {
        text!(
            "the runner discharges at a pressure of {}, so cavitation is likely. Set it {} lower, hold that much back-pressure, or buy a slower machine",
            Quantity::Pressure.of(outlet.pressure).decimals(1),
            metres(lacking.max(0.1))
        )
    })
}

/// The estimates are in euros, and are converted roughly if only they need a rate.
fn rough_exchange_rate(sites: &[SizedSite], assumptions: &Assumptions) -> Option<Warning> {
    let money = &assumptions.money;
    let is_estimated = |plant: &Plant| {
        plant.cost.civil_factor.is_none()
            && plant
                .cost
                .items
                .iter()
                .flatten()
                .take(5)
                .any(|&(cost, source)| cost > 0.0 && source == Source::Estimated)
    };
    let is_used =
        assumptions.costs.model.is_none() && sites.iter().filter_map(|site| site.plant.as_ref()).any(is_estimated);
    let rate = crate::economics::rough_rate(&money.currency.code, "EUR")?;
    let message = format!(
        "the estimated costs are converted at a rough {} {} to the euro. Give the setting exchange_rates.EUR",
        rounded(rate),
        money.currency.code
    );
    (is_used && money.factor(&estimate_currency(), "").is_err()).then(|| Warning::new(Code::RoughExchangeRate, message))
}

pub(super) fn on_network(found: &NetworkAnalysis, assumptions: &Assumptions) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = found.proof.iter().flat_map(|proof| proof.warnings.clone()).collect();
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
