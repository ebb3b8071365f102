//! A whole simulation, as `leat solve` runs it.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::failure::Result;
use crate::job;
use crate::network::Network;
use crate::outcome::Outcome;
use crate::quantity::{QUALITIES, Quantity, Record};
use leat_core::Error;
use leat_core::quality::Transport;
use leat_core::simulation::State;
use leat_io::Document;
use leat_studies::solve::{Problem, Recording, SharedSolution, Solved};

/// Returns the report times, the results of the nodes and of the links at those times, and their other forms.
#[pyfunction]
pub(crate) fn simulate(
    py: Python<'_>,
    network: &Network,
    quality: Option<&str>,
    mut keep: Vec<PyBackedStr>,
) -> Result<(Vec<u64>, Record, Record, Outcome)> {
    let quality = quality.map(str::parse).transpose().map_err(|message: String| Error::at("quality", message))?;
    let keeps_quality = keep.extract_if(.., |name| name == "quality").count() > 0;
    let (problem, quantities) =
        (Problem { document: network.document(), duration: None, quality }, Quantity::named(&keep)?);
    job::run(py, move |context| {
        let Document { network, origin, name, .. } = &*problem.document;
        origin.require_complete(name, &[])?;
        network.validate()?;
        let simulation = problem.simulation(&Recording::default())?;
        let reports = usize::try_from(network.times.duration / network.times.report_step + 1).unwrap_or(usize::MAX);
        let (mut times, mut record) = (Vec::new(), Record::with_room(&quantities, network, reports)?);
        let wanted = if keeps_quality && simulation.has_quality() { &QUALITIES[..] } else { &[] };
        let mut qualities = Record::with_room(wanted, network, reports)?;
        let mut keep = |state: State<'_>, transport: Option<&Transport>| {
            times.push(state.time());
            record.push(state);
            if let Some(transport) = transport {
                qualities.push_quality(state.network(), transport);
            }
        };
        let solution = simulation.run(Some(&mut keep), &context);
        solution.check_converged()?;
        let (of_nodes, of_links) =
            record.0.into_iter().chain(qualities.0).partition(|(quantity, _)| quantity.is_of_nodes);
        let study = SharedSolution(Solved { problem, solution }.into());
        Ok((times, Record(of_nodes), Record(of_links), Outcome::of(Box::new(study))))
    })
}
