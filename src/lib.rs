//! A hydraulic network solver.
//!
//! Build a [`Network`] or [`load`] one, make a [`Model`] of it, and solve that as often as you like.
//! Each solve starts from the last. Everything is in SI units, with pressures in metres of water.
//!
//! ```
//! use leat::{Conduit, Friction, Model, Network, Node};
//!
//! let mut network = Network::new();
//! let spring = network.add_node(Node::reservoir("spring", 60.0))?;
//! let village = network.add_node(Node::junction("village", 10.0, 0.007))?;
//! let main = network.add_link("main", spring, village, Conduit::new(500.0, 0.1, Friction::HazenWilliams(120.0)))?;
//!
//! let mut model = Model::new(network)?;
//! let narrow = model.solve()?.pressure(village);
//! model.set_diameter(main, 0.15)?;
//! assert!(model.solve()?.pressure(village) > narrow);
//! # Ok::<(), leat::Error>(())
//! ```
//!
//! An extended period simulation can be kept whole, as [`SimulationResults`]:
//!
//! ```
//! let mut network = leat::load("networks/loch-turret.json")?.network;
//! network.set_duration(2 * 3600);
//! let trunk = network.link("1.1").expect("the file has this pipe");
//!
//! let results = leat::Model::new(network)?.simulate()?;
//! let velocities: Vec<f64> = results.snapshots().iter().filter_map(|state| state.velocity(trunk)).collect();
//! assert_eq!(velocities.len(), 3);
//! # Ok::<(), leat::Error>(())
//! ```
//!
//! | To do this | Use |
//! |---|---|
//! | Read and write files | [`load`], [`Document`] |
//! | Read, build or edit a network, with its patterns, controls and rules | [`network`] |
//! | Solve a steady state, and change the model between solves | [`Model`], [`State`], [`Snapshot`] |
//! | Step through a simulation, and operate its links | [`Run`] |
//! | Simulate without keeping every state | [`Model::run`], [`Observer`] |
//! | Follow the age of the water, a trace or a chemical | [`network::QualityOptions`], [`Model::simulate`], [`Transport`] |
//! | Run a study | [`studies`], [`Outcome`] |
//! | Supply files from memory, show progress or cancel | [`Context`] |
//!
//! A program that only reads, solves and writes networks builds faster with `default-features = false`.
//! The feature `gis` adds GIS layers, `studies` adds those and the studies, and `cli` adds the command too.
//! `app` adds `leat app` to the command.

#![warn(missing_docs)]

#[cfg(fuzzing)]
pub mod fuzzing;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use leat_cli as cli;
/// The crate of the sparse matrices that [`Network::incidence_matrix`] and [`State::jacobian`] return.
pub use leat_core::nalgebra_sparse;
#[doc(inline)]
pub use leat_core::network;
pub use leat_core::network::{
    Component, Conduit, FlowController, Friction, LinkId, Network, Node, NodeId, Orifice, Pump, Status, Stepping, Tank,
    Turbine, Valve,
};
pub use leat_core::quality::{MassBalance, Transport};
pub use leat_core::simulation::{Model, Observer, Residuals, Run, SimulationResults, Snapshot, State, Step};
pub use leat_core::{Error, Infeasible, NoSolution, Problem, Progress, Result, UnitSystem, Warning};
pub use leat_io::{Context, Document, Files, MemoryFiles, Reader, load};
#[cfg(feature = "studies")]
pub use leat_report::{Outcome, page::Page, table::Table};
#[cfg(feature = "studies")]
#[doc(inline)]
pub use leat_studies as studies;

/// Runs the examples of the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
