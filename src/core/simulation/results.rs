//! The owned results of a whole extended period simulation.

use super::energy::Energy;
use super::{Model, Observer, Snapshot, State};
use crate::monitor::Monitor;
use crate::network::LinkId;
use crate::quality::{self, MassBalance, Transport};
use crate::{Result, Warning};

/// The results of a whole simulation: the state at every report time, the energy, and the warnings.
///
/// They borrow nothing, and are `Send` and `Sync`. Each report time takes about 24 bytes for a node and 33 for a link.
/// Where that is too much, use a [`Run`](super::Run) and keep only what is needed.
#[derive(Debug, Clone)]
pub struct SimulationResults {
    snapshots: Vec<Snapshot>,
    energy: Energy,
    mass_balance: Option<MassBalance>,
    warnings: Vec<Warning>,
}

struct Recorder {
    snapshots: Vec<Snapshot>,
    energy: Energy,
    transport: Option<Transport>,
}

impl Observer for Recorder {
    fn report(&mut self, state: State<'_>) {
        let mut snapshot = state.snapshot();
        if let Some(transport) = &self.transport {
            snapshot.add_quality(transport);
        }
        self.snapshots.push(snapshot);
    }

    fn interval(&mut self, state: State<'_>, seconds: u64) {
        self.energy.add(state, seconds);
        if let Some(transport) = &mut self.transport {
            transport.interval(state, seconds);
        }
    }
}

impl SimulationResults {
    #[doc(hidden)]
    pub fn of(model: &mut Model, monitor: Monitor<'_>) -> Result<Self> {
        let (energy, transport) = (Energy::new(model.network()), Transport::of_valid(model.network()));
        let mut recorder = Recorder { snapshots: Vec::new(), energy, transport };
        model.run_monitored(&mut recorder, monitor)?;
        let Recorder { snapshots, energy, transport } = recorder;
        let mass_balance = transport.as_ref().map(Transport::mass_balance);
        Ok(Self {
            snapshots,
            energy,
            mass_balance,
            warnings: [model.warnings(), quality::warnings(model.network())].concat(),
        })
    }

    /// The state at each report time, in order. There is at least one.
    pub fn snapshots(&self) -> &[Snapshot] {
        &self.snapshots
    }

    /// The state at `time`, in seconds from the start, if that is a report time.
    pub fn at(&self, time: u64) -> Option<&Snapshot> {
        self.snapshots.binary_search_by_key(&time, Snapshot::time).ok().map(|index| &self.snapshots[index])
    }

    /// The energy that a pump used or a turbine made over every step, in kWh. `None` for any other link.
    pub fn energy_kwh(&self, link: LinkId) -> Option<f64> {
        Some(self.energy.machine(link)?.energy_kwh)
    }

    /// The cost of the energy that a pump used. `None` for any other link.
    pub fn energy_cost(&self, link: LinkId) -> Option<f64> {
        self.energy.machine(link)?.cost
    }

    /// The charge for the pumps' highest combined load.
    pub fn demand_charge(&self) -> f64 {
        self.energy.demand_charge
    }

    /// The mass balance of the water's quality, if that was simulated.
    pub fn mass_balance(&self) -> Option<MassBalance> {
        self.mass_balance
    }

    /// What a reader of the results should know: one entry for each condition.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
