//! Links whose state has to be found: pumps, valves, check valves, and anything at a tank or
//! under a control.

use super::Tolerance;
use super::pockets::FAR;
use crate::physics::{Behaviour, Law, Loss, Passage, Regulation, Water};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mode {
    Closed,
    /// Following its law, from its start to its end.
    Forward,
    Backward,
    /// Holding its setting.
    Active,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct End {
    pub slot: u32,
    pub source: Option<u32>,
    pub elevation: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Device {
    pub link: u32,
    pub ends: [End; 2],
    pub behaviour: Behaviour,
    pub mode: Mode,
    /// Its slope at its usual flow.
    pub usual_slope: f64,
    /// Its loss as the flow starts: a pump's is minus its shut-off head.
    opening_loss: f64,
    /// Shut for the rest of this solve, because it could not reach its least flow.
    pub is_stalled: bool,
}

/// What a device sees at one of its ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Side {
    /// The head that drives water from here into the device.
    pub gives: f64,
    /// The head that water must overcome to leave the device here.
    pub takes: f64,
    /// No water reaches this side.
    pub is_dry: bool,
    /// Water cannot simply turn round here, because a tank is at a limit.
    pub is_gated: bool,
    /// Its head is not determined: it stands far above or below every real one.
    pub is_adrift: bool,
    /// A water level that no valve can move.
    pub fixed_level: Option<f64>,
}

/// A head that a device holds at one of its ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Hold {
    pub end: usize,
    pub head: f64,
}

impl Device {
    pub fn new(link: u32, ends: [End; 2], behaviour: Behaviour, water: &Water) -> Self {
        let mut device =
            Self { link, ends, behaviour, mode: Mode::Closed, usual_slope: 0.0, opening_loss: 0.0, is_stalled: false };
        device.prepare(water);
        device.mode = device.starting_mode();
        device
    }

    pub fn prepare(&mut self, water: &Water) {
        self.usual_slope = self.behaviour.law.loss(self.behaviour.usual_flow, water).slope;
        self.opening_loss = self.behaviour.law.loss(0.0, water).head;
    }

    /// The r of the law h = r·Q² that is most like its own; zero for a law that flattens as the flow rises.
    pub fn curvature(&self) -> f64 {
        let flattens = self.behaviour.law.least_flow().is_some();
        if flattens { 0.0 } else { self.usual_slope / (2.0 * self.behaviour.usual_flow) }
    }

    pub fn starting_mode(&self) -> Mode {
        match (self.behaviour.passage, self.behaviour.regulation) {
            (Passage::Shut, _) => Mode::Closed,
            (_, None | Some(Regulation::MinInletPressure(_))) => Mode::Forward,
            (_, Some(_)) => Mode::Active,
        }
    }

    /// The head that it holds when active.
    pub fn hold(&self) -> Option<Hold> {
        let (end, pressure) = match self.behaviour.regulation? {
            Regulation::MinInletPressure(pressure) => (0, pressure),
            Regulation::MaxOutletPressure(pressure) => (1, pressure),
            Regulation::MaxFlow(_) | Regulation::ForcedFlow(_) => return None,
        };
        Some(Hold { end, head: self.ends[end].elevation + pressure })
    }

    pub fn present_hold(&self) -> Option<Hold> {
        if self.mode == Mode::Active { self.hold() } else { None }
    }

    /// Its flow, where its mode decides that.
    pub fn set_flow(&self) -> Option<f64> {
        match (self.mode, self.behaviour.regulation) {
            (Mode::Closed, _) => Some(0.0),
            (Mode::Active, Some(Regulation::MaxFlow(flow) | Regulation::ForcedFlow(flow))) => Some(flow),
            _ => None,
        }
    }

    /// The flow to try when it has just opened.
    pub fn starting_flow(&self) -> f64 {
        if self.adds_head() { self.behaviour.usual_flow } else { 0.0 }
    }

    /// Whether it is shut by command, so that no head or flow can change its mode.
    pub fn is_inert(&self) -> bool {
        self.behaviour.passage == Passage::Shut && self.mode == Mode::Closed
    }

    pub fn follows_law(&self) -> bool {
        matches!(self.mode, Mode::Forward | Mode::Backward)
    }

    fn adds_head(&self) -> bool {
        self.opening_loss < 0.0
    }

    pub fn loss(&self, flow: f64, water: &Water) -> Loss {
        self.behaviour.law.directed_loss(flow, self.mode == Mode::Backward, water)
    }

    /// Whether its flow may change sign with no change to the equations.
    pub fn turns_freely(&self, is_gated: bool) -> bool {
        self.behaviour.passage == Passage::Both && !is_gated && !self.behaviour.law.has_dead_band()
    }

