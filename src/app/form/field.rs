//! The fields of a form: a JSON schema, reduced to the few shapes that the page can draw.

use serde::Serialize;
use serde_json::Value;

use super::Placed;
use super::quantity::Quantity;
use leat_io::recognition::FileKind;

/// A default that is longer than this does not fit in its box, and stays in the help.
const LONGEST_DEFAULT: usize = 18;
/// What a schema says of an id that has no description of its own.
const OF_ANY_ID: &str = "The name of a node, a link or a pattern.";
/// An object with this many keys, all alike, is filled in a key at a time.
const MANY_KEYS: usize = 20;

#[derive(Serialize)]
pub(super) struct Field {
    pub key: String,
    pub label: String,
    pub help: String,
    /// What holds if it is left empty, in words.
    pub default: Option<String>,
    pub is_required: bool,
    #[serde(flatten)]
    pub kind: Kind,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Kind {
    Text,
    Number,
    /// A number or a text, as its place decides.
    Scalar,
    Flag,
    Choice {
        options: Vec<Choice>,
    },
    Quantity(Quantity),
    File {
        kind: FileKind,
        is_list: bool,
    },
    /// A column of a log, and perhaps its unit.
    Column {
        names: Vec<String>,
        guess: Option<String>,
        units: Vec<&'static str>,
    },
    Group {
        fields: Vec<Field>,
    },
    List {
        item: Box<Kind>,
    },
    Tuple {
        items: Vec<Kind>,
    },
    /// Values by id or by name. If `keys` are listed, no others are allowed.
    Map {
        value: Box<Kind>,
        keys: Vec<String>,
    },
    /// One value, a list or an object, as the user likes.
    Either {
        forms: Vec<Kind>,
    },
}

#[derive(Serialize)]
pub(super) struct Choice {
    value: String,
    label: String,
}

impl Kind {
    pub fn of_schema(schema: &Value) -> Self {
        Place { root: schema, key: "", help: "" }.kind(schema)
    }

    /// Takes the field at a dotted path out of a group.
    pub fn take(&mut self, path: &str) -> Option<Placed> {
        let Self::Group { fields } = self else { return None };
        let (key, rest) = path.split_once('.').map_or((path, None), |(key, rest)| (key, Some(rest)));
        let position = fields.iter().position(|field| field.key == key)?;
        let field = match rest {
            Some(rest) => fields[position].kind.take(rest)?.field,
            None => fields.remove(position),
        };
        Some(Placed { path: path.split('.').map(Into::into).collect(), field })
    }

    /// The form of an [`Either`](Self::Either) that a value has. Any other kind is its own form.
    pub fn form_of(&self, value: &Value) -> &Self {
        let Self::Either { forms } = self else { return self };
        let fits = |form: &&Self| match form {
            Self::List { .. } | Self::Tuple { .. } => value.is_array(),
            Self::Group { .. } | Self::Map { .. } => value.is_object(),
            _ => !value.is_array() && !value.is_object(),
        };
        forms.iter().find(fits).unwrap_or(self)
    }
}

/// Where in a schema a value stands: under which key, and with what description.
#[derive(Clone, Copy)]
struct Place<'a> {
    root: &'a Value,
    key: &'a str,
    help: &'a str,
}

