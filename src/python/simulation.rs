//! A whole simulation, as `leat solve` runs it.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::failure::Result;
use crate::job;
use crate::network::Network;
use crate::outcome::Outcome;
use crate::quantity::{QUALITIES, Quantity, Record};
use leat_core::quality::Transport;
use leat_core::simulation::State;
use leat_core::{Error, Warning};
use leat_io::output::write_whole;
use leat_io::{Context, Document, is_layer_path};
use leat_report::page::Page;
use leat_studies::registry::Study;
use leat_studies::solve::{CsvResults, QualityChoice, Recording, Simulation, Solution};

/// A simulation of which only the summary was kept. Recording a form that is seldom wanted would slow every run, so
/// the network is simulated again for each.
struct Simulated {
    problem: Problem,
    solution: Solution,
}

struct Problem {
    document: Arc<Document>,
    quality: Option<QualityChoice>,
}

impl Problem {
    fn simulation(&self, recording: &Recording) -> leat_core::Result<Simulation> {
        Simulation::new(Document::clone(&self.document), &self.document.name, self.quality.as_ref(), recording)
    }

    fn solve(&self, recording: &Recording) -> leat_core::Result<Solution> {
        finished(self.simulation(recording)?.run(None, &Context::default()))
    }
}

fn finished(solution: Solution) -> leat_core::Result<Solution> {
    solution.check_converged().and(solution.check_recorded()).map(|()| solution)
}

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
    let (problem, quantities) = (Problem { document: network.document(), quality }, Quantity::named(&keep)?);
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
        let solution = finished(simulation.run(Some(&mut keep), &context))?;
        let (of_nodes, of_links) =
            record.0.into_iter().chain(qualities.0).partition(|(quantity, _)| quantity.is_of_nodes);
        Ok((times, Record(of_nodes), Record(of_links), Outcome::of(Box::new(Simulated { problem, solution }))))
    })
}

impl leat_report::Outcome for Simulated {
    fn summary(&self) -> Page {
        self.solution.summary()
    }

    fn report(&self) -> Page {
        self.problem
            .solve(&Recording { charts: true, ..Recording::default() })
            .as_ref()
            .unwrap_or(&self.solution)
            .report()
    }

    fn warnings(&self) -> &[Warning] {
        self.solution.warnings()
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let recording = Recording { states_in: Some(std::env::temp_dir()), ..Recording::default() };
        self.problem.solve(&recording).map_err(io::Error::other)?.write_json(out)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let simulation = self.problem.simulation(&Recording::default()).map_err(io::Error::other)?;
        let mut csv = CsvResults::new(out, simulation.has_quality());
        let mut record = |state: State<'_>, transport: Option<&Transport>| csv.record(state, transport);
        finished(simulation.run(Some(&mut record), &Context::default())).map_err(io::Error::other)?;
        csv.finish()
    }
}

impl Study for Simulated {
    fn outcome(&self) -> &dyn leat_report::Outcome {
        self
    }

    /// A simulation has no settings beside its network's.
    fn settings_file(&self) -> serde_json::Value {
        serde_json::Value::Null
    }

    fn save_network(&self, path: &Path) -> leat_core::Result<Vec<Warning>> {
        if !is_layer_path(path) {
            return Err(Error::at(path.display(), "an .inp file holds no results. Save the network itself"));
        }
        let solution = self.problem.solve(&Recording { layer: true, ..Recording::default() })?;
        let writer = solution.layer_writer()?.in_format_of(path);
        write_whole(path, |out| solution.write_layer(out, &writer))?;
        Ok(writer.warnings)
    }
}
