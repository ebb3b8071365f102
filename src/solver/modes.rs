//! The search for modes of the devices and tanks that agree with the heads and flows they cause.
//!
//! At first every change is made as soon as it looks likely. If that does not settle, changes
//! wait for a converged state; and once a set of modes comes round again, they are made one at a
//! time, in varying order. The search is bounded, so modes never cycle for ever.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};

use super::device::{Device, Mode, Side};
use super::pockets::{Pocket, Supply};
use super::source::SourceMode;
use super::{SolveFailure, Solver, Tolerance};
use crate::network::{LinkId, NodeId};

/// A mode changes only for more than this.
const SWITCHING: Tolerance = Tolerance { head: 1.5e-4, flow: 1e-8 };
/// Rounds of changes that are made without waiting for convergence.
const EAGER_ROUNDS: usize = 6;
/// Times that a set of modes may come round again before the search is given up.
const MAX_REPEATS: usize = 60;
const MAX_ROUNDS: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Change {
    Device(usize, Mode),
    Source(usize, SourceMode),
}

/// Whether the first changes of mode are made before Newton's method has converged.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) enum Switching {
    #[default]
    Eager,
    Patient,
}

pub(super) enum Verdict {
    Kept,
    Changed,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Search {
    switching: Switching,
    rounds: usize,
    /// A hash of each set of modes that was solved and found wanting.
    visited: Vec<u64>,
    repeats: usize,
    changes: Vec<Change>,
    /// What has changed since the first repeat.
    restless: Vec<Change>,
}

impl Search {
    /// Whether to check the modes although Newton's method has not converged.
    pub fn is_worth_a_look(&self, steps: u32, head_residual: f64) -> bool {
        let is_eager =
            self.switching == Switching::Eager && self.rounds < EAGER_ROUNDS && (head_residual < 0.05 || steps >= 4);
        // Modes that allow no solution must be left without one.
        is_eager || steps.is_multiple_of(25)
    }
}

impl Solver {
    pub(super) fn begin_search(&mut self, switching: Switching) {
        self.search.switching = switching;
        self.search.visited.clear();
        self.search.restless.clear();
        (self.search.rounds, self.search.repeats) = (0, 0);
        self.devices.iter_mut().for_each(|device| device.is_stalled = false);
    }

    /// The head that an open device meets at each end, where that is not the slot's.
    #[inline]
    pub(super) fn levels_at(&self, device: &Device) -> [Option<f64>; 2] {
        let upstream = usize::from(device.mode == Mode::Backward);
        let level = |end: usize| {
            let source = &self.sources[device.ends[end].source? as usize];
            if end == upstream { source.outlet_head() } else { source.inlet_head() }
        };
        [level(0), level(1)]
    }

    fn side(&self, device: &Device, end: usize) -> Side {
        let end = &device.ends[end];
        let supply = self.supply_at(end.slot);
        let head = self.heads[end.slot as usize] + supply.map_or(0.0, Supply::shift);
        let source = end.source.map(|source| &self.sources[source as usize]);
        let outlet_head = source.and_then(|source| source.outlet_head());
        Side {
            gives: outlet_head.unwrap_or(head),
            takes: source.and_then(|source| source.inlet_head()).unwrap_or(head),
            is_dry: supply == Some(Supply::Dry) && outlet_head.is_none(),
            is_gated: source.is_some_and(|source| source.is_gated()),
            is_adrift: supply.is_some_and(|supply| !supply.has_heads()),
            fixed_level: source.filter(|source| !source.is_storing()).map(|source| source.level),
        }
    }

