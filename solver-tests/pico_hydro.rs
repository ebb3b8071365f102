//! `leat store` on a Pelton wheel and its reservoir, against Leaman and Cochran (2014), and that wheel in `recover`.

use std::f64::consts::FRAC_PI_4;

use leat::Context;
use leat::studies::Settings;
use leat::studies::pico_hydro::{PicoHydro, PicoHydroSettings};
use serde_json::json;

use crate::storage_checks::{assert_library_shape, assert_no_si_units};
use crate::support::{Folder, Results, assert_close, project_file, project_text};

/// Head, nozzle, load, mass flow and efficiency at 250 W: the study's Table 2.
/// The default alternator's constants were fitted to these rows, so agreement with them does not validate the model.
const ROWS: [[f64; 5]; 3] = [
    [20.0, 19.28e-3, 25.48, 5.78, 0.2204],
    [30.0, 12.20e-3, 30.00, 2.84, 0.2995],
    [40.0, 9.21e-3, 43.99, 1.87, 0.3415],
];
/// The study has no penstock, and this one loses nothing.
const NO_FRICTION: &str = "penstock.diameter=2m";

fn folder() -> Folder {
    Folder::with("pico.json", project_text("networks/pico-hydro.json"))
}

fn arguments<'a>(changes: &[&'a str]) -> Vec<&'a str> {
    ["store", "pico.json"].into_iter().chain(changes.iter().flat_map(|&change| ["--set", change])).collect()
}

fn study(changes: &[&str]) -> Results {
    folder().json(&arguments(changes))
}

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    assert_close(found, expected, share * expected);
}

/// A regression test, not a validation: the alternator was fitted to [`ROWS`].
#[test]
fn regression_the_fitted_alternator_gives_the_published_nozzles() {
    let results = study(&[NO_FRICTION]);
    for (row, [head, nozzle, _, mass_flow, efficiency]) in ROWS.into_iter().enumerate() {
        let found = |key: &str| results.number(&format!("/by_head/{row}/{key}"));
        assert_eq!(found("head_m"), head);
        assert_within(found("power_w"), 250.0, 1e-6);
        assert_within(found("nozzle_m"), nozzle, 0.01);
        assert_within(found("flow_m3s"), mass_flow / 1e3, 0.01);
        assert_within(found("efficiency"), efficiency, 0.01);
    }
}

/// A regression test, not a validation: the alternator was fitted to [`ROWS`].
#[test]
fn regression_the_fitted_alternator_gives_250_watts_with_the_published_loads() {
    for [head, nozzle, load, _, efficiency] in ROWS {
        let [head, nozzle, load] =
            [("head", head), ("nozzle", nozzle), ("load", load)].map(|(key, value)| format!("{key}={value}"));
        let results = study(&[NO_FRICTION, "power=null", &head, &nozzle, &load]);
        assert_within(results.number("/design/power_w"), 250.0, 0.01);
        assert_within(results.number("/design/efficiency"), efficiency, 0.01);
    }
}

#[test]
fn the_water_and_air_volumes_are_the_studys() {
    let results = study(&[]);
    for (pointer, volume) in [
        ("/by_head/3/volume_m3_at_86_percent", 115.8),
        ("/by_head/4/volume_m3_at_48_percent", 140.6),
        ("/air/0/ideal_volume_m3", 7.03),
        ("/air/1/ideal_volume_m3", 1.65),
        ("/air/1/volume_m3", 4.58),
    ] {
        assert_within(results.number(pointer), volume, 0.002);
    }
}

#[test]
fn a_narrow_penstock_loses_what_blasius_gives_and_the_solver_agrees() {
    let results = study(&["penstock.diameter=55mm", "penstock.roughness=0", "velocity_coefficient=0.97"]);
    let [flow, net_head, nozzle] =
        ["flow_m3s", "net_head_m", "nozzle_m"].map(|key| results.number(&format!("/design/{key}")));
    let velocity = flow / (FRAC_PI_4 * 0.055 * 0.055);
    let factor = 0.3164 / (velocity * 0.055 / 1.0016e-6).powf(0.25);
    assert_within(30.0 - net_head, (factor * 80.0 / 0.055 + 2.0) * velocity * velocity / 19.62, 0.01);
    assert_within(flow, 0.97 * FRAC_PI_4 * nozzle * nozzle * (19.62 * net_head).sqrt(), 1e-9);
    let losses: f64 = results.0["losses_w"].as_object().unwrap().values().map(|watts| watts.as_f64().unwrap()).sum();
    assert_within(250.0 + losses, 9810.0 * flow * 30.0, 1e-9);
    assert_within(results.number("/check/solver/discharge/energy_kwh"), 11.4, 1e-3);
    assert_within(
        results.number("/check/solver/charge/energy_kwh"),
        11.4 / results.number("/round_trip_efficiency"),
        1e-3,
    );
}

