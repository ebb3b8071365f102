//! What an import makes of names and values that no vocabulary has, and what it says when it cannot be sure.

use serde_json::{Value, json};

use crate::gis::{import, line, point};
use crate::gis_registers::{main_loss, main_with, solved};
use crate::support::{Folder, Results, assert_close, hazen_williams};

const MAIN: &[[f64; 2]] = &[[0.0, 0.0], [1000.0, 0.0]];
const BYPASS: &[[f64; 2]] = &[[0.0, 0.0], [500.0, 50.0], [1000.0, 0.0]];

/// The main and a wider pipe beside it, with these values in one more column.
fn with_bypass(column: &str, [own, other]: [Value; 2], flags: &[&str]) -> (Folder, Results) {
    let main = line(json!({"id": "Main", "diam_mm": 100, "roughness": 130, column: own}), MAIN);
    let bypass = line(json!({"id": "Bypass", "diam_mm": 200, "roughness": 130, column: other}), BYPASS);
    main_with(vec![("pipes.geojson", vec![main, bypass])], flags)
}

#[track_caller]
fn assert_only_the_main_flows(imported: &(Folder, Results)) {
    assert_close(solved(imported).head("End", 0), 100.0 - main_loss(1000.0), 1e-3);
}

/// The value of the `--set` that a warning ends with.
fn remedy(summary: &Results, code: &str) -> String {
    summary.warning(code, &[]).rsplit_once("--set ").unwrap().1.trim_matches('\'').into()
}

#[test]
fn a_dead_or_closed_main_carries_nothing() {
    for (column, values) in [
        ("status", ["Permanent Supply", "Not In Use"]),
        ("LIFECYCLE_STAT", ["In service", "Not active"]),
        ("situação", ["Em operação", "Fora de operação"]),
        ("IniStatus", ["OPEN", "CLOSED"]),
        ("OPERSTATUS", ["Live", "Capped"]),
        ("abandoned", ["N", "Y"]),
        ("substance", ["water", "gas"]),
    ] {
        assert_only_the_main_flows(&with_bypass(column, values.map(Value::from), &[]));
    }
}

#[test]
fn an_unread_column_that_matters_is_named_with_the_setting_that_mends_it() {
    for (column, values) in [
        ("zustand", ["open", "closed"]),
        ("c.7", ["en service", "abandonnée"]),
        ("network", ["Potable", "Sewer"]),
        ("DATE_ABAND", ["", "2011-02-03"]),
        ("STATUS", ["", "AB"]),
        ("ABAND_FLG", ["0", "1"]),
    ] {
        let values = || values.map(Value::from);
        let (_, summary) = with_bypass(column, values(), &[]);
        assert!(summary.warning("unread_column", &[]).contains(column));
        assert_only_the_main_flows(&with_bypass(column, values(), &["--set", &remedy(&summary, "unread_column")]));
    }
    let pipes = vec![line(json!({"diam_mm": 100, "rauheit": 130}), MAIN)];
    let source = vec![point(json!({"elevation": 80, "spiegel": 100}), MAIN[0])];
    for layer in [("pipes.geojson", pipes), ("sources.geojson", source)] {
        let (_, summary) = main_with(vec![layer.clone()], &[]);
        assert_only_the_main_flows(&main_with(vec![layer], &["--set", &remedy(&summary, "unread_column")]));
    }
}

#[test]
fn a_closed_valve_is_found_by_its_values_or_its_layer() {
    for (name, properties) in [
        ("valves.geojson", json!({"NORM_POS": "C"})),
        ("valves.geojson", json!({"VLV_STATE": "NC"})),
        ("valves.geojson", json!({"type": "Closed Valve"})),
        ("closed_valves.geojson", json!({})),
        ("Schieber.geojson", json!({"Stellung": "closed"})),
        ("appurtenances.geojson", json!({"type": "gate valve", "state": "closed"})),
    ] {
        let pipes = [MAIN, BYPASS].map(|path| line(json!({"diam_mm": 100, "roughness": 130}), path));
        let layers = vec![("pipes.geojson", pipes.into()), (name, vec![point(properties, BYPASS[1])])];
        assert_only_the_main_flows(&main_with(layers, &["--elevation", "20m"]));
    }
}

#[test]
fn harmless_columns_are_listed_and_draw_no_warning() {
    let properties = json!({
        "diam_mm": 100, "size": 4, "street": "Abandoned Mine Road", "remarks": "road closed in 2019", "laid": 1987,
        "data_source": "Design", "pressure_class": 100, "tracer": "NO"
    });
    let (_, summary) = main_with(vec![("pipes.geojson", vec![line(properties, MAIN)])], &[]);
    let pipes = &summary.0["layers"][0];
    assert_eq!(
        pipes["unread"],
        json!(["size", "street", "remarks", "laid", "data_source", "pressure_class", "tracer"])
    );
    assert_eq!([&pipes["certainty"], &pipes["fields"][0]["certainty"]], ["sure", "sure"]);
    assert!(!summary.0["warnings"].to_string().contains("unread_column"), "{}", summary.0["warnings"]);
}

