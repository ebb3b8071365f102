//! A finished simulation that can be written in any form, for the fronts that do not know beforehand which is wanted.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::{CsvResults, QualityChoice, Recording, Simulation, Solution};
use crate::registry::{Export, Study};
use leat_core::network::Subject;
use leat_core::quality::Transport;
use leat_core::simulation::State;
use leat_core::{Error, Result, Warning};
use leat_io::output::write_whole;
use leat_io::{Context, Document, is_layer_path};
use leat_report::Outcome;
use leat_report::page::Page;

/// A network, and how it is to be simulated.
#[derive(Debug, Clone)]
pub struct Problem {
    pub document: Arc<Document>,
    /// In seconds, in place of the network's own.
    pub duration: Option<u64>,
    pub quality: Option<QualityChoice>,
}

impl Problem {
    pub fn simulation(&self, recording: &Recording) -> Result<Simulation> {
        let mut document = Document::clone(&self.document);
        let network = &mut document.network;
        network.set_duration(self.duration.unwrap_or(network.times.duration));
        network.validate_part(Subject::Whole)?;
        Simulation::new(document, &self.document.name, self.quality.as_ref(), recording)
    }

    fn solve(&self, recording: &Recording) -> Result<Solution> {
        Ok(self.simulation(recording)?.run(None, &Context::default()))
    }
}

/// A simulation of which only the summary was kept. Recording a form that is seldom wanted would slow every run, so
/// the network is simulated again for each.
pub struct Solved {
    pub problem: Problem,
    pub solution: Solution,
}

impl Solved {
    /// Writes the results as a GIS layer, and returns what had to be changed to fit its format.
    pub fn save_layer(&self, path: &Path) -> Result<Vec<Warning>> {
        if !is_layer_path(path) {
            return Err(Error::at(path.display(), "an .inp file holds no results. Save the network itself"));
        }
        let solution = self.problem.solve(&Recording { layer: true, ..Recording::default() })?;
        solution.check_converged()?;
        let writer = solution.layer_writer()?.in_format_of(path);
        write_whole(path, |out| solution.write_layer(out, &writer))?;
        Ok(writer.warnings)
    }
}

impl Outcome for Solved {
    fn summary(&self) -> Page {
        self.solution.summary()
    }

    fn report(&self) -> Page {
        let charted = self.problem.solve(&Recording { charts: true, ..Recording::default() });
        charted.as_ref().unwrap_or(&self.solution).report()
    }

    fn warnings(&self) -> &[Warning] {
        self.solution.warnings()
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let recording = Recording { states_in: Some(std::env::temp_dir()), ..Recording::default() };
        let solution = self.problem.solve(&recording).map_err(io::Error::other)?;
        solution.check_recorded().map_err(io::Error::other)?;
        solution.write_json(out)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let simulation = self.problem.simulation(&Recording::default()).map_err(io::Error::other)?;
        let mut csv = CsvResults::new(out, simulation.has_quality());
        let mut record = |state: State<'_>, transport: Option<&Transport>| csv.record(state, transport);
        simulation.run(Some(&mut record), &Context::default()).check_converged().map_err(io::Error::other)?;
        csv.finish()
    }
}

/// A solution as a study, which a front may also show in other ways.
pub struct SharedSolution(pub Arc<Solved>);

impl Study for SharedSolution {
    fn outcome(&self) -> &dyn Outcome {
        &*self.0
    }

    fn settings_file(&self) -> Value {
        Value::Null
    }

    fn exports(&self) -> Vec<Export<'_>> {
        vec![
            Export::new("The network", "network", &["inp", "json"], |path| self.0.problem.document.save(path)),
            Export::table("Every head and flow", "results", |out| self.0.write_csv(out)),
            Export::new("Results as a GIS layer", "results", Export::LAYERS, |path| self.0.save_layer(path)),
        ]
    }

    fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
        self.0.save_layer(path)
    }
}
