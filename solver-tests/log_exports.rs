//! Logs as loggers and SCADA export them: several files, tags, outages and failed instruments.
//!
//! The pressures are in kPa, so a flow in L/s times their difference is a power in watts, whatever the water weighs.

use leat::studies::retrofit::{LogChannel, LogGaps, RetrofitSettings};

use crate::support::{Folder, Results, assert_close};

const HEADER: &str = "time,flow (L/s),upstream (kPa),downstream (kPa)";
/// The flow in each hour of a day, in L/s. Its mean is 21.5.
fn demand(hour: usize) -> usize {
    10 + hour % 24
}

/// The time so many minutes into 2025.
fn time(minutes: usize) -> String {
    let (mut day, mut month) = (minutes / 1440, 0);
    let lengths = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    while day >= lengths[month % 12] {
        (day, month) = (day - lengths[month % 12], month + 1);
    }
    format!("{}-{:02}-{:02} {:02}:{:02}", 2025 + month / 12, month % 12 + 1, day + 1, minutes / 60 % 24, minutes % 60)
}

/// A row for each of these minutes, but none where `cells` gives nothing.
fn table(header: &str, minutes: impl Iterator<Item = usize>, cells: impl Fn(usize) -> String) -> String {
    let rows = minutes.map(|minute| (time(minute), cells(minute))).filter(|(_, cells)| !cells.is_empty());
    rows.fold(header.into(), |text, (time, cells)| text + "\n" + &time + "," + &cells)
}

fn hourly(header: &str, days: std::ops::Range<usize>, cells: impl Fn(usize) -> String) -> String {
    table(header, (1440 * days.start..1440 * days.end).step_by(60), |minute| cells(minute / 60))
}

