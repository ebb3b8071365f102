//! The four models of mixing in a storage tank.

use super::kinetics::Kinetics;
use super::plug::{Passage, Plug};
use super::segment::{Segment, Stream, Tolerance};
use crate::network::{Mixing, Tank};

/// A mixed compartment is advanced in steps that replace or react no more than this share of its contents.
const MOST_CHANGE: f64 = 0.04;
/// But no such step is shorter than this, in seconds.
const SHORTEST_STEP: f64 = 1.0;

/// The water in one tank.
#[derive(Debug, Clone)]
pub(super) struct TankWater {
    contents: Contents,
    kinetics: Kinetics,
    step: TankStep,
}

#[derive(Debug, Clone)]
enum Contents {
    /// A completely mixed tank has an inlet compartment of unlimited capacity.
    Mixed(Compartments),
    Queue(Plug),
    /// Its top is the plug's start.
    Stack(Plug),
}

/// The present hydraulic step. Flows are in m³/s.
#[derive(Debug, Clone, Copy, Default)]
struct TankStep {
    /// The volume at the start, in m³.
    volume: f64,
    inflow: f64,
    outflow: f64,
    seconds: f64,
}

impl TankStep {
    /// A stack exchanges only its net flow. The rest passes over the top.
    fn passage<'a>(&self, is_stack: bool, kinetics: &'a Kinetics) -> Passage<'a> {
        let bypass = if is_stack { self.inflow.min(self.outflow) } else { 0.0 };
        let (inflow, outflow) = (self.inflow - bypass, self.outflow - bypass);
        Passage { volume: self.volume, inflow, outflow, seconds: self.seconds, kinetics }
    }
}

impl TankWater {
    pub fn new(tank: &Tank, value: f64, kinetics: Kinetics) -> Self {
        let volume = tank.contents_at(tank.level).max(0.0);
        let mixed = |capacity: f64| {
            let [inlet, main] =
                [volume.min(capacity), (volume - capacity).max(0.0)].map(|volume| Cell { volume, value });
            Contents::Mixed(Compartments { capacity, inlet, main })
        };
        let contents = match tank.mixing {
            Mixing::Complete => mixed(f64::INFINITY),
            Mixing::TwoCompartments { inlet_share } => mixed(inlet_share * tank.contents_at(tank.max_level).max(0.0)),
            Mixing::FirstInFirstOut => Contents::Queue(Plug::filled(volume, value)),
            Mixing::LastInFirstOut => Contents::Stack(Plug::filled(volume, value)),
        };
        Self { contents, kinetics, step: TankStep { volume, ..TankStep::default() } }
    }

    /// Its volume at the end of the present step.
    pub fn volume(&self) -> f64 {
        (self.step.volume + (self.step.inflow - self.step.outflow) * self.step.seconds).max(0.0)
    }

    /// The integral of the quality over its volume.
    pub fn integral(&self) -> f64 {
        match &self.contents {
            Contents::Mixed(Compartments { inlet, main, .. }) => inlet.volume * inlet.value + main.volume * main.value,
            Contents::Queue(plug) | Contents::Stack(plug) => plug.integral(),
        }
    }

    /// The quality of the water at its outlet, unless it is empty.
    pub fn at_outlet(&self) -> Option<f64> {
        match &self.contents {
            Contents::Mixed(compartments) => Some(compartments.inlet.value),
            Contents::Queue(plug) => plug.at_end(1),
            Contents::Stack(plug) => plug.at_end(0),
        }
    }

    /// Starts a hydraulic step with this inflow and outflow. Returns the mass that forms.
    pub fn begin(
        &mut self,
        [inflow, outflow]: [f64; 2],
        seconds: f64,
        tolerance: Tolerance,
        spare: &mut Stream,
    ) -> f64 {
        self.step = TankStep { volume: self.volume(), inflow, outflow, seconds };
        let (plug, is_stack) = match &mut self.contents {
            Contents::Mixed(_) => return 0.0,
            Contents::Queue(plug) => (plug, false),
            Contents::Stack(plug) => (plug, true),
        };
        plug.orient(is_stack && outflow > inflow);
        if self.kinetics.is_inert() {
            return 0.0;
        }
        plug.react(&self.step.passage(is_stack, &self.kinetics), tolerance, spare)
    }

    /// Turns the stream that enters from `start` seconds into the step into the stream that leaves. If none leaves,
    /// the result means nothing. Returns the mass that forms.
    pub fn pass(&mut self, stream: &mut Stream, start: f64, tolerance: Tolerance, spares: &mut [Stream; 2]) -> f64 {
        let [outlet, scratch] = spares;
        let (plug, is_stack) = match &mut self.contents {
            Contents::Mixed(compartments) => {
                outlet.0.clear();
                let formed = (stream.0.iter())
                    .map(|&segment| compartments.pass(segment, &self.step, &self.kinetics, tolerance, outlet))
                    .sum();
                std::mem::swap(stream, outlet);
                return formed;
            }
            Contents::Queue(plug) => (plug, false),
            Contents::Stack(plug) => (plug, true),
        };
        let (passage, mut formed) = (self.step.passage(is_stack, &self.kinetics), 0.0);
        if passage.inflow > 0.0 && self.kinetics.is_inert() {
            plug.put(stream, passage.inflow, tolerance);
        } else if passage.inflow > 0.0 {
            formed = plug.put_reacting(stream, start, &passage, tolerance, scratch);
        }
        if passage.outflow > 0.0 {
            let seconds = stream.0.iter().map(|segment| segment.span).sum();
            plug.take(passage.outflow, seconds, stream.last().unwrap_or_default(), outlet);
            stream.blend(outlet, passage.outflow / self.step.outflow, scratch);
        }
        formed
    }
}

