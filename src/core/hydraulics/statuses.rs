//! Sets up the equations for one set of statuses: which heads and flows are fixed, and which parts are isolated.

use super::Solver;
use super::device::DeviceStatus;
use super::fixed_grade::TankStatus;

impl Solver {
    pub(super) fn set_status(&mut self, index: usize, status: DeviceStatus) {
        let device = &mut self.devices[index];
        if device.status == DeviceStatus::Closed {
            self.edges.flows[self.reduced.device_edge(index)] = device.starting_flow();
        }
        device.status = status;
        self.stale.statuses = true;
    }

    /// Lets a valve that has just become active displace the one that held the same node.
    pub(super) fn displace_regulator(&mut self, index: usize) {
        let Some(setting) = self.devices[index].active_head_setting() else { return };
        let Some(regulator) = self.nodes.regulators[self.devices[index].ends[setting.end].core_node as usize] else {
            return;
        };
        if regulator as usize != index {
            self.yield_to_head(regulator as usize, setting.head);
        }
    }

    /// Gives an active valve the status that suits `head`, which something else sets at its node.
    fn yield_to_head(&mut self, index: usize, head: f64) {
        if let Some(setting) = self.devices[index].active_head_setting() {
            let may_pass = if setting.end == 0 { head > setting.head } else { head < setting.head };
            self.set_status(index, if may_pass { DeviceStatus::Forward } else { DeviceStatus::Closed });
        }
    }

    /// Sets up the equations for the present statuses.
    pub(super) fn apply_statuses(&mut self) {
        for fixed_grade in &mut self.fixed_grades.list {
            fixed_grade.status = fixed_grade.starting_status();
        }
        for index in 0..self.devices.len() {
            self.devices[index].ends.iter().for_each(|end| self.nodes.regulators[end.core_node as usize] = None);
            self.respect_tank_limits(index);
        }
        for index in 0..self.devices.len() {
            self.claim_head(index);
        }

        self.nodes.free_head_mask.fill(1.0);
        for fixed_grade in self.fixed_grades.list.iter().filter(|fixed_grade| fixed_grade.is_fixed()) {
            self.nodes.free_head_mask[fixed_grade.core_node as usize] = 0.0;
        }
        for (device, edge) in self.devices.iter().zip(self.reduced.chains.count()..) {
            self.edges.nominal_slopes[edge] = device.nominal_slope;
            self.edges.curvatures[edge] = device.curvature();
            if let Some(flow) = device.flow_setting() {
                self.edges.flows[edge] = flow;
            }
            if let Some(setting) = device.active_head_setting() {
                let core_node = device.ends[setting.end].core_node as usize;
                (self.nodes.free_head_mask[core_node], self.nodes.heads[core_node]) = (0.0, setting.head);
            }
        }
        self.find_isolated_subnetworks();
    }

    /// Shuts a link that would fill a full tank or drain an empty one, and opens one that is free again.
    fn respect_tank_limits(&mut self, index: usize) {
        let device = &self.devices[index];
        let is_gated = self.fixed_grades.gates(device);
        if device.is_open() && self.fixed_grades.surface_heads(device).iter().flatten().any(|level| level.is_infinite())
        {
            self.set_status(index, DeviceStatus::Closed);
        } else if device.status == DeviceStatus::Closed
            && device.behaviour.regulation.is_none()
            && device.reverses_freely(is_gated)
        {
            self.set_status(index, DeviceStatus::Forward);
        }
    }

    /// Only one thing can set a head: a water level, or else the valve that would pass water soonest.
    fn claim_head(&mut self, index: usize) {
        let Some(setting) = self.devices[index].active_head_setting() else { return };
        let core_node = self.devices[index].ends[setting.end].core_node as usize;
        if let Some(level) = self.side(&self.devices[index], setting.end).fixed_level {
            self.yield_to_head(index, level);
            return self.respect_tank_limits(index);
        }
        let rival = self.nodes.regulators[core_node]
            .and_then(|rival| Some((rival as usize, self.devices[rival as usize].active_head_setting()?)));
        let loser = match rival {
            None => None,
            Some((rival, other)) if (setting.head > other.head) == (setting.end == 1) && setting.head != other.head => {
                Some((rival, setting.head))
            }
            Some((_, other)) => Some((index, other.head)),
        };
        if loser.is_none_or(|(loser, _)| loser != index) {
            self.nodes.regulators[core_node] = Some(index as u32);
        }
        if let Some((loser, head)) = loser {
            self.yield_to_head(loser, head);
            self.respect_tank_limits(loser);
        }
    }

    fn find_isolated_subnetworks(&mut self) {
        self.isolated.connectivity.clear();
        for fixed_grade in
            self.fixed_grades.list.iter().filter(|fixed_grade| fixed_grade.status == TankStatus::Unthrottled)
        {
            if self.nodes.regulators[fixed_grade.core_node as usize].is_none() {
                self.isolated.connectivity.connect_to_ground(fixed_grade.core_node);
            }
        }
        for at in 0..self.isolated.connectivity.boundary_chains.len() {
            let [from, to] = self.reduced.edges[self.isolated.connectivity.boundary_chains[at] as usize].ends;
            for (from, to) in [(from, to), (to, from)] {
                if self.nodes.free_head_mask[from as usize] > 0.0 {
                    self.isolated.connectivity.connect(from, to);
                }
            }
        }
        for device in self.devices.iter().filter(|device| device.flow_setting().is_none()) {
            let (levels, setting) = (self.fixed_grades.surface_heads(device), device.active_head_setting());
            for (end, level) in levels.into_iter().enumerate() {
                let [from, to] = [end, 1 - end].map(|end| device.ends[end].core_node);
                if setting.map_or(self.nodes.free_head_mask[from as usize] > 0.0 && level.is_none(), |setting| {
                    setting.end == end
                }) {
                    self.isolated.connectivity.connect(from, to);
                }
            }
        }
        let mut count = self.isolated.connectivity.find_subnetworks();
        if count > 0 && self.outflows.has_backflow_emitters && self.ground_backflow_emitters() {
            count = self.isolated.connectivity.find_subnetworks();
        }
        self.stale.accumulated_demands |= self.isolated.reset(count);
    }
}
