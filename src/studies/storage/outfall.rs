//! A tank that drains through a pipe and a fixed nozzle, calculated directly and simulated as a network.

use std::f64::consts::FRAC_PI_4;

use super::cycle::SHORTEST_STROKE;
use leat_core::network::{
    Action, Conduit, Control, FlowController, Fluid, LinkId, Network, Node, NodeId, Orifice, Status, Tank, Trigger,
};
use leat_core::physics::{Law, Water, search};
use leat_core::simulation::{Model, Observer, State};
use leat_core::wording::rounded;
use leat_core::{Error, Result};

/// The time steps in the shorter of a charge and a discharge, and the most in both.
const STEPS: [f64; 2] = [40.0, 2000.0];
/// The share by which the simulation and the calculation may differ, besides what the solver's whole seconds round off.
const TOLERANCE: f64 = 3e-3;
/// The longest discharge that is studied, in seconds.
const LONGEST_STROKE: f64 = super::YEAR;

/// A tank, a pipe and a nozzle. Heights are in metres above the nozzle.
#[derive(Debug, Clone)]
pub(crate) struct Outfall {
    pub floor: f64,
    pub depth: f64,
    pub pipe: Conduit,
    pub nozzle: Orifice,
}

/// A flow, and the head that is left at the nozzle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outflow {
    pub flow: f64,
    pub head: f64,
}

/// How the tank is filled, at a steady flow.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Feed {
    /// From above, whether or not it is draining.
    Drains { flow: f64 },
    /// From the nozzle's level, up the same pipe, until it is full.
    Pump { flow: f64, efficiency: f64 },
}

/// A charge from empty, or the discharge that follows. The energy is electrical, in joules.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stroke {
    pub seconds: f64,
    pub volume: f64,
    pub energy: f64,
}

/// What the tank holds in the middle of a time step.
#[derive(Debug, Clone, Copy)]
pub(crate) struct VolumeSample {
    pub time: f64,
    pub volume: f64,
}

/// A charge and a discharge, as calculated and as simulated.
#[derive(Debug, Clone)]
pub(crate) struct OutfallSimulation {
    pub calculated: [Stroke; 2],
    pub simulated: [Stroke; 2],
    /// The largest share by which a time, a volume or an energy differs.
    pub difference: f64,
    pub samples: Vec<VolumeSample>,
}

/// Why steady flow cannot describe a discharge of this many seconds, if it cannot.
pub(crate) fn check_duration(seconds: f64) -> Result<(), String> {
    match seconds {
        ..SHORTEST_STROKE => Err(format!("lasts only {} s, which is a surge and no steady flow", rounded(seconds))),
        LONGEST_STROKE.. => Err("lasts more than a year".into()),
        _ => Ok(()),
    }
}

impl Outfall {
    pub fn nozzle_bore(&self) -> f64 {
        (self.nozzle.area / FRAC_PI_4).sqrt()
    }

    /// With the water at a share of the tank's depth.
    pub fn outflow(&self, fullness: f64, water: &Water) -> Outflow {
        let (pipe, nozzle) = (self.pipe.resistance(water), self.nozzle.resistance(water));
        let head = self.floor + fullness * self.depth;
        let spare = |flow| head - pipe.loss(flow, water).head - nozzle.loss(flow, water).head;
        // Twice the nozzle's own flow is surely too much.
        let flow = search::root([0.0, 2.0 * (head / nozzle.quadratic).sqrt()], spare).unwrap_or(0.0);
        Outflow { flow, head: nozzle.loss(flow, water).head }
    }

