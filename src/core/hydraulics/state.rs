//! The iterate of Newton's method: a head at each core node and a flow in each edge, with their linearisation.

use super::Tolerance;
use super::fast_math::larger;
use super::outflows::Outflows;
use super::topology::Edge;
use super::vector_ops::{LANES, add_scaled, dot, greatest, max_norm, vectorised};

/// No link's head loss may differ from the head across it by more than this, in metres.
pub const HEAD_TOLERANCE: f64 = 1e-4;
/// No energy residual may call for a flow correction of more than this share of the largest flow, within these bounds
/// in m³/s. Without this test, a wide pipe could carry any small flow.
const FLOW_TOLERANCE: f64 = 1e-4;
const FLOW_TOLERANCE_BOUNDS: [f64; 2] = [1e-9, 8e-6];
/// The relative error that rounding alone can cause.
pub(super) const ROUNDING: f64 = 1e-13;
/// Added to each energy residual, in metres, when the lower bound on a slope is found.
const LEAST_RESIDUAL: f64 = 1e-11;
/// Added to the lower bound on a slope, in s/m², so that no conductance is infinite.
const LEAST_SLOPE: f64 = 1e-8;

/// One entry for each core node.
#[derive(Debug, Clone)]
pub(super) struct NodeState {
    /// H, in metres.
    pub heads: Vec<f64>,
    /// Inflow less outflow and demand, in m³/s. At a junction this is the continuity residual.
    pub net_inflows: Vec<f64>,
    /// 1 where the head is an unknown, and 0 where it is fixed. The unknown there is a flow instead.
    pub free_head_mask: Vec<f64>,
    /// The active valve that holds the head, if any.
    pub regulators: Vec<Option<u32>>,
}

impl NodeState {
    pub fn new(count: usize) -> Self {
        Self {
            heads: vec![0.0; count],
            net_inflows: vec![0.0; count],
            free_head_mask: vec![1.0; count],
            regulators: vec![None; count],
        }
    }

    pub fn total_net_inflows(&mut self, demands: &[f64], edges: &[Edge], flows: &[f64], outflows: &Outflows) {
        let inflows = self.net_inflows.as_mut_slice();
        inflows.iter_mut().zip(demands).for_each(|(inflow, demand)| *inflow = -demand);
        for (edge, flow) in edges.iter().zip(flows) {
            inflows[edge.ends[0] as usize] -= flow;
            inflows[edge.ends[1] as usize] += flow;
        }
        for (&node, flow) in outflows.core_nodes.iter().zip(&outflows.flows) {
            inflows[node as usize] -= flow;
        }
    }

    /// Adds the linear system's solution to the free heads, and zeroes its other entries.
    pub fn correct_heads(&mut self, corrections: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for ((correction, is_free), head) in
                    corrections.iter_mut().zip(&self.free_head_mask).zip(&mut self.heads)
                {
                    *correction *= is_free;
                    *head += *correction;
                }
            },
        );
    }
}

/// One entry for each edge, and then some still ones that fill the last vector.
#[derive(Debug, Clone)]
pub(super) struct EdgeState {
    /// Q, in m³/s.
    pub flows: Vec<f64>,
    /// The energy residual e, in metres: the head across the edge less its head loss.
    pub residuals: Vec<f64>,
    /// G = 1 / h′(Q), in m²/s. It is zero where the flow does not follow the heads.
    pub conductances: Vec<f64>,
    /// h′ at the edge's nominal flow.
    pub nominal_slopes: Vec<f64>,
    /// The r of the law h = r·Q² that is most like the edge's own.
    pub curvatures: Vec<f64>,
    /// ΔQ of the last step.
    pub flow_corrections: Vec<f64>,
    /// The largest |Q| at the last linearisation.
    pub largest_flow: f64,
}

/// The energy residuals of an iterate, and the tolerance that applies to it.
pub(super) struct EnergyResiduals {
    /// The largest residual, in metres.
    pub head: f64,
    /// The largest flow correction that a residual calls for, in m³/s.
    pub flow: f64,
    pub tolerance: Tolerance,
}

impl EdgeState {
    pub fn new(edges: usize) -> Self {
        let count = edges.next_multiple_of(LANES);
        Self {
            flows: vec![0.0; count],
            residuals: vec![0.0; count],
            conductances: vec![0.0; count],
            nominal_slopes: vec![0.0; count],
            curvatures: vec![0.0; count],
            flow_corrections: vec![0.0; count],
            largest_flow: 0.0,
        }
    }

    /// Replaces the slopes that `conductances` holds with the conductances, and measures the residuals.
    #[inline]
    pub fn linearise(&mut self, heads: &[f64]) -> EnergyResiduals {
        let (head_noise, [head, flow, largest_flow]) = vectorised(
            #[inline(always)]
            || {
                let head_noise = ROUNDING * max_norm(heads);
                let worst_flow = self.slopes_to_conductances(head_noise);
                (head_noise, [max_norm(&self.residuals), worst_flow, max_norm(&self.flows)])
            },
        );
        self.largest_flow = largest_flow;
        let [least, most] = FLOW_TOLERANCE_BOUNDS;
        let tolerance =
            Tolerance { head: HEAD_TOLERANCE + head_noise, flow: (FLOW_TOLERANCE * largest_flow).max(least).min(most) };
        EnergyResiduals { head, flow, tolerance }
    }

    /// Returns the largest flow correction that a residual calls for.
    ///
    /// Near zero flow a head loss has almost no slope, and a step along the tangent would be far too long. Each slope
    /// is therefore at least √(r·|e|), the chord to the flow that the residual would drive, or the nominal slope if
    /// that is less. The bound vanishes with the residual, so it changes the path to the solution and not the solution.
    #[inline(always)]
    fn slopes_to_conductances(&mut self, head_noise: f64) -> f64 {
        let edges =
            self.conductances.iter_mut().zip(&self.residuals).zip(self.curvatures.iter().zip(&self.nominal_slopes));
        greatest(edges.map(|((conductance, residual), (curvature, &nominal_slope))| {
            let chord = (curvature * (residual.abs() + LEAST_RESIDUAL)).sqrt();
            *conductance =
                1.0 / larger(*conductance, if chord < nominal_slope { chord } else { nominal_slope } + LEAST_SLOPE);
            (residual.abs() - head_noise) * *conductance
        }))
    }

    /// Gives every open edge the conductance of its nominal flow.
    pub fn use_nominal_conductances(&mut self) {
        for (conductance, slope) in self.conductances.iter_mut().zip(&self.nominal_slopes) {
            if *conductance > 0.0 {
                *conductance = 1.0 / slope.max(LEAST_SLOPE);
            }
        }
    }

    /// Finds ΔQ = G·(e + A·ΔH) for the chains, and applies the corrections of all edges.
    pub fn correct_flows(&mut self, chains: &[Edge], head_corrections: &[f64]) {
        let laws = self.conductances.iter().zip(&self.residuals);
        for ((edge, correction), (conductance, residual)) in chains.iter().zip(&mut self.flow_corrections).zip(laws) {
            let change = head_corrections[edge.ends[0] as usize] - head_corrections[edge.ends[1] as usize];
            *correction = conductance * (residual + change);
        }
        add_scaled(&mut self.flows, 1.0, &self.flow_corrections);
    }

    /// eᵀ·ΔQ: the rate at which the network's content falls along the last step.
    pub fn descent_rate(&self) -> f64 {
        dot(&self.residuals, &self.flow_corrections)
    }
}