    pub(super) fn update_modes(&mut self, is_converged: bool) -> Result<Verdict, SolveFailure> {
        self.list_changes(is_converged);
        if self.search.changes.is_empty() {
            return Ok(Verdict::Kept);
        }
        self.search.rounds += 1;
        if self.search.rounds > EAGER_ROUNDS {
            let mut hasher = BuildHasherDefault::<DefaultHasher>::default().build_hasher();
            self.devices.iter().for_each(|device| (device.mode, device.is_stalled).hash(&mut hasher));
            self.sources.iter().for_each(|source| source.mode.hash(&mut hasher));
            let (search, modes) = (&mut self.search, hasher.finish());
            search.repeats += usize::from(search.visited.contains(&modes));
            search.visited.push(modes);
            if search.repeats > 0 {
                (search.repeats, search.rounds).hash(&mut hasher);
                let chosen = search.changes[(hasher.finish() % search.changes.len() as u64) as usize];
                search.changes.retain(|&change| change == chosen);
                search.restless.push(chosen);
            }
            if search.repeats > MAX_REPEATS || search.rounds > MAX_ROUNDS {
                return Err(self.unsettled());
            }
        }
        for index in 0..self.search.changes.len() {
            match self.search.changes[index] {
                Change::Device(device, mode) => {
                    self.set_mode(device, mode);
                    self.take_over_hold(device);
                }
                Change::Source(source, mode) => self.sources[source].mode = mode,
            }
        }
        self.stale.modes = true;
        Ok(Verdict::Changed)
    }

    fn list_changes(&mut self, is_converged: bool) {
        // A flow or head that sits on a threshold may cross it with each solution's own small error.
        let widening = 1.0 + (self.search.repeats / 10) as f64 * 4.0;
        let tolerance = Tolerance { head: SWITCHING.head * widening, flow: SWITCHING.flow * widening * widening };
        self.search.changes.clear();
        for (index, edge) in (0..self.devices.len()).zip(self.chains.count()..) {
            let (device, flow) = (&self.devices[index], self.flows[edge]);
            if device.is_inert() {
                continue;
            }
            let sides = [self.side(device, 0), self.side(device, 1)];
            let mode = device.next_mode(flow, &sides, tolerance, &self.water);
            if mode != device.mode {
                self.search.changes.push(Change::Device(index, mode));
            } else if device.follows_law() && flow.abs() > tolerance.flow {
                self.devices[index].mode = if flow > 0.0 { Mode::Forward } else { Mode::Backward };
            }
        }
        if self
            .sources
            .iter()
            .any(|source| source.limits.throttles && (source.limits.is_full || source.limits.is_empty))
        {
            self.total_excess();
            for (index, source) in self.sources.iter().enumerate() {
                let slot = source.slot as usize;
                let head = self.heads[slot] + self.supply_at(source.slot).map_or(0.0, Supply::shift);
                let mode = source.next_mode(head, self.excess[slot], tolerance);
                if mode != source.mode {
                    self.search.changes.push(Change::Source(index, mode));
                }
            }
        }
        if is_converged && self.search.changes.is_empty() {
            // Only now is it certain that nothing will open to take a stalling pump's water.
            for ((index, device), flow) in self.devices.iter_mut().enumerate().zip(&self.flows[self.chains.count()..]) {
                if device.follows_law() && device.behaviour.law.least_flow().is_some_and(|least| *flow < least) {
                    device.is_stalled = true;
                    self.search.changes.push(Change::Device(index, Mode::Closed));
                }
            }
        }
    }

    /// Lets a valve that has just become active displace the one that held the same node.
    fn take_over_hold(&mut self, index: usize) {
        let Some(hold) = self.devices[index].present_hold() else { return };
        let Some(holder) = self.holders[self.devices[index].ends[hold.end].slot as usize] else { return };
        if holder as usize != index {
            self.yield_hold(holder as usize, hold.head);
        }
    }

    /// Gives an active valve the mode that suits `head`, which something else sets at its node.
    fn yield_hold(&mut self, index: usize, head: f64) {
        if let Some(hold) = self.devices[index].present_hold() {
            let may_pass = if hold.end == 0 { head > hold.head } else { head < hold.head };
            self.set_mode(index, if may_pass { Mode::Forward } else { Mode::Closed });
        }
    }

    /// Sets up the equations for the present modes.
    pub(super) fn apply_modes(&mut self) {
        for source in &mut self.sources {
            source.mode = source.starting_mode();
        }
        for index in 0..self.devices.len() {
            self.devices[index].ends.iter().for_each(|end| self.holders[end.slot as usize] = None);
            self.respect_gates(index);
        }
        for index in 0..self.devices.len() {
            self.claim_hold(index);
        }

        self.mobility.fill(1.0);
        for source in self.sources.iter().filter(|source| source.is_fixed()) {
            self.mobility[source.slot as usize] = 0.0;
        }
        for (device, edge) in self.devices.iter().zip(self.chains.count()..) {
            self.usual_slopes[edge] = device.usual_slope;
            self.curvatures[edge] = device.curvature();
            if let Some(flow) = device.set_flow() {
                self.flows[edge] = flow;
            }
            if let Some(hold) = device.present_hold() {
                let slot = device.ends[hold.end].slot as usize;
                (self.mobility[slot], self.heads[slot]) = (0.0, hold.head);
            }
        }
        self.find_pockets();
    }

