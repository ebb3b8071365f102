//! Typed tables, charts and maps, and their renderers for the terminal, HTML and CSV.
//!
//! Use it through the package `leat`, whose API is stable. The rest serves leat's other crates.

pub mod chart;
pub mod csv;
pub mod drawing;
mod html;
pub mod map;
pub mod outcome;
pub mod page;
pub mod playback;
pub mod rounding;
pub mod table;
pub mod terminal;
pub mod title;
pub mod web;
pub mod wheel;

pub use outcome::{Outcome, write_json};
