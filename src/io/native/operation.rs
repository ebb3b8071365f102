//! Patterns, controls and rules in the native format.

use super::links::LinkStatus;
use super::values::{ClockTime, Flow, Gauge, Id, Length, Scalar, Time};
use super::write::setting;
use super::{Scope, choice, entry};
use crate::number::tidy;
use crate::units;
use leat_core::network::{self, Comparison, LinkAction, Network, Observed, Status, Threshold, Times, Trigger};
use leat_core::no_other_variant;

choice!(Is for Comparison {
    #[serde(rename = "=")] Equal,
    #[serde(rename = "!=")] NotEqual,
    #[serde(rename = "<")] Below,
    #[serde(rename = "<=")] AtMost,
    #[serde(rename = ">")] Above,
    #[serde(rename = ">=")] AtLeast
});

choice!(Watch {
    Time,
    ClockTime,
    SystemDemand,
    Demand,
    Head,
    Pressure,
    Level,
    FillTime,
    DrainTime,
    Flow,
    Setting,
    Status
});

entry! {
    /// Multipliers that follow each other at the pattern step, and then repeat.
    Pattern {
        id: Id,
        multipliers: Vec<f64>;
    }

    /// Give `status` or `setting`, and one of `at_time`, `at_clock_time`, `above` and `below`.
    Control {
        link: Id;
        status: LinkStatus,
        /// As the link's own setting is written; for a pump, its speed.
        setting: Scalar,
        /// From the start.
        at_time: Time,
        /// Every day.
        at_clock_time: ClockTime,
        /// The node that `above` or `below` watches.
        node: Id,
        /// A junction's pressure or a tank's depth, such as "3.5 m".
        above: Gauge,
        below: Gauge,
        /// Default true.
        enabled: bool,
    }

    /// Give `status` or `setting`.
    Action {
        link: Id;
        status: LinkStatus,
        setting: Scalar,
    }

    /// Give `watch`, `is` and `value`, or else `any`.
    Condition {
        ;
        watch: Watch,
        /// The node or link that is watched.
        of: Id,
        is: Is,
        value: Scalar,
        /// `=`, `<` and `>` pass within this of the value; `<=` and `>=` must clear it. Default 0.
        slack: Scalar,
        /// Holds when any of these does.
        any: Vec<Condition>,
    }

    /// Checked at every rule step.
    Rule {
        id: Id,
        /// All must hold.
        r#if: Vec<Condition>,
        then: Vec<Action>;
        r#else: Vec<Action>,
        /// The higher wins where two rules act on one link. Default 0.
        priority: f64,
        /// Default true.
        enabled: bool,
    }
}

impl Pattern {
    pub(super) fn of(pattern: &network::Pattern) -> Self {
        Self { id: Id(pattern.id.to_string()), multipliers: pattern.multipliers.clone() }
    }
}

