//! Reads a JSON document a part at a time, so that every fault is found and has its line and path.

#[cfg(feature = "schemas")]
use std::borrow::Cow;
use std::marker::PhantomData;

#[cfg(feature = "schemas")]
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::relaxed;
use crate::text::{Lines, offset_in};
use leat_core::wording::did_you_mean;
use leat_core::{Error, Problem, Result};

/// The newest version of the native formats.
pub const VERSION: u32 = 1;

/// The text of a `T` that has not been read yet.
pub(super) struct Part<'a, T>(&'a RawValue, PhantomData<T>);

impl<'de: 'a, 'a, T> Deserialize<'de> for Part<'a, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&RawValue>::deserialize(deserializer).map(|raw| Self(raw, PhantomData))
    }
}

impl<T> Part<'_, T> {
    /// What it holds, as it is written.
    pub fn as_written(&self) -> Value {
        serde_json::from_str(self.0.get()).unwrap_or_default()
    }

    /// Its id, whatever else is wrong with it.
    pub fn id(&self) -> Option<String> {
        self.as_written().get("id").map(|id| id.as_str().map_or_else(|| id.to_string(), Into::into))
    }
}

#[cfg(feature = "schemas")]
impl<T: JsonSchema> JsonSchema for Part<'_, T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}

/// Where a part is: `pipes[3]`, and its offset in the text.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    key: &'static str,
    index: Option<u32>,
    offset: u32,
}

pub(super) struct Source<'a> {
    name: &'a str,
    text: &'a str,
    /// Offset, path and message.
    faults: Vec<(usize, String, String)>,
}

impl Place {
    fn path(self) -> String {
        self.index.map_or_else(|| self.key.into(), |index| format!("{}[{index}]", self.key))
    }
}

#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    version: Option<Value>,
}

impl<'a> Source<'a> {
    fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, faults: Vec::new() }
    }

    fn heading(mut self) -> Result<(Self, Heading)> {
        if !self.text.trim_start().starts_with('{') {
            return Err(Error::at(self.name, "does not start with {, so it is not a leat JSON file"));
        }
        match self.parse(self.text, String::new) {
            Some(heading) => Ok((self, heading)),
            None => Err(self.into_error()),
        }
    }

    /// Opens a document of the kind `format`, as far as its top level.
    pub fn open<T: Deserialize<'a>>(name: &'a str, text: &'a str, format: &str) -> Result<(Self, T)> {
        let (mut source, heading) = Self::new(name, text).heading()?;
        let refusal = match (heading.format.as_deref(), &heading.version) {
            (Some(other), _) if other != format => {
                Some(format!("is a \"{other}\" file, where a \"{format}\" is needed"))
            }
            (_, None) => {
                Some(format!("has no version. Start it with {{\"format\": \"{format}\", \"version\": {VERSION},"))
            }
            (_, Some(version @ Value::String(_))) => {
                Some(format!("has {version} for its version, which must be a number with no quotes"))
            }
            (_, Some(version)) if version.as_f64() != Some(VERSION.into()) => {
                Some(format!("is of version {version}, and this leat reads version {VERSION}"))
            }
            _ => None,
        };
        if let Some(message) = refusal {
            return Err(Error::at(name, message));
        }
        match source.parse(text, String::new) {
            Some(top) => Ok((source, top)),
            None => Err(source.into_error()),
        }
    }

    fn parse<T: Deserialize<'a>>(&mut self, text: &'a str, path: impl FnOnce() -> String) -> Option<T> {
        tracked(text).map_err(|failure| self.note_failure(text, path(), failure)).ok()
    }

    /// Records why `text`, which stands at `path`, could not be read.
    fn note_failure(&mut self, text: &str, path: String, Failure { path: inner, error }: Failure) {
        let inner = Some(inner).filter(|inner| inner != "." && inner != "?");
        let path = match inner {
            Some(inner) if path.is_empty() || inner.starts_with('[') => format!("{path}{inner}"),
            Some(inner) => format!("{path}.{inner}"),
            None => path,
        };
        let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        self.faults.push((offset_in(self.text, text) + line_start, path, explain(&error)));
    }

    /// Reads one part of the top level.
    pub fn one<T: Deserialize<'a>>(&mut self, key: &'static str, part: Option<Part<'a, T>>) -> Option<(Place, T)> {
        let text = part?.0.get();
        let place = Place { key, index: None, offset: offset_in(self.text, text) as u32 };
        Some((place, self.parse(text, || place.path())?))
    }

    /// Reads an entry of a list.
    pub fn read<T: Deserialize<'a>>(
        &mut self,
        key: &'static str,
        index: Option<usize>,
        part: &Part<'a, T>,
    ) -> Option<(Place, T)> {
        let text = part.0.get();
        let place = Place { key, index: index.map(|index| index as u32), offset: offset_in(self.text, text) as u32 };
        // Lists are long and tracking the path is slow, so that waits until something is known to be wrong.
        let entry = serde_json::from_str(text).ok().or_else(|| self.parse(text, || place.path()))?;
        Some((place, entry))
    }

    pub fn fault(&mut self, place: Option<Place>, message: String) {
        self.faults
            .push(place.map_or((0, String::new(), message.clone()), |at| (at.offset as usize, at.path(), message)));
    }

    pub fn fault_count(&self) -> usize {
        self.faults.len()
    }

    pub fn finish<T>(self, value: T) -> Result<T> {
        if self.faults.is_empty() { Ok(value) } else { Err(self.into_error()) }
    }

    fn into_error(mut self) -> Error {
        let lines = Lines::new(self.text);
        self.faults.sort_by_key(|&(offset, ..)| offset);
        let problems = self.faults.into_iter().map(|(offset, path, message)| {
            let path = if path.is_empty() { path } else { format!(": {path}") };
            Problem::at(format!("{}:{}{path}", self.name, lines.at(offset)), message)
        });
        Error::Input(problems.collect())
    }
}

