//! The map's results by time and by element, and its what-if.

use std::f64::consts::FRAC_PI_4;

use serde_json::{Value, json};

use super::server::Server;
use crate::support::{Folder, assert_close, hazen_williams};

/// A main to A, and from there a PRV to B and a branch to C that is drawn against its flow. A's demand doubles in the
/// second hour, when a control also opens the branch.
const TOWN: &str = "[RESERVOIRS]\nR 100\n[JUNCTIONS]\nA 20 10 day\nB 10 5\nC 30 2\n\
    [PIPES]\nmain R A 1000 200 100\nbranch C A 500 100 100\n[VALVES]\nprv A B 100 PRV 30\n\
    [PATTERNS]\nday 1 2\n[CONTROLS]\nLINK branch OPEN AT TIME 1\n[TIMES]\nDuration 1:00\n[OPTIONS]\nUnits LPS\n";
/// Positions in the network, whose junctions come first.
const A: usize = 0;
const B: usize = 1;
const C: usize = 2;
const MAIN: usize = 0;
const BRANCH: usize = 1;
/// The map rounds to two decimals.
const ROUNDING: f64 = 0.0051;
const PSI_IN_METRES: f64 = 0.703_07;

fn pressure_at_a(litres: f64, diameter: f64) -> f64 {
    80.0 - hazen_williams(litres / 1e3, 1000.0, diameter, 100.0)
}

fn edit(of: &str, id: &str, property: &str, value: &str, unit: &str) -> Value {
    json!({"of": of, "id": id, "property": property, "value": value, "unit": unit})
}

struct Map {
    folder: Folder,
    server: Server,
}

impl Map {
    fn of(text: &str) -> Self {
        let folder = Folder::with("town.inp", text);
        Self { server: Server::start(&folder, &["town.inp"]), folder }
    }

    fn try_solve(&self, mut scenario: Value) -> Result<Value, Value> {
        scenario["file"] = "town.inp".into();
        self.server.job("map", &scenario).map(|mut done| done["run"].take())
    }

    #[track_caller]
    fn solve(&self, edits: &[Value]) -> Value {
        self.try_solve(json!({"edits": edits})).unwrap()
    }

    fn overview(&self, run: &Value) -> Value {
        self.server.get(&format!("map/{run}")).json()
    }

    #[track_caller]
    fn frame(&self, run: &Value, query: &str) -> Vec<f64> {
        let response = self.server.get(&format!("map/{run}/frame?{query}"));
        assert_eq!(response.status, 200, "{}", response.text());
        response.body.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into()).collect()
    }

    fn warning(&self, run: &Value, words: &str) -> Option<Value> {
        let warnings = self.overview(run)["catalogue"]["warnings"].take();
        warnings.as_array().unwrap().iter().find(|warning| warning["text"].as_str().unwrap().contains(words)).cloned()
    }
}

#[test]
fn frames_and_series_have_the_closed_form_in_either_system_of_units() {
    let map = Map::of(TOWN);
    let run = map.solve(&[]);
    assert_eq!(map.server.get(&format!("map/{run}/layout")).json()["nodes"]["id"], json!(["A", "B", "C", "R"]));
    let pressures = map.frame(&run, "key=pressure&time=1");
    assert_close(pressures[A], pressure_at_a(27.0, 0.2), ROUNDING);
    assert_close(pressures[B], 30.0, ROUNDING);
    assert!(pressures[3].is_nan());
    assert_close(map.frame(&run, "key=pressure&time=1&units=us")[B], 30.0 / PSI_IN_METRES, 0.03);
    assert_close(map.frame(&run, "key=lowest_pressure&time=0")[A], pressure_at_a(27.0, 0.2), ROUNDING);
    assert_close(map.frame(&run, "key=highest_pressure&time=1")[A], pressure_at_a(17.0, 0.2), ROUNDING);

    let branch = map.server.get(&format!("map/{run}/series?of=link&index={BRANCH}")).json();
    let first = |key: &str| branch[key]["values"][0].as_f64();
    assert_eq!(branch["flow"]["values"], json!([-2.0, -2.0]));
    assert_close(first("velocity"), 0.002 / (FRAC_PI_4 * 0.01), ROUNDING);
    assert_close(first("unit_head_loss"), hazen_williams(0.002, 1000.0, 0.1, 100.0), ROUNDING);
    assert_eq!((first("link_diameter"), first("power")), (Some(100.0), None));

    for query in ["key=pressure&time=2", "key=colour&time=0"] {
        assert_eq!(map.server.get(&format!("map/{run}/frame?{query}")).status, 422);
    }
    assert_eq!(map.server.get(&format!("map/{run}/series?of=node&index=99")).json(), json!({}));
}

