//! The runs that the map shows. The latest few are kept, so that undoing a change or reloading solves nothing again.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::scenario::Scenario;
use crate::jobs::lock;
use crate::workspace::{OpenFiles, Workspace};
use leat_core::network::{Analysis, unused_name};
use leat_core::wording::clock;
use leat_core::{Error, Result, UnitSystem};
use leat_io::{Context, Detail, Document};
use leat_report::playback::{Elements, Layout, Playback, Presentation};
use leat_studies::solve::what_if::{self, Change, Field, Figure, Versions};
use leat_studies::solve::{Recording, SharedSolution, Solved};

/// The most that one run's values take in memory.
const PLAYBACK_BYTES: usize = 200_000_000;
/// Each may also keep the run before its changes.
const MOST_KEPT: usize = 3;

#[derive(Default)]
pub(crate) struct Plays {
    /// Each with its number, the oldest first.
    kept: Mutex<Vec<(u64, Arc<Played>)>>,
    requests: AtomicU64,
    /// Held while a request ends.
    ending: Mutex<()>,
}

/// A scenario, solved.
pub(super) struct Played {
    scenario: Scenario,
    /// That of its file.
    version: u64,
    pub layout: Arc<Layout>,
    solved: Arc<Solved>,
    playback: Playback,
    /// The run before its edits, if it has any.
    baseline: Option<Arc<Played>>,
}

impl Plays {
    /// Gives a request its number.
    pub(super) fn begin(&self) -> u64 {
        self.requests.fetch_add(1, Ordering::SeqCst) + 1
    }

    /// Ends a request, unless a later one has begun. A slow run must not replace the edited file of a quick one after it.
    pub(super) fn if_latest<T>(&self, request: u64, end: impl FnOnce() -> Result<T>) -> Result<T> {
        let _ending = lock(&self.ending);
        if self.requests.load(Ordering::SeqCst) == request { end() } else { Err(Error::Cancelled) }
    }

    pub(super) fn get(&self, run: u64) -> Result<Arc<Played>> {
        let found = lock(&self.kept).iter().find(|(number, _)| *number == run).map(|(_, played)| Arc::clone(played));
        found.ok_or_else(|| Error::input("this result is no longer kept"))
    }

    pub(super) fn keep(&self, run: u64, played: Arc<Played>) {
        let mut kept = lock(&self.kept);
        kept.push((run, played));
        if kept.len() > MOST_KEPT {
            kept.remove(0);
        }
    }

    fn find(&self, test: impl Fn(&Played) -> bool) -> Option<Arc<Played>> {
        let kept = lock(&self.kept);
        let mut all = kept.iter().flat_map(|(_, played)| [Some(played), played.baseline.as_ref()]).flatten();
        all.find(|played| test(played)).cloned()
    }

    pub(super) fn find_or_solve(
        &self,
        scenario: &Scenario,
        files: &OpenFiles,
        context: &Context<'_>,
    ) -> Result<Arc<Played>> {
        let version = files.get(&scenario.file).ok_or_else(|| Error::at(&scenario.file, "is not open"))?.version;
        if let Some(played) = self.find(|played| played.version == version && played.scenario == *scenario) {
            return Ok(played);
        }
        let (document, layout, baseline) = if scenario.edits.is_empty() {
            match self.find(|played| played.version == version && played.baseline.is_none()) {
                Some(other) => (Arc::clone(other.document()), Arc::clone(&other.layout), None),
                None => {
                    let document = Document::load_complete(Path::new(&scenario.file), Detail::Whole, context)?;
                    let layout = Layout::of(&document.network);
                    (document.into(), layout.into(), None)
                }
            }
        } else {
            let baseline = self.find_or_solve(&scenario.without_edits(), files, context)?;
            let document = what_if::edited(baseline.document(), &scenario.edits)?;
            (document.into(), Arc::clone(&baseline.layout), Some(baseline))
        };
        let problem = scenario.problem(document)?;
        let recording = Recording { playback_bytes: Some(PLAYBACK_BYTES), ..Recording::default() };
        let mut solution = problem.simulation(&recording)?.run(None, context);
        context.monitor.check()?;
        let playback = solution.take_playback(Arc::clone(&layout)).expect("it was recorded");
        let solved = Arc::new(Solved { problem, solution });
        Ok(Arc::new(Played { scenario: scenario.clone(), version, layout, solved, playback, baseline }))
    }
}

impl Played {
    fn document(&self) -> &Arc<Document> {
        &self.solved.problem.document
    }

    fn versions(&self) -> Versions<'_> {
        let original = self.baseline.as_deref().unwrap_or(self);
        Versions { original: &original.document().network, edited: &self.document().network }
    }

    pub fn study(&self) -> SharedSolution {
        SharedSolution(Arc::clone(&self.solved))
    }

    pub fn in_units(&self, system: UnitSystem) -> Presentation<'_> {
        self.playback.in_units(system).against(self.baseline.as_ref().map(|baseline| &baseline.playback))
    }

    pub fn figures(&self, system: UnitSystem) -> Vec<Figure> {
        self.solved.solution.figures(self.baseline.as_ref().map(|baseline| &baseline.solved.solution), system)
    }

    pub fn changes(&self, system: UnitSystem) -> Vec<Change> {
        self.versions().changes(&self.scenario.edits, system)
    }

    pub fn fields(&self, of: Elements, index: usize, system: UnitSystem) -> Vec<Field> {
        self.layout.ids(of).get(index).map(|id| self.versions().fields(of, id, system)).unwrap_or_default()
    }

    /// Why it stopped before its end, if it did.
    pub fn failure(&self) -> Option<String> {
        self.solved.solution.check_converged().err().map(|error| error.to_string())
    }

    /// The duration and the analysis of water quality that its file asks for, in words.
    pub fn own_settings(&self) -> Value {
        let network = &self.document().network;
        let quality = match network.quality.analysis {
            None => "none".into(),
            Some(Analysis::Age) => "age".into(),
            Some(Analysis::Trace(node)) => format!("trace of {}", network[node].id),
            Some(_) => network.quality.chemical.clone(),
        };
        json!({"duration": format!("{} h", clock(network.times.duration).trim_end_matches(":00")), "quality": quality})
    }

    /// Puts the edited network among the open files for the studies, and gives its name. With no edits, it takes any
    /// earlier one away. The file is native, since that format loses nothing.
    pub fn publish(&self, workspace: &Workspace) -> Result<Option<String>> {
        let files = workspace.files();
        let stem = |name: &str| Path::new(name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let own = &self.scenario.file;
        let is_first_of_its_stem =
            files.iter().find(|file| stem(&file.name) == stem(own)).is_some_and(|it| it.name == *own);
        let wanted = format!("{}-edited", if is_first_of_its_stem { stem(own) } else { own.replace('.', "-") });
        let is_the_users = |stem: &str| files.get(&format!("{stem}.json")).is_some_and(|file| !file.is_made);
        let name = format!("{}.json", unused_name(&wanted, is_the_users));
        if self.baseline.is_none() {
            workspace.remove(&name);
            return Ok(None);
        }
        let text = self.document().to_json()?;
        if files.get(&name).is_none_or(|file| file.bytes != text) {
            workspace.add_made(&name, text)?;
        }
        Ok(Some(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_request_ends() {
        let plays = Plays::default();
        let [first, second] = [plays.begin(), plays.begin()];
        assert!(plays.if_latest(second, || Ok(())).is_ok());
        assert!(matches!(plays.if_latest(first, || Ok(())), Err(Error::Cancelled)));
    }
}
