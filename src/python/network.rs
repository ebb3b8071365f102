//! A network with all else that its file said, read and edited through the entries of the native format.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::failure::Result;
use crate::warnings::Warnings;
use crate::{job, layers};
use leat_core::network::{self, LinkId, NodeId, Subject};
use leat_core::wording::did_you_mean;
use leat_core::{Code, Error};
use leat_io::native::edit::{self, Part};
use leat_io::{Context, Document};

/// Its lock is never held while the GIL is released, so threads may share it.
#[pyclass(frozen, module = "leat._native")]
pub(crate) struct Network(Mutex<Draft>);

#[derive(Clone)]
struct Draft {
    /// Shared with copies and with running jobs, until it is edited.
    document: Arc<Document>,
    /// Whether the warnings of likely slips have been taken out, to be found afresh when the document is next used.
    is_edited: bool,
}

pub(crate) fn parse_json(text: &str) -> leat_core::Result<Value> {
    serde_json::from_str(text).map_err(|error| Error::input(format!("a value cannot be read: {error}")))
}

pub(crate) fn in_encoding<'a>(context: Context<'a>, encoding: Option<&str>) -> leat_core::Result<Context<'a>> {
    encoding.map_or(Ok(context), |name| context.with_encoding(name))
}

fn unknown<'a>(id: &str, kind: &str, ids: impl Iterator<Item = &'a str>) -> Error {
    Error::input(format!("\"{id}\" is not a {kind}.{}", did_you_mean(id, ids)))
}

pub(crate) fn find_node(network: &network::Network, id: &str) -> leat_core::Result<NodeId> {
    network.node(id).ok_or_else(|| unknown(id, "node", network.nodes().map(|(_, id)| id)))
}

pub(crate) fn find_link(network: &network::Network, id: &str) -> leat_core::Result<LinkId> {
    network.link(id).ok_or_else(|| unknown(id, "link", network.links().map(|(_, id)| id)))
}

/// The ids of the nodes, links, patterns or rules. A control has none, and goes by its position.
fn ids_of(network: &network::Network, kind: &str) -> Vec<String> {
    match kind {
        "node" => network.nodes().map(|(_, id)| id.into()).collect(),
        "link" => network.links().map(|(_, id)| id.into()).collect(),
        "pattern" => network.patterns().map(|(_, id)| id.into()).collect(),
        "rule" => network.rules().iter().map(|rule| rule.id.to_string()).collect(),
        "control" => (0..network.controls().len()).map(|position| position.to_string()).collect(),
        _ => Vec::new(),
    }
}

fn subject_at(kind: &str, position: usize) -> Subject {
    match kind {
        "node" => Subject::Node(NodeId::at(position)),
        "link" => Subject::Link(LinkId::at(position)),
        "pattern" => Subject::Pattern(position),
        "rule" => Subject::Rule(position),
        _ => Subject::Control(position),
    }
}

fn subject(network: &network::Network, kind: &str, id: &str) -> leat_core::Result<Subject> {
    let position = match kind {
        "node" => find_node(network, id)?.index(),
        "link" => find_link(network, id)?.index(),
        _ => {
            let ids = ids_of(network, kind);
            ids.iter().position(|other| other == id).ok_or_else(|| unknown(id, kind, ids.iter().map(String::as_str)))?
        }
    };
    Ok(subject_at(kind, position))
}

fn part<'a>(network: &network::Network, kind: &str, id: &'a str) -> leat_core::Result<Part<'a>> {
    if kind == "section" { Ok(Part::Section(id)) } else { subject(network, kind, id).map(Part::Element) }
}

impl From<Document> for Network {
    fn from(document: Document) -> Self {
        Self(Mutex::new(Draft { document: Arc::new(document), is_edited: false }))
    }
}

impl Network {
    fn draft(&self) -> MutexGuard<'_, Draft> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The document, with warnings that are true of it as it now is.
    pub fn document(&self) -> Arc<Document> {
        let mut draft = self.draft();
        if std::mem::take(&mut draft.is_edited) {
            let document = Arc::make_mut(&mut draft.document);
            document.warnings.extend(document.network.slips());
        }
        Arc::clone(&draft.document)
    }

    /// The document, for a reader of anything but its warnings.
    fn read(&self) -> Arc<Document> {
        Arc::clone(&self.draft().document)
    }

    pub fn edit<T>(&self, change: impl FnOnce(&mut Document) -> T) -> T {
        let mut draft = self.draft();
        let was_edited = std::mem::replace(&mut draft.is_edited, true);
        let document = Arc::make_mut(&mut draft.document);
        if !was_edited {
            let outdated = document.network.slips();
            document.warnings.retain(|warning| !outdated.contains(warning));
        }
        change(document)
    }
}

#[pymethods]
impl Network {
    #[new]
    fn new() -> Self {
        Document::from(network::Network::new()).into()
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, encoding: Option<String>) -> Result<Self> {
        job::run(py, move |context| Ok(in_encoding(context, encoding.as_deref())?.load(path)?.into()))
    }

