//! Files as people type them give the result of a clean file, or a warning that names the cause.

use serde_json::{Value, json};

use crate::support::{Folder, Results, assert_close, project_file, project_text};

/// Runs a command with `text` in a file of this name.
fn run(name: &str, text: &str, command: &[&str]) -> Results {
    Folder::with(name, text).json(command)
}

fn codes(results: &Results) -> Vec<&str> {
    results.0["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

/// A reservoir that feeds a junction through a valve, with these keys besides.
fn network(keys: Value) -> String {
    let mut network = json!({
        "format": "leat-network", "version": 1,
        "reservoirs": [{"id": "R", "head": 60}],
        "junctions": [{"id": "A", "elevation": 0}, {"id": "B", "elevation": 0, "demand": "10 L/s"}],
        "pipes": [{"id": "P", "from": "R", "to": "A", "length": 100, "diameter": "200 mm", "hazen_williams": 130}],
        "valves": [{"id": "V", "from": "A", "to": "B", "type": "PRV", "diameter": "100 mm", "setting": "20 m"}],
    });
    network.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    format!("{network:#}")
}

#[test]
fn a_tariff_has_its_hours_however_they_are_typed() {
    let study = |from: Value, to: Value| {
        let periods = json!([{"from": from, "to": to, "factor": 2}, {"from": to, "to": from, "factor": 0.5}]);
        let text = network(json!({"times": {"duration": "24 h"}, "recovery": {"time_of_use": periods}}));
        run("net.json", &text, &["recover", "net.json", "--efficiency", "70%", "--export-price", "0,1"])
    };
    for (from, to) in [("7", "23"), ("7.00", "23.00"), ("0700", "2300"), ("7h", "23h00"), ("7 AM", "11:00 pm")] {
        let results = study(from.into(), to.into());
        // The flow is steady, so the mean factor is (16 × 2 + 8 × 0.5) / 24.
        let expected = 0.1 * 1.5 * results.number("/sites/0/energy_kwh_per_year");
        assert_close(results.number("/sites/0/revenue_per_year") / expected, 1.0, 1e-6);
        assert!(!codes(&results).contains(&"suspect_time"));
    }
    let in_seconds = study(7.into(), 23.into());
    assert!(in_seconds.warning("suspect_time", &[]).contains("write \"7:00\""));
    assert_eq!(codes(&in_seconds).iter().filter(|&&code| code == "suspect_time").count(), 1);
}

#[test]
fn controls_and_rules_act_at_the_typed_time_of_day() {
    let night = json!([{"watch": "clock_time", "is": ">=", "value": "22.30"}]);
    let text = network(json!({
        "times": {"duration": "3h30", "start_clock": "8 PM"},
        "controls": [{"link": "V", "setting": "30 m", "at_clock_time": "2100"}],
        "rules": [{"id": "night", "if": night, "then": [{"link": "V", "setting": "15 m"}]}],
    }));
    let results = run("net.json", &text, &["solve", "net.json"]);
    for (hour, head) in [20.0, 30.0, 30.0, 15.0].into_iter().enumerate() {
        assert_close(results.head("B", hour), head, 1e-6);
    }
}

#[test]
fn every_command_questions_a_bare_number_that_is_implausible() {
    let text = network(json!({"times": {"duration": 48}}));
    let prices = project_file("networks/pe-prices.csv");
    for command in
        [&["check"][..], &["solve"], &["recover"], &["design", "pipes", "--min-pressure", "10m", "--catalog", &prices]]
    {
        let results = run("net.json", &text, &[command, &["net.json"]].concat());
        assert!(results.warning("suspect_time", &[]).contains("\"48 h\""), "{command:?}");
    }
}

#[test]
fn sizes_in_the_wrong_unit_are_questioned() {
    let check = |keys: Value| run("net.json", &network(keys), &["check", "net.json"]);
    let tank =
        check(json!({"tanks": [{"id": "T", "elevation": 0, "level": 1, "max_level": 4000, "diameter": "16 mm"}]}));
    assert!(tank.warning("suspect_diameter", &["T"]).contains("below 0.2 m"));
    assert!(tank.warning("suspect_level", &["T"]).contains("above 1 km"));

    let main = |diameter: f64, demand: f64| {
        let pipe =
            json!({"id": "P", "from": "R", "to": "A", "length": 100, "diameter": diameter, "hazen_williams": 130});
        check(json!({"junctions": [{"id": "A", "elevation": 0, "demand": demand}], "pipes": [pipe], "valves": []}))
    };
    assert_eq!(codes(&main(0.15, 5.0)), ["suspect_demand"]);
    assert_eq!(codes(&main(6.0, 0.005)), ["suspect_diameter"]);
    // A tunnel is no slip.
    assert_eq!(codes(&main(6.0, 5.0)), [""; 0]);
}

#[test]
fn every_json_file_may_have_comments_and_trailing_commas() {
    for (file, command) in
        [("hill-town.json", &["solve"][..]), ("solar-pump.json", &["design", "solar"]), ("pico-hydro.json", &["store"])]
    {
        let clean = project_text(&format!("networks/{file}"));
        let body = clean.trim_end().trim_end_matches('}').replace("\"households\": 48", "\"households\": 48.0");
        let edited = format!("// Checked in May\n{body}, /* the \"end\" */ }} # of the file");
        let [clean, edited] = [clean, edited].map(|text| run(file, &text, &[command, &[file]].concat()));
        assert_eq!(clean.0, edited.0, "{file}");
    }
    let faulty =
        "/* Two\nlines */ {\"version\": 1, // one\n\"junctions\": [\n{\"id\": \"A\", \"elevation\": \"3 kW\"},\n]}";
    Folder::with("net.json", faulty).refuses(&["check", "net.json"], &["net.json:4: junctions[0].elevation"]);
}

#[test]
fn a_log_is_read_past_its_notes_and_with_its_own_clock_and_marks() {
    let header = "Fecha;Hora;Caudal (LPM);Presión entrada (kPa);Presión salida (kPa)";
    let log = format!(
        "{header}\n2026-03-02;7;900;500;300\n;7.3;1.500;500;300\nSecond export\n{header}\n\
         2026-03-02;8;900;500;300\n;8.3;1.500;500;300\nPromedio 2 h;;1.200;500;300\n* Logger 12, read in 2026"
    );
    let results = run("log.csv", &log, &["recover", "--log", "log.csv"]);
    // A mean of 20 L/s at 200 kPa is 4 kW.
    assert_close(results.number("/sites/0/available_kwh_per_year"), 4.0 * 8760.0, 1e-3);
    assert_eq!(results.0["span_s"], 2 * 3600);
    assert!(results.warning("skipped_rows", &[]).contains("4 rows skipped"));
    assert!(results.warning("decimal_mark", &[]).contains("is read as 1500"));
    assert!(results.warning("clock_time", &[]).contains("\"7.3\" is 7:30"));
    let other_units = log.replacen("export\nFecha;Hora;Caudal (LPM)", "export\nFecha;Hora;Caudal (L/s)", 1);
    Folder::with("log.csv", other_units).refuses(&["recover", "--log", "log.csv"], &["log.csv:5"]);
}

#[test]
fn a_catalogue_in_fractions_and_euro_signs_gives_the_same_machine() {
    let study = |text: &str| {
        let log = project_file("networks/valve-log.csv");
        run("list.csv", text, &["recover", "--log", &log, "--catalog", "list.csv"])
    };
    let clean = study("name,flow (L/s),head (m),efficiency (%),price (EUR 2026)\nA,9,20,50,2600\n,15,35,65,");
    let typed =
        study("Modelo;Caudal (l/seg);Altura (m);Rendimiento (%);Precio (€ 2026)\nA;9;20;0,5;2.600 €\n;15;35;0,65;");
    assert_eq!(clean.0["sites"], typed.0["sites"]);
    assert!(typed.warning("suspect_share", &[]).contains("0.5 is 50 %"));
}

#[test]
fn half_a_litre_for_a_household_is_questioned() {
    let study = project_file("networks/solar-pump.json");
    let design = |demand: &str| Folder::new().json(&["design", "solar", &study, "--demand", demand]);
    assert_close(design("24 000 L/d").number("/daily_volume_m3"), 24.0, 1e-9);
    assert!(design("24.000 L/d").warning("suspect_demand", &[]).contains("0.5 L a day for each household"));
}
