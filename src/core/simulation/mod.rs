//! Extended period simulation: a series of steady states, linked by tank levels, patterns, controls and rules.
//!
//! A [`Run`] gives each state to its caller and then overwrites it, so memory does not grow with the duration
//! unless the caller keeps a [`Snapshot`] of each.

mod checkpoint;
mod controls;
mod cycle;
mod demands;
mod diagnosis;
mod edits;
mod energy;
mod engine;
mod matrices;
mod observer;
mod pressures;
mod quality;
mod results;
mod rules;
mod run;
mod snapshot;
mod state;
mod stepping;
mod summary;
mod tanks;
mod trials;

use crate::monitor::Monitor;
use crate::network::{Network, Times};
use crate::{Error, Result, Warning};
pub use checkpoint::Checkpoint;
pub use energy::MachineEnergy;
use engine::Engine;
pub use matrices::Residuals;
pub use observer::Observer;
pub use observer::Observers;
pub(crate) use pressures::Pressures;
pub use results::SimulationResults;
pub use run::{Run, Step};
pub use snapshot::Snapshot;
pub use state::State;
pub use summary::{PressureAt, Summary, SummaryObserver};
pub use trials::DemandTrials;

/// A network that has been checked and analysed, ready to be solved any number of times.
///
/// Each solve starts from the last one, so small changes cost little. Clone a model to solve it
/// on several threads.
#[derive(Debug, Clone)]
pub struct Model {
    network: Network,
    engine: Engine,
}

impl Model {
    /// Checks and analyses a network.
    ///
    /// # Errors
    /// Lists everything in the network that makes no sense.
    pub fn new(network: Network) -> Result<Self> {
        network.validate()?;
        Self::of_valid(network)
    }

    /// For a network that a reader has already checked.
    #[doc(hidden)]
    pub fn of_valid(network: Network) -> Result<Self> {
        Ok(Self { engine: Engine::new(&network)?, network })
    }

    /// The network, with any changes made here.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Gives the network back, with any changes made here.
    pub fn into_network(self) -> Network {
        self.network
    }

    /// Solves the steady state at time zero.
    ///
    /// # Errors
    /// If no state satisfies the equations.
    pub fn solve(&mut self) -> Result<State<'_>> {
        self.solve_at(0)
    }

    /// Solves one steady state at `time`, in seconds from the start, without simulating the time before it.
    /// The time may lie beyond the network's duration.
    ///
    /// - Demands, reservoir heads, pump speeds and valve settings follow their patterns to that time.
    /// - Tanks are at their initial levels, which [`set_tank_level`](Self::set_tank_level) changes.
    /// - The timed controls that are due by then have acted, in order of time.
    /// - Controls on a tank's level or a junction's pressure act on this state alone.
    /// - Rules do not act, since they are checked only between the steps of a run.
    ///
    /// For the state that the tanks and rules really lead to, bring a run to that time with [`Run::advance_until`].
    ///
    /// # Errors
    /// If no state satisfies the equations, or the time is more than 300 years.
    pub fn solve_at(&mut self, time: u64) -> Result<State<'_>> {
        if time > Times::MAX {
            return Err(Error::input("the time to solve at is more than 300 years from the start"));
        }
        self.engine.restart(&self.network);
        self.engine.time = time;
        self.engine.apply_past_timed_controls(&self.network);
        self.engine.solve_instant(&self.network)?;
        Ok(self.last_state())
    }

    /// Starts an extended period simulation that the caller advances step by step.
    pub fn start(&mut self) -> Run<&mut Self> {
        Run::new(self)
    }

    /// Simulates the network's whole duration, and keeps the state at every report time, with the water's quality if the
    /// network asks for an [analysis](crate::network::QualityOptions::analysis).
    /// `Context::simulate` does the same with progress and cancellation.
    ///
    /// # Errors
    /// If a time is reached at which no state satisfies the equations.
    pub fn simulate(&mut self) -> Result<SimulationResults> {
        SimulationResults::of(self, Monitor::default())
    }

    /// Simulates the network's whole duration, and hands each state to an observer.
    ///
    /// # Errors
    /// If a time is reached at which no state satisfies the equations. The observer has then seen
    /// every state before it.
    pub fn run(&mut self, observer: &mut impl Observer) -> Result<()> {
        self.run_monitored(observer, Monitor::default())
    }

    /// As [`Self::run`], reporting its progress and stopping if it is cancelled.
    #[doc(hidden)]
    pub fn run_monitored(&mut self, observer: &mut dyn Observer, monitor: Monitor<'_>) -> Result<()> {
        let stage = monitor.stage("simulating", self.network.times.duration);
        let mut run = self.start();
        while !run.is_finished() {
            if run.is_report_time() {
                observer.report(run.solve()?);
            }
            if let Some(step) = run.advance()? {
                observer.interval(step.state(), step.duration());
                stage.advance(step.duration())?;
            }
        }
        Ok(())
    }

    /// What a reader of the last solve or run should know: one entry for each condition.
    pub fn warnings(&self) -> Vec<Warning> {
        self.engine.diagnosis.warnings(&self.network)
    }

    /// The state that the last solve or run ended in.
    #[doc(hidden)]
    pub fn last_state(&self) -> State<'_> {
        self.engine.state(&self.network)
    }

    /// The extremes of pressure in the last solve or run.
    #[doc(hidden)]
    pub fn pressures(&self) -> &Pressures {
        &self.engine.diagnosis.pressures
    }

    /// Saves the time that warnings and extremes of pressure take, for a search that reads neither.
    #[doc(hidden)]
    pub fn without_diagnosis(mut self) -> Self {
        self.engine.is_diagnosed = false;
        self
    }
}
