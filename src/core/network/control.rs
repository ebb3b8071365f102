//! Controls and rules: what changes a link's status or setting while the network runs.

use compact_str::CompactString;

use super::{Component, Link, LinkId, NodeId, Status};

/// A change to a link's status or setting.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// Sets the status. An opened pump runs at a relative speed of 1. An opened valve is wide open, and ignores its
    /// setting until it is made `Active`.
    Status(Status),
    /// Sets the [setting](Component::setting), and puts it in force. A pump with a speed of zero is off.
    Setting(f64),
}

/// An action, with the link that it is taken on.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LinkAction {
    /// The link.
    pub link: LinkId,
    /// What is done to it.
    pub action: Action,
}

impl LinkAction {
    /// An action on a link.
    pub fn new(link: LinkId, action: Action) -> Self {
        Self { link, action }
    }
}

/// A simple control: one action, taken whenever its trigger holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Control {
    /// What it does.
    pub action: LinkAction,
    /// When it acts.
    pub trigger: Trigger,
    /// Whether it is in use. A disabled control is kept in the file, but never acts.
    pub enabled: bool,
}

impl Control {
    /// A control that takes `action` on `link` whenever `trigger` holds.
    pub fn new(link: LinkId, action: Action, trigger: Trigger) -> Self {
        Self { action: LinkAction { link, action }, trigger, enabled: true }
    }

    pub(super) fn handles_mut(&mut self) -> impl Iterator<Item = HandleMut<'_>> {
        let node = match &mut self.trigger {
            Trigger::Above(node, _) | Trigger::Below(node, _) => Some(HandleMut::Node(node)),
            Trigger::Time(_) | Trigger::ClockTime(_) => None,
        };
        node.into_iter().chain([HandleMut::Link(&mut self.action.link)])
    }
}

/// When a simple control acts. A level is in metres above the node's elevation, so it is a tank's depth or a
/// junction's pressure.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Trigger {
    /// Once, at this many seconds from the start.
    Time(u64),
    /// Every day, at this many seconds from midnight.
    ClockTime(u64),
    /// While the node is at or above this level.
    Above(NodeId, f64),
    /// While the node is at or below this level.
    Below(NodeId, f64),
}

/// A rule-based control, which is checked at every [rule step](super::Times::rule_step).
///
/// ```
/// # std::env::set_current_dir("../..").unwrap();
/// use leat::network::{Action, Comparison, Condition, Observed, Rule};
///
/// let mut network = leat::load("solver-tests/version-1/network.json")?.network;
/// let (tank, pump) = (network.node("Tower").unwrap(), network.link("Jockey").unwrap());
/// let rule = Rule::new("top up at night")
///     .when(Condition::compare(Observed::Level(tank), Comparison::Below, 3.0))
///     .when(Condition::compare(Observed::ClockTime, Comparison::Below, 6.0 * 3600.0))
///     .then(pump, Action::Setting(1.0))
///     .otherwise(pump, Action::Setting(0.0));
/// network.rules_mut().push(rule);
/// assert!(network.validate().is_ok());
/// # Ok::<(), leat::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Rule {
    #[doc(hidden)]
    pub id: CompactString,
    /// Groups of conditions. The rule holds when every group has a condition that holds.
    pub conditions: Vec<Vec<Condition>>,
    /// The actions that are taken when it holds.
    pub then: Vec<LinkAction>,
    /// The actions that are taken when it does not hold.
    pub otherwise: Vec<LinkAction>,
    /// Where two rules act on one link, the one with the higher priority wins, and then the earlier one.
    pub priority: f64,
    /// Whether it is in use. A disabled rule is kept in the file, but never acts.
    pub enabled: bool,
}

impl Rule {
    /// An enabled rule with a priority of zero. It needs at least one condition and one action.
    pub fn new(id: &str) -> Self {
        Self { id: id.into(), conditions: vec![], then: vec![], otherwise: vec![], priority: 0.0, enabled: true }
    }

    /// Adds a condition that must hold.
    #[must_use]
    pub fn when(self, condition: Condition) -> Self {
        self.when_any([condition])
    }

    /// Adds a group of conditions, of which at least one must hold.
    #[must_use]
    pub fn when_any(mut self, conditions: impl IntoIterator<Item = Condition>) -> Self {
        self.conditions.push(conditions.into_iter().collect());
        self
    }

