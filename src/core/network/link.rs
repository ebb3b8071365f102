//! Links: components placed between two nodes.

use compact_str::CompactString;

use super::{Component, NodeId, Remark};
use crate::{Error, Result};

/// Whether a link passes water.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It passes water by its own loss law. A pump is running; a valve is wide open.
    Open,
    /// It is holding its setting.
    Active,
    /// It passes no water.
    Closed,
}

impl Status {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Active => "active",
            Self::Closed => "closed",
        }
    }
}

/// A component placed between two nodes. Flow from its start to its end is positive.
#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    #[doc(hidden)]
    pub id: CompactString,
    #[doc(hidden)]
    pub from: NodeId,
    #[doc(hidden)]
    pub to: NodeId,
    #[doc(hidden)]
    pub component: Component,
    /// The status at the start. A valve that is not `Active` ignores its setting.
    #[doc(hidden)]
    pub status: Status,
    #[doc(hidden)]
    pub description: Option<Remark>,
    /// The bends in its line on the map, as `[x, y]` from its start to its end.
    pub vertices: Vec<[f64; 2]>,
}

impl Link {
    #[doc(hidden)]
    pub fn new(id: &str, from: NodeId, to: NodeId, component: Component) -> Self {
        let status = component.usual_status();
        Self { id: id.into(), from, to, component, status, description: None, vertices: Vec::new() }
    }

    /// The id, which no other link of its network has.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Changes the id.
    pub fn set_id(&mut self, id: &str) {
        self.id = id.into();
    }

    /// Its start and its end.
    pub fn ends(&self) -> [NodeId; 2] {
        [self.from, self.to]
    }

    /// Joins it to other nodes.
    pub fn set_ends(&mut self, from: NodeId, to: NodeId) {
        (self.from, self.to) = (from, to);
    }

    /// Joins its start (0) or its end (1) to another node.
    #[doc(hidden)]
    pub fn move_end(&mut self, end: usize, node: NodeId) {
        *[&mut self.from, &mut self.to][end] = node;
    }

    /// The pipe, pump, valve or other component.
    pub fn component(&self) -> &Component {
        &self.component
    }

    /// Replaces the component. The link takes the status that a new link with that component has.
    pub fn set_component(&mut self, component: impl Into<Component>) {
        self.component = component.into();
        self.status = self.component.usual_status();
    }

    /// The status at the start of a simulation. A new link is `Active` if it regulates to a setting, and `Open`
    /// otherwise. A valve that is not `Active` ignores its setting.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Sets the status at the start of a simulation. For a pipe, a pump or any other link that does not regulate,
    /// `Active` means `Open`.
    pub fn set_status(&mut self, status: Status) {
        self.status = if status == Status::Active { self.component.usual_status() } else { status };
    }

    /// Changes the component's [setting](Component::setting). The status stays as it is.
    ///
    /// # Errors
    /// If the component has no setting.
    pub fn set_setting(&mut self, setting: f64) -> Result<()> {
        if self.component.setting().is_none() {
            return Err(self.lacks("setting"));
        }
        self.component.set_setting(setting);
        Ok(())
    }

    /// The free text that describes it.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// Sets or removes the description.
    pub fn set_description(&mut self, description: Option<&str>) {
        self.description = description.map(Into::into);
    }

    /// Its kind and id, as messages name it: `pipe P7`.
    #[doc(hidden)]
    pub fn label(&self) -> String {
        format!("{} {}", self.component.noun(), self.id)
    }

    /// The error for a change to a property that it does not have.
    pub(crate) fn lacks(&self, property: &str) -> Error {
        Error::input(format!("{} has no {property}", self.label()))
    }
}
