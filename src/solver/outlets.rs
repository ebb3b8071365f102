//! Pressure-dependent outflows as unknowns of the Newton iteration.

use super::pockets::{BALANCE, Supply};
use super::{Sensitivity, Solver, Tolerance};
use crate::network::Network;
use crate::physics::{OutflowKind, OutflowLaw, Water};

/// An outflow this far from its law counts as on it, however steep the law is there.
const NEGLIGIBLE_FLOW: f64 = 1e-10;
/// Pressures of less than this, in metres, are rounding error.
const AT_REST: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) struct Tap {
    pub node: u32,
    pub slot: u32,
    elevation: f64,
    /// For a demand, its law's coefficient for 1 m³/s.
    unit_coefficient: f64,
    /// The head from which it gives its most.
    full_head: f64,
    pub law: OutflowLaw,
    pub flow: f64,
    /// The flow that it would have at the present head, to first order.
    pub predicted: f64,
    /// How much that grows with the head.
    pub weight: f64,
    /// The last change in its flow.
    pub step: f64,
}

/// Every outlet of a network, in the order of its nodes, with slots still to be filled in.
pub(super) fn taps(network: &Network, sensitivity: &Sensitivity, water: &Water) -> Vec<Tap> {
    let laws = OutflowLaw::of_network(network, water, |node| sensitivity.contains(node));
    laws.into_iter().map(|(node, law)| Tap::new(node.index() as u32, network[node].elevation, law)).collect()
}

impl Tap {
    fn new(node: u32, elevation: f64, law: OutflowLaw) -> Self {
        let (unit_coefficient, full_head) = (law.coefficient, elevation + law.pressure_for(law.max_flow));
        Self {
            node,
            slot: 0,
            elevation,
            unit_coefficient,
            full_head,
            law,
            flow: 0.0,
            predicted: 0.0,
            weight: 0.0,
            step: 0.0,
        }
    }

    pub fn is_demand(&self) -> bool {
        self.law.kind == OutflowKind::Demand
    }

    /// Changes a demand, keeping the share of it that is met.
    pub fn set_demand(&mut self, demand: f64) {
        let share = if self.law.max_flow > 0.0 { self.flow / self.law.max_flow } else { 1.0 };
        (self.law.max_flow, self.law.coefficient) = (demand.max(0.0), demand.max(0.0) * self.unit_coefficient);
        self.flow = share * self.law.max_flow;
    }

    /// Takes it out of the iteration at this flow.
    pub fn fix(&mut self, flow: f64) {
        (self.flow, self.predicted, self.weight) = (flow, flow, 0.0);
    }

    /// The first guess, before any head is known: a tap at a usual pressure.
    pub fn start(&mut self) {
        const USUAL_PRESSURE: f64 = 30.0;
        self.fix(if self.is_demand() { self.law.max_flow } else { self.law.flow_at(USUAL_PRESSURE) });
    }

    /// Linearises its law at `head`, and returns whether its flow already obeys that law.
    /// Without a `tolerance` that is not asked, and the answer is no.
    #[inline]
    pub fn linearise(&mut self, head: f64, tolerance: Option<Tolerance>) -> bool {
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
            self.weight = if excess == 0.0 { self.weight_at_rest() } else { self.law.exponent * self.flow / excess };
            return true;
        }
        let is_near = |tap: &Self| (tap.lawful_flow(head) - tap.flow).abs() <= NEGLIGIBLE_FLOW;
        let needed = law.pressure_for(self.flow) - law.onset;
        if needed.abs() < AT_REST {
            // The tangent at zero flow is vertical; the chord to the lawful flow is not.
            self.predicted = self.lawful_flow(head);
            self.weight = if excess == 0.0 { self.weight_at_rest() } else { self.predicted / excess };
            return excess.abs() < AT_REST || is_near(self);
        }
        self.weight = law.exponent * self.flow / needed;
        self.predicted = self.flow + self.weight * (excess - needed);
        tolerance.is_some_and(|tolerance| {
            ((excess - needed).abs() <= tolerance.head && (self.predicted - self.flow).abs() <= tolerance.flow)
                || is_near(self)
        })
    }

    /// The weight at zero pressure. An emitter that allows backflow may be all that sets the heads
    /// around it, so it takes the slope of a short chord.
    fn weight_at_rest(&self) -> f64 {
        const CHORD: f64 = 1e-3;
        if self.law.allows_backflow() { self.law.flow_at(CHORD) / CHORD } else { 0.0 }
    }

    pub fn lawful_flow(&self, head: f64) -> f64 {
        self.law.flow_at(head - self.elevation)
    }

    /// Linearises its law about the head `aim`, for a step from `head`.
    pub fn aim(&mut self, head: f64, aim: f64) {
        /// A chord of this half-width, in metres, has a slope even where the law meets a bound.
        const REACH: f64 = 1e-3;
        self.flow = self.lawful_flow(aim);
        self.weight = (self.lawful_flow(aim + REACH) - self.lawful_flow(aim - REACH)) / (2.0 * REACH);
        self.predicted = self.flow + self.weight * (head - aim);
    }

    /// Moves its flow with the head at its slot. Returns whether it stayed within its bounds.
    pub fn advance(&mut self, rise: f64) -> bool {
        let unbounded = self.predicted + self.weight * rise;
        let flow = unbounded.max(self.law.min_flow).min(self.law.max_flow);
        (self.step, self.flow) = (flow - self.flow, flow);
        flow == unbounded
    }
}

