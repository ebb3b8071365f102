//! `leat store` on a building's wastewater, against Walker (2021) and a plain simulation in small steps.

use std::f64::consts::FRAC_PI_4;
use std::fmt::Write;

use leat::studies::Settings;
use leat::studies::wastewater::{Wastewater, WastewaterSettings};
use leat::{Context, MemoryFiles};
use serde_json::json;

use crate::storage_checks::{assert_library_shape, assert_no_si_units};
use crate::support::{Folder, Results, assert_close, project_file, project_text};

const SMALL_MAP: &str = r#"map={"floors":[23,23],"units_per_floor":[14,14]}"#;
const METERED: &str = r#"demand={"per_unit":null,"meter":"meter.csv"}"#;
const EVENING_PEAK: &str =
    r#"time_of_use=[{"from":"17:00","to":"20:30","factor":3},{"from":"20:30","to":"17:00","factor":1}]"#;
/// The example's floors 13 to 23, of its 18.
const COLLECTED: f64 = 11.0 / 18.0;

fn folder() -> Folder {
    Folder::with("building.json", project_text("networks/wastewater.json"))
}

fn arguments<'a>(changes: &[&'a str]) -> Vec<&'a str> {
    let flags = [SMALL_MAP].into_iter().chain(changes.iter().copied()).flat_map(|change| ["--set", change]);
    ["store", "building.json"].into_iter().chain(flags).collect()
}

fn study(changes: &[&str]) -> Results {
    folder().json(&arguments(changes))
}

fn with_meter(text: &str) -> Folder {
    let folder = folder();
    folder.write("meter.csv", text);
    folder
}

/// A week from Monday 3 March 2025, with a cell for each hour.
fn hourly(header: &str, cell: impl Fn(u32) -> String) -> String {
    (0..168).fold(format!("{header}\n"), |mut text, hour| {
        _ = writeln!(text, "2025-03-{:02} {:02}:00,{}", 3 + hour / 24, hour % 24, cell(hour));
        text
    })
}

/// In m³: a morning's rush that the turbine cannot keep up with.
fn use_in(hour: u32) -> f64 {
    if (7..10).contains(&(hour % 24)) { 9.0 } else { 2.0 }
}

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    assert_close(found, expected, share * expected.abs());
}

/// A regression test, not a validation. Walker does not publish the demand, so the example's 297 L a day was fitted
/// to give 1,308 kWh, and its cost exponents were fitted to the buildings that Walker quotes.
#[test]
fn regression_the_fitted_example_still_gives_1308_kwh() {
    let results = folder().json(&["store", "building.json"]);
    assert_eq!(results.number("/best_tank_floor"), 13.0);
    assert_within(results.number("/energy_kwh_per_year"), 1308.0, 0.01);
    assert_within(results.number("/npv"), -5527.0, 0.01);
    assert_within(results.number("/pumping_kwh_per_year"), 3560.0, 0.02);
    assert!(results.number("/check/difference") < 1e-3);

    let map = results.0["map"]["buildings"].as_array().unwrap();
    assert_eq!(map.len(), 61 * 41);
    let pays = |floors: usize, units: usize| map[(floors - 15) * 41 + units - 10]["npv"].as_f64().unwrap() > 0.0;
    assert_eq!([pays(70, 20), pays(45, 45), pays(23, 14), pays(15, 50)], [true, true, false, false]);
}

#[test]
fn the_npv_is_that_of_an_annuity_and_twelve_cleanings() {
    let results = study(&[]);
    let income = 0.128 * results.number("/energy_kwh_per_year") - 33.9;
    let cleanings: f64 = (1..=12).map(|time| 286.0 / 1.06f64.powi(4 * time)).sum();
    assert_close(results.number("/npv"), income * (1.0 - 1.06f64.powi(-50)) / 0.06 - cleanings - 6608.0, 1e-6);
}