#[test]
fn a_deep_reservoir_drains_in_torricellis_time() {
    let results = study(&[NO_FRICTION, "reservoir.depth=20m"]);
    let jet = FRAC_PI_4 * results.number("/design/nozzle_m").powi(2);
    let seconds = results.number("/design/area_m2") / jet * (2.0 / 9.81f64).sqrt() * (40f64.sqrt() - 20f64.sqrt());
    assert_within(results.number("/design/drain_time_s"), seconds, 1e-4);
    assert_within(results.number("/check/solver/discharge/time_s"), seconds, 1e-3);
}

#[test]
fn impossible_designs_are_explained() {
    for (change, cause) in [
        ("penstock.diameter=25mm", "a wider penstock"),
        ("power=20kW", "at most"),
        ("reservoir.max_area=100m2", "the site has 100 m²"),
        ("pump.fill_time=1h", "more than the head"),
        ("energy=1Wh", "surge"),
    ] {
        let output = folder().run(&arguments(&[change]));
        assert!(output.status == 3 && output.stderr.contains(cause), "{change}: {}", output.stderr);
    }
    let results = study(&["heads=[2,30]"]);
    assert!(results.warning("head_impossible", &[]).contains("head of 2 m"));
    assert!(results.0["by_head"][0]["volume_m3"].is_null());
}

#[test]
fn mistakes_in_the_file_are_named() {
    for (change, cause) in [
        ("energy=11.4", "\"11.4 kWh\""),
        ("nozzle=12mm", "not both"),
        ("penstock.length=10", "cannot fall 29 m"),
        ("penstock.roughness=0.15", "\"0.15 mm\""),
        ("air.pressures=4bar", "min_pressure"),
        ("wheel.radius=102", "wheel: radius"),
    ] {
        folder().refuses(&arguments(&[change]), &[cause]);
    }
}

#[test]
fn the_table_and_the_report_are_written() {
    let folder = folder();
    folder.json(&["store", "pico.json", "--set", "title=<script>x", "-o", "heads.csv", "--report", "pico.html"]);
    assert_eq!(folder.read("heads.csv").lines().count(), 6);
    let report = folder.read("pico.html");
    assert_eq!(report.matches("<svg").count(), 9);
    assert!(!report.contains("<script>x"));
}

#[test]
fn the_version_1_file_opens() {
    let results = Folder::new().json(&["store", &project_file("solver-tests/version-1/pico-hydro.json")]);
    assert_within(results.number("/air/1/volume_m3"), 4.58, 0.002);
}

/// Its energy and nozzle are the second of [`ROWS`], so those two are regression figures.
#[test]
fn recover_offers_the_wheel_at_a_tank_and_not_at_a_valve() {
    let network = r#"{"format": "leat-network", "version": 1, "water": {"density": 1000, "gravity": 9.81},
        "reservoirs": [{"id": "spring", "head": 80}],
        "break_pressure_tanks": [{"id": "tank", "elevation": 50}],
        "junctions": [{"id": "a", "elevation": 0}, {"id": "b", "elevation": 0, "demand": "2.84 L/s"}],
        "pipes": [{"id": "in", "from": "spring", "to": "tank", "length": 30, "diameter": 1, "roughness": 0},
                  {"id": "out", "from": "tank", "to": "a", "length": 50, "diameter": 1, "roughness": 0}],
        "valves": [{"id": "valve", "from": "a", "to": "b", "type": "PRV", "diameter": 0.1, "setting": "20 m"}]}"#;
    let flags = "recover net.json --machine pico-pelton --objective energy --availability 1 --set max_units=1";
    let results = Folder::with("net.json", network).json(&flags.split(' ').collect::<Vec<_>>());
    assert_eq!(results.0["sites"][0]["id"], "tank");
    assert_within(results.number("/sites/0/energy_kwh_per_year"), 0.25 * 8760.0, 0.01);
    assert_within(results.number("/sites/0/design/nozzle_m"), 12.2e-3, 0.01);
    results.warning("no_machine", &["valve"]);
}

#[test]
fn the_library_runs_the_study() {
    let defaults = json!({"air": null, "heads": null, "efficiencies": null, "night": null});
    let settings = PicoHydroSettings::load(project_file("networks/pico-hydro.json"), &Context::default()).unwrap();
    let settings = settings.merged(&defaults, "the test").unwrap();
    assert_library_shape(&settings, PicoHydroSettings::run, PicoHydro::settings_used);
    let study = settings.run(&Context::default()).unwrap();
    assert_within(study.power_w(), 250.0, 1e-6);
    let used = json!(study.settings_used());
    assert_eq!([&used["wheel"]["radius"], &used["air"]["pressures"]], [&json!(0.102), &json!([3e6, 1e7])]);
}

#[test]
fn us_units_reach_every_page() {
    let summary =
        assert_no_si_units(&project_text("networks/pico-hydro.json"), json!({"title": null, "heads": [2, 30]}));
    assert!(summary.contains("down to 75 psi"), "{summary}");
}
