//! Reading, building and editing networks.

use std::f64::consts::FRAC_PI_4;

use leat::network::*;
use leat::{Document, Error, Model};
use serde_json::Value;

use crate::support::{Folder, assert_close, hazen_williams, project_file};

const HOUR: u64 = 3600;
/// Metres of the frozen network's water in a bar.
const BAR: f64 = 1e5 / (999.194054548 * 9.81456);

fn frozen() -> Network {
    leat::load(project_file("solver-tests/version-1/network.json")).unwrap().network
}

fn saved(network: Network) -> Value {
    let folder = Folder::new();
    Document::from(network).save(folder.path("network.json")).unwrap();
    serde_json::from_str(&folder.read("network.json")).unwrap()
}

/// Numbers may differ by the rounding of a conversion of units.
fn assert_same(found: &Value, expected: &Value, path: &str) {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => {
            for key in found.keys().chain(expected.keys()) {
                let [found, expected] = [found, expected].map(|object| object.get(key).unwrap_or(&Value::Null));
                assert_same(found, expected, &format!("{path}/{key}"));
            }
        }
        (Value::Array(found), Value::Array(expected)) if found.len() == expected.len() => {
            for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
                assert_same(found, expected, &format!("{path}/{index}"));
            }
        }
        (Value::Number(found), Value::Number(expected)) => {
            let [found, expected] = [found, expected].map(|number| number.as_f64().unwrap());
            assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{path}: {found} is not {expected}");
        }
        _ => assert_eq!(found, expected, "{path}"),
    }
}

fn add_settings(network: &mut Network) -> leat::Result<()> {
    network.set_title("Every key of version 1: a pumped town that EPANET has solved, and apart from it a hillside");
    network.set_crs(Some("local"));
    network.add_pattern("1", [0.5, 0.5, 1.2, 1.6, 1.1, 1.4, 0.9, 0.6])?;
    network.add_pattern("factory", [0.0, 0.0, 1.5, 2.0, 2.0, 0.5])?;
    network.add_pattern("speeds", [1.0, 0.95, 0.0, 0.0, 0.0, 0.0, 0.0, 1.05])?;
    let price = network.add_pattern("price", [0.5, 1.0, 1.0, 1.5])?;
    network.add_pattern("flat", [1.0])?;

    let fluid = network.fluid_mut();
    (fluid.density, fluid.viscosity, fluid.gravity) = (Some(999.194054548), Some(1.02193344e-6), 9.81456);
    (fluid.darcy_formula, fluid.constants) = (DarcyFormula::SwameeJain, Constants::Epanet);
    network.options_mut().emitter_backflow = true;
    let times = network.times_mut();
    (times.duration, times.pattern_step, times.report_step) = (30 * HOUR, 3 * HOUR, 2 * HOUR);
    (times.start_clock, times.rule_step, times.stepping) = (HOUR, Some(360), Stepping::Epanet);
    let prices = network.energy_prices_mut();
    (prices.efficiency, prices.price, prices.price_pattern) = (0.7, 0.12, Some(price));
    Ok(())
}

