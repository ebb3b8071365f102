//! The steady states at which a site's trip is worst.
//!
//! That is seldom the time of the greatest flow, when the old valve is open beside the runners and relieves the surge.
//! So every state of the run is screened in closed form, and the worst by each of four measures is kept for simulation.

use std::sync::Arc;

use super::screen::root_of_runaway_head;
use crate::surge::{RunnerType, USUAL_WAVE_SPEED, usual_runner};
use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network, NodeId};
use leat_core::simulation::{Model, Observer, State};
use leat_surge::SteadyState;

const MEASURES: usize = 4;
/// A later state must be worse by this many metres to take an earlier one's place.
const WORSE: f64 = 0.05;
/// A measure's own worst state is simulated only if the states already kept are milder by this many metres.
const WORTH_A_RUN: f64 = 0.3;

pub(super) struct WorstDuties {
    /// None if the machine never runs.
    pub states: Vec<Arc<SteadyState>>,
    /// The highest steady pressure before the site at any time, in metres.
    pub highest_inlet_pressure: f64,
}

#[derive(Clone)]
struct Candidate {
    severities: [f64; MEASURES],
    state: Arc<SteadyState>,
}

/// Follows one site through a run.
struct Watch {
    link: LinkId,
    machine: Option<RunnerType>,
    /// Of the pipes at its inlet together, and of those at its outlet, in s/m².
    impedances: [f64; 2],
    worst: [Option<Candidate>; MEASURES],
    highest_inlet_pressure: f64,
}

impl Watch {
    fn new(network: &Network, link: LinkId, machine: Option<RunnerType>) -> Self {
        let impedance = |node: NodeId| {
            let pipes = network.links.iter().filter(|other| other.ends().contains(&node));
            let area: f64 = pipes.filter_map(|other| Some(other.component.as_conduit()?.area())).sum();
            let is_free = network[node].as_junction().is_some() && area > 0.0;
            if is_free { USUAL_WAVE_SPEED / (network.fluid.gravity * area) } else { 0.0 }
        };
        let impedances = network[link].ends().map(impedance);
        Self { link, machine, impedances, worst: Default::default(), highest_inlet_pressure: 0.0 }
    }

    /// How bad a trip from this state would be, by each measure, in metres. `None` if no runner turns.
    ///
    /// The measures are the first wave's highest pressure and its lowest, the pressure that a zone with no other source
    /// would sink to, and the wave if the runners' whole flow stopped, by which protection is sized.
    fn severities(&self, state: State<'_>) -> Option<[f64; MEASURES]> {
        let (link, runners) = (&state.network()[self.link], leat_surge::runners_at(state, self.link)?);
        let (flow, drop) = (state.flow(self.link), state.head_drop(self.link)?);
        let [inlet, outlet] = [state.pressure(link.from)?, state.pressure(link.to)?];
        // At runaway the runners are an orifice, in series with their control valve and beside the old valve.
        let [_, runaway_flow] = usual_runner(&link.component, &runners, self.machine).runaway();
        let runners_share = (runners.head / drop).min(1.0);
        let branch = (1.0 - runners_share + runners_share / (runaway_flow * runaway_flow)).powf(-0.5);
        let opening = 1.0 - (1.0 - branch) * runners.flow / flow;
        let [above, below] = self.impedances;
        let shed = flow * (1.0 - opening * root_of_runaway_head((above + below) * flow / drop, opening)).abs();
        let sunk = outlet * opening * opening * (drop + outlet) / (drop + outlet * opening * opening);
        Some([inlet + above * shed, below * shed - outlet, -sunk, (above + below) * runners.flow])
    }

    fn finish(self) -> WorstDuties {
        let mut kept: Vec<Candidate> = Vec::new();
        for (measure, worst) in self.worst.into_iter().enumerate() {
            let is_new = |worst: &Candidate| {
                kept.iter().all(|other| worst.severities[measure] > other.severities[measure] + WORTH_A_RUN)
            };
            kept.extend(worst.filter(is_new));
        }
        let states = kept.into_iter().map(|candidate| candidate.state).collect();
        WorstDuties { states, highest_inlet_pressure: self.highest_inlet_pressure }
    }
}

struct Watcher(Vec<Watch>);

impl Observer for Watcher {
    fn interval(&mut self, state: State<'_>, _: u64) {
        let mut copy = None;
        for watch in &mut self.0 {
            let pressure = state.pressure(state.network()[watch.link].from);
            watch.highest_inlet_pressure = watch.highest_inlet_pressure.max(pressure.unwrap_or(0.0));
            let Some(severities) = watch.severities(state) else { continue };
            for (measure, worst) in watch.worst.iter_mut().enumerate() {
                if worst.as_ref().is_none_or(|worst| severities[measure] > worst.severities[measure] + WORSE) {
                    let state = Arc::clone(copy.get_or_insert_with(|| Arc::new(SteadyState::of(state))));
                    *worst = Some(Candidate { severities, state });
                }
            }
        }
    }
}

impl WorstDuties {
    /// Runs the network, and gives the worst duties of the machine at each link.
    pub fn of_all(
        network: &Network,
        machines: impl Iterator<Item = (LinkId, Option<RunnerType>)>,
        monitor: Monitor<'_>,
    ) -> Result<Vec<Self>> {
        let mut watcher = Watcher(machines.map(|(link, machine)| Watch::new(network, link, machine)).collect());
        Model::new(network.clone())?.without_diagnosis().run_monitored(&mut watcher, monitor)?;
        Ok(watcher.0.into_iter().map(Watch::finish).collect())
    }
}
