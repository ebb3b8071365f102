//! The network's valves and machines, as branches.

use leat_core::network::{Component, Curve, LinkId, PumpDrive, Status};
use leat_core::physics::{LinkLaw, Passage, PumpLaw, Regulation};

use super::Builder;
use crate::lumped::SteadyLaw;
use crate::lumped::branch::{Control, Owner, Setting, Throttle};
use crate::lumped::pump::{Drive, Pump};
use crate::lumped::runner::TrippedTurbine;
use crate::steady::STILL;
use crate::{Operation, TurbineTrip, ValveMotion};

/// A smaller difference of head, in metres, is the steady solver's rounding.
const LEVEL: f64 = 1e-6;

impl Throttle {
    /// The same valve with another resistance at τ = 1.
    pub(super) fn losing(self, resistance: f64) -> Self {
        Self { resistance, ..self }
    }
}

impl Builder<'_> {
    pub(super) fn add_link(&mut self, link: LinkId) {
        let ends = [0, 1].map(|end| self.point_behind_float_valve(link, end));
        match (&self.network[link].component, self.event.operations.get(&link)) {
            (Component::Conduit(pipe), _) => self.add_pipe(link, pipe, ends),
            (Component::Pump(_), operation) => self.add_pump(link, ends, operation),
            (_, Some(Operation::TurbineTrip(trip))) => self.add_station(link, ends, trip),
            (_, Some(Operation::Valve(motion))) => self.add_moving_valve(link, ends, motion),
            _ => self.add_still_valve(link, ends),
        }
    }

    /// The point at one end of a link. If a tank throttles the link there, its valve is added, and holds its opening.
    fn point_behind_float_valve(&mut self, link: LinkId, end: usize) -> u32 {
        let (steady, at_node) = (self.steady.link(link), self.point_of(self.network[link].ends()[end]));
        let throttled = steady.end_heads[end] - self.point(at_node).head;
        if throttled.abs() <= LEVEL {
            return at_node;
        }
        let behind = self.add_point(steady.end_heads[end], self.elevations(link)[end]);
        let downhill = if throttled > 0.0 { [behind, at_node] } else { [at_node, behind] };
        let resistance = if steady.is_flowing() { throttled.abs() / steady.flow.powi(2) } else { f64::INFINITY };
        let valve = self.branch(Owner::PartOf(link), downhill, steady.flow.abs()).one_way(true);
        self.layout.branches.push(valve.with_throttle(Throttle::held(resistance)));
        behind
    }

    fn add_pump(&mut self, link: LinkId, ends: [u32; 2], operation: Option<&Operation>) {
        let (steady, water) = (self.steady.link(link), self.steady.water);
        let is_on = steady.command.status != Status::Closed;
        let LinkLaw::Pump(mut law) = self.steady.behaviour(self.network, link).law else { return };
        if matches!(law, PumpLaw::Power { .. }) {
            // Constant power would give any head at a low flow. The pump is given the usual curve through its duty.
            if !steady.is_flowing() {
                return;
            }
            law = PumpLaw::new(&PumpDrive::Curve(Curve::new(vec![[steady.flow, -steady.drop()]])), 1.0, &water);
        }
        let speed_of_law = if steady.command.setting > 0.0 { steady.command.setting } else { 1.0 };
        let drive = match operation {
            Some(Operation::PumpSpeed(speeds)) => Drive::Speed(Curve::new(
                speeds.points.iter().map(|&[time, speed]| [time, speed / speed_of_law]).collect(),
            )),
            Some(&Operation::PumpTrip { time, rotor }) => Drive::Trip { time, rotor },
            _ => Drive::Steady,
        };
        let branch = self.branch(Owner::Link(link, 1.0), ends, steady.flow).one_way(true);
        self.layout.branches.push(branch.with_element(Pump::new(law, is_on, steady.flow, drive, water)));
    }

    /// A regulating valve holds its opening, since it is slow beside a wave. Any other link keeps its steady law.
    fn add_still_valve(&mut self, link: LinkId, ends: [u32; 2]) {
        let (steady, behaviour) = (self.steady.link(link), self.steady.behaviour(self.network, link));
        if matches!(behaviour.regulation, Some(Regulation::ForcedFlow(_))) {
            return;
        }
        let is_regulating = behaviour.regulation.is_some() && steady.status == Status::Active
            || matches!(behaviour.law, LinkLaw::Breaker(_));
        // A law with a dead band holds on the side on which the water flows.
        let is_turned = behaviour.law.has_dead_band() && steady.flow < 0.0;
        let (sign, ends) = if is_turned { (-1.0, [ends[1], ends[0]]) } else { (1.0, ends) };
        let branch = (self.branch(Owner::Link(link, sign), ends, sign * steady.flow))
            .one_way(behaviour.passage == Passage::Forward || behaviour.law.has_dead_band());
        self.layout.branches.push(match (steady.apparent_resistance().filter(|_| is_regulating), behaviour.law) {
            (Some(resistance), _) => branch.with_throttle(Throttle::held(resistance)),
            (None, LinkLaw::Passive(resistance)) => branch.with_throttle(Throttle::held(resistance.quadratic)),
            (None, law) => branch.with_element(SteadyLaw { law, water: self.steady.water }),
        });
    }

    fn add_moving_valve(&mut self, link: LinkId, ends: [u32; 2], motion: &ValveMotion) {
        let (steady, behaviour) = (self.steady.link(link), self.steady.behaviour(self.network, link));
        let mut throttle = self.moving_valve(link, motion);
        match (behaviour.regulation, motion) {
            (Some(Regulation::ForcedFlow(_)), ValveMotion::Law { opening, .. }) => {
                throttle.control = Control::ForcedFlow(opening.clone());
            }
            // A valve of next to no loss keeps that until it moves.
            _ if throttle.opening == 1.0 && steady.is_flowing() => {
                throttle = throttle.losing(steady.apparent_resistance().unwrap_or(0.0));
            }
            _ => {}
        }
        let branch = self.branch(Owner::Link(link, 1.0), ends, steady.flow);
        self.layout.branches.push(branch.one_way(behaviour.passage == Passage::Forward).with_throttle(throttle));
    }

    pub(super) fn moving_valve(&self, link: LinkId, motion: &ValveMotion) -> Throttle {
        self.valve_passing(link, motion, self.steady.link(link).flow)
    }

    /// The link's valve, where it passes `flow` in the steady state.
    fn valve_passing(&self, link: LinkId, motion: &ValveMotion, flow: f64) -> Throttle {
        let (steady, is_shut) = (self.steady.link(link), self.steady.is_shut(self.network, link));
        let (resistance, opening, control) = match *motion {
            ValveMotion::Law { ref opening, resistance } => {
                (resistance, f64::from(!is_shut), Control::Law(opening.clone()))
            }
            ValveMotion::Stroke { time, resistance } => {
                let opening = match steady.status {
                    Status::Open => 1.0,
                    _ if flow > STILL => (flow * (resistance / steady.drop().max(LEVEL)).sqrt()).min(1.0),
                    _ => 0.0,
                };
                let regulated = self.setting(link).map(|setting| Control::Regulated { setting, stroke_time: time });
                (resistance, opening, regulated.unwrap_or(Control::Held))
            }
        };
        Throttle { resistance, reference: resistance, opening, control }
    }

    fn setting(&self, link: LinkId) -> Option<Setting> {
        let (steady, ends) = (self.steady.link(link), self.network[link].ends());
        let rise = |end: usize, pressure: f64| self.network[ends[end]].elevation + pressure - steady.end_heads[end];
        let behaviour = self.steady.behaviour(self.network, link);
        match behaviour.regulation.filter(|_| behaviour.passage != Passage::Shut)? {
            Regulation::MinInletPressure(pressure) => Some(Setting::InletRise(rise(0, pressure))),
            Regulation::MaxOutletPressure(pressure) => Some(Setting::OutletRise(rise(1, pressure))),
            Regulation::MaxFlow(flow) => Some(Setting::Flow(flow)),
            Regulation::ForcedFlow(_) => None,
        }
    }

    /// A turbine station is three branches side by side: its runners, the link's own valve, and any fast bypass.
    fn add_station(&mut self, link: LinkId, ends: [u32; 2], trip: &TurbineTrip) {
        let (steady, owner) = (self.steady.link(link), Owner::Link(link, 1.0));
        let per_flow_squared = |head: f64, flow: f64| if flow > STILL { head / (flow * flow) } else { f64::INFINITY };
        let control_valve = Throttle {
            resistance: per_flow_squared((steady.drop() - trip.head).max(0.0), trip.flow),
            reference: per_flow_squared(steady.drop(), trip.flow),
            opening: 1.0,
            control: trip.inlet_valve.clone().map_or(Control::Held, Control::Law),
        };
        let runners = self.branch(owner, ends, trip.flow).with_element(TrippedTurbine::new(trip));
        let mut branches = vec![runners.with_throttle(control_valve)];

        let passed = steady.flow - trip.flow;
        let own_valve = match &trip.valve {
            Some(motion) => self.valve_passing(link, motion, passed),
            None => Throttle::held(per_flow_squared(steady.drop(), passed)),
        };
        branches.push(self.branch(owner, ends, passed).with_throttle(own_valve));
        if let Some(bypass) = trip.bypass {
            let valve = Throttle::opening_by(bypass.law(trip.time), per_flow_squared(steady.drop(), bypass.flow));
            branches.push(self.branch(owner, ends, 0.0).with_throttle(valve));
        }
        self.layout.branches.extend(branches.into_iter().map(|branch| branch.one_way(true)));
    }
}