#[test]
fn each_kind_of_change_gives_its_closed_form_and_its_difference() {
    let map = Map::of(TOWN);
    let edits = [
        edit("link", "main", "diameter", "6", "in"),
        edit("node", "C", "demand", "10,8 m3/h", "L/s"),
        edit("link", "prv", "setting", "25", "m"),
    ];
    let run = map.solve(&edits);
    let (before, after) = (pressure_at_a(27.0, 0.2), pressure_at_a(28.0, 0.1524));
    assert_close(map.frame(&run, "key=pressure&time=1")[A], after, ROUNDING);
    let changes = map.frame(&run, "key=pressure&time=1&aspect=change");
    assert_close(changes[A], after - before, ROUNDING);
    assert_close(changes[B], -5.0, ROUNDING);
    // The branch carries more, though its flow is negative.
    assert_close(map.frame(&run, "key=flow&time=0&aspect=change")[BRANCH], 1.0, ROUNDING);

    let overview = map.overview(&run);
    let told =
        |change: &Value| ["element", "before", "after", "unit"].map(|key| change[key].as_str().unwrap()).join(" ");
    let told: Vec<String> = overview["changes"].as_array().unwrap().iter().map(told).collect();
    assert_eq!(told, ["pipe main 200 152.4 mm", "junction C 2 3 L/s", "PRV prv 30 25 m"]);
    let lowest = &overview["figures"][0];
    assert_eq!(
        [&lowest["before"], &lowest["value"], &lowest["place"][0]],
        [&json!("30.00"), &json!("25.00"), &json!(B)]
    );
    let largest = &overview["catalogue"]["variables"][0]["largest_change"];
    let in_branch = |litres: f64| hazen_williams(litres / 1e3, 500.0, 0.1, 100.0);
    assert_close(largest["change"].as_f64(), after - before - in_branch(3.0) + in_branch(2.0), ROUNDING);
    assert_eq!([&largest["index"], &largest["time"]], [C, 1]);
}

#[test]
fn a_closed_link_isolates_its_node_until_a_control_opens_it_unless_that_is_set_aside() {
    let map = Map::of(TOWN);
    let close = edit("link", "branch", "status", "closed", "");
    let run = map.solve(std::slice::from_ref(&close));
    assert!(map.frame(&run, "key=pressure&time=0")[C].is_nan());
    assert_eq!([0, 1].map(|time| map.frame(&run, &format!("key=supply&time={time}"))[C]), [0.0, 1.0]);
    assert_eq!([0, 1].map(|time| map.frame(&run, &format!("key=status&time={time}"))[BRANCH]), [0.0, 1.0]);
    assert_eq!(map.frame(&run, "key=worst_supply&time=1").iter().position(|&supply| supply == 0.0), Some(C));
    let cut_off = map.warning(&run, "is unmet").unwrap();
    assert_eq!([&cut_off["nodes"], &cut_off["links"], &cut_off["time"]], [&json!([C]), &json!([BRANCH]), &json!(0)]);
    assert_eq!(map.warning(&run, "may undo").unwrap()["links"], json!([BRANCH]));

    let run = map.solve(&[close, edit("link", "branch", "controls", "set aside", "")]);
    assert_eq!(map.frame(&run, "key=unmet&time=1")[C], 2.0);
    assert_close(map.frame(&run, "key=pressure&time=1")[A], pressure_at_a(25.0, 0.2), ROUNDING);
    assert_eq!(map.warning(&run, "may undo"), None);
}

