//! A whole run in a few figures.

use serde::Serialize;

use super::energy::Energy;
use super::{Model, Observer, State};
use crate::network::{Network, NodeId, NodeKind};

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Summary {
    /// How far the run got.
    pub duration_s: u64,
    pub steps: u64,
    pub iterations: u64,
    /// The largest of any state.
    pub head_residual_m: f64,
    pub flow_residual_m3s: f64,
    pub lowest_pressure: Option<PressureAt>,
    pub highest_pressure: Option<PressureAt>,
    pub mean_flows_m3s: Balance,
    pub energy: Energy,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PressureAt {
    pub pressure_m: f64,
    pub node: String,
    pub time_s: u64,
}

/// Where the water comes from and goes. `supplied` equals the sum of the next five.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct Balance {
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

impl Balance {
    fn entries(&mut self) -> [&mut f64; 7] {
        let Self { supplied, consumed, emitted, leaked, stored, spilled, unmet } = self;
        [supplied, consumed, emitted, leaked, stored, spilled, unmet]
    }
}

/// Builds a [`Summary`].
pub(crate) struct SummaryObserver {
    summary: Summary,
    reservoirs: Vec<NodeId>,
    /// Whether each tank was spilling when its last interval ended.
    was_spilling: Vec<bool>,
}

impl SummaryObserver {
    pub fn new(network: &Network) -> Self {
        let summary = Summary {
            duration_s: 0,
            steps: 0,
            iterations: 0,
            head_residual_m: 0.0,
            flow_residual_m3s: 0.0,
            lowest_pressure: None,
            highest_pressure: None,
            mean_flows_m3s: Balance::default(),
            energy: Energy::new(network),
        };
        let nodes = network.nodes().map(|(node, _)| node);
        let reservoirs = nodes.filter(|&node| matches!(network[node].kind, NodeKind::Boundary { .. })).collect();
        let tanks = network.nodes.iter().filter_map(|node| node.as_tank());
        Self {
            summary,
            reservoirs,
            was_spilling: tanks.map(|tank| tank.overflows && tank.level >= tank.max_level).collect(),
        }
    }

    fn note_quality(&mut self, state: State<'_>) {
        let summary = &mut self.summary;
        summary.head_residual_m = summary.head_residual_m.max(state.head_residual());
        summary.flow_residual_m3s = summary.flow_residual_m3s.max(state.flow_residual());
        summary.iterations = state.iterations();
    }

    pub fn finish(self, model: &Model) -> Summary {
        let mut summary = self.summary;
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
        self.note_quality(state);
    }

    fn interval(&mut self, state: State<'_>, seconds: u64) {
        self.note_quality(state);
        let totals = state.totals();
        let mut flows = Balance {
            supplied: totals.injected - self.reservoirs.iter().map(|&node| state.demand(node)).sum::<f64>(),
            consumed: totals.consumed,
            emitted: totals.emitted,
            leaked: totals.leaked,
            unmet: totals.unmet,
            ..Balance::default()
        };
        for (store, was_spilling) in state.engine.stores.iter().zip(&mut self.was_spilling) {
            // The tank is already at the interval's end, and may only just have filled.
            let spill = if std::mem::replace(was_spilling, store.spill() > 0.0) { store.spill() } else { 0.0 };
            flows.spilled += spill;
            flows.stored += store.inflow - spill;
        }
        // These are volumes until `finish`.
        for (volume, flow) in self.summary.mean_flows_m3s.entries().into_iter().zip(flows.entries()) {
            *volume += *flow * seconds.max(1) as f64;
        }
        self.summary.energy.add(state, seconds);
        self.summary.steps += 1;
        self.summary.duration_s += seconds;
    }
}
