//! The studies. Each has settings that can be saved as JSON, a `run` method, and a result that is an
//! [`Outcome`](crate::Outcome).

pub(crate) mod equity;
pub mod import;
pub mod pipes;
mod pipework;
pub mod retrofit;
pub(crate) mod settings;
pub mod solar;
pub(crate) mod solve;
pub mod village;

pub use settings::Settings;

pub use crate::economics::Appraisal;
