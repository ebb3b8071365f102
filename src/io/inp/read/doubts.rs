//! The warnings of a reading. Each has its line, and a file that repeats a slip does not bury the others.

use hashbrown::HashMap;

use leat_core::wording::count;
use leat_core::{Code, Warning};

/// The most warnings that are listed for one code.
const MAX_LISTED: usize = 8;
/// The codes whose message speaks for every row like it.
const TOLD_ONCE: [&str; 2] = [Code::SpareFields.name(), Code::StrayCoordinates.name()];

#[derive(Default)]
pub(super) struct Doubts {
    /// Each with its offset in the text.
    listed: Vec<(usize, Warning)>,
    counts: HashMap<&'static str, usize>,
}

impl Doubts {
    pub fn is_empty(&self) -> bool {
        self.listed.is_empty()
    }

    pub fn add(&mut self, at: usize, warning: Warning) {
        let count = self.counts.entry(warning.code).or_default();
        *count += 1;
        if *count <= if TOLD_ONCE.contains(&warning.code) { 1 } else { MAX_LISTED } {
            self.listed.push((at, warning));
        }
    }

    /// Takes in what another reader of the same file has found.
    pub fn absorb(&mut self, mut other: Self) {
        for (at, warning) in other.listed {
            other.counts.entry(warning.code).and_modify(|count| *count -= 1);
            self.add(at, warning);
        }
        for (code, unlisted) in other.counts {
            *self.counts.entry(code).or_default() += unlisted;
        }
    }

    /// The warnings in the order of the file. `place` names the line at an offset.
    pub fn finish(mut self, place: impl Fn(usize) -> String) -> Vec<Warning> {
        self.listed.sort_by_key(|&(at, _)| at);
        for (code, total) in self.counts {
            let last = self.listed.iter_mut().rfind(|(_, warning)| warning.code == code);
            if let Some((_, warning)) = last.filter(|_| total > MAX_LISTED && !TOLD_ONCE.contains(&code)) {
                warning.append(format!(" (and {} of this kind)", count(total - MAX_LISTED, "more warning")));
            }
        }
        let placed = |(at, warning): (usize, Warning)| warning.prefixed(format!("{}: ", place(at)));
        self.listed.into_iter().map(placed).collect()
    }
}
