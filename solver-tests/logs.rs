//! Studies of one valve from a logger's file: the reading of it, and the sizing on it.

use crate::support::{Folder, Results, assert_close, project_file};

/// ρg at 20 °C.
const WEIGHT: f64 = 998.207 * 9.80665;
/// L/s and metres, at six-hour steps.
const DUTY: [(f64, f64); 8] =
    [(8.5, 46.0), (31.0, 38.5), (24.0, 41.0), (27.5, 40.0), (7.0, 47.0), (36.0, 35.5), (22.0, 42.5), (14.0, 45.0)];

fn study(log: &str, flags: &[&str]) -> Results {
    Folder::with("log.csv", log).json(&[&["recover", "--log", "log.csv"], flags].concat())
}

/// `row` is given the day, the hour, the flow and the head.
fn log(header: &str, row: impl Fn(usize, usize, f64, f64) -> String) -> String {
    let rows = DUTY.iter().enumerate().map(|(step, &(flow, head))| row(3 + step / 4, 6 * (step % 4), flow, head));
    [header.into()].into_iter().chain(rows).collect::<Vec<String>>().join("\r\n")
}

fn plain_log() -> String {
    log("time,flow (L/s),upstream (m),downstream (m)", |day, hour, flow, head| {
        format!("2026-02-0{day}T{hour:02}:00,{flow},{},25", 25.0 + head)
    })
}

fn mean_kwh(watts: impl Fn(f64, f64) -> f64) -> f64 {
    DUTY.iter().map(|&(flow, head)| watts(flow / 1000.0, head)).sum::<f64>() / 8.0 * 8.76
}

#[test]
fn every_spelling_of_a_log_gives_the_same_energy() {
    let logs = [
        plain_log(),
        log(
            "Site 4\r\n\r\nDate;Time;Flow [m³/h];Inlet pressure [kPa];Outlet pressure [kPa]",
            |day, hour, flow, head| {
                format!("0{day}/02/2026;{hour}:00;{:.2};{:.4};0\r\n;;;;", flow * 3.6, head * WEIGHT / 1000.0)
                    .replace('.', ",")
            },
        ),
        log("Timestamp\tP1\tP2\tQ\r\n\tft\tft\tML/d", |day, hour, flow, head| {
            format!(
                "2/{day}/26 {}:00 {}\t{}\t0\t{}",
                (hour + 11) % 12 + 1,
                ["AM", "PM"][hour / 12],
                head / 0.3048,
                flow * 0.0864
            )
        }),
        log(
            "Fecha y hora;Caudal (lt/s);Presión entrada (m.c.a.);Presión salida (m.c.a.)",
            |day, hour, flow, head| format!("{day} dic 2026 {hour}h00;{flow};{head};0"),
        ),
        log("time,flow (L/s),up (m),down (m)", |day, hour, flow, head| {
            format!("26-02-0{day} {hour}:00,{flow},{head},0")
        }),
        log("time,flow (L/s),up (m),down (m)", |day, hour, flow, head| {
            format!("2026020{day}{hour:02},{flow},{head},0")
        }),
        log("Hour,Flow litres per second,up (m),down (m)", |_, hour, flow, head| {
            format!("{hour:02}00,{flow} l/s,{} ft,0", head / 0.3048)
        }) + "\n8 records",
        log("time_h,flow_l_s,p_up_m,p_down_m", |day, hour, flow, head| format!("{},{flow},{head},0", 24 * day + hour)),
    ];
    for log in logs {
        let results = study(&log, &["--efficiency", "70%"]);
        assert_close(
            results.number("/sites/0/available_kwh_per_year"),
            mean_kwh(|flow, head| WEIGHT * flow * head),
            1.0,
        );
        assert_eq!(results.0["span_s"], 48 * 3600);
    }
}

#[test]
fn gaps_are_reported_and_left_out() {
    let log = "time,flow (L/s),upstream (bar),downstream (bar)\n2026-01-01 00:00,10,5,3\n2026-01-01 01:00,10,5,3\n\
               2026-01-01 02:00,n/a,5,3\n2026-01-01 03:00,10,5,3\n2026-01-01 09:00,30,5,3\n2026-01-01 10:00,30,-999,3";
    let results = study(log, &["--efficiency", "70%"]);
    assert_close(results.number("/sites/0/available_kwh_per_year"), 0.015 * 2e5 * 8.76, 1e-6);
    let message = results.warning("log_gaps", &[]);
    assert!(message.contains("3 gaps of 7:00 h") && message.contains("5:00 h from 2026-01-01 04:00"), "{message}");
}

