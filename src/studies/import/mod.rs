//! Makes a network from the layers that a GIS exports.
//!
//! The import joins the drawn lines and points, guesses what the settings leave out, and notes each assumption and
//! repair at its place. `docs/gis.md` describes the method.
//!
//! ```
//! # std::env::set_current_dir("../..").unwrap();
//! use leat::studies::import::ImportSettings;
//!
//! let layers = ["networks/valley-pipes.geojson", "networks/valley-points.geojson"];
//! let import = ImportSettings::default().with_total_demand(0.006).run(&layers, &leat::Context::default())?;
//! assert!(import.is_complete());
//! let model = leat::Model::new(import.into_document().network)?;
//! # Ok::<(), leat::Error>(())
//! ```

pub(crate) mod entry;
mod pages;
mod result;
mod settings;

pub use result::Import;
pub use settings::ImportSettings;
