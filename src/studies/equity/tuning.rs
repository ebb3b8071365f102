//! Finds the head that each house must burn for its mean flow to be its design flow.

use super::{Delivery, Distribution, Draws, EquityCriteria, House, MonteCarloRun};
use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{Demand, Junction, Network, PressureLimits};
use leat_core::physics::Water;
use leat_core::simulation::Model;

const MOST_ROUNDS: usize = 30;

/// Restrictors before they are rounded.
#[derive(Debug, Clone)]
pub(crate) struct Tuning {
    /// What each burns at its house's design flow.
    pub burns: Vec<f64>,
    pub deliveries: Vec<Delivery>,
    /// At each node.
    pub pressures: Vec<Distribution>,
}

/// The pressure at each house while all draw steadily, each this share of its design flow for as long as it is open.
/// With `gives_way`, a house that lacks the pressure draws less.
fn steady_pressures(
    network: &Network,
    houses: &[House],
    criteria: &EquityCriteria,
    shares: &[f64],
    gives_way: bool,
) -> Result<Vec<f64>> {
    let mut network = network.clone();
    let multiplier = std::mem::replace(&mut network.options.demand_multiplier, 1.0);
    let limits = network.options.pressure_limits.take().map(Box::new);
    for junction in network.nodes.iter_mut().filter_map(|node| node.as_junction_mut()) {
        junction.demands.iter_mut().for_each(|demand| demand.flow *= multiplier);
        junction.pressure_limits = junction.pressure_limits.take().or_else(|| limits.clone());
    }
    for (house, &share) in houses.iter().zip(shares) {
        let Some(junction) = network.nodes[house.node.index()].as_junction_mut() else { continue };
        let limits = PressureLimits::new(0.0, criteria.pressure_needed(house, share));
        *junction = Junction {
            demands: [Demand::steady(share * house.flow * f64::from(house.taps) * criteria.open_share)].into(),
            pressure_limits: gives_way.then(|| Box::new(limits)),
            ..Junction::default()
        };
    }
    let mut model = Model::of_valid(network)?;
    let state = model.solve()?;
    Ok(houses.iter().map(|house| state.pressure(house.node).unwrap_or(f64::NAN)).collect())
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

fn difference(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| a - b).collect()
}

impl Tuning {
    /// A house that lacks the head for its design flow is left with the least restrictor.
    ///
    /// The unknowns are the logarithms of each house's loss, restrictor and tap together. Were the pressures to hold,
    /// a step of twice the logarithm of its excess flow would be exact. They do not, where the pipes take most of the
    /// head, so the step is stretched by what the last one achieved (Barzilai and Borwein, 1988).
    pub fn find(
        network: &Network,
        houses: &[House],
        criteria: &EquityCriteria,
        start: Option<Vec<f64>>,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let burns = start.unwrap_or_else(|| Self::first_guess(network, houses, criteria));
        let level = |house: &House, burn: f64| (house.tap_loss() + burn).ln();
        let lowest: Vec<f64> = houses.iter().map(|house| level(house, criteria.least_burn(house))).collect();
        let mut levels: Vec<f64> =
            houses.iter().zip(burns).map(|(house, burn)| level(house, burn.max(criteria.least_burn(house)))).collect();
        let mut last: Option<(Vec<f64>, Vec<f64>)> = None;
        let mut best: Option<(f64, Self)> = None;
        let stage = monitor.stage("tuning restrictors", MOST_ROUNDS as u64);
        for _ in 0..MOST_ROUNDS {
            let burns = houses.iter().zip(&levels).map(|(house, level)| (level.exp() - house.tap_loss()).max(0.0));
            let tuning = Self::try_burns(network, houses, criteria, burns.collect(), monitor.quiet())?;
            stage.advance(1)?;
            let target = tuning.target(houses, criteria);
            let excess = |index: usize| {
                let excess = 2.0 * (tuning.deliveries[index].mean / (target * houses[index].flow)).max(0.1).ln();
                if levels[index] <= lowest[index] { excess.max(0.0) } else { excess }
            };
            let excesses: Vec<f64> = (0..houses.len()).map(excess).collect();
            let error = excesses.iter().fold(0.0, |most: f64, excess| most.max(excess.abs() / 2.0));
            let bias = excesses.iter().sum::<f64>().abs() / 2.0 / houses.len() as f64;
            // One random tap's mean is no surer than this, but an error that all share moves the pressures.
            if error < criteria.limit / if criteria.is_random() { 10.0 } else { 25.0 } && bias < criteria.limit / 50.0 {
                return Ok(tuning);
            }
            if best.as_ref().is_none_or(|(least, _)| error < *least) {
                best = Some((error, tuning));
            }
            let stretch = last.as_ref().map_or(1.0, |(last_levels, last_excesses)| {
                let (moved, gained) = (difference(&levels, last_levels), difference(last_excesses, &excesses));
                Some(dot(&moved, &gained) / dot(&gained, &gained)).filter(|&ratio| ratio > 1.0).unwrap_or(1.0).min(50.0)
            });
            let stepped =
                |index: usize| (levels[index] + (stretch * excesses[index]).clamp(-1.5, 1.5)).max(lowest[index]);
            let next = (0..houses.len()).map(stepped).collect();
            last = Some((std::mem::replace(&mut levels, next), excesses));
        }
        Ok(best.expect("there was at least one round").1)
    }

