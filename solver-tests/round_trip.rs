//! Conversion loses nothing, and whatever leat writes, leat reads.

use leat::Document;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::inp_leniency::{DOUBTFUL, with_rows};
use crate::support::{Folder, project_file, project_text};

/// Checks the `.inp` file that comes of `annotated.inp`. A `|` stands for the end of a line.
#[track_caller]
fn assert_keeps_all(written: &str) {
    let lines: Vec<String> =
        written.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let written = lines.join("|");
    for kept in [
        ";Surveyed in May|",
        "|A 0 0 ;the pump delivers here|1,5 0 8|;Closed in 2019: Old 0 3|School 0 2 day|",
        "|T 40 2 0.5 6 10 0 bowl|",
        "|;PUMP: from the works test|duty 30 40 PUMP|",
        "|;VOLUME: by survey|bowl 0 0 VOLUME|bowl 6 240|",
        "|;EFFICIENCY: for the spare pump|2,5 10 50 EFFIC|2,5 40 78|",
        "|;Weekday homes|day 0.5 1.5|;Not in use|fire 0 9|",
        "BELOW 1|;Keeps a metre of freeboard|LINK U CLOSED IF NODE T ABOVE 5 ;float switch|",
        "|;Holidays|RULE 1|",
        "|1,5 0.7|",
        "|1,5 CONCEN 1.5 day|",
        "|NODE 1,5 3,5|",
        "|PATTERN day|",
        "|BACKFLOW ALLOWED NO|",
        "|1 2 \"2,5\" 1,5|",
    ] {
        assert!(written.contains(kept), "no {kept} in {written}");
    }
}

#[test]
fn all_that_changes_no_result_survives_a_round_trip() {
    let folder = Folder::with("in.inp", project_text("solver-tests/kept/annotated.inp"));
    for [from, to] in
        [["in.inp", "direct.inp"], ["in.inp", "mid.json"], ["mid.json", "out.inp"], ["out.inp", "again.inp"]]
    {
        assert_eq!(folder.json(&["convert", from, to]).0["warnings"], serde_json::json!([]));
    }
    assert_keeps_all(&folder.read("out.inp"));
    assert_eq!(folder.read("direct.inp"), folder.read("out.inp"));
    assert_eq!(folder.read("again.inp"), folder.read("out.inp"));
}

/// The file never changes, since every later release must open it.
#[test]
fn a_native_file_saved_with_all_of_that_opens_whole() {
    let folder = Folder::new();
    folder.json(&["convert", &project_file("solver-tests/kept/annotated.json"), "out.inp"]);
    assert_keeps_all(&folder.read("out.inp"));
}

#[test]
fn a_steady_demand_stays_steady_beside_a_default_pattern() {
    let network = r#"{"version": 1, "patterns": [{"id": "day", "multipliers": [3]}], "epanet": {"default_pattern": "day"},
        "reservoirs": [{"id": "R", "head": 50}], "junctions": [{"id": "A", "demand": "2 L/s"}],
        "pipes": [{"id": "P", "from": "R", "to": "A", "length": 10, "diameter": 0.1, "hazen_williams": 100}]}"#;
    let folder = Folder::with("in.json", network);
    folder.json(&["convert", "in.json", "out.inp"]);
    assert_eq!(folder.json(&["solve", "out.inp"]).flow("P", 0), 0.002);
}

/// Takes a document through native JSON and `.inp`, and checks that each file opens with the same elements.
fn assert_reopens(mut document: Document) {
    let folder = Folder::new();
    let links = document.network.links().len();
    for name in ["1.json", "2.inp", "3.json"] {
        match document.save(folder.path(name)) {
            Err(error) if error.to_string().contains("in an .inp file") => return,
            outcome => _ = outcome.unwrap(),
        }
        document = leat::load(folder.path(name)).unwrap_or_else(|error| panic!("{error}\n{}", folder.read(name)));
        // A valve beside a tank gains a short pipe.
        assert!(document.network.links().len() >= links);
    }
}

#[test]
fn what_is_written_from_doubtful_rows_opens() {
    for (rows, ..) in DOUBTFUL {
        assert_reopens(Document::parse("net.inp", &with_rows(rows).replace('|', "\n")).unwrap());
    }
}

const SAMPLES: [&str; 4] =
    ["epanet/pressure-driven.inp", "epanet/pumps-and-rules.inp", "epanet/valves.inp", "kept/annotated.inp"];
const ODD_WORDS: [&str; 13] =
    ["", "0", "-1", "1e-7", "0.01", "150", "*", "\"\"", "\"a b\"", "1,5", ";", "OPEN", "SETTING"];

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_from_a_mangled_file_opens(sample in prop::sample::select(&SAMPLES[..]), at: Index, word in prop::sample::select(&ODD_WORDS[..])) {
        let text = project_text(&format!("solver-tests/{sample}"));
        let mut words: Vec<String> = text.split_inclusive([' ', '\n']).map(Into::into).collect();
        let changed = at.get_mut(&mut words);
        changed.replace_range(..changed.len() - 1, word);
        if let Ok(document) = Document::parse("sample.inp", &words.concat()) {
            assert_reopens(document);
        }
    }
}
