//! The steady state from which a transient starts.

use leat_core::network::{Command, Component, LinkId, Network, NodeId, NodeKind, Status};
use leat_core::physics::{Behaviour, LinkLaw, Passage, StationOutput, Water};
use leat_core::simulation::State;

/// A flow below this, in m³/s, is the steady solver's rounding.
pub(crate) const STILL: f64 = 1e-9;

/// An owned copy of what a transient needs of one solved state.
#[derive(Debug, Clone)]
pub struct SteadyState {
    /// In seconds from the start of the extended period.
    pub time: u64,
    pub water: Water,
    /// At each node, in metres. It is NaN where nothing determines it.
    pub heads: Vec<f64>,
    /// What each node's customers draw, without emitters and leaks, in m³/s.
    pub demands: Vec<f64>,
    pub links: Vec<SteadyLink>,
}

#[derive(Debug, Clone, Copy)]
pub struct SteadyLink {
    /// In m³/s, from its start to its end.
    pub flow: f64,
    /// At its start and its end, on its own side of any tank's float valve.
    pub end_heads: [f64; 2],
    pub status: Status,
    pub command: Command,
    /// The watts that a pump draws, or that a turbine makes.
    pub power: f64,
    /// What its runners do, if it has any that make power.
    pub runners: Option<StationOutput>,
}

/// What the runners of a turbine or of a valve's station do, if they make power.
pub fn runners_at(state: State<'_>, link: LinkId) -> Option<StationOutput> {
    let output = match &state.network()[link].component {
        Component::Turbine(turbine) => {
            let [flow, head] = turbine.duty(state.flow(link), state.head_drop(link)?)?;
            StationOutput::of_unit(flow, head, state.power(link))
        }
        _ => state.station_output(link),
    };
    (output.power > 0.0).then_some(output)
}

impl SteadyLink {
    fn of(state: State<'_>, link: LinkId) -> Self {
        Self {
            flow: state.flow(link),
            end_heads: state.end_heads(link),
            status: state.status(link),
            command: state.command(link),
            power: state.power(link),
            runners: runners_at(state, link),
        }
    }

    /// The head at its start less that at its end.
    pub fn drop(&self) -> f64 {
        self.end_heads[0] - self.end_heads[1]
    }

    pub fn is_flowing(&self) -> bool {
        self.flow.abs() > STILL
    }

    /// The r of the orifice, h = r·Q·|Q|, that has its flow and its loss. `None` if it has no flow or adds head.
    pub fn apparent_resistance(&self) -> Option<f64> {
        Some(self.drop() / (self.flow * self.flow.abs())).filter(|resistance| self.is_flowing() && *resistance > 0.0)
    }
}

impl SteadyState {
    pub fn of(state: State<'_>) -> Self {
        let network = state.network();
        let demand = |node: NodeId| match network[node].kind {
            NodeKind::Junction(_) => state.demand(node) - state.emitter_flow(node) - state.leakage(node),
            _ => 0.0,
        };
        Self {
            time: state.time(),
            water: *state.water(),
            heads: state.heads().to_vec(),
            demands: network.nodes().map(|(node, _)| demand(node)).collect(),
            links: network.links().map(|(link, _)| SteadyLink::of(state, link)).collect(),
        }
    }

    pub fn link(&self, link: LinkId) -> &SteadyLink {
        &self.links[link.index()]
    }

    /// In metres. It is NaN where nothing determines it.
    pub fn pressure(&self, network: &Network, node: NodeId) -> f64 {
        self.heads[node.index()] - network[node].elevation
    }

    pub fn behaviour(&self, network: &Network, link: LinkId) -> Behaviour {
        Behaviour::new(&network[link].component, self.link(link).command, &self.water)
    }

    /// Whether it passes no water until it is moved. A check valve or a pump that only the heads keep shut is not.
    pub fn is_shut(&self, network: &Network, link: LinkId) -> bool {
        let steady = self.link(link);
        if steady.status != Status::Closed {
            // A regulating valve that is idle has closed to hold its setting.
            return steady.status == Status::Active
                && !steady.is_flowing()
                && self.behaviour(network, link).regulation.is_some();
        }
        let behaviour = self.behaviour(network, link);
        let is_constant_power = matches!(behaviour.law, LinkLaw::Pump(_)) && behaviour.law.least_flow().is_some();
        behaviour.passage != Passage::Forward || behaviour.regulation.is_some() || is_constant_power
    }
}

/// Whether no wave can move a node's head.
pub(crate) fn is_fixed(network: &Network, node: NodeId) -> bool {
    matches!(network[node].kind, NodeKind::Boundary { .. } | NodeKind::BreakPressureTank { .. })
}
