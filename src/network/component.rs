//! Components: what stands between two nodes.

use std::f64::consts::FRAC_PI_4;

use super::{Curve, PatternId, Status};

/// Anything that links two nodes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Component {
    /// A pipe.
    Conduit(Conduit),
    /// A sharp-edged restriction.
    Orifice(Orifice),
    /// A device that forces a flow.
    FlowController(FlowController),
    /// A pump.
    Pump(Box<Pump>),
    /// A valve.
    Valve(Box<Valve>),
    /// A turbine.
    Turbine(Box<Turbine>),
}

macro_rules! into_component {
    ($($kind:ident),*) => {$(
        impl From<$kind> for Component {
            fn from(component: $kind) -> Self {
                Self::$kind(component.into())
            }
        }
    )*};
}
into_component!(Conduit, Orifice, FlowController, Pump, Valve, Turbine);

impl Component {
    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Conduit(_) => "pipe",
            Self::Orifice(_) => "orifice",
            Self::FlowController(_) => "flow controller",
            Self::Pump(_) => "pump",
            Self::Valve(valve) => valve.kind.abbreviation(),
            Self::Turbine(_) => "turbine",
        }
    }

    pub(crate) fn as_conduit(&self) -> Option<&Conduit> {
        match self {
            Self::Conduit(conduit) => Some(conduit),
            _ => None,
        }
    }

    /// The internal diameter of a pipe or a valve, in metres.
    pub fn diameter(&self) -> Option<f64> {
        match self {
            Self::Conduit(conduit) => Some(conduit.diameter),
            Self::Valve(valve) => Some(valve.diameter),
            _ => None,
        }
    }

    /// The status that it has unless told otherwise.
    pub(crate) fn usual_status(&self) -> Status {
        match self {
            Self::Conduit(_) | Self::Orifice(_) | Self::Pump(_) => Status::Open,
            Self::Valve(valve) if valve.kind == ValveKind::GeneralPurpose => Status::Open,
            Self::Turbine(turbine) if turbine.outlet_pressure.is_none() => Status::Open,
            Self::FlowController(_) | Self::Valve(_) | Self::Turbine(_) => Status::Active,
        }
    }

    /// The number that controls can change: a speed, a pressure, a flow or a coefficient.
    pub(crate) fn setting(&self) -> Option<f64> {
        match self {
            Self::Conduit(_) | Self::Orifice(_) => None,
            Self::FlowController(controller) => Some(controller.flow),
            Self::Pump(pump) => Some(pump.speed),
            Self::Valve(valve) => (valve.kind != ValveKind::GeneralPurpose).then_some(valve.setting),
            Self::Turbine(turbine) => turbine.outlet_pressure,
        }
    }

    pub(crate) fn set_setting(&mut self, setting: f64) {
        match self {
            Self::Conduit(_) | Self::Orifice(_) => {}
            Self::FlowController(controller) => controller.flow = setting,
            Self::Pump(pump) => pump.speed = setting,
            Self::Valve(valve) => valve.setting = setting,
            Self::Turbine(turbine) => turbine.outlet_pressure = Some(setting),
        }
    }

    pub(crate) fn is_set_by_pressure(&self) -> bool {
        use ValveKind::{PressureBreaker, PressureReducing, PressureSustaining};
        match self {
            Self::Valve(valve) => matches!(valve.kind, PressureReducing | PressureSustaining | PressureBreaker),
            _ => matches!(self, Self::Turbine(_)),
        }
    }

    /// The pattern that its setting follows.
    pub(crate) fn pattern(&self) -> Option<PatternId> {
        match self {
            Self::Conduit(_) | Self::Orifice(_) => None,
            Self::FlowController(controller) => controller.pattern,
            Self::Pump(pump) => pump.speed_pattern,
            Self::Valve(valve) => valve.pattern,
            Self::Turbine(turbine) => turbine.pattern,
        }
    }
}

/// How a pipe's wall resists the flow.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Friction {
    /// Darcy-Weisbach, with the wall's roughness height in metres.
    Roughness(f64),
    /// Darcy-Weisbach, with a friction factor that does not vary with the flow.
    Factor(f64),
    /// Hazen-Williams, with its coefficient C.
    HazenWilliams(f64),
    /// Manning, with its coefficient n.
    Manning(f64),
}

/// A full, round pipe.
#[derive(Debug, Clone, PartialEq)]
pub struct Conduit {
    pub(crate) length: f64,
    pub(crate) diameter: f64,
    pub(crate) friction: Friction,
    pub(crate) minor_loss: f64,
    pub(crate) check_valve: bool,
    pub(crate) leak: Option<Box<Leak>>,
}

