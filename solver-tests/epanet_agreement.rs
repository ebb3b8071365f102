//! Agreement with EPANET 2.3.5, whose results `scripts/compare_epanet.py record` wrote down.

use serde_json::Value;

use crate::support::{Folder, Results, assert_close, project_file, project_text};

pub const NETWORKS: [&str; 3] = ["pressure-driven", "pumps-and-rules", "valves"];

pub fn inp_file(name: &str) -> String {
    project_file(&format!("solver-tests/epanet/{name}.inp"))
}

#[track_caller]
pub fn assert_agrees(results: &Results, name: &str) {
    let theirs: Value =
        serde_json::from_str(&project_text(&format!("solver-tests/epanet/{name}.epanet.json"))).unwrap();
    assert_eq!(results.0["times_s"], theirs["times_s"]);
    for (table, column, tolerance) in [("nodes", "head_m", 0.005), ("links", "flow_m3s", 2e-5)] {
        for (id, values) in theirs[column].as_object().unwrap() {
            for (row, value) in values.as_array().unwrap().iter().enumerate() {
                assert_close(results.cell(table, column, id, row).as_f64(), value.as_f64().unwrap(), tolerance);
            }
        }
    }
    let pumps = results.0["summary"]["energy"]["pumps"].as_array().unwrap();
    let expected = theirs["pump_kwh"].as_f64().unwrap();
    assert_close(pumps.iter().map(|pump| pump["energy_kwh"].as_f64().unwrap()).sum::<f64>(), expected, 1e-3 * expected);
}

#[test]
fn heads_flows_and_pump_energy_agree() {
    for name in NETWORKS {
        assert_agrees(&Folder::new().json(&["solve", &inp_file(name)]), name);
    }
}

#[test]
fn the_water_balance_adds_up() {
    for name in NETWORKS {
        let results = Folder::new().json(&["solve", &inp_file(name)]);
        let flow = |key: &str| results.number(&format!("/summary/mean_flows_m3s/{key}"));
        assert_close(
            ["consumed", "emitted", "leaked", "stored", "spilled"].map(flow).iter().sum::<f64>(),
            flow("supplied"),
            1e-8,
        );
    }
}

#[test]
fn a_file_gives_the_same_answer_however_it_was_saved() {
    let text = project_text("solver-tests/epanet/pumps-and-rules.inp");
    let mut sections: Vec<String> =
        text.trim_end().trim_end_matches("[END]").split('[').skip(1).map(|section| format!("[{section}")).collect();
    sections.reverse();
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants: [Vec<u8>; 6] = [
        utf16,
        format!("\u{feff}{}\0\0", text.replace('\n', "\r")).into(),
        text.replace(' ', "\t").replace('\n', "\r\n").into(),
        text.replace('.', ",").into(),
        text.replace("LINK", "link")
            .replace("[PIPES]", "[Pipes]")
            .replace("Town", "\"Town\"")
            .replace("Works 0 0", "Nowhere 1 2\nstray")
            .into(),
        sections.concat().into(),
    ];
    for bytes in variants {
        assert_agrees(
            &Folder::with("net.inp", bytes).json(&["solve", "net.inp", "--report", "map.html"]),
            "pumps-and-rules",
        );
    }
}

/// EPANET 2.3.5 closes the same pipes.
#[test]
fn a_range_of_links_takes_one_status() {
    let ids = ["1", "2", "10", "3x", "Pa", "Pb", "Pc"];
    let pipes = ids.map(|id| format!("{id} R A 100 100 100")).join("|");
    let text = format!(
        "[JUNCTIONS]|A 0 1|[RESERVOIRS]|R 50|[PIPES]|{pipes}|4 R A 100 100 100 0 CV|[STATUS]|2 9 CLOSED|Pa Pb CLOSED"
    );
    let results = crate::support::solve_inp(&text, &[]);
    let closed: Vec<_> =
        ids.into_iter().chain(["4"]).filter(|id| results.cell("links", "status", id, 0) == "closed").collect();
    assert_eq!(closed, ["2", "3x", "Pa", "Pb"]);
}
