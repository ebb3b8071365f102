//! Pumped storage, against Devincenzi, Harvey, Stuber and Tharun (2020) and against closed forms.

use std::f64::consts::PI;

use leat::studies::pumped_storage::{PumpedStorage, PumpedStorageSettings};
use leat::studies::{Settings, StorageSettings};
use leat::{Context, MemoryFiles, Outcome};
use serde_json::{Value, json};

use crate::storage_checks::{assert_library_shape, assert_no_si_units};
use crate::support::{Folder, Results, assert_close, project_file, project_text};

const STORE: [&str; 2] = ["store", "study.json"];

/// The study's chosen design, with some keys replaced.
fn published(changes: Value) -> Folder {
    let mut study: Value = serde_json::from_str(&project_text("networks/pumped-storage.json")).unwrap();
    changes.as_object().unwrap().iter().for_each(|(key, value)| study[key] = value.clone());
    Folder::with("study.json", study.to_string())
}

/// Efficiency, input in MWh, area, fill time and drain time, to six figures. The solver must agree to four.
#[track_caller]
fn assert_row(results: &Results, [efficiency, input, area, fill, drain]: [f64; 5]) {
    for (pointer, expected, share) in [
        ("/round_trip_efficiency", efficiency, 5e-7),
        ("/design/input_kwh", 1e3 * input, 5e-7),
        ("/design/area_m2", area, 5e-7),
        ("/design/fill_time_h", fill, 5e-7),
        ("/design/drain_time_h", drain, 5e-7),
        ("/network/round_trip_efficiency", efficiency, 1e-4),
        ("/network/charge/energy_kwh", 1e3 * input, 1e-4),
        ("/network/discharge/energy_kwh", 120e3, 1e-4),
        ("/network/discharge/time_h", drain, 1e-4),
    ] {
        assert_close(results.number(pointer), expected, share * expected);
    }
}

#[test]
fn the_chosen_design_is_reproduced() {
    let results = published(json!({})).json(&STORE);
    assert_row(&results, [0.802_788_337_7, 149.479_003, 122_038.573, 4.963_871, 11.981_756]);
    assert_eq!(results.0["design"]["shape"], "circle");
    assert_close(results.number("/design/wall_length_m") / (2.0 * PI), 197.1, 0.05);
    assert!(results.0["design"]["capital_cost"].is_null());
    results.warning("smoother_than_possible", &[]);
    results.warning("high_velocity", &[]);
}

#[test]
fn the_worked_example_is_reproduced() {
    let results = published(json!({
        "pumps": [{"efficiency": 0.92, "flow": 38}], "turbines": [{"efficiency": 0.94, "flow": 38}],
        "pipes": [{"diameter": 3, "friction_factor": 0.002}], "walls": [{"height": 7}], "max_fill_time": null,
    }))
    .json(&STORE);
    assert_row(&results, [0.840_066_030_8, 142.845_914, 339_551.527, 9.928_407, 9.928_407]);
    assert_eq!(results.0["design"]["shape"], "square");
}

#[test]
fn losses_and_bounds_follow_their_formulas() {
    let results = published(json!({})).json(&STORE);
    let lost: f64 = results.0["losses_kwh"].as_object().unwrap().values().filter_map(Value::as_f64).sum();
    assert_close(lost, 149_479.003 - 120e3, 0.01);
    let velocity_head = (70.0 / (PI / 4.0 * 2.75 * 2.75)).powi(2) / 19.62;
    let kwh_per_metre = 9810.0 * 122_038.573 * 10.25 / 3.6e6;
    assert_close(results.number("/losses_kwh/fittings_up"), 0.3 * velocity_head * kwh_per_metre, 0.01);
    let head = 43.0 + (0.3 + 0.002 * 67.082_039_32 / 2.75) * velocity_head;
    assert_close(results.number("/bounds/leak_m3s"), 0.61 * 0.002_54 * 2.75 * (19.62 * head).sqrt(), 1e-9);
    assert_close(results.number("/bounds/pipe_growth_m"), 17e-6 * 55.0 * 67.082_039_32, 1e-12);
}

#[test]
fn the_version_1_file_gives_costs_worked_by_hand() {
    let results = Folder::new().json(&["store", &project_file("solver-tests/version-1/pumped-storage.json")]);
    let area = 122_038.573_f64;
    let parts = 29_000.0 + 17_400.0 + 700.0 * 67.082_039_32 + 2.0 * 650.0;
    let capital = parts + 200.0 * 4.0 * area.sqrt() + 50_000.0 + 0.25 * area;
    assert_close(results.number("/design/capital_cost"), capital, 0.01);
    let yearly = capital * (0.05 / (1.0 - 1.05f64.powi(-30)) + 0.01) + 300.0 * 149_479.003 * 0.02;
    assert_close(results.number("/levelised_cost_per_kwh"), yearly / (300.0 * 120e3), 1e-9);
    let score = 0.35 * 0.802_788_337_7 + 0.45 * (1.0 - capital / 2e6) + 0.2 * 0.9;
    assert_close(results.number("/sites/0/score/total"), score, 1e-8);
}

