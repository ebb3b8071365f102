//! A network with no turbines: the run that stands for its year, and each site's duty.

use std::borrow::Cow;

use super::cavitation::Outlet;
use super::seasons::with_demand_times;
use super::settling::{Storage, TypicalPeriod};
use super::{Assumptions, Duty, Place, RunRecord, Site};
use leat_core::monitor::Monitor;
use leat_core::network::{Network, Stepping};
use leat_core::{Code, Result, Warning};

/// A valve that is not a PRV, or a tank's inlet, is listed only if it destroys this many kWh a year.
const LEAST_LISTED: f64 = 100.0;
/// Accurate stepping is used where at least this share of the energy at full tanks' inlets shows at no other site.
const LEAST_NEW_ENERGY: f64 = 0.3;

pub(super) struct Baseline {
    /// The network as it was run: from where its storage repeats, and with any steady filling.
    pub network: Network,
    pub storage: Storage,
    /// Of the demands as they are given, whatever the seasons.
    pub run: RunRecord,
    pub duties: Vec<Duty>,
}

pub(super) fn is_listed(site: &Site, duty: &Duty) -> bool {
    site.is_always_listed || duty.available_kwh >= LEAST_LISTED
}

impl Baseline {
    pub fn of(network: &Network, sites: &[Site], assumptions: &Assumptions, monitor: Monitor<'_>) -> Result<Self> {
        let (mut network, mut sites) = (Cow::Borrowed(network), sites.to_vec());
        for site in &mut sites {
            if let Some(filling) = &site.filling {
                site.place = Place::Link(filling.build(network.to_mut()));
            }
        }
        let mut baseline = Self::of_one_season(&network, &sites, assumptions, monitor)?;
        if !assumptions.seasons.is_empty() {
            let mut seasons = Vec::new();
            for season in &assumptions.seasons {
                let network = with_demand_times(&baseline.network, season.factor);
                seasons
                    .push((season.share, Self::of_one_season(&network, &sites, assumptions, monitor.quiet())?.duties));
            }
            for (index, duty) in baseline.duties.iter_mut().enumerate() {
                *duty = Duty::of_seasons(seasons.iter().map(|(share, duties)| (*share, &duties[index])));
            }
        }
        Ok(baseline)
    }

    fn of_one_season(
        network: &Network,
        sites: &[Site],
        assumptions: &Assumptions,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let TypicalPeriod { network, storage } = TypicalPeriod::of(network, assumptions.may_run_on, monitor)?;
        let run = RunRecord::of(&network, sites, assumptions.service_pressure, monitor)?;
        let duty_of = |(index, site): (usize, &Site)| {
            let duty = run.readings.duty(index, site.terms.residual_head, &assumptions.tariff, run.specific_weight)?;
            Ok(Duty { outlet: Outlet::in_network(&network, &run, site), ..duty })
        };
        let duties = sites.iter().enumerate().map(duty_of).collect::<Result<_>>()?;
        Ok(Self { network: network.into_owned(), storage, run, duties })
    }

    /// Only accurate stepping shows what a full tank's inlet throttles. Where that makes a new site, the whole study
    /// uses it. Where a valve before the tank already shows that head, the valve stays the site.
    pub fn with_suitable_stepping(
        network: &Network,
        sites: &[Site],
        assumptions: &Assumptions,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let own = Self::of(network, sites, assumptions, monitor)?;
        let fills_up = |site: &Site| match site.place {
            Place::Inlet(node) => (network[node].as_tank()).is_some_and(|tank| {
                !tank.overflows && own.run.nodes[node.index()].highest_pressure >= tank.max_level - 1e-3
            }),
            _ => false,
        };
        if network.times.stepping == Stepping::Accurate || !sites.iter().any(fills_up) {
            return Ok(own);
        }
        let mut accurately_stepped = network.clone();
        accurately_stepped.set_stepping(Stepping::Accurate);
        let mut accurate = Self::of(&accurately_stepped, sites, assumptions, monitor)?;
        let inlets = sites.iter().zip(&accurate.duties).filter(|(site, duty)| fills_up(site) && is_listed(site, duty));
        let (ids, energies): (Vec<&str>, Vec<f64>) =
            inlets.map(|(site, duty)| (site.id.as_str(), duty.available_kwh)).unzip();
        let gain = accurate.available_kwh() - own.available_kwh();
        if ids.is_empty() || gain < LEAST_NEW_ENERGY * energies.iter().sum::<f64>() {
            return Ok(own);
        }
        let message = format!(
            "the study uses accurate stepping, which shows the head throttled at {}",
            leat_core::wording::list(&ids)
        );
        accurate.run.warnings.push(Warning::new(Code::AccurateStepping, message).naming(ids));
        Ok(accurate)
    }

    fn available_kwh(&self) -> f64 {
        self.duties.iter().map(|duty| duty.available_kwh).sum()
    }
}
