//! Water quality: the age of the water, the share that comes from one node, or the concentration of one chemical.
//!
//! The method is Lagrangian and has no time step of its own. Flows are constant during a hydraulic step, so the quality
//! at a node over that whole step follows from the quality at the nodes upstream, each delayed by its pipe's travel
//! time. Both the water in a pipe and the stream through a node are held as straight segments, with a break at every
//! front. A front therefore arrives at the second at which it should, however short the pipes or long the step.
//!
//! The only approximation in transport is that neighbouring segments are joined where one straight line fits them within
//! a tolerance. That line holds the same mass, so mass is conserved. Water mixes completely at junctions, and nothing
//! disperses along a pipe.

mod balance;
mod kinetics;
mod nodes;
mod order;
mod plug;
mod segment;
mod tank;
mod transport;
mod warnings;

pub use balance::MassBalance;
pub use transport::{StepFlows, Transport};
pub use warnings::warnings;
