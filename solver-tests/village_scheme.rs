//! A whole village scheme: its demand, tanks, limits, valves, bill and drawings.

use serde_json::Value;

use crate::support::{Folder, Results, assert_close, project_text, solve_inp};

/// `rows` are those of a survey sheet, with `|` between them.
fn folder(rows: &str) -> Folder {
    let sheet = format!("station,from,distance (m),elevation (m),taps,remark|{rows}");
    let folder = Folder::with("survey.csv", sheet.replace('|', "\n"));
    folder.write("prices.csv", project_text("networks/village-prices.csv"));
    folder
}

fn command(flags: &str) -> Vec<&str> {
    "design village survey.csv --catalog prices.csv".split(' ').chain(flags.split_whitespace()).collect()
}

fn list<'a>(design: &'a Results, key: &str) -> impl Iterator<Item = &'a Value> {
    design.0[key].as_array().unwrap().iter()
}

fn places<'a>(design: &'a Results, kind: &str) -> Vec<&'a str> {
    list(design, "fittings").filter(|part| part["kind"] == kind).map(|part| part["at"].as_str().unwrap()).collect()
}

const WITH_TANK: &str = "Spring,,,100|Store,Spring,500,80,,tank site|Stand,Store,300,50,6";

#[test]
fn people_and_their_growth_size_the_tank_and_its_feeder() {
    let hours: Vec<&str> = (0..24).map(|hour| if (6..12).contains(&hour) { "1" } else { "0" }).collect();
    let flags =
        format!("--people 100 --per-person 50L/d --growth 2% --set daily_pattern=[{}] -o out.json", hours.join(","));
    let folder = folder(WITH_TANK);
    let design = folder.json(&command(&flags));
    let daily = 5.0 * 1.02f64.powi(20);
    assert_close(design.number("/water/demand_m3_per_day"), daily, 1e-9);
    // It keeps what comes in the 18 hours when nothing is drawn. With a tenth of the day in reserve, that is 6.3 m³.
    assert_close(design.number("/water/tanks/0/needed_m3"), 0.75 * daily, 1e-9);
    assert_eq!(design.number("/water/tanks/0/volume_m3"), 6.5);
    assert_close(design.number("/cost_per_person"), design.number("/total_cost") / 100.0, 1e-9);
    assert_close(folder.json(&["solve", "out.json"]).flow("Spring-Store", 0), daily / 86_400.0, 1e-9);
}

#[test]
fn a_source_that_is_too_small_says_how_many_it_serves() {
    let design = folder(WITH_TANK).json(&command("--people 300 --per-person 40L/d --yield 0.1L/s"));
    assert!(design.warning("source_too_small", &[]).contains("enough for 216 people"));
    assert_close(design.number("/water/tanks/0/inflow_m3s"), 1e-4, 1e-12);
}

#[test]
fn a_solar_pump_fills_the_tank_with_the_days_volume() {
    let folder = folder("Well,,,20|Store,Well,200,100,,tank|Stand,Store,300,80,6");
    let sun = "--set solar.latitude=10 --set solar.sun_kwh_per_m2_day=[5,5,5,5,5,5,5,5,5,5,5,5]";
    let design = folder.json(&command(&format!("--people 200 --per-person 40L/d {sun}")));
    assert_close(design.number("/water/tanks/0/inflow_m3s"), 8.0 / (8.0 * 3600.0), 1e-12);
    assert!(design.0["bill"].to_string().contains("pump, Borehole"));
}

#[test]
fn a_ridge_keeps_the_surveys_error_in_hand_and_one_above_the_source_is_refused() {
    let rows = "Spring,,,100|Ridge,Spring,900,95|Stand,Ridge,200,50,4";
    let ridge = folder(rows);
    ridge.json(&command("--set level_error=2m -o out.json"));
    assert!((97.0 - 1e-3..97.3).contains(&ridge.json(&["solve", "out.json"]).head("Ridge", 0).unwrap()));
    let output = folder(&rows.replace("95", "103")).run(&command(""));
    assert!(output.status == 3 && output.stderr.contains("Ridge is 3 m too high"), "{}", output.stderr);
}

#[test]
fn the_fewest_break_pressure_tanks_keep_the_taps_within_their_limit() {
    // A pipe for 170 m would do, but no tap may have over 50 m. The tank for the last must stand below the second.
    let folder = folder("Spring,,,200|A,Spring,400,160,1|B,A,400,110,1|C,B,400,60,1");
    let output = folder.run(&command("--max-pressure 50m"));
    assert!(output.status == 3 && output.stderr.contains("B and C: the static pressure"), "{}", output.stderr);
    let design = folder.json(&command("--max-pressure 50m --add-tanks"));
    assert_eq!(places(&design, "break_pressure_tank").len(), 2);
    assert!(list(&design, "houses").all(|house| house["static_m"].as_f64().unwrap() <= 50.0));
}

#[test]
fn a_break_pressure_tank_is_built_only_if_it_costs_less_than_the_stronger_pipe() {
    // Below a tank at 50 m, 1,000 m of pipe is cheaper by 1 a metre, and the 500 m above it are cheaper too.
    let folder = folder("Spring,,,100|Foot,Spring,600,40|Stand,Foot,900,10,1");
    folder.write("prices.csv", "name,bore (mm),price per m,rating (m)\nweak,25,1,55\nstrong,25,2,120");
    for (price, tanks, pipe_cost) in [(1400, 1, 1500.0), (1600, 0, 3000.0)] {
        let flags = format!("--add-tanks --max-pressure 100m --set prices.break_pressure_tank={price}");
        let design = folder.json(&command(&flags));
        assert_eq!(places(&design, "break_pressure_tank").len(), tanks);
        assert_close(design.number("/pipe_cost"), pipe_cost, 1e-6);
    }
}

