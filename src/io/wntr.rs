//! WNTR's JSON model. It holds an EPANET model in SI units, so it is read by way of that format.

use std::fmt::Write;

use serde_json::Value;

use super::{Detail, Document, inp, native};
use leat_core::physics::JOULES_PER_KWH;
use leat_core::{Code, Error, Result, Warning};

pub(super) fn is_model(text: &str) -> bool {
    ["\"node_type\"", "\"link_type\"", "\"nodes\"", "\"links\""].iter().all(|key| text.contains(key))
        && !text.contains("\"leat-network\"")
}

/// The rows of an `.inp` file in m³/s, and what each stands for.
#[derive(Default)]
struct Rows {
    text: String,
    subjects: Vec<String>,
}

/// A value as a field of a row. One that is absent is spelled so that the reader refuses it.
fn field(value: &Value) -> String {
    match value {
        Value::String(text) if text.contains([' ', ';', '\t', '\n', '\r']) || text.starts_with('[') => {
            format!("\"{}\"", text.replace(['\n', '\r'], " "))
        }
        Value::String(text) => text.clone(),
        Value::Null => "missing".into(),
        other => other.to_string().replace('\n', " "),
    }
}

fn scaled(value: &Value, factor: f64) -> String {
    value.as_f64().map_or_else(|| field(value), |number| (number * factor).to_string())
}