#[test]
fn a_doubtful_log_is_refused_with_its_cause() {
    let faults = [
        ("(L/s)", "(buckets)", "\"buckets\" is not a unit of flow"),
        (" (L/s)", "", "\"flow\" names no unit"),
        ("downstream (m)", "level (m)", "no heading names the downstream pressure"),
        (",31,", ",3l,", "log.csv:3: \"3l\" under \"flow (L/s)\""),
        (",8.5,", ",8,5,", "log.csv:2: has more cells than the header"),
        ("02-04T12", "02-31T12", "log.csv:8: \"2026-02-31T12:00\" is not a date"),
    ];
    for (good, bad, message) in faults {
        Folder::with("log.csv", plain_log().replace(good, bad)).refuses(&["recover", "--log", "log.csv"], &[message]);
    }
}

/// A pump as turbine under hydraulic regulation, by stepping its flow down until the head suffices.
fn pat_watts(best: [f64; 2], flow: f64, head: f64) -> f64 {
    let most = (flow / best[0]).min(1.4);
    let x = (0..1000)
        .map(|step| most - 0.002 * f64::from(step))
        .find(|x| *x < 0.378 || best[1] * (1.0283 * x * x - 0.5468 * x + 0.5314) <= head);
    x.filter(|&x| x >= 0.378).map_or(0.0, |x| {
        0.75 * WEIGHT * best[0] * best[1] * (-0.3092 * x * x * x + 2.1472 * x * x - 0.8865 * x + 0.0452)
    })
}

#[test]
fn sizing_finds_what_a_fine_grid_does() {
    let flags = ["--machine", "pat", "--objective", "energy", "--availability", "1", "--set", "generator_efficiency=1"];
    let flags = [&flags[..], &["--efficiency", "75%", "--set", "station_loss=0", "--sites", "log"]].concat();
    let results = study(&plain_log(), &[&flags[..], &["--set", "max_units=1"]].concat());
    let grid = (10..80).flat_map(|flow| (30..110).map(move |head| [f64::from(flow) / 2000.0, f64::from(head) / 2.0]));
    let best = grid.map(|best| mean_kwh(|flow, head| pat_watts(best, flow, head))).fold(0.0, f64::max);
    let found = results.number("/total/energy_kwh_per_year");
    assert!(found >= 0.995 * best, "{found} against {best}");
    let chosen = ["flow_m3s", "head_m"].map(|key| results.number(&format!("/sites/0/design/{key}")));
    assert_close(found, mean_kwh(|flow, head| pat_watts(chosen, flow, head)), 0.005 * found);
    assert_close(results.number("/sites/0/design/pump/0/head_m"), chosen[1] * 0.75f64.powf(1.2), 1e-9);
    assert!(
        study(&plain_log(), &flags).number("/total/energy_kwh_per_year") > found,
        "more units must yield more on this duty"
    );
}

#[test]
fn a_catalogue_overrides_the_correlations() {
    let folder = Folder::with("log.csv", plain_log());
    folder.write("stock.csv", "model;flow (L/s);head (m);efficiency (%);price (GBP 2026);outlet\nJet;5;20;90;10;air\n;40;30;90;;\nPump;10;20;60;3000\n;30;30;60");
    let flags = [
        "recover",
        "--log",
        "log.csv",
        "--catalogue",
        "stock.csv",
        "--set",
        "max_units=1",
        "--set",
        "civil_factor=1",
        "--set",
        "station_loss=0",
        "--availability",
        "100%",
    ];
    folder.refuses(&flags, &["the catalogue is in GBP and the study is in EUR"]);
    // A machine's price has no third decimal, so this is still 3000.
    folder.write("stock.csv", folder.read("stock.csv").replace("3000", "3.000"));
    let results = folder.json(&[&flags[..], &["--set", "exchange_rates.GBP=1.25"]].concat());
    assert_eq!((&results.0["sites"][0]["machine"], results.number("/total/capital_cost")), (&"Pump".into(), 7500.0));
    assert!(results.warning("decimal_mark", &[]).contains("is read as 3000"));
    let watts =
        |flow: f64, _| if flow < 0.01 { 0.0 } else { 0.6 * WEIGHT * flow.min(0.03) * (15.0 + 500.0 * flow.min(0.03)) };
    assert_close(results.number("/total/energy_kwh_per_year"), mean_kwh(watts), 1.0);
}

