//! Checks a solution against the equations, with its own formulas and an incidence matrix.
//! It shares no code with the solver.

use std::f64::consts::PI;

use leat::{Conduit, Friction, Model, Network, Node, Orifice, Pump, Valve};
use nalgebra_sparse::na::DVector;
use nalgebra_sparse::{CooMatrix, CsrMatrix};

use crate::support::hazen_williams;

const GRAVITY: f64 = 9.80665;
/// IAPWS, at 20 °C.
const VISCOSITY: f64 = 1.0034e-6;
const VALVE_BORE: f64 = 0.1;
const VALVE_LOSS: f64 = 2.0;
const HEAD_SLACK: f64 = 1e-3;
const FLOW_SLACK: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
pub enum Point {
    Reservoir { head: f64 },
    Junction { demand: f64 },
}

/// Nodes are at elevation zero, so a pressure setting is a head.
#[derive(Debug, Clone, Copy)]
pub enum Part {
    Pipe {
        length: f64,
        diameter: f64,
        friction: Friction,
        minor_loss: f64,
    },
    CheckValve {
        length: f64,
    },
    Orifice {
        area: f64,
    },
    /// H = shutoff·(1 − (Q/most)²)
    Pump {
        shutoff: f64,
        most: f64,
    },
    Prv(f64),
    Psv(f64),
    Fcv(f64),
}

#[derive(Debug, Clone)]
pub struct Layout {
    pub points: Vec<Point>,
    pub parts: Vec<([usize; 2], Part)>,
}

/// NaN stands for an undetermined head.
#[derive(Debug)]
pub struct Solution {
    pub heads: Vec<f64>,
    pub demands: Vec<f64>,
    pub flows: Vec<f64>,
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

impl Part {
    /// Whether this flow and these heads are a state of the part.
    fn allows(self, flow: f64, [from, to]: [f64; 2]) -> bool {
        let drop = from - to;
        let is_near = |loss: f64| (drop - loss).abs() <= HEAD_SLACK + 1e-5 * loss.abs();
        let (is_shut, is_forward) = (flow.abs() <= FLOW_SLACK, flow >= -FLOW_SLACK);
        let open_loss = VALVE_LOSS * velocity_head(flow, VALVE_BORE);
        // `margin` is how far the held end is on the side of the setting that lets water pass.
        let regulates = |margin: f64| {
            let is_holding = margin.abs() <= HEAD_SLACK && drop >= open_loss - HEAD_SLACK;
            (is_shut && margin.min(drop) <= HEAD_SLACK)
                || (is_forward && (is_holding || (is_near(open_loss) && margin >= -HEAD_SLACK)))
        };
        match self {
            Self::Pipe { length, diameter, friction, minor_loss } => {
                let per_factor = length / diameter * velocity_head(flow, diameter);
                let losses = match friction {
                    Friction::HazenWilliams(c) => [hazen_williams(flow, length, diameter, c); 2],
                    Friction::Manning(n) => {
                        [2.0 * GRAVITY * n * n * length * velocity_head(flow, diameter)
                            / (diameter / 4.0).powf(4.0 / 3.0); 2]
                    }
                    Friction::Factor(factor) => [factor * per_factor; 2],
                    Friction::Roughness(height) => {
                        darcy_factors(flow, diameter, height).map(|factor| factor * per_factor)
                    }
                    _ => unreachable!(),
                };
                let [a, b] = losses.map(|loss| loss + minor_loss * velocity_head(flow, diameter));
                is_near(drop.clamp(a.min(b), a.max(b)))
            }
            Self::CheckValve { length } => {
                (is_shut && drop <= HEAD_SLACK) || (is_forward && is_near(hazen_williams(flow, length, 0.15, 120.0)))
            }
            Self::Orifice { area } => is_near(flow * flow.abs() / (2.0 * GRAVITY * (0.6 * area).powi(2))),
            Self::Pump { shutoff, most } => {
                (is_shut && -drop >= shutoff - HEAD_SLACK)
                    || (is_forward && is_near(shutoff * ((flow / most).powi(2) - 1.0)))
            }
            Self::Prv(setting) => regulates(setting - to),
            Self::Psv(setting) => regulates(from - setting),
            Self::Fcv(limit) => {
                flow <= limit + FLOW_SLACK
                    && (is_near(open_loss) || (flow >= limit - FLOW_SLACK && drop >= open_loss - HEAD_SLACK))
            }
        }
    }

