//! A path for water between two nodes: a valve and an element in series, perhaps with a check valve.

use leat_core::network::{Curve, LinkId, NodeId};
use leat_core::physics::Loss;

use super::{Element, Step};

/// In s/m². It keeps the conductance of a branch with no loss finite, and changes no solution.
const LEAST_SLOPE: f64 = 1e-4;
/// A valve with a smaller opening is shut.
const LEAST_OPENING: f64 = 1e-9;

/// A valve that loses r·Q·|Q|, with r = resistance + reference·(1/τ² − 1) at an opening τ.
#[derive(Debug, Clone)]
pub(crate) struct Throttle {
    pub resistance: f64,
    pub reference: f64,
    pub opening: f64,
    pub control: Control,
}

#[derive(Debug, Clone)]
pub(crate) enum Control {
    Held,
    /// A law of τ.
    Law(Curve),
    /// A law of the flow, relative to the steady one, which is forced whatever the heads.
    ForcedFlow(Curve),
    /// It seeks a setting, and moves by at most 1/`stroke_time` in a second.
    Regulated {
        setting: Setting,
        stroke_time: f64,
    },
}

/// What a regulating valve holds. Heads are deviations from the steady state.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Setting {
    OutletRise(f64),
    InletRise(f64),
    Flow(f64),
}

impl Throttle {
    /// A valve that holds its opening. It is shut if its resistance is infinite.
    pub fn held(resistance: f64) -> Self {
        let (resistance, opening) = if resistance.is_finite() { (resistance, 1.0) } else { (0.0, 0.0) };
        Self { resistance, reference: 0.0, opening, control: Control::Held }
    }

    /// A valve that starts shut, and loses `resistance`·Q²/τ² under a law of τ.
    pub fn opening_by(law: Curve, resistance: f64) -> Self {
        Self { resistance, reference: resistance, opening: 0.0, control: Control::Law(law) }
    }

    /// The loss, with the slope of the secant to the flow that `head` would drive. That is the tangent at the solution,
    /// and far from it, unlike the tangent, it neither vanishes at zero flow nor creeps as the valve shuts.
    fn loss(&self, flow: f64, head: f64) -> Loss {
        let resistance = self.resistance + self.reference * (1.0 / (self.opening * self.opening) - 1.0);
        if resistance <= 0.0 {
            return Loss::default();
        }
        let (present, driven) = (flow.abs(), (head.abs() / resistance).sqrt());
        let span =
            if flow * head < 0.0 { present.hypot(driven).powi(2) / (present + driven) } else { present + driven };
        Loss { head: resistance * flow * present, slope: resistance * span }
    }
}

/// The link or the junction that a branch belongs to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Owner {
    /// A branch that carries the link's flow, or a part of it, with the sign that makes it the link's.
    Link(LinkId, f64),
    /// A branch in series with those, such as a pipe's check valve.
    PartOf(LinkId),
    /// A burst or a relief valve, by its position among the event's devices.
    Device(usize),
    Outflow(NodeId),
}

pub(crate) struct Branch {
    /// The nodes at its start and its end. `None` is a fixed head, or the open air.
    pub ends: [Option<u32>; 2],
    pub owner: Owner,
    pub flow: f64,
    pub steady_flow: f64,
    /// The steady head across it, less whatever its laws leave unexplained there.
    pub steady_drop: f64,
    pub is_one_way: bool,
    pub throttle: Throttle,
    pub element: Option<Box<dyn Element>>,
}

/// A branch's law, linearised: its flow changes by `conductance`·(`residual` + the change in the head across it).
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Linearised {
    pub conductance: f64,
    /// The head across it less its loss, in metres.
    pub residual: f64,
}

impl Branch {
    /// A two-way branch with no loss.
    pub fn new(owner: Owner, ends: [Option<u32>; 2], steady_flow: f64, steady_drop: f64) -> Self {
        let throttle = Throttle::held(0.0);
        Self { ends, owner, flow: steady_flow, steady_flow, steady_drop, is_one_way: false, throttle, element: None }
    }

    pub fn one_way(self, is_one_way: bool) -> Self {
        let flow = if is_one_way { self.flow.max(0.0) } else { self.flow };
        Self { is_one_way, flow, steady_flow: flow, ..self }
    }

    pub fn with_throttle(self, throttle: Throttle) -> Self {
        Self { throttle, ..self }
    }

    pub fn with_element(self, element: impl Element + 'static) -> Self {
        Self { element: Some(Box::new(element)), ..self }
    }

    /// Makes the steady state an exact solution, by taking the steady solver's last residual into the drop.
    pub fn balance(&mut self) {
        /// In metres. A one-way branch that is idle under more head than this is held shut, as by a full tank.
        const HELD_SHUT: f64 = 1e-3;
        let residual = self.linearise(0.0).residual;
        if self.is_one_way && self.flow == 0.0 && residual > HELD_SHUT {
            self.throttle.opening = 0.0;
        } else {
            self.steady_drop -= residual;
        }
        if self.is_shut() {
            (self.flow, self.steady_flow) = (0.0, 0.0);
        }
    }

    pub fn begin_step(&mut self, step: Step) {
        if let Some(element) = &mut self.element {
            element.begin_step(step, self.flow);
        }
        match &self.throttle.control {
            Control::Law(law) => self.throttle.opening = law.clamped(step.time),
            Control::ForcedFlow(law) => self.flow = law.clamped(step.time) * self.steady_flow,
            Control::Held | Control::Regulated { .. } => {}
        }
    }

    fn is_shut(&self) -> bool {
        self.throttle.opening < LEAST_OPENING || self.element.as_ref().is_some_and(|element| element.is_shut())
    }

    /// `rise` is the deviation of the head across it. A branch whose flow is known has no conductance.
    pub fn linearise(&mut self, rise: f64) -> Linearised {
        if self.is_shut() {
            self.flow = 0.0;
            return Linearised::default();
        }
        if matches!(self.throttle.control, Control::ForcedFlow(_)) {
            return Linearised::default();
        }
        let drop = self.steady_drop + rise;
        let own = self.element.as_ref().map(|element| element.loss(self.flow)).unwrap_or_default();
        let loss = own + self.throttle.loss(self.flow, drop - own.head);
        if self.is_one_way && self.flow <= 0.0 && drop <= loss.head {
            return Linearised::default();
        }
        Linearised { conductance: 1.0 / loss.slope.max(LEAST_SLOPE), residual: drop - loss.head }
    }

    pub fn add_flow(&mut self, change: f64) {
        self.flow += change;
        if self.is_one_way && self.flow < 0.0 {
            self.flow = 0.0;
        }
    }
}
