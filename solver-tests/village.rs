//! `leat design village`, and the restrictors that `leat recover` gives.

use std::sync::atomic::{AtomicBool, Ordering};

use leat::studies::village::{RestrictorKind, VillageSettings};
use leat::{Context, Document, Error, MemoryFiles, Progress};
use serde_json::{Value, json};

use crate::support::{Folder, Results, assert_close, project_text};

const GRAVITY: f64 = 9.806_65;

/// A source at 0 m and one fork, with a house at each of these levels. The pipes are so wide that they lose nothing.
fn fork(levels: &[f64], village: Value) -> Value {
    let house = |(number, level)| json!({"id": format!("H{number}"), "elevation": level, "taps": 1});
    let pipe = |from: &str, to: &str| json!({"id": format!("to-{to}"), "from": from, "to": to, "length": 100, "diameter": 0.5});
    let houses: Vec<Value> = (1..).zip(levels).map(house).collect();
    let pipes = houses.iter().map(|house| pipe("fork", house["id"].as_str().unwrap())).chain([pipe("spring", "fork")]);
    json!({
        "version": 1, "village": village, "pipe_defaults": {"roughness": 0}, "pipes": pipes.collect::<Vec<_>>(),
        "reservoirs": [{"id": "spring", "head": 0}],
        "junctions": ([&[json!({"id": "fork", "elevation": -20})], &houses[..]].concat()),
    })
}

fn folder(network: &Value) -> Folder {
    let folder = Folder::with("net.json", network.to_string());
    folder.write("prices.csv", project_text("networks/village-prices.csv"));
    folder
}

fn houses(design: &Results) -> &[Value] {
    design.0["houses"].as_array().unwrap()
}

/// The least and the greatest flow at the houses when the saved design is solved.
fn solved_flows(folder: &Folder, file: &str, design: &Results) -> [f64; 2] {
    let solution = folder.json(&["solve", file]);
    let flow = |house: &Value| solution.cell("nodes", "demand_m3s", house["id"].as_str().unwrap(), 0).as_f64().unwrap();
    [f64::min, f64::max].map(|extreme| houses(design).iter().map(flow).reduce(extreme).unwrap())
}

#[test]
fn laminar_tubing_has_the_length_of_hagen_and_poiseuille() {
    let (flow, bore, tap) = (2e-6, 2e-3, 1e-4);
    let mut network = fork(&[-5.0, -12.0], json!({"flow": flow, "tap": tap, "tubing": [{"bore": bore, "price": 1}]}));
    network["water"] = json!({"viscosity": 1e-6});
    let design = folder(&network).json(&["design", "village", "net.json"]);
    let speed = flow / (std::f64::consts::FRAC_PI_4 * bore * bore);
    for (house, head) in houses(&design).iter().zip([5.0, 12.0]) {
        let friction = head - (flow / tap).powi(2) - 1.5 * speed * speed / (2.0 * GRAVITY);
        assert_close(house["tubing_length_m"].as_f64(), friction * GRAVITY * bore * bore / (32e-6 * speed), 0.026);
    }
    // Bare taps give flows as the square roots of their heads.
    let (low, high) = (5f64.sqrt(), 12f64.sqrt());
    assert_close(design.number("/spread_before"), 2.0 * (high - low) / (high + low), 1e-3);
}

#[test]
fn an_orifice_is_the_one_in_stock_that_burns_the_surplus() {
    let burnt = |bore: f64| (1e-4 / (0.61 * std::f64::consts::FRAC_PI_4 * bore * bore)).powi(2) / (2.0 * GRAVITY);
    let network = fork(&[-1.0 - burnt(3e-3), -1.0 - burnt(4e-3)], json!({"flow": 1e-4, "tap": 1e-4}));
    let design = folder(&network).json(&["design", "village", "net.json", "--restrictor", "orifice"]);
    assert_eq!([0, 1].map(|house| &houses(&design)[house]["restrictor"]), ["orifice 3 mm", "orifice 4 mm"]);
}

