//! Waves in pipes: their height, their reflections, their friction and their cavities.

use serde_json::json;

use super::*;
use crate::support::{assert_close, project_file};

/// The rise when 1 m/s stops at once.
const JOUKOWSKY: f64 = WAVE_SPEED / GRAVITY;

#[test]
fn a_sudden_closure_gives_joukowskys_square_wave() {
    let results =
        surge(&main_to_valve(1000.0, 150.0, 1.0), json!({"duration": 9, "valves": {"VALVE": [[0.5, 1], [0.6, 0]]}}));
    for (time, sign) in [(0.4, 0.0), (1.5, 1.0), (3.5, -1.0), (5.5, 1.0), (7.5, -1.0)] {
        assert_close(results.heads("V").at(time), 150.0 + sign * JOUKOWSKY, 0.01);
    }
    assert_close(results.number("/highest/pressure_m"), 150.0 + JOUKOWSKY, 0.01);
    assert_close(results.of_element("nodes", "time_of_max_s", "V"), 0.6, 0.006);
}

#[test]
fn a_flow_that_is_cut_evenly_gives_michauds_triangle_along_the_pipe() {
    let mut network = main_to_valve(1000.0, 150.0, 1.0);
    network["valves"] = json!([]);
    network["flow_controllers"] = json!([{"id": "DRAW", "from": "V", "to": "OUT", "flow": AREA}]);
    let results = surge(&network, json!({"duration": 8, "valves": {"DRAW": [[0, 1], [8, 0]]}}));
    let heads = results.0["pipes"]["max_head_m"][0].as_array().unwrap();
    for (point, head) in heads.iter().enumerate() {
        let distance = 1000.0 * point as f64 / (heads.len() - 1) as f64;
        assert_close(head.as_f64(), 150.0 + 2.0 * distance / (GRAVITY * 8.0), 0.01);
    }
}

#[test]
fn a_slow_closure_follows_allievis_chain() {
    let results =
        surge(&main_to_valve(1000.0, 100.0, 2.0), json!({"duration": 11, "valves": {"VALVE": [[0, 1], [7, 0]]}}));
    let (mut head, mut velocity) = (100.0, 2.0);
    for time in [1.0, 3.0, 5.0, 7.0, 9.0] {
        let passed = |head: f64| (1.0 - time / 7.0f64).max(0.0) * 2.0 * (head / 100.0).sqrt();
        head = root([0.0, 400.0], |next| next + head - 200.0 - JOUKOWSKY * (velocity - passed(next)));
        velocity = passed(head);
        assert_close(results.heads("V").at(time), head, 0.02);
    }
}

#[test]
fn a_wave_splits_at_a_tee_by_admittance_and_doubles_at_a_dead_end() {
    let mut network = main_to_valve(1000.0, 150.0, 0.5);
    network["junctions"] = junctions(&["TEE", "V", "DEAD"]);
    network["pipes"] = json!([
        pipe("MAIN", ["R", "TEE"], 3000.0),
        pipe("BRANCH", ["TEE", "V"], 1000.0),
        pipe("STUB", ["DEAD", "TEE"], 200.0)
    ]);
    let event = json!({
        "duration": 2.5, "wave_speeds": {"STUB": 400}, "valves": {"VALVE": [[0, 1], [0.1, 0]]}, "record": ["TEE", "DEAD"],
    });
    let results = surge(&network, event);
    let passed = 0.5 * JOUKOWSKY * 2.0 / (1.0 + 1.0 + 2.5);
    assert_close(results.heads("TEE").at(1.5), 150.0 + passed, 0.01);
    assert_close(results.heads("DEAD").at(2.0), 150.0 + 2.0 * passed, 0.01);
}

#[test]
fn short_pipes_are_rigid_columns_that_keep_their_inertia() {
    // Six metres of a tenth of the area have the inertia of sixty metres of the main.
    let mut network = main_to_valve(1000.0, 150.0, 1.0);
    let mut narrow = pipe("NARROW", ["B", "V"], 6.0);
    narrow["diameter"] = json!(BORE / 10f64.sqrt());
    network["junctions"] = junctions(&["A", "B", "V"]);
    network["pipes"] = json!([pipe("MAIN", ["R", "A"], 3000.0), pipe("SPOOL", ["A", "B"], 0.3), narrow]);
    network["valves"] = json!([]);
    network["flow_controllers"] = json!([{"id": "DRAW", "from": "V", "to": "OUT", "flow": AREA}]);
    let results = surge(&network, json!({"duration": 20, "valves": {"DRAW": [[0, 1], [4, 0]]}, "record": ["A", "V"]}));
    assert!(results.number("/grid/time_step_s") > 0.01 && results.number("/grid/rigid_columns") == 2.0);
    assert_close(results.heads("V").at(2.0) - results.heads("A").at(2.0), 60.3 / (GRAVITY * 4.0), 0.01);
    assert_close(results.heads("V").at(5.0), 150.0 + JOUKOWSKY, 0.01);
}

