//! What happens at a node: its inflows mix, a tank or a source acts on the mixture, and the outflows carry it away.

use super::kinetics::LITRES_IN_A_CUBIC_METRE;
use super::plug::Passage;
use super::segment::{Segment, Stream};
use super::transport::{HOUR, Role, STILL, Transport};
use crate::network::{Analysis, SourceKind};

/// A junction whose links take out more than they bring in by this much, in m³/s, has an inflow from outside.
/// Anything less is left over from the solver, or from flows that are taken as still.
const LEAST_INFLOW: f64 = 20.0 * STILL;
/// A source of mass does not dose a flow below this, in m³/s. It is EPANET's 0.005 gallons a minute.
const LEAST_DOSED_FLOW: f64 = 3.15e-7;
/// The quality of traced water, in per cent.
pub(super) const TRACED: f64 = 100.0;

/// A part of a hydraulic step, in seconds from that step's start.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    pub start: f64,
    pub seconds: f64,
}

/// The streams that a visit works on, kept to save allocating them.
#[derive(Debug, Clone, Default)]
pub(super) struct Streams {
    /// The mixture at the node.
    mixed: Stream,
    pub spares: [Stream; 2],
}

impl Streams {
    /// Mixes the first spare stream, of `flow` m³/s, into a mixture of `total` m³/s, and returns the new total.
    #[inline]
    fn admit(&mut self, flow: f64, total: f64) -> f64 {
        let [added, scratch] = &mut self.spares;
        match total {
            0.0 => std::mem::swap(&mut self.mixed, added),
            _ => self.mixed.blend(added, flow / (total + flow), scratch),
        }
        total + flow
    }
}

impl Transport {
    /// Carries the water through one node for a window.
    pub(super) fn visit(&mut self, node: usize, window: Window) {
        let (mut inflow, mut outflow) = (0.0, 0.0);
        for port in self.ports.of(node) {
            let link = &mut self.links[port.link as usize];
            let flow = port.inflow(link);
            if flow > 0.0 {
                link.water.take(flow, window.seconds, self.nodes[node].value, &mut self.streams.spares[0]);
                inflow = self.streams.admit(flow, inflow);
            } else {
                outflow -= flow;
            }
        }
        match self.nodes[node].role {
            Role::Junction if inflow == 0.0 && outflow <= LEAST_INFLOW => {
                self.still_nodes.push(node as u32);
                self.streams.mixed.set(Segment::level(window.seconds, self.nodes[node].value));
            }
            Role::Junction => self.mix_at_junction(node, window, inflow, outflow),
            Role::Reservoir { quality } => self.supply_from_reservoir(node, quality, window, inflow, outflow),
            Role::Tank(tank) => self.pass_through_tank(node, tank as usize, window, inflow, outflow),
        }
        if outflow > 0.0 {
            self.release(node, window);
        }
    }

    fn mix_at_junction(&mut self, node: usize, window: Window, mut inflow: f64, outflow: f64) {
        let source = self.source_at(node);
        if outflow - inflow > LEAST_INFLOW {
            let quality = source.filter(|&(kind, _)| kind == SourceKind::Concentration).map_or(0.0, |source| source.1);
            let entering = self.fresh(quality, window);
            self.streams.spares[0].set(entering);
            self.balance.supplied += self.mass(&self.streams.spares[0], outflow - inflow, window);
            inflow = self.streams.admit(outflow - inflow, inflow);
        }
        if let Some(booster) = source.filter(|&(kind, _)| kind != SourceKind::Concentration) {
            self.balance.supplied += self.dose(booster, inflow);
        }
        if inflow > outflow {
            self.balance.withdrawn += self.mass(&self.streams.mixed, inflow - outflow, window);
        }
        self.note_value(node);
    }

    fn supply_from_reservoir(&mut self, node: usize, quality: f64, window: Window, inflow: f64, outflow: f64) {
        if inflow > 0.0 {
            self.balance.withdrawn += self.mass(&self.streams.mixed, inflow, window);
        }
        let source = self.source_at(node);
        let is_replaced = source.is_some_and(|(kind, _)| kind != SourceKind::Setpoint);
        let supplied = self.fresh(if is_replaced { 0.0 } else { quality }, window);
        self.streams.mixed.set(supplied);
        if let Some(source) = source {
            self.dose(source, outflow);
        }
        self.balance.supplied += self.mass(&self.streams.mixed, outflow, window);
        self.note_value(node);
    }