#[test]
fn a_house_that_is_too_high_is_named_with_the_head_that_it_lacks() {
    // At the floor of 95 % of its flow, the tap takes 0.95² × 4 m.
    let folder = folder(&fork(&[-30.0, -1.0], json!({"flow": 2e-4, "tap": 1e-4})));
    for command in [&["design", "village", "net.json"][..], &["recover", "net.json"]] {
        let output = folder.run(command);
        assert_eq!(output.status, 3);
        assert!(
            output.stderr.contains("H2 needs 2.61 m more head") && !output.stderr.contains("H1"),
            "{}",
            output.stderr
        );
    }
    let output = folder.run(&["design", "village", "net.json", "--catalog", "prices.csv"]);
    assert!(output.status == 3 && output.stderr.contains("H2 needs 2.7"), "{}", output.stderr);
}

#[test]
fn a_pressure_beyond_every_rating_asks_for_a_break_pressure_tank() {
    let output =
        folder(&fork(&[-30.0, -200.0], json!({}))).run(&["design", "village", "net.json", "--catalog", "prices.csv"]);
    assert_eq!(output.status, 3);
    assert!(output.stderr.contains("pipe to-H2 needs a break-pressure tank before it falls below a level of -170 m"));
}

#[test]
fn below_a_break_pressure_tank_the_head_starts_again() {
    let mut network = fork(&[-130.0, -200.0], json!({}));
    network["junctions"].as_array_mut().unwrap().remove(0);
    network["break_pressure_tanks"] = json!([{"id": "fork", "elevation": -100}]);
    let folder = folder(&network);
    let design = folder.json(&["design", "village", "net.json", "--catalog", "prices.csv", "-o", "out.json"]);
    // Darcy and Weisbach: 0.1 L/s loses 1.4 m in 100 m of the narrowest pipe.
    assert_close(design.number("/houses/0/pressure_m"), 30.0 - 1.4, 0.1);
    assert_close(design.number("/pipe_cost"), 300.0 * 1.1, 1e-6);
    solved_flows(&folder, "out.json", &design).into_iter().for_each(|flow| assert_close(flow, 1e-4, 2e-6));
}

#[test]
fn recover_gives_the_same_table() {
    let folder = folder(&fork(&[-10.0, -40.0], json!({})));
    let design = folder.json(&["design", "village", "net.json"]);
    let mut table = design.0["houses"].clone();
    for house in table.as_array_mut().unwrap() {
        house.as_object_mut().unwrap().retain(|key, _| !["static_m", "cost_share"].contains(&key.as_str()));
    }
    assert_eq!(folder.json(&["recover", "net.json"]).0["equity"]["houses"], table);
}

#[test]
fn a_looped_village_with_other_friction_is_still_fair_as_an_epanet_file() {
    let mut network = fork(&[-12.0, -30.0, -21.0], json!({"flow": "0.3 L/s"}));
    network["pipe_defaults"] = json!({"hazen_williams": 140});
    let link = json!({"id": "ring", "from": "H1", "to": "H2", "length": 150, "diameter": 0.5});
    network["pipes"].as_array_mut().unwrap().push(link);
    let folder = folder(&network);
    let design = folder.json(&["design", "village", "net.json", "--catalog", "prices.csv", "-o", "out.inp"]);
    design.warning("loop_pipes", &["ring"]);
    let [least, most] = solved_flows(&folder, "out.inp", &design);
    assert!(least >= 0.95 * 3e-4 && most - least <= 0.1 * 3e-4, "{least} {most}");
}