struct Logs(Folder, Vec<&'static str>);

impl Logs {
    fn new(files: &[(&'static str, &str)]) -> Self {
        let folder = Folder::new();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        let flags = files.iter().flat_map(|&(name, _)| ["--log", name]);
        Self(folder, ["recover", "--efficiency", "50%", "--availability", "100%"].into_iter().chain(flags).collect())
    }

    fn one(text: &str) -> Self {
        Self::new(&[("log.csv", text)])
    }

    /// Checks the mean hydraulic power, in watts.
    #[track_caller]
    fn give(&self, flags: &[&str], watts: f64) -> Results {
        let results = self.0.json(&[&self.1, flags].concat());
        assert_close(results.number("/sites/0/available_kwh_per_year") / 8.76, watts, 1e-6 * watts);
        results
    }

    #[track_caller]
    fn refused(&self, flags: &[&str], messages: &[&str]) {
        self.0.refuses(&[&self.1, flags].concat(), messages);
    }
}

fn has_warning(results: &Results, code: &str) -> bool {
    results.0["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

#[test]
fn each_channel_may_have_a_file_and_a_clock_of_its_own() {
    // 10 L/s until noon and 30 after it. The drop is 200 kPa until 6:10 and 300 after it.
    let flow = hourly("time,flow (L/s)", 0..1, |hour| if hour < 12 { "10" } else { "30" }.into());
    let inlet =
        table("Timestamp,Pressure (bar)", (0..1440).step_by(10), |minute| if minute < 370 { "4" } else { "5" }.into());
    let outlet = "Site 4\nDatum;Uhrzeit;Hinterdruck [kPa]\n31.12.2024;23:07;200,0\n01.01.2025;12:07;200,0";
    let logs = Logs::new(&[("b.csv", outlet), ("PRV 4 inlet.csv", &inlet), ("a.csv", &flow)]);
    let results = logs.give(&[], (370.0 * 2000.0 + 350.0 * 3000.0 + 720.0 * 9000.0) / 1440.0);
    assert_eq!((&results.0["sites"][0]["id"], &results.0["span_s"]), (&"a".into(), &86_400.into()));
    assert_eq!(results.0["log"]["channels"][1]["columns"][0], "\"Pressure (bar)\" in PRV 4 inlet.csv");
    assert_eq!(results.0["log"]["channels"][1]["step_s"], 600);
}

#[test]
fn every_layout_of_an_export_gives_the_same_energy() {
    let tags = ["--column", "flow=FT:1:m3/h", "--column", "upstream=pt 1:bar", "--column", "downstream=2:kPa"];
    let in_m3h = |hour| 3.6 * demand(hour) as f64;
    let wide = hourly("Plant 7,,\n,LT,FT:1,PT 1,2", 0..2, |hour| format!("3,{},5,200", in_m3h(hour)));
    let long = hourly("Time,Tag,Value,Quality", 0..2, |hour| {
        format!("FT:1,{},good\n{1},PT 1,5,good\n{1},2,200,good", in_m3h(hour), time(60 * hour))
    });
    for text in [wide, long] {
        Logs::one(&text).give(&tags, 21.5 * 300.0);
    }
    let with_units = hourly("Time,Channel,Value,Unit", 0..2, |hour| {
        format!("Flow,{},l/s\n{1},Inlet,5,bar\n{1},Outlet,200,kPa", demand(hour), time(60 * hour))
    });
    let paired = hourly("Time 1,Flow (L/s),Time 2,Inlet (bar),Outlet (bar)", 0..2, |hour| match hour {
        ..24 => format!("{},{},5,2", demand(hour), time(120 * hour)),
        _ => format!("{},,,", demand(hour)),
    });
    let two_rates =
        hourly(HEADER, 0..2, |hour| format!("{},{}", demand(hour), if hour % 4 == 0 { "500,200" } else { "," }));
    for text in [with_units, paired, two_rates] {
        assert!(!has_warning(&Logs::one(&text).give(&[], 21.5 * 300.0), "log_gaps"));
    }
}

#[test]
fn a_time_column_may_be_named() {
    let stated = ["--upstream", "5bar", "--downstream", "2bar"];
    let logs = Logs::one("n,run,Q (L/s)\n1,0,10\n2,720,30");
    logs.refused(&stated, &["no heading names the time", "\"n\", \"run\", \"Q (L/s)\"", "--column time=NAME"]);
    assert_eq!(logs.give(&[&stated[..], &["--column", "time=run:min"]].concat(), 6000.0).0["span_s"], 86_400);
    let two = Logs::one("Date,UTC time,Local time,Q (L/s)\n2025-01-01,0:00,1:00,10\n2025-01-01,12:00,13:00,30");
    two.refused(&stated, &["could be the time", "--column time=NAME"]);
    let results = two.give(&[&stated[..], &["--column", "time=local time"]].concat(), 6000.0);
    assert_eq!(results.0["log"]["start"], "2025-01-01 01:00");
}

#[test]
fn an_unreadable_log_lists_its_columns_and_the_flags_to_add() {
    let logs = Logs::one(&hourly("Works 7,May\nDATETIME,FT_1,PT_1", 0..1, |_| "20,500".into()));
    logs.refused(&[], &["\"DATETIME\", \"FT_1\", \"PT_1\"", "--column flow=NAME:UNIT", "--downstream 35m"]);
    let with_flow = |flow| ["--column", "upstream=PT_1:kPa", "--downstream", "2bar", "--column", flow];
    logs.give(&with_flow("flow=FT_1:L/s"), 6000.0);
    logs.refused(&with_flow("flow=FT_1"), &["\"FT_1\" names no unit", "--column flow=NAME:UNIT"]);
    logs.refused(&with_flow("flow=FT_1:bar"), &["\"bar\" is not a unit of flow"]);
    logs.refused(&with_flow("flow=FT_2:L/s"), &["no column is called \"FT_2:L/s\"", "\"FT_1\""]);
    logs.refused(&with_flow("flow=PT_1:L/s"), &["cannot be both the flow and the upstream pressure"]);
    logs.refused(&["--column", "flow=FT_1:L/s", "--upstream", "2bar", "--downstream", "5bar"], &["must be above"]);
}

#[test]
fn a_title_is_not_taken_for_the_header() {
    let tags = hourly("stamp,A,B", 0..1, |_| "1,2".into()).replace(',', ";");
    Logs::one(&format!("Report date,today\n{tags}")).refused(&[], &["its columns are \"stamp\", \"A\", \"B\""]);
    let title = "Site,Inlet works\nStart date,01/01/2025,Channel,Flow\nTime zone,UTC\n";
    Logs::one(&hourly(&format!("{title}{HEADER},Inlet temperature (°C)"), 0..1, |_| "２０,500,200,9".into()))
        .give(&[], 6000.0);
}

#[test]
fn a_log_that_gives_no_energy_says_why() {
    let log = |cells: &str| Logs::one(&hourly(HEADER, 0..4, |_| cells.into()));
    log("0,0,0").refused(&[], &["has no time with a flow", "the flow and the pressures are all zero"]);
    assert!(log("-20,500,200").give(&[], 0.0).warning("reverse_flow", &[]).contains("fitted backwards"));
    assert!(log("20,200,500").give(&[], 0.0).warning("reverse_head", &[]).contains("swapped"));
}

#[test]
fn files_that_follow_each_other_are_joined_and_rivals_are_refused() {
    let part = |days, flow: usize| hourly(HEADER, days, |_| format!("{flow},500,200"));
    // The second export repeats a day of the first.
    Logs::new(&[("c.csv", &part(3..4, 40)), ("a.csv", &part(0..2, 20)), ("b.csv", &part(1..3, 20))]).give(&[], 7500.0);
    let rivals = Logs::new(&[("a.csv", &part(0..2, 20)), ("b.csv", &part(0..2, 30))]);
    rivals.refused(&[], &["in a.csv and \"flow (L/s)\" in b.csv could be the flow at the same times"]);
    rivals.give(&["--column", "flow=b.csv#flow"], 9000.0);
}

#[test]
fn only_the_time_that_the_channels_share_is_studied() {
    let flow = hourly("time,flow (L/s)", 0..4, |hour| if hour < 24 { "10" } else { "30" }.into());
    let logs =
        |days| Logs::new(&[("q.csv", &flow), ("p.csv", &hourly("time,up (bar),down (bar)", days, |_| "5,2".into()))]);
    assert!(logs(0..1).give(&[], 3000.0).warning("log_overlap", &[]).contains("only 25 % of the flow's record"));
    logs(9..10).refused(&[], &["no time in common", "upstream pressure from 2025-01-10 00:00"]);
    let stated = logs(0..1).give(&["--upstream", "4bar", "--downstream", "2bar"], 25.0 * 200.0);
    assert!(stated.warning("unused_log", &[]).contains("p.csv"));
}

#[test]
fn an_intermittent_supply_counts_its_dry_hours() {
    let supply =
        |off: &str| Logs::one(&hourly(HEADER, 0..6, |hour| if hour % 24 < 8 { "30,500,200" } else { off }.into()));
    assert!(supply("0,0,0").give(&[], 3000.0).warning("intermittent_supply", &[]).contains("6 times"));
    supply("0,0,0").give(&["--gaps", "skip"], 9000.0);
    for off in ["0,0,0", "0,n/a,n/a", "0,,", "0,500,0", ""] {
        // With no rows while the supply is off, the log ends on its last hour of flow.
        let watts = if off.is_empty() { 9000.0 * 48.0 / 128.0 } else { 3000.0 };
        supply(off).give(&["--gaps", "zero"], watts);
    }
    supply("0,n/a,n/a").give(&[], 3000.0);
    supply("0,500,0").give(&[], 3000.0);
    assert!(supply("").give(&[], 9000.0).warning("log_gaps", &[]).contains("the same hours of each day"));

    // The gauge is read half an hour after the meter, so it is still zero when the flow starts.
    let flow = hourly("time,flow (L/s)", 0..6, |hour| if (8..16).contains(&(hour % 24)) { "30" } else { "0" }.into());
    let gauge = table("time,upstream (kPa)", (0..6 * 1440).step_by(30), |minute| {
        if (510..990).contains(&(minute % 1440)) { "300" } else { "0" }.into()
    });
    Logs::new(&[("q.csv", &flow), ("p.csv", &gauge)]).give(&["--downstream", "0m"], 9000.0 * 7.5 / 24.0);
}

#[test]
fn a_dead_gauge_or_logger_is_a_gap() {
    let week = |dead: fn(usize) -> String| {
        let cells = |hour| if (48..96).contains(&hour) { dead(hour) } else { format!("{},500,200", demand(hour)) };
        Logs::one(&hourly(HEADER, 0..7, cells))
    };
    let gauge = week(|hour| format!("{},500,0", demand(hour))).give(&[], 21.5 * 300.0);
    assert!(gauge.warning("false_values", &[]).contains("downstream pressure is exactly zero while water flows"));
    let logger = week(|_| "0,0,0".into());
    assert!(logger.give(&[], 21.5 * 300.0).warning("false_values", &[]).contains("logger is taken as dead"));
    logger.give(&["--gaps", "zero"], 21.5 * 300.0 * 5.0 / 7.0);

    // The nights of a dead gauge go with its days, or they would count for too much.
    let cells =
        |hour: usize| format!("{},{},200", if hour % 24 < 12 { 0 } else { 30 }, if hour < 72 { 500 } else { 0 });
    Logs::one(&hourly(HEADER, 0..6, cells)).give(&[], 4500.0);
}

#[test]
fn a_frozen_meter_is_told_from_a_steady_flow() {
    let frozen = Logs::one(&hourly(HEADER, 0..8, |hour| format!("{},500,200", demand(hour.min(47)))));
    assert!(frozen.give(&[], 21.5 * 300.0).warning("frozen_meter", &[]).contains("33 L/s for 144:00 h"));
    frozen.give(&["--gaps", "hold"], (2.0 * 21.5 + 6.0 * 33.0) / 8.0 * 300.0);
    let steady = Logs::one(&hourly(HEADER, 0..8, |hour| format!("{},500,200", if hour < 96 { 20 } else { 30 })));
    assert!(!has_warning(&steady.give(&[], 7500.0), "frozen_meter"));
}

#[test]
fn a_log_of_changes_holds_each_reading() {
    let minutes = [0, 5, 10, 15, 20, 720, 725, 730, 1430, 1435];
    let flow = table("time,flow (L/s)", minutes.into_iter(), |minute| if minute < 720 { "10" } else { "30" }.into());
    let pressures = "time,up (bar),down (bar)\n2024-12-01 00:00,5,2";
    Logs::new(&[("q.csv", &flow), ("p.csv", pressures)]).give(&["--gaps", "hold"], 6000.0);

    // Silence after each zero needs no setting. The last zero stands for its hour.
    let cells = |hour: usize| ["30,500,200", "0,500,200", ""][(hour % 24).clamp(7, 9) - 7].into();
    Logs::one(&hourly(HEADER, 0..4, cells)).give(&[], 9000.0 * 32.0 / 81.0);
}

#[test]
fn a_short_daily_filling_is_no_spike() {
    let cells = |hour: usize| format!("{},500,200", if hour % 24 == 3 { 40.0 + (hour / 24) as f64 } else { 0.1 });
    Logs::one(&hourly(HEADER, 0..7, cells)).give(&[], (43.0 + 2.3) / 24.0 * 300.0);
}

#[test]
fn the_months_of_a_year_add_up_to_it() {
    let days = |count: usize| {
        let flow = |minute: usize| if minute / 1440 % 365 < 90 { "40,500,200" } else { "20,500,200" }.into();
        Logs::one(&table(HEADER, (0..1440 * count).step_by(720), flow))
    };
    let year = days(365).give(&[], 6000.0 * 455.0 / 365.0);
    assert_close(year.number("/log/months/1/available_kwh"), 12.0 * 28.0 * 24.0, 1e-6);
    assert_close(year.number("/log/months/11/available_kwh"), 6.0 * 31.0 * 24.0, 1e-6);
    let generated: f64 = (0..12).map(|month| year.number(&format!("/log/months/{month}/energy_kwh"))).sum();
    assert_close(generated, year.number("/sites/0/energy_kwh_per_year"), 1e-6);
    assert!(!has_warning(&year, "one_season"));

    let winter = days(59).give(&["--report", "study.html"], 12_000.0);
    assert!(winter.warning("one_season", &[]).contains("only 59 days, in January and February,"));
    // (455 / 365) / (635 / 455) is 0.8932.
    assert!(days(455).give(&[], 6000.0 * 635.0 / 455.0).warning("one_season", &[]).contains("10.68 % lower"));
}

#[test]
fn a_log_is_mapped_from_rust_and_its_settings_repeat_the_study() {
    let flow = "n,FT\n0,36\n12,108\n";
    let files = leat::MemoryFiles::new().with("flow.csv", flow).with("gauge.csv", "n,PT\n0,500\n");
    let context = leat::Context::default().with_files(&files);
    let settings = RetrofitSettings::default()
        .with_log_time_column("n:h")
        .with_log_column(LogChannel::Flow, "FT:m3/h")
        .with_log_column(LogChannel::Upstream, "gauge.csv:kPa")
        .with_downstream_pressure(0.0)
        .with_log_gaps(LogGaps::Hold);
    let study = settings.run_logs(["flow.csv", "gauge.csv"], &context).unwrap();
    assert_close(study.sites()[0].available_kwh_per_year, 10.0 * 8760.0, 1e-6);
    let saved: RetrofitSettings = serde_json::from_value(serde_json::json!(study.settings_used())).unwrap();
    let again = saved.run_logs(["flow.csv", "gauge.csv"], &context).unwrap();
    assert_close(again.sites()[0].available_kwh_per_year, 10.0 * 8760.0, 1e-6);

    let report = leat::Outcome::report(&study);
    assert!(report.tables().iter().any(|(heading, _)| heading == "The log"));
}
