//! Studies of whole networks: their sites, the proof, and the report.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use leat::studies::Settings;
use leat::studies::retrofit::{self, MachineKind, Retrofit, RetrofitSettings};
use leat::{Context, Document, Error, MemoryFiles, Model, Outcome, Progress};
use serde_json::{Value, json};

use crate::support::{Folder, Results, assert_close, hazen_williams, project_text};

/// kWh a year for each m³/s and metre, in an `.inp` file's water.
const KWH: f64 = 9806.65 * 8.76;

/// A reservoir at 150 m that feeds A through a main. `|` ends a line.
fn folder(rest: &str) -> Folder {
    let start = "[OPTIONS]|UNITS LPS|[RESERVOIRS]|R 150|[JUNCTIONS]|A 0|[PIPES]|MAIN R A 1000 300 120|";
    Folder::with("net.inp", format!("{start}{rest}").replace('|', "\n"))
}

fn head_at_a(flow: f64) -> f64 {
    150.0 - hazen_williams(flow, 1000.0, 0.3, 120.0)
}

fn site(results: &Results, id: &str) -> Results {
    Results(
        results.0["sites"]
            .as_array()
            .unwrap()
            .iter()
            .find(|site| site["id"] == id)
            .unwrap_or_else(|| panic!("no site {id}"))
            .clone(),
    )
}

#[test]
fn every_kind_of_valve_is_a_site_and_the_retrofit_keeps_its_duty() {
    let pipe = |flow| hazen_williams(flow, 1000.0, 0.3, 120.0);
    let throttled = 2000.0 * 0.02517 / 0.3048 * 0.04f64.powi(2) / 0.2f64.powi(4) / 4.0;
    let cases = [
        ("PRV 50", "[JUNCTIONS]|B 0 40", head_at_a(0.04) - 50.0),
        ("PBV 35", "[JUNCTIONS]|B 0 40", 35.0),
        ("TCV 500", "[JUNCTIONS]|B 0 40", throttled),
        ("FCV 40", "TAIL B LOW 1000 300 120|[JUNCTIONS]|B 0|[RESERVOIRS]|LOW 60", 90.0 - 2.0 * pipe(0.04)),
        (
            &format!("PSV {}", head_at_a(0.04)),
            "TAIL B LOW 1000 300 120|[JUNCTIONS]|B 0|[RESERVOIRS]|LOW 60",
            90.0 - 2.0 * pipe(0.04),
        ),
    ];
    for (valve, beyond, head) in cases {
        let folder = folder(&format!("{beyond}|[VALVES]|V A B 200 {valve}"));
        let results = folder.json(&["recover", "net.inp", "--sites", "V", "-o", "new.inp"]);
        assert_close(
            site(&results, "V").number("/available_kwh_per_year"),
            KWH * 0.04 * head,
            2e-4 * KWH * 0.04 * head,
        );
        let energy = results.number("/total/energy_kwh_per_year");
        assert!(energy > 0.5 * KWH * 0.04 * head);
        assert_close(results.number("/proof/energy_kwh_per_year"), energy, 0.01 * energy);
        results.warning("snapshot", &[]);
        let [before, after] = ["net.inp", "new.inp"].map(|file| folder.json(&["solve", file]));
        assert_close(after.head("B", 0), before.head("B", 0).unwrap(), 0.01);
        assert_close(after.flow("MAIN", 0), 0.04, 1e-5);
    }
}

#[test]
fn a_tank_that_stays_full_has_head_to_spare_at_its_inlet() {
    let folder = folder(
        "FILL A T 1000 300 120|DRAW T B 100 300 120|[TANKS]|T 40 5 0 5 20 0|[JUNCTIONS]|B 0 60|[TIMES]|DURATION 24",
    );
    let results = folder.json(&["recover", "net.inp", "--machine", "pelton"]);
    let head = 2.0 * head_at_a(0.06) - 150.0 - 45.0;
    assert_close(site(&results, "T").number("/available_kwh_per_year"), KWH * 0.06 * head, 10.0);
    assert_eq!(site(&results, "T").0["machine"], "Pelton");
    assert_close(results.number("/proof/level_change/metres"), 0.0, 0.01);
}

#[test]
fn a_runner_that_discharges_to_air_is_not_offered_at_a_prv() {
    let folder = folder("[JUNCTIONS]|B 0 60|[VALVES]|V A B 200 PRV 30");
    let asked = folder.json(&["recover", "net.inp", "--machine", "pelton"]);
    assert_eq!((&asked.0["sites"][0]["machine"], asked.number("/total/energy_kwh_per_year")), (&json!("none"), 0.0));
    asked.warning("no_machine", &["V"]);
    assert_eq!(folder.json(&["recover", "net.inp", "--objective", "energy"]).0["sites"][0]["machine"], "Francis");
}