    /// Adds an action that is taken when the rule holds.
    #[must_use]
    pub fn then(mut self, link: LinkId, action: Action) -> Self {
        self.then.push(LinkAction { link, action });
        self
    }

    /// Adds an action that is taken when the rule does not hold.
    #[must_use]
    pub fn otherwise(mut self, link: LinkId, action: Action) -> Self {
        self.otherwise.push(LinkAction { link, action });
        self
    }

    /// The id, by which messages name it.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Changes the id.
    pub fn set_id(&mut self, id: &str) {
        self.id = id.into();
    }

    pub(super) fn handles_mut(&mut self) -> impl Iterator<Item = HandleMut<'_>> {
        let actions = self.then.iter_mut().chain(&mut self.otherwise).map(|action| HandleMut::Link(&mut action.link));
        self.conditions.iter_mut().flatten().filter_map(Condition::handle_mut).chain(actions)
    }
}

/// A place where a control or a rule refers to a node or a link.
pub(super) enum HandleMut<'a> {
    Node(&'a mut NodeId),
    Link(&'a mut LinkId),
}

/// One condition of a rule.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// A quantity passes a threshold. A quantity that nothing determines passes none.
    Number(Observed, Threshold),
    /// A link has a status, or does not have it.
    Status {
        /// The link.
        link: LinkId,
        /// The status that its solved status is compared with.
        status: Status,
        /// Whether the condition is that the statuses differ.
        negated: bool,
    },
}

impl Condition {
    /// Compares a quantity with a value in that quantity's unit, with no slack.
    pub fn compare(observed: Observed, comparison: Comparison, value: f64) -> Self {
        Self::Number(observed, Threshold::new(comparison, value))
    }

    fn handle_mut(&mut self) -> Option<HandleMut<'_>> {
        match self {
            Self::Status { link, .. } => Some(HandleMut::Link(link)),
            Self::Number(observed, _) => match observed {
                Observed::Time | Observed::ClockTime | Observed::SystemDemand => None,
                Observed::Flow(link) | Observed::Setting(link) => Some(HandleMut::Link(link)),
                Observed::Demand(node)
                | Observed::Head(node)
                | Observed::Pressure(node)
                | Observed::Level(node)
                | Observed::FillTime(node)
                | Observed::DrainTime(node) => Some(HandleMut::Node(node)),
            },
        }
    }
}

/// A quantity that a rule can watch.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Observed {
    /// The time from the start, in seconds.
    Time,
    /// The time of day, in seconds from midnight.
    ClockTime,
    /// The sum of the demands at the junctions, whether met or not, in m³/s.
    SystemDemand,
    /// All that leaves the network at a node, in m³/s.
    Demand(NodeId),
    /// The head at a node, in metres.
    Head(NodeId),
    /// The pressure at a node, in metres.
    Pressure(NodeId),
    /// The depth of water in a tank, in metres.
    Level(NodeId),
    /// The time in which a tank would fill at its present inflow, in seconds.
    FillTime(NodeId),
    /// The time in which a tank would empty at its present outflow, in seconds.
    DrainTime(NodeId),
    /// The flow in a link, in m³/s, whatever its direction.
    Flow(LinkId),
    /// The [setting](Component::setting) that is in force at a link.
    Setting(LinkId),
}

/// The comparison of a quantity with a value.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Threshold {
    /// How the quantity must stand to the value.
    pub comparison: Comparison,
    /// The value, in the unit of the quantity.
    pub value: f64,
    /// A tolerance in the same unit, applied as EPANET applies it. `Equal`, `Below` and `Above` pass within this of
    /// the value, while `NotEqual`, `AtMost` and `AtLeast` must clear it.
    pub slack: f64,
}

/// How a quantity must stand to a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `≠`
    NotEqual,
    /// `<`
    Below,
    /// `≤`
    AtMost,
    /// `>`
    Above,
    /// `≥`
    AtLeast,
}

impl Threshold {
    /// A comparison with no slack.
    pub fn new(comparison: Comparison, value: f64) -> Self {
        Self { comparison, value, slack: 0.0 }
    }

    /// Gives it a [`slack`](Self::slack).
    pub fn with_slack(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    /// An undetermined quantity passes no test.
    #[doc(hidden)]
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
#[doc(hidden)]
pub struct Command {
    pub status: Status,
    pub setting: f64,
}

#[doc(hidden)]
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
