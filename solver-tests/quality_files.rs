//! Water quality in `.inp` and native files.

use leat::Document;
use leat::network::{Analysis, Mixing, Network, SourceKind, WallOrder};

use crate::support::{Folder, assert_close, project_file, project_text};

const DAY: f64 = 86_400.0;
const FOOT: f64 = 0.3048;

/// The files that the tests read say the same, each in its own way.
fn kept(name: &str) -> String {
    project_file(&format!("solver-tests/kept/{name}"))
}

#[track_caller]
fn assert_has_every_setting(network: &Network) {
    let (quality, reactions) = (network.quality(), network.quality().reactions);
    assert_eq!((quality.analysis, &*quality.chemical, &*quality.unit), (Some(Analysis::Chemical), "Chlorine", "ug/L"));
    assert_eq!((reactions.bulk_order, reactions.tank_order, reactions.limit), (2.0, 1.0, 50.0));
    assert_eq!(reactions.wall_order, WallOrder::Zero);
    assert_close(reactions.bulk_coefficient * DAY, -0.001, 1e-12);
    assert_close(reactions.wall_coefficient * DAY * FOOT * FOOT, -300.0, 1e-6);
    assert_close(reactions.diffusivity / (FOOT * FOOT), 0.5 * 1.3e-8, 1e-16);

    let node = |id| network.get_node(network.node(id).unwrap()).unwrap();
    assert_eq!(["Works", "10", "11", "20"].map(|id| node(id).initial_quality), [900.0, 400.0, 400.0, 0.0]);
    let source = node("11").quality_source().unwrap();
    assert_eq!((source.kind, source.pattern), (SourceKind::Mass, network.pattern("dose")));
    assert_close(source.strength, 100_000.0 / 60.0, 1e-6);
    let own = network.pipe(network.link("P2").unwrap()).unwrap().reactions();
    assert_close(own.bulk.unwrap() * DAY, -0.002, 1e-12);
    assert_eq!(own.wall, Some(0.0));
    let tank = network.tank(network.node("Hill").unwrap()).unwrap();
    assert_eq!(tank.mixing, Mixing::TwoCompartments { inlet_share: 0.25 });
    assert_close(tank.bulk_coefficient.unwrap() * DAY, -0.4, 1e-9);
}

#[test]
fn every_setting_is_read_and_survives_each_format() {
    for name in ["quality.inp", "quality.json", "quality-as-lines.json"] {
        let (folder, mut document) = (Folder::new(), leat::load(kept(name)).unwrap());
        for copy in ["1.json", "2.inp", "3.json"] {
            assert_has_every_setting(&document.network);
            assert_eq!((document.warnings.len(), document.save(folder.path(copy)).unwrap().len()), (0, 0), "{name}");
            document = leat::load(folder.path(copy)).unwrap();
        }
        let written = folder.read("2.inp");
        assert_eq!(written.matches("GLOBAL BULK").count(), 1, "{written}");
        let booster = written.lines().find(|line| line.contains("MASS")).unwrap();
        assert!(booster.ends_with(";the booster") && written.contains("TOLERANCE 0.5"), "{written}");
    }
}

/// `quality-as-lines.json` holds the rows of `quality.inp` as text, which is how the first release saved them.
#[test]
fn a_file_of_the_first_release_is_simulated_as_its_source_is() {
    let [old, source] =
        ["quality-as-lines.json", "quality.inp"].map(|name| Folder::new().json(&["solve", &kept(name)]));
    for node in ["10", "11", "20", "Hill"] {
        assert!(source.quality(node, 12) > 50.0);
        assert_close(old.quality(node, 12), source.quality(node, 12), 0.5);
    }
}

#[test]
fn a_fault_is_a_warning_until_an_analysis_is_asked_for() {
    let text = project_text("solver-tests/kept/quality.inp");
    let line = text.lines().count();
    for (section, row, message) in [
        ("QUALITY", "Wroks 1", "Did you mean \"Works\"?"),
        ("QUALITY", "Works -1", "cannot be negative"),
        ("QUALITY", "Works 1,200", "is unclear"),
        ("SOURCES", "10 DOSE 1", "not one of CONCEN, MASS"),
        ("SOURCES", "10 MASS 1 night", "not a pattern"),
        ("REACTIONS", "ORDER WALL 2", "neither 0 nor 1"),
        ("REACTIONS", "GLOBAL BULK fast", "not a number"),
        ("REACTIONS", "WALL P9 -1", "not a link"),
        ("MIXING", "Hill 2COMP 25", "from 0 to 1"),
        ("OPTIONS", "QUALITY TRACE Lake", "not a node"),
    ] {
        let folder = Folder::with("net.inp", text.replace("[END]", &format!("[{section}]\n{row}")));
        let place = format!("net.inp:{}: ", line + 1);
        let results = folder.json(&["solve", "net.inp"]);
        let warning = results.warning("water_quality", &[]);
        assert!(warning.starts_with(&place) && warning.contains(message), "{warning}");
        assert!(results.0["quality"].is_null());
        folder.refuses(&["solve", "net.inp", "--quality", "age"], &[&place, message]);

        // Nothing is lost, and the fault is still found in a copy.
        folder.json(&["convert", "net.inp", "net.json"]);
        folder.refuses(&["solve", "net.json", "--quality", "chemical"], &["epanet.lines", message]);
        folder.json(&["convert", "net.json", "copy.inp"]);
        assert!(folder.read("copy.inp").contains(row) && folder.read("copy.inp").contains("Chlorine ug/L"));
    }
}

#[test]
fn a_native_file_is_refused_for_a_setting_that_makes_no_sense() {
    let text = project_text("solver-tests/kept/quality.json");
    for (old, new, message) in [
        ("\"analysis\": \"chemical\"", "\"analysis\": \"trace\"", "trace_node"),
        ("\"wall_order\": 0.0", "\"wall_order\": 2", "must be 0 or 1"),
        ("\"mass_per_minute\"", "\"concentration\"", "mass_per_minute"),
        ("\"inlet_share\": 0.25", "\"inlet_share\": 25", "inlet share"),
        ("\"initial_quality\": 900.0", "\"initial_quality\": -1", "cannot be negative"),
    ] {
        let error = Document::parse("net.json", &text.replace(old, new)).unwrap_err().to_string();
        assert!(error.starts_with("net.json:") && error.contains(message), "{error}");
    }
}

#[test]
fn a_traced_node_keeps_its_place_when_another_is_removed() {
    let mut network = Document::parse("net.inp", "[JUNCTIONS]\nA 0\nB 0\n[OPTIONS]\nQUALITY TRACE B").unwrap().network;
    network.remove_node(network.node("A").unwrap()).unwrap();
    assert_eq!(network.quality().analysis, network.node("B").map(Analysis::Trace));
    assert!(network.remove_node(network.node("B").unwrap()).is_err());
}