#[test]
fn a_site_that_does_not_pay_is_listed_but_summed_only_when_named() {
    let folder = folder("[JUNCTIONS]|B 0 40|C 0 0.3|[VALVES]|BIG A B 200 PRV 50|SMALL A C 50 PRV 120");
    let results = folder.json(&["recover", "net.inp"]);
    assert_eq!((&results.0["total"]["sites"], &results.0["total"]["basis"]), (&json!(["BIG"]), &json!("paying")));
    let small = site(&results, "SMALL");
    assert!(small.0["pays"] == false && small.number("/energy_kwh_per_year") > 0.0);
    let named = folder.json(&["recover", "net.inp", "--sites", "SMALL,BIG"]);
    assert_close(named.number("/total/npv"), results.number("/total/npv") + small.number("/npv"), 1e-6);
    folder.refuses(
        &["recover", "net.inp", "--sites", "BIGG,MAIN"],
        &["Did you mean \"BIG\"?", "pipe MAIN throws no head away"],
    );
}

#[test]
fn a_pipe_may_take_only_what_its_poorest_customer_can_spare() {
    let results = folder("ON A B 1000 300 120|[JUNCTIONS]|B 90 10|[DEMANDS]|A 20").json(&[
        "recover",
        "net.inp",
        "--service-pressure",
        "25m",
    ]);
    let spare = head_at_a(0.03) - hazen_williams(0.01, 1000.0, 0.3, 120.0) - 90.0 - 25.0;
    assert_eq!((&results.0["pipes"][0]["pipe"], &results.0["pipes"][0]["limited_by"]), (&json!("MAIN"), &json!("B")));
    assert_close(results.number("/pipes/0/simulated/kwh_per_year"), KWH * 0.03 * spare, 1.0);
    assert_close(results.number("/nodes/1/surplus_m"), spare, 1e-3);
    assert_close(results.number("/nodes/1/power_w"), 9806.65 * 0.01 * spare, 0.1);
}

#[test]
fn a_pipe_with_a_twin_has_nothing_to_give() {
    let results = folder("TWIN R A 1000 300 120|[DEMANDS]|A 20").json(&["recover", "net.inp"]);
    assert_eq!(results.0["pipes"], json!([]));
}

#[test]
fn the_written_station_follows_the_old_valves_rules() {
    let folder = Folder::with("town.json", project_text("networks/hill-town.json"));
    folder.json(&[
        "recover",
        "town.json",
        "--machine",
        "pat",
        "--set",
        "run_on=false",
        "--sites",
        "Hill PRV",
        "-o",
        "new.json",
    ]);
    let [before, after] = ["town.json", "new.json"].map(|file| folder.json(&["solve", file]));
    for hour in 0..=48 {
        assert_close(after.head("Quay", hour), before.head("Quay", hour).unwrap(), 0.01);
        assert_close(after.flow("Hill PRV", hour), before.flow("Hill PRV", hour), 1e-6);
    }
    assert_eq!(after.0["summary"]["energy"]["turbines"][0]["id"], "Hill PRV");
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let folder = Folder::with("town.json", project_text("networks/hill-town.json"));
    let scenarios = r#"scenarios=[{"name": "cold", "temperature": 8}, {"name": "growth", "demand_factor": 1.1}]"#;
    let [one, four] = ["1", "4"].map(|threads| {
        folder.run_with(&["recover", "town.json", "--set", scenarios, "--format", "json"], Some(threads))
    });
    assert!(one.status == 0 && one.stdout.contains("growth") && one.stdout == four.stdout);
}

#[test]
fn the_report_stands_alone_and_users_text_stays_text() {
    let folder = Folder::with(
        "town.json",
        project_text("networks/hill-town.json")
            .replace("Hill PRV", "<script>x")
            .replace("Tower", "<img>")
            .replace("Quay", "=1+1"),
    );
    folder.json(&["recover", "town.json", "--export-price", "0.5", "--report", "study.html", "--nodes", "nodes.csv"]);
    folder.json(&["solve", "town.json", "--report", "run.html"]);
    for (name, figures) in [("study.html", 5), ("run.html", 3)] {
        let html = folder.read(name);
        assert!(
            !html.contains("<script>x") && !html.contains("<img") && !html.contains("src=") && !html.contains("href=")
        );
        assert!(html.matches("<figure><svg").count() >= figures, "{name}");
    }
    assert!(folder.read("nodes.csv").contains("\n'=1+1,"));
}

