//! What an `.inp` file says that is no part of its network, kept so that it can be written back.

use std::collections::{BTreeMap, BTreeSet};

use encoding_rs::Encoding;

use super::comments::Comment;
use super::rows::{Row, SECTIONS};
use super::units::{FLOW_UNITS, PRESSURE_UNITS};
use leat_core::network::Subject;

/// Sections that change no result.
pub(super) const CARRIED_SECTIONS: [&str; 5] = ["TAGS", "ROUGHNESS", "REPORT", "LABELS", "BACKDROP"];
/// Of these, only the rows that cannot be used are carried.
pub(super) const QUALITY_SECTIONS: [&str; 4] = ["QUALITY", "SOURCES", "REACTIONS", "MIXING"];

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Carried {
    /// The file's code page, unless it was Unicode.
    pub encoding: Option<&'static Encoding>,
    pub flow_units: Option<&'static str>,
    pub pressure_units: Option<&'static str>,
    /// The id of the pattern for demands that name none.
    pub default_pattern: Option<String>,
    /// The junctions whose rows name the default pattern, although they need not.
    pub naming_default_pattern: BTreeSet<String>,
    /// The type that the first row of a curve states, by the curve's id.
    pub curve_types: BTreeMap<String, String>,
    /// Lines by section, in the file's own units.
    pub lines: BTreeMap<&'static str, Vec<String>>,
    /// The comments that are not descriptions of nodes or links, by section.
    pub comments: BTreeMap<&'static str, Vec<Comment>>,
}

fn find(word: &str, known: &[&'static str]) -> Result<&'static str, String> {
    let found = known.iter().copied().find(|known| known.eq_ignore_ascii_case(word));
    found.ok_or_else(|| format!("\"{word}\" is not one of {}", known.join(", ")))
}

impl Carried {
    /// Checks what a native file gives.
    pub(crate) fn new(
        flow: Option<&str>,
        pressure: Option<&str>,
        lines: BTreeMap<String, Vec<String>>,
        comments: BTreeMap<String, Vec<Comment>>,
    ) -> Result<Self, String> {
        if let Some(line) =
            lines.values().flatten().find(|line| line.trim_start().starts_with('[') || line.contains(['\n', '\r']))
        {
            return Err(format!("{line:?} is not one row of a section"));
        }
        let sections = [&CARRIED_SECTIONS[..], &QUALITY_SECTIONS, &["CURVES", "TIMES", "OPTIONS"]].concat();
        Ok(Self {
            flow_units: flow.map(|word| find(word, &FLOW_UNITS.map(|(name, _)| name))).transpose()?,
            pressure_units: pressure.map(|word| find(word, &PRESSURE_UNITS)).transpose()?,
            lines: by_section(lines, &sections)?,
            comments: by_section(comments, &SECTIONS[..SECTIONS.len() - 1])?,
            ..Self::default()
        })
    }

    /// Makes the rows that name a node or a link follow it to a new id, or forget it once it is removed.
    pub(crate) fn follow(&mut self, subject: Subject, old: &str, new: Option<&str>) {
        let owner = match subject {
            Subject::Node(_) => Field::Node,
            Subject::Link(_) => Field::Link,
            _ => return,
        };
        for (&section, lines) in &mut self.lines {
            lines.retain_mut(|text| {
                let mut row = Row::around(text, 0);
                let is_named = |&index: &usize| row.field(index) == old && Field::at(section, &row, index) == owner;
                let Some(index) = (0..row.fields.len()).find(is_named) else { return true };
                match new {
                    Some(new) => row.fields[index] = new,
                    // The others in a list stay, and so does a label that was anchored to the node.
                    None if matches!(section, "REPORT" | "LABELS") && row.fields.len() > 2 => {
                        _ = row.fields.remove(index)
                    }
                    None => return false,
                }
                let changed = line(section, &row, |_, field| field.into());
                drop(row);
                *text = changed;
                true
            });
        }
    }
}

fn by_section<T>(entries: BTreeMap<String, T>, known: &[&'static str]) -> Result<BTreeMap<&'static str, T>, String> {
    entries.into_iter().map(|(name, entry)| Ok((find(&name, known)?, entry))).collect()
}

/// What a field of a carried row holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Field {
    Number,
    Node,
    Link,
    Pattern,
    Curve,
    /// A label or a file name, which may be in quotes.
    Text,
    Word,
}

impl Field {
    pub fn at(section: &str, row: &Row<'_>, index: usize) -> Self {
        let is_last = index > 0 && index + 1 == row.fields.len();
        // The type of a source may be left out.
        let strength = 1 + usize::from(row.field(1).starts_with(char::is_alphabetic));
        match (section, index) {
            ("TAGS", 1) | ("REPORT", 1..) if row.is(0, "NODE") => Self::Node,
            ("TAGS", 1) | ("REPORT", 1..) if row.is(0, "LINK") => Self::Link,
            ("REPORT" | "BACKDROP", 1..) if row.is(0, "FILE") => Self::Text,
            ("OPTIONS", 1..) if row.is(0, "MAP") || row.is(0, "HYDR") => Self::Text,
            ("OPTIONS", 2) if row.is(0, "QUAL") && row.is(1, "TRACE") => Self::Node,
            ("QUALITY" | "REACTIONS" | "ROUGHNESS" | "REPORT" | "OPTIONS", _) if is_last => Self::Number,
            ("SOURCES", _) if index == strength => Self::Number,
            ("SOURCES", _) if index > strength => Self::Pattern,
            ("QUALITY", _) | ("SOURCES" | "MIXING", 0) | ("LABELS", 3) => Self::Node,
            ("REACTIONS", 1..) if row.is(0, "TANK") => Self::Node,
            ("REACTIONS", 1..) if row.is(0, "BULK") || row.is(0, "WALL") => Self::Link,
            ("ROUGHNESS", _) => Self::Link,
            ("CURVES", 0) => Self::Curve,
            ("CURVES", 1 | 2) | ("LABELS", 0 | 1) | ("MIXING", 2) | ("BACKDROP" | "TIMES", 1..) => Self::Number,
            ("LABELS", 2) => Self::Text,
            _ => Self::Word,
        }
    }
}

/// A row as one line, with each field as `spell` gives it.
pub(super) fn line(section: &str, row: &Row<'_>, spell: impl Fn(Field, &str) -> String) -> String {
    let fields = row.fields.iter().enumerate().map(|(index, field)| {
        let kind = Field::at(section, row, index);
        let field = spell(kind, field);
        let is_label = section == "LABELS" && kind == Field::Text && !field.contains('"');
        let needs_quotes = field.is_empty() || field.contains([' ', '\t', ';']) || field.starts_with('[');
        if is_label || needs_quotes { format!("\"{field}\"") } else { field }
    });
    let comment = (!row.comment.is_empty()).then(|| format!(";{}", row.comment));
    fields.chain(comment).collect::<Vec<_>>().join(" ")
}
