//! Solar pumping: the least-cost pump, number of panels and tilt for a daily demand, and the storage that covers
//! dull days. The pump runs directly from the array, with no battery.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::Context;
//! use leat::studies::solar::SolarSettings;
//!
//! let context = Context::default();
//! let design = SolarSettings::load("networks/solar-pump.json", &context)?.with_head(18.0).run(&context)?;
//! println!("{} with {} panels at {}°", design.pump(), design.panels(), design.tilt_deg());
//! assert!(design.mean_daily_volumes_m3().iter().all(|&volume| volume >= 24.0));
//! # Ok::<(), leat::Error>(())
//! ```

mod array;
mod climate;
mod design;
pub(crate) mod entry;
mod pages;
mod pump;
mod settings;
mod site;
mod sizing;
mod sun;
mod supply;

pub use design::SolarDesign;
pub(crate) use pages::SolarPages;
pub(crate) use pump::Duty;
pub use settings::SolarSettings;
pub(crate) use site::SolarSite;
pub(crate) use sizing::Installation;
pub(crate) use supply::Supply;