    /// Shuts a link that would fill a full tank or drain an empty one, and opens one that is free again.
    fn respect_gates(&mut self, index: usize) {
        let device = &self.devices[index];
        let is_gated = device.ends.iter().filter_map(|end| end.source).any(|at| self.sources[at as usize].is_gated());
        if device.follows_law() && self.levels_at(device).iter().flatten().any(|level| level.is_infinite()) {
            self.set_mode(index, Mode::Closed);
        } else if device.mode == Mode::Closed && device.behaviour.regulation.is_none() && device.turns_freely(is_gated)
        {
            self.set_mode(index, Mode::Forward);
        }
    }

    /// Only one thing can set a head: a water level, or else the valve that would pass water soonest.
    fn claim_hold(&mut self, index: usize) {
        let Some(hold) = self.devices[index].present_hold() else { return };
        let slot = self.devices[index].ends[hold.end].slot as usize;
        if let Some(level) = self.side(&self.devices[index], hold.end).fixed_level {
            self.yield_hold(index, level);
            return self.respect_gates(index);
        }
        let rival =
            self.holders[slot].and_then(|rival| Some((rival as usize, self.devices[rival as usize].present_hold()?)));
        let loser = match rival {
            None => None,
            Some((rival, other)) if (hold.head > other.head) == (hold.end == 1) && hold.head != other.head => {
                Some((rival, hold.head))
            }
            Some((_, other)) => Some((index, other.head)),
        };
        if loser.is_none_or(|(loser, _)| loser != index) {
            self.holders[slot] = Some(index as u32);
        }
        if let Some((loser, head)) = loser {
            self.yield_hold(loser, head);
            self.respect_gates(loser);
        }
    }

    fn find_pockets(&mut self) {
        self.zones.clear();
        for source in self.sources.iter().filter(|source| source.mode == SourceMode::Level) {
            if self.holders[source.slot as usize].is_none() {
                self.zones.connect_to_ground(source.slot);
            }
        }
        for at in 0..self.zones.borders.len() {
            let [from, to] = self.edges[self.zones.borders[at] as usize].ends;
            for (from, to) in [(from, to), (to, from)] {
                if self.mobility[from as usize] > 0.0 {
                    self.zones.connect(from, to);
                }
            }
        }
        for device in self.devices.iter().filter(|device| device.set_flow().is_none()) {
            let (levels, hold) = (self.levels_at(device), device.present_hold());
            for (end, level) in levels.into_iter().enumerate() {
                let [from, to] = [end, 1 - end].map(|end| device.ends[end].slot);
                if hold.map_or(self.mobility[from as usize] > 0.0 && level.is_none(), |hold| hold.end == end) {
                    self.zones.connect(from, to);
                }
            }
        }
        let mut count = self.zones.find_pockets();
        if count > 0 && self.emitter_backflow && self.ground_backflow_emitters() {
            count = self.zones.find_pockets();
        }
        self.stale.loads |= self.pockets.iter().any(|pocket| pocket.wanted + pocket.injected > 0.0);
        self.pockets.clear();
        // They start as if fully supplied, which is what the loads now say.
        let mut fresh = Pocket::default();
        fresh.supply = Supply::Floating;
        self.pockets.resize(count, fresh);
    }

    fn unsettled(&self) -> SolveFailure {
        let (mut links, mut nodes) = (Vec::new(), Vec::new());
        for change in self.search.restless.iter().chain(&self.search.changes) {
            match *change {
                Change::Device(index, _) => links.push(LinkId::at(self.devices[index].link as usize)),
                Change::Source(index, _) => nodes.push(NodeId::at(self.source_nodes[index] as usize)),
            }
        }
        SolveFailure::new(super::solution::FailureCause::StatusCycling, links, nodes)
    }
}