#[test]
fn parallel_valves_share_a_closure() {
    let mut network = main_to_valve(1000.0, 100.0, 1.0);
    network["valves"] =
        json!([throttle("VALVE", ["V", "OUT"], 100.0, 0.6), throttle("OTHER", ["V", "OUT"], 100.0, 0.4)]);
    let results = surge(&network, json!({"duration": 1.5, "valves": {"VALVE": [[0, 1], [0.5, 0]]}}));
    let head = root([100.0, 300.0], |head| head - 100.0 - JOUKOWSKY * (1.0 - 0.4 * (head / 100.0).sqrt()));
    assert_close(results.heads("V").at(1.0), head, 0.01);
}

#[test]
fn a_cavity_at_the_valve_collapses_to_more_than_joukowskys_rise() {
    // With J = a·V/g, and h from the reservoir down to vapour, the peak is H + 4·h − J.
    let event = json!({"duration": 3.7, "valves": {"VALVE": [[0.1, 1], [0.1, 0]]}, "outlet_elevations": {"R": -20}});
    let results = surge(&main_to_valve(500.0, 40.0, 0.72), event);
    let (rise, fall) = (0.72 * JOUKOWSKY, 40.0 + 10.11);
    assert_close(results.heads("V").at(1.8), -10.11, 0.01);
    assert_close(results.heads("V").peak().1, 40.0 + 4.0 * fall - rise, 0.1);
    let rejoins = results.heads("V").between(1.3, 3.0).0.into_iter().find(|point| point.1 > 0.0).unwrap().0;
    assert_close(rejoins, 2.1 + (rise - fall) / (3.0 * fall - rise), 0.005);
    results.warning("surge_at_vapour", &["MAIN"]);
    results.warning("surge_below_zero", &["MAIN"]);
}

/// The textbook discrete vapour cavity model, with two flows at each point of a frictionless pipe. Its upstream flow
/// stops at once, and it rises evenly to a reservoir. Returns the head at its upstream end after each step.
fn textbook_cavities(reaches: usize, rise: f64, head: f64, flow: f64, vapour: f64, steps: usize) -> Vec<f64> {
    #[derive(Clone, Copy)]
    struct Point {
        head: f64,
        inflow: f64,
        outflow: f64,
        cavity: f64,
    }
    let mut points = vec![Point { head, inflow: flow, outflow: flow, cavity: 0.0 }; reaches + 1];
    let advance = |points: &[Point], index: usize| {
        let plus = index.checked_sub(1).map(|behind| points[behind].head + IMPEDANCE * points[behind].outflow);
        let inflow_at = |head: f64| plus.map_or(0.0, |plus| (plus - head) / IMPEDANCE);
        let Some(ahead) = points.get(index + 1) else {
            return Point { head, inflow: inflow_at(head), outflow: inflow_at(head), cavity: 0.0 };
        };
        let outflow_at = |head: f64| (head - ahead.head + IMPEDANCE * ahead.inflow) / IMPEDANCE;
        let cavity_at = |head: f64| points[index].cavity + outflow_at(head) - inflow_at(head);
        let head = root([-1e3, 1e3], cavity_at).max(vapour + rise * index as f64 / reaches as f64);
        Point { head, inflow: inflow_at(head), outflow: outflow_at(head), cavity: cavity_at(head).max(0.0) }
    };
    let step = |_| {
        points = (0..=reaches).map(|index| advance(&points, index)).collect();
        points[0].head
    };
    (0..steps).map(step).collect()
}

#[test]
fn cavities_along_a_rising_main_match_the_textbook_model() {
    let network = json!({
        "reservoirs": [{"id": "R", "head": 90}, {"id": "TOP", "head": 40}],
        "junctions": junctions(&["V"]),
        "pipes": [pipe("MAIN", ["V", "TOP"], 600.0)],
        "valves": [throttle("VALVE", ["R", "V"], 50.0, 0.45)],
    });
    let event = json!({
        "duration": 3, "time_step": 0.01, "valves": {"VALVE": [[0, 1], [0, 0]]}, "outlet_elevations": {"TOP": 30},
    });
    let results = surge(&network, event);
    let expected = textbook_cavities(60, 30.0, 40.0, 0.45 * AREA, -10.112, 300);
    for ((_, head), expected) in results.heads("V").0[1..].iter().zip(&expected) {
        assert_close(*head, *expected, 0.1);
    }
    let unbroken = textbook_cavities(60, 30.0, 40.0, 0.45 * AREA, -500.0, 300);
    assert!(expected.iter().zip(unbroken).any(|(with, without)| (with - without).abs() > 10.0));
    assert_close(results.number("/lowest/pressure_m"), -10.112, 0.01);
}

