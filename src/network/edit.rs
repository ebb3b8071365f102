//! Additions that the program makes to a network, under ids that nothing has yet.

use super::{Component, Link, LinkId, Network, Node, NodeId};

/// `wanted`, or that with the first number that makes it free.
pub(crate) fn unused_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2u64..).map(|number| format!("{wanted}-{number}"));
    std::iter::once(wanted.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

impl Network {
    /// Adds a junction with no demand, where another node stands.
    pub(crate) fn add_junction_at(&mut self, place: NodeId, name: &str) -> NodeId {
        let id = unused_name(name, |id| self.node(id).is_some());
        let node = Node { position: self[place].position, ..Node::junction(&id, self[place].elevation, 0.0) };
        self.insert_node(node).expect("the id is unused")
    }

    pub(crate) fn add_link_named(
        &mut self,
        name: &str,
        from: NodeId,
        to: NodeId,
        component: impl Into<Component>,
    ) -> LinkId {
        let id = unused_name(name, |id| self.link(id).is_some());
        self.insert_link(Link::new(&id, from, to, component.into())).expect("the id is unused")
    }
}
