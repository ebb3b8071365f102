//! Water hammer by the method of characteristics, from a steady state. Everything is in SI units.
//!
//! The unknowns are the *deviations* of head and flow from the steady state. Every law is the steady solver's own, so
//! with no event all deviations stay zero, and single precision is enough along the pipes. One time step has three
//! parts:
//!
//! 1. `pipes` moves the waves one reach along every pipe. Each pipe end becomes a straight line between head and flow.
//! 2. `junctions` solves each node that joins only pipes, in closed form.
//! 3. `lumped` solves each cluster of valves, machines, protection and short pipes jointly, by Newton's method.
//!
//! Before that, `reach` finds the part of the network that the wave gets to, `time_step` chooses the grid, and `layout`
//! turns nodes and links into those three kinds of part.
//!
//! Use it through the package `leat`, whose API is stable. This crate serves leat's studies, and may change.

mod event;
mod junctions;
mod layout;
mod lumped;
mod pipes;
mod plan;
mod reach;
mod recorder;
mod results;
mod steady;
mod time_step;
mod transient;

pub use event::{Device, Event, Operation, Rotor, TripBypass, TurbineTrip, ValveMotion};
pub use lumped::runner::Runner;
pub use results::{DeviceUse, Grid, LinkSeries, NodeEnvelope, PipeEnvelope, Station, Transient};
pub use steady::{SteadyLink, SteadyState, runners_at};
pub use transient::simulate;
