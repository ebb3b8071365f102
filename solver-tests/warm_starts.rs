//! Each instant starts from earlier ones. That must save Newton steps, and change no result.

use crate::support::{assert_close, hazen_williams, solve_inp};

const FACTORS: [f64; 6] = [0.3, 0.5, 1.6, 1.2, 1.9, 0.5];

/// Two mains of 1 km and 2 km that feed one junction, whose demand repeats every six hours.
fn twin_mains(hours: usize, controls: &str) -> String {
    let factors = FACTORS.map(|factor| factor.to_string()).join(" ");
    format!(
        "[RESERVOIRS]|R 80|[JUNCTIONS]|J 0 20 USE|[PIPES]|SHORT R J 1000 150 120|LONG R J 2000 150 120|\
         [PATTERNS]|USE {factors}|[CONTROLS]|{controls}|[TIMES]|DURATION {hours}"
    )
}

/// The head at the junction. Like pipes share a flow by their lengths to the power of −1/1.852.
fn head_at(hour: usize, has_long_main: bool) -> f64 {
    let share = if has_long_main { 1.0 / (1.0 + 0.5f64.powf(1.0 / 1.852)) } else { 1.0 };
    80.0 - hazen_williams(share * 0.02 * FACTORS[hour % 6], 1000.0, 0.15, 120.0)
}

#[test]
fn a_cycle_that_repeats_takes_no_more_steps() {
    let [two, ten] = [12, 60].map(|hours| solve_inp(&twin_mains(hours, ""), &[]));
    assert_eq!(ten.number("/summary/iterations"), two.number("/summary/iterations"));
    (0..=60).for_each(|hour| assert_close(ten.head("J", hour), head_at(hour, true), 2e-4));
}

#[test]
fn a_cycle_under_other_commands_is_solved_anew() {
    let results = solve_inp(&twin_mains(48, "LINK LONG CLOSED AT TIME 14|LINK LONG OPEN AT TIME 31"), &[]);
    for hour in 0..=48 {
        assert_close(results.head("J", hour), head_at(hour, !(14..31).contains(&hour)), 2e-4);
    }
}

#[test]
fn demands_before_a_nearly_closed_valve_do_not_start_out_passing_it() {
    let results = solve_inp(
        "[RESERVOIRS]|HIGH 80|LOW 20|[JUNCTIONS]|A 0 0|B 0 10 USE|C 0 0|\
         [PIPES]|MAIN HIGH A 500 200 120|ON A B 500 200 120|OUT C LOW 100 200 120|[VALVES]|SHUT B C 200 TCV 1e10|\
         [PATTERNS]|USE 0.3 0.5 1.6 1.2 1.9 0.5 0.9 2.4 0.1 1.3 0.7|[TIMES]|DURATION 10",
        &[],
    );
    // Halving the error of such a start would take over ten steps an hour.
    assert!(results.number("/summary/iterations") < 40.0);
    let leak = results.flow("SHUT", 7);
    assert_close(results.head("B", 7), 80.0 - hazen_williams(0.024 + leak, 1000.0, 0.2, 120.0), 2e-4);
}

#[test]
fn a_main_with_many_offtakes_loses_the_sum_of_its_parts() {
    const PIPES: usize = 100;
    // Equal reservoirs at both ends each supply half.
    let node = |number: usize| if number.is_multiple_of(PIPES) { format!("R{number}") } else { format!("J{number}") };
    let junctions: String = (1..PIPES).map(|number| format!("J{number} 0 0.2|")).collect();
    let pipes: String = (0..PIPES).map(|at| format!("P{at} {} {} 50 100 120|", node(at), node(at + 1))).collect();
    let results = solve_inp(&format!("[RESERVOIRS]|R0 60|R{PIPES} 60|[JUNCTIONS]|{junctions}[PIPES]|{pipes}"), &[]);
    let mut head = 60.0;
    for number in 1..=PIPES / 2 {
        head -= hazen_williams(2e-4 * (50.5 - number as f64), 50.0, 0.1, 120.0);
        assert_close(results.head(&node(number), 0), head, 5e-4);
        assert_close(results.head(&node(PIPES - number), 0), head, 5e-4);
    }
}
