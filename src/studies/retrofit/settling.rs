//! Runs a network on until its storage repeats, so that a tank which is still filling is not scaled to a year.
//!
//! The network is run period after period, each from where the last ended. Its timed controls and rules start again in
//! every period. The shortest run of whole periods over which every tank ends as it began stands for the year.

use std::borrow::Cow;

use leat_core::monitor::Monitor;
use leat_core::network::{Condition, Network, NodeId, Observed, Times, Trigger};
use leat_core::simulation::{Checkpoint, Model, Observer, State};
use leat_core::wording::{clock, count, list};
use leat_core::{Code, Error, Result, Warning};

/// A tank repeats if its net gain is within this share of the water that passed through it.
const CLOSURE: f64 = 0.03;
/// Or if its level drifts by less than this in a day, in metres.
const NEGLIGIBLE_DRIFT: f64 = 0.001;
/// The search ends after a year, or after this many steps times links, but not before a few periods.
const MOST_EFFORT: usize = 50_000_000;
const LEAST_PERIODS: usize = 4;
const YEAR: u64 = 365 * Times::DAY;
/// The longest pattern or schedule that a period is stretched to hold.
const LONGEST_SCHEDULE: u64 = 7 * Times::DAY;
/// A model that leaves this much more of its demand unmet than it did at first was not made to be run on.
const FAILED_SUPPLY: f64 = 0.1;

/// What became of a network's storage.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Storage {
    /// It has no tanks, or they end the model's own duration as they began.
    Repeats,
    /// It repeats once this many seconds have passed.
    RepeatsAfter(u64),
    /// These tanks were still gaining or losing water at the end of this many seconds.
    Drifts { tanks: Vec<String>, simulated: u64 },
    /// These tanks do not repeat, and the model was left as it is for this reason.
    Unsettled { tanks: Vec<String>, reason: &'static str },
}

/// A network that starts and lasts so that its run stands for a year.
pub(super) struct TypicalPeriod<'a> {
    pub network: Cow<'a, Network>,
    pub storage: Storage,
}

/// The water that went into and out of each tank in one period, and what customers got, in m³.
#[derive(Clone)]
struct Balance {
    tanks: Vec<TankBalance>,
    consumed: f64,
    unmet: f64,
    steps: usize,
}

#[derive(Clone, Copy)]
struct TankBalance {
    node: NodeId,
    levels: [f64; 2],
    filled: f64,
    drained: f64,
}

impl Observer for Balance {
    fn interval(&mut self, state: State<'_>, seconds: u64) {
        let totals = state.totals();
        self.consumed += totals.consumed * seconds.max(1) as f64;
        self.unmet += totals.unmet * seconds.max(1) as f64;
        self.steps += 1;
        for tank in &mut self.tanks {
            let volume = state.demand(tank.node) * seconds.max(1) as f64;
            *(if volume > 0.0 { &mut tank.filled } else { &mut tank.drained }) += volume.abs();
        }
    }
}

impl Balance {
    /// Runs a network for its duration.
    fn of(network: &Network, monitor: Monitor<'_>) -> Result<(Self, Checkpoint)> {
        let tanks = network.nodes().filter_map(|(node, _)| {
            let level = network[node].as_tank()?.level;
            Some(TankBalance { node, levels: [level; 2], filled: 0.0, drained: 0.0 })
        });
        let mut balance = Self { tanks: tanks.collect(), consumed: 0.0, unmet: 0.0, steps: 0 };
        let mut model = Model::of_valid(network.clone())?.without_diagnosis();
        model.run_monitored(&mut balance, monitor.quiet())?;
        for tank in &mut balance.tanks {
            tank.levels[1] = model.last_state().pressure(tank.node).unwrap_or(tank.levels[0]);
        }
        Ok((balance, Checkpoint::of(&model)))
    }

