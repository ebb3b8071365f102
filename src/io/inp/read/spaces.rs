//! Spaces that are not ASCII, which come with text pasted from a web page or a word processor.
//!
//! EPANET takes them as part of an id, and an id may hold one on purpose. So they are read as spaces only where
//! that makes better sense of the file.

use super::read_rows;
use crate::text::Lines;
use crate::{Detail, Document};
use leat_core::{Code, Error, Result, Warning};

fn is_odd_space(letter: char) -> bool {
    !letter.is_ascii() && letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// How badly a reading went: its errors, and then its warnings.
fn trouble(reading: &Result<Document>) -> (usize, usize) {
    match reading {
        Ok(document) => (0, document.warnings.len()),
        Err(Error::Input(problems)) => (problems.len(), 0),
        Err(_) => (usize::MAX, 0),
    }
}

/// The better of `first`, a reading of `text` as it stands, and a reading with plain spaces.
pub(super) fn reconsider(name: &str, text: &str, detail: Detail, first: Result<Document>) -> Result<Document> {
    if trouble(&first) == (0, 0) || text.is_ascii() || !text.contains(is_odd_space) {
        return first;
    }
    let (mut plain, mut first_change) = (String::with_capacity(text.len()), None);
    for line in text.split_inclusive('\n') {
        let (fields, comment) = line.split_at(line.find(';').unwrap_or(line.len()));
        if fields.contains(is_odd_space) {
            first_change.get_or_insert(plain.len());
        }
        plain.extend([&fields.replace(is_odd_space, " "), comment]);
    }
    let Some(at) = first_change else { return first };
    let mut second = read_rows(name, &plain, detail);
    let is_better = trouble(&second) < trouble(&first);
    if let Ok(document) = &mut second {
        let message = format!(
            "{name}:{}: a no-break or other special space is read as a plain one, as are any others. EPANET would misread them",
            Lines::new(&plain).at(at)
        );
        document.warnings.push(Warning::new(Code::SpecialSpace, message));
    }
    if is_better { second } else { first }
}
