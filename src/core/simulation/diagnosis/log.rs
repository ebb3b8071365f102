//! Keeps one warning for a condition, however many times it holds.

use hashbrown::HashMap;

use crate::network::{Link, LinkId, Network, NodeId};
use crate::wording::{Text, text};
use crate::{Code, Warning};

#[derive(Debug, Clone, Default)]
pub(in crate::simulation) struct Log {
    /// Each with the severity at which it was worded.
    entries: Vec<(Warning, f64)>,
    places: HashMap<(Code, usize), usize>,
}

impl Log {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.places.clear();
    }

    /// Records that the condition `code` holds for `subject`. It is worded again when more severe.
    pub fn note(&mut self, code: Code, subject: usize, time: u64, severity: f64, word: impl FnOnce() -> Warning) {
        let Some(&place) = self.places.get(&(code, subject)) else {
            self.places.insert((code, subject), self.entries.len());
            return self.entries.push((word().during(time, time), severity));
        };
        let (warning, worst) = &mut self.entries[place];
        if severity > *worst * 1.001 {
            (*warning, *worst) = (word().during(warning.first_time_s.unwrap_or(time), time), severity);
        }
        warning.last_time_s = Some(time);
    }

    /// Records a condition of one link. `predicate` follows the link's name.
    pub fn link(&mut self, code: Code, link: &Link, id: LinkId, time: u64, predicate: impl FnOnce() -> Text) {
        self.note(code, id.index(), time, 0.0, || {
            Warning::new(code, text!("{} {}", link.label(), predicate())).naming([link.id.as_str()])
        });
    }

    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.entries.iter().map(|(warning, _)| warning.clone())
    }
}

/// The nodes at which one condition has held at any time.
#[derive(Debug, Clone, Default)]
pub(super) struct NodeSet {
    members: Vec<bool>,
    /// The first and the last time.
    times: Option<[u64; 2]>,
}

impl NodeSet {
    pub fn add(&mut self, node: NodeId, time: u64) {
        if self.members.len() <= node.index() {
            self.members.resize(node.index() + 1, false);
        }
        self.members[node.index()] = true;
        self.times.get_or_insert([time; 2])[1] = time;
    }

    /// `word` is given the list of their ids.
    pub fn warning(&self, network: &Network, code: Code, word: impl FnOnce(&[&str]) -> Text) -> Option<Warning> {
        let [first, last] = self.times?;
        let members = network.nodes().zip(&self.members).filter(|(_, is_member)| **is_member);
        let ids: Vec<&str> = members.map(|((_, id), _)| id).collect();
        Some(Warning::new(code, word(&ids)).naming(ids).during(first, last))
    }
}
