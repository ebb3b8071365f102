//! Devices: the links whose status has to be found. These are pumps, control valves, check valves, and any link
//! at a tank or under a control. This file holds the rules by which one device changes its status.

use super::Tolerance;
use super::isolated::UNDETERMINED_HEAD_OFFSET;
use crate::physics::{Behaviour, Law, Loss, Passage, Regulation, Water};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum DeviceStatus {
    Closed,
    /// Open, with flow from its start to its end.
    Forward,
    /// Open, with flow from its end to its start.
    Backward,
    /// Throttling to hold its pressure or flow setting.
    Active,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct End {
    pub core_node: u32,
    /// The index of the node among the fixed-grade nodes, if it is one.
    pub fixed_grade: Option<u32>,
    pub elevation: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Device {
    pub link: u32,
    pub ends: [End; 2],
    pub behaviour: Behaviour,
    pub status: DeviceStatus,
    /// Its slope at its nominal flow.
    pub nominal_slope: f64,
    /// Its loss as the flow starts: a pump's is minus its shut-off head.
    opening_loss: f64,
    /// For a pump, its flow when it last ran.
    pub running_flow: Option<f64>,
    /// Shut for the rest of this solve, because it could not reach its least flow.
    pub is_stalled: bool,
}

/// The conditions at one end of a device.
#[derive(Debug, Clone, Copy)]
pub(super) struct Side {
    /// The head that drives water from here into the device.
    pub upstream_head: f64,
    /// The head that water must overcome to leave the device here.
    pub downstream_head: f64,
    /// No water reaches this side.
    pub is_dry: bool,
    /// A tank at a limit treats inflow and outflow differently here, so the flow cannot reverse freely.
    pub is_gated: bool,
    /// Its head is not determined: it stands far above or below every real one.
    pub is_undetermined: bool,
    /// A water level that no valve can move.
    pub fixed_level: Option<f64>,
}

/// A head that a device holds at one of its ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct HeadSetting {
    pub end: usize,
    pub head: f64,
}

impl Device {
    pub fn new(link: u32, ends: [End; 2], behaviour: Behaviour, water: &Water) -> Self {
        let mut device = Self {
            link,
            ends,
            behaviour,
            status: DeviceStatus::Closed,
            nominal_slope: 0.0,
            opening_loss: 0.0,
            running_flow: None,
            is_stalled: false,
        };
        device.prepare(water);
        device.status = device.starting_status();
        device
    }

    pub fn prepare(&mut self, water: &Water) {
        self.nominal_slope = self.behaviour.law.loss(self.behaviour.nominal_flow, water).slope;
        self.opening_loss = self.behaviour.law.loss(0.0, water).head;
    }

    /// The r of the law h = r·Q² that is most like its own; zero for a law that flattens as the flow rises.
    pub fn curvature(&self) -> f64 {
        let flattens = self.behaviour.law.least_flow().is_some();
        if flattens { 0.0 } else { self.nominal_slope / (2.0 * self.behaviour.nominal_flow) }
    }

    pub fn starting_status(&self) -> DeviceStatus {
        match (self.behaviour.passage, self.behaviour.regulation) {
            (Passage::Shut, _) => DeviceStatus::Closed,
            (_, None | Some(Regulation::MinInletPressure(_))) => DeviceStatus::Forward,
            (_, Some(_)) => DeviceStatus::Active,
        }
    }

    /// The head that it holds when active.
    pub fn head_setting(&self) -> Option<HeadSetting> {
        let (end, pressure) = match self.behaviour.regulation? {
            Regulation::MinInletPressure(pressure) => (0, pressure),
            Regulation::MaxOutletPressure(pressure) => (1, pressure),
            Regulation::MaxFlow(_) | Regulation::ForcedFlow(_) => return None,
        };
        Some(HeadSetting { end, head: self.ends[end].elevation + pressure })
    }

    pub fn active_head_setting(&self) -> Option<HeadSetting> {
        if self.status == DeviceStatus::Active { self.head_setting() } else { None }
    }

    /// Its flow, if its status fixes that: zero when closed, or the setting of an active flow control.
    pub fn flow_setting(&self) -> Option<f64> {
        match (self.status, self.behaviour.regulation) {
            (DeviceStatus::Closed, _) => Some(0.0),
            (DeviceStatus::Active, Some(Regulation::MaxFlow(flow) | Regulation::ForcedFlow(flow))) => Some(flow),
            _ => None,
        }
    }

    /// The flow to try when it has just opened.
    pub fn starting_flow(&self) -> f64 {
        if self.adds_head() { self.running_flow.unwrap_or(self.behaviour.nominal_flow) } else { 0.0 }
    }

    /// Takes note of its flow in a solution. A pump that has next to none would start better from its nominal flow.
    pub fn note_flow(&mut self, flow: f64) {
        if self.adds_head() && flow > 0.1 * self.behaviour.nominal_flow {
            self.running_flow = Some(flow);
        }
    }

    /// Whether it is shut by command, so that no head or flow can change its status.
    pub fn is_inert(&self) -> bool {
        self.behaviour.passage == Passage::Shut && self.status == DeviceStatus::Closed
    }

    pub fn is_open(&self) -> bool {
        matches!(self.status, DeviceStatus::Forward | DeviceStatus::Backward)
    }

    fn adds_head(&self) -> bool {
        self.opening_loss < 0.0
    }

    pub fn loss(&self, flow: f64, water: &Water) -> Loss {
        self.behaviour.law.directed_loss(flow, self.status == DeviceStatus::Backward, water)
    }

    /// Whether its flow may change sign with no change to the equations.
    pub fn reverses_freely(&self, is_gated: bool) -> bool {
        self.behaviour.passage == Passage::Both && !is_gated && !self.behaviour.law.has_dead_band()
    }

    /// The status that agrees with the heads and flow just found.
    pub fn next_status(&self, flow: f64, sides: &[Side; 2], tolerance: Tolerance, water: &Water) -> DeviceStatus {
        let [inlet, outlet] = sides;
        let is_barred =
            |from: &Side, to: &Side| from.upstream_head == f64::NEG_INFINITY || to.downstream_head == f64::INFINITY;
        if self.behaviour.passage == Passage::Shut || self.is_stalled {
            return DeviceStatus::Closed;
        }
        if let Some(Regulation::ForcedFlow(forced)) = self.behaviour.regulation {
            let (from, to) = if forced < 0.0 { (outlet, inlet) } else { (inlet, outlet) };
            return if is_barred(from, to) || from.is_dry { DeviceStatus::Closed } else { DeviceStatus::Active };
        }
        let is_gated = inlet.is_gated || outlet.is_gated;
        let reverses_freely = self.reverses_freely(is_gated);
        // An undetermined head is only a number in the equations, and must drive no water round through a tank.
        let is_uphill = |from: &Side, to: &Side| {
            is_gated && to.downstream_head - from.upstream_head > UNDETERMINED_HEAD_OFFSET / 4.0
        };
        match self.status {
            DeviceStatus::Forward if flow > tolerance.flow && is_uphill(inlet, outlet) => DeviceStatus::Closed,
            DeviceStatus::Backward if flow < -tolerance.flow && is_uphill(outlet, inlet) => DeviceStatus::Closed,
            DeviceStatus::Closed if reverses_freely => DeviceStatus::Forward,
            DeviceStatus::Closed => self.opening(sides, tolerance),
            DeviceStatus::Backward if is_barred(outlet, inlet) || (flow > tolerance.flow && !reverses_freely) => {
                DeviceStatus::Closed
            }
            DeviceStatus::Forward | DeviceStatus::Active if is_barred(inlet, outlet) => DeviceStatus::Closed,
            DeviceStatus::Forward if flow < -tolerance.flow && !reverses_freely => DeviceStatus::Closed,
            DeviceStatus::Forward if self.adds_head() && inlet.is_dry => DeviceStatus::Closed,
            DeviceStatus::Forward | DeviceStatus::Backward => self.when_open(flow, sides, tolerance),
            DeviceStatus::Active => self.when_active(flow, sides, tolerance, water),
        }
    }

    /// How far the head at the held end is on the side of the setting that lets water pass.
    fn margin(setting: HeadSetting, [inlet, outlet]: &[Side; 2]) -> f64 {
        match setting.end {
            0 => inlet.fixed_level.unwrap_or(inlet.upstream_head) - setting.head,
            _ => setting.head - outlet.fixed_level.unwrap_or(outlet.downstream_head),
        }
    }

    fn opening(&self, sides: &[Side; 2], tolerance: Tolerance) -> DeviceStatus {
        let [inlet, outlet] = sides;
        if !inlet.is_dry && inlet.upstream_head - outlet.downstream_head > self.opening_loss + tolerance.head {
            let Some(setting) = self.head_setting() else { return DeviceStatus::Forward };
            let must_throttle = inlet.upstream_head > setting.head && outlet.downstream_head < setting.head;
            return match Self::margin(setting, sides) > tolerance.head {
                false => DeviceStatus::Closed,
                true if must_throttle && sides[setting.end].fixed_level.is_none() => DeviceStatus::Active,
                true => DeviceStatus::Forward,
            };
        }
        let backward_loss = if self.behaviour.law.has_dead_band() { self.opening_loss } else { -self.opening_loss };
        let is_pushed_back =
            !outlet.is_dry && outlet.upstream_head - inlet.downstream_head > backward_loss + tolerance.head;
        if self.behaviour.passage == Passage::Both && is_pushed_back {
            DeviceStatus::Backward
        } else {
            DeviceStatus::Closed
        }
    }

    fn when_open(&self, flow: f64, sides: &[Side; 2], tolerance: Tolerance) -> DeviceStatus {
        match (self.behaviour.regulation, self.head_setting()) {
            (Some(Regulation::MaxFlow(limit)), _) if flow > limit + tolerance.flow => DeviceStatus::Active,
            (_, Some(setting)) if Self::margin(setting, sides) < -tolerance.head => {
                if sides[setting.end].fixed_level.is_some() { DeviceStatus::Closed } else { DeviceStatus::Active }
            }
            _ => self.status,
        }
    }

    fn when_active(&self, flow: f64, sides: &[Side; 2], tolerance: Tolerance, water: &Water) -> DeviceStatus {
        let [inlet, outlet] = sides;
        if let Some(setting) = self.head_setting() {
            if sides[setting.end].is_undetermined {
                // The valve's flow comes back to the node that it holds, so it has no say over that head.
                return if Self::margin(setting, sides) > 0.0 { DeviceStatus::Forward } else { DeviceStatus::Closed };
            }
            // An idle PRV still sets the head behind it, but an idle PSV cannot supply its own inlet.
            if flow < if setting.end == 0 { tolerance.flow } else { -tolerance.flow } {
                return DeviceStatus::Closed;
            }
        }
        let lacks_head = inlet.upstream_head - outlet.downstream_head < self.loss(flow, water).head - tolerance.head;
        if lacks_head { DeviceStatus::Forward } else { DeviceStatus::Active }
    }
}
