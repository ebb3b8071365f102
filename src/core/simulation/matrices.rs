//! The network's equations as sparse matrices, and a check of a solved state against them.
//!
//! Everything here is on the whole network, in the order of its nodes and links. The solver works on a reduced
//! network with vectorised head-loss kernels. This file takes only its results (heads, flows and statuses), and
//! evaluates the plain laws of `physics` again, so a fault in the reduction or in a kernel shows as a residual.

use nalgebra_sparse::na::DVector;
use nalgebra_sparse::{CooMatrix, CsrMatrix};

use super::State;
use crate::hydraulics::HEAD_TOLERANCE;
use crate::network::{LinkId, Network, NodeId, Status};
use crate::physics::{Behaviour, OutflowKind, OutflowLaw, Regulation};

/// The entries of the incidence matrix at a link's start and at its end.
const INCIDENCE: [f64; 2] = [1.0, -1.0];

/// The largest amounts by which a state fails to meet its equations. See [`State::residuals`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Residuals {
    /// The largest continuity residual at a node, or error in a flow that a link's status fixes, in m³/s.
    pub flow_m3s: f64,
    /// The largest energy residual of an open link, or error in a head that an active valve holds, in metres.
    pub head_m: f64,
}

/// The equation that a link contributes in its present status.
enum LinkEquation {
    /// (A·H) − h(Q) = 0, with the residual in metres and the slope h′(Q).
    Energy { residual: f64, slope: f64 },
    /// H − H_set = 0 at the node whose pressure an active valve holds, with the residual in metres.
    HeadSetting { node: NodeId, residual: f64 },
    /// Q − Q_set = 0, with the residual in m³/s.
    FlowSetting { residual: f64 },
    /// The equation needs a head that nothing determines.
    Undetermined,
}

impl Network {
    /// The link-node incidence matrix A, with a row for each link and a column for each node.
    ///
    /// A row holds +1 at the link's start and −1 at its end, whatever the link's status. Rows and columns are
    /// numbered by [`LinkId::index`] and [`NodeId::index`]. With heads H and flows Q, A·H is the head drop along
    /// each link, and Aᵀ·Q is the net flow from each node into its links.
    ///
    /// ```
    /// use leat::nalgebra_sparse::na::DVector;
    /// use leat::{Conduit, Friction, Network, Node};
    ///
    /// let mut network = Network::new();
    /// let spring = network.add_node(Node::reservoir("spring", 60.0))?;
    /// let village = network.add_node(Node::junction("village", 10.0, 0.007))?;
    /// network.add_link("main", spring, village, Conduit::new(500.0, 0.1, Friction::HazenWilliams(120.0)))?;
    ///
    /// let head_drops = network.incidence_matrix() * DVector::from_vec(vec![60.0, 54.0]);
    /// assert_eq!(head_drops[0], 6.0);
    /// # Ok::<(), leat::Error>(())
    /// ```
    pub fn incidence_matrix(&self) -> CsrMatrix<f64> {
        let mut matrix = CooMatrix::new(self.links.len(), self.nodes.len());
        for (row, link) in self.links.iter().enumerate() {
            for (node, sign) in link.ends().into_iter().zip(INCIDENCE) {
                matrix.push(row, node.index(), sign);
            }
        }
        CsrMatrix::from(&matrix)
    }
}

