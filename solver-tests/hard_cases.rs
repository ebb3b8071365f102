//! Networks on which solvers go wrong. The answers come from continuity and Hazen-Williams.

use crate::support::{Folder, Results, assert_close, hazen_williams, solve_inp};

/// A reservoir at 80 m feeds A, and B feeds a demand of 12 L/s at C. Each test joins A to B.
const TWO_HALVES: &str =
    "[RESERVOIRS]|R 80|[JUNCTIONS]|A 0 0|B 0 0|C 0 12|[PIPES]|IN R A 600 150 110|OUT B C 600 150 110|";

fn loss(litres: f64) -> f64 {
    hazen_williams(litres / 1000.0, 600.0, 0.15, 110.0)
}

fn joined_by(links: &str) -> Results {
    solve_inp(&format!("{TWO_HALVES}{links}"), &[])
}

#[test]
fn nothing_crosses_a_closed_link() {
    let closings = [
        "X A B 10 150 110 0 CLOSED",
        "X B A 10 150 110 0 CV",
        "[VALVES]|X A B 150 TCV 1|[STATUS]|X CLOSED",
        "[PUMPS]|X A B POWER 5 SPEED 0",
    ];
    for link in closings {
        let results = joined_by(link);
        assert_eq!((results.head("A", 0), results.head("B", 0), results.head("C", 0)), (Some(80.0), None, None));
        assert_eq!([results.flow("IN", 0), results.flow("X", 0), results.flow("OUT", 0)], [0.0; 3]);
        assert!(results.warning("cut_off", &["B", "C", "X"]).contains("12 L/s"));
    }
}

#[test]
fn a_part_with_no_source_is_named_and_the_rest_is_solved() {
    let results = joined_by("[DEMANDS]|A 5");
    assert_close(results.head("A", 0), 80.0 - loss(5.0), 1e-3);
    assert!(results.warning("cut_off", &["C"]).contains("no link leads to a reservoir or tank"));
    assert_close(results.number("/summary/mean_flows_m3s/unmet"), 0.012, 1e-12);
}

#[test]
fn a_valve_holds_its_limit_and_the_shortfall_is_named() {
    for valve in ["FCV 7".into(), format!("PSV {}", 80.0 - loss(7.0))] {
        let results = joined_by(&format!("[VALVES]|V A B 150 {valve}"));
        assert_close(results.flow("V", 0), 0.007, 1e-6);
        assert_close(results.head("A", 0), 80.0 - loss(7.0), 1e-3);
        assert_eq!(results.head("C", 0), None);
        assert!(results.warning("valve_limit", &["V", "C"]).contains("5 L/s"));
    }
}

#[test]
fn of_prvs_side_by_side_the_highest_governs() {
    for (first, second) in [(45, 30), (30, 45), (45, 45)] {
        let results = joined_by(&format!("[VALVES]|V1 A B 150 PRV {first}|V2 A B 150 PRV {second}"));
        assert_close(results.head("C", 0), 45.0 - loss(12.0), 1e-3);
        assert_close(results.flow("V1", 0) + results.flow("V2", 0), 0.012, 1e-9);
        assert!(first == second || results.flow(if first < second { "V1" } else { "V2" }, 0) == 0.0);
    }
}

#[test]
fn of_valves_in_series_the_strictest_governs() {
    for (valves, middle) in [
        ("V1 A M 150 PRV 60|V2 M B 150 PRV 35", 60.0),
        ("V1 A M 150 PRV 35|V2 M B 150 PRV 60", 35.0),
        ("V1 A M 150 PRV 35|V2 M B 150 FCV 20", 35.0),
    ] {
        let results = joined_by(&format!("[JUNCTIONS]|M 0|[VALVES]|{valves}"));
        assert_close(results.head("M", 0), middle, 1e-3);
        assert_close(results.head("B", 0), 35.0, 1e-3);
    }
}

#[test]
fn valves_work_right_at_a_reservoir_or_a_tank() {
    let results = joined_by("[TANKS]|T 20 2 0 5 10 0|[VALVES]|V R B 150 PRV 50|F R T 150 FCV 4|S A T 150 PSV 79");
    assert_close(results.head("C", 0), 50.0 - loss(12.0), 1e-3);
    assert_close(results.flow("F", 0), 0.004, 1e-12);
    assert_close(loss(1000.0 * results.flow("S", 0)), 1.0, 1e-3);
}

