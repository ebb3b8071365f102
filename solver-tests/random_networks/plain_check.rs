//! Checks a solution against the equations, with its own formulas and an incidence matrix.
//! It shares no code with the solver.

use std::f64::consts::PI;

use leat::nalgebra_sparse::na::DVector;
use leat::nalgebra_sparse::{CooMatrix, CsrMatrix};
use leat::{Friction, State};

use super::layout::{
    CHECK_VALVE_BORE, DEMAND_PATTERN, Junction, Layout, PLACEHOLDER_BORE, Part, Pipe, Point, REQUIRED_PRESSURE,
    TANK_HEIGHT, VALVE_BORE, VALVE_LOSS,
};
use crate::support::hazen_williams;

const GRAVITY: f64 = 9.80665;
/// IAPWS, at 20 °C.
const VISCOSITY: f64 = 1.0034e-6;
const DENSITY: f64 = 998.207;
const HEAD_SLACK: f64 = 1e-3;
const FLOW_SLACK: f64 = 1e-6;

/// In the order of the layout. NaN stands for an undetermined head.
#[derive(Debug)]
pub struct Solution {
    pub time: u64,
    pub heads: Vec<f64>,
    pub demands: Vec<f64>,
    pub flows: Vec<f64>,
}

impl Solution {
    pub fn of(state: State<'_>) -> Self {
        let network = state.network();
        let nodes = (0..network.nodes().len()).map(|index| network.node(&format!("n{index}")).unwrap());
        let links = (0..network.links().len()).map(|index| network.link(&format!("l{index}")).unwrap());
        Self {
            time: state.time(),
            heads: nodes.clone().map(|node| state.head(node).unwrap_or(f64::NAN)).collect(),
            demands: nodes.map(|node| state.demand(node)).collect(),
            flows: links.map(|link| state.flow(link)).collect(),
        }
    }
}

fn velocity_head(flow: f64, diameter: f64) -> f64 {
    flow * flow.abs() / (2.0 * GRAVITY * (PI * diameter * diameter / 4.0).powi(2))
}

/// The least and the greatest friction factor that is right. In transition, any between the two regimes is.
fn darcy_factors(flow: f64, diameter: f64, roughness: f64) -> [f64; 2] {
    let colebrook = |reynolds: f64| {
        (0..60).fold(8.0, |x: f64, _| -2.0 * (roughness / diameter / 3.7 + 2.51 * x / reynolds).log10()).powi(-2)
    };
    let [least, most] = match (4.0 * flow.abs() / (PI * diameter * VISCOSITY)).max(1e-12) {
        reynolds @ ..1990.0 => [64.0 / reynolds; 2],
        reynolds @ 4010.0.. => [colebrook(reynolds); 2],
        _ => [0.025, 1.02 * colebrook(4000.0)],
    };
    // The viscosity here has five digits.
    [least * 0.9999, most * 1.0001]
}

impl Pipe {
    /// The least and the greatest loss that is right at a flow.
    fn losses(self, flow: f64) -> [f64; 2] {
        let Self { length, diameter, .. } = self;
        let per_factor = length / diameter * velocity_head(flow, diameter);
        let losses = match self.friction {
            Friction::HazenWilliams(c) => [hazen_williams(flow, length, diameter, c); 2],
            Friction::Manning(n) => {
                [2.0 * GRAVITY * n * n * length * velocity_head(flow, diameter) / (diameter / 4.0).powf(4.0 / 3.0); 2]
            }
            Friction::Factor(factor) => [factor * per_factor; 2],
            Friction::Roughness(height) => darcy_factors(flow, diameter, height).map(|factor| factor * per_factor),
            _ => unreachable!(),
        };
        let [a, b] = losses.map(|loss| loss + self.minor_loss * velocity_head(flow, diameter));
        [a.min(b), a.max(b)]
    }
}