/// Two mixed compartments. The main one holds water only while the one at the inlet is full.
#[derive(Debug, Clone)]
struct Compartments {
    /// Of the inlet compartment, in m³.
    capacity: f64,
    inlet: Cell,
    main: Cell,
}

impl Compartments {
    /// Takes in one segment of a stream, and adds what leaves meanwhile to `outlet`. Returns the mass that forms.
    fn pass(
        &mut self,
        mut entering: Segment,
        step: &TankStep,
        kinetics: &Kinetics,
        tolerance: Tolerance,
        outlet: &mut Stream,
    ) -> f64 {
        let (net, mut formed) = (step.inflow - step.outflow, 0.0);
        let negligible = 1e-9 * (1.0 + self.inlet.volume + self.main.volume);
        while entering.span > 0.0 {
            let room = self.capacity - self.inlet.volume;
            // The flow into the main compartment, and the seconds until that flow starts or stops.
            let (transfer, until_change) = match () {
                _ if net > 0.0 && room > negligible => (0.0, room / net),
                _ if net > 0.0 => (net, f64::INFINITY),
                _ if net < 0.0 && self.main.volume > negligible => (net, self.main.volume / -net),
                _ => (0.0, f64::INFINITY),
            };
            let accurate = self.inlet.longest_step(step.inflow.max(step.outflow), kinetics, tolerance);
            let part = entering.split_off(entering.span.min(accurate).min(until_change));
            let seconds = part.span;
            let [inflow, outflow] = [step.inflow, step.outflow].map(|flow| flow * seconds);
            let (moved, brought) = (transfer.abs() * seconds, step.inflow * part.integral());
            let mut mix = |cell: &mut Cell, volumes, mass| cell.mix(volumes, mass, seconds, kinetics, &mut formed);
            let leaving = if transfer < 0.0 {
                let returned = mix(&mut self.main, [0.0, moved], 0.0);
                mix(&mut self.inlet, [inflow + moved, outflow], brought + moved * returned.mean())
            } else {
                let leaving = mix(&mut self.inlet, [inflow, outflow + moved], brought);
                mix(&mut self.main, [moved, 0.0], moved * leaving.mean());
                leaving
            };
            outlet.0.push(leaving);
        }
        formed
    }
}

/// A completely mixed volume, which follows d(V·C)/dt = Q_in·C_in − Q_out·C + V·r(C).
#[derive(Debug, Clone, Copy)]
struct Cell {
    volume: f64,
    value: f64,
}

impl Cell {
    fn longest_step(&self, flow: f64, kinetics: &Kinetics, tolerance: Tolerance) -> f64 {
        let replacing = if flow > 0.0 { self.volume / flow } else { f64::INFINITY };
        let rate = if kinetics.is_inert() || self.value <= 0.0 { 0.0 } else { kinetics.rate(self.value).abs() };
        let reacting = if rate > 0.0 { (self.value + tolerance.absolute) / rate } else { f64::INFINITY };
        (MOST_CHANGE * replacing.min(reacting)).max(SHORTEST_STEP)
    }

    /// Takes in one volume with this mass and lets another out, by the trapezoidal rule. Returns the quality of what
    /// leaves, and adds the mass that forms to `formed`.
    fn mix(&mut self, volumes: [f64; 2], mass: f64, seconds: f64, kinetics: &Kinetics, formed: &mut f64) -> Segment {
        let [inflow, outflow] = volumes;
        let (before, volume) = (*self, (self.volume + inflow - outflow).max(0.0));
        // The trapezoidal rule would oscillate in a cell that is flushed within the step, so that takes implicit Euler.
        let is_flushed = outflow > before.volume;
        let at_old_value = if is_flushed { 0.0 } else { 0.5 * outflow };
        let holding = volume + outflow - at_old_value;
        if holding > 0.0 {
            self.value = ((before.volume - at_old_value) * before.value + mass) / holding;
            if !kinetics.is_inert() {
                let halfway = 0.5 * (before.value + self.value);
                let change = (kinetics.react(halfway, seconds) - halfway) * 0.5 * (before.volume + volume) / holding;
                let change = change.max(-self.value);
                self.value += change;
                *formed += change * holding;
            }
        }
        self.volume = volume;
        Segment { span: seconds, first: if is_flushed { self.value } else { before.value }, last: self.value }
    }
}
