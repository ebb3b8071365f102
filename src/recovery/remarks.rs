//! What limits the trust that a study's figures deserve.

use super::turbines::{Family, Unit};
use super::{NetworkFindings, SiteStudy, Study};
use crate::Warning;
use crate::network::{Network, Times};
use crate::wording::{clock, list, rounded};

/// A test of a site, with the warning's code and what it says of those that pass.
type Remark = (fn(&SiteStudy, &Study) -> bool, &'static str, &'static str);

fn unit(site: &SiteStudy) -> Option<&Unit> {
    site.plant.as_ref().map(|plant| &plant.machine.unit)
}

/// Whether the machine that was asked for needs a free outlet that the site lacks.
fn is_barred(site: &SiteStudy) -> bool {
    site.site.holds_pressure() && site.site.terms.family.is_some_and(Family::discharges_to_air)
}

const REMARKS: [Remark; 10] = [
    (
        |site, study| !study.sites.is_empty() && site.duty.samples.is_empty(),
        "no_duty",
        "no head is throttled while water flows, so there is nothing to recover in this run",
    ),
    (
        |site, _| site.is_chosen && site.site.kind == "GPV",
        "check_site",
        "the GPV may stand for a meter or a turbine whose loss cannot be taken over",
    ),
    (
        |site, study| {
            study.efficiency.is_some()
                && matches!(unit(site), Some(Unit::Runner(_) | Unit::Pico(_) | Unit::Stock(_) | Unit::Modelled(_)))
        },
        "efficiency_unused",
        "the machine has its own curve, so the efficiency that was given plays no part",
    ),
    (
        |site, _| site.site.stated_head.is_some(),
        "stated_drop",
        "the pressure drop is as stated, and the hydraulics do not include it",
    ),
    (
        |site, _| is_barred(site),
        "no_machine",
        "pressure must be held, so a runner that discharges to air is not offered",
    ),
    (
        |site, _| site.plant.is_none() && !site.duty.samples.is_empty() && !is_barred(site),
        "no_machine",
        "no machine of the kind asked for runs at this flow and head",
    ),
    (
        |site, _| {
            site.is_chosen
                && matches!(unit(site), Some(Unit::Pat(pat)) if !(0.003..=0.32).contains(&pat.flow) || !(3.0..=350.0).contains(&pat.head))
        },
        "unusual_size",
        "the pump is outside the usual stock of 3 to 320 L/s and 3 to 350 m, so ask a supplier before trusting its figures",
    ),
    (
        |site, _| {
            matches!(unit(site), Some(Unit::Runner(_)))
                && site.plant.as_ref().is_some_and(|plant| plant.capacity < 100e3)
        },
        "small_runner",
        "the turbine's curve was fitted to larger machines, and flatters one of under 100 kW",
    ),
    (
        |site, _| matches!(unit(site), Some(Unit::Pico(_))),
        "pico_rating",
        "the pico Pelton's model has no limit on speed or current, so check both against the alternator's rating",
    ),
    (
        |site, study| {
            site.plant
                .as_ref()
                .zip(study.tariff.bands.last())
                .is_some_and(|(plant, band)| plant.capacity > band.up_to * (1.0 + 1e-9))
        },
        "above_tariff",
        "the capacity is above the tariff's last band, so no generation price is counted",
    ),
];

pub(super) fn on(sites: &[SiteStudy], span: u64, study: &Study) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if sites.is_empty() {
        warnings.push(Warning::new(
            "no_sites",
            "no site was found. A tank whose inlet a control switches on and off is not one, even with head to spare",
        ));
    } else if span == 0 {
        warnings
            .push(Warning::new("snapshot", "a single instant is scaled to a year; flows that vary will yield less"));
    } else if 20 * (span % Times::DAY).min(Times::DAY - span % Times::DAY) > span || span < Times::DAY / 2 {
        let message = format!(
            "{} h is scaled to a year, and is not a whole number of days, so some hours count for too much",
            clock(span)
        );
        warnings.push(Warning::new("short_span", message));
    }
    for (applies, code, text) in REMARKS {
        let ids: Vec<&str> =
            sites.iter().filter(|site| applies(site, study)).map(|site| site.site.id.as_str()).collect();
        if !ids.is_empty() {
            warnings.push(Warning::new(code, format!("at {}, {text}", list(&ids))).naming(ids));
        }
    }
    warnings
}

pub(super) fn on_network(network: &Network, found: &NetworkFindings, study: &Study) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = found.proof.iter().flat_map(|proof| proof.warnings.clone()).collect();
    let flows = &found.survey.summary.mean_flows_m3s;
    if network.times.duration > 0 && flows.stored.abs() > 0.15 * flows.supplied.max(flows.consumed) + 1e-6 {
        let message =
            "the tanks end far from where they began, so this run is not typical of a year. Try a longer --duration";
        warnings.push(Warning::new("unsettled_tanks", message));
    }
    let short = found.nodes.iter().filter(|node| node.mean_demand_m3s > 0.0 && node.surplus_m < -0.01);
    let ids: Vec<&str> = short.map(|node| node.id.as_str()).collect();
    if !ids.is_empty() {
        let message = format!(
            "the pressure is already below the service pressure of {} m at {}",
            rounded(study.service_pressure),
            list(&ids)
        );
        warnings.push(Warning::new("below_service_pressure", message).naming(ids));
    }
    for scenario in &found.scenarios {
        warnings.extend(scenario.new_warnings.iter().map(|new| new.without_ids.clone()));
    }
    warnings
}
