//! Nodes with a known water level: reservoirs, tanks and break-pressure tanks.

use super::Tolerance;

/// What a tank can do at present.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct TankLimits {
    pub is_full: bool,
    pub is_empty: bool,
    /// Whether a limit slows its links to match inflow and outflow, instead of shutting them.
    pub throttles: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SourceMode {
    /// Every link sees the water level.
    Level,
    /// Inflow is cut to the outflow: inlets see the slot's head, which is above the level.
    Throttling,
    /// Outflow is cut to the inflow: outlets see the slot's head, which is below the level.
    Starving,
}

#[derive(Debug, Clone)]
pub(super) struct Source {
    pub slot: u32,
    /// The head of the water surface.
    pub level: f64,
    pub limits: TankLimits,
    /// When positive, the level is solved for too: the tank takes this flow for each metre it rises.
    pub storage: f64,
    pub mode: SourceMode,
}

impl Source {
    pub fn new(slot: u32, level: f64) -> Self {
        Self { slot, level, limits: TankLimits::default(), storage: 0.0, mode: SourceMode::Level }
    }

    pub fn is_fixed(&self) -> bool {
        self.mode == SourceMode::Level && self.storage == 0.0
    }

    pub fn is_storing(&self) -> bool {
        self.mode == SourceMode::Level && self.storage > 0.0
    }

    /// Whether a link behaves differently as an inlet and as an outlet.
    pub fn is_gated(&self) -> bool {
        self.mode != SourceMode::Level || (!self.limits.throttles && (self.limits.is_full || self.limits.is_empty))
    }

    /// The head that an outlet starts from, where that is not the slot's.
    pub fn outlet_head(&self) -> Option<f64> {
        match self.mode {
            SourceMode::Throttling => Some(self.level),
            SourceMode::Level if self.limits.is_empty && !self.limits.throttles => Some(f64::NEG_INFINITY),
            _ => None,
        }
    }

    /// The head that an inlet works against, where that is not the slot's.
    pub fn inlet_head(&self) -> Option<f64> {
        match self.mode {
            SourceMode::Starving => Some(self.level),
            SourceMode::Level if self.limits.is_full && !self.limits.throttles => Some(f64::INFINITY),
            _ => None,
        }
    }

    /// The mode to start from under its present limits.
    pub fn starting_mode(&self) -> SourceMode {
        let TankLimits { is_full, is_empty, throttles } = self.limits;
        match self.mode {
            SourceMode::Starving if throttles && is_empty => SourceMode::Starving,
            SourceMode::Throttling if throttles && is_full => SourceMode::Throttling,
            _ if throttles && is_full && is_empty => SourceMode::Throttling,
            _ => SourceMode::Level,
        }
    }

    pub fn next_mode(&self, head: f64, inflow: f64, tolerance: Tolerance) -> SourceMode {
        let TankLimits { is_full, is_empty, throttles } = self.limits;
        match self.mode {
            SourceMode::Level if throttles && is_full && inflow > tolerance.flow => SourceMode::Throttling,
            SourceMode::Level if throttles && is_empty && inflow < -tolerance.flow => SourceMode::Starving,
            SourceMode::Throttling if head < self.level - tolerance.head => {
                if is_empty {
                    SourceMode::Starving
                } else {
                    SourceMode::Level
                }
            }
            SourceMode::Starving if head > self.level + tolerance.head => {
                if is_full {
                    SourceMode::Throttling
                } else {
                    SourceMode::Level
                }
            }
            mode => mode,
        }
    }
}
