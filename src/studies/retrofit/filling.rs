//! Tank inlets that level controls open and shut, and the steadier filling that suits a turbine.
//!
//! Such an inlet fills its tank in bursts, at a flow that loses much of the head in the main. A lower flow for more
//! hours loses less, and needs a smaller machine. The new controls fill at that flow, still stop at the old top level,
//! and go back to the old flow if the tank ever falls to the old bottom level.

use serde::Serialize;

use super::selection::SizedSite;
use super::{Assumptions, Baseline, Place, RunRecord, Site};
use leat_core::monitor::Monitor;
use leat_core::network::{
    Action, Comparison, Component, Condition, Control, LinkAction, LinkId, Network, NodeId, Observed, Rule, Status,
    Trigger, Valve, ValveKind,
};
use leat_core::{Error, Result};

/// The flows that are tried, as multiples of the mean inflow.
const FLOW_FACTORS: [f64; 6] = [1.0, 1.04, 1.1, 1.2, 1.4, 1.7];
/// Filling starts again at this share of the way from the bottom of the band to its top.
const RESUME_SHARE: f64 = 0.75;
/// How far a tank's level and a customer's pressure may fall below what they were, in metres.
const LEVEL_SLACK: f64 = 0.05;
const PRESSURE_SLACK: f64 = 0.2;

/// The levels between which controls keep a tank by opening and shutting one link.
#[derive(Debug, Clone, Copy)]
pub(super) struct LevelBand {
    tank: NodeId,
    low: f64,
    high: f64,
    /// Whether nothing else commands or watches the link, so that its controls can be replaced.
    is_replaceable: bool,
}

/// A tank's level at which a command is given, and whether that is above the level.
type LevelTrigger = (NodeId, f64, bool);

fn level_trigger_of(rule: &Rule, network: &Network) -> Option<LevelTrigger> {
    let [condition] = rule.conditions.concat()[..] else { return None };
    let Condition::Number(observed, threshold) = condition else { return None };
    let (node, level) = match observed {
        Observed::Level(node) | Observed::Pressure(node) => (node, threshold.value),
        Observed::Head(node) => (node, threshold.value - network[node].elevation),
        _ => return None,
    };
    match threshold.comparison {
        Comparison::Above | Comparison::AtLeast => Some((node, level, true)),
        Comparison::Below | Comparison::AtMost => Some((node, level, false)),
        Comparison::Equal | Comparison::NotEqual => None,
    }
}

impl LevelBand {
    /// `None` unless a tank's high level shuts the link and its low level opens it.
    pub fn of(network: &Network, link: LinkId) -> Option<Self> {
        let mut commands: Vec<(Option<LevelTrigger>, Action)> = Vec::new();
        for control in network.controls.iter().filter(|control| control.enabled && control.action.link == link) {
            let trigger = match control.trigger {
                Trigger::Above(node, level) => Some((node, level, true)),
                Trigger::Below(node, level) => Some((node, level, false)),
                _ => None,
            };
            commands.push((trigger, control.action.action));
        }
        let mut is_watched = false;
        for rule in network.rules.iter().filter(|rule| rule.enabled) {
            let trigger = level_trigger_of(rule, network);
            let opposite = trigger.map(|(node, level, is_above)| (node, level, !is_above));
            for (actions, trigger) in [(&rule.then, trigger), (&rule.otherwise, opposite)] {
                commands
                    .extend(actions.iter().filter(|action| action.link == link).map(|action| (trigger, action.action)));
            }
            is_watched |= rule.conditions.iter().flatten().any(|condition| watches(condition, link));
        }
        let find = |shuts: bool| {
            commands.iter().find_map(|&(trigger, action)| {
                let (node, level, is_above) = trigger?;
                let fits = is_above == shuts && (action == Action::Status(Status::Closed)) == shuts;
                (fits && network[node].as_tank().is_some()).then_some((node, level))
            })
        };
        let ((tank, high), (same_tank, low)) = (find(true)?, find(false)?);
        let is_replaceable = commands.len() == 2 && !is_watched && low < high;
        (tank == same_tank).then_some(Self { tank, low, high, is_replaceable })
    }
}

fn watches(condition: &Condition, link: LinkId) -> bool {
    match *condition {
        Condition::Status { link: watched, .. }
        | Condition::Number(Observed::Flow(watched) | Observed::Setting(watched), _) => watched == link,
        _ => false,
    }
}

/// New controls for a level-controlled inlet. Flows are in m³/s, and levels in metres above the tank's floor.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct SteadyFilling {
    #[serde(skip)]
    link: LinkId,
    /// The end of the link at which the water leaves it.
    #[serde(skip)]
    outlet_end: usize,
    #[serde(skip)]
    pub tank_node: NodeId,
    pub tank: String,
    pub flow_m3s: f64,
    /// The flow of today, which comes back below `low_level_m`.
    pub full_flow_m3s: f64,
    pub low_level_m: f64,
    pub resume_level_m: f64,
    pub high_level_m: f64,
    /// What a machine that is sized for today's filling would make in a year.
    pub energy_as_filled_today_kwh: f64,
    pub leakage_change_m3s: f64,
}

