//! One event, simulated and assessed. The retrofit study runs its trips through this too.

use std::sync::Arc;

use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network};
use leat_io::native::values::{Id, Time};
use leat_surge::{SteadyState, Transient};

use super::assessment::Assessment;
use super::settings::{FrictionModel, SurgeFile};
use super::setup::Setup;

/// How finely an event is simulated, where its file does not say.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fineness {
    /// The mean share by which wave speeds may be bent.
    pub bend_tolerance: f64,
    /// Only about this many of the nearest pipes are simulated.
    pub most_pipes: Option<usize>,
}

impl Fineness {
    pub const FULL: Self = Self { bend_tolerance: 0.01, most_pipes: None };
}

#[derive(Debug, Clone)]
pub(crate) struct SurgeRun {
    pub file: SurgeFile,
    pub steady: Arc<SteadyState>,
    pub setup: Setup,
    pub transient: Transient,
    pub assessment: Assessment,
}

impl SurgeRun {
    /// `name` is what messages call the file.
    pub fn of(
        network: &Network,
        steady: Arc<SteadyState>,
        file: &SurgeFile,
        name: &str,
        fineness: Fineness,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let setup = Setup::new(network, &steady, file, name, fineness)?;
        let transient = leat_surge::simulate(network, &steady, &setup.event, monitor)?;
        let assessment = Assessment::of(network, &steady, &transient, &setup.ratings);
        Ok(Self { file: file.clone(), steady, setup, transient, assessment })
    }

    /// Its file with the defaults filled in, but for those that are rules and not values, such as each pipe's wave speed.
    pub fn file_used(&self, network: &Network) -> SurgeFile {
        let event = &self.setup.event;
        let friction = if event.has_unsteady_friction { FrictionModel::Unsteady } else { FrictionModel::Steady };
        SurgeFile {
            at: Some(Time(self.steady.time)),
            friction: Some(friction),
            cavitation: Some(event.has_cavitation),
            record: Some(event.record.iter().map(|&node| Id(network[node].id().into())).collect()),
            ..self.file.clone()
        }
    }

    /// The time of each value of a series, in seconds.
    pub fn times(&self) -> impl Iterator<Item = f64> + Clone + use<> {
        let grid = self.transient.grid;
        (0..=grid.steps).map(move |step| step as f64 * grid.time_step)
    }

    /// The highest speed of a link's rotor, relative to its steady one.
    pub fn top_speed(&self, link: LinkId) -> Option<f64> {
        self.transient.links.iter().find(|series| series.link == link)?.speeds.iter().copied().reduce(f64::max)
    }
}
