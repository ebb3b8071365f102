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
    fn hash(&self, name: &str) -> u32 {
        self.hasher.hash_one(name) as u32
    }

    /// Indexes `count` names afresh. Returns each position that repeats a name, with the first that had it.
    pub fn rebuild<'a>(&mut self, count: usize, name_at: impl Fn(usize) -> &'a str) -> Vec<[usize; 2]> {
        self.table = HashTable::with_capacity(count);
        let hashes: Vec<u32> = (0..count).map(|index| self.hash(name_at(index))).collect();
        let repeats = hashes.into_iter().enumerate().filter_map(|(index, hash)| {
            Some([index, self.insert_hashed(hash, index, |other| name_at(other) == name_at(index)).err()?])
        });
        repeats.collect()
    }

    /// Finds many names, a stage at a time, so that the cache misses of each stage overlap.
    pub fn find_all<'a>(&self, names: &[&str], name_at: impl Fn(usize) -> &'a str) -> Vec<Option<u32>> {
        let hashes: Vec<u32> = names.iter().map(|name| self.hash(name)).collect();
        let likely = |&hash: &u32| self.table.find(widen(hash), |&(_, other)| other == hash).map(|&(index, _)| index);
        let mut found: Vec<Option<u32>> = hashes.iter().map(likely).collect();
        let candidates: Vec<&str> =
            found.iter().map(|index| index.map_or("", |index| name_at(index as usize))).collect();
        for ((found, candidate), name) in found.iter_mut().zip(candidates).zip(names) {
            if candidate != *name {
                *found = self.find(name, &name_at).map(|index| index as u32);
            }
        }
        found
    }

    pub fn find<'a>(&self, name: &str, name_at: impl Fn(usize) -> &'a str) -> Option<usize> {
        let hash = self.hash(name);
        self.table
            .find(widen(hash), |&(index, other)| other == hash && name_at(index as usize) == name)
            .map(|&(index, _)| index as usize)
    }

    /// Records a name's position, or returns the position that it already has.
    pub fn insert<'a>(&mut self, name: &str, index: usize, name_at: impl Fn(usize) -> &'a str) -> Result<(), usize> {
        self.insert_hashed(self.hash(name), index, |other| name_at(other) == name)
    }

    /// Gives a position a new name, or returns the other position that has it. `name_at` gives the old names.
    pub fn rename<'a>(&mut self, index: usize, name: &str, name_at: impl Fn(usize) -> &'a str) -> Result<(), usize> {
        if name_at(index) == name {
            return Ok(());
        }
        self.insert(name, index, &name_at)?;
        let old = (index as u32, self.hash(name_at(index)));
        if let Ok(entry) = self.table.find_entry(widen(old.1), |&entry| entry == old) {
            entry.remove();
        }
        Ok(())
    }

    #[inline]
    fn insert_hashed(&mut self, hash: u32, index: usize, has_name: impl Fn(usize) -> bool) -> Result<(), usize> {
        let is_same = |&(index, other): &(u32, u32)| other == hash && has_name(index as usize);
        match self.table.entry(widen(hash), is_same, |&(_, hash)| widen(hash)) {
            Entry::Occupied(taken) => Err(taken.get().0 as usize),
            Entry::Vacant(free) => {
                free.insert((index as u32, hash));
                Ok(())
            }
        }
    }
}
