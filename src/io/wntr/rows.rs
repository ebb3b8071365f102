//! The parts of a WNTR model as rows of an `.inp` file.

use std::fmt::Write;

use serde_json::Value;

use leat_core::physics::JOULES_PER_KWH;

/// The rows of an `.inp` file in m³/s, and what each stands for.
#[derive(Default)]
pub(super) struct Rows {
    pub text: String,
    pub subjects: Vec<String>,
}

/// A value as a field of a row. One that is absent is spelled so that the reader refuses it.
pub(super) fn field(value: &Value) -> String {
    match value {
        Value::String(text) if text.contains([' ', ';', '\t', '\n', '\r']) || text.starts_with('[') => {
            format!("\"{}\"", text.replace(['\n', '\r'], " "))
        }
        Value::String(text) => text.clone(),
        Value::Null => "missing".into(),
        other => other.to_string().replace('\n', " "),
    }
}

pub(super) fn scaled(value: &Value, factor: f64) -> String {
    value.as_f64().map_or_else(|| field(value), |number| (number * factor).to_string())
}

pub(super) fn optional(value: &Value) -> String {
    if value.is_null() || value == "" { String::new() } else { field(value) }
}

pub(super) fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// A condition as the end of a simple control, if such a control can have it.
fn simple_trigger(condition: &str, nodes: &Value) -> Option<String> {
    let (node, attribute, relation, level) = match condition.split_whitespace().collect::<Vec<_>>()[..] {
        ["SYSTEM", clock @ ("TIME" | "CLOCKTIME"), _, ref time @ ..] if time.len() <= 2 => {
            return Some(format!("AT {clock} {}", time.join(" ")));
        }
        [_, node, attribute @ ("LEVEL" | "PRESSURE" | "HEAD"), relation, level] => (node, attribute, relation, level),
        _ => return None,
    };
    let side = match relation {
        "ABOVE" | ">" | ">=" => "ABOVE",
        "BELOW" | "<" | "<=" => "BELOW",
        _ => return None,
    };
    if attribute != "HEAD" {
        return Some(format!("IF NODE {node} {side} {level}"));
    }
    let elevation = items(nodes).find(|other| other["name"] == node)?["elevation"].as_f64()?;
    Some(format!("IF NODE {node} {side} {}", level.parse::<f64>().ok()? - elevation))
}

impl Rows {
    pub fn add(&mut self, section: &str, subject: &str, fields: &[&str]) {
        _ = writeln!(self.text, "[{section}]\n{}", fields.join(" "));
        self.subjects.push(subject.into());
    }

    pub fn node(&mut self, node: &Value) {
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
                    let category =
                        demand["category"].as_str().map(|name| format!(";{}", name.replace(['\n', '\r'], " ")));
                    let (flow, pattern) = (field(&demand["base_val"]), optional(&demand["pattern_name"]));
                    self.add("DEMANDS", subject, &[id, &flow, &pattern, &category.unwrap_or_default()]);
                }
                if node["emitter_coefficient"].is_number() {
                    self.add("EMITTERS", subject, &[id, &of("emitter_coefficient")]);
                }
            }
        }
        if let [x, y] = items(&node["coordinates"]).collect::<Vec<_>>()[..] {
            self.add("COORDINATES", subject, &[id, &field(x), &field(y)]);
        }
        if !optional(&node["tag"]).is_empty() {
            self.add("TAGS", subject, &["NODE", id, &of("tag")]);
        }
    }

    pub fn link(&mut self, link: &Value, roughness_scale: f64) {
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
        if !optional(&link["tag"]).is_empty() {
            self.add("TAGS", subject, &["LINK", id, &of("tag")]);
        }
        items(&link["vertices"]).for_each(|at| self.add("VERTICES", subject, &[id, &field(&at[0]), &field(&at[1])]));
    }

    /// WNTR's simple controls can watch more than EPANET's, and such a one becomes a rule.
    pub fn control(&mut self, number: usize, control: &Value, nodes: &Value) {
        let subject = &format!("control {number}");
        let text = |value: &Value| {
            value.as_str().unwrap_or("missing").replace(['\n', '\r'], " ").replace(" BASE_SPEED ", " SETTING ")
        };
        let (condition, action) = (text(&control["condition"]), text(&control["then_actions"][0]));
        let action: Vec<_> = action.split_whitespace().collect();
        if action.get(2) == Some(&"LEAK_STATUS") {
            return;
        }
        if let Some(trigger) = simple_trigger(&condition, nodes).filter(|_| control["type"] == "simple") {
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

    pub fn options(&mut self, options: &Value) {
        #[rustfmt::skip]
        const KEYS: [(&str, &str, &str, &str); 31] = [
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
            ("TIMES", "QUALITY TIMESTEP", "time", "quality_timestep"), ("OPTIONS", "TRIALS", "hydraulic", "trials"),
            ("OPTIONS", "ACCURACY", "hydraulic", "accuracy"), ("OPTIONS", "UNBALANCED", "hydraulic", "unbalanced"),
            ("OPTIONS", "CHECKFREQ", "hydraulic", "checkfreq"), ("OPTIONS", "MAXCHECK", "hydraulic", "maxcheck"),
            ("OPTIONS", "DAMPLIMIT", "hydraulic", "damplimit"), ("OPTIONS", "DIFFUSIVITY", "quality", "diffusivity"),
            ("OPTIONS", "TOLERANCE", "quality", "tolerance"),
        ];
        self.add("OPTIONS", "options", &["UNITS CMS"]);
        for (section, keyword, group, key) in KEYS.into_iter().filter(|(.., group, key)| !options[group][key].is_null())
        {
            let value = match &options[group][key] {
                // WNTR's prices are for a joule.
                price if key == "global_price" => scaled(price, JOULES_PER_KWH),
                word if key == "unbalanced" => {
                    format!("{} {}", field(word), optional(&options[group]["unbalanced_value"]))
                }
                Value::Number(seconds) if section == "TIMES" => {
                    leat_core::wording::clock(seconds.as_f64().unwrap_or(0.0) as u64)
                }
                value => field(value).replace("PDD", "PDA"),
            };
            self.add(section, &format!("options.{group}.{key}"), &[keyword, &value]);
        }
    }
}
