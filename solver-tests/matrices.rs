//! The public incidence matrix and Jacobian.

use leat::nalgebra_sparse::CsrMatrix;
use leat::nalgebra_sparse::na::{DMatrix, DVector};
use leat::{Conduit, FlowController, Friction, Model, Network, Node, Orifice, Pump, State, Status, Valve};

use crate::support::{assert_close, hazen_williams, project_file};

fn pipe(length: f64) -> Conduit {
    Conduit::new(length, 0.1, Friction::HazenWilliams(120.0))
}

#[track_caller]
fn assert_entries<const COLUMNS: usize>(matrix: &CsrMatrix<f64>, rows: &[[f64; COLUMNS]]) {
    let (found, expected) = (DMatrix::from(matrix), DMatrix::from_row_slice(rows.len(), COLUMNS, rows.as_flattened()));
    assert_eq!(found.shape(), expected.shape());
    let agrees = found.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() <= 1e-4 * expected.abs());
    assert!(agrees, "found {found}expected {expected}");
}

#[test]
fn every_kind_of_row_matches_its_closed_form() {
    let mut network = Network::new();
    let reservoir = network.add_node(Node::reservoir("reservoir", 60.0)).unwrap();
    let upper = network.add_node(Node::junction("upper", 0.0, 0.002)).unwrap();
    let lower = network.add_node(Node::junction("lower", 0.0, 0.0)).unwrap();
    let dry = network.add_node(Node::junction("dry", 0.0, 0.001)).unwrap();
    network.add_link("main", reservoir, upper, pipe(500.0)).unwrap();
    network.add_link("prv", upper, lower, Valve::pressure_reducing(0.1, 25.0)).unwrap();
    network.add_link("check", dry, upper, pipe(10.0).with_check_valve()).unwrap();
    network.add_link("forced", reservoir, lower, FlowController::new(0.001)).unwrap();
    assert_entries(
        &network.incidence_matrix(),
        &[[1.0, -1.0, 0.0, 0.0], [0.0, 1.0, -1.0, 0.0], [0.0, -1.0, 0.0, 1.0], [1.0, 0.0, -1.0, 0.0]],
    );

    let mut model = Model::new(network).unwrap();
    model.set_emitter(lower, 0.001).unwrap();
    // The emitter passes 5 L/s at 25 m, so the main carries 2 + 5 − 1 L/s.
    let pipe_slope = 1.852 * hazen_williams(0.006, 500.0, 0.1, 120.0) / 0.006;
    let emitter_slope = 0.5 * 0.005 / 25.0;
    let state = model.solve().unwrap();
    assert_eq!(state.head(dry), None);
    assert_entries(
        &state.jacobian(),
        &[
            [-pipe_slope, 0.0, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0],
            [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0],
            [-1.0, 1.0, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [0.0, -1.0, 0.0, -1.0, 0.0, 0.0, emitter_slope, 0.0],
            [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
        ],
    );
}

/// The unknowns in the Jacobian's order.
fn unknowns(state: State<'_>) -> DVector<f64> {
    let network = state.network();
    let flows = network.links().map(|(link, _)| state.flow(link));
    let heads = network.nodes().map(|(node, _)| state.head(node).unwrap());
    DVector::from_vec(flows.chain(heads).collect())
}

#[test]
fn the_jacobian_predicts_the_central_difference_for_a_change_in_demand() {
    const DEMAND: f64 = 0.004;
    const CHANGE: f64 = 1e-4;
    let mut network = Network::new();
    let well = network.add_node(Node::reservoir("well", 20.0)).unwrap();
    let hill = network.add_node(Node::reservoir("hill", 70.0)).unwrap();
    let tank = network.add_node(Node::break_pressure_tank("tank", 33.0)).unwrap();
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|id| network.add_node(Node::junction(id, 0.0, DEMAND)).unwrap());
    network.add_link("pump", well, a, Pump::with_curve(&[[0.015, 45.0]])).unwrap();
    network.add_link("darcy", a, b, Conduit::new(400.0, 0.1, Friction::Roughness(1e-4))).unwrap();
    network.add_link("orifice", hill, b, Orifice::new(0.001, 0.6)).unwrap();
    let prv = network.add_link("prv", a, c, Valve::pressure_reducing(0.1, 30.0)).unwrap();
    network.add_link("inlet", b, tank, pipe(100.0)).unwrap();
    network.add_link("outlet", tank, d, pipe(900.0)).unwrap();
    network.add_link("loop", c, d, pipe(700.0)).unwrap();
    let links = network.links().len();
    let mut model = Model::new(network).unwrap();
    model.set_emitter(d, 0.001).unwrap();

    let state = model.solve().unwrap();
    assert_eq!(state.status(prv), Status::Active);
    let factors = DMatrix::from(&state.jacobian()).lu();
    for node in [a, b, c, d] {
        let [less, more] = [-CHANGE, CHANGE].map(|change| {
            let mut changed = model.clone();
            changed.set_demand(node, DEMAND + change).unwrap();
            unknowns(changed.solve().unwrap())
        });
        let mut right_side = DVector::zeros(less.len());
        right_side[links + node.index()] = -2.0 * CHANGE;
        let predicted = factors.solve(&right_side).unwrap();
        // The tank's unknown is the head before its inlet valve, which a state does not report.
        for row in (0..less.len()).filter(|&row| row != links + tank.index()) {
            let tolerance = if row < links { 1e-6 } else { 5e-4 };
            assert_close(predicted[row], more[row] - less[row], tolerance);
        }
    }
}

#[test]
fn runs_with_valves_pumps_and_pressure_driven_demands_meet_their_equations() {
    for name in ["valves", "pumps-and-rules", "pressure-driven"] {
        let network = leat::load(project_file(&format!("solver-tests/epanet/{name}.inp"))).unwrap().network;
        let mut all = Vec::new();
        Model::new(network).unwrap().run(&mut |state: State<'_>| all.push(state.residuals())).unwrap();
        assert!(!all.is_empty());
        for residuals in all {
            assert!(residuals.head_m <= 1.01e-4 && residuals.flow_m3s <= 1e-7, "{name}: {residuals:?}");
        }
    }
}
