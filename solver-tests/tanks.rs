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
