//! Doubtful `.inp` rows that EPANET runs. Each is paired with the plain rows that give the same result in EPANET 2.3.5.

use crate::support::{Folder, Results, assert_close, solve_inp};

const NETWORK: &str = "[JUNCTIONS]|A 0 5 day|B 0 5|[RESERVOIRS]|Low 10|High 40|[PIPES]|P A High 400 200 120|Q A B 400 100 120|\
                       [PUMPS]|U Low A HEAD duty|[VALVES]|V A B 100 TCV 50|[CURVES]|duty 40 45|[PATTERNS]|day 1 2|\
                       [TIMES]|DURATION 2|PATTERN TIMESTEP 0:30|";

/// The doubtful rows, their plain equivalent, and the warning's code.
pub const DOUBTFUL: [(&str, &str, &str); 30] = [
    ("[JUNCTIONS]|C|[PIPES]|X B C 1 99 99", "[JUNCTIONS]|C 0|[PIPES]|X B C 1 99 99", "missing_value"),
    ("[PIPES]|X A B", "[PIPES]|X A B 100 254 130", "missing_value"),
    ("[PIPES]|X A B 50 80 100 \"\"", "[PIPES]|X A B 50 80 100", "missing_value"),
    ("[PIPES]|X A", "", "ignored_row"),
    ("[VALVES]|X A B 100", "", "ignored_row"),
    ("[VALVES]|X A B 100 TCV", "[VALVES]|X A B 100 TCV 0", "missing_value"),
    ("[VALVES]|X A B 100 TCV -1", "[VALVES]|X A B 100 TCV 0", "suspect_setting"),
    ("[PUMPS]|X Low A HEAD duty SPEED 0.9 PATTERN", "[PUMPS]|X Low A HEAD duty SPEED 0.9", "missing_value"),
    ("[PUMPS]|X Low A HEAD duty POWER 50", "[PUMPS]|X Low A HEAD duty", "ignored_value"),
    ("[STATUS]|Q 0", "", "ignored_row"),
    ("[STATUS]|Q CLOSED|Q 1", "[STATUS]|Q CLOSED", "ignored_row"),
    ("[STATUS]|x y CLOSED", "", "ignored_row"),
    ("[OPTIONS]|VISCOSITY", "", "ignored_row"),
    ("[OPTIONS]|DEMAND 2", "", "ignored_row"),
    ("[OPTIONS]|COLOUR", "", "ignored_row"),
    ("[TIMES]|REPORT TIMESTEP 0", "[TIMES]|REPORT TIMESTEP 0:30", "zero_step"),
    ("[TIMES]|DURATION 9 1", "[TIMES]|DURATION 1", "ignored_value"),
    ("[TIMES]|DURATION :3", "[TIMES]|DURATION 3", "suspect_time"),
    ("[TIMES]|DURATION -1", "[TIMES]|DURATION 0", "suspect_time"),
    ("[CONTROLS]|LINK Q CLOSED IF NODE Low ABOVE 99", "[STATUS]|Q CLOSED", "constant_condition"),
    ("[RULES]|RULE 1|IF SYSTEM TIME > 1", "", "ignored_row"),
    (
        "[RULES]|RULE 1|IF PIPE P SETTING > 100|THEN PIPE Q STATUS IS CLOSED",
        "[CONTROLS]|LINK Q CLOSED AT TIME 0:03",
        "constant_condition",
    ),
    ("[RULES]|RULE 1|IF PIPE P SETTING > 130|THEN PIPE Q STATUS IS CLOSED", "", "constant_condition"),
    ("[RULES]|RULE 1|IF PIPE P STATUS = 1|THEN PIPE Q STATUS IS CLOSED|PRIO 2", "", "constant_condition"),
    ("[RULES]|RULE 1|IF NODE Low FILLTIME < 9|THEN PIPE Q STATUS IS CLOSED", "", "constant_condition"),
    (
        "[RULES]|RULE 1|IF PIPE P FLOW IS OPEN|THEN PIPE Q STATUS IS CLOSED",
        "[CONTROLS]|LINK Q CLOSED AT TIME 0:03",
        "ignored_value",
    ),
    ("[ENERGY]|GLOBAL EFFIC 0.75", "[ENERGY]|GLOBAL EFFIC 1", "suspect_energy"),
    ("[ENERGY]|GLOBAL EFFIC 150", "[ENERGY]|GLOBAL EFFIC 100", "suspect_energy"),
    ("[CURVES]|e 0 -0.4|e 10 80|[ENERGY]|PUMP U EFFIC e", "[ENERGY]|GLOBAL EFFIC 80", "suspect_energy"),
    ("[CURVES]|e 0 0.5|e 10 0.8|[ENERGY]|PUMP U EFFIC e", "[ENERGY]|GLOBAL EFFIC 1", "suspect_energy"),
];

