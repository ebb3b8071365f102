//! The year that a retrofit is sized on, and the stations that prove it.

use serde_json::{Value, json};

use crate::support::{Folder, Results, assert_close, hazen_williams};

/// kWh a year for each m³/s and metre, in an `.inp` file's water.
const KWH: f64 = 9806.65 * 8.76;
/// Its mean is 1.
const DAILY: &str =
    "[PATTERNS]|D 0.4 0.4 0.7 1.6 1.3 1.1 1.1 1.4|[TIMES]|PATTERN TIMESTEP 3:00|HYDRAULIC TIMESTEP 0:30";

/// `|` ends a line.
fn folder(text: &str) -> Folder {
    Folder::with("net.inp", format!("[OPTIONS]|UNITS LPS|{text}").replace('|', "\n"))
}

/// A town of 40 L/s behind a valve that takes about 45 m.
fn town(valve: &str) -> Folder {
    folder(&format!(
        "[RESERVOIRS]|R 90|[JUNCTIONS]|A 10|B 10|Town 10 40 D|[PIPES]|P1 R A 1000 350 130|P2 B Town 500 350 130|\
         [VALVES]|V {valve}|{DAILY}|DURATION 24"
    ))
}

fn has_warning(results: &Results, code: &str) -> bool {
    results.0["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

/// The yearly energy of the turbines in a network that is solved.
fn generated(solved: &Results) -> f64 {
    let turbines = solved.0["summary"]["energy"]["turbines"].as_array().unwrap().iter();
    let energy: f64 = turbines.map(|turbine| turbine["energy_kwh"].as_f64().unwrap()).sum();
    energy * 8760.0 * 3600.0 / solved.number("/summary/duration_s")
}

#[test]
fn a_tank_that_is_still_filling_is_not_scaled_to_a_year() {
    for duration in ["24", "0"] {
        let folder = folder(&format!(
            "[RESERVOIRS]|R 110|[JUNCTIONS]|A 40|B 40|Village 10 8|[TANKS]|T 50 1 0 6 30 0|[PIPES]|P1 R A 10 400 130|\
             P2 B T 10 400 130|P3 T Village 500 200 130|[VALVES]|V A B 200 FCV 45|[TIMES]|DURATION {duration}"
        ));
        // In the long run only what the village draws passes, into a full tank.
        let results = folder.json(&["recover", "net.inp"]);
        assert_close(results.number("/sites/0/available_kwh_per_year"), KWH * 0.008 * 54.0, 0.04 * KWH * 0.008 * 54.0);
        assert!(results.number("/warm_up_s") > 0.0 && !has_warning(&results, "unsettled_tanks"));

        let as_given = folder.json(&["recover", "net.inp", "--set", "run_on=false"]);
        assert!(as_given.number("/sites/0/available_kwh_per_year") > KWH * 0.045 * 54.0);
        as_given.warning("unsettled_tanks", &["T"]);
    }
}

#[test]
fn storage_that_never_repeats_is_named_in_the_recommendation() {
    let folder = folder(
        "[TANKS]|T 90 5 0 6 20 0|[JUNCTIONS]|A 10|B 10 10|[PIPES]|P T A 100 200 130|[VALVES]|V A B 200 PRV 30|[TIMES]|DURATION 24",
    );
    let summary = folder.run(&["recover", "net.inp"]).stdout;
    assert!(summary.find("storage never repeats").unwrap() < summary.find("Sites").unwrap());
    let head = 94.0 - 40.0;
    assert_close(
        folder.json(&["recover", "net.inp"]).number("/sites/0/available_kwh_per_year"),
        KWH * 0.01 * head,
        KWH * 0.01,
    );
}

#[test]
fn a_schedule_of_timed_controls_repeats_when_the_model_is_run_on() {
    // The valve is open for half of each day, and the tank rises until it overflows.
    let folder = folder(
        "[RESERVOIRS]|R 110|[JUNCTIONS]|A 40|B 40|[TANKS]|T 50 1 0 6 20 0 * YES|[PIPES]|P1 R A 10 400 130|P2 B T 10 400 130|\
         [VALVES]|V A B 200 FCV 20|[CONTROLS]|LINK V 20 AT TIME 0|LINK V CLOSED AT TIME 12|[TIMES]|DURATION 24",
    );
    let results = folder.json(&["recover", "net.inp"]);
    assert_close(results.number("/sites/0/available_kwh_per_year"), KWH * 0.01 * 54.0, 20.0);
}

#[test]
fn monthly_factors_weigh_each_month_by_its_days() {
    let folder =
        folder("[RESERVOIRS]|R 90|[JUNCTIONS]|A 10|B 10 40|[PIPES]|P R A 1000 250 130|[VALVES]|V A B 200 PRV 35");
    let factors = "monthly_factors=[1,1,1,1,1,1,1.5,1.5,1,1,1,1]";
    let results = folder.json(&["recover", "net.inp", "--sites", "V", "--set", factors]);
    let year_at = |flow: f64| KWH * flow * (45.0 - hazen_williams(flow, 1000.0, 0.25, 130.0));
    let expected = (303.0 * year_at(0.04) + 62.0 * year_at(0.06)) / 365.0;
    assert_close(results.number("/sites/0/available_kwh_per_year"), expected, 5.0);
    let sized = results.number("/total/energy_kwh_per_year");
    assert_close(results.number("/proof/energy_kwh_per_year"), sized, 0.01 * sized);
}

#[test]
fn a_level_controlled_inlet_is_filled_steadily_within_its_band() {
    let by_controls = "[CONTROLS]|LINK Main CLOSED IF NODE T ABOVE 4.5|LINK Main OPEN IF NODE T BELOW 3";
    let by_rules = "[RULES]|RULE 1|IF TANK T LEVEL ABOVE 4.5|THEN PIPE Main STATUS IS CLOSED|\
                    RULE 2|IF TANK T LEVEL BELOW 3|THEN PIPE Main STATUS IS OPEN";
    for (controls, ends) in [(by_controls, "R T"), (by_rules, "T R")] {
        // Today the main loses the whole head in friction.
        let folder = folder(&format!(
            "[RESERVOIRS]|R 150|[JUNCTIONS]|Town 10 20 D|[TANKS]|T 50 4 0 5 20 0|[PIPES]|Main {ends} 3000 200 130|\
             P T Town 500 250 130|{controls}|{DAILY}|DURATION 48"
        ));
        let results = folder.json(&["recover", "net.inp", "--sites", "Main", "-o", "new.json"]);
        let steady = KWH * 0.02 * (96.0 - hazen_williams(0.02, 3000.0, 0.2, 130.0));
        assert_close(results.number("/sites/0/available_kwh_per_year"), steady, 0.05 * steady);
        assert_eq!(results.number("/sites/0/steady_filling/energy_as_filled_today_kwh"), 0.0);

        let solved = folder.json(&["solve", "new.json", "--duration", "240h"]);
        assert!((0..=240).all(|hour| (52.95..=54.51).contains(&solved.head("T", hour).unwrap())));
        let sized = results.number("/total/energy_kwh_per_year");
        assert_close(0.97 * generated(&solved), sized, 0.05 * sized);
        let unchanged = folder.json(&["recover", "net.inp", "--set", "steady_filling=false"]);
        assert_eq!(unchanged.0["sites"], json!([]));
    }
}

#[test]
fn the_written_network_makes_what_each_kind_of_station_was_sized_for() {
    let machines = ["pat", "pat-inverter", "francis", "constant"];
    for (valve, machine) in ["A B 200 PRV 35", "A B 200 PBV 40", "B A 200 TCV 250"]
        .into_iter()
        .flat_map(|valve| machines.map(|machine| (valve, machine)))
    {
        let folder = town(valve);
        let flags = ["--sites", "V", "--availability", "1", "--objective", "energy", "--machine", machine];
        let results = folder.json(&[&["recover", "net.inp", "-o", "new.json"], &flags[..]].concat());
        let (sized, solved) = (results.number("/total/energy_kwh_per_year"), folder.json(&["solve", "new.json"]));
        assert!(sized > 0.2 * results.number("/total/available_kwh_per_year"), "{machine} at {valve}");
        assert_close(generated(&solved), results.number("/proof/energy_kwh_per_year"), 1e-6 * sized);
        assert_close(generated(&solved), sized, 0.015 * sized);
    }
}

#[test]
fn an_inp_file_imitates_the_runners_and_says_how_well() {
    let folder = town("A B 200 PRV 35");
    let results = folder.json(&[
        "recover",
        "net.inp",
        "--sites",
        "V",
        "--machine",
        "pat",
        "--set",
        "max_units=1",
        "-o",
        "new.inp",
    ]);
    let [before, after] = ["net.inp", "new.inp"].map(|file| folder.json(&["solve", file]));
    for hour in 0..24 {
        assert_close(after.head("Town", hour), before.head("Town", hour).unwrap(), 1e-3);
        assert_eq!(after.cell("links", "status", "V", hour), "active");
    }
    assert!(after.head("A", 9).unwrap() - after.head("V-station", 9).unwrap() > 20.0);
    assert!(results.warning("station_imitated", &["V"]).contains("% in the GPV V-turbine"));
}

#[test]
fn a_pump_that_makes_the_head_is_to_be_changed_first() {
    let pumped = |rest: &str| {
        let network = format!(
            "[RESERVOIRS]|Well 0|[JUNCTIONS]|A 0|Town 0 50|[PUMPS]|Pump Well A HEAD K|[CURVES]|K 50 70|[VALVES]|V A Town 200 PRV 35|{rest}"
        );
        folder(&network).json(&["recover", "net.inp", "--export-price", "0.9"])
    };
    let results = pumped("");
    assert_close(results.number("/sites/0/pump_comparison/saving_kwh_per_year"), KWH * 0.05 * 35.0 / 0.75, 20.0);
    assert_eq!((&results.0["sites"][0]["decision"], &results.0["total"]["sites"]), (&json!("change_pump"), &json!([])));
    results.warning("pumped_head", &["V", "Pump"]);

    // A house on a hill needs all of the pump's head.
    let needed = pumped("[JUNCTIONS]|Hill 50 0.01|[PIPES]|P A Hill 10 100 130");
    assert_eq!(needed.0["sites"][0]["pump_comparison"]["limited_by"], "Hill");
    assert!(needed.0["sites"][0]["decision"] == "build" && !has_warning(&needed, "pumped_head"));
}

#[test]
fn a_relief_line_is_named() {
    let results = folder(
        "[RESERVOIRS]|R 30|[JUNCTIONS]|Low 0|High 55 5|B 0|[PIPES]|P R Low 100 150 130|Back B Low 10 250 130|\
         [PUMPS]|Booster Low High HEAD K|[CURVES]|K 50 50|[VALVES]|V High B 200 PSV 20",
    )
    .json(&["recover", "net.inp"]);
    assert!(results.warning("pumped_head", &["V", "Booster"]).contains("suction"));
}

#[test]
fn a_runner_with_little_back_pressure_is_warned_of_cavitation() {
    let warns = |pressure: f64| {
        let network = format!(
            "[RESERVOIRS]|R 3070|[JUNCTIONS]|A 3000|B 3000 250|[PIPES]|P R A 10 600 130|[VALVES]|V A B 400 PRV {pressure}"
        );
        has_warning(
            &folder(&network).json(&["recover", "net.inp", "--machine", "pat", "--set", "max_units=1"]),
            "cavitation",
        )
    };
    assert!(warns(1.0) && !warns(30.0));
}

#[test]
fn a_scenario_shows_the_machines_that_were_bought() {
    let folder =
        folder("[RESERVOIRS]|R 90|[JUNCTIONS]|A 10|B 10 40|[PIPES]|P R A 10 400 130|[VALVES]|V A B 200 PRV 35");
    let scenarios = r#"scenarios=[{"name": "same"}, {"name": "less", "demand_factor": 0.3}]"#;
    let results = folder.json(&[
        "recover",
        "net.inp",
        "--sites",
        "V",
        "--machine",
        "pat",
        "--set",
        "max_units=1",
        "--set",
        scenarios,
    ]);
    assert_close(results.number("/scenarios/0/same_machines/npv"), results.number("/total/npv"), 1e-3);
    // A pump as turbine makes nothing below 38 % of its best flow.
    assert_eq!(results.0["scenarios"][1]["same_machines"]["energy_kwh_per_year"], Value::from(0.0));
    assert!(results.number("/scenarios/1/energy_kwh_per_year") > 0.0);
}