impl State<'_> {
    /// The Jacobian of the steady-state equations at this state, with every status held as it is.
    ///
    /// With m links and n nodes, the matrix is square and of order m + n. The unknowns are the link flows Q in m³/s,
    /// followed by the node heads H in metres. The equations are in the same order: link k has row and column k, and
    /// node i has row and column m + i. With the [incidence matrix](Network::incidence_matrix) A, head losses h(Q)
    /// and nodal outflows d(H), the equations and their Jacobian are
    ///
    /// ```text
    /// energy:      A·H − h(Q) = 0           J = | −diag h′(Q)       A      |
    /// continuity:  Aᵀ·Q + d(H) = 0              |      Aᵀ       diag d′(H) |
    /// ```
    ///
    /// A pump's head loss is negative. The outflow d is a junction's demand, emitter flow and leakage together; d′ is
    /// taken as zero where an outflow is zero or at its upper bound. These elements have other equations:
    ///
    /// | Element | Equation | Its row |
    /// |---|---|---|
    /// | Closed link | Q = 0 | 1 on the diagonal |
    /// | Active FCV or flow controller | Q − setting = 0 | 1 on the diagonal |
    /// | Active PRV, PSV or regulating turbine | H − set head = 0 | 1 in the column of the node that it holds |
    /// | Fixed-grade node (reservoir or tank) | H − water level = 0 | 1 on the diagonal |
    /// | Node with an undetermined head, or link that needs that head | H or Q is constant | 1 on the diagonal |
    ///
    /// A tank that throttles its links keeps its continuity row, and its unknown is the head on the pipe side of the
    /// throttle. That applies to the inlets of a full tank and to the outlets of an empty one, and so to a
    /// break-pressure tank. The tank's other links meet the constant water level, and have no entry in its column.
    ///
    /// Slopes are not regularised, so the matrix is singular where, for example, a loop of Hazen-Williams pipes
    /// carries no flow.
    pub fn jacobian(self) -> CsrMatrix<f64> {
        let (network, solver) = (self.network, &self.engine.solver);
        let order = network.links.len() + network.nodes.len();
        let position = |node: NodeId| network.links.len() + node.index();
        let has_continuity_row = |node: NodeId| match network[node].as_junction() {
            Some(_) => self.head(node).is_some(),
            None => solver.is_throttled(node),
        };

        let mut matrix = CooMatrix::new(order, order);
        for (row, link) in network.links.iter().enumerate() {
            let id = LinkId::at(row);
            match self.link_equation(id) {
                LinkEquation::Energy { slope, .. } => {
                    matrix.push(row, row, -slope);
                    for (end, node) in link.ends().into_iter().enumerate() {
                        if !(solver.is_throttled(node) && solver.bypasses_throttle(id, end)) {
                            matrix.push(row, position(node), INCIDENCE[end]);
                        }
                    }
                }
                LinkEquation::HeadSetting { node, .. } => matrix.push(row, position(node), 1.0),
                LinkEquation::FlowSetting { .. } | LinkEquation::Undetermined => matrix.push(row, row, 1.0),
            }
        }
        for (link, node, &sign) in network.incidence_matrix().triplet_iter() {
            if has_continuity_row(NodeId::at(node)) {
                matrix.push(position(NodeId::at(node)), link, sign);
            }
        }
        for node in (0..network.nodes.len()).map(NodeId::at).filter(|&node| !has_continuity_row(node)) {
            matrix.push(position(node), position(node), 1.0);
        }
        for (node, law) in self.outflow_laws() {
            if let Some(pressure) = self.pressure(node) {
                matrix.push(position(node), position(node), law.slope_at(pressure));
            }
        }
        CsrMatrix::from(&matrix)
    }

    /// Checks this state against the equations that [`jacobian`](Self::jacobian) describes, independently of the
    /// solver's own convergence test.
    ///
    /// Continuity is checked at every node, against the reported outflow and against the outflow that the laws of
    /// demands, emitters and leaks give at the reported pressure. Those laws are infinitely steep at zero flow, so
    /// any outflow that they give within 0.1 mm of that pressure counts as exact. Equations that need an undetermined
    /// head are left out. Whether each valve and pump has the right status is not checked.
    ///
    /// A converged state has residuals of at most about 10⁻⁴ m and 10⁻⁷ m³/s.
    pub fn residuals(self) -> Residuals {
        let mut worst = Residuals { flow_m3s: 0.0, head_m: 0.0 };
        let links = (0..self.network.links.len()).map(LinkId::at);
        for link in links.clone() {
            match self.link_equation(link) {
                LinkEquation::Energy { residual, .. } | LinkEquation::HeadSetting { residual, .. } => {
                    keep_largest(&mut worst.head_m, residual);
                }
                LinkEquation::FlowSetting { residual } => keep_largest(&mut worst.flow_m3s, residual),
                LinkEquation::Undetermined => {}
            }
        }

        let flows = DVector::from_iterator(links.len(), links.map(|link| self.flow(link)));
        let net_outflows = self.network.incidence_matrix().transpose() * flows;
        for (node, range) in self.lawful_outflows().into_iter().enumerate() {
            let inflow = -net_outflows[node];
            keep_largest(&mut worst.flow_m3s, inflow - self.demand(NodeId::at(node)));
            if let Some([least, most]) = range {
                keep_largest(&mut worst.flow_m3s, inflow - inflow.max(least).min(most));
            }
        }
        worst
    }

    fn link_equation(self, id: LinkId) -> LinkEquation {
        let (link, flow) = (&self.network[id], self.flow(id));
        let behaviour = Behaviour::new(&link.component, self.engine.solved_command(self.network, id), self.water());
        let head_setting = |node: NodeId, setting: f64| match self.pressure(node) {
            Some(pressure) => LinkEquation::HeadSetting { node, residual: pressure - setting },
            None => LinkEquation::Undetermined,
        };
        match (self.engine.solver.status(id), behaviour.regulation) {
            (Status::Closed, _) => LinkEquation::FlowSetting { residual: flow },
            (Status::Active, Some(Regulation::MaxFlow(setting) | Regulation::ForcedFlow(setting))) => {
                LinkEquation::FlowSetting { residual: flow - setting }
            }
            (Status::Active, Some(Regulation::MinInletPressure(setting))) => head_setting(link.from, setting),
            (Status::Active, Some(Regulation::MaxOutletPressure(setting))) => head_setting(link.to, setting),
            (Status::Open, _) | (Status::Active, None) => {
                let Some(head_drop) = self.head_drop(id) else { return LinkEquation::Undetermined };
                let loss = behaviour.law.directed_loss(flow, head_drop < 0.0, self.water());
                LinkEquation::Energy { residual: head_drop - loss.head, slope: loss.slope }
            }
        }
    }

    /// The law of every pressure-dependent outflow at this time, with its junction.
    fn outflow_laws(self) -> Vec<(NodeId, OutflowLaw)> {
        let solver = &self.engine.solver;
        let mut laws = OutflowLaw::of_network(self.network, self.water(), |_| true);
        for (node, law) in &mut laws {
            match law.kind {
                OutflowKind::Demand => *law = law.for_demand(solver.required_demand(*node)),
                OutflowKind::Emitter if !solver.allows_backflow(*node) => law.min_flow = 0.0,
                OutflowKind::Emitter | OutflowKind::Leak => {}
            }
        }
        laws
    }

    /// For each junction with a head, the outflows that its laws give at the head tolerance below and above that head.
    fn lawful_outflows(self) -> Vec<Option<[f64; 2]>> {
        let demand_range = |node: NodeId| {
            self.network[node].as_junction().and(self.head(node))?;
            Some([self.engine.solver.required_demand(node); 2])
        };
        let mut ranges: Vec<_> = (0..self.network.nodes.len()).map(NodeId::at).map(demand_range).collect();
        for (node, law) in self.outflow_laws() {
            let (Some([least, most]), Some(pressure)) = (&mut ranges[node.index()], self.pressure(node)) else {
                continue;
            };
            // A pressure-driven demand takes the place of the full demand.
            let replaced = if law.kind == OutflowKind::Demand { law.max_flow } else { 0.0 };
            *least += law.flow_at(pressure - HEAD_TOLERANCE) - replaced;
            *most += law.flow_at(pressure + HEAD_TOLERANCE) - replaced;
        }
        ranges
    }
}

