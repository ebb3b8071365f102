//! What is asked of a fair supply.

use super::{House, Restrictor, Stock};
use crate::physics::Water;

#[derive(Debug, Clone)]
pub(crate) struct Terms {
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
    /// The share of the time for which designed pipes keep their pressure, and give an open tap more than too little.
    pub service_quality: f64,
    /// How far the houses' heights may be wrong against each other.
    pub level_error: f64,
    pub stock: Stock,
}

impl Default for Terms {
    fn default() -> Self {
        Self {
            limit: 0.1,
            flow: None,
            tap: None,
            open_share: 1.0,
            draws: None,
            seed: 1,
            low_share: 0.5,
            service_quality: 0.9,
            level_error: 0.0,
            stock: Stock::default(),
        }
    }
}

impl Terms {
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
