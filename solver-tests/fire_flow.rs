//! Fire flow against closed forms, and against plain solves of the network.

use leat::studies::fire_flow::{FireFlowSettings, Limit};
use leat::{Context, Model};

use crate::support::{Folder, Results, assert_close, hazen_williams, project_file};

/// The flow at which 1 km of 150 mm pipe loses this head.
fn flow_for_loss(metres: f64) -> f64 {
    (metres / hazen_williams(1.0, 1000.0, 0.15, 120.0)).powf(1.0 / 1.852)
}

/// That pipe feeds the junction H from a head of 50 m. A `|` stands for the end of a line.
fn folder(more: &str) -> Folder {
    let text = format!("[OPTIONS]|UNITS LPS|[RESERVOIRS]|R 50|[JUNCTIONS]|H 0 0|[PIPES]|Main R H 1000 150 120|{more}");
    Folder::with("net.inp", text.replace('|', "\n"))
}

fn study(more: &str, flags: &[&str]) -> Results {
    folder(more).json(&[&["fireflow", "net.inp", "--min-pressure", "15m"], flags].concat())
}

/// Checks the first junction, whose flow may be a little low but never too high.
#[track_caller]
fn assert_available(results: &Results, flow: f64, limited_by: &str) {
    assert_close(results.number("/nodes/available_flow_m3s/0"), 0.999 * flow, 0.0012 * flow + 2e-6);
    assert_eq!(results.0["nodes"]["limited_by"][0], limited_by);
}

#[test]
fn each_limit_gives_its_closed_form() {
    let alone = study("", &[]);
    assert_available(&alone, flow_for_loss(35.0), "H");
    assert_close(alone.number("/nodes/residual_pressure_m/0"), 15.07, 0.08);
    assert_available(&study("", &["--max-flow", "20L/s"]), 0.02, "max_flow");
    let area = std::f64::consts::FRAC_PI_4 * 0.15 * 0.15;
    assert_available(&study("[DEMANDS]|H 4", &["--max-velocity", "1.5m/s"]), 1.5 * area - 0.004, "Main");
    assert_available(&study("[DEMANDS]|H 4", &["--demand-factor", "2"]), flow_for_loss(35.0) - 0.008, "H");
}

#[test]
fn only_customers_who_had_the_pressure_limit_the_flow() {
    let hill = |elevation: u32, demand: u32| {
        study(&format!("[JUNCTIONS]|Hill {elevation} {demand}|[PIPES]|Up H Hill 1 500 120"), &[])
    };
    assert_available(&hill(25, 1), flow_for_loss(10.0) - 0.001, "Hill");
    let (already_low, no_customer) = (hill(40, 1), hill(25, 0));
    assert_available(&already_low, flow_for_loss(35.0) - 0.001, "H");
    assert_eq!(already_low.number("/nodes/available_flow_m3s/1"), 0.0);
    already_low.warning("low_before_fire", &["Hill"]);
    assert_available(&no_customer, flow_for_loss(35.0), "H");
    no_customer.warning("suction_in_fire", &["H"]);
}

#[test]
fn the_fire_is_drawn_in_full_where_demands_depend_on_pressure() {
    let results = study("[DEMANDS]|H 10|[OPTIONS]|DEMAND MODEL PDA|REQUIRED PRESSURE 60", &[]);
    assert_available(&results, flow_for_loss(35.0) - 0.01 * (15.0f64 / 60.0).sqrt(), "H");
}

#[test]
fn valves_and_controls_act_on_the_fire() {
    let beyond = |link: &str| study(&format!("[JUNCTIONS]|Z 0 0|{link}"), &["--hydrants", "Z"]);
    assert_available(&beyond("[VALVES]|V H Z 150 FCV 12"), 0.012, "Z");
    assert_available(&beyond("[PIPES]|V H Z 1 150 120 0 CLOSED"), 0.0, "Z");
    assert_available(&beyond("[VALVES]|V H Z 500 PRV 20"), flow_for_loss(35.0), "Z");
    let standby = "[PIPES]|Spare R H 1000 150 120 0 CLOSED|[CONTROLS]|LINK Spare OPEN IF NODE H BELOW 25";
    assert_available(&study(standby, &[]), 2.0 * flow_for_loss(35.0), "H");
}

#[test]
fn the_network_is_run_to_the_time_of_the_fire() {
    let text = "[OPTIONS]|UNITS LPS|[TANKS]|T 40 10 0 12 5|[JUNCTIONS]|H 0 5 day|[PIPES]|Main T H 1000 150 120|\
                [PATTERNS]|day 1 1 3 1|[TIMES]|DURATION 4";
    let folder = Folder::with("net.inp", text.replace('|', "\n"));
    let fall = 0.005 * 7200.0 / (std::f64::consts::FRAC_PI_4 * 25.0);
    for time in ["2h", "peak"] {
        let results = folder.json(&["fireflow", "net.inp", "--min-pressure", "15m", "--at", time]);
        assert_available(&results, flow_for_loss(35.0 - fall) - 0.015, "H");
    }
    assert!(folder.json(&["fireflow", "net.inp"]).warning("off_peak", &[]).contains("2:00"));
}

