//! The surge study, as the fronts offer it.
//!
//! A request may have three keys that an event file has not: `close` and `open`, with the time that each valve takes,
//! and `trip`, a list of machines.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{Surge, SurgeSettings};
use crate::registry::{CommandLine, Described, Export, FileKind, Request, Study, StudyEntry};
use crate::registry::{SOURCE, changed, to_json};
use leat_core::Result;
use leat_io::Context;
use leat_io::native::source::read_value;
use leat_io::native::values::Seconds;
use leat_report::Outcome;

pub(crate) const ENTRY: StudyEntry = StudyEntry {
    name: "surge",
    title: "Surge",
    purpose: "How high and how low does the pressure go after a valve moves or a pump trips?",
    subjects: &[FileKind::Network],
    formats: &[SurgeSettings::FORMAT],
    main_keys: &[
        ("close", "Valves that close", "A valve or a pipe, with the time in which it closes evenly."),
        ("trips", "Pumps and turbines that trip", ""),
        ("at", "Time in the run", "The event starts from the steady state at this time."),
        ("wave_speed", "Wave speed", "In all pipes. By default it comes from each pipe's material."),
        ("rating", "Rating of the pipes", "By default each pipe's own, or an assumed class."),
    ],
    file_keys: &[],
    sections: &[
        ("duration", "Simulation and pipes"),
        ("valves", "Other events"),
        ("surge_tanks", "Protection and record"),
    ],
    command: CommandLine {
        words: "surge",
        settings_flag: Some("--event"),
        flags: &[("close", "--close")],
        network_options: &[],
    },
    describe,
    run,
};

fn describe(request: &Request, context: &Context<'_>) -> Result<Described> {
    let mut described = Described::of(&request.loaded(|path| SurgeSettings::load(path, context))?);
    described.schema["properties"]["close"] = json!({
        "description": "Each closes evenly in its time. A pipe is closed at its downstream end.",
        "additionalProperties": {"$ref": "#/$defs/Seconds"},
    });
    Ok(described)
}

fn run(request: &Request, context: &Context<'_>) -> Result<Box<dyn Study>> {
    let mut settings = request.loaded(|path| SurgeSettings::load(path, context))?;
    let mut changes = request.changes.clone();
    let closing: BTreeMap<String, Seconds> = take(&mut changes, "close")?;
    let opening: BTreeMap<String, Seconds> = take(&mut changes, "open")?;
    let tripping: Vec<String> = take(&mut changes, "trip")?;
    settings = closing.iter().fold(settings, |settings, (id, time)| settings.closing(id, time.0));
    settings = opening.iter().fold(settings, |settings, (id, time)| settings.opening(id, time.0));
    settings = tripping.iter().fold(settings, |settings, id| settings.tripping(id));
    let document = request.document()?;
    document.origin.require_complete(&document.name, &[])?;
    Ok(Box::new(changed(settings, &changes)?.run(document, context)?))
}

fn take<T: DeserializeOwned + Default>(changes: &mut Value, key: &str) -> Result<T> {
    let given = changes.as_object_mut().and_then(|changes| changes.remove(key));
    given.map_or_else(|| Ok(T::default()), |value| read_value(&value, &format!("{SOURCE}: {key}")))
}

impl Study for Surge {
    fn outcome(&self) -> &dyn Outcome {
        self
    }

    fn settings_file(&self) -> Value {
        to_json(self.settings_used())
    }

    fn exports(&self) -> Vec<Export<'_>> {
        vec![
            Export::table("Envelope at each node", "envelope", |out| self.write_csv(out)),
            Export::table("Recorded series", "series", |out| self.write_series_csv(out)),
        ]
    }
}
