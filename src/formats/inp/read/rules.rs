//! [RULES].

use super::controls::STATUSES;
use super::{Reader, Row};
use crate::network::{Comparison, Condition, LinkAction, LinkId, NodeId, Observed, Rule, Test};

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
        let mut clause = Clause::Outside;
        self.each("RULES", "rule", |reader, row| {
            let faults = reader.faults.len();
            let words = ["RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIORITY", "DISABLED"];
            if let Some(word) = reader.keyword(row, 0, "first word", &words.map(|word| (word, word))) {
                clause = reader.clause(word, clause, row);
            }
            if let (Some(&(at, _)), Some(place)) = (reader.faults.get(faults), reader.places.rules.last_mut()) {
                // The rule now lacks this row, and should not be blamed for that as well.
                *place = at as u32;
            }
        });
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
                    self.link(row, 2, "acts on").map(|link| LinkAction { link, action: self.action_on(link, row, 5) });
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
                (link, Some(observed)) => (observed(link), 4),
                (link, None) => {
                    let negated = self.keyword(
                        row,
                        4,
                        "comparison",
                        &[("IS", false), ("=", false), ("NOT", true), ("<>", true)],
                    )?;
                    return Some(Condition::Status {
                        link,
                        status: self.keyword(row, 5, "status", &STATUSES)?,
                        negated,
                    });
                }
            },
        };
        let comparison = self.keyword(row, at, "comparison", &COMPARISONS)?;
        let unit = self.units.observed(observed, &self.network);
        let (value, slack) = match observed {
            Observed::Time | Observed::ClockTime => (self.moment(row, at + 1) as f64, 0.0),
            Observed::FillTime(_) | Observed::DrainTime(_) => (self.number(row, at + 1, "value") * unit, SLACK),
            _ => (self.number(row, at + 1, "value") * unit, SLACK * unit),
        };
        Some(Condition::Number(observed, Test { comparison, value, slack }))
    }
}
