//! leat's own JSON formats: networks, and the settings of a study.
//!
//! Each entry is one struct, from which its reader, its writer and its schema all come.

pub mod design;
#[cfg(feature = "schemas")]
pub mod edit;
mod links;
mod nodes;
#[cfg(feature = "schemas")]
pub mod numbers;
mod operation;
pub mod plausibility;
mod quality;
pub mod ranges;
mod read;
mod relaxed;
pub mod scenario;
mod scope;
pub mod settings;
pub mod source;
mod station;
pub mod study;
pub mod values;
mod write;

#[cfg(feature = "schemas")]
pub use read::network_schema;
pub(super) use read::read;
pub(super) use relaxed::starts_with_object;
pub use relaxed::strict;
use scope::Scope;
pub(super) use source::explain;
pub use source::{VERSION, changed, format_of, read_object, read_whole};
pub(crate) use study::StudySettings;
pub(super) use write::write;

const NETWORK_FORMAT: &str = "leat-network";

#[cfg(feature = "schemas")]
pub fn schema_text(schema: &schemars::Schema) -> String {
    format!("{:#}\n", schema.as_value())
}

/// Derives a type's JSON schema if this crate has the feature `schemas`, whichever crate defines the type.
#[cfg(feature = "schemas")]
#[macro_export]
macro_rules! with_schema {
    ($definition:item) => {
        #[derive(schemars::JsonSchema)]
        $definition
    };
}

#[cfg(not(feature = "schemas"))]
#[macro_export]
macro_rules! with_schema {
    ($definition:item) => {
        $definition
    };
}

/// Defines JSON objects: their required keys, a semicolon, and their optional ones.
#[macro_export]
macro_rules! entry {
    ($($(#[$doc:meta])* $name:ident {
        $($(#[$required_doc:meta])* $required:ident: $required_type:ty),*;
        $($(#[$optional_doc:meta])* $optional:ident: $optional_type:ty,)*
    })*) => {$(
        $crate::with_schema! {
            #[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
            $(#[$doc])*
            #[serde(deny_unknown_fields)]
            pub struct $name {
                $($(#[$required_doc])* pub $required: $required_type,)*
                $(
                    $(#[$optional_doc])*
                    #[serde(skip_serializing_if = "Option::is_none")]
                    pub $optional: Option<$optional_type>,
                )*
            }
        }
    )*};
}
pub use entry;

/// Defines a choice of words, and its match with the model's enum where there is one.
#[macro_export]
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$spelling:meta])* $variant:ident),* }) => {
        $crate::with_schema! {
            #[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
            $(#[$doc])*
            #[serde(rename_all = "snake_case")]
            pub enum $name { $($(#[$spelling])* $variant),* }
        }
    };
    ($(#[$doc:meta])* $name:ident for $model:ident { $($(#[$spelling:meta])* $variant:ident),* }) => {
        choice!($(#[$doc])* $name { $($(#[$spelling])* $variant),* });

        impl From<$name> for $model {
            fn from(word: $name) -> Self {
                match word { $($name::$variant => Self::$variant),* }
            }
        }

        impl From<$model> for $name {
            fn from(value: $model) -> Self {
                match value {
                    $($model::$variant => Self::$variant,)*
                    #[allow(unreachable_patterns)]
                    _ => leat_core::no_other_variant(),
                }
            }
        }
    };
}
pub use choice;