#[test]
fn revenue_follows_the_time_of_use_and_the_sites_own_load() {
    let periods =
        r#"time_of_use=[{"from": "6:00", "to": "18:00", "factor": 2}, {"from": "18:00", "to": "6:00", "factor": 1}]"#;
    let flags = [
        "--efficiency",
        "50%",
        "--availability",
        "100%",
        "--set",
        periods,
        "--set",
        "site_load=3 kW",
        "--set",
        "import_price=0.3",
    ];
    let hourly = DUTY.iter().zip([1.0, 2.0, 2.0, 1.0].repeat(2)).map(|(&(flow, head), factor)| {
        let kilowatts = 0.5 * WEIGHT * flow * head / 1e6;
        factor * (0.3 * kilowatts.min(3.0) + 0.1 * (kilowatts - 3.0).max(0.0))
    });
    assert_close(
        study(&plain_log(), &flags).number("/sites/0/revenue_per_year"),
        hourly.sum::<f64>() * 8760.0 / 8.0,
        0.2,
    );
}

#[test]
fn the_example_log_and_catalogue_are_read() {
    let [log, catalogue] = ["networks/valve-log.csv", "networks/catalogue.csv"].map(project_file);
    let results = Folder::new().json(&["recover", "--log", &log, "--catalogue", &catalogue]);
    assert_eq!(results.0["assumptions"]["catalogue"], "3 machines");
}

#[test]
fn faults_of_the_instruments_and_a_change_of_rate_do_not_bias_the_year() {
    // Two days at hourly steps and 10 L/s, then one at ten minutes and 40 L/s.
    let minutes = (0..48).map(|hour| 60 * hour).chain((0..144).map(|step| 2880 + 10 * step));
    let rows: Vec<String> =
        minutes.map(|minute| format!("{minute},{},good,50,30", if minute < 2880 { 10 } else { 40 })).collect();
    let whole = format!("time (min),flow (L/s),flow quality,up (m),down (m)\n{}\nAverage,20,,50,30", rows.join("\n"));
    let available = |log: &str| study(log, &["--efficiency", "70%"]).number("/sites/0/available_kwh_per_year");
    assert_close(available(&whole), WEIGHT * 0.02 * 20.0 * 8.76, 1.0);
    for fault in ["9999,good,50,30", "-9999,good,50,30", "10,good,5000,30", "10,good,50,0", "#VALUE!,bad,50,30"] {
        let expected = WEIGHT * (47.0 * 0.01 + 24.0 * 0.04) / 71.0 * 20.0 * 8.76;
        assert_close(available(&whole.replace("\n600,10,good,50,30", &format!("\n600,{fault}"))), expected, 1.0);
    }
}

#[test]
fn a_log_in_memory_is_studied_from_rust() {
    use leat::studies::retrofit::RetrofitSettings;

    let log = "time (h),flow (L/s),upstream (kPa),downstream (kPa)\n0,10,500,200\n12,30,500,200\n";
    let files = leat::MemoryFiles::new().with("logs/valve 7.csv", log);
    let context = leat::Context::default().with_files(&files);
    let study = RetrofitSettings::default().run_log("logs/valve 7.csv", &context).unwrap();
    // A mean of 20 L/s at 300 kPa is 6 kW.
    assert_close(study.sites()[0].available_kwh_per_year, 6.0 * 8760.0, 1e-6);
    assert_eq!(study.sites()[0].id, "valve 7");
    assert!(study.retrofitted_network().is_none() && study.sites_geojson().is_err());

    let cancel = std::sync::atomic::AtomicBool::new(true);
    let stopped = RetrofitSettings::default().run_log("logs/valve 7.csv", &context.with_cancel(&cancel));
    assert!(matches!(stopped, Err(leat::Error::Cancelled)));
}
