//! Pumps that stop, and turbines that run away.

use std::f64::consts::TAU;

use serde_json::json;

use super::*;
use crate::support::assert_close;

const WEIGHT: f64 = 998.2 * GRAVITY;
const RPM: f64 = 1500.0;

/// The inertia that gives a rotor a starting time, at a shaft power in watts.
fn inertia_for(starting_time: f64, power: f64) -> f64 {
    starting_time * power / (RPM * TAU / 60.0).powi(2)
}

/// A pump whose duty is 0.5 m/s against 80 m, into a main that is so long that no wave returns.
fn rising_main() -> Value {
    json!({
        "reservoirs": [{"id": "SUMP", "head": 0}, {"id": "TOP", "head": 80}],
        "junctions": junctions(&["OUT"]),
        "pipes": [pipe("MAIN", ["OUT", "TOP"], 5000.0)],
        "pumps": [{"id": "PUMP", "from": "SUMP", "to": "OUT", "curve": [[0.5 * AREA, 80]], "efficiency": 0.8}],
    })
}

/// Its flow over its duty, where the one-point curve 4/3·n² − q²/3 meets Joukowsky's line. The check valve keeps it positive.
fn pump_flow(speed: f64) -> f64 {
    let b = IMPEDANCE * 0.5 * AREA / 80.0;
    root([0.0, 2.0], |flow| 1.0 - b * (1.0 - flow) - (4.0 * speed * speed - flow * flow) / 3.0)
}

#[test]
fn a_pump_follows_its_speed_law_until_its_check_valve_shuts() {
    let results = surge(&rising_main(), json!({"duration": 6, "pumps": {"PUMP": [[0, 1], [5, 0]]}}));
    for time in [0.5, 1.5, 2.0, 4.0, 6.0] {
        let expected = 0.5 * AREA * pump_flow(f64::max(1.0 - time / 5.0, 0.0));
        assert_close(results.of_link("PUMP", "flow_m3s").at(time), expected, 1e-5);
    }
    assert_close(results.heads("OUT").last(), 80.0 - IMPEDANCE * 0.5 * AREA, 0.01);
}

#[test]
fn a_pump_that_is_off_can_be_started() {
    let mut network = rising_main();
    network["pumps"][0]["status"] = json!("closed");
    let results = surge(&network, json!({"duration": 3, "pumps": {"PUMP": [[0.5, 0], [2, 1]]}}));
    let b = IMPEDANCE * 0.5 * AREA / 80.0;
    let flow = root([0.0, 2.0], |flow| 1.0 + b * flow - (4.0 - flow * flow) / 3.0);
    assert_close(results.heads("OUT").last(), 80.0 * (1.0 + b * flow), 0.01);
}

#[test]
fn a_tripped_pump_runs_down_on_its_inertia() {
    let inertia = inertia_for(2.0, WEIGHT * 0.5 * AREA * 80.0 / 0.8);
    let results = surge(&rising_main(), json!({"duration": 8, "trips": {"PUMP": {"time": 0, "inertia": inertia}}}));
    let [speeds] = runge_kutta([1.0], 8.0, |_, [speed]| [-0.5 * speed * (speed + pump_flow(speed)) / 2.0]);
    for time in [0.5, 1.0, 2.0, 4.0, 8.0] {
        assert_close(results.of_link("PUMP", "speed_ratio").at(time), speeds.at(time), 0.001);
        assert_close(results.of_link("PUMP", "flow_m3s").at(time), 0.5 * AREA * pump_flow(speeds.at(time)), 1e-4);
    }
}

#[test]
fn a_pump_with_no_lift_runs_down_as_a_hyperbola() {
    // Against a loss alone, the flow follows the speed and the torque its square, so n = 1/(1 + t/Tm).
    let mut network = rising_main();
    network["reservoirs"][1]["head"] = json!(0);
    network["pipes"] = json!([]);
    network["valves"] = json!([throttle("LOSS", ["OUT", "TOP"], 80.0, 0.5)]);
    let inertia = inertia_for(2.0, WEIGHT * 0.5 * AREA * 80.0 / 0.8);
    let results = surge(&network, json!({"duration": 8, "trips": {"PUMP": {"time": 0, "inertia": inertia}}}));
    assert_close(results.of_link("PUMP", "speed_ratio").at(6.0), 0.25, 1e-4);
}

/// A turbine that takes 60 m at 1 m/s, between two mains that are so long that no wave returns.
fn turbine_between_mains() -> Value {
    json!({
        "reservoirs": [{"id": "R", "head": 160}, {"id": "OUT", "head": 100}],
        "junctions": junctions(&["UP", "DOWN"]),
        "pipes": [pipe("ABOVE", ["R", "UP"], 6000.0), pipe("BELOW", ["DOWN", "OUT"], 6000.0)],
        "valves": [throttle("TURBINE", ["UP", "DOWN"], 60.0, 1.0)],
    })
}

/// In Joukowsky's h = 1 + b·(1 − q), for both mains together.
const B: f64 = 2.0 * IMPEDANCE * AREA / 60.0;

fn trip_with(mut trip: Value) -> Results {
    trip["time"] = json!(0);
    trip["inertia"] = json!(inertia_for(0.8, 0.75 * WEIGHT * AREA * 60.0));
    surge(&turbine_between_mains(), json!({"duration": 10, "trips": {"TURBINE": trip}}))
}

