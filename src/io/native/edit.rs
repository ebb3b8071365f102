//! Reads and changes a network one entry of the native format at a time, for a front that edits by key.
//!
//! Values are [as a script holds them](super::numbers). A change that makes no sense leaves the network as it was.

use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::links::{self, FlowController, Orifice, Pipe, Pump, Turbine, Valve};
use super::nodes::{self, BreakPressureTank, Junction, Reservoir, Tank};
use super::numbers::Shape;
use super::operation::{Control, Pattern, Rule};
use super::quality::Quality;
use super::settings::{Energy, Options, Times, Water};
use super::source::{merge, read_value};
use super::values::{Flow, Id};
use super::write::pattern_id;
use super::{Scope, network_schema};
use crate::Document;
use crate::number::tidy;
use leat_core::network::{self, Component, Link, LinkId, Network, Node, NodeId, NodeKind, Subject};
use leat_core::{Error, Result};

static SCHEMA: LazyLock<Value> = LazyLock::new(|| network_schema().to_value());

/// The shape of a section, or of an entry in a list.
fn shape(key: &str) -> Shape<'static> {
    let schema = &SCHEMA["properties"][key];
    Shape { root: &SCHEMA, schema: schema.get("items").unwrap_or(schema) }
}

/// The keys of a section such as `times`, or of an entry in a list such as `pipes`.
pub fn keys(key: &str) -> Vec<String> {
    shape(key).keys()
}

/// A part of a network that has an entry of its own.
#[derive(Debug, Clone, Copy)]
pub enum Part<'a> {
    Element(Subject),
    /// `water`, `options`, `times`, `energy` or `quality`.
    Section(&'a str),
}

/// The list or section that a part is in, and its entry as a file has it.
fn written<'a>(network: &Network, part: Part<'a>) -> Result<(&'a str, Value)> {
    let parsed = |(list, line): (&'a str, String)| (list, serde_json::from_str(&line).expect("an entry is JSON"));
    Ok(match part {
        Part::Element(Subject::Node(node)) => parsed(nodes::write(&network[node], network)),
        Part::Element(Subject::Link(link)) => parsed(links::write(&network[link], network)),
        Part::Element(Subject::Pattern(at)) => ("patterns", json!(Pattern::of(&network.patterns[at]))),
        Part::Element(Subject::Control(at)) => ("controls", json!(Control::of(&network.controls[at], network))),
        Part::Element(Subject::Rule(at)) => ("rules", json!(Rule::of(&network.rules[at], network))),
        Part::Section(key @ "water") => (key, json!(Water::of(&network.fluid))),
        Part::Section(key @ "options") => (key, json!(Options::of(&network.options))),
        Part::Section(key @ "times") => (key, json!(Times::of(&network.times))),
        Part::Section(key @ "energy") => (key, json!(Energy::of(network))),
        Part::Section(key @ "quality") => {
            (key, Quality::of(network).map_or(json!({"analysis": "none"}), |entry| json!(entry)))
        }
        Part::Section(_) | Part::Element(Subject::Whole) => return Err(Error::input("a network has no such part")),
    })
}

/// The list or section that a part is in, and its entry with the values that a file leaves to their defaults.
/// A junction's `demand` is the sum of its `demands`.
pub fn entry<'a>(network: &Network, part: Part<'a>) -> Result<(&'a str, Value)> {
    let (key, mut entry) = written(network, part)?;
    shape(key).make_numbers(&mut entry);
    match part {
        Part::Element(Subject::Node(node)) => merge(&mut entry, &implied_of_node(&network[node], network)),
        Part::Element(Subject::Link(link)) => merge(&mut entry, &implied_of_link(&network[link])),
        Part::Element(_) | Part::Section(_) => {}
    }
    Ok((key, entry))
}

fn implied_of_node(node: &Node, network: &Network) -> Value {
    match &node.kind {
        NodeKind::Junction(junction) => {
            let demands = junction.demands();
            let shared = demands.first().filter(|first| demands.iter().all(|other| other.pattern == first.pattern));
            json!({
                "demand": tidy(junction.total_demand()),
                "pattern": shared.and_then(|demand| pattern_id(network, demand.pattern)),
                "demands": nodes::demands(junction, network),
                "taps": junction.taps,
            })
        }
        NodeKind::Tank(tank) => json!({"min_level": tidy(tank.min_level), "overflows": tank.overflows}),
        NodeKind::BreakPressureTank { level } => json!({"level": tidy(*level)}),
        _ => json!({"elevation": tidy(node.elevation)}),
    }
}

