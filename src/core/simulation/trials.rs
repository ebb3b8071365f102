//! Steady states with one extra demand, all from the same instant of a run.

use super::engine::Engine;
use super::{Model, State};
use crate::Result;
use crate::network::{Command, LinkId, Network, NodeId};

/// Tries extra demands on the state that a model was last solved in. Each solve starts from the last.
///
/// The tanks keep their levels. Controls on pressure act in each trial, and are undone for the next.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct DemandTrials<'a> {
    network: &'a Network,
    engine: Engine,
    commands: Vec<(LinkId, Command)>,
}

impl<'a> DemandTrials<'a> {
    /// The model must have just been solved for an instant.
    pub fn new(model: &'a Model) -> Self {
        Self { network: &model.network, engine: model.engine.clone(), commands: model.engine.commands().collect() }
    }

    /// Solves with `flow` m³/s more drawn at a junction, whatever its pressure.
    pub fn solve(&mut self, junction: NodeId, flow: f64) -> Result<State<'_>> {
        self.engine.restore_commands(&self.commands);
        self.engine.solver.set_extra_demand(junction, flow);
        self.engine.solve(self.network)?;
        self.engine.apply_pressure_controls(self.network)?;
        Ok(self.engine.state(self.network))
    }
}