fn add_nodes(network: &mut Network) -> leat::Result<()> {
    let [day, factory, flat] = ["1", "factory", "flat"].map(|id| network.pattern(id).unwrap());
    let described = |mut node: Node, position, text| {
        node.set_description(Some(text));
        node.with_position(position)
    };
    let drawing = |id, elevation, demands: &[Demand]| {
        let mut junction = Junction::default();
        junction.set_demands(demands.iter().cloned());
        Node::new(id, elevation, NodeKind::Junction(junction))
    };
    let mut tower = Tank::cylinder(13.716, 3.6576, 7.62);
    (tower.min_level, tower.min_volume) = (0.6096, Some(90.07));
    let volumes = Curve::new(vec![[0.0, 0.0], [1.524, 56.633693184], [4.572, 311.485312512]]).with_id("bowl");
    let mut bowl = Tank::new(TankShape::Curve(volumes), 2.4384, 4.572);
    (bowl.min_level, bowl.overflows) = (0.3048, true);
    let spring = Node::new("Spring", 190.0, NodeKind::Boundary { head: 190.0 + BAR, pattern: Some(flat) });
    for node in [
        described(Node::junction("Works", 6.096, 0.0), [0.0, 0.0], "the pumps deliver here"),
        drawing("Town", 18.288, &[Demand::patterned(0.04416313748, day)]).with_position([40.0, 10.0]),
        drawing("Ridge", 33.528, &[Demand::patterned(0.0157725491, factory)]),
        Node::junction("Intake", 150.0, 0.0),
        drawing("Reduced", 100.0, &[Demand::patterned(0.001, day).with_category("homes"), Demand::steady(0.0002)]),
        Node::junction("Sustained", 100.0, 0.0),
        Node::junction("Broken", 100.0, 0.001),
        Node::junction("Tail", 80.0, 0.0),
        Node::junction("Powered", 80.0, 0.008),
        Node::reservoir("River", 9.144),
        described(spring, [0.0, 900.0], "above the hillside"),
        Node::reservoir("Stream", 85.0),
        described(Node::tank("Tower", 57.912, tower), [60.0, 30.0], "steel"),
        Node::tank("Bowl", 60.96, bowl),
        described(Node::new("Box", 140.0, NodeKind::BreakPressureTank { level: 1.0 }), [50.0, 700.0], "halfway down"),
    ] {
        network.add_node(node)?;
    }
    let [sustained, broken] = ["Sustained", "Broken"].map(|id| network.node(id).unwrap());
    let junction = network.junction_mut(sustained)?;
    (junction.emitter, junction.taps) = (Some(1e-4), 2);
    network.junction_mut(broken)?.set_pressure_limits(Some(PressureLimits::new(2.0, 15.0)));
    Ok(())
}

