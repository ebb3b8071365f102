//! Verifies a design by an extended-period simulation of one charge and one discharge.

use super::cycle::{Cycle, Waterway};
use leat_core::network::{
    Action, Control, FlowController, Fluid, LinkId, Network, Node, NodeId, Status, Tank, Trigger, Turbine,
};
use leat_core::simulation::{Model, Observer, State};
use leat_core::wording::rounded;
use leat_core::{Error, Result};

/// The time steps in a stroke.
const STEPS: f64 = 40.0;
/// The share by which the simulation and the closed form may differ, besides what the clock and the level switch round off.
const TOLERANCE: f64 = 1e-4;
/// How near to its limit, in metres, a level may be when the simulation takes it to be there.
const LEVEL_RESOLUTION: f64 = 2e-4;

/// What the solver found for a charge or a discharge.
#[derive(Debug, Clone, Default)]
pub(crate) struct SimulatedStroke {
    pub energy: f64,
    pub volume: f64,
    pub seconds: f64,
    pub samples: Vec<PowerSample>,
}

/// The middle of a time step.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PowerSample {
    pub time: f64,
    /// Of the store, above the lower water level.
    pub head: f64,
    pub power: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct CycleSimulation {
    pub charge: SimulatedStroke,
    pub discharge: SimulatedStroke,
    /// The largest share by which an energy, a volume or a time differs from the closed form.
    pub difference: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Charge,
    Discharge,
}

impl CycleSimulation {
    /// Fails if the simulation disagrees with `cycle`.
    pub fn run(cycle: &Cycle, waterway: &Waterway, fluid: &Fluid) -> Result<Self> {
        let charge = stroke(Direction::Charge, cycle, waterway, fluid)?;
        let discharge = stroke(Direction::Discharge, cycle, waterway, fluid)?;
        let ratios = [
            charge.energy / cycle.input(),
            charge.volume / cycle.volume,
            charge.seconds / cycle.fill_time(),
            discharge.energy / cycle.output(),
            discharge.volume / cycle.volume,
            discharge.seconds / cycle.drain_time(),
        ];
        let difference = ratios.map(|ratio| (ratio - 1.0).abs()).into_iter().max_by(f64::total_cmp).unwrap_or(0.0);
        // The simulation stops on a whole second, when the power may be up to twice its mean.
        let of_clock = 2.0 / cycle.fill_time().min(cycle.drain_time());
        let of_level = if cycle.level_range > 0.0 { LEVEL_RESOLUTION / cycle.level_range } else { 0.0 };
        if difference <= TOLERANCE + of_clock + of_level {
            return Ok(Self { charge, discharge, difference });
        }
        let message = format!(
            "run as a network, the design differs by {} % from what the search found, so it is not reported",
            rounded(100.0 * difference)
        );
        Err(Error::infeasible(message, ["store"]))
    }

    pub fn efficiency(&self) -> f64 {
        self.discharge.energy / self.charge.energy
    }
}

/// A store whose level moves is a tank, and its own level stops the machine. One of steady head runs for its time.
fn stroke(direction: Direction, cycle: &Cycle, waterway: &Waterway, fluid: &Fluid) -> Result<SimulatedStroke> {
    let is_charge = direction == Direction::Charge;
    let seconds = if is_charge { cycle.fill_time() } else { cycle.drain_time() };
    let mut network = Network::new();
    network.fluid = *fluid;
    let step = (seconds / STEPS).ceil() as u64;
    (network.times.hydraulic_step, network.times.pattern_step, network.times.report_step) = (step, step, step);

    let store = network.add_node(store_node(direction, cycle))?;
    let foot = network.add_node(Node::junction("foot", 0.0, 0.0))?;
    for number in 1..=waterway.count {
        network.add_link(&format!("penstock {number}"), foot, store, waterway.pipe.clone())?;
    }
    let machine = if is_charge {
        let lower = network.add_node(Node::reservoir("lower water", 0.0))?;
        network.add_link("pump", lower, foot, FlowController::new(cycle.pump.flow))?
    } else {
        let tailrace = network.add_node(Node::junction("tailrace", 0.0, cycle.turbine.flow))?;
        network.add_link("turbine", foot, tailrace, Turbine::holding(0.0, cycle.turbine.efficiency))?
    };
    if cycle.level_range > 0.0 {
        let trigger = if is_charge { Trigger::Above(store, cycle.level_range) } else { Trigger::Below(store, 0.0) };
        network.controls.push(Control::new(machine, Action::Status(Status::Closed), trigger));
        network.set_duration((1.25 * seconds) as u64);
    } else {
        network.set_duration(seconds.round() as u64);
    }

    let pump_efficiency = is_charge.then_some(cycle.pump.efficiency);
    let mut meter = MachineMeter { store, machine, pump_efficiency, stroke: SimulatedStroke::default() };
    Model::new(network)?.run(&mut meter)?;
    Ok(meter.stroke)
}

fn store_node(direction: Direction, cycle: &Cycle) -> Node {
    if cycle.level_range == 0.0 {
        return Node::reservoir("store", cycle.head);
    }
    let diameter = (cycle.volume / cycle.level_range / std::f64::consts::FRAC_PI_4).sqrt();
    let level = if direction == Direction::Charge { 0.0 } else { cycle.level_range };
    Node::tank("store", cycle.head - cycle.level_range / 2.0, Tank::cylinder(diameter, level, cycle.level_range))
}

/// Adds up what passes through the machine.
struct MachineMeter {
    store: NodeId,
    machine: LinkId,
    /// A flow controller stands for the pump, and has no efficiency of its own.
    pump_efficiency: Option<f64>,
    stroke: SimulatedStroke,
}

impl Observer for MachineMeter {
    fn interval(&mut self, state: State<'_>, seconds: u64) {
        let (flow, seconds) = (state.flow(self.machine), seconds as f64);
        let (Some(drop), Some(head)) = (state.head_drop(self.machine), state.head(self.store)) else { return };
        if flow <= 0.0 {
            return;
        }
        let power = match self.pump_efficiency {
            Some(efficiency) => -state.water().specific_weight() * flow * drop / efficiency,
            None => state.power(self.machine),
        };
        let stroke = &mut self.stroke;
        stroke.samples.push(PowerSample { time: stroke.seconds + seconds / 2.0, head, power });
        stroke.energy += power * seconds;
        stroke.volume += flow * seconds;
        stroke.seconds += seconds;
    }
}