fn implied_of_link(link: &Link) -> Value {
    let mut implied = match &link.component {
        Component::Conduit(pipe) => json!({"minor_loss": pipe.minor_loss, "check_valve": pipe.check_valve}),
        Component::Pump(pump) => json!({"speed": pump.speed}),
        Component::Valve(valve) => {
            json!({"minor_loss": valve.minor_loss, "setting": link.component.setting().map(tidy)})
        }
        _ => json!({}),
    };
    implied["status"] = link.status.name().into();
    implied
}

/// Adds an entry to a list, such as `pipes` or `controls`.
pub fn add(network: &mut Network, list: &str, entry: Value) -> Result<()> {
    let name = list.trim_end_matches('s').replace('_', " ");
    let place = entry["id"].as_str().map_or_else(|| name.clone(), |id| format!("{name} {id}"));
    let subject = match read(network, list, entry, &place)? {
        Read::Node(node) => Subject::Node(network.add_node(node)?),
        Read::Link(link) => match network.insert_link(link) {
            Ok(link) => Subject::Link(link),
            Err(first) => return Err(Error::at(place, format!("{} has the same id", network[first].label()))),
        },
        Read::Pattern(pattern) => Subject::Pattern(network.add_pattern(&pattern.id.0, pattern.multipliers)?.index()),
        Read::Control(control) => Subject::Control(push(&mut network.controls, control)),
        Read::Rule(rule) if network.rules.iter().any(|other| other.id == rule.id) => {
            return Err(Error::at(place, "another rule has the same id"));
        }
        Read::Rule(rule) => Subject::Rule(push(&mut network.rules, rule)),
        Read::Water(_) | Read::Options(_) | Read::Times(_) | Read::Energy(_) | Read::Quality(_) => {
            return Err(Error::at(list, "is no list"));
        }
    };
    let outcome = network.validate_part(subject);
    if outcome.is_err() {
        take_out(network, subject)?;
    }
    outcome
}

/// Returns the new item's position.
fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

/// The id of a node or a link.
fn id_of(network: &Network, subject: Subject) -> String {
    match subject {
        Subject::Node(node) => network[node].id.to_string(),
        Subject::Link(link) => network[link].id.to_string(),
        _ => String::new(),
    }
}

/// Removes an element, unless something refers to it.
pub fn remove(document: &mut Document, subject: Subject) -> Result<()> {
    let id = id_of(&document.network, subject);
    take_out(&mut document.network, subject)?;
    document.carried.follow(subject, &id, None);
    Ok(())
}

fn take_out(network: &mut Network, subject: Subject) -> Result<()> {
    match subject {
        Subject::Node(node) => drop(network.remove_node(node)?),
        Subject::Link(link) => drop(network.remove_link(link)?),
        Subject::Pattern(at) => drop(network.remove_pattern(network::PatternId::at(at))?),
        Subject::Control(at) => _ = network.controls.remove(at),
        Subject::Rule(at) => _ = network.rules.remove(at),
        Subject::Whole => return Err(Error::input("a network has no such part")),
    }
    Ok(())
}

/// Changes some keys of a part. Null brings back a default. A junction's `demand` scales all its demands to that sum,
/// and its `pattern` goes to them all.
pub fn change(document: &mut Document, part: Part<'_>, mut changes: Map<String, Value>) -> Result<()> {
    let network = &mut document.network;
    let (key, mut entry) = written(network, part)?;
    let (subject, place) = match part {
        Part::Element(subject) => (subject, network.name_of(subject)),
        Part::Section(_) => (Subject::Whole, key.into()),
    };
    let mut to_all_demands = [None, None];
    if let Subject::Node(node) = subject
        && let Some(junction) = network[node].as_junction()
    {
        merge(&mut entry, &json!({"demand": null, "pattern": null, "demands": nodes::demands(junction, network)}));
        to_all_demands = ["demand", "pattern"].map(|key| changes.remove(key));
    }
    merge(&mut entry, &changes.into());
    let mut new = read(network, key, entry, &place)?;
    if let Read::Node(Node { kind: NodeKind::Junction(junction), .. }) = &mut new {
        change_demands(network, junction, to_all_demands, &place)?;
    }

    let old_id = id_of(network, subject);
    let old = swap(network, subject, new)?;
    if let Err(error) = network.validate_part(subject) {
        return swap(network, subject, old).and(Err(error));
    }
    let id = id_of(network, subject);
    if id != old_id {
        document.carried.follow(subject, &old_id, Some(&id));
    }
    Ok(())
}

fn change_demands(
    network: &mut Network,
    junction: &mut network::Junction,
    [total, pattern]: [Option<Value>; 2],
    place: &str,
) -> Result<()> {
    if let Some(total) = total {
        let total: Option<Flow> = read_value(&total, &format!("{place}: demand"))?;
        junction.set_total_demand(total.map_or(0.0, Into::into));
    }
    if let Some(pattern) = pattern {
        let id: Option<Id> = read_value(&pattern, &format!("{place}: pattern"))?;
        let pattern = in_scope(network, |scope| scope.pattern(id)).map_err(|message| Error::at(place, message))?;
        if junction.demands.is_empty() {
            junction.set_total_demand(0.0);
        }
        junction.demands.iter_mut().for_each(|demand| demand.pattern = pattern);
    }
    Ok(())
}

