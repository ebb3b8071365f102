//! The studies. Each has settings that can be saved as JSON, a `run` method, and a result that is an
//! [`Outcome`](leat_report::Outcome).

#![warn(missing_docs)]

mod any_storage;
pub mod building_storage;
mod economics;
pub(crate) mod equity;
pub mod examples;
pub mod fire_flow;
pub mod import;
pub mod pico_hydro;
pub mod pipes;
mod pipework;
pub mod pumped_storage;
#[doc(hidden)]
pub mod registry;
pub mod retrofit;
#[doc(hidden)]
pub mod settings;
mod settings_file;
pub mod solar;
#[doc(hidden)]
pub mod solve;
pub(crate) mod spool;
mod storage;
pub mod surge;
pub mod village;
pub mod wastewater;

pub use any_storage::StorageSettings;
pub use settings::Settings;

pub use crate::economics::Appraisal;
