//! GIS layers in, and GeoJSON out. Positions and geodesic lengths are those of pyproj 3.7.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use leat::studies::Settings;
use leat::studies::import::{Import, ImportSettings};
use leat::{Context, Error, MemoryFiles, Outcome, Progress, UnitSystem};
use serde_json::{Value, json};

use crate::support::{Folder, Results, assert_close, hazen_williams, project_file, project_text};

pub fn line(properties: Value, path: &[[f64; 2]]) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": path}})
}

pub fn point(properties: Value, at: [f64; 2]) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": at}})
}

pub fn layer(features: &[Value]) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

/// Imports layers that are drawn in metres on a site grid, to `net.json`.
#[track_caller]
pub fn import(layers: &[(&str, Vec<Value>)], flags: &[&str]) -> (Folder, Results) {
    let folder = Folder::new();
    layers.iter().for_each(|(name, features)| folder.write(name, layer(features)));
    let names: Vec<&str> = layers.iter().map(|(name, _)| *name).collect();
    let results = folder.json(&[&["import", "--crs", "local", "-o", "net.json"], &names[..], flags].concat());
    (folder, results)
}

fn valley() -> Folder {
    let folder = Folder::with("pipes.geojson", project_text("networks/valley-pipes.geojson"));
    folder.write("points.geojson", project_text("networks/valley-points.geojson"));
    folder
}

#[test]
fn ends_join_and_tees_split_but_crossings_do_not() {
    let pieces = |other: &[[f64; 2]]| {
        let pipes = [&[[0.0, 0.0], [100.0, 0.0]], other].map(|path| line(json!({"diameter": 100}), path));
        import(&[("pipes.geojson", pipes.into())], &[]).1.number("/components")
    };
    assert_eq!(pieces(&[[100.05, 0.05], [200.0, 0.0]]), 1.0);
    assert_eq!(pieces(&[[100.3, 0.0], [200.0, 0.0]]), 2.0);
    assert_eq!(pieces(&[[40.0, 0.08], [40.0, 50.0]]), 1.0);
    assert_eq!(pieces(&[[40.0, -50.0], [40.0, 50.0]]), 2.0);
}

#[test]
fn node_ids_outrank_the_drawing() {
    let pipe = |from: &str, to: &str, path: &[[f64; 2]]| line(json!({"node1": from, "node2": to, "dn": 100}), path);
    let first = pipe("A", "B", &[[0.0, 0.0], [100.0, 0.0]]);
    for (second, pieces) in
        [(pipe("B", "C", &[[120.0, 0.0], [200.0, 0.0]]), 1.0), (pipe("C", "D", &[[100.0, 0.0], [200.0, 0.0]]), 2.0)]
    {
        assert_eq!(import(&[("pipes.geojson", vec![first.clone(), second])], &[]).1.number("/components"), pieces);
    }
}

#[test]
fn lengths_are_those_on_the_ground() {
    for (crs, path, length) in [
        ("EPSG:4326", [[30.0, -2.0], [30.01, -2.01]], 1568.564),
        ("EPSG:3857", [[1_000_000.0, 7_500_000.0], [1_001_000.0, 7_501_000.0]], 797.758),
        ("EPSG:32736", [[200_000.0, 9_700_000.0], [201_000.0, 9_701_000.0]], 1413.209),
        ("EPSG:2264", [[1_150_000.0, 590_000.0], [1_153_000.0, 594_000.0]], 1524.195),
        ("EPSG:2154", [[600_000.0, 6_800_000.0], [601_000.0, 6_801_000.0]], 1414.870),
    ] {
        let folder = Folder::with("pipes.geojson", layer(&[line(json!({"diameter": 100}), &path)]));
        assert_close(folder.json(&["import", "pipes.geojson", "--crs", crs]).number("/pipe_length_m"), length, 0.05);
    }
}