impl Solver {
    /// Changes a node's emitter, or gives it one. The network must already have the change.
    pub fn set_emitter(&mut self, node: usize, law: OutflowLaw) {
        let first = self.taps.partition_point(|tap| (tap.node as usize) < node);
        let mut own = self.taps[first..].iter_mut().take_while(|tap| tap.node as usize == node);
        let Some(tap) = own.find(|tap| tap.law.kind == OutflowKind::Emitter) else {
            self.needs_analysis = true;
            return;
        };
        let before = std::mem::replace(&mut tap.law, law);
        if law.coefficient == 0.0 || before.coefficient == 0.0 {
            tap.start();
            // What an isolated part can take has changed.
            self.stale.modes = true;
        } else {
            tap.law.min_flow = before.min_flow;
            tap.flow *= law.coefficient / before.coefficient;
        }
    }

    /// Returns whether every outlet obeys its law.
    pub(super) fn linearise_taps(&mut self, tolerance: Tolerance) -> bool {
        let mut all_fit = true;
        self.pockets.iter_mut().for_each(|pocket| pocket.has_slack = false);
        for tap in &mut self.taps {
            let pocket = if self.pockets.is_empty() { None } else { self.zones.pocket_of(tap.slot) };
            match pocket.map(|pocket| self.pockets[pocket].supply) {
                Some(Supply::Dry) => tap.fix(0.0),
                // A valve holds this head, whatever the rest of the pocket gets.
                Some(_) if self.holders[tap.slot as usize].is_some() => {
                    tap.fix(tap.lawful_flow(self.heads[tap.slot as usize]));
                }
                Some(Supply::Short(_)) => tap.fix(0.0),
                Some(Supply::Matched | Supply::Surplus(_)) => tap.fix(tap.law.max_flow),
                Some(Supply::Floating) | None => {
                    all_fit &= tap.linearise(self.heads[tap.slot as usize], all_fit.then_some(tolerance))
                }
            }
            if let Some(pocket) = pocket {
                self.pockets[pocket].has_slack |= tap.weight * self.mobility[tap.slot as usize] > 0.0;
            }
        }
        for pocket in 0..self.pockets.len() {
            if self.pockets[pocket].supply.has_heads() && !self.pockets[pocket].has_slack {
                all_fit &= self.float_taps(pocket);
            }
        }
        all_fit
    }

    /// Where every outlet of a pocket sits at a bound, none says which way the heads should go.
    /// So this finds the rise in all of them that balances the pocket, and linearises there.
    /// Returns whether the outlets already give those flows at the present heads.
    fn float_taps(&mut self, pocket: usize) -> bool {
        let (zones, heads, mobility) = (&self.zones, &self.heads, &self.mobility);
        let is_inside = |tap: &Tap| zones.pocket_of(tap.slot) == Some(pocket);
        let head = |tap: &Tap, rise: f64| heads[tap.slot as usize] + rise * mobility[tap.slot as usize];
        let (mut low, mut high) = (-1e15, 1e15);
        for _ in 0..80 {
            let rise = f64::midpoint(low, high);
            let taken: f64 =
                self.taps.iter().filter(|tap| is_inside(tap)).map(|tap| tap.lawful_flow(head(tap, rise))).sum();
            *if taken < self.pockets[pocket].spare() { &mut low } else { &mut high } = rise;
        }
        let mut all_fit = true;
        for tap in self.taps.iter_mut().filter(|tap| is_inside(tap)) {
            tap.aim(head(tap, 0.0), head(tap, high));
            all_fit &= (tap.flow - tap.lawful_flow(head(tap, 0.0))).abs() <= BALANCE;
        }
        all_fit
    }
}
