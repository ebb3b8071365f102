//! A turbine station at a valve.

use super::{Curve, Efficiency};

/// Turbines that recover the head which a valve would dissipate.
///
/// Each unit stands in a branch of its own, with a control valve in series, and the old valve is the bypass. Together
/// they hold the valve's setting, so the network has the same heads and flows as without them. At each instant the
/// station runs the number of units, and the speed, that make the most power. Flows and heads are those of one unit at
/// its rated speed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TurbineStation {
    /// The share of the power at the runner that is delivered as electricity.
    pub efficiency: Efficiency,
    /// The number of like units in parallel.
    pub units: u32,
    /// The head that a runner with no guide vanes takes, as points of `[flow in m³/s, head in m]`. It does not run
    /// outside them. With no curve, the runner takes any head at any flow.
    pub curve: Option<Curve>,
    /// The most head that a runner with guide vanes takes, in metres. Below it, the flow at each opening falls with
    /// the square root of the head, and the efficiency with the square of the share of head that is lacking.
    pub design_head: Option<f64>,
    /// The speeds that an inverter may choose, as points of `[relative speed, factor on the efficiency]`. The curve
    /// follows the affinity laws. With no points, the speed is fixed.
    pub speeds: Option<Curve>,
    /// The least flow at which a unit runs, in m³/s.
    pub min_flow: f64,
    /// The greatest flow that a unit takes, in m³/s. It may be infinite.
    pub max_flow: f64,
    /// The head across the runner below which it stops, in metres.
    pub min_head: f64,
    /// The r of the loss r·Q² in a unit's own valves and pipework, in s²/m⁵.
    pub pipework_resistance: f64,
    /// Head that is always left to the control valve, in metres.
    pub residual_head: f64,
    /// The most that the whole station may deliver, in watts. It may be infinite.
    pub max_power: f64,
}

impl TurbineStation {
    /// One unit that takes any flow and head, and has no losses of its own.
    pub fn new(efficiency: Efficiency) -> Self {
        Self {
            efficiency,
            units: 1,
            curve: None,
            design_head: None,
            speeds: None,
            min_flow: 0.0,
            max_flow: f64::INFINITY,
            min_head: 0.0,
            pipework_resistance: 0.0,
            residual_head: 0.0,
            max_power: f64::INFINITY,
        }
    }
}