#[test]
fn a_surge_dies_away_to_the_steady_state_under_every_friction_law() {
    for (key, value) in [("hazen_williams", 90.0), ("roughness", 0.002), ("manning", 0.015)] {
        let main = |id: &str, from: &str, to: &str| json!({"id": id, "from": from, "to": to, "length": 900, "diameter": 0.1, key: value, "minor_loss": 8});
        let mut network = json!({
            "reservoirs": [{"id": "R", "head": 100}, {"id": "OUT", "head": 0}],
            "options": {"emitter_exponent": 0.8},
            "junctions": [{"id": "MID", "elevation": 10, "emitter": "0.1 L/s"}, {"id": "V", "elevation": 0}],
            "pipes": [main("UPPER", "R", "MID"), main("LOWER", "V", "MID")],
            "valves": [throttle("VALVE", ["V", "OUT"], 100.0, 0.3)],
        });
        network["pipes"][0]["leak_area"] = json!(2e-8);
        network["pipes"][0]["leak_expansion"] = json!(3e-10);
        let results =
            surge(&network, json!({"duration": 90, "valves": {"VALVE": [[0, 1], [3, 0.4]]}, "record": ["MID", "V"]}));
        network["valves"][0] = throttle("VALVE", ["V", "OUT"], 100.0, 0.4 * 0.3);
        let steady = folder_of(&network, &json!({})).json(&["solve", "net.json"]);
        for node in ["MID", "V"] {
            assert!(results.heads(node).last() > results.heads(node).at(0.0) + 5.0);
            assert_close(results.heads(node).last(), steady.head(node, 0).unwrap(), 0.03);
        }
    }
}

#[test]
fn a_demand_is_an_orifice_that_stops_at_zero_pressure() {
    for (velocity, elevation) in [(0.2, 0.0), (0.9, 40.0)] {
        let demand = 0.1 * AREA;
        let network = json!({
            "reservoirs": [{"id": "R", "head": 100}, {"id": "OUT", "head": 50}],
            "junctions": [{"id": "V", "elevation": -100}, {"id": "TAP", "elevation": elevation, "demand": demand}],
            "pipes": [pipe("FIRST", ["V", "TAP"], 1000.0), pipe("SECOND", ["TAP", "OUT"], 1000.0)],
            "valves": [throttle("VALVE", ["R", "V"], 50.0, velocity)],
        });
        let event =
            json!({"duration": 2.5, "cavitation": false, "valves": {"VALVE": [[0, 1], [0.1, 0]]}, "record": ["TAP"]});
        let drawn = |rise: f64| demand * (1.0 + rise / (50.0 - elevation)).max(0.0).sqrt();
        let rise = root([-200.0, 0.0], |rise| 2.0 * (rise + velocity * JOUKOWSKY) / IMPEDANCE + drawn(rise) - demand);
        assert_close(surge(&network, event).heads("TAP").at(2.0), 50.0 + rise, 0.01);
    }
}

#[test]
fn unsteady_friction_damps_each_period_by_brunones_factor() {
    // Re is 100,000, at which Vardy's C* is 1.95e-4. Each period then leaves 1/(1 + k)² of the swing.
    let mut network = main_to_valve(1000.0, 150.0, 1.0 / 3.0);
    network["water"] = json!({"viscosity": 1e-6});
    let k = (7.41 / 1e5f64.powf((14.3 / 1e5f64.powf(0.05)).log10())).sqrt() / 2.0;
    let event = json!({"duration": 44, "friction": "unsteady", "valves": {"VALVE": [[0, 1], [0.2, 0]]}});
    let heads = surge(&network, event).heads("V");
    assert_close(heads.at(1.0), 150.0 + JOUKOWSKY / 3.0, 0.05);
    assert_close((heads.at(41.2) - 150.0) / (heads.at(1.0) - 150.0), (1.0 + k).powi(-20), 0.01);
}