/// The cracks in each metre of a pipe.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Leak {
    /// Their area at zero pressure, in m².
    pub area: f64,
    /// How much that area grows with each metre of pressure.
    pub expansion: f64,
}

impl Conduit {
    /// A pipe with its length and bore in metres.
    pub fn new(length: f64, diameter: f64, friction: Friction) -> Self {
        Self { length, diameter, friction, minor_loss: 0.0, check_valve: false, leak: None }
    }

    /// Adds fittings that lose `coefficient` velocity heads.
    #[must_use]
    pub fn with_minor_loss(self, coefficient: f64) -> Self {
        Self { minor_loss: coefficient, ..self }
    }

    /// Stops flow against the link's direction.
    #[must_use]
    pub fn with_check_valve(self) -> Self {
        Self { check_valve: true, ..self }
    }

    pub(crate) fn area(&self) -> f64 {
        FRAC_PI_4 * self.diameter * self.diameter
    }
}

/// A sharp-edged restriction.
#[derive(Debug, Clone, PartialEq)]
pub struct Orifice {
    pub(crate) area: f64,
    pub(crate) discharge_coefficient: f64,
}

impl Orifice {
    /// An opening of `area` m².
    pub fn new(area: f64, discharge_coefficient: f64) -> Self {
        Self { area, discharge_coefficient }
    }
}

/// Forces a flow, adding head if it must.
#[derive(Debug, Clone, PartialEq)]
pub struct FlowController {
    pub(crate) flow: f64,
    pub(crate) pattern: Option<PatternId>,
}

impl FlowController {
    /// Forces `flow` m³/s.
    pub fn new(flow: f64) -> Self {
        Self { flow, pattern: None }
    }
}

/// A pump with a non-return valve.
#[derive(Debug, Clone, PartialEq)]
pub struct Pump {
    pub(crate) drive: PumpDrive,
    /// Relative to the speed at which its curve was taken.
    pub(crate) speed: f64,
    /// Gives the speed itself, not a multiple of `speed`.
    pub(crate) speed_pattern: Option<PatternId>,
    pub(crate) efficiency: Option<Efficiency>,
    /// For each kWh, in place of the network's.
    pub(crate) price: Option<f64>,
    pub(crate) price_pattern: Option<PatternId>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum PumpDrive {
    /// Head against flow.
    Curve(Curve),
    /// Watts given to the water, at any flow.
    Power(f64),
}

/// A share of the power, from 0 to 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Efficiency {
    Constant(f64),
    ByFlow(Curve),
}

impl Efficiency {
    pub fn at(&self, flow: f64) -> f64 {
        match self {
            Self::Constant(efficiency) => *efficiency,
            Self::ByFlow(curve) => curve.clamped(flow),
        }
    }
}

impl Pump {
    pub(crate) fn new(drive: PumpDrive) -> Self {
        Self { drive, speed: 1.0, speed_pattern: None, efficiency: None, price: None, price_pattern: None }
    }

    /// A pump with points of `[flow in m³/s, head in m]`. One point is its duty point; that, or
    /// three that start at zero flow, gives a smooth curve. Others are joined by straight lines.
    pub fn with_curve(points: &[[f64; 2]]) -> Self {
        Self::new(PumpDrive::Curve(Curve::new(points.to_vec())))
    }

    /// A pump that gives the water `watts` at any flow.
    pub fn with_power(watts: f64) -> Self {
        Self::new(PumpDrive::Power(watts))
    }
}

/// A control valve.
#[derive(Debug, Clone, PartialEq)]
pub struct Valve {
    pub(crate) kind: ValveKind,
    pub(crate) diameter: f64,
    /// Its loss coefficient when wide open.
    pub(crate) minor_loss: f64,
    pub(crate) setting: f64,
    /// Multiplies the setting.
    pub(crate) pattern: Option<PatternId>,
    /// A GPV's loss against flow, or a PCV's relative flow coefficient against its opening.
    pub(crate) curve: Option<Curve>,
}

/// What a valve's setting means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ValveKind {
    /// The highest pressure at its outlet.
    PressureReducing,
    /// The lowest pressure at its inlet.
    PressureSustaining,
    /// The drop from its inlet to its outlet.
    PressureBreaker,
    /// The greatest flow.
    FlowControl,
    /// Its loss coefficient.
    Throttle,
    /// How far it is open, from 0 to 1.
    Positional,
    /// Nothing: it follows its curve.
    GeneralPurpose,
}

