//! The properties that a what-if can change: how each is shown, read and set.

use serde::{Deserialize, Serialize};

use super::Element::{self, Link, Node};
use super::operation::{self, IN_FORCE, SET_ASIDE};
use crate::solve::playback::setting_of;
use leat_core::network::{Component, Network, Status};
use leat_core::physics::Water;
use leat_core::wording::{Quantity, Units, count, rounded};
use leat_io::units::{FLOW, LENGTH, Pressure, SHARE, split};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Property {
    /// The sum of a junction's base demands, each of which keeps its share and its pattern.
    Demand,
    Diameter,
    /// A new setting is put in force, as when a control gives it.
    Setting,
    /// That at the start of the run.
    Status,
    /// Whether the controls, the rules and a pump's speed pattern act on a link.
    Controls,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Value {
    /// In SI base units.
    Number(f64),
    Word(&'static str),
}

/// How one element's property is spoken of.
pub(super) struct Form {
    pub label: &'static str,
    quantity: Option<Quantity>,
    pub choices: &'static [&'static str],
}

impl Form {
    pub fn unit(&self, units: Units) -> &'static str {
        self.quantity.map_or("", |quantity| units.unit(quantity).symbol)
    }

    /// A number has six digits, which hide the rounding of its unit and nothing that was typed.
    pub fn show(&self, value: Value, units: Units) -> String {
        match value {
            Value::Word(word) => word.into(),
            Value::Number(number) => {
                let number = number * self.quantity.map_or(1.0, |quantity| units.unit(quantity).factor);
                (format!("{number:.5e}").parse().unwrap_or(number) + 0.0).to_string()
            }
        }
    }
}

impl Property {
    pub(super) const ALL: [Self; 5] = [Self::Demand, Self::Diameter, Self::Setting, Self::Status, Self::Controls];

    /// `None` if the element has no such property.
    pub(super) fn form(self, network: &Network, element: Element) -> Option<Form> {
        let number = |label, quantity| Form { label, quantity, choices: &[] };
        let words = |label, choices| Form { label, quantity: None, choices };
        match (self, element) {
            (Self::Demand, Node(node)) => {
                network[node].as_junction().map(|_| number("Base demand", Some(Quantity::Flow)))
            }
            (Self::Diameter, Link(link)) => {
                network[link].component.diameter().map(|_| number("Diameter", Some(Quantity::Diameter)))
            }
            (Self::Setting, Link(link)) => setting_of(&network[link].component).map(|(name, of)| number(name, of)),
            (Self::Status, Link(link)) => Some(match network[link].component.usual_status() {
                Status::Active => words("Status", &["active", "open", "closed"]),
                _ => words("Status", &["open", "closed"]),
            }),
            (Self::Controls, Link(link)) => {
                operation::commanders(network, link).map(|_| words("Controls", &[IN_FORCE, SET_ASIDE]))
            }
            _ => None,
        }
    }

    /// The element must have the property.
    pub(super) fn get(self, network: &Network, element: Element) -> Value {
        let number = match (self, element) {
            (_, Node(node)) => network[node].as_junction().map(|junction| junction.total_demand()),
            (Self::Diameter, Link(link)) => network[link].component.diameter(),
            (Self::Setting | Self::Demand, Link(link)) => network[link].component.setting(),
            (Self::Status, Link(link)) => return Value::Word(network[link].status.name()),
            (Self::Controls, Link(link)) => {
                return Value::Word(operation::commanders(network, link).map_or(SET_ASIDE, |_| IN_FORCE));
            }
        };
        Value::Number(number.unwrap_or(f64::NAN))
    }