    /// The mode that agrees with the heads and flow just found.
    pub fn next_mode(&self, flow: f64, sides: &[Side; 2], tolerance: Tolerance, water: &Water) -> Mode {
        let [inlet, outlet] = sides;
        let is_barred = |from: &Side, to: &Side| from.gives == f64::NEG_INFINITY || to.takes == f64::INFINITY;
        if self.behaviour.passage == Passage::Shut || self.is_stalled {
            return Mode::Closed;
        }
        if let Some(Regulation::ForcedFlow(forced)) = self.behaviour.regulation {
            let (from, to) = if forced < 0.0 { (outlet, inlet) } else { (inlet, outlet) };
            return if is_barred(from, to) || from.is_dry { Mode::Closed } else { Mode::Active };
        }
        let is_gated = inlet.is_gated || outlet.is_gated;
        let turns_freely = self.turns_freely(is_gated);
        // An undetermined head is only a number in the equations, and must drive no water round through a tank.
        let is_uphill = |from: &Side, to: &Side| is_gated && to.takes - from.gives > FAR / 4.0;
        match self.mode {
            Mode::Forward if flow > tolerance.flow && is_uphill(inlet, outlet) => Mode::Closed,
            Mode::Backward if flow < -tolerance.flow && is_uphill(outlet, inlet) => Mode::Closed,
            Mode::Closed if turns_freely => Mode::Forward,
            Mode::Closed => self.opening(sides, tolerance),
            Mode::Backward if is_barred(outlet, inlet) || (flow > tolerance.flow && !turns_freely) => Mode::Closed,
            Mode::Forward | Mode::Active if is_barred(inlet, outlet) => Mode::Closed,
            Mode::Forward if flow < -tolerance.flow && !turns_freely => Mode::Closed,
            Mode::Forward if self.adds_head() && inlet.is_dry => Mode::Closed,
            Mode::Forward | Mode::Backward => self.when_open(flow, sides, tolerance),
            Mode::Active => self.when_active(flow, sides, tolerance, water),
        }
    }

    /// How far the head at the held end is on the side of the setting that lets water pass.
    fn margin(hold: Hold, [inlet, outlet]: &[Side; 2]) -> f64 {
        match hold.end {
            0 => inlet.fixed_level.unwrap_or(inlet.gives) - hold.head,
            _ => hold.head - outlet.fixed_level.unwrap_or(outlet.takes),
        }
    }

    fn opening(&self, sides: &[Side; 2], tolerance: Tolerance) -> Mode {
        let [inlet, outlet] = sides;
        if !inlet.is_dry && inlet.gives - outlet.takes > self.opening_loss + tolerance.head {
            let Some(hold) = self.hold() else { return Mode::Forward };
            let must_throttle = inlet.gives > hold.head && outlet.takes < hold.head;
            return match Self::margin(hold, sides) > tolerance.head {
                false => Mode::Closed,
                true if must_throttle && sides[hold.end].fixed_level.is_none() => Mode::Active,
                true => Mode::Forward,
            };
        }
        let backward_loss = if self.behaviour.law.has_dead_band() { self.opening_loss } else { -self.opening_loss };
        let is_pushed_back = !outlet.is_dry && outlet.gives - inlet.takes > backward_loss + tolerance.head;
        if self.behaviour.passage == Passage::Both && is_pushed_back { Mode::Backward } else { Mode::Closed }
    }

    fn when_open(&self, flow: f64, sides: &[Side; 2], tolerance: Tolerance) -> Mode {
        match (self.behaviour.regulation, self.hold()) {
            (Some(Regulation::MaxFlow(limit)), _) if flow > limit + tolerance.flow => Mode::Active,
            (_, Some(hold)) if Self::margin(hold, sides) < -tolerance.head => {
                if sides[hold.end].fixed_level.is_some() {
                    Mode::Closed
                } else {
                    Mode::Active
                }
            }
            _ => self.mode,
        }
    }

    fn when_active(&self, flow: f64, sides: &[Side; 2], tolerance: Tolerance, water: &Water) -> Mode {
        let [inlet, outlet] = sides;
        if let Some(hold) = self.hold() {
            if sides[hold.end].is_adrift {
                // The valve's flow comes back to the node that it holds, so it has no say over that head.
                return if Self::margin(hold, sides) > 0.0 { Mode::Forward } else { Mode::Closed };
            }
            // An idle PRV still sets the head behind it, but an idle PSV cannot supply its own inlet.
            if flow < if hold.end == 0 { tolerance.flow } else { -tolerance.flow } {
                return Mode::Closed;
            }
        }
        let lacks_head = inlet.gives - outlet.takes < self.loss(flow, water).head - tolerance.head;
        if lacks_head { Mode::Forward } else { Mode::Active }
    }
}