#[test]
fn a_main_that_is_yet_to_be_abandoned_flows_with_a_warning() {
    let imported = with_bypass("status", ["Active", "Active - to be abandoned"].map(Value::from), &[]);
    assert!(imported.1.warning("doubtful_field", &[]).contains("to be abandoned"));
    assert!(solved(&imported).flow("Bypass", 0) > 0.004);
}

#[test]
fn a_word_in_a_name_makes_no_source_tank_or_pipe() {
    let on_the_main = || vec![point(json!({"elevation": 20, "flow_lps": 16}), [500.0, 0.0])];
    for name in
        ["Water_Main_Breaks.geojson", "Cold_Spring_hydrants.geojson", "Tower_Hill_survey.geojson", "Rockwell.geojson"]
    {
        assert_only_the_main_flows(&main_with(vec![(name, on_the_main())], &[]));
    }
    for name in ["fences.geojson", "hedges.geojson", "Main_Street.geojson", "gas_mains.geojson"] {
        let imported = main_with(vec![(name, vec![line(json!({"id": 1}), BYPASS)])], &[]);
        assert!(imported.1.warning("ignored_layer", &[]).contains(&name.replace(".geojson", "")));
        assert_only_the_main_flows(&imported);
    }
}

#[test]
fn a_chamber_is_a_break_pressure_tank_by_its_type() {
    let chamber = |kind, x| point(json!({"tipo": kind, "cota": 60}), [x, 0.0]);
    let chambers = vec![chamber("Cámara Rompe-Presión", 500.0), chamber("Cámara de Inspección", 700.0)];
    let results = solved(&main_with(vec![("camaras.geojson", chambers)], &[]));
    assert_close(results.head("End", 0), 60.0 - main_loss(500.0), 1e-3);
}

#[test]
fn an_absurd_unit_is_a_need_unless_the_name_was_cut() {
    let with = |column: &str| {
        main_with(vec![("pipes.geojson", vec![line(json!({column: 100, "roughness": 130}), MAIN)])], &[])
    };
    assert_only_the_main_flows(&with("Diameter_m"));
    with("diam_m").0.refuses(&["solve", "net.json"], &["diam_m", "--set layers.pipes.units.diameter=mm"]);
}

#[test]
fn a_tank_with_no_highest_level_is_not_full() {
    let tanks = vec![point(json!({"id": "Hilltop", "elevation": 85, "level": 5}), MAIN[1])];
    let imported = main_with(vec![("nodes.geojson", Vec::new()), ("tanks.geojson", tanks)], &["--demand", "0L/s"]);
    imported.1.warning("tank_top", &["Hilltop"]);
    assert_close(hazen_williams(solved(&imported).flow("Main", 0), 1000.0, 0.1, 130.0), 10.0, 1e-3);
}

#[test]
fn cross_streets_are_not_node_ids() {
    let pipe = |y| line(json!({"From": "Oak Ave", "To": "Elm Ave", "dn": 100}), &[[0.0, y], [1000.0, y]]);
    let (_, summary) = import(&[("pipes.geojson", vec![pipe(0.0), pipe(300.0)])], &[]);
    assert_eq!(summary.number("/components"), 2.0);
    summary.warning("unread_column", &[]);
}

#[test]
fn a_summit_along_a_pipe_becomes_a_node() {
    let mut ridge = line(json!({"id": "Ridge", "diam_mm": 100, "roughness": 130}), MAIN);
    ridge["geometry"]["coordinates"] = json!([[0, 0, 90], [400, 0, 105], [700, 0, 60], [1000, 0, 20]]);
    let pressure =
        solved(&main_with(vec![("pipes.geojson", vec![ridge])], &[])).cell("nodes", "pressure_m", "N1", 0).as_f64();
    assert_close(pressure, -5.0 - main_loss(400.0), 1e-3);
}

#[test]
fn the_points_of_one_row_share_its_demand() {
    let mut taps = point(json!({"id": "T", "demand_lps": 1, "elevation": 20}), MAIN[0]);
    taps["geometry"] = json!({"type": "MultiPoint", "coordinates": [[100, 10], [900, 10]]});
    let results = solved(&main_with(vec![("taps.geojson", vec![taps])], &[]));
    for id in ["T_1", "T_2"] {
        assert_close(results.cell("nodes", "demand_m3s", id, 0).as_f64(), 0.0005, 1e-9);
    }
}

#[test]
fn gusnet_joins_an_end_to_a_node_within_a_tenth_of_its_length() {
    let properties =
        json!({"diameter": 100, "roughness": 130, "minor_loss": 0, "initial_status": "Open", "check_valve": false});
    let imported = main_with(vec![("pipes.geojson", vec![line(properties, &[[40.0, 0.0], [940.0, 0.0]])])], &[]);
    assert_close(solved(&imported).head("End", 0), 100.0 - main_loss(900.0), 1e-3);
}

#[test]
fn pipes_that_lie_over_each_other_do_not_multiply() {
    let pipes = (0..300).map(f64::from).map(|start| line(json!({"dn": 100}), &[[start, 0.0], [start + 300.5, 0.0]]));
    let (_, summary) = import(&[("pipes.geojson", pipes.collect())], &[]);
    assert!(summary.number("/links") < 1200.0);
    assert_close(summary.number("/pipe_length_m"), 300.0 * 300.5, 1e-6);
    summary.warning("pipes_piled", &[]);
}