impl Action {
    pub(super) fn read(self, scope: &mut Scope) -> Result<LinkAction, String> {
        let link = scope.link(&self.link)?;
        let action = match (self.status, self.setting) {
            (Some(status), None) => network::Action::Status(status.into()),
            (None, Some(setting)) => {
                network::Action::Setting(scope.setting(&setting, &scope.network[link].component.clone())?)
            }
            _ => return Err("give either \"status\" or \"setting\"".into()),
        };
        Ok(LinkAction::new(link, action))
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn of(&LinkAction { link, action, .. }: &LinkAction, network: &Network) -> Self {
        let (status, setting) = match action {
            network::Action::Status(status) => (Some(status.into()), None),
            network::Action::Setting(value) => (None, Some(setting(value, &network[link].component))),
            _ => no_other_variant(),
        };
        Self { link: Id(network[link].id.to_string()), status, setting }
    }
}

impl Control {
    pub(super) fn read(self, scope: &mut Scope) -> Result<network::Control, String> {
        let action = Action { link: self.link, status: self.status, setting: self.setting }.read(scope)?;
        let node = self.node.map(|node| scope.node(&node)).transpose()?;
        let trigger = match (self.at_time, self.at_clock_time, node, self.above, self.below) {
            (Some(time), None, None, None, None) => Trigger::Time(time.0),
            (None, Some(time), None, None, None) => Trigger::ClockTime(time.0 % Times::DAY),
            (None, None, Some(node), Some(level), None) => Trigger::Above(node, scope.metres(level)),
            (None, None, Some(node), None, Some(level)) => Trigger::Below(node, scope.metres(level)),
            _ => return Err("give \"at_time\", or \"at_clock_time\", or \"node\" with \"above\" or \"below\"".into()),
        };
        let mut control = network::Control::new(action.link, action.action, trigger);
        control.enabled = self.enabled != Some(false);
        Ok(control)
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    pub(super) fn of(control: &network::Control, network: &Network) -> Self {
        let Action { link, status, setting } = Action::of(&control.action, network);
        let enabled = (!control.enabled).then_some(false);
        let mut entry = Self {
            link,
            status,
            setting,
            at_time: None,
            at_clock_time: None,
            node: None,
            above: None,
            below: None,
            enabled,
        };
        let id = |node: network::NodeId| Some(Id(network[node].id.to_string()));
        match control.trigger {
            Trigger::Time(time) => entry.at_time = Some(Time(time)),
            Trigger::ClockTime(time) => entry.at_clock_time = Some(ClockTime(time)),
            Trigger::Above(node, level) => (entry.node, entry.above) = (id(node), Some(Gauge::metres(level))),
            Trigger::Below(node, level) => (entry.node, entry.below) = (id(node), Some(Gauge::metres(level))),
            _ => no_other_variant(),
        }
        entry
    }
}

impl Condition {
    const BLANK: Self = Self { watch: None, of: None, is: None, value: None, slack: None, any: None };

