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
        let is_reached = self.isolated.connectivity.reach(&mut self.supplying_core_nodes(), &mut self.possible_flows());
        let outflows = &mut self.outflows;
        for row in outflows.rows_of(OutflowKind::Emitter) {
            let is_allowed = outflows.max_flows[row] > 0.0 && is_reached(outflows.core_nodes[row]);
            let least = if is_allowed { f64::NEG_INFINITY } else { 0.0 };
            if least != outflows.min_flows[row] {
                (outflows.min_flows[row], outflows.flows[row]) = (least, outflows.flows[row].max(least));
                self.stale.statuses = true;
            }
        }
    }

    /// Lets each emitter with backflow set the heads around it, where nothing else does.
    /// Returns whether there is any such emitter.
    pub(super) fn ground_backflow_emitters(&mut self) -> bool {
        let mut has_grounded = false;
        for row in self.outflows.rows_of(OutflowKind::Emitter) {
            let node = self.outflows.core_nodes[row];
            if self.isolated.connectivity.subnetwork_of(node).is_some()
                && self.outflows.get(row).law.allows_backflow()
                && self.nodes.regulators[node as usize].is_none()
            {
                self.isolated.connectivity.connect_to_ground(node);
                has_grounded = true;
            }
        }
        has_grounded
    }

    /// Reservoirs, tanks that hold water, and injections.
    fn supplying_core_nodes(&self) -> impl Iterator<Item = u32> {
        let stored = self
            .fixed_grades
            .list
            .iter()
            .filter(|fixed_grade| !fixed_grade.limits.is_empty)
            .map(|fixed_grade| fixed_grade.core_node);
        let injections =
            self.demands.required.iter().zip(&self.reduced.parent_core_nodes).filter(|(demand, _)| **demand < 0.0);
        stored.chain(injections.map(|(_, &core_node)| core_node))
    }

    /// Each direction, from core node to core node, in which a link would pass water if the heads drove it.
    fn possible_flows(&self) -> impl Iterator<Item = [u32; 2]> {
        let pipes =
            self.isolated.connectivity.boundary_chains.iter().map(|&chain| self.reduced.edges[chain as usize].ends);
        let devices = self.devices.iter().flat_map(|device| {
            let upstream_ends = match device.behaviour.passage {
                Passage::Shut => 0..0,
                Passage::Forward => 0..1,
                Passage::Both => 0..2,
            };
            let can_give = |&end: &usize| {
                let fixed_grade = self.fixed_grades.at_end(&device.ends[end]);
                fixed_grade.is_none_or(|fixed_grade| fixed_grade.outlet_head() != Some(f64::NEG_INFINITY))
            };
            upstream_ends.filter(can_give).map(|end| [device.ends[end].core_node, device.ends[1 - end].core_node])
        });
        pipes.flat_map(|[from, to]| [[from, to], [to, from]]).chain(devices)
    }
}
