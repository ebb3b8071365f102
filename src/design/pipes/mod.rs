//! Least-cost pipe sizes from a catalogue.

mod annealing;
mod branched;
mod break_pressure;
mod brief;
mod catalogue;
mod convex;
mod design;
mod forest;
pub(crate) mod laying;
mod limits;
mod looped;
mod problem;
mod programme;
mod record;
mod remarks;
pub(crate) mod split_pipe;
mod starts;
mod statics;
mod trial;
mod ways;

pub(crate) use brief::Brief;
pub(crate) use catalogue::{Catalogue, PipeSize};
pub(crate) use design::{Design, Method, Part};
use problem::Problem;

use crate::Result;
use crate::network::Network;

/// Sizes the pipes of a valid network, and checks the result over its whole duration.
pub(crate) fn design(network: &Network, catalogue: &Catalogue, brief: &Brief) -> Result<Design> {
    let problem = Problem::new(network, catalogue, brief)?;
    if let Some((lengths, method)) = branched::size(&problem)? {
        // Flows that turn round, or a greatest pressure, can break at another time a limit that holds at the peak.
        if let Ok(design) = Design::checked(&problem, &lengths, method) {
            return Ok(design);
        }
    }
    let (lengths, method) = looped::size(&problem)?;
    Design::checked(&problem, &lengths, method)
}
