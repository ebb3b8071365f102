//! The controls, rules and speed patterns that command a link, and so may undo a change to it.

use leat_core::network::{Action, Component, LinkAction, LinkId, Network, Rule, Status, Subject};
use leat_core::wording::{count, list};
use leat_core::{Code, Result, Warning};
use leat_io::Document;
use leat_io::native::edit;

pub(super) const IN_FORCE: &str = "in force";
pub(super) const SET_ASIDE: &str = "set aside";

/// The one action that leaves a link as it starts.
fn holding(network: &Network, link: LinkId) -> Action {
    let (status, component) = (network[link].status, &network[link].component);
    match component.setting() {
        Some(setting) if status == component.usual_status() => Action::Setting(setting),
        _ if status == Status::Closed => Action::Status(Status::Closed),
        _ => Action::Status(Status::Open),
    }
}

fn actions(rule: &Rule) -> impl Iterator<Item = &LinkAction> {
    rule.then.iter().chain(&rule.otherwise)
}

/// All that commands a link, in words, if anything does.
pub(super) fn commanders(network: &Network, link: LinkId) -> Option<String> {
    let controls = network.controls.iter().filter(|control| control.enabled && control.action.link == link).count();
    // A rule that only holds the link as it starts is what `set_aside` may leave.
    let only_holds = |rule: &Rule| {
        rule.then == [LinkAction::new(link, holding(network, link))]
            && !rule.otherwise.is_empty()
            && rule.otherwise.iter().all(|action| action.link != link)
    };
    let commands = |rule: &&Rule| rule.enabled && actions(rule).any(|action| action.link == link) && !only_holds(rule);
    let rules = network.rules.iter().filter(commands).count();
    let has_pattern = matches!(&network[link].component, Component::Pump(pump) if pump.speed_pattern.is_some());
    let counts = [(controls, "control"), (rules, "rule"), (usize::from(has_pattern), "speed pattern")];
    let words: Vec<String> =
        counts.iter().filter(|(number, _)| *number > 0).map(|&(number, noun)| count(number, noun)).collect();
    (!words.is_empty()).then(|| list(&words))
}

pub(super) fn may_overrule(network: &Network, link: LinkId) -> Option<Warning> {
    let (label, commanders) = (network[link].label(), commanders(network, link)?);
    let message = format!("{label} is commanded by {commanders}, which may undo the change to it");
    Some(Warning::new(Code::ChangeOverruled, message).naming([network[link].id()]))
}

/// Takes away all that commands a link, so that it stays as it starts. A rule goes on acting on other links.
pub(super) fn set_aside(document: &mut Document, link: LinkId) -> Result<()> {
    let network = &mut document.network;
    if let Component::Pump(pump) = &mut network.links[link.index()].component {
        pump.speed_pattern = None;
    }
    let hold = LinkAction::new(link, holding(network, link));
    for rule in &mut network.rules {
        rule.then.retain(|action| action.link != link);
        rule.otherwise.retain(|action| action.link != link);
        // A rule must do something when it holds.
        if rule.then.is_empty() && !rule.otherwise.is_empty() {
            rule.then.push(hold);
        }
    }
    let controls = (0..network.controls.len()).filter(|&at| network.controls[at].action.link == link);
    let rules = (0..network.rules.len()).filter(|&at| network.rules[at].then.is_empty());
    let idle: Vec<Subject> = controls.map(Subject::Control).chain(rules.map(Subject::Rule)).collect();
    idle.into_iter().rev().try_for_each(|subject| edit::remove(document, subject))
}
