//! Nodes: where components meet and where water enters or leaves.

use std::f64::consts::FRAC_PI_4;

use compact_str::CompactString;
use smallvec::SmallVec;

use super::{Curve, Mixing, PatternId, QualitySource, Remark};

/// A point of the network with one head.
#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    #[doc(hidden)]
    pub id: CompactString,
    /// The level from which its pressure is measured, in metres. For a tank, this is its floor.
    pub elevation: f64,
    /// What kind of node it is, with the properties of that kind.
    pub kind: NodeKind,
    /// Its `[x, y]` on the map, in the network's coordinate system.
    pub position: Option<[f64; 2]>,
    #[doc(hidden)]
    pub description: Option<Remark>,
    /// The quality of its water at the start: a concentration, or an age in hours. A reservoir keeps it. A trace takes it
    /// only at a tank, in per cent.
    pub initial_quality: f64,
    #[doc(hidden)]
    pub quality_source: Option<Box<QualitySource>>,
}

/// The kinds of node.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum NodeKind {
    /// A point where links meet and water may be drawn.
    Junction(Junction),
    /// A reservoir, or any other point whose head is known whatever the flow.
    #[doc(alias = "Reservoir")]
    Boundary {
        /// The head, in metres.
        head: f64,
        /// The pattern that multiplies the head.
        pattern: Option<PatternId>,
    },
    /// A storage tank.
    Tank(Box<Tank>),
    /// A small tank open to the air, whose inlet throttles to its outflow.
    BreakPressureTank {
        /// The depth of water above the node's elevation, in metres.
        level: f64,
    },
}

/// The outflows at a junction. The default has none.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Junction {
    #[doc(hidden)]
    pub demands: SmallVec<[Demand; 1]>,
    /// The flow of its emitter at one metre of pressure, in m³/s. An emitter that is shut has a coefficient of zero.
    pub emitter: Option<f64>,
    /// The number of taps or houses that it serves, for the design of a village supply.
    pub taps: u32,
    #[doc(hidden)]
    pub pressure_limits: Option<Box<PressureLimits>>,
}

impl Junction {
    /// Its demands, which are added together.
    pub fn demands(&self) -> &[Demand] {
        &self.demands
    }

    /// Its demands, to be changed.
    pub fn demands_mut(&mut self) -> &mut [Demand] {
        &mut self.demands
    }

    /// Replaces its demands.
    pub fn set_demands(&mut self, demands: impl IntoIterator<Item = Demand>) {
        self.demands = demands.into_iter().collect();
    }

    /// The sum of its base demands, in m³/s.
    pub fn total_demand(&self) -> f64 {
        self.demands.iter().fold(0.0, |sum, demand| sum + demand.flow)
    }

    /// Scales its demands so that they add up to `flow` m³/s. Each keeps its pattern. If they add up to nothing, the
    /// first takes the difference, and if there is none, it gets a steady one.
    pub fn set_total_demand(&mut self, flow: f64) {
        let total = self.total_demand();
        match &mut self.demands[..] {
            [] => self.demands.push(Demand::steady(flow)),
            [first, ..] if total == 0.0 => first.flow += flow,
            demands => demands.iter_mut().for_each(|demand| demand.flow = flow * (demand.flow / total)),
        }
    }

    /// Its own limits for pressure-driven demand, which take the place of the network's.
    pub fn pressure_limits(&self) -> Option<PressureLimits> {
        self.pressure_limits.as_deref().copied()
    }

    /// Sets or removes its own limits for pressure-driven demand.
    pub fn set_pressure_limits(&mut self, limits: Option<PressureLimits>) {
        self.pressure_limits = limits.map(Box::new);
    }

    /// The coefficient of its emitter, if it has one that is not shut.
    #[doc(hidden)]
    pub fn open_emitter(&self) -> Option<f64> {
        self.emitter.filter(|&coefficient| coefficient > 0.0)
    }
}

/// One demand at a junction.
#[derive(Debug, Clone, PartialEq)]
pub struct Demand {
    /// The base flow, in m³/s. It is negative where water is put in.
    pub flow: f64,
    /// The pattern that multiplies the flow.
    pub pattern: Option<PatternId>,
    #[doc(hidden)]
    pub category: Option<Remark>,
}

impl Demand {
    /// A constant demand of `flow` m³/s.
    pub fn steady(flow: f64) -> Self {
        Self { flow, pattern: None, category: None }
    }

    /// A demand of `flow` m³/s, multiplied by a pattern.
    pub fn patterned(flow: f64, pattern: PatternId) -> Self {
        Self { flow, pattern: Some(pattern), category: None }
    }

    /// Names the kind of consumer, such as `homes`. The name changes no result.
    #[must_use]
    pub fn with_category(self, category: &str) -> Self {
        Self { category: Some(category.into()), ..self }
    }

    /// The kind of consumer, if it is named.
    pub fn category(&self) -> Option<&str> {
        self.category.as_deref()
    }
}

/// The limits of a pressure-driven demand. Between them, the share of the demand that is delivered at a pressure p is
/// ((p − minimum) / (required − minimum))^exponent.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PressureLimits {
    /// The pressure at or below which nothing is delivered, in metres.
    pub minimum: f64,
    /// The pressure at or above which the whole demand is delivered, in metres.
    pub required: f64,
    /// The exponent of the law between them.
    pub exponent: f64,
}

impl PressureLimits {
    /// Limits in metres of water, with the usual exponent of 0.5.
    pub fn new(minimum: f64, required: f64) -> Self {
        Self { minimum, required, exponent: 0.5 }
    }