/// Raises `largest` to the magnitude of `residual`. Unlike `f64::max`, this keeps a NaN.
fn keep_largest(largest: &mut f64, residual: f64) {
    *largest = std::cmp::max_by(*largest, residual.abs(), f64::total_cmp);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::testing::assert_near;
    use crate::{network::Node, network::Orifice, network::Valve, simulation::Model};

    const DEMAND: f64 = 0.01;

    /// A reservoir feeds one junction through an orifice, and a second through a PRV.
    fn network(orifice_area: f64, valve_setting: f64, emitter: Option<f64>) -> Network {
        let mut network = Network::new();
        let reservoir = network.add_node(Node::reservoir("reservoir", 60.0)).unwrap();
        let upper = network.add_node(Node::junction("upper", 0.0, DEMAND)).unwrap();
        let lower = network.add_node(Node::junction("lower", 0.0, DEMAND)).unwrap();
        network.nodes[lower.index()].as_junction_mut().unwrap().emitter = emitter;
        network.add_link("orifice", reservoir, upper, Orifice::new(orifice_area, 1.0)).unwrap();
        network.add_link("valve", reservoir, lower, Valve::pressure_reducing(0.1, valve_setting)).unwrap();
        network
    }

    /// The residuals of one network's solution in the equations of `other`.
    fn residuals_in(other: &Network) -> Residuals {
        let mut model = Model::new(network(0.002, 25.0, None)).unwrap();
        State { network: other, ..model.solve().unwrap() }.residuals()
    }

    #[test]
    fn a_solution_meets_its_own_equations() {
        let residuals = residuals_in(&network(0.002, 25.0, None));
        assert!(residuals.flow_m3s < 1e-9 && residuals.head_m < 1e-4, "{residuals:?}");
    }

    #[test]
    fn a_wrong_head_loss_or_valve_setting_is_an_energy_residual() {
        let loss = |area: f64| (DEMAND / area).powi(2) / (2.0 * 9.80665);
        assert_near(residuals_in(&network(0.001, 25.0, None)).head_m, loss(0.001) - loss(0.002), 1e-4);
        assert_near(residuals_in(&network(0.002, 27.0, None)).head_m, 2.0, 1e-9);
    }

    #[test]
    fn a_missing_outflow_or_misplaced_link_is_a_continuity_residual() {
        assert_near(residuals_in(&network(0.002, 25.0, Some(0.001))).flow_m3s, 0.001 * 25f64.sqrt(), 1e-5);
        let mut rewired = network(0.002, 25.0, None);
        rewired.links[0].to = rewired.links[1].to;
        assert_near(residuals_in(&rewired).flow_m3s, DEMAND, 1e-6);
    }
}