#[test]
fn nothing_moves_with_no_event() {
    for (file, time) in [
        ("solver-tests/version-1/network.json", "3h"),
        ("networks/hill-town.json", "19h"),
        ("networks/loch-turret.json", "0s"),
    ] {
        for friction in ["friction=steady", "friction=unsteady"] {
            let results = Folder::new().json(&[
                "surge",
                &project_file(file),
                "--at",
                time,
                "--duration",
                "10s",
                "--set",
                friction,
            ]);
            let heads = |key: &str| results.0["nodes"][key].as_array().unwrap().iter().filter_map(Value::as_f64);
            assert!(results.number("/grid/segments") > 50.0);
            assert!(
                heads("max_head_m").zip(heads("min_head_m")).all(|(highest, lowest)| highest - lowest < 1e-3),
                "{file}"
            );
        }
    }
}

#[test]
fn the_wall_gives_the_wave_speed_and_the_rating() {
    // PE100 of SDR 11 has E = 1.3 GPa and ν = 0.45.
    let speed = (2.19e9 / 998.2 / (1.0 + 0.7975 * 2.19 * 9.0 / 1.3f64)).sqrt();
    let mut network = main_to_valve(1000.0, 50.0, 1.0);
    for (key, value) in [("material", json!("PE")), ("wall_thickness", json!(BORE / 9.0)), ("rating", json!("6 bar"))] {
        network["pipes"][0][key] = value;
    }
    let folder = folder_of(&network, &json!({}));
    folder.json(&["convert", "net.json", "copy.json"]);
    let results = folder.json(&["surge", "copy.json", "--close", "VALVE=1s"]);
    assert_close(results.number("/highest/pressure_m"), 50.0 + speed / GRAVITY, 0.05);
    assert!(results.warning("surge_over_rating", &["MAIN"]).contains("against a rating of 61 m"));
    assert!(!results.has_warning("assumed_wave_speed"));
    assert!(
        !folder
            .json(&["surge", "copy.json", "--close", "VALVE=1s", "--rating", "8bar"])
            .has_warning("surge_over_rating")
    );
    folder.json(&["convert", "net.json", "copy.inp"]).warning("left_out", &[]);
}

#[test]
fn only_the_pipes_that_the_wave_reaches_are_simulated() {
    let mut network = main_to_valve(1000.0, 150.0, 1.0);
    network["junctions"] = junctions(&["A", "B", "V"]);
    network["pipes"] =
        json!([pipe("FAR", ["R", "A"], 5000.0), pipe("NEXT", ["A", "B"], 5000.0), pipe("NEAR", ["B", "V"], 1000.0)]);
    let results = surge(&network, json!({"duration": 4, "valves": {"VALVE": [[0, 1], [0.1, 0]]}}));
    assert_eq!(results.0["pipes"]["id"], json!(["NEXT", "NEAR"]));
    assert_close(results.of_element("nodes", "max_head_m", "B"), 150.0 + JOUKOWSKY, 0.01);
    assert_close(results.of_element("nodes", "max_head_m", "A"), 150.0, 0.001);
}

#[test]
fn a_layer_gives_its_pipes_their_walls_and_ratings() {
    let feature = |id: &str, start: f64, properties: Value| {
        let mut properties = properties;
        (properties["id"], properties["diameter_mm"]) = (id.into(), 150.into());
        json!({"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": [[start, 0], [start + 500.0, 0]]}})
    };
    let features = [
        feature("A", 0.0, json!({"material": "PE100 SDR17 PN10"})),
        feature("B", 500.0, json!({"material": "Fonte ductile", "PN": 25, "wall_mm": 6})),
        feature("C", 1000.0, json!({"material": "unknown"})),
    ];
    let folder = Folder::with("pipes.geojson", json!({"type": "FeatureCollection", "features": features}).to_string());
    folder.run(&["import", "pipes.geojson", "--crs", "local", "--elevation", "0m", "-o", "net.json"]);
    let saved: Value = serde_json::from_str(&folder.read("net.json")).unwrap();
    let metres =
        |rating: &Value| rating.as_str().map(|text| text.trim_end_matches(" m").parse::<f64>().unwrap().round());
    let read = |pipe: &Value| (pipe["material"].clone(), pipe["wall_thickness"].as_f64(), metres(&pipe["rating"]));
    assert_eq!(read(&saved["pipes"][0]), (json!("polyethylene"), Some(0.01), Some(102.0)));
    assert_eq!(read(&saved["pipes"][1]), (json!("ductile_iron"), Some(0.006), Some(255.0)));
    assert_eq!(read(&saved["pipes"][2]), (Value::Null, None, None));
}
