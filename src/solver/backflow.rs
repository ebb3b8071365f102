//! Emitters that allow backflow, where they are all that can set a head.
//!
//! Such an emitter acts as a reservoir at its own elevation, behind a resistance. When it stands above
//! the grade line, the check valve, control valve or pump before it shuts. The part behind is then not
//! dry: the emitter sets its heads, and those keep the valve shut.
//!
//! That holds only where water could come if the heads allowed it. A part that closed links or empty
//! tanks cut off stays dry, so that its demand is reported as unmet and is not drawn from the air.

use super::Solver;
use crate::physics::Passage;

impl Solver {
    /// The slots in pockets that have an emitter which allows backflow, and whose heads no valve holds.
    pub(super) fn isolated_emitters(&self) -> impl Iterator<Item = u32> {
        let slots = self.taps.iter().filter(|tap| tap.law.allows_backflow()).map(|tap| tap.slot);
        slots.filter(|&slot| self.zones.pocket_of(slot).is_some() && self.holders[slot as usize].is_none())
    }

    /// Lets each isolated emitter that water could reach set the heads around it.
    pub(super) fn ground_isolated_emitters(&mut self) {
        let slots: Vec<u32> = {
            let is_reached = self.zones.reach(self.supplying_slots(), self.possible_flows());
            self.isolated_emitters().filter(|&slot| is_reached(slot)).collect()
        };
        for slot in slots {
            self.zones.connect_to_ground(slot);
        }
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
