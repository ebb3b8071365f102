//! The envelope of a simulation: its extreme heads and flows, and its state at peak demand.

use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network};
use leat_core::simulation::{Model, Observer, State};

/// A model in which every demand is met in full, whatever the pressure, as a design must meet it.
pub(super) fn model_of(mut network: Network) -> Result<Model> {
    network.options.pressure_limits = None;
    network.nodes.iter_mut().filter_map(|node| node.as_junction_mut()).for_each(|at| at.pressure_limits = None);
    Model::new(network)
}

/// Runs a model, and visits each of its states once.
pub(super) fn each_state(model: &mut Model, monitor: Monitor<'_>, visit: impl FnMut(State<'_>)) -> Result<()> {
    struct Visitor<F>(F);
    impl<F: FnMut(State<'_>)> Observer for Visitor<F> {
        fn interval(&mut self, state: State<'_>, _: u64) {
            self.0(state);
        }
    }
    let mut visitor = Visitor(visit);
    model.run_monitored(&mut visitor, monitor)?;
    // No interval follows the last of several states.
    if model.network().times.duration > 0 {
        visitor.0(model.last_state());
    }
    Ok(())
}

/// One solved state.
#[derive(Debug, Clone, Default)]
pub(super) struct SolvedState {
    pub time: u64,
    /// NaN where nothing determines it.
    pub heads: Vec<f64>,
    pub outflows: Vec<f64>,
    pub flows: Vec<f64>,
}

impl SolvedState {
    pub(super) fn of(state: State<'_>) -> Self {
        let network = state.network();
        Self {
            time: state.time(),
            heads: state.heads().to_vec(),
            outflows: network.nodes().map(|(node, _)| state.demand(node)).collect(),
            flows: network.links().map(|(link, _)| state.flow(link)).collect(),
        }
    }
}

/// The extremes of a run.
#[derive(Debug, Clone, Default)]
pub(super) struct Envelope {
    /// The first state with the greatest demand.
    pub peak: SolvedState,
    pub peak_demand: f64,
    /// NaN for a node that never has a head.
    pub lowest_heads: Vec<f64>,
    pub highest_heads: Vec<f64>,
    pub last_heads: Vec<f64>,
    /// The least and the greatest, with their signs.
    pub flows: Vec<[f64; 2]>,
    /// The greatest, in either direction.
    pub head_drops: Vec<f64>,
    pub states: usize,
}

impl Envelope {
    pub(super) fn of(model: &mut Model, monitor: Monitor<'_>) -> Result<Self> {
        let (nodes, links) = (model.network().nodes.len(), model.network().links.len());
        let mut envelope = Self {
            lowest_heads: vec![f64::NAN; nodes],
            highest_heads: vec![f64::NAN; nodes],
            flows: vec![[f64::INFINITY, f64::NEG_INFINITY]; links],
            head_drops: vec![0.0; links],
            ..Self::default()
        };
        each_state(model, monitor, |state| envelope.add(state))?;
        Ok(envelope)
    }

    fn add(&mut self, state: State<'_>) {
        let demand = state.totals().consumed + state.totals().unmet;
        if self.states == 0 || demand > self.peak_demand * (1.0 + 1e-9) {
            (self.peak, self.peak_demand) = (SolvedState::of(state), demand);
        }
        self.states += 1;
        state.heads().clone_into(&mut self.last_heads);
        for ((head, lowest), highest) in state.heads().iter().zip(&mut self.lowest_heads).zip(&mut self.highest_heads) {
            (*lowest, *highest) = (lowest.min(*head), highest.max(*head));
        }
        for (((link, _), [least, most]), drop) in state.network().links().zip(&mut self.flows).zip(&mut self.head_drops)
        {
            let flow = state.flow(link);
            (*least, *most) = (least.min(flow), most.max(flow));
            *drop = drop.max(state.head_drop(link).filter(|_| flow != 0.0).map_or(0.0, f64::abs));
        }
    }

    /// In either direction.
    pub fn greatest_flow(&self, link: LinkId) -> f64 {
        let [least, most] = self.flows[link.index()];
        most.abs().max(least.abs())
    }
}