    /// Stretches it back over the period before.
    fn include_earlier(&mut self, earlier: &Self) {
        self.consumed += earlier.consumed;
        self.unmet += earlier.unmet;
        for (tank, earlier) in self.tanks.iter_mut().zip(&earlier.tanks) {
            tank.levels[0] = earlier.levels[0];
            tank.filled += earlier.filled;
            tank.drained += earlier.drained;
        }
    }

    fn unmet_share(&self) -> f64 {
        self.unmet / (self.consumed + self.unmet).max(f64::MIN_POSITIVE)
    }

    /// The ids of the tanks that do not end as they began. The balance covers `seconds`.
    fn drifting(&self, network: &Network, seconds: u64) -> Vec<String> {
        let drifts = |balance: &&TankBalance| {
            let Some(tank) = network[balance.node].as_tank() else { return false };
            let [start, end] = balance.levels;
            // No level moves in a single instant, so the flow of its one second tells.
            let gain = match seconds {
                0 if tank.overflows && start >= tank.max_level => balance.drained,
                0 => balance.filled + balance.drained,
                _ => (tank.volume_at(end) - tank.volume_at(start)).abs(),
            };
            let negligible = NEGLIGIBLE_DRIFT * tank.area_at(end) * seconds.max(1) as f64 / Times::DAY as f64;
            gain > negligible.max(CLOSURE * balance.filled.max(balance.drained))
        };
        self.tanks.iter().filter(drifts).map(|tank| network[tank.node].id.to_string()).collect()
    }
}

impl<'a> TypicalPeriod<'a> {
    /// Unless it `may_run_on`, the network is only checked.
    pub fn of(network: &'a Network, may_run_on: bool, monitor: Monitor<'_>) -> Result<Self> {
        let as_it_is = |storage| Ok(Self { network: Cow::Borrowed(network), storage });
        if !network.nodes.iter().any(|node| node.as_tank().is_some()) {
            return as_it_is(Storage::Repeats);
        }
        let own = Balance::of(network, monitor)?;
        let tanks = own.0.drifting(network, network.times.duration);
        if tanks.is_empty() {
            return as_it_is(Storage::Repeats);
        }
        let reason = match may_run_on.then(|| run_on(network, own, monitor)) {
            None => "run_on is false",
            Some(Ok(Some((network, storage)))) => return Ok(Self { network: Cow::Owned(network), storage }),
            Some(Ok(None)) => "the model runs out of water if it is run on",
            Some(Err(Error::NoSolution(_))) => "the model has no solution if it is run on",
            Some(Err(error)) => return Err(error),
        };
        as_it_is(Storage::Unsettled { tanks, reason })
    }
}

/// `own` is the run of the network as it is. Returns `None` if its supply fails.
fn run_on(original: &Network, own: (Balance, Checkpoint), monitor: Monitor<'_>) -> Result<Option<(Network, Storage)>> {
    let (period, unmet_at_first) = (period_of(original), own.0.unmet_share());
    let most_joined = if has_timed_rules(original) { 1 } else { usize::MAX };
    // Each period's balance, and where it ended.
    let mut periods = if period == original.times.duration { vec![own] } else { Vec::new() };
    let starting_after = |earlier: &[(Balance, Checkpoint)], joined: usize| {
        let mut network = original.clone();
        if let Some((_, checkpoint)) = earlier.last() {
            checkpoint.resume(&mut network, earlier.len() as u64 * period);
        }
        repeat_schedule(&mut network, period, joined as u64);
        network
    };
    let stage = monitor.stage("running on until storage repeats", YEAR);
    loop {
        periods.push(Balance::of(&starting_after(&periods, 1), monitor)?);
        stage.advance(period)?;
        let simulated = periods.len() as u64 * period;
        let effort = periods.iter().map(|(balance, _)| balance.steps).sum::<usize>() * original.links.len();
        let is_last = periods.len() >= LEAST_PERIODS && (simulated >= YEAR || effort >= MOST_EFFORT);

        // The first half is left out, so that a long run cannot hide how the tanks first filled.
        let longest = periods.len().div_ceil(2).min(most_joined);
        let mut window = periods[periods.len() - 1].0.clone();
        for joined in 1..=longest {
            let start = periods.len() - joined;
            if joined > 1 {
                window.include_earlier(&periods[start].0);
            }
            let tanks = window.drifting(original, joined as u64 * period);
            let storage = match tanks.is_empty() {
                true => Storage::RepeatsAfter(start as u64 * period),
                false if is_last && joined == longest => Storage::Drifts { tanks, simulated },
                false => continue,
            };
            stage.advance(YEAR)?;
            let is_supplied = window.unmet_share() <= unmet_at_first + FAILED_SUPPLY;
            return Ok(is_supplied.then(|| (starting_after(&periods[..start], joined), storage)));
        }
    }
}

