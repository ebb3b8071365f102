//! What a network keeps of the layers that it came from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use leat_core::wording::list;
use leat_core::{Code, Error, Problem, Result, Warning};

/// The attributes of each element, by its id.
pub(crate) type Attributes = BTreeMap<String, Box<RawValue>>;

/// What an import found and assumed.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[cfg_attr(feature = "schemas", schemars(rename = "Gis"))]
pub struct Origin {
    /// What must be supplied before it can be solved. Until then the values concerned are placeholders.
    pub needs: Vec<Need>,
    /// How many values were filled in, by the code of the warning.
    pub filled: BTreeMap<String, usize>,
    /// The houses and customers that were left out, being too far from any pipe.
    pub unserved: Vec<String>,
    /// The original attributes of each node, by its id.
    #[cfg_attr(feature = "schemas", schemars(with = "BTreeMap<String, serde_json::Value>"))]
    pub nodes: Attributes,
    #[cfg_attr(feature = "schemas", schemars(with = "BTreeMap<String, serde_json::Value>"))]
    pub links: Attributes,
    /// The ground along each pipe that was drawn with heights, by its id, where that is steep or uneven.
    pub ground: BTreeMap<String, Ground>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Ground {
    /// Each ridge and valley from the pipe's start: its share of the way, and its level in metres.
    pub levels: Vec<[f64; 2]>,
    /// Whether the pipe's length was measured on the map, and so leaves out the slope.
    pub is_on_map: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Need {
    pub code: String,
    pub message: String,
    #[serde(default)]
    pub ids: Vec<String>,
}

impl Origin {
    /// That of a survey, whose pipes have placeholders for bores.
    pub(crate) fn lacking_diameters() -> Self {
        let message = "the diameters: `leat design` chooses them from a catalogue".into();
        Self { needs: vec![Need { code: "diameters".into(), message, ids: Vec::new() }], ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.needs.is_empty()
            && self.filled.is_empty()
            && self.unserved.is_empty()
            && self.nodes.is_empty()
            && self.links.is_empty()
            && self.ground.is_empty()
    }

    pub fn unmet_needs(&self) -> impl Iterator<Item = Warning> {
        self.needs
            .iter()
            .map(|need| Warning::new(Code::Incomplete, format!("it needs {}", need.message)).naming(&need.ids))
    }

    pub(crate) fn unserved_warning(&self) -> Option<Warning> {
        let message = format!(
            "{}: left out of the import, with any demand, for lack of a pipe within its `reach`",
            list(&self.unserved)
        );
        (!self.unserved.is_empty()).then(|| Warning::new(Code::Unserved, message).naming(&self.unserved))
    }

    /// What a reader of a saved network should still know of its import.
    pub fn warnings(&self) -> Vec<Warning> {
        let counts: Vec<String> = self.filled.iter().map(|(code, count)| format!("{count} {code}")).collect();
        let filled = (!counts.is_empty())
            .then(|| Warning::new(Code::ImportedValues, format!("its import filled in values: {}", counts.join(", "))));
        self.unmet_needs().chain(self.unserved_warning()).chain(filled).collect()
    }

    /// Refuses a network whose results would rest on placeholders, but for the needs with these codes.
    pub fn require_complete(&self, file: &str, excused: &[&str]) -> Result<()> {
        let needs = self.needs.iter().filter(|need| !excused.contains(&need.code.as_str()));
        let mut problems: Vec<Problem> =
            needs.map(|need| Problem::at(file, format!("needs {}", need.message))).collect();
        if problems.is_empty() {
            return Ok(());
        }
        let remedy = "import the layers again with those settings. Or edit the imported file, and take them out of its gis.needs";
        let is_imported = !(self.nodes.is_empty() && self.links.is_empty());
        problems.extend(is_imported.then(|| Problem::at(file, remedy)));
        Err(Error::Input(problems))
    }
}
