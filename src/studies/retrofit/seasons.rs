//! The seasons of a year, from monthly factors on the demand.

use leat_core::network::Network;

const DAYS_IN_MONTHS: [f64; 12] = [31.0, 28.0, 31.0, 30.0, 31.0, 30.0, 31.0, 31.0, 30.0, 31.0, 30.0, 31.0];

/// The months that have one factor.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Season {
    pub factor: f64,
    /// Of the year.
    pub share: f64,
}

impl Season {
    /// With no factors there are no seasons.
    pub fn all(monthly_factors: &[f64]) -> Vec<Self> {
        let mut seasons: Vec<Self> = Vec::new();
        for (&factor, days) in monthly_factors.iter().zip(DAYS_IN_MONTHS) {
            match seasons.iter_mut().find(|season| season.factor == factor) {
                Some(season) => season.share += days / 365.0,
                None => seasons.push(Self { factor, share: days / 365.0 }),
            }
        }
        seasons
    }
}

/// A copy of a network with every demand multiplied.
pub(super) fn with_demand_times(network: &Network, factor: f64) -> Network {
    let mut changed = network.clone();
    changed.options.demand_multiplier *= factor;
    changed
}
