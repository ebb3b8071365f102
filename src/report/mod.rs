//! Results for people and programs: terminal tables, JSON, CSV and the HTML report.

pub(crate) mod chart;
pub(crate) mod csv;
mod html;
pub(crate) mod map;
pub(crate) mod outcome;
pub(crate) mod page;
pub(crate) mod results;
pub(crate) mod solution;
pub(crate) mod table;
pub(crate) mod terminal;
pub(crate) mod wheel;

pub(crate) use outcome::{Outcome, write_json};
