//! What the heading of a column says: the words of its name, and its unit.

use super::Table;
use crate::units::VOLUME;
use leat_core::Result;

/// The most words in a unit that is spelled out, as `cubic metres per hour` is.
const LONGEST_UNIT: usize = 4;

/// The words of a heading in lower case: `Flow_in (L/s)` has flow, in, l and s.
pub(crate) fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (previous, letter) in std::iter::once(' ').chain(heading.chars()).zip(heading.chars()) {
        spaced.extend((previous.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(letter);
    }
    spaced
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// The words of a text in lower case and without accents.
pub(crate) fn plain_words(text: &str) -> Vec<String> {
    words(&deunicode::deunicode(text))
}

/// Whether a word is in a list of words with one space between them.
pub(crate) fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Whether a heading, less its unit and its accents, has one of these words.
pub(crate) fn names(heading: &str, wanted: &[&str]) -> bool {
    plain_words(split_brackets(heading).0).iter().any(|word| wanted.contains(&word.as_str()))
}

/// East Asian keyboards have wide brackets, and those of a gauge's `bar(g)` hold no unit.
/// A heading may also be wrapped over several lines.
pub(super) fn with_plain_brackets(heading: &str) -> String {
    let heading = heading.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    heading.replace('（', "(").replace('）', ")").replace("(g)", "g")
}

pub(super) fn without_brackets(unit: &str) -> &str {
    unit.trim_matches(['(', ')', '[', ']'])
}

/// A heading without the unit that it has in brackets, and that unit.
pub(crate) fn split_brackets(heading: &str) -> (&str, Option<&str>) {
    match heading.rsplit_once(['(', '[']) {
        Some((name, unit)) => (name, unit.split([')', ']']).next()),
        None => (heading, None),
    }
}

/// The units that words may end with, as `l s`, `lps` and `m3h` do, each with how many words it takes.
pub(crate) fn ending_units<'a>(words: &[&'a str]) -> impl Iterator<Item = (String, usize)> + use<'a> {
    let last = words.last().copied().unwrap_or_default();
    let joined = words.len().checked_sub(2).map(|at| (format!("{}/{last}", words[at]), 2));
    // `gallons` is a volume, not gallons a second.
    let is_whole_word = last.len() > 3 && VOLUME.unit(last).is_some();
    let cuts = last
        .char_indices()
        .skip(1)
        .filter(move |_| !is_whole_word)
        .map(move |(at, _)| (format!("{}/{}", &last[..at], &last[at..]), 1));
    joined.into_iter().chain([(last.to_owned(), 1)]).chain(cuts)
}

impl Table<'_> {
    /// The one column that `is_wanted` accepts, if there is one.
    pub fn column(&self, what: &str, is_wanted: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        let mut found = (0..self.headings.len()).filter(|&column| is_wanted(&self.headings[column]));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(self.header_fault(format!(
                "both \"{}\" and \"{}\" could be the {what}. Rename or remove one",
                self.headings[first], self.headings[second]
            ))),
            (only, _) => Ok(only),
        }
    }

    /// The unit that a heading ends with, as in `Flow (L/s)`, `flow_l_s`, `flow_m3h` or `Flow litres per second`.
    pub fn unit<T>(
        &self,
        column: usize,
        size: impl Fn(&str) -> Option<T>,
        unknown: impl Fn(&str) -> String,
    ) -> Result<T> {
        let heading = &self.headings[column];
        if let (_, Some(unit)) = split_brackets(heading) {
            return size(unit).ok_or_else(|| self.header_fault(format!("in \"{heading}\", {}", unknown(unit))));
        }
        let parts: Vec<&str> = heading.split([' ', '_', ',', '-']).filter(|part| !part.is_empty()).skip(1).collect();
        let is_qualifier = |part: &&str| {
            part.trim_start_matches('x').starts_with("10")
                || ["uk", "imp", "imperial"].contains(&part.to_lowercase().as_str())
        };
        if let Some(part) = parts.iter().copied().find(is_qualifier) {
            return Err(self.header_fault(format!(
                "in \"{heading}\", \"{part}\" may change the unit. Put the whole unit in brackets"
            )));
        }
        let in_words =
            (parts.len().saturating_sub(LONGEST_UNIT)..parts.len().saturating_sub(1)).map(|at| parts[at..].join(" "));
        let found = in_words.chain(ending_units(&parts).map(|(unit, _)| unit)).find_map(|unit| size(&unit));
        found.ok_or_else(|| {
            self.header_fault(format!("\"{heading}\" names no unit that is known. Put one in brackets after it"))
        })
    }
}