/// The cost and efficiency of a design of [`small_search`], if it meets the limits.
fn by_hand(elevation: f64, [pump, turbine, bore, pipes, wall]: [f64; 5]) -> Option<(f64, f64)> {
    let loss = |flow: f64| 0.015 * 200.0 / bore * (flow / pipes / (PI / 4.0 * bore * bore)).powi(2) / 19.62;
    let head = elevation + (bore + wall) / 2.0;
    let volume = 120.0 * 3.6e9 / (0.9 * 9810.0 * (head - loss(turbine)));
    let area = volume / (wall - bore);
    let cost = 900.0 * (pump + turbine) + pipes * 200.0 * 100.0 * bore + 2.0 * (PI * area).sqrt() * 20.0 * wall;
    let is_allowed = volume <= 5.0 * 3600.0 * pump && volume <= 12.0 * 3600.0 * turbine && area <= 15e4 && wall <= 20.0;
    is_allowed.then_some((cost, 0.85 * 0.9 * (head - loss(turbine)) / (head + loss(pump))))
}

fn small_search() -> Folder {
    let pipes = [2.0, 3.0].map(|bore| json!({"diameter": bore, "friction_factor": 0.015, "price_per_m": 100.0 * bore}));
    published(json!({
        "sites": [
            {"id": "=low<b>", "elevation": 40, "pipe_length": 200, "max_area": "15 ha"},
            {"id": "high", "elevation": 60, "pipe_length": 200, "max_area": "15 ha", "risk": 1},
        ],
        "pumps": [{"efficiency": 0.85, "flow": {"from": 40, "to": 80, "step": 20}, "price_per_m3s": 900}],
        "turbines": [{"efficiency": 0.9, "flow": [20, 30], "price_per_m3s": 900}],
        "pipes": pipes, "pipe_count": [1, 2], "bends": [],
        "walls": ([8, 14, 22].map(|height| json!({"height": height, "price_per_m": 20 * height}))),
    }))
}

#[test]
fn a_search_finds_what_trying_everything_by_hand_does() {
    let choices: [&[f64]; 6] =
        [&[40.0, 60.0], &[40.0, 60.0, 80.0], &[20.0, 30.0], &[2.0, 3.0], &[1.0, 2.0], &[8.0, 14.0, 22.0]];
    let combinations = choices.iter().fold(vec![Vec::new()], |sets, values| {
        sets.iter().flat_map(|set| values.iter().map(move |&value| [set, &[value][..]].concat())).collect()
    });
    let mut designs: Vec<_> =
        combinations.iter().filter_map(|set| by_hand(set[0], set[1..].try_into().unwrap())).collect();
    let results = small_search().json(&STORE);
    assert_eq!(results.0["combinations"], combinations.len());
    let assert_lists = |list: &str, expected: &[(f64, f64)]| {
        assert_eq!(results.0[list].as_array().unwrap().len(), expected.len());
        for (place, &(cost, efficiency)) in expected.iter().enumerate() {
            assert_close(results.number(&format!("/{list}/{place}/capital_cost")), cost, 1e-6);
            assert_close(results.number(&format!("/{list}/{place}/round_trip_efficiency")), efficiency, 1e-12);
        }
    };
    designs.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    assert_lists("ranking", &designs);
    let mut front = designs.clone();
    front.retain(|b| !designs.iter().any(|a| a != b && a.0 <= b.0 && a.1 >= b.1));
    front.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_lists("front", &front);
    // The higher site is cheaper, but certain to be stopped.
    assert_eq!([&results.0["ranking"][0]["site"], &results.0["design"]["site"]], ["high", "=low<b>"]);
}

#[test]
fn the_ranking_and_the_report_keep_text_inert() {
    let folder = small_search();
    let results = folder.json(&[&STORE[..], &["-o", "ranking.csv", "--report", "report.html"]].concat());
    let (csv, html) = (folder.read("ranking.csv"), folder.read("report.html"));
    assert_eq!(csv.lines().count(), 1 + results.0["ranking"].as_array().unwrap().len());
    assert!(csv.starts_with("site,round_trip_efficiency,capital_cost,") && csv.contains("\n'=low<b>,"));
    assert_eq!(html.matches("<svg").count(), 7);
    assert!(!html.contains("<b>"));
}

