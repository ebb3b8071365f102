//! Nodes that are joined by branches, solved together by the global gradient algorithm.
//!
//! The elastic pipes at a node bring it F − G·h, where h is its rise in head. With the storage V(h) of its tanks, gas and
//! short pipes, and the changes ΔQ in its branches' flows from the steady ones, the backward Euler method gives
//!
//! ```text
//! F − G·h + Σ ΔQ(in) − Σ ΔQ(out) = (V(h) − V(h before)) / Δt
//! ```
//!
//! Check valves and vapour cavities form an active set, which is revised in every iteration.

use leat_core::Result;
use leat_core::hydraulics::LinearSystem;

use super::Step;
use super::branch::{Branch, Control, Linearised, Setting};
use super::gas::Gas;
use crate::layout::Point;

/// In metres. A node's imbalance is within tolerance if this much head would make it good through its pipes.
const HEAD_TOLERANCE: f64 = 1e-5;
/// In m³/s, for a node with no elastic pipe.
const FLOW_TOLERANCE: f64 = 1e-12;
/// The share of each Newton step that is taken, and for how many iterations. Shorter steps end a cycle between the
/// sides of a kink in a law, or about the vertical start of a pump's curve.
const DAMPING: [(f64, usize); 4] = [(1.0, 40), (0.5, 60), (0.2, 200), (0.05, 1000)];
/// The storage of the water in a valve's own body, in m². It sets the head of a node between two shut valves.
const LEAST_CAPACITY: f64 = 1e-10;
/// A diagonal term that keeps a node's head from changing.
const PINNED: f64 = 1e30;

/// No heads and flows satisfy a cluster's equations.
#[derive(Debug)]
pub(crate) struct Diverged;

pub(crate) struct ClusterNode {
    /// Its position in the layout.
    pub point: u32,
    /// The water that it stores for each metre of head, in m².
    capacity: f64,
    pub gases: Vec<Gas>,
    vapour: f64,
    /// F and G.
    inflow: f64,
    admittance: f64,
    rise: f64,
    previous_rise: f64,
    /// The volume of its vapour cavity over the time step, at the start of the step.
    cavity: f64,
    /// Whether its head is held at the vapour pressure.
    is_boiling: bool,
    /// What flows in and is not stored, after any cavity is filled.
    imbalance: f64,
}

pub(crate) struct Cluster {
    /// In the order of elimination.
    pub nodes: Vec<ClusterNode>,
    /// Their ends are positions in `nodes`.
    pub branches: Vec<Branch>,
    linearised: Vec<Linearised>,
    /// Where each branch between two of the nodes has its conductances in the system.
    entries: Vec<Option<usize>>,
    has_regulators: bool,
    system: LinearSystem,
}

impl Cluster {
    /// `members` are positions in `points`, in rising order. `branches` end at them or at fixed heads.
    pub fn new(members: &[u32], points: &mut [Point], mut branches: Vec<Branch>) -> Result<Self> {
        let member = |point: u32| members.partition_point(|&other| other < point);
        let pairs = branches.iter().filter_map(|branch| Some([branch.ends[0]?, branch.ends[1]?]));
        let pairs: Vec<[u32; 2]> = pairs.map(|ends| ends.map(|end| member(end) as u32)).collect();
        // A valve between two reservoirs has no node, and its system has one row that is never used.
        let (system, positions) = LinearSystem::new(members.len().max(1), &pairs)?;
        for branch in &mut branches {
            branch.ends = branch.ends.map(|end| Some(positions[member(end?)]));
            branch.balance();
        }
        let mut ordered = members.to_vec();
        ordered.sort_by_key(|&point| positions[member(point)]);
        let entry = |branch: &Branch| Some(system.conductance_index(branch.ends[0]?, branch.ends[1]?) as usize / 2);
        Ok(Self {
            nodes: ordered.into_iter().map(|point| ClusterNode::new(point, &mut points[point as usize])).collect(),
            linearised: vec![Linearised::default(); branches.len()],
            entries: branches.iter().map(entry).collect(),
            has_regulators: branches.iter().any(|branch| matches!(branch.throttle.control, Control::Regulated { .. })),
            branches,
            system,
        })
    }