/// What an entry stands for.
enum Read {
    Node(Node),
    Link(Link),
    Pattern(Pattern),
    Control(network::Control),
    Rule(network::Rule),
    Water(network::Fluid),
    Options(network::Options),
    Times(network::Times),
    Energy(network::EnergyPrices),
    Quality(network::QualityOptions),
}

fn in_scope<T>(network: &mut Network, work: impl FnOnce(&mut Scope) -> T) -> T {
    let mut scope = Scope::new(std::mem::take(network));
    scope.numbers_are_metres = true;
    let outcome = work(&mut scope);
    *network = scope.network;
    outcome
}

fn read(network: &mut Network, key: &str, mut entry: Value, place: &str) -> Result<Read> {
    fn by<E: DeserializeOwned, T>(
        (scope, entry, place): (&mut Scope, &Value, &str),
        read: impl FnOnce(E, &mut Scope) -> Result<T, String>,
    ) -> Result<T> {
        read(read_value(entry, place)?, scope).map_err(|message| Error::at(place, message))
    }
    shape(key).mark_metres(&mut entry);
    in_scope(network, |scope| {
        let given = (scope, &entry, place);
        match key {
            "junctions" => by(given, Junction::read).map(Read::Node),
            "reservoirs" => by(given, Reservoir::read).map(Read::Node),
            "tanks" => by(given, Tank::read).map(Read::Node),
            "break_pressure_tanks" => by(given, BreakPressureTank::read).map(Read::Node),
            "pipes" => by(given, Pipe::read).map(Read::Link),
            "orifices" => by(given, Orifice::read).map(Read::Link),
            "flow_controllers" => by(given, FlowController::read).map(Read::Link),
            "pumps" => by(given, Pump::read).map(Read::Link),
            "valves" => by(given, Valve::read).map(Read::Link),
            "turbines" => by(given, Turbine::read).map(Read::Link),
            "patterns" => by(given, |pattern, _| Ok(Read::Pattern(pattern))),
            "controls" => by(given, Control::read).map(Read::Control),
            "rules" => by(given, Rule::read).map(Read::Rule),
            "water" => by(given, |water: Water, _| Ok(Read::Water(water.read()))),
            "options" => by(given, |options: Options, scope| Ok(Read::Options(options.read(scope)))),
            "times" => by(given, |times: Times, _| Ok(Read::Times(times.read()))),
            "energy" => by(given, |energy: Energy, scope| energy.read(scope).map(Read::Energy)),
            "quality" => by(given, Quality::read).map(Read::Quality),
            _ => Err(Error::at(key, "is no part of a network")),
        }
    })
}

/// Puts `new` in the place of a part, and returns what was there.
fn swap(network: &mut Network, subject: Subject, new: Read) -> Result<Read> {
    use std::mem::replace;
    let swap_node = |network: &mut Network, at: NodeId, node| network.edit_node(at, |old| replace(old, node));
    let swap_link = |network: &mut Network, at: LinkId, link| network.edit_link(at, |old| replace(old, link));
    Ok(match (subject, new) {
        (Subject::Node(at), Read::Node(node)) => Read::Node(swap_node(network, at, node)?),
        (Subject::Link(at), Read::Link(link)) => Read::Link(swap_link(network, at, link)?),
        (Subject::Pattern(at), Read::Pattern(pattern)) => {
            let old = Pattern::of(&network.patterns[at]);
            network.set_pattern_id(network::PatternId::at(at), &pattern.id.0)?;
            network.patterns[at].multipliers = pattern.multipliers;
            Read::Pattern(old)
        }
        (Subject::Control(at), Read::Control(control)) => Read::Control(replace(&mut network.controls[at], control)),
        (Subject::Rule(at), Read::Rule(rule)) => Read::Rule(replace(&mut network.rules[at], rule)),
        (_, Read::Water(fluid)) => Read::Water(replace(&mut network.fluid, fluid)),
        (_, Read::Options(options)) => Read::Options(replace(&mut network.options, options)),
        (_, Read::Times(times)) => Read::Times(replace(&mut network.times, times)),
        (_, Read::Energy(energy)) => Read::Energy(replace(&mut network.energy, energy)),
        (_, Read::Quality(quality)) => Read::Quality(replace(&mut network.quality, quality)),
        _ => unreachable!("an entry is read as the kind that it was written as"),
    })
}