#[test]
fn projected_coordinates_with_no_system_are_refused() {
    let pipe = line(json!({"diameter": 100}), &[[500_000.0, 4e6], [500_100.0, 4e6]]);
    Folder::with("pipes.geojson", layer(&[pipe])).refuses(&["import", "pipes.geojson"], &["--crs"]);
}

#[test]
fn four_languages_give_the_same_head() {
    let expected = 100.0 - hazen_williams(0.0075, 1000.0, 0.1, 130.0);
    for [pipes, diameter, material, iron, nodes, elevation, demand, sources, head, id] in [
        "mains DIAMETER Material DIP nodes Elevation demand springs head name",
        "tuberias Diámetro material Dúctil nudos cota demanda captaciones carga nombre",
        "conduites Diamètre Matériau Ductile noeuds altitude demande captages charge nom",
        "adutoras Diâmetro material FD junções cota vazão nascentes carga nome",
    ]
    .map(|words| <[&str; 10]>::try_from(words.split(' ').collect::<Vec<_>>()).unwrap())
    {
        let [pipes, nodes, sources] = [pipes, nodes, sources].map(|name| format!("{name}.geojson"));
        let layers = [
            (&pipes[..], vec![line(json!({diameter: "100", material: iron}), &[[0.0, 0.0], [600.0, 800.0]])]),
            (&nodes, vec![point(json!({id: "End", elevation: 20, demand: "7,5"}), [600.0, 800.0])]),
            (&sources, vec![point(json!({id: "Top", head: 100}), [0.0, 0.0])]),
        ];
        let (folder, summary) = import(&layers, &[]);
        assert!(summary.0["warnings"].to_string().contains("L/s"), "an assumed unit is told");
        assert_close(folder.json(&["solve", "net.json"]).head("End", 0), expected, 1e-3);
    }
}

#[test]
fn an_esri_page_is_read_in_feet_and_known_to_be_cut_short() {
    let page = json!({
        "spatialReference": {"wkid": 102_719, "latestWkid": 2264},
        "exceededTransferLimit": true,
        "features": [{"attributes": {"DIAMETER": 8}, "geometry": {"paths": [[[1.15e6, 5.9e5], [1.151e6, 5.9e5]]]}}]
    });
    let summary = Folder::with("mains.json", page.to_string()).json(&["import", "mains.json"]);
    assert_close(summary.number("/pipe_length_m"), 304.839, 0.01);
    summary.warning("truncated_download", &[]);
    assert!(summary.warning("unit_assumed", &[]).contains("inches"));
}

#[test]
fn an_incomplete_set_imports_and_solves_only_once_its_needs_are_met() {
    let pipes = vec![
        line(json!({"id": "A", "diameter": 100, "roughness": 110}), &[[0.0, 0.0], [300.0, 0.0]]),
        line(json!({"id": "B", "diameter": 100, "roughness": 110}), &[[300.0, 0.0], [400.0, 0.0]]),
    ];
    let (folder, _) = import(&[("pipes.geojson", pipes.clone())], &[]);
    folder.refuses(&["solve", "net.json"], &["source", "elevation", "demand"]);

    let heights = vec![point(json!({"elevation": 10}), [200.0, 30.0])];
    let layers = [("pipes.geojson", pipes), ("spot_heights.geojson", heights)];
    let results = import(&layers, &["--source", "0,0=50m", "--demand", "8L/s"]).0.json(&["solve", "net.json"]);
    assert_close(results.flow("A", 0), 0.008, 1e-9);
    // Half of the last quarter of the length.
    assert_close(results.flow("B", 0), 0.001, 1e-9);
}

