//! Faulty files: each fault gets its place and cause, and nothing panics.

use leat::{Document, Model, State};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::support::{Folder, project_text};

#[test]
fn every_fault_of_an_inp_file_is_listed_with_its_line() {
    let text = "[JUNCTIONS]\nJ12 10 5\nJ13 ten\nJ12 4\n[RESERVOIRS]\nR 50 tide\n[PIPES]\nP7 R \"J 12\" 100 150 120\nP8 R J13 100 -150 120\n\
                P9 R J13 100 wide 120\n[VALVE]\nV J12 J13 100 XYZ 3\n[PUMPZ]\n[CONTROLS]\nLINK P77 OPEN AT TIME 3\nLINK V OPEN AT TIME 3\nLINK P8 OPEN AT TIME soon\n\
                [OPTIONS]\nUNITS LPS\nHEDLOSS H-W";
    let folder = Folder::with("town.inp", text);
    let messages = [
        "town.inp:3: junction J13 has \"ten\" for its elevation",
        "town.inp:4: junction J12 has the same id as the junction on line 2",
        "town.inp:6: reservoir R follows \"tide\", which is not a pattern",
        "town.inp:8: pipe P7 ends at \"J 12\", which is not a node. Did you mean \"J12\"?",
        "town.inp:9: pipe P8 has a diameter of -0.15 m",
        "town.inp:10: pipe P9 has \"wide\" for its diameter",
        "town.inp:12: valve V has \"XYZ\" for its type",
        "town.inp:13: [PUMPZ] is not a section. Did you mean \"PUMPS\"?",
        "town.inp:15: this control acts on \"P77\"",
        "town.inp:17: this control has \"soon\" for its time",
        "town.inp:20: \"HEDLOSS H-W\" is not an option. Did you mean \"HEADLOSS\"?",
    ];
    folder.refuses(&["solve", "town.inp"], &messages);
    assert_eq!(folder.run(&["check", "town.inp"]).stderr.lines().count(), messages.len());
}

#[test]
fn every_fault_of_a_json_file_is_listed_with_its_line_and_path() {
    let text = r#"{"version": 1, "pipe_defaults": {"manning": 0.01},
        "reservoirs": [{"id": "R", "head": "50 L/s"}],
        "junctions": [{"id": "A"}, {"id": "B",
                       "elevaton": 3}, {"id": "Ca"}],
        "pipes": [{"id": "1", "from": "R", "to": "B", "length": 10, "diameter": 0.1},
                  {"id": "2", "from": "A", "to": "Cb", "length": 10, "diameter": 0.1},
                  {"id": "3", "from": "A", "to": "Ca", "length": 0, "diameter": 0.1},
                  {"id": "4", "from": "A", "to": "Ca", "length": 10}]}"#;
    let folder = Folder::with("net.json", text);
    let messages = [
        "net.json:2: reservoirs[0].head: \"L/s\" is not a unit of length",
        "net.json:4: junctions[1].elevaton: \"elevaton\" is not a key here. Did you mean \"elevation\"?",
        "net.json:6: pipes[1]: \"Cb\" is not a node. Did you mean \"Ca\"?",
        "net.json:7: pipes[2]: pipe 3 has a length of 0 m",
        "net.json:8: pipes[3]: \"diameter\" is missing",
    ];
    folder.refuses(&["check", "net.json"], &messages);
    assert_eq!(folder.run(&["check", "net.json"]).stderr.lines().count(), messages.len());
}

#[test]
fn a_file_that_is_no_network_says_what_it_is() {
    let files = [
        ("", "is empty"),
        ("hello", "is not an EPANET input file"),
        ("{\"version\": 2}", "is of version 2"),
        ("{\"version\": 1", "ends before its JSON does"),
        ("{\"format\": \"leat-study\", \"version\": 1}", "is a \"leat-study\" file"),
        ("[JUNCTIONS]\nA 1,200", "\"1,200\" could mean 1.200 or 1200"),
    ];
    for (text, message) in files {
        Folder::with("file", text).refuses(&["solve", "file"], &[message]);
    }
    Folder::new().refuses(&["solve", "absent.inp"], &["absent.inp: cannot be read"]);
}

#[test]
fn likely_slips_get_a_warning() {
    let text = "[OPTIONS]\nUNITS LPS\nHEADLOSS D-W\n[JUNCTIONS]\nA 0\nLONE 0\n[TANKS]\nT 9 1 0 3 5 0 v\n[PIPES]\nP T A 100 300 130\n[CURVES]\nv 0 0\nv 1 50\nv 2 40\nv 3 90";
    let results = Folder::with("net.inp", text).json(&["check", "net.inp"]);
    assert!(results.warning("suspect_roughness", &["P"]).contains("Hazen-Williams C"));
    results.warning("suspect_curve", &["T"]);
    results.warning("no_source", &["LONE"]);
    let town = project_text("networks/hill-town.json").replace("\"2.5 bar\"", "25");
    Folder::with("net.json", town).json(&["check", "net.json"]).warning("suspect_pressure", &[]);
}