    /// Takes one time step, from the `sums` of the nodes' pipes to their `rises`.
    pub fn advance(&mut self, step: Step, sums: &[[f32; 2]], rises: &mut [f32]) -> Result<(), Diverged> {
        for node in &mut self.nodes {
            [node.inflow, node.admittance] = sums[node.point as usize].map(f64::from);
        }
        for branch in &mut self.branches {
            branch.begin_step(step);
        }
        self.solve(step.length)?;
        if self.has_regulators {
            for branch in 0..self.branches.len() {
                self.regulate(branch, step.length)?;
            }
        }
        for node in &mut self.nodes {
            node.finish_step(step.length);
            rises[node.point as usize] = node.rise as f32;
        }
        Ok(())
    }

    fn solve(&mut self, time_step: f64) -> Result<(), Diverged> {
        for share in DAMPING.into_iter().flat_map(|(share, iterations)| std::iter::repeat_n(share, iterations)) {
            if self.linearise(time_step) {
                return Ok(());
            }
            self.correct(share)?;
        }
        Err(Diverged)
    }

    /// Finds every residual and slope, and returns whether the equations are satisfied.
    fn linearise(&mut self, time_step: f64) -> bool {
        let per_second = 1.0 / time_step;
        for (node, diagonal_term) in self.nodes.iter_mut().zip(&mut self.system.diagonal_terms) {
            let [stored, capacity] = node.storage(time_step);
            node.imbalance = node.inflow - node.admittance * node.rise - stored * per_second - node.cavity;
            *diagonal_term = node.admittance + capacity * per_second;
        }
        let mut is_solved = true;
        for (branch, linearised) in self.branches.iter_mut().zip(&mut self.linearised) {
            let [start, end] = branch.ends.map(|end| end.map_or(0.0, |node| self.nodes[node as usize].rise));
            *linearised = branch.linearise(start - end);
            is_solved &= linearised.residual.abs() <= HEAD_TOLERANCE;
            for (end, sign) in branch.ends.into_iter().zip([-1.0, 1.0]) {
                if let Some(node) = end {
                    self.nodes[node as usize].imbalance += sign * (branch.flow - branch.steady_flow);
                }
            }
        }
        for node in &mut self.nodes {
            let tolerance = HEAD_TOLERANCE * node.admittance + FLOW_TOLERANCE;
            node.is_boiling &= node.imbalance <= tolerance;
            is_solved &= node.is_boiling || node.imbalance.abs() <= tolerance;
        }
        is_solved
    }

    /// Takes a `share` of a Newton step.
    fn correct(&mut self, share: f64) -> Result<(), Diverged> {
        let system = &mut self.system;
        system.conductances.fill([0.0; 2]);
        for (node, value) in self.nodes.iter().zip(&mut system.values) {
            *value = node.imbalance;
        }
        for ((branch, linearised), entry) in self.branches.iter().zip(&self.linearised).zip(&self.entries) {
            let Linearised { conductance, residual } = *linearised;
            for (end, sign) in branch.ends.into_iter().zip([-1.0, 1.0]) {
                let Some(node) = end else { continue };
                system.values[node as usize] += sign * conductance * residual;
                if entry.is_none() {
                    system.diagonal_terms[node as usize] += conductance;
                }
            }
            if let Some(entry) = *entry {
                system.conductances[entry] = system.conductances[entry].map(|sum| sum + conductance);
            }
        }
        for (node, diagonal_term) in self.nodes.iter().zip(&mut system.diagonal_terms) {
            if node.is_boiling {
                *diagonal_term = PINNED;
            }
        }
        if !self.nodes.is_empty() {
            system.solve().map_err(|_| Diverged)?;
        }

        for (branch, linearised) in self.branches.iter_mut().zip(&self.linearised) {
            let [start, end] = branch.ends.map(|end| end.map_or(0.0, |node| system.values[node as usize]));
            branch.add_flow(share * linearised.conductance * (linearised.residual + start - end));
        }
        for (node, change) in self.nodes.iter_mut().zip(&system.values) {
            node.rise += share * change;
            if node.rise < node.vapour {
                (node.rise, node.is_boiling) = (node.vapour, true);
            }
        }
        Ok(())
    }