#[test]
fn a_pump_drawn_as_a_point_bridges_a_gap_and_pumps_away_from_the_source() {
    for gap in [0.0, 1.0, 12.0] {
        let pipe = |path: &[[f64; 2]]| line(json!({"diameter": 100, "roughness": 120}), path);
        let layers = [
            ("pipes.geojson", vec![pipe(&[[200.0 + gap, 0.0], [100.0 + gap, 0.0]]), pipe(&[[0.0, 0.0], [100.0, 0.0]])]),
            ("pumps.geojson", vec![point(json!({"head_m": 40, "flow_lps": 5}), [100.0, 0.0])]),
            ("sources.geojson", vec![point(json!({"head": 10}), [0.0, 0.0])]),
            ("nodes.geojson", vec![point(json!({"id": "End", "elevation": 0, "demand": 5}), [200.0 + gap, 0.0])]),
        ];
        let head = import(&layers, &[]).0.json(&["solve", "net.json"]).head("End", 0);
        assert_close(head, 50.0 - hazen_williams(0.005, 200.0, 0.1, 120.0), 1e-3);
    }
}

#[test]
fn a_written_mapping_repeats_the_import() {
    let (folder, layers) = (valley(), ["import", "pipes.geojson", "points.geojson"]);
    folder.json(&[&layers[..], &["--demand", "6L/s", "--write-mapping", "map.json", "-o", "first.json"]].concat());
    let again = folder.json(&[&layers[..], &["--mapping", "map.json", "-o", "second.json"]].concat());
    assert_eq!(folder.read("first.json"), folder.read("second.json"));
    assert!(!again.0["warnings"].to_string().contains("unit_assumed"));
}

#[test]
fn the_version_1_mapping_opens() {
    let (folder, mapping) = (valley(), project_file("solver-tests/version-1/mapping.json"));
    folder.json(&["import", "pipes.geojson", "points.geojson", "--mapping", &mapping, "-o", "net.json"]);
    // The three customers and the shared total, all doubled.
    assert_close(folder.json(&["solve", "net.json"]).flow("Trunk main", 0), 2.0 * (0.011 + 0.006), 1e-9);
}

#[test]
fn a_site_lands_on_the_map_with_its_attributes() {
    let folder = valley();
    folder.json(&["import", "pipes.geojson", "points.geojson", "-o", "net.json", "--notes", "notes.geojson"]);
    for command in ["solve", "recover"] {
        folder.json(&[command, "net.json", "-o", "out.geojson"]);
        let written: Value = serde_json::from_str(&folder.read("out.geojson")).unwrap();
        let features = written["features"].as_array().unwrap();
        let valve = features.iter().find(|feature| feature["properties"]["name"] == "PRV1").unwrap();
        assert_eq!(valve["properties"]["valve_type"], "PRV");
        let place = &valve["geometry"]["coordinates"];
        let place = if place[0].is_array() { &place[0] } else { place };
        assert_close(place[0].as_f64(), -3.85742, 5e-5);
        assert_close(place[1].as_f64(), 56.38040, 3e-5);
    }
    for code in ["ends_joined", "pipe_split", "crossing", "diameter_filled", "excluded_row", "customer_assigned"] {
        assert!(folder.read("notes.geojson").contains(code), "{code}");
    }
}

#[test]
fn exported_geojson_solves_directly_to_the_same_heads() {
    let folder = valley();
    folder.json(&["import", "pipes.geojson", "points.geojson", "-o", "net.json"]);
    folder.json(&["convert", "net.json", "net.geojson"]);
    let [native, drawn] = ["net.json", "net.geojson"].map(|file| folder.json(&["solve", file]));
    for id in native.0["nodes"]["id"].as_array().unwrap().iter().filter_map(Value::as_str) {
        assert_close(drawn.head(id, 0), native.head(id, 0).unwrap(), 1e-6);
    }
}

#[test]
fn elevations_come_from_a_terrain_model() {
    let folder = Folder::with("ground.tif", terrain(32633));
    let properties = json!({"from": "A", "to": "B", "diameter": 100});
    folder.write("pipes.geojson", layer(&[line(properties, &[[500_100.0, 4_000_900.0], [500_475.0, 4_000_250.0]])]));
    let facts = ["--crs", "EPSG:32633", "--terrain", "ground.tif", "--source", "A=200m", "--demand", "1L/s"];
    folder.json(&[&["import", "pipes.geojson", "-o", "net.json"], &facts[..]].concat());
    let results = folder.json(&["solve", "net.json"]);
    let pressure = results.cell("nodes", "pressure_m", "B", 0).as_f64().unwrap();
    assert_close(results.head("B", 0).unwrap() - pressure, 4.25 + 70.0, 1e-3);
}