    /// Reads what was typed. A number alone is in `unit`.
    pub(super) fn read(self, network: &Network, element: Element, text: &str, unit: &str) -> Result<Value, String> {
        let lacks = || format!("{} has no such property", network.name_of(element.subject()));
        let form = self.form(network, element).ok_or_else(lacks)?;
        if !form.choices.is_empty() {
            let word = form.choices.iter().find(|word| word.eq_ignore_ascii_case(text.trim()));
            return word.map(|word| Value::Word(word)).ok_or(format!("it must be {}", form.choices.join(" or ")));
        }
        if text.trim().is_empty() {
            return Err("give a number".into());
        }
        let text = match (split(text)?, form.quantity) {
            ((_, ""), Some(_)) if unit.is_empty() => return Err("give a unit too".into()),
            ((_, ""), Some(_)) => format!("{text} {unit}"),
            _ => text.into(),
        };
        Ok(Value::Number(match form.quantity {
            Some(Quantity::Pressure) => Pressure::parse(&text)?.metres(Water::new(&network.fluid).specific_weight()),
            Some(Quantity::Flow) => FLOW.parse(&text)?,
            Some(_) => LENGTH.parse(&text)?,
            None => SHARE.parse(&text).map_err(|_| "it must be a number alone")?,
        }))
    }

    /// Controls are set aside only after every other change, since they may be put back in force.
    pub(super) fn set(self, network: &mut Network, element: Element, value: Value) {
        match (element, value) {
            (Node(node), Value::Number(flow)) => {
                if let Some(junction) = network.nodes[node.index()].as_junction_mut() {
                    junction.set_total_demand(flow);
                }
            }
            (Link(link), Value::Number(number)) => {
                let link = &mut network.links[link.index()];
                match (self, &mut link.component) {
                    (Self::Diameter, Component::Conduit(pipe)) => pipe.diameter = number,
                    (Self::Diameter, Component::Valve(valve)) => valve.diameter = number,
                    (_, component) => {
                        component.set_setting(number);
                        link.status = component.usual_status();
                    }
                }
            }
            (Link(link), Value::Word(word)) => {
                let status = [Status::Open, Status::Active, Status::Closed].into_iter().find(|it| it.name() == word);
                status.into_iter().for_each(|status| network.links[link.index()].set_status(status));
            }
            (Node(_), Value::Word(_)) => {}
        }
    }

    /// What else has a say in the value that is solved with.
    pub(super) fn note(self, network: &Network, element: Element) -> Option<String> {
        let pattern_id = |pattern| network.pattern_id(pattern).unwrap_or_default();
        match (self, element) {
            (Self::Demand, Node(node)) => {
                let demands = network[node].as_junction()?.demands();
                let used: Vec<_> = demands.iter().filter(|demand| demand.flow != 0.0).collect();
                let own = match (&used[..], demands.first()) {
                    ([only], _) => only.pattern.map(|id| format!("It is multiplied by pattern {}.", pattern_id(id))),
                    ([], first) => first.and_then(|first| first.pattern).map_or_else(
                        || (network.times.duration > 0).then(|| "It has no pattern, so it is steady.".into()),
                        |id| Some(format!("It is multiplied by pattern {}.", pattern_id(id))),
                    ),
                    _ => Some(format!("Its {} keep their shares and their patterns.", count(used.len(), "demand"))),
                };
                let factor = Some(network.options.demand_multiplier).filter(|&factor| factor != 1.0);
                let of_all = factor.map(|factor| format!("Every demand is multiplied by {}.", rounded(factor)));
                [own, of_all].into_iter().flatten().reduce(|first, second| format!("{first} {second}"))
            }
            (Self::Setting, Link(link)) => match &network[link].component {
                Component::Pump(pump) => {
                    pump.speed_pattern.map(|id| format!("Pattern {} gives the speed in its place.", pattern_id(id)))
                }
                other => other.pattern().map(|id| format!("It is multiplied by pattern {}.", pattern_id(id))),
            },
            (Self::Controls, Link(link)) => {
                operation::commanders(network, link).map(|them| format!("It is commanded by {them}."))
            }
            _ => None,
        }
    }
}
