//! Fire flow: the most that can be drawn at each junction, on top of the demands at one time.
//!
//! The available flow is the largest extra steady demand at a junction that keeps the least pressure there, and at every
//! junction with a demand that had that pressure before. A limit on velocity may be added.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::Context;
//! use leat::studies::fire_flow::FireFlowSettings;
//!
//! let context = Context::default();
//! let town = context.load("networks/hill-town.json")?;
//! let study = FireFlowSettings::default().with_required_flow(0.015).with_at_peak(true).run(&town, &context)?;
//! for hydrant in study.hydrants().iter().filter(|hydrant| hydrant.meets_required == Some(false)) {
//!     println!("{} gives {} m³/s, limited by {}", hydrant.id, hydrant.available_flow_m3s, hydrant.limited_by);
//! }
//! # Ok::<(), leat::Error>(())
//! ```

pub(crate) mod entry;
pub(crate) mod instant;
mod pages;
mod result;
pub(crate) mod search;
mod settings;
mod warnings;

pub use result::{FireFlow, Hydrant, Limit};
pub use settings::FireFlowSettings;
