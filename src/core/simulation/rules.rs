//! Rules: checked between solutions, with the tanks moving and all else as last solved.

use super::engine::Engine;
use crate::network::{
    Action, Comparison, Condition, LinkAction, Network, Observed, Rule, Status, Stepping, Threshold, Times,
};
use crate::{Code, Warning};

/// A rule does not change a setting by less than this.
const SETTING_SLACK: f64 = 1e-5;

/// The stretch of time that one check of the rules covers.
#[derive(Clone, Copy)]
struct Span {
    end: u64,
    seconds: u64,
}

impl Span {
    /// A time is equal to one that fell within the span. `period` is that of the clock.
    fn passes(self, threshold: Threshold, offset: u64, period: u64) -> bool {
        let (now, time) = ((self.end + offset) % period, threshold.value as u64);
        let has_just_passed = time < period && (now + period - time) % period < self.seconds;
        match threshold.comparison {
            Comparison::Equal => has_just_passed,
            Comparison::NotEqual => !has_just_passed,
            _ => Threshold { slack: 0.0, ..threshold }.passes(now as f64),
        }
    }
}

impl Engine {
    /// Moves the tanks on by `planned` seconds, or until a rule changes something.
    /// Returns the seconds that passed.
    pub(super) fn advance_under_rules(&mut self, network: &Network, planned: u64) -> u64 {
        let interval = if network.rules.is_empty() { u64::MAX } else { network.times.rule_interval() };
        let mut now = self.time;
        let mut chosen = Vec::new();
        while now < self.time + planned {
            let seconds = (interval - now % interval).min(self.time + planned - now);
            now += seconds;
            self.tanks.iter_mut().for_each(|tank| tank.fill(seconds));
            self.choose_actions(network, Span { end: now, seconds }, &mut chosen);
            if chosen.iter().fold(false, |any, &(action, rule)| self.apply_rule_action(network, action, rule) | any) {
                break;
            }
        }
        now - self.time
    }

    /// Lists one action for each link: that of the highest priority, and then the earliest.
    fn choose_actions<'a>(&self, network: &'a Network, span: Span, chosen: &mut Vec<(LinkAction, &'a Rule)>) {
        chosen.clear();
        for rule in network.rules.iter().filter(|rule| rule.enabled) {
            for &action in if self.holds(network, rule, span) { &rule.then } else { &rule.otherwise } {
                match chosen.iter_mut().find(|(other, _)| other.link == action.link) {
                    Some(earlier) if rule.priority > earlier.1.priority => *earlier = (action, rule),
                    Some(_) => {}
                    None => chosen.push((action, rule)),
                }
            }
        }
    }

    fn holds(&self, network: &Network, rule: &Rule, span: Span) -> bool {
        let is_met = |condition: &Condition| match *condition {
            Condition::Number(Observed::Time, threshold) => span.passes(threshold, 0, u64::MAX / 2),
            Condition::Number(Observed::ClockTime, threshold) => {
                span.passes(threshold, network.times.start_clock, Times::DAY)
            }
            Condition::Number(observed, threshold) => {
                self.observe(network, observed).is_some_and(|seen| threshold.passes(seen))
            }
            Condition::Status { link, status, negated } => {
                (self.state(network).solved_status(link) == status) != negated
            }
        };
        rule.conditions.iter().all(|any| any.iter().any(is_met))
    }

    fn observe(&self, network: &Network, observed: Observed) -> Option<f64> {
        let head = |node| self.tank(node).map_or_else(|| self.state(network).sensed_head(node), |tank| tank.head());
        match observed {
            Observed::Time | Observed::ClockTime => None,
            Observed::SystemDemand => Some(self.solver.totals().consumed + self.solver.totals().unmet),
            Observed::Demand(node) => Some(self.solver.outflow(node)),
            Observed::Head(node) => Some(head(node)),
            Observed::Pressure(node) | Observed::Level(node) => Some(head(node) - network[node].elevation),
            Observed::FillTime(node) => {
                self.tank(node).filter(|tank| tank.inflow > 0.0).map(|tank| (tank.range[1] - tank.volume) / tank.inflow)
            }
            Observed::DrainTime(node) => {
                self.tank(node).filter(|tank| tank.inflow < 0.0).map(|tank| (tank.range[0] - tank.volume) / tank.inflow)
            }
            Observed::Flow(link) => Some(self.solver.flow(link).abs()),
            Observed::Setting(link) => self.command(network, link).setting_in_force(&network[link].component),
        }
    }

    /// Whether an action would do anything now.
    fn has_effect(&self, network: &Network, LinkAction { link, action }: LinkAction) -> bool {
        let (command, component) = (self.command(network, link), &network[link].component);
        let is_closed = || self.solver.status(link) == Status::Closed;
        match (action, network.times.stepping) {
            (Action::Setting(setting), _) => {
                command.setting_in_force(component).is_none_or(|now| (now - setting).abs() > SETTING_SLACK)
            }
            // EPANET's rules only open what is shut and shut what is open, whatever the reason for that.
            (Action::Status(Status::Open), Stepping::Epanet) => is_closed(),
            (Action::Status(Status::Closed), Stepping::Epanet) => !is_closed(),
            (Action::Status(Status::Active), Stepping::Epanet) => false,
            (Action::Status(_), Stepping::Accurate) => command.after(action, component).status != command.status,
        }
    }

    /// Takes an action, and returns whether it did anything.
    fn apply_rule_action(&mut self, network: &Network, action: LinkAction, rule: &Rule) -> bool {
        let link = action.link;
        if self.has_effect(network, action) {
            self.act(network, link, action.action);
            return true;
        }
        if let Action::Status(status @ (Status::Open | Status::Active)) = action.action {
            let command = self.command(network, link);
            if command.after(action.action, &network[link].component).status != command.status {
                self.diagnosis.log.note(Code::RuleIgnored, link.index(), self.time, 0.0, || {
                    let message = format!(
                        "rule {} makes {} {}, which EPANET's stepping ignores; accurate stepping obeys it",
                        rule.id,
                        network[link].label(),
                        status.name()
                    );
                    Warning::new(Code::RuleIgnored, message).naming([rule.id.as_str(), &network[link].id])
                });
            }
        }
        false
    }

    pub(super) fn warn_of_rules_already_true(&mut self, network: &Network) {
        let mut chosen = Vec::new();
        self.choose_actions(network, Span { end: 0, seconds: 1 }, &mut chosen);
        chosen.retain(|&(action, _)| self.has_effect(network, action));
        if chosen.is_empty() {
            return;
        }
        let mut ids: Vec<&str> = chosen.iter().map(|(_, rule)| rule.id.as_str()).collect();
        ids.dedup();
        self.diagnosis.log.note(Code::RuleTrueAtStart, 0, 0, 0.0, || {
            let message = format!(
                "{} {} would act at the start, but rules are first checked at {}",
                if ids.len() == 1 { "rule" } else { "rules" },
                crate::wording::list(&ids),
                crate::wording::clock(network.times.rule_interval())
            );
            Warning::new(Code::RuleTrueAtStart, message).naming(ids.iter().copied())
        });
    }
}
