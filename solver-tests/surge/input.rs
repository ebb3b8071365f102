//! Bad events, doubtful ones, and the forms of the results.

use serde_json::json;

use super::*;
use crate::support::{assert_close, project_file};

fn network() -> Value {
    main_to_valve(1000.0, 150.0, 1.0)
}

#[test]
fn every_fault_of_an_event_is_listed_with_its_key() {
    let event = json!({
        "valves": {"VALV": [[0, 1], [1, 0]], "VALVE": [[2, 1], [1, 0]], "MAIN": []},
        "pumps": {"VALVE": [[0, 1]]},
        "trips": {"MAIN": {}},
        "wave_speeds": {"MAIN": 5000},
        "bursts": {"V": [[0, 0], [1, -1]]},
        "surge_tanks": {"R": {"area": 1}},
        "relief_valves": {"V": {"set_pressure": "100 m", "diameter": 0.05}},
        "stroke_times": {"VALVE": 10},
        "outlet_elevations": {"R": 200},
        "record": ["W"],
    });
    let messages = [
        "event.json: valves.VALV: \"VALV\" is not a link. Did you mean \"VALVE\"?",
        "valves.VALVE: the times must rise, but 1 s follows 2 s",
        "valves.MAIN: the law has no points",
        "pumps.VALVE: TCV VALVE is not a pump",
        "trips.MAIN: MAIN is a pipe",
        "wave_speeds.MAIN: the wave speed is 5000",
        "bursts.V: a value is -1",
        "surge_tanks.R: reservoir R is not a junction",
        "relief_valves.V: it is set to 100 m, and would be open already",
        "stroke_times.VALVE: TCV VALVE has no pressure or flow to hold",
        "outlet_elevations.R: the elevation is 200",
        "record: \"W\" is not a node",
    ];
    folder_of(&network(), &event).refuses(&COMMAND, &messages);
}

#[test]
fn a_machine_that_is_off_cannot_trip() {
    let arguments = ["surge", &project_file("networks/hill-town.json"), "--trip", "Booster"];
    Folder::new().refuses(&arguments, &["pump Booster lifts no water at 0:00"]);
}

#[test]
fn a_job_beyond_the_limits_is_refused_at_once() {
    for (event, message) in [
        (json!({"duration": 1000, "time_step": 1e-5}), "segments × steps, and the limit is 2e11"),
        (json!({"duration": 1e6, "time_step": 0.1}), "1.0e7 steps"),
        (json!({"duration": 0}), "duration is 0"),
    ] {
        folder_of(&network(), &event).refuses(&COMMAND, &[message]);
    }
}

#[test]
fn a_flow_that_is_forced_into_a_shut_valve_is_an_error_and_not_a_number() {
    let mut network = network();
    network["pipes"] = json!([]);
    network["flow_controllers"] = json!([{"id": "FEED", "from": "R", "to": "V", "flow": AREA}]);
    let output = folder_of(&network, &json!({"duration": 3, "valves": {"VALVE": [[0, 1], [1, 0]]}})).run(&COMMAND);
    assert!(
        output.status == 3 && output.stdout.is_empty() && output.stderr.contains("went unstable"),
        "{}",
        output.stderr
    );
}

#[test]
fn doubtful_events_are_warned_of() {
    let warns = |event: Value, code: &str| assert!(surge(&network(), event).has_warning(code), "no {code}");
    let closure = json!({"VALVE": [[1, 1], [21, 0]]});
    warns(json!({"duration": 5, "valves": {"VALVE": [[1, 0], [2, 1]]}}), "sudden_start");
    warns(json!({"duration": 0.5, "valves": closure}), "no_effect");
    warns(json!({"duration": 2, "valves": closure}), "surge_unfinished");
    warns(json!({"duration": 40, "valves": closure, "time_step": 0.7}), "coarse_time_step");
    warns(json!({"duration": 40, "valves": {"MAIN": closure["VALVE"]}}), "assumed_valve_loss");
    warns(json!({"duration": 40, "valves": closure, "wave_speed": null}), "assumed_wave_speed");
    assert_eq!(surge(&network(), json!({"valves": closure})).0["warnings"], json!([]));
}

#[test]
fn flags_and_units_give_what_the_file_does() {
    let expected = surge(&network(), json!({"duration": 30, "valves": {"VALVE": [[1, 1], [7, 0]]}}));
    let typed = json!({"duration": "0.5 min", "wave_speed": "1000 m/s", "valves": {"VALVE": [["1 s", "100 %"], ["7 s", "0 %"]]}});
    let folder = folder_of(&network(), &typed);
    let flags = ["surge", "net.json", "--close", "VALVE=6s", "--duration", "30s", "--wave-speed", "1000m/s"];
    assert_eq!(folder.json(&COMMAND).0, expected.0);
    assert_eq!(folder.json(&flags).0, expected.0);

    folder.write("event.json", expected.0["settings"].to_string());
    assert_eq!(
        folder.json(&[&COMMAND[..], &["-o", "nodes.csv", "--series", "series.csv", "--report", "r.html"]].concat()).0,
        expected.0
    );
    let row = folder.read("nodes.csv").lines().find(|line| line.starts_with("V,")).unwrap().to_owned();
    assert_close(row.split(',').nth(3).unwrap().parse::<f64>().unwrap(), expected.heads("V").peak().1, 1e-9);
    assert!(folder.read("series.csv").starts_with("time_s,V head_m,VALVE flow_m3s\n0.0,"));
    assert_eq!(folder.read("series.csv").lines().count(), 1 + expected.heads("V").0.len());
    assert!(folder.read("r.html").contains("The envelope from R to OUT"));
}

#[test]
fn the_frozen_event_runs_on_the_frozen_network() {
    let [network, event] = ["walls", "surge"].map(|name| project_file(&format!("solver-tests/version-1/{name}.json")));
    let results = Folder::new().json(&["surge", &network, "--event", &event]);
    assert_eq!(results.0["devices"].as_array().unwrap().len(), 5);
    assert_eq!(results.0["links"].as_array().unwrap().len(), 5);
    for (pipe, speed, rating) in [("Trunk", 1150.0, 160.0), ("Rising", 900.0, 100.0), ("Spur", 350.0, 60.0)] {
        assert_eq!(["wave_speed_ms", "rating_m"].map(|key| results.of_element("pipes", key, pipe)), [speed, rating]);
    }
}