    /// Fills a tank of `volume` on the solver and drains it through a machine that makes `power` of an outflow.
    /// Fails if the simulation disagrees with `calculated`.
    pub fn simulate(
        &self,
        volume: f64,
        feed: Feed,
        power: &dyn Fn(Outflow) -> f64,
        calculated: [Stroke; 2],
        fluid: &Fluid,
    ) -> Result<OutfallSimulation> {
        let (mut network, tank, [inlet, nozzle]) = self.network(volume, feed)?;
        let [charge, discharge] = calculated.map(|stroke| stroke.seconds);
        let step = (charge.min(discharge) / STEPS[0]).max((charge + discharge) / STEPS[1]).ceil() as u64;
        (network.times.hydraulic_step, network.times.pattern_step, network.times.report_step) = (step, step, step);
        network.set_duration((charge + 1.1 * discharge) as u64 + step);
        network.fluid = *fluid;

        let (floor, area) = (self.floor, volume / self.depth);
        let (strokes, samples) = Default::default();
        let mut meter = TankMeter { tank, inlet, nozzle, floor, area, feed, power, strokes, samples };
        Model::new(network)?.run(&mut meter)?;

        let TankMeter { strokes: simulated, samples, .. } = meter;
        let figures = |strokes: [Stroke; 2]| strokes.into_iter().flat_map(|one| [one.seconds, one.volume, one.energy]);
        let pairs = figures(calculated).zip(figures(simulated)).filter(|&(calculated, _)| calculated != 0.0);
        let difference = pairs.map(|(calculated, simulated)| (simulated / calculated - 1.0).abs()).fold(0.0, f64::max);
        if difference > TOLERANCE + 3.0 / charge.min(discharge) {
            let message = format!(
                "run as a network, the design differs by {} % from the direct calculation, so it is not reported",
                rounded(100.0 * difference)
            );
            return Err(Error::infeasible(message, ["tank"]));
        }
        Ok(OutfallSimulation { calculated, simulated, difference, samples })
    }

    /// The network with its tank, its inlet and its nozzle. The tank's own level opens and shuts them.
    fn network(&self, volume: f64, feed: Feed) -> Result<(Network, NodeId, [LinkId; 2])> {
        let mut network = Network::new();
        let diameter = (volume / self.depth / FRAC_PI_4).sqrt();
        // Its floor and rim stand clear of the switches, since a tank throttles its pipes near either.
        let [low, high, rim] = [1.0, 2.0, 3.0].map(|depths| depths * self.depth);
        let tank = network.add_node(Node::tank("tank", self.floor - low, Tank::cylinder(diameter, low, rim)))?;
        let foot = network.add_node(Node::junction("foot", 0.0, 0.0))?;
        let source = network.add_node(Node::reservoir("source", 0.0))?;
        let air = network.add_node(Node::reservoir("air", 0.0))?;
        network.add_link("pipe", tank, foot, self.pipe.clone())?;
        let nozzle = network.add_link("nozzle", foot, air, self.nozzle.clone())?;
        let inlet = match feed {
            Feed::Drains { flow } => network.add_link("drains", source, tank, FlowController::new(flow))?,
            Feed::Pump { flow, .. } => network.add_link("pump", source, foot, FlowController::new(flow))?,
        };
        let (full, empty) = (Trigger::Above(tank, high), Trigger::Below(tank, low));
        let mut switches = vec![(empty, nozzle, Status::Closed), (full, nozzle, Status::Open)];
        switches.extend(matches!(feed, Feed::Pump { .. }).then_some((full, inlet, Status::Closed)));
        network.controls.extend(
            switches.into_iter().map(|(trigger, link, status)| Control::new(link, Action::Status(status), trigger)),
        );
        Ok((network, tank, [inlet, nozzle]))
    }
}

/// Adds up the first charge and the first discharge.
struct TankMeter<'a> {
    tank: NodeId,
    inlet: LinkId,
    nozzle: LinkId,
    floor: f64,
    area: f64,
    feed: Feed,
    power: &'a dyn Fn(Outflow) -> f64,
    strokes: [Stroke; 2],
    samples: Vec<VolumeSample>,
}

impl Observer for TankMeter<'_> {
    fn interval(&mut self, state: State<'_>, seconds: u64) {
        let (seconds, elapsed) = (seconds as f64, self.strokes[0].seconds + self.strokes[1].seconds);
        let is_draining = state.flow(self.nozzle) > 0.0;
        let is_over = state.time() as f64 > elapsed || (!is_draining && self.strokes[1].seconds > 0.0);
        if is_over {
            return;
        }
        let link = if is_draining { self.nozzle } else { self.inlet };
        let (flow, head) = (state.flow(link), state.head_drop(link).unwrap_or(0.0));
        let power = match self.feed {
            _ if is_draining => (self.power)(Outflow { flow, head }),
            Feed::Pump { efficiency, .. } => -state.water().specific_weight() * flow * head / efficiency,
            Feed::Drains { .. } => 0.0,
        };
        let volume = self.area * (state.head(self.tank).unwrap_or(self.floor) - self.floor);
        self.samples.push(VolumeSample { time: elapsed + seconds / 2.0, volume });
        let stroke = &mut self.strokes[usize::from(is_draining)];
        stroke.seconds += seconds;
        stroke.volume += flow * seconds;
        stroke.energy += power * seconds;
    }
}
