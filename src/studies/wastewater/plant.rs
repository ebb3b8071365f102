//! The tank on one floor with its stack and turbine, and how its water moves under a steady inflow.

use super::inputs::{Tank, WastewaterInputs};
use crate::storage::outfall::{self, Feed, Outfall, OutfallSimulation, Outflow, Stroke};
use leat_core::Result;
use leat_core::network::{Conduit, Friction, Orifice};
use leat_core::physics::{Law, Water, search};
use leat_core::wording::{Quantity, Text, rounded, text};

/// The level moves by at most this share of the tank in one step.
const SLICE: f64 = 0.125;

#[derive(Debug, Clone)]
pub(crate) struct WastewaterPlant {
    pub outfall: Outfall,
    pub capacity: f64,
    /// From an empty tank and from a full one.
    pub flows: [f64; 2],
    /// The watts for each (m³/s)³, since the head at a nozzle goes with the square of its flow.
    power_per_flow_cubed: f64,
    /// A step may last this long without overshooting the level at which outflow meets inflow.
    longest_step: f64,
}

/// The valve opens when the tank holds `open`, and shuts when it is down to `shut`.
#[derive(Debug, Clone, Copy)]
pub(super) struct ValveSetpoints {
    pub open: f64,
    pub shut: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct TankState {
    pub volume: f64,
    pub is_open: bool,
}

/// A time of steady flows.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct SteadyFlow {
    pub seconds: f64,
    pub outflow: f64,
    pub overflow: f64,
    pub power: f64,
}

/// The stack under a full tank on one floor.
struct StackHydraulics<'a> {
    inputs: &'a WastewaterInputs,
    water: Water,
    pipe: Conduit,
    head: f64,
}

impl<'a> StackHydraulics<'a> {
    fn new(inputs: &'a WastewaterInputs, floor: u32) -> Self {
        let (stack, fall) = (inputs.stack, inputs.building.height_of(floor - 1));
        let pipe = Conduit::new(fall, stack.diameter, Friction::Roughness(stack.roughness));
        let pipe = pipe.with_minor_loss(stack.minor_loss);
        Self { inputs, water: Water::new(&inputs.fluid), pipe, head: fall + inputs.tank.depth }
    }

    fn net_head(&self, flow: f64) -> f64 {
        self.head - self.pipe.resistance(&self.water).loss(flow, &self.water).head
    }

    fn power(&self, flow: f64) -> f64 {
        self.inputs.turbine.efficiency * self.water.specific_weight() * flow * self.net_head(flow)
    }

    fn jet_velocity(&self, flow: f64) -> f64 {
        (2.0 * self.water.gravity * self.net_head(flow).max(0.0)).sqrt()
    }

    /// The flow with no nozzle at all.
    fn greatest_flow(&self) -> f64 {
        let beyond = 2.0 * self.pipe.area() * self.jet_velocity(0.0);
        search::root([0.0, beyond], |flow| flow - self.pipe.area() * self.jet_velocity(flow)).unwrap_or(0.0)
    }

    fn plant(&self, flow: f64) -> WastewaterPlant {
        let Tank { volume, depth, .. } = self.inputs.tank;
        let nozzle = Orifice::new(flow / self.jet_velocity(flow), 1.0);
        let outfall = Outfall { floor: self.pipe.length, depth, pipe: self.pipe.clone(), nozzle };
        let least_flow = outfall.outflow(0.0, &self.water).flow;
        WastewaterPlant {
            outfall,
            capacity: volume,
            flows: [least_flow, flow],
            power_per_flow_cubed: self.power(flow) / flow.powi(3),
            longest_step: 0.1 * volume / (flow - least_flow).abs(),
        }
    }
}

impl WastewaterPlant {
    /// Sizes the nozzle for the turbine's power under a full tank, or says why none gives it.
    pub(super) fn new(inputs: &WastewaterInputs, floor: u32) -> Result<Self, Text> {
        let (fall, wanted) = (StackHydraulics::new(inputs, floor), inputs.turbine.power);
        let strongest = search::peak([0.0, fall.greatest_flow()], |flow| fall.power(flow));
        let Some(flow) = search::root([0.0, strongest], |flow| fall.power(flow) - wanted) else {
            let friction = fall.head - fall.net_head(strongest);
            return Err(text!(
                "a stack of {} gives at most {} W of the turbine's {} W, when friction takes {} of the {}. \
                 It needs a wider stack or a smaller turbine",
                Quantity::Diameter.of(inputs.stack.diameter),
                rounded(fall.power(strongest)),
                rounded(wanted),
                Quantity::Length.of(friction),
                Quantity::Length.of(fall.head)
            ));
        };
        inputs.tank.opens_above.into_iter().try_for_each(|volume| outfall::check_duration(volume / flow)).map_err(
            |reason| text!("a release {}. Change the tank's volume, its levels or the turbine's power", reason),
        )?;
        Ok(fall.plant(flow))
    }

