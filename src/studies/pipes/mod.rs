//! Pipe sizing: the least-cost sizes from a catalogue that keep a network within its limits on pressure, velocity
//! and head loss.
//!
//! A tree with fixed demands gets the optimum of the split-pipe linear programme. Any other network is searched by
//! simulated annealing. Every design is then simulated over the network's whole duration.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::studies::pipes::PipeSizingSettings;
//!
//! let context = leat::Context::default();
//! let document = context.load("networks/ridge-villages.json")?;
//! let settings = PipeSizingSettings::default().with_catalogue("networks/pe-prices.csv").with_min_pressure(10.0);
//! let sizing = settings.run(&document, &context)?;
//! println!("The pipes cost {:.0}.", sizing.pipe_cost());
//! assert!(sizing.critical_junction().is_some_and(|(_, pressure_m)| pressure_m >= 10.0));
//! # Ok::<(), leat::Error>(())
//! ```

mod annealing;
mod branched;
mod break_pressure;
mod criteria;
pub(crate) mod entry;
mod envelope;
mod evaluator;
mod limits;
mod looped;
mod pages;
mod placeholders;
mod problem;
mod programme;
mod schedule;
mod settings;
mod sized_network;
mod sizing;
mod starts;
mod static_heads;
mod topology;
mod warnings;

use criteria::DesignCriteria;
pub use settings::PipeSizingSettings;
use sized_network::{Method, SizedNetwork, SizedPipe};
pub use sizing::PipeSizing;