#[test]
fn gufu_is_fair_with_one_size_in_each_tier() {
    let folder = Folder::with("gufu.json", project_text("networks/gufu.json"));
    let design = folder.json(&["design", "village", "gufu.json", "-o", "out.inp"]);
    let [least, most] = solved_flows(&folder, "out.inp", &design);
    assert_eq!(houses(&design).len(), 48);
    assert!(least >= 0.9 * 1.5 / 86_400.0 && most - least <= 0.2 * least, "{least} {most}");

    let mut tiers = std::collections::BTreeMap::<u64, (&Value, f64)>::new();
    for pipe in design.0["pipes"].as_array().unwrap() {
        let (size, length) = tiers.entry(pipe["tier"].as_u64().unwrap()).or_insert((&pipe["size"], 0.0));
        assert_eq!(*size, &pipe["size"]);
        *length += pipe["length_m"].as_f64().unwrap();
    }
    assert_eq!(tiers.values().map(|tier| tier.1).collect::<Vec<_>>(), [260.0, 3.0 * 70.0, 24.0 * 35.0, 48.0 * 15.0]);
    // The study's least loss at the design flow is 0.9 / (1.22² − 1). The tap takes 0.015 m, and half a cut 0.003 m.
    assert!(houses(&design).iter().all(|house| house["burnt_m"].as_f64().unwrap() >= 1.843 - 0.015 - 0.003));
    let parts =
        ["pipe", "offcut", "fitting", "restrictor", "pumping"].map(|part| design.number(&format!("/{part}_cost")));
    assert!(parts.iter().all(|&cost| cost > 0.0));
    assert_close(design.number("/total_cost"), parts.iter().sum(), 1e-6);
}

#[test]
fn random_taps_give_the_mean_of_the_two_states_on_any_number_of_threads() {
    // Two bare taps behind one loss of k·Q²: one alone gives √(H / (k + r)), and with the other √(H / (4k + r)).
    let (head, r, area) = (10.0, 1e8, 2e-5);
    let k = 1.0 / (2.0 * GRAVITY * area * area);
    let [alone, together] = [k, 4.0 * k].map(|shared| (head / (shared + r)).sqrt());
    let mut network = fork(&[-head, -head], json!({"flow": 1e-4, "tap": 1e-4, "open_share": 0.3}));
    network["pipes"].as_array_mut().unwrap().pop();
    network["orifices"] =
        json!([{"id": "neck", "from": "spring", "to": "fork", "area": area, "discharge_coefficient": 1}]);
    let folder = folder(&network);
    let arguments = ["design", "village", "net.json"];
    let design = folder.json(&arguments);
    assert_close(design.number("/houses/0/before/mean_m3s"), 0.7 * alone + 0.3 * together, 0.01 * alone);
    assert_close(design.number("/houses/0/before/p10_m3s"), together, 1e-3 * alone);
    assert_close(design.number("/houses/0/before/p90_m3s"), alone, 1e-3 * alone);
    assert_close(design.number("/houses/1/after/mean_m3s"), 1e-4, 2e-6);
    assert_eq!(folder.run_with(&arguments, Some("1")).stdout, folder.run_with(&arguments, Some("3")).stdout);
}

#[test]
fn a_survey_reads_the_same_from_a_spreadsheet_with_decimal_commas() {
    let survey = project_text("networks/hillside.tpo");
    let saved = format!("My survey;;\r\n{}", survey.replace(',', ";").replace('.', ",").replace('\n', ";;\r\n"));
    let native = |text: &str| {
        let folder = Folder::with("survey.tpo", text);
        assert_eq!(folder.run(&["convert", "survey.tpo", "out.json"]).status, 0);
        serde_json::from_str::<Value>(&folder.read("out.json")).unwrap()
    };
    let network = native(&survey);
    assert_eq!(native(&saved), network);
    assert_close(network["village"]["tap"].as_f64(), 2e-8f64.sqrt(), 1e-12);
    assert_close(network["village"]["flow"].as_f64(), 1.2e-4, 1e-12);
}

