//! `leat design pipes`, against published optima, closed forms and exhaustive search.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use leat::studies::Settings;
use leat::studies::pipes::PipeSizingSettings;
use leat::{Context, Document, Error, MemoryFiles, Outcome, Progress};
use serde_json::{Value, json};

use crate::support::{Folder, Results, assert_close, hazen_williams, project_text};

/// A folder with a network in litres a second and a price list. A `|` stands for the end of a line.
fn folder(network: &str, prices: &str) -> Folder {
    let folder = Folder::with("net.inp", format!("[OPTIONS]|UNITS LPS|{network}").replace('|', "\n"));
    folder.write("prices.csv", prices.replace('|', "\n"));
    folder
}

fn command(flags: &str) -> Vec<&str> {
    "design pipes net.inp --catalog prices.csv".split(' ').chain(flags.split_whitespace()).collect()
}

fn design(network: &str, prices: &str, flags: &str) -> Results {
    folder(network, prices).json(&command(flags))
}

#[track_caller]
fn assert_impossible(network: &str, prices: &str, flags: &str, message: &str) {
    let output = folder(network, prices).run(&command(flags));
    assert_eq!(output.status, 3, "{}", output.stderr);
    assert!(output.stderr.contains(message), "{}", output.stderr);
}

#[track_caller]
fn pipe<'a>(results: &'a Results, id: &str) -> &'a Value {
    results.0["pipes"].as_array().unwrap().iter().find(|pipe| pipe["id"] == id).unwrap()
}

const THREE_SIZES: &str = "bore (mm),price per m|80,10|100,14|150,25";
/// 10 L/s through a kilometre, 50 m below its source.
const ONE_PIPE: &str = "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 10|[PIPES]|P R J 1000 90 130";

fn gradient(litres: f64, bore_mm: f64) -> f64 {
    hazen_williams(litres / 1e3, 1.0, bore_mm / 1e3, 130.0)
}

/// The sample of JalTantra (IIT Bombay), whose optimum is Rs 13,048,237.
#[test]
fn a_tree_with_a_doubled_pipe_costs_what_jaltantra_finds() {
    let network = "[RESERVOIRS]|8 530|[JUNCTIONS]|1 442 4.2|2 477 1.6|3 496 6.8|4 464 3.5|6 390 3.6|7 493 5.2|9 517|\
        10 509|11 472|[PIPES]|2 3 7 7345 110 140|3 2 6 3491 1 140|4 2 4 2442 1 140|5 9 3 1943 1 140|6 8 9 2686 1 140|\
        7 10 2 4808 1 140|8 3 10 924 1 140|9 11 1 4266 1 140|10 4 11 485 1 140";
    let prices = "diameter (mm),price (Rs/m)|63,116|75,172|90,231|110,340|125,461|140,576|160,750|180,945|200,1113|\
        225,1430|250,1762|280,2210|315,2794";
    let results = design(network, prices, "--min-pressure 7m --max-loss 10m/km --double 2");
    assert_close(results.number("/pipe_cost"), 13_048_237.0, 13_048.0);
    assert_eq!(results.0["method"]["name"], "exact");
    assert_eq!(pipe(&results, "2.new")["size"], "63 mm");
    assert_close(pipe(&results, "2.new")["flow_m3s"].as_f64(), 0.000_975_6, 2e-6);
}

/// Alperovits and Shamir's network, whose best known cost is 419,000.
#[test]
fn the_two_loop_network_reaches_its_best_known_cost_on_any_number_of_threads() {
    let network = "UNITS CMH|[RESERVOIRS]|1 210|[JUNCTIONS]|2 150 100|3 160 100|4 155 120|5 150 270|6 165 330|\
        7 160 200|[PIPES]|1 1 2 1000 1 130|2 2 3 1000 1 130|3 2 4 1000 1 130|4 4 5 1000 1 130|5 4 6 1000 1 130|\
        6 6 7 1000 1 130|7 3 5 1000 1 130|8 5 7 1000 1 130";
    let prices =
        "diameter (in),cost per m|1,2|2,5|3,8|4,11|6,16|8,23|10,32|12,50|14,60|16,90|18,130|20,170|22,300|24,550";
    let folder = folder(network, prices);
    assert_eq!(folder.json(&command("--min-pressure 30m --effort 0.3")).number("/pipe_cost"), 419_000.0);
    let brief = command("--min-pressure 30m --effort 0.02 --format json");
    assert_eq!(folder.run_with(&brief, Some("1")).stdout, folder.run_with(&brief, Some("3")).stdout);
}

