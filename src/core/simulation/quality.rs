//! Feeds the steps of a run to the simulation of water quality.

use super::{Observer, State, Step};
use crate::network::LinkId;
use crate::quality::{StepFlows, Transport};

impl StepFlows {
    /// `state` stands for a step that has just been taken, so its engine has the tanks' levels at the step's end.
    pub fn of(state: State<'_>, seconds: u64) -> Self {
        let (network, engine) = (state.network, state.engine);
        Self {
            seconds,
            pattern_period: network.times.pattern_period(state.time()),
            flows: (0..network.links.len()).map(|link| engine.solver.flow(LinkId::at(link))).collect(),
            tank_volumes: engine.tanks.iter().map(|tank| tank.properties.contents_at(tank.level)).collect(),
        }
    }
}

impl Transport {
    /// Moves the water over a step. Give it every step of one run of its network, in order.
    pub fn advance(&mut self, step: Step<'_>) {
        self.interval(step.state(), step.duration());
    }
}

impl Observer for Transport {
    fn interval(&mut self, state: State<'_>, seconds: u64) {
        self.carry(&StepFlows::of(state, seconds));
    }
}
