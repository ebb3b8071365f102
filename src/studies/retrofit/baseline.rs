//! A network as it is: one run, and each site's duty in it.

use std::borrow::Cow;

use super::{Assumptions, Duty, Place, RunRecord, Site};
use leat_core::monitor::Monitor;
use leat_core::network::{Network, Stepping};
use leat_core::{Code, Result, Warning};

/// A valve that is not a PRV, or a tank's inlet, is listed only if it destroys this many kWh a year.
const LEAST_LISTED: f64 = 100.0;

pub(super) struct Baseline {
    pub run: RunRecord,
    pub duties: Vec<Duty>,
}

pub(super) fn is_listed(site: &Site, duty: &Duty) -> bool {
    site.is_always_listed || duty.available_kwh >= LEAST_LISTED
}

impl Baseline {
    pub fn of(network: &Network, sites: &[Site], assumptions: &Assumptions, monitor: Monitor<'_>) -> Result<Self> {
        let run = RunRecord::of(network, sites, assumptions.service_pressure, monitor)?;
        let duties = sites.iter().enumerate().map(|(index, site)| {
            run.readings.duty(index, site.terms.residual_head, &assumptions.tariff, run.specific_weight)
        });
        Ok(Self { duties: duties.collect::<Result<_>>()?, run })
    }

    /// Only accurate stepping shows what a full tank's inlet throttles. Where that makes a site,
    /// the whole study uses it: head that one run puts at a valve, the other may put at the tank.
    pub fn with_suitable_stepping<'a>(
        network: &'a Network,
        sites: &[Site],
        assumptions: &Assumptions,
        monitor: Monitor<'_>,
    ) -> Result<(Self, Cow<'a, Network>)> {
        let own = Self::of(network, sites, assumptions, monitor)?;
        let fills_up = |site: &Site| match site.place {
            Place::Inlet(node) => (network[node].as_tank()).is_some_and(|tank| {
                !tank.overflows && own.run.nodes[node.index()].highest_pressure >= tank.max_level - 1e-3
            }),
            _ => false,
        };
        if network.times.stepping == Stepping::Accurate || !sites.iter().any(fills_up) {
            return Ok((own, Cow::Borrowed(network)));
        }
        let mut accurately_stepped = network.clone();
        accurately_stepped.set_stepping(Stepping::Accurate);
        let mut accurate = Self::of(&accurately_stepped, sites, assumptions, monitor)?;
        let inlets = sites.iter().zip(&accurate.duties).filter(|(site, duty)| fills_up(site) && is_listed(site, duty));
        let ids: Vec<&str> = inlets.map(|(site, _)| site.id.as_str()).collect();
        if ids.is_empty() {
            return Ok((own, Cow::Borrowed(network)));
        }
        let message = format!(
            "the study uses accurate stepping, which shows the head throttled at {}",
            leat_core::wording::list(&ids)
        );
        accurate.run.warnings.push(Warning::new(Code::AccurateStepping, message).naming(ids));
        Ok((accurate, Cow::Owned(accurately_stepped)))
    }
}
