//! One solved state, as its users see it.

use std::f64::consts::FRAC_PI_4;

use super::Snapshot;
use super::engine::Engine;
use crate::hydraulics::FlowTotals;
use crate::network::{Command, Component, LinkId, Network, NodeId, Status, ValveKind};
use crate::physics::{OutflowKind, StationOutput, Water};

/// A flow smaller than this, in m³/s, has no direction.
const NEGLIGIBLE_FLOW: f64 = 1e-9;

/// The heads and flows of a network at one time. It borrows its model; a [`snapshot`](Self::snapshot) does not.
///
/// The handle of another network's node or link gives `None` or no flow here, or the value of
/// whichever element has its position.
#[derive(Debug, Clone, Copy)]
pub struct State<'a> {
    pub(super) network: &'a Network,
    pub(super) engine: &'a Engine,
}

impl<'a> State<'a> {
    /// The network that was solved.
    pub fn network(self) -> &'a Network {
        self.network
    }

    /// Seconds from the start.
    pub fn time(self) -> u64 {
        self.engine.time
    }

    /// In metres. `None` where nothing determines it, as behind a closed valve.
    #[inline]
    pub fn head(self, node: NodeId) -> Option<f64> {
        self.heads().get(node.index()).copied().filter(|head| !head.is_nan())
    }

    /// In metres of water; for a tank, its depth.
    #[inline]
    pub fn pressure(self, node: NodeId) -> Option<f64> {
        self.head(node).map(|head| head - self.network[node].elevation)
    }

    /// All that leaves the network at a node, in m³/s: consumption, emitter and leaks, or what
    /// fills a tank. It is negative at a source.
    #[inline]
    pub fn demand(self, node: NodeId) -> f64 {
        if node.index() < self.network.nodes.len() { self.engine.solver.outflow(node) } else { 0.0 }
    }

    /// The part of a junction's demand that is not delivered, in m³/s, for lack of pressure or of any supply.
    pub fn unmet_demand(self, node: NodeId) -> f64 {
        if node.index() < self.network.nodes.len() { self.unmet(node) } else { 0.0 }
    }

    /// The part of [`demand`](Self::demand) that leaves through a junction's emitter, in m³/s.
    pub fn emitter_flow(self, node: NodeId) -> f64 {
        self.engine.solver.outflow_of_kind(node, OutflowKind::Emitter)
    }

    /// The part of [`demand`](Self::demand) that leaks from the pipes at a junction, in m³/s.
    pub fn leakage(self, node: NodeId) -> f64 {
        self.engine.solver.outflow_of_kind(node, OutflowKind::Leak)
    }

    /// The volume of water in a storage tank, in m³, including that below its lowest level. `None` for any other node.
    pub fn tank_volume(self, node: NodeId) -> Option<f64> {
        Some(self.network.nodes.get(node.index())?.as_tank()?.contents_at(self.pressure(node)?))
    }

    /// In m³/s, from the link's start to its end.
    #[inline]
    pub fn flow(self, link: LinkId) -> f64 {
        if link.index() < self.network.links.len() { self.engine.solver.flow(link) } else { 0.0 }
    }

    /// The head at the link's start less that at its end, in metres. It is negative across a
    /// pump, or a flow controller that has to add head. What a full tank's inlet valve takes is no part of it.
    pub fn head_drop(self, link: LinkId) -> Option<f64> {
        let [start, end] = (link.index() < self.network.links.len()).then(|| self.end_heads(link))?;
        Some(start - end).filter(|drop| !drop.is_nan())
    }

    /// The mean velocity in a pipe or a valve, in m/s, whatever its direction. `None` for a link with no bore.
    #[inline]
    pub fn velocity(self, link: LinkId) -> Option<f64> {
        let diameter = self.network.links.get(link.index())?.component.diameter()?;
        Some(self.flow(link).abs() / (FRAC_PI_4 * diameter * diameter))
    }

    /// The head that the water loses in the whole link, in metres, whichever way it flows.
    ///
    /// It is negative where the link adds head, as a pump does, and zero for a closed link. It is `None` for an open
    /// link whose heads nothing determines. [`head_drop`](Self::head_drop) gives the signed difference in head.
    pub fn head_loss(self, link: LinkId) -> Option<f64> {
        let component = &self.network.links.get(link.index())?.component;
        if self.solved_status(link) == Status::Closed {
            return Some(0.0);
        }
        let drop = self.head_drop(link)?;
        let can_add_head = match component {
            Component::Pump(_) | Component::FlowController(_) => true,
            Component::Valve(valve) => valve.kind == ValveKind::PressureBreaker,
            Component::Conduit(_) | Component::Orifice(_) | Component::Turbine(_) => false,
        };
        if !can_add_head {
            return Some(drop.abs());
        }
        Some(if self.flow(link) < -NEGLIGIBLE_FLOW { -drop } else { drop })
    }

    /// Whether the link passes water, and whether it is holding its setting.
    #[inline]
    pub fn status(self, link: LinkId) -> Status {
        if link.index() < self.network.links.len() { self.solved_status(link) } else { Status::Closed }
    }

    /// The [setting](Component::setting) that patterns, controls and rules have put in force. It is zero for a pump
    /// that is switched off, and `None` for a valve that is fixed open or closed and for a link with no setting.
    pub fn setting(self, link: LinkId) -> Option<f64> {
        let component = &self.network.links.get(link.index())?.component;
        self.engine.solved_command(self.network, link).setting_in_force(component)
    }

    /// The watts that a turbine or a valve's turbine station makes, or that a pump draws; zero for any other link.
    pub fn power(self, link: LinkId) -> f64 {
        let (flow, Some(drop)) = (self.flow(link), self.head_drop(link)) else { return 0.0 };
        match &self.network[link].component {
            Component::Turbine(turbine) => turbine.power(flow, drop, self.water()),
            Component::Valve(_) => self.station_output(link).power,
            Component::Pump(pump) if flow > 0.0 => {
                let speed = self.engine.solved_command(self.network, link).setting;
                pump.input_power(flow, drop, speed, self.network.energy.efficiency, self.water())
            }
            _ => 0.0,
        }
    }

    /// What the runners of a valve's turbine station do. A regulating valve that is wide open has no head for them.
    #[doc(hidden)]
    pub fn station_output(self, link: LinkId) -> StationOutput {
        let Component::Valve(valve) = &self.network[link].component else { return StationOutput::default() };
        let is_wide_open = valve.kind.regulates() && self.solved_status(link) == Status::Open;
        match (&valve.station, self.head_drop(link)) {
            (Some(station), Some(drop)) if !is_wide_open => station.output(self.flow(link), drop, self.water()),
            _ => StationOutput::default(),
        }
    }

    /// The largest difference, in metres, between the head across a link and its loss.
    pub fn head_residual(self) -> f64 {
        self.engine.solver.convergence().head_residual
    }

    /// The largest imbalance, in m³/s, of the flows at a node.
    pub fn flow_residual(self) -> f64 {
        self.engine.solver.convergence().flow_residual
    }

    /// A copy of the figures at every node and link, which outlives the next solve and can go to another thread.
    pub fn snapshot(self) -> Snapshot {
        Snapshot::of(self)
    }

    /// Newton steps since the start of the run.
    pub(crate) fn iterations(self) -> u64 {
        self.engine.iterations
    }

    #[doc(hidden)]
    pub fn water(self) -> &'a Water {
        self.engine.solver.water()
    }

    /// The head at every node; NaN where nothing determines it.
    #[doc(hidden)]
    #[inline]
    pub fn heads(self) -> &'a [f64] {
        self.engine.solver.node_heads()
    }

    /// The part of a junction's demand that it does not get.
    #[doc(hidden)]
    pub fn unmet(self, node: NodeId) -> f64 {
        self.engine.solver.unmet(node)
    }

    #[doc(hidden)]
    pub fn totals(self) -> FlowTotals {
        self.engine.solver.totals()
    }

    /// The heads at a link's start and end, on the link's side of any tank's own valve. NaN where nothing determines one.
    #[doc(hidden)]
    pub fn end_heads(self, link: LinkId) -> [f64; 2] {
        let ends = self.network[link].ends();
        [0, 1].map(|end| self.engine.solver.head_behind_valve(link, end).unwrap_or(self.heads()[ends[end].index()]))
    }

    /// What a link has been told to do.
    #[doc(hidden)]
    pub fn command(self, link: LinkId) -> Command {
        self.engine.solved_command(self.network, link)
    }

    /// The head that the inlet valve of a full tank takes, and the flow through it.
    #[doc(hidden)]
    pub fn throttling(self, node: NodeId) -> Option<[f64; 2]> {
        self.engine.solver.throttling(node)
    }

    /// How far the head in an empty tank's outlets is below its water level.
    #[doc(hidden)]
    pub fn starvation(self, node: NodeId) -> Option<f64> {
        self.engine.solver.starvation(node)
    }

    /// A valve whose setting is a loss, and not a limit, is holding it whenever it is told to.
    #[inline]
    pub(super) fn solved_status(self, link: LinkId) -> Status {
        let status = self.engine.solver.status(link);
        match &self.network[link].component {
            Component::Valve(valve) if status == Status::Open && valve.kind.sets_loss() => {
                self.engine.solved_command(self.network, link).status
            }
            _ => status,
        }
    }

    /// What a gauge would tell a control: below any threshold where the water has run out.
    pub(super) fn sensed_head(self, node: NodeId) -> f64 {
        self.head(node).unwrap_or(if self.engine.solver.is_short(node) { f64::NEG_INFINITY } else { f64::NAN })
    }
}