fn optional(value: &Value) -> String {
    if value.is_null() || value == "" { String::new() } else { field(value) }
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

impl Rows {
    fn add(&mut self, section: &str, subject: &str, fields: &[&str]) {
        _ = writeln!(self.text, "[{section}]\n{}", fields.join(" "));
        self.subjects.push(subject.into());
    }

    fn node(&mut self, node: &Value) {
        let (id, of) = (&field(&node["name"]), |key: &str| field(&node[key]));
        let subject = &format!("node {id}");
        match node["node_type"].as_str().unwrap_or_default() {
            "Reservoir" => {
                self.add("RESERVOIRS", subject, &[id, &of("base_head"), &optional(&node["head_pattern_name"])])
            }
            "Tank" => {
                let sizes = ["elevation", "init_level", "min_level", "max_level", "diameter"].map(of).join(" ");
                let curve = node["vol_curve_name"].as_str().map_or("*".into(), |_| of("vol_curve_name"));
                let overflow = if node["overflow"] == true { "YES" } else { "NO" };
                self.add(
                    "TANKS",
                    subject,
                    &[id, &sizes, &node["min_vol"].as_f64().unwrap_or(0.0).to_string(), &curve, overflow],
                );
            }
            _ => {
                self.add("JUNCTIONS", subject, &[id, &of("elevation")]);
                let lone =
                    serde_json::json!([{"base_val": node["base_demand"], "pattern_name": node["demand_pattern"]}]);
                let demands = node.get("demand_timeseries_list").filter(|list| list.is_array()).unwrap_or(&lone);
                for demand in items(demands).filter(|demand| !demand["base_val"].is_null()) {
                    self.add(
                        "DEMANDS",
                        subject,
                        &[id, &field(&demand["base_val"]), &optional(&demand["pattern_name"])],
                    );
                }
                if node["emitter_coefficient"].is_number() {
                    self.add("EMITTERS", subject, &[id, &of("emitter_coefficient")]);
                }
            }
        }
        if let [x, y] = items(&node["coordinates"]).collect::<Vec<_>>()[..] {
            self.add("COORDINATES", subject, &[id, &field(x), &field(y)]);
        }
    }

    fn link(&mut self, link: &Value, roughness_scale: f64) {
        let (id, of) = (&field(&link["name"]), |key: &str| field(&link[key]));
        let (subject, ends) =
            (&format!("link {id}"), &format!("{id} {} {}", of("start_node_name"), of("end_node_name")));
        let (bore, loss) = (&scaled(&link["diameter"], 1e3), &link["minor_loss"].as_f64().unwrap_or(0.0).to_string());
        let status = link["initial_status"].as_str().unwrap_or_default().to_uppercase().replace("OPENED", "OPEN");
        let is_stated = match link["link_type"].as_str().unwrap_or_default() {
            "Pump" => {
                let is_power = link["pump_type"] == "POWER";
                let drive = if is_power {
                    format!("POWER {}", scaled(&link["power"], 1e-3))
                } else {
                    format!("HEAD {}", of("pump_curve_name"))
                };
                let speed = link["initial_setting"].as_f64().or(link["base_speed"].as_f64()).unwrap_or(1.0);
                let pattern = link["speed_pattern_name"]
                    .as_str()
                    .map_or(String::new(), |_| format!("PATTERN {}", of("speed_pattern_name")));
                self.add("PUMPS", subject, &[ends, &drive, &format!("SPEED {speed}"), &pattern]);
                let curve = [&link["efficiency_curve_name"], &link["efficiency"]["name"]]
                    .into_iter()
                    .find(|name| name.is_string());
                let price = link["energy_price"].as_f64().map(|price| Value::from(price * JOULES_PER_KWH));
                for (key, value) in
                    [("EFFIC", curve), ("PRICE", price.as_ref()), ("PATTERN", Some(&link["energy_pattern"]))]
                {
                    if let Some(value) = value.filter(|value| !value.is_null()) {
                        self.add("ENERGY", subject, &["PUMP", id, key, &field(value)]);
                    }
                }
                status == "CLOSED"
            }
            "Valve" => {
                let setting = if link["valve_type"] == "GPV" { "headloss_curve_name" } else { "initial_setting" };
                self.add("VALVES", subject, &[ends, bore, &of("valve_type"), &of(setting), loss]);
                status == "CLOSED" || status == "OPEN"
            }
            _ => {
                let check = if link["check_valve"] == true || link["cv"] == true { "CV" } else { "OPEN" };
                self.add(
                    "PIPES",
                    subject,
                    &[ends, &of("length"), bore, &scaled(&link["roughness"], roughness_scale), loss, check],
                );
                status == "CLOSED"
            }
        };
        if is_stated {
            self.add("STATUS", subject, &[id, &status]);
        }
        items(&link["vertices"]).for_each(|at| self.add("VERTICES", subject, &[id, &field(&at[0]), &field(&at[1])]));
    }

    fn control(&mut self, number: usize, control: &Value) {
        let subject = &format!("control {number}");
        let text = |value: &Value| value.as_str().unwrap_or("missing").replace(['\n', '\r'], " ");
        let condition = text(&control["condition"]);
        if control["type"] == "simple" {
            let action = text(&control["then_actions"][0]);
            let (action, words): (Vec<_>, Vec<_>) =
                (action.split_whitespace().collect(), condition.split_whitespace().collect());
            let trigger = match words[..] {
                ["SYSTEM", clock, _, ref time @ ..] => format!("AT {clock} {}", time.join(" ")),
                [_, node, _, side, level] => format!("IF NODE {node} {side} {level}"),
                _ => condition.clone(),
            };
            let [link, value] = [action.get(1), action.last()].map(|word| *word.unwrap_or(&"missing"));
            return self.add("CONTROLS", subject, &["LINK", link, value, &trigger]);
        }
        self.add(
            "RULES",
            subject,
            &["RULE", &control["name"].as_str().map_or(number.to_string(), |_| text(&control["name"]))],
        );
        for clause in format!("IF {condition}").replace(" AND ", "\nAND ").replace(" OR ", "\nOR ").lines() {
            self.add("RULES", subject, &[clause]);
        }
        for (word, key) in [("THEN", "then_actions"), ("ELSE", "else_actions")] {
            for (action, word) in items(&control[key]).zip([word].into_iter().chain(std::iter::repeat("AND"))) {
                self.add("RULES", subject, &[word, &text(action)]);
            }
        }
        self.add("RULES", subject, &["PRIORITY", &control["priority"].as_f64().unwrap_or(0.0).to_string()]);
    }

    fn options(&mut self, options: &Value) {
        #[rustfmt::skip]
        const KEYS: [(&str, &str, &str, &str); 22] = [
            ("OPTIONS", "HEADLOSS", "hydraulic", "headloss"), ("OPTIONS", "VISCOSITY", "hydraulic", "viscosity"),
            ("OPTIONS", "SPECIFIC GRAVITY", "hydraulic", "specific_gravity"), ("OPTIONS", "PATTERN", "hydraulic", "pattern"),
            ("OPTIONS", "DEMAND MULTIPLIER", "hydraulic", "demand_multiplier"), ("OPTIONS", "DEMAND MODEL", "hydraulic", "demand_model"),
            ("OPTIONS", "MINIMUM PRESSURE", "hydraulic", "minimum_pressure"), ("OPTIONS", "REQUIRED PRESSURE", "hydraulic", "required_pressure"),
            ("OPTIONS", "PRESSURE EXPONENT", "hydraulic", "pressure_exponent"), ("OPTIONS", "EMITTER EXPONENT", "hydraulic", "emitter_exponent"),
            ("ENERGY", "GLOBAL EFFICIENCY", "energy", "global_efficiency"), ("ENERGY", "GLOBAL PRICE", "energy", "global_price"),
            ("ENERGY", "GLOBAL PATTERN", "energy", "global_pattern"), ("ENERGY", "DEMAND CHARGE", "energy", "demand_charge"),
            ("TIMES", "DURATION", "time", "duration"), ("TIMES", "HYDRAULIC TIMESTEP", "time", "hydraulic_timestep"),
            ("TIMES", "RULE TIMESTEP", "time", "rule_timestep"), ("TIMES", "PATTERN TIMESTEP", "time", "pattern_timestep"),
            ("TIMES", "PATTERN START", "time", "pattern_start"), ("TIMES", "REPORT TIMESTEP", "time", "report_timestep"),
            ("TIMES", "REPORT START", "time", "report_start"), ("TIMES", "START CLOCKTIME", "time", "start_clocktime"),
        ];
        self.add("OPTIONS", "options", &["UNITS CMS"]);
        for (section, keyword, group, key) in KEYS.into_iter().filter(|(.., group, key)| !options[group][key].is_null())
        {
            let value = match &options[group][key] {
                // WNTR's prices are for a joule.
                price if key == "global_price" => scaled(price, JOULES_PER_KWH),
                Value::Number(seconds) if section == "TIMES" => {
                    leat_core::wording::clock(seconds.as_f64().unwrap_or(0.0) as u64)
                }
                value => field(value).replace("PDD", "PDA"),
            };
            self.add(section, &format!("options.{group}.{key}"), &[keyword, &value]);
        }
    }
}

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

pub(super) fn read(name: &str, text: &str) -> Result<Document> {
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
    items(&model["controls"]).zip(1..).for_each(|(control, number)| rows.control(number, control));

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
    let is_beyond_epanet = |node: &&Value| node["leak"] == true || node["required_pressure"].is_number();
    let ids: Vec<String> = items(&model["nodes"]).filter(is_beyond_epanet).map(|node| field(&node["name"])).collect();
    if !ids.is_empty() {
        let message = format!(
            "the leaks and the own pressure limits of {} are left out, as WNTR does for EPANET",
            leat_core::wording::list(&ids)
        );
        document.warnings.push(Warning::new(Code::Ignored, message).naming(ids));
    }
    Ok(document)
}
