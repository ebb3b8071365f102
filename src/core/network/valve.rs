//! Control valves.

use super::{Curve, PatternId, TurbineStation};

/// A control valve.
#[derive(Debug, Clone, PartialEq)]
pub struct Valve {
    #[doc(hidden)]
    pub kind: ValveKind,
    /// The internal diameter, in metres.
    pub diameter: f64,
    /// Its loss coefficient when wide open.
    pub minor_loss: f64,
    /// The setting, as its [`ValveKind`] describes it.
    pub setting: f64,
    /// The pattern that multiplies the setting.
    pub pattern: Option<PatternId>,
    /// For a GPV, points of `[flow in m³/s, head loss in m]`. For a PCV, points of `[opening, flow coefficient]`,
    /// both relative to wide open. Other valves have no curve.
    pub curve: Option<Curve>,
    /// The turbines that recover its head loss.
    pub station: Option<Box<TurbineStation>>,
}

/// The kinds of valve, each with the meaning of its setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValveKind {
    /// A PRV. Its setting is the highest pressure at its outlet, in metres.
    PressureReducing,
    /// A PSV. Its setting is the lowest pressure at its inlet, in metres.
    PressureSustaining,
    /// A PBV. Its setting is the drop in head from its inlet to its outlet, in metres.
    PressureBreaker,
    /// An FCV. Its setting is the greatest flow, in m³/s.
    FlowControl,
    /// A TCV. Its setting is its loss coefficient.
    Throttle,
    /// A PCV. Its setting is how far it is open, from 0 to 1.
    Positional,
    /// A GPV. It follows its head-loss curve, and has no setting.
    GeneralPurpose,
}

impl ValveKind {
    #[doc(hidden)]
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
    pub(crate) fn sets_loss(self) -> bool {
        matches!(self, Self::PressureBreaker | Self::Throttle | Self::Positional)
    }

    /// Whether it throttles to hold a pressure or a flow, and so has no one loss for each flow.
    #[doc(hidden)]
    pub fn regulates(self) -> bool {
        !self.sets_loss() && self != Self::GeneralPurpose
    }

    #[doc(hidden)]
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
    #[doc(hidden)]
    pub fn new(kind: ValveKind, diameter: f64, setting: f64) -> Self {
        Self { kind, diameter, minor_loss: 0.0, setting, pattern: None, curve: None, station: None }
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

    /// A PBV of `diameter` m that forces a `drop` in head, in metres.
    pub fn pressure_breaker(diameter: f64, drop: f64) -> Self {
        Self::new(ValveKind::PressureBreaker, diameter, drop)
    }

    /// A PCV of `diameter` m that loses `minor_loss` velocity heads when wide open. `opening` is from 0 to 1.
    /// Unless it is given a [`curve`](Self::curve), its flow coefficient is proportional to its opening.
    pub fn positional(diameter: f64, minor_loss: f64, opening: f64) -> Self {
        Self::new(ValveKind::Positional, diameter, opening).with_minor_loss(minor_loss)
    }

    /// A GPV of `diameter` m, with points of `[flow in m³/s, head loss in m]`.
    pub fn general_purpose(diameter: f64, points: &[[f64; 2]]) -> Self {
        Self { curve: Some(Curve::new(points.to_vec())), ..Self::new(ValveKind::GeneralPurpose, diameter, 0.0) }
    }

    /// What kind of valve it is.
    pub fn kind(&self) -> ValveKind {
        self.kind
    }

    /// Sets the velocity heads that it loses when wide open.
    #[must_use]
    pub fn with_minor_loss(self, coefficient: f64) -> Self {
        Self { minor_loss: coefficient, ..self }
    }
}
