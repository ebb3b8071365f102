//! The search for a village's pipes, fittings, restrictors and any solar pump.

use super::break_pressure::add_tanks;
use super::calibration::calibrate;
use super::cost_shares::cost_shares;
use super::draft::Draft;
use super::pump_site::{self, PumpSite};
use super::scheme::Scheme;
use super::supply_tree::{Preference, SupplyTree, has_pump};
use super::warnings::{backflow, of_works, require_fall, require_tap_pressures, unsized_links};
use super::works::Works;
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
    /// `None` if no path leads from a water surface to some house.
    pub works: Option<Works>,
    pub bill: Bill,
    /// For each house.
    pub cost_shares: Vec<f64>,
    pub warnings: Vec<Warning>,
}

/// What one design is made from.
#[derive(Clone, Copy)]
struct Job<'a> {
    scheme: &'a Scheme,
    houses: &'a [House],
    criteria: &'a VillageCriteria,
    monitor: Monitor<'a>,
}

impl SupplyDesign {
    pub fn design(scheme: &Scheme, criteria: &VillageCriteria, monitor: Monitor<'_>) -> Result<Self> {
        let (network, mut warnings) = (&scheme.network, Vec::new());
        let houses = House::all_in(network, &criteria.equity, &mut warnings)?;
        let job = Job { scheme, houses: &houses, criteria, monitor };
        let mut at_peak = network.clone();
        move_to_peak(&mut at_peak, &houses, &mut warnings);
        let is_kept = criteria.catalogue.is_none() && criteria.solar.is_none();
        let mut design = if is_kept { job.with_pipes_kept(at_peak) } else { job.with_best_sources(at_peak) }?;
        design.warnings.splice(..0, warnings);
        design.network.times = network.times.clone();
        design.equity.network.times = network.times.clone();
        Ok(design)
    }

    /// This design's limit on the spread and some others, each with the cost of its design if there is one.
    pub fn cost_curve(
        &self,
        scheme: &Scheme,
        criteria: &VillageCriteria,
        monitor: Monitor<'_>,
    ) -> Result<Vec<(f64, Option<f64>)>> {
        const LIMITS: [f64; 4] = [0.05, 0.1, 0.2, 0.4];
        let others: Vec<f64> = LIMITS.into_iter().filter(|&limit| limit != criteria.equity.limit).collect();
        let stage = monitor.stage("designing for other spreads", others.len() as u64);
        let mut costs = vec![(criteria.equity.limit, Some(self.bill.total()))];
        stage.advance(0)?;
        for limit in others {
            // The noise in a tap's mean flow goes as one over the root of the draws, so a wider limit needs fewer.
            let fewer = (criteria.equity.limit / limit).powi(2).clamp(0.25, 1.0);
            let draws = Some((fewer * criteria.equity.tuning_draws() as f64).ceil() as usize);
            let equity = EquityCriteria { limit, draws, ..criteria.equity.clone() };
            costs.push((limit, Self::cost_with(scheme, criteria, equity, monitor)?));
            stage.advance(1)?;
        }
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(costs)
    }

    /// The total cost under other criteria of equity, if there is a design.
    pub fn cost_with(
        scheme: &Scheme,
        criteria: &VillageCriteria,
        equity: EquityCriteria,
        monitor: Monitor<'_>,
    ) -> Result<Option<f64>> {
        match Self::design(scheme, &VillageCriteria { equity, ..criteria.clone() }, monitor.quiet()) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            design => Ok(design.ok().map(|design| design.bill.total())),
        }
    }
}

impl Job<'_> {
    fn tree(self, network: &Network, preference: Preference) -> Result<SupplyTree> {
        SupplyTree::new(network, self.houses, self.scheme.tanks(), preference)
    }

    fn with_pipes_kept(self, network: Network) -> Result<SupplyDesign> {
        let equity = Equity::design(&network, &self.criteria.equity, self.monitor, &mut Vec::new())?;
        let kept = Draft { network, pipes: Vec::new(), installation: None, planned_heads: Vec::new(), cost: 0.0 };
        self.finish(kept, equity, Preference::Nearest, Vec::new())
    }

    /// The cheaper of serving each house from its nearest source and from its highest.
    fn with_best_sources(self, mut network: Network) -> Result<SupplyDesign> {
        let Self { houses, criteria, monitor, .. } = self;
        let pump = criteria.solar.as_ref().map(|_| pump_site::find_or_add_pump(&mut network)).transpose()?;
        let along = |preference: Preference| {
            let tree_of = |network: &Network| self.tree(network, preference);
            require_fall(&network, &tree_of(&network)?)?;
            let network = match criteria.limits.adds_tanks {
                true => add_tanks(&network, &tree_of, houses, criteria, monitor)?,
                false => network.clone(),
            };
            let tree = &tree_of(&network)?;
            let pump_site = pump
                .zip(criteria.solar.as_ref())
                .map(|(pump, site)| PumpSite::new(&network, tree, pump, site, criteria));
            let (draft, tuning) =
                calibrate(&network, tree, houses, pump_site.transpose()?.as_ref(), criteria, monitor)?;
            let equity = Equity::of_tuning(&draft.network, houses, &criteria.equity, &tuning, monitor)?;
            self.finish(draft, equity, preference, unsized_links(&network, tree, criteria))
        };
        // Behind a pump, a source's own level says little.
        if has_pump(&network)
            || self.tree(&network, Preference::Highest)?.has_same_arcs(&self.tree(&network, Preference::Nearest)?)
        {
            return along(Preference::Nearest);
        }
        match (along(Preference::Nearest), along(Preference::Highest)) {
            (Ok(near), Ok(high)) => Ok(if high.bill.total() < near.bill.total() { high } else { near }),
            (_, Err(Error::Cancelled)) => Err(Error::Cancelled),
            (Err(Error::Infeasible(_)), high) => high,
            (near, _) => near,
        }
    }

    fn finish(
        self,
        draft: Draft,
        equity: Equity,
        preference: Preference,
        mut warnings: Vec<Warning>,
    ) -> Result<SupplyDesign> {
        let (Self { houses, criteria, .. }, Draft { network, pipes, installation, .. }) = (self, draft);
        let tree = self.tree(&network, preference).ok();
        let works = tree.map(|tree| Works::new(&network, tree, &pipes, houses, self.scheme.tanks(), criteria));
        if let Some(works) = &works {
            warnings.extend(require_tap_pressures(&network, works, houses, criteria)?);
            warnings.extend(of_works(&network, works, &pipes, &equity, criteria));
        }
        warnings.extend(backflow(&network, &equity));
        warnings.extend(equity.warnings.iter().cloned());
        let parts = works.as_ref().map_or(&[][..], |works| &works.parts);
        let bill = Bill::new(criteria, &pipes, parts, &equity.shares, installation.as_ref());
        let cost_shares = cost_shares(&network, works.as_ref(), &pipes, &equity.shares, bill.total());
        let households = houses.iter().map(|house| house.taps).sum();
        let pumping = criteria.solar.as_ref().zip(installation.as_ref());
        let pumped = pumping
            .map(|(site, installation)| site.supply(installation, Some(households), self.monitor))
            .transpose()?;
        warnings.extend(pumped.iter().flat_map(|supply| supply.warnings.clone()));
        Ok(SupplyDesign { network, pipes, installation, pumped, equity, works, bill, cost_shares, warnings })
    }
}