#[test]
fn a_survey_needs_a_catalogue_and_its_faults_have_their_lines() {
    let survey = project_text("networks/hillside.tpo");
    let folder = Folder::with("survey.tpo", &survey);
    folder.refuses(&["solve", "survey.tpo"], &["needs the diameters"]);
    folder.refuses(&["design", "village", "survey.tpo"], &["--catalog"]);
    for (right, wrong, message) in [
        ("ford,fork,", "ford,forc,", "survey.tpo:14: a pipe ends at \"forc\""),
        ("ford,fork,310", "ford,fork,-310", "survey.tpo:14: "),
        ("mill,-63,", "mill,low,", "survey.tpo:10: the height is \"low\""),
        ("opentaps,0.4", "opentaps,40", "open_share is 40"),
    ] {
        folder.write("survey.tpo", survey.replace(right, wrong));
        folder.refuses(&["check", "survey.tpo"], &[message]);
    }
}

#[test]
fn a_pump_is_added_at_the_well_and_a_head_beyond_every_pump_is_named() {
    let solar = json!({"solar": {"latitude": 10, "sun_kwh_per_m2_day": vec![5; 12]}, "flow": 1e-4, "tap": 1e-4});
    let design = folder(&fork(&[5.0, 9.0], solar.clone())).json(&["design", "village", "net.json"]);
    // The higher house takes 9 m of lift, and its tap about 1 m. More would only need more tubing.
    assert_close(design.number("/houses/1/pressure_m"), 1.0, 0.2);
    let deep = folder(&fork(&[85.0, 90.0], solar.clone())).json(&["design", "village", "net.json"]);
    assert!(deep.0["bill"].to_string().contains("pump, Borehole 0.6 kW 120 m"), "{}", deep.0["bill"]);
    let output = folder(&fork(&[5.0, 260.0], solar)).run(&["design", "village", "net.json"]);
    assert!(
        output.status == 3 && output.stderr.contains("no pump in the catalogue gives 0.2 L/s at 26"),
        "{}",
        output.stderr
    );
}

#[test]
fn a_house_behind_a_starved_tank_is_not_called_cut_off() {
    let mut network = fork(&[-130.0, -140.0], json!({"flow": "1 L/s"}));
    network["junctions"].as_array_mut().unwrap().remove(0);
    network["break_pressure_tanks"] = json!([{"id": "fork", "elevation": -100}]);
    network["pipes"][2]["diameter"] = json!("12 mm");
    let output = folder(&network).run(&["design", "village", "net.json"]);
    assert!(output.status == 3 && output.stderr.contains("H1 is behind a tank"), "{}", output.stderr);
}

#[test]
fn a_house_above_the_nearer_spring_is_served_from_the_higher() {
    let mut network = fork(&[-30.0, -10.0], json!({}));
    network["reservoirs"].as_array_mut().unwrap().push(json!({"id": "seep", "head": -15}));
    let pipe = json!({"id": "from-seep", "from": "seep", "to": "fork", "length": 60, "diameter": 0.5});
    network["pipes"].as_array_mut().unwrap().push(pipe);
    let command = ["design", "village", "net.json", "--catalog", "prices.csv", "-o", "out.json"];
    let open = folder(&network);
    let design = open.json(&command);
    design.warning("source_takes_water", &["seep"]);
    solved_flows(&open, "out.json", &design).into_iter().for_each(|flow| assert_close(flow, 1e-4, 5e-6));

    network["pipes"][3]["check_valve"] = true.into();
    let checked = folder(&network).json(&command);
    assert!(!checked.0["warnings"].to_string().contains("source_takes_water"));
    assert!(checked.number("/pipe_cost") < design.number("/pipe_cost"));
}

