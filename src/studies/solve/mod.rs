//! A simulation and its results in every form: what `leat solve` runs.
//!
//! A long run's results can be larger than memory, so the caller says beforehand which forms it wants.

mod figures;
mod layer;
mod playback;
mod quality;
mod shares;
mod solved;
mod tables;
mod time_series;
pub mod what_if;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

use figures::History;
use layer::MappedResults;
use leat_core::quality::Transport;
use leat_core::simulation::{Model, Observers, State, Summary, SummaryObserver};
use leat_core::{Code, Error, Result, Warning};
use leat_io::Context;
use leat_io::Document;
use leat_io::gis::Origin;
use leat_io::gis::export::LayerWriter;
use leat_report::page::Page;
use leat_report::playback::{Layout, Playback};
use leat_report::table::Table;
use leat_report::title::title;
use leat_report::write_json;
use playback::Recorder;
pub use quality::QualityChoice;
use quality::{Follower, QualityRecord, QualitySummary};
use shares::{Accounts, Shares};
pub use solved::{Problem, SharedSolution, Solved};
pub use time_series::CsvResults;
use time_series::JsonResults;

/// What to keep of a run, beside its summary.
#[derive(Debug, Clone, Default)]
pub struct Recording {
    /// Every state, for JSON. Those of a long run wait in temporary files in this folder.
    pub states_in: Option<PathBuf>,
    /// The series for the report's charts.
    pub charts: bool,
    /// The values for a GIS layer.
    pub layer: bool,
    /// The values for the interactive map, within this many bytes. The report's charts bring their own limit.
    pub playback_bytes: Option<usize>,
}

/// More values than this could not be packed into a report.
const REPORT_PLAYBACK_BYTES: usize = 64_000_000;

/// Takes the state at each report time as it comes, with the water's quality if that is simulated.
pub type Stream<'a> = dyn FnMut(State<'_>, Option<&Transport>) + 'a;

/// A model, ready to run, with what will record it.
pub struct Simulation {
    title: String,
    model: Model,
    origin: Origin,
    warnings: Vec<Warning>,
    states: Option<JsonResults>,
    history: Option<History>,
    recorder: Option<Recorder>,
    mapped: Option<MappedResults>,
    accounts: Option<Accounts>,
    quality: Option<QualityRecord>,
    /// Why the analysis that the file asks for is left out.
    no_quality: Option<String>,
}

/// The results of a run, as far as it got.
pub struct Solution {
    simulation: Simulation,
    summary: Summary,
    /// Every node and link, for a run of one instant.
    instant: Vec<(&'static str, Table)>,
    /// Why the run stopped early.
    failure: Option<Error>,
}

impl Simulation {
    /// `file` names the network if it has no title. A `choice` takes the place of its analysis of water quality.
    pub fn new(
        mut document: Document,
        file: &str,
        choice: Option<&QualityChoice>,
        recording: &Recording,
    ) -> Result<Self> {
        choice.map_or(Ok(()), |choice| choice.apply(&mut document))?;
        let Document { mut network, mut warnings, origin, .. } = document;
        // Many files ask for an analysis only because their editor does so by default.
        let no_quality = quality::why_pointless(&network).filter(|_| choice.is_none());
        if no_quality.is_some() {
            network.quality.analysis = None;
        }
        warnings.extend(leat_core::quality::warnings(&network));
        let playback_bytes = recording.playback_bytes.or(recording.charts.then_some(REPORT_PLAYBACK_BYTES));
        let (recorder, quality_recorder) = playback_bytes.map(|bytes| Recorder::new(&network, bytes)).unzip();
        Ok(Self {
            recorder,
            title: title(&network, file),
            states: recording.states_in.as_deref().map(|folder| JsonResults::new(&network, folder)).transpose()?,
            history: recording.charts.then(|| History::new(&network)),
            mapped: recording.layer.then(MappedResults::default),
            accounts: Accounts::new(&network),
            quality: QualityRecord::new(&network, recording, quality_recorder.flatten()),
            no_quality,
            model: Model::of_valid(network)?,
            origin,
            warnings,
        })
    }

    /// Whether it simulates water quality.
    pub fn has_quality(&self) -> bool {
        self.quality.is_some()
    }

