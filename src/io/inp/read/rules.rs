//! [RULES].

use super::controls::STATUSES;
use super::{Reader, Row};
use leat_core::network::{
    Comparison, Component, Condition, Friction, LinkAction, LinkId, NodeId, Observed, Rule, Threshold,
};
use leat_core::no_other_variant;
use leat_core::physics::FOOT;
use leat_core::{Code, Warning};

/// EPANET's allowance in a comparison, in the file's units.
const SLACK: f64 = 1e-3;

/// Longer signs come first, since a field need only start with one.
const COMPARISONS: [(&str, Comparison); 10] = [
    ("<>", Comparison::NotEqual),
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("=", Comparison::Equal),
    ("<", Comparison::Below),
    (">", Comparison::Above),
    ("IS", Comparison::Equal),
    ("NOT", Comparison::NotEqual),
    ("BELOW", Comparison::Below),
    ("ABOVE", Comparison::Above),
];

type OfNode = fn(NodeId) -> Observed;
const OF_NODES: [(&str, OfNode); 7] = [
    ("DEMAND", Observed::Demand),
    ("HEAD", Observed::Head),
    ("GRADE", Observed::Head),
    ("PRESSURE", Observed::Pressure),
    ("LEVEL", Observed::Level),
    ("FILLTIME", Observed::FillTime),
    ("DRAINTIME", Observed::DrainTime),
];
/// `None` stands for the status.
type OfLink = Option<fn(LinkId) -> Observed>;
const OF_LINKS: [(&str, OfLink); 3] =
    [("FLOW", Some(Observed::Flow)), ("SETTING", Some(Observed::Setting)), ("STATUS", None)];
const OF_SYSTEM: [(&str, Observed); 3] =
    [("DEMAND", Observed::SystemDemand), ("TIME", Observed::Time), ("CLOCKTIME", Observed::ClockTime)];

/// The part of a rule that the last row was in.
#[derive(Clone, Copy, PartialEq)]
enum Clause {
    Outside,
    Heading,
    If,
    Then,
    Else,
}

impl<'a> Reader<'a> {
    pub(super) fn read_rules(&mut self) {
        let (mut clause, known_faults) = (Clause::Outside, self.faults.len());
        self.each("RULES", "rule", |reader, row| {
            let faults = reader.faults.len();
            let words = ["RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIORITY", "DISABLED"];
            if let Some(word) = reader.keyword(
                row,
                0,
                "first word",
                &words.map(|word| (if word == "PRIORITY" { "PRIO" } else { word }, word)),
            ) {
                clause = reader.clause(word, clause, row);
            }
            if let (Some(&(at, _)), Some(place)) = (reader.faults.get(faults), reader.places.rules.last_mut()) {
                // The rule now lacks this row, and should not be blamed for that as well.
                *place = at as u32;
            }
        });
        if self.faults.len() == known_faults {
            self.drop_unfinished_rules();
        }
    }

    fn drop_unfinished_rules(&mut self) {
        let (rules, places) = (std::mem::take(&mut self.network.rules), std::mem::take(&mut self.places.rules));
        for (rule, place) in rules.into_iter().zip(places) {
            if rule.then.is_empty() {
                let message = format!("rule {} has no action, and is ignored", rule.id);
                self.doubts.add(place as usize, Warning::new(Code::IgnoredRow, message).naming([rule.id.as_str()]));
            } else {
                self.network.rules.push(rule);
                self.places.rules.push(place);
            }
        }
    }

    /// Reads one row of a rule, and returns the clause that it is in.
    fn clause(&mut self, word: &str, last: Clause, row: &Row<'a>) -> Clause {
        let clause = match (word, last) {
            ("RULE", _) => {
                let id = row.fields[1..].join(" ").into();
                let (conditions, then, otherwise) = Default::default();
                self.network.rules.push(Rule { id, conditions, then, otherwise, priority: 0.0, enabled: true });
                self.places.rules.push(self.place(row));
                return Clause::Heading;
            }
            ("IF", Clause::Heading) | ("AND" | "OR", Clause::If) => Clause::If,
            ("THEN", Clause::If) | ("AND", Clause::Then) => Clause::Then,
            ("ELSE", Clause::Then) | ("AND", Clause::Else) => Clause::Else,
            ("PRIORITY" | "DISABLED", Clause::Then | Clause::Else) => last,
            _ => {
                self.refuse(row, &format!("has {word} out of place. The order is RULE, IF, THEN, ELSE, PRIORITY"));
                return last;
            }
        };
        let rule = self.network.rules.len() - 1;
        match (word, clause) {
            ("PRIORITY", _) => self.network.rules[rule].priority = self.number(row, 1, "priority"),
            ("DISABLED", _) => self.network.rules[rule].enabled = false,
            (_, Clause::If) => {
                let condition = self.condition(row);
                let groups = &mut self.network.rules[rule].conditions;
                match groups.last_mut() {
                    Some(group) if word == "OR" => group.extend(condition),
                    _ => groups.push(condition.into_iter().collect()),
                }
            }
            _ => {
                let action =
                    self.link(row, 2, "acts on").map(|link| LinkAction::new(link, self.action_on(link, row, 5)));
                let Rule { then, otherwise, .. } = &mut self.network.rules[rule];
                if clause == Clause::Then { then } else { otherwise }.extend(action);
            }
        }
        clause
    }