    /// How far a regulating valve is past its setting, on the side on which it closes. One is just notable.
    fn excess(&self, branch: &Branch, setting: Setting) -> f64 {
        const NOTABLE_HEAD: f64 = 1e-3;
        const NOTABLE_FLOW: f64 = 1e-7;
        let [inlet, outlet] = branch.ends.map(|end| end.map_or(0.0, |node| self.nodes[node as usize].rise));
        match setting {
            Setting::OutletRise(most) => (outlet - most) / NOTABLE_HEAD,
            Setting::InletRise(least) => (least - inlet) / NOTABLE_HEAD,
            Setting::Flow(most) => (branch.flow - most) / NOTABLE_FLOW,
        }
    }

    /// Moves a regulating valve to the opening that holds its setting, or as far towards it as one step allows.
    /// The opening is found by false position.
    fn regulate(&mut self, index: usize, time_step: f64) -> Result<(), Diverged> {
        const ROUNDS: usize = 6;
        let Control::Regulated { setting, stroke_time } = self.branches[index].throttle.control else { return Ok(()) };
        let mut near = (self.branches[index].throttle.opening, self.excess(&self.branches[index], setting));
        let limit = (near.0 - (time_step / stroke_time).copysign(near.1)).clamp(0.0, 1.0);
        if near.1.abs() < 1.0 || limit == near.0 {
            return Ok(());
        }
        let mut try_opening = |opening: f64| {
            self.branches[index].throttle.opening = opening;
            self.solve(time_step).map(|()| (opening, self.excess(&self.branches[index], setting)))
        };
        let mut far = try_opening(limit)?;
        for _ in 0..ROUNDS {
            if near.1 * far.1 >= 0.0 {
                break;
            }
            let between = try_opening(near.0 + (far.0 - near.0) * near.1 / (near.1 - far.1))?;
            if between.1.abs() < 1.0 {
                break;
            }
            *(if between.1 * near.1 > 0.0 { &mut near } else { &mut far }) = between;
        }
        Ok(())
    }
}

impl ClusterNode {
    fn new(position: u32, point: &mut Point) -> Self {
        Self {
            point: position,
            capacity: point.capacity + LEAST_CAPACITY,
            gases: std::mem::take(&mut point.gases),
            vapour: point.vapour.min(0.0),
            inflow: 0.0,
            admittance: 0.0,
            rise: 0.0,
            previous_rise: 0.0,
            cavity: 0.0,
            is_boiling: false,
            imbalance: 0.0,
        }
    }

    /// The water that it has stored since the start of the step, in m³, and its slope in the head.
    fn storage(&self, time_step: f64) -> [f64; 2] {
        let (mut stored, mut capacity) = (self.capacity * (self.rise - self.previous_rise), self.capacity);
        for gas in &self.gases {
            let [volume, shrinking] = gas.volume_at(self.rise, time_step);
            stored += gas.volume - volume;
            capacity += shrinking;
        }
        [stored, capacity]
    }

    fn finish_step(&mut self, time_step: f64) {
        self.previous_rise = self.rise;
        self.cavity = if self.is_boiling { (-self.imbalance).max(0.0) } else { 0.0 };
        for gas in &mut self.gases {
            gas.finish_step(self.rise, time_step);
        }
    }
}
