//! Errors that come of stepping through time, and not of any one state.

use super::Diagnosis;
use crate::network::{Network, PatternId, Stepping};
use crate::simulation::tanks::TankState;
use crate::wording::{Quantity, clock, list, percent, text};
use crate::{Code, Warning};

/// A level that turns round at this many steps running, by this many metres each time, is swinging.
const SWINGS: u32 = 4;
const SWING_HEIGHT: f64 = 0.02;
/// A tank's balance closes if it is out by less than this share of the water that filled or drained it.
const BALANCE_TOLERANCE: f64 = 0.01;
/// Nor is a volume below this, in m³, missed.
const LEAST_VOLUME: f64 = 0.001;

impl Diagnosis {
    /// Looks for levels that zigzag, given the tanks at the end of the step that began at `time`.
    pub fn follow_levels(&mut self, network: &Network, tanks: &[TankState], time: u64) {
        if network.times.stepping != Stepping::Epanet {
            return;
        }
        self.swings.resize(tanks.len(), None);
        for (tank, swing) in tanks.iter().zip(&mut self.swings) {
            let (level, last_rise, turns) = swing.unwrap_or((tank.properties.level, 0.0, 0));
            let rise = tank.level - level;
            let turns = if rise * last_rise < 0.0 && rise.abs() > SWING_HEIGHT { turns + 1 } else { 0 };
            *swing = Some((tank.level, rise, turns));
            if turns >= SWINGS {
                let node = &network[tank.node];
                self.log.note(Code::TankSwings, tank.node.index(), time, rise.abs(), || {
                    let message = text!(
                        "the level of {} turns round at every step, by up to {}, which may come of the step's \
                         length; try accurate stepping",
                        node.label(),
                        Quantity::Length.of(rise.abs())
                    );
                    Warning::new(Code::TankSwings, message).naming([node.id.as_str()])
                });
            }
        }
    }

    /// Checks the volumes that flowed in the run against the tanks' own levels.
    pub fn check_water_balance(&mut self, network: &Network, tanks: &[TankState]) {
        let exchanged = |tank: &TankState| tank.filled.max(tank.drained);
        let is_open =
            |tank: &&TankState| tank.balance_error().abs() > BALANCE_TOLERANCE * exchanged(tank) + LEAST_VOLUME;
        let open: Vec<&TankState> = tanks.iter().filter(is_open).collect();
        if open.is_empty() {
            return;
        }
        let ids: Vec<&str> = open.iter().map(|tank| network[tank.node].id.as_str()).collect();
        let error: f64 = open.iter().map(|tank| tank.balance_error().abs()).sum();
        let share = error / open.iter().map(|tank| exchanged(tank)).sum::<f64>();
        let advice = match network.times.stepping {
            Stepping::Epanet => "try accurate stepping",
            Stepping::Accurate => "check the tank's size",
        };
        let message = text!(
            "the water balance does not close at {}: the levels differ from the flows by {}, or {} of the water \
             that passed. This comes of a tank that fills or empties within seconds; {}",
            list(&ids),
            Quantity::Volume.of(error),
            percent(share),
            advice
        );
        self.water_balance = Some(Warning::new(Code::WaterBalance, message).naming(ids));
    }

    /// Warns if a pattern changed during the step that began at `time`. EPANET's stepping misses the
    /// end of a period when the patterns do not start at zero.
    pub fn check_pattern_change(&mut self, network: &Network, time: u64, seconds: u64) {
        let (times, last_second) = (&network.times, time + seconds - 1);
        if times.pattern_period(last_second) == times.pattern_period(time) {
            return;
        }
        let changes = |pattern| network.multiplier(pattern, last_second) != network.multiplier(pattern, time);
        if !(0..network.patterns.len()).any(|index| changes(Some(PatternId::at(index)))) {
            return;
        }
        let delay = (time + seconds + times.pattern_start) % times.pattern_step;
        self.log.note(Code::PatternAppliedLate, 0, time + seconds - delay, delay as f64, || {
            let message = format!(
                "with a pattern start of {}, EPANET's stepping applies the patterns' changes up to {} late; \
                 accurate stepping applies them on time",
                clock(times.pattern_start),
                clock(delay),
            );
            Warning::new(Code::PatternAppliedLate, message)
        });
    }
}
