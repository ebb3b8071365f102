//! What limits the trust that a study's figures deserve.

use super::turbines::{Family, Unit};
use super::{SiteStudy, Study};
use crate::Warning;
use crate::network::Times;
use crate::wording::{clock, list};

/// A test of a site, with the warning's code and what it says of those that pass.
type Remark = (fn(&SiteStudy, &Study) -> bool, &'static str, &'static str);

fn unit(site: &SiteStudy) -> Option<&Unit> {
    site.plant.as_ref().map(|plant| &plant.machine.unit)
}

const REMARKS: [Remark; 6] = [
    (
        |site, _| site.site.stated_head.is_some(),
        "stated_drop",
        "the pressure drop is as stated, and the hydraulics do not include it",
    ),
    (
        |site, _| {
            site.site.holds_pressure()
                && matches!(site.site.terms.family, Some(Family::Runner(kind)) if kind.discharges_to_air())
        },
        "no_machine",
        "pressure must be held, so a runner that discharges to air is not offered",
    ),
    (
        |site, _| {
            let is_barred = site.site.holds_pressure()
                && matches!(site.site.terms.family, Some(Family::Runner(kind)) if kind.discharges_to_air());
            site.plant.is_none() && !site.duty.samples.is_empty() && !is_barred
        },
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
        warnings.push(Warning::new("no_sites", "no valve, turbine or tank inlet in this network throws head away"));
    } else if span == 0 {
        warnings
            .push(Warning::new("snapshot", "a single instant is scaled to a year; flows that vary will yield less"));
    } else if span < Times::DAY {
        warnings.push(Warning::new(
            "short_span",
            format!("only {} h, less than a day's cycle, is scaled to a year", clock(span)),
        ));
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