#[test]
fn a_metered_year_agrees_with_a_simulation_in_quarter_seconds() {
    let folder = with_meter(&hourly("time,use (m3)", |hour| use_in(hour).to_string()));
    for is_peak_rule in [false, true] {
        let release = if is_peak_rule { "release=peak" } else { "release=level" };
        let results = folder.json(&arguments(&[METERED, EVENING_PEAK, release, "tank.floor=13", "stack.diameter=2m"]));
        let jet = FRAC_PI_4 * results.number("/nozzle_m").powi(2);
        let (mut volume, mut is_open, mut kwh, mut revenue, mut overflow) = (0.0, false, 0.0, 0.0, 0.0);
        for second in (0..4 * 52 * 604_800).map(|quarter| quarter / 4) {
            let is_peak = (61_200..73_800).contains(&(second % 86_400));
            let level = if second / 86_400 % 7 < 5 { 3.9 } else { 2.0 };
            let (open, shut) = match (is_peak_rule, is_peak) {
                (true, true) => (0.25 * level, 0.0),
                (true, false) => (level, 0.75 * level),
                _ => (level, 0.0),
            };
            is_open = volume >= open || (is_open && volume > shut);
            let head: f64 = 32.01 + volume / 4.0;
            let flow = if is_open { jet * (19.62 * head).sqrt() } else { 0.0 };
            let energy = 0.9 * 997.0 * 9.81 * flow * head / 3.6e6 / 4.0;
            (kwh, revenue) = (kwh + energy, revenue + energy * if is_peak { 0.384 } else { 0.128 });
            volume += (COLLECTED * use_in(second / 3600) / 3600.0 - flow) / 4.0;
            if volume > 4.0 {
                (volume, overflow) = (4.0, overflow + volume - 4.0);
            }
        }
        assert_within(results.number("/energy_kwh_per_year"), kwh * 365.0 / 364.0, 1e-4);
        assert_within(results.number("/revenue_per_year"), revenue * 365.0 / 364.0, 1e-3);
        assert_within(results.number("/overflow_m3_per_year"), overflow * 365.0 / 364.0, 1e-3);
        assert!(results.number("/releases/1/revenue_per_year") > results.number("/releases/0/revenue_per_year"));
    }
}

#[test]
fn a_turbine_that_is_too_small_runs_all_year_and_the_rest_overflows() {
    let results = study(&["turbine.power=10W", "tank.floor=13"]);
    assert_within(results.number("/energy_kwh_per_year"), 87.6, 2e-3);
    let collected = 0.297 * 13.833 * 11.0 * 365.0;
    assert_within(results.number("/collected_m3_per_year"), collected, 1e-9);
    assert_close(results.number("/released_m3_per_year") + results.number("/overflow_m3_per_year"), collected, 4.1);
    results.warning("overflow", &["tank"]);
}

