//! The search for statuses of the devices and tanks that agree with the heads and flows that they cause.
//!
//! At first every change is made as soon as it looks likely. If that does not settle, changes wait for Newton's method
//! to converge. Once a set of statuses recurs, changes are made one at a time, in a varying but repeatable order. The
//! search is bounded, so it cannot cycle for ever.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};

use super::device::{Device, DeviceStatus, Side};
use super::fixed_grade::{FixedGrades, TankStatus};
use super::isolated::Supply;
use super::{FailureCause, SolveFailure, Solver, Tolerance};
use crate::network::{LinkId, NodeId};

/// A status changes only for more than this.
const SWITCHING: Tolerance = Tolerance { head: 1.5e-4, flow: 1e-8 };
/// Rounds of changes that are made without waiting for convergence.
const EAGER_ROUNDS: usize = 6;
/// Times that a set of statuses may come round again before the search is given up.
const MAX_REPEATS: usize = 60;
const MAX_ROUNDS: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Change {
    Device(usize, DeviceStatus),
    Tank(usize, TankStatus),
}

/// Whether the first changes of status are made before Newton's method has converged.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) enum Switching {
    #[default]
    Eager,
    AfterConvergence,
}

pub(super) enum StatusCheck {
    Unchanged,
    Changed,
}

#[derive(Debug, Clone, Default)]
pub(super) struct StatusSearch {
    switching: Switching,
    rounds: usize,
    /// A hash of each set of statuses that was tried and rejected.
    visited: Vec<u64>,
    repeats: usize,
    changes: Vec<Change>,
    /// What has changed since the first repeat.
    cycling: Vec<Change>,
}

impl StatusSearch {
    /// Whether to check the statuses although Newton's method has not converged.
    pub fn is_check_due(&self, steps: u32, head_residual: f64) -> bool {
        let is_eager =
            self.switching == Switching::Eager && self.rounds < EAGER_ROUNDS && (head_residual < 0.05 || steps >= 4);
        // Some sets of statuses allow no solution, and have to be left without convergence.
        is_eager || steps.is_multiple_of(25)
    }

    pub fn begin(&mut self, switching: Switching) {
        self.switching = switching;
        self.visited.clear();
        self.cycling.clear();
        (self.rounds, self.repeats) = (0, 0);
    }

    /// The margin by which a head or a flow must pass a threshold. It widens as statuses recur, because a value that
    /// sits on a threshold may cross it with each solution's own small error.
    fn tolerance(&self) -> Tolerance {
        let widening = 1.0 + (self.repeats / 10) as f64 * 4.0;
        Tolerance { head: SWITCHING.head * widening, flow: SWITCHING.flow * widening * widening }
    }

    /// Records a round of changes from the present statuses. Once any set has recurred, only one change is kept.
    ///
    /// # Errors
    /// Names the devices and tanks that keep changing, if the search has reached its bounds.
    fn record_round(&mut self, devices: &[Device], fixed_grades: &FixedGrades) -> Result<(), SolveFailure> {
        self.rounds += 1;
        if self.rounds <= EAGER_ROUNDS {
            return Ok(());
        }
        let mut hasher = BuildHasherDefault::<DefaultHasher>::default().build_hasher();
        devices.iter().for_each(|device| (device.status, device.is_stalled).hash(&mut hasher));
        fixed_grades.list.iter().for_each(|fixed_grade| fixed_grade.status.hash(&mut hasher));
        let statuses = hasher.finish();
        self.repeats += usize::from(self.visited.contains(&statuses));
        self.visited.push(statuses);
        if self.repeats > 0 {
            (self.repeats, self.rounds).hash(&mut hasher);
            let chosen = self.changes[(hasher.finish() % self.changes.len() as u64) as usize];
            self.changes.retain(|&change| change == chosen);
            self.cycling.push(chosen);
        }
        if self.repeats > MAX_REPEATS || self.rounds > MAX_ROUNDS {
            return Err(self.failure(devices, fixed_grades));
        }
        Ok(())
    }

