//! Pumps that change speed or trip, and turbines that trip.

use std::f64::consts::TAU;

use leat_core::Code;
use leat_core::network::{Component, Curve, Efficiency, LinkId, PumpDrive, Status};
use leat_core::physics::StationOutput;
use leat_core::wording::{Quantity, Text, rounded, text};
use leat_io::native::ranges::{checked, checked_or, inside, within};
use leat_io::native::values::Share;
use leat_surge::{Operation, Rotor, Runner, TripBypass, TurbineTrip};

use super::{Law, Reader, SPAN, TIME, law_in_words};
use crate::surge::settings::{Bypass, RunnerType, Trip, USUAL_START};

pub(crate) const USUAL_RPM: f64 = 1500.0;
/// From the water to the shaft, for a valve that stands for a turbine, and from the shaft to the wire.
const USUAL_EFFICIENCY: f64 = 0.75;
const GENERATOR_EFFICIENCY: f64 = 0.9;

/// The rotors of one link that trips.
#[derive(Debug, Clone)]
pub(crate) struct RotorFacts {
    pub link: LinkId,
    /// Their steady speed.
    pub rpm: f64,
    /// Of all that run, in kg m².
    pub inertia: f64,
    /// I·ω²/P, in seconds.
    pub starting_time: f64,
    /// `None` for a pump.
    pub runner: Option<Runner>,
}

/// Of a pump and its motor, in kg m², from their shaft power in watts. The correlation is usually credited to Thorley,
/// and has not been checked against that book.
pub(crate) fn estimated_inertia(power: f64, rpm: f64) -> f64 {
    let (kilowatts, thousands) = (power / 1000.0, rpm / 1000.0);
    0.037_68 * (kilowatts / thousands.powi(3)).powf(0.9556) + 0.0043 * (kilowatts / thousands).powf(1.48)
}

/// How a kind of machine runs away. The Francis turbine's figures are those of OpenHPL's empirical model, and the other
/// turbines' are typical ones.
///
/// `head` is in metres, and `flow_ratio` is as in [`Runner::Pump`].
#[expect(clippy::approx_constant, reason = "0.318 is a fitted slope, and not 1/π")]
pub(crate) fn runner_of(machine: RunnerType, head: f64, flow_ratio: f64) -> Runner {
    match machine {
        RunnerType::Pat => Runner::Pump { flow_ratio },
        RunnerType::Francis => {
            let specific_speed = (4.0 * head.powf(-2.0 / 3.0)).clamp(0.05, 0.33);
            Runner::Turbine { speed: (1.5 + 5.0 * specific_speed).min(2.6), flow: 1.422 + 0.318 * specific_speed.ln() }
        }
        RunnerType::Kaplan => Runner::Turbine { speed: 2.75, flow: 1.3 },
        RunnerType::Pelton => Runner::Turbine { speed: 1.85, flow: 1.0 },
        RunnerType::CrossFlow => Runner::Turbine { speed: 1.9, flow: 1.0 },
    }
}

/// The flow of each running unit over that of its best efficiency at the same speed, if its tables tell.
fn flow_ratio(component: &Component, runners: &StationOutput) -> Option<f64> {
    /// The curves of a pump as turbine hold within these.
    const RANGE: [f64; 2] = [0.45, 1.4];
    let efficiency = match component {
        Component::Valve(valve) => &valve.station.as_ref()?.efficiency,
        Component::Turbine(turbine) => &turbine.efficiency,
        _ => return None,
    };
    let Efficiency::ByFlow(curve) = efficiency else { return None };
    let best = curve.points.iter().max_by(|a, b| a[1].total_cmp(&b[1])).filter(|best| best[0] > 0.0)?;
    Some((runners.flow / f64::from(runners.units) / runners.speed / best[0]).clamp(RANGE[0], RANGE[1]))
}

/// How the runners of a link run away from a duty. With no `machine`, it is judged by the link's tables.
pub(crate) fn usual_runner(component: &Component, runners: &StationOutput, machine: Option<RunnerType>) -> Runner {
    let station = if let Component::Valve(valve) = component { valve.station.as_deref() } else { None };
    let has_guide_vanes = station.is_some_and(|station| station.design_head.is_some());
    let machine = machine.unwrap_or(if has_guide_vanes { RunnerType::Francis } else { RunnerType::Pat });
    runner_of(machine, runners.head, flow_ratio(component, runners).unwrap_or(1.0))
}

