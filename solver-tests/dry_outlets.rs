//! Outlets that stand above the grade line, and pipes that are not built.

use crate::support::{assert_close, hazen_williams, solve_inp};

/// A roof outlet, 40 m up, behind each kind of link that lets no water back. The demand at M triples at 1:00.
fn roof_outlet(inlet: &str, reservoir: f64) -> String {
    format!(
        "[RESERVOIRS]|R {reservoir}|[JUNCTIONS]|M 0 4 D|A 40 0|S 40 0|[PIPES]|P R M 300 80 130|Q A S 1 80 130|{inlet}|\
         [EMITTERS]|S 0.5|[PATTERNS]|D 1 3 1|[TIMES]|DURATION 2"
    )
}

#[test]
fn an_outlet_runs_dry_at_the_peak_and_runs_again_after_it() {
    let inlets = [
        ("V M A 10 80 130 0 CV", 50.0),
        ("[VALVES]|V M A 80 PRV 20 0", 50.0),
        ("[VALVES]|V M A 80 PSV 5 0", 50.0),
        ("[PUMPS]|V M A HEAD H|[CURVES]|H 5 7.5", 40.0),
        ("C M B 1 80 130 0 CV|[JUNCTIONS]|B 40 0|[VALVES]|V B A 80 FCV 0.2 0", 50.0),
    ];
    for (inlet, reservoir) in inlets {
        let results = solve_inp(&roof_outlet(inlet, reservoir), &[]);
        assert_close(results.flow("V", 1), 0.0, 1e-9);
        assert_close(results.head("M", 1), reservoir - hazen_williams(0.012, 300.0, 0.08, 130.0), 2e-3);
        assert_close(results.head("S", 1), 40.0, 1e-3);
        for hour in [0, 2] {
            assert_close(results.flow("V", hour), 5e-4 * (results.head("S", hour).unwrap() - 40.0).sqrt(), 1e-7);
            assert!(results.flow("V", hour) > 1e-4, "{inlet}");
        }
    }
}

#[test]
fn an_emitter_does_not_supply_a_part_that_is_cut_off() {
    let results =
        solve_inp("[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 2|[PIPES]|P R J 100 80 130 0 CLOSED|[EMITTERS]|J 1", &[]);
    assert_close(results.number("/summary/mean_flows_m3s/unmet"), 0.002, 1e-9);
    results.warning("cut_off", &["J", "P"]);
}

#[test]
fn a_placeholder_bore_passes_no_water() {
    for bore in ["0.0001", "0.01", "0.1", "0.5"] {
        let results = solve_inp(
            &format!(
                "[RESERVOIRS]|R 60|[JUNCTIONS]|A 0 20|B 0 5|[PIPES]|P R A 1000 200 120|Q R B 500 100 120|\
                 N1 R A 1000 {bore} 120|N2 A B 1000 {bore} 120"
            ),
            &[],
        );
        assert_close(results.head("A", 0), 60.0 - hazen_williams(0.02, 1000.0, 0.2, 120.0), 1e-3);
        assert_close(results.head("B", 0), 60.0 - hazen_williams(0.005, 500.0, 0.1, 120.0), 1e-3);
    }
    let results = solve_inp("[RESERVOIRS]|R 60|[JUNCTIONS]|A 0 20|[PIPES]|N R A 1000 0.0001 120", &[]);
    assert!(results.warning("cut_off", &["A", "N"]).contains("pipe N is too narrow"));
}

#[test]
fn flow_over_a_ridge_beyond_a_vacuum_is_said_not_to_be_real() {
    let ridge = |elevation: u32| {
        let network = format!(
            "[RESERVOIRS]|R 100|[JUNCTIONS]|Ridge {elevation} 0|Stand 50 0.5|Peak 150 0|\
             [PIPES]|P R Ridge 1000 30 140|Q Ridge Stand 200 30 140|S Stand Peak 100 30 140"
        );
        solve_inp(&network, &[])
    };
    // 0.5 L/s loses 22.9 m on the way to the ridge. The dead end at the peak carries no flow.
    let warning = ridge(88).warning("column_separation", &["Ridge"]).to_owned();
    // Water at 20 °C boils at 2,339 Pa, which is 10.09 m below the standard atmosphere.
    assert!(warning.contains("-10.09 m") && !warning.contains("Peak"), "{warning}");
    // Programs that read only the first warning rely on this one.
    assert_eq!(ridge(88).0["warnings"][0]["code"], "negative_pressure");
    assert!(!ridge(87).0["warnings"].to_string().contains("column_separation"));
}
