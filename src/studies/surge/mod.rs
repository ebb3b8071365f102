//! Water hammer: the pressure waves after a valve moves, a pipe bursts, or a pump or a turbine trips.
//!
//! ```
//! use leat::studies::surge::SurgeSettings;
//! use leat::{Conduit, Context, Friction, Network, Node, Valve};
//!
//! let mut network = Network::new();
//! let lake = network.add_node(Node::reservoir("lake", 150.0))?;
//! let end = network.add_node(Node::junction("end", 0.0, 0.0))?;
//! let sea = network.add_node(Node::reservoir("sea", 0.0))?;
//! network.add_link("main", lake, end, Conduit::new(1200.0, 0.5, Friction::Factor(1e-6)))?;
//! // It passes 1 m/s.
//! network.add_link("gate", end, sea, Valve::throttle(0.5, 2942.0))?;
//!
//! let settings = SurgeSettings::default().closing("gate", 0.5).with_wave_speed(1200.0);
//! let surge = settings.run(&network.into(), &Context::default())?;
//! let joukowsky = 1200.0 * 1.0 / 9.807;
//! assert!((surge.highest().pressure_m - (150.0 + joukowsky)).abs() < 0.1);
//! # Ok::<(), leat::Error>(())
//! ```

mod assessment;
pub(crate) mod entry;
mod pages;
mod run;
mod settings;
mod setup;
mod warnings;

use std::io::{self, Write};

use leat_core::network::{Network, NodeId};
use leat_core::simulation::Model;
use leat_core::{Result, Warning};
use leat_io::{Context, Document};
use leat_report::Outcome;
use leat_report::outcome::write_json_line;
use leat_report::page::Page;
use leat_report::title::title;
use leat_surge::SteadyState;

pub use assessment::Extreme;
pub(crate) use assessment::SURGE_ALLOWANCE;
pub(crate) use run::{Fineness, SurgeRun};
pub use settings::SurgeSettings;
pub(crate) use settings::{AirVessel, Bypass, ReliefValve, RunnerType, SurgeFile, Trip};
pub(crate) use setup::{USUAL_RPM, USUAL_WAVE_SPEED, estimated_inertia, runner_of, usual_runner};

/// The result of a surge study. It serialises as the study's JSON document.
#[derive(Debug, Clone)]
pub struct Surge {
    title: String,
    network: Network,
    settings: SurgeSettings,
    run: SurgeRun,
    warnings: Vec<Warning>,
}

impl SurgeSettings {
    /// Runs the network to the time `at`, and simulates the event from that steady state.
    ///
    /// # Errors
    /// [`Error::Input`](leat_core::Error::Input) lists every unknown id and impossible value, or says that the run is
    /// too large. [`Error::NoSolution`](leat_core::Error::NoSolution) means that there is no steady state, or that the
    /// run went unstable.
    pub fn run(&self, document: &Document, context: &Context<'_>) -> Result<Surge> {
        document.origin.require_complete(&document.name, &[])?;
        let network = document.network.clone();
        let mut warnings = [document.warnings.clone(), self.warnings()].concat();
        let steady = steady_state(&network, self.file().at.map_or(0, Into::into), context, &mut warnings)?;
        let run = SurgeRun::of(&network, steady.into(), self.file(), &self.name(), Fineness::FULL, context.monitor)?;
        warnings.extend(run.warnings(&network));
        let settings = self.with_file(run.file_used(&network));
        Ok(Surge { title: title(&network, &document.name), network, settings, run, warnings })
    }
}

/// The state that a run of the network reaches at `time`, which may be beyond its own duration.
fn steady_state(
    network: &Network,
    time: u64,
    context: &Context<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<SteadyState> {
    let mut network = network.clone();
    network.set_duration(network.times.duration.max(time));
    let mut model = Model::new(network)?;
    let (mut run, stage) = (model.start(), context.monitor.stage("simulating", time));
    while let Some(step) = run.advance_until(time)? {
        stage.advance(step.duration())?;
    }
    let steady = SteadyState::of(run.solve()?);
    // What was over by then has no bearing on the surge.
    warnings.extend(run.warnings().into_iter().filter(|warning| warning.last_time_s.is_none_or(|last| last >= time)));
    Ok(steady)
}

impl Surge {
    /// The settings with their defaults filled in. Running them gives this result again.
    pub fn settings_used(&self) -> &SurgeSettings {
        &self.settings
    }

    /// The highest pressure at any point that the surge raises.
    pub fn highest(&self) -> &Extreme {
        &self.run.assessment.highest
    }

    /// The lowest pressure at any point that the surge lowers.
    pub fn lowest(&self) -> &Extreme {
        &self.run.assessment.lowest
    }

    /// The highest head at a node, in metres. `None` if nothing determines its head.
    pub fn max_head(&self, node: NodeId) -> Option<f64> {
        Some(self.run.transient.nodes.get(node.index())?.max_head).filter(|head| head.is_finite())
    }

    /// The lowest head at a node, in metres. `None` if nothing determines its head.
    pub fn min_head(&self, node: NodeId) -> Option<f64> {
        Some(self.run.transient.nodes.get(node.index())?.min_head).filter(|head| head.is_finite())
    }

    /// The time step, in seconds.
    pub fn time_step(&self) -> f64 {
        self.run.transient.grid.time_step
    }

    /// A recorded node's head in metres, at time zero and after every step.
    pub fn heads(&self, node: NodeId) -> Option<&[f64]> {
        let position = self.run.setup.event.record.iter().position(|&recorded| recorded == node)?;
        Some(&self.run.transient.heads[position])
    }
}

impl Outcome for Surge {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        self.page(true)
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, self)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_nodes_csv(out)
    }
}
