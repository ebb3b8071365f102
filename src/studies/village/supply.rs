//! The search for a village's pipes, fittings, restrictors and any solar pump.

use super::calibration::calibrate;
use super::draft::Draft;
use super::pump_site::{self, PumpSite};
use super::supply_tree::{Preference, SupplyTree, has_pump};
use super::warnings::{backflow, unsized_links};
use super::{Bill, LaidPipe, VillageCriteria};
use crate::equity::{Equity, EquityCriteria, House, move_to_peak};
use crate::solar::{Installation, Supply};
use leat_core::monitor::Monitor;
use leat_core::network::Network;
use leat_core::{Error, Result, Warning};

/// A designed supply, and what it costs.
#[derive(Debug, Clone)]
pub(super) struct SupplyDesign {
    /// With its pipes and pump, but before any restrictor.
    pub network: Network,
    pub pipes: Vec<LaidPipe>,
    pub installation: Option<Installation>,
    /// What the pump gives over a year.
    pub pumped: Option<Supply>,
    pub equity: Equity,
    pub bill: Bill,
    pub warnings: Vec<Warning>,
}

impl SupplyDesign {
    pub fn design(network: &Network, criteria: &VillageCriteria, monitor: Monitor<'_>) -> Result<Self> {
        let mut warnings = Vec::new();
        if criteria.catalogue.is_none() && criteria.solar.is_none() {
            let equity = Equity::design(network, &criteria.equity, monitor, &mut warnings)?;
            let kept =
                Draft { network: network.clone(), pipes: Vec::new(), installation: None, planned_heads: Vec::new() };
            return Self::of_draft(kept, equity, criteria, warnings, monitor);
        }
        let (mut at_peak, houses) = (network.clone(), House::all_in(network, &criteria.equity, &mut warnings)?);
        move_to_peak(&mut at_peak, &houses, &mut warnings);
        let mut design = Self::from_best_sources(at_peak, &houses, criteria, monitor)?;
        design.warnings.splice(..0, warnings);
        design.network.times = network.times.clone();
        design.equity.network.times = network.times.clone();
        Ok(design)
    }

    /// The cheaper of serving each house from its nearest source and from its highest.
    fn from_best_sources(
        mut network: Network,
        houses: &[House],
        criteria: &VillageCriteria,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let pump = criteria.solar.as_ref().map(|_| pump_site::find_or_add_pump(&mut network)).transpose()?;
        let along = |tree: &SupplyTree| {
            let pump_site = pump
                .zip(criteria.solar.as_ref())
                .map(|(pump, site)| PumpSite::new(&network, tree, pump, site, criteria));
            let (draft, tuning) =
                calibrate(&network, tree, houses, pump_site.transpose()?.as_ref(), criteria, monitor)?;
            let equity = Equity::of_tuning(&draft.network, houses, &criteria.equity, &tuning, monitor)?;
            Self::of_draft(draft, equity, criteria, unsized_links(&network, tree, criteria), monitor)
        };
        let nearest = SupplyTree::new(&network, houses, Preference::Nearest)?;
        // Behind a pump, a source's own level says little.
        if has_pump(&network) {
            return along(&nearest);
        }
        let highest = SupplyTree::new(&network, houses, Preference::Highest)?;
        if highest.has_same_arcs(&nearest) {
            return along(&nearest);
        }
        match (along(&nearest), along(&highest)) {
            (Ok(near), Ok(high)) => Ok(if high.bill.total() < near.bill.total() { high } else { near }),
            (_, Err(Error::Cancelled)) => Err(Error::Cancelled),
            (Err(Error::Infeasible(_)), high) => high,
            (near, _) => near,
        }
    }

    fn of_draft(
        draft: Draft,
        equity: Equity,
        criteria: &VillageCriteria,
        mut warnings: Vec<Warning>,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        warnings.extend(backflow(&draft.network, &equity));
        warnings.extend(equity.warnings.iter().cloned());
        let restrictors = equity.shares.iter().map(|share| (&share.restrictor, share.house.taps));
        let bill = Bill::new(criteria, &draft.pipes, restrictors, draft.installation.as_ref());
        let households = equity.shares.iter().map(|share| share.house.taps).sum();
        let pumping = criteria.solar.as_ref().zip(draft.installation.as_ref());
        let pumped =
            pumping.map(|(site, installation)| site.supply(installation, Some(households), monitor)).transpose()?;
        warnings.extend(pumped.iter().flat_map(|supply| supply.warnings.clone()));
        Ok(Self {
            network: draft.network,
            pipes: draft.pipes,
            installation: draft.installation,
            pumped,
            equity,
            bill,
            warnings,
        })
    }

    /// This design's limit on the spread and some others, each with the cost of its design if there is one.
    pub fn cost_curve(
        &self,
        network: &Network,
        criteria: &VillageCriteria,
        monitor: Monitor<'_>,
    ) -> Result<Vec<(f64, Option<f64>)>> {
        const LIMITS: [f64; 4] = [0.05, 0.1, 0.2, 0.4];
        let others: Vec<f64> = LIMITS.into_iter().filter(|&limit| limit != criteria.equity.limit).collect();
        let stage = monitor.stage("designing for other spreads", others.len() as u64);
        let mut costs = vec![(criteria.equity.limit, Some(self.bill.total()))];
        stage.advance(0)?;
        for limit in others {
            let criteria =
                VillageCriteria { equity: EquityCriteria { limit, ..criteria.equity.clone() }, ..criteria.clone() };
            match Self::design(network, &criteria, monitor.quiet()) {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                design => costs.push((limit, design.ok().map(|design| design.bill.total()))),
            }
            stage.advance(1)?;
        }
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(costs)
    }
}
