//! Keeps the ids of the layers, and makes up others that clash with none of them.

use compact_str::{CompactString, format_compact};
use hashbrown::{HashMap, HashSet};

pub(super) struct Names<'s> {
    /// Every id in the layers, and whether it has been claimed.
    reserved: HashMap<&'s str, bool>,
    made_up: HashSet<CompactString>,
    /// The last number that was put after each stem.
    numbers: HashMap<String, usize>,
}

impl<'s> Names<'s> {
    pub fn reserving(ids: impl Iterator<Item = &'s str>) -> Self {
        Self { reserved: ids.map(|id| (id, false)).collect(), made_up: HashSet::new(), numbers: HashMap::new() }
    }

    /// Whether this is the first claim on an id of the layers.
    pub fn claim(&mut self, id: &str) -> bool {
        self.reserved.get_mut(id).is_some_and(|is_claimed| !std::mem::replace(is_claimed, true))
    }

    /// `wanted` if nothing has had it, or else that with a number.
    pub fn like(&mut self, wanted: &str) -> CompactString {
        match self.is_free(wanted) {
            true => wanted.into(),
            false => self.numbered(&format!("{wanted}_"), 2),
        }
    }

    pub fn numbered(&mut self, stem: &str, first: usize) -> CompactString {
        loop {
            let number = self.numbers.entry_ref(stem).and_modify(|number| *number += 1).or_insert(first);
            let id = format_compact!("{stem}{number}");
            if self.is_free(&id) {
                return id;
            }
        }
    }

    fn is_free(&mut self, id: &str) -> bool {
        !self.reserved.contains_key(id) && self.made_up.insert(id.into())
    }
}