    /// Sizes the nozzle for a flow under a full tank, if the stack can carry it.
    pub(super) fn with_flow(inputs: &WastewaterInputs, floor: u32, flow: f64) -> Option<Self> {
        let fall = StackHydraulics::new(inputs, floor);
        (flow <= fall.greatest_flow()).then(|| fall.plant(flow))
    }

    /// Under a full tank.
    pub fn power(&self) -> f64 {
        self.power_per_flow_cubed * self.flows[1].powi(3)
    }

    /// The square of the flow is in step with the level, but for the friction factor's slight change.
    fn outflow(&self, volume: f64) -> f64 {
        let [least, most] = self.flows;
        (least * least + (most * most - least * least) * volume / self.capacity).sqrt()
    }

    /// Runs until the valve moves, and for `seconds` at most.
    pub(super) fn advance(
        &self,
        tank: &mut TankState,
        inflow: f64,
        setpoints: ValveSetpoints,
        seconds: f64,
    ) -> SteadyFlow {
        tank.is_open = tank.volume >= setpoints.open || (tank.is_open && tank.volume > setpoints.shut);
        if !tank.is_open {
            return SteadyFlow { seconds: tank.fill(inflow, setpoints.open, seconds), ..SteadyFlow::default() };
        }
        let steady = |seconds, outflow: f64, overflow| SteadyFlow {
            seconds,
            outflow,
            overflow,
            power: self.power_per_flow_cubed * outflow * outflow * outflow,
        };
        if tank.volume >= self.capacity && inflow >= self.flows[1] {
            return steady(seconds, self.flows[1], inflow - self.flows[1]);
        }
        // The midpoint rule.
        let (seconds, slice) = (seconds.min(self.longest_step), SLICE * self.capacity);
        let (lowest, highest) = (setpoints.shut.max(tank.volume - slice), self.capacity.min(tank.volume + slice));
        let end = (tank.volume + (inflow - self.outflow(tank.volume)) * seconds).clamp(lowest, highest);
        let outflow = self.outflow(tank.volume.midpoint(end));
        let limit = if inflow < outflow { lowest } else { highest };
        steady(tank.fill(inflow - outflow, limit, seconds), outflow, 0.0)
    }

    /// Runs a charge and a discharge both here and on the solver, near the mean inflow.
    pub(super) fn simulate(&self, inputs: &WastewaterInputs, mean_inflow: f64) -> Result<OutfallSimulation> {
        // The tank must both fill and empty.
        let inflow = mean_inflow.clamp(0.05 * self.flows[0], 0.6 * self.flows[0]);
        let setpoints = ValveSetpoints { open: inputs.tank.opens_above[0], shut: 0.0 };
        let (mut tank, mut discharge) = (TankState::default(), Stroke::default());
        let seconds = self.advance(&mut tank, inflow, setpoints, f64::INFINITY).seconds;
        let charge = Stroke { seconds, volume: tank.volume, energy: 0.0 };
        while tank.volume > 0.0 {
            let SteadyFlow { seconds, outflow, power, .. } = self.advance(&mut tank, inflow, setpoints, f64::INFINITY);
            discharge.seconds += seconds;
            discharge.volume += outflow * seconds;
            discharge.energy += power * seconds;
        }
        let per_flow_and_head = inputs.turbine.efficiency * Water::new(&inputs.fluid).specific_weight();
        let power = |Outflow { flow, head }| per_flow_and_head * flow * head;
        let used = Outfall { depth: self.outfall.depth * setpoints.open / self.capacity, ..self.outfall.clone() };
        used.simulate(setpoints.open, Feed::Drains { flow: inflow }, &power, [charge, discharge], &inputs.fluid)
    }
}

impl TankState {
    /// Takes a net flow until it holds `limit`, and for `seconds` at most. Gives the time that passed.
    fn fill(&mut self, flow: f64, limit: f64, seconds: f64) -> f64 {
        let to_limit = ((limit - self.volume) / flow).abs();
        self.volume = if to_limit <= seconds { limit } else { self.volume + flow * seconds };
        to_limit.min(seconds)
    }
}
