//! Water quality against closed forms, and its mass balance where there are none.

use std::f64::consts::{FRAC_PI_4, PI};

use leat::network::{Analysis, QualitySource, SourceKind};
use leat::{Conduit, Friction, Model, Network, Node, Transport};

use crate::support::{Folder, Results, assert_close, project_file, solve_inp};

const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;

impl Results {
    #[track_caller]
    pub fn quality(&self, id: &str, row: usize) -> f64 {
        self.cell("nodes", "quality", id, row).as_f64().unwrap()
    }
}

/// Solves an `.inp` network, and checks that its mass is conserved.
#[track_caller]
fn simulate(text: &str, flags: &[&str]) -> Results {
    let results = solve_inp(text, flags);
    assert_close(results.number("/quality/mass_balance/error"), 0.0, 1e-6);
    results
}

/// A reservoir with 2 mg/L feeds `flow` L/s through 3 km of 200 mm pipe, for a day.
fn one_pipe(flow: f64, more: &str) -> String {
    format!(
        "QUALITY Chlorine|[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 {flow}|[PIPES]|P R J 3000 200 120|[QUALITY]|R 2|[TIMES]|DURATION 24|{more}"
    )
}

/// The days that water takes to pass that pipe.
fn travel_days(flow: f64) -> f64 {
    3000.0 * FRAC_PI_4 * 0.2 * 0.2 / (flow / 1000.0) / DAY
}

#[test]
fn bulk_decay_in_a_pipe_follows_its_closed_form() {
    let days = travel_days(3.0);
    for (reactions, expected) in [
        ("GLOBAL BULK -1.5", 2.0 * (-1.5 * days).exp()),
        ("GLOBAL BULK -9|BULK P -1.5", 2.0 * (-1.5 * days).exp()),
        ("ORDER BULK 0|GLOBAL BULK -1.5", 2.0 - 1.5 * days),
        ("ORDER BULK 0|GLOBAL BULK -15", 0.0),
        ("ORDER BULK 2|GLOBAL BULK -1.5", 2.0 / (1.0 + 1.5 * 2.0 * days)),
        ("ORDER BULK 1.5|GLOBAL BULK -1.5", (2f64.powf(-0.5) + 0.75 * days).powi(-2)),
        ("GLOBAL BULK -4|LIMITING POTENTIAL 0.5", 0.5 + 1.5 * (-4.0 * days).exp()),
        ("GLOBAL BULK 2|LIMITING POTENTIAL 7", 7.0 - 5.0 * (-2.0 * days).exp()),
    ] {
        let results = simulate(&one_pipe(3.0, &format!("[REACTIONS]|{reactions}")), &[]);
        assert_close(results.quality("J", 24), expected, 2e-3 * expected.max(1e-3));
    }
}

#[test]
fn growth_with_no_limit_is_questioned() {
    simulate(&one_pipe(3.0, "[REACTIONS]|GLOBAL BULK 0.5"), &[]).warning("unlimited_growth", &["P"]);
}

#[test]
fn wall_decay_in_a_pipe_is_limited_by_mass_transfer() {
    // Rossman, Clark and Grayman (1994), with EPANET's exponent, viscosity and diffusivity, in m/day.
    let (viscosity, diffusivity) = (1.1e-5 * 0.3048 * 0.3048, 1.3e-8 * 0.3048 * 0.3048);
    let (reynolds, schmidt): (f64, f64) = (4.0 * 0.003 / (PI * 0.2 * viscosity), viscosity / diffusivity);
    let transfer = 0.0149 * reynolds.powf(0.88) * schmidt.powf(0.333) * diffusivity / 0.2 * DAY;
    let (days, area_for_volume) = (travel_days(3.0), 4.0 / 0.2);
    let first_order = |wall: f64| 2.0 * (-area_for_volume * days / (1.0 / wall + 1.0 / transfer)).exp();
    for (reactions, expected) in [
        ("GLOBAL WALL -0.2", first_order(0.2)),
        ("ROUGHNESS CORRELATION -18|GLOBAL WALL -5", first_order(18.0 / 120.0)),
        ("GLOBAL WALL -0.2|[OPTIONS]|DIFFUSIVITY 0", 2.0 * (-area_for_volume * 0.2 * days).exp()),
        ("GLOBAL WALL -50|ORDER WALL 0", 2.0 - area_for_volume * 50.0 / 1000.0 * days),
        ("GLOBAL WALL -1e6|ORDER WALL 0", first_order(f64::INFINITY)),
    ] {
        let results = simulate(&one_pipe(3.0, &format!("[REACTIONS]|{reactions}")), &[]);
        assert_close(results.quality("J", 24), expected, 5e-3 * expected);
    }
}

