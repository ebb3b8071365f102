//! How the settings of a storage or surge study are loaded, and what they remember of their file.

use std::path::{Path, PathBuf};

use serde::Serialize;

use leat_core::{Error, Result, Warning};
use leat_io::Context;
use leat_io::files::beside;
use leat_io::native::plausibility;

/// The file that settings were read from. The default is for settings that have no file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    path: Option<PathBuf>,
    /// The warnings about the file's text.
    warnings: Vec<Warning>,
}

impl Origin {
    /// Reads a file, and gives its text too.
    pub fn read(path: &Path, context: &Context<'_>) -> Result<(Self, String)> {
        let mut warnings = Vec::new();
        let text = context.read_text(path, &mut warnings)?;
        warnings.extend(plausibility::of_points(&path.display().to_string(), &text));
        Ok((Self { path: Some(path.into()), warnings }, text))
    }

    /// What messages call the settings.
    pub fn name(&self) -> String {
        self.path.as_ref().map_or_else(|| "the settings".into(), |path| path.display().to_string())
    }

    pub fn error(&self, message: String) -> Error {
        Error::at(self.name(), message)
    }

    /// Where to find a file that the settings name relative to themselves.
    pub fn locate(&self, path: &str) -> String {
        self.path.as_ref().map_or_else(|| path.into(), |file| beside(file, path))
    }

    /// The warnings about the file's text, and about the present values of its settings.
    pub fn warnings(&self, settings: &impl Serialize) -> Vec<Warning> {
        self.warnings.iter().cloned().chain(plausibility::of_settings(settings)).collect()
    }
}

/// Defines the public settings of a study: the keys of its file, and their [`Origin`].
macro_rules! file_settings {
    ($(#[$doc:meta])* $settings:ident($file:ident), $format:literal) => {
        $(#[$doc])*
        ///
        #[doc = concat!("Their JSON form is a `", $format, "` file.")]
        /// Change a key with [`Settings::with`](crate::Settings::with).
        #[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $settings {
            file: $file,
            #[serde(skip)]
            origin: $crate::settings_file::Origin,
        }

        impl $settings {
            pub(crate) const FORMAT: &str = $format;

            /// Reads the settings from a file. Their values are checked when they are run.
            ///
            /// # Errors
            /// If the file cannot be read, is of another format, or has a key that is unknown, missing or mistyped.
            pub fn load(path: impl AsRef<std::path::Path>, context: &::leat_io::Context<'_>) -> ::leat_core::Result<Self> {
                let (origin, text) = $crate::settings_file::Origin::read(path.as_ref(), context)?;
                Self::parse(origin, &text)
            }

            pub(crate) fn parse(origin: $crate::settings_file::Origin, text: &str) -> ::leat_core::Result<Self> {
                Ok(Self { file: ::leat_io::native::source::read_whole(&origin.name(), text, $format)?, origin })
            }

            fn without_origin(file: $file) -> Self {
                Self { file, origin: Default::default() }
            }
        }

        impl $crate::Settings for $settings {
            fn merged(self, changes: &serde_json::Value, source: &str) -> ::leat_core::Result<Self> {
                Ok(Self { file: ::leat_io::native::changed(&self.file, changes, source)?, ..self })
            }
        }

        impl schemars::JsonSchema for $settings {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($settings).into()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                <$file as schemars::JsonSchema>::json_schema(generator)
            }
        }
    };
}
pub(crate) use file_settings;