#[test]
fn a_rule_that_is_set_aside_for_one_link_still_acts_on_the_others() {
    let rule = "[RULES]\nRULE 1\nIF SYSTEM TIME > 5\nTHEN PIPE branch STATUS IS CLOSED\nELSE VALVE prv SETTING IS 20\n";
    let map = Map::of(&format!("{TOWN}{rule}"));
    let edits = [edit("link", "branch", "controls", "set aside", "")];
    let run = map.try_solve(json!({"duration": "7 h", "edits": edits})).unwrap();
    let pressures = map.frame(&run, "key=pressure&time=7");
    assert!(pressures[B] == 20.0 && pressures[C] > 0.0);
    assert_eq!(map.overview(&run)["changes"][0]["after"], "set aside");
}

#[test]
fn a_fault_has_the_place_of_its_field() {
    let map = Map::of(TOWN);
    let refusal = |scenario: Value| {
        let problem = map.try_solve(scenario).unwrap_err()["problems"][0].take();
        format!("{}: {}", problem["place"].as_str().unwrap(), problem["message"].as_str().unwrap())
    };
    for (bad, words) in [
        (edit("link", "main", "diameter", "-5", "mm"), "diameter"),
        (edit("link", "main", "diameter", "", "mm"), "give a number"),
        (edit("link", "main", "diameter", "5 L/s", "mm"), "not a unit of length"),
        (edit("link", "main", "diameter", "150", ""), "give a unit"),
        (edit("link", "main", "setting", "5", "m"), "no such property"),
        (edit("link", "main", "status", "active", ""), "open or closed"),
        (edit("node", "R", "demand", "1", "L/s"), "no such property"),
        (edit("node", "main", "demand", "1", "L/s"), "no such element"),
    ] {
        let said = refusal(json!({"edits": [edit("node", "A", "demand", "1", "L/s"), bad]}));
        assert!(said.starts_with("change 2: ") && said.contains(words), "{said}");
    }
    assert!(refusal(json!({"duration": "48"})).starts_with("duration: give a unit"));
    assert!(refusal(json!({"quality": "trace:Z"})).starts_with("quality: \"Z\" cannot be traced"));
}

#[test]
fn water_age_is_the_time_in_the_main() {
    let map = Map::of(&TOWN.replace("day 1 2", "day 1"));
    let run = map.try_solve(json!({"duration": "6 h", "quality": "age"})).unwrap();
    let hours = FRAC_PI_4 * 0.04 * 1000.0 / 0.017 / 3600.0;
    assert_close(map.frame(&run, "key=node_quality&time=6")[A], hours, ROUNDING);
    assert_close(map.frame(&run, "key=link_quality&time=6")[MAIN], hours / 2.0, ROUNDING);
    assert_eq!(
        map.overview(&run)["command"].as_str().unwrap().replace('"', "'"),
        "leat solve town.inp --duration '6 h' --quality age"
    );
}

#[test]
fn the_edited_network_can_be_saved_and_studied_and_goes_when_the_changes_do() {
    let map = Map::of(TOWN);
    // A file of the user's is never replaced.
    map.server.call("PUT", "files/town-edited.json", b"mine");
    let scenario = json!({"file": "town.inp", "edits": [edit("link", "main", "diameter", "150", "mm")]});
    let done = map.server.job("map", &scenario).unwrap();
    let (run, name) = (&done["run"], done["edited_file"].as_str().unwrap());
    assert_eq!(map.server.get("files/town-edited.json").text(), "mine");
    assert_eq!(map.overview(run)["command"], format!("leat solve {name}"));

    map.folder.write(name, map.server.get(&format!("files/{name}")).body);
    map.folder.write("saved.inp", map.server.download(run, "-network.inp").body);
    map.folder.write("saved.json", map.server.download(run, "-network.json").body);
    for file in [name, "saved.inp", "saved.json"] {
        assert_close(map.folder.json(&["solve", file]).head("A", 1), 20.0 + pressure_at_a(27.0, 0.15), 1e-3);
    }
    assert_eq!(map.server.download(run, "-results.csv").text().lines().count(), 1 + 2 * 7);
    map.server.run(&json!({"study": "fire_flow", "network": name}));

    map.solve(&[]);
    assert_ne!(map.server.get(&format!("files/{name}")).status, 200);
    assert_eq!(map.server.get("files/town-edited.json").text(), "mine");
}
