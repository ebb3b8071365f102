//! Says why a supply cannot be made fair, and what remains wrong with one that can.

use super::{Equity, EquityCriteria, House, HouseSupply, RARE, Tuning};
use leat_core::network::{Network, NodeId};
use leat_core::physics::friction::{LAMINAR_LIMIT, TURBULENT_LIMIT};
use leat_core::wording::{count, list, litres_per_second, percent, rounded};
use leat_core::{Code, Error, Result, Warning};

/// Refuses a network in which a house falls below the floor even with the least restrictor.
pub(super) fn require_head(
    network: &Network,
    houses: &[House],
    criteria: &EquityCriteria,
    tuning: &Tuning,
) -> Result<()> {
    let is_short = |&(_, share): &(usize, f64)| share < criteria.floor();
    let short: Vec<usize> = tuning.shares(houses).enumerate().filter(is_short).map(|(index, _)| index).collect();
    if short.is_empty() {
        return Ok(());
    }
    let spare = tuning.spare_heads(network, houses, criteria, criteria.floor())?;
    let id = |index: usize| network[houses[index].node].id.as_str();
    let about = if criteria.is_random() { "about " } else { "" };
    let line = |&index: &usize| match spare[index] {
        _ if tuning.deliveries[index].pressure.mean().is_nan() => format!("{} is cut off from every source", id(index)),
        spare if spare.is_nan() => format!("{} is behind a tank or a valve that cannot pass enough", id(index)),
        spare => format!(
            "{} needs {about}{:.2} m more head: it gets {} of its {}",
            id(index),
            (-spare).max(0.01),
            litres_per_second(tuning.deliveries[index].mean),
            litres_per_second(houses[index].flow)
        ),
    };
    let heading = format!(
        "{} cannot get {} % of the design flow through these pipes. Raise the source, widen the pipes or ask for less",
        count(short.len(), "house"),
        rounded(100.0 * criteria.floor())
    );
    let lines: Vec<String> = [heading].into_iter().chain(short.iter().map(line)).collect();
    Err(Error::infeasible(lines.join("\n"), short.into_iter().map(id)))
}

/// Refuses restrictors that, once rounded, leave the spread above its limit.
pub(super) fn require_fairness(equity: &Equity, criteria: &EquityCriteria, tuning: &Tuning) -> Result<()> {
    let miss = |share: &HouseSupply| (share.after.mean / share.house.flow - 1.0).abs();
    // A little below the floor is the noise of fresh draws or the last step of a cut; far below it is no supply.
    if equity.spread() <= criteria.limit && equity.shares.iter().all(|share| miss(share) <= criteria.limit) {
        return Ok(());
    }
    let strays = || equity.shares.iter().zip(&tuning.burns).filter(|(share, _)| miss(share) > criteria.limit / 2.0);
    let line = |(share, burn): (&HouseSupply, &f64)| {
        format!(
            "{} gets {} of its {}: it should burn {burn:.2} m, and the nearest restrictor burns {:.2} m",
            equity.id(share),
            litres_per_second(share.after.mean),
            litres_per_second(share.house.flow),
            share.burnt
        )
    };
    let heading = format!(
        "the restrictors in stock give a spread of {:.3} where {} is allowed, or miss the design flow. Offer other bores, longer tubing, finer cuts or more plates{}",
        equity.spread(),
        criteria.limit,
        if criteria.is_random() { ", or set more draws" } else { "" }
    );
    let lines: Vec<String> = [heading].into_iter().chain(strays().map(line)).collect();
    Err(Error::infeasible(lines.join("\n"), strays().map(|(share, _)| equity.id(share))))
}

pub(super) fn warnings(equity: &Equity, criteria: &EquityCriteria) -> Vec<Warning> {
    /// Fresh draws move a chance by about this much.
    const NOISE: f64 = 0.02;
    /// A house that is dry more often is named, unless another limit is set.
    const OFTEN_DRY: f64 = 0.05;
    let houses = |is_meant: &dyn Fn(&HouseSupply) -> bool| -> Vec<&str> {
        equity.shares.iter().filter(|share| is_meant(share)).map(|share| equity.id(share)).collect()
    };
    let is_house = |node: usize| equity.shares.iter().any(|share| share.house.node.index() == node);
    let sucking = equity.pressures.iter().enumerate().filter(|&(node, pressure)| {
        pressure.chance_of_failure() > criteria.max_suction + NOISE && pressure.quantile(0.0) < 0.0 && !is_house(node)
    });
    let over =
        |share: f64| if criteria.is_random() { format!(" over {} of the time", percent(share)) } else { "".into() };
    let most_dry = criteria.max_dry.map_or(OFTEN_DRY, |limit| limit + NOISE.min(limit));
    let warnings = [
        (
            Code::TransitionalFlow,
            houses(&|share| share.reynolds.is_some_and(|number| (LAMINAR_LIMIT..TURBULENT_LIMIT).contains(&number))),
            "the flow in the tubing is between laminar and turbulent, where friction is uncertain. Check it with a bucket before the last cut".into(),
        ),
        (
            Code::OftenTooLittle,
            houses(&|share| share.after.chance_of_too_little > RARE + NOISE),
            format!("a tap gives under {} % of its design flow{}", rounded(100.0 * criteria.low_share), over(RARE)),
        ),
        (
            Code::OftenDry,
            houses(&|share| share.after.chance_dry() > most_dry),
            format!("an open tap is dry{}. `max_dry` sets a limit on that", over(criteria.max_dry.unwrap_or(OFTEN_DRY))),
        ),
        (
            Code::NegativePressure,
            sucking.map(|(node, _)| equity.network[NodeId::at(node)].id.as_str()).collect(),
            format!("the pressure is below the air's{}, so the pipe may draw in air or dirt", over(criteria.max_suction)),
        ),
    ];
    let warnings = warnings.into_iter().filter(|(_, ids, _)| !ids.is_empty());
    warnings.map(|(code, ids, what)| Warning::new(code, format!("{}: {what}", list(&ids))).naming(ids)).collect()
}