fn add_links(network: &mut Network) -> leat::Result<()> {
    let pipe = |length, diameter, c| Conduit::new(length, diameter, Friction::HazenWilliams(c));
    let pump = |id, points: &[[f64; 2]]| {
        let mut pump = Pump::with_curve(points);
        pump.drive = PumpDrive::Curve(Curve::new(points.to_vec()).with_id(id));
        pump
    };
    let three = [[0.0, 79.248], [0.02523607856, 65.532], [0.05047215712, 33.528]];
    let many = [[0.0, 76.2], [0.01261803928, 71.628], [0.02523607856, 59.436], [0.03785411784, 36.576]];
    let links: [(&str, &str, &str, Component); 24] = [
        ("Rising", "Works", "Town", pipe(1219.2, 0.3048, 110.0).into()),
        ("Link", "Town", "Ridge", pipe(762.0, 0.2032, 120.0).into()),
        ("ToTower", "Town", "Tower", pipe(365.76, 0.254, 120.0).with_minor_loss(3.0).into()),
        ("ToBowl", "Ridge", "Bowl", pipe(182.88, 0.1524, 130.0).into()),
        ("Spare", "Works", "Ridge", pipe(2133.6, 0.1524, 100.0).into()),
        ("Rough", "Spring", "Intake", Conduit::new(400.0, 0.2, Friction::Roughness(1e-4)).with_check_valve().into()),
        ("Fixed", "Intake", "Box", Conduit::new(100.0, 0.15, Friction::Factor(0.02)).into()),
        ("Leaky", "Tail", "Stream", Conduit::new(50.0, 0.2, Friction::Manning(0.011)).into()),
        ("PRV", "Intake", "Reduced", Valve::pressure_reducing(0.08, 30.0).with_minor_loss(2.0).into()),
        ("PSV", "Intake", "Sustained", Valve::pressure_sustaining(0.08, 2.0 * BAR).into()),
        ("PBV", "Intake", "Broken", Valve::pressure_breaker(0.08, 20.0).into()),
        ("FCV", "Intake", "Tail", Valve::flow_control(0.08, 0.003).into()),
        ("TCV", "Intake", "Tail", Valve::throttle(0.025, 100.0).into()),
        ("PCV", "Intake", "Tail", Valve::positional(0.025, 5.0, 0.4).into()),
        ("GPV", "Intake", "Tail", Valve::general_purpose(0.08, &[[0.0, 0.0], [0.005, 150.0]]).into()),
        ("Holding", "Box", "Powered", Turbine::holding(25.0, 0.65).with_range(0.002, 0.02, 5.0).into()),
        ("Curved", "Intake", "Tail", Turbine::with_curve(&[[0.002, 40.0], [0.006, 140.0]], 1.0).into()),
        ("Plate", "Intake", "Tail", Orifice::new(FRAC_PI_4 * 0.005 * 0.005, 0.6).into()),
        ("Slot", "Intake", "Tail", Orifice::new(20e-6, 0.61).into()),
        ("Metered", "Intake", "Tail", FlowController::new(0.002).into()),
        ("Duty", "River", "Works", pump("one", &[[0.03785411784, 60.96]]).into()),
        ("Assist", "River", "Works", pump("three", &three).into()),
        ("Night", "River", "Works", pump("many", &many).into()),
        ("Jockey", "River", "Works", Pump::with_power(5965.6).into()),
    ];
    for (id, from, to, component) in links {
        let [from, to] = [from, to].map(|id| network.node(id).unwrap());
        network.add_link(id, from, to, component)?;
    }

    let named = network.clone();
    let link = |id| named.link(id).unwrap();
    network.pipe_mut(link("Leaky"))?.set_leak(Some(Leak::new(1e-6, 1e-8)));
    network.valve_mut(link("PRV"))?.pattern = named.pattern("flat");
    network.valve_mut(link("PCV"))?.curve = Some(Curve::new(vec![[0.0, 0.0], [0.5, 0.2], [1.0, 1.0]]));
    network.turbine_mut(link("Holding"))?.pattern = named.pattern("flat");
    network.turbine_mut(link("Curved"))?.efficiency = Efficiency::ByFlow(Curve::new(vec![[0.002, 0.4], [0.006, 0.7]]));
    network.flow_controller_mut(link("Metered"))?.pattern = named.pattern("flat");
    let efficiencies = Curve::new(vec![[0.00630901964, 0.4], [0.02523607856, 0.78], [0.05047215712, 0.6]]);
    network.pump_mut(link("Duty"))?.efficiency = Some(Efficiency::ByFlow(efficiencies.with_id("efficiency")));
    let assist = network.pump_mut(link("Assist"))?;
    (assist.speed, assist.price) = (0.95, Some(0.2));
    network.pump_mut(link("Night"))?.speed_pattern = named.pattern("speeds");
    let jockey = network.pump_mut(link("Jockey"))?;
    (jockey.efficiency, jockey.price_pattern) = (Some(Efficiency::Constant(0.7)), named.pattern("price"));
    for id in ["Spare", "Assist"] {
        network.edit_link(link(id), |link| link.set_status(Status::Closed))?;
    }
    for (id, vertex, description) in [
        ("Rising", Some([20.0, -5.0]), None),
        ("Rough", None, Some("laid in rock")),
        ("PRV", Some([10.0, 800.0]), Some("in a chamber")),
        ("Holding", Some([60.0, 600.0]), Some("with a bypass")),
        ("Plate", Some([20.0, 750.0]), Some("brass")),
        ("Metered", Some([30.0, 750.0]), Some("a measured flow")),
        ("Jockey", Some([-5.0, 0.0]), Some("for small demands")),
    ] {
        network.edit_link(link(id), |link| {
            link.vertices.extend(vertex);
            link.set_description(description);
        })?;
    }
    Ok(())
}

fn add_quality(network: &mut Network) -> leat::Result<()> {
    let quality = network.quality_mut();
    (quality.analysis, quality.chemical) = (Some(leat::network::Analysis::Chemical), "Chlorine".into());
    quality.reactions.bulk_coefficient = -0.5 / 86_400.0;
    network.edit_node(network.node("River").unwrap(), |river| river.initial_quality = 1.0)
}

