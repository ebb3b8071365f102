//! Chooses between the storage studies by the `format` of a file.

use std::path::Path;

use serde_json::Value;

use super::Settings;
use super::building_storage::BuildingStorageSettings;
use super::pico_hydro::PicoHydroSettings;
use super::pumped_storage::PumpedStorageSettings;
use super::registry::{
    CommandLine, Described, FileKind, Plain, Request, SOURCE, Study, StudyEntry, one_by_one, to_json,
};
use super::settings_file::Origin;
use super::wastewater::WastewaterSettings;
use leat_core::{Error, Result};
use leat_io::Context;
use leat_io::native;
use leat_report::Outcome;

macro_rules! storage_studies {
    ($($study:ident($settings:ident),)*) => {
        /// The settings of whichever storage study a file describes.
        ///
        /// ```
        /// # std::env::set_current_dir("../..").unwrap();
        /// let context = leat::Context::default();
        /// let outcome = leat::studies::StorageSettings::load("networks/pumped-storage.json", &context)?.run(&context)?;
        /// assert_eq!(outcome.summary().title(), "Storing 120 MWh of solar energy");
        /// # Ok::<(), leat::Error>(())
        /// ```
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        pub enum StorageSettings {
            $(
                #[doc = concat!("The file holds [`", stringify!($settings), "`].")]
                $study($settings),
            )*
        }

        impl StorageSettings {
            /// Reads the settings of the study that the file's `format` names.
            ///
            /// # Errors
            /// If the file cannot be read, is no storage study, or has a key that is unknown, missing or mistyped.
            pub fn load(path: impl AsRef<Path>, context: &Context<'_>) -> Result<Self> {
                let (origin, text) = Origin::read(path.as_ref(), context)?;
                match native::format_of(&origin.name(), &text)?.as_deref() {
                    $(Some($settings::FORMAT) => $settings::parse(origin, &text).map(Self::$study),)*
                    _ => {
                        let known = Self::FORMATS.join(", ");
                        Err(origin.error(format!("is no storage study. Its \"format\" must be one of: {known}")))
                    }
                }
            }

            /// Lays a JSON object of changes over the settings, as [`Settings::merged`] does.
            ///
            /// # Errors
            /// If a key is unknown, or a value does not suit its key.
            pub fn merged(self, changes: &Value, source: &str) -> Result<Self> {
                match self {
                    $(Self::$study(settings) => settings.merged(changes, source).map(Self::$study),)*
                }
            }

            /// The JSON schema of the settings of its study.
            pub fn schema(&self) -> Value {
                match self {
                    $(Self::$study(_) => $settings::schema(),)*
                }
            }

            /// Runs the study. To get its own type of result, match on the settings and run those.
            ///
            /// # Errors
            /// If a setting is out of range, no design is possible, or the context cancels the study.
            pub fn run(&self, context: &Context<'_>) -> Result<Box<dyn Outcome + Send>> {
                match self {
                    $(Self::$study(settings) => Ok(Box::new(settings.run(context)?)),)*
                }
            }

            const FORMATS: &[&str] = &[$($settings::FORMAT),*];

            fn values(&self) -> Value {
                match self {
                    $(Self::$study(settings) => to_json(settings),)*
                }
            }

            fn study(&self, context: &Context<'_>) -> Result<Box<dyn Study>> {
                match self {
                    $(Self::$study(settings) => {
                        let outcome = settings.run(context)?;
                        Ok(Box::new(Plain { settings: to_json(outcome.settings_used()), outcome }))
                    })*
                }
            }

            /// Checks the settings without running them.
            #[cfg(fuzzing)]
            #[doc(hidden)]
            pub fn check(&self, context: &Context<'_>) -> Result<()> {
                match self {
                    $(Self::$study(settings) => settings.inputs(context).map(drop),)*
                }
            }
        }
    };
}

storage_studies! {
    PumpedStorage(PumpedStorageSettings),
    BuildingStorage(BuildingStorageSettings),
    Wastewater(WastewaterSettings),
    PicoHydro(PicoHydroSettings),
}

pub(crate) const ENTRY: StudyEntry = StudyEntry {
    name: "storage",
    title: "Storage",
    purpose: "Does it pay to store or recover energy with water, and at what size?",
    subjects: &[],
    formats: StorageSettings::FORMATS,
    main_keys: &[
        ("energy", "Energy to store", ""),
        ("head", "Head", ""),
        ("height", "Height", ""),
        ("building", "Building", ""),
        ("electricity_price", "Price per kWh", ""),
    ],
    file_keys: &[("demand.meter", FileKind::Log)],
    sections: &[],
    command: CommandLine { words: "store", settings_flag: None, flags: &[], network_options: &[] },
    describe: |request, context| {
        load(request, context).map(|settings| Described { schema: settings.schema(), values: settings.values() })
    },
    run: |request, context| {
        let settings = load(request, context)?;
        let schema = settings.schema();
        one_by_one(&request.changes, &schema)
            .try_fold(settings, |all, change| all.merged(&change, SOURCE))?
            .study(context)
    },
};

fn load(request: &Request, context: &Context<'_>) -> Result<StorageSettings> {
    let path = request.file.as_ref().ok_or_else(|| Error::input("a storage study needs its file or its dictionary"))?;
    StorageSettings::load(path, context)
}