#[test]
fn a_verdict_is_exact_even_within_the_tolerance() {
    for (share, meets) in [(0.9998, true), (1.0002, false)] {
        let required = format!("{}m3/s", share * flow_for_loss(35.0));
        assert_eq!(study("", &["--required", &required]).0["nodes"]["meets_required"][0], meets);
    }
}

#[test]
fn hydrants_are_listed_as_people_list_them() {
    let folder = folder("[JUNCTIONS]|K 0 0|[PIPES]|On H K 500 100 120|[COORDINATES]|R 0 0|H 1 0|K 2 1");
    let run = ["fireflow", "net.inp", "--required", "5L/s", "--hydrant-list", "list.csv"];
    for (list, required) in [
        ("K\r\nH\r\n", 0.005),
        ("\u{feff}Junction\n\nK\nH\nK", 0.005),
        ("Hydrants of 2024,\njunction,street\nK,Mill Lane\nH,", 0.005),
        ("node,required (L/s),street\nK,,Mill Lane\nH,5,", 0.005),
        ("junction,NFF (L/min)\nK,1500\nH,", 0.025),
        ("Hydrant;Node;Required flow (m3/h)\nFH-1;K;90\nFH-2;H;\nFH-3;K;7,2", 0.025),
    ] {
        folder.write("list.csv", list);
        let results = folder.json(&run);
        assert_eq!(results.0["nodes"]["id"], serde_json::json!(["K", "H"]));
        assert_eq!(results.0["nodes"]["required_flow_m3s"], serde_json::json!([required, 0.005]));
    }
    folder.json(&[&run[..], &["-o", "fire.geojson"]].concat());
    let layer: serde_json::Value = serde_json::from_str(&folder.read("fire.geojson")).unwrap();
    assert_eq!(layer["features"][0]["properties"]["meets_required"], false);

    for heading in ["test flow (gpm)", "caudal", "rated (L/s)"] {
        folder.write("list.csv", format!("junction,{heading}\nK,1\nH,2"));
        let results = folder.json(&run);
        assert_eq!(results.0["nodes"]["required_flow_m3s"], serde_json::json!([0.005, 0.005]));
        assert!(results.warning("unread_column", &[]).contains(heading));
    }

    folder.write("list.csv", "H\nk\nR");
    folder.refuses(&run, &["list.csv:2: \"k\" is not a junction. Did you mean \"K\"?", "list.csv:3: reservoir R"]);
    folder.refuses(&["fireflow", "net.inp", "--required", "9L/s", "--max-flow", "5L/s"], &["never be met"]);
}

#[test]
fn a_plain_solve_confirms_every_flow_in_a_town() {
    let document = leat::load(project_file("networks/hill-town.json")).unwrap();
    let study = FireFlowSettings::default().with_min_pressure(15.0).run(&document, &Context::default()).unwrap();
    let network = &document.network;
    let before = Model::new(network.clone()).unwrap().solve().unwrap().snapshot();
    for hydrant in
        study.hydrants().iter().filter(|hydrant| hydrant.available_flow_m3s > 0.0 && hydrant.limit == Limit::Pressure)
    {
        let lowest_pressure = |factor: f64| {
            let mut burning = network.clone();
            let junction = burning.junction_mut(hydrant.junction).unwrap();
            let fire = leat::network::Demand::steady(factor * hydrant.available_flow_m3s);
            junction.set_demands([junction.demands(), &[fire]].concat());
            let after = Model::new(burning.clone()).unwrap().solve().unwrap().snapshot();
            let is_customer = |node| {
                burning.junction(node).is_ok_and(|junction| junction.demands().iter().any(|demand| demand.flow > 0.0))
            };
            let held = network.nodes().filter(|&(node, _)| is_customer(node) && before.pressure(node) >= Some(15.0));
            held.map(|(node, _)| after.pressure(node).unwrap()).fold(f64::INFINITY, f64::min)
        };
        assert!(lowest_pressure(1.0) > 14.999 && lowest_pressure(1.003) < 15.0, "{hydrant:?}");
    }
    assert!(study.hydrants().iter().filter(|hydrant| hydrant.limit == Limit::Pressure).count() > 3);
    assert_eq!(study.settings_used().run(&document, &Context::default()).unwrap().hydrants(), study.hydrants());
}
