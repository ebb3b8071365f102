//! Nodes: where components meet and where water enters or leaves.

use std::f64::consts::FRAC_PI_4;

use compact_str::CompactString;
use smallvec::SmallVec;

use super::{Curve, PatternId};

/// A point of the network with one head.
#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    pub(crate) id: CompactString,
    /// The level from which its pressure is measured; for a tank, its floor.
    pub(crate) elevation: f64,
    pub(crate) kind: NodeKind,
    pub(crate) position: Option<[f64; 2]>,
    pub(crate) description: Option<Box<str>>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum NodeKind {
    Junction(Junction),
    /// A known head, whatever the flow. The pattern multiplies the head.
    Boundary {
        head: f64,
        pattern: Option<PatternId>,
    },
    Tank(Box<Tank>),
    /// A small tank open to the air, whose inlet throttles to its outflow.
    BreakPressureTank {
        level: f64,
    },
}

#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Junction {
    pub demands: SmallVec<[Demand; 1]>,
    /// The flow that its emitter gives at one metre of pressure. An emitter that is shut has a coefficient of zero.
    pub emitter: Option<f64>,
    /// How many taps or houses it serves, for the design of a village supply.
    pub taps: u32,
    /// Its own pressure-driven limits, in place of the network's.
    pub pressure_limits: Option<Box<PressureLimits>>,
}

impl Junction {
    /// The coefficient of its emitter, if it has one that is not shut.
    pub fn open_emitter(&self) -> Option<f64> {
        self.emitter.filter(|&coefficient| coefficient > 0.0)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Demand {
    /// Negative where water is put in.
    pub flow: f64,
    pub pattern: Option<PatternId>,
    pub category: Option<Box<str>>,
}

impl Demand {
    pub fn steady(flow: f64) -> Self {
        Self { flow, pattern: None, category: None }
    }
}

/// Pressure-driven demand: none at `minimum`, all at `required`, and a power law between.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PressureLimits {
    pub minimum: f64,
    pub required: f64,
    pub exponent: f64,
}

impl Node {
    pub(crate) fn new(id: &str, elevation: f64, kind: NodeKind) -> Self {
        Self { id: id.into(), elevation, kind, position: None, description: None }
    }

    /// A junction at `elevation` m that draws a steady `demand` in m³/s.
    pub fn junction(id: &str, elevation: f64, demand: f64) -> Self {
        let demands = (demand != 0.0).then(|| Demand::steady(demand)).into_iter().collect();
        Self::new(id, elevation, NodeKind::Junction(Junction { demands, ..Junction::default() }))
    }

    /// A free water surface at `head` m that no flow moves.
    pub fn reservoir(id: &str, head: f64) -> Self {
        Self::boundary(id, head, 0.0)
    }

    /// A point at `elevation` m that is held at a pressure of `pressure` m of water.
    pub fn boundary(id: &str, elevation: f64, pressure: f64) -> Self {
        Self::new(id, elevation, NodeKind::Boundary { head: elevation + pressure, pattern: None })
    }

    /// A storage tank with its floor at `elevation` m.
    pub fn tank(id: &str, elevation: f64, tank: Tank) -> Self {
        Self::new(id, elevation, NodeKind::Tank(Box::new(tank)))
    }

    /// A break-pressure tank with its water surface at `head` m.
    pub fn break_pressure_tank(id: &str, head: f64) -> Self {
        Self::new(id, head, NodeKind::BreakPressureTank { level: 0.0 })
    }

    pub(crate) fn as_junction(&self) -> Option<&Junction> {
        match &self.kind {
            NodeKind::Junction(junction) => Some(junction),
            _ => None,
        }
    }

    pub(crate) fn as_junction_mut(&mut self) -> Option<&mut Junction> {
        match &mut self.kind {
            NodeKind::Junction(junction) => Some(junction),
            _ => None,
        }
    }

    pub(crate) fn as_tank(&self) -> Option<&Tank> {
        match &self.kind {
            NodeKind::Tank(tank) => Some(tank),
            _ => None,
        }
    }

    /// Whether it can be too full to take water or too empty to give any.
    pub(crate) fn is_vessel(&self) -> bool {
        matches!(self.kind, NodeKind::Tank(_) | NodeKind::BreakPressureTank { .. })
    }

    pub(crate) fn noun(&self) -> &'static str {
        match self.kind {
            NodeKind::Junction(_) => "junction",
            NodeKind::Boundary { .. } => "reservoir",
            NodeKind::Tank(_) => "tank",
            NodeKind::BreakPressureTank { .. } => "break-pressure tank",
        }
    }

    /// Its kind and id, as messages name it: `tank T1`.
    pub(crate) fn label(&self) -> String {
        format!("{} {}", self.noun(), self.id)
    }
}

/// The size and starting level of a storage tank. Levels are in metres above its floor.
#[derive(Debug, Clone, PartialEq)]
pub struct Tank {
    pub(crate) level: f64,
    pub(crate) min_level: f64,
    pub(crate) max_level: f64,
    pub(crate) shape: TankShape,
    /// The diameter that was stated beside a volume curve. It changes no result.
    pub(crate) nominal_diameter: Option<f64>,
    /// The volume at the lowest level, where it is not what the shape gives.
    pub(crate) min_volume: Option<f64>,
    /// Whether it spills when full, instead of refusing water.
    pub(crate) overflows: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum TankShape {
    Cylinder {
        diameter: f64,
    },
    /// Volume against level.
    Curve(Curve),
}

impl Tank {
    /// An upright cylinder that starts at `level` and is full at `max_level`.
    pub fn cylinder(diameter: f64, level: f64, max_level: f64) -> Self {
        let shape = TankShape::Cylinder { diameter };
        Self { level, min_level: 0.0, max_level, shape, nominal_diameter: None, min_volume: None, overflows: false }
    }

    pub(crate) fn volume_at(&self, level: f64) -> f64 {
        match &self.shape {
            TankShape::Cylinder { .. } => self.area_at(level) * level,
            TankShape::Curve(curve) => curve.clamped(level),
        }
    }

    pub(crate) fn level_at(&self, volume: f64) -> f64 {
        match &self.shape {
            TankShape::Cylinder { .. } => volume / self.area_at(0.0),
            TankShape::Curve(curve) => curve.inverse(volume),
        }
    }

    /// The area of the water surface.
    pub(crate) fn area_at(&self, level: f64) -> f64 {
        match &self.shape {
            TankShape::Cylinder { diameter } => FRAC_PI_4 * diameter * diameter,
            TankShape::Curve(curve) => curve.extended(level).1,
        }
    }
}