fn add_controls(network: &mut Network) {
    let [tower, ridge] = ["Tower", "Ridge"].map(|id| network.node(id).unwrap());
    let [duty, assist, jockey, spare, fcv, rough] =
        ["Duty", "Assist", "Jockey", "Spare", "FCV", "Rough"].map(|id| network.link(id).unwrap());
    let [open, close] = [Status::Open, Status::Closed].map(Action::Status);
    network.controls_mut().extend([
        Control::new(assist, open, Trigger::Below(tower, 3.3528)),
        Control::new(assist, close, Trigger::Above(tower, 5.1816)),
        Control::new(spare, open, Trigger::ClockTime(15 * HOUR + 1800)),
        Control::new(spare, close, Trigger::Time(19 * HOUR + 600)),
        Control::new(jockey, close, Trigger::Time(2 * HOUR)),
        Control::new(fcv, Action::Setting(0.004), Trigger::Time(4 * HOUR)),
    ]);
    network.controls_mut()[4].enabled = false;

    let with_slack = |observed, comparison, value, slack| {
        let mut threshold = Threshold::new(comparison, value);
        threshold.slack = slack;
        Condition::Number(observed, threshold)
    };
    let slow = Rule::new("slow")
        .when_any([
            with_slack(Observed::Level(tower), Comparison::Above, 5.4864, 0.0003048),
            with_slack(Observed::FillTime(tower), Comparison::Below, 21600.0, 0.001),
        ])
        .when(Condition::compare(Observed::ClockTime, Comparison::AtLeast, 7200.0))
        .then(duty, Action::Setting(0.9))
        .otherwise(duty, Action::Setting(1.0));
    let boost = Rule::new("boost")
        .when(with_slack(Observed::Pressure(ridge), Comparison::Below, 27.4341103162, 0.000703438726056))
        .when(Condition::Status { link: assist, status: Status::Open, negated: false })
        .then(duty, Action::Setting(1.05));
    let unused = Rule::new("unused")
        .when(Condition::compare(Observed::Flow(rough), Comparison::Above, 0.001))
        .then(rough, close);
    let rules = network.rules_mut();
    rules.extend([slow, boost, unused]);
    (rules[0].priority, rules[1].priority, rules[2].enabled) = (1.0, 2.0, false);
}

#[test]
fn every_key_of_the_frozen_network_can_be_built() {
    let mut network = Network::new();
    add_settings(&mut network).unwrap();
    add_nodes(&mut network).unwrap();
    add_links(&mut network).unwrap();
    add_controls(&mut network);
    add_quality(&mut network).unwrap();
    assert_same(&saved(network), &saved(frozen()), "");
}

#[test]
fn what_the_file_says_can_be_read() {
    let network = frozen();
    let (node, link) = (|id| network.node(id).unwrap(), |id| network.link(id).unwrap());
    assert!(network.title().starts_with("Every key") && network.crs() == Some("local"));
    assert_eq!((network.times().duration, network.fluid().gravity), (30 * HOUR, 9.81456));
    assert!(network.options().emitter_backflow);
    assert_eq!(network.pattern_id(network.energy_prices().price_pattern.unwrap()).unwrap(), "price");
    assert_eq!(network.patterns().map(|(_, id)| id).collect::<Vec<_>>(), ["1", "factory", "speeds", "price", "flat"]);

    let tower = network.get_node(node("Tower")).unwrap();
    assert_eq!((tower.id(), tower.position, tower.description()), ("Tower", Some([60.0, 30.0]), Some("steel")));
    let TankShape::Curve(volumes) = &network.tank(node("Bowl")).unwrap().shape else { panic!("it has a curve") };
    assert_eq!((volumes.id(), volumes.points.len()), (Some("bowl"), 3));
    let homes = &network.junction(node("Reduced")).unwrap().demands()[0];
    assert_eq!((homes.flow, homes.category()), (0.001, Some("homes")));
    assert_eq!(network.multipliers(homes.pattern.unwrap()).unwrap()[..3], [0.5, 0.5, 1.2]);
    assert_eq!(network.junction(node("Broken")).unwrap().pressure_limits(), Some(PressureLimits::new(2.0, 15.0)));

    let spare = network.get_link(link("Spare")).unwrap();
    assert_eq!((spare.id(), spare.ends(), spare.status()), ("Spare", [node("Works"), node("Ridge")], Status::Closed));
    assert_eq!(spare.component().diameter(), Some(0.1524));
    assert_eq!(network.get_link(link("Plate")).unwrap().description(), Some("brass"));
    assert_close(network.pipe(link("Leaky")).unwrap().leak().unwrap().area, 1e-6, 1e-18);
    assert_eq!(network.valve(link("PBV")).unwrap().kind(), ValveKind::PressureBreaker);
    assert_eq!(network.turbine(link("Holding")).unwrap().outlet_pressure(), Some(25.0));
    assert_eq!(network.controls()[5].trigger, Trigger::Time(4 * HOUR));
    assert_eq!(network.rules()[1].id(), "boost");
    assert_eq!(network.pipe(link("Duty")).unwrap_err().to_string(), "pump Duty is not a pipe");
}