#[test]
fn a_pipe_is_split_after_whole_lengths_and_the_saved_network_solves() {
    let (wide, narrow) = (gradient(10.0, 100.0), gradient(10.0, 80.0));
    let exact = (1000.0 * narrow - 30.0) / (narrow - wide);
    assert_close(design(ONE_PIPE, THREE_SIZES, "--stock-length 0").number("/pipe_cost"), 1e4 + 4.0 * exact, 0.1);

    // The wide part lies upstream, whichever way the pipe is drawn.
    let folder = folder(&ONE_PIPE.replace("P R J", "P J R"), THREE_SIZES);
    let (results, whole) = (folder.json(&command("-o sized.inp")), (exact / 6.0).ceil() * 6.0);
    assert_eq!(pipe(&results, "P.2")["length_m"], whole);
    let head = 50.0 - whole * wide - (1000.0 - whole) * narrow;
    assert_close(folder.json(&["solve", "sized.inp"]).head("J", 0), head, 1e-3);
}

#[test]
fn limits_on_velocity_loss_and_pressure_each_bind() {
    // The three sizes run at 1.99, 1.27 and 0.57 m/s, and lose 56, 19 and 2.6 m/km.
    for (flags, cost) in [("--one-size", 14e3), ("--max-velocity 1.5m/s", 14e3), ("--max-loss 10m/km", 25e3)] {
        assert_eq!(design(ONE_PIPE, THREE_SIZES, flags).number("/pipe_cost"), cost, "{flags}");
    }
    assert_eq!(design(ONE_PIPE, THREE_SIZES, "--one-size --pressure-at J=4bar").number("/pipe_cost"), 25e3);
    assert_impossible(ONE_PIPE, THREE_SIZES, "--max-velocity 0.5m/s", "pipe P runs 0.06588 m/s too fast");
    let lacks = 49.0 - (50.0 - 1000.0 * gradient(10.0, 150.0));
    assert_impossible(ONE_PIPE, THREE_SIZES, "--min-pressure 49m", &format!("junction J needs {lacks:.3} m more head"));
    let trickle = ONE_PIPE.replace("J 0 10", "J 0 0.1");
    assert_impossible(&trickle, THREE_SIZES, "--max-pressure 40m", "m too much pressure");
}

#[test]
fn one_size_to_a_pipe_is_the_cheapest_of_every_combination() {
    let (lengths, flows, grounds) = ([700.0, 450.0, 900.0, 300.0], [16.0, 12.0, 7.0, 3.0], [20.0, 12.0, 2.0, 0.0]);
    let sizes = [(80.0, 10.0), (100.0, 14.0), (150.0, 25.0)];
    let cost_of = |combination: usize| {
        let (mut head, mut cost) = (60.0, 0.0);
        for pipe in 0..4 {
            let (bore, price) = sizes[combination / 3usize.pow(pipe as u32) % 3];
            head -= lengths[pipe] * gradient(flows[pipe], bore);
            cost += if head - grounds[pipe] < 20.0 { f64::INFINITY } else { price * lengths[pipe] };
        }
        cost
    };
    let network = "[RESERVOIRS]|R 60|[JUNCTIONS]|A 20 4|B 12 5|C 2 4|D 0 3|\
        [PIPES]|1 R A 700 1 130|2 A B 450 1 130|3 B C 900 1 130|4 C D 300 1 130";
    let least = (0..81).map(cost_of).fold(f64::INFINITY, f64::min);
    assert_eq!(design(network, THREE_SIZES, "--one-size").number("/pipe_cost"), least);
}

