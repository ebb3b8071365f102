//! What is built along a design's pipes: its fittings, valves, taps and tanks, and the static pressure on each pipe.

use super::air::Venting;
use super::planner::static_heads;
use super::prices::{Price, Prices};
use super::reducers::is_wider;
use super::scheme::StorageTank;
use super::supply_tree::{SupplyTree, surface};
use super::{LaidPipe, VillageCriteria};
use crate::equity::House;
use leat_core::network::{Component, LinkId, Network, NodeId, NodeKind, ValveKind};
use leat_core::wording::{Quantity, Text, text};
use leat_io::pipe_catalogue::PipeSize;

/// A branch that serves this many taps can be shut off where it leaves a larger one.
const TAPS_FOR_A_VALVE: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum PartKind {
    Tee,
    Reducer,
    GateValve,
    RegulatingValve,
    AirValve,
    Washout,
    Tap,
    BreakPressureTank,
    Tank,
}

#[derive(Debug, Clone)]
pub(super) struct Part {
    pub kind: PartKind,
    pub name: Text,
    pub node: NodeId,
    /// The houses at and beyond this node pay for it. A tap's own house alone pays for that.
    pub serves: NodeId,
    pub count: u32,
    pub price: Price,
    /// Orders the parts of one kind.
    pub bore: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Works {
    /// Of the network as it is laid.
    pub tree: SupplyTree,
    /// At each node.
    pub static_heads: Vec<f64>,
    pub venting: Venting,
    pub parts: Vec<Part>,
}

/// Lists the parts.
struct Fitter<'a> {
    network: &'a Network,
    tree: &'a SupplyTree,
    prices: &'a Prices,
    /// Of each link.
    sizes: Vec<Option<&'a PipeSize>>,
    parts: Vec<Part>,
}

impl Works {
    pub fn new(
        network: &Network,
        tree: SupplyTree,
        pipes: &[LaidPipe],
        houses: &[House],
        tanks: &[StorageTank],
        criteria: &VillageCriteria,
    ) -> Self {
        let (static_heads, mut taps) = (static_heads(network, &tree), vec![0; network.nodes.len()]);
        houses.iter().for_each(|house| taps[house.node.index()] = house.taps);
        let is_house: Vec<bool> = taps.iter().map(|&taps| taps > 0).collect();
        let mut works = Self { tree, static_heads, venting: Venting::default(), parts: Vec::new() };
        // Nothing is added to pipes that stay as they are.
        if pipes.is_empty() {
            return works;
        }
        works.venting = Venting::plan(network, &works.tree, &works.static_heads, &is_house);
        let mut sizes = vec![None; network.links.len()];
        pipes.iter().for_each(|pipe| sizes[pipe.link.index()] = Some(&pipe.size));
        let mut fitter = Fitter { network, tree: &works.tree, prices: &criteria.prices, sizes, parts: Vec::new() };
        for (node, _) in network.nodes() {
            fitter.join(node, taps[node.index()]);
        }
        fitter.vent(&works.venting);
        fitter.store(tanks);
        works.parts = fitter.parts;
        works
    }

    pub fn static_pressure(&self, network: &Network, node: NodeId) -> f64 {
        self.static_heads[node.index()] - network[node].elevation
    }

    /// The static pressure at a pipe's lower end.
    pub fn greatest_static_pressure(&self, network: &Network, link: LinkId) -> f64 {
        let ends = network[link].ends();
        let head = ends.map(|end| self.static_heads[end.index()]).into_iter().fold(f64::NAN, f64::max);
        head - network[ends[0]].elevation.min(network[ends[1]].elevation)
    }
}

impl<'a> Fitter<'a> {
    fn add(&mut self, kind: PartKind, name: Text, [node, serves]: [NodeId; 2], count: u32, price: Price, bore: f64) {
        self.parts.extend((count > 0).then_some(Part { kind, name, node, serves, count, price, bore }));
    }

    fn size_into(&self, node: NodeId) -> Option<&'a PipeSize> {
        self.sizes[self.tree.branches[self.tree.branch_to(node)?].link.index()]
    }

    /// The tees, reducers, valves and taps at a node.
    fn join(&mut self, node: NodeId, taps: u32) {
        let (Self { network, tree, prices, .. }, is_open) = (&*self, surface(&self.network[node]).is_some());
        let (network, tree, prices, inlet) = (*network, *tree, *prices, self.size_into(node).filter(|_| !is_open));
        let main = tree.main_out_of(node);
        let mut outlets =
            taps + tree.chords.iter().filter(|&&chord| network[chord].ends().contains(&node)).count() as u32;
        for index in tree.out_of(node) {
            let branch = &tree.branches[index];
            outlets += 1;
            if let (Component::Valve(valve), Some(size)) = (&network[branch.link].component, inlet)
                && valve.kind == ValveKind::FlowControl
            {
                let name = text!("regulating valve, {}, set to {}", &size.name, Quantity::Flow.of(valve.setting));
                self.add(PartKind::RegulatingValve, name, [node; 2], 1, prices.valve(size), size.bore);
            }
            let Some(size) = self.sizes[branch.link.index()] else { continue };
            let at = [node, branch.far];
            if is_open || (Some(index) != main && branch.load.taps_served >= TAPS_FOR_A_VALVE) {
                self.add(
                    PartKind::GateValve,
                    text!("gate valve, {}", &size.name),
                    at,
                    1,
                    prices.valve(size),
                    size.bore,
                );
            }
            if let Some(inlet) = inlet.filter(|inlet| inlet.name != size.name) {
                let (wide, narrow) = if inlet.bore >= size.bore { (inlet, size) } else { (size, inlet) };
                let noun = if is_wider(wide, narrow) { "reducer" } else { "coupling" };
                let name = text!("{}, {} to {}", noun, &wide.name, &narrow.name);
                self.add(PartKind::Reducer, name, at, 1, prices.reducer(wide, narrow), wide.bore);
            }
        }
        if let Some(size) = inlet {
            let name = text!("tee, {}", &size.name);
            self.add(PartKind::Tee, name, [node; 2], outlets.saturating_sub(1), prices.tee(size), size.bore);
        }
        self.add(PartKind::Tap, "tap".into(), [node; 2], taps, prices.tap(), 0.0);
        if matches!(network[node].kind, NodeKind::BreakPressureTank { .. }) {
            let name = "break-pressure tank, with float valve".into();
            self.add(PartKind::BreakPressureTank, name, [node; 2], 1, prices.break_pressure_tank(), 0.0);
        }
    }

    fn vent(&mut self, venting: &Venting) {
        let kinds = [
            (PartKind::AirValve, "air valve", &venting.air_valves, self.prices.air_valve()),
            (PartKind::Washout, "washout", &venting.washouts, self.prices.washout()),
        ];
        for (kind, noun, nodes, price) in kinds {
            for &node in nodes {
                let Some(size) = self.size_into(node) else { continue };
                self.add(kind, text!("{}, with tee on {}", noun, &size.name), [node; 2], 1, price, size.bore);
            }
        }
    }

    fn store(&mut self, tanks: &[StorageTank]) {
        for tank in tanks.iter().filter(|tank| tank.is_new) {
            let name = text!("storage tank, {}", Quantity::Volume.of(tank.volume));
            self.add(PartKind::Tank, name, [tank.node; 2], 1, self.prices.tank(tank.volume), tank.volume);
        }
    }
}
