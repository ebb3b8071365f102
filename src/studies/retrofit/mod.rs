//! The turbine retrofit study: what turbines would earn in place of valves and break-pressure tanks.
//!
//! The study simulates a network, finds each site where head is dissipated, and sizes a machine for it. It appraises
//! the sites, chooses those to build, and simulates the network again with their machines in place. It can also study
//! one valve from a logger's record, with no network.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::Context;
//! use leat::studies::retrofit::{MachineKind, RetrofitSettings};
//!
//! let context = Context::default();
//! let mut town = context.load("networks/hill-town.json")?;
//! town.network.set_duration(6 * 3600);
//!
//! let settings = RetrofitSettings::default().with_machine(MachineKind::Pat).with_export_price(0.14);
//! let study = settings.run(&town, &context)?;
//! let best = &study.sites()[0];
//! assert!(0.0 < best.appraisal.energy_kwh_per_year && best.appraisal.energy_kwh_per_year < best.available_kwh_per_year);
//! # Ok::<(), leat::Error>(())
//! ```

mod analysis;
mod assumptions;
mod baseline;
mod cavitation;
mod decision;
mod design_rules;
mod duty;
pub(crate) mod entry;
mod epanet_model;
mod fair_shares;
mod filling;
mod installation;
mod log_settings;
mod logged_year;
mod pages;
mod price_checks;
mod proof;
mod pumped_head;
mod readings;
mod residual_check;
mod result;
mod run_record;
mod scenarios;
mod seasons;
mod selection;
mod sensitivity;
mod service;
mod settings;
mod settling;
mod sites;
mod specification;
mod surplus;
mod trip;
mod turbines;
mod uncertainty;
mod warnings;

use analysis::NetworkAnalysis;
use assumptions::{Assumptions, SiteTerms};
use baseline::Baseline;
pub use decision::Decision;
use design_rules::RuleViolations;
use duty::{Duty, HOURS_A_YEAR};
pub use result::{Retrofit, RetrofitSite, RetrofitTotal};
use run_record::RunRecord;
use selection::SizedSite;
pub use settings::RetrofitSettings;
use sites::{Place, Site};
pub use trip::SiteSurge;
pub use uncertainty::{Exceedance, Uncertainty};

use leat_core::Result;
use leat_io::Document;
pub use leat_io::logger::{LogChannel, LogGaps};
pub use leat_io::native::study::{MachineKind, Objective};

/// The built-in scheme, for a caller who has no network: the Loch Turret trunk main, with its three
/// break-pressure tanks and its own settings.
///
/// # Errors
/// Only if the text that is built into the library is faulty.
pub fn loch_turret() -> Result<Document> {
    Document::parse("loch-turret.json", leat_samples::LOCH_TURRET)
}
