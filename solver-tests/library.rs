//! Components and the model, through the public API.

mod building;
mod stepping;

use leat::{Conduit, Document, Error, FlowController, Friction, Model, Network, Node, State, Status, Turbine};

use crate::support::{assert_close, hazen_williams};

/// ρg at 20 °C.
const WEIGHT: f64 = 998.207 * 9.80665;

/// A component between a reservoir at 100 m and `outlet`. Returns its flow, drop, power and status.
fn between(component: impl Into<leat::Component>, outlet: Node) -> (f64, f64, f64, Status, Vec<&'static str>) {
    let mut network = Network::new();
    let [inlet, outlet] = [Node::reservoir("inlet", 100.0), outlet].map(|node| network.add_node(node).unwrap());
    let link = network.add_link("it", inlet, outlet, component).unwrap();
    let mut model = Model::new(network).unwrap();
    let state = model.solve().unwrap();
    let (flow, drop, power, status) =
        (state.flow(link), state.head_drop(link).unwrap(), state.power(link), state.status(link));
    (flow, drop, power, status, model.warnings().iter().map(|warning| warning.code).collect())
}

#[test]
fn a_turbine_holds_its_outlet_and_reports_its_power() {
    let (flow, drop, power, status, _) = between(Turbine::holding(30.0, 0.7), Node::junction("town", 20.0, 0.04));
    assert_eq!((flow, drop, status), (0.04, 50.0, Status::Active));
    assert_close(power, 0.7 * WEIGHT * 0.04 * 50.0, 0.2);
}

#[test]
fn a_turbine_stalls_outside_its_range_and_never_adds_head() {
    let (flow, _, power, _, warnings) =
        between(Turbine::holding(30.0, 0.7).with_range(0.0, 1.0, 60.0), Node::junction("town", 20.0, 0.04));
    assert_eq!((flow, power, warnings), (0.04, 0.0, vec!["stalled"]));
    let (_, drop, power, status, _) = between(Turbine::holding(120.0, 0.7), Node::junction("town", 20.0, 0.04));
    assert!((0.0..1e-5).contains(&drop) && power < 0.01 && status == Status::Open);
    let curve = || Turbine::with_curve(&[[0.02, 10.0], [0.06, 50.0]], 0.8);
    assert_eq!(between(curve(), Node::reservoir("higher", 110.0)).0, 0.0);
    let (flow, _, power, ..) = between(curve(), Node::reservoir("lower", 70.0));
    assert_close(flow, 0.04, 1e-9);
    assert_close(power, 0.8 * WEIGHT * 0.04 * 30.0, 0.2);
}

#[test]
fn a_flow_controller_forces_its_flow_and_reports_the_head() {
    let (flow, drop, _, _, warnings) = between(FlowController::new(0.03), Node::boundary("main", 90.0, 35.0));
    assert_eq!((flow, drop, warnings), (0.03, -25.0, vec!["adds_head"]));
}

#[test]
fn a_break_pressure_tank_passes_what_is_drawn_at_its_own_level() {
    let mut network = Network::new();
    let nodes =
        [Node::reservoir("spring", 200.0), Node::break_pressure_tank("box", 120.0), Node::junction("tap", 60.0, 0.002)];
    let [spring, tank, tap] = nodes.map(|node| network.add_node(node).unwrap());
    let pipe = || Conduit::new(700.0, 0.05, Friction::HazenWilliams(140.0));
    let inlet = network.add_link("upper", spring, tank, pipe()).unwrap();
    network.add_link("lower", tank, tap, pipe()).unwrap();
    let mut model = Model::new(network).unwrap();
    let state = model.solve().unwrap();
    assert_close(state.flow(inlet), 0.002, 1e-9);
    assert_close(state.head(tap), 120.0 - hazen_williams(0.002, 700.0, 0.05, 140.0), 1e-3);

    // The upper pipe cannot carry this much, so the tank runs empty.
    model.set_demand(tap, 0.02).unwrap();
    let state = model.solve().unwrap();
    assert_close(hazen_williams(state.flow(inlet), 700.0, 0.05, 140.0), 80.0, 2e-3);
    assert_eq!(state.head(tap), None);
    assert!(model.warnings().iter().any(|warning| warning.ids.contains(&"box".into())));
}