#[test]
fn each_kind_of_source_doses_as_it_is_defined() {
    // J takes 3 L/s at 2 mg/L from the reservoir, and 1 L/s more enters there.
    let network = |source: &str| {
        one_pipe(-1.0, &format!("[JUNCTIONS]|K 0 4|[PIPES]|Q J K 10 100 120|[PATTERNS]|on 0 1|[SOURCES]|J {source}"))
    };
    for (source, on) in
        [("CONCEN 6", 3.0), ("MASS 120", 2.0), ("SETPOINT 1.8", 1.8), ("SETPOINT 1", 1.5), ("FLOWPACED 0.25", 1.75)]
    {
        let results = simulate(&network(&format!("{source} on")), &[]);
        assert_close(results.quality("K", 23), 1.5, 1e-5);
        assert_close(results.quality("K", 24), on, 1e-5);
    }
    solve_inp(&one_pipe(3.0, "[SOURCES]|J CONCEN 1"), &[]).warning("idle_source", &["J"]);
}

/// Water enters a tank of 100 m² at `inflow` L/s and leaves at `outflow`, each by its pattern. The tank starts with 200 m³
/// that has none of the chemical, and holds 1,000 m³. The pipes hold next to nothing.
fn tank([inflow, outflow]: [&str; 2], more: &str) -> Results {
    let diameter = (100.0 / FRAC_PI_4).sqrt();
    let text = format!(
        "QUALITY Salt|[JUNCTIONS]|In 0 -1 in|Out 0 1 out|[TANKS]|T 20 2 0 10 {diameter}|[PIPES]|A In T 0.001 100 120|B T Out 0.001 100 120|\
         [PATTERNS]|in {inflow}|out {outflow}|dose 1 2 3 4 5 6 7 8|[SOURCES]|In CONCEN 1|[TIMES]|DURATION 8|{more}"
    );
    simulate(&text, &[])
}

#[test]
fn a_mixed_tank_follows_its_closed_form() {
    let (steady, filling) = (tank(["10", "10"], "[REACTIONS]|TANK T -3"), tank(["20", "5"], ""));
    let age = tank(["10", "10"], "[OPTIONS]|QUALITY AGE");
    for hour in 1..=8 {
        let seconds = hour as f64 * HOUR;
        let (flushing, decay) = (0.01 / 200.0, 3.0 / DAY);
        let expected = flushing / (flushing + decay) * (1.0 - (-(flushing + decay) * seconds).exp());
        assert_close(steady.quality("T", hour), expected, 3e-4);
        assert_close(filling.quality("T", hour), 1.0 - (1.0 + 0.015 * seconds / 200.0).powf(-20.0 / 15.0), 3e-4);
        assert_close(age.quality("T", hour), (1.0 - (-flushing * seconds).exp()) / flushing / HOUR, 2e-3);
    }
}

