//! Controls and rules: what changes a link's status or setting while the network runs.

use compact_str::CompactString;

use super::{Component, Link, LinkId, NodeId, Status};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Action {
    /// Opening a pump runs it at full speed; opening a valve sets its setting aside.
    Status(Status),
    Setting(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LinkAction {
    pub link: LinkId,
    pub action: Action,
}

/// One action, taken whenever one thing is true.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Control {
    pub action: LinkAction,
    pub trigger: Trigger,
    pub enabled: bool,
}

/// Levels are metres above the node's elevation: a tank's depth or a junction's pressure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Trigger {
    /// Seconds from the start.
    Time(u64),
    /// Seconds from midnight, every day.
    ClockTime(u64),
    Above(NodeId, f64),
    Below(NodeId, f64),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rule {
    pub id: CompactString,
    /// It holds when every group has a condition that holds.
    pub conditions: Vec<Vec<Condition>>,
    pub then: Vec<LinkAction>,
    pub otherwise: Vec<LinkAction>,
    pub priority: f64,
    pub enabled: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Condition {
    Number(Observed, Test),
    Status { link: LinkId, status: Status, negated: bool },
}

/// A quantity that a rule can watch.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Observed {
    Time,
    ClockTime,
    SystemDemand,
    Demand(NodeId),
    Head(NodeId),
    Pressure(NodeId),
    Level(NodeId),
    FillTime(NodeId),
    DrainTime(NodeId),
    /// Whatever its direction.
    Flow(LinkId),
    Setting(LinkId),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Test {
    pub comparison: Comparison,
    pub value: f64,
    /// `Below` and `Above` pass within this of the value; `AtMost` and `AtLeast` must clear it.
    pub slack: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Below,
    AtMost,
    Above,
    AtLeast,
}

impl Test {
    /// An undetermined quantity passes no test.
    pub fn passes(&self, observed: f64) -> bool {
        let excess = observed - self.value;
        match self.comparison {
            Comparison::Equal => excess.abs() <= self.slack,
            Comparison::NotEqual => excess.abs() > self.slack,
            Comparison::Below if self.slack == 0.0 => excess < 0.0,
            Comparison::Below => excess <= self.slack,
            Comparison::AtMost => excess <= -self.slack,
            Comparison::Above if self.slack == 0.0 => excess > 0.0,
            Comparison::Above => excess >= -self.slack,
            Comparison::AtLeast => excess >= self.slack,
        }
    }
}

/// What a link has been told to do. What it then does is for the solver to find.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Command {
    pub status: Status,
    pub setting: f64,
}

impl Command {
    pub fn initial(link: &Link) -> Self {
        let setting = link.component.setting().unwrap_or(0.0);
        let is_still_pump = matches!(link.component, Component::Pump(_)) && setting == 0.0;
        Self { status: if is_still_pump { Status::Closed } else { link.status }, setting }
    }

    /// Whether a link would do the same under both. A closed link's setting does not count.
    pub fn is_same(self, other: Self) -> bool {
        self.status == other.status && (self.status == Status::Closed || self.setting == other.setting)
    }

    /// The setting that a rule sees: zero for a pump that is off, none for a valve fixed open or shut.
    pub fn setting_in_force(self, component: &Component) -> Option<f64> {
        match component {
            Component::Pump(_) if self.status == Status::Closed => Some(0.0),
            _ => component.setting().filter(|_| self.status == component.usual_status()).map(|_| self.setting),
        }
    }

    /// The command in force once `action` is taken.
    pub fn after(self, action: Action, component: &Component) -> Self {
        let is_pump = matches!(component, Component::Pump(_));
        match action {
            Action::Status(Status::Closed) | Action::Setting(0.0) if is_pump => {
                Self { status: Status::Closed, setting: 0.0 }
            }
            Action::Status(_) if is_pump => Self { status: Status::Open, setting: 1.0 },
            Action::Status(Status::Active) => Self { status: component.usual_status(), ..self },
            Action::Status(status) => Self { status, ..self },
            Action::Setting(setting) => Self { status: component.usual_status(), setting },
        }
    }
}
