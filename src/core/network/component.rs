//! Components: what stands between two nodes.

use std::f64::consts::FRAC_PI_4;

use super::{PatternId, PipeReactions, PipeWall, Pump, Status, Turbine, Valve, ValveKind};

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
    #[doc(hidden)]
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Conduit(_) => "pipe",
            Self::Orifice(_) => "orifice",
            Self::FlowController(_) => "flow controller",
            Self::Pump(_) => "pump",
            Self::Valve(valve) => valve.kind.abbreviation(),
            Self::Turbine(_) => "turbine",
        }
    }

    /// Whether it is a turbine, or a valve with a turbine station.
    #[doc(hidden)]
    pub fn generates(&self) -> bool {
        matches!(self, Self::Turbine(_)) || matches!(self, Self::Valve(valve) if valve.station.is_some())
    }

    #[doc(hidden)]
    pub fn as_conduit(&self) -> Option<&Conduit> {
        match self {
            Self::Conduit(conduit) => Some(conduit),
            _ => None,
        }
    }

    /// The internal diameter of a pipe or a valve, in metres.
    #[inline]
    pub fn diameter(&self) -> Option<f64> {
        match self {
            Self::Conduit(conduit) => Some(conduit.diameter),
            Self::Valve(valve) => Some(valve.diameter),
            _ => None,
        }
    }

    /// The status that it has unless told otherwise.
    #[doc(hidden)]
    pub fn usual_status(&self) -> Status {
        match self {
            Self::Conduit(_) | Self::Orifice(_) | Self::Pump(_) => Status::Open,
            Self::Valve(valve) if valve.kind == ValveKind::GeneralPurpose => Status::Open,
            Self::Turbine(turbine) if turbine.outlet_pressure.is_none() => Status::Open,
            Self::FlowController(_) | Self::Valve(_) | Self::Turbine(_) => Status::Active,
        }
    }

    /// The number that controls can change: a pump's relative speed, a flow controller's flow, a turbine's outlet
    /// pressure, or a valve's setting as its [`ValveKind`] describes it. Other components have none.
    pub fn setting(&self) -> Option<f64> {
        match self {
            Self::Conduit(_) | Self::Orifice(_) => None,
            Self::FlowController(controller) => Some(controller.flow),
            Self::Pump(pump) => Some(pump.speed),
            Self::Valve(valve) => (valve.kind != ValveKind::GeneralPurpose).then_some(valve.setting),
            Self::Turbine(turbine) => turbine.outlet_pressure,
        }
    }

    #[doc(hidden)]
    pub fn set_setting(&mut self, setting: f64) {
        match self {
            Self::Conduit(_) | Self::Orifice(_) => {}
            Self::FlowController(controller) => controller.flow = setting,
            Self::Pump(pump) => pump.speed = setting,
            Self::Valve(valve) => valve.setting = setting,
            Self::Turbine(turbine) => turbine.outlet_pressure = Some(setting),
        }
    }

    #[doc(hidden)]
    pub fn is_set_by_pressure(&self) -> bool {
        use ValveKind::{PressureBreaker, PressureReducing, PressureSustaining};
        match self {
            Self::Valve(valve) => matches!(valve.kind, PressureReducing | PressureSustaining | PressureBreaker),
            _ => matches!(self, Self::Turbine(_)),
        }
    }

    /// Every pattern that it refers to.
    pub(super) fn patterns_mut(&mut self) -> [Option<&mut PatternId>; 2] {
        match self {
            Self::Conduit(_) | Self::Orifice(_) => [None, None],
            Self::FlowController(controller) => [controller.pattern.as_mut(), None],
            Self::Pump(pump) => [pump.speed_pattern.as_mut(), pump.price_pattern.as_mut()],
            Self::Valve(valve) => [valve.pattern.as_mut(), None],
            Self::Turbine(turbine) => [turbine.pattern.as_mut(), None],
        }
    }

    /// The pattern that its setting follows.
    #[doc(hidden)]
    pub fn pattern(&self) -> Option<PatternId> {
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
#[doc(alias = "Pipe")]
pub struct Conduit {
    /// The length, in metres.
    pub length: f64,
    /// The internal diameter, in metres.
    pub diameter: f64,
    /// The friction formula, with its roughness.
    pub friction: Friction,
    /// The minor loss coefficient: the velocity heads that its fittings lose.
    pub minor_loss: f64,
    /// Whether a check valve stops flow against the link's direction.
    pub check_valve: bool,
    /// `None` if all of them have their defaults.
    #[doc(hidden)]
    pub details: Option<Box<PipeDetails>>,
}

/// What few pipes have.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct PipeDetails {
    pub(super) leak: Option<Leak>,
    pub(super) wall: PipeWall,
    pub(super) reactions: PipeReactions,
}

/// The cracks in each metre of a pipe, in the fixed and variable area discharge (FAVAD) model of leakage.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Leak {
    /// Their area at zero pressure, in m².
    pub area: f64,
    /// The growth of that area with each metre of pressure, in m².
    pub expansion: f64,
}

impl Leak {
    /// Cracks of `area` m² in each metre of pipe, which grow by `expansion` m² with each metre of pressure.
    pub fn new(area: f64, expansion: f64) -> Self {
        Self { area, expansion }
    }
}

impl Conduit {
    /// A pipe with its length and bore in metres.
    pub fn new(length: f64, diameter: f64, friction: Friction) -> Self {
        Self { length, diameter, friction, minor_loss: 0.0, check_valve: false, details: None }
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

    /// The cracks through which it leaks.
    pub fn leak(&self) -> Option<Leak> {
        self.details.as_ref()?.leak
    }

    /// Sets or removes its leakage.
    pub fn set_leak(&mut self, leak: Option<Leak>) {
        self.set_details(PipeDetails { leak, ..self.details() });
    }

    /// What is known of its material, thickness, wave speed and rating.
    pub fn wall(&self) -> PipeWall {
        self.details().wall
    }

    /// Replaces what is known of its wall.
    pub fn set_wall(&mut self, wall: PipeWall) {
        self.set_details(PipeDetails { wall, ..self.details() });
    }

    pub(super) fn details(&self) -> PipeDetails {
        self.details.as_deref().copied().unwrap_or_default()
    }

    pub(super) fn set_details(&mut self, details: PipeDetails) {
        self.details = (details != PipeDetails::default()).then(|| Box::new(details));
    }

    #[doc(hidden)]
    pub fn area(&self) -> f64 {
        FRAC_PI_4 * self.diameter * self.diameter
    }
}

/// A sharp-edged restriction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Orifice {
    /// The area of the opening, in m².
    pub area: f64,
    /// The coefficient C in Q = C·A·√(2gh).
    pub discharge_coefficient: f64,
}

impl Orifice {
    /// An opening of `area` m².
    pub fn new(area: f64, discharge_coefficient: f64) -> Self {
        Self { area, discharge_coefficient }
    }
}

/// Forces a flow, adding head if it must.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FlowController {
    /// The flow, in m³/s.
    pub flow: f64,
    /// The pattern that multiplies the flow.
    pub pattern: Option<PatternId>,
}

impl FlowController {
    /// Forces `flow` m³/s.
    pub fn new(flow: f64) -> Self {
        Self { flow, pattern: None }
    }
}
