//! What the settings of all studies have in common.

use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use leat_core::{Error, Result};
use leat_io::native;

/// The settings of a study. Their JSON form is the study's file, whose keys the manual lists.
pub trait Settings: Clone + Serialize + DeserializeOwned + JsonSchema + Send {
    /// The JSON schema of the settings.
    fn schema() -> Value {
        schemars::schema_for!(Self).to_value()
    }

    /// Changes one setting by its key, such as `years` or `solar.panel.power`. A quantity is a number in
    /// SI units, or text with a unit, such as `"0.4 bar"`.
    ///
    /// # Errors
    /// If there is no such key, or the value does not suit it.
    fn with(self, key: &str, value: impl Serialize) -> Result<Self> {
        let value = serde_json::to_value(value).map_err(|error| Error::at(key, error.to_string()))?;
        self.merged(&nested(key, value), "the settings")
    }

    /// Lays a JSON object of changes over the settings. `source` names the changes in messages.
    ///
    /// # Errors
    /// If a key is unknown, or a value does not suit its key.
    fn merged(self, changes: &Value, source: &str) -> Result<Self> {
        native::changed(&self, changes, source)
    }
}

/// The object that has `value` at a dotted path of keys.
pub fn nested(path: &str, value: Value) -> Value {
    const DEEPEST: usize = 8;
    // Keys further in may be ids, whose hyphens must stay.
    let (first, rest) = path.trim().split_once('.').unwrap_or((path.trim(), ""));
    let keys = rest.rsplit('.').filter(|key| !key.is_empty()).take(DEEPEST);
    json!({first.replace('-', "_"): keys.fold(value, |inner, key| json!({key: inner}))})
}
