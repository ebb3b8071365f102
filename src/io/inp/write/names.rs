//! Ids that EPANET can read: at most 31 bytes, with no space, semicolon or quote.

use encoding_rs::Encoding;
use hashbrown::{HashMap, HashSet};

const MAX_BYTES: usize = 31;

/// The ids of one kind of element.
pub(super) struct Names {
    /// That of the file, in which the bytes are counted.
    encoding: &'static Encoding,
    taken: HashSet<String>,
    /// The old and new id of each that had to change, in the order met.
    pub renamed: Vec<(String, String)>,
    places: HashMap<String, usize>,
}

fn is_forbidden(letter: char) -> bool {
    letter.is_control() || matches!(letter, ' ' | ';' | '"')
}

impl Names {
    pub fn new<'a>(ids: impl Iterator<Item = &'a str> + Clone, encoding: &'static Encoding) -> Self {
        let mut names = Self { encoding, taken: HashSet::new(), renamed: Vec::new(), places: HashMap::new() };
        names.taken = ids.clone().filter(|id| names.is_readable(id)).map(Into::into).collect();
        for id in ids {
            if !names.is_readable(id) && !names.places.contains_key(id) {
                let new = names.claim(id);
                names.places.insert(id.into(), names.renamed.len());
                names.renamed.push((id.into(), new));
            }
        }
        names
    }

    fn is_readable(&self, id: &str) -> bool {
        let bytes = self.encoding.encode(id).0.len();
        (1..=MAX_BYTES).contains(&bytes) && !id.contains(is_forbidden) && !id.starts_with('[') && id != "*"
    }

    /// An id as like `wanted` as can be read and is not yet taken.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut stem = wanted.replace(is_forbidden, "_");
        if !self.is_readable(&stem) {
            stem = stem.replace(['[', '*'], "_");
            stem.truncate((0..=MAX_BYTES - 8).rev().find(|&at| stem.is_char_boundary(at)).unwrap_or(0));
        }
        let is_unfit = |name: &str| self.taken.contains(name) || !self.is_readable(name) && name == stem;
        let name = leat_core::network::unused_name(&stem, is_unfit);
        if !self.is_readable(&name) && name.len() > MAX_BYTES {
            return self.claim(&format!("{name:_<40}"));
        }
        self.taken.insert(name.clone());
        name
    }

    pub fn of<'a>(&'a self, id: &'a str) -> &'a str {
        self.places.get(id).map_or(id, |&at| &self.renamed[at].1)
    }
}