#[test]
fn a_one_way_link_that_is_drawn_backwards_is_named() {
    let town = project_text("networks/hill-town.json");
    assert_eq!(Folder::with("net.json", &town).json(&["check", "net.json"]).0["warnings"], serde_json::json!([]));
    let town = town.replace(r#""from": "Brow", "to": "Foot""#, r#""from": "Foot", "to": "Brow""#);
    Folder::with("net.json", town).json(&["check", "net.json"]).warning("drawn_backwards", &["Hill PRV"]);
}

#[test]
fn weightless_water_is_one_fault() {
    let folder = Folder::with(
        "net.json",
        project_text("networks/hill-town.json").replace(r#""temperature": "12 °C""#, r#""gravity": 0"#),
    );
    assert_eq!(folder.run(&["check", "net.json"]).stderr.lines().count(), 1);
}

#[test]
fn no_word_of_a_row_is_passed_over_silently() {
    let network = "[OPTIONS]\nUNITS LPS\n[JUNCTIONS]\nA 0\n[RESERVOIRS]\nR 9\n[PIPES]\nP R A 10 100 100\n";
    let folder = |rows: &str| Folder::with("net.inp", format!("{network}{rows}"));
    for (rows, message) in [
        ("[PUMPS]\nU R A POWER 5 PATTERN", "net.inp:10: pump U has no value after \"PATTERN\""),
        ("[PUMPS]\nU R A POWER 5 SPEED", "net.inp:10: pump U has no value after \"SPEED\""),
        ("[STATUS]\nQ T CLOSED", "net.inp:10: a status is given for the links from \"Q\" to \"T\", and there are none"),
    ] {
        assert!(folder(rows).run(&["check", "net.inp"]).stderr.contains(message), "{message}");
    }
    for rows in ["[CONTROLS]\nLINK P CLOSED IF NODE A ABOVE 1 200", "[OPTIONS]\nDEMAND MULTIPLIER 1 200"] {
        assert!(folder(rows).json(&["check", "net.inp"]).warning("spare_fields", &[]).contains("\"200\" after"));
    }
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let folder = Folder::with("town.json", project_text("networks/hill-town.json"));
    std::fs::File::create(folder.path("huge.inp")).unwrap().set_len((1 << 30) + 1).unwrap();
    folder.refuses(&["solve", "huge.inp"], &["larger than 1 GiB"]);
    folder.refuses(&["solve", "town.json", "--duration", "400y"], &["more than 300 years"]);
    folder.write("steps.inp", "[RESERVOIRS]\nR 5\n[TIMES]\nDURATION 300 DAYS\nHYDRAULIC TIMESTEP 1 SEC");
    folder.refuses(&["solve", "steps.inp"], &["more than 20000000 time steps"]);
    let rule =
        "[JUNCTIONS]\nA 0\n[PIPES]\nP R A 1 1 1\n[RULES]\nRULE 1\nIF SYSTEM TIME > 1\nTHEN PIPE P STATUS IS OPEN";
    folder.write("rules.inp", format!("[RESERVOIRS]\nR 5\n{rule}\n[TIMES]\nDURATION 3000 DAYS\nRULE TIMESTEP 1 SEC"));
    folder.refuses(&["solve", "rules.inp"], &["checks of its rules"]);
    let wells: String = (0..200).map(|well| format!("W{well} 5\n")).collect();
    folder.write("wells.inp", format!("[RESERVOIRS]\n{wells}"));
    folder.refuses(&["solve", "wells.inp", "--duration", "200y", "--format", "json"], &["JSON results hold at most"]);
    let nest = format!("{}{}", "[".repeat(100_000), "]".repeat(100_000));
    for opening in [
        r#"{"version": 1, "junctions": "#,
        r#"{"version": 1, "recovery": "#,
        r#"{"type": "LineString", "coordinates": "#,
        r#"{"type": "FeatureCollection", "features": "#,
    ] {
        folder.write("deep.json", format!("{opening}{nest}}}"));
        folder.refuses(&["check", "deep.json"], &["deep.json"]);
    }
}

const SAMPLES: [&str; 7] = [
    "solver-tests/epanet/pressure-driven.inp",
    "solver-tests/epanet/pumps-and-rules.inp",
    "solver-tests/epanet/valves.inp",
    "solver-tests/version-1/network.json",
    "networks/loch-turret.json",
    "networks/hillside.tpo",
    "networks/valley-pipes.geojson",
];
const ODD_WORDS: [&str; 14] =
    ["", "0", "-1", "1e-9", "999999", "1e300", "nan", "*", "\"", "é", "[", "0:00", "CLOSED", "\n"];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_mangled_file_gives_an_error_or_finite_results(sample in prop::sample::select(&SAMPLES[..]), edits in prop::collection::vec(any::<[Index; 2]>(), 1..3)) {
        let text = project_text(sample);
        let mut words: Vec<&str> = text.split_inclusive([' ', '\n', ',', '}']).flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.len() - 1))).collect();
        for [at, with] in edits {
            let (count, with) = (words.len() / 2, with.index(2 * ODD_WORDS.len()));
            words[2 * at.index(count)] = ODD_WORDS.get(with).copied().unwrap_or(words[2 * (with * 37 % count)]);
        }
        match Document::parse("sample", &words.concat()) {
            Err(error) => prop_assert!(error.to_string().starts_with("sample") || sample.ends_with("geojson"), "{error}"),
            Ok(Document { mut network, .. }) => {
                network.set_duration(7200);
                _ = Model::new(network).and_then(|mut model| model.run(&mut |state: State<'_>| {
                    assert!(state.network().links().all(|(link, _)| state.flow(link).is_finite() && state.power(link).is_finite()));
                    assert!(state.network().nodes().all(|(node, _)| state.head(node).is_none_or(f64::is_finite)));
                }));
            }
        }
    }
}
