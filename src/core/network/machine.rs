//! Pumps and turbines.

use super::{Curve, PatternId};

/// A pump with a non-return valve.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pump {
    /// What gives its head at a flow.
    pub drive: PumpDrive,
    /// Its speed, relative to the speed at which its curve was taken. At zero it is off.
    pub speed: f64,
    /// The pattern that gives its relative speed. It takes the place of `speed`, and does not multiply it.
    pub speed_pattern: Option<PatternId>,
    /// Its efficiency, in place of the network's.
    pub efficiency: Option<Efficiency>,
    /// The price of a kWh, in place of the network's.
    pub price: Option<f64>,
    /// The pattern that multiplies the price, in place of the network's.
    pub price_pattern: Option<PatternId>,
}

/// What gives a pump's head at a flow.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum PumpDrive {
    /// Points of `[flow in m³/s, head in m]`, read as [`Pump::with_curve`] describes.
    Curve(Curve),
    /// The power given to the water at any flow, in watts.
    Power(f64),
}

/// The efficiency of a pump or a turbine, from 0 to 1.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Efficiency {
    /// The same at every flow.
    Constant(f64),
    /// Points of `[flow in m³/s, efficiency]`.
    ByFlow(Curve),
}

impl Efficiency {
    #[doc(hidden)]
    pub fn at(&self, flow: f64) -> f64 {
        match self {
            Self::Constant(efficiency) => *efficiency,
            Self::ByFlow(curve) => curve.clamped(flow),
        }
    }
}

impl Pump {
    #[doc(hidden)]
    pub fn new(drive: PumpDrive) -> Self {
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

/// A machine that turns head into power. It passes water one way and never adds head.
///
/// With an outlet pressure it stands for a whole station: a valve in series takes the head that
/// the runner does not, and a bypass takes the flow that it cannot. Without one, the whole flow
/// passes through the runner and its curve gives the head.
#[derive(Debug, Clone, PartialEq)]
pub struct Turbine {
    #[doc(hidden)]
    pub outlet_pressure: Option<f64>,
    /// The pattern that multiplies the outlet pressure.
    pub pattern: Option<PatternId>,
    /// The head that the runner takes, as points of `[flow in m³/s, head in m]`.
    pub curve: Option<Curve>,
    /// The share of the water's power that it delivers.
    pub efficiency: Efficiency,
    /// The least flow at which it makes power, in m³/s.
    pub min_flow: f64,
    /// The greatest flow that the runner takes, in m³/s. It may be infinite.
    pub max_flow: f64,
    /// The head below which it stalls, in metres.
    pub min_head: f64,
}

impl Turbine {
    #[doc(hidden)]
    pub fn new(efficiency: Efficiency) -> Self {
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

    /// The pressure at which it holds its outlet, in metres. [`Link::set_setting`](super::Link::set_setting) changes it.
    pub fn outlet_pressure(&self) -> Option<f64> {
        self.outlet_pressure
    }

    /// Limits the flows, in m³/s, at which it makes power, and sets the head in metres below
    /// which it stalls.
    #[must_use]
    pub fn with_range(self, min_flow: f64, max_flow: f64, min_head: f64) -> Self {
        Self { min_flow, max_flow, min_head, ..self }
    }
}
