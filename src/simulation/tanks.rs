//! The water in a storage tank.

use crate::network::{Network, NodeId, Stepping, Tank};
use crate::physics::FOOT;
use crate::solver::Limits;

/// Less than this, in m³/s, moves no level toward an event.
const STILL: f64 = 1e-6 * FOOT * FOOT * FOOT;
/// Levels closer than this, in metres, are the same.
pub(super) const LEVEL_SLACK: f64 = 0.0005 * FOOT;

#[derive(Debug, Clone)]
pub(super) struct Store {
    pub node: NodeId,
    pub tank: Tank,
    floor: f64,
    pub level: f64,
    pub volume: f64,
    /// The volumes when empty and when full.
    pub range: [f64; 2],
    /// As last solved; negative while it drains.
    pub inflow: f64,
}

impl Store {
    /// Every tank of a network, in the order of its nodes.
    pub fn all(network: &Network) -> Vec<Self> {
        let tanks = network.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node, node.as_tank()?)));
        tanks
            .map(|(index, node, tank)| Self {
                node: NodeId::at(index),
                tank: tank.clone(),
                floor: node.elevation,
                level: tank.level,
                volume: tank.volume_at(tank.level),
                range: [tank.min_level, tank.max_level].map(|level| tank.volume_at(level)),
                inflow: 0.0,
            })
            .collect()
    }

    pub fn restart(&mut self) {
        (self.level, self.volume, self.inflow) = (self.tank.level, self.tank.volume_at(self.tank.level), 0.0);
    }

    pub fn head(&self) -> f64 {
        self.floor + self.level
    }

    pub fn area(&self) -> f64 {
        // A volume curve may be level in places.
        self.tank.area_at(self.level).max(1e-6)
    }

    pub fn is_full(&self) -> bool {
        self.level >= self.tank.max_level - LEVEL_SLACK
    }

    pub fn is_empty(&self) -> bool {
        self.level <= self.tank.min_level + LEVEL_SLACK
    }

    /// The flow over its weir.
    pub fn spill(&self) -> f64 {
        if self.tank.overflows && self.volume >= self.range[1] { self.inflow.max(0.0) } else { 0.0 }
    }

    pub fn limits(&self, stepping: Stepping) -> Limits {
        Limits {
            is_full: self.is_full() && !self.tank.overflows,
            is_empty: self.is_empty(),
            throttles: stepping == Stepping::Accurate,
        }
    }

    /// The seconds until its present inflow brings it to `volume`, if that lies ahead.
    pub fn seconds_to(&self, volume: f64) -> Option<f64> {
        Some((volume - self.volume) / self.inflow).filter(|&seconds| self.inflow.abs() > STILL && seconds > 0.0)
    }

    pub fn seconds_to_limit(&self) -> Option<f64> {
        self.seconds_to(self.range[usize::from(self.inflow > 0.0)])
    }

    /// Holds its inflow for a time. Events fall on whole seconds, so a tank within a second of
    /// a limit has reached it.
    pub fn fill(&mut self, seconds: u64) {
        if self.inflow == 0.0 {
            return;
        }
        let volume = self.volume + self.inflow * seconds as f64;
        (self.volume, self.level) = match volume + self.inflow {
            next if next >= self.range[1] && self.inflow > 0.0 => (self.range[1], self.tank.max_level),
            next if next <= self.range[0] && self.inflow < 0.0 => (self.range[0], self.tank.min_level),
            _ => (volume, self.tank.level_at(volume)),
        };
    }
}
