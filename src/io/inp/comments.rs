//! Comments other than the descriptions of nodes and links: they are tied to a row, and written back beside it.
//!
//! EPANET takes the comment above a curve or a pattern as its description, so these are among them.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::carried::CARRIED_SECTIONS;
use super::rows::{Row, Section};

/// Sections in which the comment that ends a row is a description, a category or part of the title.
const DESCRIBED: [&str; 8] = ["TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS"];
/// The first words of the column headings that EPANET puts under a section's name.
const HEADINGS: [&str; 8] = ["ID", "Node", "Junction", "Link", "Tank", "Type", "X-Coord", "Pipe"];

/// A comment of an `.inp` file, and the row that it belongs to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Comment {
    text: String,
    /// The id or keyword that the row starts with. Default: the comment ends the section.
    #[serde(skip_serializing_if = "Option::is_none")]
    row: Option<String>,
    /// How many earlier rows of the section start the same. Default 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    repeat: Option<usize>,
    /// Whether it ends the row, instead of standing above it. Default false.
    #[serde(skip_serializing_if = "Option::is_none")]
    inline: Option<bool>,
}

/// What identifies a row, however its keyword was spelled. A blank line or a comment has nothing.
fn key(section: &str, row: &Row<'_>) -> Option<String> {
    let first = row.fields.first()?;
    Some(match section {
        "CONTROLS" => "LINK".into(),
        "RULES" | "OPTIONS" | "TIMES" | "ENERGY" | "REACTIONS" => first.to_uppercase(),
        _ => (*first).into(),
    })
}

fn row_of(mut line: &str) -> Row<'_> {
    let mut row = Row::default();
    row.take_from(&mut line);
    row
}

/// The comments of each section. Those before the first section join the title's.
pub(super) fn collect(preamble: &str, sections: &[Section<'_>]) -> BTreeMap<&'static str, Vec<Comment>> {
    let mut lines: BTreeMap<&'static str, Vec<&str>> = BTreeMap::new();
    lines.insert("TITLE", preamble.lines().filter(|line| lone_comment(line).is_some()).collect());
    for section in sections {
        let Some(name) = section.name else { continue };
        // The body starts with the end of the heading's line.
        let mut body = section.body.lines().skip(1).peekable();
        body.next_if(|line| name != "TITLE" && is_column_heading(line));
        lines.entry(name).or_default().extend(body);
    }
    let comments = lines.into_iter().map(|(name, lines)| (name, of_section(name, &lines)));
    comments.filter(|(_, comments)| !comments.is_empty()).collect()
}

/// Keeps the comments that end these rows of a section, so that they outlast the rows' text.
pub(super) fn keep_inline(section: &'static str, lines: &[String], kept: &mut BTreeMap<&'static str, Vec<Comment>>) {
    for comment in of_section(section, &lines.iter().map(String::as_str).collect::<Vec<_>>()) {
        let others = kept.entry(section).or_default();
        if !others.iter().any(|other| (&other.text, &other.row) == (&comment.text, &comment.row)) {
            others.push(comment);
        }
    }
}

/// The text of a line that holds only a comment, unless it is a mere rule of dashes.
fn lone_comment(line: &str) -> Option<&str> {
    line.trim_ascii().strip_prefix(';').filter(|text| text.contains(char::is_alphanumeric))
}

fn is_column_heading(line: &str) -> bool {
    let text = lone_comment(line).unwrap_or_default().trim_start_matches(';').trim();
    let first = text.split_whitespace().next().unwrap_or_default();
    // "Tank survey of 2019" is a remark. Headings are set out in columns, or have a capital to each word.
    let is_tabular =
        text.contains('\t') || text.contains("  ") || !text.split(' ').any(|word| word.starts_with(char::is_lowercase));
    is_tabular && HEADINGS.iter().any(|word| word.eq_ignore_ascii_case(first))
}

fn of_section(section: &str, lines: &[&str]) -> Vec<Comment> {
    let takes_inline = !DESCRIBED.contains(&section) && !CARRIED_SECTIONS.contains(&section);
    if !lines.iter().any(|line| lone_comment(line).is_some() || takes_inline && line.contains(';')) {
        return Vec::new();
    }
    let unplaced = |text: &str, inline| Comment { text: text.into(), row: None, repeat: None, inline };
    let (mut comments, mut placed) = (Vec::new(), 0);
    let mut counts: HashMap<String, usize> = HashMap::new();
    for line in lines {
        comments.extend(lone_comment(line).map(|text| unplaced(text, None)));
        let row = row_of(line);
        let Some(key) = key(section, &row) else { continue };
        if takes_inline && !row.comment.is_empty() {
            comments.push(unplaced(row.comment, Some(true)));
        }
        let count = counts.entry_ref(&key).or_default();
        for comment in &mut comments[placed..] {
            (comment.row, comment.repeat) = (Some(key.clone()), (*count > 0).then_some(*count));
        }
        *count += 1;
        placed = comments.len();
    }
    comments
}

/// The lines of a section with its comments put back. `rename` gives the id that an element now has.
/// A comment whose row is gone stands at the end.
pub(super) fn restore(section: &str, body: &str, comments: &[Comment], rename: impl Fn(&str) -> String) -> Vec<String> {
    let lines: Vec<&str> = body.lines().collect();
    let mut rows: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, line) in lines.iter().enumerate() {
        if let Some(key) = key(section, &row_of(line)) {
            rows.entry(key).or_default().push(index);
        }
    }
    let mut beside: Vec<Vec<&Comment>> = vec![Vec::new(); lines.len() + 1];
    for comment in comments {
        let candidates = comment.row.as_deref().and_then(|row| rows.get(&rename(row)));
        let index = candidates.and_then(|rows| rows.get(comment.repeat.unwrap_or(0)).or(rows.last()));
        beside[index.copied().unwrap_or(lines.len())].push(comment);
    }
    let mut restored = Vec::new();
    for (index, comments) in beside.into_iter().enumerate() {
        let mut line = lines.get(index).map(|line| (*line).to_owned());
        for comment in comments {
            let text = format!(";{}", comment.text.replace(|letter: char| letter.is_control() && letter != '\t', " "));
            match line.as_mut().filter(|_| comment.inline == Some(true)) {
                // A row that was carried as text has its comment already.
                Some(line) if line.ends_with(&text) => {}
                Some(line) => line.extend([" ", &text]),
                None => restored.push(text),
            }
        }
        restored.extend(line);
    }
    restored
}
