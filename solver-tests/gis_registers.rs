//! Asset registers as utilities keep them: their own words for valves, levels, demands and houses.

use serde_json::{Value, json};

use crate::gis::{import, layer, line, point};
use crate::support::{Folder, Results, assert_close, hazen_williams};

/// A kilometre of main from a source at 100 m to `End`, which draws 5 L/s at 20 m, with these layers as well or instead.
pub fn main_with(others: Vec<(&'static str, Vec<Value>)>, flags: &[&str]) -> (Folder, Results) {
    let pipe = line(json!({"id": "Main", "diam_mm": 100, "roughness": 130}), &[[0.0, 0.0], [1000.0, 0.0]]);
    let mut layers = vec![
        ("pipes.geojson", vec![pipe]),
        ("sources.geojson", vec![point(json!({"id": "Top", "head": 100, "elevation": 20}), [0.0, 0.0])]),
        ("nodes.geojson", vec![point(json!({"id": "End", "elevation": 20, "demand_lps": 5}), [1000.0, 0.0])]),
    ];
    layers.retain(|(name, _)| others.iter().all(|(other, _)| other != name));
    layers.extend(others);
    layers.retain(|(_, features)| !features.is_empty());
    import(&layers, flags)
}

fn with_valve(file: &'static str, mut properties: Value) -> (Folder, Results) {
    properties["elevation"] = 20.into();
    main_with(vec![(file, vec![point(properties, [500.0, 0.0])])], &[])
}

pub fn solved((folder, _): &(Folder, Results)) -> Results {
    folder.json(&["solve", "net.json"])
}

pub fn main_loss(length: f64) -> f64 {
    hazen_williams(0.005, length, 0.1, 130.0)
}

#[test]
fn a_reducing_valve_is_known_by_its_type_or_its_layer() {
    for (file, properties) in [
        ("valvulas.geojson", json!({"tipo": "Reguladora de presión", "presion_salida_m": 30})),
        ("vannes.geojson", json!({"type": "Stabilisateur de pression aval", "pression_aval_m": 30})),
        ("valvulas.geojson", json!({"tipo": "Globo", "funcao": "Redutora de pressão", "pressao_m": 30})),
        ("valvulas_reductoras.geojson", json!({"presion_m": 30})),
        ("valves.geojson", json!({"type": "Pressure Regulating", "setpoint_m": 30})),
    ] {
        assert_close(solved(&with_valve(file, properties)).head("End", 0), 50.0 - main_loss(500.0), 1e-3);
    }
}

#[test]
fn a_valve_with_a_setting_and_no_known_kind_is_not_left_open() {
    let (folder, _) = with_valve("valves.geojson", json!({"id": "V7", "type": "Bermad 720", "pressure_m": 30}));
    folder.refuses(&["solve", "net.json"], &["kind", "V7"]);
}

#[test]
fn a_closed_valve_is_closed_however_the_register_says_it() {
    for (file, shut, open) in [
        ("valves.geojson", json!({"NORMALLYOPEN": 0}), json!({"NORMALLYOPEN": 1})),
        ("valves.geojson", json!({"status": "Active", "CURROPEN": 0}), json!({"status": "Active", "CURROPEN": 1})),
        ("vannes.geojson", json!({"position": "F"}), json!({"position": "O"})),
        ("llaves.geojson", json!({"estado": "Cerrada"}), json!({"estado": "Abierta"})),
    ] {
        let flow = |properties| solved(&with_valve(file, properties)).flow("Main", 0);
        assert_close(flow(shut), 0.0, 1e-9);
        assert_close(flow(open), 0.005, 1e-9);
    }
}

#[test]
fn a_tanks_levels_may_be_depths_or_altitudes() {
    for properties in [
        json!({"elevation": 96, "level": 4, "max_level": 5}),
        json!({"cota": 96, "nivel_inicial": 100, "nivel_max": 101}),
        json!({"cote_sol": 70, "cote_radier": 96, "cote_tp": 104}),
    ] {
        let tanks = vec![("sources.geojson", Vec::new()), ("tanks.geojson", vec![point(properties, [0.0, 0.0])])];
        assert_close(solved(&main_with(tanks, &[])).head("End", 0), 100.0 - main_loss(1000.0), 1e-3);
    }
}

#[test]
fn demands_are_read_in_the_periods_of_a_bill() {
    let per_day = 0.005 * 86_400.0;
    for (column, value) in
        [("conso_m3j", per_day), ("demanda_lpd", 1000.0 * per_day), ("consumo_m3_mes", per_day * 365.0 / 12.0)]
    {
        let nodes = vec![point(json!({"id": "End", "elevation": 20, column: value}), [1000.0, 0.0])];
        assert_close(solved(&main_with(vec![("nodes.geojson", nodes)], &[])).flow("Main", 0), 0.005, 1e-9);
    }
}

#[test]
fn a_point_that_may_group_thousands_must_be_settled() {
    let nodes = vec![point(json!({"id": "End", "cota": "3.250"}), [1000.0, 0.0])];
    let folder = Folder::with("nodes.geojson", layer(&nodes));
    folder.write("pipes.geojson", layer(&[line(json!({"diam_mm": 100}), &[[0.0, 0.0], [1000.0, 0.0]])]));
    folder.refuses(&["import", "pipes.geojson", "nodes.geojson", "--crs", "local"], &["3.25 or 3250", "decimal_mark"]);
    for (mark, elevation) in [("point", 3.25), ("comma", 3250.0)] {
        let flags = ["--demand", "5L/s", "--set", &format!("layers.nodes.decimal_mark={mark}")];
        let results = solved(&main_with(vec![("nodes.geojson", nodes.clone())], &flags));
        let pressure = results.cell("nodes", "pressure_m", "End", 0).as_f64();
        assert_close(pressure, 100.0 - main_loss(1000.0) - elevation, 1e-3);
    }
}

#[test]
fn a_house_off_the_main_keeps_its_height_and_gets_a_service_pipe() {
    for file in ["taps.geojson", "households.geojson", "viviendas.geojson", "maisons.geojson"] {
        let house = |id, elevation, y| point(json!({"id": id, "elevation": elevation, "demand_lps": 0.1}), [400.0, y]);
        let imported = main_with(vec![(file, vec![house("High", 80, 40.0), house("Low", 10, -40.0)])], &[]);
        assert_close(imported.1.number("/pipe_length_m"), 1000.0, 1e-6);
        let head = 100.0 - hazen_williams(0.0052, 400.0, 0.1, 130.0) - hazen_williams(1e-4, 40.0, 0.02, 120.0);
        let results = solved(&imported);
        for (id, elevation) in [("High", 80.0), ("Low", 10.0)] {
            assert_close(results.cell("nodes", "pressure_m", id, 0).as_f64(), head - elevation, 1e-3);
        }
        let design = imported.0.json(&["design", "village", "net.json"]);
        assert_eq!([0, 1].map(|house| &design.0["houses"][house]["id"]), ["High", "Low"]);
    }
}

#[test]
fn a_house_beyond_reach_is_named_by_every_later_command() {
    let house = |id, y| point(json!({"id": id, "elevation": 30}), [400.0, y]);
    let imported = main_with(vec![("houses.geojson", vec![house("Near", 40.0), house("Far", 900.0)])], &[]);
    for results in [&imported.1, &solved(&imported), &imported.0.json(&["design", "village", "net.json"])] {
        assert!(!results.warning("unserved", &["Far"]).contains("Near"));
    }
}

#[test]
fn a_count_of_taps_survives_an_export() {
    let (folder, _) =
        main_with(vec![("taps.geojson", vec![point(json!({"id": "Kiosk", "elevation": 30}), [400.0, 9.0])])], &[]);
    folder.write("net.json", folder.read("net.json").replace(r#""taps": 1"#, r#""taps": 3"#));
    assert_eq!(folder.run(&["convert", "net.json", "map.geojson"]).status, 0);
    assert_eq!(folder.json(&["design", "village", "map.geojson"]).number("/houses/0/taps"), 3.0);
}