/// Derakhshan and Nourbakhsh's curves, scaled to 1 at the best point.
fn pat_head(flow: f64, speed: f64) -> f64 {
    (1.0283 * flow * flow - 0.5468 * flow * speed + 0.5314 * speed * speed) / 1.0129
}

fn pat_torque(flow: f64, speed: f64) -> f64 {
    let x = flow / speed;
    speed * speed * (((-0.3092 * x + 2.1472) * x - 0.8865) * x + 0.0452) / 0.9967
}

#[test]
fn a_pump_as_turbine_runs_away_as_its_curves_say() {
    let results = trip_with(json!({}));
    let flow_at = |speed: f64| root([0.3 * speed, 2.0], |flow| pat_head(flow, speed) - 1.0 - B * (1.0 - flow));
    let [speeds] = runge_kutta([1.0], 10.0, |_, [speed]| [pat_torque(flow_at(speed), speed) / 0.8]);
    for time in [0.2, 0.5, 1.0, 2.0, 4.0, 10.0] {
        let surge = IMPEDANCE * AREA * (1.0 - flow_at(speeds.at(time)));
        assert_close(results.of_link("TURBINE", "speed_ratio").at(time), speeds.at(time), 0.001);
        assert_close(results.heads("UP").at(time), 160.0 + surge, 0.05);
        assert_close(results.heads("DOWN").at(time), 100.0 - surge, 0.05);
    }
    // At runaway n = 1.4655·√h and q = 0.554·√h, so the surge drives the rotor past its catalogue speed.
    let root_of_head = root([1.0, 3.0], |root| root * root - 1.0 - B * (1.0 - 0.554 * root));
    assert_close(results.number("/rotors/0/runaway_speed_ratio"), 1.4655 * root_of_head, 0.003);
    assert!(results.warning("runaway_unvalidated", &["TURBINE"]).contains("not been checked against a measured trip"));
}

#[test]
fn a_turbine_ends_at_the_runaway_that_is_stated() {
    for (speed, flow) in [(1.9, 0.6), (2.75, 1.3), (1.85, 1.0)] {
        let results = trip_with(json!({"runaway_speed": speed, "runaway_flow": flow}));
        let root_of_head = root([0.1, 3.0], |root| root * root - 1.0 - B * (1.0 - flow * root));
        assert_close(results.of_link("TURBINE", "speed_ratio").last(), speed * root_of_head, 0.003);
        assert_close(results.of_link("TURBINE", "flow_m3s").last(), AREA * flow * root_of_head, 1e-4);
    }
    // A nozzle sets a Pelton's flow, so its speed nears runaway exponentially, and no wave starts.
    let pelton = trip_with(json!({"machine": "pelton"}));
    assert_close(pelton.of_link("TURBINE", "speed_ratio").at(0.68), 1.85 - 0.85 / std::f64::consts::E, 0.001);
    assert_close(pelton.heads("UP").peak().1, 160.0, 0.001);
}

#[test]
fn a_bypass_takes_the_flow_that_the_runaway_sheds() {
    let results = trip_with(json!({"bypass": {"opening_time": 1.2, "delay": 0.1}}));
    let head_at = |time: f64, speed: f64| {
        let bypassed = |head: f64| (1.0 - 0.554) * ((time - 0.1) / 1.2).clamp(0.0, 1.0) * head.sqrt();
        let through = |head: f64| root([0.266 * speed, 3.0], |flow| pat_head(flow, speed) - head);
        let head = root([0.1, 3.0], |head| head - 1.0 - B * (1.0 - through(head) - bypassed(head)));
        [head, through(head)]
    };
    let [speeds] = runge_kutta([1.0], 6.0, |time, [speed]| [pat_torque(head_at(time, speed)[1], speed) / 0.8]);
    for time in [0.3, 0.8, 1.3, 2.5, 6.0] {
        assert_close(results.heads("UP").at(time), 160.0 + 30.0 * (head_at(time, speeds.at(time))[0] - 1.0), 0.05);
    }
    assert_close(results.heads("UP").last(), 160.0, 0.05);
}

#[test]
fn the_inlet_valve_stops_the_flow() {
    let results = trip_with(json!({"inlet_valve": [[3, 1], [6, 0]]}));
    assert_close(results.heads("UP").at(8.0), 160.0 + IMPEDANCE * AREA, 0.01);
}

#[test]
fn only_the_runners_of_a_station_shed_flow() {
    // The runner takes half of the flow and 40 of the 60 m. Its control valve and the old valve hold their openings.
    let mut network = turbine_between_mains();
    network["valves"][0]["turbine_station"] =
        json!({"efficiency": 0.7, "curve": [[0.25 * AREA, 20], [0.5 * AREA, 40]]});
    let results = surge(&network, json!({"duration": 11, "trips": {"TURBINE": {"time": 0}}}));
    let flow_at = |head: f64| 0.5 * head.sqrt() * (1.0 + (1.0 / 3.0 + 2.0 / 3.0 / 0.554f64.powi(2)).powf(-0.5));
    let head = root([1.0, 3.0], |head| head - 1.0 - B * (1.0 - flow_at(head)));
    assert_close(results.heads("UP").last(), 160.0 + 30.0 * (head - 1.0), 0.03);
    results.warning("assumed_inertia", &["TURBINE"]);
}
