//! The design criteria of an equitable supply, and their defaults.

use super::{House, Restrictor, RestrictorStock};
use leat_core::physics::Water;
use leat_core::{Error, Result};
use leat_io::native::design::village::{Tubing, VillageSection};
use leat_io::native::values::Length;

/// The share of the time for which a main may be under suction, unless the service quality allows less.
const USUAL_SUCTION: f64 = 0.03;

#[derive(Debug, Clone)]
pub(crate) struct EquityCriteria {
    /// The greatest spread Π.
    pub limit: f64,
    /// What each open tap should give, in place of its junction's demand.
    pub flow: Option<f64>,
    /// What a tap with no restrictor gives at one metre of pressure, in place of its junction's emitter.
    pub tap: Option<f64>,
    /// The chance that a tap is open.
    pub open_share: f64,
    /// How many sets of open taps the restrictors are tuned on.
    pub draws: Option<usize>,
    pub seed: u64,
    /// Less than this share of the design flow is too little.
    pub low_share: f64,
    /// The share of the time for which designed pipes keep the least pressure, and give an open tap more than too little.
    pub service_quality: f64,
    /// The greatest share of the time for which a main may be under suction, and an open tap dry.
    pub max_suction: f64,
    pub max_dry: Option<f64>,
    /// How far the houses' heights may be wrong against each other.
    pub level_error: f64,
    pub stock: RestrictorStock,
}

impl EquityCriteria {
    /// The criteria that a `village` section states, with the default of each that it leaves out.
    pub fn of(section: &VillageSection) -> Result<Self> {
        section.check().map_err(Error::input)?;
        let service_quality = section.service_quality.map_or(0.9, f64::from);
        Ok(Self {
            limit: section.spread.map_or(0.1, f64::from),
            flow: section.flow.map(f64::from),
            tap: section.tap.map(f64::from),
            open_share: section.open_share.map_or(1.0, f64::from),
            draws: section.draws.map(|draws| draws as usize),
            seed: section.seed.map_or(1, u64::from),
            low_share: section.low_share.map_or(0.5, f64::from),
            service_quality,
            max_suction: section.max_suction.map_or(USUAL_SUCTION.min(1.0 - service_quality), f64::from),
            max_dry: section.max_dry.map(f64::from),
            level_error: section.level_error.map_or(0.0, f64::from),
            stock: RestrictorStock::of(section),
        })
    }

    /// Fills in the defaults of the section that these criteria came from. `flow` and `tap` stay unset if they
    /// were, since their defaults differ from house to house.
    pub fn fill_in(&self, section: VillageSection) -> VillageSection {
        let stock = &self.stock;
        let tubing = stock.tubes.iter().map(|tube| Tubing { bore: Length(tube.bore), price: tube.price });
        VillageSection {
            spread: Some(self.limit.into()),
            open_share: Some(self.open_share.into()),
            draws: Some(self.tuning_draws() as u32),
            seed: Some(self.seed as u32),
            low_share: Some(self.low_share.into()),
            service_quality: Some(self.service_quality.into()),
            max_suction: Some(self.max_suction.into()),
            level_error: Some(self.level_error.into()),
            restrictor: Some(stock.kind),
            least_bore: Some(stock.least_bore.into()),
            tubing: Some(tubing.collect()),
            cut_step: Some(stock.step.into()),
            longest_tubing: Some(stock.longest.into()),
            orifices: Some(stock.orifices.iter().copied().map(Length).collect()),
            orifice_price: Some(stock.orifice_price),
            discharge_coefficient: Some(stock.discharge_coefficient),
            most_plates: Some(stock.most_plates as u32),
            ..section
        }
    }

    /// How many sets of open taps the restrictors are tuned on, if taps open at random.
    pub fn tuning_draws(&self) -> usize {
        /// How often each tap is seen open, unless the number of draws is set.
        const OPENINGS: f64 = 2000.0;
        self.draws.unwrap_or((OPENINGS / self.open_share).ceil() as usize)
    }

    pub fn is_random(&self) -> bool {
        self.open_share < 1.0
    }

    /// The least share of its design flow that a house may get on average. Without such a floor, a supply
    /// could be made fair by starving everyone.
    pub fn floor(&self) -> f64 {
        1.0 - self.limit / 2.0
    }

    /// The least that a restrictor must burn so that an error Δh in height keeps within the limit:
    /// with the tap, Δh / ((1 + 1.1 Π)² − 1) (Kelterborn and others, 2014).
    pub fn least_burn(&self, house: &House) -> f64 {
        (self.level_error / ((1.0 + 1.1 * self.limit).powi(2) - 1.0) - house.tap_loss()).max(0.0)
    }

    /// The pressure at which a house gets this share of its design flow through the least restrictor.
    pub fn pressure_needed(&self, house: &House, share: f64) -> f64 {
        house.tap.pressure_for(share * house.flow) + self.least_burn(house) * share * share
    }

    /// The cheapest restrictor in stock that burns about this much.
    pub fn restrictor(&self, house: &House, burn: f64, water: &Water) -> Restrictor {
        // This much head moves the flow by a tenth of the limit.
        let tolerance = 0.2 * self.limit * (burn + house.tap_loss());
        self.stock.nearest(burn, tolerance, house.flow, water)
    }
}