    /// The share of its design flow that a house with head to spare is given. Where another falls short with the
    /// least restrictor, it gives up a third as much: that leaves the other more head, and narrows the spread.
    fn target(&self, houses: &[House], criteria: &EquityCriteria) -> f64 {
        let shares = self.shares(houses).enumerate().filter(|&(index, _)| !self.is_restricted(index, houses, criteria));
        let least = shares.fold(1.0, |least: f64, (_, share)| least.min(share));
        1.0 - (1.0 - least.max(criteria.floor())) / 3.0
    }

    fn is_restricted(&self, index: usize, houses: &[House], criteria: &EquityCriteria) -> bool {
        self.burns[index] > criteria.least_burn(&houses[index]) + 1e-6
    }

    /// Exact where all taps are open. A source that forces its flow has no such state, and then the guess is nothing.
    fn first_guess(network: &Network, houses: &[House], criteria: &EquityCriteria) -> Vec<f64> {
        let pressures = steady_pressures(network, houses, criteria, &vec![1.0; houses.len()], true);
        let pressures = pressures.unwrap_or_else(|_| vec![0.0; houses.len()]);
        houses.iter().zip(pressures).map(|(house, pressure)| (pressure - house.tap_loss()).max(0.0)).collect()
    }

    fn try_burns(
        network: &Network,
        houses: &[House],
        criteria: &EquityCriteria,
        burns: Vec<f64>,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let water = Water::new(&network.fluid);
        let parts = |(house, &burn)| criteria.restrictor(house, burn, &water).unrounded(burn, house.flow, &water);
        let parts: Vec<_> = houses.iter().zip(&burns).map(parts).collect();
        let MonteCarloRun { deliveries, pressures } =
            MonteCarloRun::run(network, houses, &parts, criteria, Draws::for_tuning(criteria), monitor)?;
        Ok(Self { burns, deliveries, pressures })
    }

    /// Each house's mean flow as a share of its design flow.
    pub fn shares<'a>(&'a self, houses: &'a [House]) -> impl Iterator<Item = f64> + 'a {
        self.deliveries.iter().zip(houses).map(|(delivery, house)| delivery.mean / house.flow)
    }

    /// The head that each house has beyond what it needs for `aim` of its design flow. It is negative for one that
    /// is short, and NaN for one that is cut off. With random taps it is an estimate.
    pub fn spare_heads(
        &self,
        network: &Network,
        houses: &[House],
        criteria: &EquityCriteria,
        aim: f64,
    ) -> Result<Vec<f64>> {
        let target = self.target(houses, criteria);
        let drawn =
            (0..houses.len()).map(|index| if self.is_restricted(index, houses, criteria) { target } else { aim });
        let drawn: Vec<f64> = drawn.collect();
        let pressures = steady_pressures(network, houses, criteria, &drawn, false)?;
        let spare = |(index, share): (usize, f64)| {
            let house = &houses[index];
            let steady = pressures[index] - criteria.pressure_needed(house, aim);
            let surplus = (self.burns[index] - criteria.least_burn(house)) * aim * aim;
            let simulated = surplus + self.stiffness(index, house) * (share - aim);
            if criteria.is_random() && simulated < steady { simulated } else { steady }
        };
        Ok(self.shares(houses).enumerate().map(spare).collect())
    }

    /// The head that it would take to change a house's flow by all of its design flow, at the present rate.
    pub fn stiffness(&self, index: usize, house: &House) -> f64 {
        // The slope of a loss is between once (a pipe shared with many) and twice (its own) the drop that it causes.
        2.0 * (self.burns[index] + house.tap_loss()) + 1.5 * self.deliveries[index].own_drop
    }
}