#[test]
fn a_tank_of_two_compartments_follows_its_closed_form() {
    // The inlet compartment holds 100 m³. It overflows into the other for four hours, and then takes that water back.
    let results = tank(["10 10 10 10 0 0 0 0", "0 0 0 0 10 10 10 10"], "[MIXING]|T 2COMP 0.1");
    let flushed = |hours: usize| (-0.01 * hours as f64 * HOUR / 100.0).exp();
    let inlet = 1.0 - flushed(4);
    let main = (144.0 - 100.0 * inlet) / 244.0;
    for hour in 1..=4 {
        assert_close(results.quality("T", hour), 1.0 - flushed(hour), 3e-4);
        assert_close(results.quality("T", 4 + hour), main + (inlet - main) * flushed(hour), 3e-4);
    }
}

#[test]
fn a_first_in_first_out_tank_delays_its_water() {
    // The first 200 m³ leave in 2.78 hours, and each hour's inflow then takes two thirds of an hour.
    let results = tank(["13.333333", "20"], "[MIXING]|T FIFO|[SOURCES]|In CONCEN 1 dose|[REACTIONS]|GLOBAL BULK -2");
    for hour in 1..=8 {
        let entered = (hour as f64 * 72.0 - 200.0) / 48.0;
        let expected = entered.ceil().max(0.0) * (-2.0 * (hour as f64 - entered) / 24.0).exp();
        assert_close(results.quality("Out", hour), expected, 3e-3 * expected.max(1e-3));
    }
}

#[test]
fn a_last_in_first_out_tank_gives_its_water_back_in_reverse() {
    let flows = ["10 10 10 10 0 0 0 0", "0 0 0 0 11 11 11 11"];
    let results = tank(flows, "[MIXING]|T LIFO|[SOURCES]|In CONCEN 1 dose|[REACTIONS]|GLOBAL BULK -2");
    for hour in 5..=8 {
        let entered = 4.0 - 1.1 * (hour - 4) as f64;
        let expected = entered.ceil().max(0.0) * (-2.0 * (hour as f64 - entered) / 24.0).exp();
        assert_close(results.quality("Out", hour), expected, 3e-3 * expected.max(1e-3));
    }
}

#[test]
fn a_full_last_in_first_out_tank_spills_its_inflow() {
    let text = "QUALITY Salt|[RESERVOIRS]|R 50|[TANKS]|T 20 3 0 3 5 0 * YES|[PIPES]|P R T 10 80 120|[QUALITY]|R 2|\
                [MIXING]|T LIFO|[TIMES]|DURATION 1";
    assert_eq!(simulate(text, &[]).quality("T", 1), 2.0);
}

#[test]
fn a_volume_curve_overrides_a_stated_least_volume() {
    let results = tank(["10", "10"], "[TANKS]|U 20 2 0 10 9 999 vol|[CURVES]|vol 0 0|vol 10 500|[QUALITY]|U 1");
    assert_close(results.number("/quality/mass_balance/initial"), 100.0 * 1000.0, 1e-3);
}

#[test]
fn a_front_arrives_on_time_through_many_short_pipes() {
    let chain: String =
        (1..=200).map(|n| format!("[JUNCTIONS]|J{n} 0 0|[PIPES]|P{n} J{} J{n} 2 100 120|", n - 1)).collect();
    let text = format!("[RESERVOIRS]|J0 50|{chain}[DEMANDS]|J200 0.5|[TIMES]|DURATION 3");
    let hours_a_pipe = 2.0 * FRAC_PI_4 * 0.01 / 0.0005 / HOUR;
    let (age, trace) = (simulate(&text, &["--quality", "age"]), simulate(&text, &["--quality", "trace:J0"]));
    assert_close(age.quality("J200", 3), 200.0 * hours_a_pipe, 1e-3);
    let reached = (1.0 / hours_a_pipe) as usize;
    assert_eq!([reached, reached + 1].map(|n| trace.quality(&format!("J{n}"), 1)), [100.0, 0.0]);
}

