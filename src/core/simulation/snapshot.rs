//! An owned copy of one solved state.

use super::State;
use crate::network::{LinkId, NodeId, Status};
use crate::quality::Transport;

/// The figures of a [`State`], copied out of its model. It borrows nothing, and is `Send` and `Sync`.
#[derive(Debug, Clone)]
pub struct Snapshot {
    time: u64,
    // NaN stands for `None` in these arrays.
    heads: Vec<f64>,
    pressures: Vec<f64>,
    demands: Vec<f64>,
    flows: Vec<f64>,
    head_drops: Vec<f64>,
    velocities: Vec<f64>,
    head_losses: Vec<f64>,
    statuses: Vec<Status>,
    unmet_demands: Sparse<NodeId>,
    emitter_flows: Sparse<NodeId>,
    leakages: Sparse<NodeId>,
    tank_volumes: Sparse<NodeId>,
    settings: Sparse<LinkId>,
    powers: Sparse<LinkId>,
    // These are empty unless water quality was simulated.
    node_qualities: Vec<f64>,
    link_qualities: Vec<f64>,
}

/// A figure that few elements have, in the order of their handles.
#[derive(Debug, Clone)]
struct Sparse<H>(Vec<(H, f64)>);

impl<H: Copy + Ord> Sparse<H> {
    fn of(handles: impl Iterator<Item = H>, figure: impl Fn(H) -> Option<f64>) -> Self {
        Self(handles.filter_map(|handle| Some((handle, figure(handle)?))).collect())
    }

    fn get(&self, handle: H) -> Option<f64> {
        self.0.binary_search_by_key(&handle, |&(other, _)| other).ok().map(|index| self.0[index].1)
    }
}

fn known(values: &[f64], index: usize) -> Option<f64> {
    values.get(index).copied().filter(|value| !value.is_nan())
}

impl Snapshot {
    pub(super) fn of(state: State<'_>) -> Self {
        let nodes = || (0..state.network.nodes.len()).map(NodeId::at);
        let links = || (0..state.network.links.len()).map(LinkId::at);
        let or_nan = |value: Option<f64>| value.unwrap_or(f64::NAN);
        let nonzero = |value: f64| (value != 0.0).then_some(value);
        Self {
            time: state.time(),
            heads: state.heads().to_vec(),
            pressures: nodes().map(|node| or_nan(state.pressure(node))).collect(),
            demands: nodes().map(|node| state.demand(node)).collect(),
            flows: links().map(|link| state.flow(link)).collect(),
            head_drops: links().map(|link| or_nan(state.head_drop(link))).collect(),
            velocities: links().map(|link| or_nan(state.velocity(link))).collect(),
            head_losses: links().map(|link| or_nan(state.head_loss(link))).collect(),
            statuses: links().map(|link| state.status(link)).collect(),
            unmet_demands: Sparse::of(nodes(), |node| nonzero(state.unmet_demand(node))),
            emitter_flows: Sparse::of(nodes(), |node| nonzero(state.emitter_flow(node))),
            leakages: Sparse::of(nodes(), |node| nonzero(state.leakage(node))),
            tank_volumes: Sparse::of(nodes(), |node| state.tank_volume(node)),
            settings: Sparse::of(links(), |link| state.setting(link)),
            powers: Sparse::of(links(), |link| nonzero(state.power(link))),
            node_qualities: Vec::new(),
            link_qualities: Vec::new(),
        }
    }

    pub(super) fn add_quality(&mut self, transport: &Transport) {
        (self.node_qualities, self.link_qualities) = (transport.nodes().collect(), transport.links().collect());
    }

    /// The time, in seconds from the start.
    pub fn time(&self) -> u64 {
        self.time
    }

    /// See [`State::head`].
    pub fn head(&self, node: NodeId) -> Option<f64> {
        known(&self.heads, node.index())
    }