impl Part {
    /// Whether this flow and these heads are a state of the part.
    fn allows(self, flow: f64, [from, to]: [f64; 2]) -> bool {
        let drop = from - to;
        let is_near = |loss: f64| (drop - loss).abs() <= HEAD_SLACK + 1e-5 * loss.abs();
        let (is_shut, is_forward) = (flow.abs() <= FLOW_SLACK, flow >= -FLOW_SLACK);
        let valve_loss = |coefficient: f64| coefficient * velocity_head(flow, VALVE_BORE);
        let open_loss = valve_loss(VALVE_LOSS);
        let one_way = |loss: f64| (is_shut && drop <= HEAD_SLACK) || (is_forward && is_near(loss));
        // `margin` is how far the held end is on the side of the setting that lets water pass.
        let regulates = |margin: f64, open_loss: f64| {
            let is_holding = margin.abs() <= HEAD_SLACK && drop >= open_loss - HEAD_SLACK;
            (is_shut && margin.min(drop) <= HEAD_SLACK)
                || (is_forward && (is_holding || (is_near(open_loss) && margin >= -HEAD_SLACK)))
        };
        match self {
            Self::Pipe(pipe) => {
                // A placeholder bore would take any head for a flow far too small to see.
                let [least, _] = pipe.losses(flow - 1e-12);
                let [_, most] = pipe.losses(flow + 1e-12);
                is_near(drop.clamp(least, most))
            }
            Self::ClosedPipe => flow == 0.0,
            Self::CheckValve { length } => one_way(hazen_williams(flow, length, CHECK_VALVE_BORE, 120.0)),
            Self::Orifice { area } => is_near(flow * flow.abs() / (2.0 * GRAVITY * (0.6 * area).powi(2))),
            Self::FlowController(forced) => (flow - forced).abs() <= FLOW_SLACK,
            Self::Pump { shutoff, most } => {
                (is_shut && -drop >= shutoff - HEAD_SLACK)
                    || (is_forward && is_near(shutoff * ((flow / most).powi(2) - 1.0)))
            }
            // With nowhere to send its water, it stops.
            Self::PowerPump { watts } => flow == 0.0 || is_near(-watts / (DENSITY * GRAVITY * flow)),
            Self::Prv(setting) => regulates(setting - to, open_loss),
            Self::Psv(setting) => regulates(from - setting, open_loss),
            Self::Pbv(forced) if open_loss >= -forced => is_near(open_loss.max(forced)),
            // Against the flow, a ramp 2 % wide joins the forced drop to the open valve's loss.
            Self::Pbv(forced) => is_near(open_loss) || (open_loss >= -1.05 * forced && drop.abs() <= 1.05 * forced),
            Self::Fcv(limit) => {
                flow <= limit + FLOW_SLACK
                    && (is_near(open_loss) || (flow >= limit - FLOW_SLACK && drop >= open_loss - HEAD_SLACK))
            }
            Self::Tcv(coefficient) => is_near(valve_loss(coefficient)),
            Self::Pcv(opening) => is_near(valve_loss(VALVE_LOSS / (opening * opening))),
            Self::Gpv { slope } => is_near(slope * flow),
            Self::HoldingTurbine(setting) => regulates(setting - to, 0.0),
            Self::CurveTurbine { slope } => one_way(slope * flow),
        }
    }
}

impl Point {
    /// Whether it is too full to gain water at this head, and whether it is too empty to lose any.
    fn limits(self, head: f64) -> [bool; 2] {
        // A tank stops short of a limit that it would reach within half a second.
        const NEAR: f64 = 0.05;
        match self {
            Self::Tank { floor, overflows, .. } => {
                [!overflows && head >= floor + TANK_HEIGHT - NEAR, head <= floor + NEAR]
            }
            Self::BreakPressureTank { .. } => [true, true],
            Self::Reservoir { .. } | Self::Junction(_) => [false, false],
        }
    }
}

impl Layout {
    /// The first equation that a solution breaks.
    pub fn fault(&self, solution: &Solution) -> Option<String> {
        let mut incidence = CooMatrix::new(self.points.len(), self.parts.len());
        for (link, &([from, to], _)) in self.parts.iter().enumerate() {
            incidence.push(from, link, -1.0);
            incidence.push(to, link, 1.0);
        }
        let inflows = CsrMatrix::from(&incidence) * DVector::from_column_slice(&solution.flows);
        for node in 0..self.points.len() {
            let (head, drawn) = (solution.heads[node], solution.demands[node]);
            if !self.node_allows(node, solution) || (inflows[node] - drawn).abs() > 2e-7 {
                return Some(format!("node {node}: head {head}, demand {drawn}, inflow {}", inflows[node]));
            }
        }
        let link = (0..self.parts.len()).find(|&link| !self.link_allows(link, solution))?;
        let (ends, part) = self.parts[link];
        Some(format!(
            "link {link}, {part:?}: flow {}, heads {:?}",
            solution.flows[link],
            ends.map(|end| solution.heads[end])
        ))
    }

    fn node_allows(&self, node: usize, solution: &Solution) -> bool {
        let (head, drawn) = (solution.heads[node], solution.demands[node]);
        match self.points[node] {
            Point::Reservoir { head: level } => (head - level).abs() < 1e-9,
            Point::BreakPressureTank { head: level } => head == level && drawn.abs() <= FLOW_SLACK,
            Point::Tank { floor, overflows, .. } => {
                let level = head - floor;
                (-1e-9..=TANK_HEIGHT + 1e-9).contains(&level)
                    && (level > 1e-9 || drawn >= -FLOW_SLACK)
                    && (level < TANK_HEIGHT - 1e-9 || overflows || drawn <= FLOW_SLACK)
            }
            Point::Junction(junction) => {
                let demand = junction.demand * DEMAND_PATTERN[solution.time as usize / 3600 % DEMAND_PATTERN.len()];
                if head.is_nan() {
                    return (-1e-12..=demand + 1e-12).contains(&drawn);
                }
                let is_lawful = |backflow: bool| {
                    let outflow = |head: f64| self.outflow(node, Junction { demand, ..junction }, head, backflow);
                    (outflow(head - HEAD_SLACK) - 1e-9..=outflow(head + HEAD_SLACK) + 1e-9).contains(&drawn)
                };
                // An emitter draws no water in where none could otherwise come, as below an empty tank.
                is_lawful(self.options.emitter_backflow) || (is_lawful(false) && !self.is_fed_by_reservoir(node))
            }
        }
    }