fn two_nodes() -> (Network, [NodeId; 2], LinkId) {
    let mut network = Network::new();
    let nodes =
        [Node::reservoir("R", 50.0), Node::junction("J", 0.0, 0.01)].map(|node| network.add_node(node).unwrap());
    let pipe = Conduit::new(500.0, 0.1, Friction::HazenWilliams(120.0));
    let pipe = network.add_link("P", nodes[0], nodes[1], pipe).unwrap();
    (network, nodes, pipe)
}

#[test]
fn ids_stay_unique_and_findable_through_edits() {
    let (mut network, [source, tap], pipe) = two_nodes();
    assert!(network.edit_node(tap, |node| *node = Node::junction("R", 99.0, 0.0)).is_err());
    assert_eq!((network.node("J"), network.node("R")), (Some(tap), Some(source)));
    network.edit_node(tap, |node| node.set_id("Tap")).unwrap();
    network.edit_link(pipe, |link| link.set_id("Main")).unwrap();
    assert_eq!((network.node("J"), network.node("Tap")), (None, Some(tap)));
    assert_eq!((network.link("P"), network.link("Main")), (None, Some(pipe)));
    let [day, night] = ["day", "night"].map(|id| network.add_pattern(id, [1.0]).unwrap());
    assert!(network.add_pattern("day", [2.0]).is_err() && network.set_pattern_id(night, "day").is_err());
    network.set_pattern_id(day, "week").unwrap();
    assert_eq!(network.pattern("week"), Some(day));

    network.edit_link(pipe, |link| link.set_ends(tap, source)).unwrap();
    let mut model = Model::new(network).unwrap();
    let state = model.solve().unwrap();
    assert_close(state.flow(pipe), -0.01, 1e-12);
    assert_close(state.pressure(tap), 50.0 - hazen_williams(0.01, 500.0, 0.1, 120.0), 1e-3);

    let mut network = model.into_network();
    network.edit_link(pipe, |link| link.set_ends(source, tap)).unwrap();
    network.edit_link(pipe, |link| link.set_component(Valve::pressure_reducing(0.1, 20.0))).unwrap();
    assert_close(Model::new(network).unwrap().solve().unwrap().pressure(tap), 20.0, 1e-9);
}

#[test]
fn a_removal_renumbers_every_reference() {
    let mut network = Network::new();
    let unused = network.add_pattern("unused", [7.0]).unwrap();
    let ends = ["a", "b"].map(|id| network.add_node(Node::reservoir(id, 1.0)).unwrap());
    let extra = network.add_link("extra", ends[0], ends[1], Orifice::new(0.1, 0.6)).unwrap();
    add_settings(&mut network).unwrap();
    add_nodes(&mut network).unwrap();
    add_links(&mut network).unwrap();
    add_controls(&mut network);
    add_quality(&mut network).unwrap();

    let refusals = [
        (network.remove_node(ends[0]).unwrap_err(), "used by orifice extra"),
        (network.remove_link(network.link("Assist").unwrap()).unwrap_err(), "control 1, control 2 and rule boost"),
        (network.remove_pattern(network.pattern("price").unwrap()).unwrap_err(), "the network and pump Jockey"),
    ];
    for (error, users) in refusals {
        assert!(error.to_string().ends_with(users), "{error}");
    }
    assert_eq!(network.remove_link(extra).unwrap().id(), "extra");
    for id in ["a", "b"] {
        assert_eq!(network.remove_node(network.node(id).unwrap()).unwrap().id(), id);
    }
    assert_eq!(network.remove_pattern(unused).unwrap(), [7.0]);
    assert_eq!((network.node("a"), network.link("Rising").map(LinkId::index)), (None, Some(0)));
    assert_same(&saved(network), &saved(frozen()), "");
}

