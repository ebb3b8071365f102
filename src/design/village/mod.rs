//! A whole village supply: pipes, fittings, restrictors and any solar pump, at least cost within an equity limit.

mod bill;
mod calibration;
mod draft;
mod forest;
mod needs;
mod programme;
mod remarks;
mod tiers;
mod well;

pub(crate) use bill::{Bill, Item, Trade};
use calibration::calibrate;
use draft::Draft;
pub(crate) use draft::LaidPipe;
use forest::{Forest, Preference, has_pump};
use remarks::{backflow, remarks};
use well::Well;

use super::pipes::{Catalogue, PipeSize};
use crate::formats::native::design::village::VillageSection;
use crate::network::Network;
use crate::studies::equity::{Equity, House, Terms, move_to_peak};
use crate::studies::solar::{Installation, SolarSite, Supply};
use crate::{Error, Result, Warning};

/// What is asked of a village supply, and what it can be built from.
#[derive(Debug, Clone)]
pub(crate) struct Scheme {
    pub terms: Terms,
    /// With none, the pipes stay as they are.
    pub catalogue: Option<Catalogue>,
    /// Pipe is sold in lengths of this.
    pub stock_length: f64,
    /// The most tiers after the transmission line, if each is to have one size.
    pub tiers: Option<usize>,
    pub solar: Option<SolarSite>,
    /// The seconds a day for which the taps draw, and a solar pump runs.
    pub supply_time: f64,
}

impl Scheme {
    /// The scheme without what needs the network or another file: its pipes and its solar pump.
    pub fn of(section: &VillageSection) -> Result<Self> {
        Ok(Self {
            terms: Terms::of(section)?,
            catalogue: None,
            stock_length: section.stock_length.map_or(6.0, f64::from),
            tiers: section.tiers.map(|tiers| tiers as usize),
            solar: None,
            supply_time: section.supply_time.map_or(8.0 * 3600.0, |time| time.0 as f64),
        })
    }

    /// Where the catalogue has no price for a fitting, it costs as much as a metre of its pipe.
    fn fitting_price(&self, size: &PipeSize) -> f64 {
        size.fitting_price.unwrap_or(size.price)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Village {
    /// With its pipes and pump, but before any restrictor.
    pub network: Network,
    pub pipes: Vec<LaidPipe>,
    pub installation: Option<Installation>,
    /// What the pump gives over a year.
    pub supply: Option<Supply>,
    pub equity: Equity,
    pub bill: Bill,
    pub warnings: Vec<Warning>,
}

impl Village {
    pub fn design(network: &Network, scheme: &Scheme) -> Result<Self> {
        let mut warnings = Vec::new();
        if scheme.catalogue.is_none() && scheme.solar.is_none() {
            let equity = Equity::design(network, &scheme.terms, Default::default(), &mut warnings)?;
            let kept =
                Draft { network: network.clone(), pipes: Vec::new(), installation: None, planned_heads: Vec::new() };
            return Ok(Self::of_draft(kept, equity, scheme, warnings));
        }
        let (mut at_peak, houses) = (network.clone(), House::all_in(network, &scheme.terms, &mut warnings)?);
        move_to_peak(&mut at_peak, &houses, &mut warnings);
        let mut village = Self::from_best_sources(at_peak, &houses, scheme)?;
        village.warnings.splice(..0, warnings);
        village.network.times = network.times.clone();
        village.equity.network.times = network.times.clone();
        Ok(village)
    }

    /// The cheaper of serving each house from its nearest source and from its highest.
    fn from_best_sources(mut network: Network, houses: &[House], scheme: &Scheme) -> Result<Self> {
        let pump = scheme.solar.as_ref().map(|_| well::find_or_add_pump(&mut network)).transpose()?;
        let along = |forest: &Forest| {
            let well =
                pump.zip(scheme.solar.as_ref()).map(|(pump, site)| Well::new(&network, forest, pump, site, scheme));
            let (draft, tuning) = calibrate(&network, forest, houses, well.transpose()?.as_ref(), scheme)?;
            let equity = Equity::of_tuning(&draft.network, houses, &scheme.terms, &tuning, Default::default())?;
            Ok(Self::of_draft(draft, equity, scheme, remarks(&network, forest, scheme)))
        };
        let nearest = Forest::new(&network, houses, Preference::Nearest)?;
        // Behind a pump, a source's own level says little.
        if has_pump(&network) {
            return along(&nearest);
        }
        let highest = Forest::new(&network, houses, Preference::Highest)?;
        if highest.has_ways_of(&nearest) {
            return along(&nearest);
        }
        match (along(&nearest), along(&highest)) {
            (Ok(near), Ok(high)) => Ok(if high.bill.total() < near.bill.total() { high } else { near }),
            (Err(Error::Infeasible(_)), high) => high,
            (near, _) => near,
        }
    }

    fn of_draft(draft: Draft, equity: Equity, scheme: &Scheme, mut warnings: Vec<Warning>) -> Self {
        warnings.extend(backflow(&draft.network, &equity));
        warnings.extend(equity.warnings.iter().cloned());
        let restrictors = equity.shares.iter().map(|share| (&share.restrictor, share.house.taps));
        let bill = Bill::new(scheme, &draft.pipes, restrictors, draft.installation.as_ref());
        let households = equity.shares.iter().map(|share| share.house.taps).sum();
        let pumping = scheme.solar.as_ref().zip(draft.installation.as_ref());
        let supply = pumping
            .map(|(solar, installation)| solar.supply(installation, Some(households), Default::default()))
            .transpose()
            .expect("nothing can cancel it");
        warnings.extend(supply.iter().flat_map(|supply| supply.warnings.clone()));
        Self {
            network: draft.network,
            pipes: draft.pipes,
            installation: draft.installation,
            supply,
            equity,
            bill,
            warnings,
        }
    }

    /// The limits on the spread round the scheme's own, each with the cost of its design where there is one.
    pub fn costs_of_equity(&self, network: &Network, scheme: &Scheme) -> Vec<(f64, Option<f64>)> {
        const LIMITS: [f64; 4] = [0.05, 0.1, 0.2, 0.4];
        let cost = |limit: f64| {
            let scheme = Scheme { terms: Terms { limit, ..scheme.terms.clone() }, ..scheme.clone() };
            (limit, Self::design(network, &scheme).ok().map(|village| village.bill.total()))
        };
        let others = LIMITS.into_iter().filter(|&limit| limit != scheme.terms.limit).map(cost);
        let mut costs: Vec<_> = others.chain([(scheme.terms.limit, Some(self.bill.total()))]).collect();
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        costs
    }
}
