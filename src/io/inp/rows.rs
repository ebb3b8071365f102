//! The shape of an `.inp` file: sections, rows and fields.

use smallvec::SmallVec;

use crate::text::offset_in;
use leat_core::network::Remark;

/// Every section, in the order in which they are written.
pub(super) const SECTIONS: [&str; 30] = [
    "TITLE",
    "JUNCTIONS",
    "RESERVOIRS",
    "TANKS",
    "PIPES",
    "PUMPS",
    "VALVES",
    "TAGS",
    "DEMANDS",
    "STATUS",
    "PATTERNS",
    "CURVES",
    "CONTROLS",
    "RULES",
    "ENERGY",
    "EMITTERS",
    "LEAKAGE",
    "QUALITY",
    "SOURCES",
    "REACTIONS",
    "MIXING",
    "ROUGHNESS",
    "TIMES",
    "REPORT",
    "OPTIONS",
    "COORDINATES",
    "VERTICES",
    "LABELS",
    "BACKDROP",
    "END",
];

/// A heading and what follows it.
#[derive(Clone)]
pub(super) struct Section<'a> {
    pub heading: &'a str,
    /// Its entry in [`SECTIONS`], if it has one.
    pub name: Option<&'static str>,
    pub body: &'a str,
}

/// The text before the first heading, and every section.
pub(super) fn sections(text: &str) -> (&str, Vec<Section<'_>>) {
    let bytes = text.as_bytes();
    let mut headings: Vec<(&str, Option<&'static str>)> = Vec::new();
    for at in memchr::memchr_iter(b'[', bytes) {
        if bytes[..at].iter().rev().find(|byte| !matches!(byte, b' ' | b'\t')).is_some_and(|&byte| byte != b'\n') {
            continue;
        }
        let line = text[at..].lines().next().unwrap_or_default();
        let word = line[1..].split([']', ';']).next().unwrap_or_default().trim();
        let name = SECTIONS.into_iter().find(|name| is(word, &name[..name.len().min(4)]) && is(name, word));
        // A title may have a line in brackets, such as "[draft] for review".
        let is_title = name.is_none()
            && headings.last().is_some_and(|(_, name)| *name == Some("TITLE"))
            && !line.trim_end().ends_with(']');
        if !is_title {
            headings.push((line, name));
        }
    }
    let starts = headings.iter().map(|(line, _)| offset_in(text, line));
    let sections = headings.iter().zip(starts.clone().skip(1).chain([text.len()]));
    let sections = sections.map(|(&(heading, name), end)| Section {
        heading,
        name,
        body: &text[offset_in(text, heading) + heading.len()..end],
    });
    (&text[..starts.clone().next().unwrap_or(text.len())], sections.collect())
}

/// Whether `word` starts with `keyword`, in any letter case.
pub(super) fn is(word: &str, keyword: &str) -> bool {
    word.as_bytes().get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword.as_bytes()))
}

#[inline]
fn end_of(bytes: &[u8], start: usize, is_end: impl Fn(u8) -> bool) -> usize {
    bytes[start..].iter().position(|&byte| is_end(byte)).map_or(bytes.len(), |length| start + length)
}

/// A line that has something on it besides a comment.
#[derive(Default)]
pub(super) struct Row<'a> {
    pub fields: SmallVec<[&'a str; 12]>,
    pub comment: &'a str,
}

impl<'a> Row<'a> {
    /// Reads the next row from the front of `text`. Returns whether there was one.
    pub fn take_from(&mut self, text: &mut &'a str) -> bool {
        let (whole, bytes) = (*text, text.as_bytes());
        self.fields.clear();
        self.comment = "";
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            match byte {
                b'\n' if !self.fields.is_empty() => break,
                0..=b' ' => at += 1,
                b';' => {
                    let end = memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |length| at + length);
                    self.comment = if self.fields.is_empty() { "" } else { whole[at + 1..end].trim_ascii() };
                    at = end;
                }
                b'"' => {
                    let end = end_of(bytes, at + 1, |byte| matches!(byte, b'"' | b'\r' | b'\n'));
                    self.fields.push(&whole[at + 1..end]);
                    at = end + usize::from(bytes.get(end) == Some(&b'"'));
                }
                _ => {
                    let end = end_of(bytes, at, |byte| byte <= b' ' || byte == b';');
                    self.fields.push(&whole[at..end]);
                    at = end;
                }
            }
        }
        *text = &whole[at..];
        !self.fields.is_empty()
    }

    /// The row on the line that holds `offset`.
    pub fn around(text: &'a str, offset: usize) -> Self {
        let mut row = Self::default();
        row.take_from(&mut &text[text[..offset].rfind('\n').map_or(0, |end| end + 1)..]);
        row
    }

    /// The field at `index`, or nothing.
    pub fn field(&self, index: usize) -> &'a str {
        self.fields.get(index).copied().unwrap_or_default()
    }

    /// The field at `index`, unless it is absent or the placeholder `*`.
    pub fn optional(&self, index: usize) -> Option<&'a str> {
        self.fields.get(index).copied().filter(|field| !matches!(*field, "" | "*"))
    }

    pub fn is(&self, index: usize, keyword: &str) -> bool {
        is(self.field(index), keyword)
    }

    pub fn description(&self) -> Option<Remark> {
        (!self.comment.is_empty()).then(|| self.comment.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_hold_spaces_and_comments_are_kept_apart() {
        let (mut text, mut row) = (";heading\r\n\r\n \"Mill; Lane\"\t12;by the weir \r\nB\u{a0}2 3", Row::default());
        assert!(row.take_from(&mut text));
        assert_eq!((&row.fields[..], row.comment), (&["Mill; Lane", "12"][..], "by the weir"));
        assert!(row.take_from(&mut text));
        assert_eq!((&row.fields[..], row.comment), (&["B\u{a0}2", "3"][..], ""));
        assert!(!row.take_from(&mut text));
    }
}
