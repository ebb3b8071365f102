//! The rows of patterns, controls and rules.

use super::{Writer, row};
use crate::number::tidy;
use leat_core::network::{Action, Comparison, Condition, Control, LinkAction, Observed, Rule, Trigger};
use leat_core::no_other_variant;
use leat_core::wording::clock;

/// A time that EPANET reads as this very second, though it drops any part of one.
fn moment(seconds: u64) -> String {
    let hours = (seconds / 3600) as f64 + (seconds / 60 % 60) as f64 / 60.0 + (seconds % 60) as f64 / 3600.0;
    if (hours * 3600.0) as u64 == seconds { clock(seconds) } else { format!("{:.5}", (seconds as f64 + 0.25) / 3600.0) }
}

impl Writer<'_> {
    pub(super) fn operation(&mut self) {
        let network = self.network;
        for pattern in &network.patterns {
            for multipliers in pattern.multipliers.chunks(6) {
                let numbers: Vec<String> = multipliers.iter().map(f64::to_string).collect();
                row!(self, "PATTERNS", self.patterns.of(&pattern.id), numbers.join(" "));
            }
        }
        for control in &network.controls {
            self.push("CONTROLS", &self.control(control));
        }
        let mut rule_names = super::Names::new(std::iter::empty(), self.encoding);
        for rule in &network.rules {
            self.push("RULES", &format!("RULE {}\n{}", rule_names.claim(&rule.id), self.rule(rule)));
            self.push("RULES", "");
        }
    }

    /// The word for what an action changes, and its new value.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn action(&self, LinkAction { link, action, .. }: LinkAction) -> (&'static str, String) {
        match action {
            Action::Status(status) => ("STATUS", status.name().to_uppercase()),
            Action::Setting(value) => {
                ("SETTING", tidy(value / self.units.setting(&self.network[link].component)).to_string())
            }
            _ => no_other_variant(),
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn control(&self, control: &Control) -> String {
        let link = control.action.link;
        // A control has no word for ACTIVE, but giving a valve its setting does the same.
        let action = match (control.action.action, self.network[link].component.setting()) {
            (Action::Status(leat_core::network::Status::Active), Some(setting)) => Action::Setting(setting),
            (Action::Status(leat_core::network::Status::Active), None) => {
                Action::Status(leat_core::network::Status::Open)
            }
            (action, _) => action,
        };
        let threshold = |node: leat_core::network::NodeId, side, level: f64| {
            let is_junction = self.network[node].as_junction().is_some();
            let level = tidy(level / if is_junction { self.units.pressure } else { self.units.length });
            format!("IF NODE {} {side} {level}", self.node_id(node))
        };
        let trigger = match control.trigger {
            Trigger::Time(time) => format!("AT TIME {}", moment(time)),
            Trigger::ClockTime(time) => format!("AT CLOCKTIME {}", moment(time)),
            Trigger::Above(node, level) => threshold(node, "ABOVE", level),
            Trigger::Below(node, level) => threshold(node, "BELOW", level),
            _ => no_other_variant(),
        };
        let value = self.action(LinkAction::new(link, action)).1;
        format!(" LINK {} {value} {trigger}{}", self.link_id(link), if control.enabled { "" } else { " DISABLED" })
    }

    fn rule(&self, rule: &Rule) -> String {
        let mut lines = Vec::new();
        for (group, any) in rule.conditions.iter().enumerate() {
            let words = [if group == 0 { "IF" } else { "AND" }].into_iter().chain(std::iter::repeat("OR"));
            lines.extend(words.zip(any).map(|(word, condition)| format!("{word} {}", self.condition(condition))));
        }
        for (first, actions) in [("THEN", &rule.then), ("ELSE", &rule.otherwise)] {
            for (word, &action) in [first].into_iter().chain(std::iter::repeat("AND")).zip(actions) {
                let (attribute, value) = self.action(action);
                lines.push(format!("{word} LINK {} {attribute} IS {value}", self.link_id(action.link)));
            }
        }
        lines.extend((rule.priority != 0.0).then(|| format!("PRIORITY {}", rule.priority)));
        lines.extend((!rule.enabled).then(|| "DISABLED".into()));
        lines.join("\n")
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn condition(&self, condition: &Condition) -> String {
        let of_node = |node, attribute| format!("NODE {} {attribute}", self.node_id(node));
        let of_link = |link, attribute| format!("LINK {} {attribute}", self.link_id(link));
        let (observed, test) = match *condition {
            Condition::Number(observed, test) => (observed, test),
            Condition::Status { link, status, negated } => {
                return format!(
                    "{} {} {}",
                    of_link(link, "STATUS"),
                    if negated { "NOT" } else { "IS" },
                    status.name().to_uppercase()
                );
            }
            _ => no_other_variant(),
        };
        let subject = match observed {
            Observed::Time => "SYSTEM TIME".into(),
            Observed::ClockTime => "SYSTEM CLOCKTIME".into(),
            Observed::SystemDemand => "SYSTEM DEMAND".into(),
            Observed::Demand(node) => of_node(node, "DEMAND"),
            Observed::Head(node) => of_node(node, "HEAD"),
            Observed::Pressure(node) => of_node(node, "PRESSURE"),
            Observed::Level(node) => of_node(node, "LEVEL"),
            Observed::FillTime(node) => of_node(node, "FILLTIME"),
            Observed::DrainTime(node) => of_node(node, "DRAINTIME"),
            Observed::Flow(link) => of_link(link, "FLOW"),
            Observed::Setting(link) => of_link(link, "SETTING"),
            _ => no_other_variant(),
        };
        let sign = match test.comparison {
            Comparison::Equal => "=",
            Comparison::NotEqual => "<>",
            Comparison::Below => "<",
            Comparison::AtMost => "<=",
            Comparison::Above => ">",
            Comparison::AtLeast => ">=",
        };
        if matches!(observed, Observed::Time | Observed::ClockTime) {
            format!("{subject} {sign} {}", moment(test.value as u64))
        } else {
            format!("{subject} {sign} {}", tidy(test.value / self.units.observed(observed, self.network)))
        }
    }
}
