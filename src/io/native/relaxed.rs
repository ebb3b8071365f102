//! JSON as people edit it: with comments, with trailing commas, and with `48.0` for a whole number.
//!
//! These are overwritten with spaces, so every line and offset stays where it was. A text is scanned for them only
//! after it has failed to read, so a clean file costs nothing more.

use leat_core::Result;

/// Reads `text`, or else its strict form.
pub(super) fn read<T>(text: &str, read: impl Fn(&str) -> Result<T>) -> Result<T> {
    read(text).or_else(|error| strict(text).map_or(Err(error), |strict| read(&strict)))
}

/// Whether the first thing in `text`, after any comments, is the start of an object.
pub(crate) fn starts_with_object(text: &str) -> bool {
    let mut rest = text.trim_start();
    while let Some(length) = comment_length(rest.as_bytes()) {
        rest = rest[length..].trim_start();
    }
    rest.starts_with('{')
}

/// `text` as strict JSON, if that differs.
pub fn strict(text: &str) -> Option<String> {
    let source = text.as_bytes();
    let mut strict = source.to_vec();
    let mut blank = |start: usize, end: usize| {
        strict[start..end].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    };
    // The comma that came last, if a value came before it.
    let (mut comma, mut follows_value) = (None, false);
    let mut at = 0;
    while let Some(&byte) = source.get(at) {
        let rest = &source[at..];
        let no_break_space = || rest.starts_with("\u{a0}".as_bytes()).then_some(2);
        if let Some(length) = comment_length(rest).or_else(no_break_space) {
            blank(at, at + length);
            at += length;
            continue;
        }
        let length = match byte {
            b'"' => string_length(rest),
            b'0'..=b'9' => rest.iter().take_while(|byte| byte.is_ascii_digit() || b".eE+-".contains(byte)).count(),
            _ => 1,
        };
        match (byte, comma) {
            (b'0'..=b'9', _) => blank(at + length - zero_decimals(&rest[..length]), at + length),
            (b']' | b'}', Some(comma)) => blank(comma, comma + 1),
            _ => {}
        }
        if !byte.is_ascii_whitespace() {
            comma = (byte == b',' && follows_value).then_some(at);
            follows_value = !b"[{,:".contains(&byte);
        }
        at += length;
    }
    String::from_utf8(strict).ok().filter(|strict| strict != text)
}

/// The length of the comment that starts `text`. One that is never closed is left for the parser to refuse.
fn comment_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'#', ..] | [b'/', b'/', ..] => Some(memchr::memchr(b'\n', text).unwrap_or(text.len())),
        [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/").map(|end| end + 4),
        _ => None,
    }
}

/// The length of the string that starts `text`, with its quotes.
fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at) {
        at += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    at.min(text.len())
}

/// The length of the `.0` or `.00` that ends a whole number.
fn zero_decimals(number: &[u8]) -> usize {
    let decimals = &number[number.iter().take_while(|byte| byte.is_ascii_digit()).count()..];
    match decimals {
        [b'.', zeros @ ..] if zeros.iter().all(|&digit| digit == b'0') => decimals.len(),
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn comments_commas_and_zero_decimals_become_spaces() {
        let text = "# año\n{\"a\": [48.0, 1.05, 2.0e1, /* \"x\n */], // it's\n\"b\": \"// 1.0, ] \\\" #\",\u{a0}}";
        let strict = strict(text).unwrap();
        assert_eq!((strict.len(), strict.lines().count()), (text.len(), 4));
        let value: Value = serde_json::from_str(&strict).unwrap();
        assert_eq!(value, json!({"a": [48, 1.05, 20.0], "b": "// 1.0, ] \" #"}));
        assert!(starts_with_object(text) && !starts_with_object("# note\n[TITLE]"));
    }

    #[test]
    fn a_missing_value_or_an_open_comment_is_not_mended() {
        for text in ["[,]", "[1,,]", "{\"a\":,}", "[1 /* 2]", "[\"\\"] {
            assert_eq!(strict(text), None, "{text}");
        }
    }
}