/// Reads the whole of a document of the kind `format`.
pub fn read_whole<T: DeserializeOwned>(name: &str, text: &str, format: &str) -> Result<T> {
    relaxed::read(text, |text| Source::open(name, text, format).map(|(_, whole)| whole))
}

/// Reads one JSON object that has no `format` or `version`, such as saved settings.
pub fn read_object<T: DeserializeOwned>(name: &str, text: &str) -> Result<T> {
    relaxed::read(text, |text| {
        let (mut source, _) = Source::new(name, text).heading()?;
        source.parse(text, String::new).ok_or_else(|| source.into_error())
    })
}

/// The kind of file that a document says it is.
pub fn format_of(name: &str, text: &str) -> Result<Option<String>> {
    relaxed::read(text, |text| Source::new(name, text).heading().map(|(_, heading)| heading.format))
}

/// Settings with `changes` made. A change to `null` brings back the default.
pub fn changed<T: Serialize + DeserializeOwned>(settings: &T, changes: &Value, origin: &str) -> Result<T> {
    let mut merged = serde_json::json!(settings);
    merge(&mut merged, changes);
    read_value(&merged, origin)
}

/// Lays each key of `changes` over the same key of `settings`, at any depth. A null removes its key.
pub(super) fn merge(settings: &mut Value, changes: &Value) {
    match (settings, changes) {
        (Value::Object(settings), Value::Object(changes)) => {
            for (key, change) in changes {
                // A null for a key that is not there stays, so that a misspelt key is still refused.
                if !(change.is_null() && settings.shift_remove(key).is_some()) {
                    merge(settings.entry(key).or_insert(Value::Null), change);
                }
            }
        }
        (setting, change) => *setting = change.clone(),
    }
}

/// Reads a `T` that is in no file. `origin` names it in messages.
pub fn read_value<T: DeserializeOwned>(value: &Value, origin: &str) -> Result<T> {
    tracked(&value.to_string()).map_err(|Failure { path, error }| {
        let place = if path == "." { origin.into() } else { format!("{origin}: {path}") };
        Error::at(place, explain(&error))
    })
}

/// Reads a `T`, and tracks the path to any fault.
///
/// All settings are read from text through here, so that their code is compiled for one deserializer only.
fn tracked<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Failure> {
    let mut json = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut json)
        .map_err(|error| Failure { path: error.path().to_string(), error: error.into_inner() })?;
    json.end().map(|()| value).map_err(|error| Failure { path: ".".into(), error })
}

/// What went wrong in a JSON value, and the path of keys to it.
struct Failure {
    path: String,
    error: serde_json::Error,
}

/// serde's message in the words of the format.
pub(crate) fn explain(error: &serde_json::Error) -> String {
    let whole = error.to_string();
    let message = whole.rsplit_once(" at line ").map_or(whole.as_str(), |(message, _)| message);
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match quoted[..] {
        [word, ref known @ ..] if message.starts_with("unknown ") => {
            let kind = if message.starts_with("unknown field") { "a key" } else { "a choice" };
            let hint = Some(did_you_mean(word, known.iter().copied())).filter(|hint| !hint.is_empty());
            format!(
                "\"{word}\" is not {kind} here.{}",
                hint.unwrap_or_else(|| format!(" These are: {}", known.join(", ")))
            )
        }
        [key] if message.starts_with("missing field") => format!("\"{key}\" is missing"),
        [key] if message.starts_with("duplicate field") => format!("\"{key}\" is given twice"),
        _ if error.is_eof() => "the file ends before its JSON does; a bracket or a quote is not closed".into(),
        _ if message == "key must be a string" => {
            "a key in double quotes should follow the comma or brace here. A decimal comma needs quotes round the number".into()
        }
        _ if message == "invalid number" => {
            "this is no JSON number. Write 0.5 and not .5, and put a time such as 0700 in quotes".into()
        }
        _ if error.is_syntax() => format!("this is not JSON: {message}"),
        _ => message
            .replace("a sequence", "a list")
            .replace("f64", "a number")
            .replace("usize", "u32")
            .replace("u32", "a whole number of zero or more")
            .replace("floating point", "the number")
            .replace("struct ", "an object for "),
    }
}
