//! JSON that other programs write.

use std::borrow::Cow;

/// Whether a text is GIS data, by the keys that it has.
pub(crate) fn is_layer(text: &str) -> bool {
    let has = |key: &str| memchr::memmem::find(text.as_bytes(), key.as_bytes()).is_some();
    (has("\"features\"") || has("\"geometry\"")) && !has("\"leat-network\"")
}

/// JSON without the assignment or the call that a web page puts around it.
pub(crate) fn unwrapped(text: &str) -> &str {
    text[text.find(['{', '[']).unwrap_or(0)..].trim_end_matches([';', ')', ' ', '\t', '\r', '\n'])
}

/// The JSON in a file that a script or a web page has written.
pub(crate) fn plain_json(text: &str) -> Cow<'_, str> {
    let json = unwrapped(text);
    if !json.contains("NaN") && !json.contains('\x1e') {
        return json.into();
    }
    // Python writes NaN for a missing number, and RFC 8142 puts a separator before each feature.
    let mut plain = String::with_capacity(json.len());
    let mut is_quoted = false;
    for part in json.split_inclusive('"') {
        plain.push_str(&if is_quoted { part.into() } else { part.replace("NaN", "null").replace('\x1e', "") });
        let escapes = part.trim_end_matches('"').chars().rev().take_while(|&letter| letter == '\\').count();
        is_quoted ^= escapes % 2 == 0;
    }
    plain.into()
}
