//! Village design: the pipes, the restrictor at each tap and any solar pump that give every house its share of the
//! water at least cost.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::studies::village::VillageSettings;
//!
//! let context = leat::Context::default();
//! let survey = context.load("networks/hillside.tpo")?;
//! let settings = VillageSettings::default().with_catalogue("networks/village-prices.csv").with_open_share(1.0);
//! let design = settings.with_spread(0.05).run(&survey, &context)?;
//! println!("The supply costs {:.0}.", design.total_cost());
//! assert!(design.spread() <= 0.05);
//! # Ok::<(), leat::Error>(())
//! ```

mod air;
mod bill;
mod break_pressure;
mod calibration;
mod cost_shares;
mod criteria;
mod demand;
mod design;
mod draft;
pub(crate) mod entry;
mod limits;
mod pages;
mod planner;
mod prices;
mod pump_site;
mod reducers;
mod requirements;
mod scheme;
mod settings;
mod supply;
mod supply_tree;
mod tiers;
mod warnings;
mod works;

use bill::{Bill, BillItem, Trade};
use criteria::VillageCriteria;
pub use design::VillageDesign;
use draft::LaidPipe;
use pump_site::PumpSite;
pub use settings::{RestrictorKind, VillageSettings};
use supply_tree::SupplyTree;