pub fn with_rows(rows: &str) -> String {
    format!("{NETWORK}{rows}")
}

#[track_caller]
fn assert_same(found: &Results, expected: &Results) {
    assert_eq!(found.0["times_s"], expected.0["times_s"]);
    assert_eq!(found.0["links"]["id"], expected.0["links"]["id"]);
    for row in 0..expected.0["times_s"].as_array().unwrap().len() {
        for id in ["P", "Q", "U", "V"] {
            assert_close(found.flow(id, row), expected.flow(id, row), 1e-7);
        }
    }
    let energy = "/summary/energy/pumps/0/energy_kwh";
    assert_close(found.number(energy), expected.number(energy), 1e-4 * expected.number(energy));
}

#[test]
fn a_doubtful_row_gives_epanets_result_and_a_warning_with_its_line() {
    for (doubtful, plain, code) in DOUBTFUL {
        println!("{doubtful}");
        let results = solve_inp(&with_rows(doubtful), &[]);
        assert_same(&results, &solve_inp(&with_rows(plain), &[]));
        assert!(results.warning(code, &[]).starts_with("net.inp:2"));
    }
}

#[test]
fn faulty_energy_data_does_not_stop_the_hydraulics() {
    let plain = solve_inp(NETWORK, &[]);
    for rows in [
        "PUMP U EFFIC none",
        "PUMP P PRICE 1",
        "GLOBAL PATTERN none",
        "GLOBAL PRICE cheap",
        "GLOBAL EFFIC 0",
        "PUMP U EFFIC e|[CURVES]|e 9 50|e 9 60",
    ] {
        let results = solve_inp(&with_rows(&format!("[ENERGY]|{rows}")), &[]);
        assert_same(&results, &plain);
        assert!(results.warning("suspect_energy", &[]).contains("energy and cost may be wrong"));
    }
}

#[test]
fn a_pump_curve_may_start_below_zero_flow() {
    // The line from (-10, 50) to (90, 0) gives 30 m at 30 L/s.
    let text = "[RESERVOIRS]|Low 10|High 40|[PUMPS]|U Low High HEAD c|[CURVES]|c -10 50|c 90 0";
    assert_close(solve_inp(text, &[]).flow("U", 0), 0.03, 1e-7);
}

#[test]
fn no_break_spaces_part_fields_unless_they_belong_to_an_id() {
    let plain = solve_inp(&with_rows("[OPTIONS]|DEMAND MULTIPLIER 2"), &[]);
    for text in [
        with_rows("[OPTIONS]|DEMAND MULTIPLIER 2").replace(' ', "\u{a0}"),
        with_rows("[OPTIONS]|DEMAND MULTIPLIER 2").replace("B 0 5", "B\u{a0} 0 5"),
        with_rows("[OPTIONS]|DEMAND MULTIPLIER\u{202f}2"),
    ] {
        let results = solve_inp(&text, &[]);
        assert_same(&results, &plain);
        results.warning("special_space", &[]);
    }
    assert_eq!(solve_inp(&NETWORK.replace("High", "Top\u{a0}dam"), &[]).head("Top\u{a0}dam", 0), Some(40.0));
}

#[test]
fn a_repeated_slip_is_listed_a_few_times_and_then_counted() {
    let rows: String = (0..30).map(|number| format!("J{number}\n")).collect();
    let said = Folder::with("net.inp", format!("[JUNCTIONS]\n{rows}")).run(&["check", "net.inp"]).stderr;
    assert_eq!(said.matches("has no elevation").count(), 8);
    assert!(said.contains("and 22 more"), "{said}");
}