#[test]
fn heights_on_a_grid_in_feet_need_their_unit() {
    let folder = Folder::with("ground.tif", terrain(2264));
    folder.write("pipes.geojson", layer(&[line(json!({}), &[[500_100.0, 4_000_900.0], [500_475.0, 4_000_250.0]])]));
    let lacks_unit = |flags: &[&str]| {
        let import =
            folder.json(&[&["import", "pipes.geojson", "--crs", "2264", "--terrain", "ground.tif"], flags].concat());
        import.0["needs"].as_array().unwrap().iter().any(|need| need["code"] == "terrain_unit")
    };
    assert!(lacks_unit(&[]) && !lacks_unit(&["--set", "terrain_unit=m"]));
}

/// A plane that rises 1 for each cell of 100 eastward, and 10 for each southward.
fn terrain(epsg_code: u16) -> Vec<u8> {
    use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
    use tiff::tags::Tag;

    let cells: Vec<f32> = (0..100u8).map(f32::from).collect();
    let mut bytes = std::io::Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    let mut image = encoder.new_image::<Gray32Float>(10, 10).unwrap();
    image.encoder().write_tag(Tag::ModelPixelScaleTag, &[100.0, 100.0, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 500_000.0, 4_001_000.0, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::GeoKeyDirectoryTag, &[1u16, 1, 0, 1, 3072, 0, 1, epsg_code][..]).unwrap();
    image.write_data(&cells).unwrap();

    bytes.into_inner()
}

#[test]
fn a_wntr_model_is_read_in_si_and_its_demand_counted_once() {
    let model = json!({
        "version": "wntr-1.5.0", "name": "one pipe", "curves": [], "patterns": [], "controls": [],
        "options": {"time": {"duration": 0}, "hydraulic": {"headloss": "H-W", "inpfile_units": "GPM"}},
        "nodes": [
            {"name": "R", "node_type": "Reservoir", "base_head": 80.0},
            {"name": "J", "node_type": "Junction", "elevation": 10.0, "base_demand": 0.02,
             "demand_timeseries_list": [{"base_val": 0.02, "pattern_name": null}]}],
        "links": [{"name": "P", "link_type": "Pipe", "start_node_name": "R", "end_node_name": "J", "length": 900.0,
                   "diameter": 0.15, "roughness": 100.0, "minor_loss": 0.0, "initial_status": "Open"}]
    });
    let with = |old: &str, new: &str| Folder::with("model.json", model.to_string().replace(old, new));
    for diameter in ["0.15", "\"0.15\""] {
        let head = with("0.15", diameter).json(&["solve", "model.json"]).head("J", 0);
        assert_close(head, 80.0 - hazen_williams(0.02, 900.0, 0.15, 100.0), 1e-3);
    }
    with("0.15", "\"wide\"").refuses(&["solve", "model.json"], &["the diameter of \"P\" is \"wide\""]);
    with("Junction", "tank").refuses(&["solve", "model.json"], &["the node_type of \"J\" is \"tank\""]);
}

#[test]
fn a_datum_with_no_shift_is_a_warning() {
    let folder = Folder::with("pipes.geojson", layer(&[line(json!({}), &[[5e5, 9.9e6], [5.01e5, 9.9e6]])]));
    let warns = |crs: &str| folder.run(&["import", "pipes.geojson", "--crs", crs]).stderr.contains("no known shift");
    assert!(warns("+proj=utm +zone=37 +south +ellps=clrk80"));
    assert!(!warns("EPSG:21037") && !warns("EPSG:32737"));
}

/// A pump lifts 5 L/s by 50 m to a PRV, which holds 30 m. Gusnet writes no node ids, and epanet-js no demands.
#[test]
fn the_layers_of_gusnet_and_of_epanet_js_solve() {
    let places = [0.0, 20.0, 1020.0, 1040.0, 2040.0].map(|x| [x, 0.0]);
    let link = |properties, start: usize| line(properties, &places[start..start + 2]);
    let gusnet = [
        json!({"name": "R", "base_head": 20}),
        json!({"name": "Pu", "pump_type": "HEAD", "pump_curve": "(5,50)", "base_speed": 1}),
        json!({"name": "V", "valve_type": "PRV", "pressure_setting": 30, "diameter": 150, "valve_status": "ACTIVE"}),
    ];
    let epanet_js = [
        json!({"Type": "reservoir", "Label": "R", "Elevation": 10, "Head": 20}),
        json!({"Label": "Pu", "Start node": "R", "End node": "J1", "Definition type": "power", "Power": 2.4473}),
        json!({"Label": "V", "Start node": "J2", "End node": "J3", "Valve type": "prv", "Setting": 30, "Diameter": 150}),
    ];
    for ([source, pump, valve], name) in [(gusnet, "name"), (epanet_js, "Label")] {
        let junction = |at: usize| point(json!({name: format!("J{at}"), "elevation": 10}), places[at]);
        let pipe = |at: usize| link(json!({name: format!("P{at}"), "diameter": 150, "roughness": 120}), at);
        let layers = [
            ("reservoirs.geojson", vec![point(source, places[0])]),
            ("junctions.geojson", (1..=4).map(junction).collect()),
            ("pipes.geojson", vec![pipe(1), pipe(3)]),
            ("pumps.geojson", vec![link(pump, 0)]),
            ("valves.geojson", vec![link(valve, 2)]),
        ];
        let solution = import(&layers, &["--demand", "5L/s"]).0.json(&["solve", "net.json"]);
        assert_close(solution.head("J1", 0), 70.0, 0.02);
        assert_close(solution.head("J3", 0), 40.0, 1e-6);
    }
}

/// One pipe of 375 m by 650 m on a UTM grid, with a mapping file and a terrain model in a folder of their own.
fn uploads() -> MemoryFiles {
    let properties = json!({"from": "A", "to": "B", "diameter": 100, "roughness": 120, "length": 750});
    let mapping = json!({"format": "leat-mapping", "version": 1, "crs": "EPSG:32633", "terrain": "ground.tif"});
    MemoryFiles::new()
        .with("pipes.geojson", layer(&[line(properties, &[[500_100.0, 4_000_900.0], [500_475.0, 4_000_250.0]])]))
        .with("site/ground.tif", terrain(32633))
        .with("site/mapping.json", mapping.to_string())
}

fn import_uploads(context: &Context<'_>) -> leat::Result<Import> {
    let settings = ImportSettings::load("site/mapping.json", context)?;
    settings.with_source_at("A", Some(200.0)).with_total_demand(0.01).run(&["pipes.geojson"], context)
}

#[test]
fn the_library_imports_layers_and_terrain_from_memory() {
    let files = uploads();
    let import = import_uploads(&Context::default().with_files(&files)).unwrap();
    assert!(import.is_complete() && import.component_count() == 1);
    assert_close(import.pipe_length_m(), 750.0, 1e-9);
    assert!(import.summary().to_text(100, UnitSystem::Us).starts_with("2,461 ft of pipe"));
    let mut csv = Vec::new();
    import.write_csv(&mut csv).unwrap();
    assert!(String::from_utf8(csv).unwrap().contains("filled,elevation_from_terrain,B,500475.0,4000250.0,74.25 m"));

    let network = import.into_document().network;
    let (end, pipe) = (network.node("B").unwrap(), network.links().next().unwrap().0);
    let mut model = leat::Model::new(network).unwrap();
    let state = model.solve().unwrap();
    assert_close(state.flow(pipe), 0.01, 1e-9);
    assert_close(state.pressure(end), 200.0 - hazen_williams(0.01, 750.0, 0.1, 120.0) - 74.25, 1e-3);
}

#[test]
fn the_settings_used_are_a_mapping_file_that_gives_the_same_network() {
    let layers = ["networks/valley-pipes.geojson", "networks/valley-points.geojson"].map(project_file);
    let (folder, context) = (Folder::new(), Context::default());
    let first = ImportSettings::default().with_total_demand(0.006).run(&layers, &context).unwrap();
    let used = &json!(first)["settings"];
    assert_eq!([&used["tolerance"], &used["service_diameter"], &used["demand_multiplier"]], [0.1, 0.02, 1.0]);
    folder.write("used.json", used.to_string());
    let second = ImportSettings::load(folder.path("used.json"), &context).unwrap().run(&layers, &context).unwrap();
    assert_eq!(&json!(second.settings_used()), used);
    first.document().save(folder.path("first.json")).unwrap();
    second.document().save(folder.path("second.json")).unwrap();
    assert_eq!(folder.read("first.json"), folder.read("second.json"));
}

#[test]
fn an_import_can_be_cancelled_at_each_stage_that_it_reports() {
    let (files, stages) = (uploads(), Mutex::new(Vec::new()));
    let context = Context::default().with_files(&files);
    let record = |progress: Progress| {
        if progress.done == progress.total {
            stages.lock().unwrap().push(progress.stage);
        }
    };
    import_uploads(&context.with_progress(&record)).unwrap();
    let stages = stages.into_inner().unwrap();
    assert_eq!(stages.len(), 6, "{stages:?}");
    for stage in stages {
        let cancel = AtomicBool::new(false);
        let stop = |progress: Progress| {
            assert!(!cancel.swap(progress.stage == stage, Ordering::Relaxed), "it went on after {stage}");
        };
        assert!(matches!(import_uploads(&context.with_progress(&stop).with_cancel(&cancel)), Err(Error::Cancelled)));
    }
}

#[test]
fn the_library_names_settings_and_the_command_names_their_flags() {
    let pipes = layer(&[line(json!({"diameter": 100}), &[[500_000.0, 4e6], [500_100.0, 4e6]])]);
    let files = MemoryFiles::new().with("pipes.geojson", pipes.clone());
    let run = |settings: ImportSettings| settings.run(&["pipes.geojson"], &Context::default().with_files(&files));
    let local = ImportSettings::default().with_crs("local");
    let messages = [
        run(ImportSettings::default()).unwrap_err().to_string(),
        run(local.clone().with("tolerance", "1 km").unwrap()).unwrap_err().to_string(),
        json!(run(local).unwrap().warnings()).to_string(),
    ]
    .concat();
    for key in ["`crs`", "tolerance: must be", "`sources`", "`total_demand`", "`terrain`"] {
        assert!(messages.contains(key), "{key} is not in {messages}");
    }
    assert!(!messages.contains("--"), "{messages}");

    let (folder, flags) = (Folder::with("pipes.geojson", pipes), ["--source", "--demand", "--terrain"]);
    let hints = folder.run(&["import", "pipes.geojson", "--crs", "local", "-o", "net.json"]).stderr;
    assert!(flags.iter().all(|flag| hints.contains(flag)), "{hints}");
    folder.refuses(&["solve", "net.json"], &flags);
}

#[test]
fn a_guessed_encoding_is_a_warning_of_the_result() {
    let text = layer(&[line(json!({"id": "Rue du Ch#teau", "diameter": 100}), &[[0.0, 0.0], [100.0, 0.0]])]);
    let bytes: Vec<u8> = text.bytes().map(|byte| if byte == b'#' { 0xe2 } else { byte }).collect();
    let summary = Folder::with("pipes.geojson", bytes).json(&["import", "pipes.geojson", "--crs", "local"]);
    assert!(summary.warning("guessed_encoding", &[]).contains("Château"));
}