#[test]
fn viscosity_follows_the_temperature() {
    // Hagen-Poiseuille, with the viscosities of IAPWS.
    for (celsius, viscosity) in [(5.0, 1.5182e-6), (40.0, 0.6578e-6)] {
        let mut network = Network::new();
        network.set_temperature(celsius);
        let [high, low] =
            [("high", 1.0), ("low", 0.0)].map(|(id, head)| network.add_node(Node::reservoir(id, head)).unwrap());
        let tube = network.add_link("tube", high, low, Conduit::new(100.0, 0.003, Friction::Roughness(0.0))).unwrap();
        let expected = std::f64::consts::PI * 9.80665 * 0.003f64.powi(4) / (128.0 * viscosity * 100.0);
        assert_close(Model::new(network).unwrap().solve().unwrap().flow(tube), expected, 2e-3 * expected);
    }
}

#[test]
fn limits_by_node_and_settings_by_pattern_are_followed() {
    let text = r#"{"version": 1, "times": {"duration": "2 h"}, "patterns": [{"id": "p", "multipliers": [1, 0.25, 0]}],
        "reservoirs": [{"id": "R", "head": 100}],
        "junctions": [{"id": "J", "demand": "10 L/s", "pressure_limits": {"required": "40 m"}}],
        "valves": [{"id": "V", "type": "PRV", "from": "R", "to": "J", "diameter": 0.1, "setting": "40 m", "pattern": "p"}]}"#;
    let network = Document::parse("net.json", text).unwrap().network;
    let (junction, mut drawn) = (network.node("J").unwrap(), Vec::new());
    Model::new(network).unwrap().run(&mut |state: State<'_>| drawn.push(state.demand(junction))).unwrap();
    assert_eq!(drawn.len(), 3);
    drawn.into_iter().zip([0.01, 0.005, 0.0]).for_each(|(found, expected)| assert_close(found, expected, 1e-6));
}

#[test]
fn a_refused_change_leaves_the_model_as_it_was() {
    let mut network = Network::new();
    let [source, tap] =
        [Node::reservoir("R", 50.0), Node::junction("J", 0.0, 0.01)].map(|node| network.add_node(node).unwrap());
    let pipe = network.add_link("P", source, tap, Conduit::new(500.0, 0.1, Friction::HazenWilliams(120.0))).unwrap();
    assert!(network.add_node(Node::reservoir("R", 1.0)).is_err());
    let mut model = Model::new(network).unwrap();
    for bad in [f64::NAN, f64::INFINITY, -1e9] {
        assert!(matches!(model.set_diameter(pipe, bad), Err(Error::Input(_))));
        assert!(model.set_demand(tap, bad).is_err());
    }
    assert!(model.set_demand(source, 0.0).is_err());
    assert_close(model.solve().unwrap().head(tap), 50.0 - hazen_williams(0.01, 500.0, 0.1, 120.0), 1e-3);
}

#[test]
fn a_scaled_demand_keeps_the_pattern_of_each_category() {
    let text = r#"{"version": 1, "patterns": [{"id": "double", "multipliers": [2]}],
        "reservoirs": [{"id": "R", "head": 100}],
        "junctions": [{"id": "J", "demands": [{"flow": "1 L/s"}, {"flow": "3 L/s", "pattern": "double"}]}],
        "valves": [{"id": "V", "type": "PRV", "from": "R", "to": "J", "diameter": 0.1, "setting": "40 m"}]}"#;
    let network = Document::parse("net.json", text).unwrap().network;
    let node = network.node("J").unwrap();
    let mut junction = network[node].as_junction().unwrap().clone();
    junction.set_total_demand(0.008);
    let mut model = Model::new(network).unwrap();
    model.set_demands(node, junction.demands().to_vec()).unwrap();
    assert_close(model.solve().unwrap().demand(node), 0.002 + 2.0 * 0.006, 1e-12);
    model.set_demands(node, []).unwrap();
    assert_close(model.solve().unwrap().demand(node), 0.0, 1e-12);
}
