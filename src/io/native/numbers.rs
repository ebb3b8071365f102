//! Entries and settings as a script holds them, where a pressure is a number of metres and a time a number of seconds.
//!
//! In a file, a pressure with no unit is in pascals, and pressures and times are written as text. A program that reads
//! its results in metres would be misled by both. The JSON schema says which values are pressures and times.

use serde_json::Value;

use super::values::{Gauge, Scalar, Time};
use crate::units::Pressure;

/// Marks as metres each pressure in `value` that has no unit. `schema` is the whole schema of such a value.
pub fn mark_metres(schema: &Value, value: &mut Value) {
    Shape { root: schema, schema }.mark_metres(value);
}

/// The part of a schema that describes one value.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a> {
    pub root: &'a Value,
    pub schema: &'a Value,
}

impl Shape<'_> {
    pub fn mark_metres(self, value: &mut Value) {
        self.visit(value, &|name, value| {
            if let ("Gauge", Some(metres)) = (name, value.as_f64()) {
                *value = Scalar::metres(metres).text().into();
            }
        });
    }

    /// Turns each pressure that is written in metres, and each time, into a number.
    pub fn make_numbers(self, value: &mut Value) {
        self.visit(value, &|name, value| {
            let number = value.as_str().and_then(|text| match name {
                "Gauge" => match text.parse() {
                    Ok(Gauge(Pressure::Metres(metres))) => Some(Value::from(metres)),
                    _ => None,
                },
                "Time" | "ClockTime" => text.parse().ok().map(|Time(seconds)| seconds.into()),
                _ => None,
            });
            if let Some(number) = number {
                *value = number;
            }
        });
    }

    /// The keys that an object of this shape may have.
    pub fn keys(self) -> Vec<String> {
        let own = self.schema["properties"].as_object().into_iter().flat_map(|properties| properties.keys().cloned());
        own.chain(self.alternatives().flat_map(|(_, shape)| shape.keys())).collect()
    }

    /// The schemas that this one stands for, each with its name if it is a definition.
    fn alternatives(&self) -> impl Iterator<Item = (Option<&str>, Self)> {
        let name = self.schema["$ref"].as_str().and_then(|path| path.strip_prefix("#/$defs/"));
        let defined = name.map(|name| (Some(name), &self.root["$defs"][name]));
        let listed = ["anyOf", "oneOf", "allOf"].into_iter().filter_map(|key| self.schema[key].as_array()).flatten();
        defined
            .into_iter()
            .chain(listed.map(|schema| (None, schema)))
            .map(|(name, schema)| (name, Self { schema, ..*self }))
    }

    /// Calls `change` with each value whose schema is a definition, and with the name of that definition.
    fn visit(self, value: &mut Value, change: &impl Fn(&str, &mut Value)) {
        if !self.schema.is_object() {
            return;
        }
        for (name, shape) in self.alternatives() {
            if let Some(name) = name {
                change(name, value);
            }
            shape.visit(value, change);
        }
        match value {
            Value::Object(members) => {
                for (key, member) in members {
                    let schema = self.schema["properties"].get(key).unwrap_or(&self.schema["additionalProperties"]);
                    Self { schema, ..self }.visit(member, change);
                }
            }
            Value::Array(items) => {
                for (index, item) in items.iter_mut().enumerate() {
                    let schema = self.schema["prefixItems"].get(index).unwrap_or(&self.schema["items"]);
                    Self { schema, ..self }.visit(item, change);
                }
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::native::network_schema;

    #[test]
    fn only_pressures_with_no_unit_become_metres_however_deep_they_lie() {
        let junction =
            |required| json!({"elevation": 5, "pressure_limits": {"required": required, "minimum": "1 bar"}});
        let mut file = json!({"junctions": [junction(json!(20))], "unknown": {"required": 20}});
        mark_metres(network_schema().as_value(), &mut file);
        assert_eq!(file, json!({"junctions": [junction(json!("20 m"))], "unknown": {"required": 20}}));
    }
}