#[test]
fn a_pump_adds_head_and_a_valve_caps_it() {
    let whole = |head: f64| {
        let (wide, narrow) = (gradient(10.0, 100.0), gradient(10.0, 80.0));
        1e4 + 4.0 * (1000.0 * narrow - (head - 20.0)) / (narrow - wide)
    };
    let rest = "[JUNCTIONS]|A 0|J 0 10|[PIPES]|P A J 1000 90 130";
    let pumped = format!("[RESERVOIRS]|R 0|{rest}|[PUMPS]|U R A HEAD C|[CURVES]|C 10 60");
    let valved =
        format!("[RESERVOIRS]|R 200|{rest}|[JUNCTIONS]|B 0|[PIPES]|K R B 10 300 130|[VALVES]|V B A 300 PRV 45");
    assert_close(design(&pumped, THREE_SIZES, "--stock-length 0").number("/pipe_cost"), whole(60.0), 0.1);
    let results = design(&valved, THREE_SIZES, "--stock-length 0 --only P");
    assert_close(results.number("/pipe_cost"), whole(45.0), 0.1);
    assert_eq!(pipe(&results, "P")["static_pressure_m"], 45.0);
    // A one-point curve shuts off at a third more than its duty.
    assert_close(pipe(&design(&pumped, THREE_SIZES, ""), "P")["static_pressure_m"].as_f64(), 80.0, 1e-3);
}

#[test]
fn a_pipe_is_rated_for_still_water_and_a_tank_is_suggested_beyond_every_rating() {
    let prices = "name,bore (mm),price per m,rating (m)|light,100,10,60|heavy,100,15,100";
    let hill = |top: f64| format!("[RESERVOIRS]|R {top}|[JUNCTIONS]|J 0 10|[PIPES]|P R J 1000 90 130");
    // While the water runs, the pressure is only 51 m.
    assert_eq!(pipe(&design(&hill(70.0), prices, ""), "P")["size"], "heavy");
    assert_impossible(&hill(160.0), prices, "", "on pipe P, 625 m from its start, at a level of 60 m");
    let folder = folder(&hill(160.0), prices);
    let results = folder.json(&command("--add-tanks -o sized.json"));
    assert_eq!(results.number("/pipe_cost"), 625.0 * 15.0 + 375.0 * 10.0);
    assert_close(folder.json(&["solve", "sized.json"]).head("J", 0), 60.0 - 375.0 * gradient(10.0, 100.0), 1e-3);

    assert_impossible(&hill(250.0), prices, "", "on pipe P, 800 m from its start, at a level of 50 m");
    let siphon = "[RESERVOIRS]|R 160|[JUNCTIONS]|V 0|J 120 1|[PIPES]|P R V 1000 90 130|Q V J 1000 90 130";
    assert_impossible(siphon, prices, "--add-tanks", "pipe P needs a rating of 160 m");
}

#[test]
fn water_that_is_forced_in_stays_within_the_rating() {
    let prices = "bore (mm),price per m,rating (m)|80,10,80|100,14,80";
    let results = design(&ONE_PIPE.replace("J 0 10", "J 0 -10"), prices, "--one-size");
    assert!(1000.0 * gradient(10.0, 80.0) > 30.0 && pipe(&results, "P")["size"] == "100 mm");
}

#[test]
fn a_break_pressure_tank_in_a_loop_is_not_starved() {
    let network = "[RESERVOIRS]|R 250|[JUNCTIONS]|A 200 1|B 60 1|C 50 1|\
        [PIPES]|P R A 500 90 130|Q A B 1000 90 130|S A C 1000 90 130|T B C 300 90 130";
    let folder = folder(network, &project_text("networks/pe-prices.csv"));
    let results = folder.json(&command("--add-tanks --effort 0.1 -o sized.inp"));
    // In an .inp file each tank is a valve, which holds its level only if enough head reaches it.
    let solved = folder.json(&["solve", "sized.inp"]);
    let tanks = results.0["break_pressure_tanks"].as_array().unwrap();
    assert_eq!(tanks.len(), 2);
    for tank in tanks {
        assert!(solved.head(tank["id"].as_str().unwrap(), 0).unwrap() > tank["level_m"].as_f64().unwrap() - 1e-3);
    }
}