#[test]
fn water_that_turns_round_comes_back_in_reverse() {
    // J draws for two hours and then returns 0.9 times as much, which is the water that last left the reservoir.
    let text = "QUALITY AGE|[RESERVOIRS]|R 50|[JUNCTIONS]|M 0 0|J 0 1 turn|[PIPES]|P R M 1 100 120|Q M J 5000 100 120|\
                [PATTERNS]|turn 1 1 -0.9 -0.9|[TIMES]|DURATION 4";
    let (results, to_m) = (simulate(text, &[]), FRAC_PI_4 * 0.01 / 0.001 / HOUR);
    assert_close(results.quality("M", 3), 1.9 + to_m, 0.01);
    assert_close(results.quality("M", 4), 3.8 + to_m, 0.01);
}

#[test]
fn a_loop_through_a_pump_gives_the_mean_age_of_its_volume() {
    // Whatever goes round, the one outlet's mean age is the volume over the flow. The second loop holds no water.
    for (back, volume) in [("[PIPES]|Back B A 30 100 120", 130.0), ("[VALVES]|Back B A 100 TCV 500", 100.0)] {
        let text = format!(
            "QUALITY AGE|[RESERVOIRS]|R 50|[JUNCTIONS]|A 0 0|B 0 0.5|[PIPES]|P R A 100 100 120|[PUMPS]|U A B HEAD duty|\
             [CURVES]|duty 10 20|{back}|[TIMES]|DURATION 6"
        );
        let results = simulate(&text, &[]);
        assert!(results.flow("Back", 6) > 0.004);
        assert_close(results.quality("B", 6), volume * FRAC_PI_4 * 0.01 / 0.0005 / HOUR, 0.01);
    }
}

#[test]
fn still_and_isolated_water_ages_and_decays_where_it_is() {
    let text = "QUALITY Chlorine|[TANKS]|T 20 2 0 10 10|[JUNCTIONS]|End 0 0|Off 0 0|Far 0 0|\
                [PIPES]|P T End 100 100 120|Shut End Off 100 100 120 0 CLOSED|Q Off Far 100 100 120|[TIMES]|DURATION 24";
    let age = simulate(text, &["--quality", "age"]);
    let chlorine = simulate(&format!("{text}|[QUALITY]|A Z 1|[REACTIONS]|GLOBAL BULK -1"), &[]);
    for node in ["T", "End", "Off", "Far"] {
        assert_close(age.quality(node, 24), 24.0, 1e-6);
        assert_close(chlorine.quality(node, 24), (-1f64).exp(), 2e-4);
    }
    age.warning("quality_unsettled", &["Far"]);
}

#[test]
fn leaks_emitters_and_overflows_take_mass_with_their_water() {
    let text = "QUALITY Salt|[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 1|[TANKS]|T 20 2 0 3 5 0 * YES|[PIPES]|P R J 300 150 120|Q J T 300 80 120|\
                [EMITTERS]|J 0.3|[LEAKAGE]|P 20 0|[QUALITY]|A Z 2|[TIMES]|DURATION 6";
    let results = simulate(text, &[]);
    let flows = ["consumed", "emitted", "leaked", "spilled"]
        .map(|way| results.number(&format!("/summary/mean_flows_m3s/{way}")));
    assert!(flows.iter().all(|&flow| flow > 1e-4), "{flows:?}");
    let expected = 2.0 * 1000.0 * flows.iter().sum::<f64>() * 6.0 * HOUR;
    assert_close(results.number("/quality/mass_balance/withdrawn"), expected, 1e-3 * expected);
}

#[test]
fn a_pipe_with_a_check_valve_holds_water_unless_the_stepping_is_epanets() {
    let text = one_pipe(3.0, "[OPTIONS]|QUALITY AGE").replace("200 120", "200 120 0 CV").replace("R 2|", "");
    let as_epanet = simulate(&text, &[]);
    as_epanet.warning("check_valve_volume", &["P"]);
    assert_close(as_epanet.quality("J", 24), 0.0, 1e-6);
    assert_close(simulate(&text, &["--stepping", "accurate"]).quality("J", 24), 24.0 * travel_days(3.0), 1e-3);
}

