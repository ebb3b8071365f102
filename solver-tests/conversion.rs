//! Conversion between the native format and `.inp`.

use crate::epanet_agreement::{NETWORKS, assert_agrees, inp_file};
use crate::support::{Folder, assert_close, project_text};

#[test]
fn a_round_trip_keeps_epanets_answers_and_then_changes_nothing() {
    for name in NETWORKS {
        let folder = Folder::new();
        for [from, to] in
            [[inp_file(name).as_str(), "1.json"], ["1.json", "2.inp"], ["2.inp", "3.json"], ["3.json", "4.inp"]]
        {
            folder.json(&["convert", from, to]);
        }
        ["1.json", "2.inp"].into_iter().for_each(|file| assert_agrees(&folder.json(&["solve", file]), name));
        assert_eq!(folder.read("2.inp"), folder.read("4.inp"));
    }
}

#[test]
fn what_is_no_part_of_the_hydraulics_is_kept() {
    let folder = Folder::new();
    folder.json(&["convert", &inp_file("pumps-and-rules"), "net.json"]);
    folder.json(&["convert", "net.json", "net.inp"]);
    let written = folder.read("net.inp").split_whitespace().collect::<Vec<_>>().join(" ");
    let kept = [
        "UNITS GPM",
        "[QUALITY] River 1",
        "GLOBAL BULK -0.5",
        "QUALITY Chlorine mg/L",
        "unused 1 1",
        ";the pumps deliver here",
        "Rising 20 -5",
        "2:00 DISABLED",
    ];
    kept.into_iter().for_each(|text| assert!(written.contains(text), "{text}"));
}

#[test]
fn native_components_are_written_as_equivalents() {
    let network = r#"{"version": 1, "times": {"duration": "2 h"}, "patterns": [{"id": "1", "multipliers": [1, 0.8, 1.1]}],
        "reservoirs": [{"id": "the spring; upper", "elevation": 180, "pressure": "20 m"}],
        "break_pressure_tanks": [{"id": "box", "elevation": 150, "level": 1}],
        "junctions": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "a name of much more than thirty-one bytes", "demand": "9 L/s"}],
        "pipes": [{"id": "p", "from": "the spring; upper", "to": "box", "length": 500, "diameter": 0.1, "hazen_williams": 130},
                  {"id": "f", "from": "box", "to": "a", "length": 500, "diameter": 0.1, "friction_factor": 0.03}],
        "orifices": [{"id": "o", "from": "a", "to": "b", "diameter": "50 mm"}],
        "turbines": [{"id": "t", "from": "b", "to": "c", "curve": [["5 L/s", 8], ["12 L/s", 30]], "efficiency": 0.7},
                     {"id": "h", "from": "c", "to": "a name of much more than thirty-one bytes", "outlet_pressure": "50 m", "pattern": "1", "efficiency": 0.7}]}"#;
    let folder = Folder::with("net.json", network);
    let conversion = folder.json(&["convert", "net.json", "net.inp"]);
    ["box", "f", "o", "t", "h"].into_iter().for_each(|id| _ = conversion.warning("equivalent", &[id]));
    conversion.warning("renamed", &["the spring; upper"]);
    let [native, written] = ["net.json", "net.inp"].map(|file| folder.json(&["solve", file]));
    for hour in 0..3 {
        ["box", "a", "b", "c"]
            .into_iter()
            .for_each(|id| assert_close(written.head(id, hour), native.head(id, hour).unwrap(), 0.01));
        assert_close(written.head("a_name_of_much_more_tha", hour), 50.0 * [1.0, 0.8, 1.1][hour], 1e-6);
    }
}

#[test]
fn what_has_no_equivalent_is_refused_by_name() {
    let network = project_text("networks/hill-town.json")
        .replace(r#""emitter": "0.1 L/s""#, r#""pressure_limits": {"required": "15 m"}"#);
    let folder = Folder::with(
        "net.json",
        network.replace(r#""diameter": "100 mm""#, r#""diameter": "100 mm", "manning": 0.01"#),
    );
    folder.refuses(&["convert", "net.json", "net.inp"], &["Quay: in an .inp file", "Strand: in an .inp file"]);
    assert!(!folder.path("net.inp").exists());
}

#[test]
fn long_text_is_kept_within_the_lines_that_epanet_reads() {
    let (title, short, long) = ("t".repeat(1500), "é".repeat(400), "ß".repeat(1200));
    let text = format!("[TITLE]\n{title}\n[OPTIONS]\nUNITS LPS\n[RESERVOIRS]\nR 5 ;{short}\nS 5 ;{long}");
    let folder = Folder::with("in.inp", text);
    let message = folder.json(&["convert", "in.inp", "out.inp"]).warning("long_text", &[]).to_owned();
    assert!(message.contains("of the title and S runs"), "{message}");
    let written = folder.read("out.inp");
    assert!(written.contains(&short) && written.lines().all(|line| line.len() < 1023));
    assert_eq!(['t', 'ß'].map(|letter| written.matches(letter).count()), [1500, 1200]);
    assert_eq!(folder.json(&["convert", "out.inp", "back.json"]).number("/nodes"), 2.0);
}