#[test]
fn a_building_of_the_map_yields_what_its_own_study_does() {
    let cell =
        Results(study(&[r#"map={"floors":[60,60],"units_per_floor":[30,30]}"#]).0["map"]["buildings"][0].clone());
    let volume = cell.number("/tank_volume_m3");
    let results = study(&[
        r#"building={"floors":60,"units_per_floor":30}"#,
        &format!(r#"tank={{"volume":{volume},"weekday_level":null,"weekend_level":null}}"#),
        &format!("turbine.power={}", cell.number("/turbine_power_w")),
        "stack.diameter=300mm",
    ]);
    assert_eq!(results.number("/best_tank_floor"), cell.number("/tank_floor"));
    assert_within(results.number("/energy_kwh_per_year"), cell.number("/energy_kwh_per_year"), 1e-3);
}

#[test]
fn flows_volumes_and_dial_readings_give_one_year() {
    let records = [
        hourly("time,use (L)", |hour| (1e3 * use_in(hour)).to_string()),
        hourly("Timestamp,Flow (m3/h)", |hour| use_in(hour).to_string()),
        hourly("time,reading (m3)", |hour| (9990.0 + (0..hour).map(use_in).sum::<f64>()).to_string())
            + "2025-03-10 00:00,10473\n",
    ];
    let years = records.map(|text| with_meter(&text).json(&arguments(&[METERED, "tank.floor=13"])));
    for year in &years {
        assert_within(year.number("/collected_m3_per_year"), COLLECTED * 69.0 * 365.0, 1e-9);
        assert_within(year.number("/overflow_m3_per_year"), years[0].number("/overflow_m3_per_year"), 1e-6);
        year.warning("short_record", &[]);
    }
}

#[test]
fn daily_totals_take_the_profiles_shape_and_a_gap_is_left_out() {
    let folder = with_meter("Date;Consumption [m³]\n21.03.2025;72,5\n22.03.2025;72,5\n23.03.2025;\n24.03.2025;72,5\n");
    let in_one_hour = format!("demand.weekday_profile=[1{}]", ",0".repeat(23));
    let results = folder.json(&arguments(&[METERED, &in_one_hour, "tank.floor=13"]));
    // All but a tankful and an hour's outflow spills, and a little more for what the tank holds already.
    let spilt = COLLECTED * 72.5 - 4.0 - 3600.0 * results.number("/flow_m3s");
    assert_within(results.number("/overflow_m3_per_year"), 365.0 * spilt, 0.01);
    results.warning("log_gaps", &[]);
}

#[test]
fn a_meter_that_could_be_misread_is_refused() {
    for (text, cause) in [
        (hourly("time,use", |_| "2".into()), "names no unit"),
        (hourly("time,use (m3)", |hour| hour.to_string()), "looks like a meter's dial"),
        (hourly("time,reading (m3)", |hour| use_in(hour).to_string()), "meter.csv:12: the reading falls by 7 m³"),
        (hourly("time,use (m3)", |_| "-2".into()), "meter.csv:2"),
        (hourly("time,use (m3)", |_| "0".into()), "no use of water"),
        ("time,use (m3)\n6:00,1\n7:00,1\n".into(), "at least a day"),
        ("date,reading (m3)\n01/02/2025,0\n01/03/2025,2000\n".into(), "the month first"),
        (String::new(), "is empty"),
    ] {
        with_meter(&text).refuses(&arguments(&[METERED]), &[cause]);
    }
}

#[test]
fn impossible_designs_and_mistakes_are_explained() {
    for (change, cause) in [("stack.diameter=10mm", "friction takes"), ("turbine.power=15kW", "surge")] {
        let output = folder().run(&arguments(&[change, "tank.floor=13"]));
        assert!(output.status == 3 && output.stderr.contains(cause), "{change}: {}", output.stderr);
    }
    for (change, cause) in [
        ("demand.per_unit=300", "\"300 L/d\""),
        ("tank.floor=24", "from 6 to 23"),
        ("tank.weekday_level=5", "tank: weekday_level"),
        ("release=peak", "time_of_use"),
        ("demand.weekday_profile=[1,2]", "24 hours"),
        ("map.floors=[15,5000]", "to 200"),
    ] {
        folder().refuses(&arguments(&[change]), &[cause]);
    }
}

#[test]
fn the_map_and_the_report_are_written() {
    let folder = folder();
    let flags = ["-o", "map.csv", "--report", "building.html"];
    folder.json(&[&arguments(&["map.units_per_floor=[10,12]", "title=<script>x"]), &flags[..]].concat());
    assert!(folder.read("map.csv").lines().last().unwrap().starts_with("23,12,13,"));
    let report = folder.read("building.html");
    assert_eq!(report.matches("<svg").count(), 7);
    assert!(!report.contains("<script>x"));
}

/// The file has the same fitted demand, so its energy is a regression figure too.
#[test]
fn the_version_1_file_opens() {
    let results = Folder::new().json(&["store", &project_file("solver-tests/version-1/wastewater.json")]);
    assert_within(results.number("/energy_kwh_per_year"), 1308.0, 0.01);
}

#[test]
fn the_library_runs_the_study() {
    let defaults = json!({"stack": null, "pump": null, "tank": {"weekday_level": null}, "map": {"floors": [22, 23]}});
    let settings = WastewaterSettings::load(project_file("networks/wastewater.json"), &Context::default()).unwrap();
    let settings = settings.merged(&defaults, "the test").unwrap();
    assert_library_shape(&settings, WastewaterSettings::run, Wastewater::settings_used);
    let study = settings.run(&Context::default()).unwrap();
    assert_eq!(study.capital_cost(), 5615.0 + 993.0);
    let used = json!(study.settings_used());
    assert_eq!([&used["tank"]["weekday_level"], &used["pump"]["efficiency"]], [3.9, 0.82]);
}

#[test]
fn the_meter_comes_through_the_context_from_beside_the_study() {
    let files = MemoryFiles::new()
        .with("site/building.json", project_text("networks/wastewater.json"))
        .with("site/meter.csv", hourly("time,use (m3)", |hour| use_in(hour).to_string()));
    let context = Context::default().with_files(&files);
    let changes =
        json!({"demand": {"per_unit": null, "meter": "meter.csv"}, "tank": {"floor": 13}, "map": {"floors": [6, 6]}});
    let settings = WastewaterSettings::load("site/building.json", &context).unwrap();
    let study = settings.merged(&changes, "the test").unwrap().run(&context).unwrap();
    assert_within(Results(json!(study)).number("/collected_m3_per_year"), COLLECTED * 69.0 * 365.0, 1e-9);
    assert_eq!(json!(study.settings_used().run(&context).unwrap()), json!(study));
}

#[test]
fn us_units_reach_every_page() {
    let changes =
        json!({"demand": {"per_unit": "4000 L/d"}, "stack": {"diameter": "35 mm"}, "map": {"floors": [22, 23]}});
    let summary = assert_no_si_units(&project_text("networks/wastewater.json"), changes);
    // A US gallon is 3.785 L.
    assert!(summary.contains("1057 gal a day for each unit"), "{summary}");
}