#[test]
fn a_gpv_never_adds_head_and_stalls_without_enough() {
    let below = joined_by("[VALVES]|V A B 150 GPV steep|[CURVES]|steep 40 10|steep 60 40");
    assert_close(below.head("B", 0), 80.0 - loss(12.0), 1e-3);
    below.warning("outside_curve", &["V"]);

    let stalled = joined_by(
        "[RESERVOIRS]|LOW 75|[PIPES]|FEED LOW B 600 150 110|[VALVES]|V A B 150 GPV flat|[CURVES]|flat 10 20|flat 30 22",
    );
    assert_eq!(stalled.flow("V", 0), 0.0);
    stalled.warning("stalled", &["V"]);
}

#[test]
fn a_pump_with_too_little_head_stands_still() {
    let results =
        joined_by("[RESERVOIRS]|HIGH 130|[PIPES]|FEED HIGH B 600 150 110|[PUMPS]|P A B HEAD h|[CURVES]|h 20 30");
    assert_eq!(results.flow("P", 0), 0.0);
    results.warning("pump_stalled", &["P"]);
}

#[test]
fn a_constant_power_pump_gives_its_power_in_si_units() {
    let results = joined_by("[PUMPS]|P A B POWER 3");
    let lift = results.head("B", 0).unwrap() - results.head("A", 0).unwrap();
    assert_close(9806.65 * 0.012 * lift, 3000.0, 2.0);

    // A small lift puts the flow far from where the search begins.
    let flat = solve_inp("[RESERVOIRS]|LOW 10|HIGH 10.5|[PUMPS]|P LOW HIGH POWER 3", &[]);
    assert_close(9806.65 * flat.flow("P", 0) * 0.5, 3000.0, 2.0);
}

#[test]
fn very_narrow_pipes_still_give_the_answer_of_their_equations() {
    let results =
        solve_inp("[RESERVOIRS]|R 80|[JUNCTIONS]|A 0 900|[PIPES]|P R A 100 0.9 130|TWIN R A 400 0.9 130", &[]);
    assert_close(results.flow("P", 0) / results.flow("TWIN", 0), 4f64.powf(1.0 / 1.852), 1e-4);
    results.warning("suspect_diameter", &["P"]);
}

#[test]
fn a_still_loop_beside_a_large_main_carries_nothing() {
    let results = solve_inp(
        "[RESERVOIRS]|R 80|[JUNCTIONS]|A 0 2000|B 0|C 0|[PIPES]|MAIN R A 900 1200 130|AB A B 20 900 130|BC B C 20 900 130|CA C A 20 900 130",
        &[],
    );
    assert_close(results.flow("BC", 0), 0.0, 1e-7);
}

#[test]
fn surprising_conventions_are_kept_and_warned_of() {
    let breaker = joined_by("[VALVES]|V B A 150 PBV 10");
    assert_close(breaker.head("B", 0), 90.0 - loss(12.0), 1e-3);
    breaker.warning("adds_head", &["V"]);

    let emitter = joined_by("X A B 600 150 110|UP C HILL 600 150 110|[JUNCTIONS]|HILL 95|[EMITTERS]|HILL 0.5");
    assert!(emitter.flow("UP", 0) < 0.0);
    emitter.warning("emitter_backflow", &["HILL"]);

    let pattern = joined_by(
        "[PUMPS]|P A B POWER 3 PATTERN on|[PATTERNS]|on 1|[CONTROLS]|LINK P CLOSED AT TIME 1|[TIMES]|DURATION 2",
    );
    assert_eq!([0, 1, 2].map(|hour| pattern.flow("P", hour) > 0.0), [true, false, true]);
    pattern.warning("pattern_undoes_control", &["P"]);

    let rule = joined_by(
        "X A B 600 150 110|[RULES]|RULE shut|IF SYSTEM TIME < 5|THEN PIPE X STATUS IS CLOSED|[TIMES]|DURATION 1",
    );
    assert_eq!([0, 1].map(|hour| rule.flow("X", hour) > 0.0), [true, false]);
    rule.warning("rule_true_at_start", &["shut"]);
}

#[test]
fn controls_that_undo_each_other_are_named() {
    let results = joined_by(
        "X A B 600 150 110|Y A B 600 150 110 0 CLOSED|[CONTROLS]|LINK Y OPEN IF NODE B BELOW 75|LINK Y CLOSED IF NODE B ABOVE 76",
    );
    assert!(80.0 - 2.0 * loss(12.0) < 75.0 && 80.0 - loss(12.0) - loss(6.0) > 76.0);
    assert!(results.warning("control_chatter", &["Y", "B"]).contains("controls 1 and 2"));
}

