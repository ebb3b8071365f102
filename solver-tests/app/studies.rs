//! A study in the app gives what the command gives: by the command that the page shows, and by its settings file.

use serde_json::{Value, json};

use super::server::Server;
use crate::support::{Folder, project_text};

/// A folder with these samples, and an app that has them open. `new=old` gives a sample another name.
fn with_samples(names: &[&str]) -> (Folder, Server) {
    let folder = Folder::new();
    let names: Vec<(&str, &str)> = names.iter().map(|name| name.split_once('=').unwrap_or((name, name))).collect();
    names.iter().for_each(|(name, sample)| folder.write(name, project_text(&format!("networks/{sample}"))));
    let server = Server::start(&folder, &names.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    (folder, server)
}

/// Runs a command line as a shell reads it.
#[cfg(unix)]
fn through_the_shell(folder: &Folder, command: &str) -> Value {
    let line = format!("\"$0\" {} --format json", command.strip_prefix("leat ").unwrap());
    let mut shell = std::process::Command::new("sh");
    let output = shell.current_dir(folder.path("")).args(["-c", &line, env!("CARGO_BIN_EXE_leat")]).output().unwrap();
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Checks that the shown command gives the app's results, that each download can be made, and that the settings file
/// gives the figure at `pointer` again. Returns the results.
#[track_caller]
fn assert_repeats(samples: &[&str], order: &Value, pointer: &str) -> Value {
    let (folder, server) = with_samples(samples);
    assert!(server.job("forms", order).unwrap()["sections"][0]["fields"][0].is_object());
    let run = server.run(order);
    let results = server.download(&run, "-results.json").json();
    let command =
        |run: &Value| server.get(&format!("runs/{run}?units=us")).json()["command"].as_str().unwrap().to_owned();
    #[cfg(unix)]
    assert!(through_the_shell(&folder, &command(&run)) == results, "{} gives other results", command(&run));
    for name in server.downloads(&run) {
        let download = server.download(&run, &name);
        assert!(download.status == 200 && !download.body.is_empty(), "{name}");
    }

    folder.write("saved.json", server.download(&run, "-settings.json").body);
    server.call("PUT", "files/saved.json", folder.read("saved.json").as_bytes()).json();
    let files = server.job("files", &json!({})).unwrap();
    assert_eq!(files.as_array().unwrap().last().unwrap()["settings_of"], json!([order["study"]]));
    let mut saved = order.clone();
    saved["settings"] = json!("saved.json");
    saved["typed"].as_object_mut().unwrap().retain(|key, _| key == "duration" && order["study"] != "surge");
    #[cfg(unix)]
    {
        let again = through_the_shell(&folder, &command(&server.run(&saved)));
        let [first, second] =
            [&results, &again].map(|all| all.pointer(pointer).and_then(Value::as_f64).expect(pointer));
        // A settings file keeps twelve digits.
        assert!((first - second).abs() <= 1e-8 * first.abs(), "{first} and then {second}");
    }
    results
}

#[test]
fn a_retrofit_of_a_network() {
    let typed = json!({
        "sites": [{"id": "Hill PRV", "grant": "1 000"}],
        "grant": "50",
        "export_price": "0,21",
        "discount_rate": "4,5 %",
        "duration": "6 h",
        "run_on": false,
        "catalogue": "machines.csv",
        "loan": {"share": "50 %", "rate": "3 %", "years": "10"},
    });
    let order = json!({"study": "recover", "network": "St John's.json", "typed": typed});
    let samples = ["St John's.json=hill-town.json", "machines.csv=catalogue.csv"];
    let results = assert_repeats(&samples, &order, "/sites/0/npv");
    assert_eq!([&results["settings"]["export_price"], &results["settings"]["discount_rate"]], [0.21, 0.045]);
}

#[test]
fn a_retrofit_of_a_log() {
    let log = json!({"columns": {"flow": "Flow:m3/h"}, "downstream": "40 psi"});
    let order = json!({"study": "recover", "inputs": ["-log.csv"], "typed": {"log": log, "export_price": "0.3"}});
    let (folder, server) = with_samples(&[]);
    folder.write("-log.csv", project_text("networks/valve-log.csv"));
    server.call("PUT", "files/-log.csv", folder.read("-log.csv").as_bytes()).json();
    let run = server.run(&order);
    let flags = ["--log=-log.csv", "--column", "flow=Flow:m3/h", "--downstream", "40psi", "--export-price", "0.3"];
    let expected = folder.json(&[&["recover"], &flags[..]].concat()).0;
    assert_eq!(server.download(&run, "-results.json").json()["sites"], expected["sites"]);
    #[cfg(unix)]
    assert_eq!(
        through_the_shell(&folder, server.get(&format!("runs/{run}")).json()["command"].as_str().unwrap()),
        expected
    );
}

#[test]
fn an_import() {
    let layers = json!({"valley-pipes": {"fields": {"material": ""}, "defaults": {"roughness": "110"}}});
    let inputs = ["valley-pipes.geojson", "valley-points.geojson"];
    let order = json!({"study": "import", "inputs": inputs, "typed": {"total_demand": "95 gpm", "layers": layers}});
    assert_eq!(assert_repeats(&inputs, &order, "/pipe_length_m")["complete"], true);
}

#[test]
fn a_village() {
    let typed = json!({"catalogue": "village-prices.csv", "people": "400", "add_tanks": true, "draws": "200"});
    let order = json!({"study": "village", "network": "survey.csv", "typed": typed});
    assert_repeats(&["survey.csv", "village-prices.csv"], &order, "/total_cost");
}

#[test]
fn fire_flows() {
    let typed = json!({"required_flow": "250 gpm", "at_peak": true, "hydrants": ["Quay", "Market"]});
    let order = json!({"study": "fire_flow", "network": "hill-town.json", "typed": typed});
    assert_repeats(&["hill-town.json"], &order, "/nodes/available_flow_m3s/0");
}

#[test]
fn a_surge() {
    let typed = json!({"close": {"Hill Road": "20 s"}, "duration": "25 s", "air_vessels": {"School": null}});
    let order = json!({"study": "surge", "network": "hill-town.json", "settings": "trip.json", "typed": typed});
    let results = assert_repeats(&["hill-town.json", "trip.json=hill-town-trip.json"], &order, "/nodes/max_head_m/1");
    assert_eq!(results["settings"]["air_vessels"], json!({}));
}

#[test]
fn pipe_sizes() {
    let typed = json!({"catalogue": "pe-prices.csv", "min_pressure": "7 m", "one_size": true});
    let order = json!({"study": "pipes", "network": "ridge-villages.json", "typed": typed});
    assert_repeats(&["ridge-villages.json", "pe-prices.csv"], &order, "/pipe_cost");
}

#[test]
fn a_solar_pump_with_no_file() {
    let solar = json!({"latitude": "23", "sun_kwh_per_m2_day": vec!["5,2"; 12]});
    let order = json!({"study": "solar", "typed": {"demand": "24 m3/d", "head": "50 ft", "solar": solar}});
    assert_repeats(&[], &order, "/panels");
}

#[test]
fn a_storage_study() {
    let order = json!({"study": "storage", "settings": "pico-hydro.json", "typed": {"heads": {"from": "30 m", "to": "50 m", "step": "10 m"}}});
    assert_repeats(&["pico-hydro.json"], &order, "/settings/head");
}

#[test]
fn the_values_that_a_form_shows_are_those_of_its_file() {
    for name in [
        "pumped-storage.json",
        "pumped-storage-search.json",
        "building-storage.json",
        "wastewater.json",
        "pico-hydro.json",
    ] {
        let (folder, server) = with_samples(&[name]);
        let mut order = json!({"study": "storage", "settings": name});
        order["typed"] = server.job("forms", &order).unwrap()["values"].take();
        let retyped = server.download(&server.run(&order), "-results.json").json();
        assert_eq!(retyped["settings"], folder.json(&["store", name]).0["settings"], "{name}");
    }
}

#[test]
fn a_replaced_file_is_studied_afresh_and_an_unchanged_one_is_not() {
    let (folder, server) = with_samples(&["valve-log.csv"]);
    let order = json!({"study": "recover", "inputs": ["valve-log.csv"]});
    let flow =
        |run: &Value| server.download(run, "-results.json").json()["sites"][0]["mean_flow_m3s"].as_f64().unwrap();
    let first = server.run(&order);
    assert_eq!(server.run(&order), first);
    server.call("PUT", "files/valve-log.csv", folder.read("valve-log.csv").replace("L/s", "m3/h").as_bytes()).json();
    assert!((flow(&first) / flow(&server.run(&order)) - 3.6).abs() < 1e-9);
}

#[test]
fn a_job_can_be_cancelled() {
    let (_folder, server) = with_samples(&["hill-town.json"]);
    // Ten years take far longer than the two requests that follow.
    let order = json!({"study": "recover", "network": "hill-town.json", "typed": {"duration": "3650 d"}});
    let job = format!("jobs/{}", server.call("POST", "runs", order.to_string().as_bytes()).json()["job"]);
    assert_eq!(server.get(&job).json()["state"], "running");
    server.call("DELETE", &job, b"").json();
    let end = std::iter::repeat_with(|| server.get(&job).json()).find(|status| status["state"] != "running").unwrap();
    assert_eq!(end["failure"]["problems"][0]["message"], "cancelled");
}
