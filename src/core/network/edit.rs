//! Additions that the program makes to a network, under ids that nothing has yet.

use super::{Component, Link, LinkId, Network, Node, NodeId, Pattern, PatternId};

/// `wanted`, or that with a number that makes it free: the next, if those taken run from 2 without a gap.
pub fn unused_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let name = |number: u64| if number == 1 { wanted.to_owned() } else { format!("{wanted}-{number}") };
    // Counting up by one would take minutes where thousands of ids are cut to the same stem.
    let (mut taken, mut free) = (0, 1);
    while is_taken(&name(free)) {
        (taken, free) = (free, 2 * free);
    }
    while free - taken > 1 {
        let middle = taken.midpoint(free);
        *(if is_taken(&name(middle)) { &mut taken } else { &mut free }) = middle;
    }
    name(free)
}

impl Network {
    /// Adds a pattern under the first unused form of `name`.
    #[doc(hidden)]
    pub fn add_pattern_named(&mut self, name: &str, multipliers: Vec<f64>) -> PatternId {
        let id = unused_name(name, |id| self.patterns.iter().any(|pattern| pattern.id == id)).into();
        self.patterns.push(Pattern { id, multipliers });
        PatternId::at(self.patterns.len() - 1)
    }

    /// Adds a junction with no demand, where another node stands.
    #[doc(hidden)]
    pub fn add_junction_at(&mut self, place: NodeId, name: &str) -> NodeId {
        let id = unused_name(name, |id| self.node(id).is_some());
        let node = Node { position: self[place].position, ..Node::junction(&id, self[place].elevation, 0.0) };
        self.insert_node(node).expect("the id is unused")
    }

    #[doc(hidden)]
    pub fn add_link_named(&mut self, name: &str, from: NodeId, to: NodeId, component: impl Into<Component>) -> LinkId {
        let id = unused_name(name, |id| self.link(id).is_some());
        self.insert_link(Link::new(&id, from, to, component.into())).expect("the id is unused")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_numbered_in_turn() {
        let mut names: Vec<String> = Vec::new();
        for _ in 0..6 {
            names.push(unused_name("P", |name| names.iter().any(|other| other == name)));
        }
        assert_eq!(names, ["P", "P-2", "P-3", "P-4", "P-5", "P-6"]);
    }
}