#[test]
fn summits_get_air_valves_and_low_points_washouts() {
    let rows = "Spring,,,100|Ford,Spring,200,70|Hump,Ford,200,89.7|Dip,Hump,200,49.7|Flat,Dip,50,50.5|Sag,Flat,50,50|Stand,Sag,200,85,1";
    let design = folder(rows).json(&command(""));
    assert_eq!((places(&design, "air_valve"), places(&design, "washout")), (vec!["Hump"], vec!["Ford", "Dip"]));
    design.warning("air_lock", &["Hump"]);
    // One atmosphere halves the air in a leg of 40 m, and the tap has 15 m. The small hump takes under 0.5 m more.
    assert_close(design.number("/air_locks/0/head_lacking_m"), 5.25, 0.25);
}

#[test]
fn a_house_pays_for_its_own_pipe_and_its_share_of_the_main() {
    let folder = folder("Spring,,,100|Fork,Spring,600,70|Near,Fork,60,60,1|Far,Fork,300,55,2");
    folder.write("prices.csv", "name,bore (mm),price per m,length (m)\nonly,30,2,100");
    let free = "--set prices.tee=0 --set prices.valve=0 --set prices.tap=5 --bill bill.csv";
    let design = folder.json(&command(free));
    // The 960 m come in ten rolls, and the 40 m left over are shared like the main.
    assert!(folder.read("bill.csv").contains("pipes,\"pipe, only\",1000.0,m,2000.0,2.0,false,960.0,10,100.0"));
    for (house, taps, own) in [(0, 1.0, 120.0), (1, 2.0, 600.0)] {
        let expected = own + taps * (5.0 + 1280.0 / 3.0) + design.number(&format!("/houses/{house}/cost"));
        assert_close(design.number(&format!("/houses/{house}/cost_share")), expected, 1e-6);
    }
}

/// A street of houses that falls away beyond a high point, with one house on that.
fn street() -> Folder {
    let mut rows = String::from("Spring,,,100|M0,Spring,800,92|High,M0,30,95,1");
    for at in 1..12 {
        rows += &format!("|M{at},M{},{},{}|H{at},M{at},20,{},1", at - 1, 15 + 40 * (at % 3), 90 - 3 * at, 89 - 3 * at);
    }
    folder(&rows)
}

#[test]
fn a_limit_on_dry_taps_holds_and_has_its_price() {
    let (folder, usual) =
        (street(), "--open-share 30% --set service_quality=65% --set max_suction=30% --set draws=2000");
    let free = folder.json(&command(usual));
    let limited = folder.json(&command(&format!("{usual} --max-dry 1%")));
    let driest = |design| list(design, "houses").map(|house| house["chance_dry"].as_f64().unwrap()).fold(0.0, f64::max);
    assert!(driest(&free) > 0.03 && driest(&limited) < 0.02);
    assert_eq!(limited.number("/cost_without_dry_limit"), free.number("/total_cost"));
    assert!(limited.number("/total_cost") > free.number("/total_cost"));
}

#[test]
fn a_main_never_widens_and_keeps_its_pressure() {
    let design = street().json(&command("--open-share 30% --set draws=2000 --min-pressure 2m --max-velocity 0.6m/s"));
    for pipe in list(&design, "pipes") {
        let feeder = list(&design, "pipes").find(|other| other["to"] == pipe["from"]).unwrap_or(pipe);
        assert!(feeder["bore_m"].as_f64() >= pipe["bore_m"].as_f64(), "{pipe}");
    }
    assert!(design.number("/greatest_chance_of_suction") < 0.02 && design.number("/houses/0/pressure_m") > 2.0);
}

#[test]
fn the_report_draws_every_station_of_a_long_main_and_keeps_names_as_text() {
    let stations = (1..=30).map(|at| format!("|S{at},,50,{}", 100 - at));
    let folder = folder(&format!("<b>,,,100{}|Stand,,50,60,1", stations.collect::<String>()));
    folder.json(&command("--report r.html"));
    let report = folder.read("r.html");
    assert!((1..=30).all(|at| report.contains(&format!(">S{at}</text>"))) && report.contains("sheet 3 of 3"));
    assert!(report.contains(">&lt;b&gt;</text>") && !report.contains("<b>"));
}

#[test]
fn solve_gives_each_houses_share_of_a_few_hours_supply() {
    // The pipes lose nothing, so the high house has a quarter of the pressure that it needs, and gets half its demand.
    let network = "DEMAND MODEL PDA|REQUIRED PRESSURE 20|[TIMES]|DURATION 4|[RESERVOIRS]|R 30|[JUNCTIONS]|Low 0 1|High 25 1|\
        [PIPES]|1 R Low 1 900 150|2 R High 1 900 150";
    let run = solve_inp(network, &[]);
    assert_close(run.number("/shares/houses/1/received_m3"), 7.2, 1e-3);
    assert_close(run.number("/shares/houses/1/share"), 0.5, 1e-4);
    assert_close(run.number("/shares/spread"), 0.5 / 0.75, 1e-4);
}