    fn failure(&self, devices: &[Device], fixed_grades: &FixedGrades) -> SolveFailure {
        let (mut links, mut nodes) = (Vec::new(), Vec::new());
        for change in self.cycling.iter().chain(&self.changes) {
            match *change {
                Change::Device(index, _) => links.push(LinkId::at(devices[index].link as usize)),
                Change::Tank(index, _) => nodes.push(NodeId::at(fixed_grades.network_nodes[index] as usize)),
            }
        }
        SolveFailure::new(FailureCause::StatusCycling, links, nodes)
    }
}

impl Solver {
    #[inline]
    pub(super) fn side(&self, device: &Device, end: usize) -> Side {
        let end = &device.ends[end];
        let supply = self.isolated.supply_at(end.core_node);
        let head = self.nodes.heads[end.core_node as usize] + supply.map_or(0.0, Supply::shift);
        let fixed_grade = self.fixed_grades.at_end(end);
        let outlet_head = fixed_grade.and_then(|fixed_grade| fixed_grade.outlet_head());
        Side {
            upstream_head: outlet_head.unwrap_or(head),
            downstream_head: fixed_grade.and_then(|fixed_grade| fixed_grade.inlet_head()).unwrap_or(head),
            is_dry: supply == Some(Supply::Dry) && outlet_head.is_none(),
            is_gated: fixed_grade.is_some_and(|fixed_grade| fixed_grade.is_gated()),
            is_undetermined: supply.is_some_and(|supply| !supply.has_heads()),
            fixed_level: fixed_grade
                .filter(|fixed_grade| !fixed_grade.is_storing())
                .map(|fixed_grade| fixed_grade.level),
        }
    }

    pub(super) fn update_statuses(&mut self, is_converged: bool) -> Result<StatusCheck, SolveFailure> {
        self.list_changes(is_converged);
        if self.search.changes.is_empty() {
            return Ok(StatusCheck::Unchanged);
        }
        self.search.record_round(&self.devices, &self.fixed_grades)?;
        for index in 0..self.search.changes.len() {
            match self.search.changes[index] {
                Change::Device(device, status) => {
                    self.set_status(device, status);
                    self.displace_regulator(device);
                }
                Change::Tank(tank, status) => self.fixed_grades.list[tank].status = status,
            }
        }
        self.stale.statuses = true;
        Ok(StatusCheck::Changed)
    }

    fn list_changes(&mut self, is_converged: bool) {
        let tolerance = self.search.tolerance();
        self.search.changes.clear();
        for (index, edge) in (0..self.devices.len()).zip(self.reduced.chains.count()..) {
            let (device, flow) = (&self.devices[index], self.edges.flows[edge]);
            if device.is_inert() {
                continue;
            }
            let status = match self.couplings.list[index].stays_open {
                true => device.status,
                false => {
                    device.next_status(flow, &[self.side(device, 0), self.side(device, 1)], tolerance, &self.water)
                }
            };
            if status != device.status {
                self.search.changes.push(Change::Device(index, status));
            } else if device.is_open() && flow.abs() > tolerance.flow {
                self.devices[index].status = if flow > 0.0 { DeviceStatus::Forward } else { DeviceStatus::Backward };
            }
        }
        if self.fixed_grades.any_may_throttle() {
            self.total_net_inflows();
            for (index, fixed_grade) in self.fixed_grades.list.iter().enumerate() {
                let core_node = fixed_grade.core_node as usize;
                let head = self.nodes.heads[core_node]
                    + self.isolated.supply_at(fixed_grade.core_node).map_or(0.0, Supply::shift);
                let status = fixed_grade.next_status(head, self.nodes.net_inflows[core_node], tolerance);
                if status != fixed_grade.status {
                    self.search.changes.push(Change::Tank(index, status));
                }
            }
        }
        if is_converged && self.search.changes.is_empty() {
            // Only now is it certain that nothing will open to take a stalling pump's water.
            for ((index, device), flow) in
                self.devices.iter_mut().enumerate().zip(&self.edges.flows[self.reduced.chains.count()..])
            {
                if device.is_open() && device.behaviour.law.least_flow().is_some_and(|least| *flow < least) {
                    device.is_stalled = true;
                    self.search.changes.push(Change::Device(index, DeviceStatus::Closed));
                }
            }
        }
    }
}
