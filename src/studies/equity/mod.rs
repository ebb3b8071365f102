//! Equitable supply: sizes a restrictor of tubing or orifice plates for each tap, to dissipate ("burn") its surplus head
//! so that every house gets the same share of its design flow.

mod checks;
mod criteria;
mod distribution;
mod houses;
mod lanes;
mod monte_carlo;
mod pages;
mod peak;
mod plumbing;
mod restrictor;
mod tuning;

pub(crate) use criteria::EquityCriteria;
pub(crate) use distribution::Distribution;
pub(crate) use houses::House;
pub(crate) use monte_carlo::Delivery;
use monte_carlo::{Draws, MonteCarloRun, RARE};
pub(crate) use pages::{EquityReport, EquitySummary, House as HouseRow};
pub(crate) use peak::move_to_peak;
use plumbing::Plumbing;
pub(crate) use restrictor::{Restrictor, RestrictorStock};
pub(crate) use tuning::Tuning;

use leat_core::monitor::Monitor;
use leat_core::network::Network;
use leat_core::physics::Water;
use leat_core::{Result, Warning};

/// A restrictor for every house, and what the solver finds that each then gets.
#[derive(Debug, Clone)]
pub(crate) struct Equity {
    pub shares: Vec<HouseSupply>,
    /// The network with its restrictors, each tap an emitter.
    pub network: Network,
    /// For each node of the network as it was given: its pressure, which fails under suction.
    pub pressures: Vec<Distribution>,
    /// How many sets of open taps the figures rest on.
    pub draws: usize,
    pub warnings: Vec<Warning>,
}

#[derive(Debug, Clone)]
pub(crate) struct HouseSupply {
    pub house: House,
    /// One for each of its taps.
    pub restrictor: Restrictor,
    /// The head that the restrictor burns at the house's design flow, and the Reynolds number in tubing.
    pub burnt: f64,
    pub reynolds: Option<f64>,
    pub cost: f64,
    pub before: Delivery,
    pub after: Delivery,
}

/// Π = (Q_max − Q_min) / Q_mean, of each tap's flow as a share of its design flow.
pub(crate) fn spread(flows: impl Iterator<Item = (f64, u32)>) -> f64 {
    let (mut least, mut most, mut sum, mut taps) = (f64::INFINITY, 0.0f64, 0.0, 0.0);
    for (flow, count) in flows {
        (least, most) = (least.min(flow), most.max(flow));
        sum += flow * f64::from(count);
        taps += f64::from(count);
    }
    if sum > 0.0 { (most - least) * taps / sum } else { 0.0 }
}

impl Equity {
    /// Sizes the restrictors for a network whose pipes stay as they are.
    pub fn design(
        network: &Network,
        criteria: &EquityCriteria,
        monitor: Monitor<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let (mut at_peak, houses) = (network.clone(), House::all_in(network, criteria, warnings)?);
        move_to_peak(&mut at_peak, &houses, warnings);
        let tuning = Tuning::find(&at_peak, &houses, criteria, None, monitor)?;
        let mut equity = Self::of_tuning(&at_peak, &houses, criteria, &tuning, monitor)?;
        equity.network.times = network.times.clone();
        Ok(equity)
    }

    /// Rounds a tuning to what can be cut or bought, and tests that on draws which the tuning has not seen.
    pub fn of_tuning(
        network: &Network,
        houses: &[House],
        criteria: &EquityCriteria,
        tuning: &Tuning,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        checks::require_head(network, houses, criteria, tuning)?;
        let water = Water::new(&network.fluid);
        let restrictors: Vec<Restrictor> =
            houses.iter().zip(&tuning.burns).map(|(house, &burn)| criteria.restrictor(house, burn, &water)).collect();
        let draws = Draws::for_testing(criteria);
        let run = |parts: &[Vec<_>], draws| MonteCarloRun::run(network, houses, parts, criteria, draws, monitor);
        let parts: Vec<_> = restrictors.iter().map(Restrictor::parts).collect();
        // The flows with no restrictors are only for comparison, so fewer draws will do.
        let before = run(&vec![Vec::new(); houses.len()], Draws::for_tuning(criteria))?;
        let after = run(&parts, draws)?;
        let shares = (houses.iter().zip(restrictors).zip(before.deliveries.into_iter().zip(after.deliveries)))
            .map(|((house, restrictor), (before, after))| HouseSupply {
                house: house.clone(),
                burnt: restrictor.loss(house.flow, &water),
                reynolds: restrictor.reynolds(house.flow, &water),
                cost: restrictor.price() * f64::from(house.taps),
                restrictor,
                before,
                after,
            })
            .collect();
        let mut equity = Self {
            shares,
            network: Plumbing::new(network, houses, &parts).network,
            pressures: after.pressures,
            draws: draws.count,
            warnings: Vec::new(),
        };
        checks::require_fairness(&equity, criteria, tuning)?;
        equity.warnings = checks::warnings(&equity, criteria);
        Ok(equity)
    }

    fn spread_of(&self, delivery: impl Fn(&HouseSupply) -> &Delivery) -> f64 {
        spread(self.shares.iter().map(|share| (delivery(share).mean / share.house.flow, share.house.taps)))
    }

    pub fn spread_before(&self) -> f64 {
        self.spread_of(|share| &share.before)
    }

    pub fn spread(&self) -> f64 {
        self.spread_of(|share| &share.after)
    }

    pub fn cost(&self) -> f64 {
        self.shares.iter().map(|share| share.cost).sum()
    }

    pub fn id(&self, share: &HouseSupply) -> &str {
        &self.network[share.house.node].id
    }

    /// The network for a file whose pipes must all have one friction formula. Where they have no roughness height,
    /// the tubing is given the friction factor that it has at its design flow.
    pub fn network_with_one_formula(&self) -> Network {
        plumbing::with_one_formula(self)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_mean_in_the_spread_counts_every_tap() {
        assert_eq!(super::spread([(0.5, 1), (1.5, 3)].into_iter()), 0.8);
    }
}
