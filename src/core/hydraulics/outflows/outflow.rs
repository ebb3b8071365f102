//! One outflow and its linearisation, plainly. This serves the rare cases, and is the oracle of the [kernel](super::kernel).

use crate::hydraulics::Tolerance;
use crate::physics::{OutflowKind, OutflowLaw};

/// An outflow this far from its law counts as on it, however steep the law is there.
const NEGLIGIBLE_FLOW: f64 = 1e-10;
/// Pressures of less than this, in metres, are rounding error.
pub(super) const AT_REST: f64 = 1e-9;

#[derive(Debug, Clone, Copy)]
pub(in crate::hydraulics) struct Outflow {
    pub core_node: u32,
    pub(super) elevation: f64,
    /// The head at which it reaches its maximum flow.
    pub(super) full_head: f64,
    pub law: OutflowLaw,
    pub flow: f64,
    /// The flow that it would have at the present head, to first order.
    pub predicted: f64,
    /// The derivative of that flow with respect to the head, in m²/s.
    pub conductance: f64,
}

impl Outflow {
    /// Takes it out of the iteration at this flow.
    pub fn fix(&mut self, flow: f64) {
        (self.flow, self.predicted, self.conductance) = (flow, flow, 0.0);
    }

    /// The first guess, before any head is known: its flow at a nominal pressure.
    pub fn start(&mut self) {
        const NOMINAL_PRESSURE: f64 = 30.0;
        self.fix(if self.law.kind == OutflowKind::Demand {
            self.law.max_flow
        } else {
            self.law.flow_at(NOMINAL_PRESSURE)
        });
    }

    /// Linearises its law at `head`, and returns whether its flow already obeys that law.
    pub fn linearise(&mut self, head: f64, tolerance: Tolerance) -> bool {
        let (law, excess) = (&self.law, head - self.elevation - self.law.onset);
        if (self.flow == law.max_flow && (head >= self.full_head || law.max_flow == 0.0))
            || (self.flow == law.min_flow && excess <= 0.0)
        {
            self.fix(self.flow);
            return true;
        }
        if law.exponent > 1.0 && law.max_flow == f64::INFINITY {
            // Flow is the convex function here, so Newton's method is safest on the head.
            self.fix(self.lawful_flow(head));
            self.conductance =
                if excess == 0.0 { self.conductance_at_rest() } else { self.law.exponent * self.flow / excess };
            return true;
        }
        let is_near = |outflow: &Self| (outflow.lawful_flow(head) - outflow.flow).abs() <= NEGLIGIBLE_FLOW;
        let needed = law.pressure_for(self.flow) - law.onset;
        if needed.abs() < AT_REST {
            // The tangent at zero flow is vertical; the chord to the lawful flow is not.
            self.predicted = self.lawful_flow(head);
            self.conductance = if excess == 0.0 { self.conductance_at_rest() } else { self.predicted / excess };
            return excess.abs() < AT_REST || is_near(self);
        }
        self.conductance = law.exponent * self.flow / needed;
        self.predicted = self.flow + self.conductance * (excess - needed);
        ((excess - needed).abs() <= tolerance.head && (self.predicted - self.flow).abs() <= tolerance.flow)
            || is_near(self)
    }

    /// The conductance at zero pressure. An emitter that allows backflow may be all that sets the heads
    /// around it, so it takes the slope of a short chord.
    fn conductance_at_rest(&self) -> f64 {
        const CHORD: f64 = 1e-3;
        if self.law.allows_backflow() { self.law.flow_at(CHORD) / CHORD } else { 0.0 }
    }

    pub fn lawful_flow(&self, head: f64) -> f64 {
        self.law.flow_at(head - self.elevation)
    }

    /// Linearises its law about the head `target`, for a step from `head`.
    pub fn linearise_about(&mut self, head: f64, target: f64) {
        /// A chord of this half-width, in metres, has a slope even where the law meets a bound.
        const REACH: f64 = 1e-3;
        self.flow = self.lawful_flow(target);
        self.conductance = (self.lawful_flow(target + REACH) - self.lawful_flow(target - REACH)) / (2.0 * REACH);
        self.predicted = self.flow + self.conductance * (head - target);
    }
}