#[test]
fn taps_get_their_flow_while_other_demands_are_at_their_peak() {
    let mut network = fork(&[-12.0, -30.0], json!({}));
    network["patterns"] = json!([{"id": "day", "multipliers": [0.1, 3, 1]}]);
    network["times"] = json!({"duration": "2 h"});
    network["junctions"][0]["demands"] = json!([{"flow": "0.5 L/s", "pattern": "day"}]);
    network["junctions"][1]["demands"] = json!([{"flow": "0.05 L/s", "pattern": "day"}]);
    let folder = folder(&network);
    let design = folder.json(&["design", "village", "net.json", "--catalog", "prices.csv", "-o", "out.json"]);
    assert!(design.warning("peak_demand", &[]).contains("1:00"));
    let run = folder.json(&["solve", "out.json"]);
    let at_peak = |id| run.cell("nodes", "demand_m3s", id, 1).as_f64();
    assert_close(at_peak("fork"), 1.5e-3, 1e-9);
    assert_close(at_peak("H1"), 1.5e-4, 7.5e-6);
    assert_close(at_peak("H2"), 1e-4, 5e-6);
}

/// A village whose file names a catalogue beside it, with both in memory.
fn village_in_memory() -> (Document, MemoryFiles) {
    let village = json!({"catalogue": "prices.csv", "flow": "0.05 L/s", "open_share": 0.5, "draws": 200});
    let document = Document::parse("job/net.json", &fork(&[-25.0, -32.0], village).to_string()).unwrap();
    (document, MemoryFiles::new().with("job/prices.csv", project_text("networks/village-prices.csv")))
}

#[test]
fn the_library_lays_its_settings_over_the_networks_and_can_repeat_them() {
    let (mut document, files) = village_in_memory();
    let context = Context::default().with_files(&files);
    let first = VillageSettings::default().with_spread(0.2).with_seed(5).run(&document, &context).unwrap();
    assert!(first.pipe_cost() > 0.0 && first.cost_curve().is_empty());
    for (_, flow) in first.tap_flows_m3s() {
        assert_close(flow, 5e-5, 5e-6);
    }
    let used = json!(first.settings_used());
    assert_eq!([&used["spread"], &used["open_share"], &used["least_bore"]], [0.2, 0.5, 0.002]);

    // The settings used stand alone, without the network's own.
    VillageSettings::take_from(&mut document);
    let files = files.with("settings.json", used.to_string());
    let context = Context::default().with_files(&files);
    let again = VillageSettings::load("settings.json", &context).unwrap().run(&document, &context).unwrap();
    assert_eq!(json!(std::thread::spawn(move || again).join().unwrap()), json!(first));

    let no_number = VillageSettings::default().with_restrictor(RestrictorKind::Orifice).with_flow(f64::NAN);
    assert!(no_number.run(&document, &context).unwrap_err().to_string().contains("flow is NaN"));
}

#[test]
fn every_stage_of_a_village_design_can_be_cancelled() {
    let (document, files) = village_in_memory();
    for stage in ["sizing pipes and restrictors", "testing restrictors", "designing for other spreads"] {
        let cancel = AtomicBool::new(false);
        let watch = |progress: Progress| _ = cancel.fetch_or(progress.stage == stage, Ordering::Relaxed);
        let context = Context::default().with_files(&files).with_progress(&watch).with_cancel(&cancel);
        let result = VillageSettings::default().with_cost_curve(true).run(&document, &context);
        assert!(matches!(result, Err(Error::Cancelled)), "{stage}");
    }
}

#[test]
fn us_units_reach_every_table_of_a_village() {
    let folder = folder(&fork(&[-25.0, -32.0], json!({})));
    folder.write("named.csv", "name,bore (mm),price per m\nA,25,1");
    let text = folder.run(&["design", "village", "net.json", "--catalog", "named.csv", "--units", "us"]).stdout;
    // 0.1 L/s is 1.585 gpm, and 4.76 mm is 0.1874 in.
    assert!(text.contains("1.585 gpm") && text.contains("0.1874 in"), "{text}");
    assert!(!text.split([' ', '\n', ',', ';']).any(|word| ["m", "mm", "metre", "L/s"].contains(&word)), "{text}");
}