    fn component(self) -> leat::Component {
        match self {
            Self::Pipe { length, diameter, friction, minor_loss } => {
                Conduit::new(length, diameter, friction).with_minor_loss(minor_loss).into()
            }
            Self::CheckValve { length } => {
                Conduit::new(length, 0.15, Friction::HazenWilliams(120.0)).with_check_valve().into()
            }
            Self::Orifice { area } => Orifice::new(area, 0.6).into(),
            Self::Pump { shutoff, most } => {
                Pump::with_curve(&[[0.0, shutoff], [most / 2.0, 0.75 * shutoff], [most, 0.0]]).into()
            }
            Self::Prv(setting) => Valve::pressure_reducing(VALVE_BORE, setting).with_minor_loss(VALVE_LOSS).into(),
            Self::Psv(setting) => Valve::pressure_sustaining(VALVE_BORE, setting).with_minor_loss(VALVE_LOSS).into(),
            Self::Fcv(limit) => Valve::flow_control(VALVE_BORE, limit).with_minor_loss(VALVE_LOSS).into(),
        }
    }
}

impl Layout {
    pub fn model(&self) -> Model {
        let mut network = Network::new();
        let nodes = self.points.iter().enumerate().map(|(index, point)| match *point {
            Point::Reservoir { head } => Node::boundary(&format!("n{index}"), 0.0, head),
            Point::Junction { demand } => Node::junction(&format!("n{index}"), 0.0, demand),
        });
        let nodes: Vec<_> = nodes.map(|node| network.add_node(node).unwrap()).collect();
        for (index, &([from, to], part)) in self.parts.iter().enumerate() {
            network.add_link(&format!("l{index}"), nodes[from], nodes[to], part.component()).unwrap();
        }
        Model::new(network).unwrap()
    }

    /// The first equation that a solution breaks.
    pub fn fault(&self, solution: &Solution) -> Option<String> {
        let mut incidence = CooMatrix::new(self.points.len(), self.parts.len());
        for (link, &([from, to], _)) in self.parts.iter().enumerate() {
            incidence.push(from, link, -1.0);
            incidence.push(to, link, 1.0);
        }
        let inflows = CsrMatrix::from(&incidence) * DVector::from_column_slice(&solution.flows);
        for (node, point) in self.points.iter().enumerate() {
            let (head, drawn) = (solution.heads[node], solution.demands[node]);
            let is_right = match *point {
                Point::Reservoir { head: level } => head == level,
                Point::Junction { demand } if head.is_nan() => (-1e-12..=demand + 1e-12).contains(&drawn),
                Point::Junction { demand } => drawn == demand,
            };
            if !is_right || (inflows[node] - drawn).abs() > 2e-7 {
                return Some(format!("node {node}: head {head}, demand {drawn}, inflow {}", inflows[node]));
            }
        }
        let states = self
            .parts
            .iter()
            .zip(&solution.flows)
            .map(|(&(ends, part), &flow)| (part, flow, ends.map(|end| solution.heads[end])));
        let mut broken = states
            .enumerate()
            .filter(|(_, (part, flow, heads))| !heads.iter().any(|head| head.is_nan()) && !part.allows(*flow, *heads));
        broken.next().map(|(link, state)| format!("link {link}: {state:?}"))
    }
}

impl Solution {
    pub fn of(model: &mut Model) -> Self {
        let state = model.solve().unwrap();
        let network = state.network();
        Self {
            heads: network.nodes().map(|(node, _)| state.head(node).unwrap_or(f64::NAN)).collect(),
            demands: network.nodes().map(|(node, _)| state.demand(node)).collect(),
            flows: network.links().map(|(link, _)| state.flow(link)).collect(),
        }
    }
}

#[test]
fn the_check_fails_a_wrong_head_and_a_wrong_flow() {
    let points = vec![Point::Reservoir { head: 50.0 }, Point::Junction { demand: 0.01 }];
    let layout = Layout { points, parts: vec![([0, 1], Part::CheckValve { length: 500.0 })] };
    let head = 50.0 - hazen_williams(0.01, 500.0, 0.15, 120.0);
    let fault =
        |head, flow| layout.fault(&Solution { heads: vec![50.0, head], demands: vec![-0.01, 0.01], flows: vec![flow] });
    assert_eq!(fault(head, 0.01), None);
    assert!(fault(head + 0.01, 0.01).is_some() && fault(head, 0.010_001).is_some());
}