#[test]
fn an_existing_pipe_in_a_loop_is_doubled_only_where_it_must_be() {
    let network = "[RESERVOIRS]|R 50|[JUNCTIONS]|A 0 10|B 0 10|\
        [PIPES]|M R A 1000 100 130|N A B 500 150 130|O A B 600 150 130";
    // The old main alone would lose 69 m, and with 80 mm beside it 30.4 m.
    let results = design(network, THREE_SIZES, "--double all --effort 0.2");
    assert_eq!((results.number("/pipe_cost"), &pipe(&results, "M.new")["work"]), (14e3, &"parallel".into()));
    assert_close(pipe(&results, "M")["flow_m3s"].as_f64(), 0.01, 1e-6);
    assert_impossible(network, THREE_SIZES, "--keep M --effort 0.2", "junction B needs");
}

#[test]
fn a_design_holds_at_every_hour_and_not_only_at_the_peak() {
    // The peak is in the second hour, when A draws nothing.
    let rest = "[RESERVOIRS]|R 50|[JUNCTIONS]|A 0 10 early|B 0 12 late|[PATTERNS]|early 1 0|late 0 1|\
        [TIMES]|DURATION 1|[PIPES]|P R A 1000 1 130|Q R B 1000 1 130";
    assert_eq!(design(rest, THREE_SIZES, "--one-size").number("/pipe_cost"), 28e3);
    let folder = folder(&format!("{rest}|L A B 20000 1 130"), THREE_SIZES);
    folder.json(&command("--effort 0.2 -o sized.inp"));
    let solved = folder.json(&["solve", "sized.inp"]);
    assert!(solved.head("A", 0) >= Some(20.0) && solved.head("B", 1) >= Some(20.0));
}

#[test]
fn a_design_does_not_live_on_a_tanks_stored_water() {
    // The tank alone could serve the whole run. To refill it the main must pass 10 L/s on 10 m of head.
    let network = "[RESERVOIRS]|R 55|[TANKS]|T 40 5 0 6 10|[JUNCTIONS]|J 0 10|[TIMES]|DURATION 4|\
        [PIPES]|M R T 1000 1 130|P T J 1000 100 130";
    assert_eq!(pipe(&design(network, THREE_SIZES, "--only M --effort 0.1"), "M")["size"], "150 mm");
    let instant = design(network, THREE_SIZES, "--only M --effort 0.1 --duration 0s");
    assert!(instant.warning("tank_as_source", &["T"]).contains("never runs out"));
}

#[test]
fn bad_flags_are_refused_with_their_cause() {
    let folder = folder(ONE_PIPE, THREE_SIZES);
    for (flags, cause) in [
        ("--keep p", "--keep: \"p\" is not a pipe. Did you mean \"P\"?"),
        ("--keep P", "no pipe to size"),
        ("--keep P --double P", "named by --keep too"),
        ("--pressure-at R=5m", "not a junction"),
        ("--max-pressure 10m", "below a least pressure of 20 m"),
        ("-o prices.csv", "is an input"),
    ] {
        folder.refuses(&command(flags), &[cause]);
    }
    for flags in ["--min-pressure 30", "--max-loss 10", "--max-velocity 0m/s", "--effort 1e9", "-o out.xls"] {
        assert_eq!(folder.run(&command(flags)).status, 2, "{flags}");
    }
}

#[test]
fn every_output_holds_the_design_and_keeps_names_inert() {
    let folder = Folder::with("net.json", project_text("networks/ridge-villages.json").replace("Saddle", "=<b>"));
    folder.write("prices.csv", project_text("networks/pe-prices.csv"));
    let run = |output| {
        folder.json(&["design", "pipes", "net.json", "--catalogue", "prices.csv", "--report", "r.html", "-o", output])
    };
    let cost = run("pipes.csv").number("/pipe_cost");
    let table = folder.read("pipes.csv");
    let costs = table.lines().skip(1).map(|line| line.split(',').nth(8).unwrap().parse::<f64>().unwrap());
    assert_close(costs.sum::<f64>(), cost, 0.01);
    assert!(table.contains(",'=<b>,"));
    run("pipes.geojson");
    assert!(folder.read("pipes.geojson").contains("\"design_size\":\"PE "));
    let report = folder.read("r.html");
    assert!(report.contains("class=\"map\"") && report.contains("grade line") && !report.contains("<b>"));
}

