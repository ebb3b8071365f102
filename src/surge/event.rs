//! What happens to a network, and how finely it is simulated. The caller has checked every value.
//!
//! A *law* is a curve of `[time in s, value]`, straight between its points and constant outside them.

use std::collections::BTreeMap;

use leat_core::network::{Curve, LinkId, NodeId};

use crate::Runner;

#[derive(Debug, Clone)]
pub struct Event {
    /// In seconds. If `None`, the run goes on until the envelope stops growing.
    pub duration: Option<f64>,
    /// In seconds. If `None`, it is chosen.
    pub time_step: Option<f64>,
    /// The mean share by which a chosen time step may bend the wave speeds.
    pub bend_tolerance: f64,
    pub has_unsteady_friction: bool,
    pub has_cavitation: bool,
    /// For each link, in m/s. Only those of pipes are read.
    pub wave_speeds: Vec<f64>,
    /// The level at which the pipes leave a reservoir or a tank, in metres.
    pub outlet_elevations: BTreeMap<NodeId, f64>,
    pub operations: BTreeMap<LinkId, Operation>,
    pub devices: Vec<(NodeId, Device)>,
    /// The nodes whose heads are kept at every step.
    pub record: Vec<NodeId>,
    /// Limits the simulation to about this many of the nearest pipes. Waves that leave them do not come back.
    pub most_pipes: Option<usize>,
}

/// What is done to one link.
#[derive(Debug, Clone)]
pub enum Operation {
    Valve(ValveMotion),
    /// A law of the pump's speed, relative to that of its curve.
    PumpSpeed(Curve),
    /// The pump loses its power at `time`, and runs down.
    PumpTrip {
        time: f64,
        rotor: Rotor,
    },
    TurbineTrip(TurbineTrip),
}

/// How a valve moves. At an opening τ it loses `resistance`·Q²·(1/τ² − 1) more than at τ = 1.
#[derive(Debug, Clone)]
pub enum ValveMotion {
    /// A law of τ, which is 1 in the steady state, or 0 if the valve starts shut.
    Law { opening: Curve, resistance: f64 },
    /// A PRV, PSV or FCV seeks its setting, and takes `time` seconds from shut to wide open, which is τ = 1.
    Stroke { time: f64, resistance: f64 },
}

/// The turning parts of a machine, at its steady duty.
#[derive(Debug, Clone, Copy)]
pub struct Rotor {
    /// The mechanical starting time I·ω²/P, in seconds.
    pub starting_time: f64,
}

/// The runners at a turbine or a valve lose their load together.
#[derive(Debug, Clone)]
pub struct TurbineTrip {
    pub time: f64,
    pub rotor: Rotor,
    pub runner: Runner,
    /// Through the runners, in m³/s. The link's own valve passes the rest.
    pub flow: f64,
    /// Across the runners, in metres. A valve in series takes the rest, and holds its opening.
    pub head: f64,
    /// A law of the opening of the runners' inlet valve, relative to the whole branch.
    pub inlet_valve: Option<Curve>,
    pub bypass: Option<TripBypass>,
    /// How the link's own valve moves. If `None`, it holds its opening.
    pub valve: Option<ValveMotion>,
}

/// A valve beside a turbine that opens when the turbine trips.
#[derive(Debug, Clone, Copy)]
pub struct TripBypass {
    /// From the trip until it starts to open, in seconds.
    pub delay: f64,
    pub opening_time: f64,
    /// What it passes when open, under the link's steady head, in m³/s.
    pub flow: f64,
}

/// Something at a junction.
#[derive(Debug, Clone)]
pub enum Device {
    /// A law of c, in the outflow Q = c·√p.
    Burst(Curve),
    /// An open shaft of `area` m², with no throttle.
    SurgeTank { area: f64 },
    /// A closed vessel with `gas_volume` m³ of gas at the steady pressure, whose water stays at the junction's level.
    AirVessel { gas_volume: f64, polytropic: f64 },
    /// It spills to the air above `set_pressure`, in metres.
    ReliefValve { set_pressure: f64, diameter: f64 },
    /// It lets air in below atmospheric pressure, and out again above it, through orifices of these bores.
    AirValve { inlet_diameter: f64, outlet_diameter: f64 },
}

/// The seconds in which a law would cover its whole range at its steepest.
fn ramp_time(law: &Curve) -> f64 {
    let values = || law.points.iter().map(|point| point[1]);
    let range = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
    let ramps = law.points.windows(2).filter(|pair| pair[0][1] != pair[1][1]);
    ramps.map(|pair| (pair[1][0] - pair[0][0]) * range / (pair[1][1] - pair[0][1]).abs()).fold(f64::INFINITY, f64::min)
}

/// The time that a change takes, and the time at which it is over, in seconds.
#[derive(Debug, Clone, Copy)]
struct Change {
    ramp: f64,
    end: f64,
}

impl Change {
    fn of_law(law: &Curve) -> Self {
        Self { ramp: ramp_time(law), end: law.last()[0] }
    }

    /// A rotor changes fastest at first, and has all but settled after five starting times.
    fn of_rotor(time: f64, rotor: Rotor) -> Self {
        Self { ramp: 0.5 * rotor.starting_time, end: time + 5.0 * rotor.starting_time }
    }

    fn of_valve(motion: &ValveMotion) -> Self {
        match motion {
            ValveMotion::Law { opening, .. } => Self::of_law(opening),
            ValveMotion::Stroke { time, .. } => Self { ramp: *time, end: *time },
        }
    }
}

impl Event {
    fn changes(&self) -> Vec<Change> {
        let mut changes = Vec::new();
        for operation in self.operations.values() {
            match operation {
                Operation::Valve(motion) => changes.push(Change::of_valve(motion)),
                Operation::PumpSpeed(law) => changes.push(Change::of_law(law)),
                Operation::PumpTrip { time, rotor } => changes.push(Change::of_rotor(*time, *rotor)),
                Operation::TurbineTrip(trip) => {
                    changes.push(Change::of_rotor(trip.time, trip.rotor));
                    changes.extend(trip.inlet_valve.iter().map(Change::of_law));
                    changes.extend(trip.bypass.map(|bypass| Change::of_law(&bypass.law(trip.time))));
                    changes.extend(trip.valve.iter().map(Change::of_valve));
                }
            }
        }
        for (_, device) in &self.devices {
            if let Device::Burst(law) = device {
                changes.push(Change::of_law(law));
            }
        }
        changes
    }

    /// The seconds that its quickest change takes. It is infinite if nothing changes.
    pub fn shortest_ramp(&self) -> f64 {
        self.changes().iter().map(|change| change.ramp).fold(f64::INFINITY, f64::min)
    }

    /// The time at which its last change is over.
    pub(crate) fn end(&self) -> f64 {
        self.changes().iter().map(|change| change.end).fold(0.0, f64::max)
    }
}

impl TripBypass {
    pub(crate) fn law(self, trip_time: f64) -> Curve {
        let start = trip_time + self.delay;
        Curve::new(vec![[start, 0.0], [start + self.opening_time, 1.0]])
    }
}
