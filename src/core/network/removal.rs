//! Removing and reordering nodes, links and patterns, and renumbering the handles that refer to them.

use super::control::HandleMut;
use super::{Analysis, Link, LinkId, Network, Node, NodeId, NodeKind, PatternId, Subject};
use crate::wording::list;
use crate::{Error, Result};

/// Calls its argument with each reference to one kind of element: the part that holds it, and the element's position.
type Visit = fn(&mut Network, &mut dyn FnMut(Subject, &mut u32));

/// The new position of each of `count` elements, if `order` gives each old position once.
fn new_positions(count: usize, order: impl Iterator<Item = Option<usize>>) -> Option<Vec<u32>> {
    let mut positions = vec![None; count];
    for (new, old) in (0..).zip(order) {
        if positions[old?].replace(new).is_some() {
            return None;
        }
    }
    positions.into_iter().collect()
}

fn permute<T>(items: &mut Vec<T>, new_positions: &[u32]) {
    let mut placed: Vec<_> = new_positions.iter().zip(items.drain(..)).collect();
    placed.sort_by_key(|&(position, _)| position);
    items.extend(placed.into_iter().map(|(_, item)| item));
}

/// Removal. Each element after the removed one moves down a place, so look its handle up again by its id.
/// The network's own references are renumbered. A removal takes time in proportion to the size of the network.
impl Network {
    /// Removes a node, and returns it. The handles of later nodes change.
    ///
    /// # Errors
    /// If the network has no such node, or a link, a control, a rule or a trace refers to it.
    pub fn remove_node(&mut self, node: NodeId) -> Result<Node> {
        self.close_gap(&self.get_node(node)?.label(), node.0, Self::visit_node_references)?;
        let removed = self.nodes.remove(node.index());
        self.index_nodes();
        Ok(removed)
    }

    /// Removes a link, and returns it. The handles of later links change.
    ///
    /// # Errors
    /// If the network has no such link, or a control or a rule refers to it.
    pub fn remove_link(&mut self, link: LinkId) -> Result<Link> {
        self.close_gap(&self.get_link(link)?.label(), link.0, Self::visit_link_references)?;
        let removed = self.links.remove(link.index());
        self.index_links();
        Ok(removed)
    }

    /// Removes a pattern, and returns its multipliers. The handles of later patterns change.
    ///
    /// # Errors
    /// If the network has no such pattern, or anything follows it.
    pub fn remove_pattern(&mut self, pattern: PatternId) -> Result<Vec<f64>> {
        self.close_gap(&format!("pattern {}", self.pattern_id(pattern)?), pattern.0, Self::visit_pattern_references)?;
        Ok(self.patterns.remove(pattern.index()).multipliers)
    }

    /// Puts the nodes and the links in the order of these ids. Every handle changes.
    #[doc(hidden)]
    pub fn reorder(&mut self, nodes: &[impl AsRef<str>], links: &[impl AsRef<str>]) -> Result<()> {
        let of_nodes = new_positions(self.nodes.len(), nodes.iter().map(|id| Some(self.node(id.as_ref())?.index())));
        let of_links = new_positions(self.links.len(), links.iter().map(|id| Some(self.link(id.as_ref())?.index())));
        let (Some(of_nodes), Some(of_links)) = (of_nodes, of_links) else {
            return Err(Error::input("a new order must name each node and each link once"));
        };
        self.visit_node_references(&mut |_, reference| *reference = of_nodes[*reference as usize]);
        self.visit_link_references(&mut |_, reference| *reference = of_links[*reference as usize]);
        permute(&mut self.nodes, &of_nodes);
        permute(&mut self.links, &of_links);
        self.index_nodes();
        self.index_links();
        Ok(())
    }

    /// Renumbers the references to the elements after `position`, unless something refers to the element there.
    fn close_gap(&mut self, label: &str, position: u32, visit: Visit) -> Result<()> {
        let mut users = Vec::new();
        visit(self, &mut |user, reference| {
            if *reference == position && users.last() != Some(&user) {
                users.push(user);
            }
        });
        if !users.is_empty() {
            let names: Vec<String> = users.into_iter().map(|user| self.name_of(user)).collect();
            return Err(Error::input(format!("{label} cannot be removed, since it is used by {}", list(&names))));
        }
        visit(self, &mut |_, reference| {
            if *reference > position {
                *reference -= 1;
            }
        });
        Ok(())
    }

    /// Every place where a control or a rule refers to a node or a link.
    fn control_handles(&mut self) -> impl Iterator<Item = (Subject, HandleMut<'_>)> {
        let in_controls = (self.controls.iter_mut().enumerate())
            .flat_map(|(index, control)| control.handles_mut().map(move |handle| (Subject::Control(index), handle)));
        let in_rules = (self.rules.iter_mut().enumerate())
            .flat_map(|(index, rule)| rule.handles_mut().map(move |handle| (Subject::Rule(index), handle)));
        in_controls.chain(in_rules)
    }

    fn visit_node_references(&mut self, visit: &mut dyn FnMut(Subject, &mut u32)) {
        if let Some(Analysis::Trace(node)) = &mut self.quality.analysis {
            visit(Subject::Whole, &mut node.0);
        }
        for (index, link) in self.links.iter_mut().enumerate() {
            for end in [&mut link.from, &mut link.to] {
                visit(Subject::Link(LinkId::at(index)), &mut end.0);
            }
        }
        for (user, handle) in self.control_handles() {
            if let HandleMut::Node(node) = handle {
                visit(user, &mut node.0);
            }
        }
    }

    fn visit_link_references(&mut self, visit: &mut dyn FnMut(Subject, &mut u32)) {
        for (user, handle) in self.control_handles() {
            if let HandleMut::Link(link) = handle {
                visit(user, &mut link.0);
            }
        }
    }

    fn visit_pattern_references(&mut self, visit: &mut dyn FnMut(Subject, &mut u32)) {
        if let Some(pattern) = &mut self.energy.price_pattern {
            visit(Subject::Whole, &mut pattern.0);
        }
        for (index, node) in self.nodes.iter_mut().enumerate() {
            let user = Subject::Node(NodeId::at(index));
            if let Some(pattern) = node.quality_source.as_mut().and_then(|source| source.pattern.as_mut()) {
                visit(user, &mut pattern.0);
            }
            match &mut node.kind {
                NodeKind::Junction(junction) => {
                    for pattern in junction.demands.iter_mut().filter_map(|demand| demand.pattern.as_mut()) {
                        visit(user, &mut pattern.0);
                    }
                }
                NodeKind::Boundary { pattern: Some(pattern), .. } => visit(user, &mut pattern.0),
                NodeKind::Boundary { pattern: None, .. } | NodeKind::Tank(_) | NodeKind::BreakPressureTank { .. } => {}
            }
        }
        for (index, link) in self.links.iter_mut().enumerate() {
            for pattern in link.component.patterns_mut().into_iter().flatten() {
                visit(Subject::Link(LinkId::at(index)), &mut pattern.0);
            }
        }
    }
}