    /// Whether some path that passes no tank leads from a reservoir to a junction.
    fn is_fed_by_reservoir(&self, node: usize) -> bool {
        let mut is_fed: Vec<bool> = self.points.iter().map(|point| matches!(point, Point::Reservoir { .. })).collect();
        for _ in &self.points {
            for (link, &([from, to], part)) in self.parts.iter().enumerate() {
                let is_closed = match part {
                    _ if self.closed.contains(&link) => true,
                    Part::Pipe(pipe) => pipe.diameter == PLACEHOLDER_BORE,
                    _ => matches!(part, Part::ClosedPipe),
                };
                let is_two_way = matches!(part, Part::Pipe(_) | Part::Orifice { .. } | Part::Tcv(_) | Part::Fcv(_));
                for (from, to, passes) in [(from, to, true), (to, from, is_two_way)] {
                    is_fed[to] |= passes && !is_closed && is_fed[from] && matches!(self.points[to], Point::Junction(_));
                }
            }
        }
        is_fed[node]
    }

    /// All that leaves at a junction: its demand, its emitter, and its share of each pipe's leaks.
    fn outflow(&self, node: usize, junction: Junction, head: f64, backflow: bool) -> f64 {
        let pressure = head - junction.elevation;
        let share =
            if junction.is_pressure_driven { (pressure / REQUIRED_PRESSURE).clamp(0.0, 1.0).sqrt() } else { 1.0 };
        let driving = if backflow { pressure } else { pressure.max(0.0) };
        let emitted =
            junction.emitter.unwrap_or(0.0) * driving.abs().powf(self.options.emitter_exponent).copysign(driving);
        let mut cracks = 0.0;
        for (ends, part) in self.parts.iter().filter(|(ends, _)| ends.contains(&node)) {
            if let Part::Pipe(pipe) = part {
                let junctions = ends.iter().filter(|&&end| matches!(self.points[end], Point::Junction(_))).count();
                cracks += pipe.cracks * pipe.length / junctions as f64;
            }
        }
        share * junction.demand + emitted + 0.6 * cracks * (2.0 * GRAVITY * pressure.max(0.0)).sqrt()
    }

    fn link_allows(&self, link: usize, solution: &Solution) -> bool {
        let ((ends, part), flow) = (self.parts[link], solution.flows[link]);
        if self.closed.contains(&link) {
            return flow == 0.0;
        }
        let heads = ends.map(|end| solution.heads[end]);
        if heads.iter().any(|head| head.is_nan()) || part.allows(flow, heads) {
            return true;
        }
        // A tank at a limit may throttle or shut a link, in the direction that would take it past the limit.
        let [[start_full, start_empty], [end_full, end_empty]] =
            [0, 1].map(|end| self.points[ends[end]].limits(heads[end]));
        let (may_hold_forward, may_hold_backward) = (start_empty || end_full, start_full || end_empty);
        match part {
            Part::Pipe(pipe) => {
                let ([least, most], drop) = (pipe.losses(flow), heads[0] - heads[1]);
                (may_hold_forward && flow >= -FLOW_SLACK && drop >= least)
                    || (may_hold_backward && flow <= FLOW_SLACK && drop <= most)
            }
            _ => (may_hold_forward && flow >= -FLOW_SLACK) || (may_hold_backward && flow <= FLOW_SLACK),
        }
    }
}

#[test]
fn the_check_fails_a_wrong_head_a_wrong_flow_and_a_wrong_outflow() {
    let fault = |emitter, head, flow| {
        let junction = Junction { demand: 0.01, emitter, ..Junction::default() };
        let points = vec![Point::Reservoir { head: 50.0 }, Point::Junction(junction)];
        let layout = Layout { points, parts: vec![([0, 1], Part::CheckValve { length: 500.0 })], ..Layout::default() };
        layout.fault(&Solution { time: 0, heads: vec![50.0, head], demands: vec![-0.01, 0.01], flows: vec![flow] })
    };
    let head = 50.0 - hazen_williams(0.01, 500.0, CHECK_VALVE_BORE, 120.0);
    assert_eq!(fault(None, head, 0.01), None);
    assert!(fault(None, head + 0.01, 0.01).is_some());
    assert!(fault(None, head, 0.010_001).is_some());
    assert!(fault(Some(1e-6), head, 0.01).is_some());
}