#[test]
fn an_impossible_design_is_explained() {
    let site = |area| json!([{"id": "plot", "elevation": 30, "pipe_length": 70, "max_area": area}]);
    for (changes, reason) in [
        (json!({"pipes": [{"diameter": 0.5, "friction_factor": 0.02}]}), "and the head is only 30.5 m"),
        (json!({"sites": site("1 ha")}), "the site has room for 10000 m²"),
        (json!({"walls": [{"height": 2}]}), "holds no usable water"),
        (json!({"max_wall_height": 10}), "the wall is 13 m high"),
        (json!({"max_fill_time": "4 h"}), "it takes 4.964 h to fill"),
        (json!({"energy": "1 kWh"}), "too soon for a steady flow"),
        (json!({"max_drain_time": "1 h", "pipe_count": [1, 2]}), "none of its 2 combinations works"),
    ] {
        let output = published(changes).run(&STORE);
        assert_eq!((output.status, output.stdout.as_str()), (3, ""), "{reason}");
        assert!(output.stderr.contains(reason), "{}", output.stderr);
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    let flows = json!([{"efficiency": 0.9, "flow": {"from": 1, "to": 10000, "step": 1}}]);
    for (changes, cause) in [
        (json!({"energy": 120}), "energy is only 120 J"),
        (json!({"max_fill_time": 5}), "write \"5 h\""),
        (json!({"pumps": [{"efficiency": 92, "flow": 70}]}), "pumps[0]: efficiency is 92"),
        (json!({"pipes": [{"diameter": 2750, "roughness": 0}]}), "pipes[0]: diameter is 2750"),
        (json!({"pipes": [{"diameter": 2.75, "roughness": 0.15}]}), "Is \"0.15 mm\" meant?"),
        (json!({"walls": [{"height": 13, "price_per_m": 100}]}), "pumps[0]: give its price"),
        (json!({"walls": []}), "walls is empty"),
        (json!({"bends": []}), "a bend of 30°"),
        (json!({"sites": [{"id": 1, "elevation": 850, "pipe_length": 70}]}), "cannot rise 850 m"),
        (json!({"pumps": flows, "turbines": flows, "pipe_count": [1, 2]}), "200000000 combinations"),
    ] {
        published(changes).refuses(&STORE, &["study.json", cause]);
    }
}

#[test]
fn the_library_runs_priced_and_unpriced_studies() {
    let context = Context::default();
    let unpriced = PumpedStorageSettings::load(project_file("networks/pumped-storage.json"), &context).unwrap();
    let priced = PumpedStorageSettings::load(small_search().path("study.json"), &context).unwrap();
    let priced = priced.with("operation", json!({"cycles_per_year": 300, "electricity_price": 0.03})).unwrap();
    for settings in [&unpriced, &priced] {
        assert_library_shape(settings, PumpedStorageSettings::run, PumpedStorage::settings_used);
    }
    let study = unpriced.run(&context).unwrap();
    assert_eq!((study.site(), study.capital_cost(), study.lcos_per_kwh()), ("Zone 1", None, None));
    assert_close(study.area_m2(), 122_038.573, 0.01);
    assert_close(study.volume_m3(), 122_038.573 * 10.25, 0.1);
    let used = json!(priced.run(&context).unwrap().settings_used());
    assert_eq!(
        [&used["operation"]["years"], &used["ranking_length"], &used["pipe_count"]],
        [&json!(50), &json!(1000), &json!([1, 2])]
    );
}

#[test]
fn changed_settings_keep_their_files_name_and_warnings() {
    let text = project_text("networks/pumped-storage.json")
        .replace("\"67.08203932 m\"", "\"67.000 m\"")
        .replace("2.75 m", "2750 mm");
    let files = MemoryFiles::new().with("plan.json", text);
    let context = Context::default().with_files(&files);
    let settings = PumpedStorageSettings::load("plan.json", &context).unwrap().with("energy", "100 MWh").unwrap();
    assert_eq!(settings.run(&context).unwrap().warnings()[0].code, "decimal_mark");
    let error = settings.with("freeboard", "30 m").unwrap().run(&context).unwrap_err();
    assert!(error.to_string().starts_with("plan.json: freeboard is 30"), "{error}");
}

#[test]
fn the_study_is_chosen_by_the_files_format() {
    let load = |name: &str| StorageSettings::load(project_file(&format!("networks/{name}.json")), &Context::default());
    assert!(matches!(load("pumped-storage"), Ok(StorageSettings::PumpedStorage(_))));
    assert!(matches!(load("wastewater"), Ok(StorageSettings::Wastewater(_))));
    assert!(load("hill-town").unwrap_err().to_string().contains("must be one of: leat-pumped-storage, "));
}

#[test]
fn us_units_reach_every_page() {
    let summary = assert_no_si_units(&project_text("networks/pumped-storage.json"), json!({}));
    // 70 m³/s, and a pipe of 2.75 m.
    assert!(summary.contains("2472 ft³/s at 92 %") && summary.contains("by 9.022 ft"), "{summary}");
    let sites = json!([{"id": "hill", "elevation": 40, "pipe_length": 200}, {"id": "plot", "elevation": 40, "pipe_length": 200, "max_area": 10}]);
    assert_no_si_units(&small_search().read("study.json"), json!({"sites": sites}));
}