impl SteadyFilling {
    /// Gives the inlet a flow control valve and the new controls, and returns that valve.
    pub(super) fn build(&self, network: &mut Network) -> LinkId {
        let is_other = |action: &LinkAction| action.link != self.link;
        network.controls.retain(|control| is_other(&control.action));
        for rule in &mut network.rules {
            rule.then.retain(is_other);
            rule.otherwise.retain(is_other);
        }
        network.rules.retain(|rule| !(rule.then.is_empty() && rule.otherwise.is_empty()));

        let valve = as_valve(network, self.link, self.outlet_end);
        network.links[self.link.index()].status = Status::Open;
        let link = &mut network.links[valve.index()];
        link.component = Valve::flow_control(link.component.diameter().unwrap_or(1.0), self.flow_m3s).into();
        link.status = Status::Active;
        // Of two controls that hold, the later one wins.
        network.controls.extend([
            Control::new(valve, Action::Setting(self.flow_m3s), Trigger::Below(self.tank_node, self.resume_level_m)),
            Control::new(valve, Action::Setting(self.full_flow_m3s), Trigger::Below(self.tank_node, self.low_level_m)),
            Control::new(valve, Action::Status(Status::Closed), Trigger::Above(self.tank_node, self.high_level_m)),
        ]);
        valve
    }
}

/// The link as a valve that points along the flow. A pipe gives its minor loss to a new throttle valve at its outlet.
pub(super) fn as_valve(network: &mut Network, link: LinkId, outlet_end: usize) -> LinkId {
    let ends = network[link].ends();
    let (inlet, outlet) = (ends[1 - outlet_end], ends[outlet_end]);
    let Component::Conduit(pipe) = &mut network.links[link.index()].component else {
        network.links[link.index()].set_ends(inlet, outlet);
        return link;
    };
    let throttle = Valve::throttle(pipe.diameter, std::mem::take(&mut pipe.minor_loss));
    let name = format!("{}-valve", network[link].id);
    let between = network.add_junction_at(outlet, &name);
    network.links[link.index()].move_end(outlet_end, between);
    network.add_link_named(&name, between, outlet, throttle)
}

/// The site with the filling that suits a turbine best, if that is better than the filling of `today`.
pub(super) fn improve(
    today: &SizedSite,
    network: &Network,
    before: &RunRecord,
    assumptions: &Assumptions,
    monitor: Monitor<'_>,
) -> Result<Option<SizedSite>> {
    let mut best: Option<SizedSite> = None;
    for mut filling in candidates(today, network, before) {
        let site = Site { filling: Some(filling.clone()), ..today.site.clone() };
        let mut tried = match Baseline::of(network, std::slice::from_ref(&site), assumptions, monitor) {
            Err(Error::NoSolution(_)) => continue,
            other => other?,
        };
        if !keeps_service(network, before, &tried.run, &filling, assumptions) {
            continue;
        }
        filling.leakage_change_m3s = tried.run.mean_leakage() - before.mean_leakage();
        let mut site = Site { filling: Some(filling.clone()), ..site };
        site.terms.leakage_cost = assumptions.yearly_water_cost(filling.leakage_change_m3s.max(0.0));
        let sized = SizedSite::sized(Some(network), site, tried.duties.remove(0), None, assumptions, monitor)?;
        if sized.merit > best.as_ref().unwrap_or(today).merit {
            best = Some(sized);
        }
    }
    Ok(best)
}

fn candidates(today: &SizedSite, network: &Network, run: &RunRecord) -> Vec<SteadyFilling> {
    let Place::Link(link) = today.site.place else { return Vec::new() };
    // A PRV or a PSV is there to hold a pressure, which a flow control valve would not do.
    let only_throttles = match &network[link].component {
        Component::Valve(valve) => matches!(valve.kind, ValveKind::Throttle | ValveKind::FlowControl),
        component => component.as_conduit().is_some(),
    };
    let record = &run.links[link.index()];
    let band = LevelBand::of(network, link).filter(|band| band.is_replaceable && only_throttles);
    let (Some(band), Some(inlet_end), None) = (band, record.inlet_end(), today.site.stated_head) else {
        return Vec::new();
    };
    let flows = FLOW_FACTORS.iter().map(|factor| factor * record.mean_flows[inlet_end]);
    let filling = |flow_m3s| SteadyFilling {
        link,
        outlet_end: 1 - inlet_end,
        tank_node: band.tank,
        tank: network[band.tank].id.to_string(),
        flow_m3s,
        full_flow_m3s: record.peak_flow,
        low_level_m: band.low,
        resume_level_m: band.low + RESUME_SHARE * (band.high - band.low),
        high_level_m: band.high,
        energy_as_filled_today_kwh: today.appraisal.energy_kwh_per_year,
        leakage_change_m3s: 0.0,
    };
    flows.filter(|&flow| flow < 0.9 * record.peak_flow).map(filling).collect()
}

/// Whether the tank stays within its band, and every customer keeps water and pressure.
fn keeps_service(
    network: &Network,
    before: &RunRecord,
    after: &RunRecord,
    filling: &SteadyFilling,
    assumptions: &Assumptions,
) -> bool {
    let lowest = |run: &RunRecord, node: NodeId| run.nodes[node.index()].lowest_pressure;
    let falls = |node: NodeId, needed: f64, slack: f64| lowest(after, node) < lowest(before, node).min(needed) - slack;
    let runs_empty = |node: NodeId| {
        network[node].as_tank().is_some_and(|tank| falls(node, tank.min_level + 2.0 * LEVEL_SLACK, LEVEL_SLACK))
    };
    !falls(filling.tank_node, filling.low_level_m, LEVEL_SLACK)
        && !network.nodes().any(|(node, _)| runs_empty(node))
        && !before.customers().any(|(node, _)| falls(node, assumptions.service_pressure, PRESSURE_SLACK))
        && after.summary.mean_flows_m3s.unmet <= 1.01 * before.summary.mean_flows_m3s.unmet + 1e-6
}