#[test]
fn doubtful_assumptions_are_refused_with_their_cause() {
    let faults = [
        (
            r#"tariff_bands=[{"up_to": "15 kW", "price": 0.2}, {"above": "20 kW", "price": 0.1}]"#,
            "a gap from 15 kW to 20 kW",
        ),
        (r#"time_of_use=[{"from": "7:00", "to": "23:00", "factor": 1}]"#, "a gap from 23:00 to 7:00"),
        ("discount_rate=6", "For per cent, write \"6 %\""),
        ("discount=0.06", "Did you mean \"discount_rate\"?"),
        ("service_pressure=20", "would be pascals"),
        ("capital_cost=null", "is in EUR and the study is in GBP"),
        (
            r#"scenarios=[{"name": "x", "changes": [{"link": "1b", "diameter": 0.3}]}]"#,
            "scenarios[0]: \"1b\" is not a link",
        ),
    ];
    for (setting, message) in faults {
        Folder::new().refuses(&["recover", "--set", setting], &[message]);
    }
}

#[test]
fn head_is_counted_once_between_a_valve_and_the_full_tank_that_it_feeds() {
    let folder = folder(
        "DRAW T B 100 300 120|[TANKS]|T 40 5 0 5 20 0|[JUNCTIONS]|B 0 20|[VALVES]|V A T 200 TCV 900|[TIMES]|DURATION 24",
    );
    // EPANET's stepping shows nearly all of it at the valve, so that stays the site.
    assert_eq!(folder.json(&["recover", "net.inp"]).0["sites"].as_array().unwrap().len(), 1);
    let results = folder.json(&["recover", "net.inp", "--stepping", "accurate", "--sites", "V,T", "-o", "new.json"]);
    let available = ["V", "T"].map(|id| site(&results, id).number("/available_kwh_per_year"));
    assert_close(available[0] + available[1], KWH * 0.02 * (head_at_a(0.02) - 45.0), 1.0);
    assert!(folder.json(&["solve", "new.json"]).number("/summary/energy/turbines/0/running_hours") > 23.0);
}

#[test]
fn a_purpose_built_turbine_makes_in_the_network_what_it_was_sized_for() {
    let folder = folder("[JUNCTIONS]|B 0 60|[VALVES]|V A B 200 PRV 30");
    let results = folder.json(&[
        "recover",
        "net.inp",
        "--machine",
        "francis",
        "--availability",
        "100%",
        "--sites",
        "V",
        "-o",
        "new.json",
    ]);
    let energy = results.number("/total/energy_kwh_per_year");
    assert!(results.number("/sites/0/design/head_m") <= head_at_a(0.06) - 30.0 + 1e-3);
    assert_close(results.number("/proof/energy_kwh_per_year"), energy, 1e-3 * energy);
    assert_close(8.76 * folder.json(&["solve", "new.json"]).number("/machines/power_w/0/0"), energy, 0.03 * energy);
}

#[test]
fn a_tight_budget_buys_a_smaller_machine() {
    let folder = folder("[JUNCTIONS]|B 0 40|[VALVES]|V A B 200 PRV 50");
    let budget = 0.6 * folder.json(&["recover", "net.inp", "--export-price", "0.3"]).number("/total/capital_cost");
    let results = folder.json(&["recover", "net.inp", "--export-price", "0.3", "--budget", &budget.to_string()]);
    assert!(
        (0.9 * budget..=budget).contains(&results.number("/total/capital_cost")) && results.number("/total/npv") > 0.0
    );
}

#[test]
fn a_rule_that_watches_the_old_valve_sees_the_whole_station() {
    let rule = "[RULES]|RULE busy|IF VALVE V FLOW > 30|THEN VALVE V SETTING IS 60|ELSE VALVE V SETTING IS 50";
    let folder = folder(&format!("[JUNCTIONS]|B 0 40|[VALVES]|V A B 200 PRV 60|[TIMES]|DURATION 24|{rule}"));
    let results = folder.json(&[
        "recover",
        "net.inp",
        "--set",
        r#"scenarios=[{"name": "low", "changes": [{"link": "V", "setting": "9 m"}]}]"#,
        "--sites",
        "V",
        "-o",
        "new.inp",
    ]);
    assert_close(folder.json(&["solve", "new.inp"]).head("B", 24), 60.0, 0.01);
    assert!(results.warning("change_overruled", &["V"]).contains("\"low\""));
}

#[test]
fn the_loss_of_a_wide_open_valve_is_not_recoverable() {
    let results = folder("[JUNCTIONS]|B 0 40|[VALVES]|V A B 100 PRV 200 30").json(&["recover", "net.inp"]);
    assert_eq!(results.number("/sites/0/available_kwh_per_year"), 0.0);
}

/// A PRV that passes 40 L/s and holds 50 m, for a day.
fn one_valve() -> Document {
    let folder = folder("[JUNCTIONS]|B 0 40|[VALVES]|V A B 200 PRV 50|[TIMES]|DURATION 24");
    Document::parse("net.inp", &folder.read("net.inp")).unwrap()
}

#[test]
fn a_study_from_rust_gives_its_sites_its_total_and_its_network() {
    let settings = RetrofitSettings::default().with_sites(["V"]).with_efficiency(0.5).with_availability(0.8);
    let study = settings.with_residual_pressure(10.0).with_export_price(0.25).run(&one_valve(), &Context::default());
    let study: Retrofit = std::thread::spawn(move || study.unwrap()).join().unwrap();

    let head = head_at_a(0.04) - 50.0;
    assert_close(study.sites()[0].available_kwh_per_year, KWH * 0.04 * head, 10.0);
    let energy = 0.5 * 0.8 * KWH * 0.04 * (head - 10.0);
    assert_close(study.total().appraisal.revenue_per_year, 0.25 * energy, 1.0);
    assert_eq!((&study.total().sites[..], study.currency()), (&["V".to_owned()][..], "EUR"));

    let network = study.retrofitted_network().unwrap();
    let turbine = network.link("V").unwrap();
    assert_close(Model::new(network.clone()).unwrap().solve().unwrap().power(turbine), energy / 0.8 / 8.76, 1.0);
    let layer: Value = serde_json::from_str(&study.sites_geojson().unwrap().0).unwrap();
    assert_close(layer["features"][0]["properties"]["energy_kwh_per_year"].as_f64(), energy, 4.0);
    let mut nodes = Vec::new();
    study.write_nodes_csv(&mut nodes).unwrap();
    assert_eq!(String::from_utf8(nodes).unwrap().lines().count(), 3);
}

#[test]
fn the_settings_used_give_the_same_result_again() {
    let (scheme, context) = (retrofit::loch_turret().unwrap(), Context::default());
    // The scheme's own capital cost is removed, and must not come back.
    let changes = json!({"capital_cost": null, "exchange_rates": {"EUR": 0.85}, "scenarios": [{"name": "more", "demand_factor": 1.1}]});
    let without_own_cost = RetrofitSettings::of(&scheme).merged(&changes, "the test").unwrap();
    let constant = RetrofitSettings::default().with_efficiency(0.7).with("site_load", "2 kW").unwrap();
    for (settings, document) in [(without_own_cost, scheme), (constant, one_valve())] {
        let first = json!(settings.run(&document, &context).unwrap());
        assert!(first["settings"]["max_units"] == 3 && first["settings"]["capital_cost"].is_null());
        let files = MemoryFiles::new().with("used.json", first["settings"].to_string());
        let again =
            RetrofitSettings::load("used.json", &context.with_files(&files)).unwrap().run(&document, &context).unwrap();
        assert_eq!(json!(again), first);
        assert_eq!(json!(again.settings_used()), first["settings"]);
    }
}

#[test]
fn a_study_file_overrides_the_network_and_a_change_overrides_both() {
    let mut network: Value = serde_json::from_str(&project_text("networks/hill-town.json")).unwrap();
    network["recovery"] = json!({
        "catalogue": "stock.csv", "years": 10, "export_price": 0.3, "discount_rate": 0.01,
        "sites": [{"id": "Hill PRV", "capacity_cap": "9 kW", "upkeep_cost": 7}],
    });
    let files = MemoryFiles::new()
        .with("model/town.json", network.to_string())
        .with("model/stock.csv", project_text("networks/catalogue.csv"))
        .with("study.json", r#"{"version": 1, "export_price": 0.2, "discount_rate": 0.02}"#);
    let context = Context::default().with_files(&files);
    let mut town = context.load("model/town.json").unwrap();
    town.network.set_duration(0);

    let file = RetrofitSettings::load("study.json", &context).unwrap();
    let inherited = json!(file.run(&town, &context).unwrap().settings_used());
    assert_eq!((&inherited["years"], &inherited["export_price"]), (&json!(10), &json!(0.2)));

    let changed =
        file.over(&town).unwrap().with_discount_rate(0.03).with_capacity_cap(500.0).with("years", Value::Null);
    let study = json!(changed.unwrap().run(&town, &context).unwrap());
    assert_eq!((&study["settings"]["years"], &study["settings"]["discount_rate"]), (&json!(20), &json!(0.03)));
    assert_eq!(study["settings"]["sites"], json!([{"id": "Hill PRV", "upkeep_cost": 7.0}]));
    assert_eq!(study["assumptions"]["catalogue"], "3 machines");
}

#[test]
fn a_setting_that_makes_no_sense_is_named_by_its_key() {
    let usual = RetrofitSettings::default;
    for (settings, message) in [
        (usual().with_availability(97.0), "availability is 97"),
        (usual().with_export_price(f64::NAN), "export_price is not a finite number"),
        (usual().with_machine(MachineKind::Catalogue), "none is given"),
        (usual().with("currency", "GBP").unwrap(), "the setting exchange_rates.EUR"),
        (usual().with("replacements", json!([{"year": 21, "share": 0.5}])).unwrap(), "must be from 1 to 20"),
    ] {
        let error = settings.run(&one_valve(), &Context::default()).unwrap_err().to_string();
        assert!(error.contains(message) && !error.contains("--"), "{error}");
    }
    Folder::new().refuses(&["recover", "--set", "capital_cost=null"], &["--set exchange_rates.EUR=RATE"]);
}

#[test]
fn every_stage_ends_complete_and_can_be_cancelled() {
    let settings =
        RetrofitSettings::default().with("scenarios", json!([{"name": "more", "demand_factor": 1.1}])).unwrap();
    let heard = Mutex::new(Vec::new());
    let listen = |progress: Progress| heard.lock().unwrap().push(progress);
    settings.run(&one_valve(), &Context::default().with_progress(&listen)).unwrap();
    for stage in ["checking scenarios", "simulating", "studying sites"] {
        assert!(
            heard.lock().unwrap().iter().any(|progress| progress.stage == stage && progress.done == progress.total)
        );
        let cancel = AtomicBool::new(false);
        let stop = |progress: Progress| _ = cancel.fetch_or(progress.stage == stage, Ordering::Relaxed);
        let stopped = settings.run(&one_valve(), &Context::default().with_progress(&stop).with_cancel(&cancel));
        assert!(matches!(stopped, Err(Error::Cancelled)), "{stage}");
    }
}

#[test]
fn us_units_reach_every_table_chart_and_warning() {
    let settings = json!({"service_pressure": "70.307 m", "scenarios": [{"name": "wider", "changes": [{"link": "MAIN", "diameter": 0.4}]}]});
    let study = RetrofitSettings::default()
        .merged(&settings, "the test")
        .unwrap()
        .run(&one_valve(), &Context::default())
        .unwrap();
    let html = study.report().to_html(leat::UnitSystem::Us);
    assert!(html.contains("service pressure of 100 psi") && html.contains("flow, gpm"));
    let words: Vec<&str> = html.split([' ', '<', '>', ',', '.', ';', '\n']).collect();
    assert!(!["m", "mm", "km", "L/s", "m/s"].iter().any(|unit| words.contains(unit)));
}

#[test]
fn the_proof_reports_the_residuals_of_the_retrofitted_network() {
    let context = Context::default();
    let mut town = Document::parse("town.json", &project_text("networks/hill-town.json")).unwrap();
    let mut study_for = |seconds| {
        town.network.set_duration(seconds);
        RetrofitSettings::default()
            .with_sites(["Hill PRV"])
            .with("run_on", false)
            .unwrap()
            .run(&town, &context)
            .unwrap()
    };
    let residuals = |study: &Retrofit| {
        ["head_residual_m", "flow_residual_m3s"].map(|key| json!(study)["proof"][key].as_f64().unwrap())
    };

    let instant = study_for(0);
    let expected = Model::new(instant.retrofitted_network().unwrap().clone()).unwrap().solve().unwrap().residuals();
    assert!(expected.head_m > 0.0);
    assert_eq!(residuals(&instant), [expected.head_m, expected.flow_m3s]);

    let day = study_for(24 * 3600);
    let [head, flow] = residuals(&day);
    assert!(head <= 1e-4 && flow <= 1e-7 && day.warnings().iter().all(|warning| warning.code != "large_residual"));
    assert!(day.summary().to_text(100, leat::UnitSystem::Si).contains("largest residuals"));
}
