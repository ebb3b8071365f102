//! The water quality of a WNTR model, which is in kilograms, metres and seconds, as rows of an `.inp` file.

use serde_json::Value;

use super::rows::{Rows, field, items, optional, scaled};
use crate::units::DAY;

impl Rows {
    pub(super) fn quality(&mut self, model: &Value) {
        let (options, reactions) = (&model["options"]["quality"], &model["options"]["reaction"]);
        let parameter = options["parameter"].as_str().unwrap_or("NONE").to_uppercase();
        let unit = options["inpfile_units"].as_str().unwrap_or("mg/L");
        let in_a_kilogram = if unit.to_lowercase().starts_with("ug") { 1e9 } else { 1e6 };
        let concentration = in_a_kilogram / 1e3;
        let analysis = match parameter.as_str() {
            "CHEMICAL" => format!("{} {unit}", field(options.get("chemical_name").unwrap_or(&"CHEMICAL".into()))),
            "TRACE" => format!("TRACE {}", field(&options["trace_node"])),
            _ => parameter.clone(),
        };
        self.add("OPTIONS", "options.quality.parameter", &["QUALITY", &analysis]);

        // WNTR converts a bulk coefficient only if the reaction is of the first order.
        let order = |key: &str| reactions[key].as_f64().unwrap_or(1.0);
        let bulk = if order("bulk_order") == 1.0 { DAY } else { 1.0 };
        let wall = if order("wall_order") == 0.0 { in_a_kilogram * DAY } else { DAY };
        let globals = [
            ("ORDER BULK", "bulk_order", 1.0),
            ("ORDER TANK", "tank_order", 1.0),
            ("ORDER WALL", "wall_order", 1.0),
            ("GLOBAL BULK", "bulk_coeff", bulk),
            ("GLOBAL WALL", "wall_coeff", wall),
            ("LIMITING POTENTIAL", "limiting_potential", 1.0),
            ("ROUGHNESS CORRELATION", "roughness_correl", 1.0),
        ];
        for (keyword, key, factor) in globals.into_iter().filter(|(_, key, _)| !reactions[key].is_null()) {
            self.add("REACTIONS", &format!("options.reaction.{key}"), &[keyword, &scaled(&reactions[key], factor)]);
        }

        let initial = match parameter.as_str() {
            "CHEMICAL" => concentration,
            "AGE" => 1.0 / 3600.0,
            _ => 1.0,
        };
        for node in items(&model["nodes"]) {
            let id = &field(&node["name"]);
            let subject = &format!("node {id}");
            if node["initial_quality"].as_f64().is_some_and(|quality| quality != 0.0) {
                self.add("QUALITY", subject, &[id, &scaled(&node["initial_quality"], initial)]);
            }
            if !node["bulk_coeff"].is_null() {
                self.add("REACTIONS", subject, &["TANK", id, &scaled(&node["bulk_coeff"], bulk)]);
            }
            match node["mixing_model"].as_str().map(str::to_uppercase).as_deref() {
                None | Some("MIX1" | "MIXED") => {}
                Some("MIX2" | "TWOCOMP" | "2COMP") => {
                    self.add("MIXING", subject, &[id, "2COMP", &optional(&node["mixing_fraction"])]);
                }
                Some(other) => self.add("MIXING", subject, &[id, &field(&other.into())]),
            }
        }
        for link in items(&model["links"]) {
            let id = &field(&link["name"]);
            for (keyword, key, factor) in [("BULK", "bulk_coeff", bulk), ("WALL", "wall_coeff", wall)] {
                if !link[key].is_null() {
                    self.add("REACTIONS", &format!("link {id}"), &[keyword, id, &scaled(&link[key], factor)]);
                }
            }
        }
        for source in items(&model["sources"]) {
            let kind = field(&source["source_type"]).to_uppercase();
            let strength =
                scaled(&source["strength"], if kind == "MASS" { 60.0 * in_a_kilogram } else { concentration });
            let row = [&field(&source["node_name"]), &kind, &strength, &optional(&source["pattern"])];
            self.add("SOURCES", &format!("source {}", field(&source["name"])), &row.map(String::as_str));
        }
    }
}
