//! A component under a command, as the solver sees it: a head-loss law, the allowed directions of flow, and a setting.

use std::f64::consts::FRAC_PI_4;

use super::loss_curve::LossCurve;
use super::pump::PumpLaw;
use super::valve::Breaker;
use super::{Law, Loss, Resistance, Water};
use crate::network::{Command, Component, Status, Valve, ValveKind};

/// The speed, in m/s, at which water is first assumed to move.
const NOMINAL_VELOCITY: f64 = 0.3;
/// The flow first assumed where there is no bore to judge it by.
const NOMINAL_FLOW: f64 = 0.01;

#[derive(Debug, Clone, PartialEq)]
pub struct Behaviour {
    /// Its loss while it is not regulating.
    pub law: LinkLaw,
    pub passage: Passage,
    pub regulation: Option<Regulation>,
    /// A typical flow in m³/s, at which the law is linearised for a cold start.
    pub nominal_flow: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub enum LinkLaw {
    Passive(Resistance),
    Pump(PumpLaw),
    Breaker(Breaker),
    Curve(LossCurve),
}

/// The directions in which water may pass.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Passage {
    Shut,
    Forward,
    Both,
}

/// What a link throttles to achieve.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Regulation {
    MaxOutletPressure(f64),
    MinInletPressure(f64),
    MaxFlow(f64),
    /// Achieved whatever the heads.
    ForcedFlow(f64),
}

impl Law for LinkLaw {
    fn loss(&self, flow: f64, water: &Water) -> Loss {
        match self {
            Self::Passive(law) => law.loss(flow, water),
            Self::Pump(law) => law.loss(flow, water),
            Self::Breaker(law) => law.loss(flow, water),
            Self::Curve(law) => law.loss(flow, water),
        }
    }
}

impl LinkLaw {
    /// Whether it needs some head, in either direction, before anything flows.
    pub fn has_dead_band(&self) -> bool {
        matches!(self, Self::Curve(curve) if curve.threshold() > 0.0)
    }

    /// The loss on the forward or the reverse branch of the law. The two differ only for a law with a dead band.
    pub fn directed_loss(&self, flow: f64, is_reverse: bool, water: &Water) -> Loss {
        if is_reverse && self.has_dead_band() {
            let mirrored = self.loss(-flow, water);
            return Loss { head: -mirrored.head, ..mirrored };
        }
        self.loss(flow, water)
    }

    /// The flow below which it cannot run at all, if there is one.
    pub fn least_flow(&self) -> Option<f64> {
        match self {
            Self::Pump(law @ PumpLaw::Power { .. }) => Some(law.range()[0]),
            _ => None,
        }
    }
}

impl Behaviour {
    pub fn new(component: &Component, command: Command, water: &Water) -> Self {
        let is_active = command.status == Status::Active;
        let mut behaviour = match component {
            Component::Conduit(conduit) => Self {
                passage: if conduit.check_valve { Passage::Forward } else { Passage::Both },
                ..Self::passive(conduit.resistance(water), NOMINAL_VELOCITY * conduit.area())
            },
            Component::Orifice(orifice) => Self::passive(orifice.resistance(water), orifice.area),
            Component::FlowController(_) => Self {
                regulation: is_active.then_some(Regulation::ForcedFlow(command.setting)),
                ..Self::passive(Resistance::negligible(), NOMINAL_FLOW)
            },
            Component::Pump(pump) => {
                let law = PumpLaw::new(&pump.drive, if command.setting > 0.0 { command.setting } else { 1.0 }, water);
                Self {
                    nominal_flow: law.nominal_flow(),
                    law: LinkLaw::Pump(law),
                    passage: Passage::Forward,
                    regulation: None,
                }
            }
            Component::Valve(valve) => Self::of_valve(valve, is_active.then_some(command.setting), water),
            Component::Turbine(turbine) => {
                let open = Self { passage: Passage::Forward, ..Self::passive(Resistance::negligible(), NOMINAL_FLOW) };
                match (&turbine.curve, turbine.outlet_pressure) {
                    (Some(curve), None) => Self {
                        law: LinkLaw::Curve(LossCurve::from_origin(curve)),
                        nominal_flow: curve.last()[0],
                        ..open
                    },
                    _ => {
                        Self { regulation: is_active.then_some(Regulation::MaxOutletPressure(command.setting)), ..open }
                    }
                }
            }
        };
        if command.status == Status::Closed || behaviour.is_impassable() {
            behaviour.passage = Passage::Shut;
        }
        behaviour
    }

    fn passive(resistance: Resistance, nominal_flow: f64) -> Self {
        Self { law: LinkLaw::Passive(resistance), passage: Passage::Both, regulation: None, nominal_flow }
    }

    /// `setting` is `None` while the valve is fixed open or shut.
    fn of_valve(valve: &Valve, setting: Option<f64>, water: &Water) -> Self {
        let nominal_flow = NOMINAL_VELOCITY * FRAC_PI_4 * valve.diameter * valve.diameter;
        let losing = |coefficient| Self::passive(valve.resistance(coefficient, water), nominal_flow);
        let open = losing(valve.minor_loss);
        let one_way = |regulation| Self { passage: Passage::Forward, regulation: Some(regulation), ..open.clone() };
        match (valve.kind, setting, &valve.curve) {
            (ValveKind::GeneralPurpose, _, Some(curve)) => {
                Self { law: LinkLaw::Curve(LossCurve::extended(curve)), ..open }
            }
            (ValveKind::PressureReducing, Some(pressure), _) => one_way(Regulation::MaxOutletPressure(pressure)),
            (ValveKind::PressureSustaining, Some(pressure), _) => one_way(Regulation::MinInletPressure(pressure)),
            (ValveKind::FlowControl, Some(flow), _) => Self { regulation: Some(Regulation::MaxFlow(flow)), ..open },
            (ValveKind::Throttle, Some(coefficient), _) => losing(coefficient),
            (ValveKind::Positional, Some(0.0), _) => Self { passage: Passage::Shut, ..open },
            (ValveKind::Positional, Some(opening), _) => losing(valve.coefficient_at(opening)),
            (ValveKind::PressureBreaker, Some(drop), _) if drop > 0.0 => Self {
                law: LinkLaw::Breaker(Breaker { drop, open: valve.resistance(valve.minor_loss, water) }),
                ..open
            },
            _ => open,
        }
    }

    /// Whether it is too narrow to pass any water, and so counts as closed.
    pub fn is_impassable(&self) -> bool {
        matches!(&self.law, LinkLaw::Passive(resistance) if resistance.is_impassable())
    }

    /// Its resistance, if it is open in both directions and regulates nothing.
    pub fn as_passive(&self) -> Option<&Resistance> {
        match (&self.law, self.passage, self.regulation) {
            (LinkLaw::Passive(resistance), Passage::Both, None) => Some(resistance),
            _ => None,
        }
    }
}