impl Place<'_> {
    fn kind(self, schema: &Value) -> Kind {
        if let Some(name) = schema["$ref"].as_str().and_then(|path| path.strip_prefix("#/$defs/")) {
            return match Quantity::named(name, self.key, self.help) {
                Some(quantity) => Kind::Quantity(quantity),
                None => self.kind(&self.root["$defs"][name]),
            };
        }
        if let Some(options) = choices(schema) {
            return Kind::Choice { options };
        }
        if let Some(forms) = schema["anyOf"].as_array() {
            let mut forms: Vec<Kind> =
                forms.iter().filter(|form| form["type"] != "null").map(|it| self.kind(it)).collect();
            return match forms[..] {
                [_] => forms.remove(0),
                [Kind::Number, Kind::Text] => Kind::Scalar,
                _ => Kind::Either { forms },
            };
        }
        let is = |name: &str| {
            schema["type"] == name || schema["type"].as_array().is_some_and(|all| all.contains(&name.into()))
        };
        match () {
            _ if is("string") => Kind::Text,
            _ if is("number") || is("integer") => Kind::Number,
            _ if is("boolean") => Kind::Flag,
            _ if is("array") => match schema["prefixItems"].as_array() {
                Some(items) => Kind::Tuple { items: items.iter().map(|item| self.kind(item)).collect() },
                None => Kind::List { item: Box::new(self.kind(&schema["items"])) },
            },
            _ => self.object(schema),
        }
    }

    fn object(self, schema: &Value) -> Kind {
        let properties: Vec<(&String, &Value)> = schema["properties"].as_object().into_iter().flatten().collect();
        let keys = properties.iter().map(|(key, _)| key.to_string()).collect();
        match properties[..] {
            [] if schema["additionalProperties"].is_object() => {
                Kind::Map { value: Box::new(self.kind(&schema["additionalProperties"])), keys }
            }
            [(_, first), ..]
                if properties.len() >= MANY_KEYS && properties.iter().all(|(_, other)| *other == first) =>
            {
                Kind::Map { value: Box::new(self.kind(first)), keys }
            }
            _ => {
                let is_required =
                    |key: &str| schema["required"].as_array().is_some_and(|all| all.contains(&key.into()));
                Kind::Group {
                    fields: properties.iter().map(|(key, own)| self.field(key, own, is_required(key))).collect(),
                }
            }
        }
    }

    fn field(self, key: &str, schema: &Value, is_required: bool) -> Field {
        let description = schema["description"].as_str().filter(|text| *text != OF_ANY_ID).unwrap_or_default();
        let kind = Place { key, help: description, ..self }.kind(schema);
        let (help, default) = split_off_default(description);
        let stated =
            Some(&schema["default"]).filter(|value| value.is_number() || value.is_boolean()).map(Value::to_string);
        let default = default.or(stated).map(|words| match (&kind, words.parse()) {
            (Kind::Quantity(quantity), Ok(number)) => quantity.spell(number),
            _ => words,
        });
        Field { key: key.into(), label: label_of(key), help, default, is_required, kind }
    }
}

fn choices(schema: &Value) -> Option<Vec<Choice>> {
    let choice = |value: &Value, description: &Value| {
        let value = value.as_str()?;
        let phrase = description.as_str().and_then(|text| text.split('.').next());
        let label = phrase
            .map(|phrase| ["A ", "The "].iter().find_map(|article| phrase.strip_prefix(article)).unwrap_or(phrase));
        Some(Choice { value: value.into(), label: label_of(label.unwrap_or(value)) })
    };
    match (schema["enum"].as_array(), schema["oneOf"].as_array()) {
        (Some(values), _) => values.iter().map(|value| choice(value, &Value::Null)).collect(),
        (_, Some(options)) => options.iter().map(|option| choice(&option["const"], &option["description"])).collect(),
        _ => None,
    }
}

/// `export_price` as "Export price".
pub(super) fn label_of(key: &str) -> String {
    let words = key.split('_').map(|word| match word {
        "co2" => "CO₂",
        "crs" => "coordinate system",
        "kw" => "kW",
        "kwh" => "kWh",
        "m2" => "m²",
        "m3" => "m³",
        "max" => "greatest",
        "min" => "least",
        other => other,
    });
    let phrase = words.collect::<Vec<_>>().join(" ");
    let mut letters = phrase.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Parts "For each kWh. Default 0.25." into its help and its default.
fn split_off_default(description: &str) -> (String, Option<String>) {
    let text = description
        .replace('\n', " ")
        .replace("Its path is relative to this file.", "")
        .replace(", relative to this file", "");
    let short = text.split_once("Default").and_then(|(before, rest)| {
        let (default, after) = rest.split_once(". ").unwrap_or((rest.trim_end().trim_end_matches('.'), ""));
        let default = default.trim_start_matches([':', ' ']).replace(['`', '"'], "");
        (default.chars().count() <= LONGEST_DEFAULT).then(|| (format!("{before}{after}"), Some(default)))
    });
    let (help, default) = short.unwrap_or((text, None));
    (help.trim().into(), default)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_short_default_leaves_the_help() {
        assert_eq!(
            split_off_default("A year. Default 2.5 %. Or more."),
            ("A year. Or more.".into(), Some("2.5 %".into()))
        );
        assert_eq!(split_off_default("Default: `npv`."), (String::new(), Some("npv".into())));
        let long = "Default: by its size and its specific speed.";
        assert_eq!(split_off_default(long), (long.into(), None));
    }
}