    /// The conditions of which one must hold.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn read(self, scope: &mut Scope) -> Result<Vec<network::Condition>, String> {
        let (watch, comparison, value) = match self {
            Self { watch: None, of: None, is: None, value: None, slack: None, any: Some(any) } => {
                return any
                    .into_iter()
                    .map(|one| one.read(scope))
                    .collect::<Result<Vec<_>, _>>()
                    .map(|any| any.concat());
            }
            Self { watch: Some(watch), is: Some(is), value: Some(value), any: None, .. } => (watch, is.into(), value),
            _ => return Err("a condition needs \"watch\", \"is\" and \"value\", or else \"any\"".into()),
        };
        let of = || self.of.as_ref().ok_or("a condition on a node or a link needs \"of\"");
        let observed = match watch {
            Watch::Time => Observed::Time,
            Watch::ClockTime => Observed::ClockTime,
            Watch::SystemDemand => Observed::SystemDemand,
            Watch::Demand => Observed::Demand(scope.node(of()?)?),
            Watch::Head => Observed::Head(scope.node(of()?)?),
            Watch::Pressure => Observed::Pressure(scope.node(of()?)?),
            Watch::Level => Observed::Level(scope.node(of()?)?),
            Watch::FillTime => Observed::FillTime(scope.node(of()?)?),
            Watch::DrainTime => Observed::DrainTime(scope.node(of()?)?),
            Watch::Flow => Observed::Flow(scope.link(of()?)?),
            Watch::Setting => Observed::Setting(scope.link(of()?)?),
            Watch::Status => {
                let status = [Status::Open, Status::Active, Status::Closed]
                    .into_iter()
                    .find(|status| status.name() == value.text());
                let (Some(status), Comparison::Equal | Comparison::NotEqual) = (status, comparison) else {
                    return Err("a status is \"=\" or \"!=\" to \"open\", \"active\" or \"closed\"".into());
                };
                let (link, negated) = (scope.link(of()?)?, comparison == Comparison::NotEqual);
                return Ok(vec![network::Condition::Status { link, status, negated }]);
            }
        };
        let time_of_day = (observed == Observed::ClockTime).then(|| ClockTime::try_from(&value)).transpose()?;
        let mut amount = |scalar: &Scalar| match observed {
            Observed::Time | Observed::ClockTime => scalar.text().parse().map(|Time(seconds)| seconds as f64),
            Observed::FillTime(_) | Observed::DrainTime(_) => {
                let text = scalar.text();
                units::TIME.parse(&text).or_else(|_| text.parse().map(|Time(seconds)| seconds as f64))
            }
            Observed::SystemDemand | Observed::Demand(_) | Observed::Flow(_) => {
                scalar.text().parse().map(|Flow(flow)| flow)
            }
            Observed::Head(_) | Observed::Level(_) => scalar.text().parse().map(|Length(length)| length),
            Observed::Pressure(_) => scope.pressure(scalar),
            Observed::Setting(link) => scope.setting(scalar, &scope.network[link].component.clone()),
            _ => no_other_variant(),
        };
        let value = time_of_day.map_or_else(|| amount(&value), |time| Ok(time.0 as f64))?;
        let test = Threshold::new(comparison, value).with_slack(self.slack.as_ref().map_or(Ok(0.0), amount)?);
        Ok(vec![network::Condition::Number(observed, test)])
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn of(condition: &network::Condition, network: &Network) -> Self {
        let node = |watch, node: network::NodeId| (Some(watch), Some(Id(network[node].id.to_string())));
        let link = |watch, link: network::LinkId| (Some(watch), Some(Id(network[link].id.to_string())));
        let (observed, test) = match *condition {
            network::Condition::Number(observed, test) => (observed, test),
            network::Condition::Status { link: watched, status, negated } => {
                let ((watch, of), is) =
                    (link(Watch::Status, watched), Some(if negated { Is::NotEqual } else { Is::Equal }));
                return Self { watch, of, is, value: Some(Scalar::Text(status.name().into())), ..Self::BLANK };
            }
            _ => no_other_variant(),
        };
        let (watch, of) = match observed {
            Observed::Time => (Some(Watch::Time), None),
            Observed::ClockTime => (Some(Watch::ClockTime), None),
            Observed::SystemDemand => (Some(Watch::SystemDemand), None),
            Observed::Demand(at) => node(Watch::Demand, at),
            Observed::Head(at) => node(Watch::Head, at),
            Observed::Pressure(at) => node(Watch::Pressure, at),
            Observed::Level(at) => node(Watch::Level, at),
            Observed::FillTime(at) => node(Watch::FillTime, at),
            Observed::DrainTime(at) => node(Watch::DrainTime, at),
            Observed::Flow(at) => link(Watch::Flow, at),
            Observed::Setting(at) => link(Watch::Setting, at),
            _ => no_other_variant(),
        };
        #[allow(clippy::wildcard_enum_match_arm)]
        let amount = |value: f64| match observed {
            Observed::Time | Observed::ClockTime => Scalar::Text(leat_core::wording::clock(value as u64)),
            Observed::Pressure(_) => Scalar::metres(value),
            Observed::Setting(link) => setting(value, &network[link].component),
            _ => Scalar::Number(tidy(value)),
        };
        let slack = (test.slack != 0.0).then(|| amount(test.slack));
        Self { watch, of, is: Some(test.comparison.into()), value: Some(amount(test.value)), slack, any: None }
    }
}

impl Rule {
    pub(super) fn read(self, scope: &mut Scope) -> Result<network::Rule, String> {
        let conditions = self.r#if.into_iter().map(|condition| condition.read(scope)).collect::<Result<_, _>>()?;
        let mut read =
            |actions: Vec<Action>| actions.into_iter().map(|action| action.read(scope)).collect::<Result<_, _>>();
        Ok(network::Rule {
            id: self.id.0.into(),
            conditions,
            then: read(self.then)?,
            otherwise: read(self.r#else.unwrap_or_default())?,
            priority: self.priority.unwrap_or(0.0),
            enabled: self.enabled != Some(false),
        })
    }

    pub(super) fn of(rule: &network::Rule, network: &Network) -> Self {
        let conditions = rule.conditions.iter().map(|any| match &any[..] {
            [only] => Condition::of(only, network),
            _ => {
                Condition { any: Some(any.iter().map(|one| Condition::of(one, network)).collect()), ..Condition::BLANK }
            }
        });
        let write = |actions: &[LinkAction]| actions.iter().map(|action| Action::of(action, network)).collect();
        Self {
            id: Id(rule.id.to_string()),
            r#if: conditions.collect(),
            then: write(&rule.then),
            r#else: (!rule.otherwise.is_empty()).then(|| write(&rule.otherwise)),
            priority: super::write::not_zero(rule.priority),
            enabled: (!rule.enabled).then_some(false),
        }
    }
}
