//! The retrofit's comparison of water age and fire flow.

use std::f64::consts::FRAC_PI_4;

use crate::support::{Folder, Results, assert_close, hazen_williams};

fn study(text: &str, flags: &[&str]) -> Results {
    let folder = Folder::with("net.inp", format!("[OPTIONS]|UNITS LPS|{text}").replace('|', "\n"));
    folder.json(&[&["recover", "net.inp"], flags].concat())
}

fn flow_for_loss(metres: f64, length: f64, diameter: f64) -> f64 {
    (metres / hazen_williams(1.0, length, diameter, 120.0)).powf(1.0 / 1.852)
}

#[test]
fn a_station_at_a_prv_changes_nothing_unless_its_bypass_stays_shut() {
    let results = study(
        "[RESERVOIRS]|R 100|[JUNCTIONS]|Up 0 0|Down 0 0|Town 0 30|[PIPES]|Trunk R Up 4000 500 120|Main Down Town 1000 200 120|\
         [VALVES]|V Up Down 300 PRV 40|[TIMES]|DURATION 24",
        &["--sites", "V"],
    );
    let zone = |field: &str| results.number(&format!("/proof/service/zones/0/{field}"));
    let hours = FRAC_PI_4 * (4000.0 * 0.25 + 1000.0 * 0.04) / 0.03 / 3600.0;
    let fire_flow = flow_for_loss(40.0 - 14.06, 1000.0, 0.2) - 0.03;
    for case in ["before", "running"] {
        assert_close(zone(&format!("oldest_water_h/{case}")), hours, 0.02);
        assert_close(zone(&format!("least_fire_flow_m3s/{case}")), fire_flow, 0.003 * fire_flow);
    }
    assert_eq!((zone("junctions"), zone("least_fire_flow_m3s/stopped")), (2.0, 0.0));
    assert_eq!(results.0["proof"]["service"]["zones"][0]["needs_bypass"], true);
    let text = results.0["warnings"].to_string();
    assert!(!text.contains("less_fire_flow") && !text.contains("older_water"), "{text}");
}

#[test]
fn a_valve_that_keeps_a_tank_from_a_fire_is_warned_of() {
    // The tank's one inlet also runs backwards in a fire at Mill. The turbine's valve does not let it.
    let results = study(
        "[RESERVOIRS]|R 120|[TANKS]|T 50 4 0 4 10|[JUNCTIONS]|Mill 10 1|Town 0 20|\
         [PIPES]|Trunk R Mill 3000 150 120|Inlet Mill T 200 200 120|Outlet T Town 500 200 120|[TIMES]|DURATION 24",
        &["--sites", "T", "--stepping", "accurate"],
    );
    results.warning("less_fire_flow", &["T", "Mill"]);
    let by_trunk_alone = flow_for_loss(120.0 - 10.0 - 14.06, 3000.0, 0.15) - 0.001;
    let loss = |case: &str| results.number(&format!("/proof/service/zones/0/largest_fire_flow_loss_m3s/{case}"));
    assert_close(loss("running"), by_trunk_alone, 0.003 * by_trunk_alone);
    assert!(loss("before") > 3.0 * by_trunk_alone);
}

#[test]
fn a_tank_that_is_kept_fuller_has_older_water() {
    let results = study(
        "[RESERVOIRS]|R 150|[TANKS]|T 50 1 0 8 22|[JUNCTIONS]|Up 50 0|Down 50 0|Town 0 20|\
         [PIPES]|Trunk R Up 4000 200 120|Inlet Down T 10 300 120|Outlet T Town 500 200 120|[VALVES]|V Up Down 200 TCV 60|\
         [CONTROLS]|LINK V CLOSED IF NODE T ABOVE 7|LINK V 60 IF NODE T BELOW 1|[TIMES]|DURATION 48",
        &["--sites", "V"],
    );
    assert!(results.0["sites"][0]["steady_filling"].is_object());
    // The mean age at the one outlet is the mean volume over the flow. The level used to sweep from 1 to 7 m.
    let hours = |level: f64| FRAC_PI_4 * (level * 22.0 * 22.0 + 4500.0 * 0.04) / 0.02 / 3600.0;
    let age = |case: &str| results.number(&format!("/proof/service/largest_ageing_h/{case}"));
    assert_close(age("before"), hours(4.0), 0.1 * hours(4.0));
    assert!(hours(5.0) < age("running") && age("running") < hours(7.1), "{}", age("running"));
    results.warning("older_water", &["Town"]);
}