    fn pass_through_tank(&mut self, node: usize, tank: usize, window: Window, inflow: f64, outflow: f64) {
        // Water that the hydraulics add in rounding a level has the tank's own quality.
        let overflow = self.tanks[tank].overflow;
        let top_up = (-overflow).max(0.0);
        if top_up > 0.0 || inflow == 0.0 {
            self.streams.spares[0].set(Segment::level(window.seconds, self.nodes[node].value));
            self.balance.supplied += self.mass(&self.streams.spares[0], top_up, window);
            self.streams.admit(top_up, inflow);
        }
        let (water, Streams { mixed, spares }) = (&mut self.tanks[tank].water, &mut self.streams);
        self.balance.formed += water.pass(mixed, window.start, self.tolerance, spares);
        let leaving = mixed.last().filter(|_| outflow > 0.0 || overflow > 0.0);
        self.nodes[node].value = leaving.or(water.at_outlet()).unwrap_or(self.nodes[node].value);
        self.balance.withdrawn += self.mass(&self.streams.mixed, overflow.max(0.0), window);
        if let Some(source) = self.source_at(node) {
            self.balance.supplied += self.dose(source, outflow);
        }
    }

    /// The kind and the present strength of a node's source. The traced node is a setpoint.
    #[inline]
    fn source_at(&self, node: usize) -> Option<(SourceKind, f64)> {
        let source = &self.sources[self.nodes[node].source? as usize];
        Some((source.kind, source.strength_now))
    }

    /// Water that enters the network with this quality throughout a window.
    fn fresh(&self, quality: f64, window: Window) -> Segment {
        let [first, last] = [0.0, window.seconds].map(|after| quality - self.offset_after(window.start + after));
        Segment { span: window.seconds, first, last }
    }

    /// What is added to a stored value to give the quality, at some seconds into the step.
    #[inline]
    pub(super) fn offset_after(&self, seconds: f64) -> f64 {
        if self.analysis == Analysis::Age { (self.time as f64 + seconds) * HOUR.recip() } else { 0.0 }
    }

    #[inline]
    fn mass(&self, stream: &Stream, flow: f64, window: Window) -> f64 {
        flow * (stream.integral() + window.seconds * self.offset_after(window.start + 0.5 * window.seconds))
    }

    /// Lets a source act on the mixture, which is `flow` m³/s. Returns the mass that it adds.
    fn dose(&mut self, (kind, strength): (SourceKind, f64), flow: f64) -> f64 {
        let Streams { mixed, spares } = &mut self.streams;
        let before = mixed.integral();
        match kind {
            SourceKind::Concentration | SourceKind::FlowPaced => mixed.add(strength),
            SourceKind::Mass if flow > LEAST_DOSED_FLOW => mixed.add(strength / (flow * LITRES_IN_A_CUBIC_METRE)),
            SourceKind::Mass => {}
            SourceKind::Setpoint => mixed.raise_to(strength, &mut spares[0]),
        }
        flow * (mixed.integral() - before)
    }

    #[inline]
    fn note_value(&mut self, node: usize) {
        self.nodes[node].value = self.streams.mixed.last().unwrap_or(self.nodes[node].value);
    }

    /// Sends the mixture into each link that leaves the node.
    #[inline]
    fn release(&mut self, node: usize, window: Window) {
        let Streams { mixed, spares: [scratch, _] } = &mut self.streams;
        mixed.simplify(self.tolerance);
        for port in self.ports.of(node) {
            let link = &mut self.links[port.link as usize];
            let flow = -port.inflow(link);
            if flow <= 0.0 {
                continue;
            }
            match &link.kinetics {
                Some(kinetics) => {
                    let (volume, seconds) = (link.volume, self.seconds);
                    let passage = Passage { volume, inflow: flow, outflow: flow, seconds, kinetics: &kinetics.now };
                    self.balance.formed +=
                        link.water.put_reacting(mixed, window.start, &passage, self.tolerance, scratch);
                }
                None => link.water.put(mixed, flow, self.tolerance),
            }
        }
    }

    /// Gives each junction that no water has reached the mean quality at the ends of its pipes, where that changes
    /// with time.
    pub(super) fn settle_still_nodes(&mut self) {
        for node in self.still_nodes.drain(..).filter(|_| self.changes_at_rest).map(|node| node as usize) {
            let ends =
                self.ports.of(node).iter().filter_map(|port| self.links[port.link as usize].water.at_end(port.end()));
            let (sum, count) = ends.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            let value = &mut self.nodes[node].value;
            *value = if count > 0.0 { sum / count } else { self.bulk_kinetics.react(*value, self.seconds) };
        }
    }
}
