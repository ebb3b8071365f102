//! Warnings, as every layer reports them.

mod codes;

use std::fmt;

use serde::Serialize;

pub use self::codes::Code;
use crate::wording::{Text, UnitSystem, Units, clock, text};

/// A condition that leaves a result standing but that its reader should know of.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// A stable name for the kind of condition, such as `cut_off`.
    pub code: &'static str,
    /// The condition in words, in SI units.
    pub message: String,
    /// The nodes, links or rules concerned.
    pub ids: Vec<String>,
    /// When the condition first held, in seconds from the start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_time_s: Option<u64>,
    /// When it last held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_time_s: Option<u64>,
    /// The message with its measurements as numbers.
    #[serde(skip)]
    text: Text,
}

/// No measurement in a warning is NaN.
impl Eq for Warning {}

impl Warning {
    #[doc(hidden)]
    pub fn new(code: Code, message: impl Into<Text>) -> Self {
        let text = message.into();
        Self {
            code: code.name(),
            message: text.to_string(),
            ids: Vec::new(),
            first_time_s: None,
            last_time_s: None,
            text,
        }
    }

    #[doc(hidden)]
    pub fn is(&self, code: Code) -> bool {
        self.code == code.name()
    }

    /// Puts words before its message, such as the name of a file.
    #[doc(hidden)]
    pub fn prefixed(self, words: impl Into<Text>) -> Self {
        let text = text!("{}{}", words.into(), self.text);
        Self { message: text.to_string(), text, ..self }
    }

    /// Adds words at the end of its message.
    #[doc(hidden)]
    pub fn append(&mut self, words: impl Into<Text>) {
        self.reword(text!("{}{}", &self.text, words.into()));
    }

    #[doc(hidden)]
    pub fn reword(&mut self, message: impl Into<Text>) {
        self.text = message.into();
        self.message = self.text.to_string();
    }

    #[doc(hidden)]
    pub fn naming(mut self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.ids.extend(ids.into_iter().map(Into::into));
        self
    }

    #[doc(hidden)]
    pub fn during(self, first: u64, last: u64) -> Self {
        Self { first_time_s: Some(first), last_time_s: Some(last), ..self }
    }

    /// Its message and the times at which it held, in a system of units.
    pub fn in_units(&self, system: UnitSystem) -> String {
        self.text_with_times().in_units(Units::of(system))
    }

    #[doc(hidden)]
    pub fn text_with_times(&self) -> Text {
        // A caller may have replaced the public message.
        let text = if self.text.to_string() == self.message { self.text.clone() } else { Text::from(&self.message) };
        match (self.first_time_s, self.last_time_s) {
            (Some(first), Some(last)) if first < last => {
                text!("{} (first at {}, last at {})", text, clock(first), clock(last))
            }
            (Some(first), _) => text!("{} (at {})", text, clock(first)),
            _ => text,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text_with_times().fmt(f)
    }
}