#[test]
fn a_control_sees_no_pressure_where_the_water_has_run_out() {
    let results = joined_by("X A B 600 150 110 0 CLOSED|[CONTROLS]|LINK X OPEN IF NODE C BELOW 10");
    assert_close(results.head("C", 0), 80.0 - 3.0 * loss(12.0), 1e-3);
}

#[test]
fn with_no_solution_the_culprits_are_named_and_no_number_is_printed() {
    let network = r#"{"version": 1, "reservoirs": [{"id": "R", "head": 50}], "junctions": [{"id": "J", "demand": "2 L/s"}],
        "flow_controllers": [{"id": "F", "from": "R", "to": "J", "flow": "5 L/s"}]}"#;
    let folder = Folder::with("net.json", network);
    let output = folder.run(&["solve", "net.json", "--format", "json", "-o", "results.csv"]);
    let results = Results(serde_json::from_str(&output.stdout).unwrap());
    assert_eq!(
        (output.status, &results.0["converged"], &results.0["times_s"]),
        (3, &false.into(), &serde_json::json!([]))
    );
    assert!(results.warning("no_solution", &["F", "J"]).contains("3 L/s"));
    assert!(!folder.path("results.csv").exists());
}

#[test]
fn pressure_driven_demand_shares_what_a_valve_lets_through() {
    let limits = "[OPTIONS]|DEMAND MODEL PDA|MINIMUM PRESSURE 10|REQUIRED PRESSURE 30";
    // The pump serves C in full, and B gets the rest.
    let lifted = solve_inp(
        &format!(
            "[RESERVOIRS]|R 80|[JUNCTIONS]|B 0 4|C 0 8|[VALVES]|V R B 150 FCV 10|[PUMPS]|P B C HEAD h|[CURVES]|h 20 60|{limits}"
        ),
        &[],
    );
    assert_close(lifted.flow("P", 0), 0.008, 1e-7);
    assert_close(lifted.head("B", 0), 10.0 + 20.0 * 0.5f64.powi(2), 1e-3);

    let bypassed = joined_by(&format!("[VALVES]|V A B 150 FCV 6|W B C 150 PRV 50|{limits}"));
    assert_close(bypassed.head("C", 0), 10.0 + 20.0 * 0.5f64.powi(2), 1e-3);
}

#[test]
fn a_break_pressure_tank_that_cannot_be_filled_leaves_the_rest_right() {
    let network = r#"{"version": 1, "reservoirs": [{"id": "R", "head": 100}],
        "break_pressure_tanks": [{"id": "low", "elevation": 40}, {"id": "high", "elevation": 80}],
        "pumps": [{"id": "P", "from": "R", "to": "low", "curve": [["23 L/s", 47]]}],
        "pipes": [{"id": "up", "from": "low", "to": "high", "length": 250, "diameter": 0.3, "hazen_williams": 120}]}"#;
    let results = Folder::with("net.json", network).json(&["solve", "net.json"]);
    ["P", "up"].into_iter().for_each(|link| assert_close(results.flow(link, 0), 0.0, 1e-8));
}

#[test]
fn results_give_each_link_its_velocity_and_head_loss() {
    let network = "[OPTIONS]|UNITS LPS|[RESERVOIRS]|R 80|[JUNCTIONS]|A 0 20|[PIPES]|P A R 1000 200 120";
    let (velocity, loss) = (0.02 / (std::f64::consts::PI * 0.01), hazen_williams(0.02, 1000.0, 0.2, 120.0));
    let folder = Folder::with("net.inp", network.replace('|', "\n"));
    let results = folder.json(&["solve", "net.inp", "-o", "out.csv"]);
    assert_close(results.cell("links", "velocity_ms", "P", 0).as_f64(), velocity, 1e-6);
    assert_close(results.cell("links", "head_loss_m", "P", 0).as_f64(), loss, 1e-3);
    let csv = folder.read("out.csv");
    assert!(csv.lines().next().unwrap().ends_with(",status,velocity_ms,head_loss_m"), "{csv}");
    let last: Vec<f64> = csv.trim_end().rsplit(',').take(2).map(|cell| cell.parse().unwrap()).collect();
    assert_close(last[0], loss, 1e-3);
    assert_close(last[1], velocity, 1e-6);
}