    /// See [`State::pressure`].
    pub fn pressure(&self, node: NodeId) -> Option<f64> {
        known(&self.pressures, node.index())
    }

    /// See [`State::demand`].
    pub fn demand(&self, node: NodeId) -> f64 {
        self.demands.get(node.index()).copied().unwrap_or(0.0)
    }

    /// See [`State::unmet_demand`].
    pub fn unmet_demand(&self, node: NodeId) -> f64 {
        self.unmet_demands.get(node).unwrap_or(0.0)
    }

    /// See [`State::emitter_flow`].
    pub fn emitter_flow(&self, node: NodeId) -> f64 {
        self.emitter_flows.get(node).unwrap_or(0.0)
    }

    /// See [`State::leakage`].
    pub fn leakage(&self, node: NodeId) -> f64 {
        self.leakages.get(node).unwrap_or(0.0)
    }

    /// See [`State::tank_volume`].
    pub fn tank_volume(&self, node: NodeId) -> Option<f64> {
        self.tank_volumes.get(node)
    }

    /// See [`State::flow`].
    pub fn flow(&self, link: LinkId) -> f64 {
        self.flows.get(link.index()).copied().unwrap_or(0.0)
    }

    /// See [`State::head_drop`].
    pub fn head_drop(&self, link: LinkId) -> Option<f64> {
        known(&self.head_drops, link.index())
    }

    /// See [`State::velocity`].
    pub fn velocity(&self, link: LinkId) -> Option<f64> {
        known(&self.velocities, link.index())
    }

    /// See [`State::head_loss`].
    pub fn head_loss(&self, link: LinkId) -> Option<f64> {
        known(&self.head_losses, link.index())
    }

    /// See [`State::status`].
    pub fn status(&self, link: LinkId) -> Status {
        self.statuses.get(link.index()).copied().unwrap_or(Status::Closed)
    }

    /// See [`State::setting`].
    pub fn setting(&self, link: LinkId) -> Option<f64> {
        self.settings.get(link)
    }

    /// See [`State::power`].
    pub fn power(&self, link: LinkId) -> f64 {
        self.powers.get(link).unwrap_or(0.0)
    }

    /// See [`Transport::node`]. Only the snapshots of a [simulation](super::Model::simulate) of water quality have it.
    pub fn node_quality(&self, node: NodeId) -> Option<f64> {
        known(&self.node_qualities, node.index())
    }

    /// See [`Transport::link`]. Only the snapshots of a [simulation](super::Model::simulate) of water quality have it.
    pub fn link_quality(&self, link: LinkId) -> Option<f64> {
        known(&self.link_qualities, link.index())
    }
}

/// Whole arrays, for numerical code. They are in the order of [`NodeId::index`] or [`LinkId::index`], and hold NaN
/// where the method for one element gives `None`.
impl Snapshot {
    /// The head at every node, in metres.
    pub fn heads(&self) -> &[f64] {
        &self.heads
    }

    /// The pressure at every node, in metres of water.
    pub fn pressures(&self) -> &[f64] {
        &self.pressures
    }

    /// The outflow at every node, in m³/s.
    pub fn demands(&self) -> &[f64] {
        &self.demands
    }

    /// The flow in every link, in m³/s.
    pub fn flows(&self) -> &[f64] {
        &self.flows
    }

    /// The velocity in every link, in m/s.
    pub fn velocities(&self) -> &[f64] {
        &self.velocities
    }

    /// The head loss in every link, in metres.
    pub fn head_losses(&self) -> &[f64] {
        &self.head_losses
    }

    /// The status of every link.
    pub fn statuses(&self) -> &[Status] {
        &self.statuses
    }

    /// The water's quality at every node. It is empty unless that was simulated.
    pub fn node_qualities(&self) -> &[f64] {
        &self.node_qualities
    }

    /// The water's quality in every link. It is empty unless that was simulated.
    pub fn link_qualities(&self) -> &[f64] {
        &self.link_qualities
    }
}
