//! Simple controls: when they fire, and when the next one will.

use super::engine::Engine;
use super::tanks::LEVEL_SLACK;
use crate::network::{Command, Control, LinkAction, LinkId, Network, NodeId, NodeKind, Stepping, Times, Trigger};
use crate::wording::list;
use crate::{Code, Result, Warning};

/// Rounds of pressure controls after which they are taken never to settle.
const MAX_ROUNDS: usize = 50;

/// The node that a trigger watches, its level, and 1 if it fires above that or −1 if below.
fn threshold(trigger: Trigger) -> Option<(NodeId, f64, f64)> {
    match trigger {
        Trigger::Above(node, level) => Some((node, level, 1.0)),
        Trigger::Below(node, level) => Some((node, level, -1.0)),
        Trigger::Time(_) | Trigger::ClockTime(_) => None,
    }
}

/// EPANET compares volumes, and a reservoir's is the same at any level.
fn is_always_met(network: &Network, node: NodeId) -> bool {
    network.times.stepping == Stepping::Epanet && matches!(network[node].kind, NodeKind::Boundary { .. })
}

fn enabled(network: &Network) -> impl Iterator<Item = &Control> {
    network.controls.iter().filter(|control| control.enabled)
}

impl Engine {
    /// Takes the actions that are due by the clock or by a tank's level, in order.
    pub(super) fn apply_controls(&mut self, network: &Network) {
        for control in enabled(network) {
            let is_due = match control.trigger {
                Trigger::Time(time) => time == self.time,
                Trigger::ClockTime(time) => time == network.times.time_of_day(self.time),
                Trigger::Above(node, _) | Trigger::Below(node, _) if is_always_met(network, node) => true,
                trigger => threshold(trigger).is_some_and(|(node, level, side)| {
                    // Events fall on whole seconds, so a second of flow short of the level is at it.
                    self.tank(node).is_some_and(|tank| {
                        side * (tank.properties.volume_at(level) - tank.volume) <= tank.inflow.abs()
                    })
                }),
            };
            if is_due {
                self.act(network, control.action.link, control.action.action);
            }
        }
    }

    /// Takes the actions of the timed controls that were due before the present time, in the order in which each
    /// was last due.
    pub(super) fn apply_past_timed_controls(&mut self, network: &Network) {
        let Some(just_before) = self.time.checked_sub(1) else { return };
        let last_due = |trigger| match trigger {
            Trigger::Time(time) => (time <= just_before).then_some(time),
            Trigger::ClockTime(time) => {
                just_before.checked_sub((network.times.time_of_day(just_before) + Times::DAY - time) % Times::DAY)
            }
            Trigger::Above(..) | Trigger::Below(..) => None,
        };
        let mut past: Vec<(u64, LinkAction)> =
            enabled(network).filter_map(|control| Some((last_due(control.trigger)?, control.action))).collect();
        past.sort_by_key(|&(time, _)| time);
        for (_, LinkAction { link, action }) in past {
            self.act(network, link, action);
        }
    }

    /// Takes the actions that the solved pressures call for, and solves again, until none is left.
    pub(super) fn apply_pressure_controls(&mut self, network: &Network) -> Result<()> {
        let mut tried: Vec<Vec<(LinkId, Command)>> = Vec::new();
        loop {
            for control in enabled(network) {
                let Some((node, level, side)) = threshold(control.trigger) else { continue };
                if network[node].as_tank().is_none()
                    && !is_always_met(network, node)
                    && side * (self.state(network).sensed_head(node) - network[node].elevation - level) >= -LEVEL_SLACK
                {
                    self.act(network, control.action.link, control.action.action);
                }
            }
            if !self.has_new_commands() {
                return Ok(());
            }
            let commands: Vec<_> = self.commands().collect();
            if tried.contains(&commands) || tried.len() == MAX_ROUNDS {
                self.withdraw_commands();
                self.warn_of_chatter(network, &commands);
                return Ok(());
            }
            tried.push(commands);
            self.solve(network)?;
        }
    }

    fn warn_of_chatter(&mut self, network: &Network, wanted: &[(LinkId, Command)]) {
        for &(link, command) in wanted {
            if command.is_same(self.command(network, link)) {
                continue;
            }
            let status = self.state(network).solved_status(link).name();
            self.diagnosis.log.note(Code::ControlChatter, link.index(), self.time, 0.0, || {
                let controls = (1..).zip(&network.controls).filter(|(_, control)| control.action.link == link);
                let watching = controls.filter_map(|(number, control)| Some((number, threshold(control.trigger)?.0)));
                let (numbers, mut nodes): (Vec<String>, Vec<&str>) =
                    watching.map(|(number, node): (usize, _)| (number.to_string(), network[node].id.as_str())).unzip();
                nodes.dedup();
                let message = format!(
                    "controls {} switch {} back and forth on the pressure at {}, so no steady state exists; \
                     the results have it {status}",
                    list(&numbers),
                    network[link].label(),
                    list(&nodes),
                );
                Warning::new(Code::ControlChatter, message).naming([network[link].id.as_str()]).naming(nodes)
            });
        }
    }

    /// The seconds until each control would change its link, at the present flows.
    pub(super) fn seconds_to_controls<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = f64> + 'a {
        enabled(network).filter_map(|control| {
            let seconds = match control.trigger {
                Trigger::Time(time) => time.checked_sub(self.time)? as f64,
                Trigger::ClockTime(time) => {
                    ((time + Times::DAY - network.times.time_of_day(self.time)) % Times::DAY) as f64
                }
                trigger => {
                    let (node, level, side) = threshold(trigger)?;
                    let tank = self.tank(node).filter(|tank| side * tank.inflow > 0.0)?;
                    tank.seconds_to(tank.properties.volume_at(level))?
                }
            };
            let is_near = seconds > 0.0 && seconds <= network.times.hydraulic_step as f64;
            (is_near && self.would_change(network, control.action)).then_some(seconds)
        })
    }

    fn would_change(&self, network: &Network, LinkAction { link, action }: LinkAction) -> bool {
        let command = self.command(network, link);
        let next = command.after(action, &network[link].component);
        !next.is_same(command) || next.status != self.state(network).solved_status(link)
    }
}
