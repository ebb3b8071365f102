//! Ids that EPANET can read: at most 31 bytes, with no space, semicolon or quote.

use hashbrown::{HashMap, HashSet};

const MAX_BYTES: usize = 31;

/// The ids of one kind of element.
#[derive(Default)]
pub(super) struct Names {
    taken: HashSet<String>,
    /// The old and new id of each that had to change, in the order met.
    pub renamed: Vec<(String, String)>,
    places: HashMap<String, usize>,
}

fn is_forbidden(letter: char) -> bool {
    letter.is_control() || matches!(letter, ' ' | ';' | '"')
}

fn is_readable(id: &str) -> bool {
    (1..=MAX_BYTES).contains(&id.len()) && !id.contains(is_forbidden) && !id.starts_with('[') && id != "*"
}

impl Names {
    pub fn new<'a>(ids: impl Iterator<Item = &'a str> + Clone) -> Self {
        let mut names =
            Self { taken: ids.clone().filter(|id| is_readable(id)).map(Into::into).collect(), ..Self::default() };
        for id in ids.filter(|id| !is_readable(id)) {
            let new = names.claim(id);
            names.places.insert(id.into(), names.renamed.len());
            names.renamed.push((id.into(), new));
        }
        names
    }

    /// An id as like `wanted` as can be read and is not yet taken.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut stem = wanted.replace(is_forbidden, "_");
        if !is_readable(&stem) {
            stem = stem.replace(['[', '*'], "_");
            stem.truncate((0..=MAX_BYTES - 8).rev().find(|&at| stem.is_char_boundary(at)).unwrap_or(0));
        }
        let name =
            crate::network::unused_name(&stem, |name| self.taken.contains(name) || !is_readable(name) && name == stem);
        if name.len() > MAX_BYTES {
            return self.claim(&format!("{name:_<40}"));
        }
        self.taken.insert(name.clone());
        name
    }

    pub fn of<'a>(&'a self, id: &'a str) -> &'a str {
        self.places.get(id).map_or(id, |&at| &self.renamed[at].1)
    }
}
