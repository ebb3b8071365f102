//! The studies. Each has settings that can be saved as JSON, a `run` method, and a result that is an
//! [`Outcome`](crate::Outcome).

mod any_storage;
pub mod building_storage;
pub(crate) mod equity;
pub mod import;
pub mod pico_hydro;
pub mod pipes;
mod pipework;
pub mod pumped_storage;
pub mod retrofit;
pub(crate) mod settings;
pub mod solar;
pub(crate) mod solve;
mod storage;
pub mod village;
pub mod wastewater;

pub use any_storage::StorageSettings;
pub use settings::Settings;

pub use crate::economics::Appraisal;