    /// Gives it an [`exponent`](Self::exponent).
    pub fn with_exponent(self, exponent: f64) -> Self {
        Self { exponent, ..self }
    }
}

impl Node {
    /// A node of any kind at `elevation` m. The other constructors are shorter for the usual cases.
    pub fn new(id: &str, elevation: f64, kind: NodeKind) -> Self {
        Self {
            id: id.into(),
            elevation,
            kind,
            position: None,
            description: None,
            initial_quality: 0.0,
            quality_source: None,
        }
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

    /// Places it at `[x, y]` on the map.
    #[must_use]
    pub fn with_position(self, position: [f64; 2]) -> Self {
        Self { position: Some(position), ..self }
    }

    /// The id, which no other node of its network has.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Changes the id.
    pub fn set_id(&mut self, id: &str) {
        self.id = id.into();
    }

    /// The free text that describes it.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// Sets or removes the description.
    pub fn set_description(&mut self, description: Option<&str>) {
        self.description = description.map(Into::into);
    }

    #[doc(hidden)]
    pub fn as_junction(&self) -> Option<&Junction> {
        match &self.kind {
            NodeKind::Junction(junction) => Some(junction),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn as_junction_mut(&mut self) -> Option<&mut Junction> {
        match &mut self.kind {
            NodeKind::Junction(junction) => Some(junction),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn as_tank(&self) -> Option<&Tank> {
        match &self.kind {
            NodeKind::Tank(tank) => Some(tank),
            _ => None,
        }
    }

    /// Whether it can be too full to take water or too empty to give any.
    #[doc(hidden)]
    pub fn is_vessel(&self) -> bool {
        matches!(self.kind, NodeKind::Tank(_) | NodeKind::BreakPressureTank { .. })
    }

    #[doc(hidden)]
    pub fn noun(&self) -> &'static str {
        match self.kind {
            NodeKind::Junction(_) => "junction",
            NodeKind::Boundary { .. } => "reservoir",
            NodeKind::Tank(_) => "tank",
            NodeKind::BreakPressureTank { .. } => "break-pressure tank",
        }
    }

    /// Its kind and id, as messages name it: `tank T1`.
    #[doc(hidden)]
    pub fn label(&self) -> String {
        format!("{} {}", self.noun(), self.id)
    }
}

/// The size and starting level of a storage tank. Levels are in metres above its floor.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tank {
    /// The level at the start of a simulation.
    pub level: f64,
    /// The level at which it is empty.
    pub min_level: f64,
    /// The level at which it is full.
    pub max_level: f64,
    /// How its volume depends on its level.
    pub shape: TankShape,
    /// The diameter that was stated beside a volume curve, in metres. It changes no result.
    pub nominal_diameter: Option<f64>,
    /// The volume at the lowest level, in m³, where that is not what a cylinder gives. It changes no head or flow.
    /// As in EPANET, a volume curve overrides it.
    pub min_volume: Option<f64>,
    /// Whether it spills when full, instead of refusing water.
    pub overflows: bool,
    /// How its water mixes.
    pub mixing: Mixing,
    /// Its own reaction coefficient, in place of the network's [`bulk_coefficient`](super::Reactions::bulk_coefficient).
    pub bulk_coefficient: Option<f64>,
}

/// How a tank's volume depends on its level.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum TankShape {
    /// An upright cylinder.
    Cylinder {
        /// The diameter, in metres.
        diameter: f64,
    },
    /// Points of `[level in m, volume in m³]`.
    Curve(Curve),
}

impl Tank {
    /// An upright cylinder that starts at `level` and is full at `max_level`.
    pub fn cylinder(diameter: f64, level: f64, max_level: f64) -> Self {
        Self::new(TankShape::Cylinder { diameter }, level, max_level)
    }

    /// A tank of any shape that starts at `level`, is empty at its floor and is full at `max_level`.
    pub fn new(shape: TankShape, level: f64, max_level: f64) -> Self {
        Self {
            level,
            min_level: 0.0,
            max_level,
            shape,
            nominal_diameter: None,
            min_volume: None,
            overflows: false,
            mixing: Mixing::Complete,
            bulk_coefficient: None,
        }
    }

    #[doc(hidden)]
    pub fn volume_at(&self, level: f64) -> f64 {
        match &self.shape {
            TankShape::Cylinder { .. } => self.area_at(level) * level,
            TankShape::Curve(curve) => curve.clamped(level),
        }
    }

    /// The volume of water at a level, with that below the lowest level as `min_volume` states it for a cylinder.
    pub(crate) fn contents_at(&self, level: f64) -> f64 {
        let stated = self.min_volume.filter(|_| matches!(self.shape, TankShape::Cylinder { .. }));
        let correction = stated.map_or(0.0, |stated| stated - self.volume_at(self.min_level));
        self.volume_at(level) + correction
    }

    pub(crate) fn level_at(&self, volume: f64) -> f64 {
        match &self.shape {
            TankShape::Cylinder { .. } => volume / self.area_at(0.0),
            TankShape::Curve(curve) => curve.inverse(volume),
        }
    }

    /// The area of the water surface.
    #[doc(hidden)]
    pub fn area_at(&self, level: f64) -> f64 {
        match &self.shape {
            TankShape::Cylinder { diameter } => FRAC_PI_4 * diameter * diameter,
            TankShape::Curve(curve) => curve.extended(level).1,
        }
    }
}
