//! Lists of indices, one list to a key, in two flat arrays.

#[derive(Debug, Clone, Default)]
pub(super) struct Groups {
    pub starts: Vec<u32>,
    pub members: Vec<u32>,
}

impl Groups {
    /// Groups `(key, member)` pairs, keeping their order within each key.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0u32; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key as usize + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut members = vec![0; starts[keys + 1] as usize];
        pairs.for_each(|(key, member)| {
            let next = &mut starts[key as usize + 1];
            members[*next as usize] = member;
            *next += 1;
        });
        starts.pop();
        Self { starts, members }
    }

    pub fn of(&self, key: usize) -> &[u32] {
        &self.members[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
