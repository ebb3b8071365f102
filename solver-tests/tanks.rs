//! Tanks over time, against closed forms.

use std::f64::consts::PI;

use crate::support::{assert_close, hazen_williams, solve_inp};

const ACCURATE: [&str; 2] = ["--stepping", "accurate"];

#[test]
fn a_draining_tank_follows_its_differential_equation() {
    let results =
        solve_inp("[TANKS]|T 10 8 0 9 12 0|[RESERVOIRS]|R 5|[PIPES]|P T R 900 150 120|[TIMES]|DURATION 6", &ACCURATE);
    // A·dh/dt = −(h/r)^m, so h^(1−m) falls at a steady rate.
    let (m, resistance, area) = (1.0 / 1.852, hazen_williams(1.0, 900.0, 0.15, 120.0), PI * 36.0);
    for hour in 0..=6 {
        let head = (13f64.powf(1.0 - m) - (1.0 - m) * 3600.0 * hour as f64 / (area * resistance.powf(m)))
            .powf(1.0 / (1.0 - m));
        assert_close(results.head("T", hour), 5.0 + head, 1e-3);
    }
}

#[test]
fn joined_tanks_settle_where_long_steps_swing() {
    let network = "[TANKS]|T1 0 7 0 12 6 0|T2 0 2 0 12 12 0|[PIPES]|P T1 T2 200 150 120|[TIMES]|DURATION 12";
    let results = solve_inp(network, &ACCURATE);
    for hour in 3..=12 {
        assert_close(results.head("T1", hour), 3.0, 1e-4);
        assert_close(results.flow("P", hour), 0.0, 1e-5);
    }
    solve_inp(network, &[]).warning("tank_swings", &["T1"]);
}

#[test]
fn a_full_tank_throttles_its_inlet_or_spills() {
    let network = |overflow| {
        format!(
            "[RESERVOIRS]|R 70|[TANKS]|T 40 2.5 0 3 6 0 * {overflow}|[JUNCTIONS]|J 0 8|[PIPES]|IN R T 800 150 120|OUT T J 100 150 120|[TIMES]|DURATION 3"
        )
    };
    let (throttled, spilling) = (solve_inp(&network("NO"), &ACCURATE), solve_inp(&network("YES"), &ACCURATE));
    for hour in 1..=3 {
        assert_eq!([throttled.head("T", hour), spilling.head("T", hour)], [Some(43.0); 2]);
        assert_close(throttled.flow("IN", hour), 0.008, 1e-9);
        assert_close(hazen_williams(spilling.flow("IN", hour), 800.0, 0.15, 120.0), 27.0, 1e-3);
    }
    assert_close(spilling.number("/summary/mean_flows_m3s/stored") * 10_800.0, 0.5 * PI * 9.0, 0.06);
    spilling.warning("tank_overflows", &["T"]);
}

#[test]
fn a_tank_gives_no_more_than_it_holds() {
    for stepping in ["epanet", "accurate"] {
        let results = solve_inp(
            "[TANKS]|T 30 2 0.5 4 5 0|[JUNCTIONS]|J 0 6|[PIPES]|P T J 100 100 120|[TIMES]|DURATION 4",
            &["--stepping", stepping],
        );
        assert_close(results.number("/summary/mean_flows_m3s/consumed") * 14_400.0, 1.5 * PI * 6.25, 0.006);
        assert_eq!((results.head("J", 2), results.head("T", 2), results.flow("P", 2)), (None, Some(30.5), 0.0));
        assert!(results.warning("cut_off", &["J", "T"]).contains("tank T is empty"));
    }
}

#[test]
fn a_pump_against_a_throttled_inlet_works_at_the_head_of_its_curve() {
    let network = "[RESERVOIRS]|R 0|[TANKS]|T 10 3 0 3 6 0|[JUNCTIONS]|J 0 5|[PIPES]|OUT T J 100 150 120|[PUMPS]|P R T HEAD h|[CURVES]|h 0 40|h 20 20";
    let results = solve_inp(network, &ACCURATE);
    assert_close(results.cell("machines", "head_drop_m", "P", 0).as_f64(), -35.0, 1e-3);
    assert_close(results.cell("machines", "power_w", "P", 0).as_f64(), 9806.65 * 0.005 * 35.0 / 0.75, 2.0);
}

#[test]
fn a_tank_that_starts_a_moment_from_a_limit_neither_makes_nor_loses_water() {
    // A millimetre of this tank is 0.0126 m³, which its pipe would carry in less than half a second.
    let draining = "[TANKS]|T 40 0.501 0.5 4 4 0|[RESERVOIRS]|R 10|[PIPES]|P T R 300 200 120|[TIMES]|DURATION 3";
    let filling = "[TANKS]|T 40 3.999 0.5 4 4 0|[RESERVOIRS]|R 70|[PIPES]|P R T 300 200 120|[TIMES]|DURATION 3";
    for network in [draining, filling] {
        let results = solve_inp(network, &[]);
        assert_close(results.number("/summary/mean_flows_m3s/supplied") * 10_800.0, 0.0, 0.001 * PI * 4.0);
        assert_eq!([1, 2, 3].map(|hour| results.flow("P", hour)), [0.0; 3]);
    }
}

#[test]
fn a_tank_that_fills_within_seconds_is_reported_if_its_balance_does_not_close() {
    // The inlet brings 0.17 m³ a second, and an hour's demand is 0.22 m³.
    let network = |bore: u32| {
        format!(
            "[RESERVOIRS]|R 90|[TANKS]|T 40 2 0 2 1 0|[JUNCTIONS]|J 0 0.06|\
             [PIPES]|IN R T 300 {bore} 120|OUT T J 10 50 120|[TIMES]|DURATION 24"
        )
    };
    let results = solve_inp(&network(200), &[]);
    let by_level = (results.head("T", 24).unwrap() - 42.0) * PI / 4.0;
    let by_flows = results.number("/summary/mean_flows_m3s/stored") * 86_400.0;
    assert_close(results.number("/summary/balance_error_m3"), by_level - by_flows, 1e-6);
    results.warning("water_balance", &["T"]);
    for (bore, flags) in [(20, &[][..]), (200, &ACCURATE)] {
        assert!(!solve_inp(&network(bore), flags).0["warnings"].to_string().contains("water_balance"));
    }
}

#[test]
fn a_pattern_that_starts_off_its_step_is_on_time_or_said_to_be_late() {
    let network = |start: &str| {
        format!(
            "[TANKS]|T 40 4 0 6 10 0|[JUNCTIONS]|J 0 10 D|[PIPES]|P T J 300 150 120|[PATTERNS]|D 0 2 2|\
             [TIMES]|DURATION 1|PATTERN START {start}"
        )
    };
    let accurate = solve_inp(&network("0:30"), &ACCURATE);
    assert_close(accurate.number("/summary/mean_flows_m3s/consumed") * 3600.0, 0.02 * 1800.0, 1e-3);
    assert!(solve_inp(&network("0:30"), &[]).warning("pattern_applied_late", &[]).contains("0:30 late"));
    assert!(!solve_inp(&network("1:00"), &[]).0["warnings"].to_string().contains("pattern_applied_late"));
}
