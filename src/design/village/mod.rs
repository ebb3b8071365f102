//! A whole village supply: pipes, fittings, restrictors and any solar pump, at least cost within an equity limit.

mod bill;
mod calibration;
mod draft;
mod forest;
mod needs;
mod programme;
mod tiers;
mod well;

pub(crate) use bill::{Bill, Item, Trade};
use calibration::calibrate;
use draft::Draft;
pub(crate) use draft::LaidPipe;
use forest::Forest;
use well::Well;

use super::pipes::{Catalogue, PipeSize};
use super::solar::{Installation, Solar, Supply};
use crate::network::{Component, Network};
use crate::recovery::equity::{Equity, House, Terms, Tuning};
use crate::wording::list;
use crate::{Result, Warning};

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
    pub solar: Option<Solar>,
    /// The seconds a day for which the taps draw, and a solar pump runs.
    pub supply_time: f64,
}

impl Default for Scheme {
    fn default() -> Self {
        Self {
            terms: Terms::default(),
            catalogue: None,
            stock_length: 6.0,
            tiers: None,
            solar: None,
            supply_time: 8.0 * 3600.0,
        }
    }
}

impl Scheme {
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
        let (mut network, mut warnings, terms) = (network.clone(), Vec::new(), &scheme.terms);
        let houses = House::all_in(&network, terms, &mut warnings)?;
        let pump = scheme.solar.as_ref().map(|_| well::find_or_add_pump(&mut network)).transpose()?;
        let (draft, tuning) = if scheme.catalogue.is_none() && pump.is_none() {
            let tuning = Tuning::find(&network, &houses, terms, None)?;
            (Draft { network, pipes: Vec::new(), installation: None, planned_heads: Vec::new() }, tuning)
        } else {
            let forest = Forest::new(&network, &houses)?;
            let well =
                pump.zip(scheme.solar.as_ref()).map(|(pump, site)| Well::new(&network, &forest, pump, site, scheme));
            warnings.extend(remarks(&network, &forest, scheme));
            calibrate(&network, &forest, &houses, well.transpose()?.as_ref(), scheme)?
        };
        let equity = Equity::of_tuning(&draft.network, &houses, terms, &tuning)?;
        warnings.extend(equity.warnings.iter().cloned());
        let restrictors = equity.shares.iter().map(|share| (&share.restrictor, share.house.taps));
        let bill = Bill::new(scheme, &draft.pipes, restrictors, draft.installation.as_ref());
        let households = houses.iter().map(|house| house.taps).sum();
        let pumping = scheme.solar.as_ref().zip(draft.installation.as_ref());
        let supply = pumping.map(|(solar, installation)| solar.supply(installation, Some(households)));
        warnings.extend(supply.iter().flat_map(|supply| supply.warnings.clone()));
        Ok(Self {
            network: draft.network,
            pipes: draft.pipes,
            installation: draft.installation,
            supply,
            equity,
            bill,
            warnings,
        })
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

fn remarks(network: &Network, forest: &Forest, scheme: &Scheme) -> Vec<Warning> {
    let chords = forest.chords.iter().filter(|_| scheme.catalogue.is_some());
    let pumps =
        network.links.iter().filter(|link| scheme.solar.is_none() && matches!(link.component, Component::Pump(_)));
    let remarks: [(_, Vec<&str>, _); 2] = [
        (
            "loop_pipes",
            chords.map(|&link| network[link].id.as_str()).collect(),
            "no house depends on it, so it has the cheapest size that holds its pressure",
        ),
        (
            "pump_kept",
            pumps.map(|link| link.id.as_str()).collect(),
            "the pump is kept as it is, and not priced. Give \"solar\" settings to have it chosen",
        ),
    ];
    let remarks = remarks.into_iter().filter(|(_, ids, _)| !ids.is_empty());
    remarks.map(|(code, ids, what)| Warning::new(code, format!("{}: {what}", list(&ids))).naming(ids)).collect()
}
