//! Changes to a network's diameters, demands, settings and statuses, and what they do to a run.
//!
//! The changes are a list that is always applied to the network as it was read, so dropping the last one undoes it.

mod figures;
mod operation;
mod property;

use serde::{Deserialize, Serialize};

pub use figures::Figure;
use leat_core::network::{LinkId, Network, NodeId, Subject};
use leat_core::physics::Water;
use leat_core::wording::{UnitSystem, Units};
use leat_core::{Error, Result};
use leat_io::Document;
use leat_report::playback::Elements;
pub use property::Property;
use property::Value;

/// The place that a fault in the change at this position of the list has.
pub fn place_of_edit(position: usize) -> String {
    format!("change {}", position + 1)
}

/// A change, as it was typed.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
pub struct Edit {
    pub of: Elements,
    pub id: String,
    pub property: Property,
    /// A word, or a number that may have a unit.
    pub value: String,
    /// The unit of a number that has none of its own.
    #[serde(default)]
    pub unit: String,
}

/// A property that can be changed, in the reader's units.
#[derive(Debug, Serialize)]
pub struct Field {
    property: Property,
    label: &'static str,
    value: String,
    unit: &'static str,
    /// The words that it can be, if it is no number.
    choices: &'static [&'static str],
    /// What else decides the result.
    note: Option<String>,
}

/// A property that differs from the network as it was read.
#[derive(Debug, Serialize)]
pub struct Change {
    of: Elements,
    index: usize,
    element: String,
    property: Property,
    label: &'static str,
    before: String,
    after: String,
    unit: &'static str,
}

/// A node or a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Element {
    Node(NodeId),
    Link(LinkId),
}

impl Element {
    fn named(network: &Network, of: Elements, id: &str) -> Option<Self> {
        match of {
            Elements::Nodes => network.node(id).map(Self::Node),
            Elements::Links => network.link(id).map(Self::Link),
        }
    }

    fn subject(self) -> Subject {
        match self {
            Self::Node(node) => Subject::Node(node),
            Self::Link(link) => Subject::Link(link),
        }
    }

    fn index(self) -> usize {
        match self {
            Self::Node(node) => node.index(),
            Self::Link(link) => link.index(),
        }
    }
}

fn units_of(network: &Network, system: UnitSystem) -> Units {
    Units { system, specific_weight: Water::new(&network.fluid).specific_weight() }
}

/// A copy of a network with the changes made, and with warnings of those that look like slips or may be undone.
///
/// # Errors
/// At the first change that makes no sense, with its [place](place_of_edit).
pub fn edited(original: &Document, edits: &[Edit]) -> Result<Document> {
    let mut document = original.clone();
    let (mut commanded, mut set_aside) = (Vec::new(), Vec::new());
    for (position, edit) in edits.iter().enumerate() {
        let at_fault = |message| Error::at(place_of_edit(position), message);
        let element = Element::named(&document.network, edit.of, &edit.id)
            .ok_or_else(|| at_fault(format!("the network has no such element as \"{}\"", edit.id)))?;
        let value = edit.property.read(&document.network, element, &edit.value, &edit.unit).map_err(at_fault)?;
        edit.property.set(&mut document.network, element, value);
        document.network.validate_part(element.subject()).map_err(|error| at_fault(error.to_string()))?;
        match (element, edit.property) {
            (Element::Link(link), Property::Setting | Property::Status) if !commanded.contains(&link) => {
                commanded.push(link);
            }
            (Element::Link(link), Property::Controls) => {
                set_aside.retain(|&other| other != link);
                set_aside.extend((value == Value::Word(operation::SET_ASIDE)).then_some(link));
            }
            _ => {}
        }
    }
    set_aside.into_iter().try_for_each(|link| operation::set_aside(&mut document, link))?;
    document.network.validate()?;

    let (network, old_slips) = (&document.network, original.network.slips());
    document.warnings.retain(|warning| !old_slips.contains(warning));
    document.warnings.extend(network.slips());
    document.warnings.extend(commanded.into_iter().filter_map(|link| operation::may_overrule(network, link)));
    Ok(document)
}

/// A network as it was read, and as some edits left it.
#[derive(Debug, Clone, Copy)]
pub struct Versions<'a> {
    pub original: &'a Network,
    pub edited: &'a Network,
}

impl Versions<'_> {
    /// What can be changed at the element with this id.
    pub fn fields(self, of: Elements, id: &str, system: UnitSystem) -> Vec<Field> {
        let units = units_of(self.edited, system);
        let field = |element, property: Property| {
            let form = property.form(self.original, element)?;
            Some(Field {
                value: form.show(property.get(self.edited, element), units),
                unit: form.unit(units),
                note: property.note(self.edited, element),
                label: form.label,
                choices: form.choices,
                property,
            })
        };
        let element = Element::named(self.edited, of, id);
        Property::ALL.into_iter().filter_map(|property| field(element?, property)).collect()
    }

    /// All that differs at the elements that were edited, in the order of their first edits.
    pub fn changes(self, edits: &[Edit], system: UnitSystem) -> Vec<Change> {
        let units = units_of(self.edited, system);
        let (mut seen, mut changes) = (Vec::new(), Vec::new());
        for edit in edits {
            let element = Element::named(self.edited, edit.of, &edit.id).filter(|element| !seen.contains(element));
            let Some(element) = element else { continue };
            seen.push(element);
            changes.extend(Property::ALL.into_iter().filter_map(|property| {
                let form = property.form(self.original, element)?;
                let [before, after] =
                    [self.original, self.edited].map(|it| form.show(property.get(it, element), units));
                (before != after).then(|| Change {
                    of: edit.of,
                    index: element.index(),
                    element: self.edited.name_of(element.subject()),
                    label: form.label,
                    unit: form.unit(units),
                    property,
                    before,
                    after,
                })
            }));
        }
        changes
    }
}
