//! Keeps a solution, and starts a later solve from it.

use super::Solver;
use super::device::DeviceStatus;
use super::fixed_grade::TankStatus;

/// A solution, kept so that a like instant can start from it.
#[derive(Debug, Clone, Default)]
pub(crate) struct SavedSolution {
    /// The analysis whose edges and core nodes it has.
    analysis: u64,
    flows: Vec<f64>,
    heads: Vec<f64>,
    outflows: Vec<f64>,
    devices: Vec<DeviceStatus>,
    tanks: Vec<TankStatus>,
}

impl Solver {
    /// About how many bytes a saved solution takes.
    pub fn saved_size(&self) -> usize {
        size_of::<SavedSolution>()
            + size_of::<f64>() * (self.edges.flows.len() + self.nodes.heads.len() + self.outflows.flows.len())
    }

    /// Copies the last solution, in the memory that `saved` already has.
    pub fn save_solution(&self, saved: &mut SavedSolution) {
        saved.analysis = self.analysis;
        saved.flows.clone_from(&self.edges.flows);
        saved.heads.clone_from(&self.nodes.heads);
        saved.outflows.clone_from(&self.outflows.flows);
        saved.devices.clear();
        saved.devices.extend(self.devices.iter().map(|device| device.status));
        saved.tanks.clear();
        saved.tanks.extend(self.fixed_grades.list.iter().map(|tank| tank.status));
    }

    /// Starts the next solve from a solution that had the present demands, commands and tank limits.
    pub fn start_from(&mut self, saved: &SavedSolution) {
        if saved.analysis != self.analysis || self.needs_analysis || self.needs_cold_start {
            return;
        }
        for (device, &status) in self.devices.iter_mut().zip(&saved.devices) {
            self.stale.statuses |= std::mem::replace(&mut device.status, status) != status;
        }
        for (tank, &status) in self.fixed_grades.list.iter_mut().zip(&saved.tanks) {
            self.stale.statuses |= std::mem::replace(&mut tank.status, status) != status;
        }
        // New demands move the flows, so they are taken first.
        self.edges.flows.copy_from_slice(&saved.flows);
        self.refresh();
        self.edges.flows.copy_from_slice(&saved.flows);
        self.nodes.heads.copy_from_slice(&saved.heads);
        self.outflows.flows.copy_from_slice(&saved.outflows);
        self.predictor.skip_next();
    }
}