impl ValveKind {
    pub const ALL: [Self; 7] = [
        Self::PressureReducing,
        Self::PressureSustaining,
        Self::PressureBreaker,
        Self::FlowControl,
        Self::Throttle,
        Self::Positional,
        Self::GeneralPurpose,
    ];

    /// Whether its setting gives its loss, instead of a limit to hold.
    pub fn sets_loss(self) -> bool {
        matches!(self, Self::PressureBreaker | Self::Throttle | Self::Positional)
    }

    /// Whether it throttles to hold a pressure or a flow, and so has no one loss for each flow.
    pub(crate) fn regulates(self) -> bool {
        !self.sets_loss() && self != Self::GeneralPurpose
    }

    pub fn abbreviation(self) -> &'static str {
        match self {
            Self::PressureReducing => "PRV",
            Self::PressureSustaining => "PSV",
            Self::PressureBreaker => "PBV",
            Self::FlowControl => "FCV",
            Self::Throttle => "TCV",
            Self::Positional => "PCV",
            Self::GeneralPurpose => "GPV",
        }
    }
}

impl Valve {
    pub(crate) fn new(kind: ValveKind, diameter: f64, setting: f64) -> Self {
        Self { kind, diameter, minor_loss: 0.0, setting, pattern: None, curve: None }
    }

    /// A PRV of `diameter` m that keeps its outlet at or below `pressure` m of water.
    pub fn pressure_reducing(diameter: f64, pressure: f64) -> Self {
        Self::new(ValveKind::PressureReducing, diameter, pressure)
    }

    /// A PSV of `diameter` m that keeps its inlet at or above `pressure` m of water.
    pub fn pressure_sustaining(diameter: f64, pressure: f64) -> Self {
        Self::new(ValveKind::PressureSustaining, diameter, pressure)
    }

    /// An FCV of `diameter` m that passes at most `flow` m³/s.
    pub fn flow_control(diameter: f64, flow: f64) -> Self {
        Self::new(ValveKind::FlowControl, diameter, flow)
    }

    /// A TCV of `diameter` m that loses `coefficient` velocity heads.
    pub fn throttle(diameter: f64, coefficient: f64) -> Self {
        Self::new(ValveKind::Throttle, diameter, coefficient)
    }

    /// Sets the velocity heads that it loses when wide open.
    #[must_use]
    pub fn with_minor_loss(self, coefficient: f64) -> Self {
        Self { minor_loss: coefficient, ..self }
    }
}

/// A machine that turns head into power. It passes water one way and never adds head.
///
/// With an outlet pressure it stands for a whole station: a valve in series takes the head that
/// the runner does not, and a bypass takes the flow that it cannot. Without one, the whole flow
/// passes through the runner and its curve gives the head.
#[derive(Debug, Clone, PartialEq)]
pub struct Turbine {
    pub(crate) outlet_pressure: Option<f64>,
    /// Multiplies the outlet pressure.
    pub(crate) pattern: Option<PatternId>,
    /// The head that the runner takes, against flow.
    pub(crate) curve: Option<Curve>,
    pub(crate) efficiency: Efficiency,
    pub(crate) min_flow: f64,
    pub(crate) max_flow: f64,
    /// It stalls with less head than this.
    pub(crate) min_head: f64,
}

impl Turbine {
    pub(crate) fn new(efficiency: Efficiency) -> Self {
        Self {
            outlet_pressure: None,
            pattern: None,
            curve: None,
            efficiency,
            min_flow: 0.0,
            max_flow: f64::INFINITY,
            min_head: 0.0,
        }
    }

    /// A turbine that holds its outlet at `pressure` m of water. `efficiency` is from 0 to 1.
    pub fn holding(pressure: f64, efficiency: f64) -> Self {
        Self { outlet_pressure: Some(pressure), ..Self::new(Efficiency::Constant(efficiency)) }
    }

    /// A turbine that takes the head given by points of `[flow in m³/s, head in m]`.
    pub fn with_curve(points: &[[f64; 2]], efficiency: f64) -> Self {
        Self { curve: Some(Curve::new(points.to_vec())), ..Self::new(Efficiency::Constant(efficiency)) }
    }

    /// Limits the flows, in m³/s, at which it makes power, and sets the head in metres below
    /// which it stalls.
    #[must_use]
    pub fn with_range(self, min_flow: f64, max_flow: f64, min_head: f64) -> Self {
        Self { min_flow, max_flow, min_head, ..self }
    }
}
