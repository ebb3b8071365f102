//! Pumps, valves and turbines that are not doing what their data describe.

use super::log::Log;
use crate::Code;
use crate::network::{Component, Curve, LinkId, Status, ValveKind};
use crate::physics::LinkLaw;
use crate::simulation::State;
use crate::wording::Quantity::{Flow, Length};
use crate::wording::{Text, text};

/// Less than this, in m³/s, is no flow.
const TRICKLE: f64 = 1e-6;

/// Whether there is anything to check for a component.
pub(super) fn is_watched(component: &Component) -> bool {
    match component {
        Component::Conduit(_) | Component::Orifice(_) => false,
        Component::Valve(valve) => {
            valve.curve.is_some() || matches!(valve.kind, ValveKind::FlowControl | ValveKind::PressureBreaker)
        }
        Component::FlowController(_) | Component::Pump(_) | Component::Turbine(_) => true,
    }
}

pub(super) fn examine(state: State<'_>, id: LinkId, log: &mut Log) {
    let (link, command) = (&state.network[id], state.engine.solved_command(state.network, id));
    if command.status == Status::Closed {
        return;
    }
    let mut warn = |code, predicate: &dyn Fn() -> Text| log.link(code, link, id, state.time(), predicate);
    let (flow, drop) = (state.flow(id), state.head_drop(id));
    let is_at_tank_limit = || {
        state.engine.tank(link.from).is_some_and(|tank| tank.is_empty())
            || state.engine.tank(link.to).is_some_and(|tank| tank.is_full())
    };
    let is_stopped = state.engine.solver.status(id) == Status::Closed && !is_at_tank_limit();
    let outside = |[least, most]: [f64; 2], consequence: &str| {
        let [flow, least, most] = [flow.abs(), least, most].map(|flow| Flow.of(flow));
        text!("runs at {}, outside its curve from {} to {}; {}", flow, least, most, consequence)
    };
    let is_outside =
        |[least, most]: [f64; 2]| flow.abs() > TRICKLE && !(least - TRICKLE..=most + TRICKLE).contains(&flow.abs());
    let span = |curve: &Curve| [if curve.points.len() == 1 { 0.0 } else { curve.first()[0] }, curve.last()[0]];

    match &link.component {
        Component::Pump(_) if is_stopped => warn(Code::PumpStalled, &|| match drop {
            Some(drop) if drop < 0.0 => text!("is on but cannot lift water by {}", Length.of(-drop)),
            _ => "is on but has no water to draw or nowhere to send it".into(),
        }),
        Component::Pump(_) => {
            if let Some(LinkLaw::Pump(law)) = state.engine.solver.behaviour(id).map(|behaviour| &behaviour.law)
                && is_outside(law.range())
            {
                warn(Code::OutsideCurve, &|| outside(law.range(), "its head there is an extrapolation"));
            }
        }
        Component::FlowController(_) if drop.is_some_and(|drop| drop * flow.signum() < -1e-3) => {
            warn(Code::AddsHead, &|| text!("adds {} of head to force its flow", Length.of(drop.unwrap_or(0.0).abs())));
        }
        Component::Turbine(_)
            if is_stopped && drop.is_some_and(|drop| drop > 0.0) && command.status == Status::Open =>
        {
            warn(Code::Stalled, &|| "has too little head to pass any water".into());
        }
        Component::Turbine(_) if flow > TRICKLE && state.power(id) == 0.0 => warn(Code::Stalled, &|| {
            let (flow, head) = (Flow.of(flow), Length.of(drop.unwrap_or(0.0)));
            text!("makes no power at {} and {}, which is outside its working range", flow, head)
        }),
        Component::Valve(valve) => match (valve.kind, &valve.curve) {
            (ValveKind::FlowControl, _) if command.status == Status::Active && flow < command.setting - TRICKLE => {
                warn(Code::SettingNotReached, &|| {
                    text!("passes {}, less than its setting of {}", Flow.of(flow), Flow.of(command.setting))
                });
            }
            (ValveKind::PressureBreaker, _) if flow < -TRICKLE && drop.is_some_and(|drop| drop > 1e-3) => {
                warn(Code::AddsHead, &|| {
                    text!(
                        "forces its drop against the flow, and so adds {} of head as a pump would",
                        Length.of(drop.unwrap_or(0.0))
                    )
                });
            }
            (ValveKind::Positional, Some(curve)) if (curve.last()[0]..0.999).contains(&(command.setting - 1e-9)) => {
                warn(Code::OutsideCurve, &|| {
                    "is open further than its curve goes; a straight line to wide open is assumed".into()
                });
            }
            (ValveKind::GeneralPurpose, Some(_)) if is_stopped && drop.is_some_and(|drop| drop.abs() > 1e-3) => {
                warn(Code::Stalled, &|| "has less head across it than its curve needs, and passes no water".into());
            }
            (ValveKind::GeneralPurpose, Some(curve)) if is_outside(span(curve)) => {
                warn(Code::OutsideCurve, &|| outside(span(curve), "its loss there is an extrapolation"));
            }
            _ => {}
        },
        _ => {}
    }
}