impl Reader<'_> {
    pub(super) fn read_machines(&mut self) {
        self.each("pumps", &self.file.pumps, Self::read_speed_law);
        self.each("trips", &self.file.trips, |reader, id, trip| {
            let link = reader.wet_link(id)?;
            let time = checked_or("time", trip.time, USUAL_START, TIME)?;
            reader.check_start(id, time);
            match reader.network[link].component {
                Component::Pump(_) => reader.read_pump_trip(link, time, trip),
                Component::Conduit(_) => Err(format!("{id} is a pipe. Only a pump, a turbine or a valve can trip")),
                _ => reader.read_turbine_trip(link, time, trip),
            }
        });
        let has_constant_power = |link: &LinkId| matches!(&self.network[*link].component, Component::Pump(pump) if matches!(pump.drive, PumpDrive::Power(_)));
        let pumps = self.network.links().map(|(link, _)| link).filter(has_constant_power);
        let ids: Vec<&str> =
            pumps.filter(|&link| self.steady.link(link).is_flowing()).map(|link| self.network[link].id()).collect();
        if !ids.is_empty() {
            let subject = format!("curve of {}, of constant power", leat_core::wording::list(&ids));
            self.setup.assumed.push((subject, "the one-point curve through the steady duty".into()));
        }
    }

    fn read_speed_law(&mut self, id: &str, points: &Law<Share>) -> Result<(), String> {
        let link = self.wet_link(id)?;
        let steady = self.steady.link(link);
        match &self.network[link].component {
            Component::Pump(pump) if matches!(pump.drive, PumpDrive::Power(_)) && !steady.is_flowing() => {
                return Err(format!("pump {id} has no curve, and no duty at {} to draw one through", self.clock()));
            }
            Component::Pump(_) => {}
            _ => return Err(format!("{} is not a pump", self.network[link].label())),
        }
        let speed = if steady.command.status == Status::Closed { 0.0 } else { steady.command.setting };
        // A law that starts at 1 is relative to the speed at which the pump runs.
        let scale = if speed > 0.0 && points.first().is_some_and(|point| point.1 == Share(1.0)) { speed } else { 1.0 };
        let law = self.law(id, points, 0.0..=3.0, speed / scale)?;
        self.setup.description.push(format!("The speed of pump {id} goes {}.", law_in_words(&law)).into());
        let speeds = law.points.iter().map(|&[time, speed]| [time, scale * speed]);
        self.operate(link, Operation::PumpSpeed(Curve::new(speeds.collect())))
    }

    fn read_pump_trip(&mut self, link: LinkId, time: f64, trip: &Trip) -> Result<(), String> {
        let (id, steady) = (self.network[link].id(), self.steady.link(link));
        if trip.machine.is_some()
            || trip.runaway_speed.or(trip.runaway_flow).is_some()
            || trip.bypass.is_some()
            || trip.inlet_valve.is_some()
        {
            return Err(format!("{id} is a pump, so its trip has only a time, an inertia and a speed_rpm"));
        }
        if !(steady.is_flowing() && steady.power > 0.0) {
            return Err(format!(
                "pump {id} lifts no water at {}. Choose a time at which it does with `at`",
                self.clock()
            ));
        }
        let duty =
            StationOutput { speed: steady.command.setting, ..StationOutput::of_unit(steady.flow, 0.0, steady.power) };
        let rotor = self.rotor(link, trip, &duty, None)?;
        let flow = Quantity::Flow.of(steady.flow);
        self.setup.description.push(text!(
            "Pump {} loses its power at {} s, while it lifts {}.",
            id,
            rounded(time),
            flow
        ));
        self.operate(link, Operation::PumpTrip { time, rotor })
    }

    /// What the runners at a link do, with their power at the shaft.
    fn runner_duty(&mut self, link: LinkId) -> Result<StationOutput, String> {
        let (steady, label) = (self.steady.link(link), self.network[link].label());
        let is_stand_in = !self.network[link].component.generates();
        match steady.runners {
            Some(runners) => Ok(StationOutput { power: runners.power / GENERATOR_EFFICIENCY, ..runners }),
            None if is_stand_in && steady.is_flowing() && steady.flow > 0.0 && steady.drop() > 0.01 => {
                let taken =
                    text!("a runner that takes all its flow and head, at {} %", rounded(100.0 * USUAL_EFFICIENCY));
                self.setup.assumed.push((format!("turbine at {}", self.network[link].id()), taken));
                let power = USUAL_EFFICIENCY * self.steady.water.specific_weight() * steady.flow * steady.drop();
                Ok(StationOutput::of_unit(steady.flow, steady.drop(), power))
            }
            None => {
                let lack = if is_stand_in { "takes no head from a forward flow" } else { "has no runner that turns" };
                Err(format!("{label} {lack} at {}. Choose another time with `at`", self.clock()))
            }
        }
    }

    fn runner(&mut self, link: LinkId, trip: &Trip, duty: &StationOutput) -> Result<Runner, String> {
        let (id, component) = (self.network[link].id(), &self.network[link].component);
        let usual = usual_runner(component, duty, trip.machine);
        let [speed, flow] = usual.runaway();
        if trip.runaway_speed.or(trip.runaway_flow).is_none() {
            let runaway = format!("{speed:.2} times its speed and {flow:.2} times its flow, under the steady head");
            self.setup.assumed.push((format!("runaway of {id}"), runaway.into()));
            return Ok(usual);
        }
        let speed = checked_or("runaway_speed", trip.runaway_speed, speed, 1.05..=4.0)?;
        Ok(Runner::Turbine {
            speed,
            flow: checked("runaway_flow", trip.runaway_flow.unwrap_or(flow), 0.05..=0.95 * speed)?,
        })
    }

    fn read_turbine_trip(&mut self, link: LinkId, time: f64, trip: &Trip) -> Result<(), String> {
        let (id, duty) = (self.network[link].id(), self.runner_duty(link)?);
        let runner = self.runner(link, trip, &duty)?;
        let rotor = self.rotor(link, trip, &duty, Some(runner))?;
        let (flow, head) = (Quantity::Flow.of(duty.flow), Quantity::Length.of(duty.head));
        let sentence =
            text!("The turbine at {} loses its load at {} s, while it takes {} and {}.", id, rounded(time), flow, head);
        self.setup.description.push(sentence);

        let shed = (1.0 - runner.runaway()[1]) * duty.flow;
        let bypass = trip.bypass.as_ref().map(|bypass| inside("bypass", || read_bypass(bypass, shed))).transpose()?;
        self.setup.description.extend(bypass.map(bypass_in_words));
        let inlet_valve =
            trip.inlet_valve.as_ref().map(|law| inside("inlet_valve", || self.law(id, law, 0.0..=1.0, 1.0)));
        let inlet_valve = inlet_valve.transpose()?;
        if let Some(law) = &inlet_valve {
            self.setup.description.push(format!("The opening of its inlet valve goes {}.", law_in_words(law)).into());
        }
        let StationOutput { flow, head, .. } = duty;
        let trip = TurbineTrip { time, rotor, runner, flow, head, inlet_valve, bypass, valve: None };
        self.operate(link, Operation::TurbineTrip(trip))
    }

    /// `duty` has the power at the shaft.
    fn rotor(
        &mut self,
        link: LinkId,
        trip: &Trip,
        duty: &StationOutput,
        runner: Option<Runner>,
    ) -> Result<Rotor, String> {
        let (id, units) = (self.network[link].id(), f64::from(duty.units));
        let rated_rpm = checked_or("speed_rpm", trip.speed_rpm, USUAL_RPM, 10.0..=30_000.0)?;
        let stated = within("inertia", trip.inertia, 1e-6..=1e8)?;
        let inertia =
            stated.unwrap_or_else(|| units * estimated_inertia(duty.power / units / duty.speed.powi(3), rated_rpm));
        let rpm = rated_rpm * duty.speed;
        let starting_time = inertia * (rpm * TAU / 60.0).powi(2) / duty.power;
        if starting_time < 0.01 {
            return Err(format!(
                "the rotor would change its speed within {} s. Check inertia and speed_rpm",
                rounded(starting_time)
            ));
        }
        if trip.speed_rpm.is_none() {
            self.setup.assumed.push((format!("rated speed of {id}"), format!("{USUAL_RPM} rpm").into()));
        }
        if stated.is_none() {
            let estimate = Quantity::Inertia.of(inertia);
            self.setup.assumed.push((format!("inertia of {id}"), estimate.into()));
            let message = text!(
                "the inertia of {} is estimated from its power, as {}. A real one may be half or twice that, \
                 and less inertia makes a steeper surge. Give the maker's in `trips.{}.inertia`",
                id,
                estimate,
                id
            );
            self.warn(Code::AssumedInertia, id, message);
        }
        self.setup.rotors.push(RotorFacts { link, rpm, inertia, starting_time, runner });
        Ok(Rotor { starting_time })
    }
}

/// `shed` is the flow that the runaway sheds, in m³/s.
fn read_bypass(bypass: &Bypass, shed: f64) -> Result<TripBypass, String> {
    let flow = match bypass.flow {
        None if shed <= 0.0 => {
            return Err("this runner sheds no flow as it runs away, so give the bypass a flow".into());
        }
        flow => checked_or("flow", flow, shed, 1e-6..=1e4)?,
    };
    let opening_time = checked("opening_time", bypass.opening_time, SPAN)?;
    Ok(TripBypass { delay: checked_or("delay", bypass.delay, 0.0, TIME)?, opening_time, flow })
}

fn bypass_in_words(TripBypass { delay, opening_time, flow }: TripBypass) -> Text {
    let start = if delay > 0.0 { format!(", from {} s after the trip", rounded(delay)) } else { String::new() };
    text!("A bypass for {} opens in {} s{}.", Quantity::Flow.of(flow), rounded(opening_time), start)
}
