//! The files in `version-1/` never change: every later release must open them.
//! Those of the studies are also checked for their figures, beside each study's other tests.

use serde_json::Value;

use crate::epanet_agreement::assert_agrees;
use crate::support::{Folder, assert_close, project_file, project_text};

fn frozen(name: &str) -> String {
    project_file(&format!("solver-tests/version-1/{name}.json"))
}

#[test]
fn every_format_has_a_frozen_file() {
    let listed = Folder::new().run(&["example"]).stdout;
    for name in listed.split_whitespace().filter_map(|word| word.strip_suffix("-schema")) {
        let file: Value = serde_json::from_str(&std::fs::read_to_string(frozen(name)).expect(name)).unwrap();
        assert_eq!((&file["format"], &file["version"]), (&format!("leat-{name}").into(), &1.into()));
    }
}

#[test]
fn the_network_solves_as_it_did() {
    let results = Folder::new().json(&["solve", &frozen("network")]);
    assert_agrees(&results, "pumps-and-rules");
    assert_close(results.head("Reduced", 0), 100.0 + 30.0, 1e-6);
    assert_close(results.head("Powered", 0), 80.0 + 25.0, 1e-6);
    assert_close(results.head("Broken", 0), results.head("Intake", 0).unwrap() - 20.0, 1e-4);
    for (link, row, flow) in [("Metered", 0, 0.002), ("FCV", 0, 0.003), ("FCV", 3, 0.004)] {
        assert_close(results.flow(link, row), flow, 1e-9);
    }
}

#[test]
fn a_turbine_station_makes_what_its_tables_give() {
    let folder = Folder::new();
    folder.json(&["convert", &frozen("station"), "copy.json"]);
    for file in [frozen("station"), "copy.json".into()] {
        // Two units share 50 L/s. Each takes 25 m on its curve, and its pipework the 5 m that are left.
        let results = folder.json(&["solve", &file]);
        assert_close(results.number("/machines/power_w/0/0"), 0.6 * 9810.0 * 0.05 * 25.0, 0.5);
    }
}

#[test]
fn the_network_keeps_every_section_and_setting() {
    let folder = Folder::new();
    folder.json(&["convert", &frozen("network"), "copy.json"]);
    let [old, new] = [project_text("solver-tests/version-1/network.json"), folder.read("copy.json")]
        .map(|text| serde_json::from_str::<Value>(&text).unwrap());
    let size = |value: &Value| value.as_array().map(Vec::len);
    for (key, section) in old.as_object().unwrap().iter().filter(|(key, _)| *key != "pipe_defaults") {
        assert!(!new[key].is_null() && size(section) == size(&new[key]), "{key}");
    }
    for section in ["recovery", "village"] {
        old[section].as_object().unwrap().keys().for_each(|key| assert!(!new[section][key].is_null(), "{key}"));
    }
}

#[test]
fn the_scheme_and_its_study_give_the_published_energy() {
    let results = Folder::new().json(&["recover", &frozen("scheme"), "--study", &frozen("study")]);
    assert_close(results.number("/scenarios/1/energy_kwh_per_year"), 584_103.0, 0.005 * 584_103.0);
}
