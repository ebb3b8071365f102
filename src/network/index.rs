//! Finds an element by its id without keeping a second copy of the id.

use std::hash::BuildHasher;

use hashbrown::hash_table::{Entry, HashTable};

#[derive(Debug, Clone, Default)]
pub(super) struct NameIndex {
    /// Positions, each with its hash so that growing the table reads no names.
    table: HashTable<(u32, u32)>,
    hasher: hashbrown::DefaultHashBuilder,
}

/// The table takes its bucket from the low bits and its tag from the high ones.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl NameIndex {
    pub fn reserve(&mut self, additional: usize) {
        self.table.reserve(additional, |&(_, hash)| widen(hash));
    }

    pub fn find<'a>(&self, name: &str, name_at: impl Fn(usize) -> &'a str) -> Option<usize> {
        let hash = self.hasher.hash_one(name) as u32;
        self.table
            .find(widen(hash), |&(index, other)| other == hash && name_at(index as usize) == name)
            .map(|&(index, _)| index as usize)
    }

    /// Records a name's position, or returns the position that it already has.
    pub fn insert<'a>(&mut self, name: &str, index: usize, name_at: impl Fn(usize) -> &'a str) -> Result<(), usize> {
        let hash = self.hasher.hash_one(name) as u32;
        let is_same = |&(index, other): &(u32, u32)| other == hash && name_at(index as usize) == name;
        match self.table.entry(widen(hash), is_same, |&(_, hash)| widen(hash)) {
            Entry::Occupied(taken) => Err(taken.get().0 as usize),
            Entry::Vacant(free) => {
                free.insert((index as u32, hash));
                Ok(())
            }
        }
    }
}
