//! Rounds of planning and simulation, until the plan's margins are what the solver finds.

use super::draft::Draft;
use super::planner::PipePlanner;
use super::requirements::HeadRequirements;
use super::{PumpSite, SupplyTree, VillageCriteria};
use crate::equity::{House, Tuning};
use leat_core::monitor::Monitor;
use leat_core::network::Network;
use leat_core::physics::Water;
use leat_core::{Error, Result};

/// The cheapest design that proved sound.
/// If none did, the last, which the test of its restrictors may still pass.
pub(super) fn calibrate(
    network: &Network,
    tree: &SupplyTree,
    houses: &[House],
    pump_site: Option<&PumpSite<'_>>,
    criteria: &VillageCriteria,
    monitor: Monitor<'_>,
) -> Result<(Draft, Tuning)> {
    /// After the free rounds, margins only grow until a design is sound.
    const FREE_ROUNDS: usize = 10;
    const MOST_ROUNDS: usize = 20;
    /// A change in cost, as a share of it, that is not worth another round.
    const SETTLED: f64 = 2e-4;
    let (equity, water) = (&criteria.equity, Water::new(&network.fluid));
    let planner = PipePlanner::new(network, tree, houses, criteria);
    let mut requirements = HeadRequirements::new(network, tree, houses, criteria);
    let mut best: Option<(bool, f64, Draft, Tuning)> = None;
    let mut last_cost = f64::NAN;
    // The planned heads and the burns of the round before.
    let mut last: Option<(Vec<f64>, Vec<f64>)> = None;
    let stage = monitor.stage("sizing pipes and restrictors", MOST_ROUNDS as u64);
    for round in 0..MOST_ROUNDS {
        let draft = match Draft::new(network, &planner, pump_site, &requirements.least_heads(), monitor) {
            Err(Error::Infeasible(_)) if best.is_some() => break,
            draft => draft?,
        };
        // With all taps open, the tuning's own first guess is better.
        let start = last.take().filter(|_| equity.is_random()).map(|(heads, burns)| {
            let rise = |branch: usize| draft.planned_heads[branch] - heads[branch];
            houses.iter().zip(burns).map(|(house, burn)| burn + tree.branch_to(house.node).map_or(0.0, rise)).collect()
        });
        let tuning = Tuning::find(&draft.network, houses, equity, start, monitor.quiet())?;
        stage.advance(1)?;
        let review = requirements.review(&draft.network, &tuning)?;
        let of_house =
            |(house, &burn): (&House, &f64)| f64::from(house.taps) * equity.restrictor(house, burn, &water).price();
        let cost = draft.cost + houses.iter().zip(&tuning.burns).map(of_house).sum::<f64>();
        let only_up = round >= FREE_ROUNDS;
        requirements.correct(&draft.planned_heads, &review, only_up);
        last = Some((draft.planned_heads.clone(), tuning.burns.clone()));
        if best.as_ref().is_none_or(|&(was_sound, least, ..)| !was_sound || review.is_sound && cost < least) {
            best = Some((review.is_sound, cost, draft, tuning));
        }
        if review.is_sound && (only_up || (cost - last_cost).abs() <= SETTLED * cost) {
            break;
        }
        last_cost = cost;
    }
    let (.., draft, tuning) = best.expect("the first round gives a design or an error");
    Ok((draft, tuning))
}
