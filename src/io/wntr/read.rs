//! Reads WNTR's JSON model. It holds an EPANET model in SI units, so it is read by way of that format.

use serde_json::Value;

use super::rows::{Rows, field, items};
use crate::inp::{self, Carried};
use crate::{Detail, Document, native};
use leat_core::network::{Network, WallOrder};
use leat_core::physics::FOOT;
use leat_core::wording::list;
use leat_core::{Code, Error, Result, Warning};

/// Turns numbers in quotes into numbers, and refuses a value that would otherwise pass for an absent one.
fn settle_types(value: &mut Value) -> Result<(), String> {
    #[rustfmt::skip]
    const NUMBERS: [&str; 19] = [
        "diameter", "roughness", "minor_loss", "min_vol", "emitter_coefficient", "power", "base_speed", "initial_setting",
        "energy_price", "global_price", "priority", "duration", "hydraulic_timestep", "rule_timestep", "pattern_timestep",
        "pattern_start", "report_timestep", "report_start", "start_clocktime",
    ];
    let Value::Object(entries) = value else {
        return value.as_array_mut().into_iter().flatten().try_for_each(settle_types);
    };
    let owner = entries.get("name").map_or(String::new(), |name| format!(" of {name}"));
    for (key, entry) in entries {
        let kinds: &[&str] = match key.as_str() {
            "node_type" => &["Junction", "Reservoir", "Tank"],
            "link_type" => &["Pipe", "Pump", "Valve"],
            _ => &[],
        };
        if !kinds.is_empty() && !kinds.iter().any(|kind| entry == kind) {
            return Err(format!("the {key}{owner} is {entry}, and must be one of {}", kinds.join(", ")));
        }
        match entry.as_str().filter(|_| NUMBERS.contains(&key.as_str())) {
            Some(text) => match text.trim().parse() {
                Ok(number) => *entry = Value::Number(number),
                // A GPV's setting may name its curve, and a time may be on the clock.
                Err(_) if key == "initial_setting" || text.contains(':') => {}
                Err(_) => return Err(format!("the {key}{owner} is {entry}, which is not a number")),
            },
            None => settle_types(entry)?,
        }
    }
    Ok(())
}

pub(crate) fn read(name: &str, text: &str) -> Result<Document> {
    let mut model: Value = serde_json::from_str(&crate::foreign_json::plain_json(text))
        .map_err(|error| Error::at(format!("{name}:{}", error.line()), native::explain(&error)))?;
    settle_types(&mut model).map_err(|message| Error::at(name, message))?;
    let mut rows = Rows::default();
    rows.options(&model["options"]);
    for pattern in items(&model["patterns"]) {
        let id = field(&pattern["name"]);
        items(&pattern["multipliers"])
            .for_each(|value| rows.add("PATTERNS", &format!("pattern {id}"), &[&id, &field(value)]));
    }
    for curve in items(&model["curves"]) {
        let id = field(&curve["name"]);
        items(&curve["points"])
            .for_each(|at| rows.add("CURVES", &format!("curve {id}"), &[&id, &field(&at[0]), &field(&at[1])]));
    }
    let roughness_scale = if model["options"]["hydraulic"]["headloss"] == "D-W" { 1e3 } else { 1.0 };
    items(&model["nodes"]).for_each(|node| rows.node(node));
    items(&model["links"]).for_each(|link| rows.link(link, roughness_scale));
    items(&model["controls"]).zip(1..).for_each(|(control, number)| rows.control(number, control, &model["nodes"]));
    rows.quality(&model);

    // The reader's line numbers are those of the rows above, which the user has never seen.
    let place_of = |line: Option<&str>| {
        let subject = line.and_then(|line| rows.subjects.get(line.parse::<usize>().ok()?.checked_sub(1)? / 2));
        subject.map_or(name.into(), |subject| format!("{name}: {subject}"))
    };
    let mut document = inp::read(name, &rows.text, Detail::Whole).map_err(|mut error| {
        for problem in if let Error::Input(problems) = &mut error { &mut problems[..] } else { &mut [] } {
            problem.place = Some(place_of(problem.place.as_ref().and_then(|place| place.rsplit(':').next())));
        }
        error
    })?;
    for warning in &mut document.warnings {
        if let Some((line, message)) =
            warning.message.strip_prefix(&format!("{name}:")).and_then(|rest| rest.split_once(": "))
        {
            warning.reword(format!("{}: {message}", place_of(Some(line))));
        }
    }
    let name_of = |node: &Value| node["name"].as_str().map_or_else(|| field(&node["name"]), Into::into);
    let leaking: Vec<String> = items(&model["nodes"]).filter(|node| node["leak"] == true).map(name_of).collect();
    if !leaking.is_empty() {
        let message = format!("the leaks of {} are left out, as WNTR does for EPANET", list(&leaking));
        document.warnings.push(Warning::new(Code::Ignored, message).naming(leaking));
    }
    for node in items(&model["nodes"]) {
        set_pressure_limits(&mut document.network, &name_of(node), node);
    }
    document.network.validate()?;
    // It is written in the units that WNTR would write it in, which every version of EPANET reads.
    let units = model["options"]["hydraulic"]["inpfile_units"].as_str().or(Some("LPS"));
    if let Ok(stated) = Carried::new(units, None, Default::default(), Default::default()) {
        (document.carried.flow_units, document.carried.pressure_units) = (stated.flow_units, None);
    }
    // WNTR keeps a roughness correlation in those units, and it was read as if they were metric.
    if ["CFS", "GPM", "MGD", "IMGD", "AFD"].contains(&document.carried.flow_units.unwrap_or_default()) {
        let reactions = &mut document.network.quality.reactions;
        reactions.roughness_correlation *= if reactions.wall_order == WallOrder::First { FOOT } else { FOOT.powi(-2) };
        reactions.has_us_roughness_ratio = reactions.roughness_correlation != 0.0;
    }
    Ok(document)
}

/// A junction's own limits act only where demands are pressure-driven, and each takes the place of the network's.
fn set_pressure_limits(network: &mut Network, id: &str, node: &Value) {
    let (Some(usual), Some(at)) = (network.options.pressure_limits, network.node(id)) else { return };
    let mut limits = usual;
    limits.minimum = node["minimum_pressure"].as_f64().unwrap_or(usual.minimum);
    limits.required = node["required_pressure"].as_f64().unwrap_or(usual.required);
    limits.exponent = node["pressure_exponent"].as_f64().unwrap_or(usual.exponent);
    if let Ok(junction) = network.junction_mut(at) {
        junction.set_pressure_limits((limits != usual).then_some(limits));
    }
}