    #[staticmethod]
    fn parse(py: Python<'_>, name: String, text: String) -> Result<Self> {
        job::run(py, move |_| Ok(Document::parse(&name, &text)?.into()))
    }

    fn copy(&self) -> Self {
        Self(Mutex::new(self.draft().clone()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> Result<Warnings> {
        let document = self.read();
        job::run(py, move |_| document.save(path).map(Warnings))
    }

    /// Writes an `.inp` file for WNTR. Returns the flow units of the network's own file, and what had to be changed.
    fn save_for_wntr(&self, py: Python<'_>, path: PathBuf) -> Result<(Option<&'static str>, Warnings)> {
        let document = self.read();
        job::run(py, move |_| {
            let (narrowed, flow_units, mut warnings) = document.for_wntr();
            warnings.extend(narrowed.save(path)?.into_iter().filter(|warning| !warning.is(Code::EpanetFault)));
            Ok((flow_units, Warnings(warnings)))
        })
    }

    /// The text of its native file.
    fn to_json(&self, py: Python<'_>) -> Result<String> {
        let document = self.read();
        job::run(py, move |_| document.to_json())
    }

    /// Puts the nodes and the links in this order, which a file does not keep between their kinds.
    fn reorder(&self, nodes: Vec<String>, links: Vec<String>) -> Result<()> {
        Ok(self.edit(|document| document.network.reorder(&nodes, &links))?)
    }

    fn warnings(&self) -> Warnings {
        Warnings(self.document().warnings.clone())
    }

    /// Fails with every fault, or returns its warnings and those of the nodes that water cannot reach.
    fn check(&self, py: Python<'_>) -> Result<Warnings> {
        let document = self.document();
        job::run(py, move |_| {
            document.network.validate()?;
            Ok(Warnings(document.warnings.iter().cloned().chain(document.network.unreachable()).collect()))
        })
    }

    #[getter]
    fn name(&self) -> String {
        self.read().name.clone()
    }

    #[getter]
    fn title(&self) -> String {
        self.read().network.title().into()
    }

    #[setter]
    fn set_title(&self, title: &str) {
        self.edit(|document| document.network.set_title(title));
    }

    #[getter]
    fn crs(&self) -> Option<String> {
        self.read().network.crs().map(Into::into)
    }

    #[setter]
    fn set_crs(&self, name: Option<&str>) -> Result<()> {
        match name {
            Some(_) => self.edit(|document| document.set_crs(name))?,
            None => self.edit(|document| document.network.set_crs(None)),
        }
        Ok(())
    }

    /// The JSON of `[nodes, links]`, each a list of GeoJSON features in the network's own coordinates.
    fn features(&self, py: Python<'_>) -> Result<String> {
        let document = self.read();
        job::run(py, move |_| Ok(layers::features(&document.network)))
    }

    fn needs(&self) -> Vec<String> {
        self.read().origin.needs.iter().map(|need| need.message.clone()).collect()
    }

    fn clear_needs(&self) {
        self.edit(|document| {
            document.origin.needs.clear();
            document.warnings.retain(|warning| !warning.is(Code::Incomplete));
        });
    }

    fn ids(&self, kind: &str) -> Vec<String> {
        ids_of(&self.read().network, kind)
    }

    /// The keys that an entry of a list or a section may have.
    #[staticmethod]
    fn keys(list: &str) -> Vec<String> {
        edit::keys(list)
    }

    /// The JSON of `[list, entry]`.
    fn entry(&self, kind: &str, id: &str) -> Result<String> {
        let network = &self.read().network;
        Ok(json!(edit::entry(network, part(network, kind, id)?)?).to_string())
    }

    /// The JSON of a list of `[list, entry]`, for every element of a kind.
    fn entries(&self, py: Python<'_>, kind: String) -> Result<String> {
        let document = self.read();
        job::run(py, move |context| {
            let entry = |position| {
                context.monitor.check()?;
                Ok(json!(edit::entry(&document.network, Part::Element(subject_at(&kind, position)))?).to_string())
            };
            let entries = (0..ids_of(&document.network, &kind).len()).map(entry);
            Ok(format!("[{}]", entries.collect::<leat_core::Result<Vec<_>>>()?.join(",")))
        })
    }

    fn add(&self, list: &str, entry: &str) -> Result<()> {
        let entry = parse_json(entry)?;
        Ok(self.edit(|document| edit::add(&mut document.network, list, entry))?)
    }

    fn change(&self, kind: &str, id: &str, changes: &str) -> Result<()> {
        let changes = parse_json(changes)?.as_object().cloned().unwrap_or_default();
        let part = part(&self.read().network, kind, id)?;
        Ok(self.edit(|document| edit::change(document, part, changes))?)
    }

    fn remove(&self, kind: &str, id: &str) -> Result<()> {
        let subject = subject(&self.read().network, kind, id)?;
        Ok(self.edit(|document| edit::remove(document, subject))?)
    }
}
