//! The solar pump study, as the fronts offer it.

use super::SolarSettings;
use super::settings::FORMAT;
use crate::registry::{CommandLine, Described, FileKind, Plain, StudyEntry, changed, to_json};

pub(crate) const ENTRY: StudyEntry = StudyEntry {
    name: "solar",
    title: "Solar pump",
    purpose: "Which pump and how many panels lift a day's water in the worst month?",
    subjects: &[],
    formats: &[FORMAT],
    main_keys: &[
        ("demand", "Water needed", ""),
        ("head", "Total head", "The lift and the friction, at the design flow."),
        ("lift", "Static lift", ""),
        ("solar.latitude", "Latitude", "In degrees, negative in the south."),
        (
            "solar.sun_kwh_per_m2_day",
            "Sun in each month",
            "In kWh/m² a day, from January on. A weather file can replace it.",
        ),
    ],
    file_keys: &[("solar.weather", FileKind::Weather), ("solar.pump_catalogue", FileKind::Pumps)],
    sections: &[],
    command: CommandLine { words: "design solar", settings_flag: None, flags: &[], network_options: &[] },
    describe: |request, context| Ok(Described::of(&request.loaded(|path| SolarSettings::load(path, context))?)),
    run: |request, context| {
        let settings = changed(request.loaded(|path| SolarSettings::load(path, context))?, &request.changes)?;
        let outcome = settings.run(context)?;
        Ok(Box::new(Plain { settings: to_json(outcome.settings_used()), outcome }))
    },
};
