//! Every study by its name, for the fronts that choose one as they run: Python and the app.
//!
//! Each study describes itself in the `entry.rs` of its folder, and has a line in [`STUDIES`].

mod request;
mod study;

use serde::Serialize;
use serde_json::Value;

pub use self::request::{Request, in_order};
pub(crate) use self::request::{SOURCE, changed, one_by_one};
pub(crate) use self::study::Plain;
pub use self::study::{Export, Headline, Study};
use crate::Settings;
use leat_core::{Error, Result};
use leat_io::Context;
pub use leat_io::recognition::FileKind;

/// In the order in which the app offers them.
pub const STUDIES: &[&StudyEntry] = &[
    &crate::retrofit::entry::ENTRY,
    &crate::import::entry::ENTRY,
    &crate::village::entry::ENTRY,
    &crate::fire_flow::entry::ENTRY,
    &crate::surge::entry::ENTRY,
    &crate::pipes::entry::ENTRY,
    &crate::solar::entry::ENTRY,
    &crate::any_storage::ENTRY,
];

/// The study of this name.
///
/// # Errors
/// If there is none.
pub fn find(name: &str) -> Result<&'static StudyEntry> {
    let entry = STUDIES.iter().copied().find(|entry| entry.name == name);
    entry.ok_or_else(|| Error::input(format!("there is no study called {name}")))
}

/// All that a front needs to offer a study and to run it.
pub struct StudyEntry {
    /// What a program calls it.
    pub name: &'static str,
    /// What people call it.
    pub title: &'static str,
    /// The question that it answers.
    pub purpose: &'static str,
    /// What it studies. If nothing is listed, its settings are the whole study.
    pub subjects: &'static [FileKind],
    /// Each `format` that its settings file may state.
    pub formats: &'static [&'static str],
    /// The settings that matter most, each with its dotted key, a label, and any help that it needs.
    pub main_keys: &'static [(&'static str, &'static str, &'static str)],
    /// The settings that name a file.
    pub file_keys: &'static [(&'static str, FileKind)],
    /// Headings for the other settings, each with the first key that it covers in the schema's order.
    pub sections: &'static [(&'static str, &'static str)],
    /// How the command runs it.
    pub command: CommandLine,
    /// The settings of a request before its changes.
    pub describe: fn(&Request, &Context<'_>) -> Result<Described>,
    /// Runs a request.
    pub run: fn(&Request, &Context<'_>) -> Result<Box<dyn Study>>,
}

/// How a request is written as a command. A change that is not listed here is made with `--set`.
pub struct CommandLine {
    /// The words after `leat`.
    pub words: &'static str,
    /// The flag before the settings file, unless that is the command's only file.
    pub settings_flag: Option<&'static str>,
    /// The keys that have a flag of their own, where `--set` would mean something else.
    pub flags: &'static [(&'static str, &'static str)],
    /// Which of `duration` and `crs` it takes, to change its network before the study.
    pub network_options: &'static [&'static str],
}

/// Settings with their schema.
pub struct Described {
    /// The JSON schema of the changes that a request may make.
    pub schema: Value,
    /// The values that the files give.
    pub values: Value,
}

impl Described {
    pub(crate) fn of<S: Settings>(settings: &S) -> Self {
        Self { schema: S::schema(), values: to_json(settings) }
    }
}

pub(crate) fn to_json(settings: &impl Serialize) -> Value {
    serde_json::json!(settings)
}