#[test]
fn foreign_handles_and_nonsense_are_errors() {
    let other = frozen();
    let (far_node, far_link) = (other.node("Tower").unwrap(), other.link("Duty").unwrap());
    let far_pattern = other.pattern("flat").unwrap();
    let (network, [source, tap], pipe) = two_nodes();
    let refuses = |words: &str, edit: &dyn Fn(&mut Network)| {
        let mut network = network.clone();
        edit(&mut network);
        assert!(Document::from(network.clone()).save(Folder::new().path("network.json")).is_err(), "{words}");
        let error = Model::new(network).unwrap_err();
        assert!(matches!(error, Error::Input(_)) && error.to_string().contains(words), "{error}");
    };
    let refuses_component = |words, component: Component| {
        refuses(words, &|network| network.edit_link(pipe, |link| link.set_component(component.clone())).unwrap());
    };
    let refuses_control =
        |words, control: Control| refuses(words, &|network| network.controls_mut().push(control.clone()));
    let refuses_rule = |words, rule: Rule| refuses(words, &|network| network.rules_mut().push(rule.clone()));
    let close = Action::Status(Status::Closed);
    let rule = |observed, value| Rule::new("r").when(Condition::compare(observed, Comparison::Above, value));

    let foreign = "of another network";
    refuses(foreign, &|network| network.energy_prices_mut().price_pattern = Some(far_pattern));
    refuses(foreign, &|network| network.junction_mut(tap).unwrap().demands_mut()[0].pattern = Some(far_pattern));
    let tidal = NodeKind::Boundary { head: 1.0, pattern: Some(far_pattern) };
    refuses(foreign, &|network| network.edit_node(source, |node| node.kind = tidal.clone()).unwrap());
    let [mut by_speed, mut by_price] = [Pump::with_power(1e3), Pump::with_power(1e3)];
    (by_speed.speed_pattern, by_price.price_pattern) = (Some(far_pattern), Some(far_pattern));
    refuses_component(foreign, by_speed.into());
    refuses_component(foreign, by_price.into());
    refuses_control(foreign, Control::new(far_link, Action::Setting(1.0), Trigger::Time(0)));
    refuses_control(foreign, Control::new(pipe, close, Trigger::Above(far_node, 1.0)));
    refuses_rule(foreign, rule(Observed::FillTime(far_node), 1.0).then(pipe, close));
    refuses_rule(foreign, rule(Observed::Flow(far_link), 1.0).then(pipe, close));
    refuses_rule(foreign, rule(Observed::Time, 1.0).then(pipe, close).otherwise(far_link, close));

    refuses("no multipliers", &|network| _ = network.add_pattern("empty", []).unwrap());
    refuses("time step of zero", &|network| network.times_mut().report_step = 0);
    refuses("300 years", &|network| network.times_mut().pattern_start = u64::MAX);
    refuses("length", &|network| network.pipe_mut(pipe).unwrap().length = f64::NAN);
    refuses("coordinate", &|network| network.edit_node(tap, |node| node.position = Some([f64::NAN, 0.0])).unwrap());
    refuses_component("no points", Valve::general_purpose(0.1, &[]).into());
    let mut valve = Valve::general_purpose(0.1, &[[1.0, 1.0]]);
    valve.pattern = Some(far_pattern);
    refuses_component("no setting", valve.into());
    refuses_control("time of day", Control::new(pipe, close, Trigger::ClockTime(u64::MAX)));
    refuses_control("has none", Control::new(pipe, Action::Setting(1.0), Trigger::Time(0)));
    refuses_rule("finite", rule(Observed::Pressure(tap), f64::NAN).then(pipe, close));
    refuses_rule("no condition", Rule::new("r").then(pipe, close));

    let mut network = network.clone();
    assert!(network.get_node(far_node).is_err() && network.tank_mut(far_node).is_err());
    assert!(network.pump_mut(far_link).is_err() && network.multipliers_mut(far_pattern).is_err());
    assert!(network.edit_link(pipe, |link| link.set_ends(source, far_node)).is_err());
    assert!(network.remove_node(far_node).is_err() && network.remove_pattern(far_pattern).is_err());
    network.set_crs(Some("the old grid"));
    assert!(Document::from(network.clone()).save(Folder::new().path("network.json")).is_err());

    let mut model = Model::new(network).unwrap();
    assert!(model.set_status(far_link, Status::Closed).is_err() && model.set_tank_level(far_node, 1.0).is_err());
    assert!(model.start().set_status(far_link, Status::Closed).is_err() && model.solve_at(u64::MAX).is_err());
    let state = model.solve().unwrap();
    assert_eq!([state.velocity(far_link), state.head_loss(far_link), state.setting(far_link)], [None; 3]);
    assert_eq!((state.tank_volume(far_node), state.unmet_demand(far_node), state.leakage(far_node)), (None, 0.0, 0.0));
    assert_eq!((state.snapshot().head(far_node), state.snapshot().flow(far_link)), (None, 0.0));
}
