//! The command that repeats a run.

use serde_json::Value;

use super::order::{Changes, Order};
use leat_core::UnitSystem;
use leat_io::native;
use leat_studies::registry::{FileKind, StudyEntry, in_order};

/// Its words, for a folder that holds the files.
pub(super) fn words(study: &StudyEntry, order: &Order, changes: &Changes) -> Vec<String> {
    let mut words: Vec<String> = ["leat"].into_iter().chain(study.command.words.split(' ')).map(Into::into).collect();
    let mut add = |flag: Option<&str>, value: &str| match flag {
        Some(flag) if value.starts_with('-') => words.push(format!("{flag}={value}")),
        None if value.starts_with('-') => words.push(format!("./{value}")),
        _ => words.extend(flag.into_iter().chain([value]).map(String::from)),
    };
    let input_flag = study.subjects.contains(&FileKind::Log).then_some("--log");
    order.network.iter().for_each(|name| add(None, name));
    order.inputs.iter().for_each(|name| add(input_flag, name));
    order.settings.iter().for_each(|name| add(study.command.settings_flag, name));
    changes.options.iter().for_each(|(key, text)| add(Some(&format!("--{key}")), text));

    for (key, value) in in_order(&changes.settings) {
        match (study.command.flags.iter().find(|(flagged, _)| flagged == key), value) {
            (Some((_, flag)), Value::String(text)) => add(Some(flag), text),
            (Some((_, flag)), Value::Object(by_id)) => {
                by_id.iter().for_each(|(id, value)| add(Some(flag), &format!("{id}={}", as_typed(value))));
            }
            _ => add(Some("--set"), &assignment(key, value)),
        }
    }
    words
}

/// As it is typed in the shell of this computer.
pub(super) fn spell(words: &[String], system: UnitSystem) -> String {
    let units = if system == UnitSystem::Us { &["--units", "us"][..] } else { &[] };
    let words = words.iter().map(String::as_str).chain(units.iter().copied());
    words.map(|word| quoted(word, cfg!(windows))).collect::<Vec<_>>().join(" ")
}

/// An object is set whole, since one of its keys may need another. If it has only one, that goes on the path.
fn assignment(path: &str, value: &Value) -> String {
    let is_plain = |key: &str| !key.is_empty() && key.trim() == key && !key.contains(['.', '=']);
    match value.as_object().filter(|members| members.len() == 1).and_then(|members| members.iter().next()) {
        Some((key, inner)) if is_plain(key) => assignment(&format!("{path}.{key}"), inner),
        _ => format!("{path}={}", as_typed(value)),
    }
}

/// The command takes a value as JSON if it can, so only a text that looks like JSON needs its quotes.
fn as_typed(value: &Value) -> String {
    let looks_like_json = |text: &str| serde_json::from_str::<Value>(text).is_ok() || native::strict(text).is_some();
    value.as_str().filter(|text| !looks_like_json(text)).map_or_else(|| value.to_string(), Into::into)
}

fn quoted(word: &str, is_for_windows: bool) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "._-=/:+".contains(letter));
    match (is_plain, is_for_windows) {
        (true, _) => word.into(),
        (false, false) => format!("'{}'", word.replace('\'', r"'\''")),
        (false, true) => format!("\"{}\"", word.replace('"', "\"\"")),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_text_that_looks_like_a_number_stays_a_text() {
        assert_eq!(assignment("log", &json!({"columns": {"flow": "112"}})), "log.columns.flow=\"112\"");
        assert_eq!(assignment("trips", &json!({"P.1": {}})), "trips={\"P.1\":{}}");
        assert_eq!(assignment("discount_rate", &json!("5 %")), "discount_rate=5 %");
    }

    #[test]
    fn a_word_is_quoted_for_its_shell() {
        assert_eq!(
            [false, true].map(|windows| quoted("St John's \"A\"", windows)),
            [r#"'St John'\''s "A"'"#, r#""St John's ""A""""#]
        );
    }
}