    /// Runs it to its end, or to the first time that has no solution.
    pub fn run(mut self, stream: Option<&mut Stream<'_>>, context: &Context<'_>) -> Solution {
        let mut summary = SummaryObserver::new(self.model.network());
        let mut instant = Vec::new();
        let mut keep_instant = |state: State<'_>| {
            if state.network().times.duration == 0 {
                instant = tables::of_instant(state).into();
            }
        };
        let mut observers = Observers::of(&mut summary)
            .and(&mut keep_instant)
            .and_any(&mut self.states)
            .and_any(&mut self.history)
            .and_any(&mut self.recorder)
            .and_any(&mut self.mapped)
            .and_any(&mut self.accounts);
        let failure = std::thread::scope(|scope| {
            let mut follower = Follower::new(scope, self.quality.as_mut(), stream);
            self.model.run_monitored(&mut Observers::of(&mut observers).and(&mut follower), context.monitor).err()
        });
        self.warnings.extend(self.model.warnings());
        if let Some(record) = &mut self.quality {
            self.warnings.extend(record.unsettled(self.model.network()));
            if let Some((states, series)) = self.states.as_mut().zip(record.series.take()) {
                states.add_quality(series);
            }
        }
        Solution { summary: summary.finish(&self.model), simulation: self, instant, failure }
    }
}

impl Solution {
    pub fn warnings(&self) -> &[Warning] {
        &self.simulation.warnings
    }

    /// Fails if the run stopped before its end.
    pub fn check_converged(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Fails if any recorded state could not be kept.
    pub fn check_recorded(&self) -> Result<()> {
        self.simulation.states.as_ref().map_or(Ok(()), JsonResults::check_complete)
    }

    fn shares(&self) -> Option<Shares<'_>> {
        Some(self.simulation.accounts.as_ref()?.shares(self.simulation.model.network()))
    }

    pub fn summary(&self) -> Page {
        self.page(10)
    }

    fn page(&self, most_houses: usize) -> Page {
        let mut page = tables::of_summary(&self.simulation.title, self.simulation.model.network(), &self.summary);
        for (heading, table) in &self.instant {
            page.section(*heading, table.clone());
        }
        if let Some(record) = &self.simulation.quality {
            record.add_tables(&mut page, self.simulation.model.network());
        }
        if let Some(why) = &self.simulation.no_quality {
            page.heading("Water quality");
            page.text(format!("The file asks for it, but {why}."));
        }
        self.shares().into_iter().for_each(|shares| shares.add_to(&mut page, most_houses));
        page
    }

    pub fn report(&self) -> Page {
        let mut page = self.page(500);
        page.warnings(&self.warnings_with_failure());
        if let Some(history) = &self.simulation.history {
            let layout = Layout::of(self.simulation.model.network());
            history.add_figures(&mut page, &self.simulation.model, self.playback(layout.into()));
        }
        if let Some(record) = &self.simulation.quality {
            record.add_figures(&mut page, self.simulation.model.network());
        }
        page
    }

    /// Hands over the run for the interactive map, if it was recorded. `layout` is that of its network.
    pub fn take_playback(&mut self, layout: Arc<Layout>) -> Option<Playback> {
        let playback = self.playback(layout);
        self.simulation.recorder = None;
        self.simulation.quality.iter_mut().for_each(|record| record.recorder = None);
        playback
    }

    fn playback(&self, layout: Arc<Layout>) -> Option<Playback> {
        let Simulation { model, recorder, quality, .. } = &self.simulation;
        let quality = quality.as_ref().and_then(|record| record.recorder.as_ref());
        Some(recorder.as_ref()?.playback(model, quality, layout, &self.warnings_with_failure(), self.failure.is_none()))
    }

    fn warnings_with_failure(&self) -> Vec<Warning> {
        let mut warnings = self.warnings().to_vec();
        if let Some(Error::NoSolution(failure)) = &self.failure {
            let warning = Warning::new(Code::NoSolution, &failure.message);
            warnings.push(warning.naming(&failure.ids).during(failure.time, failure.time));
        }
        warnings
    }

    /// Writes the summary and the recorded states. They stop before any state that did not converge.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Body<'a> {
            converged: bool,
            #[serde(flatten)]
            states: &'a Option<JsonResults>,
            summary: &'a Summary,
            #[serde(skip_serializing_if = "Option::is_none")]
            quality: Option<QualitySummary>,
            #[serde(skip_serializing_if = "Option::is_none")]
            shares: Option<Shares<'a>>,
        }
        let body = Body {
            converged: self.failure.is_none(),
            states: &self.simulation.states,
            summary: &self.summary,
            quality: self.simulation.quality.as_ref().map(|record| record.summary(self.simulation.model.network())),
            shares: self.shares(),
        };
        write_json(out, "leat-solution", &body, &self.warnings_with_failure())
    }

    /// Places the network on the map, for [`Self::write_layer`].
    pub fn layer_writer(&self) -> Result<LayerWriter<'_>> {
        LayerWriter::new(self.simulation.model.network(), &self.simulation.origin)
    }

    /// Writes the recorded values as a GIS layer.
    pub fn write_layer(&self, out: &mut dyn Write, writer: &LayerWriter<'_>) -> io::Result<()> {
        self.simulation
            .mapped
            .as_ref()
            .map_or(Ok(()), |mapped| mapped.write(out, writer, self.simulation.quality.as_ref()))
    }
}