/// The whole days that hold the network's duration, its patterns and its timed controls.
fn period_of(network: &Network) -> u64 {
    let patterns = network.patterns.iter().map(|pattern| pattern.multipliers.len() as u64 * network.times.pattern_step);
    // A pattern often has one value more than fills its days.
    let pattern_days = patterns.map(|length| (length + Times::DAY / 2) / Times::DAY * Times::DAY);
    let controls = network.controls.iter().filter_map(|control| match control.trigger {
        Trigger::Time(time) => Some(time),
        _ => None,
    });
    let schedule = pattern_days.chain(controls).max().unwrap_or(0).min(LONGEST_SCHEDULE);
    network.times.duration.max(schedule).max(1).next_multiple_of(Times::DAY)
}

/// Such rules cannot be repeated within one run, as timed controls can.
fn has_timed_rules(network: &Network) -> bool {
    let mut conditions = network.rules.iter().flat_map(|rule| rule.conditions.iter().flatten());
    conditions.any(|condition| matches!(condition, Condition::Number(Observed::Time, _)))
}

/// Makes the network last for several periods, with the timed controls of the first in each.
fn repeat_schedule(network: &mut Network, period: u64, periods: u64) {
    network.set_duration(period * periods);
    let mut once = std::mem::take(&mut network.controls);
    // The end of one period is the start of the next, whose controls must have the last word.
    once.sort_by_key(|control| control.trigger != Trigger::Time(period));
    for control in once {
        let Trigger::Time(time) = control.trigger else {
            network.controls.push(control);
            continue;
        };
        for index in (0..periods).filter(|_| time <= period) {
            let mut repeated = control.clone();
            repeated.trigger = Trigger::Time(time + index * period);
            network.controls.push(repeated);
        }
    }
}

/// A whole number of days, or else hours and minutes.
pub(super) fn span_in_words(seconds: u64) -> String {
    match seconds {
        0 => "one instant".into(),
        _ if seconds.is_multiple_of(Times::DAY) => count((seconds / Times::DAY) as usize, "day"),
        _ => format!("{} h", clock(seconds)),
    }
}

impl Storage {
    /// `span` is the time that is scaled to a year.
    pub(super) fn warning(&self, span: u64) -> Option<Warning> {
        let span = span_in_words(span);
        let (tanks, message) = match self {
            Self::Repeats | Self::RepeatsAfter(_) => return None,
            Self::Drifts { tanks, simulated } => (
                tanks,
                format!(
                    "storage never repeats: the level of {} still drifts after {}. The year is taken from the last {span}, and may be wrong",
                    list(tanks),
                    span_in_words(*simulated)
                ),
            ),
            Self::Unsettled { tanks, reason } => (
                tanks,
                format!(
                    "storage never repeats: the level of {} drifts, and {reason}. The year is taken from {span}, and may be far out",
                    list(tanks)
                ),
            ),
        };
        Some(Warning::new(Code::UnsettledTanks, message).naming(tanks))
    }
}
