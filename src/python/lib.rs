//! `leat._native`: the library, in the few calls that the Python package in `leat/` is built on.
//!
//! Entries and settings cross as JSON text, and results as NumPy arrays. `leat/_native.pyi` has the signatures.

mod batch;
mod failure;
mod job;
mod layers;
mod model;
mod network;
mod outcome;
mod property;
mod quantity;
mod run;
mod simulation;
mod studies;
mod warnings;

use std::ffi::OsString;

use pyo3::prelude::*;

use failure::Result;
use leat_core::Error;
use leat_io::native::values::Time;
use leat_studies::examples::EXAMPLES;

/// Runs the `leat` command, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| leat_cli::run(arguments))
}

/// Reads a time, such as `7 h` or `07:00`.
#[pyfunction]
fn seconds(text: &str, place: &str) -> Result<u64> {
    Ok(text.parse().map(|Time(seconds)| seconds).map_err(|message: String| Error::at(place, message))?)
}

/// The text of a built-in example.
#[pyfunction]
fn example(name: &str) -> Result<String> {
    let names = EXAMPLES.iter().map(|example| example.name).collect::<Vec<_>>().join(", ");
    let unknown = || Error::input(format!("\"{name}\" is not an example. These are: {names}"));
    Ok(leat_studies::examples::find(name).ok_or_else(unknown)?.text())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        example, main, model::Model, network::Network, outcome::Outcome, property::Selection, run::Run, seconds,
        simulation::simulate, studies::run_study, warnings::Warnings,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
