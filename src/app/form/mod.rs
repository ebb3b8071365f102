//! The form of a study, made from its JSON schema: the files first, then the few settings that matter, then the rest.

mod field;
mod log;
mod quantity;
mod values;

use serde::Serialize;
use serde_json::{Value, json};

use self::field::{Field, Kind, label_of};
use leat_core::Result;
use leat_core::network::Network;
use leat_io::Context;
use leat_studies::registry::{FileKind, Request, StudyEntry};

/// These keys only say what kind of file it is.
const HEADING_KEYS: [&str; 4] = ["$schema", "format", "version", "use_network_settings"];
/// A browser is slow to offer a longer list.
const MOST_IDS: usize = 1000;

#[derive(Serialize)]
pub(crate) struct Form {
    /// The settings that name a file.
    files: Vec<Placed>,
    sections: Vec<Section>,
    /// What the files give, as it would be typed.
    values: Value,
    /// Those that a field may suggest.
    ids: Vec<String>,
}

#[derive(Serialize)]
struct Section {
    title: &'static str,
    is_folded: bool,
    fields: Vec<Placed>,
}

/// A field, with the keys that lead to it from the top of the settings.
#[derive(Serialize)]
struct Placed {
    path: Vec<String>,
    #[serde(flatten)]
    field: Field,
}

/// The settings of a study, and the options that say how its files are read.
pub(crate) struct Schema {
    root: Kind,
    values: Value,
}

impl Schema {
    pub fn of(study: &StudyEntry, request: &Request, context: &Context<'_>) -> Result<Self> {
        let mut described = (study.describe)(request, context)?;
        for key in options(study, request) {
            described.schema["properties"][key] = match key {
                "duration" => {
                    json!({"$ref": "#/$defs/Time", "description": "How long to simulate. Default: the file's."})
                }
                "crs" => {
                    json!({"type": "string", "description": "For GIS downloads, such as EPSG:27700. Default: the file's."})
                }
                _ => {
                    json!({"type": "string", "description": "Of text that is not Unicode, such as windows-1251. Default: detected."})
                }
            };
        }
        Ok(Self { root: Kind::of_schema(&described.schema), values: described.values })
    }

    /// Turns what was typed into changes to the settings.
    pub fn read(&self, typed: &Value) -> Result<Value> {
        values::read(&self.root, typed, &self.values)
    }
}

/// The keys of a form that are no settings of its study.
pub(crate) fn options(study: &StudyEntry, request: &Request) -> Vec<&'static str> {
    let of_network = study.command.network_options.iter().filter(|_| request.document.is_some());
    of_network.copied().chain(["encoding"]).collect()
}

impl Form {
    pub fn of(study: &StudyEntry, request: &Request, context: &Context<'_>) -> Result<Self> {
        let Schema { mut root, mut values } = Schema::of(study, request, context)?;
        values::spell(&root, &mut values);
        for key in HEADING_KEYS {
            root.take(key);
        }
        let files = study.file_keys.iter().filter_map(|&(key, kind)| {
            let (label, is_list) = (label_of_file(key, kind), kind == FileKind::Terrain);
            let placed = root.take(key)?;
            Some(Placed {
                field: Field { label, help: String::new(), kind: Kind::File { kind, is_list }, ..placed.field },
                ..placed
            })
        });
        let files = files.collect();

        let mut sections = log::sections(&mut root, &values, request, context)?;
        let main = study.main_keys.iter().filter_map(|&(key, label, help)| Some(root.take(key)?.worded(label, help)));
        sections.push(Section { title: "Main settings", is_folded: false, fields: main.collect() });
        let options = options(study, request).into_iter().filter_map(|key| root.take(key)).collect();
        sections.extend(folded(root, study));
        sections.push(Section { title: "Reading the files", is_folded: true, fields: options });
        sections.retain(|section| !section.fields.is_empty());
        let ids = request.document.as_ref().map(|document| likely_ids(&document.network)).unwrap_or_default();
        Ok(Self { files, sections, values, ids })
    }
}

impl Placed {
    fn worded(mut self, label: &str, help: &str) -> Self {
        (self.field.label, self.field.help) = (label.into(), help.into());
        self
    }
}

fn label_of_file(key: &str, kind: FileKind) -> String {
    match kind {
        FileKind::Prices => "Price list".into(),
        FileKind::Machines => "Catalogue of machines".into(),
        _ => label_of(key.rsplit('.').next().unwrap_or(key)),
    }
}

/// The fields that are left, under the study's headings.
fn folded(root: Kind, study: &StudyEntry) -> Vec<Section> {
    let Kind::Group { fields } = root else { return Vec::new() };
    let section = |title| Section { title, is_folded: true, fields: Vec::new() };
    let (mut sections, mut current) = (Vec::new(), section("Other settings"));
    for field in fields {
        if let Some(&(_, title)) = study.sections.iter().find(|(first, _)| *first == field.key) {
            sections.push(std::mem::replace(&mut current, section(title)));
        }
        current.fields.push(Placed { path: vec![field.key.clone()], field });
    }
    sections.push(current);
    sections
}

/// Valves, pumps and tanks come first, since most settings that take an id are about them.
fn likely_ids(network: &Network) -> Vec<String> {
    let links = network.links().map(|(link, id)| (network[link].component.as_conduit().is_some(), id));
    let nodes = network.nodes().map(|(node, id)| (network[node].as_junction().is_some(), id));
    let mut ids: Vec<(bool, &str)> = links.chain(nodes).collect();
    ids.sort_by_key(|&(is_ordinary, _)| is_ordinary);
    ids.into_iter().take(MOST_IDS).map(|(_, id)| id.into()).collect()
}
