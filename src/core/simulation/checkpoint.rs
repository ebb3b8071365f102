//! The point that a run has reached, from which a network can start.

use super::Model;
use crate::network::{Command, LinkId, Network, NodeId, NodeKind, Status};

/// The levels of the tanks and the commands of the links at one time.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Checkpoint {
    levels: Vec<(NodeId, f64)>,
    commands: Vec<(LinkId, Command)>,
}

impl Checkpoint {
    /// Where the model's last run ended.
    pub fn of(model: &Model) -> Self {
        let levels = model.engine.tanks.iter().map(|tank| (tank.node, tank.level)).collect();
        Self { levels, commands: model.engine.commands().collect() }
    }

    /// Makes the network start from here, with its clock and its patterns moved on by `elapsed` seconds. Its timed
    /// controls and rules count from the new start.
    pub fn resume(&self, network: &mut Network, elapsed: u64) {
        let times = &mut network.times;
        times.start_clock = times.time_of_day(elapsed);
        // Turning the patterns keeps EPANET's stepping in time with them, which a large pattern start would not.
        times.pattern_start += elapsed % times.pattern_step;
        for pattern in &mut network.patterns {
            let periods = elapsed / times.pattern_step % pattern.multipliers.len() as u64;
            pattern.multipliers.rotate_left(periods as usize);
        }
        for &(node, level) in &self.levels {
            if let NodeKind::Tank(tank) = &mut network.nodes[node.index()].kind {
                tank.level = level.clamp(tank.min_level, tank.max_level);
            }
        }
        for &(link, command) in &self.commands {
            let link = &mut network.links[link.index()];
            link.status = command.status;
            if command.status != Status::Closed
                && link.component.setting().is_some()
                && link.component.pattern().is_none()
            {
                link.component.set_setting(command.setting);
            }
        }
    }
}
