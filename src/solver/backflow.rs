//! Emitters that draw water in under negative pressure, as EPANET's do.
//!
//! Such an emitter acts as a reservoir at its own elevation, behind a resistance. When it stands above
//! the grade line, the check valve, control valve or pump before it shuts. The part behind is then not
//! dry: the emitter sets its heads, and those keep the valve shut.
//!
//! Backflow is allowed only where water could come if the heads allowed it. A part that closed links or empty
//! tanks cut off stays dry, so that its demand is reported as unmet and is not drawn from the air.

use super::Solver;
use crate::physics::{OutflowKind, Passage};

impl Solver {
    /// Allows backflow at each open emitter that water could reach, and at no other.
    pub(super) fn limit_backflow(&mut self) {
        let is_reached = self.zones.reach(&mut self.supplying_slots(), &mut self.possible_flows());
        for tap in self.taps.iter_mut().filter(|tap| tap.law.kind == OutflowKind::Emitter && tap.law.max_flow > 0.0) {
            let least = if is_reached(tap.slot) { f64::NEG_INFINITY } else { 0.0 };
            self.stale.modes |= least != tap.law.min_flow;
            (tap.law.min_flow, tap.flow) = (least, tap.flow.max(least));
        }
    }

    /// Lets each emitter with backflow set the heads around it, where nothing else does.
    /// Returns whether there is any such emitter.
    pub(super) fn ground_backflow_emitters(&mut self) -> bool {
        let mut has_grounded = false;
        for tap in self.taps.iter().filter(|tap| tap.law.allows_backflow()) {
            if self.zones.pocket_of(tap.slot).is_some() && self.holders[tap.slot as usize].is_none() {
                self.zones.connect_to_ground(tap.slot);
                has_grounded = true;
            }
        }
        has_grounded
    }

    /// Reservoirs, tanks that hold water, and injections.
    fn supplying_slots(&self) -> impl Iterator<Item = u32> {
        let stored = self.sources.iter().filter(|source| !source.limits.is_empty).map(|source| source.slot);
        let injections = self.demands.iter().zip(&self.homes).filter(|(demand, _)| **demand < 0.0);
        stored.chain(injections.map(|(_, &slot)| slot))
    }

    /// Each direction, from slot to slot, in which a link would pass water if the heads drove it.
    fn possible_flows(&self) -> impl Iterator<Item = [u32; 2]> {
        let pipes = self.zones.borders.iter().map(|&chain| self.edges[chain as usize].ends);
        let devices = self.devices.iter().flat_map(|device| {
            let upstream_ends = match device.behaviour.passage {
                Passage::Shut => 0..0,
                Passage::Forward => 0..1,
                Passage::Both => 0..2,
            };
            let can_give = |&end: &usize| {
                let source = device.ends[end].source.map(|source| &self.sources[source as usize]);
                source.is_none_or(|source| source.outlet_head() != Some(f64::NEG_INFINITY))
            };
            upstream_ends.filter(can_give).map(|end| [device.ends[end].slot, device.ends[1 - end].slot])
        });
        pipes.flat_map(|[from, to]| [[from, to], [to, from]]).chain(devices)
    }
}
