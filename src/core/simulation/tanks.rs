//! The state of a storage tank during an extended period simulation.

use crate::hydraulics::TankLimits;
use crate::network::{Network, NodeId, Stepping, Tank};
use crate::physics::FOOT;

/// Less than this, in m³/s, moves no level toward an event.
const NEGLIGIBLE_INFLOW: f64 = 1e-6 * FOOT * FOOT * FOOT;
/// Levels closer than this, in metres, are the same.
pub(super) const LEVEL_SLACK: f64 = 0.0005 * FOOT;

#[derive(Debug, Clone)]
pub(super) struct TankState {
    pub node: NodeId,
    /// Its shape, its limits and its initial level, as the network has them.
    pub properties: Tank,
    floor: f64,
    pub level: f64,
    pub volume: f64,
    /// The volumes when empty and when full.
    pub range: [f64; 2],
    /// As last solved; negative while it drains.
    pub inflow: f64,
    /// The levels at which it counts as empty and as full; see `stop_at_limit`.
    stops: [f64; 2],
    /// The volumes that its links have brought in and taken out since the start.
    pub filled: f64,
    pub drained: f64,
    /// The volume that has gone over its weir since the start.
    pub spilled: f64,
}

impl TankState {
    /// Every tank of a network, in the order of its nodes.
    pub fn all(network: &Network) -> Vec<Self> {
        let tanks = network.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node, node.as_tank()?)));
        tanks
            .map(|(index, node, tank)| Self {
                node: NodeId::at(index),
                properties: tank.clone(),
                floor: node.elevation,
                level: tank.level,
                volume: tank.volume_at(tank.level),
                range: [tank.min_level, tank.max_level].map(|level| tank.volume_at(level)),
                inflow: 0.0,
                stops: [tank.min_level, tank.max_level],
                filled: 0.0,
                drained: 0.0,
                spilled: 0.0,
            })
            .collect()
    }

    pub fn restart(&mut self) {
        (self.level, self.volume, self.inflow) =
            (self.properties.level, self.properties.volume_at(self.properties.level), 0.0);
        self.stops = [self.properties.min_level, self.properties.max_level];
        (self.filled, self.drained, self.spilled) = (0.0, 0.0, 0.0);
    }

    pub fn head(&self) -> f64 {
        self.floor + self.level
    }

    pub fn area(&self) -> f64 {
        // A volume curve may be level in places.
        self.properties.area_at(self.level).max(1e-6)
    }

    pub fn is_full(&self) -> bool {
        self.level >= self.stops[1] - LEVEL_SLACK
    }

    pub fn is_empty(&self) -> bool {
        self.level <= self.stops[0] + LEVEL_SLACK
    }

    /// The flow over its weir.
    pub fn spill(&self) -> f64 {
        if self.properties.overflows && self.volume >= self.range[1] { self.inflow.max(0.0) } else { 0.0 }
    }

    pub fn limits(&self, stepping: Stepping) -> TankLimits {
        TankLimits {
            is_full: self.is_full() && !self.properties.overflows,
            is_empty: self.is_empty(),
            throttles: stepping == Stepping::Accurate,
        }
    }

    /// The seconds until its present inflow brings it to `volume`, if that lies ahead.
    pub fn seconds_to(&self, volume: f64) -> Option<f64> {
        Some((volume - self.volume) / self.inflow)
            .filter(|&seconds| self.inflow.abs() > NEGLIGIBLE_INFLOW && seconds > 0.0)
    }

    pub fn seconds_to_limit(&self) -> Option<f64> {
        self.seconds_to(self.range[usize::from(self.inflow > 0.0)])
    }

    /// Makes it count as full or empty at its present level, if its inflow would bring it to that limit
    /// in less than the shortest step. Returns whether that changed anything.
    ///
    /// Otherwise it would go on taking or giving water for a whole step. Its level does not move, so no
    /// water is made or lost.
    pub fn stop_at_limit(&mut self) -> bool {
        let is_filling = self.inflow > 0.0;
        let can_stop = if is_filling { !self.is_full() && !self.properties.overflows } else { !self.is_empty() };
        let stops = can_stop && self.seconds_to_limit().is_some_and(|seconds| seconds < 0.5);
        if stops {
            self.stops[usize::from(is_filling)] = self.level;
        }
        stops
    }

    /// Holds its inflow for a time. Events fall on whole seconds, so a tank within a second of
    /// a limit has reached it.
    pub fn fill(&mut self, seconds: u64) {
        if self.inflow == 0.0 {
            return;
        }
        let gain = self.inflow * seconds as f64;
        *if gain > 0.0 { &mut self.filled } else { &mut self.drained } += gain.abs();
        let volume = self.volume + gain;
        if self.properties.overflows {
            self.spilled += (volume - self.range[1]).max(0.0);
        }
        (self.volume, self.level) = match volume + self.inflow {
            next if next >= self.range[1] && self.inflow > 0.0 => (self.range[1], self.properties.max_level),
            next if next <= self.range[0] && self.inflow < 0.0 => (self.range[0], self.properties.min_level),
            _ => (volume, self.properties.level_at(volume)),
        };
        if !self.is_empty() {
            self.stops[0] = self.properties.min_level;
        }
        if !self.is_full() {
            self.stops[1] = self.properties.max_level;
        }
    }

    /// The volume by which its level has risen more than its flows explain: water made, or lost if negative.
    pub fn balance_error(&self) -> f64 {
        let by_level = self.properties.volume_at(self.level) - self.properties.volume_at(self.properties.level);
        by_level - (self.filled - self.drained - self.spilled)
    }
}
