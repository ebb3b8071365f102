//! A whole run in a few figures.

use serde::Serialize;

use super::energy::Energy;
use super::tanks::TankState;
use super::{Model, Observer, State};
use crate::network::{Network, NodeId, NodeKind};

#[derive(Debug, Clone, Serialize)]
#[doc(hidden)]
pub struct Summary {
    /// How far the run got.
    pub duration_s: u64,
    pub steps: u64,
    pub iterations: u64,
    /// The largest of any state.
    pub head_residual_m: f64,
    pub flow_residual_m3s: f64,
    pub lowest_pressure: Option<PressureAt>,
    pub highest_pressure: Option<PressureAt>,
    pub mean_flows_m3s: FlowBalance,
    pub energy: Energy,
    /// The change in storage that the tanks' levels show, less the change that the flows give.
    pub balance_error_m3: f64,
}

#[derive(Debug, Clone, Serialize)]
#[doc(hidden)]
pub struct PressureAt {
    pub pressure_m: f64,
    pub node: String,
    pub time_s: u64,
}

/// Where the water comes from and goes. `supplied` equals the sum of the next five.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct FlowBalance {
    /// By reservoirs, less what they take back, and by negative demands.
    pub supplied: f64,
    pub consumed: f64,
    pub emitted: f64,
    pub leaked: f64,
    /// Negative if the tanks end lower than they began.
    pub stored: f64,
    pub spilled: f64,
    pub unmet: f64,
}

impl FlowBalance {
    fn entries(&mut self) -> [&mut f64; 7] {
        let Self { supplied, consumed, emitted, leaked, stored, spilled, unmet } = self;
        [supplied, consumed, emitted, leaked, stored, spilled, unmet]
    }
}

/// Builds a [`Summary`].
pub struct SummaryObserver {
    summary: Summary,
    reservoirs: Vec<NodeId>,
}

#[doc(hidden)]
impl SummaryObserver {
    pub fn new(network: &Network) -> Self {
        let nodes = network.nodes().map(|(node, _)| node);
        let reservoirs = || nodes.filter(|&node| matches!(network[node].kind, NodeKind::Boundary { .. })).collect();
        let (energy, reservoirs) = crate::threads::both(network.links.len(), || Energy::new(network), reservoirs);
        let summary = Summary {
            duration_s: 0,
            steps: 0,
            iterations: 0,
            head_residual_m: 0.0,
            flow_residual_m3s: 0.0,
            lowest_pressure: None,
            highest_pressure: None,
            mean_flows_m3s: FlowBalance::default(),
            energy,
            balance_error_m3: 0.0,
        };
        Self { summary, reservoirs }
    }

    fn note_convergence(&mut self, state: State<'_>) {
        let summary = &mut self.summary;
        summary.head_residual_m = summary.head_residual_m.max(state.head_residual());
        summary.flow_residual_m3s = summary.flow_residual_m3s.max(state.flow_residual());
        summary.iterations = state.iterations();
    }

    pub fn finish(self, model: &Model) -> Summary {
        let mut summary = self.summary;
        let tanks = &model.engine.tanks;
        let spilled = |tank: &TankState| if summary.duration_s == 0 { tank.spill() } else { tank.spilled };
        let flows = &mut summary.mean_flows_m3s;
        flows.spilled = tanks.iter().fold(0.0, |sum, tank| sum + spilled(tank));
        flows.stored -= flows.spilled;
        summary.balance_error_m3 = tanks.iter().fold(0.0, |sum, tank| sum + tank.balance_error());
        let seconds = summary.duration_s.max(1) as f64;
        summary.mean_flows_m3s.entries().into_iter().for_each(|volume| *volume /= seconds);
        [summary.lowest_pressure, summary.highest_pressure] = [model.pressures().lowest, model.pressures().highest]
            .map(|extreme| {
                let extreme = extreme?;
                let node = model.network()[extreme.node].id.to_string();
                Some(PressureAt { pressure_m: extreme.pressure, node, time_s: extreme.time })
            });
        summary
    }
}

impl Observer for SummaryObserver {
    fn report(&mut self, state: State<'_>) {
        self.note_convergence(state);
    }

    fn interval(&mut self, state: State<'_>, seconds: u64) {
        self.note_convergence(state);
        let totals = state.totals();
        let mut flows = FlowBalance {
            supplied: totals.injected - self.reservoirs.iter().map(|&node| state.demand(node)).sum::<f64>(),
            consumed: totals.consumed,
            emitted: totals.emitted,
            leaked: totals.leaked,
            unmet: totals.unmet,
            stored: state.engine.tanks.iter().map(|tank| tank.inflow).sum(),
            ..FlowBalance::default()
        };
        // These are volumes until `finish`.
        for (volume, flow) in self.summary.mean_flows_m3s.entries().into_iter().zip(flows.entries()) {
            *volume += *flow * seconds.max(1) as f64;
        }
        self.summary.energy.add(state, seconds);
        self.summary.steps += 1;
        self.summary.duration_s += seconds;
    }
}
