//! The trip of a recommended turbine, and its protection.

use serde_json::json;

use super::*;
use crate::support::{assert_close, project_file};

/// A throttle that takes 60 m at 0.5 m/s between two long mains, with these pressures above and below it.
fn site(pressure_below: f64) -> Folder {
    let network = json!({
        "reservoirs": [{"id": "R", "head": pressure_below + 60.0}, {"id": "OUT", "head": pressure_below}],
        "junctions": junctions(&["UP", "DOWN"]),
        "pipes": [pipe("ABOVE", ["R", "UP"], 4000.0), pipe("BELOW", ["DOWN", "OUT"], 4000.0)],
        "valves": [throttle("SITE", ["UP", "DOWN"], 60.0, 0.5)],
    });
    folder_of(&network, &json!({}))
}

fn recover(folder: &Folder, flags: &[&str]) -> Results {
    let command = ["recover", "net.json", "--machine", "constant", "--export-price", "0.3"];
    folder.json(&[&command, flags].concat())
}

/// The head across a pump as turbine at runaway over its steady head, where Joukowsky gives h = 1 + b·(1 − q).
fn runaway_head(b: f64) -> f64 {
    root([1.0, 5.0], |head| head - 1.0 - b * (1.0 - 0.554 * head.sqrt()))
}

#[test]
fn a_trip_within_the_limits_costs_nothing() {
    let (folder, head) = (site(30.0), runaway_head(IMPEDANCE * AREA / 60.0));
    let study = recover(&folder, &[]);
    assert_close(study.number("/sites/0/surge/max_pressure_m"), 90.0 + 30.0 * (head - 1.0), 0.05);
    assert_close(study.number("/sites/0/surge/min_pressure_m"), 30.0 - 30.0 * (head - 1.0), 0.05);
    assert_close(study.number("/sites/0/surge/runaway_speed_ratio"), 1.4655 * head.sqrt(), 0.005);
    assert_eq!(study.0["sites"][0]["surge"]["protection"], Value::Null);
    let unchecked = recover(&folder, &["--set", "surge.check=false"]);
    assert_eq!(unchecked.0["sites"][0]["surge"], Value::Null);
    assert_eq!(unchecked.number("/sites/0/capital_cost"), study.number("/sites/0/capital_cost"));
}

#[test]
fn a_trip_that_breaks_a_limit_gets_protection_that_is_paid_for() {
    // The surge is 16 m on each side: too much for 8 m of pressure, or for 90 m in a pipe rated for 83.
    let swing = 30.0 * (runaway_head(IMPEDANCE * AREA / 60.0) - 1.0);
    for (pressure_below, flags) in [(8.0, &[][..]), (30.0, &["--rating", "83m"])] {
        let folder = site(pressure_below);
        let (study, unchecked) = (recover(&folder, flags), recover(&folder, &["--set", "surge.check=false"]));
        let surge = &study.0["sites"][0]["surge"];
        assert_close(surge["unprotected"]["min_pressure_m"].as_f64(), pressure_below - swing, 0.05);
        assert_eq!(surge["keeps_limits"], true);
        assert!(
            surge["min_pressure_m"].as_f64().unwrap() >= 0.0 && surge["max_pressure_m"].as_f64().unwrap() <= 1.2 * 83.0
        );

        let items = study.0["sites"][0]["design"]["cost_items"].as_array().unwrap();
        let price = items.iter().find(|item| item["item"] == "surge protection").unwrap()["cost"].as_f64().unwrap();
        assert!(price > 1000.0);
        let added = study.number("/sites/0/capital_cost") - unchecked.number("/sites/0/capital_cost");
        assert_close(added, price * 1.2 * 1.2, 0.01);
        let quoted = recover(&folder, &[flags, &["--set", "surge.protection_cost=100"]].concat());
        assert_close(quoted.number("/sites/0/capital_cost") - unchecked.number("/sites/0/capital_cost"), 144.0, 0.01);
        recover(&folder, &[flags, &["--set", "capital_cost=50000"]].concat()).warning("surge_protection", &["SITE"]);
    }
}

#[test]
fn a_trip_that_nothing_tames_is_warned_of() {
    // The pipe is past its limit already, so it may not rise at all.
    let study = recover(&site(30.0), &["--rating", "50m"]);
    assert_eq!(study.0["sites"][0]["surge"]["keeps_limits"], false);
    assert!(study.warning("surge_unprotected", &["SITE"]).contains("against a rating of 50 m"));
}

#[test]
fn the_hill_town_shows_its_trip_and_the_saved_network_repeats_it() {
    let (folder, town) = (Folder::new(), project_file("networks/hill-town.json"));
    let printed = folder.run(&["recover", &town]).stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        printed.contains("The surge when a turbine trips")
            && printed.contains("not been checked against a measured trip")
    );

    let study = folder.json(&["recover", &town, "--sites", "Hill PRV", "-o", "retrofit.json"]);
    let rotor = json!({
        "speed_rpm": study.number("/sites/0/design/speed_rpm"),
        "inertia": study.number("/sites/0/surge/inertia_kg_m2"),
    });
    let (mut highest, mut lowest) = (0.0f64, f64::INFINITY);
    for hour in 0..24 {
        let flags = ["--at", &format!("{hour}h"), "--set", &format!("trips.Hill PRV={rotor}")];
        let trip = folder.json(&[&["surge", "retrofit.json"], &flags[..]].concat());
        highest = highest.max(trip.number("/highest/pressure_m"));
        lowest = lowest.min(trip.of_element("nodes", "min_head_m", "Foot") - 40.0);
    }
    // The study has found the worst hours of the day.
    assert_close(study.number("/sites/0/surge/max_pressure_m"), highest, 0.5);
    assert_close(study.number("/sites/0/surge/min_pressure_m"), lowest, 0.5);
}

#[test]
fn a_log_is_screened_once_its_main_is_stated() {
    let rows: String = (0..24).map(|hour| format!("2026-01-05 {hour:02}:00,{},90,30\n", 500.0 * AREA)).collect();
    let folder = Folder::with("log.csv", format!("time,flow L/s,upstream m,downstream m\n{rows}"));
    let command = ["recover", "--log", "log.csv", "--machine", "constant"];
    assert_eq!(folder.json(&command).0["sites"][0]["surge"], Value::Null);
    assert!(folder.run(&command).stdout.contains("surge.main_length"));

    let study = folder.json(&[&command[..], &["--main-length", "4km", "--main-diameter", "300mm"]].concat());
    assert_close(study.number("/sites/0/surge/joukowsky_m"), 0.5 * WAVE_SPEED / GRAVITY, 1e-3);
    assert_close(study.number("/sites/0/surge/round_trip_s"), 8.0, 1e-9);
    assert_close(
        study.number("/sites/0/surge/max_pressure_m"),
        30.0 + 60.0 * runaway_head(0.5 * IMPEDANCE * AREA / 60.0),
        0.02,
    );
    folder.refuses(&[&command[..], &["--main-length", "4km"]].concat(), &["give both main_length and main_diameter"]);
}
