//! The limits that a design must keep, and how a state breaks them.

use super::DesignCriteria;
use super::envelope::{Envelope, SolvedState, each_state};
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network, NodeId, NodeKind};
use leat_core::simulation::{Model, State};
use leat_core::wording::{clock, rounded};
use leat_core::{Error, Result};

/// The metres of head that count as much as a metre a second too fast.
const HEAD_PER_VELOCITY: f64 = 10.0;
/// The metres of head that a junction with no water counts as lacking.
const HEAD_WHEN_DRY: f64 = 100.0;
/// The metres by which a tank may end a run lower than it should.
pub(super) const SLIGHT_FALL: f64 = 0.1;
/// An error lists this many faults, the worst first.
const MOST_LINES: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum ViolationKind {
    NoSupply(NodeId),
    LowPressure(NodeId),
    HighPressure(NodeId),
    TankDrawdown(NodeId),
    HighVelocity(LinkId),
    HighGradient(LinkId),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Violation {
    pub kind: ViolationKind,
    /// In metres of head, or what counts as those.
    pub excess: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Limits {
    /// For each node of the network as it was given. Joints that a design adds have no limits.
    pub least_heads: Vec<f64>,
    pub greatest_heads: Vec<f64>,
    /// The head that each tank must have at the end of a run, so that no design lives on stored water.
    pub last_heads: Vec<(NodeId, f64)>,
    /// These must get all the water that their outlets take, or they would draw air.
    pub break_pressure_tanks: Vec<NodeId>,
    pub max_velocity: f64,
    pub max_loss: f64,
    /// The pipes that those two hold for.
    pub pipes: Vec<LinkId>,
    /// The metres by which every limit is tightened.
    pub margin: f64,
}

impl Violation {
    pub fn of_velocity(link: LinkId, excess: f64) -> Self {
        Self { kind: ViolationKind::HighVelocity(link), excess: excess * HEAD_PER_VELOCITY }
    }

    /// The id of its node or link, and what is wrong there.
    fn describe(self, network: &Network) -> (String, String) {
        let at_node = |node: NodeId, what| (network[node].id.to_string(), format!("{} {what}", network[node].label()));
        let in_pipe = |link: LinkId, what| (network[link].id.to_string(), format!("{} {what}", network[link].label()));
        let metres = rounded(self.excess);
        match self.kind {
            ViolationKind::NoSupply(node) => at_node(node, "gets no water".into()),
            ViolationKind::LowPressure(node) => at_node(node, format!("needs {metres} m more head")),
            ViolationKind::HighPressure(node) => at_node(node, format!("has {metres} m too much pressure")),
            ViolationKind::TankDrawdown(node) => at_node(node, format!("ends the run {metres} m too low")),
            ViolationKind::HighVelocity(link) => {
                in_pipe(link, format!("runs {} m/s too fast", rounded(self.excess / HEAD_PER_VELOCITY)))
            }
            ViolationKind::HighGradient(link) => {
                let length = network[link].component.as_conduit().map_or(1.0, |pipe| pipe.length);
                in_pipe(link, format!("loses {} m/km too much", rounded(1e3 * self.excess / length)))
            }
        }
    }
}

/// `cause` introduces a line for each violation.
pub(super) fn refusal(network: &Network, cause: &str, time: Option<u64>, mut violations: Vec<Violation>) -> Error {
    violations.sort_by(|a, b| b.excess.total_cmp(&a.excess));
    let when = time.filter(|_| network.times.duration > 0).map(|time| format!(", at {}", clock(time)));
    let faults = violations.iter().map(|violation| violation.describe(network)).collect();
    listing(format!("{cause}{}:", when.unwrap_or_default()), faults)
}

/// No design is possible, for these faults, each an id and a line.
pub(super) fn listing(cause: String, faults: Vec<(String, String)>) -> Error {
    let (ids, lines): (Vec<String>, Vec<String>) = faults.into_iter().unzip();
    let more = (lines.len() > MOST_LINES).then(|| format!("and {} more", lines.len() - MOST_LINES));
    let lines: Vec<String> = [cause].into_iter().chain(lines.into_iter().take(MOST_LINES)).chain(more).collect();
    Error::infeasible(lines.join("\n"), ids)
}

impl Limits {
    /// A tank need not end higher than it starts, nor than it does in the run with the `widest` pipes.
    pub fn new(network: &Network, criteria: &DesignCriteria, widest: &Envelope) -> Self {
        let last_heads = network.nodes().filter_map(|(node, _)| {
            let start = network[node].elevation + network[node].as_tank()?.level;
            Some((node, start.min(widest.last_heads[node.index()]) - SLIGHT_FALL))
        });
        let least = network.nodes().map(|(node, _)| network[node].elevation + criteria.least_pressure(network, node));
        let greatest = network.nodes.iter().map(|node| {
            node.elevation + criteria.max_pressure.filter(|_| node.as_junction().is_some()).unwrap_or(f64::INFINITY)
        });
        let breaks_pressure = |node: &NodeId| matches!(network[*node].kind, NodeKind::BreakPressureTank { .. });
        Self {
            least_heads: least.collect(),
            greatest_heads: greatest.collect(),
            last_heads: last_heads.collect(),
            break_pressure_tanks: network.nodes().map(|(node, _)| node).filter(breaks_pressure).collect(),
            max_velocity: criteria.max_velocity.unwrap_or(f64::INFINITY),
            max_loss: criteria.max_loss.unwrap_or(f64::INFINITY),
            pipes: Vec::new(),
            margin: 0.0,
        }
    }

    fn visit_violations(&self, state: State<'_>, mut visit: impl FnMut(Violation)) {
        let mut check = |Violation { kind, excess }| {
            if excess + self.margin > 0.0 {
                visit(Violation { kind, excess: excess + self.margin });
            }
        };
        let ranges = self.least_heads.iter().zip(&self.greatest_heads);
        for (index, (head, (least, greatest))) in state.heads().iter().zip(ranges).enumerate() {
            let node = NodeId::at(index);
            check(Violation { kind: ViolationKind::LowPressure(node), excess: least - head });
            check(Violation { kind: ViolationKind::HighPressure(node), excess: head - greatest });
            if head.is_nan() && state.unmet(node) > 0.0 {
                check(Violation { kind: ViolationKind::NoSupply(node), excess: HEAD_WHEN_DRY });
            }
        }
        for &tank in &self.break_pressure_tanks {
            state
                .starvation(tank)
                .into_iter()
                .for_each(|excess| check(Violation { kind: ViolationKind::LowPressure(tank), excess }));
        }
        if state.time() > 0 && state.time() == state.network().times.duration {
            for &(tank, least) in &self.last_heads {
                check(Violation {
                    kind: ViolationKind::TankDrawdown(tank),
                    excess: least - state.heads()[tank.index()],
                });
            }
        }
        if self.max_velocity.is_finite() || self.max_loss.is_finite() {
            for &link in &self.pipes {
                let flow = state.flow(link).abs();
                let Some(pipe) = state.network()[link].component.as_conduit().filter(|_| flow > 0.0) else { continue };
                check(Violation::of_velocity(link, flow / pipe.area() - self.max_velocity));
                let loss = state.head_drop(link).map_or(0.0, f64::abs);
                // On a very short pipe the margin alone would be a violation.
                let excess = loss - (self.max_loss * pipe.length).max(2.0 * self.margin);
                check(Violation { kind: ViolationKind::HighGradient(link), excess });
            }
        }
    }

    fn violation_in(&self, state: State<'_>) -> f64 {
        let mut total = 0.0;
        self.visit_violations(state, |violation| total += violation.excess);
        total
    }

    /// The sum of every violation of a run. It is infinite if the run has no solution, or is cancelled.
    pub fn violation(&self, model: &mut Model, monitor: Monitor<'_>) -> f64 {
        let mut total = 0.0;
        each_state(model, monitor.quiet(), |state| total += self.violation_in(state)).map_or(f64::INFINITY, |()| total)
    }

    /// The state of a run that breaks the limits most, or else its first.
    pub fn worst_state(&self, model: &mut Model, monitor: Monitor<'_>) -> Result<(SolvedState, Vec<Violation>)> {
        let (mut most, mut worst, mut violations) = (f64::NEG_INFINITY, SolvedState::default(), Vec::new());
        each_state(model, monitor.quiet(), |state| {
            let violation = self.violation_in(state);
            if violation > most {
                (most, worst) = (violation, SolvedState::of(state));
                violations.clear();
                self.visit_violations(state, |violation| violations.push(violation));
            }
        })?;
        Ok((worst, violations))
    }
}