/// Two paths from one reservoir to a junction, which make a loop.
const LOOP: &str =
    "[RESERVOIRS]|R 50|[JUNCTIONS]|A 0 5|B 0 5|[PIPES]|P R A 900 90 130|Q R B 900 90 130|S A B 90 90 130";

fn document(network: &str) -> Document {
    Document::parse("net.inp", &format!("[OPTIONS]|UNITS LPS|{network}").replace('|', "\n")).unwrap()
}

fn prices_in_memory() -> MemoryFiles {
    MemoryFiles::new().with("job/prices.csv", THREE_SIZES.replace('|', "\n"))
}

fn settings() -> PipeSizingSettings {
    PipeSizingSettings::default().with_catalogue("job/prices.csv")
}

#[test]
fn the_library_sizes_from_memory_and_names_settings_by_their_keys() {
    let files = prices_in_memory();
    let (context, document) = (Context::default().with_files(&files), document(ONE_PIPE));
    let sizing = settings().with_one_size(true).run(&document, &context).unwrap();
    assert_eq!((sizing.pipe_cost(), sizing.lengths_m().collect()), (14e3, vec![("100 mm", 1000.0)]));
    assert_close(sizing.critical_junction().unwrap().1, 50.0 - 1000.0 * gradient(10.0, 100.0), 1e-3);

    for (settings, cause) in [
        (settings().with_keep(["Z"]), "keep: \"Z\" is not a pipe"),
        (settings().with_effort(f64::NAN), "effort is NaN"),
        (settings().with_max_velocity(0.0), "max_velocity is 0"),
        (settings().with("min_pressure", 30).unwrap(), "30 would be pascals"),
        (PipeSizingSettings::default(), "catalogue: no price list"),
    ] {
        let message = settings.run(&document, &context).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("--"), "{message}");
    }
}

#[test]
fn saved_settings_repeat_a_search() {
    let (files, document) = (prices_in_memory(), document(LOOP));
    let settings = settings().with_effort(0.05).with_seed(7).with("max_loss", "40 m/km").unwrap();
    let first = settings.run(&document, &Context::default().with_files(&files)).unwrap();
    assert_eq!(json!(first)["settings"]["min_pressure"], "20 m");

    let saved = json!(first.settings_used().clone().with_catalogue("prices.csv"));
    let files = files.with("job/settings.json", saved.to_string());
    let context = Context::default().with_files(&files);
    let again = PipeSizingSettings::load("job/settings.json", &context).unwrap().run(&document, &context).unwrap();
    let mut printed = Vec::new();
    std::thread::spawn(move || again).join().unwrap().write_json(&mut printed).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&printed).unwrap(), json!(first));
}

#[test]
fn every_stage_of_sizing_can_be_cancelled() {
    let files = prices_in_memory();
    for (network, stage) in
        [(ONE_PIPE, "branch and bound"), (LOOP, "pricing spanning trees"), (LOOP, "annealing at peak demand")]
    {
        let (cancel, last_stage) = (AtomicBool::new(false), Mutex::new(""));
        let watch = |progress: Progress| {
            *last_stage.lock().unwrap() = progress.stage;
            cancel.fetch_or(progress.stage == stage, Ordering::Relaxed);
        };
        let context = Context::default().with_files(&files).with_progress(&watch).with_cancel(&cancel);
        let result = settings().with_effort(0.05).run(&document(network), &context);
        assert!(matches!(result, Err(Error::Cancelled)), "{stage}");
        assert_eq!(*last_stage.lock().unwrap(), stage);
    }
}

#[test]
fn us_units_reach_every_table_of_a_sizing() {
    let text = folder(ONE_PIPE, "name,bore (mm),price per m|A,100,14").run(&command("--units us")).stdout;
    // 1,000 m is 3,281 ft, 20 m of water is 28.4 psi, and 14 a metre is 4.267 a foot.
    assert!(["3,281", "28.4", "4.267", "gpm"].iter().all(|figure| text.contains(figure)), "{text}");
    assert!(!text.split([' ', '\n', ',', ';']).any(|word| ["m", "mm", "L/s", "m/s", "m/km"].contains(&word)), "{text}");
}