    /// `IF SYSTEM attribute comparison value`, or `IF object id attribute comparison value`.
    fn condition(&mut self, row: &Row<'a>) -> Option<Condition> {
        let of = |kind, objects: &'static [&'static str]| objects.iter().map(move |&object| (object, kind));
        let objects =
            of("node", &["NODE", "JUNC", "RESERV", "TANK"]).chain(of("link", &["LINK", "PIPE", "PUMP", "VALVE"]));
        let objects: Vec<_> = objects.chain(of("system", &["SYSTEM"])).collect();
        let (observed, at) = match self.keyword(row, 1, "object", &objects)? {
            "system" => (self.keyword(row, 2, "attribute", &OF_SYSTEM)?, 3),
            "node" => (self.keyword(row, 3, "attribute", &OF_NODES)?(self.node(row, 2, "watches")?), 4),
            _ => match (self.link(row, 2, "watches")?, self.keyword(row, 3, "attribute", &OF_LINKS)?) {
                (link, None) => return self.status_condition(row, link),
                (link, Some(_)) if STATUSES.iter().any(|(keyword, _)| row.is(5, keyword)) => {
                    self.warn(
                        row,
                        Code::IgnoredValue,
                        "compares a number with a status, so the link's status is tested, as in EPANET",
                    );
                    return self.status_condition(row, link);
                }
                (link, Some(observed)) => (observed(link), 4),
            },
        };
        let comparison = self.keyword(row, at, "comparison", &COMPARISONS)?;
        let unit = self.units.observed(observed, &self.network);
        let (value, slack) = match observed {
            Observed::Time | Observed::ClockTime => (self.moment(row, at + 1) as f64, 0.0),
            Observed::FillTime(_) | Observed::DrainTime(_) => (self.number(row, at + 1, "value") * unit, SLACK),
            _ => (self.number(row, at + 1, "value") * unit, SLACK * unit),
        };
        let test = Threshold::new(comparison, value).with_slack(slack);
        Some(match observed {
            Observed::FillTime(node) | Observed::DrainTime(node) if self.network[node].as_tank().is_none() => {
                self.constant(row, false, "asks for the fill or drain time of a node that is not a tank")
            }
            Observed::Setting(link) if self.network[link].component.setting().is_none() => {
                let holds = test.passes(self.nominal_setting(link));
                self.constant(row, holds, "watches the setting of a link that has none")
            }
            _ => Condition::Number(observed, test),
        })
    }

    fn status_condition(&mut self, row: &Row<'a>, link: LinkId) -> Option<Condition> {
        let comparison = self.keyword(row, 4, "comparison", &COMPARISONS)?;
        if self.numbers.parse(row.field(5)).is_some() {
            return Some(self.constant(row, false, "compares a status with a number"));
        }
        let status = self.keyword(row, 5, "status", &STATUSES)?;
        Some(match comparison {
            Comparison::Equal => Condition::Status { link, status, negated: false },
            Comparison::NotEqual => Condition::Status { link, status, negated: true },
            _ => self.constant(row, false, "compares a status by size"),
        })
    }

    /// What EPANET takes for the setting of a pipe or a GPV: the roughness, or the number of the curve.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn nominal_setting(&self, link: LinkId) -> f64 {
        let component = &self.network[link].component;
        if let Component::Conduit(pipe) = component {
            match pipe.friction {
                Friction::Roughness(height) => height / FOOT,
                Friction::Factor(number) | Friction::HazenWilliams(number) | Friction::Manning(number) => number,
                _ => no_other_variant(),
            }
        } else if let Component::Valve(valve) = component {
            valve.curve.as_ref().map_or(0, |curve| self.curves.number(&curve.id)) as f64
        } else {
            0.0
        }
    }

    /// Stands for a condition that makes no sense, but that EPANET finds always true or always false.
    fn constant(&mut self, row: &Row<'a>, holds: bool, reason: &str) -> Condition {
        let (comparison, when) = if holds { (Comparison::AtLeast, "always") } else { (Comparison::Below, "never") };
        self.warn(row, Code::ConstantCondition, &format!("{reason}, so the condition {when} holds, as in EPANET"));
        Condition::Number(Observed::Time, Threshold::new(comparison, 0.0))
    }
}
