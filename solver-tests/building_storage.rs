//! Storage in a building, against the figures that follow from the inputs of Walker (2021).

use leat::Context;
use leat::studies::Settings;
use leat::studies::building_storage::{BuildingStorage, BuildingStorageSettings};
use serde_json::json;

use crate::storage_checks::{assert_library_shape, assert_no_si_units};
use crate::support::{Folder, Results, assert_close, project_file, project_text};

const ROOF_TANK: usize = 0;
const ONE_PISTON: usize = 1;

fn arguments<'a>(file: &'a str, changes: &[&'a str]) -> Vec<&'a str> {
    ["store", file].into_iter().chain(changes.iter().flat_map(|&change| ["--set", change])).collect()
}

fn example() -> String {
    project_file("networks/building-storage.json")
}

fn study(changes: &[&str]) -> Results {
    Folder::new().json(&arguments(&example(), changes))
}

#[test]
fn the_recomputed_figures_are_reproduced() {
    for file in [example(), project_file("solver-tests/version-1/building-storage.json")] {
        let results = Folder::new().json(&arguments(&file, &["heights=[50,300]"]));
        for (scheme, height, penstock, kilowatts, levelised) in [
            (ROOF_TANK, 0, 0.1, 3.98, 3.95),
            (ROOF_TANK, 1, 0.1, 23.89, 1.36),
            (ONE_PISTON, 0, 0.203, 43.68, 2.65),
            (ONE_PISTON, 1, 0.406, 324.6, 1.015),
        ] {
            let found = |key| results.number(&format!("/schemes/{scheme}/heights/{height}/{key}"));
            assert_close(found("penstock_diameter_m"), penstock, 0.0);
            assert_close(found("turbine_kw"), kilowatts, 0.002 * kilowatts);
            assert_close(found("levelised_cost_per_kwh"), levelised, 0.005 * levelised);
            assert_close(found("battery_levelised_cost_per_kwh"), 0.27, 0.005);
        }
        assert_close(results.number("/schemes/1/design/head_m"), 93.08, 0.005);
        assert!(results.0["schemes"][4]["break_even"]["battery"]["height_m"].is_null());
    }
}

#[test]
fn alternatives_cost_what_an_annuity_gives() {
    let results = study(&["heights=150"]);
    let recovery = 0.08 / (1.0 - 1.08f64.powi(-50));
    let bought = |life| (0..50).step_by(life).map(|year| 1.08f64.powi(-year)).sum::<f64>() * recovery;
    // Four columns give 2,920 kWh a year for each kW.
    let battery = (4.0 * 624.0 * bought(10) + 10.0) / 2920.0 + 0.0003 + 0.108 / 0.86;
    let peaker = (1250.0 * bought(25) + 13.0) / 2920.0 + 0.0105 + 0.027_62;
    assert_close(results.number("/design/battery_levelised_cost_per_kwh"), battery, 1e-12);
    assert_close(results.number("/design/gas_peaker_levelised_cost_per_kwh"), peaker, 1e-12);
}

#[test]
fn columns_add_energy_but_not_power_and_the_solver_agrees() {
    let results = study(&["height=50m", "heights=50"]);
    assert_eq!(results.0["design"]["scheme"], "4 pistons");
    assert_close(results.number("/design/turbine_kw"), 43.68, 0.005);
    assert_close(results.number("/network/discharge/energy_kwh"), 4.0 * 43.68, 0.02);
    assert_close(results.number("/network/round_trip_efficiency"), results.number("/round_trip_efficiency"), 1e-6);
    // The study's storage cost, which rests on 43.9 kW.
    assert_close(results.number("/design/storage_cost_per_kwh"), 18_609.0, 0.02 * 18_609.0);
}

#[test]
fn at_a_break_even_height_or_price_the_costs_are_equal() {
    let assert_even = |changes: &[&str]| {
        let results = study(&[changes, &["heights=100"]].concat());
        let [own, battery] =
            ["", "battery_"].map(|whose| results.number(&format!("/design/{whose}levelised_cost_per_kwh")));
        assert_close(own, battery, 1e-9);
    };
    let dear = "battery.price_per_kwh=6000";
    let results = study(&[dear, "heights.step=25"]);
    let found = |key| results.number(&format!("/schemes/4/break_even/battery/{key}"));
    assert_even(&[dear, &format!("height={}", found("height_m"))]);
    assert_even(&[&format!("battery.price_per_kwh={}", found("rival_price"))]);
    assert_close(found("cheaper_between_m/0/1"), 300.0, 0.0);
}

#[test]
fn a_sensitivity_is_the_study_run_again() {
    let results = study(&["heights=150"]);
    let varied = results.0["schemes"][ONE_PISTON]["sensitivities"].as_array().unwrap();
    for (assumption, raised) in [
        ("electricity price", "electricity_price=0.1728"),
        ("discount rate", "discount_rate=0.128"),
        ("piston height", "piston.height=21.6"),
    ] {
        let costs = &varied.iter().find(|varied| varied["assumption"] == assumption).unwrap()["levelised_cost_per_kwh"];
        let again = study(&["heights=150", raised]).number("/schemes/1/design/levelised_cost_per_kwh");
        assert_close(costs[6].as_f64(), again, 1e-9);
    }
}

#[test]
fn an_impossible_scheme_is_explained() {
    let low = study(&["height=12", "heights=[12,50]"]);
    assert_eq!(low.0["design"]["scheme"], "roof tank");
    assert!(low.warning("scheme_impossible", &["1 piston"]).contains("no room to move"));
    low.warning("heights_left_out", &["4 pistons"]);
    for (change, reason) in [
        ("piston.density=900", "floats"),
        ("minor_loss=500", "and the head is only 93.08 m"),
        ("max_velocity=0.5", "none is that wide"),
        ("cycles_per_day=13", "a day has no time for 13"),
    ] {
        let output = Folder::new().run(&arguments(&example(), &["roof_tank=null", change]));
        assert_eq!(output.status, 3, "{change}");
        assert!(output.stderr.contains(reason), "{}", output.stderr);
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    for (change, cause) in [
        ("stroke_time=1", "write \"1 h\""),
        ("roughness=0.046", "Is \"0.046 mm\" meant?"),
        ("water.viscosity=0.00143", "kinematic viscosity"),
        ("discount_rate=8", "write \"8 %\""),
        ("heights.step=0", "step above zero"),
        ("piston.columns=0", "piston: columns is 0"),
    ] {
        Folder::new().refuses(&arguments(&example(), &[change]), &[cause]);
    }
}

#[test]
fn the_csv_has_every_height_and_the_report_every_chart() {
    let (folder, file) = (Folder::new(), example());
    folder.json(&["store", &file, "--set", "heights.step=50", "-o", "heights.csv", "--report", "report.html"]);
    assert_eq!(folder.read("heights.csv").lines().count(), 1 + 5 * 6);
    // Four by height, two for each scheme, the losses and the run.
    assert_eq!(folder.read("report.html").matches("<svg").count(), 4 + 2 * 5 + 2);
}

#[test]
fn the_library_runs_the_study() {
    let context = Context::default();
    let defaults = json!({"height": 50, "heights": null, "stroke_time": null, "piston": {"columns": null}});
    let settings = BuildingStorageSettings::load(example(), &context).unwrap().merged(&defaults, "the test").unwrap();
    assert_library_shape(&settings, BuildingStorageSettings::run, BuildingStorage::settings_used);
    let study = settings.run(&context).unwrap();
    assert_eq!(study.scheme(), "4 pistons");
    assert_close(study.energy_kwh_per_cycle(), 4.0 * 43.68, 0.02);
    let used = json!(study.settings_used());
    assert_eq!(used["heights"], json!({"from": 50.0, "to": 300.0, "step": 1.0}));
    assert_eq!([&used["piston"]["columns"], &used["piston"]["density"]], [&json!([1, 2, 3, 4]), &json!(7871.0)]);
}

#[test]
fn us_units_reach_every_page() {
    let changes = json!({"description": null, "heights": [12, 150, 300], "battery": {"price_per_kwh": 6000}});
    let summary = assert_no_si_units(&project_text("networks/building-storage.json"), changes);
    // The building is 150 m high.
    assert!(summary.contains("Each scheme at 492.1 ft"), "{summary}");
}