#[test]
fn the_results_are_in_every_form_and_on_any_number_of_threads() {
    let folder = Folder::with(
        "net.inp",
        format!("[OPTIONS]|UNITS LPS|{}", one_pipe(3.0, "[REACTIONS]|GLOBAL BULK -1|[COORDINATES]|R 0 0|J 9 9"))
            .replace('|', "\n"),
    );
    let expected = 2.0 * (-travel_days(3.0)).exp();
    let output = folder.run(&["solve", "net.inp", "-o", "out.csv"]);
    assert!(output.stdout.contains("lowest at a customer"), "{}", output.stdout);
    let table = folder.read("out.csv");
    assert!(table.lines().next().unwrap().ends_with(",head_loss_m,quality"));
    let row = table.lines().find(|line| line.starts_with("86400,node,J,")).unwrap();
    assert_close(row.rsplit(',').next().unwrap().parse::<f64>().unwrap(), expected, 2e-3);

    let results = folder.json(&["solve", "net.inp", "-o", "out.geojson"]);
    assert_eq!((&results.0["quality"]["unit"], &results.0["quality"]["lowest"]["node"]), (&"mg/L".into(), &"J".into()));
    let mean_in_pipe = (2.0 - expected) / travel_days(3.0);
    assert_close(results.cell("links", "quality", "P", 24).as_f64(), mean_in_pipe, 2e-3);
    let layer = Results(serde_json::from_str(&folder.read("out.geojson")).unwrap());
    assert_close(layer.number("/features/1/properties/min_quality"), expected, 2e-3);

    let town = ["solve", &project_file("networks/hill-town.json"), "--quality", "age", "--format", "json"];
    assert_eq!(folder.run_with(&town, Some("1")).stdout, folder.run_with(&town, Some("2")).stdout);
}

#[test]
fn an_analysis_with_nothing_to_show_says_so() {
    let empty = one_pipe(3.0, "").replace("R 2|", "");
    assert!(solve_inp(&empty, &[]).0["nodes"]["quality"].is_null());
    assert_eq!(solve_inp(&empty, &["--quality", "chemical"]).quality("J", 24), 0.0);
    solve_inp(&one_pipe(3.0, ""), &["--quality", "chemical", "--duration", "0s"]).warning("quality_not_simulated", &[]);
    solve_inp(&one_pipe(3.0, ""), &["--quality", "age"]).warning("initial_quality", &[]);
    assert!(solve_inp(&one_pipe(3.0, ""), &["--quality", "none"]).0["quality"].is_null());
}

#[test]
fn the_library_follows_a_run_or_keeps_it_whole() {
    let mut network = Network::new();
    let spring = network.add_node(Node::reservoir("spring", 60.0)).unwrap();
    let village = network.add_node(Node::junction("village", 10.0, 0.002)).unwrap();
    network.add_link("main", spring, village, Conduit::new(100.0, 0.1, Friction::HazenWilliams(120.0))).unwrap();
    network.set_duration(7200);
    assert!(Transport::new(&network).is_err());
    let dose = network.add_pattern("dose", [1.0, 3.0]).unwrap();
    let source = QualitySource::new(SourceKind::Mass, 1.0).with_pattern(dose);
    network.edit_node(spring, |node| node.set_quality_source(Some(source))).unwrap();
    network.quality_mut().analysis = Some(Analysis::Chemical);
    assert!(network.remove_pattern(dose).is_err());

    let results = Model::new(network).unwrap().simulate().unwrap();
    // 1 mg/s in 2 L/s.
    assert_close(results.at(3600).unwrap().node_quality(village), 0.5, 1e-9);
    assert_close(results.at(7200).unwrap().node_quality(village), 1.5, 1e-9);
    assert_close(results.mass_balance().unwrap().supplied, 4.0 * HOUR, 1e-6);
}
